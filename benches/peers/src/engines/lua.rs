//! LuaJIT through mlua.

use super::native;
use crate::contest::{Contest, leak};
use exprite_benches::{Workload, mixed};
use mlua::{FromLuaMulti, Function, Lua, LuaSerdeExt, Value};
use serde_json::Value as Json;

const NAME: &str = "mlua";

fn source(workload: Workload) -> &'static str {
    match workload {
        Workload::Rule => {
            "(r.origin == 'MOW' or r.country == 'RU') and (r.value >= 100 or r.adults == 1)"
        }
        Workload::Arith => "(r.a + r.b) * r.c - r.d / 2 + r.a * r.a * 0.5",
        Workload::Path => {
            "r.order.customer.tier == 'gold' and r.order.items[1].price * r.order.items[1].qty > 100"
        }
        Workload::Text => {
            "'Hello ' .. r.user.name .. ', you have ' .. r.count .. ' new messages in ' .. r.folder"
        }
    }
}

fn function(lua: &Lua, body: &str) -> Function {
    lua.load(format!("{} return function(r) return {body} end", mixed::LUA_PRELUDE)).eval().unwrap()
}

fn to_json(value: Value) -> Json {
    serde_json::to_value(value).unwrap()
}

fn enter_functions<T: FromLuaMulti + 'static>(
    contest: &mut Contest,
    bodies: &[&str],
    to_json: fn(T) -> Json,
) {
    let (lua, rows) = (&*leak(Lua::new()), contest.rows);
    let functions = &*leak(bodies.iter().map(|body| function(lua, body)).collect::<Vec<_>>());
    let tables: Vec<_> = rows.iter().map(|row| lua.to_value(row).unwrap()).collect();
    contest.enter("prepared", NAME, move |row, answers| {
        functions
            .iter()
            .for_each(|function| answers.give(function.call(&tables[row]).unwrap(), to_json));
    });
    contest.enter("json", NAME, move |row, answers| {
        let table = lua.to_value(&rows[row]).unwrap();
        functions.iter().for_each(|function| answers.give(function.call(&table).unwrap(), to_json));
    });
}

pub fn enter(contest: &mut Contest, workload: Workload) {
    let (lua, bodies) = (&*leak(Lua::new()), [source(workload)]);
    match workload {
        Workload::Rule | Workload::Path => enter_functions::<bool>(contest, &bodies, Json::from),
        Workload::Text => enter_functions(contest, &bodies, to_json),
        Workload::Arith => {
            enter_functions::<f64>(contest, &bodies, Json::from);
            let source = format!("return function(a, b, c, d) return {} end", workload.source());
            let function: Function = lua.load(source).eval().unwrap();
            let rows: Vec<_> = contest
                .rows
                .iter()
                .map(|row| <(_, _, _, _)>::from(native::operands(row)))
                .collect();
            contest.enter("prepared", NAME, move |row, answers| {
                answers.give(function.call::<f64>(rows[row]).unwrap(), Json::from);
            });
        }
    }
    let chunk = format!("local r = ... return {}", source(workload));
    contest
        .enter_compiler(NAME, move || lua.load(&chunk).set_name("rule").into_function().unwrap());
}

fn mixed_bodies() -> Vec<&'static str> {
    mixed::JSON_E.iter().chain(&mixed::APL).map(|&(_, lua)| lua).collect()
}

pub fn mixed_answers(rows: &[Json]) -> Vec<Json> {
    let lua = Lua::new();
    let functions: Vec<_> = mixed_bodies().iter().map(|body| function(&lua, body)).collect();
    let answer =
        |row, function: &Function| to_json(function.call(lua.to_value(row).unwrap()).unwrap());
    rows.iter()
        .flat_map(|row| functions.iter().map(move |function| answer(row, function)))
        .collect()
}

pub fn enter_mixed(contest: &mut Contest) {
    enter_functions(contest, &mixed_bodies(), to_json);
}
