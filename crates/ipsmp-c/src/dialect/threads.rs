//! A label of CBMC runs its statement in a new thread. That becomes one of clang's blocks, which copies the locals that
//! it uses, as CBMC does.

use std::ops::Range;

use super::expressions::{Context, Printer};
use crate::output::at;
use crate::syntax::Node;
use crate::type_keywords::is_type_keyword;

/// What such a label starts with.
pub const THREAD_LABEL: &str = "__CPROVER_ASYNC_";

const JUMPS: [&str; 6] = ["return", "goto", "break", "continue", "case", "default"];
const CHANGES: [&str; 13] = ["++", "--", "=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];

impl Printer<'_> {
    pub fn thread(&mut self, label: &Node, statement: &Node, context: Context) -> String {
        let (place, text) = (at(label.tokens.start), self.print(statement, context));
        if self.suits_a_block(statement.tokens.clone()) {
            return format!("{place}__ipsmp_start_block(^{{ {text} }});");
        }
        let reason = "a thread of CBMC that jumps, changes a local, or uses one whose address is taken";
        format!("{place}{{ __ipsmp_unsupported(\"{reason}\"); {text} }}")
    }

    /// A block cannot change its copies or copy an array, and CBMC shares a local whose address is taken.
    fn suits_a_block(&self, statement: Range<usize>) -> bool {
        let tokens = self.tokens;
        let Some(function) = self.outline.items.iter().find(|item| item.tokens.contains(&statement.start)) else {
            return false;
        };
        let mentions = |name| function.tokens.clone().filter(move |index| tokens.at(*index) == name);
        let is_global = |name| {
            let may_declare = |index: usize| {
                let before = tokens.at(index - 1);
                is_type_keyword(before) || self.types.is_name(before) || before == "*" && tokens.is_word(index - 2)
            };
            let mut others = self.outline.items.iter().filter(|item| item.tokens.end <= function.tokens.start);
            let is_declared = others.any(|item| {
                let head = item.tokens.start..item.clauses.tokens.start;
                tokens.outermost(head).any(|index| tokens.at(index) == name)
            });
            is_declared && !mentions(name).any(may_declare)
        };
        let is_unfit = |index: usize| {
            let name = tokens.at(index);
            let is_changed = CHANGES.contains(&tokens.at(index + 1)) && tokens.at(index - 1) != "*"
                || CHANGES[..2].contains(&tokens.at(index - 1))
                || tokens.at(index + 1) == ".";
            let is_shared = |other: usize| tokens.at(other - 1) == "&" || tokens.at(other + 1) == "[";
            JUMPS.contains(&name) || (is_changed || mentions(name).any(is_shared)) && !is_global(name)
        };
        let is_name = |index: &usize| tokens.is_word(*index) && ![".", "->"].contains(&tokens.at(index - 1));
        !statement.filter(is_name).any(is_unfit)
    }
}
