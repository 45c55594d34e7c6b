//! What a source reads, and which of its names and calls are wrong.

use crate::problems::Problems;
use crate::selection::Demand;
use ahash::AHashSet;
use exprite_parser::{self as syntax, ExprKind};
use exprite_value::jsone::NOW;
use exprite_value::{Class, Dialect, Fault, Runtime, Value, View, suggestion};
use exprite_vm::{Constants, Failure, Site, Span, Step};
use std::collections::BTreeSet;

/// The findings about one source.
pub struct Survey {
    /// What it reads.
    pub reads: Reads,
    /// Its malformed parts.
    pub malformed: Vec<Failure>,
    /// Its unknown names and wrong argument counts.
    pub misused: Vec<Failure>,
}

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

/// `step` as part of a path, if it is constant.
pub(crate) fn constant_step<'t>(step: &syntax::Step<'t>) -> Option<Step<&'t str>> {
    match step.kind {
        syntax::StepKind::Member(name) => Some(Step::Member(name)),
        syntax::StepKind::Index(index) => match index.kind {
            ExprKind::String(name) => Some(Step::Key(name)),
            ExprKind::Number(at) if at == f64::from(at as u32) => Some(Step::Item(at as u32)),
            _ => None,
        },
        _ => None,
    }
}

/// One mention of a name that the template may not bind.
struct Use<'p> {
    name: &'p str,
    /// The name with the constant steps after it.
    path: String,
    keys: Vec<String>,
    /// The first step, if it is a field, and how many steps there are.
    member: Option<String>,
    steps: usize,
    /// How many arguments the path is then called with.
    arguments: Option<usize>,
    /// Whether it is sure to be read from outside the template.
    is_outside: bool,
    site: Site<'p>,
}

#[derive(Default)]
pub(crate) struct Uses<'p> {
    list: Vec<Use<'p>>,
    /// Names that may be read without being mentioned as such.
    possible: BTreeSet<String>,
    /// Names that `defined()` asks after, and that so need not exist.
    optional: BTreeSet<String>,
    open_ended: bool,
    /// Kept up only if it is asked for.
    pub demand: Option<Demand>,
}

