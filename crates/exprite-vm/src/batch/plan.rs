//! What is settled once for a whole batch: where each input comes from, and which call may stay in columns.

use super::column::Column;
use super::table::Table;
use super::vector::Vector;
use crate::code::Operand;
use crate::{Bytecode, Input, Instruction, Path, Position, Step};
use exprite_value::{Arena, Dialect, Limits, Runtime, Settings, Value};

/// The most registers, constants and paths for which a vector each is worth its memory.
const MOST_VECTORS: usize = 1024;

/// Where the values of a path come from.
pub(super) enum Supply<'a> {
    /// One column, in the rows where none of the objects around it is `null`.
    Column { column: &'a Column<'a>, around: Vec<&'a Column<'a>> },
    /// The context.
    Same(Value<'a>),
    /// A walk in each row.
    Walk,
}

pub(super) struct Plan<'a> {
    pub bytecode: &'a Bytecode<'a>,
    pub table: Table<'a>,
    pub code: Vec<Instruction>,
    pub constants: Vec<Vector<'a>>,
    /// Each path once, in the order of their slots.
    pub paths: Vec<(&'a Path, Supply<'a>)>,
    /// The call that can be made for a whole chunk in turn, without changing the order of any calls.
    pub lone_call: Option<Position>,
}

/// Which vector an input names.
#[derive(Clone, Copy)]
pub(super) enum VectorIndex {
    Register(usize),
    Constant(usize),
    Path(usize),
}

impl<'a> Plan<'a> {
    /// The plan for `bytecode`, unless that is too large to run in columns.
    pub fn new(bytecode: &'a Bytecode<'a>, table: Table<'a>, skips_failures: bool) -> Option<Self> {
        let mut paths: Vec<_> = bytecode.reads().iter().collect();
        paths.sort_unstable_by_key(|path| path.slot());
        paths.dedup_by_key(|path| path.slot());
        let counts = [bytecode.register_count(), bytecode.constants().len(), paths.len()];
        if counts.iter().sum::<usize>() > MOST_VECTORS || bytecode.code().len() > 4 * MOST_VECTORS {
            return None;
        }
        let mut plan = Self {
            bytecode,
            table,
            code: bytecode.instructions().map(|(_, instruction)| instruction).collect(),
            constants: bytecode.constants().iter().copied().map(Vector::same).collect(),
            paths: paths.into_iter().map(|path| (path, supply(path, table, bytecode))).collect(),
            lone_call: None,
        };
        plan.lone_call = plan.find_lone_call(skips_failures);
        Some(plan)
    }

    pub fn vector_of(&self, input: Input) -> VectorIndex {
        match input.operand() {
            Some(Operand::Register(register)) => VectorIndex::Register(register.index()),
            Some(Operand::Slot(slot)) => {
                VectorIndex::Path(self.paths.partition_point(|(path, _)| path.slot() < slot))
            }
            Some(Operand::Constant(index)) => VectorIndex::Constant(index),
            None => unreachable!("the verifier refuses such an input"),
        }
    }

    /// A host may count on being called in the order of the rows, and for no row after one that ends
    /// the batch. That holds for a program's only call, if nothing after it can end the batch.
    fn find_lone_call(&self, skips_failures: bool) -> Option<Position> {
        use Instruction::{Begin, Call, Eval, Lookup};
        let mut impure = self.bytecode.instructions().filter(|(_, instruction)| {
            matches!(instruction, Call(..) | Lookup(..) | Eval(..) | Begin(..))
        });
        let (position, Call(..)) = impure.next().filter(|_| impure.next().is_none())? else {
            return None;
        };
        let Settings { dialect, limits, .. } = self.bytecode.environment().settings;
        // Only a limit ends an APL batch, and a host that lowers one expects it to be reached.
        let is_roomy =
            limits.work >= Limits::default().work && limits.memory >= Limits::default().memory;
        let goes_on = is_roomy && (skips_failures || dialect != Dialect::JsonE);
        let has_own_names =
            self.bytecode.origin(position).is_some_and(|origin| origin.scope.is_some());
        let may_ask_host = self.paths.iter().any(|(_, supply)| matches!(supply, Supply::Walk));
        (goes_on && !has_own_names && !may_ask_host).then_some(position)
    }
}

/// The variable of `path`, and then each longer path up to `path` itself.
pub(super) fn ancestry(path: &Path) -> Vec<&Path> {
    let mut ancestry: Vec<_> = std::iter::successors(Some(path), |path| path.parent()).collect();
    ancestry.reverse();
    ancestry
}

fn supply<'a>(path: &'a Path, table: Table<'a>, bytecode: &Bytecode<'a>) -> Supply<'a> {
    let ancestry = ancestry(path);
    let is_field = |path: &&&Path| !matches!(path.step(), Step::Item(_));
    let keys: Vec<_> = ancestry.iter().take_while(is_field).map(|path| path.key().text()).collect();
    let bound_at = |count: usize| {
        table.columns_under(&keys[..count]).first().filter(|bound| bound.keys.len() == count)
    };
    let around: Vec<_> = (1..keys.len()).filter_map(bound_at).map(|bound| &bound.column).collect();
    match table.columns_under(&keys) {
        [bound] if bound.keys.len() == ancestry.len() && keys.len() == ancestry.len() => {
            if table.has_room_for_fields(keys[0]) {
                Supply::Column { column: &bound.column, around }
            } else {
                Supply::Walk
            }
        }
        _ if table.columns_under(&keys[..1]).is_empty() => {
            shared_value(&ancestry, table, bytecode).map_or(Supply::Walk, Supply::Same)
        }
        _ => Supply::Walk,
    }
}

/// The value of a path in the context, unless reading it fails or may differ from row to row.
fn shared_value<'a>(
    ancestry: &[&Path],
    table: Table<'a>,
    bytecode: &Bytecode<'a>,
) -> Option<Value<'a>> {
    let settings = &bytecode.environment().settings;
    let root = table.shared(ancestry[0], settings.dialect)?;
    walk(root, ancestry, &mut Runtime::new(settings, &Arena::default()))
}

/// The end of `ancestry`, given its variable, unless the walk fails or meets a lazy object.
pub(super) fn walk<'v>(
    variable: Value<'v>,
    ancestry: &[&Path],
    runtime: &mut Runtime<'_>,
) -> Option<Value<'v>> {
    let eager = |value: Value<'v>| Some(value).filter(|value| !value.is_lazy());
    ancestry[1..]
        .iter()
        .try_fold(eager(variable)?, |subject, path| eager(path.follow(subject, runtime).ok()?))
}
