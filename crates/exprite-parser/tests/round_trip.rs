//! Printing a tree and parsing it again gives the same tree.

use bumpalo::Bump;
use exprite_parser::{Apl, BinaryOp, Expr, ExprKind, Form, Language, Part, PostfixKind, parse};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const APL: Apl = Apl { escapes: true, reserved_units: false, tight_access: false, deferral: true };

fn symbol(op: BinaryOp) -> &'static str {
    let symbols = "?? || && in == != < <= > >= + - * / % **";
    symbols.split(' ').nth(op as usize).unwrap()
}

fn list<T>(items: &[T], print: impl Fn(&T) -> String, separator: &str) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(separator)
}

/// With every operator in parentheses, so that the text shows the tree's shape.
fn print(expr: &Expr<'_>) -> String {
    match expr.kind {
        ExprKind::Null => "null".into(),
        ExprKind::Bool(flag) => flag.to_string(),
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Integer(integer) => integer.to_string(),
        ExprKind::Dimension(size, unit) => format!("{size}{unit:?}").to_lowercase(),
        ExprKind::String(text) => format!("\"{text}\""),
        ExprKind::Text(parts) => format!("\"{}\"", list(parts, print_part, "")),
        ExprKind::Deferred(braces) => format!("\"#{braces}\""),
        ExprKind::Name(name) => name.into(),
        ExprKind::Array(items) => format!("[{}]", list(items, print, ", ")),
        ExprKind::Object(entries) => {
            format!("{{{}}}", list(entries, |(key, value)| print(key) + ": " + &print(value), ", "))
        }
        ExprKind::Unary(op, operand) => {
            format!("({}{})", ["!", "-", "+"][op as usize], print(&operand))
        }
        ExprKind::Binary(first, links) => {
            let links = list(links, |(op, right)| format!(" {} {}", symbol(*op), print(right)), "");
            format!("({}{links})", print(&first))
        }
        ExprKind::Access(base, steps) => {
            format!("(({}){})", print(&base), list(steps, |step| print_step(step.kind), ""))
        }
        ExprKind::Conditional(arms, otherwise) => {
            let arms =
                list(arms, |(when, then)| format!("{} ? {} : ", print(when), print(then)), "");
            format!("({arms}{})", print(&otherwise))
        }
        ExprKind::Eval(argument) => format!("eval({})", print(&argument)),
    }
}

fn print_part(part: &Part<'_>) -> String {
    match part {
        Part::Literal(text) => (*text).into(),
        Part::Binding(expr) => format!("${{{}}}", print(expr)),
    }
}

fn print_step(step: PostfixKind<'_>) -> String {
    let bound = |bound: Option<Expr<'_>>| bound.as_ref().map(print).unwrap_or_default();
    match step {
        PostfixKind::Member(name) => format!(".{name}"),
        PostfixKind::Index(index) => format!("[{}]", print(&index)),
        PostfixKind::Slice(from, to) => format!("[{}:{}]", bound(from), bound(to)),
        PostfixKind::Call(arguments) => format!("({})", list(arguments, print, ", ")),
    }
}

/// The tree without its spans, which differ between two spellings.
fn shape(expr: Expr<'_>) -> String {
    let text = format!("{expr:?}");
    text.split("Span {").map(|piece| piece.split_once(" }").map_or(piece, |cut| cut.1)).collect()
}

/// Sources made of `leaves`, `operators` and `forms`, in which each `_` is a smaller source.
fn sources(
    leaves: &'static str,
    operators: &'static str,
    forms: &'static str,
) -> impl Strategy<Value = String> {
    let choice = |common: &'static str, own: &'static str| {
        select(common.split(';').chain(own.split(';')).collect::<Vec<_>>())
    };
    let leaf = choice("a;b1;null;true;0;2.50;'';'é b';[];{}", leaves).prop_map(String::from);
    leaf.prop_recursive(5, 40, 3, move |smaller| {
        let form =
            choice("_ ~ _;_ ~ _ ~ _;( _ );!_;- _;(_).k;a[_];a.f(_, _);[_,_];{'k': _}", forms);
        let operator = choice("||;&&;==;!=;<;<=;>;>=;+;-;*;/", operators);
        (form, prop::collection::vec((smaller, operator), 3)).prop_map(|(form, fillings)| {
            fillings.iter().fold(form.to_owned(), |text, (source, operator)| {
                text.replacen('_', source, 1).replacen('~', operator, 1)
            })
        })
    })
}

fn assert_round_trip(source: &str, language: Language) {
    let arena = Bump::new();
    let tree = parse(source, language, Form::Expression, 256, &arena).unwrap();
    let printed = print(&tree);
    let again = parse(&printed, language, Form::Expression, 256, &arena).unwrap();
    assert_eq!(shape(again), shape(tree), "{source} printed as {printed}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn json_e(source in sources("'${a}'", "**;in", "a[_:_];a[:_][_:];{k: _,}")) {
        assert_round_trip(&source, Language::JsonE);
    }

    #[test]
    fn a_number_is_the_nearest_to_its_digits(whole in 0..u64::MAX, fraction in 0..u64::MAX, cuts in (0..20_u32, 1..20_usize)) {
        let digits = format!("{}.{}", whole / 10_u64.pow(cuts.0), &format!("{fraction:020}")[20 - cuts.1..]);
        let arena = Bump::new();
        let tree = parse(&digits, Language::JsonE, Form::Expression, 256, &arena).unwrap();
        prop_assert_eq!(tree.kind, ExprKind::Number(digits.parse().unwrap()));
    }

    #[test]
    fn apl(source in sources("@r;16dp;1.5vw", "%;??", "_ ? _ : _;'x${_}';'${_}${_}';eval(_)")) {
        assert_round_trip(&source, Language::Apl(APL));
    }
}

#[test]
fn operators_group_by_precedence() {
    let cases = [
        (
            Language::JsonE,
            "a || b && c in d == e < f + g * h ** i ** j",
            "(a || (b && (c in (d == (e < (f + (g * (h ** (i ** j)))))))))",
        ),
        (Language::JsonE, "a * b - c + -d.e", "((a * b) - c + (((-d)).e))"),
        (
            Language::Apl(APL),
            "a ?? b || c ? -d.e % f : g ? h : i",
            "((a ?? (b || c)) ? ((-((d).e)) % f) : g ? h : i)",
        ),
    ];
    for (language, source, grouped) in cases {
        assert_eq!(
            print(&parse(source, language, Form::Expression, 256, &Bump::new()).unwrap()),
            grouped
        );
    }
}
