//! The source variables of one function.

use rustc_hash::FxHashMap;

use crate::llvm::{Node, NodeKind, Value};

#[derive(Default)]
pub struct Locals {
    /// The variable that lives at an address.
    pub at_address: FxHashMap<Value, Node>,
    /// In optimised code, a variable that a value is the whole of.
    pub of_value: FxHashMap<Value, Node>,
    /// The last line with code in each scope.
    scope_ends: FxHashMap<Node, u32>,
}

impl Locals {
    pub fn of(function: Value) -> Self {
        let mut locals = Self::default();
        let mut lines = Vec::new();
        for instruction in function.instructions() {
            if let Some((scope, line, _)) = instruction.location().map(Node::place)
                && lines.last() != Some(&(scope, line))
            {
                lines.push((scope, line));
            }
            if instruction.calls("llvm.dbg.") {
                locals.read_intrinsic(instruction);
            }
        }
        // From the end, most scopes have their last line at the first visit.
        lines.into_iter().rev().for_each(|(scope, line)| locals.extend_scopes(scope, line));
        locals
    }

    pub fn scope_end(&self, variable: Node) -> Option<u32> {
        self.scope_ends.get(&variable.variable_place().0?).copied()
    }

    fn extend_scopes(&mut self, innermost: Node, line: u32) {
        let mut next = Some(innermost);
        while let Some(scope) = next {
            let end = self.scope_ends.entry(scope).or_default();
            if *end >= line {
                return;
            }
            *end = line;
            next = (scope.kind() == NodeKind::LexicalBlock).then(|| scope.parent_scope()).flatten();
        }
    }

    fn read_intrinsic(&mut self, call: Value) -> Option<()> {
        let (table, described) = if call.calls("llvm.dbg.declare") {
            (&mut self.at_address, 0)
        } else if call.calls("llvm.dbg.assign") {
            (&mut self.at_address, 4)
        } else if call.calls("llvm.dbg.value") {
            (&mut self.of_value, 0)
        } else {
            return None;
        };
        if call.operand(2).as_node()?.is_empty_expression() {
            table.entry(call.operand(described).described()?).or_insert(call.operand(1).as_node()?);
        }
        Some(())
    }
}

/// Each with its address. clang declares them first, and in order.
pub fn parameters_of(function: Value) -> Vec<(Node, Value)> {
    let count = function.subprogram().map_or(0, |it| it.signature().iter().skip(1).flatten().count());
    let (locals, declarations) =
        (Locals::of(function), function.instructions().filter(|it| it.calls("llvm.dbg.declare")));
    let addresses = declarations.filter_map(|it| it.operand(0).described());
    addresses.filter_map(|address| Some((*locals.at_address.get(&address)?, address))).take(count).collect()
}
