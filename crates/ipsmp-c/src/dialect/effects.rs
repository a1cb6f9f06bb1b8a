//! A clause may have no effect, since the program that runs has no clauses.

use super::expressions::{Context, Printer};
use crate::output::at;
use crate::syntax::{Kind, Node};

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
