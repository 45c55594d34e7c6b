//! exmex and fasteval, which know only numbers.

use super::native::operands;
use crate::contest::{Contest, leak};
use exprite_benches::Workload;
use serde_json::Value as Json;

#[cfg(feature = "exmex")]
pub fn enter_exmex(contest: &mut Contest, workload: Workload) {
    use exmex::Express;
    if workload != Workload::Arith {
        return;
    }
    let source = workload.source();
    let expression = &*leak(exmex::parse::<f64>(source).unwrap());
    enter_evaluator(contest, "exmex", move |operands| expression.eval(&operands).unwrap());
    contest.enter_compiler("exmex", move || exmex::parse::<f64>(source).unwrap());
}

#[cfg(feature = "fasteval")]
pub fn enter_fasteval(contest: &mut Contest, workload: Workload) {
    use fasteval::{Compiler, Evaler};
    if workload != Workload::Arith {
        return;
    }
    let source = workload.source();
    let compile = move |slab: &mut fasteval::Slab| {
        fasteval::Parser::new()
            .parse(source, &mut slab.ps)
            .unwrap()
            .from(&slab.ps)
            .compile(&slab.ps, &mut slab.cs)
    };
    let slab = leak(fasteval::Slab::new());
    let (instruction, slab) = (&*leak(compile(slab)), &*slab);
    enter_evaluator(contest, "fasteval", move |operands| {
        let mut variable =
            |name: &str, _: Vec<f64>| Some(operands[usize::from(name.as_bytes()[0] - b'a')]);
        instruction.eval(slab, &mut variable).unwrap()
    });
    let mut slab = fasteval::Slab::new();
    contest.enter_compiler("fasteval", move || compile(&mut slab));
}

fn enter_evaluator(
    contest: &mut Contest,
    name: &'static str,
    evaluate: impl Fn([f64; 4]) -> f64 + Copy + 'static,
) {
    let rows = contest.rows;
    // These engines take their variables with each call, so there is nothing to set.
    for mode in ["prepared", "fresh"] {
        let prepared: Vec<_> = rows.iter().map(operands).collect();
        contest.enter(mode, name, move |row, answers| {
            answers.give(evaluate(prepared[row]), Json::from)
        });
    }
    contest.enter("json", name, move |row, answers| {
        answers.give(evaluate(operands(&rows[row])), Json::from)
    });
}
