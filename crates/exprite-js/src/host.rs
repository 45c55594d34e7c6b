//! The caller's objects, functions and clock.

use crate::{message, reply};
use exprite::{Data, HostError, Object, Value};
use std::fmt;
use std::time::{Duration, SystemTime};
use wasm_bindgen::prelude::*;

/// A position in the list of objects, functions and exceptions that JavaScript keeps for one call.
#[derive(Clone, Copy, Debug)]
pub struct Reference(pub u32);

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    fn field(object: u32, name: &str) -> String;
    fn keys(object: u32) -> String;
    fn suggestions(object: u32) -> String;
    fn call(function: u32, arguments: &str) -> String;
    fn now() -> f64;
    pub fn random() -> f64;
}

/// An exception of the caller's own code.
#[derive(Debug)]
pub struct Thrown(pub Reference);

impl fmt::Display for Thrown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it threw an exception")
    }
}

impl std::error::Error for Thrown {}

/// The value in an answer of JavaScript's, which is empty for `undefined`.
fn answer(text: &str) -> Result<Option<Data<'static>>, HostError> {
    match text.strip_prefix('!') {
        Some(number) => Err(Thrown(Reference(number.parse()?)).into()),
        None => Ok((!text.is_empty()).then(|| message::read(text))),
    }
}

impl Object for Reference {
    fn field(&self, name: &str) -> Result<Option<Data<'_>>, HostError> {
        answer(&field(self.0, name))
    }

    fn keys(&self) -> Vec<String> {
        message::strings(&keys(self.0))
    }

    fn suggestions(&self) -> Vec<String> {
        message::strings(&suggestions(self.0))
    }
}

pub fn function(name: &str, function: Reference) -> Data<'static> {
    Data::function(name, move |arguments: &[Value<'_>]| {
        let arguments = reply::list(arguments.iter().map(|&argument| reply::value(argument)));
        answer(&call(function.0, &arguments)).map(|result| result.unwrap_or(Data::NULL))
    })
}

/// The time by JavaScript's `Date`. This target has no time before 1970.
pub fn clock() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_millis(now() as u64)
}
