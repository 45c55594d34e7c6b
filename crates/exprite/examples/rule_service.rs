//! Compiles rules once, then runs them over many records on several threads.

use exprite::{Dialect, Engine, Error, Program};
use std::thread;

const RULES: [(&str, &str); 3] = [
    ("free shipping", "total >= 50 && country in ['NO', 'SE']"),
    ("manual review", "total > review_above || total > 100 && previous_orders == 0"),
    ("loyal", "previous_orders >= 10"),
];

struct Order {
    total: f64,
    country: &'static str,
    previous_orders: u32,
}

/// How many of `orders` each rule matches.
fn count_matches(
    engine: &Engine,
    rules: &[Program],
    orders: &[Order],
) -> Result<Vec<usize>, Error> {
    // One context for each thread serves every rule, and slots save looking up names.
    let mut context = engine.context();
    let [total, country, previous_orders] =
        ["total", "country", "previous_orders"].map(|name| engine.slot(name));
    let mut counts = vec![0; rules.len()];
    for order in orders {
        context.set(&total, order.total)?;
        context.set(&country, order.country)?;
        context.set(&previous_orders, order.previous_orders)?;
        for (rule, count) in rules.iter().zip(&mut counts) {
            *count += usize::from(rule.run(&mut context)? == true);
        }
    }
    Ok(counts)
}

fn main() -> Result<(), Error> {
    // With the variables declared, a misspelt rule fails here rather than on some later order.
    let engine = Engine::builder(Dialect::JsonE)
        .variables(["total", "country", "previous_orders"])
        .constant("review_above", 180)
        .build()?;
    let rules = RULES.iter().map(|(_, source)| engine.compile(source));
    let rules = rules.collect::<Result<Vec<_>, _>>()?;

    let order = |n: u32| Order {
        total: f64::from(n % 200),
        country: ["NO", "SE", "DE"][n as usize % 3],
        previous_orders: n % 13,
    };
    let orders: Vec<_> = (0..200_000).map(order).collect();

    let counts = thread::scope(|scope| {
        let (engine, rules) = (&engine, &rules);
        let spawn = |part| scope.spawn(move || count_matches(engine, rules, part));
        let workers: Vec<_> = orders.chunks(50_000).map(spawn).collect();
        let results = workers.into_iter().map(|worker| worker.join().expect("no worker panics"));
        results.collect::<Result<Vec<_>, _>>()
    })?;
    for (position, (name, _)) in RULES.iter().enumerate() {
        println!("{name}: {}", counts.iter().map(|part| part[position]).sum::<usize>());
    }
    Ok(())
}
