//! The names that a source mentions, noted while it is lowered.

use crate::analysis::selection::Demand;
use exprite_parser::{self as syntax, ExprKind};
use exprite_value::jsone::NOW;
use exprite_value::{Dialect, NameUse, Settings};
use exprite_vm::{Site, Span, Step};
use std::collections::BTreeSet;

/// `step` as part of a path, if it is constant.
pub(crate) fn constant_step<'t>(step: &syntax::Postfix<'t>) -> Option<Step<&'t str>> {
    match step.kind {
        syntax::PostfixKind::Member(name) => Some(Step::Member(name)),
        syntax::PostfixKind::Index(index) => match index.kind {
            ExprKind::String(name) => Some(Step::Key(name)),
            ExprKind::Number(at) if at == f64::from(at as u32) => Some(Step::Item(at as u32)),
            _ => None,
        },
        _ => None,
    }
}

/// One mention of a name that the template may not bind.
pub(super) struct Use<'p> {
    pub name: &'p str,
    pub usage: NameUse,
    /// The name with the constant steps after it.
    pub path: String,
    /// The same path, as its name and then its keys and positions.
    pub keys: Vec<String>,
    /// The first step, if it is a field, and how many steps there are.
    pub member: Option<String>,
    pub steps: usize,
    /// How many arguments the path is then called with.
    pub arguments: Option<usize>,
    /// Whether it is sure to be read from outside the template.
    pub is_outside: bool,
    pub site: Site<'p>,
}

#[derive(Default)]
pub(crate) struct Uses<'p> {
    pub(super) list: Vec<Use<'p>>,
    /// Names that may be read without being mentioned as such.
    pub(super) possible: BTreeSet<String>,
    /// Names that `defined()` tests for, and that so need not exist.
    pub(super) optional: BTreeSet<String>,
    pub(super) open_ended: bool,
    /// Kept up only if it is asked for.
    pub demand: Option<Demand>,
}

impl<'p> Uses<'p> {
    pub fn note(
        &mut self,
        name: &'p str,
        usage: NameUse,
        steps: &[syntax::Postfix<'_>],
        mut site: Site<'p>,
        is_outside: bool,
        settings: &Settings,
    ) {
        // Text and structs hold no function that could hide this one.
        let is_function = usage == NameUse::Call && settings.depends_on_use(name, usage);
        if let Some(demand) = self.demand.as_mut().filter(|_| !is_function) {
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
            Some(syntax::PostfixKind::Call(arguments)) => Some(arguments),
            _ => None,
        };
        if settings.dialect == Dialect::JsonE && (usage == NameUse::Call || !settings.untrusted) {
            self.note_indirect_reads(name, arguments);
        }
        let arguments = arguments.map(<[_]>::len);
        self.list.push(Use {
            name,
            usage,
            path,
            keys,
            member,
            steps: count,
            arguments,
            is_outside,
            site,
        });
    }

    /// Two of JSON-e's built-ins read variables themselves.
    fn note_indirect_reads(&mut self, name: &str, arguments: Option<&[syntax::Expr<'_>]>) {
        match (name, arguments) {
            ("defined", Some([syntax::ExprData { kind: ExprKind::String(asked), .. }])) => {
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
}
