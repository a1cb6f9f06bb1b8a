//! Gives each procedure the memory that it touches as parameters, and takes what it changes as results.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use ipsmp_ir::{Callee, FunctionId, Instruction, Operand, Program, Terminator, VariableId};

use super::context::StateUse;
use crate::graphs::CallGraph;
use crate::limits::{self, LimitExceeded};
use crate::regions::{Regions, State};

/// What a procedure and its callees touch, and whether they write it.
type Footprint = BTreeMap<State, bool>;

pub(super) fn pass_state_to_calls(
    program: &mut Program,
    regions: &Regions,
    mut uses: PrimaryMap<FunctionId, StateUse>,
) -> Result<(), LimitExceeded> {
    let graph = CallGraph::of(program);
    let footprints = footprints(&graph, regions, &uses, program.entry)?;
    for &id in &graph.post_order {
        let function = &mut program.functions[id];
        let mut variables = |footprint: &Footprint, only_written: bool| -> Vec<VariableId> {
            let states = footprint.iter().filter(|(_, is_written)| **is_written || !only_written);
            let mut create =
                |state: &State| function.variables.push(regions.variable_for(*state, program.pointer_width));
            states.map(|(state, _)| *uses[id].variables.entry(*state).or_insert_with_key(&mut create)).collect()
        };
        function.parameters.extend(variables(&footprints[id], false));
        let written = variables(&footprints[id], true);
        for block in function.blocks.values_mut() {
            for statement in &mut block.statements {
                if let Instruction::Call { callee: Callee::Direct(callee), arguments, results } =
                    &mut statement.instruction
                {
                    arguments.extend(variables(&footprints[*callee], false).into_iter().map(Operand::from));
                    results.extend(variables(&footprints[*callee], true));
                }
            }
            if let Terminator::Return(values) = &mut block.terminator {
                values.extend(written.iter().copied().map(Operand::from));
            }
        }
        function.results.extend(written.iter().map(|variable| function.variables[*variable].clone()));
    }
    Ok(())
}

fn footprints(
    graph: &CallGraph,
    regions: &Regions,
    uses: &PrimaryMap<FunctionId, StateUse>,
    entry: FunctionId,
) -> Result<SecondaryMap<FunctionId, Footprint>, LimitExceeded> {
    let mut footprints = SecondaryMap::<FunctionId, Footprint>::new();
    loop {
        let (mut has_changed, mut passed) = (false, 0);
        for &id in &graph.post_order {
            passed += graph.callees[id].iter().map(|callee| footprints[*callee].len()).sum::<usize>();
            limits::PASSED_STATE.check(passed)?;
            if id == entry {
                continue;
            }
            let own = uses[id].variables.keys().map(|state| (*state, uses[id].written.contains(state)));
            let called = graph.callees[id].iter().flat_map(|callee| footprints[*callee].clone());
            let mut footprint = Footprint::new();
            for (state, is_written) in own.chain(called) {
                if state.region().is_none_or(|region| regions[region].owner != Some(id)) {
                    *footprint.entry(state).or_default() |= is_written;
                }
            }
            has_changed |= footprint != footprints[id];
            footprints[id] = footprint;
        }
        if !has_changed {
            return Ok(footprints);
        }
    }
}
