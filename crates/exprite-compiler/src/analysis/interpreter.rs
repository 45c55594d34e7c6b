//! An abstract interpreter, which follows a sample's values through a source to find what cannot work.
//!
//! It applies the same operations as a run. Unlike a run, it calls no host function and carries on
//! after a fault. Both give an [unknown](mod@unknown) value, and where an unknown chooses between
//! branches, it takes each of them. A branch that the sample rules out is gone through too, but only
//! for typos.

use super::findings::Findings;
use super::sample::Sample;
use super::unknown::{self, any_unknown, is_unknown, unknown};
use crate::ir::{Action, Conditional, Guarantee, Kind, Node, Repetition};
use ahash::AHashSet;
use exprite_value::jsone::{Iteration, Loop};
use exprite_value::{
    Class, Dialect, Fault, Found, Key, NameUse, Operation, Outcome, Primitive, Runtime, Value,
    View, is_typo_of,
};
use exprite_vm::{Keep, Origin};

/// The work that one node counts as.
const NODE_COST: usize = 2;

pub(super) struct AbstractInterpreter<'r, 'p> {
    sample: Sample<'p>,
    runtime: &'r mut Runtime<'p>,
    findings: &'r mut Findings<'p>,
    loops: Vec<Iteration<'p>>,
    /// The text of each argument that has been given to a host function. Such a function may be a
    /// guard, as in `has(o, 'b') && o.b`, so in an uncertain branch these count as unknowns.
    given_to_host: AHashSet<&'p str>,
    /// Whether an unknown decides if a run would come to the current place.
    is_uncertain: bool,
    /// Whether no run on the sample would come to the current place.
    is_ruled_out: bool,
    /// The branches that have been gone through while ruled out. Once is enough.
    skimmed: AHashSet<*const ()>,
    /// The keys that the source has tested for, with `in` or `has`.
    tested_keys: AHashSet<&'p str>,
}

impl<'r, 's, 'p: 's> AbstractInterpreter<'r, 'p> {
    pub fn new(
        sample: Sample<'p>,
        runtime: &'r mut Runtime<'p>,
        findings: &'r mut Findings<'p>,
    ) -> Self {
        Self {
            sample,
            runtime,
            findings,
            loops: Vec::new(),
            given_to_host: AHashSet::new(),
            is_uncertain: false,
            is_ruled_out: false,
            skimmed: AHashSet::new(),
            tested_keys: AHashSet::new(),
        }
    }

    /// Interprets `tree`. Only a limit ends that early, and what was found by then stands.
    pub fn run(mut self, tree: Node<'s, 'p>) {
        _ = self.value(tree);
    }

