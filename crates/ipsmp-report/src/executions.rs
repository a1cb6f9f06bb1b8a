//! A replayed counterexample as a violation and the chain of forced points that leads to it.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{Choice, Ending, Event, Execution, Failure, Frame, HolePoint, InputKind, Program, Replay, Shown};

use crate::outcome::{ForcedPoint, Input, Outcome, Position, Step, StepKind, Violation};
use crate::scopes::Scopes;
use crate::steps::{is_in_runtime, plain_step, position, visible_steps};
use crate::{values, wording};

/// A failure inside one of these is the fault of its caller.
const CHECKING_FUNCTIONS: [&str; 5] = ["assert", "sassert", "__VERIFIER_assert", "reach_error", "__VERIFIER_error"];

pub(crate) fn describe(outcome: &mut Outcome, program: &Program, replay: &Replay) {
    let mut chain = Chain { program, points: Vec::new(), indices: BTreeMap::new() };
    let scopes = Scopes::new(program);
    let mut needed_from = vec![BTreeSet::new(); replay.executions.len()];
    for (point, index) in replay.executions.iter().flat_map(|execution| &execution.relies_on) {
        needed_from[*index].insert(point);
    }
    for (execution, mut needed) in replay.executions.iter().zip(needed_from) {
        let steps = visible_steps(program, &scopes, &execution.steps);
        needed.retain(|point| {
            !chain.indices.contains_key(point) && !matches!(&execution.ending, Ending::Forces(goal) if goal == *point)
        });
        chain.add_points_forced_in_passing(execution, &steps, needed);
        let relies_on = chain.indices_of(execution.relies_on.iter().map(|(point, _)| point));
        let trace: Vec<_> = steps.into_iter().map(|(_, step)| step).collect();
        let frame = blamed_frame(program, execution);
        let place = frame.map(|frame| position(program, frame.location)).unwrap_or_default();
        match &execution.ending {
            Ending::Forces(point) => {
                let assertion = trace.last().filter(|last| last.kind == StepKind::Predicate);
                chain.add(point, assertion.map_or(place, |step| step.position.clone()), relies_on, trace);
            }
            Ending::Violates(failure) => {
                let function = frame.map(|frame| frame.function.clone()).unwrap_or_default();
                let violation = violation(program, *failure, place, function);
                outcome.trace = ending_in(trace, &violation);
                outcome.violation = Some(violation);
                outcome.inputs = inputs(program, execution);
                outcome.relies_on = relies_on;
            }
        }
    }
    outcome.forced = chain.points;
}

struct Chain<'a> {
    program: &'a Program,
    points: Vec<ForcedPoint>,
    indices: BTreeMap<&'a HolePoint, usize>,
}

impl<'a> Chain<'a> {
    fn add(&mut self, point: &'a HolePoint, position: Position, relies_on: Vec<usize>, mut trace: Vec<Step>) {
        let predicate = self.program.templates[self.program.holes[point.hole].template].name.clone();
        if trace.is_empty() {
            trace.push(Step {
                position: position.clone(),
                ..plain_step(StepKind::Predicate, format!("asserts {predicate}"))
            });
        }
        self.indices.entry(point).or_insert(self.points.len());
        self.points.push(ForcedPoint {
            predicate,
            point: values::point(self.program, point),
            position,
            relies_on,
            trace,
        });
    }