impl<'p> Uses<'p> {
    pub fn note(
        &mut self,
        name: &'p str,
        steps: &[syntax::Step<'_>],
        mut site: Site<'p>,
        is_outside: bool,
        dialect: Dialect,
    ) {
        if let Some(demand) = &mut self.demand {
            demand.add_path(name, steps.iter().map_while(constant_step));
        }
        let mut path = name.to_owned();
        let mut keys = vec![name.to_owned()];
        let mut member = None;
        let mut count = 0;
        for step in steps.iter().map_while(constant_step) {
            match step {
                Step::Member(key) | Step::Key(key) if syntax::is_identifier(key) => {
                    path.extend([".", key])
                }
                Step::Member(key) | Step::Key(key) => path += &format!("[{key:?}]"),
                Step::Item(position) => path += &format!("[{position}]"),
            }
            keys.push(match step {
                Step::Member(key) | Step::Key(key) => key.to_owned(),
                Step::Item(position) => position.to_string(),
            });
            if let (0, Step::Member(key) | Step::Key(key)) = (count, step) {
                member = Some(key.to_owned());
            }
            count += 1;
        }
        site.subject =
            Span { end: steps[..count].last().map_or(site.span.end, |s| s.span.end), ..site.span };
        let arguments = match steps.get(count).map(|step| step.kind) {
            Some(syntax::StepKind::Call(arguments)) => Some(arguments),
            _ => None,
        };
        if dialect == Dialect::JsonE {
            self.note_indirect_reads(name, arguments);
        }
        let arguments = arguments.map(<[_]>::len);
        self.list.push(Use { name, path, keys, member, steps: count, arguments, is_outside, site });
    }

    /// Two of JSON-e's built-ins read variables themselves.
    fn note_indirect_reads(&mut self, name: &str, arguments: Option<&[syntax::Expr<'_>]>) {
        match (name, arguments) {
            ("defined", Some([syntax::Node { kind: ExprKind::String(asked), .. }])) => {
                self.note_possible(asked);
                self.optional.insert((*asked).to_owned());
            }
            ("defined", _) => self.note_open_ended(),
            ("fromNow", _) => self.note_possible(NOW),
            _ => {}
        }
    }

    pub fn note_possible(&mut self, name: &str) {
        if syntax::is_identifier(name.strip_prefix('@').unwrap_or(name)) {
            self.possible.insert(name.to_owned());
        }
    }

    pub fn note_open_ended(&mut self) {
        self.open_ended = true;
    }

    pub fn adding_to(demand: Demand) -> Self {
        Self { demand: Some(demand), ..Self::default() }
    }

    /// The demand, with what is read without being named as a variable.
    pub fn into_demand(self) -> Demand {
        let mut demand = self.demand.unwrap_or_default();
        self.optional.iter().for_each(|name| demand.add_variable(name));
        if self.open_ended {
            demand.add_everything();
        }
        demand
    }

    pub fn judge(
        self,
        constants: &'p Constants,
        runtime: &mut Runtime<'p>,
        variables: Option<&BTreeSet<String>>,
        mut problems: Problems<'p>,
    ) -> Survey {
        let malformed = std::mem::take(&mut problems.list);
        let predefined = runtime.settings.dialect.predefined_names();
        let mut judge = Judge {
            constants,
            runtime,
            variables,
            predefined,
            problems,
            reported: AHashSet::new(),
        };
        let mut reads = Reads { open_ended: self.open_ended, ..Reads::default() };
        for name in &self.possible {
            judge.record(std::slice::from_ref(name), name, false, &mut reads);
        }
        for used in &self.list {
            let value = judge.value_of(used);
            let is_function = used.arguments.is_some() || value.is_some_and(Value::is_function);
            judge.record(&used.keys, &used.path, is_function, &mut reads);
            if used.is_outside && !self.optional.contains(used.name) && !judge.problems.is_full() {
                judge.check(used, value);
            }
        }
        Survey { reads, malformed, misused: judge.problems.list }
    }
}

struct Judge<'j, 'p> {
    constants: &'p Constants,
    runtime: &'j mut Runtime<'p>,
    /// The host's variables; none if any variable may exist.
    variables: Option<&'j BTreeSet<String>>,
    predefined: Vec<&'static str>,
    problems: Problems<'p>,
    /// The unknown names so far. Each is reported once, where it is first used.
    reported: AHashSet<String>,
}

/// A suggestion compares with every known name, so only so many are made.
const MOST_SUGGESTIONS: usize = 100;

impl<'p> Judge<'_, 'p> {
    fn is_declared_variable(&self, name: &str) -> bool {
        self.variables.is_some_and(|variables| variables.contains(name))
    }

    /// The value of `name` if the host or the dialect fixes it.
    fn fixed(&mut self, name: &str) -> Option<Value<'p>> {
        let is_builtin = self.runtime.settings.dialect.has_builtin(name);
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
            self.problems.add(fault, whole);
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
            if self.reported.len() < MOST_SUGGESTIONS && !self.reported.contains(used.name) {
                known.extend(variables.iter().map(String::as_str));
                known.extend(self.constants.names());
                known.extend(&self.predefined);
            }
            self.unknown(what, used.name, used.name, &known, used.site);
        }
    }

    fn unknown(&mut self, what: &str, shown: &str, name: &str, known: &[&str], site: Site<'_>) {
        if !self.reported.insert(shown.to_owned()) {
            return;
        }
        let message =
            format!("unknown {what} `{shown}`{}", suggestion(name, known.iter().copied()));
        self.problems.add(Fault::stated(Class::Evaluation, message), site);
    }
}
