//! Where the values of a chunk's vectors come from.

use crate::batch::input::column::Column;
use crate::batch::input::table::Table;
use crate::code::Bytecode;
use crate::variables::{Path, Step};
use exprite_value::{Arena, Runtime, Value};

/// Where the values of a vector come from.
pub(in crate::batch) enum Source<'a> {
    /// The instructions, as it is a register or the result.
    Written,
    /// A constant, or a path in the context.
    Same(Value<'a>, Option<&'a Path>),
    /// One column, in the rows where none of the objects around it is `null`.
    Column { path: &'a Path, column: &'a Column<'a>, around: Vec<&'a Column<'a>> },
    /// A walk in each row.
    Walk(&'a Path),
}

impl<'a> Source<'a> {
    pub fn of(path: &'a Path, table: Table<'a>, bytecode: &Bytecode<'a>) -> Self {
        let ancestry = ancestry(path);
        let is_field = |path: &&&Path| !matches!(path.step(), Step::Item(_));
        let keys: Vec<_> =
            ancestry.iter().take_while(is_field).map(|path| path.key().text()).collect();
        let bound_at = |count: usize| {
            table.columns_under(&keys[..count]).first().filter(|bound| bound.keys.len() == count)
        };
        let around: Vec<_> =
            (1..keys.len()).filter_map(bound_at).map(|bound| &bound.column).collect();
        match table.columns_under(&keys) {
            [bound] if bound.keys.len() == ancestry.len() && keys.len() == ancestry.len() => {
                if table.has_room_for_fields(keys[0]) {
                    Self::Column { path, column: &bound.column, around }
                } else {
                    Self::Walk(path)
                }
            }
            _ if table.columns_under(&keys[..1]).is_empty() => {
                shared_value(&ancestry, table, bytecode)
                    .map_or(Self::Walk(path), |value| Self::Same(value, Some(path)))
            }
            _ => Self::Walk(path),
        }
    }
}

/// The variable of `path`, and then each longer path up to `path` itself.
pub(in crate::batch) fn ancestry(path: &Path) -> Vec<&Path> {
    let mut ancestry: Vec<_> = std::iter::successors(Some(path), |path| path.parent()).collect();
    ancestry.reverse();
    ancestry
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
pub(in crate::batch) fn walk<'v>(
    variable: Value<'v>,
    ancestry: &[&Path],
    runtime: &mut Runtime<'_>,
) -> Option<Value<'v>> {
    let eager = |value: Value<'v>| Some(value).filter(|value| !value.is_lazy());
    ancestry[1..]
        .iter()
        .try_fold(eager(variable)?, |subject, path| eager(path.follow(subject, runtime).ok()?))
}
