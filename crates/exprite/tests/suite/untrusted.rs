//! Data that uses the names of functions, and engines whose events come from strangers.

use exprite::{
    Batch, Column, Data, Dialect, Engine, EngineBuilder, Event, Limits, Reason, RuleSet,
};
use serde_json::json;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, UNIX_EPOCH};

fn builder(dialect: Dialect, untrusted: bool) -> EngineBuilder {
    Engine::builder(dialect).extras(true).untrusted(untrusted)
}

fn set_of(engine: &Engine, sources: &[&str]) -> RuleSet {
    engine.rule_set(sources.iter().map(|source| engine.compile(source).unwrap())).unwrap()
}

#[test]
fn the_name_of_an_extra_function_is_free_for_data() {
    for untrusted in [false, true] {
        let engine = builder(Dialect::JsonE, untrusted).build().unwrap();
        let eval = |source, event| engine.compile(source).unwrap().eval(&event);
        assert_eq!(
            eval("timestamp(timestamp)", json!({"timestamp": "1970-01-02"})).unwrap(),
            86_400_000
        );
        assert_eq!(
            eval("timestamp != null", json!({})).unwrap_err().reason(),
            Reason::MissingVariable
        );
    }
}

#[test]
fn a_function_of_the_host_hides_an_extra_function_unless_the_engine_is_untrusted() {
    for (untrusted, wanted) in [(false, json!([[{"a": 1, "b": 2}], 7, 8])), (true, json!([2]))] {
        let engine = builder(Dialect::JsonE, untrusted).build().unwrap();
        let (program, mut context) =
            (engine.compile("map(xs, x, get(x, 'a', 7) + 1)").unwrap(), engine.context());
        type Json = serde_json::Value;
        context
            .set("map", Data::function("map", |a: Json, b: Json, c: Json| json!([a, b, c])))
            .unwrap();
        let event = Event::text(r#"{"xs": [{"a": 1, "b": 2}], "x": 7}"#);
        assert_eq!(program.run_event(&mut context, event).unwrap().to_json(), wanted);
    }
}

#[test]
fn an_event_or_a_column_hides_the_host_only_by_default() {
    for untrusted in [false, true] {
        let engine = builder(Dialect::JsonE, untrusted).clock(|| UNIX_EPOCH).build().unwrap();
        let mut context = engine.context();
        context.set("limit", 50).unwrap();
        let event =
            json!({"total": 80, "limit": 1000, "now": "2999-01-01T00:00:00.000Z", "len": 1});
        for source in ["total > limit", "now < '2000'", "fromNow('') < '2000'", "len([1, 2]) > len"]
        {
            let result = engine
                .compile(source)
                .unwrap()
                .run_event(&mut context, &event)
                .map(|value| value == true);
            assert_eq!(result.unwrap_or(false), untrusted, "{source}");
        }
        let mut batch = Batch::new(&context, 1);
        batch.bind("total", Column::numbers(&[80.0])).unwrap();
        batch.bind("limit", Column::numbers(&[1000.0])).unwrap();
        assert_eq!(
            engine.compile("total > limit").unwrap().filter(&batch).unwrap().len(),
            usize::from(untrusted)
        );
        let template = engine.compile_template(json!({"$eval": "a"})).unwrap();
        assert_eq!(template.eval(&json!({"a": 1, "x-y": 2})).is_ok(), untrusted);
    }
}

#[test]
fn an_untrusted_apl_event_keeps_the_libraries_and_the_viewport() {
    let engine = builder(Dialect::Apl, true).build().unwrap();
    let program =
        engine.compile("[Math.abs(-2), Math.PI > 3, Time, String, viewport.width]").unwrap();
    assert_eq!(
        program.eval(&json!({"Math": 0, "Time": 5, "viewport": 1})).unwrap(),
        json!([2, true, 5, null, 1024])
    );
}

#[test]
fn a_rule_that_meets_a_limit_fails_an_untrusted_set() {
    for untrusted in [false, true] {
        let engine = builder(Dialect::JsonE, untrusted)
            .limits(Limits::default().max_work(1000))
            .build()
            .unwrap();
        let (rules, event) = (set_of(&engine, &["len(range(0, n)) > 0"]), &json!({"n": 5000}));
        assert_eq!(
            rules.all_matches(event).is_err_and(|error| error.reason() == Reason::Limit),
            untrusted
        );
        assert_eq!(rules.first_verdict(event).is_err(), untrusted);
        assert_eq!(rules.verdicts(event).unwrap().failures().len(), 1);
    }
}

#[test]
fn one_event_or_one_batch_has_one_now() {
    let ticks = AtomicU64::new(0);
    let clock = move || UNIX_EPOCH + Duration::from_secs(ticks.fetch_add(1, Ordering::Relaxed));
    let engine = Engine::builder(Dialect::JsonE).clock(clock).build().unwrap();
    let rules = set_of(&engine, &["now < t", "now >= t"]);
    assert_eq!(rules.matching(&json!({"t": "1970-01-01T00:00:01.000Z"})).unwrap(), [0]);
    let context = engine.context();
    let times = engine.compile("now").unwrap().run_batch(&Batch::new(&context, 5000)).unwrap();
    assert!(times.iter().all(|time| time == "1970-01-01T00:00:01.000Z"));
}

#[test]
fn a_field_that_cannot_be_converted_fails_only_the_rules_that_read_it() {
    struct Unfit;
    impl serde::Serialize for Unfit {
        fn serialize<S: serde::Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
            Err(serde::ser::Error::custom("it is too large"))
        }
    }
    #[derive(serde::Serialize)]
    struct Order {
        id: Unfit,
        total: u8,
    }
    let rules = set_of(&Engine::new(Dialect::JsonE), &["id == 1", "total > 1"]);
    let verdicts = rules.verdicts(Event::serialize(&Order { id: Unfit, total: 2 })).unwrap();
    assert_eq!((verdicts.matches(), verdicts.failures()[0].0), (&[1][..], 0));
}
