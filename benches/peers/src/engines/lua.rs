//! LuaJIT through mlua.

use super::native;
use crate::contest::{Contest, leak};
use exprite_benches::everyday::LUA_PRELUDE;
use exprite_benches::{ResultType, Workload};
use mlua::{FromLuaMulti, Function, IntoLua, Lua, LuaString, Value};
use serde_json::Value as Json;

pub const LUA: &str = "mlua";

/// An expression in Lua.
pub struct Twin<'a> {
    pub source: &'a str,
    /// The variables that it reads.
    pub variables: &'a [String],
    pub result: ResultType,
}

/// Converts JSON to Lua's values directly, which is quicker than mlua's way through serde.
struct FromJson<'a>(&'a Json);

impl IntoLua for FromJson<'_> {
    fn into_lua(self, lua: &Lua) -> mlua::Result<Value> {
        Ok(match self.0 {
            Json::Null => Value::Nil,
            Json::Bool(flag) => Value::Boolean(*flag),
            Json::Number(number) => Value::Number(number.as_f64().unwrap()),
            Json::String(text) => Value::String(lua.create_string(text)?),
            Json::Array(items) => {
                Value::Table(lua.create_sequence_from(items.iter().map(FromJson))?)
            }
            Json::Object(map) => Value::Table(
                lua.create_table_from(map.iter().map(|(key, value)| (&**key, FromJson(value))))?,
            ),
        })
    }
}

fn to_json(value: Value) -> Json {
    serde_json::to_value(value).unwrap()
}

/// Calls `function` with a tuple, as a list of arguments would be allocated.
#[inline(always)]
fn call<'i, I, A: IntoLua, T: FromLuaMulti>(
    function: &Function,
    items: &'i [I],
    argument: impl Fn(&'i I) -> A,
) -> T {
    macro_rules! by_count {
        ($([$($item:ident)*])*) => {
            match items {
                $([$($item),*] => function.call(($(argument($item),)*)).unwrap(),)*
                _ => panic!("a twin reads {} variables", items.len()),
            }
        };
    }
    by_count!([a] [a b] [a b c] [a b c d] [a b c d e])
}

impl Twin<'_> {
    /// Its answers, for other engines to be checked against.
    pub fn answers(&self, rows: &[Json]) -> Vec<Json> {
        let lua = Lua::new();
        let function = self.taking_arguments(&lua);
        let answer = |row: &Json| call(&function, self.variables, |name| FromJson(&row[name]));
        rows.iter().map(answer).map(to_json).collect()
    }

    /// Enters it in `prepared`, `json` or `fresh`. A string is left in Lua's memory, unconverted.
    pub fn enter(&self, contest: &mut Contest, mode: &'static str) {
        match self.result {
            ResultType::Bool => self.enter_as::<bool>(contest, mode, Json::from),
            ResultType::Number | ResultType::Dp => self.enter_as::<f64>(contest, mode, Json::from),
            ResultType::String => {
                self.enter_as(contest, mode, |text: LuaString| to_json(Value::String(text)));
            }
            ResultType::Any => self.enter_as(contest, mode, to_json),
        }
    }

    /// Each entry has a Lua state of its own, so that none collects another's garbage.
    fn enter_as<T: FromLuaMulti + 'static>(
        &self,
        contest: &mut Contest,
        mode: &'static str,
        to_json: fn(T) -> Json,
    ) {
        let rows = contest.rows;
        let values: Vec<Vec<_>> =
            rows.iter().map(|row| self.variables.iter().map(|name| &row[name]).collect()).collect();
        let lua = Lua::new();
        let function = self.taking_arguments(&lua);
        match mode {
            // Which is quicker, arguments or one table, depends on how many variables there are.
            "prepared" => {
                let convert = |value: &&Json| FromJson(value).into_lua(&lua).unwrap();
                let values: Vec<Vec<_>> =
                    values.iter().map(|row| row.iter().map(convert).collect()).collect();
                contest.enter(mode, LUA, move |row, answers| {
                    let _keep_alive = &lua;
                    answers.give(call(&function, &values[row], |value| value), to_json);
                });
                if self.variables.len() > 1 {
                    self.enter_tables(contest, to_json);
                }
            }
            "fresh" => contest.enter(mode, LUA, move |row, answers| {
                let _keep_alive = &lua;
                answers.give(call(&function, &values[row], |value| FromJson(value)), to_json);
            }),
            "json" => {
                let names = self.variables.to_vec();
                contest.enter(mode, LUA, move |row, answers| {
                    let _keep_alive = &lua;
                    answers
                        .give(call(&function, &names, |name| FromJson(&rows[row][name])), to_json);
                });
            }
            _ => panic!("LuaJIT has no `{mode}` mode"),
        }
    }

    fn enter_tables<T: FromLuaMulti + 'static>(
        &self,
        contest: &mut Contest,
        to_json: fn(T) -> Json,
    ) {
        let lua = Lua::new();
        let locals: String =
            self.variables.iter().map(|name| format!("local {name} = row.{name} ")).collect();
        let function = self.function(&lua, "row", &locals);
        let table = |row: &Json| {
            lua.create_table_from(self.variables.iter().map(|name| (&**name, FromJson(&row[name]))))
        };
        let tables: Vec<_> = contest.rows.iter().map(|row| table(row).unwrap()).collect();
        contest.enter("prepared", LUA, move |row, answers| {
            let _keep_alive = &lua;
            answers.give(function.call(&tables[row]).unwrap(), to_json);
        });
    }

    fn taking_arguments(&self, lua: &Lua) -> Function {
        self.function(lua, &self.variables.join(", "), "")
    }

    fn function(&self, lua: &Lua, parameters: &str, locals: &str) -> Function {
        let source = self.source;
        let chunk =
            format!("{LUA_PRELUDE} return function({parameters}) {locals} return {source} end");
        lua.load(chunk).eval().unwrap()
    }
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

    let lua = &*leak(Lua::new());
    if workload == Workload::Arith {
        for mode in ["prepared", "fresh"] {
            let function = twin.taking_arguments(lua);
            let rows: Vec<(_, _, _, _)> =
                contest.rows.iter().map(|row| native::operands(row).into()).collect();
            contest.enter(mode, LUA, move |row, answers| {
                answers.give(function.call::<f64>(rows[row]).unwrap(), Json::from);
            });
        }
    }
    let chunk = format!("local {} = ... return {source}", variables.join(", "));
    contest.enter_compiler(LUA, move || lua.load(&chunk).set_name("rule").into_function().unwrap());
}
