//! Executable memory, and the crossings between Rust and generated code.
//!
//! The invariant is that a [`Function`]'s code takes its arguments as its signature and the
//! [convention](crate::convention) say, and each call checks that signature. The code passes to a crossing
//! only the address of one of its own sites, of a frame on its stack, and of whole strings: arguments,
//! constants of the bytecode, or what a crossing has made.

#![allow(unsafe_code)]

use crate::convention::{
    FLOAT_REGISTERS, GAVE_UP, INTEGER_REGISTERS, NO_SIGNATURE, Place, Places, signature,
};
use crate::helpers::Site;
use crate::translate::Translator;
use crate::{Argument, Owner, Refusal, Type};
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{AbiParam, Endianness};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;
use exprite_value::{Value, cold_path};
use exprite_vm::{Bytecode, Path};
use std::mem::MaybeUninit;
use std::sync::{Arc, LazyLock};

/// A program as machine code, or by default no code at all. It is cheap to clone.
#[derive(Clone)]
pub struct Function {
    // A call needs these two alone, so they are not behind the pointer.
    entry: *const u8,
    signature: u64,
    _code: Option<Arc<OwnedCode>>,
}

// SAFETY: The code and its sites never change, nothing touches the module until it is dropped, and the
// owner is `Send + Sync`.
unsafe impl Send for Function {}
// SAFETY: As above.
unsafe impl Sync for Function {}

self_cell::self_cell! {
    struct OwnedCode {
        owner: Box<dyn Owner>,
        #[covariant]
        dependent: Code,
    }
}

struct Code<'p> {
    entry: *const u8,
    #[allow(clippy::vec_box, reason = "the code has the address of each")]
    _sites: Vec<Box<Site<'p>>>,
    _memory: Memory,
}

/// Frees the code of its module, which Cranelift would leak.
struct Memory(Option<Box<JITModule>>);

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: Every call borrows the function that owns this, so none is running or can start.
        self.0.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

fn system(cause: impl ToString) -> Refusal {
    Refusal::System(cause.to_string())
}

fn processor() -> Result<OwnedTargetIsa, Refusal> {
    static PROCESSOR: LazyLock<Result<OwnedTargetIsa, Refusal>> = LazyLock::new(|| {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(system)?;
        }
        let isa = cranelift_native::builder()
            .map_err(system)?
            .finish(settings::Flags::new(flags))
            .map_err(system)?;
        let is_supported = isa.pointer_type() == I64 && isa.endianness() == Endianness::Little;
        is_supported.then_some(isa).ok_or_else(|| system("it is not 64-bit and little-endian"))
    });
    PROCESSOR.clone()
}

impl<'p> Code<'p> {
    fn new(
        bytecode: &'p Bytecode<'p>,
        arguments: &[Type],
        position_of: impl Fn(&Path) -> Option<usize>,
        result: Type,
    ) -> Result<Self, Refusal> {
        let builder = JITBuilder::with_isa(processor()?, cranelift_module::default_libcall_names());
        let mut memory = Memory(None);
        let module = memory.0.insert(Box::new(JITModule::new(builder)));
        let mut context = module.make_context();
        let signature = &mut context.func.signature;
        signature.params.extend([AbiParam::new(I64); 1 + INTEGER_REGISTERS]);
        signature.params.extend([AbiParam::new(F64); FLOAT_REGISTERS]);
        signature.params.extend((result == Type::String).then(|| AbiParam::new(I64)));
        signature.returns.push(if result == Type::Number {
            AbiParam::new(F64)
        } else {
            AbiParam::new(I8).uext()
        });
        let scratch = &mut FunctionBuilderContext::new();
        let builder = FunctionBuilder::new(&mut context.func, scratch);
        let sites = Translator::new(builder, bytecode, arguments, result)?.run(position_of)?;
        let id = module.declare_anonymous_function(&context.func.signature).map_err(system)?;
        module.define_function(id, &mut context).map_err(system)?;
        module.finalize_definitions().map_err(system)?;
        Ok(Self { entry: module.get_finalized_function(id), _sites: sites, _memory: memory })
    }
}

impl Default for Function {
    fn default() -> Self {
        Self { entry: std::ptr::null(), signature: NO_SIGNATURE, _code: None }
    }
}

type Word = MaybeUninit<u64>;
type Float = MaybeUninit<f64>;

/// A loop over the positions of a call's arguments, written out for as many as a tuple has. Only then can
/// the compiler be relied on to work out where each goes.
macro_rules! unrolled {
    ($at:ident in $count:ident => $body:expr) => {
        unrolled!($at in $count => $body; 0 1 2 3 4 5 6 7 8 9 10 11);
        #[allow(clippy::reversed_empty_ranges, clippy::needless_range_loop)]
        for $at in 12..$count {
            $body
        }
    };
    ($at:ident in $count:ident => $body:expr; $($position:literal)*) => {$(
        if let Some($at) = Some::<usize>($position).filter(|&at| at < $count) {
            $body
        }
    )*};
}

