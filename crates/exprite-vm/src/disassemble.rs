//! Bytecode as text, one instruction a line.

use crate::{Bytecode, Instr, List, Operand, Reg, Root, Source, StepKind, Target};
use exprite_value::{Comparison, Value};
use std::fmt;

impl fmt::Display for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::RESULT { f.write_str("result") } else { write!(f, "r{}", self.0) }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::TRUE => f.write_str("return true"),
            Self::FALSE => f.write_str("return false"),
            Self(position) => write!(f, "goto {position}"),
        }
    }
}

impl fmt::Display for Bytecode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, &instr) in self.code.iter().enumerate() {
            let (mnemonic, text) = self.explain(instr);
            writeln!(f, "{position:>4}  {mnemonic:<10}{text}")?;
        }
        Ok(())
    }
}

impl Bytecode<'_> {
    fn explain(&self, instr: Instr<'_>) -> (&'static str, String) {
        let show = |operand| self.operand_text(operand);
        let condition = |when| if when { "if" } else { "unless" };
        let branch = |a, op: Comparison, b, yes, no| {
            ("branch", format!("if {} {} {b}: {yes}, else {no}", show(a), op.symbol()))
        };
        match instr {
            Instr::Move { dst, a } => ("move", format!("{dst} = {}", show(a))),
            Instr::Arithmetic { op, dst, a, b } => {
                let mnemonic = ["add", "subtract", "multiply", "divide", "remainder", "power"];
                (mnemonic[op as usize], format!("{dst} = {} {} {}", show(a), op.symbol(), show(b)))
            }
            Instr::Formula { dst: Reg::RESULT, .. } => {
                ("formula", "try the rest on plain numbers".to_owned())
            }
            Instr::Formula { target, .. } => {
                ("formula", format!("try what follows on plain numbers, then {target}"))
            }
            Instr::Compare { op, dst, a, b } => {
                ("compare", format!("{dst} = {} {} {}", show(a), op.symbol(), show(b)))
            }
            Instr::Branch { op, a, b, yes, no } => branch(a, op, show(b), yes, no),
            Instr::BranchNumber { op, a, b, yes, no } => {
                branch(a, op, format!("{:?}", Value::Number(b)), yes, no)
            }
            Instr::BranchText { a, b, same, different } => branch(
                a,
                Comparison::Equal,
                format!("{:?}", Value::String(b.text())),
                same,
                different,
            ),
            Instr::Test { when, a, target } => {
                ("test", format!("{} {}: {target}", condition(when), show(a)))
            }
            Instr::Keep { when, dst, a, target } => {
                let then = if dst == Reg::RESULT { String::new() } else { format!(", {target}") };
                ("keep", format!("if {}: {dst} = {}{then}", words(when), show(a)))
            }
            Instr::Jump { target } => ("jump", target.to_string()),
            Instr::Apply { primitive, dst, operands } => {
                let operands = self.list_text(operands).join(", ");
                ("apply", format!("{dst} = {}({operands})", words(primitive).replace(' ', "_")))
            }
            Instr::Text { operands, .. } => {
                ("text", format!("result = {}", self.list_text(operands).join(" ")))
            }
            Instr::Record { dst, shape, operands } => {
                let entries = shape.entries().iter().zip(self.list_text(operands));
                let entries: Vec<_> = entries
                    .map(|(entry, value)| format!("{:?}: {value}", entry.key.text()))
                    .collect();
                ("record", format!("{dst} = {{{}}}", entries.join(", ")))
            }
            Instr::Call { dst, operands } => {
                let operands = self.list_text(operands);
                ("call", format!("{dst} = {}({})", operands[0], operands[1..].join(", ")))
            }
            Instr::Resource { dst, a } => ("resource", format!("{dst} = {}", show(a))),
            Instr::Eval { dst, a } => ("eval", format!("{dst} = {}", show(a))),
            Instr::Begin { kind, subject, initial } => {
                ("begin", format!("{} over {}, from {}", words(kind), show(subject), show(initial)))
            }
            Instr::Next { variables, target, .. } => {
                ("next", format!("{variables}..{}, or {target}", Reg(variables.0 + 2)))
            }
            Instr::Collect { a, target } => ("collect", format!("{}, {target}", show(a))),
            Instr::End { dst } => ("end", dst.to_string()),
            Instr::Fail { fault } => ("fail", self.faults[fault as usize].message(None)),
        }
    }

    fn list_text(&self, list: List) -> Vec<String> {
        self.lists[list.range()].iter().map(|&(operand, _)| self.operand_text(operand)).collect()
    }

    fn operand_text(&self, operand: Operand) -> String {
        let read = match operand.source() {
            Source::Register(reg) => return reg.to_string(),
            Source::Constant(index) => return format!("{:?}", self.constants[index]),
            Source::Read(index) => &self.reads[index],
        };
        let root = match read.root {
            Root::Variable(name) => name.to_owned(),
            Root::Scoped(name) => format!("lookup({name})"),
            Root::Register(reg) => reg.to_string(),
        };
        read.steps.iter().fold(root, |path, step| match step.kind {
            StepKind::Field { key, dotted: true } => path + "." + key.text(),
            StepKind::Field { key, dotted: false } => path + &format!("[{:?}]", key.text()),
            StepKind::Item(position) => path + &format!("[{position}]"),
        })
    }
}

/// The name of a variant as words: `NotNull` is `not null`.
fn words(variant: impl fmt::Debug) -> String {
    let mut words = String::new();
    for c in format!("{variant:?}").chars() {
        if c.is_ascii_uppercase() && !words.is_empty() {
            words.push(' ');
        }
        words.push(c.to_ascii_lowercase());
    }
    words
}
