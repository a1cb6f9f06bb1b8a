//! The arguments and the standard input of an execution, as a line for a shell. It holds only printable ASCII.

use ipsmp_ir::{Callee, Choice, Event, Execution, InputKind, Instruction, Patch, Program, Shown};

const PROGRAM: &str = "./program";
/// Stands for a byte that the execution never reads.
const FILLER: u8 = b'x';
/// A longer string ends with the last byte that is read.
const LONGEST_FILLED: u64 = 8;
/// Linux takes no longer one.
const LONGEST_ARGUMENT: u64 = 1 << 17;
/// More arguments than this that are never read are left to `seq`.
const MOST_SPELT: usize = 8;
/// An engine may choose billions, which would exhaust the shell's memory.
const MOST_UNREAD: usize = 1000;
const OTHER_INPUT: &str = "the trace reads more than this input can give";

/// `None` if the execution does not start at `main`, or uses neither.
pub(crate) fn of(program: &Program, execution: &Execution) -> Option<String> {
    let calls_main = |it: &Instruction| matches!(*it, Instruction::Call { callee: Callee::Direct(callee), .. } if &*program.functions[callee].name == "main");
    let (arguments, input) = (invocation(program, execution), execution.standard_input.as_ref());
    if !program.functions[program.entry].instructions().any(calls_main) || arguments.is_none() && input.is_none() {
        return None;
    }
    let (words, of_arguments) = arguments.unwrap_or_else(|| (PROGRAM.to_owned(), None));
    let line = match input.map(|input| &input.bytes[..]) {
        None => words,
        Some([]) => format!("{words} </dev/null"),
        Some(bytes) => format!("printf {} | {words}", format_of(bytes)),
    };
    let of_input = input.filter(|input| !input.is_exact).map(|_| OTHER_INPUT.to_owned());
    let caveats = Vec::from_iter(of_arguments.into_iter().chain(of_input));
    Some(if caveats.is_empty() { line } else { format!("{line}  # {}", caveats.join("; ")) })
}

/// With how it differs from the execution, if it does. `None` if neither `argc` nor `argv` matters.
fn invocation(program: &Program, execution: &Execution) -> Option<(String, Option<String>)> {
    let mut strings: Vec<(u64, &[Patch])> = Vec::new();
    for choice in &execution.choices {
        let (Choice::Value { site, .. } | Choice::Contents { site, .. }) = choice;
        match (&program.inputs[*site].kind, choice, strings.last_mut()) {
            (InputKind::Argument { index: 1, .. }, Choice::Value { value: Shown::Number { value, .. }, .. }, _) => {
                strings.push((*value as u64, &[]));
            }
            (InputKind::Argument { index: 1, .. }, Choice::Contents { patches, .. }, Some(last)) => last.1 = patches,
            _ => {}
        }
    }
    let count = execution.steps.iter().find_map(|step| match step.event {
        Event::Input { site, value: Shown::Number { value, .. } }
            if matches!(program.inputs[site].kind, InputKind::Parameter { index: 0, .. }) =>
        {
            Some((value as usize, step.is_relevant))
        }
        _ => None,
    });
    let (count, is_relevant) = count.filter(|(_, is_relevant)| *is_relevant || !strings.is_empty())?;
    let mut words = vec![PROGRAM.to_owned()];
    words.extend(strings.iter().skip(1).map(|&(length, patches)| quoted(&text(length, patches))));
    let unread = if is_relevant { count.saturating_sub(words.len()) } else { 0 };
    match unread {
        ..=MOST_SPELT => words.extend(std::iter::repeat_n(quoted(&[FILLER]), unread)),
        _ => words.push(format!("$(seq {})", unread.min(MOST_UNREAD))),
    }
    let line = match strings.first() {
        Some(&(length, patches @ [_, ..])) => {
            format!("(exec -a {} {})", quoted(&text(length, patches)), words.join(" "))
        }
        _ => words.join(" "),
    };
    Some((line, (unread > MOST_UNREAD).then(|| format!("argc is {count} in the trace"))))
}

/// A string of this length, of which these parts were read.
fn text(length: u64, patches: &[Patch]) -> Vec<u8> {
    let bytes_of = |patch: &Patch| (patch.offset..).zip(patch.value.to_le_bytes()).take(patch.width as usize / 8);
    let read = || patches.iter().flat_map(bytes_of).filter(|(at, _)| *at < length.min(LONGEST_ARGUMENT));
    let shown = if length <= LONGEST_FILLED { length } else { read().map(|(at, _)| at + 1).max().unwrap_or(1) };
    let mut bytes = vec![FILLER; shown as usize];
    read().for_each(|(at, byte)| bytes[at as usize] = byte);
    bytes.into_iter().take_while(|byte| *byte != 0).collect()
}

fn quoted(word: &[u8]) -> String {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_./+,:@".contains(byte);
    match str::from_utf8(word) {
        Ok(text) if !word.is_empty() && word.iter().all(is_plain) => text.to_owned(),
        Ok(text) if word.iter().all(|byte| (b' '..=b'~').contains(byte) && *byte != b'\'') => format!("'{text}'"),
        _ => format!("$'{}'", String::from_iter(word.iter().map(|byte| escaped(*byte)))),
    }
}

/// The argument with which `printf` prints these bytes.
fn format_of(bytes: &[u8]) -> String {
    let parts = bytes.iter().enumerate().map(|(index, byte)| match byte {
        b'%' => "%%".to_owned(),
        // It would be taken for an option.
        b'-' if index == 0 => "\\055".to_owned(),
        _ => escaped(*byte),
    });
    format!("'{}'", String::from_iter(parts))
}

/// As C, `printf` and `$'...'` read it, and with no single quote.
pub(crate) fn escaped(byte: u8) -> String {
    match byte {
        b'\n' => "\\n".to_owned(),
        b'\t' => "\\t".to_owned(),
        b'\\' => "\\\\".to_owned(),
        b' '..=b'~' if byte != b'\'' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_every_byte_back() {
        let output = |line: String| std::process::Command::new("bash").args(["-c", &line]).output().unwrap().stdout;
        let all = Vec::from_iter(1..=u8::MAX);
        for word in [&all[..], b"", b"-n", b"it's", b"$(true) `true`; *", b"\\n%s\x011"] {
            assert_eq!(output(format!("printf %s {}", quoted(word))), word);
            let bytes = [word, b"\x001"].concat();
            assert_eq!(output(format!("printf {}", format_of(&bytes))), bytes);
        }
    }
}
