//! Sparse conditional constant propagation (Wegman and Zadeck).

use std::collections::BTreeMap;

use cranelift_entity::{EntityRef, EntitySet};
use ipsmp_ir::{
    BlockId, Constant, Expression, Function, Grounds, Instruction, IntegerModel, Operand, Statement, Terminator,
    VariableId,
};
use rustc_hash::FxHashSet;

use super::definitions::{Definition, Definitions, Merge, ON_ENTRY};
use crate::fold::{fold, signed};
use crate::groups::Groups;

pub(super) fn propagate_constants(function: &mut Function, integers: IntegerModel) {
    let mut definitions = Definitions::of(function);
    let dependencies = Dependencies::of(function, &mut definitions);
    let mut propagation = Propagation {
        values: vec![Known::Nothing; definitions.count()],
        definitions,
        integers,
        reached: EntitySet::new(),
        taken: FxHashSet::default(),
        new_blocks: vec![function.entry],
        changed: Vec::new(),
    };
    propagation.values[ON_ENTRY] = Known::Varying;
    propagation.solve(function, &dependencies);
    let restated = propagation.restatements(function, &dependencies);
    propagation.rewrite(function);
    for ((id, target), constant) in restated {
        let (block, value) = (&mut function.blocks[id], Expression::Copy(Operand::Constant(constant)));
        block
            .statements
            .push(Statement { instruction: Instruction::Assign { target, value }, location: block.location });
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    Constant(Constant),
    Varying,
}

#[derive(Clone, Copy)]
enum User {
    Point(usize),
    Merge { merge: Definition, from: BlockId },
}

struct Dependencies {
    users: Groups<User>,
    /// For each block, the merges in its successors and what it gives to each.
    outgoing: Groups<(Definition, Definition)>,
}

impl Dependencies {
    fn of(function: &Function, definitions: &mut Definitions) -> Self {
        let (mut users, mut outgoing) = (Vec::new(), Vec::new());
        for (id, block) in &function.blocks {
            let first = definitions.first_point(id);
            let mut note = |operand: Operand, point| {
                if let Operand::Variable(variable) = operand {
                    users.push((definitions.reaching(variable, point), User::Point(point)));
                }
            };
            for (point, statement) in (first..).zip(&block.statements) {
                statement.instruction.for_each_operand(|operand| note(operand, point));
            }
            block.terminator.for_each_operand(|operand| note(operand, first + block.statements.len()));
        }
        let mut expanded = FxHashSet::default();
        let mut next = 0;
        while let Some(&(definition, _)) = users.get(next) {
            next += 1;
            let Some(merge) = definitions.as_merge(definition).filter(|_| expanded.insert(definition)) else {
                continue;
            };
            for (from, incoming) in definitions.incoming(merge) {
                users.push((incoming, User::Merge { merge: definition, from }));
                outgoing.push((from.index(), (definition, incoming)));
            }
        }
        Self {
            users: Groups::new(definitions.count(), &users),
            outgoing: Groups::new(function.blocks.len(), &outgoing),
        }
    }
}

struct Propagation {
    definitions: Definitions,
    integers: IntegerModel,
    values: Vec<Known>,
    reached: EntitySet<BlockId>,
    taken: FxHashSet<(BlockId, BlockId)>,
    new_blocks: Vec<BlockId>,
    changed: Vec<Definition>,
}

impl Propagation {
    fn solve(&mut self, function: &Function, dependencies: &Dependencies) {
        loop {
            if let Some(definition) = self.changed.pop() {
                for user in &dependencies.users[definition] {
                    match *user {
                        User::Point(point) => self.evaluate(function, dependencies, point),
                        User::Merge { merge, from } => self.flow(from, merge, definition),
                    }
                }
            } else if let Some(block) = self.new_blocks.pop() {
                if self.reached.insert(block) {
                    let first = self.definitions.first_point(block);
                    for point in first..=first + function.blocks[block].statements.len() {
                        self.evaluate(function, dependencies, point);
                    }
                }
            } else {
                return;
            }
        }
    }

    /// A definition dominates its reads, so something is known of it before they are evaluated.
    fn evaluate(&mut self, function: &Function, dependencies: &Dependencies, point: usize) {
        let (id, index) = self.definitions.locate(point);
        if !self.reached.contains(id) || self.values[point] == Known::Varying {
            return;
        }
        let block = &function.blocks[id];
        match block.statements.get(index).map(|statement| &statement.instruction) {
            Some(Instruction::Assign { target, value }) => {
                let mut value = value.clone();
                value.for_each_operand_mut(|operand| self.substitute(operand, point));
                let folded = fold(&value, function.variables[*target].ty.width(), self.integers);
                self.lower(point, folded.and_then(Operand::as_constant).map_or(Known::Varying, Known::Constant));
            }
            Some(_) => self.lower(point, Known::Varying),
            None => {
                for next in self.decide(&block.terminator, point).successors() {
                    if self.taken.insert((id, next)) {
                        self.new_blocks.push(next);
                    }
                }
                for (merge, incoming) in &dependencies.outgoing[id.index()] {
                    self.flow(id, *merge, *incoming);
                }
            }
        }
    }

    fn flow(&mut self, from: BlockId, merge: Definition, incoming: Definition) {
        if self.definitions.as_merge(merge).is_some_and(|merge| self.taken.contains(&(from, merge.block))) {
            self.lower(merge, self.values[incoming]);
        }
    }

    fn lower(&mut self, definition: Definition, value: Known) {
        let value = match value {
            Known::Constant(constant) => {
                Known::Constant(Constant { value: signed(constant, self.integers), ..constant })
            }
            other => other,
        };
        match self.values[definition] {
            old if old == value || old == Known::Varying || value == Known::Nothing => {}
            Known::Nothing => self.values[definition] = value,
            _ => {
                self.values[definition] = Known::Varying;
                self.changed.push(definition);
            }
        }
    }

    fn substitute(&mut self, operand: &mut Operand, point: usize) {
        if let Operand::Variable(variable) = *operand
            && let Known::Constant(constant) = self.values[self.definitions.reaching(variable, point)]
        {
            *operand = Operand::Constant(constant);
        }
    }

    fn decide(&mut self, terminator: &Terminator, point: usize) -> Terminator {
        let mut terminator = terminator.clone();
        terminator.for_each_operand_mut(|operand| self.substitute(operand, point));
        match terminator {
            Terminator::Branch { condition: Operand::Constant(condition), then, otherwise } => {
                Terminator::Jump(if condition.value == 0 { otherwise } else { then })
            }
            Terminator::Switch { value: Operand::Constant(value), cases, otherwise } => {
                let chosen = cases.iter().find(|case| signed(case.0, self.integers) == signed(value, self.integers));
                Terminator::Jump(chosen.map_or(otherwise, |case| case.1))
            }
            other => other,
        }
    }

    /// A constant that waits through a loop to be merged with other values is assigned again just
    /// before that, so that the loop's relation does without the variable.
    fn restatements(
        &mut self,
        function: &Function,
        dependencies: &Dependencies,
    ) -> BTreeMap<(BlockId, VariableId), Constant> {
        let mut restated = BTreeMap::new();
        for &(merge, incoming) in function.blocks.keys().flat_map(|block| &dependencies.outgoing[block.index()]) {
            let (Known::Varying, Known::Constant(constant)) = (self.values[merge], self.values[incoming]) else {
                continue;
            };
            let Some(Merge { block, variable }) = self.definitions.as_merge(merge) else { continue };
            let before = self.definitions.immediate_dominator(block);
            let end = self.definitions.first_point(before) + function.blocks[before].statements.len();
            if self.definitions.may_cross_loop_head(incoming, before)
                && self.definitions.reaching(variable, end) == incoming
            {
                restated.insert((before, variable), constant);
            }
        }
        restated
    }

    fn rewrite(&mut self, function: &mut Function) {
        for (id, block) in &mut function.blocks {
            let first = self.definitions.first_point(id);
            block.terminator = self.decide(&block.terminator, first + block.statements.len());
            for (point, statement) in (first..).zip(&mut block.statements) {
                statement.instruction.for_each_operand_mut(|operand| self.substitute(operand, point));
                if let Instruction::Assign { target, value } = &mut statement.instruction
                    && let Some(folded) = fold(value, function.variables[*target].ty.width(), self.integers)
                {
                    *value = Expression::Copy(folded);
                }
            }
            let assumes = |instruction: &Instruction, truth| matches!(instruction, Instruction::Assume(condition, _) if *condition == Operand::boolean(truth));
            if let Some(end) = block.statements.iter().position(|statement| assumes(&statement.instruction, false)) {
                block.statements.truncate(end + 1);
                block.terminator = Terminator::Exit(Grounds::Covered);
            }
            block.statements.retain(|statement| !assumes(&statement.instruction, true));
        }
    }
}
