//! The interpreter's events as steps in the user's own code.

use ipsmp_ir::{self as ir, Event, InputKind, Location, MAIN_THREAD, Program, Shown};
use rustc_hash::FxHashMap;

use crate::outcome::{Position, Step, StepKind};
use crate::scopes::Scopes;
use crate::values::{count, shown_list};

/// Those of a `va_list` and of a `jmp_buf`, which hold the state of our models.
const OPAQUE_MEMBERS: [&str; 6] =
    ["gp_offset", "fp_offset", "overflow_arg_area", "reg_save_area", "__jmpbuf", "__mask_was_saved"];

/// What `errno` and the macros of <ctype.h> call.
const BEHIND_MACROS: [&str; 5] =
    ["__errno_location", "__errno", "__ctype_b_loc", "__ctype_tolower_loc", "__ctype_toupper_loc"];

pub(crate) fn position(program: &Program, location: Location) -> Position {
    let file = location.file.map(|file| program.files[file].name.clone()).unwrap_or_default();
    Position { file, line: location.line, column: location.column }
}

/// The steps to show, each with the index of the event behind it.
pub(crate) fn visible_steps(program: &Program, scopes: &Scopes, events: &[ir::Step]) -> Vec<(usize, Step)> {
    let mut steps: Vec<(usize, Step)> = Vec::new();
    let mut threads = FxHashMap::<u32, OpenCalls>::default();
    // How many of `envp` have been shown, unless some were omitted.
    let mut strings = Some(0);
    for (index, event) in events.iter().enumerate() {
        let previous = index.checked_sub(1).map(|index| &events[index].event);
        if let Event::Omitted { .. } = event.event {
            threads.clear();
            strings = None;
        }
        let calls = threads.entry(event.thread).or_default();
        let Some((location, depth)) = calls.follow(program, event, previous) else { continue };
        let Some(mut step) = describe(program, &event.event, previous) else { continue };
        if let Event::Input { site, value } = &event.event
            && let InputKind::Argument { name, .. } = &program.inputs[*site].kind
            && let Some(count) = &mut strings
        {
            step.text = format!("{name}[{count}] has length {value}");
            *count += 1;
        }
        // Events at depth 0 are those of the wrapper around the entry function.
        (step.position, step.depth) = (position(program, location), depth.saturating_sub(1));
        step.thread = event.thread - MAIN_THREAD;
        step.is_relevant = event.is_relevant || matches!(step.kind, StepKind::Predicate | StepKind::Omitted);
        if let Some((variable, function)) = step.variable.as_ref().zip(calls.function()) {
            step.is_local = scopes.is_local(function, variable);
        }
        if steps.last().is_some_and(|(_, last)| last.kind == StepKind::Branch && on_one_line(last, &step)) {
            steps.pop();
        }
        let parameters = if step.kind == StepKind::Call { parameter_steps(program, scopes, event) } else { Vec::new() };
        if step.kind != StepKind::Branch || step.position.line != 0 {
            steps.extend([step].into_iter().chain(parameters).map(|step| (index, step)));
        }
    }
    name_branch_targets(&mut steps);
    steps
}

/// Tells where each event of an execution is shown.
#[derive(Default)]
struct OpenCalls<'a> {
    /// By depth. Unknown after omitted steps.
    functions: Vec<Option<&'a str>>,
    /// The latest location and the depth of each open call that is in the user's code.
    in_user_code: Vec<(Location, u32)>,
    /// The depth of the use of a predicate, while its template runs.
    predicate_depth: Option<u32>,
}

