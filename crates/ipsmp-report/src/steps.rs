//! The interpreter's events as steps in the user's own code.

use ipsmp_ir::{self as ir, Event, InputKind, Location, Program};

use crate::outcome::{Position, Step, StepKind};
use crate::values::{count, shown, shown_list};

pub(crate) fn position(program: &Program, location: Location) -> Position {
    let file = location.file.map(|file| program.files[file].name.clone()).unwrap_or_default();
    Position { file, line: location.line, column: location.column }
}

pub(crate) fn is_in_runtime(program: &Program, location: Location) -> bool {
    location.file.is_some_and(|file| program.files[file].is_runtime)
}

/// The steps to show, each with the index of the event behind it.
pub(crate) fn visible_steps(program: &Program, events: &[ir::Step]) -> Vec<(usize, Step)> {
    let mut steps: Vec<(usize, Step)> = Vec::new();
    let mut last_in_user_code = (Location::default(), 0);
    for (index, event) in events.iter().enumerate() {
        if !is_in_runtime(program, event.location) {
            last_in_user_code = (event.location, event.depth);
        } else if !matches!(event.event, Event::Input { .. } | Event::Predicate { .. } | Event::Omitted { .. }) {
            continue;
        }
        // What matters inside the runtime is shown at the call that led there.
        let (location, depth) = last_in_user_code;
        let Some(step) = describe(program, &event.event) else { continue };
        let step = Step { position: position(program, location), depth, ..step };
        if steps.last().is_some_and(|(_, last)| last.kind == StepKind::Branch && on_one_line(last, &step)) {
            steps.pop();
        }
        if step.kind != StepKind::Branch || step.position.line != 0 {
            steps.push((index, step));
        }
    }
    name_branch_targets(&mut steps);
    let outermost = steps.iter().filter(|(_, step)| step.kind != StepKind::Omitted).map(|(_, step)| step.depth).min();
    steps.iter_mut().for_each(|(_, step)| step.depth = step.depth.saturating_sub(outermost.unwrap_or(0)));
    steps
}

pub(crate) fn plain_step(kind: StepKind, text: String) -> Step {
    Step { position: Position::default(), text, kind, depth: 0, variable: None, value: None }
}

fn describe(program: &Program, event: &Event) -> Option<Step> {
    Some(match event {
        Event::Assign { target, value } => {
            let value = shown(value);
            let step = plain_step(StepKind::Assignment, format!("{target} = {value}"));
            Step { variable: Some(target.clone()), value: Some(value), ..step }
        }
        Event::Input { site, value } => {
            let value = shown(value);
            let step = plain_step(StepKind::Input, input_text(program, &program.inputs[*site].kind, &value));
            Step { value: Some(value), ..step }
        }
        Event::Call { function, arguments } => {
            plain_step(StepKind::Call, format!("calls {function}({})", shown_list(arguments)))
        }
        Event::Return { function, results } => {
            plain_step(StepKind::Return, format!("{function} returns {}", shown_list(results)).trim_end().to_owned())
        }
        Event::Branch { .. } | Event::Switch { .. } => plain_step(StepKind::Branch, "branches".to_owned()),
        Event::Predicate { template, is_asserted, arguments } => {
            let verb = if *is_asserted { "asserts" } else { "assumes" };
            let name = &program.templates[*template].name;
            plain_step(StepKind::Predicate, format!("{verb} {name}({})", shown_list(arguments)))
        }
        Event::Hole { .. } => return None,
        Event::Omitted { steps } => {
            plain_step(StepKind::Omitted, format!("{} omitted", count(*steps as usize, "step")))
        }
    })
}

fn input_text(program: &Program, kind: &InputKind, value: &str) -> String {
    match kind {
        InputKind::Result(function) => format!("{}() returns {value}", program.externals[*function].name),
        InputKind::Written { function, .. } => format!("{}() writes {value}", program.externals[*function].name),
        InputKind::Parameter { name, .. } | InputKind::ExternalGlobal { name } => format!("{name} starts as {value}"),
        InputKind::Uninitialised { name } => {
            format!("uninitialised {} holds {value}", name.as_deref().unwrap_or("memory"))
        }
        InputKind::Library { function } => format!("{function}() chooses {value}"),
    }
}

/// Whether a branch was taken says little: clang turns `if (!x)` into a branch on `x`.
fn name_branch_targets(steps: &mut [(usize, Step)]) {
    for index in 1..steps.len() {
        let line = steps[index].1.position.line;
        if steps[index - 1].1.kind == StepKind::Branch && line != 0 && steps[index].1.kind != StepKind::Omitted {
            steps[index - 1].1.text = format!("goes on to line {line}");
        }
    }
}

fn on_one_line(first: &Step, second: &Step) -> bool {
    (first.position.line, &first.position.file) == (second.position.line, &second.position.file)
}
