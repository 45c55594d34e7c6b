//! Filling a context from `--context`, `--load`, `--set` and `--set-string`.

use crate::arguments::{Assignment, VariableOptions};
use crate::diagnostic::Diagnostic;
use crate::input::{Document, diagnose, json};
use crate::stop::Stop;
use exprite::{Context, Data, Engine, Limits, Value};
use std::path::Path;

pub fn context(
    engine: &Engine,
    options: &VariableOptions,
    limits: Limits,
) -> Result<Context, Stop> {
    let mut context = engine.context();
    for path in &options.context_files {
        let document = Document::read(path, limits)?;
        context.set_all(document.data()?).map_err(|error| diagnose(&error, Some(&document)))?;
    }
    let mut assign =
        |target: &str, data: Data<'_>| assign(engine, &mut context, target, data, limits);
    for Assignment { target, value } in &options.load {
        assign(target, Document::read(Path::new(value), limits)?.data()?)?;
    }
    for Assignment { target, value } in &options.set {
        let data = match json::parse(value, limits) {
            Ok(data) => data,
            Err(error) if value.trim_start().starts_with(['{', '[']) => {
                return Err(error.in_text(&format!("--set {target}"), value).into());
            }
            Err(_) => value.into(),
        };
        assign(target, data)?;
    }
    for Assignment { target, value } in &options.set_string {
        assign(target, value.into())?;
    }
    Ok(context)
}

pub fn copy(from: &Context, to: &mut Context) -> Result<(), Stop> {
    Ok(from.variables().try_for_each(|(name, value)| to.set(name, value))?)
}

/// Sets the variable or the field that the dotted `target` names.
fn assign(
    engine: &Engine,
    context: &mut Context,
    target: &str,
    data: Data<'_>,
    limits: Limits,
) -> Result<(), Stop> {
    let Some((name, fields)) = target.split_once('.') else {
        return Ok(context.set(target, data)?);
    };
    let fields: Vec<_> = fields.split('.').collect();
    if fields.len() > limits.depth() {
        let message = format!(
            "a dotted name under `{name}` is deeper than the depth limit; raise it with `--max-depth`"
        );
        return Err(Diagnostic::limit(message).into());
    }
    let old = context.variables().find(|&(other, _)| other == name).map(|(_, value)| value);
    let new = with_field(old, &fields, data)
        .map_err(|cause| Diagnostic::input(format!("cannot set `{target}`: {cause}")))?;
    // The new value borrows from the context that it is going into, so it waits in another.
    let mut holder = engine.context();
    holder.set(name, new)?;
    copy(&holder, context)
}

/// A copy of `old` with `data` at the end of `fields`. A missing or null value becomes an object.
fn with_field<'a>(
    old: Option<Value<'a>>,
    fields: &[&'a str],
    data: Data<'a>,
) -> Result<Data<'a>, String> {
    let [field, deeper @ ..] = fields else { return Ok(data) };
    let Some(old) = old.filter(|old| !old.is_null()) else {
        return Ok(Data::object([(*field, with_field(None, deeper, data)?)]));
    };
    if let Some(entries) = old.entries() {
        let mut entries: Vec<_> = entries.map(|(key, value)| (key, Data::from(value))).collect();
        let new = with_field(old.get(field), deeper, data)?;
        match entries.iter_mut().find(|(key, _)| key == field) {
            Some((_, value)) => *value = new,
            None => entries.push((field, new)),
        }
        return Ok(Data::object(entries));
    }
    let items: Vec<_> = old
        .items()
        .ok_or_else(|| format!("what comes before `.{field}` is not an object"))?
        .collect();
    let index = field.parse().ok().filter(|&index: &usize| index < items.len());
    let index =
        index.ok_or_else(|| format!("an array of length {} has no item `{field}`", items.len()))?;
    let new = with_field(Some(items[index]), deeper, data)?;
    let mut items: Vec<_> = items.into_iter().map(Data::from).collect();
    items[index] = new;
    Ok(Data::array(items))
}
