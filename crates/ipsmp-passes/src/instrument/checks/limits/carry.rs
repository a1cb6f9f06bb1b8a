//! Carries tags from their marks to the accesses, through variables and calls.

use ipsmp_ir::{
    BackTranslation, BinaryOperator, Callee, Cue, Expression, Failure, Fidelity, Function, FunctionId, Instruction,
    Operand, Program, Replay, Subject, Terminator, ThreadStep, Type, Variable, VariableId, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::flow::{Flow, Node, Signatures, variable};
use super::super::hidden::hiding_shadows;
use super::stored::{Keepers, Stored};
use super::{Limit, Tag};
use crate::builder::Builder;
use crate::points_to::Place;

pub(super) fn rewrite(program: &mut Program, limit: Limit, failure: Failure) -> BackTranslation<'static, Replay> {
    let unchanged = BackTranslation::unchanged(Fidelity::Exact);
    if !program.functions.values().flat_map(Function::instructions).any(|it| marked(limit, it).is_some()) {
        return unchanged;
    }
    let flow = Flow::of(program, &inherited);
    let tagged = tagged_nodes(program, &flow, limit);
    if tagged.is_empty() {
        return unchanged;
    }
    let keepers = Keepers::of(program, &flow, &tagged);
    let signatures = Signatures::of(program, &|node| tagged.contains(&node), program.pointer_width);
    let (back, none) = (hiding_shadows(program), limit.none(program.pointer_width));
    let stored = Stored::declare(program, keepers, none.clone());
    for (id, function) in &mut program.functions {
        let mut rewriter = Rewriter {
            out: Builder::shadowing(function, program.integers),
            tags: FxHashMap::default(),
            none: none.clone(),
            context: Context { id, limit, failure, tagged: &tagged, signatures: &signatures, stored: &stored },
        };
        rewriter.run(function);
        *function = rewriter.out.function;
    }
    back
}

/// An integer that is made of a pointer has no tag, since that is how a program says that it knows better.
fn inherited(expression: &Expression) -> Vec<Operand> {
    match *expression {
        Expression::Copy(source)
        | Expression::Offset { base: source, .. }
        | Expression::Binary { operator: BinaryOperator::Add, left: source, .. } => vec![source],
        Expression::Choose { then, otherwise, .. } => vec![then, otherwise],
        _ => Vec::new(),
    }
}

fn marked(limit: Limit, instruction: &Instruction) -> Option<Operand> {
    match instruction {
        Instruction::Note { subject: Subject::Mark(mark), operands } if limit.starts_at(*mark) => Some(operands[0]),
        _ => None,
    }
}

/// Those on a way from a mark to an access.
fn tagged_nodes(program: &Program, flow: &Flow, limit: Limit) -> FxHashSet<Node> {
    let (mut marks, mut addresses) = (Vec::new(), Vec::new());
    for &id in &flow.functions {
        for instruction in program.functions[id].instructions() {
            marks.extend(marked(limit, instruction).and_then(|pointer| variable(id, pointer)));
            let accesses = instruction.effects(program.integers).accesses().filter(|access| limit.restricts(access));
            addresses.extend(accesses.filter_map(|access| variable(id, access.address)));
        }
    }
    let width = |node: &Node| match *node {
        Node::Variable(function, variable) => program.functions[function].variables[variable].ty.width(),
        Node::Result(function, index) => program.functions[function].results.get(index).map_or(0, |it| it.ty.width()),
        Node::Left | Node::Written(_) | Node::Read(_) => program.pointer_width,
    };
    let mut tagged = &flow.after(marks) & &flow.before(addresses);
    tagged.retain(|node| width(node) == program.pointer_width);
    tagged
}

#[derive(Clone, Copy)]
struct Context<'a> {
    id: FunctionId,
    limit: Limit,
    failure: Failure,
    tagged: &'a FxHashSet<Node>,
    signatures: &'a Signatures,
    stored: &'a Stored,
}

struct Rewriter<'a> {
    out: Builder,
    tags: FxHashMap<VariableId, Vec<VariableId>>,
    none: Tag,
    context: Context<'a>,
}

