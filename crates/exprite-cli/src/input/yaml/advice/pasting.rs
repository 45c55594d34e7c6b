//! Advice for YAML that was damaged by an editor or by pasting.

use crate::position::LineColumn;

/// What is wrong near the error at `offset` of `text`, if it is a common mistake that is hard to see.
pub fn advise(text: &str, offset: usize) -> Option<String> {
    let error_line = LineColumn::START.after(&text.as_bytes()[..offset]).line;
    let text = text.replace("\r\n", "\n");
    // The parser may notice a mistake a line early or a line late.
    let mut nearby =
        text.split(['\n', '\r']).zip(1..).take(error_line + 1).skip(error_line.saturating_sub(2));
    nearby.find_map(|(line, number)| Some(format!("line {number} {}", mistake_in(line)?)))
}

fn mistake_in(line: &str) -> Option<&'static str> {
    let unindented = line.trim_start_matches(' ');
    if unindented.starts_with('\t') {
        Some("is indented with a tab, where YAML needs spaces")
    } else if unindented.starts_with('\u{a0}')
        || line.contains(":\u{a0}")
        || line.contains("-\u{a0}")
    {
        Some("has a no-break space, where YAML needs a plain one")
    } else if line.starts_with("```") {
        Some("is a Markdown fence")
    } else {
        None
    }
}
