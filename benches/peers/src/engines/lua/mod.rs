//! LuaJIT, with one `lua_pcall` an evaluation.

mod state;

pub use state::{Argument, Function, State};

use crate::contest::{Answers, Contest};
use exprite_benches::everyday::LUA_PRELUDE;
use exprite_benches::{ResultType, Workload};
use serde_json::Value as Json;

pub const LUA: &str = "luajit";

/// An expression in Lua.
pub struct Twin<'a> {
    pub source: &'a str,
    /// The variables that it reads.
    pub variables: &'a [String],
    pub result: ResultType,
}

impl Twin<'_> {
    /// Its answers, for other engines to be checked against.
    pub fn answers(&self, rows: &[Json]) -> Vec<Json> {
        let function = self.taking_arguments();
        let answer = |row: &Json| {
            let arguments = Each(self.variables.iter().map(|name| &row[name]));
            function.call(arguments, State::json)
        };
        rows.iter().map(answer).collect()
    }

    /// Enters it in `prepared`, `json` or `fresh`. Each entry has a Lua state of its own, so that none
    /// collects another's garbage.
    pub fn enter(&self, contest: &mut Contest, mode: &'static str) {
        let (rows, result, function) = (contest.rows, self.result, self.taking_arguments());
        let values: Vec<Vec<_>> =
            rows.iter().map(|row| self.variables.iter().map(|name| &row[name]).collect()).collect();
        match mode {
            "prepared" => {
                let keep = |value: &&Json| function.keep(value);
                let kept: Vec<Vec<_>> =
                    values.iter().map(|row| row.iter().map(keep).collect()).collect();
                contest.enter(mode, LUA, move |row, answers| {
                    give(&function, Each(kept[row].iter().copied()), result, answers);
                });
                // Which is quicker, arguments or one table, depends on how many variables there are.
                if self.variables.len() > 1 {
                    self.enter_tables(contest);
                }
            }
            "fresh" => contest.enter(mode, LUA, move |row, answers| {
                give(&function, Each(values[row].iter().copied()), result, answers);
            }),
            "json" => {
                let names = self.variables.to_vec();
                contest.enter(mode, LUA, move |row, answers| {
                    let arguments = Each(names.iter().map(|name| &rows[row][name]));
                    give(&function, arguments, result, answers);
                });
            }
            _ => panic!("LuaJIT has no `{mode}` mode"),
        }
    }

    fn enter_tables(&self, contest: &mut Contest) {
        let locals: String =
            self.variables.iter().map(|name| format!("local {name} = row.{name} ")).collect();
        let (function, result) = (self.function("row", &locals), self.result);
        let table = |row: &Json| {
            function.keep(&self.variables.iter().map(|name| (name, row[name].clone())).collect())
        };
        let tables: Vec<_> = contest.rows.iter().map(table).collect();
        contest.enter("prepared", LUA, move |row, answers| {
            give(&function, tables[row], result, answers);
        });
    }

    /// The function of its variables, in a new Lua state.
    pub fn taking_arguments(&self) -> Function {
        self.function(&self.variables.join(", "), "")
    }

    fn function(&self, parameters: &str, locals: &str) -> Function {
        let source = self.source;
        Function::new(&format!(
            "{LUA_PRELUDE} return function({parameters}) {locals} return {source} end"
        ))
    }
}

/// Every item of an iterator, as arguments.
struct Each<I>(I);

impl<I: Iterator<Item: Argument>> Argument for Each<I> {
    #[inline(always)]
    fn push(self, lua: &State) -> i32 {
        self.0.map(|argument| argument.push(lua)).sum()
    }
}

/// Arguments that a closure pushes.
pub struct Pushed<F>(pub F);

impl<F: FnOnce(&State) -> i32> Argument for Pushed<F> {
    #[inline(always)]
    fn push(self, lua: &State) -> i32 {
        self.0(lua)
    }
}

/// Calls `function`, and takes its result by type. A string or a table stays in Lua's memory.
#[inline(always)]
pub fn give(
    function: &Function,
    arguments: impl Argument,
    result: ResultType,
    answers: &mut Answers<'_>,
) {
    function.call(arguments, |lua| match result {
        ResultType::Bool => answers.give(lua.bool(), Json::from),
        ResultType::Number | ResultType::Dp => answers.give(lua.number(), Json::from),
        ResultType::String => answers.give(lua.bytes(), |_| lua.json()),
        ResultType::Any => answers.give((), |()| lua.json()),
    });
}

/// Enters one of the small workloads, in every mode that LuaJIT has.
pub fn enter(contest: &mut Contest, workload: Workload) {
    let source = match workload {
        Workload::Rule => "(origin == 'MOW' or country == 'RU') and (value >= 100 or adults == 1)",
        Workload::Arith => workload.source(),
        Workload::Path => {
            "order.customer.tier == 'gold' and order.items[1].price * order.items[1].qty > 100"
        }
        Workload::Text => {
            "'Hello ' .. user.name .. ', you have ' .. count .. ' new messages in ' .. folder"
        }
    };
    let variables: Vec<_> = contest.rows[0].as_object().unwrap().keys().cloned().collect();
    let twin = Twin { source, variables: &variables, result: workload.result() };
    ["prepared", "json", "fresh"].into_iter().for_each(|mode| twin.enter(contest, mode));

    let lua = State::new();
    let chunk = format!("local {} = ... return {source}", variables.join(", "));
    contest.enter_compiler(LUA, move || lua.compile(&chunk));
}
