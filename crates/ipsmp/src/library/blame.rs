//! Whether a failure in a driver is a fault of the library, or shows that callers owe more than was guessed.

use std::collections::BTreeMap;

use ipsmp_drivers::{Driver, Library, Limit, Mark, Meaning};
use ipsmp_ir::CheckKind;
use ipsmp_report::{Outcome, Position, StepKind, Violation, enumeration};
use serde::{Deserialize, Serialize};

/// An earlier call with a number from 1 to this is taken to be a sensible one.
const ORDINARY: i128 = 1 << 12;
const FAILED_ALLOCATION: &str = "// An allocation fails on the way.";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Blame {
    Library,
    /// With what the caller seems to owe.
    Caller(String),
    /// The driver has given it a state that the library may never make.
    State(String),
}

pub struct Judged {
    pub function: usize,
    pub calls: Vec<String>,
    pub blame: Blame,
    /// A function, the path of a value that it is given, and what is owed of that.
    pub remedy: Option<(usize, String, Limit)>,
}

/// A value that the driver has chosen, and on which the failure depends.
struct Cause<'a> {
    mark: &'a Mark,
    value: i128,
    /// How many calls came before its own.
    call: usize,
}

struct Run<'a> {
    calls: Vec<String>,
    last: Option<usize>,
    causes: Vec<Cause<'a>>,
    has_bytes: bool,
}

/// `None` if it fails before any call.
pub fn judge(
    library: &Library,
    (name, driver): (&str, &Driver),
    outcome: &Outcome,
    lacks_memory: bool,
) -> Option<Judged> {
    let violation = outcome.violation.as_ref()?;
    let mark_at = |position: &Position| driver.marks.get(&position.line).filter(|_| position.file == name);
    let run = read(library, outcome, violation, &mark_at);
    let function = run.last?;
    let block = violation.remarks.iter().find_map(|it| mark_at(&it.position));
    let (words, remedy) = match owed(library, &run, violation, block, lacks_memory) {
        None if violation.position.file == name => {
            (Some("the driver fails with what the library has given it".to_owned()), None)
        }
        Some((words, remedy)) => (Some(words), remedy),
        None => (None, None),
    };
    let blame = match words {
        _ if !driver.is_exact && remedy.is_none() => {
            Blame::State("it relies on an invariant of the library's state".to_owned())
        }
        Some(words) => Blame::Caller(words),
        None => Blame::Library,
    };
    let calls = lacks_memory.then(|| FAILED_ALLOCATION.to_owned()).into_iter().chain(run.calls).collect();
    Some(Judged { function, calls, blame, remedy })
}

fn read<'a>(
    library: &Library,
    outcome: &Outcome,
    violation: &Violation,
    mark_at: &dyn Fn(&Position) -> Option<&'a Mark>,
) -> Run<'a> {
    let mut run = Run { calls: Vec::new(), last: None, causes: Vec::new(), has_bytes: false };
    let (mut shown, mut buffers) = (BTreeMap::<&str, String>::new(), violation.buffers.iter());
    for step in &outcome.trace {
        let Some(mark) = mark_at(&step.position) else { continue };
        let number = step.value.as_deref().and_then(|it| it.parse().ok().or(it.parse::<bool>().ok().map(i128::from)));
        match (&mark.meaning, step.kind) {
            (Meaning::Call(arguments), StepKind::Call) => {
                let spell = |path: &String| match (shown.get(&**path), shown.get(&*format!("*{path}"))) {
                    (Some(value), _) => value.clone(),
                    (None, Some(value)) => format!("&{{{value}}}"),
                    (None, None) => path.clone(),
                };
                let start = if mark.path.is_empty() { String::new() } else { format!("{} = ", mark.path) };
                let arguments = Vec::from_iter(arguments.iter().map(spell)).join(", ");
                run.calls.push(format!("{start}{}({arguments});", library.api.functions[mark.function].name));
                run.last = Some(mark.function);
                shown.clear();
            }
            (Meaning::Number { .. }, StepKind::Input) => {
                _ = shown.insert(&mark.path, step.value.clone().unwrap_or_default())
            }
            (Meaning::Null { .. }, StepKind::Input) if number != Some(0) => {
                _ = shown.insert(&mark.path, "NULL".to_owned())
            }
            (Meaning::Contents { is_shown }, StepKind::Input) => {
                let literal = buffers.next().filter(|_| *is_shown);
                run.has_bytes |= literal.is_none_or(|it| it != "\"\"") && *is_shown;
                shown.extend(literal.map(|it| (&*mark.path, it.clone())));
            }
            _ => {}
        }
        if let (Some(value), StepKind::Input, true) = (number, step.kind, step.is_relevant) {
            // A callback answers during its call, and all else is chosen before.
            let call = run.calls.len().saturating_sub(usize::from(matches!(mark.meaning, Meaning::Answer)));
            run.causes.push(Cause { mark, value, call });
        }
    }
    run
}

type Owed = (String, Option<(usize, String, Limit)>);