impl<'a> OpenCalls<'a> {
    /// The location and depth at which to show the event, if at all.
    fn follow(&mut self, program: &Program, step: &'a ir::Step, previous: Option<&Event>) -> Option<(Location, u32)> {
        if let Event::Omitted { .. } = step.event {
            return Some((step.location, step.depth));
        }
        if self.predicate_depth.is_some_and(|depth| step.depth > depth) {
            return None;
        }
        let uses_predicate = matches!(previous, Some(Event::Predicate { .. }));
        self.predicate_depth = uses_predicate.then_some(step.depth);
        self.functions.resize(step.depth as usize + 1, None);
        if let Event::Call { function, .. } = &step.event {
            self.functions.push(Some(function));
        }
        // It has the place of the user's call, but happens inside the library.
        let is_own = !program.is_runtime(step.location) && !matches!(step.event, Event::Spawn { .. });
        self.in_user_code
            .truncate(self.in_user_code.partition_point(|(_, depth)| depth + u32::from(is_own) <= step.depth));
        self.in_user_code.extend(is_own.then_some((step.location, step.depth)));
        let is_shown = match step.event {
            Event::Assign { ref target, .. } if target.starts_with(ir::SourceName::OURS) => false,
            Event::Assign { ref target, .. }
                if target.split(['.', '[', ')']).any(|it| OPAQUE_MEMBERS.contains(&it)) =>
            {
                false
            }
            Event::Input { site, .. } => match &program.inputs[site].kind {
                // The user's own code chooses nothing, so such a choice is of what was added to it.
                InputKind::Library { function } => {
                    is_own && function != ir::Function::START && self.function() != Some(function)
                }
                InputKind::Uninitialised { name: None } => !program.inputs[site].is_intended,
                // The violation's command shows the strings of `argv`.
                InputKind::Schedule | InputKind::Argument { index: 1, .. } => false,
                _ => true,
            },
            Event::Spawn { .. } => true,
            // The source has no such call.
            Event::Call { ref function, .. } | Event::Return { ref function, .. }
                if function.starts_with("__ipsmp_check_") || BEHIND_MACROS.contains(&function.as_str()) =>
            {
                false
            }
            _ if step.depth == 0 => false,
            Event::Return { .. } if step.depth == 1 && step.thread == MAIN_THREAD => false,
            // What matters inside the runtime is shown at the call that led there.
            Event::Return { ref results, .. } if !is_own => {
                !results.is_empty() && self.in_user_code.last().is_some_and(|(_, depth)| depth + 1 == step.depth)
            }
            _ => is_own || uses_predicate,
        };
        self.in_user_code.last().copied().filter(|_| is_shown)
    }

    fn function(&self) -> Option<&'a str> {
        *self.functions.last()?
    }
}

/// The interpreter binds parameters without an event.
fn parameter_steps(program: &Program, scopes: &Scopes, call: &ir::Step) -> Vec<Step> {
    let Event::Call { function, arguments } = &call.event else { return Vec::new() };
    let Some(callee) = scopes.function(function).filter(|callee| !program.is_runtime(callee.location)) else {
        return Vec::new();
    };
    let bind = |(parameter, argument): (&ir::VariableId, _)| {
        let name = callee.variables[*parameter].name.as_ref().filter(|name| name.text != "this")?;
        let step = assignment(&name.text, argument);
        Some(Step {
            position: position(program, callee.location),
            depth: call.depth,
            thread: call.thread - MAIN_THREAD,
            is_relevant: call.is_relevant,
            ..step
        })
    };
    callee.parameters.iter().zip(arguments).filter_map(bind).collect()
}

fn assignment(target: &str, value: &Shown) -> Step {
    let value = value.to_string();
    let step = plain_step(StepKind::Assignment, format!("{target} = {value}"));
    Step { variable: Some(target.to_owned()), value: Some(value), is_local: true, ..step }
}

pub(crate) fn plain_step(kind: StepKind, text: String) -> Step {
    Step {
        position: Position::default(),
        text,
        kind,
        depth: 0,
        thread: 0,
        variable: None,
        value: None,
        is_local: false,
        is_relevant: true,
    }
}

