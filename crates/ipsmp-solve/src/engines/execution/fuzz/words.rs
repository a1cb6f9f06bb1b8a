//! What a user of the program might type.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;
use ipsmp_interp::random::{Constants, Source, pick};
use ipsmp_ir::{Global, Initial, InitialScalar, Program, Scalar, View};

const LONGEST_WORD: usize = 24;
/// Of a repetition.
const MOST_COPIES: i128 = 1100;

pub(super) struct Vocabulary {
    /// The program's own strings that have no spaces, such as commands and sets of options.
    words: Vec<Vec<u8>>,
    pub constants: Rc<Constants>,
}

impl Vocabulary {
    pub fn of(program: &Program, constants: Rc<Constants>) -> Self {
        let is_word = |it: &Vec<u8>| (1..=LONGEST_WORD).contains(&it.len()) && !it.iter().any(|it| b" %".contains(it));
        let strings = program.globals.values().flat_map(strings_in).filter(is_word);
        Self { words: BTreeSet::from_iter(strings.chain([b"a".to_vec()])).into_iter().collect(), constants }
    }

    pub fn word(&self, rng: &mut Rng) -> Vec<u8> {
        let own = &self.words[rng.usize(..self.words.len())];
        match rng.u32(..16) {
            0..5 => own.clone(),
            5 => vec![b'-', pick(rng, own)],
            6 => [pick(rng, &[&b"--"[..], b"-"]), own, pick(rng, &[&b""[..], b"="])].concat(),
            7..9 => rng.u32(..10).to_string().into(),
            9..12 => self.number(rng).to_string().into(),
            12 => vec![self.character(rng)],
            13 => vec![self.character(rng); self.count(rng)],
            _ => (0..rng.u32(1..8)).map(|_| rng.lowercase() as u8).collect(),
        }
    }

    pub fn line(&self, rng: &mut Rng) -> Vec<u8> {
        let mut line = Vec::from_iter((0..pick(rng, &[1, 1, 2, 2, 3, 3, 4])).map(|_| self.word(rng))).join(&b' ');
        line.push(b'\n');
        line
    }

    pub fn character(&self, rng: &mut Rng) -> u8 {
        match rng.u32(..8) {
            0..3 => self.constants.draw(Source::Constant, Scalar::INT, rng) as u8,
            3 => rng.u8(..),
            4 => pick(rng, b" \n\t,/-09"),
            5 => {
                let word = rng.usize(..self.words.len());
                pick(rng, &self.words[word])
            }
            _ => rng.alphanumeric() as u8,
        }
    }

    /// Enough to fill one of the program's arrays, with luck.
    pub fn count(&self, rng: &mut Rng) -> usize {
        let constant = self.constants.draw(Source::Constant, Scalar::INT, rng) + pick(rng, &[0, 1, 2]);
        if (2..=MOST_COPIES).contains(&constant) && rng.bool() { constant as usize } else { 2 << rng.u32(..6) }
    }

    pub fn number(&self, rng: &mut Rng) -> i128 {
        let width = pick(rng, &[32, 32, 64]);
        if rng.u32(..8) == 0 {
            return 10_i128.pow(rng.u32(1..20)) - 1;
        }
        let source = pick(rng, &[Source::Constant, Source::Constant, Source::Boundary, Source::Mixed]);
        ipsmp_ir::eval::integers::signed(self.constants.draw(source, Scalar::new(width, View::Signed), rng), width)
    }
}

fn strings_in(global: &Global) -> Vec<Vec<u8>> {
    let Initial::Scalars(scalars) = &global.initial else { return Vec::new() };
    let character = |scalar: &InitialScalar| match scalar {
        InitialScalar::Number(number) if number.width == 8 => u8::try_from(number.value).ok().filter(|it| *it != 0),
        _ => None,
    };
    let characters = Vec::from_iter(scalars.iter().filter_map(|(at, scalar)| Some((*at, character(scalar)?))));
    characters.chunk_by(|one, next| one.0 + 1 == next.0).map(|run| run.iter().map(|it| it.1).collect()).collect()
}
