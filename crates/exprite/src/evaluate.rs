//! The ways to run a program on one set of variables.

use crate::context::{Pass, Scratch, not_an_object};
use crate::data::Repr;
use crate::{Context, Data, Dialect, Error, Program, Value, serde_support};
use exprite_compiler::Source;
use exprite_value::jsone::template::check_name;
use exprite_value::{self as inner, Json, Key, Runtime, ShortText, find_key};
use exprite_vm::quick::{self, Exit, Registers, Variables};
use exprite_vm::{Inputs, Machine, SlotView, Target};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

thread_local! {
    /// For `eval`, which has no context to keep it in.
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

const NO_REGISTERS: Registers<'static> = [inner::Value::Absent; 4];

impl Program {
    /// Evaluates it with the keys of the object `variables` as its variables, which are read in place.
    ///
    /// The result is [converted to JSON](Value::to_json).
    pub fn eval(&self, variables: &Json) -> Result<Json, Error> {
        let Json::Object(map) = variables else { return Err(not_an_object(variables.into())) };
        let program = self.for_variables(|name| Ok(find_key(map, name).is_some()))?;
        let (mut registers, mut text) = (NO_REGISTERS, ShortText::default());
        let mut exit = Exit::Stuck(Target(0));
        if program.0.pass != Pass::NEVER {
            exit = quick::direct(program.bytecode(), || map, &mut text);
            if let Exit::Stuck(at) = exit {
                exit = quick::resume(program.bytecode(), map, at, &mut registers, &mut text);
            }
        }
        match exit {
            Exit::Bool(flag) => Ok(Json::Bool(flag)),
            Exit::Stuck(at) => program.eval_from(at, &registers, variables),
            exit => Ok(result_of(exit, &text).to_json()),
        }
    }

    /// Evaluates it with the fields of any `Serialize` type as its variables, and gives any
    /// `Deserialize` type.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// #[derive(serde::Serialize)]
    /// struct Order {
    ///     prices: Vec<f64>,
    /// }
    ///
    /// let program = Engine::new(Dialect::JsonE).compile("[len(prices), prices[0] * 2]")?;
    /// let (count, doubled): (u8, f64) = program.eval_as(&Order { prices: vec![1.25] })?;
    /// assert_eq!((count, doubled), (1, 2.5));
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn eval_as<T: DeserializeOwned>(
        &self,
        variables: &(impl Serialize + ?Sized),
    ) -> Result<T, Error> {
        serde_support::from_json(self.eval(&serde_support::to_json(variables)?)?)
    }

    /// Runs it on the variables of `context`. This is the quickest way to run one row.
    #[inline(always)]
    pub fn run<'a>(&'a self, context: &'a mut Context) -> Result<Value<'a>, Error> {
        if !self.0.pass.admits(context.key) {
            return self.run_checked(context, Data(Repr::Value(inner::Value::Absent)));
        }
        let (slots, text) = (&mut context.slots, &mut context.scratch.short_text);
        match quick::direct(self.bytecode(), || slots.view(), text) {
            Exit::Stuck(at) => self.resume_in_slots(context, at),
            exit => Ok(result_of(exit, &context.scratch.short_text)),
        }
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
        let variables = variables.into();
        if let Repr::Json(Cow::Borrowed(Json::Object(map))) = variables.0
            && self.0.pass.admits(context.key)
            && (self.assumed().is_empty() || self.is_unshadowed_in(map))
        {
            // It owns nothing, which the compiler cannot see.
            std::mem::forget(variables);
            return match quick::direct(self.bytecode(), || map, &mut context.scratch.short_text) {
                Exit::Stuck(at) => self.resume_in_json(context, at, map),
                exit => Ok(result_of(exit, &context.scratch.short_text)),
            };
        }
        self.run_checked(context, variables)
    }

    fn is_unshadowed_in(&self, map: &inner::JsonMap) -> bool {
        self.assumed().iter().all(|name| find_key(map, name).is_none())
    }

    pub(crate) fn check_context(&self, context: &Context) -> Result<(), Error> {
        if !Arc::ptr_eq(self.shared(), &context.engine) {
            return Err(Error::input("the context belongs to another engine than the program"));
        }
        if context.key.has_unusual_names() {
            return self.check_names(context.slots.names().iter().map(|slot| slot.name()));
        }
        Ok(())
    }

    /// JSON-e refuses to render a template with variables whose names no expression could spell.
    #[inline]
    fn check_names<'n>(&self, mut names: impl Iterator<Item = &'n str>) -> Result<(), Error> {
        if matches!(self.source(), Source::Template(_)) && self.shared().dialect == Dialect::JsonE {
            return names
                .try_for_each(|name| check_name("the context", name))
                .map_err(Error::of_fault);
        }
        Ok(())
    }

    /// The way in for whatever needs a look at the engine or the variables first.
    #[inline(never)]
    fn run_checked<'a>(
        &'a self,
        context: &'a mut Context,
        variables: Data<'a>,
    ) -> Result<Value<'a>, Error> {
        self.check_context(context)?;
        let Context { slots, scratch, key, .. } = context;
        scratch.arena.reset();
        let (shared, arena) = (self.shared(), &scratch.arena);
        let data = shared.place(variables, arena).map_err(Error::of_fault)?;
        if data.is_present() && !data.is_object() {
            return Err(not_an_object(data));
        }
        let mut runtime = Runtime::new(&shared.settings, arena);
        let program = self.for_variables(|name| {
            let in_data = data.is_present()
                && runtime.field(data, &Key::new(name)).map_err(Error::of_fault)?.is_present();
            Ok(in_data || key.has_unusual_names() && slots.names().contains(name))
        })?;
        let inputs =
            Inputs { host: &**shared, data, slots: slots.values(), names: Some(slots.names()) };
        program.run_machine(Target(0), &[], &inputs, &mut runtime, &mut scratch.text)
    }

    #[inline(never)]
    fn resume_in_slots<'a>(
        &'a self,
        context: &'a mut Context,
        start: Target,
    ) -> Result<Value<'a>, Error> {
        let slots = context.slots.view();
        self.resume(start, slots, inner::Value::Absent, || slots, &mut context.scratch)
    }

    #[inline(never)]
    fn resume_in_json<'a>(
        &'a self,
        context: &'a mut Context,
        start: Target,
        map: &'a inner::JsonMap,
    ) -> Result<Value<'a>, Error> {
        let Context { slots, scratch, .. } = context;
        self.resume(start, map, inner::Value::JsonObject(map), || slots.view(), scratch)
    }

    /// Carries on in the quick tier, and then on the machine.
    #[inline(always)]
    fn resume<'a>(
        &'a self,
        start: Target,
        variables: impl Variables<'a>,
        data: inner::Value<'a>,
        slots: impl FnOnce() -> SlotView<'a>,
        scratch: &'a mut Scratch,
    ) -> Result<Value<'a>, Error> {
        let (mut registers, text) = (NO_REGISTERS, &mut scratch.short_text);
        match quick::resume(self.bytecode(), variables, start, &mut registers, text) {
            Exit::Stuck(at) => {
                let (host, SlotView { values, names, .. }) = (&**self.shared(), slots());
                let inputs = Inputs { host, data, slots: values, names: Some(names) };
                self.resume_on_machine(at, &registers, &inputs, scratch)
            }
            exit => Ok(result_of(exit, &scratch.short_text)),
        }
    }

    #[inline(never)]
    fn resume_on_machine<'a>(
        &'a self,
        start: Target,
        registers: &Registers<'a>,
        inputs: &Inputs<'_, 'a>,
        scratch: &'a mut Scratch,
    ) -> Result<Value<'a>, Error> {
        scratch.arena.reset();
        let mut runtime = Runtime::new(&self.shared().settings, &scratch.arena);
        self.run_machine(start, registers, inputs, &mut runtime, &mut scratch.text)
    }

    #[inline(never)]
    fn eval_from(
        &self,
        start: Target,
        registers: &Registers<'_>,
        variables: &Json,
    ) -> Result<Json, Error> {
        let mut scratch = SCRATCH.try_with(Cell::take).ok().flatten().unwrap_or_default();
        let mut runtime = Runtime::new(&self.shared().settings, &scratch.arena);
        let inputs = Inputs { data: variables.into(), ..Inputs::none(&**self.shared()) };
        let result = self
            .run_machine(start, registers, &inputs, &mut runtime, &mut scratch.text)
            .map(Value::to_json);
        scratch.arena.reset();
        _ = SCRATCH.try_with(|cell| cell.set(Some(scratch)));
        result
    }

    #[inline(always)]
    fn run_machine<'a>(
        &'a self,
        start: Target,
        registers: &[inner::Value<'a>],
        inputs: &Inputs<'_, 'a>,
        runtime: &mut Runtime<'a>,
        text: &mut String,
    ) -> Result<Value<'a>, Error> {
        if let Some(data) = inputs.data.as_object() {
            self.check_names(data.iter().map(|(name, _)| name))?;
        }
        std::mem::swap(text, &mut runtime.text);
        let value = Machine::run(self.bytecode(), inputs, runtime, start, registers);
        std::mem::swap(text, &mut runtime.text);
        runtime.finish(value.map_err(Error::of_failure)?).map(Value).map_err(Error::of_fault)
    }
}

#[inline(always)]
fn result_of<'a>(exit: Exit<'a>, text: &'a ShortText) -> Value<'a> {
    Value(match exit {
        Exit::Bool(flag) => inner::Value::Bool(flag),
        Exit::Number(number) => inner::Value::Number(number),
        Exit::String(text) => inner::Value::String(text),
        Exit::Text => inner::Value::String(text.as_str()),
        Exit::Null | Exit::Stuck(_) => inner::Value::Null,
    })
}
