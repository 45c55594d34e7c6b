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
use exprite_value::{Found, HostObject, NameUse, Runtime, Types, Value, View};
use exprite_vm::{Path, Variables};
use signature::{TypedArguments, TypedResult};
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

/// A program as a function from the arguments `A` to the result `R`, from [`Program::typed`].
///
/// It is `Send + Sync`, and cheap to clone. With the cargo feature `jit` it runs as machine code if it
/// can, which changes no result and no error.
pub struct Typed<A, R>(Arc<TypedData>, PhantomData<fn(A) -> R>);

struct TypedData {
    #[cfg(feature = "jit")]
    code: machine::Code,
    /// The variant of the program for these variables.
    program: Program,
    bindings: Bindings,
    /// The paths that it reads and that are arguments, each with its argument's position.
    reads: Vec<(Path, usize)>,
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
        let data = TypedData::new(self, &names, &A::types(Token), R::TYPES, R::NAME)?;
        Ok(Typed(Arc::new(data), PhantomData))
    }
}

impl TypedData {
    fn new(
        program: &Program,
        names: &[String],
        arguments: &[Types],
        result: Types,
        result_name: &str,
    ) -> Result<Self, Error> {
        if names.len() != arguments.len() {
            return Err(Error::input(format_args!(
                "{} arguments need as many names, but there are {}",
                arguments.len(),
                names.len()
            )));
        }
        let bindings = Bindings::new(names)?;
        let settings = program.settings();
        let read = program.reads().0;
        let is_missing = |keys: &&Vec<String>| {
            let is_given = bindings.variables().any(|name| name == keys[0]);
            !bindings.reach(keys)
                && !read.optional.contains(&keys[0])
                && (is_given || !settings.predefines(&keys[0], NameUse::Value))
        };
        if let Some(keys) = read.path_keys.iter().find(is_missing) {
            return Err(Error::input(format_args!(
                "the program reads `{}`, which is not among the names",
                keys.join(".")
            )));
        }
        let program = with_scratch(|arena, memo| {
            let variables = object_of(bindings.variables().map(|name| (name, Value::NULL)), arena);
            program
                .variant_for(
                    &Variables::of_arguments(variables, memo),
                    &mut Runtime::new(settings, arena),
                )
                .cloned()
        })?;
        let possible = program
            .bytecode()
            .result_types(|path| bindings.position_of(path).map_or(Types::ANY, |at| arguments[at]));
        // A program that always fails has no type, and its calls give the reason.
        if !possible.meets(result) && possible != Types::default() {
            return Err(Error::input(format_args!("the program never gives {result_name}")));
        }
        let bound = |path: &Path| Some((path.clone(), bindings.position_of(path)?));
        let mut reads: Vec<_> = program.bytecode().reads().iter().filter_map(bound).collect();
        reads.sort_unstable_by_key(|(path, _)| path.slot());
        reads.dedup_by_key(|(path, _)| path.slot());
        Ok(Self {
            #[cfg(feature = "jit")]
            code: machine::translate(&program, &bindings, arguments, result),
            program,
            bindings,
            reads,
        })
    }

    #[inline(always)]
    fn interpret<R: TypedResult>(&self, values: &[Value<'_>]) -> Result<R, Error> {
        let object: &dyn HostObject = &ArgumentObject { bindings: &self.bindings, values };
        with_scratch(
            #[inline(always)]
            |arena, memo| {
                let mut variables = Variables::of_arguments(Value::of(View::Lent(&object)), memo);
                self.reads
                    .iter()
                    .for_each(|(path, position)| variables.preset(path, values[*position]));
                let result = self
                    .program
                    .bytecode()
                    .run(&mut variables, &mut Runtime::new(self.program.settings(), arena));
                let value = result.map_err(|failure| self.program.error(failure))?;
                R::of(value, None, Token).ok_or_else(|| misfit(value, R::NAME))
            },
        )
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
        if let Some(result) = machine::call::<A, R>(&self.0.code, &arguments) {
            return Ok(result);
        }
        self.interpret(arguments)
    }

    #[inline(never)]
    fn interpret(&self, arguments: A::With<'_>) -> Result<R, Error> {
        A::with_values(
            arguments,
            Token,
            #[inline(always)]
            |values| self.0.interpret(values),
        )
    }

    /// Whether it runs as machine code.
    pub fn is_machine_code(&self) -> bool {
        self.why_interpreted().is_none()
    }

    /// Why it runs in the interpreter, if it does. Instructions are numbered as in
    /// [`Program::disassemble`]. The wording may change in any release.
    pub fn why_interpreted(&self) -> Option<String> {
        #[cfg(feature = "jit")]
        return self.0.code.borrow_dependent().as_ref().err().map(ToString::to_string);
        #[cfg(not(feature = "jit"))]
        Some("the cargo feature `jit` is off".to_owned())
    }
}

impl<A, R> Clone for Typed<A, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<A, R> fmt::Debug for Typed<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Typed").field(&self.0.program).finish()
    }
}
