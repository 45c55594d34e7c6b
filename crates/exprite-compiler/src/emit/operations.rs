//! Choosing the instruction for an operator, a primitive or a call.

use super::{Emitter, Ready};
use crate::ir::{Action, Kind, Node};
use exprite_value::{
    Arithmetic, BuiltinNumber, Condition, FastPath, Operation, Primitive, Value, View,
};
use exprite_vm::{Constant, Input, Instruction, List, Output, Site};
use smallvec::SmallVec;

/// The right side of a comparison. A constant's type is known, so its instruction need not ask.
pub(super) enum RightSide {
    Any(Input),
    Number(Constant),
    Text(Constant),
}

impl<'s, 'p> Emitter<'_, 'p> {
    /// `outermost` and the run of applications down its first operands, innermost first.
    pub(super) fn applications(&mut self, outermost: Node<'s, 'p>, to: Output) {
        let Some(inner) = outermost.inner_application() else {
            return self.application(outermost, None, to);
        };
        let carrier = to.register().unwrap_or_else(|| self.temporary());
        let first_free = self.next_register;
        let run: SmallVec<[_; 8]> =
            std::iter::successors(Some(inner), |node| node.inner_application()).collect();
        let mut first = None;
        for &node in run.iter().rev() {
            self.application(node, first, carrier.into());
            self.next_register = first_free;
            first = Some(Ready::InRegister(carrier));
        }
        self.application(outermost, first, to);
    }

    /// One application, whose `first` operand may be ready.
    fn application(&mut self, node: Node<'s, 'p>, first: Option<Ready<'s, 'p>>, to: Output) {
        let Kind::Apply(_, nodes) = node.kind else { return };
        let mut operands = SmallVec::<[_; 4]>::new();
        if let Some(first) = first {
            operands.push(first);
        }
        let last_with_code = nodes.iter().rposition(|node| !node.is_input()).unwrap_or(0);
        // One operand can wait in the output, which no operand reads.
        let mut place = to.register().filter(|_| first.is_none() && self.optimize);
        for (position, node) in nodes.iter().enumerate().skip(operands.len()) {
            let operand = self.prepare_in(place, node, position < last_with_code);
            place = place.filter(|_| matches!(operand, Ready::Leaf(_)));
            operands.push(operand);
        }
        self.push_application(node, &operands, to);
    }

    /// Apart from `application`, so that the recursion through that takes little stack.
    pub(super) fn push_application(
        &mut self,
        node: Node<'s, 'p>,
        operands: &[Ready<'s, 'p>],
        to: Output,
    ) {
        let Kind::Apply(action, _) = node.kind else { return };
        let (subject, marked) = node.subject_and_marked();
        marked.iter().for_each(|operand| self.assembler.mark_operand(operand.outer_span));
        let instruction = match action {
            Action::Operation(Operation::Arithmetic(op)) => self.arithmetic(op, operands, to),
            Action::Operation(Operation::Compare(op)) => {
                match self.sides(op, operands[0], operands[1]) {
                    (a, RightSide::Any(b)) => Instruction::Compare(op, to, a, b),
                    (a, RightSide::Number(k)) => Instruction::CompareNumber(op, to, a, k),
                    (a, RightSide::Text(k)) => Instruction::CompareText(op, to, a, k),
                }
            }
            Action::Operation(Operation::Builtin(function)) => self.builtin(function, operands, to),
            Action::Operation(Operation::Primitive(primitive)) => {
                self.primitive(primitive, operands, to)
            }
            Action::Call => self.call(operands, to),
            Action::Lookup(usage) => match *operands {
                [name, local] => Instruction::Bound(to, self.constant(name), self.input(local)),
                _ => Instruction::Lookup(usage, to, self.constant(operands[0])),
            },
            Action::Resource => Instruction::Resource(to, self.input(operands[0])),
            Action::Report => {
                let probe = Self::known_value(operands[1]).and_then(Value::as_number);
                let probe = probe.unwrap_or_default() as u32;
                Instruction::Report(to, self.input(operands[0]), probe.into())
            }
            Action::Eval => Instruction::Eval(to, self.input(operands[0])),
        };
        let subject = subject.map(|subject| subject.outer_span).unwrap_or_default();
        self.assembler.push(instruction, Site { subject, ..node.site() });
    }

    fn call(&mut self, operands: &[Ready<'s, 'p>], to: Output) -> Instruction {
        if let [callee, name] = *operands
            && let Some(View::Builtin(callee)) = Self::known_value(callee).map(Value::view)
            && let Some(FastPath::Defined) = callee.fast_path(1)
            && self.optimize
            && let Some(text) = Self::known_value(name).and_then(Value::as_str)
            && let Some(slots) = &mut self.slots
        {
            let path = slots.claim_in(self.assembler.window(), text, []);
            self.assembler.charge(4 + text.len() / 8);
            let name = self.constant(name);
            let variable = self.argument(&path).unwrap_or_else(|| self.assembler.read(path, None));
            return Instruction::Defined(to, name, variable);
        }
        Instruction::Call(to, self.input(operands[0]), self.list(&operands[1..]))
    }

