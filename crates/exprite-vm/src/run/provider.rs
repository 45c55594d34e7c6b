//! How the loop reaches the slots and the runtime: from a context's space, or from its caller.

use super::loops::Loops;
use super::scratch::RunSpace;
use super::variables::Variables;
use crate::failure::FailureSlot;
use crate::slots::{Cache, LentSlots};
use crate::{Bytecode, ContextSlots, Path};
use exprite_value::{Limits, Runtime, Value};

/// All that a general step may need, besides the registers.
pub(super) struct Loan<'p, 'v, 'a> {
    pub variables: &'p mut Variables<'v, 'a>,
    pub runtime: &'p mut Runtime<'a>,
    pub loops: &'p mut Loops<'a>,
    pub failure: &'p mut FailureSlot,
}

/// What a run of `bytecode` works on.
pub(super) trait Provider<'a> {
    /// Whether an empty slot is so common that the loop should fill it before it misses. Borrowed data
    /// is new to each run, while a context's slots stay filled.
    const FILLS_FIRST: bool;

    /// The value in each slot. Their number does not change during a run.
    fn slots(&self) -> &[Value<'a>];

    /// See [`Cache::walk`]. It does nothing unless the variables are data.
    fn walk<'p>(&mut self, paths: &'p [Path]) -> Result<(), &'p Path>;

    fn runtime(&mut self, bytecode: &Bytecode<'a>) -> &mut Runtime<'a>;

    /// What is left of the budgets.
    fn left(&self, bytecode: &Bytecode<'a>) -> Limits;

    fn with_loan<T>(
        &mut self,
        bytecode: &Bytecode<'a>,
        work: impl FnOnce(Loan<'_, '_, 'a>) -> T,
    ) -> T;
}

/// The variables of one whole run.
pub(super) trait OwnVariables<'a> {
    /// See [`Provider`].
    const FILLS_FIRST: bool;
    fn slots(&self) -> &[Value<'a>];
    fn walk<'p>(&mut self, paths: &'p [Path]) -> Result<(), &'p Path>;
    fn variables(&mut self) -> Variables<'_, 'a>;
}

impl<'a> OwnVariables<'a> for LentSlots<'_, 'a> {
    const FILLS_FIRST: bool = false;

    #[inline(always)]
    fn slots(&self) -> &[Value<'a>] {
        self.values()
    }

    fn walk<'p>(&mut self, _: &'p [Path]) -> Result<(), &'p Path> {
        Ok(())
    }

    #[inline(always)]
    fn variables(&mut self) -> Variables<'_, 'a> {
        Variables::of_context(self.reborrow())
    }
}

/// Borrowed data, and then a context.
pub(super) struct InData<'m, 'a> {
    pub cache: Cache<'m, 'a>,
    pub context: Option<&'a ContextSlots>,
}

impl<'a> OwnVariables<'a> for InData<'_, 'a> {
    const FILLS_FIRST: bool = true;

    #[inline(always)]
    fn slots(&self) -> &[Value<'a>] {
        self.cache.values
    }

    #[inline(always)]
    fn walk<'p>(&mut self, paths: &'p [Path]) -> Result<(), &'p Path> {
        self.cache.walk(paths)
    }

    #[inline(always)]
    fn variables(&mut self) -> Variables<'_, 'a> {
        Variables::of_data(self.cache.reborrow(), self.context)
    }
}

/// Variables, with a space whose arena and budgets are set up by the first instruction that needs
/// them. Many programs have none.
pub(super) struct FromSpace<'a, V> {
    variables: V,
    space: Space<'a>,
}

enum Space<'a> {
    Closed(&'a mut RunSpace),
    Opening,
    Open(OpenSpace<'a>),
}

struct OpenSpace<'a> {
    runtime: Runtime<'a>,
    loops: Loops<'a>,
    failure: &'a mut FailureSlot,
}

impl<'a> Space<'a> {
    #[inline(always)]
    fn open(&mut self, bytecode: &Bytecode<'a>) -> &mut OpenSpace<'a> {
        if let Self::Closed(_) = self
            && let Self::Closed(RunSpace { arena, stop, failure }) =
                std::mem::replace(self, Self::Opening)
        {
            arena.get().rewind();
            let mut runtime = Runtime::new(&bytecode.environment().settings, arena.get());
            runtime.stop = stop;
            *self = Self::Open(OpenSpace { runtime, loops: Loops::default(), failure });
        }
        let Self::Open(opened) = self else {
            unreachable!("nothing comes between closed and open")
        };
        opened
    }
}

impl<'a, V> FromSpace<'a, V> {
    /// `space` must not be [used](RunSpace::is_used), or what it holds would stay.
    #[inline(always)]
    pub fn new(variables: V, space: &'a mut RunSpace) -> Self {
        Self { variables, space: Space::Closed(space) }
    }
}

impl<'a, V: OwnVariables<'a>> Provider<'a> for FromSpace<'a, V> {
    const FILLS_FIRST: bool = V::FILLS_FIRST;

    #[inline(always)]
    fn slots(&self) -> &[Value<'a>] {
        self.variables.slots()
    }

    #[inline(always)]
    fn walk<'p>(&mut self, paths: &'p [Path]) -> Result<(), &'p Path> {
        self.variables.walk(paths)
    }

    #[inline(always)]
    fn runtime(&mut self, bytecode: &Bytecode<'a>) -> &mut Runtime<'a> {
        &mut self.space.open(bytecode).runtime
    }

    #[inline(always)]
    fn left(&self, bytecode: &Bytecode<'a>) -> Limits {
        match &self.space {
            Space::Open(opened) => opened.runtime.left(),
            _ => bytecode.environment().settings.limits(),
        }
    }

    #[inline(always)]
    fn with_loan<T>(
        &mut self,
        bytecode: &Bytecode<'a>,
        work: impl FnOnce(Loan<'_, '_, 'a>) -> T,
    ) -> T {
        let OpenSpace { runtime, loops, failure } = self.space.open(bytecode);
        work(Loan { variables: &mut self.variables.variables(), runtime, loops, failure })
    }
}

/// Variables that other runs share, with the caller's runtime.
pub(super) struct FromCaller<'c, 'v, 'a> {
    pub variables: &'c mut Variables<'v, 'a>,
    pub runtime: &'c mut Runtime<'a>,
    pub loops: Loops<'a>,
    pub failure: &'c mut FailureSlot,
}

impl<'a> Provider<'a> for FromCaller<'_, '_, 'a> {
    const FILLS_FIRST: bool = true;

    #[inline(always)]
    fn slots(&self) -> &[Value<'a>] {
        self.variables.slots()
    }

    #[inline(always)]
    fn walk<'p>(&mut self, paths: &'p [Path]) -> Result<(), &'p Path> {
        self.variables.walk(paths)
    }

    #[inline(always)]
    fn runtime(&mut self, _: &Bytecode<'a>) -> &mut Runtime<'a> {
        self.runtime
    }

    #[inline(always)]
    fn left(&self, _: &Bytecode<'a>) -> Limits {
        self.runtime.left()
    }

    #[inline(always)]
    fn with_loan<T>(&mut self, _: &Bytecode<'a>, work: impl FnOnce(Loan<'_, '_, 'a>) -> T) -> T {
        let Self { variables, runtime, loops, failure } = self;
        work(Loan { variables, runtime, loops, failure })
    }
}