    fn indices_of(&self, points: impl Iterator<Item = &'a HolePoint>) -> Vec<usize> {
        points.filter_map(|point| self.indices.get(point).copied()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Each gets the steps since the one before it, so that a long execution is not repeated for each.
    fn add_points_forced_in_passing(
        &mut self,
        execution: &'a Execution,
        steps: &[(usize, Step)],
        mut needed: BTreeSet<&'a HolePoint>,
    ) {
        let asserted_in_view: BTreeSet<_> = execution.steps.iter().filter_map(|step| asserted(&step.event)).collect();
        let (mut shown, mut assumed, mut previous) = (0, Vec::new(), None);
        for (index, step) in execution.steps.iter().enumerate() {
            let forced = match &step.event {
                Event::Hole { point, is_asserted: false } => {
                    assumed.push(point);
                    continue;
                }
                Event::Omitted { .. } => needed.difference(&asserted_in_view).copied().collect(),
                event => Vec::from_iter(asserted(event)),
            };
            for point in forced.into_iter().filter(|point| needed.remove(point)) {
                let end = steps.partition_point(|(event, _)| *event <= index);
                let place = match steps[..end].last() {
                    Some((_, last)) if last.kind != StepKind::Omitted => last.position.clone(),
                    _ => position(self.program, self.program.holes[point.hole].location),
                };
                let continues = previous.map(|index| {
                    plain_step(StepKind::Omitted, format!("goes on from {}", wording::references(&[index])))
                });
                let trace =
                    continues.into_iter().chain(steps[shown..end].iter().map(|(_, step)| step.clone())).collect();
                let mut relies_on = self.indices_of(assumed.drain(..));
                relies_on.extend(previous.filter(|index| !relies_on.contains(index)));
                (shown, previous) = (end, Some(self.points.len()));
                self.add(point, place, relies_on, trace);
            }
        }
    }
}

fn asserted(event: &Event) -> Option<&HolePoint> {
    match event {
        Event::Hole { point, is_asserted: true } => Some(point),
        _ => None,
    }
}

fn blamed_frame<'a>(program: &Program, execution: &'a Execution) -> Option<&'a Frame> {
    let in_user_code = || execution.stack.iter().filter(|frame| !is_in_runtime(program, frame.location));
    let is_check = |frame: &Frame| {
        !matches!(execution.ending, Ending::Violates(Failure::Check(_)))
            && CHECKING_FUNCTIONS.contains(&frame.function.as_str())
    };
    in_user_code().find(|frame| !is_check(frame)).or(in_user_code().next()).or(execution.stack.first())
}

fn violation(program: &Program, failure: Failure, position: Position, function: String) -> Violation {
    let (name, message) = match failure {
        Failure::Assertion => ("assertion", "the assertion fails"),
        Failure::ErrorCall => ("error-call", "the error is reached"),
        Failure::Check(check) => {
            let check = &program.specification.checks[check];
            (check.name.as_str(), check.message.as_str())
        }
    };
    Violation::new(position, function, name.to_owned(), message.to_owned())
}

/// Drops the inside of an assert function, so that the trace ends where the violation is reported.
fn ending_in(mut trace: Vec<Step>, violation: &Violation) -> Vec<Step> {
    let is_call_of_check = |step: &Step| step.kind == StepKind::Call && step.position == violation.position;
    if let Some(call) = trace.iter().rposition(is_call_of_check)
        && trace[call + 1..].iter().all(|step| step.depth > trace[call].depth)
    {
        trace.truncate(call + 1);
    }
    let depth = trace.last().map_or(0, |last| match last.kind {
        StepKind::Call if !is_call_of_check(last) => last.depth + 1,
        StepKind::Return => last.depth.saturating_sub(1),
        _ => last.depth,
    });
    if let Some(last) = trace.last_mut().filter(|last| last.kind == StepKind::Branch) {
        last.text = format!("goes on to line {}", violation.position.line);
    }
    let step = plain_step(StepKind::Violation, violation.message.clone());
    trace.push(Step { position: violation.position.clone(), depth, ..step });
    trace
}

fn inputs(program: &Program, execution: &Execution) -> Vec<Input> {
    let input = |choice: &Choice| {
        let Choice::Value { site, value } = choice else { return None };
        let site = &program.inputs[*site];
        let InputKind::Result(function) = site.kind else { return None };
        let value = match value {
            Shown::Number { value, scalar } => values::decimal(*value, *scalar),
            Shown::Pointer(expression) => expression.clone(),
        };
        Some(Input {
            function: program.externals[function].name.clone(),
            value,
            position: position(program, site.location),
        })
    };
    execution.choices.iter().filter_map(input).collect()
}
