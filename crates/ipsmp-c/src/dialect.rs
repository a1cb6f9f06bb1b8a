//! Rewrites preprocessed C from what CBMC's compiler accepts into what clang does.
//!
//! Only syntax changes here. A contract becomes a function that *states* its clauses by built-ins, and says nothing of
//! which are assumed and which asserted. clang types it, and a pass on the IR gives it its meaning.

mod built_ins;
mod changes;
mod dropped;
mod effects;
mod expressions;
mod functions;
mod helper_copies;
mod helpers;
mod history;
mod loops;
mod mistakes;
mod predicates;
mod quantifiers;
mod replacements;
mod targets;
mod threads;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::dropped::{Dropped, dropped_contracts};
use self::expressions::{Context, Printer};
pub use self::replacements::{hides_undefined, without_hiding};
pub use self::threads::THREAD_LABEL;
use crate::outline::{Item, Outline};
use crate::output::{Output, copy};
use crate::syntax::Node;
use crate::tokens::{Place, Tokens};
use crate::types::Types;

/// Of the functions that state contracts. A number that keeps them apart follows, and then a name.
pub const CONTRACT_PREFIX: &str = "__ipsmp_contract_";
/// Of the copy of a function that a clause calls to describe memory.
pub const HELPER_PREFIX: &str = "__ipsmp_helper_";
/// Of the bodiless function that stands for a hole. Two numbers follow.
pub const HOLE_PREFIX: &str = "__ipsmp_hole_";

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The contracts to state: the name that has the clauses, and the function that they are meant for.
    pub contracts: Vec<(String, String)>,
    /// The functions that are to get a contract without clauses, for a guess to fill.
    pub sketches: Vec<String>,
    pub applies_loop_contracts: bool,
    /// Fresh objects have just their size, other pointers get no object from a clause, and enumerations are signed.
    pub is_as_cbmc: bool,
    /// Each cast to an integer type is to show as an implicit conversion.
    pub shows_casts: bool,
    /// The static functions and variables that other files may use.
    pub exported: Vec<String>,
    /// The value of `__CPROVER_max_malloc_size`.
    pub largest_object: u64,
    /// The tokens that clang has refused.
    pub refused: BTreeSet<usize>,
}

#[derive(Debug)]
pub struct Error {
    pub message: String,
    pub place: Place,
    pub help: Option<String>,
}

pub struct Rewritten {
    pub text: Vec<u8>,
    columns: Vec<(usize, u32)>,
}

impl Rewritten {
    /// The tokens at the place of an error of clang's, if CBMC may accept them: `==` on structs, and a function that is
    /// declared again with another type.
    pub fn mendable_at(&self, tokens: &Tokens, line: u32, column: u32) -> Vec<usize> {
        let is_there = |it: &&(usize, u32)| (tokens.list[it.0].line, it.1) == (line, column) && !tokens.is_system(it.0);
        let is_mendable = |index: &usize| ["==", "!="].contains(&tokens.at(*index)) || tokens.at(index + 1) == "(";
        self.columns.iter().filter(is_there).map(|it| it.0).filter(is_mendable).collect()
    }
}

/// A quick test of preprocessed text, for this and for CBMC's pragmas.
pub fn may_be_used(text: &[u8]) -> bool {
    ["CPROVER", "==>", "== >"].iter().any(|sign| memchr::memmem::find(text, sign.as_bytes()).is_some())
}

/// An undeclared assumption or assertion works as it is.
pub fn is_used(tokens: &Tokens) -> bool {
    tokens
        .mentions(tokens.all(), |word| is_of_dialect(word) && !["__CPROVER_assume", "__CPROVER_assert"].contains(&word))
}

fn is_of_dialect(word: &str) -> bool {
    word == "==>" || word.starts_with("__CPROVER_")
}

