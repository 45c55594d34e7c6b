//! The one loop that runs a row, with the fast path of each instruction.

use super::slow_paths::{Handled, Interrupt, present};
use super::state::{Cursor, State};
use super::step::Progress;
use crate::{Backward, Constant, Forward, Input, Instruction, Output};
use exprite_value::{
    Arithmetic, BuiltinNumber, Condition, Value, apl, cold_path, finite, jsone, keep_branch,
};

/// Runs from `cursor` to the end. It gives none if the run fails, and leaves the failure in `state`.
#[inline(never)]
pub(super) fn execute<'r, 'a>(
    state: &mut State<'r, '_, 'a>,
    cursor: Cursor<'r>,
) -> Option<Value<'a>> {
    let mut executor = Executor { cursor, state };
    let value = loop {
        let interrupt = match executor.handle() {
            Ok(Flow::Next) => {
                executor.cursor.advance(1);
                continue;
            }
            Ok(Flow::Jump(go)) => {
                keep_branch();
                executor.cursor.advance(go.0);
                continue;
            }
            Ok(Flow::JumpBack(go)) => {
                executor.cursor.go_back(go);
                continue;
            }
            Ok(Flow::Done(value)) => break value,
            Ok(Flow::DoneExportable(value)) => return Some(value),
            Err(interrupt) => interrupt,
        };
        cold_path();
        let Executor { cursor, state } = &mut executor;
        if matches!(interrupt, Interrupt::Miss) && state.try_quick_fill(*cursor) {
            continue;
        }
        match state.recover(interrupt, cursor.position(state.bytecode()))? {
            Progress::GoTo(next) => *cursor = Cursor::at(state.bytecode(), next),
            Progress::Done(value) => break value,
        }
    };
    if value.is_unchecked_result(|| state.left().memory) || value.is_surely_exportable(state.left())
    {
        return Some(value);
    }
    state.finish(value)
}

/// What the loop keeps in the processor's registers.
struct Executor<'e, 'r, 'v, 'a> {
    cursor: Cursor<'r>,
    state: &'e mut State<'r, 'v, 'a>,
}

