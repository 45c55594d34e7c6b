//! The instruction set. Verifying, printing, widening and aiming jumps all follow from its one table.

use super::field::{
    Backward, Constant, Forward, Immediate, Input, List, Locals, Output, Position, Role,
};
use exprite_value::jsone::Loop;
use exprite_value::{
    Arithmetic, BuiltinNumber, Condition, Dialect, NameUse, Operation, Primitive, Value,
};
use std::fmt::Debug;

/// Each row is `Opcode [modifier] (fields) "meaning"`. Inputs are read in the order of their fields.
macro_rules! instructions {
    ($($opcode:ident $([$modifier:ident: $type:ty])? ($($field:ident: $role:ident),*) $meaning:literal)*) => {
        /// An opcode, perhaps a modifier, and up to three fields of the type `W`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Instruction<W = u32> {
            $(#[doc = concat!("`", $meaning, "`")] $opcode($($type,)? $($role<W>),*),)*
        }

        impl<W: Copy> Instruction<W> {
            /// The same instruction with each field converted, unless `convert` refuses one.
            #[inline(always)]
            pub(crate) fn try_map<V>(self, mut convert: impl FnMut(Role, W) -> Option<V>) -> Option<Instruction<V>> {
                Some(match self {
                    $(Self::$opcode($($modifier,)? $($field),*) => {
                        Instruction::$opcode($($modifier,)? $($role(convert(Role::$role, $field.0)?)),*)
                    })*
                })
            }

            /// Its row of the table.
            pub(crate) fn declaration(&self) -> TableRow<'_> {
                match self {
                    $(Self::$opcode($($modifier,)? ..) => TableRow {
                        opcode: stringify!($opcode),
                        modifier: None $(.or(Some((stringify!($modifier), $modifier as &dyn Debug))))?,
                        fields: &[$(stringify!($field)),*],
                        meaning: $meaning,
                    },)*
                }
            }
        }
    };
}

instructions! {
    Move (to: Output, a: Input)                                         "{to} = {a}"
    Set (to: Output, k: Constant)                                       "{to} = {k}"
    SetBool [flag: bool] (to: Output)                                   "{to} = {flag}"

    Add (to: Output, a: Input, b: Input)                                "{to} = {a} + {b}"
    Subtract (to: Output, a: Input, b: Input)                           "{to} = {a} - {b}"
    Multiply (to: Output, a: Input, b: Input)                           "{to} = {a} * {b}"
    Divide (to: Output, a: Input, b: Input)                             "{to} = {a} / {b}"
    Remainder (to: Output, a: Input, b: Input)                          "{to} = {a} % {b}"
    Power (to: Output, a: Input, b: Input)                              "{to} = {a} ** {b}"
    AddNumber (to: Output, a: Input, k: Constant)                       "{to} = {a} + {k}"
    SubtractNumber (to: Output, a: Input, k: Constant)                  "{to} = {a} - {k}"
    MultiplyNumber (to: Output, a: Input, k: Constant)                  "{to} = {a} * {k}"
    DivideNumber (to: Output, a: Input, k: Constant)                    "{to} = {a} / {k}"
    Negate (to: Output, a: Input)                                       "{to} = -{a}"
    Plus (to: Output, a: Input)                                         "{to} = +{a}"

    Compare [op: Condition] (to: Output, a: Input, b: Input)            "{to} = {a} {op} {b}"
    CompareNumber [op: Condition] (to: Output, a: Input, k: Constant)   "{to} = {a} {op} {k}"
    CompareText [op: Condition] (to: Output, a: Input, k: Constant)     "{to} = {a} {op} {k}"
    Truth [wanted: bool] (to: Output, a: Input)                         "{to} = {a} is {wanted}"

    Branch [op: Condition] (a: Input, b: Input, go: Forward)            "if {a} {op} {b}: {go}"
    BranchNumber [op: Condition] (a: Input, k: Constant, go: Forward)   "if {a} {op} {k}: {go}"
    BranchText [op: Condition] (a: Input, k: Constant, go: Forward)     "if {a} {op} {k}: {go}"
    Test [wanted: bool] (a: Input, go: Forward)                         "if {a} is {wanted}: {go}"
    Keep [when: Keep] (to: Output, a: Input, go: Forward)               "if {a} is {when}: {to} = {a}, {go}"
    Jump (go: Forward)                                                  "{go}"

    Member (to: Output, a: Input, k: Constant)                          "{to} = {a}.{k}"
    Index (to: Output, a: Input, b: Input)                              "{to} = {a}[{b}]"
    Slice (to: Output, list: List)                                      "{to} = slice({list})"
    In (to: Output, a: Input, b: Input)                                 "{to} = {a} in {b}"
    InSet (to: Output, a: Input, k: Constant)                           "{to} = {a} in {k}"
    Print (to: Output, a: Input)                                        "{to} = {a} as a string"
    Interpolate (to: Output, list: List)                                "{to} = {list}"
    Concatenate (to: Output, list: List)                                "{to} = {list}"
    Array (to: Output, list: List)                                      "{to} = array({list})"
    Record (to: Output, list: List)                                     "{to} = record({list})"
    Apply [primitive: Primitive] (to: Output, list: List)               "{to} = {primitive}({list})"

    Length [len: BuiltinNumber] (to: Output, a: Input)                  "{to} = {len}({a})"
    Math1 [function: BuiltinNumber] (to: Output, a: Input)              "{to} = {function}({a})"
    Math2 [function: BuiltinNumber] (to: Output, a: Input, b: Input)    "{to} = {function}({a}, {b})"
    TextTest [function: BuiltinNumber] (to: Output, a: Input, b: Input) "{to} = {function}({a}, {b})"
    Builtin1 [function: BuiltinNumber] (to: Output, a: Input)           "{to} = {function}({a})"
    Builtin2 [function: BuiltinNumber] (to: Output, a: Input, b: Input) "{to} = {function}({a}, {b})"
    Builtin [function: BuiltinNumber] (to: Output, list: List)          "{to} = {function}({list})"
    Call (to: Output, callee: Input, list: List)                        "{to} = {callee}({list})"

    Lookup [usage: NameUse] (to: Output, name: Constant)                "{to} = the variable {name}"
    Bound (to: Output, name: Constant, a: Input)                        "{to} = {a}, or else the variable {name}"
    Defined (to: Output, name: Constant, a: Input)                      "{to} = whether {a} is set, or else {name} is defined"
    Resource (to: Output, a: Input)                                     "{to} = {a}, or the resource that it names"
    Eval (to: Output, a: Input)                                         "{to} = eval({a})"

    Begin [kind: Loop] (subject: Input, initial: Input)                 "{kind} over {subject}, from {initial}"
    Next (locals: Locals, cost: Immediate, go: Forward)                 "{locals} = the next item for {cost} steps, or {go}"
    Collect (a: Input, go: Backward)                                    "give {a} to the loop, {go}"
    End (to: Output)                                                    "{to} = the value of the loop"

    Report (to: Output, a: Input, probe: Immediate)                     "{to} = {a}, shown to probe {probe}"
    Fail (fault: Immediate)                                             "raise fault {fault}"
    Wide (low: Immediate, high: Immediate)                              "run the wide instruction {high}:{low}"
}

