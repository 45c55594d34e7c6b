//! Calls from generated code to the pure functions that the interpreter uses.

use crate::Type;
use crate::machine::crossings;
use crate::translate::{Obstacle, Term, Translator};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    self, AbiParam, InstBuilder, MemFlags, Signature, StackSlotData, StackSlotKind,
};
use exprite_value::{
    Arithmetic, Condition, Limits, NumberFunction, Operation, Primitive, Runtime, Settings, Types,
    Value, jsone,
};
use exprite_vm::ThreadScratch;
use std::cmp::Ordering;

/// The room for a string that an operation makes. For a longer one, the code gives up.
pub(crate) const BUFFER_BYTES: usize = 256;
/// The most operands of an operation that is called.
pub(crate) const MOST_OPERANDS: usize = 8;
const MOST_VALUES_IN_CONSTANT: usize = 100_000;

/// What one call in the code needs, besides its arguments.
pub(crate) enum Site<'p> {
    Function(&'static dyn NumberFunction),
    Operation(Application<'p>),
}

/// Any pure operation, with the type that its result is expected to have.
pub(crate) struct Application<'p> {
    operation: Operation,
    /// The type of each operand that the code passes, or else its constant value.
    pub operands: Vec<Result<Type, Value<'p>>>,
    pub result: Type,
    settings: &'p Settings,
    budget: Limits,
}

