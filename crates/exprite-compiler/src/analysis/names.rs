//! What a source reads, and which of its names and calls are wrong.

use super::Expected;
use super::findings::Findings;
use super::uses::{Use, Uses};
use exprite_value::{
    Fault, Missing, NameUse, Object, Runtime, Value, View, is_typo_of, name_hint, suggestion,
};
use exprite_vm::{Constants, Site};
use std::collections::BTreeSet;

/// Everything that a source may read from outside itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reads {
    /// The variables.
    pub variables: BTreeSet<String>,
    /// Each variable with its constant steps.
    pub paths: BTreeSet<String>,
    /// The same paths, each as its variable's name and then its keys and positions.
    pub path_keys: BTreeSet<Vec<String>>,
    /// What the extra functions read of each item of a path, as `items[*].price`.
    pub item_paths: BTreeSet<String>,
    /// The variables that it tests for, and that so need not exist.
    pub optional: BTreeSet<String>,
    /// The APL resources.
    pub resources: BTreeSet<String>,
    /// The functions, built in or the host's.
    pub functions: BTreeSet<String>,
    /// It can also read names that are computed at run time.
    pub open_ended: bool,
}

pub(super) struct NameChecker<'j, 'p> {
    pub constants: &'p Constants,
    pub runtime: &'j mut Runtime<'p>,
    pub expected: Expected<'p>,
    pub predefined: Vec<&'static str>,
    pub findings: &'j mut Findings<'p>,
}

/// A suggestion compares with every known name, so only so many are made.
const MOST_SUGGESTIONS: usize = 100;
/// The known names that an unknown one is compared with, to tell whether it is a typo.
const MOST_COMPARED: usize = 1000;

