//! The `webhooks` workload: JSON text of 5 to 30 KB, in the shape of a code host's events.

use crate::{ROWS, Random};
use serde_json::{Value as Json, json};

/// Their paths lie at the start, the middle and the end of an event.
pub const RULES: [&str; 6] = [
    "action == 'opened' && sender.type != 'Bot'",
    "pull_request.base.ref == 'main' && !(pull_request.draft)",
    "repository.private && pull_request.additions + pull_request.deletions > 500",
    "pull_request.head.repo.owner.login != repository.owner.login && number > 100",
    "commits[0].author.login == sender.login || action == 'closed'",
    "repository.stars > 50 && pull_request.user.id != sender.id && commits[0].distinct",
];

fn with_links(mut object: Json, base: &str, count: usize) -> Json {
    const LINKS: &str = "events followers following gists keys issues pulls commits branches tags teams \
        hooks labels releases comments contents downloads forks merges milestones statuses trees";
    for name in LINKS.split_whitespace().take(count) {
        object[format!("{name}_url")] =
            format!("https://api.example.com/{base}/{name}{{/id}}").into();
    }
    object
}

fn user(random: &mut Random) -> Json {
    let login = random.pick(&["builder", "release-bot", "docs-team", "triage"]);
    let kind = random.pick(&["User", "Bot"]);
    with_links(
        json!({"login": login, "id": random.below(99), "type": kind, "admin": false}),
        login,
        5,
    )
}

fn repository(random: &mut Random) -> Json {
    let fields = json!({
        "id": random.below(9_999_999), "name": "engine", "private": random.one_in(2), "owner": user(random),
        "stars": random.below(100), "license": null, "topics": ["rust", "json"], "pushed_at": "2026-03-01T08:15:00Z",
    });
    with_links(fields, "repos/engine", 14)
}

fn event(random: &mut Random) -> Json {
    let mut branch = || {
        let name = random.pick(&["main", "next"]);
        json!({"ref": name, "sha": format!("{:040x}", random.below(1 << 30)), "repo": repository(random)})
    };
    let (base, head) = (branch(), branch());
    let body =
        "Reads the \"limit\" once.\r\n\r\n- [x] tests ✓\r\n".repeat(1 + random.below(20) as usize);
    let commits = Vec::from_iter((0..=random.below(24)).map(|number| {
        json!({"message": format!("Step {number}"), "distinct": random.one_in(2), "author": user(random), "modified": ["src/lib.rs"]})
    }));
    json!({
        "action": random.pick(&["opened", "closed", "edited"]),
        "number": random.below(400),
        "commits": commits,
        "pull_request": {
            "user": user(random), "body": body, "draft": random.one_in(4), "base": base, "head": head,
            "additions": random.below(600), "deletions": random.below(200),
        },
        "repository": repository(random),
        "sender": user(random),
    })
}

/// [`ROWS`] events, of which every other one is indented.
pub fn texts() -> Vec<String> {
    let mut random = Random::default();
    let text = |row: usize| match event(&mut random) {
        event if row.is_multiple_of(2) => format!("{event}"),
        event => format!("{event:#}"),
    };
    (0..ROWS).map(text).collect()
}
