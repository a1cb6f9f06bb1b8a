//! `old` and `loop_entry`.

use super::expressions::{Context, Printer};
use super::predicates::{is_array, is_record};
use crate::output::at;
use crate::syntax::{Keyword, Kind, Node};

impl Printer<'_> {
    pub(super) fn history(&mut self, name: &str, index: usize, arguments: &[Node], context: Context) -> String {
        match (name, arguments, context.clause) {
            ("old", [value], Some(Keyword::Ensures))
            | ("loop_entry", [value], Some(Keyword::LoopInvariant | Keyword::Decreases)) => {
                self.remember(value.unbracketed())
            }
            ("old", ..) => self.fail(index, "`old` takes one expression, and belongs in an `ensures` clause"),
            _ => self.fail(index, "`loop_entry` takes one expression, and belongs in a loop's invariant"),
        }
    }

    /// A value is kept outside the quantifier, where the name of its variable may mean another.
    pub(super) fn check_history(&mut self, quantified: &Node, variable: &str) {
        let tokens = self.tokens;
        let is_history = |node: &&Node| {
            node.kind == Kind::Call && matches!(node.name(tokens), Some("__CPROVER_old" | "__CPROVER_loop_entry"))
        };
        for call in quantified.descendants().filter(is_history) {
            if let Some(name) = call.descendants().find(|it| it.kind == Kind::Atom && it.name(tokens) == Some(variable))
            {
                let history = tokens.at(call.tokens.start);
                let message = format!("`{history}` cannot take `{variable}`, the variable of a quantifier");
                let help = format!(
                    "the value is kept once, and not for each `{variable}`; keep the whole array, as in \
                     `{history}(array)[{variable}]`, or `{history}(*(int (*)[8])p)[{variable}]` for 8 `int`s at a pointer"
                );
                self.fail_with_help(name.tokens.start, &message, &help);
            }
        }
    }

    /// What cannot be read stays arbitrary, as in CBMC. An array is copied whole.
    fn remember(&mut self, node: &Node) -> String {
        // It is evaluated before the call, and describes nothing.
        let context = Context { clause: Some(Keyword::Assigns), ..Context::default() };
        let (spelling, value) = (self.tokens.spelling(node.tokens.clone()), self.value(node, context));
        let is_array = is_array(&value);
        if !self.prologue.remembered.contains_key(&spelling) {
            let (name, guard) = (format!("__ipsmp_old{}", node.tokens.start), self.readability(node, context));
            // A struct with a `const` member cannot be assigned.
            let is_record = is_record(&value);
            let keeping = format!(
                "if ({is_record}) {{ __typeof__({name}) __ipsmp_kept = {value}; __builtin_memcpy(&{name}, &__ipsmp_kept, sizeof {name}); }} \
                 else __builtin_choose_expr({is_record}, (int){{0}}, {name}) = __builtin_choose_expr({is_record}, 0, {value});"
            );
            self.prologue.remembering += &format!(
                "{0}__typeof__(((void)0, {value})) {name}; __typeof__({value}) {name}_copy; if ({guard}1) {{ {keeping} {0}\
                 if ({is_array}) __builtin_memcpy((void *)&{name}_copy, __builtin_choose_expr({is_array}, {name}, \"\"), sizeof {name}_copy); }}",
                at(node.tokens.start)
            );
            self.prologue.remembered.insert(spelling.clone(), name);
        }
        format!("__builtin_choose_expr({is_array}, {0}_copy, {0})", self.prologue.remembered[&spelling])
    }

    /// The tests that each pointer on the way can be followed, with `&&` after each.
    fn readability(&mut self, node: &Node, context: Context) -> String {
        let operator = node.operator(self.tokens);
        let is_conditional = matches!(node.kind, Kind::Conditional | Kind::Quantifier | Kind::Constant | Kind::Other)
            || ["&&", "||", "==>", "sizeof"].contains(&operator);
        let operands = match (node.kind, operator) {
            (Kind::Prefix, "&") => &node.children[0].unbracketed().children[..],
            _ if is_conditional => &[],
            _ => &node.children[..],
        };
        let mut tests: String = operands.iter().map(|operand| self.readability(operand, context)).collect();
        let followed = match (node.kind, operator) {
            (Kind::Member, "->") => format!("(*{})", self.value(&node.children[0], context)),
            (Kind::Prefix, "*") | (Kind::Index, _) => self.value(node, context),
            _ => return tests,
        };
        tests += &format!("__ipsmp_is_readable(&{followed}, sizeof {followed}) && ");
        tests
    }
}
