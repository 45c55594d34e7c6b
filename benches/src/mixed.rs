//! The `mixed` workload: expressions as real documents have them, each with its twin in Lua.

use crate::Random;
use serde_json::{Value as Json, json};

/// JSON-e expressions, or strings if they have a `${`.
#[rustfmt::skip]
pub const JSON_E: [(&str, &str); 16] = [
    ("kind == 'push' && repo.branch == 'main'", "r.kind == 'push' and r.repo.branch == 'main'"),
    ("kind in ['pull-request', 'release', 'cron']", "kinds[r.kind] == true"),
    ("repo.branch[:8] == 'release/'", "r.repo.branch:sub(1, 8) == 'release/'"),
    ("len(labels) > 1 && labels[0] != 'skip'", "#r.labels > 1 and r.labels[1] ~= 'skip'"),
    ("'urgent' in labels || user.karma >= 50", "has(r.labels, 'urgent') or r.user.karma >= 50"),
    ("!(user.admin) && count > 3", "not r.user.admin and r.count > 3"),
    ("max(count, 10) * price", "math.max(r.count, 10) * r.price"),
    ("floor(price * (1 + rate) * 100) / 100", "math.floor(r.price * (1 + r.rate) * 100) / 100"),
    ("lowercase(user.name) + '@example.com'", "r.user.name:lower() .. '@example.com'"),
    ("price * count - price * count * rate > 500", "r.price * r.count - r.price * r.count * r.rate > 500"),
    ("user.karma >= 10 && user.karma < 90 && kind != 'cron'", "r.user.karma >= 10 and r.user.karma < 90 and r.kind ~= 'cron'"),
    ("abs(price - 50) <= 25", "math.abs(r.price - 50) <= 25"),
    ("items[index].price * 2", "r.items[r.index + 1].price * 2"),
    ("${repo.owner}/${repo.name}#${count}", "r.repo.owner .. '/' .. r.repo.name .. '#' .. r.count"),
    ("build-${repo.sha[:7]}-${kind}", "'build-' .. r.repo.sha:sub(1, 7) .. '-' .. r.kind"),
    ("${uppercase(kind)}: ${len(items)} items", "r.kind:upper() .. ': ' .. #r.items .. ' items'"),
];

/// APL expressions, or strings if they have a `${`.
#[rustfmt::skip]
pub const APL: [(&str, &str); 16] = [
    ("count == 1 ? 'item' : 'items'", "r.count == 1 and 'item' or 'items'"),
    ("index % 2 == 0 ? 'white' : 'silver'", "r.index % 2 == 0 and 'white' or 'silver'"),
    ("user.nickname ?? user.name", "r.user.nickname or r.user.name"),
    ("user.admin && repo.name || 'guest'", "r.user.admin and r.repo.name or 'guest'"),
    ("price > 75 ? 'high' : price > 25 ? 'fair' : 'low'", "r.price > 75 and 'high' or r.price > 25 and 'fair' or 'low'"),
    ("Math.min(100, count * 100 / 12)", "math.min(100, r.count * 100 / 12)"),
    ("Math.floor(price / 10) * 10", "math.floor(r.price / 10) * 10"),
    ("Math.clamp(0, user.karma - 20, 60) / 60", "math.max(0, math.min(r.user.karma - 20, 60)) / 60"),
    ("index < items.length - 1", "r.index < #r.items - 1"),
    ("items[0].title", "r.items[1].title"),
    ("!user.admin && labels.length > 0", "not r.user.admin and #r.labels > 0"),
    ("(viewport.width - 2 * count) / (index + 1)", "(1024 - 2 * r.count) / (r.index + 1)"),
    ("String.toUpperCase(String.slice(user.name, 0, 1))", "r.user.name:sub(1, 1):upper()"),
    ("${index + 1} of ${items.length}", "(r.index + 1) .. ' of ' .. #r.items"),
    ("${count} ${count == 1 ? 'result' : 'results'} for ${user.name}", "r.count .. ' ' .. (r.count == 1 and 'result' or 'results') .. ' for ' .. r.user.name"),
    ("${items[index].title}: ${items[index].price} EUR", "r.items[r.index + 1].title .. ': ' .. r.items[r.index + 1].price .. ' EUR'"),
];

/// What the Lua twins use.
pub const LUA_PRELUDE: &str = "
    local math = math
    local kinds = {['pull-request'] = true, release = true, cron = true}
    local function has(list, x) for i = 1, #list do if list[i] == x then return true end end return false end";

/// `count` rows of variables.
pub fn rows(count: usize) -> Vec<Json> {
    let mut random = Random::default();
    let mut row = || {
        let items = ["Lamp", "Kettle", "Chair"]
            .map(|title| json!({"title": title, "price": random.price()}));
        let labels = &["urgent", "skip", "docs"][random.below(3) as usize..];
        json!({
            "kind": random.pick(&["push", "pull-request", "release", "cron"]),
            "repo": {
                "owner": "acme",
                "name": "widgets",
                "branch": random.pick(&["main", "release/4.2", "fix-login"]),
                "sha": format!("{:040x}", random.below(1 << 30)),
            },
            "user": {"name": random.pick(&["Ada", "Grace"]), "admin": random.below(3) == 0, "karma": random.below(100)},
            "labels": labels,
            "items": items,
            "index": random.below(3),
            "count": random.below(15),
            "price": random.price(),
            "rate": 0.25,
        })
    };
    (0..count).map(|_| row()).collect()
}
