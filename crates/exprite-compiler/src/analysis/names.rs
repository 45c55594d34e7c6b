//! What a source reads, and which of its names and calls are wrong.

use super::findings::Findings;
use super::uses::{Use, Uses};
use exprite_value::{Class, Fault, Runtime, Value, View, foreign_name_hint, suggestion};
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
    /// The host's variables; none if any variable may exist.
    pub variables: Option<&'j BTreeSet<String>>,
    pub predefined: Vec<&'static str>,
    pub findings: &'j mut Findings<'p>,
}

/// A suggestion compares with every known name, so only so many are made.
const MOST_SUGGESTIONS: usize = 100;

impl<'p> NameChecker<'_, 'p> {
    /// Reports those of `uses` that are wrong, and lists what they read.
    pub fn check_all(&mut self, uses: &Uses<'p>) -> Reads {
        let mut reads = Reads { open_ended: uses.open_ended, ..Reads::default() };
        for name in &uses.possible {
            self.record(std::slice::from_ref(name), name, false, &mut reads);
        }
        for used in &uses.list {
            let value = self.value_of(used);
            let is_function = used.arguments.is_some() || value.is_some_and(Value::is_function);
            self.record(&used.keys, &used.path, is_function, &mut reads);
            if used.is_outside
                && !uses.optional.contains(used.name)
                && !self.findings.problems.is_full()
            {
                self.check(used, value);
            }
        }
        reads
    }

    fn is_declared_variable(&self, name: &str) -> bool {
        self.variables.is_some_and(|variables| variables.contains(name))
    }

    /// The value of `name` if the host or the dialect fixes it.
    fn fixed(&mut self, name: &str) -> Option<Value<'p>> {
        let is_builtin = self.runtime.settings.has_builtin(name);
        self.constants.get(name).or_else(|| {
            let applies = is_builtin && !self.is_declared_variable(name);
            applies.then(|| self.runtime.predefined(name).ok()).flatten()
        })
    }

    /// The value of a whole use, if it is a fixed name or one field of one; absent for no field.
    fn value_of(&mut self, used: &Use<'p>) -> Option<Value<'p>> {
        let root = self.fixed(used.name)?;
        match (used.steps, &used.member) {
            (0, _) => Some(root),
            (1, Some(member)) => Some(root.as_object()?.get(member).unwrap_or_default()),
            _ => None,
        }
    }

    fn record(&mut self, keys: &[String], path: &str, is_function: bool, reads: &mut Reads) {
        let name = keys[0].as_str();
        if is_function {
            reads.functions.insert(path.to_owned());
        }
        if name.starts_with('@') {
            reads.resources.insert(name.to_owned());
        } else if self.constants.get(name).is_none() && (!is_function || self.fixed(name).is_none())
        {
            // A context may shadow a built-in, so any use but a call may be of a variable.
            let is_library = name.starts_with(char::is_uppercase) && self.fixed(name).is_some();
            if !is_library {
                reads.variables.insert(name.to_owned());
                if reads.paths.insert(path.to_owned()) {
                    reads.path_keys.insert(keys.to_vec());
                }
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
            let library = self.fixed(used.name).and_then(Value::as_object);
            let members: Vec<_> =
                library.iter().flat_map(|o| o.iter()).map(|(key, _)| key).collect();
            self.unknown("function", &used.path, member, &members, whole);
        } else if let Some(variables) = self.variables
            && !variables.contains(used.name)
            && !self.predefined.contains(&used.name)
            && self.constants.get(used.name).is_none()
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

    fn unknown(&mut self, what: &str, shown: &str, name: &str, known: &[&str], site: Site<'_>) {
        if !self.findings.unknown.insert(shown.to_owned()) {
            return;
        }
        let hint =
            foreign_name_hint(shown).unwrap_or_else(|| suggestion(name, known.iter().copied()));
        let message = format!("unknown {what} `{shown}`{hint}");
        self.findings.problems.add(Fault::stated(Class::Evaluation, message), site);
    }
}
