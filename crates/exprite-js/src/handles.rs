//! What JavaScript refers to by number. It keeps the total small, and builds again what it released.

use crate::reply::{Reply, refusal};
use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use wasm_bindgen::prelude::*;

/// A number that JavaScript has chosen.
pub type Handle = u32;

thread_local! {
    static KEPT: RefCell<BTreeMap<Handle, Rc<dyn Any>>> = RefCell::default();
}

pub fn keep(handle: Handle, object: impl Any) -> Reply {
    KEPT.with_borrow_mut(|kept| kept.insert(handle, Rc::new(object)));
    Ok("null".to_owned())
}

/// A share of the object, which so outlasts a release by a function that it calls.
pub fn get<T: Any>(handle: Handle) -> Result<Rc<T>, String> {
    let object = KEPT.with_borrow(|kept| kept.get(&handle).cloned());
    object.and_then(|object| object.downcast().ok()).ok_or_else(|| refusal("the handle is stale"))
}

#[wasm_bindgen]
pub fn release(handle: Handle) {
    KEPT.with_borrow_mut(|kept| kept.remove(&handle));
}
