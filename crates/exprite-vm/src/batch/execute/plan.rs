//! What is decided once for a whole batch: where each input comes from, and how each instruction runs.

use crate::batch::execute::shortcut::Shortcut;
use crate::batch::input::column::{Column, Items};
use crate::batch::input::source::Source;
use crate::batch::input::table::Table;
use crate::batch::storage::cells::CellKind;
use crate::code::{Bytecode, Input, Instruction, Keep, Operand, Output, Position};
use crate::variables::Path;
use exprite_value::{Arena, Dialect, Limits, Operation, Primitive, Runtime, Types, jsone};
use smallvec::SmallVec;

// Larger programs run row by row, as a vector may take some hundred kilobytes.
const MOST_REGISTERS_AND_PATHS: usize = 512;
const MOST_INSTRUCTIONS_AND_CONSTANTS: usize = 8192;

/// What a host has allowed a batch to do.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// A row that fails gives `null`, and does not end the batch.
    pub skips_failures: bool,
    /// The host may be called in any order, and for rows after one that fails.
    pub reorders_calls: bool,
}

/// Which vector of a chunk an instruction names. The registers come first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::batch) struct VectorIndex(pub usize);

/// What an instruction does to a chunk.
#[derive(Clone, Copy)]
pub(in crate::batch) enum Task {
    Jump,
    Copy,
    SetBool(bool),
    Keep(Keep),
    Operate(Operation),
    Resource,
    /// Calls a function for each row in turn.
    Call,
    /// Has the interpreter run this instruction, or the whole loop that it begins, for each row in turn.
    Interpret,
    /// Hands its rows to the interpreter for the rest of their runs.
    Leave,
}

/// An instruction with its operands looked up.
pub(in crate::batch) struct Planned<'a> {
    pub task: Task,
    pub inputs: SmallVec<[VectorIndex; 3]>,
    pub output: Option<VectorIndex>,
    /// Where it jumps. A loop jumps past its end.
    pub target: Option<Position>,
    /// Whether it may call the host, or begins a loop that may.
    pub calls_host: bool,
    pub shortcut: Option<Shortcut<'a>>,
}

pub(in crate::batch) struct Plan<'a> {
    pub bytecode: &'a Bytecode<'a>,
    pub table: Table<'a>,
    pub options: Options,
    pub code: Vec<Planned<'a>>,
    /// By vector: the registers, the result, the constants, the paths in the order of their slots, and sets.
    pub sources: Vec<Source<'a>>,
}

impl<'a> Plan<'a> {
    /// The plan for `bytecode`, unless that is too large to run in columns.
    pub fn new(bytecode: &'a Bytecode<'a>, table: Table<'a>, options: Options) -> Option<Self> {
        let mut paths: Vec<_> = bytecode.reads().iter().collect();
        paths.sort_unstable_by_key(|path| path.slot());
        paths.dedup_by_key(|path| path.slot());
        if bytecode.register_count() + paths.len() > MOST_REGISTERS_AND_PATHS
            || bytecode.code().len() + bytecode.constants().len() > MOST_INSTRUCTIONS_AND_CONSTANTS
        {
            return None;
        }
        let sources = (0..=bytecode.register_count())
            .map(|_| Source::Written)
            .chain(bytecode.constants().iter().map(|&value| Source::Same(value, None)))
            .chain(paths.iter().map(|path| Source::of(path, table, bytecode)))
            .collect();
        let mut plan = Self { bytecode, table, options, code: Vec::new(), sources };
        plan.code = (bytecode.instructions())
            .map(|(position, instruction)| plan.planned(position, instruction, &paths))
            .collect();
        let outermost = plan.wrap_loops();
        if !options.reorders_calls {
            plan.keep_calls_in_order(&outermost);
        }
        Some(plan)
    }

