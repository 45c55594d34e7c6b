//! APL's easing curves. A device computes them in single precision, and so does this.

/// A function of time, made of pieces.
pub(super) struct Easing {
    /// In rising order of time. The last one only holds its value.
    pieces: Vec<Piece>,
}

/// The curve from `time`, where it has `value`, to the start of the next piece.
struct Piece {
    time: f32,
    value: f32,
    /// The control points of the cubic Bézier curve that paces it, as in CSS.
    pace: [f32; 4],
    /// For a spatial curve: the distance travelled and the value, at points along it.
    route: Vec<(f32, f32)>,
}

const EVEN_PACE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];

/// How many straight steps stand for a piece of a spatial curve.
const ROUTE_STEPS: u8 = 50;

/// One `name(numbers)` of an easing's text.
type Term<'t> = (&'t str, Vec<f32>);

impl Piece {
    fn new(time: f32, value: f32, pace: [f32; 4]) -> Self {
        Self { time, value, pace, route: Vec::new() }
    }
}

impl Easing {
    pub fn linear() -> Self {
        Self::bezier(EVEN_PACE)
    }

    fn bezier(pace: [f32; 4]) -> Self {
        Self { pieces: vec![Piece::new(0.0, 0.0, pace), Piece::new(1.0, 1.0, EVEN_PACE)] }
    }

    /// The curve that `text` describes, if it describes one.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.replace(' ', "");
        let pieces = match &*text {
            "linear" => return Some(Self::linear()),
            "ease" => return Some(Self::bezier([0.25, 0.1, 0.25, 1.0])),
            "ease-in" => return Some(Self::bezier([0.42, 0.0, 1.0, 1.0])),
            "ease-out" => return Some(Self::bezier([0.0, 0.0, 0.58, 1.0])),
            "ease-in-out" => return Some(Self::bezier([0.42, 0.0, 0.58, 1.0])),
            _ => match &terms(&text)?[..] {
                [("cubic-bezier", pace)] => return Some(Self::bezier(pace[..].try_into().ok()?)),
                [("path", points)] => path(points)?,
                [("spatial", axes), curves @ .., ("send", end)] => spatial(axes, curves, end)?,
                [segments @ .., ("end", end)] => segmented(segments, end)?,
                _ => return None,
            },
        };
        let rises = pieces.len() > 1 && pieces.is_sorted_by(|a, b| a.time < b.time);
        rises.then_some(Self { pieces })
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.pieces.iter().map(|piece| size_of::<Piece>() + size_of_val(&piece.route[..])).sum()
    }

    /// Its value at `time`.
    pub fn at(&self, time: f32) -> f32 {
        let begun = self.pieces.partition_point(|piece| piece.time <= time || time.is_nan());
        let piece = &self.pieces[begun.saturating_sub(1)];
        let Some(next) = self.pieces.get(begun).filter(|_| time > self.pieces[0].time) else {
            return piece.value;
        };
        let progress = paced(piece.pace, (time - piece.time) / (next.time - piece.time));
        let Some(&(length, _)) = piece.route.last() else {
            return piece.value + (next.value - piece.value) * progress;
        };
        let distance = progress.min(1.0) * length;
        let passed = piece.route.partition_point(|&(travelled, _)| travelled < distance);
        match piece.route.get(passed.wrapping_sub(1)..=passed) {
            Some(&[(near, from), (far, to)]) => {
                from + (to - from) * (distance - near) / (far - near)
            }
            _ => piece.value,
        }
    }
}

fn terms(text: &str) -> Option<Vec<Term<'_>>> {
    let number = |text: &str| {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_decimal = digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        text.parse().ok().filter(|_| is_decimal)
    };
    (text.strip_suffix(')')?.split(')'))
        .map(|term| match term.split_once('(')? {
            (name, "") => Some((name, Vec::new())),
            (name, list) => Some((name, list.split(',').map(number).collect::<Option<_>>()?)),
        })
        .collect()
}

/// `path(time, value, ...)`
fn path(points: &[f32]) -> Option<Vec<Piece>> {
    let (inner, []) = points.as_chunks() else { return None };
    let points = [[0.0; 2]].iter().chain(inner).chain(&[[1.0; 2]]);
    Some(points.map(|&[time, value]| Piece::new(time, value, EVEN_PACE)).collect())
}

