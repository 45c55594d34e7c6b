//! What a name is known to hold, going by the sample datasources and the document's literals.

use crate::budget::Budget;
use crate::definition::{each, entries, is_dynamic_list, is_object};
use crate::path::Step;
use crate::problem::Outcome;
use ahash::AHashMap;
use exprite::Value;
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Sample<'a> {
    Unknown,
    /// It may be any of these. There are none for a parameter that was given nothing.
    Values(Rc<[Value<'a>]>),
    /// It names a datasource that these datasources lack.
    NoDatasource(Value<'a>),
}

/// Where a path leads.
pub(super) enum Followed<'a> {
    Found(Sample<'a>),
    /// None of `owners` has the field that is the step at `position`.
    Lacking {
        position: usize,
        owners: Vec<Value<'a>>,
    },
}

/// Where paths through arrays have led. Any item stands for all, so `rows[1].a` and `rows[2].a` share
/// one walk, which takes as long as the array is.
#[derive(Default)]
pub(super) struct Trails<'a>(AHashMap<(usize, String), [Sample<'a>; 2]>);

impl<'a> Trails<'a> {
    pub fn follow(
        &mut self,
        start: &Sample<'a>,
        steps: &[Step<'_>],
        budget: &mut Budget,
    ) -> Outcome<Followed<'a>> {
        if !steps.iter().any(|step| matches!(step, Step::Item(_))) || start.values().is_empty() {
            return start.follow(steps, budget);
        }
        let fields = steps.iter().map(|step| if let Step::Field(key) = step { key } else { "" });
        let key = (start.values().as_ptr().addr(), Vec::from_iter(fields).join("."));
        if let Some([_, end]) = self.0.get(&key) {
            return Ok(Followed::Found(end.clone()));
        }
        let followed = start.follow(steps, budget)?;
        if let Followed::Found(end) = &followed {
            budget.reserve(size_of_val(end.values()) + key.1.len())?;
            // The start is kept too, so that no other sample gets its address.
            self.0.insert(key, [start.clone(), end.clone()]);
        }
        Ok(followed)
    }
}

impl<'a> Sample<'a> {
    pub fn of(values: impl IntoIterator<Item = Value<'a>>) -> Self {
        Self::Values(values.into_iter().collect())
    }

    pub fn values(&self) -> &[Value<'a>] {
        match self {
            Self::Values(values) => values,
            _ => &[],
        }
    }

    /// What the elements of this are as a list.
    pub fn listed(&self) -> Self {
        let values = self.values();
        if values.is_empty() || values.iter().any(|&value| is_opaque(value)) {
            return Self::Unknown;
        }
        Self::of(values.iter().flat_map(|&value| each(value)))
    }

    fn follow(&self, steps: &[Step<'_>], budget: &mut Budget) -> Outcome<Followed<'a>> {
        let mut current = self.clone();
        for (position, step) in steps.iter().enumerate() {
            let owners = current.values();
            budget.spend(owners.len())?;
            if owners.iter().all(|owner| owner.is_null()) || owners.iter().any(|&o| is_opaque(o)) {
                return Ok(Followed::Found(Self::Unknown));
            }
            current = match *step {
                // A sample's array may be shorter than a real one, so any item stands for this one.
                Step::Item(_) => {
                    Self::of(owners.iter().filter_map(|owner| owner.items()).flatten())
                }
                Step::Field("length") if owners.iter().any(|owner| owner.items().is_some()) => {
                    Self::Unknown
                }
                Step::Field(key) => {
                    match Self::of(owners.iter().filter_map(|owner| owner.get(key))) {
                        found if !found.values().is_empty() => found,
                        _ => return Ok(Followed::Lacking { position, owners: owners.to_vec() }),
                    }
                }
            };
            budget.spend(current.values().len())?;
        }
        Ok(Followed::Found(current))
    }
}

/// Whether `value` says nothing of the fields that a device will find in it: a binding, an empty
/// placeholder, or a list that a device loads as it scrolls.
fn is_opaque(value: Value<'_>) -> bool {
    value.as_str().is_some_and(|text| text.starts_with("${"))
        || is_object(value) && entries(value).next().is_none()
        || is_dynamic_list(value)
}
