//! A failing execution of a driver, read as a sequence of calls.

use std::collections::{BTreeMap, VecDeque};

use ipsmp_drivers::{Driver, Library, Mark, Meaning};
use ipsmp_ir::{Execution, Program};
use ipsmp_report::{Position, Step, StepKind, buffers};

pub struct Call<'a> {
    pub function: usize,
    /// As a line of C.
    pub text: String,
    /// Of its arguments, by their paths.
    pub numbers: BTreeMap<&'a str, i128>,
    pub result: Option<i128>,
    /// Of the memory that it is given without a type.
    pub untyped: Option<&'a str>,
    /// It has changed more than its own locals.
    pub has_written: bool,
}

/// A value that the driver has chosen, and on which the failure depends.
pub struct Cause<'a> {
    pub mark: &'a Mark,
    pub value: i128,
    /// The index of the call that it belongs to.
    pub call: usize,
}

pub struct Calls<'a> {
    driver: (&'a str, &'a Driver),
    pub all: Vec<Call<'a>>,
    pub causes: Vec<Cause<'a>>,
    /// The library has read a byte other than zero from a buffer or a string.
    pub has_bytes: bool,
}

impl<'a> Calls<'a> {
    /// `driver` comes with the name of its file.
    pub fn of(
        library: &Library,
        driver: (&'a str, &'a Driver),
        (program, execution): (&Program, &Execution),
        trace: &[Step],
    ) -> Self {
        let mut calls = Self { driver, all: Vec::new(), causes: Vec::new(), has_bytes: false };
        let mut literals = BTreeMap::<u32, VecDeque<String>>::new();
        for (place, literal) in buffers::placed(program, execution) {
            if program.position(place).is_some_and(|it| it.file == driver.0) {
                literals.entry(place.line).or_default().push_back(literal);
            }
        }
        let (mut shown, mut numbers, mut untyped) = (BTreeMap::<&str, String>::new(), BTreeMap::new(), None);
        for step in trace {
            let Some(mark) = calls.mark_at(&step.position) else {
                let writes = step.kind == StepKind::Assignment && !step.is_local && step.position.file != driver.0;
                calls.all.last_mut().into_iter().for_each(|call| call.has_written |= writes);
                continue;
            };
            let (path, value) = (mark.path.as_str(), step.value.clone().unwrap_or_default());
            let number = value.parse().ok().or(value.parse::<bool>().ok().map(i128::from));
            match (&mark.meaning, step.kind) {
                (Meaning::Call(arguments), StepKind::Call) => {
                    let spell = |(path, otherwise): &(String, String)| match (
                        shown.get(&**path),
                        shown.get(&*format!("*{path}")),
                    ) {
                        (Some(value), _) => value.clone(),
                        (None, Some(value)) => format!("&{{{value}}}"),
                        (None, None) => otherwise.clone(),
                    };
                    let start = if path.is_empty() { String::new() } else { format!("{path} = ") };
                    let (function, arguments) = (mark.function, Vec::from_iter(arguments.iter().map(spell)).join(", "));
                    let text = format!("{start}{}({arguments});", library.api.functions[function].name);
                    let (numbers, untyped) = (std::mem::take(&mut numbers), untyped.take());
                    calls.all.push(Call { function, text, numbers, result: None, untyped, has_written: false });
                    shown.clear();
                }
                (Meaning::Call(_), StepKind::Assignment) => {
                    calls.all.last_mut().into_iter().for_each(|it| it.result = number)
                }
                (Meaning::Number { .. }, StepKind::Input) => {
                    numbers.extend(number.map(|it| (path, it)));
                    shown.insert(path, value);
                }
                (Meaning::Null { .. }, StepKind::Input) if number != Some(0) => {
                    _ = shown.insert(path, "NULL".to_owned())
                }
                // The line hands its block to `given`, and the next one fills it.
                (meaning @ (Meaning::Block { .. } | Meaning::Measured { .. }), StepKind::Call) => {
                    let filling = step.position.line + 1;
                    let is_filled =
                        driver.1.marks.get(&filling).is_some_and(|it| matches!(it.meaning, Meaning::Contents));
                    let literal = literals.get_mut(&filling).filter(|_| is_filled).and_then(VecDeque::pop_front);
                    calls.has_bytes |= literal.as_ref().is_some_and(|it| it.replace("\\000", "") != "\"\"");
                    shown.extend(literal.map(|it| (path, it)));
                    untyped = untyped.or(matches!(meaning, Meaning::Measured { is_untyped: true, .. }).then_some(path));
                }
                _ => {}
            }
            if let (Some(value), StepKind::Input, true) = (number, step.kind, step.is_relevant) {
                // A callback answers during its call, and all else is chosen before.
                let call = calls.all.len().saturating_sub(usize::from(matches!(mark.meaning, Meaning::Answer)));
                calls.causes.push(Cause { mark, value, call });
            }
        }
        calls
    }

    pub fn is_in_driver(&self, position: &Position) -> bool {
        position.file == self.driver.0
    }

    pub fn mark_at(&self, position: &Position) -> Option<&'a Mark> {
        self.driver.1.marks.get(&position.line).filter(|_| self.is_in_driver(position))
    }
}
