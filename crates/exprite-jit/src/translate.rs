//! The flow of control, and the types of registers.
//!
//! A program without loops jumps only forwards, so one pass sees every way into an instruction first.

use crate::convention::{FLOAT_REGISTERS, GAVE_UP, INTEGER_REGISTERS, Place, Places};
use crate::helpers::Site;
use crate::strings::LONGEST_INLINE;
use crate::{Refusal, Type};
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, F64X2, I8, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlags};
use cranelift_frontend::{FunctionBuilder, Variable};
use exprite_value::{Operation, Primitive, Settings, Value};
use exprite_vm::{Bytecode, Instruction, Keep, Operand, Output, Path, Position};
use std::collections::{BTreeMap, BTreeSet};

const MOST_INSTRUCTIONS: usize = 512;
const MOST_INPUTS: usize = 64;
/// The work that the interpreter does between two calls of the host's test for stopping.
const LARGEST_ALLOWANCE: usize = 1 << 14;

/// A value while the code runs.
#[derive(Clone, Copy)]
pub(crate) enum Term<'p> {
    Number(ir::Value),
    Boolean(ir::Value),
    /// An address and a length, and the string itself if it is a constant.
    String(ir::Value, ir::Value, Option<&'p str>),
    /// A constant of any other type.
    Other(Value<'p>),
}

impl Term<'_> {
    pub fn type_of(self) -> Option<Type> {
        match self {
            Self::Number(_) => Some(Type::Number),
            Self::Boolean(_) => Some(Type::Boolean),
            Self::String(..) => Some(Type::String),
            Self::Other(_) => None,
        }
    }
}

/// The type that each register is sure to have at one place.
type RegisterTypes = Vec<Option<Type>>;

/// What stops a translation, as the end of "instruction 3 …".
pub(crate) type Obstacle = &'static str;

pub(crate) struct Translator<'t, 'p> {
    pub builder: FunctionBuilder<'t>,
    pub settings: &'p Settings,
    /// The work that one instruction may count as, so that all together stay within the limits.
    pub allowance: usize,
    #[allow(clippy::vec_box, reason = "the code has the address of each")]
    pub sites: Vec<Box<Site<'p>>>,
    /// The results of arithmetic that have not been tested for being finite. NaN and infinity flow
    /// through `+`, `-` and `*`, so a run of those needs one test.
    pub unchecked: Vec<ir::Value>,
    /// The numbers that need no such test.
    finite_constants: BTreeSet<ir::Value>,
    bytecode: &'p Bytecode<'p>,
    result: Type,
    /// The address of the frame of the arguments.
    frame: ir::Value,
    /// The address of a string result.
    out: Option<ir::Value>,
    /// The type of each argument, and the register of each of its words that has one.
    arguments: Vec<(Type, [Option<ir::Value>; 2])>,
    give_up: Block,
    /// For each register, a variable for a number, a boolean, an address and a length.
    variables: Vec<[Variable; 4]>,
    /// None where no run comes.
    types: Option<RegisterTypes>,
    targets: BTreeMap<Position, (Block, RegisterTypes)>,
}

impl<'t, 'p> Translator<'t, 'p> {
    pub fn new(
        mut builder: FunctionBuilder<'t>,
        bytecode: &'p Bytecode<'p>,
        arguments: &[Type],
        result: Type,
    ) -> Result<Self, Refusal> {
        let settings = &bytecode.environment().settings;
        let size =
            bytecode.instructions().take(MOST_INSTRUCTIONS + 1).count() + bytecode.register_count();
        let allowance = (settings.limits().work / size).min(settings.limits().memory / (16 * size));
        match (size, allowance) {
            (size, _) if size > MOST_INSTRUCTIONS => return Err(Refusal::TooLarge),
            (_, ..64) => return Err(Refusal::TightLimits),
            _ => {}
        }
        let (entry, give_up) = (builder.create_block(), builder.create_block());
        builder.set_cold_block(give_up);
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let (frame, words) = builder.block_params(entry).split_at(1);
        let out = words.get(INTEGER_REGISTERS + FLOAT_REGISTERS).copied();
        let mut places = Places::default();
        let mut register = |of| match places.next(of) {
            Place::Integer(register) => Some(words[register]),
            Place::Float(register) => Some(words[INTEGER_REGISTERS + register]),
            Place::Frame => None,
        };
        let words =
            |&of: &Type| (of, [register(of), (of == Type::String).then(|| register(of)).flatten()]);
        let registers = 0..bytecode.register_count();
        Ok(Self {
            settings,
            allowance: allowance.min(LARGEST_ALLOWANCE),
            sites: Vec::new(),
            unchecked: Vec::new(),
            finite_constants: BTreeSet::new(),
            bytecode,
            result,
            frame: frame[0],
            out,
            arguments: arguments.iter().map(words).collect(),
            give_up,
            variables: registers
                .map(|_| [F64, I8, I64, I64].map(|of| builder.declare_var(of)))
                .collect(),
            types: Some(vec![None; bytecode.register_count()]),
            targets: BTreeMap::new(),
            builder,
        })
    }

