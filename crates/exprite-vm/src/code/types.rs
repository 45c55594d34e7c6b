//! The types that a program's result can have.

use super::{Bytecode, Instruction, Operand};
use crate::Path;
use exprite_value::Types;

impl Bytecode<'_> {
    /// The types that its result can have, given those of its paths.
    pub fn result_types(&self, types_of: impl Fn(&Path) -> Types) -> Types {
        use Instruction as I;
        let dialect = self.environment().settings.dialect;
        // A register is taken to keep every type that has been written to it, as a jump may pass a write.
        let mut registers = vec![Types::default(); self.register_count()];
        let mut result = Types::default();
        for (position, instruction) in self.instructions() {
            let mut paths = self.paths_of(position).iter();
            let mut inputs = Vec::new();
            self.each_input(instruction, |input| {
                inputs.push(match input.operand() {
                    Some(Operand::Register(register)) => registers[register.index()],
                    Some(Operand::Constant(index)) => Types::of(self.constants()[index]),
                    _ => paths.next().map_or(Types::ANY, &types_of),
                });
            });
            let types = match instruction {
                I::Move(..) | I::Set(..) | I::Report(..) | I::Keep(..) => inputs[0],
                I::Resource(..) if !inputs[0].meets(Types::STRING) => inputs[0],
                I::SetBool(..) | I::Defined(..) => Types::BOOLEAN,
                I::Next(locals, ..) => {
                    registers[locals.range()].fill(Types::ANY);
                    continue;
                }
                I::Call(..)
                | I::Lookup(..)
                | I::Bound(..)
                | I::Resource(..)
                | I::Eval(..)
                | I::End(..) => Types::ANY,
                I::Jump(..) | I::Begin(..) | I::Collect(..) | I::Fail(..) | I::Wide(..) => continue,
                crate::operations!() => instruction
                    .operation()
                    .map_or(Types::ANY, |operation| operation.result_types(&inputs, dialect)),
            };
            if let (Some(output), _) = instruction.destinations(position) {
                let written =
                    output.register().map_or(&mut result, |to| &mut registers[to.index()]);
                *written = written.with(types);
            }
        }
        result
    }
}
