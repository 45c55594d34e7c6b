//! The ways to run a program on one set of variables.

use crate::data::value::Value;
use crate::data::{Data, Repr};
use crate::error::Error;
use crate::program::Program;
use crate::program::context::{Context, not_an_object};
use exprite_value::{self as inner, Arena, Json, Object, Runtime, StopTest};
use exprite_vm::{ContextSlots, Memo, Scratch, Variables};
use std::cell::Cell;
use std::marker::PhantomData;

thread_local! {
    /// For the runs that have no context to keep it in.
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// Lends this thread's scratch space to `work`. A run that a host function starts gets new space.
#[inline]
fn with_own_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_default();
    let result = work(&mut scratch);
    scratch.reset();
    _ = SCRATCH.try_with(|cell| cell.set(Some(scratch)));
    result
}

/// The same, as its arena and its slots.
#[inline]
pub(crate) fn with_scratch<T>(work: impl FnOnce(&Arena, &mut Memo) -> T) -> T {
    with_own_scratch(|scratch| {
        let (arena, memo) = scratch.reset();
        work(arena, memo)
    })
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

impl Context {
    /// Lends its variables and its space to `run`. See [`RunSpace::lend`](exprite_vm::RunSpace::lend).
    #[inline(always)]
    pub(crate) fn lend<'a>(
        &'a mut self,
        run: impl for<'s> FnOnce(
            Fallback<'s>,
            &'s Arena,
            &'s mut Memo,
            PhantomData<&'s &'a ()>,
        ) -> Result<inner::Value<'s>, Error>,
    ) -> Result<inner::Value<'a>, Error> {
        let slots = Some(&self.slots);
        let Scratch { memo, space } = &mut self.scratch;
        space.lend(|space, within| {
            let (stop, arena) = space.stop_and_arena();
            run(Fallback { slots, stop }, arena, memo, within)
        })
    }
}

impl Program {
    /// Evaluates it with the keys of the object `variables` as its variables, which are read in place.
    ///
    /// The result is [converted to JSON](Value::to_json).
    pub fn eval(&self, variables: &Json) -> Result<Json, Error> {
        let object = variables.as_object().ok_or_else(|| not_an_object(variables.into()))?;
        with_own_scratch(|scratch| {
            self.run_on_object(Object::Json(object), None, scratch).map(inner::Value::to_json)
        })
    }

    /// Runs it on the variables of `context`. This is the quickest way to run one row.
    #[inline(always)]
    pub fn run<'a>(&'a self, context: &'a mut Context) -> Result<Value<'a>, Error> {
        let program = self.for_context(context)?;
        let result =
            program.bytecode().run_in_context(&mut context.slots, &mut context.scratch.space);
        result.map(Value).map_err(|failure| program.error(failure))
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
        let data = match variables.into().into_borrowed() {
            Ok(data) => data,
            Err(variables) => return program.run_on_any(context, variables),
        };
        let Some(object) = data.as_object() else {
            return program.run_on_any(context, Data(Repr::Value(data)));
        };
        program.run_on_object(object, Some(&context.slots), &mut context.scratch).map(Value)
    }

    #[inline(always)]
    fn run_on_object<'a>(
        &'a self,
        object: Object<'a>,
        context: Option<&'a ContextSlots>,
        scratch: &'a mut Scratch,
    ) -> Result<inner::Value<'a>, Error> {
        let program = self.for_object(object)?;
        let result = program.bytecode().run_on_data(object.into(), context, scratch);
        result.map_err(|failure| program.error(failure))
    }

    #[inline(never)]
    fn run_on_any<'a>(
        &'a self,
        context: &'a mut Context,
        variables: Data<'a>,
    ) -> Result<Value<'a>, Error> {
        let result = context.lend(|fallback, arena, memo, _| {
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
        let mut work = 0;
        let result = context.lend(|fallback, arena, memo, _| {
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
        let is_own =
            std::ptr::from_ref(bytecode.environment()).addr() == context.environment_address;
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
        self.check_names(|| slots.iter().map(|(path, _)| path.key().text()))?;
        self.unassuming()
    }
}
