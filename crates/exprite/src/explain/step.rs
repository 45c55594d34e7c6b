//! What an explanation is made of, and its form as JSON.

use super::glimpse::Glimpse;
use exprite_value::Json;
use serde_json::json;
use std::ops::Range;

/// The steps of a run that are shown, in order.
#[derive(Default)]
pub(super) struct Trail {
    pub steps: Vec<Step>,
    /// How many more there was no room for.
    pub omitted: usize,
}

/// One time that a run reached an operator or an expression.
pub(super) struct Step {
    pub operator: Option<&'static str>,
    pub path: String,
    pub pointer: String,
    /// The host's name for where it stands.
    pub place: Option<String>,
    /// The round of each loop around it, innermost first.
    pub rounds: Vec<String>,
    pub branch: Branch,
    /// How many later rounds took the same branch, and are left out.
    pub repeats: usize,
    pub expressions: Vec<Expression>,
}

/// The way that an operator went.
pub(super) enum Branch {
    /// The branch under this key: `then`, `else` or `$default`.
    Key(&'static str),
    /// It would have taken the branch under this key, but has none.
    Lacking(&'static str),
    /// The case with this condition.
    Case(String),
    /// A case of `$match` whose condition is false.
    Passed,
    /// The step is no operator, or it failed.
    Undecided,
}

pub(super) struct Expression {
    pub text: String,
    /// The whole comes first, and each part before its own parts.
    pub parts: Vec<Subexpression>,
    /// How many more parts there was no room for.
    pub omitted: usize,
}

/// A sub-expression.
pub(super) struct Subexpression {
    pub span: Range<usize>,
    pub depth: usize,
    pub state: Fate,
    /// Whether it ended the run of `&&`, `||` or `??` that it is an operand of.
    pub decided: bool,
}

pub(super) enum Fate {
    Evaluated(Glimpse),
    Skipped,
    Failed,
}

impl Step {
    /// About how many bytes it holds.
    pub fn size(&self) -> usize {
        const PART_BYTES: usize = 256;
        let expression_size =
            |expression: &Expression| expression.text.len() + PART_BYTES * expression.parts.len();
        size_of::<Self>()
            + self.path.len()
            + self.pointer.len()
            + self.rounds.iter().map(String::len).sum::<usize>()
            + self.expressions.iter().map(expression_size).sum::<usize>()
    }

    pub fn to_json(&self) -> Json {
        let branch = match &self.branch {
            Branch::Key(key) => Some(*key),
            Branch::Case(condition) => Some(condition.as_str()),
            Branch::Lacking(_) | Branch::Passed | Branch::Undecided => None,
        };
        json!({
            "operator": self.operator,
            "path": self.path,
            "pointer": self.pointer,
            "place": self.place,
            "rounds": self.rounds,
            "branch": branch,
            "repeats": self.repeats,
            "expressions": self.expressions.iter().map(Expression::to_json).collect::<Json>(),
        })
    }
}

impl Expression {
    fn to_json(&self) -> Json {
        let parts: Json = self.parts.iter().map(Subexpression::to_json).collect();
        json!({"text": self.text, "parts": parts, "omitted": self.omitted})
    }
}

impl Subexpression {
    fn to_json(&self) -> Json {
        let mut part = json!({
            "span": [self.span.start, self.span.end],
            "depth": self.depth,
            "decided": self.decided,
        });
        part["state"] = Json::from(match &self.state {
            Fate::Evaluated(glimpse) => {
                part["value"] = glimpse.json.clone();
                part["cut"] = glimpse.is_cut.into();
                "evaluated"
            }
            Fate::Skipped => "skipped",
            Fate::Failed => "failed",
        });
        part
    }
}
