//! The parts of the comparison. To add one, write its module and list it in [`SECTIONS`].

mod columns;
mod edits;
mod everyday;
mod everyday_typed;
mod failures;
mod formulas;
mod rule_sets;
mod scale;
mod size;
mod small;
mod string_rules;
mod templates;
mod unparsed;

use crate::findings::Findings;
use crate::options::Options;
use std::io;

pub struct Section {
    /// The argument that chooses it.
    pub name: &'static str,
    pub about: &'static str,
    pub measure: fn(&Options) -> io::Result<Findings>,
}

pub const SECTIONS: &[Section] = &[
    Section {
        name: "everyday",
        about: "varied expressions against LuaJIT, prepared and from JSON",
        measure: everyday::prepared_and_json,
    },
    Section {
        name: "crowded",
        about: "`everyday` in an engine that holds 50,000 other paths",
        measure: everyday::in_crowded_engine,
    },
    Section {
        name: "typed",
        about: "`formulas` as typed calls, against tabulon, Rust and LuaJIT",
        measure: formulas::measure,
    },
    Section {
        name: "everyday-typed",
        about: "those of `everyday` that read only scalars, as typed calls against LuaJIT",
        measure: everyday_typed::measure,
    },
    Section {
        name: "fresh",
        about: "`everyday`, setting its variables before each run",
        measure: everyday::fresh,
    },
    Section {
        name: "struct",
        about: "`everyday` from a `Serialize` struct",
        measure: everyday::from_structs,
    },
    Section {
        name: "unparsed",
        about: "rules over JSON text against sonic-rs fetching their paths",
        measure: unparsed::measure,
    },
    Section {
        name: "rule-sets",
        about: "which of many rules match, against a-tree and the plain loop",
        measure: rule_sets::measure,
    },
    Section {
        name: "string-rules",
        about: "sets of prefixes, patterns and networks, against the plain loop and quamina",
        measure: string_rules::measure,
    },
    Section {
        name: "columns",
        about: "batches against hand-written loops, and against running each row",
        measure: columns::measure,
    },
    Section {
        name: "small",
        about: "`rule`, `arith`, `path` and `text` against every peer",
        measure: small::measure,
    },
    Section {
        name: "edits",
        about: "small edits of those four against the originals",
        measure: edits::measure,
    },
    Section {
        name: "failures",
        about: "a run that fails on a missing field against one that succeeds",
        measure: failures::measure,
    },
    Section {
        name: "templates",
        about: "rendering a template against cloning its result",
        measure: templates::measure,
    },
    Section {
        name: "scale",
        about: "many rules, a large document and two threads",
        measure: scale::measure,
    },
    Section { name: "size", about: "the bytes that a program holds", measure: size::measure },
];
