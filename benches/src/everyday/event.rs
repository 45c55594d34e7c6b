//! The event that the `everyday` expressions read: about 1 KB as JSON.

use crate::Random;
use serde::Serialize;
use std::collections::BTreeMap;

/// One row of variables: a request to a shop, the commit that serves it, and the state of a screen.
#[derive(Serialize)]
pub struct Event {
    kind: &'static str,
    /// Milliseconds since 1970.
    at: u64,
    created: String,
    user: User,
    order: Order,
    rates: BTreeMap<&'static str, f64>,
    request: Request,
    repo: Repo,
    labels: Vec<&'static str>,
    theme: &'static str,
    pressed: bool,
    /// A position that every order has an item at.
    index: u64,
    page: u64,
    pages: u64,
    count: u64,
    x: f64,
    y: f64,
    progress: f64,
}

#[derive(Serialize)]
struct User {
    id: u64,
    name: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    nickname: Option<&'static str>,
    email: String,
    age: u64,
    country: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<Address>,
    tier: &'static str,
    roles: Vec<&'static str>,
    admin: bool,
    verified: bool,
    karma: u64,
    limit: u64,
    seen: u64,
}

#[derive(Serialize)]
struct Address {
    city: &'static str,
    zip: String,
}

#[derive(Serialize)]
struct Order {
    id: u64,
    currency: &'static str,
    total: f64,
    discount: f64,
    /// Null where there is none, unlike the user's missing fields.
    coupon: Option<&'static str>,
    note: &'static str,
    items: Vec<Item>,
}

#[derive(Serialize)]
struct Item {
    sku: String,
    title: &'static str,
    price: f64,
    qty: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    image: Option<Image>,
}

#[derive(Serialize)]
struct Image {
    url: String,
}

#[derive(Serialize)]
struct Request {
    method: &'static str,
    path: &'static str,
    country: &'static str,
    agent: &'static str,
    headers: BTreeMap<&'static str, String>,
}

#[derive(Serialize)]
struct Repo {
    owner: &'static str,
    name: &'static str,
    url: String,
    r#ref: &'static str,
    sha: String,
    message: &'static str,
}

const COUNTRIES: [&str; 5] = ["DE", "SE", "US", "JP", "BR"];
const DAY: u64 = 86_400_000;

impl Event {
    pub(super) fn new(random: &mut Random) -> Self {
        let at = 1_767_225_600_000 + random.below(365) * DAY + random.below(DAY);
        let pages = 2 + random.below(7);
        Self {
            kind: random.pick(&["push", "push", "pull-request", "release", "cron"]),
            at,
            created: timestamp(random),
            user: User::new(random, at),
            order: Order::new(random),
            rates: [("EUR", 1.0), ("USD", 0.92), ("SEK", 0.087)].into(),
            request: Request::new(random),
            repo: Repo::new(random),
            labels: random.some_of(&["skip-ci", "urgent", "docs"]),
            theme: random.pick(&["dark", "light"]),
            pressed: random.one_in(2),
            index: random.below(3),
            page: random.below(pages),
            pages,
            count: random.below(15),
            x: random.below(3200) as f64 / 4.0,
            y: random.below(1200) as f64 / 2.0,
            progress: random.below(1000) as f64 / 1000.0,
        }
    }
}

fn timestamp(random: &mut Random) -> String {
    let [month, day, hour, minute, second] = [12, 28, 24, 60, 60].map(|bound| random.below(bound));
    format!("2026-{:02}-{:02}T{hour:02}:{minute:02}:{second:02}.000Z", month + 1, day + 1)
}

impl User {
    fn new(random: &mut Random, now: u64) -> Self {
        let mailbox = random.pick(&["info", "First.Last", "orders+shop", "JM1984"]);
        let first_role = random.pick(&["owner", "member"]);
        Self {
            id: 10_000 + random.below(900_000),
            name: random.pick(&["Ada", "Grace", "Sam Taylor", "Zoë Müller", "Åsa", "李雷"]),
            nickname: random.one_in(2).then(|| random.pick(&["ace", "night-owl"])),
            email: format!("{mailbox}@{}", random.pick(&["example.org", "mail.example.com"])),
            age: 12 + random.below(50),
            country: random.pick(&COUNTRIES),
            address: (!random.one_in(3)).then(|| Address {
                city: random.pick(&["Malmö", "Berlin", "São Paulo"]),
                zip: (10_000 + random.below(90_000)).to_string(),
            }),
            tier: random.pick(&["free", "trial", "gold", "platinum"]),
            roles: [vec![first_role], random.some_of(&["editor", "billing"])].concat(),
            admin: random.one_in(4),
            verified: random.one_in(2),
            karma: random.below(100),
            limit: random.pick(&[100, 250, 500]),
            seen: now - random.below(14) * DAY - random.below(DAY),
        }
    }
}

impl Order {
    fn new(random: &mut Random) -> Self {
        let count = 3 + random.below(2);
        let items: Vec<_> = (0..count).map(|position| Item::new(random, position == 1)).collect();
        let total: f64 = items.iter().map(|item| item.price * item.qty as f64).sum();
        Self {
            id: 1_000_000 + random.below(9_000_000),
            currency: random.pick(&["EUR", "EUR", "USD", "SEK"]),
            total: (total * 100.0).round() / 100.0,
            discount: random.pick(&[0.0, 0.05, 0.15]),
            coupon: random.one_in(2).then(|| random.pick(&["SPRING", "WELCOME10"])),
            note: random.pick(&[
                "",
                " Gift wrap, please ",
                "Leave the parcel with the neighbour at number 12 if nobody is in.\n",
                "  Bitte zweimal läuten – die Tür zum Hof ist geöffnet",
            ]),
            items,
        }
    }
}

impl Item {
    fn new(random: &mut Random, has_image: bool) -> Self {
        let sku = format!("K{}", 100 + random.below(900));
        Self {
            title: random.pick(&["Lamp", "Kettle", "Café table", "Folding chair"]),
            price: (99 + random.below(7000)) as f64 / 100.0,
            qty: 1 + random.below(3),
            image: has_image.then(|| Image { url: format!("https://cdn.example/{sku}.png") }),
            sku,
        }
    }
}

impl Request {
    fn new(random: &mut Random) -> Self {
        let mut headers = BTreeMap::from([
            ("content-type", random.pick(&["application/json", "text/plain"]).to_owned()),
            ("content-length", random.below(5000).to_string()),
        ]);
        headers.extend(random.one_in(3).then(|| ("x-debug", "on".to_owned())));
        Self {
            method: random.pick(&["GET", "GET", "POST", "PUT"]),
            path: random.pick(&["/", "/api/v2/orders", "/api/v2/cart/items", "/admin/users"]),
            country: random.pick(&COUNTRIES),
            agent: random.pick(&[
                "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
                "Mozilla/5.0 (Android 14; Mobile; rv:128.0) Firefox/128.0",
                "ExampleBot/2.1",
            ]),
            headers,
        }
    }
}

impl Repo {
    fn new(random: &mut Random) -> Self {
        let owner = random.pick(&["acme", "acme", "outside-labs"]);
        let name = random.pick(&["widget-factory", "site"]);
        Self {
            owner,
            name,
            url: format!("https://forge.example/{owner}/{name}"),
            r#ref: random.pick(&["refs/heads/main", "refs/heads/fix/login", "refs/tags/v2.4.0"]),
            sha: (0..10).map(|_| format!("{:04x}", random.below(1 << 16))).collect(),
            message: random.pick(&[
                "Fix a typo [skip ci]",
                "Retry the payment when the gateway times out",
                "Bump the version",
            ]),
        }
    }
}
