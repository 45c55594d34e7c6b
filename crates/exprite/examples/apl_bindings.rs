//! Keeps the properties of an APL document up to date, by running only the bindings that a change touches.

use exprite::{Coercion, Context, Dialect, Engine, Error, Program, Reads, Viewport};
use serde_json::json;

struct Binding {
    property: &'static str,
    program: Program,
    reads: Reads,
}

impl Binding {
    fn depends_on(&self, variable: &str) -> bool {
        self.reads.is_open_ended() || self.reads.variables().any(|name| name == variable)
    }

    fn show(&self, context: &mut Context) -> Result<(), Error> {
        println!("  {} = {}", self.property, self.program.run(context)?);
        Ok(())
    }
}

fn main() -> Result<(), Error> {
    let engine = Engine::builder(Dialect::AplDevice)
        .viewport(Viewport::new(1280, 800, 160))
        .resources(
            json!([{"colors": {"calm": "teal", "alarm": "#e33"}, "dimensions": {"bar": "50vw"}}]),
        )
        .build()?;

    let properties = [
        ("title", "${timer.name ?? 'Timer'}", Coercion::String),
        ("text", "${Time.format('m:ss', left)} left", Coercion::String),
        ("color", "${left < 10000 ? @alarm : @calm}", Coercion::Color),
        ("width", "${@bar * left / timer.length}", Coercion::Dimension),
    ];
    let mut bindings = Vec::new();
    for (property, text, kind) in properties {
        let program = engine.compile_text(text)?.coerced(kind)?;
        bindings.push(Binding { property, reads: program.reads(), program });
    }

    let mut context = engine.context();
    context.set_all(json!({"timer": {"length": 90_000}, "left": 90_000}))?;
    println!("at first");
    bindings.iter().try_for_each(|binding| binding.show(&mut context))?;

    for (variable, value) in
        [("left", json!(9000)), ("timer", json!({"name": "Eggs", "length": 18_000}))]
    {
        println!("after `{variable}` changes");
        context.set(variable, value)?;
        for binding in bindings.iter().filter(|binding| binding.depends_on(variable)) {
            binding.show(&mut context)?;
        }
    }
    Ok(())
}