    fn value(&mut self, node: Node<'s, 'p>) -> Outcome<Value<'p>> {
        self.value_of(node, false)
    }

    /// The value of `node`, which `is_tested` if only its truth or its being null counts.
    fn value_of(&mut self, node: Node<'s, 'p>, is_tested: bool) -> Outcome<Value<'p>> {
        let result = match node.kind {
            Kind::Constant(value) => Ok(value),
            Kind::Local(register) => Ok(self.sample.registers[register.index()]),
            Kind::Variable(name) => self.sample.at(None).read(self.runtime, name, NameUse::Value),
            Kind::Apply(..) => return self.applications(node, is_tested),
            Kind::Logic(keep, operands) => self.logic(keep, operands, node.guarantee, is_tested),
            Kind::Conditional(conditional) => self.conditional(conditional),
            Kind::Let(scope) => {
                for &(register, value) in scope.bindings {
                    self.sample.registers[register.index()] = self.value(value)?;
                }
                self.value(scope.body)
            }
            Kind::Loop(repetition) => self.repetition(repetition),
            // Only optimising makes paths, and lowering has reported what fails.
            Kind::Path(_) | Kind::Fail(..) => Ok(unknown()),
        };
        self.report_fault(node, result)
    }

    /// `outermost` and the run of applications down its first operands, innermost first.
    fn applications(&mut self, outermost: Node<'s, 'p>, is_tested: bool) -> Outcome<Value<'p>> {
        let inward = |&(node, is_tested): &(Node<'s, 'p>, bool)| {
            Some((node.inner_application()?, tests_operands(node, is_tested)))
        };
        let run: Vec<_> = std::iter::successors(Some((outermost, is_tested)), inward).collect();
        let mut first = None;
        for &(node, is_tested) in run.iter().rev() {
            let Kind::Apply(action, nodes) = node.kind else { continue };
            let are_tested = tests_operands(node, is_tested);
            let mut operands = Vec::from_iter(first);
            for operand in &nodes[operands.len()..] {
                operands.push(self.value_of(operand, are_tested)?);
            }
            self.look_for_suspicions(node, &operands)?;
            let result = match missing_field(action, &operands).filter(|_| !is_tested) {
                Some(fault) => Err(fault),
                None => self.apply(node, action, &operands),
            };
            first = Some(self.report_fault(node, result)?);
        }
        Ok(first.unwrap_or_default())
    }

    /// Goes through `branches`, which the sample rules out.
    fn skim(&mut self, branches: impl IntoIterator<Item = Node<'s, 'p>>) -> Outcome<()> {
        let was_ruled_out = std::mem::replace(&mut self.is_ruled_out, true);
        for branch in branches {
            if !self.skimmed.insert(std::ptr::from_ref(branch).cast()) {
                break;
            }
            self.value(branch)?;
        }
        self.is_ruled_out = was_ruled_out;
        Ok(())
    }

    /// Judges what `node` does with `operands` that does not fail on the sample, but may not be meant.
    fn look_for_suspicions(&mut self, node: Node<'s, 'p>, operands: &[Value<'p>]) -> Outcome<()> {
        use Primitive::{Has, In, Index, Member};
        let Some((operation, nodes)) = node.as_operation() else { return Ok(()) };
        let is_literal = |position: usize| nodes[position].as_constant().is_some();
        match (operation, operands) {
            (Operation::Primitive(In | Has), _) => {
                self.tested_keys.extend(nodes.iter().filter_map(|key| key.as_constant()?.as_str()));
            }
            (Operation::Primitive(access @ (Member | Index)), &[subject, key]) if is_literal(1) => {
                let Some((object, name)) = subject.as_object().zip(key.as_str()) else {
                    return Ok(());
                };
                if object.get(name).is_some() || self.tested_keys.contains(name) {
                    self.findings.clear(node);
                } else if access == Index || self.is_ruled_out {
                    self.runtime.spend(object.len())?;
                    if object.iter().any(|(known, _)| is_typo_of(name, known)) {
                        let fault = Dialect::JsonE.missing_member(subject, &Key::new(name)).err();
                        fault
                            .into_iter()
                            .for_each(|fault| self.findings.suspect(node, fault, access == Member));
                    }
                }
            }
            (Operation::Compare(op), &[a, b])
                if op.is_equality() && is_literal(0) != is_literal(1) =>
            {
                let is_typed = |value: Value<'_>| {
                    !value.is_null() && value.is_plain() || value.as_number().is_some()
                };
                if a.type_name() == b.type_name() {
                    self.findings.clear(node);
                } else if is_typed(a) && is_typed(b) && !self.is_ruled_out {
                    let (a, b) = (Found::from(a), Found::from(b));
                    let message = format!(
                        "this compares {a} with {b}, and values of two types are never equal"
                    );
                    self.findings.suspect(node, Fault::stated(Class::Evaluation, message), false);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn apply(
        &mut self,
        node: Node<'s, 'p>,
        action: Action,
        operands: &[Value<'p>],
    ) -> Outcome<Value<'p>> {
        let first = operands.first().copied().unwrap_or_default();
        match action {
            Action::Operation(operation) => unknown::apply(self.runtime, operation, operands),
            Action::Call => self.call(node, first, &operands[1..]),
            Action::Lookup(usage) => self.sample.at(node.origin).read(
                self.runtime,
                first.as_str().unwrap_or_default(),
                usage,
            ),
            Action::Resource => self.sample.constants.resolve(self.runtime, first),
            Action::Eval | Action::Report => Ok(unknown()),
        }
    }

    fn call(
        &mut self,
        node: Node<'s, 'p>,
        callee: Value<'p>,
        arguments: &[Value<'p>],
    ) -> Outcome<Value<'p>> {
        let is_opaque = match callee.view() {
            // APL's one impure function is `Math.random`.
            View::Builtin(builtin) => !builtin.is_pure() && builtin.name.contains('.'),
            _ => callee.is_function() || is_unknown(callee),
        };
        if is_opaque {
            for argument in node.subject_and_marked().1 {
                let text = self.findings.text_of(argument);
                self.runtime.scan(text.len())?;
                self.given_to_host.insert(text);
            }
        }
        if is_opaque || any_unknown(self.runtime, arguments.iter().copied())? {
            return Ok(unknown());
        }
        let scope = self.sample.at(node.origin);
        let result = self.runtime.call(callee, arguments, &scope);
        if scope.met_unknown.get() { Ok(unknown()) } else { result }
    }

    fn logic(
        &mut self,
        keep: Keep,
        operands: &[Node<'s, 'p>],
        guarantee: Guarantee,
        is_tested: bool,
    ) -> Outcome<Value<'p>> {
        let was_uncertain = self.is_uncertain;
        let mut met_unknown = false;
        let mut result = unknown();
        for (position, operand) in operands.iter().enumerate() {
            let is_last = position + 1 == operands.len();
            let value = self.value_of(operand, is_tested || !is_last)?;
            met_unknown |= is_unknown(value);
            self.is_uncertain |= met_unknown;
            let is_kept = !is_unknown(value) && keep.keeps(value, self.dialect());
            if is_kept && guarantee == Guarantee::Boolean && keep != Keep::NotNull {
                // Whichever operand ends the run, it gives this boolean.
                result = Value::bool(keep == Keep::Truthy);
            } else if (is_kept || is_last) && !met_unknown {
                result = value;
            }
            if is_kept {
                self.skim(operands[position + 1..].iter().copied())?;
                break;
            }
        }
        self.is_uncertain = was_uncertain;
        Ok(result)
    }

    fn conditional(&mut self, conditional: &Conditional<'s, 'p>) -> Outcome<Value<'p>> {
        let was_uncertain = self.is_uncertain;
        let mut met_unknown = false;
        let mut last = conditional.otherwise;
        for (position, &(condition, value)) in conditional.arms.iter().enumerate() {
            let condition = self.value_of(condition, true)?;
            if is_unknown(condition) {
                met_unknown = true;
                self.is_uncertain = true;
                self.value(value)?;
            } else if self.dialect().is_truthy(condition) {
                last = value;
                let later = conditional.arms[position + 1..]
                    .iter()
                    .flat_map(|&(condition, value)| [condition, value]);
                self.skim(later.chain([conditional.otherwise]))?;
                break;
            } else {
                self.skim([value])?;
            }
        }
        let value = self.value(last)?;
        self.is_uncertain = was_uncertain;
        Ok(if met_unknown { unknown() } else { value })
    }

    fn repetition(&mut self, repetition: &Repetition<'s, 'p>) -> Outcome<Value<'p>> {
        let subject = self.value(repetition.subject)?;
        let initial = self.value(repetition.initial)?;
        let locals = repetition.locals.index()..repetition.locals.index() + 3;
        if is_unknown(subject) {
            self.sample.registers[locals].fill(unknown());
            self.value(repetition.body)?;
            return Ok(unknown());
        }
        let mut iteration = Iteration::begin(self.runtime, repetition.kind, subject, initial)?;
        let mut is_known = true;
        while let Some(round) = iteration.advance(self.runtime)? {
            self.sample.registers[locals.clone()].copy_from_slice(&round);
            self.loops.push(iteration);
            let value = self.value(repetition.body)?;
            iteration = self.loops.pop().expect("it was pushed above");
            // An unknown can be an item of the result, but cannot order, pick or merge items.
            let only_carries = subject.as_array().is_some()
                && matches!(
                    repetition.kind,
                    Loop::Map | Loop::MapIndexed | Loop::Reduce | Loop::Each
                );
            if is_unknown(value) && !only_carries {
                is_known = false;
            } else {
                iteration.collect(self.runtime, value)?;
            }
        }
        if is_known { iteration.end(self.runtime) } else { Ok(unknown()) }
    }

    /// The value that `node` is taken to have, once any fault in its `result` is reported.
    fn report_fault(
        &mut self,
        node: Node<'s, 'p>,
        result: Outcome<Value<'p>>,
    ) -> Outcome<Value<'p>> {
        self.runtime.spend(NODE_COST)?;
        match result {
            Ok(_) if self.is_uncertain && self.was_given_to_host(node)? => Ok(unknown()),
            Ok(value) => Ok(if is_unknown(value) { unknown() } else { value }),
            Err(fault) if fault.class() == Class::Limit => Err(fault),
            Err(_) if self.is_ruled_out => Ok(unknown()),
            Err(fault) => {
                let name = self.findings.text_of(node).trim_matches(['(', ')', ' ']);
                let is_known =
                    self.sample.expected.variables.is_some_and(|names| names.contains(name));
                if matches!(*fault, Fault::UnknownVariable(_)) && !is_known && !self.is_bound(node)
                {
                    // The check of names reports it, with all that it could be a typo of.
                    self.findings.reached_variables.insert(name);
                } else {
                    self.findings.add_fault(node, fault, &self.loops);
                }
                Ok(unknown())
            }
        }
    }

    /// Whether a `$let` with computed names may bind a name at `node`, so that only a sample can tell.
    fn is_bound(&self, node: Node<'s, 'p>) -> bool {
        Origin::links(node.origin).any(|link| link.name.is_none())
    }

    fn was_given_to_host(&mut self, node: Node<'s, 'p>) -> Outcome<bool> {
        let text = self.findings.text_of(node);
        self.runtime.scan(text.len())?;
        Ok(node.as_constant().is_none() && self.given_to_host.contains(text))
    }

    fn dialect(&self) -> Dialect {
        self.runtime.settings.dialect
    }
}

/// Whether only the truth of the operands of `node` counts, or their being null.
fn tests_operands(node: Node<'_, '_>, is_tested: bool) -> bool {
    match node.as_operation() {
        Some((Operation::Primitive(Primitive::Not | Primitive::Truth), _)) => true,
        Some((Operation::Primitive(Primitive::Member | Primitive::Index), _)) => is_tested,
        Some((Operation::Compare(_), sides)) => {
            sides.iter().any(|side| side.as_constant().is_some_and(Value::is_null))
        }
        _ => false,
    }
}

/// JSON-e's fault for reading a field that an object lacks. APL reads null there, which is how it
/// tests for a field, but anywhere else hides a typo.
fn missing_field(action: Action, operands: &[Value<'_>]) -> Option<Box<Fault>> {
    let (Action::Operation(Operation::Primitive(Primitive::Member)), &[subject, name]) =
        (action, operands)
    else {
        return None;
    };
    let key = Key::new(name.as_str()?);
    let is_missing = subject.as_object()?.field(&key).is_none();
    is_missing.then(|| Dialect::JsonE.missing_member(subject, &key).err())?
}
