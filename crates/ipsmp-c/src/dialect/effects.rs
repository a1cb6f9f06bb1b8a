//! A clause may have no effect, since the program that runs has no clauses.

use super::expressions::{Context, Printer};
use crate::declarations::declared_name;
use crate::output::at;
use crate::syntax::{Kind, Node};
use crate::tokens::Tokens;
use crate::types::Types;

impl Printer<'_> {
    /// Names the callee before a clause's call. Its body may be in another file, so the lowering must judge it.
    pub(super) fn consulting(&mut self, callee: &Node, call: String, context: Context) -> String {
        let is_no_function = |name: &str| {
            name == "synth"
                || name.starts_with("__CPROVER_")
                || name.starts_with("__builtin_")
                || self.types.starts_type(name)
        };
        let name = callee.name(self.tokens).filter(|_| callee.kind == Kind::Atom);
        if context.clause.is_none() || self.settings.is_as_cbmc || name.is_some_and(is_no_function) {
            return call;
        }
        format!("({}__ipsmp_consults({}), {call})", at(callee.tokens.start), self.value(callee, context))
    }

    /// Of the arguments of a built-in that does nothing.
    pub(super) fn only_effects(&mut self, arguments: &[Node], context: Context) -> String {
        let tokens = self.tokens;
        let kept = arguments.iter().filter(|it| it.descendants().any(|it| it.assigns(tokens) || it.kind == Kind::Call));
        format!("({}(void)0)", String::from_iter(kept.map(|it| format!("(void){}, ", self.value(it, context)))))
    }
}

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
