//! Renders a CI configuration for each event, with functions that the host supplies.

use exprite::{Dialect, Engine, Error};
use serde_json::json;

fn main() -> Result<(), Error> {
    let engine = Engine::builder(Dialect::JsonE)
        .function("slug", |text: &str| text.replace(|c: char| !c.is_alphanumeric(), "-"))
        .function("secret", |name: &str| match name {
            "staging" | "production" => Ok(format!("vault:deploy/{name}")),
            _ => Err(format!("there is no secret for `{name}`")),
        })
        .deny_warnings(true)
        .build()?;

    let tasks = engine.compile_template(json!({"$flatten": [
        {
            "$map": ["linux", "macos"],
            "each(system)": {"name": "test-${system}-${slug(branch)}", "deadline": {"$fromNow": "1 hour"}}
        },
        {"$if": "defined('deploy_to')", "then": {"name": "deploy", "key": "${secret(deploy_to)}"}}
    ]}))?;

    let events = [
        json!({"branch": "fix/login"}),
        json!({"branch": "main", "deploy_to": "staging"}),
        json!({"branch": "main", "deploy_to": "moon"}),
    ];
    for event in events {
        match tasks.eval(&event) {
            Ok(tasks) => println!("{tasks}"),
            Err(error) => println!("{error:#}"),
        }
    }
    Ok(())
}
