//! The constants, functions and resources that a host has declared.

use ahash::AHashMap;
use exprite_value::{Arena, Outcome, Runtime, Settings, Value};
use self_cell::{MutBorrow, self_cell};
use std::sync::Arc;

self_cell! {
    struct ValueInArena {
        owner: MutBorrow<Arena>,
        #[covariant]
        dependent: Value,
    }
}

/// A value with the storage that it borrows from.
pub struct OwnedValue(ValueInArena);

impl OwnedValue {
    /// A deep copy of `value`.
    pub fn new(value: Value<'_>, settings: &Settings) -> Outcome<Self> {
        let arena = MutBorrow::new(Arena::default());
        ValueInArena::try_new(arena, |arena| arena.borrow_mut().import(value, settings).0).map(Self)
    }

    /// The value.
    pub fn value(&self) -> Value<'_> {
        *self.0.borrow_dependent()
    }
}

type Tier = AHashMap<Arc<str>, Arc<OwnedValue>>;

/// Values by name.
///
/// Each formula keeps a snapshot of what was declared before it. Snapshots share tiers, each at
/// least twice the size of the next, so `n` of them take `n log n` memory rather than `n²`.
#[derive(Default)]
pub struct Constants {
    /// Later tiers hide earlier ones.
    tiers: Vec<Arc<Tier>>,
    has_resources: bool,
    /// In the order of their declaration.
    functions: Vec<Arc<OwnedValue>>,
}

impl Constants {
    /// Declares `name`, in place of any earlier declaration.
    pub fn declare(&mut self, name: &str, constant: impl Into<Arc<OwnedValue>>) {
        let constant = constant.into();
        self.has_resources |= name.starts_with('@');
        self.functions.extend(constant.value().is_function().then(|| constant.clone()));
        match self.tiers.last_mut().and_then(Arc::get_mut) {
            Some(tier) => _ = tier.insert(name.into(), constant),
            None => self.tiers.push(Arc::new(Tier::from([(name.into(), constant)]))),
        }
    }

    /// Has a `function` that is declared within a namespace dropped in its turn, like any other.
    pub fn hold_function(&mut self, function: Arc<OwnedValue>) {
        self.functions.push(function);
    }

    /// The declarations so far, which later ones do not change.
    pub fn snapshot(&mut self) -> Self {
        self.merge_while(|earlier, later| earlier < 2 * later);
        Self { tiers: self.tiers.clone(), has_resources: self.has_resources, functions: Vec::new() }
    }

    /// Makes every lookup a single probe, once nothing more will be declared.
    pub fn flatten(&mut self) {
        self.merge_while(|_, _| true);
    }

    fn merge_while(&mut self, should_merge: impl Fn(usize, usize) -> bool) {
        while let [.., earlier, later] = &mut self.tiers[..]
            && should_merge(earlier.len(), later.len())
        {
            Arc::make_mut(earlier)
                .extend(later.iter().map(|(name, value)| (name.clone(), value.clone())));
            self.tiers.pop();
        }
    }

    /// The value of `name`.
    #[inline]
    pub fn get(&self, name: &str) -> Option<Value<'_>> {
        self.tiers.iter().rev().find_map(|tier| tier.get(name)).map(|constant| constant.value())
    }

    /// The APL resource that `value` names, or else `value`.
    pub fn resolve<'a>(
        &'a self,
        runtime: &mut Runtime<'_>,
        value: Value<'a>,
    ) -> Outcome<Value<'a>> {
        let Some(name) = value.resource_name() else { return Ok(value) };
        runtime.scan(name.len())?;
        Ok(self.get(name).unwrap_or(value))
    }

    /// The names, in no fixed order and perhaps with repeats.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.tiers.iter().flat_map(|tier| tier.keys()).map(|name| &**name)
    }

    /// Whether any is an APL resource.
    pub fn has_resources(&self) -> bool {
        self.has_resources
    }
}

/// Each formula holds those before it. Dropping the latest first keeps that from recursing.
impl Drop for Constants {
    fn drop(&mut self) {
        self.tiers.clear();
        while self.functions.pop().is_some() {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use exprite_value::Dialect;

    #[test]
    fn a_snapshot_sees_only_what_came_before_it() {
        let settings = Settings::new(Dialect::JsonE);
        let mut constants = Constants::default();
        let mut snapshots = Vec::new();
        for n in 0..100_usize {
            constants.declare(&format!("c{n}"), OwnedValue::new(n.into(), &settings).unwrap());
            constants.declare("last", OwnedValue::new(n.into(), &settings).unwrap());
            snapshots.push(constants.snapshot());
        }
        for (n, snapshot) in snapshots.iter().enumerate() {
            let number = |name: &str| snapshot.get(name).and_then(Value::as_number);
            assert_eq!([number("c0"), number("last")], [Some(0.0), Some(n as f64)]);
            assert_eq!(number(&format!("c{}", n + 1)), None);
            assert!(snapshot.tiers.len() <= 7);
        }
    }
}
