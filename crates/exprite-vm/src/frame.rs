//! Finding the value of an operand: registers, constants, variables and paths.

use crate::quick::{Node, Variables};
use crate::{
    Binding, Bytecode, Failure, List, Operand, Origin, Read, Root, ScopeLink, Site, SlotIndex,
    SlotSet, Span, Step, StepKind,
};
use exprite_value::jsone::is_interpolable;
use exprite_value::{Fault, Key, Outcome, Runtime, Scope, Value};

/// What a run needs of the engine.
pub trait Host: Sync {
    /// The constant, function or resource that the host declared as `name`.
    fn constant(&self, name: &str) -> Option<Value<'_>>;

    /// Whether it has any constant.
    fn has_constants(&self) -> bool;

    /// Whether any constant is an APL resource.
    fn has_resources(&self) -> bool;

    /// Compiles `template` for `eval()`, within the budgets of `runtime`.
    fn compile<'a>(
        &'a self,
        template: Value<'a>,
        runtime: &mut Runtime<'a>,
    ) -> Result<Bytecode<'a>, Box<Failure>>;
}

/// Where a run finds its variables: in `data` first, then in `slots`.
#[derive(Clone, Copy)]
pub struct Inputs<'i, 'a> {
    /// The engine.
    pub host: &'a dyn Host,
    /// An object of variables, or absent.
    pub data: Value<'a>,
    /// Values by slot.
    pub slots: &'i [Value<'a>],
    /// The names of the slots that are set.
    pub names: Option<&'i SlotSet>,
}

impl<'a> Inputs<'_, 'a> {
    /// No variables at all.
    #[inline]
    pub fn none(host: &'a dyn Host) -> Self {
        Self { host, data: Value::Absent, slots: &[], names: None }
    }

    /// The value at the end of `read` among the slots, if each step finds what it asks for.
    #[inline(always)]
    pub(crate) fn follow(&self, read: &Read<'_>) -> Option<Value<'a>> {
        self.slots.get(read.root_slot.index())?.walk(read.steps).copied()
    }
}

/// The values that one run of a program can see.
pub(crate) struct Frame<'f, 'a> {
    pub bytecode: &'f Bytecode<'a>,
    pub inputs: &'f Inputs<'f, 'a>,
    pub registers: &'f mut [Value<'a>],
}