/// The static functions with a contract that the file defines or uses. A header may hold hundreds of others.
pub fn needed_static_contracts<'t>(tokens: &Tokens<'t>, outline: &Outline<'t>) -> Vec<&'t str> {
    let contracted = outline.functions().filter(|(item, function)| function.is_static && !item.clauses.list.is_empty());
    let mut mentions: FxHashMap<_, _> = contracted.map(|(_, function)| (function.name, 0)).collect();
    for index in tokens.all() {
        mentions.entry(tokens.at(index)).and_modify(|count| *count += 1);
    }
    let defined: FxHashSet<_> = outline.defined().collect();
    let mut needed =
        Vec::from_iter(mentions.into_iter().filter(|it| it.1 > 1 || defined.contains(it.0)).map(|it| it.0));
    needed.sort_unstable();
    needed
}

/// The text with each contract before the body of its function, which has this name and line.
pub fn with_contracts<'c>(tokens: &Tokens, clauses_of: impl Fn(&str, u32) -> Option<&'c str>) -> Vec<u8> {
    let (mut text, mut done) = (Vec::new(), 0);
    for (item, function) in Outline::of(tokens).functions() {
        if let Some((body, clauses)) =
            item.body.as_ref().zip(clauses_of(function.name, tokens.list[function.index].line))
        {
            let end = tokens.list[body.start - 1].bytes.end;
            text.extend([&tokens.source[done..end], b" ", clauses.as_bytes()].concat());
            done = end;
        }
    }
    [&text, &tokens.source[done..]].concat()
}

pub fn rewrite(tokens: &Tokens, settings: &Settings) -> Result<Rewritten, Error> {
    let (outline, types) = (Outline::of(tokens), Types::of(tokens));
    let mut printer = Printer::new(tokens, &types, &outline, settings);
    printer.check_syntax();
    if let Some(error) = printer.error {
        return Err(error);
    }
    let items: String = outline.items.iter().map(|item| printer.item(item)).collect();
    let contracts = printer.contracts();
    let helpers = printer.helper_copies();
    if let Some(error) = printer.error {
        return Err(error);
    }
    let (replacements, renamings) = replacements::of(tokens, &types, &outline, settings);
    let mut output = Output::new(tokens, &replacements, replacements::keeps_pragma);
    output.write(&(renamings + &built_ins::declarations(tokens, &outline)));
    output.write(&items);
    output.write_last_pragmas();
    output.write(&(helpers + &contracts + "\n"));
    Ok(Rewritten { text: output.text, columns: output.columns })
}

impl<'t> Printer<'t> {
    /// Without its clauses.
    fn item(&mut self, item: &Item<'t>) -> String {
        let (tokens, clauses) = (self.tokens, item.clauses.tokens.clone());
        if item.function.is_none() && !clauses.is_empty() {
            self.fail(clauses.start, "this clause must follow the parameters of a function");
        }
        let (head, rest) = (item.tokens.start..clauses.start, clauses.end..item.tokens.end);
        let is_changed = |range: &std::ops::Range<usize>| {
            let has_casts = self.settings.shows_casts && item.body.is_some() && !tokens.is_system(range.start);
            has_casts
                || tokens.mentions(range.clone(), is_of_dialect)
                || self.settings.refused.range(range.clone()).next().is_some()
        };
        let (changed, context) = match &item.body {
            Some(body) => (body.clone(), Context::default()),
            None if item.function.is_none() && tokens.mentions(head.clone(), |word| word == "==>") => {
                (item.tokens.clone(), Context { is_constant: true, ..Context::default() })
            }
            None => return copy(head) + &copy(rest),
        };
        if !is_changed(&changed) {
            return copy(head) + &copy(rest);
        }
        self.owner = item.function.as_ref().map_or("", |function| function.name);
        let text = self.print(&Node::parse(tokens, self.types, changed.clone()), context);
        if item.body.is_some() { copy(head) + &copy(rest.start..changed.start) + &text } else { text }
    }
}
