//! Runs from scripts, for programs that read arguments or text. A script that reaches new code is kept, and edited.

use std::ops::Range;
use std::rc::Rc;

use fastrand::Rng;
use ipsmp_interp::random::{Constants, Coverage, Distribution, END_OF_FILE, Operands, Plan, Script, Source, pick};
use ipsmp_interp::{Code, Stop};

use super::facts::Facts;
use super::runner::Runner;
use super::words::Vocabulary;

/// In jumps.
const FUEL: i64 = 1 << 14;
const FUEL_PER_BYTE: i64 = 1 << 9;
/// In bytes.
const LONGEST_TEXT: usize = 1 << 13;
const MOST_ARGUMENTS: usize = 300;
const CORPUS_SIZE: usize = 4096;

pub(super) struct Typist {
    vocabulary: Vocabulary,
    has_arguments: bool,
    corpus: Vec<Kept>,
    coverage: Coverage,
    rng: Rng,
    /// In jumps: in all, and up to the last run that was kept.
    spent: i64,
    spent_to_last_gain: i64,
}

struct Kept {
    plan: Plan,
    /// Comparisons that have only ever gone one way.
    targets: Vec<Operands>,
    risks: u32,
    /// In jumps: for the run itself, and for all that were made of it.
    cost: i64,
}

impl Typist {
    pub fn new(code: &Code, constants: Rc<Constants>, seed: u64) -> Self {
        Self {
            vocabulary: Vocabulary::of(code.program, constants),
            has_arguments: Script::has_arguments(code.program),
            corpus: Vec::new(),
            coverage: Coverage::new(code.statements.len()),
            rng: Rng::with_seed(seed),
            spent: 0,
            spent_to_last_gain: 0,
        }
    }

    pub fn is_gaining(&self) -> bool {
        self.spent < 2 * self.spent_to_last_gain
    }

    /// Tells whether the run ends in a violation.
    pub fn run(&mut self, runner: &mut Runner) -> bool {
        // The least costly of a few, so that new scripts and short ones get the most turns.
        let drawn = [(); 3].map(|()| self.rng.usize(..=self.corpus.len()));
        let parent = drawn.into_iter().filter(|it| *it < self.corpus.len()).min_by_key(|it| self.corpus[*it].cost);
        let parent = parent.filter(|_| self.rng.u32(..16) != 0);
        let plan = self.plan_from(parent);
        let bytes =
            plan.script.as_ref().map_or(0, |it| it.text.len() + it.arguments.iter().map(Vec::len).sum::<usize>());
        runner.begin(plan);
        let stop = runner.advance(FUEL + FUEL_PER_BYTE * bytes as i64, &Facts::default(), Some(&mut self.coverage));
        self.spent += runner.spent;
        parent.into_iter().for_each(|parent| self.corpus[parent].cost += runner.spent);
        if let Some(targets) = self.coverage.absorb() {
            if self.corpus.len() == CORPUS_SIZE {
                self.corpus.swap_remove(self.rng.usize(..CORPUS_SIZE));
            }
            let (plan, risks) = (runner.chooser.plan.clone(), runner.chooser.risks());
            self.corpus.push(Kept { plan, targets, risks, cost: runner.spent });
            self.spent_to_last_gain = self.spent;
        }
        matches!(stop, Stop::Violation(_))
    }

    fn plan_from(&mut self, parent: Option<usize>) -> Plan {
        let (rng, parent) = (&mut self.rng, parent.map(|index| &self.corpus[index]));
        let mut plan = parent.map_or_else(|| Plan::steady(Source::Zero), |it| it.plan.clone());
        let mut script = plan.script.as_deref().cloned().unwrap_or_default();
        let other = self.corpus.get(rng.usize(..=self.corpus.len())).and_then(|it| it.plan.script.as_deref());
        let targets = parent.map_or(&[][..], |it| &it.targets);
        let mut editor = Editor { vocabulary: &self.vocabulary, targets, rng };
        for _ in 0..pick(editor.rng, &[1, 1, 1, 2, 2, 3, 6]) {
            match editor.rng.u32(..24) {
                0 => script.mishap = editor.rng.bool().then(|| editor.rng.u32(..=parent.map_or(0, |it| it.risks))),
                // What the script does not speak of.
                1 => {
                    let source = pick(editor.rng, &[Source::Zero, Source::Bit, Source::Small, Source::Mixed]);
                    plan = Plan::new(Distribution::steady(source), Some(editor.rng.u64(..)));
                }
                2 => script.text.extend(other.iter().flat_map(|it| &it.text)),
                3..7 if self.has_arguments => editor.edit_arguments(&mut script.arguments),
                7..14 if !script.arguments.is_empty() => {
                    let index = editor.rng.usize(..script.arguments.len());
                    editor.edit(&mut script.arguments[index]);
                    script.arguments[index].retain(|byte| *byte != 0);
                }
                _ => editor.edit_lines(&mut script.text),
            }
        }
        Plan { script: Some(Rc::new(script)), ..plan }
    }
}

