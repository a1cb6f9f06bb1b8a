//! The bytes that an execution takes from its standard input, which the library's models choose call by call.

use ipsmp_ir::{
    Choice, Expression, ExternalRole, InputId, InputKind, Instruction, ObjectProperty, Operand, Program, StandardInput,
};
use rustc_hash::FxHashMap;

use crate::code::Action;
use crate::machine::Machine;
use crate::value::{Address, Value};

/// More than this is of no use to a reader.
const MOST_BYTES: usize = 1 << 16;
/// The values with which the models' `may_fail` makes a call fail.
const ERRORS: std::ops::RangeInclusive<i128> = 1..=133;

#[derive(Default)]
pub(super) struct Intake {
    reads: Vec<Read>,
    is_inexact: bool,
    /// Of the calls that the front end has lowered itself.
    streams: FxHashMap<Address, Option<Operand>>,
}

/// One call, or for `fread` one round of its loop.
struct Read {
    reader: Reader,
    /// Of its first choice, and of the calls from the model's own on. A further read there starts at the same.
    start: Vec<Address>,
    bytes: Vec<u8>,
    /// How many choices there were after its last one of a number.
    end: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Reader {
    Byte,
    /// `fgets`, with the most that it may read.
    Line(usize),
    WholeLine,
    /// `read`, with the most that it may read.
    Block(usize),
    /// Its choices do not tell the text.
    Opaque,
}

impl Intake {
    /// The machine waits at an input, for which the last of so many choices has given this number.
    pub fn note(&mut self, machine: &Machine, site: InputId, number: i128, choices: usize) {
        let program = machine.code().program;
        if self.reads.len() > MOST_BYTES {
            self.is_inexact = true;
            return;
        }
        match &program.inputs[site].kind {
            InputKind::Result(function) if program.externals[*function].role == ExternalRole::Nondet => {
                let name = program.externals[*function].name.trim_end_matches("_unlocked");
                if name == "getchar" || matches!(name, "getc" | "fgetc") && self.is_given_stdin(machine) {
                    let bytes = Vec::from_iter(u8::try_from(number));
                    self.reads.push(Read { reader: Reader::Byte, start: Vec::new(), bytes, end: choices });
                }
            }
            InputKind::Library { function } if function.ends_with("scanf") => {
                let is_of_stdin = function.trim_start_matches('v') == "scanf" || self.is_given_stdin(machine);
                let read = Read { reader: Reader::Opaque, start: Vec::new(), bytes: Vec::new(), end: choices };
                self.reads.extend(is_of_stdin.then_some(read));
            }
            InputKind::Library { function } => {
                let Some((reader, start)) = open_read(machine) else { return };
                // The model's own choices are bytes. Its helpers choose whether it ends or fails.
                let is_models_own = start.len() == 2;
                if self.reads.last().is_none_or(|last| last.start == start || last.start.last() != start.last()) {
                    self.reads.push(Read { reader, start, bytes: Vec::new(), end: choices });
                }
                let Some(read) = self.reads.last_mut() else { return };
                read.end = choices;
                read.bytes.extend(is_models_own.then_some(number as u8));
                self.is_inexact |= function == "may_fail" && ERRORS.contains(&number) && !read.bytes.is_empty();
            }
            _ => {}
        }
    }

    /// Such a call keeps no arguments, but it asks whether its stream is still open.
    fn is_given_stdin(&mut self, machine: &Machine) -> bool {
        let (code, call) = (machine.code(), machine.statement());
        let stream = self.streams.entry(machine.address()).or_insert_with(|| {
            let mut own =
                code.statements.iter().filter(|it| (it.function, it.location) == (call.function, call.location));
            own.find_map(|statement| match statement.action {
                Action::Do(Instruction::Assign { value: Expression::Object(ObjectProperty::IsAlive, it), .. }) => {
                    Some(it)
                }
                _ => None,
            })
        });
        stream.is_some_and(|stream| is_stdin(machine, stream))
    }