/// What the caller seems to owe. `block` is the driver's line that has made the memory in question.
fn owed(library: &Library, run: &Run, violation: &Violation, block: Option<&Mark>, lacks_memory: bool) -> Option<Owed> {
    let is = |kinds: &[CheckKind]| kinds.iter().any(|it| it.name() == violation.name);
    let is_refusal =
        is(&[CheckKind::Assertion, CheckKind::ErrorCall, CheckKind::Abort, CheckKind::Trap, CheckKind::Precondition]);
    let remedy = |cause: &Cause, limit| Some((cause.mark.function, cause.mark.path.clone(), limit));
    let is_last = |cause: &Cause| cause.call + 1 == run.calls.len();
    let (mut numbers, mut answers) = (Vec::<&Cause>::new(), Vec::new());
    for cause in &run.causes {
        match cause.mark.meaning {
            Meaning::Null { is_tested, is_in_struct }
                if cause.value != 0 && (is_in_struct || !is_tested || is_refusal) =>
            {
                let is_passed = !is_in_struct && !is_tested;
                return Some((
                    format!("`{}` is null", cause.mark.path),
                    remedy(cause, Limit::NotNull).filter(|_| !is_passed),
                ));
            }
            Meaning::Number { is_vouched_for, is_in_struct } => {
                let is_suspect = is_last(cause) || is_in_struct || !(1..=ORDINARY).contains(&cause.value);
                let is_new = numbers
                    .iter()
                    .all(|it| (it.mark.function, &it.mark.path) != (cause.mark.function, &cause.mark.path));
                numbers.extend(
                    (is_suspect && is_new && (!is_vouched_for || is_refusal && !run.has_bytes)).then_some(cause),
                );
            }
            Meaning::Answer if cause.value != 0 && (is_refusal || cause.value.abs() > 1) => answers.push(cause),
            _ => {}
        }
    }
    let length = match block.map(|it| (&it.path, &it.meaning)) {
        Some((path, Meaning::Block { is_guess: true, .. } | Meaning::Room))
            if is(&[CheckKind::InvalidAccess]) && numbers.is_empty() =>
        {
            return Some((format!("`{path}` must lead to more than was guessed"), None));
        }
        Some((path, Meaning::Room)) if is(&[CheckKind::Uninitialised]) && block.map(|it| it.function) == run.last => {
            return Some((format!("`*{path}` must be written first"), None));
        }
        Some((_, Meaning::Block { length, .. })) => length.as_ref(),
        _ => None,
    };
    let names = |causes: &[&Cause]| enumeration(&Vec::from_iter(causes.iter().map(|it| format!("`{}`", it.mark.path))));
    match numbers[..] {
        [only] => {
            let is_beside =
                block.is_some_and(|it| it.function == only.mark.function) && !only.mark.path.contains(['.', '>', '*']);
            let limit = limit_for(
                library,
                only,
                length.filter(|it| is_beside && **it != only.mark.path && !it.contains(['.', '>'])),
            );
            Some((format!("nothing checks the value of {}", names(&numbers)), limit.and_then(|it| remedy(only, it))))
        }
        [_, _, ..] => {
            let negative = numbers.iter().find(|it| it.value < 0 && is(&[CheckKind::InvalidAccess, CheckKind::Shift]));
            let limit = negative.and_then(|it| remedy(it, limit_for(library, it, None)?));
            Some((format!("nothing checks the values of {}", names(&numbers)), limit))
        }
        [] if !answers.is_empty() => Some((format!("it trusts what {} answers", names(&answers[..1])), None)),
        [] if is_refusal
            && !run.has_bytes
            && !lacks_memory
            && run.calls.len() > 1
            && library.takes_state(run.last?) =>
        {
            Some(("it refuses to be called in this state".to_owned(), None))
        }
        [] => None,
    }
}

/// One that rules the value out, and none that the project's own calls pass.
fn limit_for(library: &Library, cause: &Cause, length: Option<&String>) -> Option<Limit> {
    let function = &library.api.functions[cause.mark.function];
    let given =
        Vec::from_iter(function.parameters.iter().filter(|it| it.name == cause.mark.path).flat_map(|it| &it.given));
    match (cause.value, length) {
        (..0, _) => given.iter().all(|it| **it >= 0).then_some(Limit::NotNegative),
        (_, Some(length)) => Some(Limit::Below(length.clone())),
        (0, _) => (!given.contains(&&0)).then_some(Limit::NotZero),
        (value, _) => {
            let named = function.effects.constants.iter().map(|it| it - 1).chain([7, 15, 31, 63]);
            // The search lowers a value as far as it can, so one that is small is likely to be the first that fails.
            let bound =
                named.chain((value <= ORDINARY).then_some(value - 1)).filter(|it| (1..value).contains(it)).max();
            let bound =
                if value > ORDINARY && bound <= Some(63) { Some((1 << (value - 1).ilog2()) - 1) } else { bound }?;
            given.iter().all(|it| (0..=bound).contains(*it)).then(|| Limit::AtMost(bound as u64))
        }
    }
}
