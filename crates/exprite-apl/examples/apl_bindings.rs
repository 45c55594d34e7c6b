//! Shows what the components of one APL document get on two screens, as its datasources change.

use exprite::{Data, Screen, ScreenShape, Value, Viewport};
use exprite_apl::Document;
use serde_json::json;

const TIMERS: &str = r##"{
  "type": "APL",
  "version": "2024.3",
  "resources": [
    {"colors": {"calm": "teal", "alarm": "#e33"}, "dimensions": {"bar": "50vw"}, "numbers": {"rows": 5}},
    {"when": "${viewport.shape == 'round'}", "numbers": {"rows": 1}}
  ],
  "layouts": {
    "Timer": {
      "parameters": ["timer"],
      "item": {
        "type": "Text",
        "text": "${index + 1}. ${timer.name ?? 'Timer'}: ${Time.format('m:ss', timer.left)} left",
        "color": "${timer.left < 10000 ? @alarm : @calm}",
        "width": "${@bar * timer.left / timer.length}"
      }
    }
  },
  "mainTemplate": {
    "parameters": ["kitchen"],
    "item": {
      "type": "Sequence",
      "data": "${kitchen.timers}",
      "item": {"when": "${index < @rows}", "type": "Timer", "timer": "${data}"}
    }
  }
}"##;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Unlike `serde_json::Value`, `Data` keeps the order in which resources are written.
    let source: Data = serde_json::from_str(TIMERS)?;
    let datasources = |seconds: u32| {
        json!({"kitchen": {"timers": [
            {"name": "Eggs", "length": 90_000, "left": 90_000 - seconds * 1000},
            {"length": 600_000, "left": 600_000 - seconds * 1000},
        ]}})
    };
    if let Some(problem) = Document::builder().check(&source, Some(datasources(0).into())).pop() {
        return Err(problem.into());
    }

    for (name, screen) in [
        ("wide", Screen::new(Viewport::new(1280, 800, 160))),
        ("round", Screen::new(Viewport::new(480, 480, 160)).shape(ScreenShape::Round)),
    ] {
        let document = Document::builder().screen(screen).compile(&source)?;
        for seconds in [0, 81] {
            println!("on a {name} screen, after {seconds} seconds");
            show(document.inflate(datasources(seconds))?.root(), 1);
        }
    }
    Ok(())
}

fn show(component: Value<'_>, depth: usize) {
    let properties = component.entries().into_iter().flatten().filter(|&(name, _)| name != "items");
    let line: Vec<_> = properties.map(|(name, value)| format!("{name}={value}")).collect();
    println!("{}{}", "  ".repeat(depth), line.join(" "));
    for child in component.get("items").and_then(Value::items).into_iter().flatten() {
        show(child, depth + 1);
    }
}