    pub fn finish(self, program: &Program, choices: &[Choice]) -> Option<StandardInput> {
        let is_unbuffered = |read: &Read| matches!(read.reader, Reader::Block(_));
        let starts_unbuffered = is_unbuffered(self.reads.first()?);
        // A stream's buffer takes bytes that `read` would get, and what is pushed back hides a choice.
        let mut is_exact = !self.is_inexact
            && self.reads.iter().all(|read| is_unbuffered(read) == starts_unbuffered && read.reader != Reader::Opaque)
            && program.externals.values().all(|function| function.name != "ungetc");
        let (mut bytes, mut has_ended) = (Vec::new(), false);
        for read in self.reads {
            let mut own = read.bytes;
            if let Reader::WholeLine | Reader::Block(_) = read.reader {
                own = block_chosen_first(program, &choices[read.end..]);
            }
            if let (Reader::WholeLine, [inner @ .., _]) = (read.reader, &mut own[..]) {
                // As the model does, so that only the last byte can end the line.
                inner.iter_mut().for_each(|byte| *byte ^= u8::from(*byte == b'\n'));
            }
            is_exact &= !has_ended || own.is_empty();
            has_ended |= match read.reader {
                Reader::Byte | Reader::Opaque => own.is_empty(),
                Reader::Line(most) => own.len() < most && own.last() != Some(&b'\n'),
                Reader::WholeLine => own.last() != Some(&b'\n'),
                Reader::Block(most) => own.len() < most,
            };
            bytes.extend(own);
        }
        is_exact &= bytes.len() < MOST_BYTES;
        bytes.truncate(MOST_BYTES);
        Some(StandardInput { bytes, is_exact })
    }
}

/// If the machine is inside a model that reads the standard input: which, and the addresses from here out to its call.
fn open_read(machine: &Machine) -> Option<(Reader, Vec<Address>)> {
    let code = machine.code();
    let function_at = |address: Address| &code.program.functions[code.statements[address as usize].function];
    let mut addresses = std::iter::once(machine.address()).chain(machine.calls().rev()).peekable();
    let is_inside = |address: &Address| code.program.is_runtime(function_at(*address).location);
    let (mut inside, call) = (Vec::from_iter(std::iter::from_fn(|| addresses.next_if(is_inside))), addresses.next()?);
    let Action::Do(Instruction::Call { arguments, .. }) = &code.statements[call as usize].action else { return None };
    let size = |operand| machine.size(operand).map_or(0, |size| size as usize);
    let reader = match (&*function_at(*inside.last()?).name, &arguments[..]) {
        ("fgets", &[_, room, stream, ..]) if is_stdin(machine, stream) => Reader::Line(size(room).saturating_sub(1)),
        ("fread", &[_, _, _, stream, ..]) if is_stdin(machine, stream) => Reader::Byte,
        ("getline", &[_, _, stream, ..]) if is_stdin(machine, stream) => Reader::WholeLine,
        ("getdelim" | "__getdelim", &[_, _, _, stream, ..]) if is_stdin(machine, stream) => Reader::Opaque,
        ("read", &[descriptor, _, most, ..]) if machine.read(descriptor) == Value::Number(0) => {
            Reader::Block(size(most))
        }
        ("readv" | "pread" | "pread64", &[descriptor, ..]) if machine.read(descriptor) == Value::Number(0) => {
            Reader::Opaque
        }
        _ => return None,
    };
    inside.push(call);
    Some((reader, inside))
}

fn is_stdin(machine: &Machine, stream: Operand) -> bool {
    let object = machine.read(stream).object().and_then(|object| machine.memory().object(object));
    let name = object.and_then(|object| machine.code().source_of(object.origin)?.name.as_ref());
    name.is_some_and(|name| name.text == "_IO_stdin")
}

/// A model copies such a block to the program's buffer, and so has read all of it.
fn block_chosen_first(program: &Program, choices: &[Choice]) -> Vec<u8> {
    let mut blocks = choices.iter().map_while(|choice| match choice {
        Choice::Contents { site, patches, .. } => Some((&program.inputs[*site].kind, patches)),
        Choice::Value { .. } => None,
    });
    let patches = blocks.find(|block| matches!(block.0, InputKind::Library { .. })).into_iter().flat_map(|it| it.1);
    let bytes = patches.flat_map(|patch| patch.value.to_le_bytes().into_iter().take(patch.width as usize / 8));
    bytes.take(MOST_BYTES).collect()
}
