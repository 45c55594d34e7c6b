//! Each engine's entries, in the best form that its API has.

#[cfg(feature = "cel")]
mod cel;
#[cfg(feature = "datalogic-rs")]
mod datalogic;
pub mod exprite;
#[cfg(feature = "json-e")]
pub mod json_e;
pub mod lua;
pub mod native;
#[cfg(any(feature = "exmex", feature = "fasteval"))]
mod numeric_crates;
#[cfg(feature = "rhai")]
mod rhai;
#[cfg(feature = "zen-expression")]
mod zen;

use crate::contest::Contest;
use exprite_benches::Workload;

/// How each peer that is compiled in enters one of the small workloads.
pub const PEERS: &[fn(&mut Contest, Workload)] = &[
    lua::enter,
    #[cfg(feature = "cel")]
    cel::enter,
    #[cfg(feature = "datalogic-rs")]
    datalogic::enter,
    #[cfg(feature = "exmex")]
    numeric_crates::enter_exmex,
    #[cfg(feature = "fasteval")]
    numeric_crates::enter_fasteval,
    #[cfg(feature = "json-e")]
    json_e::enter,
    #[cfg(feature = "rhai")]
    rhai::enter,
    #[cfg(feature = "zen-expression")]
    zen::enter,
];

/// For the engines that write a string with expressions in backticks.
#[cfg(any(feature = "rhai", feature = "zen-expression"))]
fn in_backticks(workload: Workload) -> String {
    if workload == Workload::Text {
        format!("`{}`", workload.source())
    } else {
        workload.source().to_owned()
    }
}
