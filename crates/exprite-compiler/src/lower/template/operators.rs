//! The operators of JSON-e templates.

use crate::ir::{Kind, Node};
use crate::lower::{Lowered, Lowering};
use crate::probes::Purpose;
use exprite_parser::Form;
use exprite_value::jsone::template::{check_name, is_variable_name};
use exprite_value::jsone::{Loop, NOW};
use exprite_value::{Class, Dialect, Fault, Object, Primitive, Value};
use exprite_vm::{Binding, Failure, Register, Segment, Span};

#[derive(Clone, Copy)]
pub(super) struct Operator {
    pub name: &'static str,
    pub behaviour: Behaviour,
    /// The other keys that it may have.
    properties: &'static [&'static str],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Behaviour {
    Eval,
    If,
    Let,
    Match,
    Switch,
    FromNow,
    /// Renders its value and applies a primitive.
    Transform(Primitive),
    /// Has a key such as `each(x, i)`: its word, and the fewest and most variables.
    Repeat(Loop, &'static str, usize, usize),
}

const OPERATORS: [(&str, Behaviour, &[&str]); 16] = [
    ("$eval", Behaviour::Eval, &[]),
    ("$if", Behaviour::If, &["then", "else"]),
    ("$let", Behaviour::Let, &["in"]),
    ("$match", Behaviour::Match, &[]),
    ("$switch", Behaviour::Switch, &[]),
    ("$fromNow", Behaviour::FromNow, &["from"]),
    ("$flatten", Behaviour::Transform(Primitive::Flatten), &[]),
    ("$flattenDeep", Behaviour::Transform(Primitive::FlattenDeep), &[]),
    ("$merge", Behaviour::Transform(Primitive::Merge), &[]),
    ("$mergeDeep", Behaviour::Transform(Primitive::MergeDeep), &[]),
    ("$reverse", Behaviour::Transform(Primitive::Reverse), &[]),
    ("$json", Behaviour::Transform(Primitive::Json), &[]),
    ("$map", Behaviour::Repeat(Loop::Map, "each", 1, 2), &[]),
    ("$reduce", Behaviour::Repeat(Loop::Reduce, "each", 2, 3), &["initial"]),
    ("$find", Behaviour::Repeat(Loop::Find, "each", 1, 2), &[]),
    ("$sort", Behaviour::Repeat(Loop::Sort, "by", 1, 1), &[]),
];

impl Operator {
    pub fn named(key: &str) -> Option<Self> {
        let &(name, behaviour, properties) = OPERATORS.iter().find(|(name, ..)| *name == key)?;
        Some(Self { name, behaviour, properties })
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        OPERATORS.iter().map(|(name, ..)| *name)
    }

    /// The variables that `key` declares, if it is this operator's `each(...)` or `by(...)`.
    pub(super) fn variables(self, key: &str) -> Option<Vec<&str>> {
        let Behaviour::Repeat(_, word, fewest, most) = self.behaviour else { return None };
        let list = key.strip_prefix(word)?.strip_prefix('(')?.strip_suffix(')')?;
        let names: Vec<_> = list.splitn(most + 1, ',').map(str::trim_start).collect();
        let well_formed = !list.starts_with(char::is_whitespace)
            && (fewest..=most).contains(&names.len())
            && names.iter().all(|name| is_variable_name(name));
        well_formed.then_some(names)
    }

    /// The keys that it takes, for a message.
    fn usage(self) -> String {
        let repeat = match self.behaviour {
            Behaviour::Repeat(Loop::Sort, ..) => Some("by(x)"),
            Behaviour::Repeat(Loop::Reduce, ..) => Some("each(acc, x)"),
            Behaviour::Repeat(..) => Some("each(x)"),
            _ => None,
        };
        let keys: Vec<_> =
            repeat.iter().chain(self.properties).map(|key| format!("`{key}`")).collect();
        if keys.is_empty() { "no other key".to_owned() } else { keys.join(" and ") }
    }
}

/// One use of an operator.
#[derive(Clone, Copy)]
pub(super) struct Usage<'p> {
    pub operator: Operator,
    pub object: Object<'p>,
    /// What stands under the operator's own key.
    pub value: Value<'p>,
}

