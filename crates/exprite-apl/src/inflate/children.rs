//! A component's children, and the names that count them.

use super::{Around, Inflater};
use crate::definition::{self, Properties};
use crate::problem::Outcome;
use crate::vocabulary::Children;
use exprite::{Data, Value};

/// The work of making one child's scope.
const CHILD_WORK: usize = 32;

impl<'a> Inflater<'_, 'a> {
    pub(super) fn children(
        &mut self,
        count: Children,
        definition: Value<'a>,
        is_numbered: bool,
        inside: Around<'_, 'a>,
    ) -> Outcome<Vec<Data<'a>>> {
        let mut children = Vec::new();
        match count {
            Children::None => {}
            Children::One => {
                children.extend(self.only_child(definition::items(definition), inside)?)
            }
            Children::Many | Children::Numberable => {
                children.extend(self.only_child(definition.get("firstItem"), inside)?);
                self.middle_children(definition, is_numbered, inside, &mut children)?;
                children.extend(self.only_child(definition.get("lastItem"), inside)?);
            }
        }
        Ok(children)
    }

    fn only_child(
        &mut self,
        candidates: Option<Value<'a>>,
        inside: Around<'_, 'a>,
    ) -> Outcome<Option<Data<'a>>> {
        let candidates = self.evaluator.list(candidates, inside.scope)?;
        Ok(self.choose(&candidates, Properties::default(), inside)?.map(|child| child.data))
    }

    /// Adds a child for each element of `data`, or else for each of `items`.
    fn middle_children(
        &mut self,
        definition: Value<'a>,
        is_numbered: bool,
        inside: Around<'_, 'a>,
        children: &mut Vec<Data<'a>>,
    ) -> Outcome<()> {
        let items = self.evaluator.list(definition::items(definition), inside.scope)?;
        if items.is_empty() {
            return Ok(());
        }
        let data = self.evaluator.list(definition.get("data"), inside.scope)?;
        let has_data = !data.is_empty();
        let data = self.evaluator.list_deeply(data, inside.scope)?;
        let elements = if has_data { &data } else { &items };

        let mut scope = inside.scope.child();
        scope.define("length", self.evaluator.keep(elements.len())?);
        let first = children.len();
        let mut ordinal = 1_usize;
        for (position, &element) in elements.iter().enumerate() {
            self.evaluator.budget.spend(CHILD_WORK)?;
            scope.define("index", self.evaluator.keep(children.len() - first)?);
            if is_numbered {
                scope.define("ordinal", self.evaluator.keep(ordinal)?);
            }
            let candidates = if has_data {
                scope.define("data", element);
                scope.define("dataIndex", self.evaluator.keep(position)?);
                &items
            } else {
                &self.evaluator.list(Some(element), inside.scope)?
            };
            let around = Around { scope: &scope, ..inside };
            let Some(child) = self.choose(candidates, Properties::default(), around)? else {
                continue;
            };
            ordinal = match child.numbering {
                "skip" => ordinal,
                "reset" => 1,
                _ => ordinal + 1,
            };
            children.push(child.data);
        }
        Ok(())
    }
}
