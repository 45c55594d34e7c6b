//! Markdown tables, and the figures in them.

/// A table from lines of cells that are separated by ` | `. A `>` before a heading aligns its column
/// to the right.
pub fn markdown(headings: &str, rows: impl IntoIterator<Item = String>) -> String {
    let rule = |heading: &str| if heading.starts_with('>') { "---:" } else { "---" };
    let rules: Vec<_> = headings.split(" | ").map(rule).collect();
    let lines = [headings.replace('>', ""), rules.join(" | ")].into_iter().chain(rows);
    lines.map(|line| format!("| {line} |\n")).collect()
}

/// Source text as a cell.
pub fn code(source: &str) -> String {
    format!("`{}`", source.replace('|', "\\|"))
}

/// A time, to about three digits.
pub fn ns(time: f64) -> String {
    format!("{time:.0$}", if time < 3.0 { 2 } else { usize::from(time < 100.0) })
}

pub fn geometric_mean(figures: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = figures.len() as f64;
    (figures.map(f64::ln).sum::<f64>() / count).exp()
}