struct Editor<'a> {
    vocabulary: &'a Vocabulary,
    targets: &'a [Operands],
    rng: &'a mut Rng,
}

impl Editor<'_> {
    fn edit_arguments(&mut self, arguments: &mut Vec<Vec<u8>>) {
        let index = self.rng.usize(..=arguments.len());
        match self.rng.u32(..12) {
            0..2 if index < arguments.len() => drop(arguments.remove(index)),
            2 if index < arguments.len() => {
                let copies = vec![arguments[index].clone(); self.vocabulary.count(self.rng)];
                arguments.splice(index..index, copies);
            }
            3 => arguments.insert(index, Vec::new()),
            _ => arguments.insert(index, self.vocabulary.word(self.rng)),
        }
        arguments.truncate(MOST_ARGUMENTS);
    }

    fn edit_lines(&mut self, text: &mut Vec<u8>) {
        let line = self.stretch(text, |byte| byte == b'\n');
        let line = line.start..text.len().min(line.end + 1);
        match self.rng.u32(..16) {
            0..3 => text.extend(self.vocabulary.line(self.rng)),
            3 => drop(text.splice(line.start..line.start, self.vocabulary.line(self.rng))),
            4 => drop(text.drain(line)),
            5 => text.extend_from_within(line),
            6 => {
                let copies = self.varied_copies(&text[line.clone()]);
                text.splice(line.end..line.end, copies);
            }
            7 if self.rng.u32(..4) == 0 => text.insert(line.end, END_OF_FILE),
            _ => self.edit(text),
        }
        text.truncate(LONGEST_TEXT);
    }

    /// In half the cases one word is numbered, since a table grows only by new keys.
    fn varied_copies(&mut self, line: &[u8]) -> Vec<u8> {
        let (word, is_varied) = (self.stretch(line, |byte| byte.is_ascii_whitespace()), self.rng.bool());
        let copy = |index: usize| match is_varied {
            true => [&line[..word.start], index.to_string().as_bytes(), &line[word.end..]].concat(),
            false => line.to_vec(),
        };
        (0..self.vocabulary.count(self.rng).min(LONGEST_TEXT / line.len().max(1))).flat_map(copy).collect()
    }

    fn edit(&mut self, text: &mut Vec<u8>) {
        let (at, word) = (self.rng.usize(..=text.len()), self.stretch(text, |byte| byte.is_ascii_whitespace()));
        let few = at..text.len().min(at + self.rng.usize(1..5));
        let (replaced, new) = match self.rng.u32(..16) {
            0..4 => (word, self.vocabulary.word(self.rng)),
            4 => (at..at, self.vocabulary.word(self.rng)),
            5 => (word.end..word.end, [vec![b' '], self.vocabulary.word(self.rng)].concat()),
            6..8 => (at..text.len().min(at + usize::from(self.rng.bool())), vec![self.vocabulary.character(self.rng)]),
            8 => (pick(self.rng, &[few.start..few.end, at..text.len()].each_ref()).clone(), Vec::new()),
            9 => (at..at, text[few].repeat(self.vocabulary.count(self.rng))),
            10 => (at..at, text[few].to_vec()),
            _ => self.aimed(text).unwrap_or((at..at, vec![self.vocabulary.character(self.rng)])),
        };
        text.splice(replaced, new);
        text.truncate(LONGEST_TEXT);
    }

    /// Where the text shows one operand of a comparison, as a number or a character, the other.
    fn aimed(&mut self, text: &[u8]) -> Option<(Range<usize>, Vec<u8>)> {
        let (left, right) = *self.rng.choice(self.targets)?;
        let (from, to) = if self.rng.bool() { (left, right) } else { (right, left) };
        let to = to.wrapping_add(pick(self.rng, &[0, 0, 0, 1, -1]));
        let forms = [[from, to].map(|it| it.to_string().into_bytes()), [from, to].map(|it| vec![it as u8])];
        let [from, to] = forms.into_iter().find(|it| text.windows(it[0].len()).any(|part| part == it[0]))?;
        let places = Vec::from_iter((0..text.len()).filter(|at| text[*at..].starts_with(&from)));
        let at = pick(self.rng, &places);
        Some((at..at + from.len(), to))
    }

    /// Any, between two separators.
    fn stretch(&mut self, text: &[u8], separates: impl Fn(u8) -> bool) -> Range<usize> {
        let at = self.rng.usize(..text.len().max(1));
        let start = text[..at].iter().rposition(|it| separates(*it)).map_or(0, |it| it + 1);
        start..text[at..].iter().position(|it| separates(*it)).map_or(text.len(), |it| at + it)
    }
}
