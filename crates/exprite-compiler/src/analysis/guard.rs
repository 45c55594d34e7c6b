//! What must hold of the variables for a program to be truthy, taken from its tree of operations.

use crate::ir::{Action, Conditional, Kind, Node};
use exprite_value::apl::Coercion;
use exprite_value::extras::{Network, required_literals};
use exprite_value::{Dialect, Operation, Outcome, Primitive, Runtime, Value, View};
use exprite_vm::{Keep, Path, Step};

/// The most operations between a path and what is tested.
const MOST_DERIVATIONS: usize = 3;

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
    /// What is done to the path's value first, in order.
    pub derivations: Vec<Derivation<'p>>,
    /// What is asked of the result.
    pub question: Question<'p>,
}

/// A pure operation whose other operands are constants, as in `lowercase(a)`, `a[0:4]` or `get(a, 'b', 0)`.
pub struct Derivation<'p> {
    /// The operation.
    pub operation: Operation,
    /// The operands after the first.
    pub constants: Vec<Value<'p>>,
}

/// What a [`Test`] asks.
pub enum Question<'p> {
    /// Whether the value is one of a set of scalars.
    Scalar(ScalarQuestion<'p>),
    /// Whether the value has this part.
    Has(Part<'p>),
}

/// What a value may have.
pub enum Part<'p> {
    /// An item of an array, a key of an object, or text within a string.
    Member(Value<'p>),
    /// The start of a string.
    Prefix(&'p str),
    /// The end of a string.
    Suffix(&'p str),
    /// A network around an address.
    Network(Network),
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

    /// Whether `value` passes, if a comparison of plain values can tell.
    fn answer_for(&self, value: Value<'_>) -> Option<bool> {
        let Operation::Compare(condition) = self.operation else { return None };
        let (a, b) =
            if self.is_constant_first { (self.constant, value) } else { (value, self.constant) };
        Some(condition.fast(a, b)? == self.wanted)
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
            Kind::Variable(_) | Kind::Path(_) => Self::of_truth(node, wanted, dialect),
            Kind::Logic(keep @ (Keep::Truthy | Keep::Falsy), operands) => {
                let guards = operands.iter().map(|node| Self::of(node, wanted, dialect)).collect();
                let is_one_enough = matches!(keep, Keep::Truthy) == wanted;
                if is_one_enough { Self::Any(guards) } else { Self::All(guards) }
            }
            Kind::Conditional(conditional) => Self::of_conditional(conditional, wanted, dialect),
            Kind::Apply(Action::Operation(operation), operands) => {
                Self::of_operation(node, operation, operands, wanted, dialect)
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

    fn of_truth(node: Node<'_, 'p>, wanted: bool, dialect: Dialect) -> Self {
        let operation = Operation::Primitive(Primitive::Truth);
        let truth =
            ScalarQuestion { operation, constant: Value::NULL, is_constant_first: false, wanted };
        Self::test(node, Question::Scalar(truth), dialect)
    }

    fn of_operation(
        node: Node<'_, 'p>,
        operation: Operation,
        operands: &[Node<'_, 'p>],
        wanted: bool,
        dialect: Dialect,
    ) -> Self {
        use Primitive::{Coerce, Has, In, InSet, Not, Truth};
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
                Self::of_comparison(subject, scalar, dialect)
            }
            (Operation::Primitive(Has), &[root, ref keys @ ..]) if wanted => {
                let keys: Option<Vec<_>> = keys.iter().map(|key| key.as_constant()).collect();
                Self::of_keys(root, &keys.unwrap_or_default(), dialect)
            }
            (Operation::Builtin(function), &[subject, argument]) if wanted => {
                let parts = argument.as_constant().and_then(|constant| {
                    Self::of_parts(function.builtin().name, subject, constant, dialect)
                });
                parts.unwrap_or_else(|| Self::of_truth(node, wanted, dialect))
            }
            _ => Self::of_truth(node, wanted, dialect),
        }
    }

    /// What must hold for the `function` of this name to be true of `subject` and a `constant`.
    fn of_parts(
        function: &str,
        subject: Node<'_, 'p>,
        constant: Value<'p>,
        dialect: Dialect,
    ) -> Option<Self> {
        let has = |part| Self::test(subject, Question::Has(part), dialect);
        // A prepared argument has its text as its name.
        let prepared = if let View::Function(prepared) = constant.view() {
            Some(prepared.name())
        } else {
            None
        };
        Some(match function {
            "startsWith" => has(Part::Prefix(constant.as_str()?)),
            "endsWith" => has(Part::Suffix(constant.as_str()?)),
            "inCidr" => has(Part::Network(Network::of_cidr(prepared.or(constant.as_str())?)?)),
            "String.includes" => Self::All(vec![
                has(Part::Member(Value::string(
                    constant.as_str().filter(|text| !text.is_empty())?,
                ))),
                Self::Unknown,
            ]),
            "matches" | "capture" => {
                let one_of = |texts: &'p Vec<Box<str>>| {
                    Self::Any(
                        texts.iter().map(|text| has(Part::Member(Value::string(text)))).collect(),
                    )
                };
                Self::All(
                    required_literals(constant).iter().map(one_of).chain([Self::Unknown]).collect(),
                )
            }
            _ => return None,
        })
    }

    fn of_comparison(subject: Node<'_, 'p>, asked: ScalarQuestion<'p>, dialect: Dialect) -> Self {
        // Some calls give one value for all that lack a part. If that fails the test, the part is needed.
        let fails = |value: Value<'_>| asked.answer_for(value) == Some(false);
        let needed_part = match subject.as_operation() {
            Some((Operation::Builtin(function), &[inner, part, ref rest @ ..])) => {
                let default = rest.first().and_then(|default| default.as_constant());
                match (function.builtin().name, part.as_constant()) {
                    ("indexOf" | "String.indexOf", Some(text))
                        if fails(Value::number(-1.0))
                            && text.as_str().is_some_and(|text| !text.is_empty()) =>
                    {
                        let part = Self::test(inner, Question::Has(Part::Member(text)), dialect);
                        return Self::All(vec![part, Self::Unknown]);
                    }
                    ("get", Some(key)) if default.is_some_and(fails) => {
                        let keys =
                            key.as_array().map_or_else(|| vec![key], |keys| keys.iter().collect());
                        Some(Self::of_keys(inner, &keys, dialect))
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        let test =
            question(asked).map_or(Self::Unknown, |asked| Self::test(subject, asked, dialect));
        match needed_part {
            Some(part) => Self::All(vec![test, part]),
            None => test,
        }
    }

    /// What must hold for `keys` to lead anywhere from `subject`: the object before the last has that one.
    fn of_keys(subject: Node<'_, 'p>, keys: &[Value<'p>], dialect: Dialect) -> Self {
        let names: Option<Vec<_>> = keys.iter().map(|key| key.as_str()).collect();
        let Some((last, before)) = names.as_deref().and_then(<[_]>::split_last) else {
            return Self::Unknown;
        };
        match Self::test(subject, Question::Has(Part::Member(Value::string(last))), dialect) {
            Self::Test(mut test)
                if test.derivations.is_empty()
                    && test.steps.len() + before.len() <= Path::MOST_STEPS =>
            {
                test.steps.extend(before.iter().map(|&name| Step::Member(name)));
                Self::All(vec![Self::Test(test), Self::Unknown])
            }
            _ => Self::Unknown,
        }
    }

    fn test(mut subject: Node<'_, 'p>, question: Question<'p>, dialect: Dialect) -> Self {
        let mut derivations = Vec::new();
        while let Some((operation, &[inner, ref others @ ..])) = subject.as_operation() {
            let scalar =
                |node: &Node<'_, 'p>| node.as_constant().filter(|constant| constant.is_plain());
            let constants = others.iter().map(scalar).collect::<Option<_>>();
            let Some(constants) = constants.filter(|_| derivations.len() < MOST_DERIVATIONS) else {
                return Self::Unknown;
            };
            derivations.insert(0, Derivation { operation, constants });
            subject = inner;
        }
        // Reading `now` would ask the clock even where no rule gets to it.
        let reads_clock = derivations
            .iter()
            .any(|step| step.operation == Operation::Primitive(Primitive::FromNow));
        let read = subject
            .as_read()
            .filter(|(variable, _)| *variable != dialect.ambient_name() && !reads_clock);
        read.map_or(Self::Unknown, |(variable, steps)| {
            let steps = steps.iter().map(|&(step, _)| step).collect();
            Self::Test(Test { variable, steps, derivations, question })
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
            return asked.wanted.then_some(Question::Has(Part::Member(asked.constant)));
        }
        Operation::Primitive(Primitive::In) => asked.constant.as_array().is_some(),
        _ => !asked.is_constant_first,
    };
    is_scalar.then_some(Question::Scalar(asked))
}
