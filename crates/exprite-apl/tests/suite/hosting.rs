//! What a host supplies, and reusing a document.

use crate::support::{all, document, text};
use exprite::{Dialect, Engine, ErrorKind, Screen};
use exprite_apl::Document;
use serde_json::json;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, UNIX_EPOCH};

#[test]
fn one_document_inflates_on_many_threads_and_in_many_languages() {
    let rest = json!({
        "environment": {"parameters": ["user"], "lang": "${user.lang}"},
        "resources": {"strings": {"greeting": "hello in ${environment.lang}"}},
    });
    let document =
        Document::builder().compile(document(text("${@greeting}, ${payload.n}"), rest)).unwrap();
    let trees: Vec<_> = std::thread::scope(|threads| {
        let inflate =
            |n: usize| document.inflate(json!({"user": {"lang": n % 40}, "n": n})).unwrap();
        let running: Vec<_> = (0..100).map(|n| threads.spawn(move || inflate(n))).collect();
        running.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    drop(document);
    for (n, tree) in trees.iter().enumerate() {
        assert_eq!(all(tree, "text"), [format!("hello in {}, {n}", n % 40)]);
    }
}

#[test]
fn each_inflation_reads_the_clock_and_resources_see_it() {
    static MINUTES: AtomicU64 = AtomicU64::new(0);
    let resources = json!({"resources": {"strings": {"utc": "${Time.format('H:mm', utcTime)}"}}});
    let document = Document::builder()
        .clock(|| UNIX_EPOCH + Duration::from_secs(60 * MINUTES.load(Ordering::Relaxed)))
        .utc_offset(90)
        .compile(document(
            text("${@utc} ${Time.format('H:mm', localTime)} ${elapsedTime}"),
            resources,
        ))
        .unwrap();
    for (minutes, expected) in [(5, "0:05 1:35 0"), (60, "1:00 2:30 0")] {
        MINUTES.store(minutes, Ordering::Relaxed);
        assert_eq!(all(&document.inflate(json!({})).unwrap(), "text"), [expected]);
    }
}

#[test]
fn the_hosts_declarations_lie_beneath_the_documents() {
    let engine = Engine::builder(Dialect::AplDevice)
        .constant("environment", json!({"screenReader": true, "lang": "sv"}))
        .constant("@gap", 4)
        .constant("@ink", "host")
        .function("twice", |n: f64| n * 2.0)
        .build()
        .unwrap();
    let rest = json!({"theme": "own", "resources": {"strings": {"ink": "${twice(@gap)}"}}});
    let shown = "${@ink} ${twice(1)} ${environment.screenReader} ${environment.lang} ${environment.aplVersion} ${viewport.theme}";
    let builder =
        || Document::builder().declarations(&engine).screen(Screen::default().theme("light"));
    let document = document(text(shown), rest);
    let tree = builder().compile(&document).unwrap().inflate(json!({})).unwrap();
    assert_eq!(all(&tree, "text"), ["8 2 true sv 2024.3 own"]);
    assert_eq!(builder().check(&document, None), []);
}

#[test]
fn what_is_no_document_or_no_datasources_is_an_error() {
    for wrong in
        [json!(7), json!({}), json!({"mainTemplate": []}), json!({"mainTemplate": {}, "import": 1})]
    {
        assert_eq!(Document::builder().compile(&wrong).unwrap_err().kind(), ErrorKind::Template);
        assert_eq!(Document::builder().check(&wrong, None).len(), 1);
    }
    let document = Document::builder().compile(document(text(""), json!({}))).unwrap();
    assert_eq!(document.inflate(json!([])).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn the_extra_functions_come_with_the_declarations() {
    let engine = Engine::builder(Dialect::AplDevice).extras(true).function("sum", || "own");
    let mut item = text("${choose(values, round(values / 3, 1), mod(1, 0))} ${sum()}");
    item["bind"] = json!([{"name": "values", "value": 4}]);
    let builder = Document::builder().declarations(&engine.build().unwrap());
    let tree = builder.compile(document(item, json!({}))).unwrap().inflate(json!({})).unwrap();
    assert_eq!(all(&tree, "text"), ["1.3 own"]);
}
