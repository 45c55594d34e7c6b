//! Well-formed expressions, templates and variables, made from arbitrary bytes.
//!
//! Most of what is made is also well typed, so that runs get past their first operator.

use exprite::Dialect;
use serde_json::{Value as Json, json};

pub const DIALECTS: [Dialect; 3] = [Dialect::JsonE, Dialect::Apl, Dialect::AplDevice];

/// The variables that hold scalars, and so can be columns.
pub const SCALARS: [&str; 7] = ["a", "b", "n", "p", "q", "s", "t"];

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Boolean,
    String,
    Array,
    Object,
}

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
            variables[self.pick(&["o", "max", "Math", "len", "xs"])] =
                json!({"floor": 1, "x": self.number()});
        }
        if self.rarely() {
            variables.as_object_mut().unwrap().remove(self.pick(&["a", "s", "o", "p"]));
        }
        variables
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

    fn typed(&mut self, wanted: Type, depth: usize) -> String {
        if self.rarely() {
            return self.any(depth.saturating_sub(1));
        }
        let forms = if depth == 0 || self.below(5) == 0 {
            self.leaves(wanted)
        } else {
            self.branches(wanted)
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
                _ => text.push(c),
            }
        }
        text
    }

    fn leaves(&self, wanted: Type) -> Vec<&'static str> {
        let (common, apl): (&[_], &[_]) = match wanted {
            Type::Number => (
                &[
                    "a", "b", "n", "1", "0", "2", "0.5", "100", "o.x", "o.y", "o.o.x", "xs[0]",
                    "o['x']", "xs[n]",
                ],
                &["xs.length", "16dp", "@gap", "@half", "viewport.width", "Math.PI"],
            ),
            Type::Boolean => (&["p", "q", "true", "false", "null"], &["o.none.x", "@none"]),
            Type::String => (
                &["s", "t", "'a'", "''", "'gold'", "'nine char'", "o.k", "o.o.a_longer_name"],
                &["'@gap'", "@ink", "'${s}${t}'", "'n=${a}'"],
            ),
            Type::Array => (&["xs", "[]", "[1, 2]", "['a', 'b']"], &[]),
            Type::Object => (&["o", "o.o", "{}"], &[]),
        };
        let own: &[_] = if wanted == Type::Number && !self.portable { &["answer"] } else { &[] };
        [common, own, if self.dialect == Dialect::JsonE { &[] } else { apl }].concat()
    }

    fn branches(&self, wanted: Type) -> Vec<&'static str> {
        let (common, json_e, apl): (&[_], &[_], &[_]) = match wanted {
            Type::Number => (
                &["(① ⊕ ①)", "① ⊕ ①", "① ⊕ ① ⊕ ①", "① ⊕ (① ⊕ ①) ⊕ ①", "-(①)", "[①, ①][1]"],
                &[
                    "(① ** ①)",
                    "max(①, ①)",
                    "min(①, ①, ①)",
                    "floor(①)",
                    "abs(①)",
                    "sqrt(①)",
                    "len(③)",
                    "(④)[①]",
                ],
                &[
                    "(① % ①)",
                    "Math.max(①, ①)",
                    "Math.min(①, ①)",
                    "Math.round(①)",
                    "Math.clamp(①, ①, ①)",
                    "Math.pow(①, ①)",
                ],
            ),
            Type::Boolean => (
                &[
                    "(① ≶ ①)",
                    "① ≶ 1",
                    "(③ ≶ ③)",
                    "③ == 'a'",
                    "③ != 'nine char'",
                    "(⑤ == ⑤)",
                    "(② && ②)",
                    "② || ②",
                    "(⑤ || ② && ⑤)",
                    "!(⑤)",
                ],
                &[
                    "(⑤ in ④)",
                    "(③ in ['a', 'gold'])",
                    "(① in [0, 2, 7])",
                    "(③ in ③)",
                    "(③ in o)",
                    "defined(③)",
                ],
                &["(⑤ ≶ ⑤)", "String.includes(③, ③)", "Math.isNaN(⑤)"],
            ),
            Type::String => (
                &["(③ + ③)"],
                &[
                    "(③)[①:]",
                    "(③)[:①]",
                    "(③)[①]",
                    "str(①)",
                    "uppercase(③)",
                    "strip(③)",
                    "join(④, ③)",
                    "typeof(⑤)",
                ],
                &[
                    "'${⑤}-${⑤}'",
                    "'${⑤}${⑤}'",
                    "(③ + ⑤)",
                    "String.slice(③, ①)",
                    "String.replaceAll(③, ③, ③)",
                    "eval(③)",
                ],
            ),
            Type::Array => (
                &["[⑤, ⑤]", "[①]"],
                &["(④)[①:①]", "split(③, ③)", "range(0, n)"],
                &["Array.slice(④, ①)", "Array.range(n)", "Map.keys(o)"],
            ),
            Type::Object => (&["{'x': ⑤, 'y': ⑤}", "{'x': ①, 'x': ⑤}"], &[], &["{'${③}': ⑤}"]),
        };
        let choosing = ["(② ? ⑥ : ⑥)", "(② ? ⑥ : ② ? ⑥ : ⑥)", "(⑥ ?? ⑥)", "(⑥ || ⑥)", "(② && ⑥)"];
        let own: &[_] = if self.portable { &[] } else { &["note(⑥)", "same(⑥)"] };
        if self.dialect == Dialect::JsonE {
            [common, own, json_e].concat()
        } else {
            [common, own, apl, &choosing].concat()
        }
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

    pub fn template(&mut self, depth: usize) -> Json {
        let below = depth.saturating_sub(1);
        match self.below(if depth == 0 {
            3
        } else if self.dialect == Dialect::JsonE {
            12
        } else {
            5
        }) {
            0 => self.scalar(Type::Number),
            1 => self.text().into(),
            2 if self.dialect == Dialect::JsonE => json!({"$eval": self.any(1)}),
            2 => format!("${{{}}}", self.any(1)).into(),
            3 => json!([self.template(below), self.template(below)]),
            4 => self.object(below),
            _ => self.operator(below),
        }
    }

    fn object(&mut self, depth: usize) -> Json {
        let keys = ["x", "y", "z", "$$x", "k${s}", "${o.k}"];
        (0..=self.below(3)).map(|_| (self.pick(&keys).to_owned(), self.template(depth))).collect()
    }

    fn list(&mut self, depth: usize) -> Json {
        match self.below(3) {
            0 => json!({"$eval": self.typed(Type::Array, 1)}),
            _ => json!([self.template(depth), self.template(depth), self.template(0)]),
        }
    }

    fn operator(&mut self, depth: usize) -> Json {
        let (condition, name) =
            (self.typed(Type::Boolean, 1), self.pick(&["a", "b", "s", "o", "len"]));
        let body = self.template(depth);
        match self.below(16) {
            0 => json!({"$if": condition, "then": body, "else": self.template(depth)}),
            1 | 2 => json!({"$if": condition, "then": body}),
            3 | 4 => {
                json!({"$let": {name: self.template(depth), "t": self.template(0)}, "in": body})
            }
            5 => {
                json!({"$let": {self.pick(&["${s}", "${'a'}"]): self.template(depth)}, "in": body})
            }
            6 => json!({"$map": self.list(depth), format!("each({name}, n)"): body}),
            7 => {
                json!({"$map": self.object(depth), self.pick(&["each(o)", "each(a, s)"]): {"k${s}": body}})
            }
            8 => {
                json!({"$reduce": self.list(depth), "initial": 1, format!("each(b, {name})"): body})
            }
            9 => json!({"$find": self.list(depth), format!("each({name})"): condition}),
            10 => json!({"$match": {condition: body, "a > 1": self.template(0)}}),
            11 => {
                json!({"$switch": {condition: body, self.pick(&["$default", "p"]): self.template(0)}})
            }
            12 => {
                json!({self.pick(&["$merge", "$mergeDeep"]): [self.object(depth), self.object(depth), {"x": body}]})
            }
            13 => {
                json!({self.pick(&["$flatten", "$flattenDeep", "$reverse", "$sort", "$json"]): self.list(depth)})
            }
            14 => json!({"$sort": {"$eval": "xs"}, "by(a)": self.typed(Type::Number, 1)}),
            _ => {
                json!({"$fromNow": self.pick(&["1 day", "-${n} hours", "soon"]), "from": "2030-01-31T12:00:00.000Z"})
            }
        }
    }
}
