//! The `template` workload: a CI pipeline in JSON-e, and the webhook events that it is rendered for.

use crate::Random;
use serde_json::{Value as Json, json};

/// The template.
pub fn template() -> Json {
    serde_json::from_str(include_str!("pipeline.json")).expect("pipeline.json is JSON")
}

/// `count` contexts.
pub fn rows(count: usize) -> Vec<Json> {
    let mut random = Random::default();
    (0..count).map(|_| event(&mut random)).collect()
}

fn event(random: &mut Random) -> Json {
    let account = |login: &str, id: u64| {
        let url = format!("https://forge.example/{login}");
        json!({"login": login, "id": id, "type": "User", "site_admin": false, "avatar_url": format!("{url}.png"), "html_url": url})
    };
    let mut sha = || format!("{:020x}{:020x}", random.below(1 << 30), random.below(1 << 30));
    let (before, after) = (sha(), sha());
    let commit = |n: u64| {
        let (author, modified) = (account("author", 40 + n), ["src/lib.rs", "README.md"]);
        json!({"id": after, "message": format!("Change number {n}"), "author": author, "modified": modified})
    };
    let commits: Vec<_> = (0..3).map(commit).collect();
    let branch = random.pick(&["main", "next", "fix-login"]);
    json!({
        "trigger": random.pick(&["push", "pull-request", "release"]),
        "started": "2026-03-01T09:30:00.000Z",
        "event": {
            "ref": format!("refs/heads/{branch}"),
            "before": before,
            "after": after,
            "commits": commits,
            "sender": account(random.pick(&["contributor", "maintainer"]), random.below(9999)),
            "release": {"tag": format!("v2.{}.0", random.below(20)), "draft": random.below(4) == 0},
            "pull_request": {
                "number": random.below(5000),
                "labels": &["slow-tests", "docs"][random.below(2) as usize..],
                "head": {"ref": branch, "sha": after, "url": "https://forge.example/fork/widgets"},
            },
            "repository": {
                "name": "widgets",
                "owner": account("acme", 7),
                "html_url": "https://forge.example/acme/widgets",
                "default_branch": "main",
                "description": "Widgets for every purpose",
                "private": false,
                "topics": ["rust", "widgets"],
            },
        },
    })
}
