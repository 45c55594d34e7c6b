//! The forms that call the less common built-ins, and those at the edges of numbers and strings.

use super::types::Type;

pub const MATH: &str = "abs acos acosh asin asinh atan atanh cbrt ceil cos cosh exp exp2 expm1 float \
    floor int log log10 log1p log2 round sign sin sinh sqrt tan tanh trunc";

pub const TIME: &str = "year month date weekDay hours minutes seconds milliseconds";

pub fn json_e(wanted: Type) -> &'static [&'static str] {
    match wanted {
        Type::Number => &["ceil(①)", "+(①)", "min(①, ①)", "max(①, ①, ①)", "number(③)", "len(④)"],
        Type::Boolean => &[
            "① ≶ 9007199254740993",
            "① ≶ -9223372036854775807",
            "(① in [1, 18446744073709551614, 9007199254740993])",
            "⑤ != null",
            "(③ in ['', 'ab', ' é🚀 ', 'nine char', 1])",
        ],
        Type::String => &[
            "lowercase(③)",
            "lstrip(③)",
            "rstrip(③)",
            "str(⑤)",
            "(③)[1:-1]",
            "(③)[①:①]",
            "③ + '/' + ③",
            "fromNow('1 day')",
        ],
        Type::Array => &["range(①, 4, ①)"],
        Type::Object => &[],
    }
}

pub fn apl(wanted: Type) -> &'static [&'static str] {
    match wanted {
        Type::Number => &[
            "ⓜ(①)",
            "ⓜ(ⓜ(①))",
            "ⓜ(⑤)",
            "ⓣ(①)",
            "+(①)",
            "Math.atan2(①, ①)",
            "Math.hypot(①, ①)",
            "Math.int(③, ①)",
            "Math.max(①, ①, ⑤)",
            "Math.random()",
            "String.length(③)",
            "String.indexOf(③, ③)",
            "String.lastIndexOf(③, ③, ①)",
            "Array.indexOf(④, ⑤)",
            "Log.levelValue(③)",
            "xs[①]",
            "[⑤, ⑤].length",
        ],
        Type::Boolean => {
            &["Math.isFinite(①)", "Math.isInf(①)", "⑤ != null", "① ≶ 9007199254740993"]
        }
        Type::String => &[
            "String.charAt(③, ①)",
            "String.slice(③, ①, ①)",
            "String.toLowerCase(③)",
            "String.toUpperCase(⑤)",
            "String.trim(③)",
            "String.replace(③, ③, ③)",
            "Time.format('H:mm', ①)",
            "Log.levelName(①)",
        ],
        Type::Array | Type::Object => &[],
    }
}

/// The extra functions, but for those that take patterns.
pub fn extras(wanted: Type) -> &'static [&'static str] {
    match wanted {
        Type::Number => &[
            "round(①)",
            "round(①, ①)",
            "mod(①, ①)",
            "sum(④)",
            "indexOf(③, ③)",
            "get(xs, ①, ①)",
            "get(o, ['o', 'x'], ①)",
            "timestamp(choose(②, '2030-01-31T12:00:00+01:00', ③))",
            "count(④, a, ②)",
            "compareVersions(choose(②, '1.2.3-rc.1', ③), 'v1.2')",
            "datePart('2030-01-31T23:30:00Z', choose(②, 'day', ③), '+01:00')",
            "hash(③)",
            "toNumber(⑤, ①)",
            "log(exp(①))",
        ],
        Type::Boolean => &[
            "startsWith(③, ③)",
            "endsWith(③, ③)",
            "any(④, b, ②)",
            "all([o, o.o], i, i.x ≶ ①)",
            "has(o.o[s])",
            "has(a)",
            "inCidr(choose(②, '10.1.2.3', ③), '10.0.0.0/8')",
        ],
        Type::String => {
            &["replace(③, ③, ③)", "get(⑤, ③, ③)", "fixed(①, n)", "decodeUrl(③)", "decodeBase64(③)"]
        }
        Type::Array => &[
            "keys(o)",
            "values(⑤)",
            "unique(④)",
            "unique([⑤, ⑤, ⑤])",
            "filter(④, a, ②)",
            "map(xs, b, ⑤)",
            "[parseJson(③)]",
        ],
        Type::Object => &[],
    }
}

pub fn patterns(wanted: Type) -> &'static [&'static str] {
    match wanted {
        _ if !cfg!(feature = "regex") => &[],
        Type::Boolean => &["matches(③, '^[a-g]+$')", "matches(③, ③)"],
        Type::Array => &["coalesce(capture(③, '(a)|(.)b'), [])"],
        _ => &[],
    }
}
