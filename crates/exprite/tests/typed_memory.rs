//! Machine code is freed with its call. This is a process of its own, as it measures all of that.

#![cfg(all(feature = "jit", target_os = "linux"))]

use exprite::{Dialect, Engine};

fn mapped_pages() -> usize {
    let sizes = std::fs::read_to_string("/proc/self/statm").unwrap();
    sizes.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn dropped_calls_keep_no_memory() {
    let count = if cfg!(debug_assertions) { 1_000 } else { 100_000 };
    let program = Engine::new(Dialect::JsonE).compile("a + 1").unwrap();
    let make_and_drop = |count| {
        for _ in 0..count {
            assert!(program.typed::<[f64; 1], f64>(["a"]).unwrap().is_machine_code());
        }
        mapped_pages()
    };
    let (before, after) = (make_and_drop(10), make_and_drop(count));
    // Each call has a page of its own.
    assert!(after <= before + 100, "{before} pages grew to {after}");
}