    fn arithmetic(
        &mut self,
        op: Arithmetic,
        operands: &[Ready<'s, 'p>],
        to: Output,
    ) -> Instruction {
        let a = self.input(operands[0]);
        let with_number: Option<fn(_, _, _) -> _> = match op {
            Arithmetic::Add => Some(Instruction::AddNumber),
            Arithmetic::Subtract => Some(Instruction::SubtractNumber),
            Arithmetic::Multiply => Some(Instruction::MultiplyNumber),
            Arithmetic::Divide => Some(Instruction::DivideNumber),
            Arithmetic::Remainder | Arithmetic::Power => None,
        };
        let is_number = Self::known_value(operands[1]).and_then(Value::as_double).is_some();
        if let Some(instruction) = with_number.filter(|_| is_number && self.optimize) {
            return instruction(to, a, self.constant(operands[1]));
        }
        let b = self.input(operands[1]);
        match op {
            Arithmetic::Add => Instruction::Add(to, a, b),
            Arithmetic::Subtract => Instruction::Subtract(to, a, b),
            Arithmetic::Multiply => Instruction::Multiply(to, a, b),
            Arithmetic::Divide => Instruction::Divide(to, a, b),
            Arithmetic::Remainder => Instruction::Remainder(to, a, b),
            Arithmetic::Power => Instruction::Power(to, a, b),
        }
    }

    /// The two sides of the comparison `op`.
    pub(super) fn sides(
        &mut self,
        op: Condition,
        left: Ready<'s, 'p>,
        right: Ready<'s, 'p>,
    ) -> (Input, RightSide) {
        let a = self.input(left);
        let known = Self::known_value(right).filter(|_| self.optimize);
        let b = match known {
            Some(value) if value.as_double().is_some() => RightSide::Number(self.constant(right)),
            Some(value) if value.as_str().is_some() && op.is_equality() => {
                RightSide::Text(self.constant(right))
            }
            _ => RightSide::Any(self.input(right)),
        };
        (a, b)
    }

    fn builtin(
        &mut self,
        function: BuiltinNumber,
        operands: &[Ready<'s, 'p>],
        to: Output,
    ) -> Instruction {
        /// The work that a call counts as in a loop, beyond what the function counts itself.
        const CALL_COST: usize = 4;
        self.assembler.charge(CALL_COST);
        match (function.builtin().fast_path(operands.len()), operands) {
            (Some(FastPath::Length { .. }), &[a]) => {
                Instruction::Length(function, to, self.input(a))
            }
            (Some(FastPath::Numbers(_)), &[a]) => Instruction::Math1(function, to, self.input(a)),
            (Some(FastPath::Numbers(_)), &[a, b]) => {
                Instruction::Math2(function, to, self.input(a), self.input(b))
            }
            (Some(FastPath::TextTest(_)), &[a, b]) => {
                Instruction::TextTest(function, to, self.input(a), self.input(b))
            }
            (_, &[a]) => Instruction::Builtin1(function, to, self.input(a)),
            (_, &[a, b]) => Instruction::Builtin2(function, to, self.input(a), self.input(b)),
            _ => Instruction::Builtin(function, to, self.list(operands)),
        }
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Ready<'s, 'p>],
        to: Output,
    ) -> Instruction {
        /// The work that writing one part of a string counts as in a loop.
        const PART_COST: usize = 4;
        if matches!(primitive, Primitive::Interpolate | Primitive::Concatenate) {
            self.assembler.charge(PART_COST * operands.len());
        }
        /// Likewise for the fast path of `in`, a short search that charges nothing itself.
        const SEARCH_COST: usize = 4;
        if primitive == Primitive::In {
            self.assembler.charge(SEARCH_COST);
        }
        match (primitive, operands) {
            (Primitive::Truth, &[a]) => Instruction::Truth(true, to, self.input(a)),
            (Primitive::Not, &[a]) => Instruction::Truth(false, to, self.input(a)),
            (Primitive::Negate, &[a]) => Instruction::Negate(to, self.input(a)),
            (Primitive::Plus, &[a]) => Instruction::Plus(to, self.input(a)),
            (Primitive::Member, &[a, key]) => {
                Instruction::Member(to, self.input(a), self.constant(key))
            }
            (Primitive::Index, &[a, b]) => Instruction::Index(to, self.input(a), self.input(b)),
            (Primitive::In, &[a, b]) => Instruction::In(to, self.input(a), self.input(b)),
            (Primitive::InSet, &[a, set]) => {
                Instruction::InSet(to, self.input(a), self.constant(set))
            }
            (Primitive::Slice, _) => Instruction::Slice(to, self.list(operands)),
            (Primitive::Interpolate, &[a]) => Instruction::Print(to, self.input(a)),
            (Primitive::Interpolate, _) => Instruction::Interpolate(to, self.list(operands)),
            (Primitive::Concatenate, _) => Instruction::Concatenate(to, self.list(operands)),
            (Primitive::Array, _) => Instruction::Array(to, self.list(operands)),
            (Primitive::Record, _) => Instruction::Record(to, self.list(operands)),
            _ => Instruction::Apply(primitive, to, self.list(operands)),
        }
    }

    fn known_value(operand: Ready<'s, 'p>) -> Option<Value<'p>> {
        match operand {
            Ready::Leaf(leaf) => leaf.as_constant(),
            Ready::InRegister(_) => None,
        }
    }

    /// An `operand` that lowering has made a constant.
    fn constant(&mut self, operand: Ready<'s, 'p>) -> Constant {
        self.assembler.constant(Self::known_value(operand).unwrap_or_default())
    }

    fn list(&mut self, operands: &[Ready<'s, 'p>]) -> List {
        let list = self.assembler.start_list(operands.len());
        for &operand in operands {
            let input = self.input(operand);
            self.assembler.push_to_list(input);
        }
        list
    }
}