/// Where the loop stands after an instruction.
enum Flow<'a> {
    Next,
    Jump(Forward<u16>),
    JumpBack(Backward<u16>),
    Done(Value<'a>),
    /// The result needs no test before the host gets it: it is a boolean, a finite number, or a string
    /// that has just been charged for.
    DoneExportable(Value<'a>),
}

// Fields stay references until they are needed, so that none has to be kept across a call. A debug
// build inlines nothing, which keeps its stack frames small.
impl<'a> Executor<'_, '_, '_, 'a> {
    /// Runs the instruction under the cursor. Each arm is that instruction's handler.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn handle(&mut self) -> Handled<Flow<'a>> {
        use Arithmetic::{Add, Divide, Multiply, Power, Remainder, Subtract};
        use Instruction as I;
        // Compares by the method `$fast`, or else by the slow path, and gives the answer to the method
        // `$then`. Each way has its own copy of that call, so that the answer is never stored.
        macro_rules! compare {
            ($fast:ident, $op:expr, $a:expr, $b:expr, $then:ident($place:expr)) => {
                match self.$fast(*$op, $a, $b) {
                    Some(holds) => self.$then($place, holds),
                    None => {
                        cold_path();
                        let holds =
                            self.filled([$a, &(*$b).into()])?.compare(*$op, *$a, (*$b).into())?;
                        self.$then($place, holds)
                    }
                }
            };
        }
        // Writes what the fast path gives by the method `$put`, or else what the slow path gives.
        macro_rules! compute {
            ($to:expr, $slow:expr) => {{
                let value = $slow?;
                self.put($to, value)
            }};
            ($to:expr, $put:ident($fast:expr), $slow:expr) => {
                match $fast {
                    Some(answer) => self.$put($to, answer),
                    None => compute!($to, $slow),
                }
            };
        }
        Ok(match self.cursor.instruction() {
            I::Move(to, a) | I::Bound(to, _, a) => compute!(to, present(self.get(a))),
            I::Set(to, k) => self.put(to, self.state.constant(*k)),
            I::SetBool(flag, to) => self.put_bool(to, *flag),

            I::Add(to, a, b) => self.arithmetic(Add, to, a, b)?,
            I::Subtract(to, a, b) => self.arithmetic(Subtract, to, a, b)?,
            I::Multiply(to, a, b) => self.arithmetic(Multiply, to, a, b)?,
            I::Divide(to, a, b) => self.arithmetic(Divide, to, a, b)?,
            I::Remainder(to, a, b) => self.arithmetic(Remainder, to, a, b)?,
            I::Power(to, a, b) => self.arithmetic(Power, to, a, b)?,
            I::AddNumber(to, a, k) => self.arithmetic_with_number(Add, to, a, k)?,
            I::SubtractNumber(to, a, k) => self.arithmetic_with_number(Subtract, to, a, k)?,
            I::MultiplyNumber(to, a, k) => self.arithmetic_with_number(Multiply, to, a, k)?,
            I::DivideNumber(to, a, k) => self.arithmetic_with_number(Divide, to, a, k)?,
            I::Negate(to, a) => self.put_number(to, self.get(a).as_double().map(|a| -a))?,
            I::Plus(to, a) => self.put_number(to, self.get(a).as_double())?,

            I::Compare(op, to, a, b) => compare!(on_values, op, a, b, put_bool(to)),
            I::CompareNumber(op, to, a, k) => compare!(on_number, op, a, k, put_bool(to)),
            I::CompareText(op, to, a, k) => compare!(on_text, op, a, k, put_bool(to)),
            I::Truth(wanted, to, a) => self.put_bool(to, self.truth(a)? == *wanted),

            I::Branch(op, a, b, go) => compare!(on_values, op, a, b, branch(go)),
            I::BranchNumber(op, a, k, go) => compare!(on_number, op, a, k, branch(go)),
            I::BranchText(op, a, k, go) => compare!(on_text, op, a, k, branch(go)),
            I::Test(wanted, a, go) => self.branch(go, self.truth(a)? == *wanted),
            I::Keep(when, to, a, go) => {
                let value = present(self.get(a))?;
                match when.fast_keeps(value).unwrap_or_else(|| self.state.keeps(*when, value)) {
                    true if self.store(*to, self.get(a)) => Flow::Jump(*go),
                    true => Flow::Done(self.get(a)),
                    false => Flow::Next,
                }
            }
            I::Jump(go) => Flow::Jump(*go),

            I::Member(to, a, k) => {
                let field = present(self.get(a))?.fast_field(self.state.constant(*k));
                compute!(to, put(field), self.state.member(*a, *k))
            }
            I::Index(to, a, b) => {
                let item = present(self.get(a))?.fast_item(self.get(b));
                compute!(to, put(item), self.state.index(*a, *b))
            }
            I::Slice(to, list) => compute!(to, self.state.slice(*list)),
            I::In(to, a, b) => {
                let is_in = present(self.get(b))?.fast_contains(self.get(a));
                compute!(to, put_bool(is_in), self.state.is_in(*a, *b))
            }
            I::InSet(to, a, k) => {
                let is_in = jsone::set::fast_contains(self.state.constant(*k), self.get(a));
                compute!(to, put_bool(is_in), self.filled([a])?.is_in_set(*a, *k))
            }
            I::Print(to, a) => {
                let text = Some(self.get(a)).filter(|a| a.as_str().is_some());
                compute!(to, put(text), self.filled([a])?.print(*a))
            }
            I::Interpolate(to, list) => {
                let text = self.state.join(*list, jsone::write_other_part)?;
                self.put_exportable(to, text)
            }
            I::Concatenate(to, list) => {
                let text = self.state.join(*list, apl::write_other_part)?;
                self.put_exportable(to, text)
            }
            I::Array(to, list) => compute!(to, self.state.array(*list)),
            I::Record(to, list) => compute!(to, self.state.record(*list)),
            I::Apply(primitive, to, list) => compute!(to, self.state.primitive(*primitive, *list)),

            I::Length(function, to, a) => {
                let length = self.get(a).fast_length();
                compute!(to, put_exportable(length), self.filled([a])?.length(*function, *a))
            }
            I::Math1(function, to, a) => {
                compute!(
                    to,
                    put_exportable(self.math(*function, a, a)),
                    self.filled([a])?.builtin(*function, [*a])
                )
            }
            I::Math2(function, to, a, b) => {
                compute!(
                    to,
                    put_exportable(self.math(*function, a, b)),
                    self.filled([a, b])?.builtin(*function, [*a, *b])
                )
            }
            I::TextTest(function, to, a, b) => {
                let holds = function.fast_text_test(self.get(a), self.get(b));
                compute!(to, put_bool(holds), self.filled([a, b])?.builtin(*function, [*a, *b]))
            }
            I::Builtin1(function, to, a) => {
                compute!(to, self.filled([a])?.builtin(*function, [*a]))
            }
            I::Builtin2(function, to, a, b) => {
                compute!(to, self.filled([a, b])?.builtin(*function, [*a, *b]))
            }
            I::Builtin(function, to, list) => {
                compute!(to, self.state.builtin_on_list(*function, *list))
            }
            I::Call(to, callee, list) => compute!(to, self.state.call(self.cursor, *callee, *list)),

            I::Defined(to, name, a) => {
                // In APL, the slot of a variable that is not set may hold `null`.
                let is_set =
                    !self.get(a).or_null().is_null() || self.state.defines(self.cursor, *name)?;
                self.put_bool(to, is_set)
            }
            I::Resource(to, a) => match present(self.get(a))? {
                value if value.resource_name().is_none() => self.put(to, value),
                _ => return Err(Interrupt::Miss),
            },

            I::Begin(kind, subject, initial) => {
                self.state.begin_loop(*kind, *subject, *initial)?;
                Flow::Next
            }
            I::Next(locals, cost, go) => {
                let has_round = self.state.next_round(*locals, cost.0)?;
                self.branch(go, !has_round)
            }
            I::Collect(a, go) => {
                self.state.collect(*a)?;
                Flow::JumpBack(*go)
            }

            I::End(to) => compute!(to, self.state.end_loop()),

            I::Lookup(..) | I::Eval(..) | I::Report(..) | I::Fail(..) | I::Wide(..) => {
                return Err(Interrupt::Miss);
            }
        })
    }
}