fn describe(program: &Program, event: &Event, previous: Option<&Event>) -> Option<Step> {
    Some(match event {
        Event::Assign { target, value } => assignment(target, value),
        Event::Read { source, value } => {
            let step = plain_step(StepKind::Read, format!("reads {value} from {source}"));
            Step { value: Some(value.to_string()), ..step }
        }
        Event::Input { site, value } if let InputKind::Parameter { name, .. } = &program.inputs[*site].kind => {
            Step { kind: StepKind::Input, ..assignment(name, value) }
        }
        Event::Input { site, value: Shown::Number { value: 0, .. } }
            if matches!(program.inputs[*site].kind, InputKind::AllocationFailure { .. }) =>
        {
            return None;
        }
        Event::Input { site, value } => {
            let value = value.to_string();
            let step = plain_step(StepKind::Input, input_text(program, &program.inputs[*site].kind, &value));
            Step { value: Some(value), ..step }
        }
        // The call of its template, which comes next, has the arguments in their own types.
        Event::Predicate { .. } | Event::Hole { .. } => return None,
        Event::Call { arguments, .. } if let Some(Event::Predicate { template, is_asserted, .. }) = previous => {
            let verb = if *is_asserted { "asserts" } else { "assumes" };
            let name = &program.templates[*template].name;
            plain_step(StepKind::Predicate, format!("{verb} {name}({})", shown_list(arguments)))
        }
        Event::Call { function, arguments } => plain_step(
            StepKind::Call,
            format!("calls {}({})", function.trim_start_matches("__ipsmp_"), shown_list(arguments)),
        ),
        Event::Return { function, results } => {
            let function = function.trim_start_matches("__ipsmp_");
            plain_step(StepKind::Return, format!("{function} returns {}", shown_list(results)).trim_end().to_owned())
        }
        Event::Free { pointer } => {
            plain_step(StepKind::Free, format!("frees {}", pointer.to_string().trim_start_matches('&')))
        }
        Event::Spawn { thread } => plain_step(StepKind::Spawn, format!("starts thread {}", thread - MAIN_THREAD)),
        Event::Branch { .. } | Event::Switch { .. } => plain_step(StepKind::Branch, "branches".to_owned()),
        Event::Omitted { steps } => {
            plain_step(StepKind::Omitted, format!("{} omitted", count(*steps as usize, "step")))
        }
    })
}

fn input_text(program: &Program, kind: &InputKind, value: &str) -> String {
    match kind {
        InputKind::Result(function) => format!("{}() returns {value}", program.externals[*function].name),
        InputKind::Written { function, .. } => {
            format!("{}() may write through {value}", program.externals[*function].name)
        }
        // Its bytes follow as steps of their own.
        InputKind::ExternalGlobal { name } if value.strip_prefix('&') == Some(name) => {
            format!("{name} starts with any contents")
        }
        InputKind::Parameter { name, .. } | InputKind::ExternalGlobal { name } => format!("{name} starts as {value}"),
        InputKind::Uninitialised { name } => {
            format!("uninitialised {} holds {value}", name.as_deref().unwrap_or("memory"))
        }
        InputKind::Pointee { name, .. } if value == "0" => format!("{name} is NULL"),
        InputKind::Pointee { name, .. } => {
            format!("{name} points to {value} element{}", if value == "1" { "" } else { "s" })
        }
        InputKind::Argument { name, .. } => format!("a string of {name} has length {value}"),
        InputKind::AllocationFailure { function } => format!("{function}() fails"),
        InputKind::Library { function } => format!("{function}() chooses {value}"),
        InputKind::Unspecified { construct } => format!("{construct} gives {value}"),
        InputKind::Schedule => "threads take turns".to_owned(),
        InputKind::Outside => format!("memory outside the program holds {value}"),
        InputKind::Layout => "an object gets its address".to_owned(),
        InputKind::Unmodelled { construct } => format!("uses {construct}"),
    }
}

/// Whether a branch was taken says little: clang turns `if (!x)` into a branch on `x`.
fn name_branch_targets(steps: &mut [(usize, Step)]) {
    for index in 1..steps.len() {
        let [(_, branch), (_, next)] = &mut steps[index - 1..=index] else { continue };
        let (line, goes_on) = (next.position.line, next.kind != StepKind::Omitted && next.thread == branch.thread);
        if branch.kind == StepKind::Branch && line != 0 && goes_on {
            branch.text = format!("goes on to line {line}");
        }
    }
}

fn on_one_line(first: &Step, second: &Step) -> bool {
    (first.position.line, &first.position.file, first.thread)
        == (second.position.line, &second.position.file, second.thread)
}
