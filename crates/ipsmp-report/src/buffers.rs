//! The blocks of bytes that an execution has got as inputs.

use ipsmp_interp::random::{LONGEST_BUFFER, is_buffer};
use ipsmp_ir::{Choice, Execution, InputKind, Location, Program, Replay, Shown};

use crate::command::escaped;

const MOST_SHOWN: usize = 8;
const OTHER_CHOICES: &str = "the violation may need more than the input file";

/// Each as a string literal of C.
pub(crate) fn shown(program: &Program, execution: &Execution) -> Vec<String> {
    placed(program, execution).take(MOST_SHOWN).map(|it| it.1).collect()
}

/// All of them, each with the place that has asked for it.
pub fn placed(program: &Program, execution: &Execution) -> impl Iterator<Item = (Location, String)> {
    of(program, execution).into_iter().map(|(place, bytes)| (place, literal(&bytes)))
}

/// What a fuzzer or the program itself is to be given.
pub fn file(program: &Program, replay: &Replay, warnings: &mut Vec<String>) -> Result<Vec<u8>, String> {
    let execution = replay.executions.last().expect("a violation has an execution");
    let (mut buffers, text) = (of(program, execution).into_iter(), execution.standard_input.as_ref());
    let first = buffers.next().map(|it| it.1);
    let fails_allocation = |choice: &Choice| {
        matches!(choice, Choice::Value { site, value: Shown::Number { value, .. } }
            if *value != 0 && matches!(program.inputs[*site].kind, InputKind::AllocationFailure { .. }))
    };
    let lacks = [
        (execution.choices.iter().any(fails_allocation), "an allocation fails in its execution"),
        (buffers.next().is_some() || first.is_some() && text.is_some(), "its execution reads other bytes too"),
        (first.is_none() && text.is_some_and(|it| !it.is_exact), "no file gives each read its result"),
        (first.as_ref().is_some_and(|it| it.len() == LONGEST_BUFFER), "the buffer was cut short"),
    ];
    warnings.extend(lacks.iter().find(|it| it.0).map(|it| format!("{OTHER_CHOICES}: {}", it.1)));
    let missing = || "the execution reads no buffer and no standard input".to_owned();
    first.or(text.map(|it| it.bytes.clone())).ok_or_else(missing)
}

/// A byte that is never read is zero.
fn of(program: &Program, execution: &Execution) -> Vec<(Location, Vec<u8>)> {
    let (mut buffers, mut length) = (Vec::new(), 0);
    for choice in &execution.choices {
        match choice {
            // What a parameter points to has its length before it.
            Choice::Value { site, value: Shown::Number { value, .. } }
                if is_buffer(program, &program.inputs[*site]) =>
            {
                length = *value as usize;
            }
            Choice::Contents { site, patches, .. } if is_buffer(program, &program.inputs[*site]) => {
                let mut bytes = vec![0; std::mem::take(&mut length).min(LONGEST_BUFFER)];
                let all = patches
                    .iter()
                    .flat_map(|it| (it.offset as usize..).zip(it.value.to_le_bytes()).take(it.width as usize / 8));
                for (at, byte) in all.filter(|it| it.0 < LONGEST_BUFFER) {
                    bytes.resize(bytes.len().max(at + 1), 0);
                    bytes[at] = byte;
                }
                buffers.push((program.inputs[*site].location, bytes));
            }
            _ => {}
        }
    }
    buffers
}

fn literal(bytes: &[u8]) -> String {
    let before = std::iter::once(&0).chain(bytes);
    let parts = bytes.iter().zip(before).map(|pair| match pair {
        (b'"', _) => "\\\"".to_owned(),
        // A trigraph would begin.
        (b'?', b'?') => "\\?".to_owned(),
        (byte, _) => escaped(*byte),
    });
    format!("\"{}\"", String::from_iter(parts))
}