/// A pattern for each instruction that is just its [operation](Instruction::operation). With it, a match
/// can name every other instruction, and so will not compile until it knows a new one.
#[macro_export]
macro_rules! operations {
    () => {
        $crate::Instruction::Add(..)
            | $crate::Instruction::Subtract(..)
            | $crate::Instruction::Multiply(..)
            | $crate::Instruction::Divide(..)
            | $crate::Instruction::Remainder(..)
            | $crate::Instruction::Power(..)
            | $crate::Instruction::AddNumber(..)
            | $crate::Instruction::SubtractNumber(..)
            | $crate::Instruction::MultiplyNumber(..)
            | $crate::Instruction::DivideNumber(..)
            | $crate::Instruction::Negate(..)
            | $crate::Instruction::Plus(..)
            | $crate::Instruction::Compare(..)
            | $crate::Instruction::CompareNumber(..)
            | $crate::Instruction::CompareText(..)
            | $crate::Instruction::Truth(..)
            | $crate::Instruction::Branch(..)
            | $crate::Instruction::BranchNumber(..)
            | $crate::Instruction::BranchText(..)
            | $crate::Instruction::Test(..)
            | $crate::Instruction::Member(..)
            | $crate::Instruction::Index(..)
            | $crate::Instruction::Slice(..)
            | $crate::Instruction::In(..)
            | $crate::Instruction::InSet(..)
            | $crate::Instruction::Print(..)
            | $crate::Instruction::Interpolate(..)
            | $crate::Instruction::Concatenate(..)
            | $crate::Instruction::Array(..)
            | $crate::Instruction::Record(..)
            | $crate::Instruction::Apply(..)
            | $crate::Instruction::Length(..)
            | $crate::Instruction::Math1(..)
            | $crate::Instruction::Math2(..)
            | $crate::Instruction::TextTest(..)
            | $crate::Instruction::Builtin1(..)
            | $crate::Instruction::Builtin2(..)
            | $crate::Instruction::Builtin(..)
    };
}

const _: () = assert!(size_of::<Instruction<u16>>() == 8);

/// What the table says about one instruction.
pub(crate) struct TableRow<'i> {
    pub opcode: &'static str,
    /// The modifier's name and value.
    pub modifier: Option<(&'static str, &'i dyn Debug)>,
    /// The names of the fields.
    pub fields: &'static [&'static str],
    pub meaning: &'static str,
}

