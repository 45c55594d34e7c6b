//! The examples on the reference pages.
//!
//! A fenced block is tagged with its language, and then `template` or `as TYPE`. Each of its lines is
//! `SOURCE → RESULT`. Blocks tagged `variables` and `resources` hold for the rest of the page.

use exprite::{Coercion, Data, Dialect, Engine, Error};
use serde_json::{Value as Json, json};

struct Page {
    variables: Json,
    resources: &'static str,
    examples: usize,
}

impl Page {
    fn run(&self, dialect: Dialect, form: &str, source: &str) -> Result<Json, Error> {
        let parse = |text| serde_json::from_str::<Data>(text).unwrap();
        let mut builder = Engine::builder(dialect);
        if dialect != Dialect::JsonE {
            builder = builder.resources(parse(self.resources));
        }
        let engine = builder.build()?;
        let coerced = |to| engine.compile(source)?.coerced(to);
        let program = match form {
            "" => engine.compile(source),
            "template" => engine.compile_template(parse(source)),
            "as boolean" => coerced(Coercion::Boolean),
            "as number" => coerced(Coercion::Number),
            "as string" => coerced(Coercion::String),
            "as color" => coerced(Coercion::Color),
            "as dimension" => coerced(Coercion::Dimension),
            _ => panic!("unknown tag `{form}`"),
        };
        program?.eval(&self.variables)
    }

    fn check(&mut self, dialect: Dialect, form: &str, source: &str, wanted: &str) {
        let wanted = serde_json::from_str(wanted).unwrap_or_else(|_| json!(wanted));
        let got = self.run(dialect, form, source);
        let got = got.unwrap_or_else(|error| json!(format!("error[{}]", error.kind())));
        assert_eq!(got, wanted, "{source} in {dialect}");
        self.examples += 1;
    }

    fn check_block(&mut self, tag: &str, body: &'static str) {
        let (language, form) = tag.split_once(' ').unwrap_or((tag, ""));
        let dialects: &[_] = match language {
            "variables" => return self.variables = serde_json::from_str(body).unwrap(),
            "resources" => return self.resources = body,
            "json-e" => &[Dialect::JsonE],
            "apl" => &[Dialect::Apl, Dialect::AplDevice],
            _ => panic!("unknown tag `{tag}`"),
        };
        for line in body.replace("\n  →", " →").lines() {
            let (source, wanted) = line.split_once('→').unwrap();
            for &dialect in dialects {
                self.check(dialect, form, source.trim(), wanted.trim());
            }
        }
    }

    fn read(text: &'static str) -> Self {
        let mut page = Self { variables: json!({}), resources: "[]", examples: 0 };
        for block in text.split("```").skip(1).step_by(2) {
            let (tag, body) = block.split_once('\n').unwrap();
            page.check_block(tag.trim(), body);
        }
        assert!(page.examples > 50);
        page
    }
}

#[test]
fn json_e() {
    Page::read(include_str!("../../../../docs/json-e.md"));
}

#[test]
fn apl() {
    let text = include_str!("../../../../docs/apl.md");
    let mut page = Page::read(text);
    let (_, table) = text.split_once("| --- |\n").unwrap();
    for row in table.lines().take_while(|row| row.starts_with('|')) {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        page.check(Dialect::Apl, "", cells[2], cells[3]);
        page.check(Dialect::AplDevice, "", cells[2], cells[4]);
    }
}

#[test]
fn every_recipe_is_true() {
    let (_, recipes) = include_str!("../../../../docs/rules.md").split_once("## Recipes").unwrap();
    let event = recipes.split("```").nth(1).unwrap().strip_prefix("json").unwrap();
    let engine = exprite::Engine::builder(exprite::Dialect::JsonE).extras(true).build().unwrap();
    let rows = Vec::from_iter(recipes.lines().filter_map(|row| row.strip_suffix("` |")));
    assert!(rows.len() > 5);
    for (_, source) in rows.iter().filter_map(|row| row.split_once("| `")) {
        assert_eq!(engine.compile(source).unwrap().eval_str(event).unwrap(), true, "{source}");
    }
}
