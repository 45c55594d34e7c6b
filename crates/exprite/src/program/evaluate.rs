//! Running a program on one set of variables.

use crate::data::event::{Event, Input};
use crate::data::value::Value;
use crate::error::Error;
use crate::program::Program;
use crate::program::context::Context;
use exprite_value::{self as inner, Arena, Json, Runtime};
use exprite_vm::{Host, Memo, ThreadScratch, Variables};
use std::mem::ManuallyDrop;

/// Lends this thread's scratch space to `work`.
#[inline(always)]
pub(crate) fn with_scratch<T>(work: impl FnOnce(&Arena, &mut Memo) -> T) -> T {
    let mut scratch = ThreadScratch::default();
    let (arena, memo) = scratch.get();
    work(arena, memo)
}

impl Program {
    /// Evaluates it with the keys of the object `variables` as its variables, which are read in place.
    ///
    /// The result is [converted to JSON](Value::to_json).
    pub fn eval(&self, variables: &Json) -> Result<Json, Error> {
        self.evaluate(Event::from(variables).input, |value| Ok(value.to_json()))
    }

    /// Runs it on the variables of `context`. This is the quickest way to run one row of any shape.
    #[inline(always)]
    pub fn run<'a>(&'a self, context: &'a mut Context) -> Result<Value<'a>, Error> {
        let result = context.inner.lend(
            #[inline(always)]
            |context, _| {
                let may_hide = self.bytecode().assumed().meets(context.host.slots.hidden());
                let program = if may_hide { self.variant_in(context)? } else { self };
                program.bytecode().run_in(context).map_err(|failure| program.error(failure))
            },
        );
        result.map(Value)
    }

    /// Runs it on an [`Event`] of any form, and on the variables of `context`.
    ///
    /// Where both have a name, the event's variable counts, or the context's in an
    /// [untrusted](crate::EngineBuilder::untrusted) engine.
    ///
    /// ```
    /// use exprite::{Dialect, Engine, Event};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let line = engine.compile_text("${greeting}, ${name}")?;
    /// let mut context = engine.context();
    /// context.set("greeting", "Hello")?;
    /// assert_eq!(line.run_event(&mut context, &serde_json::json!({"name": "Ada"}))?, "Hello, Ada");
    /// assert_eq!(line.run_event(&mut context, Event::text(r#""Bo""#).named("name"))?, "Hello, Bo");
    /// # Ok::<(), exprite::Error>(())
    /// ```
    #[inline(always)]
    pub fn run_event<'a>(
        &'a self,
        context: &'a mut Context,
        event: impl Into<Event<'a>>,
    ) -> Result<Value<'a>, Error> {
        let Event { input, context: other } = event.into();
        self.run_input(context, other, input, |_| {})
    }

    /// Runs it on `input` in the space of `context`, and shows `inspect` the runtime afterwards. The
    /// host's variables are those of `other`, if there is one.
    #[inline(always)]
    pub(super) fn run_input<'a>(
        &'a self,
        context: &'a mut Context,
        other: Option<&'a Context>,
        input: Input<'a, '_>,
        inspect: impl FnOnce(&Runtime<'_>),
    ) -> Result<Value<'a>, Error> {
        // With nothing to drop if freeing the last result panics, the input can stay in registers.
        let input = ManuallyDrop::new(input);
        let result = context.inner.lend(
            #[inline(always)]
            |context, _| {
                let host = other.map_or(&context.host, Context::host);
                let (arena, memo) = context.scratch.reset();
                let mut runtime = Host::runtime(Some(host), self.settings(), arena);
                let input = ManuallyDrop::into_inner(input);
                let result = self.run_on_input(input, Some(host), memo, &mut runtime);
                inspect(&runtime);
                result
            },
        );
        result.map(Value)
    }

    /// Runs it on `input` alone, and has `convert` copy the result out.
    #[inline(always)]
    pub(super) fn evaluate<T>(
        &self,
        input: Input<'_, '_>,
        convert: impl FnOnce(Value<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        with_scratch(|arena, memo| {
            let mut runtime = Runtime::new(self.settings(), arena);
            convert(Value(self.run_on_input(input, None, memo, &mut runtime)?))
        })
    }

    #[inline(always)]
    pub(crate) fn run_on_input<'a>(
        &'a self,
        input: Input<'a, '_>,
        host: Option<&'a Host>,
        memo: &mut Memo,
        runtime: &mut Runtime<'a>,
    ) -> Result<inner::Value<'a>, Error> {
        let event = input.place(self, host, runtime)?;
        let variables = &mut Variables::of_event(event, host.map(|host| &host.slots), memo);
        variables.prefetch(self.bytecode());
        self.run_with(variables, runtime)
    }

    /// Runs the variant that is right for `variables`.
    #[inline(always)]
    pub(crate) fn run_with<'a>(
        &'a self,
        variables: &mut Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<inner::Value<'a>, Error> {
        let program = self.variant_for(variables, runtime)?;
        program.bytecode().run(variables, runtime).map_err(|failure| program.error(failure))
    }

    #[cold]
    fn variant_in(&self, context: &mut exprite_vm::Context) -> Result<&Self, Error> {
        let (variables, mut runtime) = context.split(self.settings());
        self.variant_for(&variables, &mut runtime)
    }

    /// This program, or its variant without assumptions if one of the `variables` hides a built-in.
    #[inline(always)]
    pub(crate) fn variant_for<'a>(
        &self,
        variables: &Variables<'_, 'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<&Self, Error> {
        let is_hidden =
            variables.hide_any(self.bytecode().assumed(), runtime).map_err(Error::of)?;
        if is_hidden { self.deoptimized() } else { Ok(self) }
    }
}
