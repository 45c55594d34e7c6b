//! The variables of a batch: columns, laid over a context.

use crate::batch::input::column::{Column, Items};
use crate::{Constants, ContextSlots, Memo, Path, Variables};
use exprite_value::{Arena, Dialect, HostObject, NameUse, Outcome, Runtime, Scope, Value, View};
use smallvec::SmallVec;

/// A column, and the keys that lead to it: the name of a variable, and then those of any fields.
#[derive(Clone)]
pub struct BoundColumn<'a> {
    /// At least the variable's name.
    pub keys: Vec<&'a str>,
    /// The values.
    pub column: Column<'a>,
}

/// The variables of every row.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// Sorted by their keys, which are distinct.
    pub columns: &'a [BoundColumn<'a>],
    /// The variables that all rows share.
    pub context: &'a ContextSlots,
    /// The engine's own names, which hide both.
    pub constants: &'a Constants,
}

impl<'a> Table<'a> {
    /// The columns at `keys` or below.
    pub(in crate::batch) fn columns_under(self, keys: &[&str]) -> &'a [BoundColumn<'a>] {
        let rest = &self.columns[self.columns.partition_point(|bound| bound.keys[..] < *keys)..];
        &rest[..rest.partition_point(|bound| bound.keys.starts_with(keys))]
    }

    /// What a `variable` that has no column reads as, unless that is an error or is made by each run.
    pub(in crate::batch) fn shared(self, variable: &Path, dialect: Dialect) -> Option<Value<'a>> {
        self.context
            .get(variable.root())
            .or_else(|| dialect.undefined().filter(|_| !variable.is_predefined()))
    }

    /// Whether every column that is bound below the variable `name` is laid over a plain object or over
    /// nothing, so that making that variable cannot fail.
    pub(in crate::batch) fn has_room_for_fields(self, name: &str) -> bool {
        let variable = self.context.named(name);
        let has_room = |bound: &BoundColumn<'_>| {
            let mut value = variable.unwrap_or(Value::NULL);
            bound.keys[1..].iter().all(|key| {
                let has_room = value.is_null() || value.as_object().is_some();
                value = value.as_object().and_then(|object| object.get(key)).unwrap_or(Value::NULL);
                has_room
            })
        };
        let is_object = |pair: &[BoundColumn<'_>]| {
            matches!(pair[0].column.items, Items::Objects)
                || !pair[1].keys.starts_with(&pair[0].keys)
        };
        let columns = self.columns_under(&[name]);
        columns.iter().all(has_room) && columns.windows(2).all(is_object)
    }

    /// The variable `name` as the columns make it in `row`; absent if none is bound to it.
    pub(in crate::batch) fn variable(
        self,
        name: &str,
        row: usize,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        let mut fields = SmallVec::<[_; 8]>::new();
        let mut null_above: Option<&[&str]> = None;
        for BoundColumn { keys, column } in self.columns_under(&[name]) {
            if null_above.is_none_or(|above| !keys.starts_with(above)) {
                null_above = column.is_null(row).then_some(keys);
                fields.push((&keys[1..], column.get(row, runtime)?));
            }
        }
        if fields.is_empty() {
            return Ok(Value::ABSENT);
        }
        let shared = self.context.named(name);
        runtime.overlay(shared.unwrap_or_default(), &mut fields)
    }
}

/// One row's columns, as an object of variables.
pub(in crate::batch) struct RowVariables<'a> {
    pub table: Table<'a>,
    pub row: usize,
}

impl<'a> RowVariables<'a> {
    /// The variables for a run on the interpreter.
    #[inline]
    pub fn lend<'v>(self, arena: &'a Arena, memo: &'v mut Memo) -> Variables<'v, 'a> {
        let context = self.table.context;
        let object: &dyn HostObject = arena.bump().alloc(self);
        let data = Value::of(View::Lent(arena.bump().alloc(object)));
        Variables::of_event(data, Some(context), memo)
    }
}

/// The names that a call in columns sees.
impl<'a> Scope<'a> for RowVariables<'a> {
    fn lookup(&self, runtime: &mut Runtime<'a>, name: &str) -> Outcome<Value<'a>> {
        if let Some(constant) = self.table.constants.get(name) {
            return Ok(constant);
        }
        runtime.resolve(name, NameUse::Value, |runtime| {
            let in_columns = self.table.variable(name, self.row, runtime)?.present();
            Ok(in_columns.or_else(|| self.table.context.named(name)).unwrap_or_default())
        })
    }
}

impl HostObject for RowVariables<'_> {
    fn field<'a>(&'a self, name: &str, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        self.table.variable(name, self.row, runtime)
    }

    fn keys(&self) -> Outcome<Vec<String>> {
        let variables = self.table.columns.chunk_by(|a, b| a.keys[0] == b.keys[0]);
        Ok(variables.map(|columns| columns[0].keys[0].to_owned()).collect())
    }

    /// A row has the budget that it would have alone, where reading a variable is free.
    fn read_cost(&self) -> usize {
        0
    }
}