impl<'p> NameChecker<'_, 'p> {
    /// Reports those of `uses` that are wrong, and lists what they read.
    pub fn check_all(&mut self, uses: &Uses<'p>) -> Reads {
        let mut reads = Reads {
            open_ended: uses.open_ended,
            item_paths: uses.item_paths.clone(),
            optional: &uses.optional | &uses.tested,
            ..Reads::default()
        };
        for name in &uses.possible {
            self.record(std::slice::from_ref(name), name, &mut reads);
        }
        for used in &uses.list {
            let value = self.value_of(used);
            if used.arguments.is_some() || value.is_some_and(Value::is_function) {
                reads.functions.insert(used.path.clone());
            }
            if !self.is_builtin(used, value) {
                self.record(&used.keys, &used.path, &mut reads);
            }
            // A test excuses a missing variable, unless a run on a sample reads it all the same.
            let is_guarded = reads.optional.contains(used.name)
                && !self.findings.reached_variables.contains(used.name);
            if used.is_outside && !is_guarded && !self.findings.problems.is_full() {
                self.check(used, value);
            }
        }
        reads
    }

    fn is_declared_variable(&self, name: &str) -> bool {
        self.expected.variables.is_some_and(|variables| variables.contains(name))
    }

    /// The value of the name if the host or the dialect fixes it.
    fn fixed(&mut self, &Use { name, usage, .. }: &Use<'p>) -> Option<Value<'p>> {
        let settings = self.runtime.settings;
        let is_called = usage == NameUse::Call && settings.depends_on_use(name, usage);
        // A declared variable may hold a function, which a sample shows.
        let is_declared = || self.expected.declared.is_some_and(|names| names.contains(name));
        let holds_function = |sample: &Object<'_>| sample.get(name).is_some_and(Value::is_function);
        let is_called = is_called
            && (settings.untrusted
                || !is_declared() && !self.expected.samples.iter().any(holds_function));
        self.constants.get(name).or_else(|| {
            let applies = settings.has_builtin(name, usage)
                && (is_called || !self.is_declared_variable(name));
            applies.then(|| self.runtime.predefined(name).ok()).flatten()
        })
    }

    /// The value of a whole use, if it is a fixed name or one field of one; absent for no field.
    fn value_of(&mut self, used: &Use<'p>) -> Option<Value<'p>> {
        let root = self.fixed(used)?;
        match (used.steps, &used.member) {
            (0, _) => Some(root),
            (1, Some(member)) => Some(root.as_object()?.get(member).unwrap_or_default()),
            _ => None,
        }
    }

    /// Whether `used` is a call of a built-in, or a member of a library. Any other use may be of a
    /// variable that has the same name.
    fn is_builtin(&mut self, used: &Use<'p>, value: Option<Value<'p>>) -> bool {
        let is_library = self.runtime.settings.dialect.library(used.name).is_some();
        let is_member = is_library && used.steps > 0 && value.is_some_and(Value::is_present);
        let is_called = used.arguments.is_some() || used.usage == NameUse::Call;
        (is_called || is_member) && self.fixed(used).is_some()
    }

    fn record(&mut self, keys: &[String], path: &str, reads: &mut Reads) {
        let name = keys[0].as_str();
        if name.starts_with('@') {
            reads.resources.insert(name.to_owned());
        } else if self.constants.get(name).is_none() {
            reads.variables.insert(name.to_owned());
            if reads.paths.insert(path.to_owned()) {
                reads.path_keys.insert(keys.to_vec());
            }
        }
    }

    fn check(&mut self, used: &Use<'p>, value: Option<Value<'p>>) {
        let whole = Site { span: used.site.subject, ..used.site };
        let signature = match value.map(Value::view) {
            Some(View::Builtin(builtin)) => Some(builtin.arity),
            Some(View::Function(function)) => Some(function.arity()),
            _ => None,
        };
        if let Some(Err(fault)) = signature.zip(used.arguments).map(|(a, n)| a.check(&used.path, n))
        {
            self.findings.problems.add(fault, whole);
        } else if let (Some(View::Absent), Some(member), Some(_)) =
            (value.map(Value::view), &used.member, used.arguments)
        {
            let library = self.fixed(used).and_then(Value::as_object);
            let members: Vec<_> =
                library.iter().flat_map(|o| o.iter()).map(|(key, _)| key).collect();
            self.unknown("function", &used.path, member, &members, whole);
        } else if let Some(variables) = self.expected.variables
            && !variables.contains(used.name)
            && !self.runtime.settings.predefines(used.name, used.usage)
            && self.constants.get(used.name).is_none()
            && !self.may_be_of_another_event(used, variables)
        {
            let what = match used.arguments {
                _ if used.name.starts_with('@') => "resource",
                Some(_) if used.steps == 0 => "function",
                _ => "variable",
            };
            let mut known = Vec::new();
            if self.findings.unknown.len() < MOST_SUGGESTIONS
                && !self.findings.unknown.contains(used.name)
            {
                known.extend(variables.iter().map(String::as_str));
                known.extend(self.constants.names());
                known.extend(&self.predefined);
            }
            self.unknown(what, used.name, used.name, &known, used.site);
        }
    }

    /// Whether the unknown variable of `used` stands in a branch that the samples rule out, and is no typo.
    fn may_be_of_another_event(&self, used: &Use<'p>, variables: &BTreeSet<String>) -> bool {
        let known = variables.iter().map(String::as_str).chain(self.constants.names());
        self.expected.declared.is_none()
            && !self.findings.reached_variables.contains(used.name)
            && used.usage != NameUse::Call
            && !used.name.starts_with('@')
            && name_hint(used.name, false).is_none()
            && !known.take(MOST_COMPARED).any(|known| is_typo_of(used.name, known))
    }

    fn unknown(&mut self, what: &str, shown: &str, name: &str, known: &[&str], site: Site<'_>) {
        if !self.findings.unknown.insert(shown.to_owned()) {
            return;
        }
        let hint = name_hint(shown, what == "function")
            .unwrap_or_else(|| suggestion(name, known.iter().copied()));
        let message = format!("unknown {what} `{shown}`{hint}");
        let cause = Box::new(Fault::UnknownVariable(Missing::new(shown)));
        self.findings.problems.add(Box::new(Fault::Within(message, cause)), site);
    }
}
