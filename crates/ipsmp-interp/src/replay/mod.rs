//! The checker of counterexamples.

mod block_types;
mod endless;
mod execution;
mod explain;
mod intake;
mod names;
mod recorder;
mod slice;
mod trace;
mod vector;

use ipsmp_ir::{Counterexample, Ending, Execution, Replay, TestVector};
use serde::{Deserialize, Serialize};

use self::execution::Goal;
use crate::code::Code;
use crate::machine::Machine;
use execution::{Forced, Run};

/// A wrong claim may never end, so each of its executions is given up at these.
#[derive(Clone, Copy, Debug)]
pub struct ReplayLimits {
    /// About one for each jump, call and return.
    pub fuel: i64,
    /// In bytes.
    pub memory: usize,
}

impl Default for ReplayLimits {
    /// The fuel lasts some 30 seconds.
    fn default() -> Self {
        Self { fuel: 1 << 32, memory: 3 << 30 }
    }
}

/// Runs each execution of a claim on the executable form, and says what it saw.
pub fn replay(code: &Code, claim: &Counterexample, limits: ReplayLimits) -> Result<Replay, ReplayError> {
    replay_to(Goal::Violation, code, claim, limits)
}

/// Like [`replay`], but the last execution may also end at undefined behaviour.
pub fn replay_to_undefined(code: &Code, claim: &Counterexample, limits: ReplayLimits) -> Result<Replay, ReplayError> {
    replay_to(Goal::UndefinedBehaviour, code, claim, limits)
}

/// Shows the start of an execution that is known never to end. Each site repeats the last of its values.
pub fn replay_endless(code: &Code, vector: &TestVector, limits: ReplayLimits) -> Result<Replay, ReplayError> {
    let mut machine = Machine::new(code, limits.memory);
    let (address, round) = endless::find_cycle(&mut machine, vector, limits)?;
    let execution = Run::execute(&mut machine, (vector, Goal::Round(address, round)), (&Forced::default(), 0), limits)?;
    Ok(Replay { executions: vec![execution] })
}

fn replay_to(end: Goal, code: &Code, claim: &Counterexample, limits: ReplayLimits) -> Result<Replay, ReplayError> {
    let mut machine = Machine::new(code, limits.memory);
    let mut forced = Forced::default();
    let mut executions = Vec::new();
    // An execution that fails forces nothing, and matters only if the last one then fails too.
    let mut first_fault = None;
    for (vector, goal) in &claim.forcing {
        if forced.contains_key(goal) {
            continue;
        }
        match Run::execute(&mut machine, (vector, Goal::Force(goal)), (&forced, executions.len()), limits) {
            Ok(last @ Execution { ending: Ending::Violates(_), .. }) => return Ok(needed_part(executions, last)),
            Ok(execution) => {
                for point in &execution.asserts {
                    forced.entry(point.clone()).or_insert(executions.len());
                }
                executions.push(execution);
            }
            Err(fault) => first_fault = first_fault.or(Some(fault)),
        }
    }
    match Run::execute(&mut machine, (&claim.violating, end), (&forced, executions.len()), limits) {
        Ok(last) => Ok(needed_part(executions, last)),
        Err(fault) => Err(first_fault.unwrap_or(fault)),
    }
}

/// Drops the executions that the last does not rely on.
fn needed_part(mut executions: Vec<Execution>, last: Execution) -> Replay {
    executions.push(last);
    let mut is_needed = vec![false; executions.len()];
    is_needed[executions.len() - 1] = true;
    for (index, execution) in executions.iter().enumerate().rev() {
        if is_needed[index] {
            for (_, source) in &execution.relies_on {
                is_needed[*source] = true;
            }
        }
    }
    let kept: Vec<usize> = (0..executions.len()).filter(|index| is_needed[*index]).collect();
    let mut is_needed = is_needed.into_iter();
    executions.retain(|_| is_needed.next() == Some(true));
    for (_, source) in executions.iter_mut().flat_map(|execution| &mut execution.relies_on) {
        *source = kept.partition_point(|index| index < source);
    }
    Replay { executions }
}

/// Why a claim is no counterexample. Each text names the construct and its line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum ReplayError {
    /// An execution reached a construct that we cannot follow.
    #[error("{0}")]
    Unsupported(String),
    /// An execution depends on something that we do not model, such as a pointer's numeric value.
    #[error("{0}")]
    Inexact(String),
    /// An execution ends at undefined behaviour.
    #[error("{0}")]
    Undefined(String),
    /// An execution does not do what was claimed.
    #[error("{0}")]
    Refuted(String),
}
