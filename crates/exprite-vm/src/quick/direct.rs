//! Programs that need no registers: branches on variables, a formula, or a string.

use super::{Exit, Node, Space, Variables};
use crate::formula::{Cells, Formula, Start, is_finite};
use crate::{Bytecode, Instr, Operand, Piece, Reg, Source, Target};
use exprite_value::{ShortText, Value, exact_integer, same_short_bytes};

/// How a program starts, which decides the function that runs it.
#[derive(Clone, Copy)]
pub enum Opening<'p> {
    /// It is all branches on whole variables.
    FlatBranches,
    /// With anything else.
    Branches,
    /// It is all this formula, which reads only whole variables.
    Formula(&'p Formula<'p>),
    /// It is all this string.
    Text(&'p [Piece]),
}

impl<'p> Opening<'p> {
    /// The opening of `code`.
    #[inline]
    pub fn of(code: &[Instr<'p>]) -> Self {
        let is_flat = |instr: &Instr<'_>| matches!(instr, Instr::BranchNumber { a, .. } | Instr::BranchText { a, .. } if a.slot().is_some());
        match code.first() {
            Some(&Instr::Formula { formula, dst: Reg::RESULT, .. }) if formula.hops.is_empty() => {
                Self::Formula(formula)
            }
            Some(&Instr::Text { pieces, .. }) => Self::Text(pieces),
            _ if code.iter().all(is_flat) => Self::FlatBranches,
            _ => Self::Branches,
        }
    }
}

/// Runs `bytecode` from its start for as long as it needs no registers.
///
/// This is inlined into the host. Each function that it calls is small enough to keep its state and
/// its result in the processor's registers.
#[inline(always)]
pub fn direct<'a>(
    bytecode: &Bytecode<'a>,
    variables: impl Variables<'a>,
    space: &mut Space,
) -> Exit<'a> {
    let ending = |end: Target| {
        if end.0 >= Target::FALSE.0 { Exit::Bool(end == Target::TRUE) } else { Exit::Stuck(end) }
    };
    match bytecode.opening {
        Opening::FlatBranches => ending(branch::<true>(bytecode, variables, &mut space.cells)),
        Opening::Branches => ending(branch::<false>(bytecode, variables, &mut space.cells)),
        Opening::Formula(formula) => match from_variables(formula, variables, &mut space.cells) {
            number if is_finite(number) => Exit::Number(number),
            _ => Exit::Stuck(Target(1)),
        },
        Opening::Text(pieces) => interpolate(bytecode, variables, &[], pieces, &mut space.text)
            .map_or(Exit::Stuck(Target(0)), |()| Exit::Text),
    }
}

/// Follows branches from the start, and says where that ends. The `FLAT` copy calls nothing.
#[inline(never)]
fn branch<'a, const FLAT: bool>(
    bytecode: &Bytecode<'a>,
    variables: impl Variables<'a>,
    cells: &mut Cells,
) -> Target {
    let (code, mut pc) = (&*bytecode.code, Target(0));
    while let Some(instr) = code.get(pc.index()) {
        pc = match instr {
            Instr::BranchText { a, b, same, different } => {
                let Some(a) = find::<FLAT, _>(bytecode, variables, *a).and_then(Node::text) else {
                    break;
                };
                if same_short_bytes(a.as_bytes(), b.as_bytes()) { *same } else { *different }
            }
            Instr::BranchNumber { op, a, b, yes, no } => {
                let Some(a) = find::<FLAT, _>(bytecode, variables, *a).and_then(Node::number)
                else {
                    break;
                };
                if op.apply(a, *b) { *yes } else { *no }
            }
            Instr::Formula { formula, target, is_tested: true, .. } if !FLAT => {
                let a = evaluate(formula, variables, &[], cells);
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

#[inline(always)]
fn find<'a, const FLAT: bool, V: Variables<'a>>(
    bytecode: &Bytecode<'a>,
    variables: V,
    operand: Operand,
) -> Option<V::Node> {
    if FLAT && V::HAS_SLOTS {
        variables.variable(operand.packed_slot(), "")
    } else {
        locate(bytecode, variables, operand)
    }
}

/// The variable or path that `operand` is.
#[inline(always)]
pub(super) fn locate<'a, V: Variables<'a>>(
    bytecode: &Bytecode<'a>,
    variables: V,
    operand: Operand,
) -> Option<V::Node> {
    if V::HAS_SLOTS
        && let Some(slot) = operand.slot()
    {
        return variables.variable(slot, "");
    }
    variables.follow(bytecode.reads.get(operand.read()?)?)
}

/// The result of `formula`, which is not finite if it is the machine's to find.
#[inline(always)]
pub(super) fn evaluate<'a>(
    formula: &Formula<'_>,
    variables: impl Variables<'a>,
    registers: &[Value<'a>],
    cells: &mut Cells,
) -> f64 {
    let loaded = load_paths(formula, variables, registers, cells)
        .and_then(|()| variables.load(formula.variables, cells.for_variables()));
    loaded.map_or(f64::NAN, |()| formula.compute(cells))
}

#[inline(never)]
fn from_variables<'a>(
    formula: &Formula<'_>,
    variables: impl Variables<'a>,
    cells: &mut Cells,
) -> f64 {
    variables
        .load(formula.variables, cells.for_variables())
        .map_or(f64::NAN, |()| formula.compute(cells))
}

#[inline(always)]
fn load_paths<'a>(
    formula: &Formula<'_>,
    variables: impl Variables<'a>,
    registers: &[Value<'a>],
    cells: &mut Cells,
) -> Option<()> {
    for hop in formula.hops {
        match hop.from {
            Start::Variable(slot, name) => {
                let shared = variables.variable(slot, name)?.walk(hop.shared)?;
                for &(steps, cell) in hop.ends {
                    cells[cell] = shared.walk(steps)?.number()?;
                }
            }
            Start::Register(reg, cell) => cells[cell] = registers.get(reg.index())?.number()?,
        }
    }
    Some(())
}

#[inline(never)]
pub(super) fn interpolate<'a>(
    bytecode: &Bytecode<'a>,
    variables: impl Variables<'a>,
    registers: &[Value<'a>],
    pieces: &[Piece],
    text: &mut ShortText,
) -> Option<()> {
    text.fill(
        #[inline(always)]
        |out| {
            for piece in pieces {
                out.push_literal(&piece.literal)?;
                let Some(part) = piece.then else { continue };
                let (string, number) = match locate(bytecode, variables, part) {
                    Some(node) => (node.text(), node.number()),
                    None => {
                        let Source::Register(reg) = part.source() else { return None };
                        registers.get(reg.index()).map(|value| (value.text(), value.number()))?
                    }
                };
                match string {
                    Some(string) => out.push_str(string)?,
                    None => out.push_integer(exact_integer(number?)?)?,
                }
            }
            Some(())
        },
    )
}
