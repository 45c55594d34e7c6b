//! Compiles thousands of rules once, then finds those that match each request, on several threads.

use exprite::{Dialect, Engine, Error, Event, RuleSet};
use std::thread;

const SHOP_RULES: [(&str, &str); 3] = [
    ("free shipping", "total >= 50 && country in ['NO', 'SE']"),
    ("manual review", "total > review_above || total > 100 && customer.orders == 0"),
    ("gift wrap", "'gift' in tags"),
];

const REQUESTS: [&str; 4] = [
    r#"{"total": 80, "country": "NO", "customer": {"id": 17, "orders": 3}, "tags": ["gift"]}"#,
    r#"{"total": 120, "country": "DE", "customer": {"id": 4242, "orders": 0}, "tags": []}"#,
    r#"{"total": "a lot", "country": "SE", "customer": {"id": 0, "orders": 9}, "tags": ["gift"]}"#,
    r#"{"total": 30, "country": "#,
];

struct Service {
    /// By the rule's position in the set.
    names: Vec<String>,
    rules: RuleSet,
}

impl Service {
    fn new() -> Result<Self, Error> {
        // With the variables declared, a misspelt rule fails here rather than on some later request.
        let engine = Engine::builder(Dialect::JsonE)
            // A request comes from a stranger, so its keys must not hide a function or a variable of ours.
            .untrusted(true)
            .variables(["total", "country", "customer", "tags"])
            .constant("review_above", 180)
            .build()?;
        let shop = SHOP_RULES.map(|(name, source)| (name.to_owned(), source.to_owned()));
        let offers = (1..=10_000).map(|id| {
            (format!("offer {id}"), format!("customer.id == {id} && total >= {}", id % 100))
        });
        let (names, sources): (Vec<_>, Vec<_>) = shop.into_iter().chain(offers).unzip();
        let programs = sources.iter().map(|source| engine.compile(source));
        Ok(Self { names, rules: engine.rule_set(programs.collect::<Result<Vec<_>, _>>()?)? })
    }

    /// The request is never parsed to a tree: only the fields that rules read are built.
    fn answer(&self, request: &str) -> Result<String, Error> {
        let verdicts = self.rules.verdicts(Event::text(request))?;
        let matches: Vec<_> = verdicts.matches().iter().map(|&rule| &self.names[rule]).collect();
        let mut answer = format!("{matches:?}");
        if let [(rule, error), others @ ..] = verdicts.failures() {
            answer +=
                &format!("; {} failed ({error}), and {} more", self.names[*rule], others.len());
        }
        Ok(answer)
    }
}

fn main() -> Result<(), Error> {
    let service = &Service::new()?;
    thread::scope(|scope| {
        for worker in REQUESTS.map(|request| scope.spawn(move || service.answer(request))) {
            match worker.join().expect("no worker panics") {
                Ok(answer) => println!("{answer}"),
                Err(error) => println!("refused: {error}"),
            }
        }
    });
    Ok(())
}
