//! A run's choices as a user would make them: a command line, one text for all that the program reads, and its buffers.

use std::ops::Range;
use std::rc::Rc;

use ipsmp_ir::eval::floats;
use ipsmp_ir::{InputId, InputKind, InputSite, Meaning, Program, Scalar, View};
use rustc_hash::FxHashMap;

use super::buffers::{Buffers, Feeder, is_buffer};

/// Ends one file. The next goes on after it.
pub const END_OF_FILE: u8 = 4;
/// `EIO`.
const MISHAP: i128 = 5;

#[derive(Clone, Debug, Default)]
pub struct Script {
    /// After the program's name.
    pub arguments: Vec<Vec<u8>>,
    pub text: Vec<u8>,
    pub buffers: Buffers,
    /// Which of the calls that can fail does.
    pub mishap: Option<u32>,
}

/// Answers the sites that a script speaks of.
pub(super) struct Reader {
    script: Rc<Script>,
    at: usize,
    arguments_given: usize,
    pub risks: u32,
    /// What the length that was given last belongs to.
    measured: Option<Stretch>,
    contents: FxHashMap<(InputId, u32), Stretch>,
    pub feeder: Feeder,
}

#[derive(Clone)]
enum Stretch {
    Argument(usize),
    Text(Range<usize>),
}

impl Script {
    pub fn suits(program: &Program) -> bool {
        Self::has_text(program) || Self::has_buffers(program)
    }

    pub fn has_buffers(program: &Program) -> bool {
        program.inputs.values().any(|site| is_buffer(program, site))
    }

    /// Arguments, or streams.
    pub fn has_text(program: &Program) -> bool {
        let reads = |site: &InputSite| !matches!(site.meaning, Meaning::Nothing | Meaning::Mishap);
        program.inputs.values().any(reads) || Self::has_arguments(program)
    }

    pub fn has_arguments(program: &Program) -> bool {
        program.inputs.values().any(|site| matches!(site.kind, InputKind::Argument { index: 1, .. }))
    }
}

impl Reader {
    pub fn new(script: Rc<Script>) -> Self {
        let (at, arguments_given, risks, measured, contents, feeder) = Default::default();
        Self { script, at, arguments_given, risks, measured, contents, feeder }
    }

    /// One that makes the same run, with just the buffers and numbers that it has asked for.
    pub fn completed(&self) -> Script {
        Script { buffers: self.feeder.completed(&self.script.buffers), ..(*self.script).clone() }
    }

    pub fn value(&mut self, site: &InputSite, scalar: Scalar, has_arguments: bool) -> Option<i128> {
        Some(match (site.meaning, &site.kind) {
            (_, InputKind::Parameter { index: 0, .. }) if has_arguments => self.script.arguments.len() as i128 + 1,
            (_, InputKind::Argument { index: 1, .. }) => {
                self.arguments_given += 1;
                self.measure(Stretch::Argument(self.arguments_given - 1))
            }
            (_, InputKind::AllocationFailure { .. }) => self.has_mishap().into(),
            (Meaning::Mishap, _) => MISHAP * i128::from(self.has_mishap()),
            (Meaning::End, _) => self.takes_end().into(),
            (Meaning::Character, _) if self.takes_end() => -1,
            (Meaning::Character, _) => {
                self.at += 1;
                self.script.text[self.at - 1].into()
            }
            (Meaning::Line, _) if self.takes_end() => 0,
            (Meaning::Line, _) => {
                let length = self.length_while(|byte| byte != b'\n');
                let has_break = self.script.text.get(self.at + length) == Some(&b'\n');
                self.measure(Stretch::Text(self.at..self.at + length + usize::from(has_break)))
            }
            (Meaning::Word(width), _) => {
                let word = self.next_word();
                self.measure(Stretch::Text(word.start..word.end.min(word.start + width as usize))).max(1)
            }
            (Meaning::Number, _) => {
                let word = self.next_word();
                self.at = word.end;
                number_in(&String::from_utf8_lossy(&self.script.text[word]), scalar)
            }
            (Meaning::Fields(_), _) if self.next_word().is_empty() => -i128::from(self.takes_end()),
            (Meaning::Fields(count), _) => i128::from(count) - i128::from(self.has_mishap()),
            (Meaning::Nothing, _) => return self.feeder.number(&self.script.buffers, site),
        })
    }

    pub fn open(&mut self, site: &InputSite, turn: (InputId, u32)) {
        if let InputKind::Library { .. } | InputKind::Argument { .. } = site.kind
            && let Some(stretch) = self.measured.take()
        {
            if let Stretch::Text(taken) = &stretch {
                self.at = taken.end;
            }
            self.contents.insert(turn, stretch);
        }
    }

    pub fn contents(&self, turn: (InputId, u32), offset: u64, size: u32) -> Option<i128> {
        let text = || Some(self.bytes(self.contents.get(&turn)?));
        let bytes = self.feeder.contents(&self.script.buffers, turn).or_else(text)?;
        let bytes = bytes.iter().skip(offset as usize).take(size as usize);
        Some(bytes.rev().fold(0, |number, byte| number << 8 | i128::from(*byte)))
    }

    fn bytes(&self, stretch: &Stretch) -> &[u8] {
        match stretch {
            Stretch::Argument(0) => b"program",
            Stretch::Argument(index) => self.script.arguments.get(index - 1).map_or(&[], |it| it),
            Stretch::Text(range) => &self.script.text[range.clone()],
        }
    }

    fn measure(&mut self, stretch: Stretch) -> i128 {
        let length = self.bytes(&stretch).len();
        self.measured = Some(stretch);
        length as i128
    }

    fn has_mishap(&mut self) -> bool {
        self.risks += 1;
        self.script.mishap == Some(self.risks - 1)
    }

    fn takes_end(&mut self) -> bool {
        let next = self.script.text.get(self.at).copied();
        self.at += usize::from(next == Some(END_OF_FILE));
        next.is_none_or(|byte| byte == END_OF_FILE)
    }

    fn length_while(&self, goes_on: impl Fn(u8) -> bool) -> usize {
        self.script.text[self.at..].iter().take_while(|byte| **byte != END_OF_FILE && goes_on(**byte)).count()
    }

    /// It passes the spaces before that.
    fn next_word(&mut self) -> Range<usize> {
        self.at += self.length_while(|byte| byte.is_ascii_whitespace());
        self.at..self.at + self.length_while(|byte| !byte.is_ascii_whitespace())
    }
}

/// A word that is no number stands for its length.
fn number_in(word: &str, scalar: Scalar) -> i128 {
    match scalar.view {
        View::Float => floats::encode(word.parse().unwrap_or(word.len() as f64), scalar.width),
        _ => word.parse().unwrap_or(word.len() as i128),
    }
}
