//! Any file is refused, or can be simulated.

#![no_main]

use unknown_lp::OracleKind;
use unknown_lp::formats::decode;
use unknown_lp::instances::{LinearProgram, Simulation};

// The fuzzer's own hook would abort on the panics of `minilp`, which its back end catches.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| {
    let Ok(program) = LinearProgram::from_lp(&decode(bytes)) else { return };
    if let Ok(simulation) = Simulation::new(&program) {
        let _ = simulation.finding(OracleKind::First, 0).build();
    }
});
