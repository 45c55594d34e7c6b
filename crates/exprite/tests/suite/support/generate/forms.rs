//! The forms that an expression of each type may take.
//!
//! In a form, `①` stands for a number, `②` a boolean, `③` a string, `④` an array, `⑤` anything and `⑥` the
//! form's own type. `⊕` is an arithmetic operator, `≶` a comparison, and `ⓜ` and `ⓣ` a function of one
//! number from `Math` and `Time`.

use super::built_ins;
use super::types::Type;
use exprite::Dialect;

/// Which forms may be used.
#[derive(Clone, Copy)]
pub struct Forms {
    pub dialect: Dialect,
    pub portable: bool,
}

impl Forms {
    pub fn leaves(self, wanted: Type) -> Vec<&'static str> {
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

    pub fn branches(self, wanted: Type) -> Vec<&'static str> {
        let (common, json_e, apl): (&[_], &[_], &[_]) = match wanted {
            Type::Number => (
                &["(① ⊕ ①)", "① ⊕ ①", "① ⊕ ① ⊕ ①", "① ⊕ (① ⊕ ①) ⊕ ①", "-(①)", "+(①)", "[①, ①][1]"],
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
                    "String.slice(③, ①, ①)",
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
        let any_type =
            ["note(⑥)", "same(⑥)", "choose(②, ⑥, ⑥)", "coalesce(⑥, ⑥)", "coalesce(o['z'], ⑥, ⑤)"];
        let own = [&any_type, built_ins::extras(wanted), built_ins::patterns(wanted)].concat();
        let own = if self.portable { &[] } else { &own[..] };
        if self.dialect == Dialect::JsonE {
            let rest = if self.portable { &[] } else { built_ins::json_e(wanted) };
            [common, own, json_e, rest].concat()
        } else {
            [common, own, apl, &choosing, built_ins::apl(wanted)].concat()
        }
    }
}