impl<'p> Application<'p> {
    /// Shows `take` the result for `operands`, unless the operation fails.
    #[inline(always)]
    pub fn apply<T>(
        &self,
        operands: &[Value<'_>],
        take: impl FnOnce(Value<'_>) -> Option<T>,
    ) -> Option<T> {
        let fast = match (self.operation, operands) {
            (Operation::Primitive(Primitive::Slice), &[text, from, to]) => {
                text.fast_slice(from, to)
            }
            (Operation::Primitive(Primitive::Index), &[table, index]) => table.fast_item(index),
            (Operation::Primitive(Primitive::InSet), &[needle, set]) => {
                jsone::set::fast_contains(set, needle).map(Value::bool)
            }
            (Operation::Builtin(function), _) => function.fast_call(operands),
            _ => None,
        };
        match fast {
            Some(value) => take(value),
            None => self.apply_slowly(operands, take),
        }
    }

    #[inline(never)]
    fn apply_slowly<T>(
        &self,
        operands: &[Value<'_>],
        take: impl FnOnce(Value<'_>) -> Option<T>,
    ) -> Option<T> {
        let mut scratch = ThreadScratch::default();
        // The budget runs out before the host's test for stopping would be called.
        let runtime = &mut Runtime::with_budget(self.settings, scratch.get().0, self.budget);
        take(self.operation.apply(runtime, operands).ok()?)
    }
}

impl<'p> Translator<'_, 'p> {
    fn call(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
        result: ir::Type,
    ) -> ir::Value {
        let mut signature = Signature::new(self.builder.func.signature.call_conv);
        signature.params.extend(
            arguments.iter().map(|&value| AbiParam::new(self.builder.func.dfg.value_type(value))),
        );
        signature.returns.push(AbiParam::new(result));
        let (signature, address) =
            (self.builder.import_signature(signature), self.address_of(function));
        let call = self.builder.ins().call_indirect(signature, address, arguments);
        self.builder.inst_results(call)[0]
    }

    /// The address of `site`, which lives as long as the code.
    fn keep_site(&mut self, site: Site<'p>) -> ir::Value {
        let site = Box::new(site);
        let address = self.address_of(&raw const *site);
        self.sites.push(site);
        address
    }

    /// Reading a longer string might take the interpreter past its limits.
    fn limit_length(&mut self, length: ir::Value) {
        let is_long = self.builder.ins().icmp_imm(
            IntCC::UnsignedGreaterThan,
            length,
            self.allowance as i64 / 8,
        );
        self.give_up_if(is_long);
    }

    pub fn call_arithmetic(&mut self, op: Arithmetic, a: ir::Value, b: ir::Value) -> ir::Value {
        match op {
            Arithmetic::Remainder => self.call(crossings::remainder as _, &[a, b], F64),
            Arithmetic::Power => self.call(crossings::power as _, &[a, b], F64),
            _ => self.call_number_function(op.fast_function(), a, b),
        }
    }

    pub fn call_number_function(
        &mut self,
        function: &'static dyn NumberFunction,
        a: ir::Value,
        b: ir::Value,
    ) -> ir::Value {
        let site = self.keep_site(Site::Function(function));
        self.call(crossings::number_function as _, &[site, a, b], F64)
    }

    pub fn count_characters(&mut self, address: ir::Value, length: ir::Value) -> ir::Value {
        self.limit_length(length);
        self.call(crossings::count_characters as _, &[address, length], F64)
    }

    /// `test` of two strings, each an address and a length.
    pub fn call_text_test(
        &mut self,
        test: fn(&str, &str) -> bool,
        [a, a_length, b, b_length]: [ir::Value; 4],
    ) -> ir::Value {
        self.limit_length(a_length);
        self.limit_length(b_length);
        let test = self.address_of(test as *const ());
        self.call(crossings::text_test as _, &[a, a_length, b, b_length, test], I8)
    }

    /// Whether `op` holds for the order of two strings.
    pub fn compare_texts(&mut self, op: Condition, texts: [ir::Value; 4]) -> ir::Value {
        let order = self.call(crossings::text_order as _, &texts, I8);
        let is_unknown = self.builder.ins().icmp_imm(IntCC::UnsignedGreaterThan, order, 2);
        self.give_up_if(is_unknown);
        let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        let answers =
            orders.iter().rfold(0, |bits, &order| bits << 1 | i64::from(op.holds(Some(order))));
        let answers = self.builder.ins().iconst(I8, answers);
        let answer = self.builder.ins().ushr(answers, order);
        self.builder.ins().band_imm(answer, 1)
    }

    /// Copies a string to the `String` at `out`.
    pub fn give_string(
        &mut self,
        address: ir::Value,
        length: ir::Value,
        out: ir::Value,
    ) -> ir::Value {
        self.limit_length(length);
        self.call(crossings::give_string as _, &[address, length, out], I8)
    }

    /// Any other pure `operation`, through a frame on the stack: two words for each operand, which the
    /// result then overwrites, and room for a string.
    pub fn apply(
        &mut self,
        operation: Operation,
        inputs: &[Term<'p>],
    ) -> Result<Term<'p>, Obstacle> {
        let result =
            self.expected_type(operation, inputs).filter(|_| inputs.len() <= MOST_OPERANDS);
        let result = result.ok_or("does not always give one of a number, a boolean or a string")?;
        let size = 16 * MOST_OPERANDS + if result == Type::String { BUFFER_BYTES } else { 0 };
        let slot = self.builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            size as u32,
            3,
        ));
        let frame = self.builder.ins().stack_addr(I64, slot, 0);
        let mut operands = Vec::new();
        for (&input, offset) in inputs.iter().zip((0..).step_by(16)) {
            let mut store = |value, offset: i32| {
                _ = self.builder.ins().store(MemFlags::trusted(), value, frame, offset)
            };
            operands.push(match input {
                Term::Other(constant) if !is_plain_data(constant) => {
                    return Err("reads a lazy or very large constant");
                }
                Term::Other(constant) => Err(constant),
                Term::String(.., Some(text)) => Err(Value::scanned_string(text)),
                Term::String(address, length, None) => {
                    store(address, offset);
                    store(length, offset + 8);
                    Ok(Type::String)
                }
                Term::Number(value) | Term::Boolean(value) => {
                    store(value, offset);
                    input.type_of().ok_or(Value::NULL)
                }
            });
        }
        let budget =
            Limits { work: self.allowance, memory: 4 * self.allowance, ..self.settings.limits() };
        let site = self.keep_site(Site::Operation(Application {
            operation,
            operands,
            result,
            settings: self.settings,
            budget,
        }));
        use crossings::apply;
        let by_count: [crossings::Apply; MOST_OPERANDS + 1] = [
            apply::<0>, apply::<1>, apply::<2>, apply::<3>, apply::<4>, apply::<5>, apply::<6>,
            apply::<7>, apply::<8>,
        ];
        let has_failed = self.call(by_count[inputs.len()] as _, &[site, frame], I8);
        self.give_up_if(has_failed);
        let mut load = |of, offset| self.builder.ins().load(of, MemFlags::trusted(), frame, offset);
        Ok(match result {
            Type::Number => Term::Number(load(F64, 0)),
            Type::Boolean => Term::Boolean(load(I8, 0)),
            Type::String => Term::String(load(I64, 0), load(I64, 8), None),
        })
    }

    /// The one type of scalar that `operation` is expected to give. A call tests that it does.
    fn expected_type(&self, operation: Operation, inputs: &[Term<'p>]) -> Option<Type> {
        const SCALARS: [(Type, Types); 3] = [
            (Type::Number, Types::NUMBER),
            (Type::Boolean, Types::BOOLEAN),
            (Type::String, Types::STRING),
        ];
        let types_of = |term: &Term<'_>| {
            SCALARS
                .iter()
                .find(|(of, _)| Some(*of) == term.type_of())
                .map_or(Types::OTHER, |&(_, types)| types)
        };
        let operands: Vec<_> = inputs.iter().map(types_of).collect();
        let possible = match (operation, inputs) {
            (Operation::Primitive(Primitive::Index), [Term::Other(table), _]) => {
                parts_of(*table).map(Types::of).fold(Types::OTHER, Types::with)
            }
            (Operation::Arithmetic(Arithmetic::Add), _) if operands.contains(&Types::STRING) => {
                Types::STRING
            }
            (Operation::Arithmetic(_), _) => Types::NUMBER,
            (Operation::Primitive(Primitive::JoinBindings), _) => Types::STRING,
            // These give their last argument, or what stands in for it.
            (Operation::Builtin(function), [.., default])
                if matches!(function.builtin().name, "toNumber" | "get") =>
            {
                types_of(default)
            }
            _ => operation.result_types(&operands, self.settings.dialect),
        };
        let mut types =
            SCALARS.iter().filter(|(_, types)| possible.meets(*types)).map(|&(of, _)| of);
        types.next().filter(|_| types.next().is_none())
    }
}

fn parts_of(value: Value<'_>) -> impl Iterator<Item = Value<'_>> {
    let fields =
        value.as_object().into_iter().flat_map(|object| object.iter()).map(|(_, field)| field);
    fields.chain(value.as_array().into_iter().flat_map(|array| array.iter()))
}

/// Whether reading all of `constant` surely runs no code of the host.
fn is_plain_data(constant: Value<'_>) -> bool {
    let mut pending = vec![constant];
    for _ in 0..MOST_VALUES_IN_CONSTANT {
        match pending.pop() {
            Some(value) if value.is_lazy() => return false,
            Some(value) => pending.extend(parts_of(value).take(MOST_VALUES_IN_CONSTANT)),
            None => return true,
        }
    }
    false
}
