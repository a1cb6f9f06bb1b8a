//! Calls that come before the declaration of their function, and so give it the type `int ()`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::outline::Outline;
use crate::output::{Output, copy};
use crate::tokens::Tokens;

const PREFIX: &str = "__ipsmp_early_";

/// The text in which those calls reach their function under another name, so that its declaration may have any type.
/// `None` if no function is declared late. The functions of the library that `is_known` keep their names.
pub fn with_early_calls_apart(tokens: &Tokens, is_known: impl Fn(&str) -> bool) -> Option<Vec<u8>> {
    let outline = Outline::of(tokens);
    let late: FxHashSet<_> = outline.declared().filter(|name| !is_known(name)).chain(outline.defined()).collect();
    let calls = Vec::from_iter(outline.early_calls().into_iter().filter(|call| late.contains(tokens.at(*call))));
    if calls.is_empty() {
        return None;
    }
    let replacements: FxHashMap<_, _> = calls.iter().map(|&it| (it, format!("{PREFIX}{}", tokens.at(it)))).collect();
    let mut output = Output::new(tokens, &replacements, |_| true);
    for name in BTreeSet::from_iter(calls.iter().map(|call| tokens.at(*call))) {
        output.write(&format!("int {PREFIX}{name}() __asm__(\"{name}\");\n"));
    }
    output.write(&copy(tokens.all()));
    output.write_last_pragmas();
    output.write("\n");
    Some(output.text)
}
