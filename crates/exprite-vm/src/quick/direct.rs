//! Programs that need no registers: branches on variables, a formula, or a string.

use super::{Exit, Node, Variables};
use crate::formula::{Formula, is_finite};
use crate::{Bytecode, Instr, Operand, Piece, Reg, Target};
use exprite_value::{ShortText, Writer, exact_integer};

/// How a program starts, which decides the function that runs it.
#[derive(Clone, Copy)]
pub enum Opening<'p> {
    /// It is all branches on operands that have slots, against constants of one word.
    FlatBranches,
    /// It is all this formula.
    Formula(&'p Formula<'p>),
    /// It is all this string.
    Text(&'p [Piece]),
    /// With a branch on a variable.
    Branches,
    /// Any other way.
    Registers,
}

impl<'p> Opening<'p> {
    /// The opening of `code`.
    #[inline]
    pub fn of(code: &[Instr<'p>]) -> Self {
        let is_flat = |instr: &Instr<'_>| match instr {
            Instr::BranchNumber { a, .. } => a.slot().is_some(),
            Instr::BranchText { a, b, .. } => a.slot().and(b.exact_word()).is_some(),
            _ => false,
        };
        match code.first() {
            Some(&Instr::Formula { formula, dst: Reg::RESULT, .. }) => Self::Formula(formula),
            Some(&Instr::Text { pieces, .. }) => Self::Text(pieces),
            _ if code.iter().all(is_flat) => Self::FlatBranches,
            Some(
                Instr::BranchNumber { .. }
                | Instr::BranchText { .. }
                | Instr::Formula { is_tested: true, .. },
            ) => Self::Branches,
            _ => Self::Registers,
        }
    }
}

/// Runs `bytecode` from its start for as long as it needs no registers.
///
/// This is inlined into the host. Each function that it calls is small enough to keep its state and
/// its result in the processor's registers, and opens the `variables` itself to keep them there too.
#[inline(always)]
pub fn direct<'a, V: Variables<'a>>(
    bytecode: &Bytecode<'a>,
    variables: impl FnOnce() -> V,
    text: &mut ShortText,
) -> Exit<'static> {
    let end = match bytecode.opening {
        Opening::FlatBranches => branch::<true, V>(bytecode, variables),
        Opening::Branches => branch::<false, V>(bytecode, variables),
        Opening::Formula(formula) => {
            let number = compute_apart(formula, variables);
            return if is_finite(number) { Exit::Number(number) } else { Exit::Stuck(Target(1)) };
        }
        Opening::Text(pieces) => {
            let written = interpolate_apart(bytecode, variables, pieces, text);
            return written.map_or(Exit::Stuck(Target(0)), |()| Exit::Text);
        }
        Opening::Registers => return Exit::Stuck(Target(0)),
    };
    if end.0 >= Target::FALSE.0 { Exit::Bool(end == Target::TRUE) } else { Exit::Stuck(end) }
}

/// Follows branches from the start, and says where that ends.
#[inline(never)]
fn branch<'a, const FLAT: bool, V: Variables<'a>>(
    bytecode: &Bytecode<'a>,
    variables: impl FnOnce() -> V,
) -> Target {
    let variables = variables();
    let (code, mut pc) = (&*bytecode.code, Target(0));
    while let Some(instr) = code.get(pc.index()) {
        pc = match instr {
            Instr::BranchText { a, b, same, different } => {
                let Some(is_same) = variables.is_text::<FLAT>(bytecode, *a, b) else { break };
                choose(is_same, same, different)
            }
            Instr::BranchNumber { op, a, b, yes, no } => {
                let Some(a) = variables.number::<FLAT>(bytecode, *a) else { break };
                if a.is_nan() || b.is_nan() {
                    break;
                }
                choose(op.apply(a, *b), yes, no)
            }
            Instr::Formula { formula, target, is_tested: true, .. } if !FLAT => {
                let Some(a) = variables.compute(formula) else { break };
                match code.get(target.index()) {
                    Some(Instr::BranchNumber { op, b, yes, no, .. }) if is_finite(a) => {
                        if op.apply(a, *b) { *yes } else { *no }
                    }
                    _ => break,
                }
            }
            _ => break,
        };
    }
    pc
}

/// `yes` or `no`, by a branch. Left to itself the compiler computes the choice, and the processor then
/// has to wait for it before it can fetch the next instruction.
#[inline(always)]
fn choose(holds: bool, yes: &Target, no: &Target) -> Target {
    if holds {
        std::hint::black_box(());
        *yes
    } else {
        *no
    }
}

/// The result of `formula`, which is not finite if it is left to the next in line.
#[inline(never)]
pub(super) fn compute_apart<'a, V: Variables<'a>>(
    formula: &Formula<'_>,
    variables: impl FnOnce() -> V,
) -> f64 {
    variables().compute(formula).unwrap_or(f64::NAN)
}

#[inline(never)]
fn interpolate_apart<'a, V: Variables<'a>>(
    bytecode: &Bytecode<'a>,
    variables: impl FnOnce() -> V,
    pieces: &[Piece],
    text: &mut ShortText,
) -> Option<()> {
    let variables = variables();
    interpolate(pieces, text, |part, out| write(variables.find(bytecode, part)?, out))
}

#[inline(always)]
pub(super) fn interpolate(
    pieces: &[Piece],
    text: &mut ShortText,
    mut write: impl FnMut(Operand, &mut Writer<'_>) -> Option<()>,
) -> Option<()> {
    text.fill(|out| {
        for piece in pieces {
            out.push_literal(&piece.literal)?;
            if let Some(part) = piece.then {
                write(part, out)?;
            }
        }
        Some(())
    })
}

/// Writes a string or an integer, which all dialects write alike.
#[inline(always)]
pub(super) fn write<'a>(part: impl Node<'a>, out: &mut Writer<'_>) -> Option<()> {
    match part.text() {
        Some(text) => out.push_str(text),
        None => out.push_integer(exact_integer(part.number()?)?),
    }
}
