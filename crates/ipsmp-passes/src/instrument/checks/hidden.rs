//! Keeps shadows out of traces.

use ipsmp_ir::{BackTranslation, Event, Fidelity, Program, Replay};
use rustc_hash::FxHashMap;

/// For a rewriting of this program that adds parameters and results after those that there are.
pub fn hiding_shadows(program: &Program) -> BackTranslation<'static, Replay> {
    let mut counts = FxHashMap::<String, [usize; 2]>::default();
    for function in program.functions.values() {
        let [parameters, results] = counts.entry(function.name.to_string()).or_default();
        *parameters = function.parameters.len().max(*parameters);
        *results = function.results.len().max(*results);
    }
    BackTranslation::of(Fidelity::Exact, move |mut replay: Replay| {
        for step in replay.executions.iter_mut().flat_map(|execution| &mut execution.steps) {
            match &mut step.event {
                Event::Call { function, arguments } => arguments.truncate(counts[&*function][0]),
                Event::Return { function, results } => results.truncate(counts[&*function][1]),
                _ => {}
            }
        }
        replay
    })
}
