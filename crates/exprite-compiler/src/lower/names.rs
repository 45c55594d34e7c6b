//! What a name means: a template's own, the host's constant, a built-in, or a variable.

use super::Lowering;
use crate::ir::{Kind, Node, Shape};
use ahash::AHashMap;
use exprite_value::Value;
use exprite_vm::{Binding, Origin, Read, Reg, Root, ScopeLink, SlotIndex, Span};

/// The names that the template has bound around the current place.
#[derive(Default)]
pub(super) struct Names<'p> {
    /// The same names, as a run can search them.
    pub scope: Option<&'p ScopeLink<'p>>,
    /// Made on first use, as most sources bind nothing.
    bound: Option<AHashMap<&'p str, Bound<'p>>>,
    /// Each binding in order, with the one that it hides.
    hidden: Vec<(&'p str, Option<Bound<'p>>)>,
    /// How many `$let`s with computed names are around the current place.
    computed: u32,
    next_register: u32,
}

#[derive(Clone, Copy)]
struct Bound<'p> {
    binding: Binding<'p>,
    shape: Shape,
    /// [`Names::computed`] where it was bound.
    computed: u32,
}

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
        let Names { scope, computed, next_register, .. } = self.names;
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
        (names.scope, names.computed, names.next_register) = (scope, computed, next_register);
        result
    }

    /// The first of `count` registers that stay taken until the scope ends.
    pub(super) fn take_registers(&mut self, count: u32) -> Reg {
        let first = Reg(self.names.next_register);
        self.names.next_register += count;
        self.registers = self.registers.max(self.names.next_register);
        first
    }

    pub(super) fn bind(&mut self, name: &'p str, binding: Binding<'p>, shape: Shape) {
        let bound = Bound { binding, shape, computed: self.names.computed };
        let hidden = self.names.bound.get_or_insert_default().insert(name, bound);
        self.names.hidden.push((name, hidden));
        self.link(Some(name), binding);
    }

    /// Binds each key of the object that will be in `reg`.
    pub(super) fn bind_computed(&mut self, reg: Reg) {
        self.names.computed += 1;
        self.link(None, Binding::Register(reg));
    }

    fn link(&mut self, name: Option<&'p str>, binding: Binding<'p>) {
        let link = ScopeLink { outer: self.names.scope, name, binding };
        self.names.scope = Some(self.runtime.arena.bump.alloc(link));
    }

    pub(super) fn bind_parameters(&mut self) {
        for &name in self.compiler.parameters {
            let reg = self.take_registers(1);
            self.bind(name, Binding::Register(reg), Shape::Present);
        }
        if let scope @ Some(_) = self.names.scope {
            let text = Some(self.source.text());
            let origin = Origin { parent: None, step: None, text, is_key: false, scope };
            self.origin = Some(self.runtime.arena.bump.alloc(origin));
        }
    }

    #[inline(always)]
    fn bound(&self, name: &str) -> Option<&Bound<'p>> {
        self.names.bound.as_ref()?.get(name)
    }

    pub(super) fn owner(&self, name: &str) -> Owner {
        match self.bound(name) {
            Some(bound) if bound.shape == Shape::Optional => Owner::Unsure,
            Some(_) => Owner::Template,
            None if self.names.computed > 0 => Owner::Unsure,
            None => Owner::Outside,
        }
    }

    #[inline(always)]
    pub(super) fn name(&mut self, name: &'p str, span: Span) -> Node<'s, 'p> {
        let root = match self.bound(name) {
            Some(&Bound { binding, shape, computed })
                if shape != Shape::Optional && computed == self.names.computed =>
            {
                return match binding {
                    Binding::Constant(value) => self.constant(value, span),
                    Binding::Register(reg) => self.node(Kind::Local(reg), shape, span),
                };
            }
            None if self.names.computed == 0 => match self.fixed_value(name) {
                Some(value) => return self.constant(value, span),
                None => Root::Variable(name),
            },
            _ => Root::Scoped(name),
        };
        let read = Read {
            root,
            root_slot: SlotIndex::NONE,
            slot: SlotIndex::NONE,
            steps: &[],
            span,
            origin: self.origin,
        };
        self.node(Kind::Read(self.scratch.alloc_with(|| read)), Shape::Present, span)
    }

    /// The value of `name` if no context can change it, or is assumed not to.
    #[inline(always)]
    fn fixed_value(&mut self, name: &'p str) -> Option<Value<'p>> {
        if self.has_constants
            && let Some(value) = self.compiler.host.constant(name)
        {
            return Some(value);
        }
        if name.as_bytes().first() == Some(&b'@') {
            return Some(Value::Null);
        }
        if !(self.compiler.assume_builtins && self.dialect.has_builtin(name)) {
            return None;
        }
        if !self.assumed.contains(&name) {
            self.assumed.push(name);
        }
        self.runtime.predefined(name).ok()
    }
}
