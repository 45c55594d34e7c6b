//! The constant strings that a value may turn out to be.

use crate::definition::is_bound;

/// Deeper branches are not looked into.
const MOST_NESTING: usize = 32;

/// `text` itself, or else the quoted strings among the branches of its one binding. Resources and
/// empty strings are left out.
pub(super) fn constants(text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    match text.strip_prefix("${").and_then(|rest| rest.strip_suffix('}')) {
        Some(expression) => add_branches(expression, MOST_NESTING, &mut found),
        None => found.push(text),
    }
    found.retain(|text| !(text.is_empty() || is_bound(text) || text.starts_with('@')));
    found
}

fn add_branches<'t>(expression: &'t str, depth_left: usize, found: &mut Vec<&'t str>) {
    let expression = expression.trim();
    let Some(marks) = outer_marks(expression).filter(|_| depth_left > 0) else { return };
    // Each piece ends at an operator, and is a condition if that is `?`.
    let mut pieces = Vec::new();
    let mut start = 0;
    for &(at, mark) in marks.iter().filter(|(_, mark)| matches!(mark, b'?' | b':')) {
        let is_coalescing = expression[at..].starts_with("??") || expression[..at].ends_with('?');
        if !is_coalescing {
            pieces.extend((mark == b':').then(|| &expression[start..at]));
            start = at + 1;
        }
    }
    if start > 0 {
        pieces.push(&expression[start..]);
        return pieces.into_iter().for_each(|piece| add_branches(piece, depth_left - 1, found));
    }
    let is_fallback =
        |&&(at, _): &&(usize, u8)| matches!(expression.get(at..at + 2), Some("??" | "||"));
    match (marks.iter().rfind(is_fallback), &marks[..]) {
        (Some((at, _)), _) => add_branches(&expression[at + 2..], depth_left - 1, found),
        (_, [(0, b'(')]) => {
            add_branches(&expression[1..expression.len() - 1], depth_left - 1, found)
        }
        (_, [(0, b'\'' | b'"')]) => found.push(&expression[1..expression.len() - 1]),
        _ => {}
    }
}

/// The bytes of `expression` outside brackets and quotes, with those that open them; none if they
/// do not pair up.
fn outer_marks(expression: &str) -> Option<Vec<(usize, u8)>> {
    let (mut marks, mut depth, mut quote) = (Vec::new(), 0_usize, None);
    for (at, byte) in expression.bytes().enumerate() {
        if quote.is_some() {
            quote = quote.filter(|&open| open != byte);
            continue;
        }
        marks.extend((depth == 0).then_some((at, byte)));
        match byte {
            b'\'' | b'"' => quote = Some(byte),
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.checked_sub(1)?,
            _ => {}
        }
    }
    (depth == 0 && quote.is_none()).then_some(marks)
}