/// `line(time, value)` and `curve(time, value, a, b, c, d)`, then `end(time, value)`.
fn segmented(segments: &[Term<'_>], end: &[f32]) -> Option<Vec<Piece>> {
    let segments = segments.iter().map(|(name, numbers)| (*name, &numbers[..]));
    (segments.chain([("line", end)]))
        .map(|segment| match segment {
            ("line", &[time, value]) => Some(Piece::new(time, value, EVEN_PACE)),
            ("curve", &[time, value, a, b, c, d]) => Some(Piece::new(time, value, [a, b, c, d])),
            _ => None,
        })
        .collect()
}

/// `spatial(axes, axis)`, then `scurve(time, point, leaving, arriving, a, b, c, d)`, then
/// `send(time, point)`: one coordinate of a point that travels along Bézier curves.
fn spatial(header: &[f32], curves: &[Term<'_>], end: &[f32]) -> Option<Vec<Piece>> {
    let [axes, axis] = <[f32; 2]>::try_from(header).ok()?.map(|number| number as i32);
    let (&end_time, mut target) = end.split_first()?;
    let axis = usize::try_from(axis).ok().filter(|&axis| axis < target.len())?;
    let axes = usize::try_from(axes).ok().filter(|&axes| axes >= 2 && axes == target.len())?;
    let mut pieces = vec![Piece::new(end_time, target[axis], EVEN_PACE)];
    for (name, numbers) in curves.iter().rev() {
        let (&time, rest) = numbers.split_first().filter(|_| *name == "scurve")?;
        let (vectors, &pace) = rest.split_last_chunk().filter(|(v, _)| v.len() == 3 * axes)?;
        let (start, tangents) = vectors.split_at(axes);
        let controls: Vec<_> = (0..axes)
            .map(|at| {
                [start[at], start[at] + tangents[at], target[at] + tangents[axes + at], target[at]]
            })
            .collect();
        pieces.push(Piece { time, value: start[axis], pace, route: route(&controls, axis) });
        target = start;
    }
    pieces.reverse();
    Some(pieces)
}

/// Points along the curve that has these control points on each axis.
fn route(controls: &[[f32; 4]], axis: usize) -> Vec<(f32, f32)> {
    let at = |controls, step: u8| cubic(controls, f32::from(step) / f32::from(ROUTE_STEPS));
    let mut travelled = 0.0;
    (0..=ROUTE_STEPS)
        .map(|step| {
            let moves = controls.iter().map(|&on| at(on, step) - at(on, step.saturating_sub(1)));
            travelled += moves.map(|distance| distance * distance).sum::<f32>().sqrt();
            (travelled, at(controls[axis], step))
        })
        .collect()
}

/// One coordinate of a cubic Bézier curve.
fn cubic([start, first, second, end]: [f32; 4], t: f32) -> f32 {
    let rest = 1.0 - t;
    start * rest * rest * rest + t * (3.0 * rest * (first * rest + second * t) + end * t * t)
}

/// The height of CSS's `cubic-bezier(a, b, c, d)` at `x`, found by bisection as closely as a device
/// finds it.
fn paced([a, b, c, d]: [f32; 4], x: f32) -> f32 {
    if a == b && c == d {
        return x;
    }
    let mut t = 0.5;
    let mut stride = 0.25;
    for _ in 0..f32::MANTISSA_DIGITS {
        let excess = cubic([0.0, a, c, 1.0], t) - x;
        if excess.abs() < 1e-5 {
            break;
        }
        t -= f32::copysign(stride, excess);
        stride /= 2.0;
    }
    cubic([0.0, b, d, 1.0], t)
}

#[cfg(test)]
mod tests {
    use super::Easing;

    #[test]
    fn curves_have_their_values() {
        let corner =
            "scurve(0, 0,0, 0,0, 0,0, 0,0,1,1) scurve(1, 10,0, 0,0, 0,0, 0,0,1,1) send(2, 10,20)";
        for (text, time, value) in [
            ("linear", 0.3, 0.3),
            ("ease", -1.0, 0.0),
            ("ease", 2.0, 1.0),
            ("ease", f32::NAN, 1.0),
            ("ease", 0.5, 0.8024),
            ("ease - in", 0.5, 0.3154),
            ("cubic-bezier(0, 0, .58, 1.)", 0.5, 0.6846),
            ("path()", 0.25, 0.25),
            ("path(0.25, 1, 0.75, -1)", 0.5, 0.0),
            ("line(10, 5) curve(20, 7, .42, 0, .58, 1) end(30, 9)", 0.0, 5.0),
            ("line(10, 5) curve(20, 7, .42, 0, .58, 1) end(30, 9)", 15.0, 6.0),
            ("line(10, 5) curve(20, 7, .42, 0, .58, 1) end(30, 9)", 25.0, 8.0),
            (&format!("spatial(2, 0) {corner}"), 0.25, 2.5),
            (&format!("spatial(2, 1) {corner}"), 1.0, 0.0),
            (&format!("spatial(2, 1) {corner}"), 1.75, 15.0),
        ] {
            let found = Easing::parse(text).unwrap().at(time);
            assert!((found - value).abs() < 1e-3, "{text} at {time} is {found}");
        }
    }

    #[test]
    fn bad_text_is_no_curve() {
        for text in [
            "",
            "bounce",
            "path(0.5)",
            "path(0, 1)",
            "path(1, 1)",
            "path(0.6, 0, 0.5, 1)",
            "path(1e-1, 1)",
            "cubic-bezier(1, 2, 3)",
            "end(1, 1)",
            "line(0, 0)",
            "spatial(2, 2) scurve(0, 0,0, 0,0, 0,0, 0,0,1,1) send(1, 1,1)",
            "spatial(2, 0) send(1, 1,1)",
        ] {
            assert!(Easing::parse(text).is_none(), "{text}");
        }
    }
}
