//! The checks that let the interpreter read code and operands without checking bounds.

use super::bytecode::Bytecode;
use super::field::{Input, Locals, Operand, Output, Role};
use super::instruction::Instruction;

/// Checks that every field is in bounds and that no run can go past the last instruction. Gives the
/// position of the first instruction that breaks either rule.
pub(super) fn verify(bytecode: &Bytecode<'_>) -> Result<(), usize> {
    let counts =
        [bytecode.register_count(), bytecode.constants.len(), bytecode.footprint.slot_count()];
    let last = bytecode
        .code
        .len()
        .checked_sub(1)
        .filter(|_| counts.iter().all(|&count| count <= Input::CAPACITY))
        .ok_or(0_usize)?;
    for (position, narrow) in bytecode.code.iter().enumerate() {
        let instruction = narrow.widened(bytecode.rare.as_deref()).ok_or(position)?;
        let mut goes_on = !matches!(instruction, Instruction::Fail(_));
        let mut is_valid = !matches!(instruction, Instruction::Wide(..));
        instruction.each_field(|role, field| {
            is_valid &= is_in_bounds(bytecode, position, role, field);
            goes_on &= !(role == Role::Output && Output(field) == Output::RESULT);
        });
        // A `Keep` writes its output only sometimes, but it also jumps, which the last cannot.
        if !is_valid || position == last && goes_on {
            return Err(position);
        }
    }
    Ok(())
}

#[inline(always)]
fn is_in_bounds(bytecode: &Bytecode<'_>, position: usize, role: Role, field: u32) -> bool {
    let operand = Input(field).operand();
    let distance = field as usize;
    match role {
        Role::Input => bytecode.names_a_value(Input(field)),
        Role::Constant => {
            matches!(operand, Some(Operand::Constant(_))) && bytecode.names_a_value(Input(field))
        }
        Role::Output => {
            Output(field) == Output::RESULT
                || Output(field).register().is_some_and(|to| bytecode.names_a_value(to.into()))
        }
        Role::Locals => Locals(field).range().end <= bytecode.register_count(),
        Role::List => is_list(bytecode, field as usize),
        Role::Forward => (1..bytecode.code.len() - position).contains(&distance),
        Role::Backward => distance <= position,
        Role::Immediate => true,
    }
}

fn is_list(bytecode: &Bytecode<'_>, start: usize) -> bool {
    let list = bytecode.lists.get(start..).and_then(<[_]>::split_first);
    let inputs = list.and_then(|(length, rest)| rest.get(..length.0 as usize));
    inputs.is_some_and(|inputs| inputs.iter().all(|&input| bytecode.names_a_value(input)))
}

impl Bytecode<'_> {
    /// Whether `input` is one of its registers, constants or slots.
    #[inline]
    pub(crate) fn names_a_value(&self, input: Input) -> bool {
        match input.operand() {
            Some(Operand::Register(register)) => register.0 < self.register_count,
            Some(Operand::Constant(index)) => index < self.constants.len(),
            Some(Operand::Slot(offset)) => {
                self.window.first().index() + offset < self.footprint.slot_count()
            }
            None => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::code::field::{
        Backward, Constant, Forward, Immediate, Input, List, Locals, Operand, Output,
    };
    use crate::{Assembler, Constants, Environment, Instruction, Keep, Register, Site, Window};
    use exprite_value::{Dialect, NameSet, Settings, Value};

    /// Whether `code` is accepted with two registers, one constant, no slot, and a list of one at 0.
    fn is_accepted(code: &[Instruction]) -> bool {
        let environment = Environment {
            settings: Settings::new(Dialect::JsonE),
            constants: Constants::default(),
            compile: |_, _, _| unreachable!("nothing runs"),
        };
        let mut assembler = Assembler::new(Window::default());
        assembler.constant(Value::NULL);
        assembler.start_list(1);
        assembler.push_to_list(Register(1).into());
        code.iter().for_each(|&instruction| _ = assembler.push(instruction, Site::default()));
        assembler.finish(&environment, "", 2, NameSet::default()).is_ok()
    }

    const RESULT: Output = Output::RESULT;

    fn constant(index: usize) -> Constant {
        Constant(Input::new(Operand::Constant(index)).0)
    }

    #[test]
    fn every_field_must_be_in_bounds() {
        let register = |number| Input::from(Register(number));
        let end = Instruction::Set(RESULT, constant(0));
        let good_and_bad = [
            (Instruction::Move(RESULT, register(1)), Instruction::Move(RESULT, register(2))),
            (Instruction::Move(RESULT, register(1)), Instruction::Move(RESULT, register(1 << 20))),
            (
                Instruction::Move(RESULT, register(0)),
                Instruction::Move(RESULT, Input::new(Operand::Slot(0))),
            ),
            (Instruction::Move(RESULT, register(0)), Instruction::Move(RESULT, Input(3))),
            (Instruction::End(Register(1).into()), Instruction::End(Register(2).into())),
            (Instruction::End(RESULT), Instruction::End(Output(constant(1).0))),
            (Instruction::End(RESULT), Instruction::End(Output(Input::new(Operand::Slot(1)).0))),
            (
                Instruction::End(Output::before_resource(Register(1))),
                Instruction::End(Output::before_resource(Register(2))),
            ),
            (end, Instruction::Set(RESULT, constant(1))),
            (end, Instruction::Set(RESULT, Constant(register(0).0))),
            (Instruction::Slice(RESULT, List(0)), Instruction::Slice(RESULT, List(1))),
            (Instruction::Jump(Forward(1)), Instruction::Jump(Forward(2))),
            (Instruction::Jump(Forward(1)), Instruction::Jump(Forward(0))),
            (
                Instruction::Collect(register(0), Backward(0)),
                Instruction::Collect(register(0), Backward(1)),
            ),
            (end, Instruction::Next(Locals(0), Immediate(0), Forward(1))),
            (end, Instruction::Wide(Immediate(0), Immediate(0))),
        ];
        for (good, bad) in good_and_bad {
            assert!(is_accepted(&[good, end]), "{good:?}");
            assert!(!is_accepted(&[bad, end]), "{bad:?}");
        }
    }

    #[test]
    fn no_run_may_go_past_the_end() {
        assert!(is_accepted(&[Instruction::Fail(Immediate(0))]));
        assert!(!is_accepted(&[]));
        assert!(!is_accepted(&[Instruction::Set(Register(0).into(), constant(0))]));
        assert!(!is_accepted(&[Instruction::Keep(
            Keep::Truthy,
            RESULT,
            Register(0).into(),
            Forward(1)
        )]));
    }
}
