//! Executable memory, and the crossings between Rust and generated code.
//!
//! The invariant is that a [`Function`]'s code reads its arguments as its signature says, which each call
//! checks, and passes to a crossing only the address of one of its own sites, of a frame on its stack, and
//! of whole strings: arguments, constants of the bytecode, or what a crossing has made.

#![allow(unsafe_code)]

use crate::helpers::Site;
use crate::translate::{GAVE_UP, Translator};
use crate::{Refusal, Type};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{AbiParam, Endianness};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;
use exprite_vm::{Bytecode, Path};
use std::mem::MaybeUninit;
use std::sync::LazyLock;

/// The most arguments of a call, unless all are numbers.
const MOST_MIXED: usize = 12;

/// An argument of a call.
#[derive(Clone, Copy)]
pub enum Argument<'a> {
    /// A double.
    Number(f64),
    /// A boolean.
    Boolean(bool),
    /// A string.
    String(&'a str),
}

/// A program as machine code. Each call gives none if the interpreter must run it instead.
pub struct Function<'p> {
    entry: *const u8,
    signature: u64,
    #[allow(clippy::vec_box, reason = "the code has the address of each")]
    _sites: Vec<Box<Site<'p>>>,
    _memory: Memory,
}

// SAFETY: The code and its sites never change, and nothing touches the module until it is dropped.
unsafe impl Send for Function<'_> {}
// SAFETY: As above.
unsafe impl Sync for Function<'_> {}

/// Frees the code of its module, which Cranelift would leak.
struct Memory(Option<Box<JITModule>>);

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: Every call borrows the function that owns this, so none is running or can start.
        self.0.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

/// The types of a call as one word, which a caller's compiler works out.
#[inline(always)]
fn signature(count: usize, arguments: impl Iterator<Item = Type>, result: Type) -> u64 {
    arguments.fold(0, |word, of| word << 2 | of as u64) << 34
        | u64::from(u32::try_from(count).unwrap_or(u32::MAX)) << 2
        | result as u64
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

impl<'p> Function<'p> {
    /// Translates `bytecode` for `arguments` of these types. `position_of` says which of them a path is.
    pub fn new(
        bytecode: &'p Bytecode<'p>,
        arguments: &[Type],
        position_of: impl Fn(&Path) -> Option<usize>,
        result: Type,
    ) -> Result<Self, Refusal> {
        let most =
            if arguments.iter().all(|&of| of == Type::Number) { 1 << 20 } else { MOST_MIXED };
        if arguments.len() > most {
            return Err(Refusal::TooLarge);
        }
        let builder = JITBuilder::with_isa(processor()?, cranelift_module::default_libcall_names());
        let mut memory = Memory(None);
        let module = memory.0.insert(Box::new(JITModule::new(builder)));
        let mut context = module.make_context();
        context.func.signature.params.extend([AbiParam::new(I64); 2]);
        context.func.signature.returns.push(AbiParam::new(if result == Type::Number {
            F64
        } else {
            I32
        }));
        let place_of = |path: &Path| {
            let position = position_of(path)?;
            let strings_before =
                arguments.get(..position)?.iter().filter(|&&of| of == Type::String).count();
            Some((*arguments.get(position)?, position + strings_before))
        };
        let scratch = &mut FunctionBuilderContext::new();
        let sites =
            Translator::new(FunctionBuilder::new(&mut context.func, scratch), bytecode, result)?
                .run(place_of)?;
        let id = module.declare_anonymous_function(&context.func.signature).map_err(system)?;
        module.define_function(id, &mut context).map_err(system)?;
        module.finalize_definitions().map_err(system)?;
        let signature = signature(arguments.len(), arguments.iter().copied(), result);
        Ok(Self {
            entry: module.get_finalized_function(id),
            signature,
            _sites: sites,
            _memory: memory,
        })
    }

    /// Calls it on `numbers` in place, for a `result` of that type. A string result is left in `out`.
    #[inline(always)]
    pub fn call_on_numbers(
        &self,
        numbers: &[f64],
        result: Type,
        out: &mut String,
    ) -> Option<Argument<'static>> {
        let fits = self.signature == signature(numbers.len(), std::iter::empty(), result);
        // SAFETY: Each of the arguments that the code expects is a number, and takes one word.
        fits.then(|| unsafe { self.enter(numbers.as_ptr().cast(), result, out) })?
    }

    /// The same for any `arguments`.
    #[inline(always)]
    pub fn call<const N: usize>(
        &self,
        arguments: [Argument<'_>; N],
        result: Type,
        out: &mut String,
    ) -> Option<Argument<'static>> {
        const { assert!(N <= MOST_MIXED) };
        let mut words = [MaybeUninit::<u64>::uninit(); 2 * MOST_MIXED];
        let mut count = 0;
        let mut push = |word| {
            words[count].write(word);
            count += 1;
        };
        let mut types = [Type::Number; N];
        for (argument, of) in arguments.into_iter().zip(&mut types) {
            match argument {
                Argument::Number(number) => push(number.to_bits()),
                Argument::Boolean(flag) => {
                    push(flag.into());
                    *of = Type::Boolean;
                }
                Argument::String(text) => {
                    push(text.as_ptr().expose_provenance() as u64);
                    push(text.len() as u64);
                    *of = Type::String;
                }
            }
        }
        let fits = self.signature == signature(N, types.into_iter(), result);
        // SAFETY: The words are those of the arguments that the code expects.
        fits.then(|| unsafe { self.enter(words.as_ptr().cast(), result, out) })?
    }

    /// # Safety
    ///
    /// `words` must hold the arguments of the signature, and `result` must be its result.
    #[inline(always)]
    unsafe fn enter(
        &self,
        words: *const u64,
        result: Type,
        out: &mut String,
    ) -> Option<Argument<'static>> {
        type Entry<R> = unsafe extern "C" fn(*const u64, *mut String) -> R;
        // The code of any other result ignores this, and passing it would keep it in memory.
        let out = if result == Type::String { out } else { std::ptr::null_mut() };
        if result == Type::Number {
            // SAFETY: The code was compiled with this signature.
            let number =
                unsafe { std::mem::transmute::<*const u8, Entry<f64>>(self.entry)(words, out) };
            return exprite_value::finite(number).map(|_| Argument::Number(number));
        }
        // SAFETY: As above.
        let answer =
            unsafe { std::mem::transmute::<*const u8, Entry<u32>>(self.entry)(words, out) };
        (answer != GAVE_UP).then_some(Argument::Boolean(answer != 0))
    }
}

