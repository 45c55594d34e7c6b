//! The ways to run a program on one set of variables.

use crate::context::{Context, not_an_object};
use crate::data::{Data, Repr};
use crate::error::Error;
use crate::program::Program;
use crate::value::Value;
use exprite_value::{self as inner, Arena, Json, Runtime, StopTest};
use exprite_vm::{ContextSlots, FailureSlot, Memo, Scratch, Variables};
use std::cell::Cell;

thread_local! {
    /// For the runs that have no context to keep it in.
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// Lends this thread's scratch space to `work`. A run that a host function starts gets new space.
#[inline]
pub(crate) fn with_scratch<T>(work: impl FnOnce(&Arena, &mut Memo) -> T) -> T {
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let (arena, memo) = scratch.reset();
    let result = work(arena, memo);
    scratch.reset();
    _ = SCRATCH.try_with(|cell| cell.set(Some(scratch)));
    result
}

/// What a context adds to a run on data.
#[derive(Clone, Copy)]
pub(crate) struct Fallback<'a> {
    pub slots: Option<&'a ContextSlots>,
    pub stop: &'a Option<StopTest>,
}

impl Default for Fallback<'_> {
    fn default() -> Self {
        Self { slots: None, stop: &None }
    }
}

impl Program {
    /// Evaluates it with the keys of the object `variables` as its variables, which are read in place.
    ///
    /// The result is [converted to JSON](Value::to_json).
    pub fn eval(&self, variables: &Json) -> Result<Json, Error> {
        with_scratch(|arena, memo| {
            self.run_on_value(variables.into(), Fallback::default(), arena, memo)
                .map(inner::Value::to_json)
        })
    }

    /// Runs it on the variables of `context`. This is the quickest way to run one row.
    #[inline(always)]
    pub fn run<'a>(&'a self, context: &'a mut Context) -> Result<Value<'a>, Error> {
        let program = self.for_context(context)?;
        let bytecode = program.bytecode();
        let Context { slots, scratch, stop, .. } = context;
        let mut failure = FailureSlot::default();
        let value = scratch.lend_for_value(|arena, _, _| {
            bytecode.run_in_context(slots, arena, stop, &mut failure)
        });
        failure.or(value).map(Value).map_err(|failure| program.error(failure))
    }