impl Function {
    /// Translates the bytecode of `owner` for `arguments` of these types. `position_of` says which of them
    /// a path is.
    pub fn new(
        owner: Box<dyn Owner>,
        arguments: &[Type],
        position_of: impl Fn(&Path) -> Option<usize>,
        result: Type,
    ) -> Result<Self, Refusal> {
        let signature = signature(arguments, result).ok_or(Refusal::TooLarge)?;
        let code = OwnedCode::try_new(owner, |owner| {
            Code::new(owner.bytecode(), arguments, position_of, result)
        })?;
        let entry = code.borrow_dependent().entry;
        #[allow(clippy::arc_with_non_send_sync, reason = "a `Function` is both")]
        Ok(Self { entry, signature, _code: Some(Arc::new(code)) })
    }

    /// Calls it for a `result` of that type. A string result is left in `out`. If the interpreter must run
    /// the call instead, it gives the arguments back.
    #[inline(always)]
    pub fn call<'a, const N: usize>(
        &self,
        arguments: [Argument<'a>; N],
        result: Type,
        out: &mut String,
    ) -> Result<Argument<'static>, [Value<'a>; N]> {
        let mut types = [Type::Number; N];
        unrolled!(at in N => types[at] = arguments[at].type_of());
        if signature(&types, result) != Some(self.signature) {
            cold_path();
            let mut values = [Value::ABSENT; N];
            unrolled!(at in N => values[at] = arguments[at].into());
            return Err(values);
        }
        let mut frame = [[Word::uninit(); 2]; N];
        let mut floats = [Float::uninit(); FLOAT_REGISTERS];
        let mut integers = [Word::uninit(); INTEGER_REGISTERS];
        let mut places = Places::default();
        macro_rules! pass {
            ($at:ident, $half:literal, $word:expr) => {
                match places.next(types[$at]) {
                    Place::Float(register) => _ = floats[register].write(f64::from_bits($word)),
                    Place::Integer(register) => _ = integers[register].write($word),
                    Place::Frame => _ = frame[$at][$half].write($word),
                }
            };
        }
        unrolled!(at in N => match arguments[at] {
            Argument::Number(number) => pass!(at, 0, number.to_bits()),
            Argument::Boolean(flag) => pass!(at, 0, flag.into()),
            Argument::String(text) => {
                pass!(at, 0, text.as_ptr().expose_provenance() as u64);
                pass!(at, 1, text.len() as u64);
            }
        });
        let ([i0, i1, i2, i3], [f0, f1, f2, f3, f4, f5, f6, f7]) = (integers, floats);
        macro_rules! enter {
            ($result:ty $(, $out:ident: $type:ty)?) => {{
                type Entry = unsafe extern "C" fn(
                    *mut [Word; 2], Word, Word, Word, Word,
                    Float, Float, Float, Float, Float, Float, Float, Float, $($type)?
                ) -> $result;
                // SAFETY: The code was compiled for this signature, and reads only the words that were set.
                unsafe {
                    let entry = std::mem::transmute::<*const u8, Entry>(self.entry);
                    entry(frame.as_mut_ptr(), i0, i1, i2, i3, f0, f1, f2, f3, f4, f5, f6, f7, $($out)?)
                }
            }};
        }
        let flag = |answer| (answer < GAVE_UP).then_some(Argument::Boolean(answer == 1));
        let answer = match result {
            Type::Number => {
                Some(enter!(f64)).filter(|number| !number.is_nan()).map(Argument::Number)
            }
            Type::Boolean => flag(enter!(u8)),
            Type::String => flag(enter!(u8, out: *mut String)),
        };
        if let Some(answer) = answer {
            return Ok(answer);
        }
        cold_path();
        let mut values = [Value::ABSENT; N];
        // SAFETY: Code that gives up leaves every word of the arguments in the frame, as it was passed.
        unrolled!(at in N => values[at] = unsafe { value_in(&frame[at], types[at]) });
        Err(values)
    }
}

/// # Safety
///
/// `words` must hold a value of type `of`, and a string must live for `'a`.
#[inline(always)]
unsafe fn value_in<'a>([first, second]: &[Word; 2], of: Type) -> Value<'a> {
    // SAFETY: The caller vouches for them. Of a boolean, only the first byte need be set.
    unsafe {
        match of {
            Type::Number => Value::number(f64::from_bits(first.assume_init())),
            Type::Boolean => Value::bool(*first.as_ptr().cast::<u8>() != 0),
            Type::String => {
                let address = std::ptr::with_exposed_provenance(first.assume_init() as usize);
                Value::string(text(address, second.assume_init() as usize))
            }
        }
    }
}

