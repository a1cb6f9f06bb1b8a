//! Which statements of a trace its end depends on: Agrawal and Horgan, "Dynamic Program Slicing", PLDI 1990.

use ipsmp_ir::{AccessKind, Expression, FunctionId, Instruction, Operand, Terminator, VariableId};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::code::{Action, Code, register};
use crate::machine::Machine;
use crate::value::{Address, ObjectId, Value};

/// A longer write counts as one of its whole object.
const MOST_BYTES: u64 = 256;

/// One run of a statement, or the passing of one argument.
pub(super) type Node = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    /// With its thread and the depth of its call, or zeroes for a global.
    Register(VariableId, (u32, usize)),
    Byte(ObjectId, u64),
    /// The last write to all or much of it.
    Contents(ObjectId),
    /// Its allocation, or its end.
    Life(ObjectId),
}

/// A branch or a call, which decides that the statements run that come before `until`.
struct Control {
    node: Node,
    depth: usize,
    /// `None` for the end of its function.
    until: Option<Address>,
}

#[derive(Default)]
pub(super) struct Dependences {
    causes: Vec<Vec<Node>>,
    writers: FxHashMap<Cell, Node>,
    controls: Vec<Control>,
    /// For each block of a function, the start of the first block that all paths from it reach.
    joins: FxHashMap<FunctionId, Vec<Option<Address>>>,
}

impl Dependences {
    /// Before the machine's current statement runs.
    pub fn record(&mut self, machine: &Machine) -> Node {
        let (code, depth, action) = (machine.code(), machine.calls().len(), &machine.statement().action);
        let is_over = |it: &mut Control| it.depth > depth || it.depth == depth && it.until == Some(machine.address());
        while self.controls.pop_if(is_over).is_some() {}
        let cell = |variable: VariableId, depth| {
            let is_global = code.global_registers.binary_search(&variable).is_ok();
            Cell::Register(variable, if is_global { (0, 0) } else { (machine.thread(), depth) })
        };
        let node = self.add(self.controls.last().map(|control| control.node).into_iter().collect());
        let mut pass = |values: &[Operand], targets: &[VariableId], their_depth| {
            for (value, target) in values.iter().zip(targets) {
                let passing = self.add([node].into_iter().chain(self.writer(cell(register(*value), depth))).collect());
                self.writers.insert(cell(*target, their_depth), passing);
            }
        };
        match action {
            Action::Do(Instruction::Call { callee, arguments, results }) => {
                let function = machine.callee(*callee, arguments, results).ok();
                pass(arguments, function.map_or(&[], |function| &code.routines[function].parameters), depth + 1);
                self.controls.push(Control { node, depth: depth + 1, until: None });
            }
            Action::End(Terminator::Return(values)) => {
                if let Some(call) = machine.calls().next_back() {
                    pass(values, code.statements[call as usize].action.targets(), depth - 1);
                }
            }
            _ => {
                let mut causes = Vec::new();
                action.for_each_operand(|operand| causes.extend(self.writer(cell(register(operand), depth))));
                self.causes[node].extend(causes);
                self.writers.extend(action.targets().iter().map(|target| (cell(*target, depth), node)));
            }
        }
        match action {
            Action::Do(instruction) => self.record_memory(machine, instruction, node),
            Action::End(Terminator::Branch { .. } | Terminator::Switch { .. }) => {
                let function = machine.statement().function;
                let joins = self.joins.entry(function).or_insert_with(|| joins(code, function));
                let until = joins[code.routines[function].block_of(machine.address())];
                self.controls.push(Control { node, depth, until });
            }
            Action::End(_) => {}
        }
        node
    }

    /// After an allocation has run.
    pub fn record_object(&mut self, object: ObjectId, node: Node) {
        self.writers.extend([(Cell::Life(object), node), (Cell::Contents(object), node)]);
    }

    /// The statements in between were not recorded.
    pub fn skip(&mut self) {
        self.controls.clear();
    }

    pub fn life_of(&self, object: ObjectId) -> Option<Node> {
        self.writer(Cell::Life(object))
    }

    /// For each node, whether one of these depends on it.
    pub fn slice(&self, mut wanted: Vec<Node>) -> Vec<bool> {
        let mut is_needed = vec![false; self.causes.len()];
        while let Some(node) = wanted.pop() {
            if !std::mem::replace(&mut is_needed[node], true) {
                wanted.extend(&self.causes[node]);
            }
        }
        is_needed
    }

    fn record_memory(&mut self, machine: &Machine, instruction: &Instruction, node: Node) {
        let size = match *instruction {
            Instruction::CopyMemory { size, .. } | Instruction::FillMemory { size, .. } => machine.size(size).ok(),
            Instruction::Assign { value: Expression::Allows { pointer, .. }, .. } => {
                let life = machine.read(pointer).object().and_then(|object| self.life_of(object));
                return self.causes[node].extend(life);
            }
            _ => None,
        };
        let mut accesses: Vec<_> = instruction.effects(machine.code().program.integers).accesses().collect();
        accesses.sort_by_key(|access| access.kind != AccessKind::Read);
        for access in accesses {
            let Value::Pointer { object, offset } = machine.read(access.address) else { continue };
            let size = access.value.map(|value| (machine.code().width(value) / 8).into()).or(size).unwrap_or(u64::MAX);
            let bytes = (0..size.min(MOST_BYTES)).map(|index| Cell::Byte(object, (offset as u64).wrapping_add(index)));
            match access.kind {
                AccessKind::Read => {
                    let whole = self.writer(Cell::Contents(object));
                    let writers: Vec<_> = bytes.filter_map(|byte| self.writer(byte).max(whole)).collect();
                    self.causes[node].extend(writers);
                }
                AccessKind::End => {
                    let life = self.writers.insert(Cell::Life(object), node);
                    self.causes[node].extend(life);
                }
                _ if size > MOST_BYTES => drop(self.writers.insert(Cell::Contents(object), node)),
                AccessKind::Write | AccessKind::Havoc => self.writers.extend(bytes.map(|byte| (byte, node))),
            }
        }
    }

    fn writer(&self, cell: Cell) -> Option<Node> {
        self.writers.get(&cell).copied()
    }

    fn add(&mut self, causes: Vec<Node>) -> Node {
        self.causes.push(causes);
        self.causes.len() - 1
    }
}

/// The immediate post-dominators. Paths that end the program do not count, or all that follows an `abort` that was
/// not taken would depend on it. In a function that never returns, a round of its loop counts as a return.
fn joins(code: &Code, function: FunctionId) -> Vec<Option<Address>> {
    let routine = &code.routines[function];
    let exit = routine.blocks.len() - 1;
    let returns = |block: &usize| {
        matches!(code.statements[routine.span(*block).end - 1].action, Action::End(Terminator::Return(_)))
    };
    let never_returns = !(0..exit).any(|block| returns(&block));
    let mut reversed = DiGraph::<(), ()>::new();
    for _ in 0..=exit {
        reversed.add_node(());
    }
    for block in 0..exit {
        let successors = code.successors(routine, block).into_iter();
        let successors = successors.map(|next| if never_returns && next <= block { exit } else { next });
        for next in successors.chain(returns(&block).then_some(exit)) {
            reversed.add_edge(NodeIndex::new(next), NodeIndex::new(block), ());
        }
    }
    let dominators = petgraph::algo::dominators::simple_fast(&reversed, NodeIndex::new(exit));
    let join = |block| dominators.immediate_dominator(NodeIndex::new(block)).filter(|join| join.index() != exit);
    (0..exit).map(|block| join(block).map(|join| routine.blocks[join.index()])).collect()
}