    /// Runs it with the keys of the object `variables` as its variables, which are read in place.
    /// Those that it lacks come from `context`.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let line = engine.compile_text("${greeting}, ${name}")?;
    /// let mut context = engine.context();
    /// context.set("greeting", "Hello")?;
    /// assert_eq!(line.run_on(&mut context, &serde_json::json!({"name": "Ada"}))?, "Hello, Ada");
    /// # Ok::<(), exprite::Error>(())
    /// ```
    #[inline(always)]
    pub fn run_on<'a>(
        &'a self,
        context: &'a mut Context,
        variables: impl Into<Data<'a>>,
    ) -> Result<Value<'a>, Error> {
        let program = self.for_context(context)?;
        match variables.into().into_borrowed() {
            Ok(data) if program.suits(data) => program.run_in_place(context, data),
            Ok(data) => program.run_on_any(context, Data(Repr::Value(data))),
            Err(variables) => program.run_on_any(context, variables),
        }
    }

    /// Whether `data` is an object that is at hand, and that hides no built-in from it.
    #[inline(always)]
    fn suits(&self, data: inner::Value<'_>) -> bool {
        let assumed = self.bytecode().assumed();
        data.as_object().is_some_and(|object| {
            assumed.is_empty() || !self.engine().settings().dialect.may_hide(object, assumed)
        })
    }

    /// [`run_on`](Self::run_on) for `data` that [suits](Self::suits) it.
    #[inline(always)]
    fn run_in_place<'a>(
        &'a self,
        context: &'a mut Context,
        data: inner::Value<'a>,
    ) -> Result<Value<'a>, Error> {
        let bytecode = self.bytecode();
        let Context { slots, scratch, stop, .. } = context;
        let mut failure = FailureSlot::default();
        let value = scratch.lend_for_value(|arena, memo, _| {
            let mut runtime = Runtime::new(&bytecode.environment().settings, arena);
            runtime.stop = stop;
            let mut variables = Variables::in_data(data, Some(slots), memo, bytecode.slot_count());
            bytecode.run_on(&mut variables, &mut runtime, &mut failure)
        });
        failure.or(value).map(Value).map_err(|failure| self.error(failure))
    }

    #[inline(never)]
    fn run_on_any<'a>(
        &'a self,
        context: &'a mut Context,
        variables: Data<'a>,
    ) -> Result<Value<'a>, Error> {
        let Context { slots, scratch, stop, .. } = context;
        let fallback = Fallback { slots: Some(slots), stop };
        let result = scratch.lend(|arena, memo, _| {
            let data = self.engine().place(variables, arena).map_err(Error::of)?;
            self.run_on_value(data, fallback, arena, memo)
        });
        result.map(Value)
    }

    /// As [`run_on`](Self::run_on), and also gives the steps of work that the run was charged. A host
    /// that runs many programs for one request can add those up, to hold them all to one limit.
    pub fn run_metered<'a>(
        &'a self,
        context: &'a mut Context,
        variables: impl Into<Data<'a>>,
    ) -> Result<(Value<'a>, usize), Error> {
        let program = self.for_context(context)?;
        let Context { slots, scratch, stop, .. } = context;
        let fallback = Fallback { slots: Some(slots), stop };
        let mut work = 0;
        let result = scratch.lend(|arena, memo, _| {
            let data = program.engine().place(variables.into(), arena).map_err(Error::of)?;
            let mut runtime = Runtime::new(program.engine().settings(), arena);
            let result = program.run_in(&mut runtime, data, fallback, memo);
            work = runtime.settings.limits().work - runtime.left().work;
            result
        });
        Ok((Value(result?), work))
    }

    /// Runs it on the keys of `data`, whatever form the host had that in.
    #[inline]
    pub(crate) fn run_on_value<'a>(
        &'a self,
        data: inner::Value<'a>,
        fallback: Fallback<'a>,
        arena: &'a Arena,
        memo: &mut Memo,
    ) -> Result<inner::Value<'a>, Error> {
        self.run_in(&mut Runtime::new(self.engine().settings(), arena), data, fallback, memo)
    }

    #[inline(always)]
    fn run_in<'a>(
        &'a self,
        runtime: &mut Runtime<'a>,
        data: inner::Value<'a>,
        fallback: Fallback<'a>,
        memo: &mut Memo,
    ) -> Result<inner::Value<'a>, Error> {
        if !data.is_object() {
            return Err(not_an_object(data));
        }
        runtime.stop = fallback.stop;
        let program = self.for_data(data, runtime)?;
        let bytecode = program.bytecode();
        let mut variables = Variables::in_data(data, fallback.slots, memo, bytecode.slot_count());
        bytecode.run(&mut variables, runtime).map_err(|failure| program.error(failure))
    }

    /// This program, or its twin if `context` hides a built-in that it took for granted.
    #[inline(always)]
    pub(crate) fn for_context(&self, context: &Context) -> Result<&Self, Error> {
        let bytecode = self.bytecode();
        let is_own = std::ptr::eq(bytecode.environment(), &context.engine.environment);
        if is_own && !bytecode.assumed().meets(context.slots.hidden()) {
            return Ok(self);
        }
        self.for_unusual_context(is_own, &context.slots)
    }

    #[cold]
    fn for_unusual_context(&self, is_own: bool, slots: &ContextSlots) -> Result<&Self, Error> {
        if !is_own {
            return Err(Error::input("the context belongs to another engine than the program"));
        }
        self.check_names(slots.iter().map(|(path, _)| path.key().text()))?;
        self.unassuming()
    }
}
