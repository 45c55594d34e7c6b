//! Short ways to write documents and to read trees.

use exprite_apl::{Document, DocumentBuilder, Problem, Tree};
use serde_json::{Value, json};

/// A document of `item`, which takes `payload`, with the keys of `rest` beside `mainTemplate`.
pub fn document(item: Value, mut rest: Value) -> Value {
    rest["mainTemplate"] = json!({"parameters": ["payload"], "item": item});
    rest.as_object_mut().unwrap().entry("version").or_insert(json!("2024.3"));
    rest
}

pub fn text(text: &str) -> Value {
    json!({"type": "Text", "text": text})
}

pub fn container(items: Value) -> Value {
    json!({"type": "Container", "items": items})
}

/// A builder that has each key of `packages` as a package.
pub fn with_packages(packages: &Value) -> DocumentBuilder<'_> {
    Document::builder().packages(|import| Ok(packages.get(import.name()).map(Into::into)))
}

pub fn inflate(document: &Value, datasources: Value) -> Tree {
    Document::builder().compile(document).unwrap().inflate(datasources).unwrap()
}

/// The property `name` of each component that has it, in order.
pub fn all(tree: &Tree, name: &str) -> Vec<Value> {
    fn collect(component: &Value, name: &str, found: &mut Vec<Value>) {
        found.extend(component.get(name).cloned());
        let children = component["items"].as_array().into_iter().flatten();
        children.for_each(|child| collect(child, name, found));
    }
    let mut found = Vec::new();
    collect(&tree.root().to_json(), name, &mut found);
    found
}

/// The texts of the document of `item` and `rest`.
pub fn texts(item: Value, rest: Value) -> Vec<Value> {
    all(&inflate(&document(item, rest), json!({})), "text")
}

pub fn messages(problems: &[Problem]) -> Vec<&str> {
    problems.iter().map(Problem::message).collect()
}