impl<'r, 'v, 'a> Executor<'_, 'r, 'v, 'a> {
    #[inline(always)]
    fn get(&self, input: &Input<u16>) -> Value<'a> {
        self.state.get(*input)
    }

    /// The state, for a slow path, unless one of its `inputs` is an empty slot.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn filled<const N: usize>(
        &mut self,
        inputs: [&Input<u16>; N],
    ) -> Handled<&mut State<'r, 'v, 'a>> {
        for input in inputs {
            present(self.get(input))?;
        }
        Ok(self.state)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn arithmetic(
        &mut self,
        op: Arithmetic,
        to: &Output<u16>,
        a: &Input<u16>,
        b: &Input<u16>,
    ) -> Handled<Flow<'a>> {
        if let Some(number) = op.fast(self.get(a), self.get(b)) {
            return Ok(self.put_exportable(to, number));
        }
        // The fields are read again, as `**` would otherwise have to keep them across its call.
        keep_branch();
        let value = self.filled([a, b])?.arithmetic(op, *a, *b)?;
        Ok(self.put(to, value))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn arithmetic_with_number(
        &mut self,
        op: Arithmetic,
        to: &Output<u16>,
        a: &Input<u16>,
        k: &Constant<u16>,
    ) -> Handled<Flow<'a>> {
        let b = Value::number(self.state.constant(*k).known_double());
        if let Some(number) = op.fast(self.get(a), b) {
            return Ok(self.put_exportable(to, number));
        }
        let value = self.filled([a])?.arithmetic(op, *a, (*k).into())?;
        Ok(self.put(to, value))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn math(&self, function: BuiltinNumber, a: &Input<u16>, b: &Input<u16>) -> Option<Value<'a>> {
        function.fast(self.get(a), self.get(b))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn on_values(&self, op: Condition, a: &Input<u16>, b: &Input<u16>) -> Option<bool> {
        op.fast(self.get(a), self.get(b))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn on_number(&self, op: Condition, a: &Input<u16>, k: &Constant<u16>) -> Option<bool> {
        Some(op.on_numbers(self.get(a).as_double()?, self.state.constant(*k).known_double()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn on_text(&self, op: Condition, a: &Input<u16>, k: &Constant<u16>) -> Option<bool> {
        Some(op.on_sameness(self.get(a).fast_sameness_to_text(self.state.constant(*k))?))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn truth(&self, a: &Input<u16>) -> Handled<bool> {
        let value = self.get(a);
        value.fast_truth().map_or_else(|| Ok(self.state.truth(present(value)?)), Ok)
    }

    #[inline(always)]
    fn put(&mut self, to: &Output<u16>, value: Value<'a>) -> Flow<'a> {
        if self.store(*to, value) { Flow::Next } else { Flow::Done(value) }
    }

    #[inline(always)]
    fn put_exportable(&mut self, to: &Output<u16>, value: Value<'a>) -> Flow<'a> {
        if self.store(*to, value) { Flow::Next } else { Flow::DoneExportable(value) }
    }

    #[inline(always)]
    fn put_bool(&mut self, to: &Output<u16>, flag: bool) -> Flow<'a> {
        self.put_exportable(to, Value::bool(flag))
    }

    /// Anything but a finite number misses.
    #[inline(always)]
    fn put_number(&mut self, to: &Output<u16>, number: Option<f64>) -> Handled<Flow<'a>> {
        Ok(self.put_exportable(to, number.and_then(finite).ok_or(Interrupt::Miss)?))
    }

    /// Stores `value` and says so, unless it is the result of the run.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(&mut self, mut to: Output<u16>, value: Value<'a>) -> bool {
        if to.may_end() {
            // An APL string that names a resource goes to a register, for the next instruction to look up.
            if value.resource_name().is_none() {
                return false;
            }
            cold_path();
            let Some(register) = to.plain() else { return false };
            to = register;
        }
        self.state.set(to, value);
        true
    }

    #[inline(always)]
    fn branch(&mut self, go: &Forward<u16>, is_taken: bool) -> Flow<'a> {
        if is_taken { Flow::Jump(*go) } else { Flow::Next }
    }
}
