//! Templates.

use super::Generator;
use super::types::Type;
use exprite::Dialect;
use serde_json::{Value as Json, json};

impl Generator<'_> {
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
        match self.below(18) {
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
            // A name whose value may be dropped, and a branch that is malformed.
            15 => {
                json!({"$let": {name: {"$if": condition, "then": body}}, "in": [{"$eval": name}]})
            }
            16 => json!({"$if": condition, "then": body, "else": {"$eval": "1 +"}}),
            _ => {
                json!({"$fromNow": self.pick(&["1 day", "-${n} hours", "soon"]), "from": "2030-01-31T12:00:00.000Z"})
            }
        }
    }
}
