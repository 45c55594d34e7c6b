//! From the text of one record to a program's result.

use crate::arguments::{Options, is_name};
use crate::compiled::LoadedProgram;
use crate::diagnostic::Diagnostic;
use crate::input::{ParseError, json};
use crate::position::LineColumn;
use crate::stop::Stop;
use exprite::{Context, Data, ErrorKind, Event, Explanation, Limits, Value};
use std::collections::BTreeMap;

pub struct RecordEvaluator<'o> {
    file_name: &'o str,
    /// The variable that `--record` names.
    record_name: Option<&'o str>,
    limits: Limits,
}

impl<'o> RecordEvaluator<'o> {
    pub fn new(file_name: &'o str, options: &'o Options) -> Self {
        Self { file_name, record_name: options.record.as_deref(), limits: options.limits.get() }
    }

    /// Runs a program on the record `text`, which begins at `start` of the file, and hands its
    /// result to `print`.
    pub fn evaluate(
        &self,
        compiled: &LoadedProgram<'_>,
        context: &mut Context,
        text: &str,
        start: LineColumn,
        print: impl FnOnce(Value<'_>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let result = match compiled.program.run_record(context, text, self.record_name) {
            // The command's own reader explains a fault better, and reads deeper records.
            Err(error) if error.kind() == ErrorKind::Input => {
                compiled.program.run_on(context, self.variables(text, start)?)
            }
            result => result,
        };
        print(result.map_err(|error| compiled.diagnose(&error))?)
    }

    /// As [`evaluate`](Self::evaluate), for an explanation.
    pub fn explain(
        &self,
        compiled: &LoadedProgram<'_>,
        context: &Context,
        text: &str,
        start: LineColumn,
    ) -> Result<Explanation, Diagnostic> {
        let event = self.record_name.into_iter().fold(Event::record(text), Event::named);
        let explanation = compiled.program.explain_event(context, event);
        if explanation.result().is_err_and(|error| error.kind() == ErrorKind::Input) {
            return Ok(compiled.program.explain_on(context, self.variables(text, start)?));
        }
        Ok(explanation)
    }

    /// The variables of the record `text`, with nothing left out but keys that are not names.
    fn variables<'t>(&'t self, text: &'t str, start: LineColumn) -> Result<Data<'t>, Diagnostic> {
        self.read_whole(text).map_err(|error| error.in_text(self.file_name, text).offset_by(start))
    }

    fn read_whole<'t>(&'t self, text: &'t str) -> Result<Data<'t>, ParseError> {
        let record = json::parse(text, self.limits)?;
        if let Some(name) = self.record_name {
            return Ok(Data::object([(name, record)]));
        }
        let fields = json::parse_as::<BTreeMap<String, Data<'_>>>(text, self.limits);
        Ok(fields.map_or(record, |fields| {
            Data::object(fields.into_iter().filter(|(key, _)| is_name(key)))
        }))
    }
}