impl<W: Copy> Instruction<W> {
    /// Calls `visit` with each field in turn.
    #[inline(always)]
    pub(crate) fn each_field(self, mut visit: impl FnMut(Role, W)) {
        self.try_map(|role, field| {
            visit(role, field);
            Some(())
        });
    }

    /// The operation that gives its value or decides its branch, if there is one.
    #[inline(always)]
    pub fn operation(self) -> Option<Operation> {
        Some(match self {
            Self::Add(..) | Self::AddNumber(..) => Operation::Arithmetic(Arithmetic::Add),
            Self::Subtract(..) | Self::SubtractNumber(..) => {
                Operation::Arithmetic(Arithmetic::Subtract)
            }
            Self::Multiply(..) | Self::MultiplyNumber(..) => {
                Operation::Arithmetic(Arithmetic::Multiply)
            }
            Self::Divide(..) | Self::DivideNumber(..) => Operation::Arithmetic(Arithmetic::Divide),
            Self::Remainder(..) => Operation::Arithmetic(Arithmetic::Remainder),
            Self::Power(..) => Operation::Arithmetic(Arithmetic::Power),
            Self::Negate(..) => Operation::Primitive(Primitive::Negate),
            Self::Plus(..) => Operation::Primitive(Primitive::Plus),
            Self::Compare(op, ..)
            | Self::CompareNumber(op, ..)
            | Self::CompareText(op, ..)
            | Self::Branch(op, ..)
            | Self::BranchNumber(op, ..)
            | Self::BranchText(op, ..) => Operation::Compare(op),
            Self::Truth(true, ..) | Self::Test(true, ..) => Operation::Primitive(Primitive::Truth),
            Self::Truth(false, ..) | Self::Test(false, ..) => Operation::Primitive(Primitive::Not),
            Self::Member(..) => Operation::Primitive(Primitive::Member),
            Self::Index(..) => Operation::Primitive(Primitive::Index),
            Self::Slice(..) => Operation::Primitive(Primitive::Slice),
            Self::In(..) => Operation::Primitive(Primitive::In),
            Self::InSet(..) => Operation::Primitive(Primitive::InSet),
            Self::Print(..) | Self::Interpolate(..) => Operation::Primitive(Primitive::Interpolate),
            Self::Concatenate(..) => Operation::Primitive(Primitive::Concatenate),
            Self::Array(..) => Operation::Primitive(Primitive::Array),
            Self::Record(..) => Operation::Primitive(Primitive::Record),
            Self::Apply(primitive, ..) => Operation::Primitive(primitive),
            Self::Length(function, ..)
            | Self::Math1(function, ..)
            | Self::Math2(function, ..)
            | Self::TextTest(function, ..)
            | Self::Builtin1(function, ..)
            | Self::Builtin2(function, ..)
            | Self::Builtin(function, ..) => Operation::Builtin(function),
            Self::Move(..)
            | Self::Set(..)
            | Self::SetBool(..)
            | Self::Keep(..)
            | Self::Jump(..)
            | Self::Call(..)
            | Self::Lookup(..)
            | Self::Bound(..)
            | Self::Defined(..)
            | Self::Resource(..)
            | Self::Eval(..)
            | Self::Begin(..)
            | Self::Next(..)
            | Self::Collect(..)
            | Self::End(..)
            | Self::Report(..)
            | Self::Fail(..)
            | Self::Wide(..) => return None,
        })
    }
}

impl Instruction {
    /// Where it writes and where it jumps, if it does, given its own `position`.
    #[inline(always)]
    pub fn destinations(self, position: Position) -> (Option<Output>, Option<Position>) {
        let mut output = None;
        let mut target = None;
        self.each_field(|role, field| match role {
            Role::Output => output = Some(Output(field)),
            Role::Forward => target = Some(Position(position.0 + field)),
            Role::Backward => target = Some(Position(position.0 - field)),
            _ => {}
        });
        (output, target)
    }
}

/// Which values end a chain of `||`, `&&` or `??`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// `||`
    Truthy,
    /// `&&`
    Falsy,
    /// `??`
    NotNull,
}

impl Keep {
    /// Whether `value` is kept, unless that depends on the dialect.
    #[inline(always)]
    pub fn fast_keeps(self, value: Value<'_>) -> Option<bool> {
        self.given_truth(value, Value::fast_truth)
    }

    /// Whether `value` is kept.
    #[inline]
    pub fn keeps(self, value: Value<'_>, dialect: Dialect) -> bool {
        self.given_truth(value, |value| Some(dialect.is_truthy(value))) == Some(true)
    }

    #[inline(always)]
    fn given_truth<'v>(
        self,
        value: Value<'v>,
        truth: impl FnOnce(Value<'v>) -> Option<bool>,
    ) -> Option<bool> {
        match self {
            Self::NotNull => Some(!value.is_null()),
            _ => Some(truth(value)? == (self == Self::Truthy)),
        }
    }
}