/// What generated code calls. Each relies on the invariant of this module.
pub(crate) mod crossings {
    use crate::Type;
    use crate::helpers::{BUFFER_BYTES, MOST_OPERANDS, Site};
    use exprite_value::{Arithmetic, Value};
    use std::mem::MaybeUninit;

    /// # Safety
    ///
    /// These must be the address and the length of a string that lives for `'t`.
    #[inline(always)]
    unsafe fn text<'t>(address: *const u8, length: usize) -> &'t str {
        // SAFETY: The caller vouches for them.
        unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(address, length)) }
    }

    pub extern "C" fn remainder(a: f64, b: f64) -> f64 {
        Arithmetic::Remainder.fast_number(a, b)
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

    pub unsafe extern "C" fn give_string(
        address: *const u8,
        length: usize,
        out: &mut String,
    ) -> u32 {
        // SAFETY: The code passes a whole string.
        *out = unsafe { text(address, length) }.to_owned();
        1
    }

    /// Applies the operation of `site` to the operands in `frame`, and leaves its result there. Says
    /// whether it failed.
    pub unsafe extern "C" fn apply(site: &Site<'_>, frame: *mut [u64; 2]) -> bool {
        let Site::Operation(application) = site else { return true };
        let mut operands = [MaybeUninit::uninit(); MOST_OPERANDS];
        for (position, (operand, known)) in
            operands.iter_mut().zip(&application.operands).enumerate()
        {
            // SAFETY: The code has stored an operand of this type in these two words.
            operand.write(unsafe {
                let words = frame.add(position).cast::<u64>();
                match *known {
                    Ok(Type::Number) => Value::number(*words.cast()),
                    Ok(Type::Boolean) => Value::bool(*words.cast::<u8>() != 0),
                    Ok(Type::String) => Value::string(text(*words.cast(), *words.add(1).cast())),
                    Err(constant) => constant,
                }
            });
        }
        let count = application.operands.len().min(MOST_OPERANDS);
        // SAFETY: That many were just written.
        let operands: &[Value<'_>] =
            unsafe { std::slice::from_raw_parts(operands.as_ptr().cast(), count) };
        let words = application.apply(operands, |result| match application.result {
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
        words.map(|words| unsafe { frame.write(words) }).is_none()
    }
}
