//! The variables of the flat form that may leave their types, where signed arithmetic is exact.

use ipsmp_ir::{
    BinaryOperator, Callee, Cast, Expression, FunctionId, HoleId, Instruction, Operand, Overflow, Program, Terminator,
    VariableId, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Variable(FunctionId, VariableId),
    Result(FunctionId, usize),
    Parameter(HoleId, usize),
    /// The variable is assumed to be a value that a hole holds. If it is an input, it must be able to take each.
    Wanted(FunctionId, VariableId),
    WantedResult(FunctionId, usize),
}

#[derive(Default)]
struct Graph {
    next: FxHashMap<Node, Vec<Node>>,
    sources: Vec<Node>,
}

pub(super) fn unbounded_variables(program: &Program) -> FxHashSet<(FunctionId, VariableId)> {
    let mut graph = Graph::default();
    if program.holes.is_empty() {
        return FxHashSet::default();
    }
    for (id, function) in &program.functions {
        for instruction in function.instructions() {
            graph.add(program, id, instruction);
        }
        for block in function.blocks.values() {
            let Terminator::Return(values) = &block.terminator else { continue };
            for (index, value) in variables(values) {
                graph.link(Node::Variable(id, value), Node::Result(id, index));
                graph.link(Node::WantedResult(id, index), Node::Wanted(id, value));
            }
        }
    }
    let (mut seen, mut found) = (FxHashSet::default(), FxHashSet::default());
    while let Some(node) = graph.sources.pop() {
        if seen.insert(node) {
            graph.sources.extend(graph.next.remove(&node).unwrap_or_default());
            if let Node::Variable(function, variable) = node {
                found.insert((function, variable));
            }
        }
    }
    found.retain(|(function, variable)| program.functions[*function].variables[*variable].view == View::Signed);
    found
}

impl Graph {
    fn add(&mut self, program: &Program, id: FunctionId, instruction: &Instruction) {
        match instruction {
            Instruction::Assign { target, value } => {
                if let Expression::Binary { overflow: Overflow::Exact, .. } = value {
                    self.sources.push(Node::Variable(id, *target));
                }
                for (_, source) in variables(&kept_whole(value)) {
                    self.copy((id, source), (id, *target));
                }
            }
            Instruction::Input { target, .. } | Instruction::Havoc { target, .. } => {
                self.link(Node::Wanted(id, *target), Node::Variable(id, *target));
            }
            Instruction::AssertHole { hole, arguments } => {
                for (index, value) in variables(arguments) {
                    self.link(Node::Variable(id, value), Node::Parameter(*hole, index));
                }
            }
            Instruction::AssumeHole { hole, arguments } => {
                for (index, value) in variables(arguments) {
                    self.link(Node::Parameter(*hole, index), Node::Wanted(id, value));
                }
            }
            Instruction::Call { callee: Callee::Direct(callee), arguments, results } => {
                for (index, value) in variables(arguments) {
                    self.copy((id, value), (*callee, program.functions[*callee].parameters[index]));
                }
                for (index, result) in results.iter().enumerate() {
                    self.link(Node::Result(*callee, index), Node::Variable(id, *result));
                    self.link(Node::Wanted(id, *result), Node::WantedResult(*callee, index));
                }
            }
            _ => {}
        }
    }

    fn copy(&mut self, from: (FunctionId, VariableId), to: (FunctionId, VariableId)) {
        self.link(Node::Variable(from.0, from.1), Node::Variable(to.0, to.1));
        self.link(Node::Wanted(to.0, to.1), Node::Wanted(from.0, from.1));
    }

    fn link(&mut self, from: Node, to: Node) {
        self.next.entry(from).or_default().push(to);
    }
}

fn variables(operands: &[Operand]) -> Vec<(usize, VariableId)> {
    operands.iter().enumerate().filter_map(|(index, operand)| Some((index, operand.as_variable()?))).collect()
}

/// The operands that the result depends on as they are. The others are first reduced to their bits.
fn kept_whole(expression: &Expression) -> Vec<Operand> {
    match *expression {
        Expression::Copy(value)
        | Expression::Cast { cast: Cast::SignExtend, value }
        | Expression::ConstantArray(value) => {
            vec![value]
        }
        Expression::Binary { operator: BinaryOperator::SignedShiftRight, left, .. } => vec![left],
        Expression::Binary { overflow: Overflow::Exact | Overflow::Impossible, left, right, .. }
        | Expression::Choose { then: left, otherwise: right, .. } => vec![left, right],
        Expression::Select { array, .. } => vec![array.into()],
        Expression::Update { array, value, .. } => vec![array.into(), value],
        Expression::Splice { array, source, .. } => vec![array.into(), source.into()],
        _ => Vec::new(),
    }
}