impl<'s, 'p> Lowering<'s, 'p> {
    pub(super) fn operator(&mut self, operator: Operator, object: Object<'p>) -> Lowered<'s, 'p> {
        let usage =
            Usage { operator, object, value: object.get(operator.name).unwrap_or_default() };
        let stray = self.stray_keys(usage)?;
        // Lowered even beside a stray key, so that its own problems are found too.
        let node = self.scoped(|this| match operator.behaviour {
            Behaviour::Eval => this.operator_expression(usage),
            Behaviour::If => this.if_operator(usage),
            Behaviour::Let => this.let_operator(usage),
            Behaviour::Match | Behaviour::Switch => this.cases_operator(usage),
            Behaviour::FromNow => this.now_operator(usage),
            Behaviour::Transform(primitive) => this.transform(usage, primitive),
            Behaviour::Repeat(kind, ..) => this.repeat_operator(usage, kind),
        })?;
        Ok(stray.unwrap_or(node))
    }

    /// Reports each key that the operator does not take, and gives the first as a failing node.
    fn stray_keys(&mut self, usage: Usage<'p>) -> Result<Option<Node<'s, 'p>>, Box<Failure>> {
        let Usage { operator, object, .. } = usage;
        let mut first = None;
        let mut has_variables = false;
        for (key, value) in object.iter() {
            let declares = !has_variables && operator.variables(key).is_some();
            has_variables |= declares;
            if declares || key == operator.name || operator.properties.contains(&key) {
                continue;
            }
            let name = operator.name;
            let message = match Operator::named(key) {
                Some(_) => format!("`{name}` and `{key}` cannot share an object"),
                None => format!("`{name}` takes {}, but has `{key}`", operator.usage()),
            };
            let node =
                self.at_key(key, |this| this.problem(Class::Template, &message, this.here()));
            first.get_or_insert(node);
            self.template_at(Some(Segment::Key(key)), value)?;
        }
        Ok(first)
    }

    /// Runs `lower` at the operator's own key.
    pub(super) fn at_operator<T>(
        &mut self,
        usage: Usage<'p>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.at(Some(Segment::Key(usage.operator.name)), usage.value.as_str(), lower)
    }

    /// Runs `lower` where the operator's other keys stand.
    pub(super) fn beside_operator<T>(
        &mut self,
        usage: Usage<'p>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.at(Some(Segment::Operator(usage.operator.name)), None, lower)
    }

    /// The operator's value, rendered.
    pub(super) fn subject(&mut self, usage: Usage<'p>) -> Lowered<'s, 'p> {
        self.template_at(Some(Segment::Key(usage.operator.name)), usage.value)
    }

    /// One of the operator's other keys, rendered; absent if it is not there.
    pub(super) fn property(&mut self, usage: Usage<'p>, key: &'p str) -> Lowered<'s, 'p> {
        let Some(value) = usage.object.get(key) else { return Ok(self.absent()) };
        self.beside_operator(usage, |this| this.template_at(Some(Segment::Key(key)), value))
    }

    pub(super) fn malformed(&mut self, fault: &Fault) -> Node<'s, 'p> {
        self.problem(Class::Template, &fault.message(None, &[]), self.here())
    }

    pub(super) fn lacks(&mut self, usage: Usage<'p>) -> Node<'s, 'p> {
        let message = format!("`{}` needs {}", usage.operator.name, usage.operator.usage());
        self.at_operator(usage, |this| this.problem(Class::Template, &message, this.here()))
    }

    /// The bare expression that stands at the current place.
    pub(super) fn bare_expression(
        &mut self,
        usage: Usage<'p>,
        value: Value<'p>,
    ) -> Lowered<'s, 'p> {
        match value.as_str() {
            Some(text) => self.string(text, Form::Expression),
            _ => Ok(self.malformed(&Fault::template(
                usage.operator.name,
                "an expression in a string",
                value,
            ))),
        }
    }

    fn operator_expression(&mut self, usage: Usage<'p>) -> Lowered<'s, 'p> {
        self.at_operator(usage, |this| this.bare_expression(usage, usage.value))
    }

