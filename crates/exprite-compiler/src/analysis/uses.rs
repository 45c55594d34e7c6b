//! The names that a source mentions, noted while it is lowered.

use exprite_parser::{self as syntax, ExprKind};
use exprite_value::json::{DataStep, Demand, Selection};
use exprite_value::jsone::NOW;
use exprite_value::{Class, Dialect, Fault, NameUse, Settings};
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
    /// Those that `has` tests for, likewise. It reads only the path that it is given.
    pub(super) tested: BTreeSet<String>,
    pub(super) open_ended: bool,
    /// Kept up only if it is asked for.
    pub demand: Option<Demand>,
    /// What can never work, and what runs but cannot be meant.
    pub mistakes: Vec<(Box<Fault>, Site<'p>)>,
    pub(super) lints: Vec<(Box<Fault>, Site<'p>)>,
    /// The paths that are read of the items of loops, as `items[*].price`.
    pub(super) item_paths: BTreeSet<String>,
    /// The span of the name that the next loop's array starts from, until that name is noted.
    pub loop_subject: Option<Span>,
    /// The way to that loop's items, once it is.
    next_items: Option<Vec<DataStep>>,
    /// The item's name in each open loop, with the way to it if that is a path.
    loops: Vec<(&'p str, Option<Vec<DataStep>>)>,
}

fn data_steps(steps: &[syntax::Postfix<'_>]) -> impl Iterator<Item = DataStep> {
    steps.iter().map_while(constant_step).map(|step| match step {
        Step::Member(key) | Step::Key(key) => DataStep::Field(key.into()),
        Step::Item(position) => DataStep::Item(position),
    })
}

/// `path` as an expression would spell it, with `[*]` for every item.
fn spelling(path: &[DataStep]) -> String {
    let spell = |(position, step): (usize, &DataStep)| match step {
        DataStep::Field(name) if position == 0 => name.to_string(),
        DataStep::Field(key) if syntax::is_identifier(key) => format!(".{key}"),
        DataStep::Field(key) => format!("[{key:?}]"),
        DataStep::Item(position) => format!("[{position}]"),
        DataStep::EachItem => "[*]".to_owned(),
        DataStep::Nothing => String::new(),
    };
    path.iter().enumerate().map(spell).collect()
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
        let whole: Vec<_> =
            [DataStep::Field(name.into())].into_iter().chain(data_steps(steps)).collect();
        let path = spelling(&whole);
        if !is_function {
            self.note_read(whole, site.span);
        }
        let mut keys = vec![name.to_owned()];
        let mut member = None;
        let mut count = 0;
        for step in steps.iter().map_while(constant_step) {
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
            self.note_indirect_reads(name, arguments, site);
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

    /// Notes a use of a name that the template or a loop binds.
    pub fn note_bound(&mut self, name: &str, steps: &[syntax::Postfix<'_>], span: Span) {
        let Some((_, Some(item))) = self.loops.iter().rfind(|(item, _)| *item == name) else {
            return;
        };
        let path: Vec<_> =
            item.iter().cloned().chain(data_steps(steps)).take(Selection::MOST_LEVELS).collect();
        if self.loop_subject != Some(span) {
            self.item_paths.insert(spelling(&path));
        }
        self.note_read(path, span);
    }

    /// Of the array of a loop, only what the body reads of each item is needed.
    fn note_read(&mut self, mut path: Vec<DataStep>, span: Span) {
        if self.loop_subject.take_if(|subject| *subject == span).is_some() {
            path.push(DataStep::EachItem);
            self.next_items = Some(path.clone());
            path.push(DataStep::Nothing);
        }
        if let Some(demand) = &mut self.demand {
            demand.add_path(path);
        }
    }

    pub fn enter_loop(&mut self, item: &'p str) {
        self.loop_subject = None;
        self.loops.push((item, self.next_items.take()));
    }

    pub fn leave_loop(&mut self) {
        self.loops.pop();
    }

    /// The latest name is read only if a variable hides a function, so it need not exist.
    pub fn excuse_last(&mut self) {
        self.list.last_mut().into_iter().for_each(|used| used.is_outside = false);
    }

    /// The source tests whether `name` exists, so it need not.
    pub fn make_optional(&mut self, name: &str) {
        self.tested.insert(name.to_owned());
    }

    /// Two of JSON-e's built-ins read variables themselves.
    fn note_indirect_reads(
        &mut self,
        name: &str,
        arguments: Option<&[syntax::Expr<'_>]>,
        site: Site<'p>,
    ) {
        match (name, arguments) {
            ("defined", Some([syntax::ExprData { kind: ExprKind::String(asked), span }])) => {
                if asked.contains(['.', '[']) {
                    let message = format!(
                        "`defined` takes the name of a variable, so it is false for the path `{asked}`; use `in`, or the extra function `has`"
                    );
                    let span = Span { start: span.start, end: span.end };
                    self.lints
                        .push((Fault::stated(Class::Builtin, message), Site { span, ..site }));
                }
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
