//! Exact integers, the operators of other languages, and the size of a tree.

use bumpalo::Bump;
use exprite_parser::{Apl, BinaryOp, Expr, ExprData, ExprKind, Form, Language, parse};

const JSON_E: Language = Language::JsonE;
const APL: Language = Language::Apl(Apl {
    escapes: true,
    reserved_units: false,
    tight_access: false,
    deferral: false,
});

#[test]
fn json_e_keeps_the_integers_that_a_double_cannot() {
    let cases = [
        (JSON_E, "9007199254740992", ExprKind::Number(9_007_199_254_740_992.0)),
        (JSON_E, "9007199254740993", ExprKind::Integer(9_007_199_254_740_993)),
        (JSON_E, "00009007199254740993", ExprKind::Integer(9_007_199_254_740_993)),
        (JSON_E, "00000000000000000007", ExprKind::Number(7.0)),
        (JSON_E, "18446744073709551615", ExprKind::Integer(u64::MAX)),
        (JSON_E, "18446744073709551616", ExprKind::Number(2_f64.powi(64))),
        (JSON_E, "9007199254740993.0", ExprKind::Number(9_007_199_254_740_992.0)),
        (APL, "9007199254740993", ExprKind::Number(9_007_199_254_740_992.0)),
    ];
    for (language, source, kind) in cases {
        let arena = Bump::new();
        assert_eq!(parse(source, language, Form::Expression, 256, &arena).unwrap().kind, kind);
    }
}

#[track_caller]
fn assert_error(language: Language, source: &str, blamed: &str, message: &str) {
    let error = parse(source, language, Form::Expression, 256, &Bump::new()).unwrap_err();
    let underlined = &source[error.span.start as usize..error.span.end as usize];
    assert_eq!((underlined, error.problem.to_string().as_str()), (blamed, message), "{source}");
}

#[test]
fn both_languages_name_a_foreign_operator() {
    let cases = [
        ("a and b", "and", "`and` is written `&&`"),
        ("f(a AND b)", "AND", "`and` is written `&&`"),
        ("[(a)or(b)]", "or", "`or` is written `||`"),
        ("a && not b", "not", "`not` is written `!`"),
        ("NOT 'é'", "NOT", "`not` is written `!`"),
        ("{'k': a & b}", "&", "`&` is written `&&`"),
        ("xs[a | b]", "|", "`|` is written `||`"),
        ("a <> b", "<>", "`<>` is written `!=`"),
        ("a =< b", "=<", "`=<` is written `<=`"),
        ("a is  not null", "is  not", "`is not` is written `!=`"),
        ("a is nothing", "is", "`is` is written `==`"),
        ("a = b", "=", "equality is written `==` or `!=`"),
        ("a << 2", "<<", "this language has no `<<` operator"),
        ("a =~ 'x'", "=~", "this language has no `=~` operator"),
    ];
    for (source, blamed, message) in cases {
        assert_error(JSON_E, source, blamed, message);
        assert_error(APL, source, blamed, message);
    }
}

#[test]
fn each_language_gives_its_own_spelling() {
    assert_error(JSON_E, "a not in b", "not in", "`not in` is written `!(a in b)`");
    assert_error(APL, "a not in b", "not in", "this language has no `not in` operator");
    assert_error(JSON_E, "a ^ 2", "^", "`^` is written `**`");
    assert_error(APL, "a ^ 2", "^", "`^` is written `Math.pow(a, b)`");
    assert_error(JSON_E, "a?.b", "?.", "this language has no `?.` operator");
    assert_error(APL, "a?.b", "?.", "`?.` is written `.`");
    assert_error(JSON_E, "a ? b : c", "?", "this language has no `?` operator");
    assert_error(JSON_E, "a ?? b", "??", "this language has no `??` operator");
    assert_error(APL, "a if b else c", "if", "`if` is written `condition ? a : b`");
}

#[test]
fn a_word_that_only_resembles_an_operator_is_no_mistake() {
    for language in [JSON_E, APL] {
        for source in ["and", "not", "or && not", "a.and.or", "not(a)", "not - 1", "is < mod"] {
            assert!(
                parse(source, language, Form::Expression, 256, &Bump::new()).is_ok(),
                "{source}"
            );
        }
        assert_error(language, "a android", "a", "expected an operator, found `a`");
        assert_error(language, "knot b", "b", "expected an operator, found `b`");
        assert_error(language, "a.not b", "b", "expected an operator, found `b`");
        assert_error(language, "a &&& b", "&", "expected an expression, found `&`");
    }
}

#[test]
fn the_arena_holds_only_the_tree() {
    const TERMS: usize = 50_000;
    let source = ["x"; TERMS].join("+");
    let mut arena = Bump::new();
    parse(&source, JSON_E, Form::Expression, 256, &arena).unwrap();
    let used: usize = arena.iter_allocated_chunks().map(<[_]>::len).sum();
    let tree = (TERMS + 1) * size_of::<ExprData<'_>>() + TERMS * size_of::<(BinaryOp, Expr<'_>)>();
    assert!(used <= tree, "{used} bytes for a tree of {tree}");
}
