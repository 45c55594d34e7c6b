//! What a name means: a template's own, the host's constant, a built-in, or a variable.

use super::Lowering;
use super::bindings::{Bound, BoundNames};
use crate::analysis::uses::constant_step;
use crate::ir::{Action, Guarantee, Kind, Node};
use exprite_parser::{Postfix, PostfixKind};
use exprite_value::{NameUse, Value};
use exprite_vm::{Binding, Origin, Register, ScopeLink, Segment, Span, Step};

/// Who defines a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Template,
    /// The template may, depending on what happens at run time.
    Unsure,
    Outside,
}

impl<'s, 'p> Lowering<'s, 'p> {
    /// Runs `lower`, then forgets the names and registers that it took.
    pub(super) fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let BoundNames { scope, computed, next_register, .. } = self.names;
        let count = self.names.hidden.len();
        let result = lower(self);
        let names = &mut self.names;
        for (name, hidden) in names.hidden.drain(count..).rev() {
            let bound = names.bound.get_or_insert_default();
            match hidden {
                Some(outer) => bound.insert(name, outer),
                None => bound.remove(name),
            };
        }
        names.scope = scope;
        names.computed = computed;
        names.next_register = next_register;
        result
    }

    /// The first of `count` registers that stay taken until the scope ends.
    pub(super) fn take_registers(&mut self, count: u32) -> Register {
        let first = Register(self.names.next_register);
        self.names.next_register += count;
        self.local_count = self.local_count.max(self.names.next_register);
        first
    }

    pub(super) fn bind(&mut self, name: &'p str, binding: Binding<'p>, guarantee: Guarantee) {
        let bound = Bound { binding, guarantee, computed: self.names.computed };
        let hidden = self.names.bound.get_or_insert_default().insert(name, bound);
        self.names.hidden.push((name, hidden));
        self.link(Some(name), binding);
    }

    /// Binds each key of the object that will be in `register`.
    pub(super) fn bind_computed(&mut self, register: Register) {
        self.names.computed += 1;
        self.link(None, Binding::Register(register));
    }

    fn link(&mut self, name: Option<&'p str>, binding: Binding<'p>) {
        let link = ScopeLink { outer: self.names.scope, name, binding };
        self.names.scope = Some(self.runtime.arena.bump().alloc(link));
    }

    pub(super) fn bind_parameters(&mut self) {
        self.take_registers(self.compiler.arguments.map_or(0, |paths| paths.count() as u32));
        for &name in self.compiler.parameters {
            let register = self.take_registers(1);
            self.bind(name, Binding::Register(register), Guarantee::Present);
        }
        if let scope @ Some(_) = self.names.scope {
            let text = Some(self.source.text());
            let origin = Origin { parent: None, segment: None, text, is_key: false, scope };
            self.origin = Some(self.runtime.arena.bump().alloc(origin));
        }
    }

    #[inline(always)]
    fn bound(&self, name: &str) -> Option<&Bound<'p>> {
        self.names.bound.as_ref()?.get(name)
    }

    pub(super) fn owner(&self, name: &str) -> Owner {
        match self.bound(name) {
            Some(bound) if bound.guarantee == Guarantee::Nothing => Owner::Unsure,
            Some(_) => Owner::Template,
            None if self.names.computed > 0 => Owner::Unsure,
            None => Owner::Outside,
        }
    }

    /// How `name` is used, given the `steps` that follow it.
    #[inline(always)]
    pub(super) fn use_of(&self, name: &str, steps: &[Postfix<'_>]) -> NameUse {
        let settings = self.runtime.settings;
        match steps {
            [first, ..] if is_call(first) => NameUse::Call,
            [member, rest @ ..] if settings.untrusted && self.uses_library(name, member, rest) => {
                NameUse::Call
            }
            [] if settings.extras.is_some() && self.is_whole_binding(name) => NameUse::Alias,
            _ => NameUse::Value,
        }
    }

    /// Whether `name` is an APL library, of which `member` is a constant or is called.
    fn uses_library(&self, name: &str, member: &Postfix<'_>, rest: &[Postfix<'_>]) -> bool {
        let Some(library) = self.dialect.library(name).and_then(Value::as_object) else {
            return false;
        };
        let is_constant = |key| library.get(key).is_some_and(|value| !value.is_function());
        rest.first().is_some_and(is_call)
            || matches!(constant_step(member), Some(Step::Member(key) | Step::Key(key)) if is_constant(key))
    }

    /// Whether `name` is all of an `$eval` within the bindings of a `$let`.
    fn is_whole_binding(&self, name: &str) -> bool {
        let is_under = |origin: &Origin<'_>, key| origin.segment == Some(Segment::Key(key));
        let is_whole =
            |origin| is_under(origin, "$eval") && origin.text.map(str::trim) == Some(name);
        let mut origins = std::iter::successors(self.origin, |origin| origin.parent);
        origins.next().is_some_and(is_whole) && origins.any(|origin| is_under(origin, "$let"))
    }

    #[inline(always)]
    pub(super) fn name(&mut self, name: &'p str, usage: NameUse, span: Span) -> Node<'s, 'p> {
        if self.runtime.settings.depends_on_use(name, usage) {
            return self.function_name(name, usage, span);
        }
        let usage = NameUse::Value;
        match self.bound(name) {
            Some(&Bound { binding, guarantee, computed })
                if guarantee != Guarantee::Nothing && computed == self.names.computed =>
            {
                match binding {
                    Binding::Constant(value) => self.constant(value, span),
                    Binding::Register(register) => {
                        self.node(Kind::Local(register), guarantee, span)
                    }
                }
            }
            Some(&Bound { binding: Binding::Register(register), computed, .. })
                if computed == self.names.computed && self.compiler.optimize =>
            {
                let local = self.node(Kind::Local(register), Guarantee::Nothing, span);
                let name = self.constant(Value::string(name), span);
                self.apply(Action::Lookup(usage), &[name, local], span)
            }
            None if self.names.computed == 0 => match self.fixed_value(name, usage) {
                Some(value) => self.constant(value, span),
                None if self.compiler.slots.is_some() => {
                    self.node(Kind::Variable(name), Guarantee::Present, span)
                }
                None => self.lookup(name, usage, span),
            },
            _ => self.lookup(name, usage, span),
        }
    }

    /// A `name` that means a built-in only because of its `usage`. A slot would hold the variable.
    fn function_name(&mut self, name: &'p str, usage: NameUse, span: Span) -> Node<'s, 'p> {
        let may_be_fixed = usage == NameUse::Call && self.owner(name) == Owner::Outside;
        match may_be_fixed.then(|| self.fixed_value(name, usage)).flatten() {
            Some(value) => self.constant(value, span),
            None => self.lookup(name, usage, span),
        }
    }

    /// `name`, looked for while running.
    fn lookup(&mut self, name: &'p str, usage: NameUse, span: Span) -> Node<'s, 'p> {
        self.apply(Action::Lookup(usage), &[self.constant(Value::string(name), span)], span)
    }

    /// The value of `name` if no variable can change it, or is assumed not to.
    #[inline(always)]
    fn fixed_value(&mut self, name: &'p str, usage: NameUse) -> Option<Value<'p>> {
        if let Some(value) = self.compiler.environment.constants.get(name) {
            return Some(value);
        }
        if name.as_bytes().first() == Some(&b'@') {
            return Some(Value::NULL);
        }
        let settings = self.runtime.settings;
        if !settings.fixes(name, usage) {
            // A formula has no slots, and takes `viewport` from its caller.
            let is_from_caller =
                || self.compiler.slots.is_none() && name == self.dialect.ambient_name();
            let is_builtin = settings.has_builtin(name, usage);
            if !is_builtin || !self.compiler.assume_builtins || is_from_caller() {
                return None;
            }
            self.assumed = self.assumed.with(self.dialect.builtin_name(name));
        }
        self.runtime.predefined(name).ok()
    }
}

fn is_call(step: &Postfix<'_>) -> bool {
    matches!(step.kind, PostfixKind::Call(_))
}
