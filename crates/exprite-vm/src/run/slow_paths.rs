//! What an instruction does beyond its fast path: one call into `exprite-value`.
//!
//! These functions stay out of line, and read the instruction's inputs themselves. That leaves the
//! processor's registers to the loop, which then has few to save when a run starts.

use super::state::{Cursor, State};
use crate::failure::malformed_bytecode;
use crate::{Constant, Failure, Goal, Input, Keep, List, Locals, Operand};
use arrayvec::ArrayVec;
use exprite_value::jsone::Loop;
use exprite_value::{
    Arithmetic, BuiltinNumber, Condition, Fault, OtherPartWriter, Primitive, Value, View,
    cold_path, jsone,
};

/// Why a handler did not finish its instruction.
pub(super) enum Interrupt {
    /// It met an empty slot, or something that only a general step can do. It has changed nothing.
    Miss,
    /// The instruction failed.
    Fault(Box<Fault>),
}

pub(super) type Handled<T> = Result<T, Interrupt>;

impl From<Box<Fault>> for Interrupt {
    #[inline(always)]
    fn from(fault: Box<Fault>) -> Self {
        cold_path();
        Self::Fault(fault)
    }
}

/// An absent input may be a slot that has yet to be filled.
#[inline(always)]
pub(super) fn present(value: Value<'_>) -> Handled<Value<'_>> {
    value.present().ok_or(Interrupt::Miss)
}

// Unless a function tests its inputs, the loop has seen that they are present.
impl<'a> State<'_, '_, 'a> {
    #[cold]
    #[inline(never)]
    pub fn arithmetic(
        &mut self,
        op: Arithmetic,
        a: Input<u16>,
        b: Input<u16>,
    ) -> Handled<Value<'a>> {
        let (a, b) = (self.get(a), self.get(b));
        Ok(self.runtime().arithmetic(op, a, b)?)
    }

    #[cold]
    #[inline(never)]
    pub fn compare(&mut self, op: Condition, a: Input<u16>, b: Input<u16>) -> Handled<bool> {
        let (a, b) = (self.get(a), self.get(b));
        match a.fast_text_order(b) {
            Some(order) => Ok(op.holds(Some(order))),
            None => Ok(self.runtime().compare(op, a, b)?),
        }
    }

    #[inline(never)]
    pub fn truth(&self, value: Value<'_>) -> bool {
        self.settings().dialect.is_truthy(value)
    }

    #[inline(never)]
    pub fn keeps(&self, when: Keep, value: Value<'_>) -> bool {
        when.keeps(value, self.settings().dialect)
    }

    #[inline(never)]
    pub fn member(&mut self, a: Input<u16>, name: Constant<u16>) -> Handled<Value<'a>> {
        let (subject, name) = (self.get(a), self.constant(name));
        Ok(self.runtime().member_named(subject, name)?)
    }

    #[inline(never)]
    pub fn index(&mut self, a: Input<u16>, b: Input<u16>) -> Handled<Value<'a>> {
        let (subject, index) = (self.get(a), present(self.get(b))?);
        Ok(self.runtime().index(subject, index)?)
    }

    #[inline(never)]
    pub fn is_in(&mut self, a: Input<u16>, b: Input<u16>) -> Handled<Value<'a>> {
        let (needle, haystack) = (present(self.get(a))?, self.get(b));
        Ok(Value::bool(jsone::contains(self.runtime(), haystack, needle)?))
    }

    #[inline(never)]
    pub fn is_in_set(&mut self, a: Input<u16>, set: Constant<u16>) -> Handled<Value<'a>> {
        let (needle, set) = (self.get(a), self.constant(set));
        Ok(Value::bool(jsone::set::contains(self.runtime(), set, needle)?))
    }

    #[inline(never)]
    pub fn print(&mut self, a: Input<u16>) -> Handled<Value<'a>> {
        let value = self.get(a);
        present(jsone::print(self.runtime(), value)?)
    }

    /// The inputs of `list` as one string.
    #[inline(never)]
    pub fn join(
        &mut self,
        list: List<u16>,
        write_other: impl OtherPartWriter,
    ) -> Handled<Value<'a>> {
        let (parts, runtime) = self.list_and_runtime(list);
        present(runtime.write_parts(parts, write_other)?)
    }

    #[inline(never)]
    pub fn slice(&mut self, list: List<u16>) -> Handled<Value<'a>> {
        let mut inputs = self.list(list);
        let [subject, from, to] = [(); 3].map(|()| inputs.next().unwrap_or_default());
        drop(inputs);
        let part = subject.fast_slice(from, to).or_else(|| subject.fast_array_slice(from, to));
        part.map_or_else(|| self.primitive(Primitive::Slice, list), Ok)
    }

    #[inline(never)]
    pub fn array(&mut self, list: List<u16>) -> Handled<Value<'a>> {
        if !self.list(list).all(Value::is_present) {
            return self.primitive(Primitive::Array, list);
        }
        let (items, runtime) = self.list_and_runtime(list);
        Ok(runtime.array(items)?)
    }

    #[inline(never)]
    pub fn record(&mut self, list: List<u16>) -> Handled<Value<'a>> {
        if !self.list(list).all(Value::is_present) {
            return self.primitive(Primitive::Record, list);
        }
        let (inputs, runtime) = self.list_and_runtime(list);
        match inputs.clone().next_back().map(Value::view) {
            Some(View::Record(layout)) => Ok(runtime.whole_record(layout, inputs)?),
            _ => Err(Interrupt::Miss),
        }
    }

    #[inline(never)]
    pub fn primitive(&mut self, primitive: Primitive, list: List<u16>) -> Handled<Value<'a>> {
        let mut values = ArrayVec::<_, 16>::new();
        self.gather(list, &mut values)?;
        Ok(primitive.apply(self.runtime(), &values)?)
    }

    #[inline(never)]
    pub fn length(&mut self, function: BuiltinNumber, a: Input<u16>) -> Handled<Value<'a>> {
        function.fast_count(self.get(a)).map_or_else(|| self.builtin(function, [a]), Ok)
    }

    /// A pure built-in.
    #[inline(never)]
    pub fn builtin<const N: usize>(
        &mut self,
        function: BuiltinNumber,
        inputs: [Input<u16>; N],
    ) -> Handled<Value<'a>> {
        self.call_builtin(function, &inputs.map(|input| self.get(input)))
    }

    #[inline(never)]
    pub fn builtin_on_list(
        &mut self,
        function: BuiltinNumber,
        list: List<u16>,
    ) -> Handled<Value<'a>> {
        let mut arguments = ArrayVec::<_, 8>::new();
        self.gather(list, &mut arguments)?;
        self.call_builtin(function, &arguments)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call_builtin(
        &mut self,
        function: BuiltinNumber,
        arguments: &[Value<'a>],
    ) -> Handled<Value<'a>> {
        match function.fast_call(arguments) {
            Some(value) => Ok(value),
            None => Ok(function.builtin().call(self.runtime(), arguments, None)?),
        }
    }

    #[inline(never)]
    pub fn call(
        &mut self,
        cursor: Cursor<'_>,
        callee: Input<u16>,
        list: List<u16>,
    ) -> Handled<Value<'a>> {
        let callee = present(self.get(callee))?;
        let mut arguments = ArrayVec::<_, 8>::new();
        self.gather(list, &mut arguments)?;
        let (scope, runtime) = self.scope_at(cursor.position(self.bytecode()));
        Ok(runtime.call(callee, &arguments, &scope)?)
    }

    #[inline(never)]
    pub fn defines(&mut self, cursor: Cursor<'_>, name: Constant<u16>) -> Handled<bool> {
        let name = self.constant(name);
        let (scope, runtime) = self.scope_at(cursor.position(self.bytecode()));
        Ok(scope.defines(runtime, name)?)
    }

    #[inline(never)]
    pub fn begin_loop(
        &mut self,
        kind: Loop,
        subject: Input<u16>,
        initial: Input<u16>,
    ) -> Handled<()> {
        // The initial value is never a slot, and may be absent.
        let (subject, initial) = (present(self.get(subject))?, self.get(initial));
        let (loops, runtime) = self.loops();
        Ok(loops.begin(runtime, kind, subject, initial)?)
    }

    /// Whether the innermost loop has another round.
    #[inline(never)]
    pub fn next_round(&mut self, locals: Locals<u16>, cost: u16) -> Handled<bool> {
        Ok(self.start_round(Locals(locals.0.into()), cost.into())?)
    }

    #[inline(never)]
    pub fn collect(&mut self, a: Input<u16>) -> Handled<()> {
        let value = present(self.get(a))?;
        let (loops, runtime) = self.loops();
        Ok(loops.collect(runtime, value)?)
    }

    #[inline(never)]
    pub fn end_loop(&mut self) -> Handled<Value<'a>> {
        if self.goal() == Goal::OneValue {
            return Err(Interrupt::Miss);
        }
        let (loops, runtime) = self.loops();
        Ok(loops.end(runtime)?)
    }

    /// `value` as the result of the run.
    #[inline(never)]
    pub fn finish(&mut self, value: Value<'a>) -> Option<Value<'a>> {
        if self.goal() != Goal::Result {
            return Some(value);
        }
        self.runtime().finish(value).map_err(|fault| *self.failure() = Some(fault.into())).ok()
    }

    /// Why the loop gave no value.
    #[cold]
    pub fn take_failure(&mut self) -> Failure {
        self.failure().take().unwrap_or_else(|| malformed_bytecode().into())
    }

    /// Puts the values of `list` side by side. It misses if a slot is empty, or there are too many.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn gather<const N: usize>(
        &mut self,
        list: List<u16>,
        values: &mut ArrayVec<Value<'a>, N>,
    ) -> Handled<()> {
        let is_slot = |position: usize| {
            let input = self.bytecode().list(List(list.0.into()))[position];
            matches!(input.operand(), Some(Operand::Slot(_)))
        };
        for value in self.list(list) {
            if !value.is_present() && is_slot(values.len()) {
                return Err(Interrupt::Miss);
            }
            values.try_push(value).map_err(|_| Interrupt::Miss)?;
        }
        Ok(())
    }
}
