//! Finds where the text of a clause assigns to something.

use crate::declarations::declared_name;
use crate::syntax::{Kind, Node};
use crate::tokens::Tokens;
use crate::types::Types;

/// A block may change its own variables.
pub(super) fn first_change<'n>(clause: &'n Node, tokens: &Tokens, types: &Types) -> Option<&'n Node> {
    let own = declared_in(clause, tokens, types);
    let is_harmless = |mut target: &Node| {
        let is_initialised =
            own.iter().any(|name| target.tokens.contains(name)) || tokens.at(target.tokens.start - 1) == ".";
        while target.kind == Kind::Brackets || target.operator(tokens) == "." {
            target = &target.children[0];
        }
        is_initialised || target.kind == Kind::Atom && own.iter().any(|it| target.name(tokens) == Some(tokens.at(*it)))
    };
    clause.descendants().find(|node| node.assigns(tokens) && !is_harmless(&node.children[0]))
}

/// The tokens that name the variables of its blocks.
fn declared_in(clause: &Node, tokens: &Tokens, types: &Types) -> Vec<usize> {
    let starts_declaration = |index: &usize| {
        let is_first = ["{", ";", "}"].contains(&tokens.at(index - 1)) || tokens.at(index - 2) == "for";
        is_first && (types.starts_type(tokens.at(*index)) || tokens.at(*index) == "__auto_type")
    };
    let declarators = clause.tokens.clone().filter(starts_declaration).flat_map(|start| {
        let end = tokens.outermost(start..clause.tokens.end).find(|index| tokens.at(*index) == ";");
        tokens.split(start..end.unwrap_or(start), ",")
    });
    declarators.filter_map(|declarator| declared_name(tokens, declarator)).collect()
}
