//! Bytecode as text, one instruction a line, worded by the table of instructions.

use super::bytecode::Bytecode;
use super::field::{Immediate, Input, List, Operand, Output, Position, Role};
use super::instruction::Instruction;
use crate::Path;
use std::fmt;

impl fmt::Display for Bytecode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, instruction) in self.instructions() {
            let opcode = snake_case(instruction.declaration().opcode);
            writeln!(f, "{:>4}  {opcode:<17}{}", position.0, self.meaning(position, instruction))?;
        }
        Ok(())
    }
}

impl Bytecode<'_> {
    /// The instruction's line of the table, with each `{name}` filled in.
    fn meaning(&self, position: Position, instruction: Instruction) -> String {
        let declaration = instruction.declaration();
        let mut reads = self.reads_of(position).map(|(_, path)| path);
        let mut texts = Vec::new();
        instruction.each_field(|role, field| {
            texts.push(self.field_text(position, role, field, &mut reads))
        });
        let mut names = declaration.fields.to_vec();
        if let Some((name, modifier)) = declaration.modifier {
            let text = format!("{modifier:?}");
            let is_variant = text.starts_with(char::is_uppercase) && !text.contains('.');
            names.push(name);
            texts.push(if is_variant { snake_case(&text) } else { text });
        }
        let mut pieces = declaration.meaning.split(['{', '}']);
        let mut meaning = pieces.next().unwrap_or_default().to_owned();
        while let (Some(name), Some(literal)) = (pieces.next(), pieces.next()) {
            meaning.extend(names.iter().position(|&known| known == name).map(|at| &*texts[at]));
            meaning += literal;
        }
        if let Instruction::Fail(index) = instruction {
            meaning
                .extend(self.fault(index).map(|fault| format!(": {}", fault.message(None, &[]))));
        }
        meaning
    }

    fn field_text<'r>(
        &self,
        position: Position,
        role: Role,
        field: u32,
        reads: &mut impl Iterator<Item = &'r Path>,
    ) -> String {
        let mut input_text = |input: Input| match input.operand() {
            Some(Operand::Register(register)) => format!("r{}", register.0),
            Some(Operand::Constant(index)) => format!("{:?}", self.constants[index]),
            _ => reads.next().map_or_else(String::new, Path::to_string),
        };
        match role {
            Role::Output => match Output(field).register() {
                None => "result".to_owned(),
                Some(register) if Output(field) == register.into() => input_text(register.into()),
                Some(register) => input_text(register.into()) + " or result",
            },
            Role::Input | Role::Constant => input_text(Input(field)),
            Role::Locals => format!("r{field}..r{}", field + 2),
            Role::List => self
                .list(List(field))
                .iter()
                .map(|&input| input_text(input))
                .collect::<Vec<_>>()
                .join(", "),
            Role::Forward => format!("goto {}", position.0 + field),
            Role::Backward => format!("goto {}", position.0 - field),
            Role::Immediate => Immediate(field).0.to_string(),
        }
    }
}

/// `NotNull` as `not_null`.
fn snake_case(name: &str) -> String {
    let mut words = String::new();
    for c in name.chars() {
        if c.is_ascii_uppercase() && words.ends_with(char::is_alphabetic) {
            words.push('_');
        }
        words.push(c.to_ascii_lowercase());
    }
    words
}
