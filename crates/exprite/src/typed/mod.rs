//! Calling a program with the host's own numbers, booleans and strings.

mod bindings;
#[cfg(feature = "jit")]
mod machine;
pub(crate) mod signature;

use crate::data::event::object_of;
use crate::error::Error;
use crate::program::Program;
use crate::program::evaluate::with_scratch;
use crate::sealed::Token;
use bindings::{ArgumentObject, Bindings};
use exprite_compiler::ArgumentPaths;
use exprite_value::{Found, HostObject, NameUse, Runtime, Types, Value};
use exprite_vm::{ThreadScratch, TypedCall, Variables};
use signature::{TypedArguments, TypedResult};
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

/// A program as a function from the arguments `A` to the result `R`, from [`Program::typed`].
///
/// It is `Send + Sync`, and cheap to clone. With the cargo feature `jit` it runs as machine code if it
/// can, which changes no result and no error.
pub struct Typed<A, R> {
    #[cfg(feature = "jit")]
    code: exprite_jit::Function,
    data: Arc<TypedData>,
    signature: PhantomData<fn(A) -> R>,
}

struct TypedData {
    /// Why it has no machine code, if it has none.
    refusal: Option<String>,
    /// The program, compiled to read the arguments from its first registers.
    program: Program,
    bindings: Bindings,
}

impl Program {
    /// The program as a function, whose arguments are the variables or paths of these `names`.
    ///
    /// A call gives what [`run`](Self::run) gives with just those variables set. `names` may include
    /// some that the program does not read. This fails if the program reads another, or can never
    /// give a result of the type `R`.
    ///
    /// ```
    /// use exprite::{Dialect, Engine};
    ///
    /// let engine = Engine::new(Dialect::JsonE);
    /// let cost = engine.compile("price * qty")?.typed::<[f64; 2], f64>(["price", "qty"])?;
    /// assert_eq!(cost.call([9.5, 2.0])?, 19.0);
    ///
    /// let rule = engine.compile("user.age >= 18 && user.country == 'NO'")?;
    /// let allows = rule.typed::<(u8, &str), bool>(["user.age", "user.country"])?;
    /// assert!(allows.call((31, &String::from("NO")))?);
    /// # Ok::<(), exprite::Error>(())
    /// ```
    pub fn typed<A: TypedArguments, R: TypedResult>(
        &self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Typed<A, R>, Error> {
        let names: Vec<_> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        let arguments = A::types(Token);
        let bindings = self.bind(&names, arguments.len())?;
        let variant = with_scratch(|arena, memo| {
            let variables = object_of(bindings.variables().map(|name| (name, Value::NULL)), arena);
            let variables = Variables::of_arguments(variables, memo);
            self.variant_for(&variables, &mut Runtime::new(self.settings(), arena))
        })?;
        let type_of = |path: &_| bindings.position_of(path).map_or(Types::ANY, |at| arguments[at]);
        let possible = variant.bytecode().result_types(type_of);
        // A program that always fails has no type, and its calls give the reason.
        if !possible.meets(R::TYPES) && possible != Types::default() {
            return Err(Error::input(format_args!("the program never gives {}", R::NAME)));
        }
        #[cfg(feature = "jit")]
        let code = machine::translate(variant, &bindings, &arguments, R::TYPES);
        #[cfg(not(feature = "jit"))]
        let code = Err::<(), _>("the cargo feature `jit` is off");
        let refusal = code.as_ref().err().map(ToString::to_string);
        let program = self.taking(&bindings, !std::ptr::eq(variant, self))?;
        Ok(Typed {
            #[cfg(feature = "jit")]
            code: code.unwrap_or_default(),
            data: Arc::new(TypedData { refusal, program, bindings }),
            signature: PhantomData,
        })
    }

    /// The paths that `names` spell, if there are `count` and they cover all that it reads.
    fn bind(&self, names: &[String], count: usize) -> Result<Bindings, Error> {
        if names.len() != count {
            return Err(Error::input(format_args!(
                "{count} arguments need as many names, but there are {}",
                names.len()
            )));
        }
        let bindings = Bindings::new(names)?;
        let read = self.reads().0;
        let is_missing = |keys: &&Vec<String>| {
            let is_given = bindings.variables().any(|name| name == keys[0]);
            !bindings.reach(keys)
                && !read.optional.contains(&keys[0])
                && (is_given || !self.settings().predefines(&keys[0], NameUse::Value))
        };
        match read.path_keys.iter().find(is_missing) {
            Some(keys) => Err(Error::input(format_args!(
                "the program reads `{}`, which is not among the names",
                keys.join(".")
            ))),
            None => Ok(bindings),
        }
    }
}

impl TypedData {
    // Beside machine code the interpreter is seldom needed, and would crowd the host's loop.
    #[cfg_attr(feature = "jit", inline(never))]
    #[cfg_attr(not(feature = "jit"), inline(always))]
    fn interpret<R: TypedResult>(&self, values: &[Value<'_>]) -> Result<R, Error> {
        let object: &dyn HostObject = &ArgumentObject { bindings: &self.bindings, values };
        let call = TypedCall { object: &object, scratch: &mut ThreadScratch::default() };
        let result = self.program.bytecode().run_typed(values, call);
        let value = result.map_err(|failure| self.program.error(failure))?;
        R::of(value, None, Token).ok_or_else(|| misfit(value, R::NAME))
    }
}

#[cold]
fn misfit(value: Value<'_>, wanted: &str) -> Error {
    Error::input(format_args!("the result must be {wanted}, but was {}", Found::from(value)))
}

impl<A: TypedArguments, R: TypedResult> Typed<A, R> {
    /// The result for `arguments`. Nothing is allocated but a string result.
    #[inline(always)]
    pub fn call(&self, arguments: A::With<'_>) -> Result<R, Error> {
        #[cfg(feature = "jit")]
        return A::call(arguments, &self.code, |values| self.data.interpret(values));
        #[cfg(not(feature = "jit"))]
        A::with_values(
            arguments,
            Token,
            #[inline(always)]
            |values| self.data.interpret(values),
        )
    }

    /// Whether it runs as machine code.
    pub fn is_machine_code(&self) -> bool {
        self.data.refusal.is_none()
    }

    /// Why it runs in the interpreter, if it does. Instructions are numbered as in
    /// [`Program::disassemble`]. The wording may change in any release.
    pub fn why_interpreted(&self) -> Option<String> {
        self.data.refusal.clone()
    }
}

impl<A, R> Clone for Typed<A, R> {
    fn clone(&self) -> Self {
        Self {
            #[cfg(feature = "jit")]
            code: self.code.clone(),
            data: self.data.clone(),
            signature: PhantomData,
        }
    }
}

impl<A, R> fmt::Debug for Typed<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Typed").field(&self.data.program).finish()
    }
}
