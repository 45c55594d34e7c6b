//! What holds for any source, tried on seeded random ones.

use crate::builtins::built_in_names;
use crate::support::events;
use crate::support::generate::{DIALECTS, Generator};
use crate::support::oracle::{self, Source, Subject};
use crate::support::{rules, typed};
use exprite::Dialect;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::BTreeSet;

fn choices() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(any::<u8>(), 0..400)
}

/// Text that is mostly pieces of the two languages, in any order.
fn scraps() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "${", "#{", "}", "{", "[", "]", "(", ")", "'", "\"", "\\", ".", ",", ":", "?", " ", "\n",
        "é", "🚀", "\u{a0}", "a", "o", "xs", "s", "1", "0.", "e5", "dp", "@", "in", "eval(", "len",
        "!", "-", "+", "**", "%", "==", "=", "&&", "??", "$",
    ];
    prop::collection::vec(prop::sample::select(PIECES), 0..12).prop_map(|pieces| pieces.concat())
}

fn config(cases: u32) -> ProptestConfig {
    let scale = std::env::var("EXPRITE_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    ProptestConfig {
        cases: cases * scale,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn folded_equals_unfolded_and_json_equals_slots(bytes in choices()) {
        let mut generator = Generator::new(&bytes);
        let source = Source::generate(&mut generator);
        oracle::all_ways_agree(generator.dialect, &source, &generator.variables());
    }

    #[test]
    fn an_unread_key_of_an_untrusted_event_changes_nothing(bytes in choices()) {
        oracle::unread_keys_change_nothing(&mut Generator::new(&bytes));
    }

    #[test]
    fn a_typed_call_equals_a_run(bytes in prop::collection::vec(any::<u8>(), 300)) {
        typed::call_equals_run(&mut Generator::new(&bytes));
    }

    #[test]
    fn structs_and_texts_equal_their_json(bytes in choices()) {
        events::selected_equals_whole(&mut Generator::new(&bytes));
    }

    #[test]
    fn any_text_gives_a_value_or_an_error_with_a_valid_span(text in scraps(), dialect in prop::sample::select(&DIALECTS[..])) {
        let variables = Generator::new(&[]).variables();
        oracle::all_ways_agree(dialect, &Source::Expression(text.clone()), &variables);
        oracle::all_ways_agree(dialect, &Source::Text(text), &variables);
    }
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn a_batch_equals_its_rows(bytes in prop::collection::vec(any::<u8>(), 100..700)) {
        oracle::batch_matches_rows(&mut Generator::new(&bytes));
    }

    #[test]
    fn a_rule_set_equals_the_plain_loop(bytes in prop::collection::vec(any::<u8>(), 1000)) {
        rules::set_equals_loop(&mut Generator::new(&bytes));
    }

    #[test]
    fn a_program_reads_only_what_it_lists(bytes in choices()) {
        let mut generator = Generator::new(&bytes);
        let source = Source::generate(&mut generator);
        oracle::reads_are_complete(generator.dialect, &source, &generator.variables());
    }

    #[test]
    fn a_reused_context_equals_a_fresh_one(dialect in prop::sample::select(&DIALECTS[..]), rounds in prop::collection::vec(choices(), 1..6)) {
        let subject = Subject::new(dialect, true);
        let (mut reused, mut programs) = (subject.engine.context(), Vec::new());
        for bytes in &rounds {
            let mut generator = Generator::new(bytes);
            generator.dialect = dialect;
            programs.extend(subject.compile(&Source::generate(&mut generator)));
            let variables = generator.variables();
            let gone: Vec<_> = reused.variables().map(|(name, _)| name.to_owned()).filter(|name| variables.get(name).is_none()).collect();
            gone.iter().for_each(|name| reused.unset(name).unwrap());
            reused.set_all(&variables).unwrap();
            for program in &programs {
                let wanted = subject.outcome(program.run(&mut subject.context(&variables)));
                prop_assert_eq!(subject.outcome(program.run(&mut reused)), wanted);
            }
        }
    }
}

/// Bytes for a generator, the same for each `seed`.
fn seeded_bytes(seed: u32) -> Vec<u8> {
    let byte =
        |at: u32| ((seed * 300 + at).wrapping_pow(3).wrapping_mul(2_654_435_761) >> 19) as u8;
    (0..300).map(byte).collect()
}

/// Without this, a new function would escape the properties above.
#[test]
fn every_built_in_function_is_generated() {
    for dialect in [Dialect::JsonE, Dialect::Apl] {
        let expression = |seed| {
            let bytes = seeded_bytes(seed);
            let mut generator = Generator::new(&bytes);
            generator.dialect = dialect;
            generator.expression()
        };
        let sample: String = (0..10_000).map(expression).collect();
        let mut unused = built_in_names(&Subject::new(dialect, true).engine);
        let is_constant = |name: &str| {
            ["now", "answer"].contains(&name)
                || name.rsplit('.').next().unwrap().starts_with(char::is_uppercase)
        };
        unused.retain(|name| !is_constant(name) && !sample.contains(&format!("{name}(")));
        assert!(unused.is_empty(), "support/generate/built_ins.rs lacks {unused:?} in {dialect}");
    }
}

/// Without this, a new instruction would escape them too.
#[test]
fn every_instruction_is_generated_and_in_the_manual() {
    let page = include_str!("../../../../docs/architecture.md");
    let rows = page.split_once("| instructions |").unwrap().1.split_once("\n\n").unwrap().0.lines();
    let names = rows
        .filter_map(|row| row.split('|').nth(1))
        .flat_map(|cell| cell.split('`').skip(1).step_by(2));
    let listed = BTreeSet::from_iter(names.map(str::to_lowercase));
    // Only explanations and very large programs have these.
    let mut generated = BTreeSet::from(["report", "wide"].map(String::from));
    for seed in 0..4000 {
        let bytes = seeded_bytes(seed);
        let mut generator = Generator::new(&bytes);
        let program =
            Subject::new(generator.dialect, true).compile(&Source::generate(&mut generator));
        let listing = program.unwrap().disassemble();
        let opcodes = listing.lines().filter_map(|line| line.split_whitespace().nth(1));
        generated.extend(opcodes.map(|opcode| opcode.replace('_', "")));
    }
    let differences = Vec::from_iter(listed.symmetric_difference(&generated));
    assert!(differences.is_empty(), "support/generate/ or architecture.md lacks {differences:?}");
}

/// Without this, a generator that made only errors would leave the properties above saying little.
#[test]
fn most_generated_programs_run_to_a_value() {
    let succeeded = (0..500).filter(|&seed| {
        let bytes = seeded_bytes(seed);
        let mut generator = Generator::new(&bytes);
        let program = Subject::new(generator.dialect, true)
            .compile(&Source::generate(&mut generator))
            .unwrap();
        program.eval(&generator.variables()).is_ok()
    });
    assert!(succeeded.count() > 350);
}

/// Without this, the property of typed calls might say nothing of machine code.
#[test]
#[cfg(feature = "jit")]
fn many_generated_programs_become_machine_code() {
    let translated =
        (0..300).filter(|&seed| typed::call_equals_run(&mut Generator::new(&seeded_bytes(seed))));
    assert!(translated.count() > 90);
}
