//! The variables and paths that the arguments of a typed call stand for.

use crate::engine::Engine;
use crate::error::Error;
use exprite_compiler::ArgumentPaths;
use exprite_value::json::DataStep;
use exprite_value::{Entry, HostObject, Outcome, Runtime, Value};
use exprite_vm::{Path, Step};

/// The highest position that a path may name, as the items before it have to be made.
const HIGHEST_ITEM: u32 = 1023;

/// Each argument's path, with its position, in the order of the paths.
pub(super) struct Bindings(Vec<(Vec<DataStep>, usize)>);

fn steps_of(path: &Path) -> Vec<DataStep> {
    let step = |path: &Path| match path.step() {
        Step::Member(key) | Step::Key(key) => DataStep::Field(key.text().into()),
        Step::Item(position) => DataStep::Item(position),
    };
    let mut steps: Vec<_> =
        std::iter::successors(Some(path), |path| path.parent()).map(step).collect();
    steps.reverse();
    steps
}

impl Bindings {
    pub fn new(names: &[String]) -> Result<Self, Error> {
        // In such an engine, no name is built in unless it is called.
        let reader = Engine::builder(Default::default()).untrusted(true).build()?;
        let mut paths = Vec::new();
        for (position, name) in names.iter().enumerate() {
            let steps = reader.compile(name).ok().and_then(|program| {
                let is_read =
                    |(_, instruction)| matches!(instruction, exprite_vm::Instruction::Move(..));
                let steps = steps_of(program.bytecode().reads().first()?);
                let is_near =
                    |step: &DataStep| !matches!(step, DataStep::Item(at) if *at > HIGHEST_ITEM);
                (program.bytecode().instructions().all(is_read) && steps.iter().all(is_near))
                    .then_some(steps)
            });
            let wrong = || {
                Error::input(format_args!(
                    "`{name}` is not a variable, or a path like `user.age` or `sizes[0]`"
                ))
            };
            paths.push((steps.ok_or_else(wrong)?, position));
        }
        paths.sort_unstable();
        let conflicts = |a: &[DataStep], b: &[DataStep]| {
            let parting = a.iter().zip(b).find(|(a, b)| a != b);
            parting.is_none_or(|(a, b)| std::mem::discriminant(a) != std::mem::discriminant(b))
        };
        match paths.windows(2).find(|pair| conflicts(&pair[0].0, &pair[1].0)) {
            Some([(_, a), (_, b)]) => Err(Error::input(format_args!(
                "`{}` and `{}` cannot both be arguments",
                names[*a], names[*b]
            ))),
            _ => Ok(Self(paths)),
        }
    }

    /// Whether an argument lies on the way to `keys`, or below them.
    pub fn reach(&self, keys: &[String]) -> bool {
        let is_same = |(step, key): (&DataStep, &String)| match step {
            DataStep::Item(position) => key.parse() == Ok(*position) || key == "length",
            step => matches!(step, DataStep::Field(name) if **name == **key),
        };
        self.0.iter().any(|(steps, _)| steps.iter().zip(keys).all(is_same))
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.0.chunk_by(|a, b| a.0[0] == b.0[0]).filter_map(|group| name_of(&group[0].0[0]))
    }
}

impl ArgumentPaths for Bindings {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn position_of(&self, path: &Path) -> Option<usize> {
        let steps = steps_of(path);
        self.0.binary_search_by(|(own, _)| own.cmp(&steps)).ok().map(|at| self.0[at].1)
    }
}

fn name_of(step: &DataStep) -> Option<&str> {
    if let DataStep::Field(name) = step { Some(name) } else { None }
}

/// The arguments of one call as an object of variables, for what is read other than by their own paths.
pub(super) struct ArgumentObject<'a> {
    pub bindings: &'a Bindings,
    pub values: &'a [Value<'a>],
}

impl<'a> ArgumentObject<'a> {
    /// The value of which `paths` are the parts, past the first `depth` steps that they share.
    fn build(
        &self,
        paths: &'a [(Vec<DataStep>, usize)],
        depth: usize,
        runtime: &mut Runtime<'a>,
    ) -> Outcome<Value<'a>> {
        let Some((last, position)) = paths.last() else { return Ok(Value::ABSENT) };
        let groups = paths.chunk_by(|a, b| a.0[depth] == b.0[depth]);
        match last.get(depth) {
            None => Ok(self.values[*position]),
            Some(&DataStep::Item(highest)) => {
                let items =
                    runtime.arena.bump().alloc_slice_fill_copy(highest as usize + 1, Value::NULL);
                runtime.reserve(size_of_val(items))?;
                for group in groups {
                    if let DataStep::Item(position) = group[0].0[depth] {
                        items[position as usize] = self.build(group, depth + 1, runtime)?;
                    }
                }
                Ok(Value::array(items))
            }
            Some(_) => {
                // The fields are in the order of the arguments.
                let mut groups: smallvec::SmallVec<[_; 12]> = groups.collect();
                groups.sort_by_key(|group| group.iter().map(|&(_, position)| position).min());
                let mut entries = runtime.entries(groups.len())?;
                for group in groups {
                    let name = name_of(&group[0].0[depth]).unwrap_or_default();
                    entries.push(Entry::new(name, self.build(group, depth + 1, runtime)?));
                }
                runtime.record(entries)
            }
        }
    }
}

impl HostObject for ArgumentObject<'_> {
    fn field<'a>(&'a self, name: &str, runtime: &mut Runtime<'a>) -> Outcome<Value<'a>> {
        let mut variables = self.bindings.0.chunk_by(|a, b| a.0[0] == b.0[0]);
        let paths = variables.find(|group| name_of(&group[0].0[0]) == Some(name));
        self.build(paths.unwrap_or_default(), 1, runtime)
    }

    fn keys(&self) -> Outcome<Vec<String>> {
        Ok(self.bindings.variables().map(str::to_owned).collect())
    }

    /// Reading a variable of a context is free too.
    fn read_cost(&self) -> usize {
        0
    }
}
