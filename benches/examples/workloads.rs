//! Prints the `everyday` and `batch` workloads as JSON, for `benches/python.py`.

use exprite::{Dialect, Engine};
use exprite_benches::{columns, everyday};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

fn main() -> Result<(), exprite::Error> {
    let rules: Vec<_> = everyday::expressions()
        .into_iter()
        .filter(|rule| rule.dialects.contains(&Dialect::JsonE) && !rule.source.contains("${"))
        .map(|rule| rule.source)
        .collect();

    let table = columns::Table::new(columns::BATCH_ROWS);
    let mut cells = BTreeMap::<String, Json>::new();
    let mut expressions = Vec::new();
    for expression in columns::expressions() {
        for (dialect, source) in expression.sources {
            let engine = Engine::new(dialect);
            let is_text = source.contains("${");
            let program =
                if is_text { engine.compile_text(source) } else { engine.compile(source) }?;
            for (name, _) in columns::fields_read(&program, &table) {
                if !cells.contains_key(&name) {
                    let read = engine.compile(&name)?;
                    let output =
                        read.run_batch(&columns::batch(&read, &table, &engine.context()))?;
                    cells.insert(name.clone(), output.iter().map(|cell| cell.to_json()).collect());
                }
            }
            expressions.push(json!([expression.name, dialect.to_string(), source]));
        }
    }
    let events = everyday::rows();
    println!(
        "{}",
        json!({"rules": rules, "events": events, "batch": expressions, "columns": cells})
    );
    Ok(())
}
