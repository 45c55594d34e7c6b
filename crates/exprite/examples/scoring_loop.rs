//! Scores a million candidates with a formula that could come from a configuration file.
//!
//! With `--features jit`, the formula runs as machine code.

use exprite::{Dialect, Engine};

struct Candidate {
    rating: f64,
    distance: f64,
    tier: &'static str,
}

fn main() -> Result<(), exprite::Error> {
    let engine = Engine::builder(Dialect::JsonE).extras(true).untrusted(true).build()?;
    let formula = "rating * 20 - sqrt(distance) + choose(tier == 'gold', 5, 0)";
    let score =
        engine.compile(formula)?.typed::<(f64, f64, &str), f64>(["rating", "distance", "tier"])?;

    let candidates = (0..1_000_000).map(|n| Candidate {
        rating: f64::from(n % 50) / 10.0,
        distance: f64::from(n % 977),
        tier: if n % 3 == 0 { "gold" } else { "basic" },
    });
    let mut best = f64::NEG_INFINITY;
    for Candidate { rating, distance, tier } in candidates {
        best = best.max(score.call((rating, distance, tier))?);
    }
    println!("the best score is {best}");
    println!("{}", score.why_interpreted().unwrap_or_else(|| "it ran as machine code".to_owned()));
    Ok(())
}
