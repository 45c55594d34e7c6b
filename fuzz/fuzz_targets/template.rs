//! Any JSON, as a template in each dialect and as APL resource blocks.

#![no_main]

use exprite::{Dialect, Engine, Limits};
use exprite_fuzz::generate::{DIALECTS, Generator};
use exprite_fuzz::oracle::{Source, all_ways_agree, describe};
use libfuzzer_sys::Corpus;

libfuzzer_sys::fuzz_target!(|text: &[u8]| -> Corpus {
    let Ok(template) = serde_json::from_slice::<serde_json::Value>(text) else {
        return Corpus::Reject;
    };
    let variables = Generator::new(&[]).variables();
    for dialect in DIALECTS {
        all_ways_agree(dialect, &Source::Template(template.clone()), &variables);
    }
    let limits = Limits::default().max_work(200_000).max_memory(4 << 20);
    let problems = match Engine::builder(Dialect::Apl).limits(limits).resources(&template).build() {
        Ok(engine) => engine.check(&template),
        Err(error) => vec![error],
    };
    problems.iter().for_each(|problem| drop(describe(problem)));
    Corpus::Keep
});
