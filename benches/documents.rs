//! How inflating an APL document grows with its list: `cargo bench --bench documents`.

use exprite_apl::Document;
use exprite_benches::allocations::{Counting, measure};
use serde_json::{Value, json};
use std::hint::black_box;
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const ROUNDS: usize = 15;

/// A list whose every item is a layout of five components, with a style, resources and bindings.
fn document() -> Value {
    json!({
        "type": "APL",
        "version": "2024.3",
        "resources": [{"colors": {"ink": "white", "sale": "#e33"}, "dimensions": {"gap": "2vw"}}],
        "styles": {"body": {"values": [{"color": "@ink", "fontSize": 24}, {"when": "${state.disabled}", "opacity": 0.5}]}},
        "layouts": {"Row": {
            "parameters": ["row", "all", {"name": "unit", "default": "kr"}],
            "bind": [{"name": "price", "value": "${row.cents / 100}"}],
            "item": {
                "type": "TouchWrapper",
                "id": "row${index}",
                "disabled": "${!row.inStock}",
                "onPress": {"type": "SendEvent", "arguments": ["${row.name}"]},
                "item": {"type": "Container", "padding": "@gap", "items": [
                    {"type": "Image", "source": "images/${row.name}.png", "width": "${@gap * 4}"},
                    {"type": "Text", "style": "body", "inheritParentState": true, "text": "${ordinal} of ${all.length}: ${row.name}"},
                    {"type": "Text", "color": "${price < 5 ? @sale : @ink}", "text": "${price} ${unit}"},
                ]},
            },
        }},
        "mainTemplate": {"parameters": ["shop"], "item": {
            "type": "Sequence",
            "numbered": true,
            "data": "${shop.rows}",
            "item": {"type": "Row", "row": "${data}", "all": "${shop.rows}"},
        }},
    })
}

fn datasources(count: usize) -> Value {
    let row =
        |n| json!({"name": format!("item-{n}"), "cents": n * 37 % 2000, "inStock": n % 7 != 0});
    json!({"shop": {"rows": (0..count).map(row).collect::<Vec<_>>()}})
}

fn fastest<T>(work: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    (0..ROUNDS).map(time).min().unwrap_or_default()
}

fn main() {
    let document = Document::builder().compile(document()).expect("the document is sound");
    println!("| items | time | for each item | peak memory | for each item |");
    println!("| --- | --- | --- | --- | --- |");
    for count in [1000, 10_000] {
        let datasources = datasources(count);
        let inflate = || document.inflate(&datasources).expect("the list is within the limits");
        let seconds = fastest(inflate).as_secs_f64();
        let (tree, usage) = measure(inflate);
        assert_eq!(tree.root().to_json()["items"].as_array().map(Vec::len), Some(count));
        println!(
            "| {count} | {:.1} ms | {:.1} µs | {:.1} MiB | {:.1} KiB |",
            seconds * 1e3,
            seconds * 1e6 / count as f64,
            usage.peak as f64 / f64::from(1 << 20),
            usage.peak as f64 / 1024.0 / count as f64,
        );
    }
}