    /// Translates every instruction. `position_of` says which argument a path is.
    #[allow(clippy::vec_box, reason = "the code has the address of each")]
    pub fn run(
        mut self,
        position_of: impl Fn(&Path) -> Option<usize>,
    ) -> Result<Vec<Box<Site<'p>>>, Refusal> {
        for (position, instruction) in self.bytecode.instructions() {
            if self.targets.contains_key(&position) {
                if self.types.is_some() {
                    self.jump(position);
                }
                let (block, types) = self.targets.remove(&position).expect("it was there");
                self.builder.switch_to_block(block);
                self.types = Some(types);
            }
            if self.types.is_some() {
                let translated = self
                    .inputs(position, instruction, &position_of)
                    .and_then(|inputs| self.instruction(position, instruction, &inputs));
                translated.map_err(|obstacle| Refusal::Instruction(position.0, obstacle))?;
            }
        }
        self.builder.switch_to_block(self.give_up);
        for ((_, words), offset) in self.arguments.iter().zip((0..).step_by(16)) {
            for (word, offset) in words.iter().zip([offset, offset + 8]) {
                if let Some(word) = *word {
                    self.builder.ins().store(MemFlags::trusted(), word, self.frame, offset);
                }
            }
        }
        let sign = match self.result {
            Type::Number => self.builder.ins().f64const(f64::NAN),
            _ => self.builder.ins().iconst(I8, i64::from(GAVE_UP)),
        };
        self.builder.ins().return_(&[sign]);
        self.builder.seal_all_blocks();
        self.builder.finalize();
        Ok(self.sites)
    }

    fn inputs(
        &mut self,
        position: Position,
        instruction: Instruction,
        position_of: impl Fn(&Path) -> Option<usize>,
    ) -> Result<Vec<Term<'p>>, Obstacle> {
        let mut operands = Vec::new();
        self.bytecode.each_input(instruction, |input| operands.push(input.operand()));
        if operands.len() > MOST_INPUTS {
            return Err("has too many inputs");
        }
        let mut paths = self.bytecode.paths_of(position).iter();
        let term = |operand| match operand {
            Some(Operand::Constant(index)) => Ok(self.constant(self.bytecode.constants()[index])),
            Some(Operand::Register(register)) => {
                let known = self.types.as_ref().and_then(|types| types[register.index()]);
                let [number, flag, address, length] = self.variables[register.index()];
                Ok(
                    match known
                        .ok_or("reads a value whose type depends on the branch that is taken")?
                    {
                        Type::Number => Term::Number(self.builder.use_var(number)),
                        Type::Boolean => Term::Boolean(self.builder.use_var(flag)),
                        Type::String => Term::String(
                            self.builder.use_var(address),
                            self.builder.use_var(length),
                            None,
                        ),
                    },
                )
            }
            _ => {
                let position = paths.next().and_then(&position_of);
                position
                    .and_then(|position| self.argument(position))
                    .ok_or("reads a path that is not just one argument")
            }
        };
        operands.into_iter().map(term).collect()
    }

    fn argument(&mut self, position: usize) -> Option<Term<'p>> {
        let ((of, registers), frame) = (*self.arguments.get(position)?, self.frame);
        let flags = MemFlags::trusted().with_readonly();
        let mut word = |word_type, half: usize| {
            let offset = (16 * position + 8 * half) as i32;
            registers[half]
                .unwrap_or_else(|| self.builder.ins().load(word_type, flags, frame, offset))
        };
        Some(match of {
            Type::Number => Term::Number(word(F64, 0)),
            Type::String => Term::String(word(I64, 0), word(I64, 1), None),
            Type::Boolean => {
                let flag = word(I64, 0);
                Term::Boolean(self.builder.ins().ireduce(I8, flag))
            }
        })
    }

    pub fn constant(&mut self, value: Value<'p>) -> Term<'p> {
        match (value.as_double(), value.as_bool(), value.as_str()) {
            (Some(number), ..) => Term::Number(self.number(number)),
            (_, Some(flag), _) => Term::Boolean(self.builder.ins().iconst(I8, i64::from(flag))),
            (.., Some(text)) => Term::String(
                self.address_of(text.as_ptr()),
                self.builder.ins().iconst(I64, text.len() as i64),
                Some(text),
            ),
            _ => Term::Other(value),
        }
    }

    pub fn number(&mut self, number: f64) -> ir::Value {
        // A vector is loaded in one instruction, where a double would pass through an integer register.
        let lanes = [number.to_le_bytes(), [0; 8]].concat();
        let lanes = self.builder.func.dfg.constants.insert(lanes.into());
        let lanes = self.builder.ins().vconst(F64X2, lanes);
        let value = self.builder.ins().extractlane(lanes, 0);
        self.finite_constants.extend(number.is_finite().then_some(value));
        value
    }

    pub fn address_of<T>(&mut self, pointer: *const T) -> ir::Value {
        self.builder.ins().iconst(I64, pointer.expose_provenance() as i64)
    }

    fn instruction(
        &mut self,
        position: Position,
        instruction: Instruction,
        inputs: &[Term<'p>],
    ) -> Result<(), Obstacle> {
        use Instruction as I;
        let (output, target) = instruction.destinations(position);
        if let (
            I::BranchText(op, ..),
            Some(target),
            &[Term::String(address, length, _), Term::String(.., Some(text))],
        ) = (instruction, target, inputs)
            && op.is_equality()
            && text.len() <= LONGEST_INLINE
        {
            self.check_numbers();
            let (taken, next) = (self.target(target), self.builder.create_block());
            let [same, other] = if op.on_sameness(true) { [taken, next] } else { [next, taken] };
            self.branch_on_text(address, length, text, same, other);
            self.builder.switch_to_block(next);
            return Ok(());
        }
        let mut jumps_if = true;
        let term = match instruction {
            I::Move(..) | I::Set(..) => inputs[0],
            I::SetBool(flag, _) => self.constant(Value::bool(flag)),
            I::Defined(..) => self.constant(Value::bool(true)),
            I::Resource(..) => self.unless_resource(inputs[0]),
            I::Jump(_) => {
                self.jump(target.ok_or("is malformed")?);
                return Ok(());
            }
            I::Keep(when, to, ..) => {
                return self.keep(when, inputs[0], to, target.ok_or("is malformed")?);
            }
            I::Fail(_) => {
                self.leave(self.give_up);
                return Ok(());
            }
            I::Call(..) => return Err("calls the host, or a function that is not pure"),
            I::Lookup(..) | I::Bound(..) | I::Eval(..) => {
                return Err("looks for a name while running");
            }
            I::Begin(..) | I::Next(..) | I::Collect(..) | I::End(..) => {
                return Err("is part of a loop");
            }
            I::Report(..) | I::Wide(..) => return Err("is malformed"),
            exprite_vm::operations!() => match instruction.operation().ok_or("is malformed")? {
                // Swapping the targets of a branch is quicker than negating its test.
                Operation::Compare(op) if target.is_some() && op.parts().1 => {
                    jumps_if = false;
                    self.operation(Operation::Compare(op.negated()), inputs)?
                }
                operation => self.operation(operation, inputs)?,
            },
        };
        match (output, target, term) {
            (Some(to), ..) => self.write(to, term),
            (_, Some(target), Term::Boolean(holds)) => {
                self.check_numbers();
                let (taken, next) = (self.target(target), self.builder.create_block());
                let [then, otherwise] = if jumps_if { [taken, next] } else { [next, taken] };
                self.builder.ins().brif(holds, then, &[], otherwise, &[]);
                self.builder.switch_to_block(next);
            }
            _ => return Err("is malformed"),
        }
        Ok(())
    }

    fn keep(
        &mut self,
        when: Keep,
        term: Term<'p>,
        to: Output,
        target: Position,
    ) -> Result<(), Obstacle> {
        let test = match (when, term) {
            (_, Term::Other(value)) => {
                self.constant(Value::bool(when.keeps(value, self.settings.dialect)))
            }
            (Keep::NotNull, _) => self.constant(Value::bool(true)),
            (Keep::Truthy, _) => self.operation(Operation::Primitive(Primitive::Truth), &[term])?,
            (Keep::Falsy, _) => self.operation(Operation::Primitive(Primitive::Not), &[term])?,
        };
        let Term::Boolean(is_kept) = test else { return Err("is malformed") };
        self.check_numbers();
        let (kept, next, types) =
            (self.builder.create_block(), self.builder.create_block(), self.types.clone());
        self.builder.ins().brif(is_kept, kept, &[], next, &[]);
        self.builder.switch_to_block(kept);
        self.write(to, term);
        if self.types.is_some() {
            self.jump(target);
        }
        self.builder.switch_to_block(next);
        self.types = types;
        Ok(())
    }

    fn write(&mut self, to: Output, term: Term<'p>) {
        let Some((register, types)) = to.register().zip(self.types.as_mut()) else {
            return self.finish(term);
        };
        types[register.index()] = term.type_of();
        let [number, flag, address, length] = self.variables[register.index()];
        match term {
            Term::Number(value) => self.builder.def_var(number, value),
            Term::Boolean(value) => self.builder.def_var(flag, value),
            Term::String(start, count, _) => {
                self.builder.def_var(address, start);
                self.builder.def_var(length, count);
            }
            Term::Other(_) => {}
        }
    }

    /// Returns `term`. The interpreter has the error for one of the wrong type.
    fn finish(&mut self, term: Term<'p>) {
        if let Term::Number(number) = term
            && !self.unchecked.contains(&number)
        {
            // The caller takes NaN to mean that the code gave up.
            self.unchecked.push(number);
        }
        self.check_numbers();
        let returned = match (term, self.result, self.out) {
            (Term::Number(value), Type::Number, _) | (Term::Boolean(value), Type::Boolean, _) => {
                value
            }
            (Term::String(address, length, _), _, Some(out)) => {
                self.give_string(address, length, out)
            }
            _ => return self.leave(self.give_up),
        };
        self.builder.ins().return_(&[returned]);
        self.types = None;
    }

    /// The block of `position`, which the current place now leads to.
    fn target(&mut self, position: Position) -> Block {
        let current = self.types.clone().unwrap_or_default();
        let (block, types) = self
            .targets
            .entry(position)
            .or_insert_with(|| (self.builder.create_block(), current.clone()));
        types
            .iter_mut()
            .zip(current)
            .for_each(|(known, own)| *known = known.filter(|_| *known == own));
        *block
    }

    fn jump(&mut self, position: Position) {
        self.check_numbers();
        let block = self.target(position);
        self.leave(block);
    }

    fn leave(&mut self, block: Block) {
        self.builder.ins().jump(block, &[]);
        self.unchecked.clear();
        self.types = None;
    }

    pub fn give_up_if(&mut self, condition: ir::Value) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, self.give_up, &[], next, &[]);
        self.builder.switch_to_block(next);
        self.builder.seal_block(next);
    }

    /// Gives up unless every [unchecked](Self::unchecked) number is finite.
    fn check_numbers(&mut self) {
        for number in std::mem::take(&mut self.unchecked) {
            if self.finite_constants.contains(&number) {
                continue;
            }
            let zero_or_nan = self.builder.ins().fsub(number, number);
            let is_nan = self.builder.ins().fcmp(FloatCC::Unordered, zero_or_nan, zero_or_nan);
            self.give_up_if(is_nan);
        }
    }
}
