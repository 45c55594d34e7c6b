//! The `prepared` figures as a bar chart.

use crate::contest::{EXPRITE, Measurement, NATIVE};
use exprite_benches::Workload;
use std::fmt::Write;

const ENGINES_SHOWN: usize = 5;
const ROW: usize = 22;
const PANEL: (usize, usize) = (400, (ENGINES_SHOWN + 2) * ROW);
const LONGEST_BAR: f64 = 210.0;

/// A panel for each workload, with its quickest engines.
pub fn svg(all: &[Measurement]) -> String {
    let (width, height) = (2 * PANEL.0, 2 * PANEL.1 + ROW);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' font-size='13'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='12' y='20'>Nanoseconds for one prepared evaluation; shorter is faster</text>\n"
    );
    for (position, workload) in Workload::ALL.map(Workload::name).into_iter().enumerate() {
        let (left, top) = (position % 2 * PANEL.0, position / 2 * PANEL.1 + 2 * ROW);
        let mut bars: Vec<_> = all
            .iter()
            .filter(|m| (m.mode, &*m.workload) == ("prepared", workload) && m.engine != NATIVE)
            .collect();
        bars.sort_by(|a, b| a.ns.total_cmp(&b.ns));
        bars.truncate(ENGINES_SHOWN);
        writeln!(svg, "<text x='{}' y='{top}' font-weight='bold'>{workload}</text>", left + 12)
            .unwrap();
        for (row, bar) in bars.iter().enumerate() {
            let (x, y) = (left + 125, top + (row + 1) * ROW);
            let length = LONGEST_BAR * bar.ns / bars[bars.len() - 1].ns;
            let fill = if bar.engine == EXPRITE { "#d9480f" } else { "#868e96" };
            writeln!(
                svg,
                "<text x='{}' y='{y}' text-anchor='end'>{}</text>\
                 <rect x='{x}' y='{}' width='{length:.1}' height='16' fill='{fill}'/>\
                 <text x='{:.1}' y='{y}'>{:.0}</text>",
                x - 8,
                bar.engine,
                y - 13,
                x as f64 + length + 6.0,
                bar.ns,
            )
            .unwrap();
        }
    }
    svg + "</svg>\n"
}
