//! The memory that a compiled program holds.

use crate::findings::Findings;
use crate::options::Options;
use crate::tables;
use exprite::Engine;
use exprite_benches::{DIALECTS, Workload, allocations, compile};
use std::io;

pub fn measure(_: &Options) -> io::Result<Findings> {
    let row = |workload: Workload| {
        let [json_e, apl] = DIALECTS.map(Engine::new).map(|engine| {
            // The first program makes the engine's slots, which later programs share.
            let _first = compile(&engine, workload.source());
            allocations::measure(|| compile(&engine, workload.source())).1.held
        });
        format!("{} | {json_e} | {apl}", workload.name())
    };
    let report = tables::markdown("workload | >bytes in JSON-e | >in APL", Workload::ALL.map(row));
    Ok(Findings { measurements: Vec::new(), report })
}