    /// The column that alone says whether `input` is null, and what it is if it is no object.
    pub fn whole_column(&self, input: VectorIndex) -> Option<&'a Column<'a>> {
        match self.sources[input.0] {
            Source::Column { column, ref around, .. } => {
                around.iter().all(|object| object.validity.is_none()).then_some(column)
            }
            Source::Walk(path) if path.parent().is_none() => {
                let name = path.key().text();
                let bound = self.table.columns_under(&[name]).first()?;
                let is_object =
                    bound.keys.len() == 1 && matches!(bound.column.items, Items::Objects);
                (is_object && self.table.has_room_for_fields(name)).then_some(&bound.column)
            }
            _ => None,
        }
    }

    /// Does once the part of each test that all rows have in common.
    pub fn prepare_tests(&mut self, arena: &'a Arena) {
        let settings = &self.bytecode.environment().settings;
        // A row pays less for a set than for a list, so only lists that are cheap for it become sets.
        let mut items_left = settings.limits().work / 16;
        let mut runtime = Runtime::new(settings, arena);
        for position in 0..self.code.len() {
            let Planned { task, inputs, .. } = &mut self.code[position];
            if let Task::Operate(Operation::Primitive(test @ Primitive::In)) = task
                && let Source::Same(list, _) = self.sources[inputs[1].0]
                && let Some(left) =
                    list.as_array().and_then(|all| items_left.checked_sub(all.len()))
                && let Some(set) = jsone::set::of(&mut runtime, list)
            {
                (*test, inputs[1], items_left) =
                    (Primitive::InSet, VectorIndex(self.sources.len()), left);
                self.sources.push(Source::Same(set, None));
            }
            let Planned { task, inputs, .. } = &self.code[position];
            if let Task::Operate(operation) = *task {
                self.code[position].shortcut = Shortcut::of(operation, inputs, self);
            }
        }
    }

    /// The vector of the rows' results.
    pub fn result(&self) -> VectorIndex {
        VectorIndex(self.bytecode.register_count())
    }

    /// The one kind that every result has, as far as the instructions that give them show.
    pub fn result_kind(&self) -> Option<CellKind> {
        let dialect = self.bytecode.environment().settings.dialect;
        let mut types = vec![Types::default(); self.result().0 + 1];
        for Planned { task, inputs, output, .. } in &self.code {
            let of_input = |input: &VectorIndex| match self.sources[input.0] {
                Source::Written => types[input.0],
                Source::Same(value, _) => Types::of(value),
                Source::Column { .. } | Source::Walk(_) => Types::ANY,
            };
            let operands: SmallVec<[_; 3]> = inputs.iter().map(of_input).collect();
            let made = match task {
                Task::SetBool(_) => Types::BOOLEAN,
                Task::Copy | Task::Keep(_) => operands[0],
                Task::Operate(operation) => operation.result_types(&operands, dialect),
                _ => Types::ANY,
            };
            output.iter().for_each(|to| types[to.0] = types[to.0].with(made));
        }
        let kinds = [
            (Types::BOOLEAN, CellKind::Boolean),
            (Types::NUMBER, CellKind::Number),
            (Types::STRING, CellKind::Text),
        ];
        // A function gives `null` for some arguments, which any column can hold.
        let results = types[self.result().0].with(Types::OTHER);
        kinds.into_iter().find(|(own, _)| own.with(Types::OTHER) == results).map(|(_, kind)| kind)
    }

    /// The vector of the path with the lowest slot.
    pub fn first_path(&self) -> VectorIndex {
        VectorIndex(self.result().0 + 1 + self.bytecode.constants().len())
    }