impl<'a> Frame<'_, 'a> {
    /// The value of `operand`, unless it takes a search.
    #[inline(always)]
    pub fn at_hand(&self, operand: Operand) -> Option<&Value<'a>> {
        if let Some(reg) = operand.register() {
            self.registers.get(reg.index())
        } else if let Some(index) = operand.constant() {
            self.bytecode.constants.get(index)
        } else {
            let value = self.inputs.slots.get(operand.slot()?.index())?;
            (value.is_present() && !self.inputs.data.is_present()).then_some(value)
        }
    }

    /// The value of `operand`, which is a variable or a path.
    pub fn read(
        &self,
        runtime: &mut Runtime<'a>,
        operand: Operand,
    ) -> Result<Value<'a>, Box<Failure>> {
        let read = &self.bytecode.reads[operand.read().expect("any other operand is at hand")];
        let found = match (read.root, self.inputs.data) {
            (Root::Register(reg), _) => (&self.registers[reg.index()]).walk(read.steps).copied(),
            (_, Value::Absent) => self.inputs.follow(read),
            (_, Value::JsonObject(variables)) => variables.follow(read).map(Value::from),
            _ => None,
        };
        found
            .filter(|value| value.is_present())
            .map_or_else(|| self.read_by_the_rules(runtime, read), Ok)
    }

    fn read_by_the_rules(
        &self,
        runtime: &mut Runtime<'a>,
        read: &Read<'a>,
    ) -> Result<Value<'a>, Box<Failure>> {
        let fail = |fault: Box<Fault>, span, subject| {
            Failure::at(*fault, Site { span, subject, origin: read.origin }, self.bytecode.source)
        };
        let mut span = read.span;
        let mut value = self.root(runtime, read).map_err(|f| fail(f, span, Span::default()))?;
        for step in read.steps {
            let subject = span;
            span.end = step.end;
            value = take_step(runtime, value, step).map_err(|fault| fail(fault, span, subject))?;
        }
        Ok(value)
    }

    #[inline]
    fn root(&self, runtime: &mut Runtime<'a>, read: &Read<'a>) -> Outcome<Value<'a>> {
        let (name, value) = match read.root {
            Root::Register(reg) => return Ok(self.registers[reg.index()]),
            Root::Variable(name) => (name, self.variable(runtime, name, read.root_slot)?),
            Root::Scoped(name) => (name, self.scope(read.origin).lookup(runtime, name)?),
        };
        if value.is_present() { Ok(value) } else { runtime.undefined(name) }
    }

    #[inline]
    fn variable(
        &self,
        runtime: &mut Runtime<'a>,
        name: &str,
        mut slot: SlotIndex,
    ) -> Outcome<Value<'a>> {
        if self.inputs.data.is_present() {
            let value = runtime.field(self.inputs.data, &Key::new(name))?;
            if value.is_present() {
                return Ok(value);
            }
        }
        if slot == SlotIndex::NONE
            && let Some(named) = self.inputs.names.and_then(|names| names.get(name))
        {
            slot = named.index();
        }
        match self.inputs.slots.get(slot.index()) {
            Some(&value) if value.is_present() => Ok(value),
            _ => runtime.predefined(name),
        }
    }

    /// `fault` of the instruction at `pc`, placed at one operand of `list` if it concerns just that one.
    #[cold]
    pub fn fail_in_list(
        &self,
        fault: Fault,
        pc: usize,
        list: List,
        values: &[Value<'a>],
    ) -> Box<Failure> {
        let position = match fault {
            Fault::Interpolation { .. } => values.iter().position(|&value| !is_interpolable(value)),
            Fault::Argument { position, .. } => Some(position + 1),
            _ => None,
        };
        let (site, operands) = (self.bytecode.sites[pc], &self.bytecode.lists[list.range()]);
        let operand = position.and_then(|position| operands.get(position));
        let site = operand.map_or(site, |&(_, span)| Site { span, subject: span, ..site });
        Failure::at(fault, site, self.bytecode.source)
    }

    /// The names in force at `origin`.
    pub fn scope(&self, origin: Option<&'a Origin<'a>>) -> ScopeAt<'_, 'a> {
        ScopeAt { frame: self, innermost: origin.and_then(|origin| origin.scope) }
    }
}

#[inline]
fn take_step<'a>(
    runtime: &mut Runtime<'a>,
    subject: Value<'a>,
    step: &Step<'a>,
) -> Outcome<Value<'a>> {
    match &step.kind {
        StepKind::Field { key, dotted: true } => runtime.member(subject, key),
        StepKind::Field { key, dotted: false } => runtime.index(subject, Value::String(key.text())),
        StepKind::Item(position) => runtime.index(subject, Value::Number((*position).into())),
    }
}

pub(crate) struct ScopeAt<'f, 'a> {
    frame: &'f Frame<'f, 'a>,
    innermost: Option<&'a ScopeLink<'a>>,
}

impl<'a> Scope<'a> for ScopeAt<'_, 'a> {
    fn lookup(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>> {
        let cost = 1 + name.len() / 16;
        for link in std::iter::successors(self.innermost, |link| link.outer) {
            runtime.spend(cost)?;
            let bound = match link.binding {
                Binding::Constant(value) => value,
                Binding::Register(reg) => self.frame.registers[reg.index()],
            };
            let value = match link.name {
                Some(bound_name) if bound_name == name => bound,
                Some(_) => continue,
                None => runtime.field(bound, &Key::new(name))?,
            };
            if value.is_present() {
                return Ok(value);
            }
        }
        runtime.spend(4 * cost)?;
        match self.frame.inputs.host.constant(name) {
            Some(value) => Ok(value),
            None => self.frame.variable(runtime, name, SlotIndex::NONE),
        }
    }
}
