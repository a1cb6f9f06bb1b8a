//! The states that the search has already been in, up to the names of unknowns.

use ipsmp_interp::Machine;
use ipsmp_term::{Operator, Sort, Term, TermMap};
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};

use super::history::History;
use super::sizes::level_of;
use super::symbols::Symbols;

#[derive(Default)]
pub struct Visited {
    digests: FxHashSet<[u8; 16]>,
    /// Numbers each kind of node.
    heads: FxHashMap<(&'static Operator, Sort, usize), u32>,
    buffer: Vec<u8>,
}

impl Visited {
    /// Notes the state, and says whether it is new.
    pub fn insert(&mut self, machine: &Machine, history: &History, symbols: &Symbols) -> bool {
        let (output, path) = (&mut self.buffer, &history.path);
        output.clear();
        let mut writer = Writer { heads: &mut self.heads, numbers: TermMap::default(), variables: Vec::new() };
        let is_whole = machine.serialise(output, &mut |handle, output| {
            writer.term(path.simplify(symbols.value(handle).term, symbols), output);
        });
        // A path of a higher level is done later, and so cannot stand for this one.
        output.extend(level_of(history, symbols).to_le_bytes());
        for length in history.lengths.iter().map(|it| path.simplify(*it, symbols)).filter(|it| !it.is_constant()) {
            output.push(2);
            writer.term(length, output);
        }
        for relation in path.close(&mut writer.variables.clone()) {
            output.push(1);
            writer.term(relation, output);
        }
        output.push(0);
        for variable in writer.variables {
            let set = path.set_of(variable, symbols);
            output.extend((set.ranges().len() as u32).to_le_bytes());
            output
                .extend(set.ranges().iter().flat_map(|(low, high)| [low.to_le_bytes(), high.to_le_bytes()]).flatten());
        }
        let digest = *Sha256::digest(&output).first_chunk().expect("a digest has 32 bytes");
        !is_whole || self.digests.insert(digest)
    }

    /// How many bytes the last state took.
    pub fn last_size(&self) -> usize {
        self.buffer.len()
    }

    pub fn count(&self) -> usize {
        self.digests.len()
    }
}

/// Writes terms in prefix order, and a node that comes again as the number of its first place.
struct Writer<'w> {
    heads: &'w mut FxHashMap<(&'static Operator, Sort, usize), u32>,
    numbers: TermMap<u32>,
    variables: Vec<Term>,
}

impl Writer<'_> {
    fn term(&mut self, root: Term, output: &mut Vec<u8>) {
        static ANY_VARIABLE: Operator = Operator::Variable(0);
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            let next = self.numbers.len() as u32;
            let number = *self.numbers.entry(term).or_insert(next);
            output.extend(number.to_le_bytes());
            if number == next {
                self.variables.extend(Some(term).filter(|term| term.is_variable()));
                let operator = if term.is_variable() { &ANY_VARIABLE } else { term.operator() };
                let new_head = self.heads.len() as u32;
                let head = self.heads.entry((operator, term.sort(), term.operands().len())).or_insert(new_head);
                output.extend(head.to_le_bytes());
                pending.extend(term.operands());
            }
        }
    }
}
