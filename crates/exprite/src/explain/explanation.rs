//! What a host gets when it asks why.

use super::step::Trail;
use super::text;
use crate::data::value::Value;
use crate::error::Error;
use exprite_vm::OwnedValue;
use serde::{Serialize, Serializer};
use serde_json::json;
use std::fmt;

/// The result of one run and how it came about, from [`Program::explain`](crate::Program::explain).
///
/// For an expression or a string, it has each sub-expression's value. For a template it has each `$if`,
/// `$switch` and `$match` that was reached and the expression that failed, or every expression if
/// the template has none of those operators.
///
/// It prints as text for 80 columns, whose layout may change in any release. It serializes as an
/// object with `result` or `error`, `steps`, and a count of `omitted` steps:
///
/// | key of a step | its value |
/// | --- | --- |
/// | `operator` | `"$if"`, `"$switch"`, `"$match"`, or `null` for another expression |
/// | `path`, `pointer`, `place` | where it stands, as in an [`Error`] and from [`with_places`](Self::with_places) |
/// | `rounds` | the round of each loop around it, innermost first |
/// | `branch` | `"then"`, `"else"`, `"$default"`, the condition of the case taken, or `null` for none |
/// | `repeats` | how many later rounds took the same branch, and are left out |
/// | `expressions` | each with its `text`, its `parts`, and a count of `omitted` parts |
///
/// | key of a part | its value |
/// | --- | --- |
/// | `span` | its first byte in the text, and one past its last |
/// | `depth` | how many parts enclose it; the whole comes first, and a part before its own |
/// | `state` | `"evaluated"`, `"skipped"` or `"failed"` |
/// | `value`, `cut` | its value if it was evaluated, and whether that has been shortened |
/// | `decided` | whether it ended the `&&`, `\|\|` or `??` that it is an operand of |
///
/// ```
/// use exprite::{Dialect, Engine};
/// use serde_json::json;
///
/// let template = json!({"task": {"$if": "kind == 'push'", "then": "build", "else": "none"}});
/// let program = Engine::new(Dialect::JsonE).compile_template(&template)?;
/// let data = serde_json::to_value(program.explain(&json!({"kind": "cron"})))?;
/// assert_eq!(data["result"], json!({"task": "none"}));
/// assert_eq!(data["steps"][0]["pointer"], "/task/$if");
/// assert_eq!(data["steps"][0]["branch"], "else");
/// assert_eq!(data["steps"][0]["expressions"][0]["parts"][1]["value"], "cron");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Explanation {
    pub(super) result: Result<OwnedValue, Error>,
    pub(super) trail: Trail,
}

impl Explanation {
    /// That of a run that failed before it began.
    pub(super) fn of_error(error: Error) -> Self {
        Self { result: Err(error), trail: Trail::default() }
    }

    /// What the run gave.
    pub fn result(&self) -> Result<Value<'_>, Error> {
        self.result.as_ref().map(|value| Value(value.value())).map_err(Error::clone)
    }

    /// The same explanation, with a template's places named as the host knows them. `place` turns the
    /// JSON Pointer of a key into a name such as `ci.yml:12`. Without one, the text shows the path.
    #[must_use]
    pub fn with_places(mut self, mut place: impl FnMut(&str) -> Option<String>) -> Self {
        for step in self.trail.steps.iter_mut().filter(|step| !step.pointer.is_empty()) {
            step.place = place(&step.pointer);
        }
        self
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        text::write(f, &self.trail, self.result.as_ref().err())
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let steps: Vec<_> = self.trail.steps.iter().map(|step| step.to_json()).collect();
        let mut object = json!({"steps": steps, "omitted": self.trail.omitted});
        match &self.result {
            Ok(value) => object["result"] = value.value().to_json(),
            Err(error) => {
                object["error"] = json!({
                    "kind": error.kind().to_string(),
                    "message": error.message(),
                    "path": error.path(),
                    "pointer": error.pointer(),
                    "text": error.text(),
                    "span": error.span().map(|span| [span.start, span.end]),
                });
            }
        }
        object.serialize(serializer)
    }
}
