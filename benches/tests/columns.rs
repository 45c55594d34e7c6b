//! The `batch` workload gives the answers of its hand-written loops.

use exprite::Engine;
use exprite_benches::columns::{self, Table, by_hand};

#[test]
fn every_batch_agrees_with_its_loop() {
    let table = Table::new(2500);
    let expressions = columns::expressions();
    assert!(expressions.len() >= 25);
    for expression in expressions {
        let wanted = by_hand::run(expression.name, &table);
        for (dialect, source) in expression.sources {
            let engine = Engine::new(dialect);
            let program = exprite_benches::compile(&engine, source);
            let context = engine.context();
            let output = program.run_batch(&columns::batch(&program, &table, &context)).unwrap();
            assert_eq!(output.len(), table.rows);
            for (row, value) in output.iter().enumerate() {
                assert!(wanted.has(row, value), "{source} in {dialect} gave {value} in row {row}");
            }
            assert!(output.iter().any(|value| !wanted.has(0, value)), "{source} is constant");
        }
    }
}
