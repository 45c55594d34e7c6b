//! The operations that are a few processor instructions. Each must give what its fast path in
//! `exprite-value` gives, or else a number that is not finite.

use crate::translate::{Obstacle, Term, Translator};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self, InstBuilder};
use exprite_value::{
    Arithmetic, Builtin, Comparison, FastPath, Operation, Primitive, includes, same_text,
};

/// The most members of a set that are compared in turn.
const SMALL_SET: usize = 12;
/// Whole numbers of up to twice this are exact.
const SMALL: f64 = (1_u64 << 51) as f64;

impl<'p> Translator<'_, 'p> {
    pub fn operation(
        &mut self,
        operation: Operation,
        inputs: &[Term<'p>],
    ) -> Result<Term<'p>, Obstacle> {
        let number =
            |term: &Term<'_>| if let Term::Number(number) = term { Some(*number) } else { None };
        let numbers: Option<Vec<_>> = inputs.iter().map(number).collect();
        let on_numbers = numbers.and_then(|numbers| self.on_numbers(operation, &numbers));
        self.unchecked.extend(on_numbers);
        let direct = on_numbers
            .map(Term::Number)
            .or_else(|| self.test(operation, inputs).map(Term::Boolean));
        match (direct, operation, inputs) {
            (Some(term), ..) => Ok(term),
            (_, Operation::Builtin(function), &[Term::String(address, length, _)])
                if matches!(function.builtin().fast_path(1), Some(FastPath::Length { .. })) =>
            {
                Ok(Term::Number(self.count_characters(address, length)))
            }
            _ => self.apply(operation, inputs),
        }
    }

    fn on_numbers(&mut self, operation: Operation, numbers: &[ir::Value]) -> Option<ir::Value> {
        let ins = self.builder.ins();
        // The result, and the operands that cannot be NaN or infinite if it is finite.
        let (result, implied): (_, &[_]) = match (operation, numbers) {
            (Operation::Arithmetic(Arithmetic::Add), &[a, b]) => (ins.fadd(a, b), numbers),
            (Operation::Arithmetic(Arithmetic::Subtract), &[a, b]) => (ins.fsub(a, b), numbers),
            (Operation::Arithmetic(Arithmetic::Multiply), &[a, b]) => (ins.fmul(a, b), numbers),
            (Operation::Arithmetic(Arithmetic::Divide), &[a, b]) => (ins.fdiv(a, b), &numbers[..1]),
            (Operation::Arithmetic(Arithmetic::Remainder), &[a, b]) => (self.remainder(a, b), &[]),
            (Operation::Arithmetic(op), &[a, b]) => (self.call_arithmetic(op, a, b), &[]),
            (Operation::Primitive(Primitive::Negate), &[a]) => (ins.fneg(a), numbers),
            (Operation::Primitive(Primitive::Plus), &[a]) => (a, numbers),
            (Operation::Builtin(function), _) => {
                return self.function_of_numbers(function.builtin(), numbers);
            }
            _ => return None,
        };
        self.unchecked.retain(|number| !implied.contains(number));
        Some(result)
    }

    /// `a % b`. While `a` is small and `b` is whole, every step here is exact. Other numbers take a call.
    fn remainder(&mut self, a: ir::Value, b: ir::Value) -> ir::Value {
        let (other, done) = (self.builder.create_block(), self.builder.create_block());
        let result = self.builder.append_block_param(done, F64);
        let (zero, small) = (self.number(0.0), self.number(SMALL));
        let (dividend, whole_b) = (self.builder.ins().fabs(a), self.builder.ins().trunc(b));
        let quotient = self.builder.ins().fdiv(dividend, b);
        let whole = self.builder.ins().trunc(quotient);
        let multiple = self.builder.ins().fmul(whole, b);
        // This is negative if the quotient was rounded up to a whole number, and NaN if `b` is 0 or infinite.
        let excess = self.builder.ins().fsub(dividend, multiple);
        for (condition, x, y) in [
            (FloatCC::GreaterThan, small, dividend),
            (FloatCC::Equal, whole_b, b),
            (FloatCC::GreaterThanOrEqual, excess, zero),
        ] {
            let (holds, next) =
                (self.builder.ins().fcmp(condition, x, y), self.builder.create_block());
            self.builder.ins().brif(holds, next, &[], other, &[]);
            self.builder.switch_to_block(next);
        }
        let signed = self.builder.ins().fcopysign(excess, a);
        self.builder.ins().jump(done, &[signed.into()]);
        self.builder.set_cold_block(other);
        self.builder.switch_to_block(other);
        let called = self.call_arithmetic(Arithmetic::Remainder, a, b);
        self.builder.ins().jump(done, &[called.into()]);
        self.builder.switch_to_block(done);
        result
    }

    fn function_of_numbers(
        &mut self,
        function: &'static Builtin,
        numbers: &[ir::Value],
    ) -> Option<ir::Value> {
        let fast_path = function.fast_path(numbers.len())?;
        let ins = self.builder.ins();
        let result = match (function.name, fast_path, numbers) {
            ("abs" | "Math.abs", _, &[a]) => ins.fabs(a),
            ("sqrt" | "Math.sqrt", _, &[a]) => ins.sqrt(a),
            ("floor" | "Math.floor", _, &[a]) => ins.floor(a),
            ("ceil" | "Math.ceil", _, &[a]) => ins.ceil(a),
            ("Math.trunc", _, &[a]) => ins.trunc(a),
            ("round" | "Math.round", _, &[a]) => {
                // A whole half would also carry the largest number below a half up to 1.
                let half = self.number(0.5_f64.next_down());
                let half = self.builder.ins().fcopysign(half, a);
                let moved = self.builder.ins().fadd(a, half);
                self.builder.ins().trunc(moved)
            }
            ("Math.clamp", _, &[low, x, high]) => {
                let at_most = self.if_less([high, x], high, x);
                return Some(self.if_less([low, at_most], at_most, low));
            }
            (_, FastPath::Numbers(function), &[a]) => {
                return Some(self.call_number_function(function, a, a));
            }
            (name, FastPath::Numbers(function), &[first, ref rest @ ..]) => {
                return Some(rest.iter().fold(first, |best, &x| match name {
                    "min" => self.builder.ins().fmin(best, x),
                    "max" => self.builder.ins().fmax(best, x),
                    "Math.min" | "Math.max" => {
                        // A NaN wins there, which this comparison would lose.
                        self.unchecked.extend((!self.unchecked.contains(&x)).then_some(x));
                        self.if_less(
                            if name == "Math.min" { [x, best] } else { [best, x] },
                            x,
                            best,
                        )
                    }
                    _ => self.call_number_function(function, best, x),
                }));
            }
            _ => return None,
        };
        self.unchecked.retain(|number| !numbers.contains(number));
        Some(result)
    }

    fn if_less(
        &mut self,
        [a, b]: [ir::Value; 2],
        then: ir::Value,
        otherwise: ir::Value,
    ) -> ir::Value {
        let is_less = self.builder.ins().fcmp(FloatCC::LessThan, a, b);
        self.builder.ins().select(is_less, then, otherwise)
    }

    /// The operations that give a boolean.
    fn test(&mut self, operation: Operation, inputs: &[Term<'p>]) -> Option<ir::Value> {
        use Primitive::{Coerce, In, InSet, Not, Truth};
        match (operation, inputs) {
            (Operation::Compare(op), &[Term::Number(a), Term::Number(b)]) => {
                // Cranelift cannot test for "unordered or less" and its like on aarch64.
                let (comparison, is_negated) = op.parts();
                let holds = self.builder.ins().fcmp(float_condition(comparison), a, b);
                Some(self.negated_unless(!is_negated, holds))
            }
            (Operation::Compare(op), &[a, b]) if op.is_equality() => {
                let same = self.sameness(a, b)?;
                Some(self.negated_unless(op.on_sameness(true), same))
            }
            (
                Operation::Compare(op),
                &[Term::String(a, a_length, _), Term::String(b, b_length, _)],
            ) => Some(self.compare_texts(op, [a, a_length, b, b_length])),
            (Operation::Primitive(Truth | Coerce(exprite_value::apl::Coercion::Boolean)), &[a]) => {
                self.truth(a, true)
            }
            (Operation::Primitive(Not), &[a]) => self.truth(a, false),
            (
                Operation::Primitive(In),
                &[Term::String(a, a_length, _), Term::String(b, b_length, _)],
            ) => Some(self.call_text_test(includes, [b, b_length, a, a_length])),
            (
                Operation::Primitive(InSet),
                &[Term::String(address, length, _), Term::Other(set)],
            ) => {
                let keys = set.as_object().filter(|keys| keys.len() <= SMALL_SET)?;
                self.is_among(address, length, &Vec::from_iter(keys.iter().map(|(key, _)| key)))
            }
            (Operation::Primitive(InSet), &[needle, Term::Other(set)]) => {
                let mut found = self.flag(false);
                for member in set.as_array().filter(|members| members.len() <= SMALL_SET)?.iter() {
                    let member = self.constant(member);
                    let same = self.sameness(needle, member)?;
                    found = self.builder.ins().bor(found, same);
                }
                Some(found)
            }
            (
                Operation::Builtin(function),
                &[Term::String(a, a_length, _), Term::String(b, b_length, constant)],
            ) => {
                let Some(FastPath::TextTest(test)) = function.builtin().fast_path(2) else {
                    return None;
                };
                let inline = constant
                    .and_then(|end| self.has_end(function.builtin().name, a, a_length, end));
                Some(
                    inline.unwrap_or_else(|| self.call_text_test(test, [a, a_length, b, b_length])),
                )
            }
            _ => None,
        }
    }

    /// Whether two plain values are the same.
    fn sameness(&mut self, a: Term<'p>, b: Term<'p>) -> Option<ir::Value> {
        Some(match (a, b) {
            (Term::Number(a), Term::Number(b)) => self.builder.ins().fcmp(FloatCC::Equal, a, b),
            (Term::Boolean(a), Term::Boolean(b)) => self.builder.ins().icmp(IntCC::Equal, a, b),
            (Term::String(a, a_length, known_a), Term::String(b, b_length, known_b)) => {
                let inline = known_b.and_then(|text| self.is_among(a, a_length, &[text]));
                let inline = inline.or_else(|| self.is_among(b, b_length, &[known_a?]));
                inline.unwrap_or_else(|| self.call_text_test(same_text, [a, a_length, b, b_length]))
            }
            (Term::Other(_), Term::Other(_)) => return None,
            (Term::Other(other), _) | (_, Term::Other(other)) if !other.is_null() => return None,
            _ => self.flag(false),
        })
    }

    fn truth(&mut self, term: Term<'p>, wanted: bool) -> Option<ir::Value> {
        let truth = match term {
            Term::Boolean(flag) => flag,
            Term::Number(number) => {
                let zero = self.builder.ins().f64const(0.0);
                self.builder.ins().fcmp(FloatCC::NotEqual, number, zero)
            }
            Term::String(_, length, _) => self.builder.ins().icmp_imm(IntCC::NotEqual, length, 0),
            Term::Other(_) => return None,
        };
        Some(self.negated_unless(wanted, truth))
    }

    fn negated_unless(&mut self, is_kept: bool, flag: ir::Value) -> ir::Value {
        if is_kept { flag } else { self.builder.ins().icmp_imm(IntCC::Equal, flag, 0) }
    }

    pub fn flag(&mut self, flag: bool) -> ir::Value {
        self.builder.ins().iconst(ir::types::I8, i64::from(flag))
    }
}

fn float_condition(comparison: Comparison) -> FloatCC {
    match comparison {
        Comparison::Equal => FloatCC::Equal,
        Comparison::NotEqual => FloatCC::NotEqual,
        Comparison::Less => FloatCC::LessThan,
        Comparison::LessEqual => FloatCC::LessThanOrEqual,
        Comparison::Greater => FloatCC::GreaterThan,
        Comparison::GreaterEqual => FloatCC::GreaterThanOrEqual,
    }
}