    pub(super) fn transform(&mut self, usage: Usage<'p>, primitive: Primitive) -> Lowered<'s, 'p> {
        let subject = self.subject(usage)?;
        Ok(self.at_operator(usage, |this| this.checked(primitive, &[subject])))
    }

    /// `primitive` of `operands`; an analysis also reports if constant operands are sure to fail.
    fn checked(&mut self, primitive: Primitive, operands: &[Node<'s, 'p>]) -> Node<'s, 'p> {
        let constants: Option<Vec<_>> = operands.iter().map(|node| node.as_constant()).collect();
        if let Some(values) = constants.filter(|_| self.uses.is_some())
            && let Err(fault) = primitive.apply(self.runtime, &values)
            && fault.class() == Class::Template
        {
            return self.malformed(&fault);
        }
        self.primitive(primitive, operands)
    }

    fn if_operator(&mut self, usage: Usage<'p>) -> Lowered<'s, 'p> {
        let has = |key| usage.object.get(key).is_some();
        let purpose = Purpose::If { has_then: has("then"), has_else: has("else") };
        let condition = self.for_purpose(purpose, |this| this.operator_expression(usage))?;
        let arm = (condition, self.property(usage, "then")?);
        let otherwise = self.property(usage, "else")?;
        Ok(self.conditional(&[arm], otherwise, Span::default()))
    }

    fn now_operator(&mut self, usage: Usage<'p>) -> Lowered<'s, 'p> {
        let offset = self.subject(usage)?;
        let from = match usage.object.get("from") {
            // Unlike in a condition, an empty array or object is not false here.
            Some(from) if !from.is_plain() || Dialect::JsonE.is_truthy(from) => {
                self.property(usage, "from")?
            }
            _ => self.at_operator(usage, |this| this.used_name(NOW, this.here(), &[])),
        };
        Ok(self.at_operator(usage, |this| {
            if this.uses.is_some() {
                // Any valid time will do to find out whether a constant offset is well formed.
                let some_time = this.constant(Value::string("2000-01-01"), Span::default());
                let trial = this.checked(Primitive::FromNow, &[offset, some_time]);
                if matches!(trial.kind, Kind::Fail(..)) {
                    return trial;
                }
            }
            this.primitive(Primitive::FromNow, &[offset, from])
        }))
    }

    fn let_operator(&mut self, usage: Usage<'p>) -> Lowered<'s, 'p> {
        let mut registers = Vec::new();
        let mut failure = None;
        match usage.value.as_object() {
            None => {
                let fault = Fault::template("$let", "an object", usage.value);
                failure = Some(self.at_operator(usage, |this| this.malformed(&fault)));
            }
            Some(names) if names.iter().any(|(key, _)| key.contains('$')) => {
                let register = self.take_registers(1);
                registers.push((register, self.transform(usage, Primitive::Bindings)?));
                self.bind_computed(register);
            }
            Some(names) => {
                failure = self.at_operator(usage, |this| this.bind_all(names, &mut registers))?;
            }
        }
        let body = match usage.object.get("in") {
            Some(_) => self.property(usage, "in")?,
            None => self.lacks(usage),
        };
        Ok(self.binding(&registers, failure.unwrap_or(body)))
    }

    /// Binds the names of a `$let`, which do not see each other. Gives a failing node for a bad one.
    fn bind_all(
        &mut self,
        names: Object<'p>,
        registers: &mut Vec<(Register, Node<'s, 'p>)>,
    ) -> Result<Option<Node<'s, 'p>>, Box<Failure>> {
        let mut failure = None;
        let bindings = self.each(names.iter(), |this, (name, template)| {
            if let Err(fault) = check_name("$let", name) {
                failure.get_or_insert(this.at_key(name, |this| this.malformed(&fault)));
            }
            let register = this.take_registers(1);
            Ok((name, register, this.template_at(Some(Segment::Key(name)), template)?))
        })?;
        for (name, register, value) in bindings {
            let binding = value.as_constant().map_or_else(
                || {
                    registers.push((register, value));
                    Binding::Register(register)
                },
                Binding::Constant,
            );
            self.bind(name, binding, value.guarantee);
        }
        Ok(failure)
    }
}