/// # Safety
///
/// These must be the address and the length of a string that lives for `'t`.
#[inline(always)]
unsafe fn text<'t>(address: *const u8, length: usize) -> &'t str {
    // SAFETY: The caller vouches for them.
    unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(address, length)) }
}

/// What generated code calls. Each relies on the invariant of this module.
pub(crate) mod crossings {
    use super::{Word, text, value_in};
    use crate::Type;
    use crate::helpers::{BUFFER_BYTES, MOST_OPERANDS, Site};
    use exprite_value::{Arithmetic, Value};

    pub extern "C" fn remainder(a: f64, b: f64) -> f64 {
        Arithmetic::Remainder.apply(a, b)
    }

    pub extern "C" fn power(a: f64, b: f64) -> f64 {
        Arithmetic::Power.fast_number(a, b)
    }

    pub extern "C" fn number_function(site: &Site<'_>, a: f64, b: f64) -> f64 {
        if let Site::Function(function) = site { function.on_row(a, b) } else { f64::NAN }
    }

    pub unsafe extern "C" fn count_characters(address: *const u8, length: usize) -> f64 {
        // SAFETY: The code passes a whole string.
        let text = unsafe { text(address, length) };
        (if text.is_ascii() { length } else { text.chars().count() }) as u32 as f64
    }

    #[allow(improper_ctypes_definitions, reason = "the code only passes the pointer along")]
    pub unsafe extern "C" fn text_test(
        a: *const u8,
        a_length: usize,
        b: *const u8,
        b_length: usize,
        test: fn(&str, &str) -> bool,
    ) -> bool {
        // SAFETY: The code passes two whole strings.
        unsafe { test(text(a, a_length), text(b, b_length)) }
    }

    /// 0, 1 or 2 as `a` is less than, equal to or greater than `b`, or 3 if that depends on the dialect.
    pub unsafe extern "C" fn text_order(
        a: *const u8,
        a_length: usize,
        b: *const u8,
        b_length: usize,
    ) -> u8 {
        // SAFETY: The code passes two whole strings.
        let (a, b) = unsafe { (text(a, a_length), text(b, b_length)) };
        Value::string(a)
            .fast_text_order(Value::string(b))
            .map_or(3, |order| (order as i8 + 1) as u8)
    }

    pub unsafe extern "C" fn give_string(
        address: *const u8,
        length: usize,
        out: &mut String,
    ) -> u8 {
        // SAFETY: The code passes a whole string.
        *out = unsafe { text(address, length) }.to_owned();
        1
    }

    /// The type of [`apply`].
    pub type Apply = unsafe extern "C" fn(&Site<'_>, *mut [Word; 2]) -> bool;

    /// Applies the operation of `site` to its `N` operands, which are in `frame`, and leaves its result there. Says
    /// whether it failed.
    pub unsafe extern "C" fn apply<const N: usize>(site: &Site<'_>, frame: *mut [Word; 2]) -> bool {
        let Site::Operation(application) = site else { return true };
        let mut operands = [Value::ABSENT; N];
        let Some(known) = application.operands.first_chunk::<N>() else { return true };
        for (position, (operand, known)) in operands.iter_mut().zip(known).enumerate() {
            *operand = match *known {
                // SAFETY: The code has stored an operand of this type in these two words.
                Ok(of) => unsafe { value_in(&*frame.add(position), of) },
                Err(constant) => constant,
            };
        }
        let words = application.apply(&operands, |result| match application.result {
            Type::Number => Some([result.as_double()?.to_bits(), 0]),
            Type::Boolean => Some([result.as_bool()?.into(), 0]),
            Type::String => {
                let made = result.as_str()?;
                let is_within =
                    |whole: &str| whole.as_bytes().as_ptr_range().contains(&made.as_ptr());
                let mut address = made.as_ptr();
                if !operands.iter().filter_map(|operand| operand.as_str()).any(is_within) {
                    let buffer = (made.len() <= BUFFER_BYTES)
                        .then_some(frame.wrapping_add(MOST_OPERANDS).cast::<u8>())?;
                    // SAFETY: The frame of a string ends with a buffer of that size, which nothing refers to yet.
                    unsafe { buffer.copy_from_nonoverlapping(address, made.len()) };
                    address = buffer;
                }
                Some([address.expose_provenance() as u64, made.len() as u64])
            }
        });
        // SAFETY: Every frame has these two words.
        words.map(|words| unsafe { frame.write(words.map(Word::new)) }).is_none()
    }
}
