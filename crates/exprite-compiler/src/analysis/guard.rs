//! What must hold of the variables for a program to be truthy, taken from its tree of operations.

use crate::ir::{Action, Conditional, Kind, Node};
use exprite_value::apl::Coercion;
use exprite_value::{Dialect, Operation, Outcome, Primitive, Runtime, Value};
use exprite_vm::{Keep, Step};

/// A condition that every truthy run of a program meets. A run that meets it may still be falsy.
///
/// If no part of it is `Unknown`, the program does nothing but make its tests.
pub enum Guard<'p> {
    /// The test passes.
    Test(Test<'p>),
    /// All of these hold.
    All(Vec<Guard<'p>>),
    /// One of these holds.
    Any(Vec<Guard<'p>>),
    /// Only a run can tell.
    Unknown,
}

/// A test of one path against constants.
pub struct Test<'p> {
    /// The variable that the path starts from.
    pub variable: &'p str,
    /// The rest of the path.
    pub steps: Vec<Step<&'p str>>,
    /// What is asked of the path's value.
    pub question: Question<'p>,
}

/// What a [`Test`] asks.
pub enum Question<'p> {
    /// Whether the value is one of a set of scalars.
    Scalar(ScalarQuestion<'p>),
    /// Whether this constant is `in` the value.
    Contains(Value<'p>),
}

/// A question whose answer can change only at its [`landmarks`](Self::landmarks): it is the same for
/// all numbers between two of them, and for all strings that are not among them.
pub struct ScalarQuestion<'p> {
    operation: Operation,
    constant: Value<'p>,
    is_constant_first: bool,
    /// The truth that the operation must give.
    wanted: bool,
}

impl<'p> ScalarQuestion<'p> {
    /// The constants that it compares with, unless there are more than `most`.
    pub fn landmarks(&self, most: usize) -> Option<Vec<Value<'p>>> {
        let landmarks: Vec<_> = match (self.operation, self.constant.as_object()) {
            (Operation::Compare(_), _) => vec![self.constant],
            (Operation::Primitive(Primitive::Truth), _) => {
                vec![Value::number(0.0), Value::string("")]
            }
            (_, Some(set)) => {
                set.iter().take(most + 1).map(|(key, _)| Value::string(key)).collect()
            }
            _ => self.constant.as_array()?.iter().take(most + 1).collect(),
        };
        (landmarks.len() <= most).then_some(landmarks)
    }

    /// Whether `value` passes, by the same code that a run would call.
    pub fn passes(&self, value: Value<'p>, runtime: &mut Runtime<'p>) -> Outcome<bool> {
        let operands =
            if self.is_constant_first { [self.constant, value] } else { [value, self.constant] };
        let result = self.operation.apply(runtime, &operands)?;
        Ok(runtime.settings.dialect.is_truthy(result) == self.wanted)
    }
}

impl<'p> Guard<'p> {
    /// What must hold for `node` to give a value whose truth is `wanted`.
    pub(crate) fn of(node: Node<'_, 'p>, wanted: bool, dialect: Dialect) -> Self {
        match node.kind {
            Kind::Constant(value) if dialect.is_truthy(value.or_null()) == wanted => {
                Self::All(Vec::new())
            }
            Kind::Constant(_) => Self::Any(Vec::new()),
            Kind::Variable(_) | Kind::Path(_) => {
                let truth = ScalarQuestion {
                    operation: Operation::Primitive(Primitive::Truth),
                    constant: Value::NULL,
                    is_constant_first: false,
                    wanted,
                };
                Self::test(node, Question::Scalar(truth), dialect)
            }
            Kind::Logic(keep @ (Keep::Truthy | Keep::Falsy), operands) => {
                let guards = operands.iter().map(|node| Self::of(node, wanted, dialect)).collect();
                let is_one_enough = matches!(keep, Keep::Truthy) == wanted;
                if is_one_enough { Self::Any(guards) } else { Self::All(guards) }
            }
            Kind::Conditional(conditional) => Self::of_conditional(conditional, wanted, dialect),
            Kind::Apply(Action::Operation(operation), operands) => {
                Self::of_operation(operation, operands, wanted, dialect)
            }
            // Only a string that is truthy itself can name a resource.
            Kind::Apply(Action::Resource, &[name]) if wanted => {
                Self::All(vec![Self::of(name, true, dialect), Self::Unknown])
            }
            _ => Self::Unknown,
        }
    }

    fn of_conditional(conditional: &Conditional<'_, 'p>, wanted: bool, dialect: Dialect) -> Self {
        let arms = conditional.arms.iter().map(|(condition, value)| {
            Self::All(vec![Self::of(condition, true, dialect), Self::of(value, wanted, dialect)])
        });
        let otherwise = Self::of(conditional.otherwise, wanted, dialect);
        Self::All(vec![Self::Any(arms.chain([otherwise]).collect()), Self::Unknown])
    }

    fn of_operation(
        operation: Operation,
        operands: &[Node<'_, 'p>],
        wanted: bool,
        dialect: Dialect,
    ) -> Self {
        use Primitive::{Coerce, In, InSet, Not, Truth};
        match (operation, operands) {
            (Operation::Primitive(Not), &[operand]) => Self::of(operand, !wanted, dialect),
            (Operation::Primitive(Truth | Coerce(Coercion::Boolean)), &[operand]) => {
                Self::of(operand, wanted, dialect)
            }
            (Operation::Compare(_) | Operation::Primitive(In | InSet), &[left, right]) => {
                let (subject, constant, is_constant_first) =
                    match (left.as_constant(), right.as_constant()) {
                        (None, Some(constant)) => (left, constant, false),
                        (Some(constant), None) => (right, constant, true),
                        _ => return Self::Unknown,
                    };
                let scalar = ScalarQuestion { operation, constant, is_constant_first, wanted };
                question(scalar).map_or(Self::Unknown, |asked| Self::test(subject, asked, dialect))
            }
            _ => Self::Unknown,
        }
    }

    fn test(subject: Node<'_, 'p>, question: Question<'p>, dialect: Dialect) -> Self {
        // Reading `now` would ask the clock even where no rule gets to it.
        let read = subject.as_read().filter(|(variable, _)| *variable != dialect.ambient_name());
        read.map_or(Self::Unknown, |(variable, steps)| {
            let steps = steps.iter().map(|&(step, _)| step).collect();
            Self::Test(Test { variable, steps, question })
        })
    }
}

/// What a comparison or an `in` asks, if it is one of the questions that a test can be.
fn question(asked: ScalarQuestion<'_>) -> Option<Question<'_>> {
    let is_scalar = match asked.operation {
        Operation::Compare(condition) => {
            condition.is_equality() || asked.constant.as_number().is_some()
        }
        Operation::Primitive(Primitive::In) if asked.is_constant_first => {
            return asked.wanted.then_some(Question::Contains(asked.constant));
        }
        Operation::Primitive(Primitive::In) => asked.constant.as_array().is_some(),
        _ => !asked.is_constant_first,
    };
    is_scalar.then_some(Question::Scalar(asked))
}
