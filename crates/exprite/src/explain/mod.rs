//! Running a program so as to explain its result.
//!
//! The source is compiled again with probes, and run once on the same VM. The program keeps nothing
//! of this, so its ordinary runs pay nothing.

mod explanation;
mod glimpse;
mod recorder;
mod step;
mod text;

pub use explanation::Explanation;

use crate::data::Data;
use crate::data::event::{Event, Input};
use crate::error::Error;
use crate::program::Program;
use crate::program::context::Context;
use crate::program::evaluate::with_scratch;
use exprite_compiler::{Compiler, folding_budget};
use exprite_value::{Arena, NameSet, Runtime};
use exprite_vm::{Failure, Host, OwnedValue, Variables};
use recorder::Recorder;

impl Program {
    /// Runs it once with the keys of the object `variables` as its variables, and says how the result
    /// or the failure came about.
    ///
    /// Host functions are called, and lazy fields fetched, as often as in any run. This compiles the
    /// source again, so it is for the runs that someone asks about.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let rule = Engine::new(Dialect::JsonE).compile("user.age >= 18 && user.vip")?;
    /// let explanation = rule.explain(&serde_json::json!({"user": {"age": 17, "vip": true}}));
    /// assert_eq!(explanation.result()?, false);
    /// assert_eq!(
    ///     explanation.to_string(),
    ///     "\
    /// user.age >= 18 && user.vip  → false
    /// ├─ user.age >= 18           → false  (decided)
    /// │  └─ user.age              → 17
    /// └─ user.vip                 (not evaluated)
    /// "
    /// );
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn explain<'d>(&self, variables: impl Into<Data<'d>>) -> Explanation {
        self.explain_input(Event::from(variables.into()).input, None)
    }

    /// [Explains](Self::explain) what [`run_event`](Self::run_event) gives.
    pub fn explain_event<'e>(&self, context: &Context, event: impl Into<Event<'e>>) -> Explanation {
        let event = event.into();
        self.explain_input(event.input, Some(event.context.unwrap_or(context).host()))
    }

    /// [Explains](Self::explain) what [`run`](Self::run) gives.
    pub fn explain_in(&self, context: &Context) -> Explanation {
        self.explain_event(context, context)
    }

    /// [Explains](Self::explain) what [`run_on`](Self::run_on) gives.
    pub fn explain_on<'d>(&self, context: &Context, variables: impl Into<Data<'d>>) -> Explanation {
        self.explain_event(context, variables.into())
    }

    fn explain_input(&self, input: Input<'_, '_>, host: Option<&Host>) -> Explanation {
        let explained = with_scratch(|arena, memo| {
            let mut runtime = Host::runtime(host, self.settings(), arena);
            let event = input.place(self, host, &runtime)?;
            let mut variables = Variables::of_event(event, host.map(|host| &host.slots), memo);
            self.variant_for(&variables, &mut runtime)?.run_probed(&mut variables, &mut runtime)
        });
        explained.unwrap_or_else(Explanation::of_error)
    }

    /// Compiles it again with probes, and runs that.
    fn run_probed<'a>(
        &'a self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Explanation, Error> {
        let engine = self.engine();
        let settings = engine.settings();
        let source = self.own_source();
        let size = source.measure(&mut Runtime::new(settings, &Arena::default()));
        let budget = folding_budget(settings.limits(), size.map_err(Error::of)?);
        let compiler = Compiler {
            assume_builtins: !self.bytecode().assumed().without(NameSet::UNSPELLABLE).is_empty(),
            coercion: self.coercion().map(|coercion| coercion.rule()),
            ..engine.compiler()
        };
        let (probed, probes) = compiler
            .compile_with_probes(source, &mut Runtime::with_budget(settings, runtime.arena, budget))
            .map_err(Error::of)?;

        let mut recorder = Recorder::new(&probes, settings.dialect);
        let result = probed
            .step_through(variables, runtime, |probe, value, loops| {
                recorder.observe(probe, value, loops)
            })
            .and_then(|value| Ok(OwnedValue::new(value, settings)?))
            .map_err(|failure| {
                let location = probed.locate(&failure);
                self.error(Failure::located(failure.fault, location))
            });
        Ok(Explanation { trail: recorder.finish(result.as_ref().err()), result })
    }
}