    fn planned(
        &self,
        position: Position,
        instruction: Instruction,
        paths: &[&Path],
    ) -> Planned<'a> {
        use Instruction as I;
        let first_constant = self.result().0 + 1;
        let first_path = self.first_path().0;
        let vector_of = |input: Input| match input.operand() {
            Some(Operand::Register(register)) => register.index(),
            Some(Operand::Constant(index)) => first_constant + index,
            Some(Operand::Slot(offset)) => {
                let slot = self.bytecode.slot(offset);
                first_path + paths.partition_point(|path| path.slot() < slot)
            }
            None => unreachable!("the verifier refuses such an input"),
        };
        let mut inputs = SmallVec::new();
        self.bytecode.each_input(instruction, |input| inputs.push(VectorIndex(vector_of(input))));
        let has_own_names =
            self.bytecode.origin(position).is_some_and(|origin| origin.scope.is_some());
        let mut calls_host = matches!(
            instruction,
            I::Call(..) | I::Lookup(..) | I::Bound(..) | I::Defined(..) | I::Eval(..)
        );
        let task = match instruction {
            I::Defined(..) if self.is_always_set(self.bytecode.paths_of(position)) => {
                calls_host = false;
                inputs.clear();
                Task::SetBool(true)
            }
            I::Jump(..) => Task::Jump,
            I::Move(..) | I::Set(..) => Task::Copy,
            I::SetBool(flag, _) => Task::SetBool(flag),
            I::Keep(when, ..) => Task::Keep(when),
            I::Resource(..) => Task::Resource,
            I::Call(..) if !has_own_names => Task::Call,
            I::Begin(..)
            | I::Call(..)
            | I::Lookup(..)
            | I::Bound(..)
            | I::Defined(..)
            | I::Eval(..) => Task::Interpret,
            I::Next(..)
            | I::Collect(..)
            | I::End(..)
            | I::Report(..)
            | I::Fail(..)
            | I::Wide(..) => Task::Leave,
            crate::operations!() => instruction.operation().map_or(Task::Leave, Task::Operate),
        };
        let (output, target) = instruction.destinations(position);
        let written =
            |to: Output| to.register().map_or(self.result(), |to| VectorIndex(to.index()));
        Planned { task, inputs, output: output.map(written), target, calls_host, shortcut: None }
    }

    /// Whether a column or the context has each of these `variables`.
    fn is_always_set(&self, variables: &[Path]) -> bool {
        variables.iter().map(|variable| variable.key().text()).all(|name| {
            !self.table.columns_under(&[name]).is_empty()
                || self.table.context.named(name).is_some()
        })
    }

    /// Makes the first instruction of each outermost loop stand for all of it. Gives the positions
    /// that rows can then reach.
    fn wrap_loops(&mut self) -> Vec<Position> {
        let mut outermost = Vec::new();
        let mut depth = 0_usize;
        for (position, instruction) in self.bytecode.instructions() {
            match outermost.last().filter(|_| depth > 0) {
                Some(&Position(begin)) => {
                    let Planned { output, calls_host, .. } = self.code[position.index()];
                    let begin = &mut self.code[begin as usize];
                    begin.output = output;
                    begin.target = Some(Position(position.0 + 1));
                    begin.calls_host |= calls_host;
                }
                None => outermost.push(position),
            }
            depth += usize::from(matches!(instruction, Instruction::Begin(..)));
            depth = depth.saturating_sub(matches!(instruction, Instruction::End(..)).into());
        }
        outermost
    }

    /// A host may count on being called in the order of the rows, and for no row after one that ends
    /// the batch. That holds for a program's only call, if nothing after it can end the batch. Rows
    /// leave at any other.
    fn keep_calls_in_order(&mut self, positions: &[Position]) {
        let settings = &self.bytecode.environment().settings;
        let limits = settings.limits();
        // Only a limit ends an APL batch, and a host that lowers one expects it to be reached.
        let is_roomy =
            limits.work >= Limits::default().work && limits.memory >= Limits::default().memory;
        let goes_on =
            is_roomy && (self.options.skips_failures || settings.dialect != Dialect::JsonE);
        let calls = positions.iter().filter(|at| self.code[at.index()].calls_host).count();
        let may_meet_lazy_object =
            self.sources.iter().any(|source| matches!(source, Source::Walk(_)));
        for planned in &mut self.code {
            let breaks_order =
                may_meet_lazy_object || planned.calls_host && !(goes_on && calls == 1);
            if breaks_order && matches!(planned.task, Task::Call | Task::Interpret) {
                planned.task = Task::Leave;
            }
        }
    }
}