impl Rewriter<'_> {
    fn run(&mut self, function: &Function) {
        let Context { id, signatures, tagged, .. } = self.context;
        for variable in function.variables.keys().filter(|it| tagged.contains(&Node::Variable(id, *it))) {
            let numbers = self.new_numbers();
            self.tags.insert(variable, numbers);
        }
        let [parameters, results] = signatures.of_function(id);
        let parameters = self.receivers(&function.parameters, parameters);
        self.out.function.parameters.extend(parameters);
        let number = Variable::temporary(Type::Bits(self.out.width(self.none[0])), View::Signed);
        self.out.function.results.extend(vec![number; results.len() * self.none.len()]);
        for (block_id, block) in &function.blocks {
            self.out.block = block_id;
            for (index, statement) in block.statements.iter().enumerate() {
                self.out.location = statement.location;
                self.statement(Place { function: id, block: block_id, index }, &statement.instruction);
            }
            let mut terminator = block.terminator.clone();
            if let Terminator::Return(values) = &mut terminator {
                values.extend(self.tags_at(values, results));
            }
            self.out.location = block.location;
            self.out.end(terminator, block_id);
        }
    }

    fn statement(&mut self, place: Place, instruction: &Instruction) {
        let Context { limit, stored, .. } = self.context;
        self.guard(instruction);
        let kept = stored.before(&mut self.out, place, instruction, &|pointer| tag_in(&self.tags, pointer, &self.none));
        let mut copy = instruction.clone();
        match &mut copy {
            Instruction::Call { callee, arguments, results } => {
                let [passed, returned] =
                    self.context.signatures.of_call(&self.out.function, *callee, arguments, results);
                arguments.extend(self.tags_at(arguments, &passed));
                let untagged =
                    Vec::from_iter((0..results.len()).filter(|at| !returned.contains(at)).map(|at| results[at]));
                results.extend(self.receivers(results, &returned));
                self.out.emit(copy);
                for result in untagged {
                    self.set(result, self.none.clone());
                }
                return;
            }
            Instruction::Thread { step: ThreadStep::Spawn(start), operands, .. } => {
                let [passed, _] =
                    self.context.signatures.of_call(&self.out.function, Callee::Direct(*start), operands, &[]);
                operands.extend(self.tags_at(operands, &passed));
            }
            Instruction::Thread { step: ThreadStep::End, operands, .. }
                if self.context.tagged.contains(&Node::Left) =>
            {
                operands.extend(self.tags_at(operands, &Vec::from_iter(1..operands.len())));
            }
            Instruction::Thread { step: ThreadStep::ResultOf, results, .. }
                if self.context.tagged.contains(&Node::Left) =>
            {
                results.extend(self.receivers(results, &Vec::from_iter(0..results.len())));
                return self.out.emit(copy);
            }
            Instruction::Note { subject: Subject::Mark(mark), operands } => {
                if let Some(pointer) =
                    operands.first().and_then(|it| it.as_variable()).filter(|it| self.tags.contains_key(it))
                {
                    let old = self.tag_of(pointer.into());
                    if let Some(new) = limit.after_mark(&mut self.out, *mark, operands, &old) {
                        self.set(pointer, new);
                        self.out.emit(Instruction::Note {
                            subject: Subject::Cue(Cue::Limit(*mark)),
                            operands: operands.clone(),
                        });
                    }
                }
            }
            _ => {}
        }
        for target in instruction.targets() {
            if self.tags.contains_key(target) {
                let tag = kept.clone().unwrap_or_else(|| self.computed(instruction));
                self.set(*target, tag);
            }
        }
        self.out.emit(copy);
    }

    fn guard(&mut self, instruction: &Instruction) {
        let Context { limit, failure, .. } = self.context;
        for access in instruction.effects(Default::default()).accesses().filter(|access| limit.restricts(access)) {
            let tag = self.tag_of(access.address);
            if let Some((usage, size)) =
                access.usage().zip(access.size(&self.out.function)).filter(|_| tag != self.none)
            {
                limit.requirement(&mut self.out, usage, [access.address, size], &tag).assert(&mut self.out, failure);
            }
        }
    }

    fn computed(&mut self, instruction: &Instruction) -> Tag {
        let Instruction::Assign { value, .. } = instruction else { return self.none.clone() };
        match (value, &inherited(value)[..]) {
            (Expression::Choose { condition, .. }, &[then, otherwise]) => {
                let pairs = self.tag_of(then).into_iter().zip(self.tag_of(otherwise));
                pairs.map(|(then, otherwise)| self.out.choose(*condition, then, otherwise)).collect()
            }
            (_, &[source]) => self.tag_of(source),
            _ => self.none.clone(),
        }
    }

    fn set(&mut self, target: VariableId, tag: Tag) {
        for (number, value) in self.tags.get(&target).into_iter().flatten().zip(tag) {
            self.out.copy(*number, value);
        }
    }

    fn tag_of(&self, pointer: Operand) -> Tag {
        tag_in(&self.tags, pointer, &self.none)
    }

    fn tags_at(&self, values: &[Operand], places: &[usize]) -> Vec<Operand> {
        places.iter().flat_map(|at| self.tag_of(values[*at])).collect()
    }

    /// The variables that take the tags of some parameters or results, needed or not.
    fn receivers(&mut self, variables: &[VariableId], places: &[usize]) -> Vec<VariableId> {
        let own = |at: &usize| self.tags.get(&variables[*at]).cloned().unwrap_or_else(|| self.new_numbers());
        places.iter().flat_map(own).collect()
    }

    fn new_numbers(&mut self) -> Vec<VariableId> {
        self.none.iter().map(|number| self.out.temporary(self.out.width(*number), View::Signed)).collect()
    }
}

fn tag_in(tags: &FxHashMap<VariableId, Vec<VariableId>>, pointer: Operand, none: &Tag) -> Tag {
    let own = pointer.as_variable().and_then(|variable| tags.get(&variable));
    own.map_or_else(|| none.clone(), |numbers| numbers.iter().map(|number| Operand::from(*number)).collect())
}
