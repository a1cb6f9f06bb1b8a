//! Which further registers show that no execution takes a path.

use cranelift_entity::EntitySet;
use ipsmp_interp::{Action, Address};
use ipsmp_ir::{Instruction, Operand, Terminator, VariableId};
use rustc_hash::FxHashSet;

use super::state::State;
use super::transfer::Transfer;

/// Of one step of a path. With more, the path counts as possible.
const MOST_STATES: usize = 48;
const FIRST_TRY: usize = 16;

/// A minimal set. Those that are used near the end of the path are preferred, as they are nearer to the property.
pub fn registers_that_refute(transfer: Transfer, path: &[Address]) -> Option<Vec<VariableId>> {
    let refutes = |more: &[VariableId]| {
        let mut tracked = transfer.tracked.clone();
        tracked.extend(more.iter().copied());
        !is_possible(Transfer { tracked: &tracked, ..transfer }, path)
    };
    let (candidates, mut count) = (candidates(transfer, path), FIRST_TRY);
    while !refutes(&candidates[..count.min(candidates.len())]) {
        if count >= candidates.len() {
            return None;
        }
        count *= 3;
    }
    let (mut left, mut needed) = (&candidates[..count.min(candidates.len())], Vec::new());
    while !refutes(&needed) {
        let counts = Vec::from_iter(1..left.len());
        let last = counts.partition_point(|count| !refutes(&[&needed, &left[..*count]].concat()));
        needed.push(*left.get(last)?);
        left = &left[..last];
    }
    Some(needed).filter(|needed| !needed.is_empty())
}

/// The untracked registers that some condition on the path depends on, from its end backward.
fn candidates(transfer: Transfer, path: &[Address]) -> Vec<VariableId> {
    let (outline, code) = (transfer.outline, transfer.outline.code);
    let (mut found, mut is_found, mut returns_to) = (Vec::new(), EntitySet::new(), Vec::new());
    let mut callers = Vec::new();
    for (index, address) in path.iter().enumerate() {
        let is_return = matches!(code.statements[*address as usize].action, Action::End(Terminator::Return(_)));
        returns_to.push(is_return.then(|| callers.pop()).flatten());
        callers.extend(entered(transfer, path, index).map(|_| *address));
    }
    for (index, address) in path.iter().enumerate().rev() {
        let (action, mut used) = (&code.statements[*address as usize].action, Vec::new());
        let mut flow = |targets: &[VariableId], values: &[Operand]| {
            used.extend(targets.iter().zip(values).filter(|it| is_found.contains(*it.0)).map(|it| *it.1));
        };
        match action {
            Action::Do(Instruction::Call { arguments, .. }) => {
                flow(entered(transfer, path, index).unwrap_or_default(), arguments)
            }
            Action::End(Terminator::Return(values)) => {
                flow(returns_to[index].map_or(&[][..], |call| code.statements[call as usize].action.targets()), values);
            }
            Action::Do(Instruction::Assign { target, .. }) if !is_found.contains(*target) => {}
            Action::Do(Instruction::Assign { .. } | Instruction::Assume(..) | Instruction::Assert(..))
            | Action::End(_) => {
                action.for_each_operand(|operand| used.push(operand));
            }
            Action::Do(_) => {}
        }
        let used = used.into_iter().filter_map(Operand::as_variable).filter(|it| outline.is_variable.contains(*it));
        found.extend(used.filter(|it| is_found.insert(*it) && !transfer.tracked.contains(*it)));
    }
    found
}

/// The parameters of the function that this step of the path goes into.
fn entered<'a>(transfer: Transfer<'a>, path: &[Address], index: usize) -> Option<&'a [VariableId]> {
    let (code, next) = (transfer.outline.code, *path.get(index + 1)?);
    let routine = &code.routines[code.statements[next as usize].function];
    let is_call = matches!(code.statements[path[index] as usize].action, Action::Do(Instruction::Call { .. }));
    (is_call && next == routine.blocks[0]).then_some(&routine.parameters)
}

/// All calls share one state here, which is wrong only of recursion, and then only misleads the choice of registers.
fn is_possible(transfer: Transfer, path: &[Address]) -> bool {
    let (outline, code) = (transfer.outline, transfer.outline.code);
    let (mut states, mut callers, mut next_states) = (vec![transfer.initial()], Vec::new(), Vec::new());
    let pass = |states: &mut [State], targets: &[VariableId], values: &[Operand]| {
        for (target, value) in targets.iter().zip(values).filter(|it| transfer.is_tracked(*it.0)) {
            for state in states.iter_mut() {
                let item = transfer.read(state, *value);
                state.put(*target, item);
            }
        }
    };
    for (index, &[address, next]) in path.array_windows().enumerate() {
        let statement = &code.statements[address as usize];
        let mut is_relevant = statement.action.targets().iter().any(|it| transfer.tracked.contains(*it));
        match &statement.action {
            Action::Do(Instruction::Call { arguments, .. })
                if let Some(parameters) = entered(transfer, path, index) =>
            {
                pass(&mut states, parameters, arguments);
                callers.push(address);
                continue;
            }
            Action::End(Terminator::Return(values)) => {
                let call = callers.pop().expect("only a callee returns to somewhere");
                pass(&mut states, code.statements[call as usize].action.targets(), values);
                is_relevant = false;
            }
            Action::Do(Instruction::Assume(..) | Instruction::Assert(..)) | Action::End(_) => {
                statement.action.for_each_operand(|it| is_relevant |= transfer.is_known(it));
            }
            Action::Do(_) => {}
        }
        if is_relevant {
            for state in states.drain(..) {
                transfer
                    .step(state, address, &mut |target, state| next_states.extend((target == next).then_some(state)));
            }
            std::mem::swap(&mut states, &mut next_states);
        }
        if states.len() > 1 && matches!(statement.action, Action::End(_)) {
            let is_live = |it: VariableId| {
                let mut lives = callers.iter().map(|call| code.kept_across(*call)).chain([code.live_before(next)]);
                outline.is_global.contains(it) || lives.any(|live| live.binary_search(&it).is_ok())
            };
            states = Vec::from_iter(FxHashSet::from_iter(states.iter().map(|state| state.canonical(code, is_live))));
        }
        if states.is_empty() || states.len() > MOST_STATES {
            return !states.is_empty();
        }
    }
    states.iter().any(|state| transfer.raises_alarm(state, &code.statements[path[path.len() - 1] as usize].action))
}
