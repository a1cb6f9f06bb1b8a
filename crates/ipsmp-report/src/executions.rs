//! A replayed counterexample as a violation and the chain of forced points that leads to it.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::{
    Choice, Ending, Event, Execution, Failure, Frame, HolePoint, InputKind, MAIN_THREAD, Program, Replay, Shown,
    is_assertion_wrapper,
};

use crate::outcome::{ForcedPoint, Input, Outcome, Position, Step, StepKind, Violation};
use crate::scopes::Scopes;
use crate::steps::{plain_step, position, visible_steps};
use crate::users_code::{UsersCode, is_users};
use crate::{Remark, bodiless, buffers, command, values, wording};

const USES_OUTSIDE: &str =
    "it follows a null or unknown pointer, which this property allows, on its way to the failure";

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
        let frame = blamed_frame(program, &scopes, execution);
        let place = frame.as_ref().map(|frame| position(program, frame.location)).unwrap_or_default();
        let thread = execution.thread - MAIN_THREAD;
        match &execution.ending {
            Ending::Forces(point) => {
                let assertion = trace.last().filter(|last| last.kind == StepKind::Predicate);
                chain.add(point, assertion.map_or(place, |step| step.position.clone()), relies_on, trace);
            }
            Ending::Violates(failure) => {
                let function = frame.map(|frame| frame.function).unwrap_or_default();
                let violation = violation(program, execution, *failure, place, function);
                outcome.trace =
                    ending_in(trace, StepKind::Violation, &violation.message, (&violation.position, thread));
                outcome.violation = Some(violation);
                outcome.inputs = inputs(program, execution);
                outcome.relies_on = relies_on;
            }
            Ending::Undefined => {
                let message = execution.explanation.as_ref().map_or("", |explanation| &explanation.message);
                outcome.trace = ending_in(trace, StepKind::Undefined, message, (&place, thread));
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

pub(crate) fn blamed_frame(program: &Program, scopes: &Scopes, execution: &Execution) -> Option<Frame> {
    // The last frame is that of the wrapper around the entry function.
    let frames = execution.stack.split_last().map_or(&[][..], |(_, frames)| frames);
    let has_lines = program.files.values().any(|file| !file.is_runtime);
    let is_in_source = |frame: &&Frame| {
        if has_lines { is_users(program, frame.location) } else { !program.is_runtime(frame.location) }
    };
    let mut in_user_code = frames.iter().filter(is_in_source);
    let is_passed_on =
        matches!(execution.ending, Ending::Forces(_) | Ending::Violates(Failure::Assertion | Failure::ErrorCall));
    let is_wrapper = |frame: &Frame| is_passed_on && scopes.function(&frame.function).is_some_and(is_assertion_wrapper);
    let innermost = execution.stack.first();
    let own = in_user_code.clone().find(|frame| !is_wrapper(frame)).or(in_user_code.next_back());
    let own = own.or(innermost.filter(|frame| is_users(program, frame.location)));
    own.cloned().or_else(|| frame_that_handed_on(program, execution)).or(innermost.cloned())
}

/// No call of the user's is open while the library runs a key's destructor. The place that named that is to blame.
fn frame_that_handed_on(program: &Program, execution: &Execution) -> Option<Frame> {
    let (code, mut frames) = (UsersCode::of(program), execution.stack.iter());
    frames.find_map(|frame| {
        let mut namesakes = program.functions.iter().filter(|(_, function)| *function.name == frame.function);
        let (holder, location) = namesakes.find_map(|(id, _)| code.leading_to(id))?;
        Some(Frame { function: holder.map_or(frame.function.clone(), |holder| holder.name.to_string()), location })
    })
}

fn violation(
    program: &Program,
    execution: &Execution,
    failure: Failure,
    place: Position,
    function: String,
) -> Violation {
    let message = match (&execution.explanation, failure) {
        (Some(explanation), _) => &explanation.message,
        (None, Failure::ErrorCall) => "the error is reached",
        (None, _) => "the assertion fails",
    };
    let remarks = execution.explanation.iter().flat_map(|explanation| &explanation.remarks);
    let is_outside = |choice: &Choice| matches!(choice, Choice::Contents { site, .. } if program.inputs[*site].kind == InputKind::Outside);
    let outside = execution.choices.iter().any(is_outside).then(|| (USES_OUTSIDE.to_owned(), execution.end));
    // What is made before the program starts, as a fuzz target's buffer is, has no place that a user could look at.
    let remarks = remarks.filter(|it| !program.is_runtime(it.1)).chain(&execution.addresses).chain(&outside);
    let remarks =
        remarks.map(|(message, location)| Remark { position: position(program, *location), message: message.clone() });
    let kind = program.specification.kind_of(failure).name().to_owned();
    Violation {
        remarks: remarks.collect(),
        command: command::of(program, execution),
        buffers: buffers::shown(program, execution),
        bodiless: bodiless::with_results_that_matter(program, execution),
        ..Violation::new(place, function, kind, message.to_owned())
    }
}

/// Drops the inside of an assert function, so that the trace ends where the violation is reported.
fn ending_in(mut trace: Vec<Step>, kind: StepKind, message: &str, (position, thread): (&Position, u32)) -> Vec<Step> {
    let is_call_of_check = |step: &Step| step.kind == StepKind::Call && step.position == *position;
    if let Some(call) = trace.iter().rposition(is_call_of_check)
        && trace[call + 1..].iter().all(|step| step.depth > trace[call].depth && step.thread == thread)
        && trace[call].thread == thread
    {
        trace.truncate(call + 1);
    }
    let depth = trace.iter().rfind(|step| step.thread == thread).map_or(0, |last| match last.kind {
        StepKind::Call if !is_call_of_check(last) => last.depth + 1,
        StepKind::Return => last.depth.saturating_sub(1),
        _ => last.depth,
    });
    if let Some(last) = trace.last_mut().filter(|last| last.kind == StepKind::Branch && last.thread == thread) {
        last.text = format!("goes on to line {}", position.line);
    }
    trace.push(Step { position: position.clone(), depth, thread, ..plain_step(kind, message.to_owned()) });
    trace
}

fn inputs(program: &Program, execution: &Execution) -> Vec<Input> {
    let input = |choice: &Choice| {
        let Choice::Value { site, value } = choice else { return None };
        let site = &program.inputs[*site];
        let InputKind::Result(function) = site.kind else { return None };
        let value = match value {
            Shown::Number { value, scalar } => scalar.decimal(*value),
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
