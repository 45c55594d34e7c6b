//! Well-formed expressions, templates and variables, made from arbitrary bytes.
//!
//! Most of what is made is also well typed, so that runs get past their first operator.

mod built_ins;
mod forms;
mod templates;
mod types;

use exprite::{Dialect, Engine};
use forms::Forms;
use serde_json::{Value as Json, json};
use std::collections::BTreeSet;
use std::sync::LazyLock;
pub use types::Type;

pub const DIALECTS: [Dialect; 3] = [Dialect::JsonE, Dialect::Apl, Dialect::AplDevice];

/// Makes each choice from the next byte. Once they run out, every choice is the simplest.
pub struct Generator<'b> {
    bytes: std::slice::Iter<'b, u8>,
    pub dialect: Dialect,
    /// Leave out what the json-e crate lacks: host functions, constants and wide integers. Put
    /// only plain numbers in strings, too.
    pub portable: bool,
}

impl<'b> Generator<'b> {
    pub fn new(bytes: &'b [u8]) -> Self {
        let mut generator = Self { bytes: bytes.iter(), dialect: Dialect::JsonE, portable: false };
        generator.dialect = generator.pick(&DIALECTS);
        generator
    }

    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.bytes.next().copied().unwrap_or(0)) % bound
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        self.pick(&Vec::from_iter(words.split_whitespace()))
    }

    fn rarely(&mut self) -> bool {
        self.below(16) == 15
    }

    pub fn number(&mut self) -> f64 {
        self.pick(&[
            1.0,
            0.0,
            2.0,
            -1.0,
            3.0,
            0.5,
            -2.25,
            7.0,
            100.0,
            -0.0,
            1e308,
            1e-7,
            123_456_789.0,
        ])
    }

    pub fn string(&mut self) -> &'static str {
        let long = "a string too long to be compared in one or two words";
        self.pick(&[
            "a",
            "",
            "b",
            "ab",
            "gold",
            "12",
            " é🚀 ",
            "nine char",
            "nine chair",
            "@gap",
            "${a}",
            long,
        ])
    }

    fn scalar(&mut self, usual: Type) -> Json {
        match if self.rarely() {
            self.pick(&[Type::Number, Type::Boolean, Type::String, Type::Object])
        } else {
            usual
        } {
            Type::Number if self.rarely() && !self.portable => json!(u64::MAX - 1),
            Type::Number => json!(self.number()),
            Type::Boolean => json!(self.below(2) == 1),
            Type::String => json!(self.string()),
            _ => Json::Null,
        }
    }

    /// An object of variables. Now and then one is missing or of another type, or shadows a built-in.
    pub fn variables(&mut self) -> Json {
        let inner =
            json!({"x": self.scalar(Type::Number), "a_longer_name": self.scalar(Type::String)});
        let mut variables = json!({
            "a": self.scalar(Type::Number),
            "b": self.scalar(Type::Number),
            "n": self.below(4),
            "p": self.scalar(Type::Boolean),
            "q": self.scalar(Type::Boolean),
            "s": self.scalar(Type::String),
            "t": self.scalar(Type::String),
            "xs": (0..3 - self.below(4)).map(|_| self.scalar(Type::Number)).collect::<Json>(),
            "o": {"x": self.scalar(Type::Number), "y": self.scalar(Type::Number), "k": self.scalar(Type::String), "o": inner},
        });
        if self.rarely() {
            variables[self.pick(&["o", "max", "Math", "len", "xs", "round", "choose"])] =
                json!({"floor": 1, "x": self.number()});
        }
        if !self.portable && self.below(4) == 3 {
            variables[self.built_in_name()] = self.scalar(Type::Number);
        }
        if self.rarely() {
            variables.as_object_mut().unwrap().remove(self.pick(&["a", "s", "o", "p"]));
        }
        variables
    }

    /// The name of a built-in of either language or of an extra function, which data may use too.
    pub fn built_in_name(&mut self) -> &'static str {
        static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
            let engines =
                DIALECTS.map(|dialect| Engine::builder(dialect).extras(true).build().unwrap());
            BTreeSet::from_iter(engines.iter().flat_map(Engine::names).map(str::to_owned))
                .into_iter()
                .collect()
        });
        &NAMES[self.below(NAMES.len())]
    }

    pub fn expression(&mut self) -> String {
        let depth = 1 + self.below(4);
        self.any(depth)
    }

    fn any(&mut self, depth: usize) -> String {
        use Type::{Array, Boolean, Number, Object};
        let wanted = self.pick(&[Number, Boolean, Type::String, Number, Boolean, Array, Object]);
        self.typed(wanted, depth)
    }

    pub fn typed(&mut self, wanted: Type, depth: usize) -> String {
        if self.rarely() {
            return self.any(depth.saturating_sub(1));
        }
        if depth == 0 && !self.portable && self.below(32) == 31 {
            return self.built_in_name().to_owned();
        }
        let forms = Forms { dialect: self.dialect, portable: self.portable };
        let forms = if depth == 0 || self.below(5) == 0 {
            forms.leaves(wanted)
        } else {
            forms.branches(wanted)
        };
        let form = self.pick(&forms);
        let mut text = String::new();
        for c in form.chars() {
            let below = depth.saturating_sub(1);
            match c {
                '①' => text += &self.typed(Type::Number, below),
                '②' => text += &self.typed(Type::Boolean, below),
                '③' => text += &self.typed(Type::String, below),
                '④' => text += &self.typed(Type::Array, below),
                '⑤' => text += &self.any(below),
                '⑥' => text += &self.typed(wanted, below),
                '⊕' => text += self.pick(&["+", "-", "*", "/"]),
                '≶' => text += self.pick(&["==", "!=", "<", "<=", ">", ">="]),
                'ⓜ' => text += &format!("Math.{}", self.word(built_ins::MATH)),
                'ⓣ' => text += &format!("Time.{}", self.word(built_ins::TIME)),
                _ => text.push(c),
            }
        }
        text
    }

    pub fn text(&mut self) -> String {
        let pieces = ["", "", "x", " and a literal that is longer than one piece holds ", "é", "$"];
        (0..=self.below(3))
            .map(|_| format!("{}${{{}}}", self.pick(&pieces), self.scalar_expression()))
            .collect()
    }

    fn scalar_expression(&mut self) -> String {
        let (wanted, depth) =
            (self.pick(&[Type::String, Type::Number, Type::Boolean]), self.below(3));
        match wanted {
            _ if !self.portable => self.typed(wanted, depth),
            Type::Boolean => format!("!({})", self.typed(wanted, depth)),
            Type::Number => format!("len({}) / 2", self.typed(Type::String, depth)),
            _ => format!("'' + ({})", self.typed(wanted, depth)),
        }
    }
}
