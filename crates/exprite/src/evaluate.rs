//! The ways to run a program on one set of variables.

use crate::context::{Scratch, not_an_object};
use crate::data::Repr;
use crate::{Context, Data, Dialect, Error, Program, Value, serde_support};
use exprite_compiler::Source;
use exprite_value::jsone::template::check_name;
use exprite_value::{self as inner, Json, Key, Runtime, number_to_json};
use exprite_vm::quick::{self, Exit, Registers, Variables};
use exprite_vm::{Inputs, Machine, Slots, Target};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cell::Cell;
use std::sync::Arc;

thread_local! {
    /// For `eval`, which has no context to keep it in.
    static SCRATCH: Cell<Option<Scratch>> = const { Cell::new(None) };
}

const NO_REGISTERS: Registers<'static> = [inner::Value::Absent; 4];

impl Program {
    /// Evaluates it with the keys of the object `variables` as its variables, which are read in place.
    ///
    /// The result is [converted to JSON](Value::to_json).
    pub fn eval(&self, variables: &Json) -> Result<Json, Error> {
        let Json::Object(map) = variables else { return Err(not_an_object(variables.into())) };
        let program = if self.0.is_direct {
            self
        } else {
            self.for_variables(|name| Ok(map.contains_key(name)))?
        };
        let (mut registers, mut text, mut start) = (NO_REGISTERS, String::new(), Target(0));
        if self.0.is_direct || program.may_run_quickly() {
            start = match quick::run(program.bytecode(), map, &mut registers, &mut text) {
                Exit::Bool(flag) => return Ok(Json::Bool(flag)),
                Exit::Number(number) => return Ok(number_to_json(number)),
                Exit::String(text) => return Ok(Json::String(text.to_owned())),
                Exit::Text => return Ok(Json::String(text)),
                Exit::Stuck(at) => at,
            };
        }
        program.eval_from(start, &registers, variables)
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
    pub fn run<'a>(&'a self, context: &'a mut Context) -> Result<Value<'a>, Error> {
        if !(self.0.is_direct && Arc::ptr_eq(self.shared(), &context.engine)) {
            return self.run_checked(context, Data(Repr::Value(inner::Value::Absent)));
        }
        let Context { slots, scratch, .. } = context;
        self.run_quickly(slots.values(), inner::Value::Absent, slots, scratch)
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
    #[inline]
    pub fn run_on<'a>(
        &'a self,
        context: &'a mut Context,
        variables: impl Into<Data<'a>>,
    ) -> Result<Value<'a>, Error> {
        match variables.into() {
            Data(Repr::Value(inner::Value::JsonObject(map)))
                if self.0.is_direct && Arc::ptr_eq(self.shared(), &context.engine) =>
            {
                self.run_on_json(map, &context.slots, &mut context.scratch)
            }
            variables => self.run_checked(context, variables),
        }
    }

    #[inline(never)]
    fn run_on_json<'a>(
        &'a self,
        map: &'a inner::JsonMap,
        slots: &'a Slots,
        scratch: &'a mut Scratch,
    ) -> Result<Value<'a>, Error> {
        self.run_quickly(map, inner::Value::JsonObject(map), slots, scratch)
    }

    pub(crate) fn check_context(&self, context: &Context) -> Result<(), Error> {
        if !Arc::ptr_eq(self.shared(), &context.engine) {
            return Err(Error::input("the context belongs to another engine than the program"));
        }
        if context.has_unusual_names {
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

    fn may_run_quickly(&self) -> bool {
        self.shared().optimize && !matches!(self.source(), Source::Template(_))
    }

    /// The way in for whatever needs a look at the engine or the variables first.
    #[inline(never)]
    fn run_checked<'a>(
        &'a self,
        context: &'a mut Context,
        variables: Data<'a>,
    ) -> Result<Value<'a>, Error> {
        self.check_context(context)?;
        let Context { slots, scratch, has_unusual_names, .. } = context;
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
            Ok(in_data || *has_unusual_names && slots.names().contains(name))
        })?;
        let inputs =
            Inputs { host: &**shared, data, slots: slots.values(), names: Some(slots.names()) };
        program.run_machine(Target(0), &[], &inputs, &mut runtime, &mut scratch.text)
    }

    #[inline(always)]
    fn run_quickly<'a>(
        &'a self,
        variables: impl Variables<'a>,
        data: inner::Value<'a>,
        slots: &'a Slots,
        scratch: &'a mut Scratch,
    ) -> Result<Value<'a>, Error> {
        let mut registers = NO_REGISTERS;
        Ok(Value(match quick::run(self.bytecode(), variables, &mut registers, &mut scratch.text) {
            Exit::Bool(flag) => inner::Value::Bool(flag),
            Exit::Number(number) => inner::Value::Number(number),
            Exit::String(text) => inner::Value::String(text),
            Exit::Text => inner::Value::String(&scratch.text),
            Exit::Stuck(at) => return self.resume(at, &registers, data, slots, scratch),
        }))
    }

    #[inline(never)]
    fn resume<'a>(
        &'a self,
        start: Target,
        registers: &Registers<'a>,
        data: inner::Value<'a>,
        slots: &'a Slots,
        scratch: &'a mut Scratch,
    ) -> Result<Value<'a>, Error> {
        scratch.arena.reset();
        let mut runtime = Runtime::new(&self.shared().settings, &scratch.arena);
        let inputs = Inputs {
            host: &**self.shared(),
            data,
            slots: slots.values(),
            names: Some(slots.names()),
        };
        self.run_machine(start, registers, &inputs, &mut runtime, &mut scratch.text)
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
