//! Makes each ask act as an assumption or an assertion.
//!
//! A predicate gets one copy for each of its two roles, in which the holes act and say yes. What a
//! copy returns goes on to the program's own assumption or assertion, which stays as it is.

use std::collections::BTreeSet;

use ipsmp_ir::{
    Block, BlockId, Callee, Expression, Function, FunctionId, Instruction, Location, Operand, Overflow, Program,
    Statement, TemplateId, Terminator, VariableId,
};
use rustc_hash::FxHashMap;

use super::role::{Ask, Guard};
use super::state::Ending;

pub fn expand_asks(
    program: &mut Program,
    predicates: &BTreeSet<FunctionId>,
    asks: Vec<Ask>,
    is_checked: &dyn Fn(&Instruction) -> bool,
) {
    let mut by_function = FxHashMap::<FunctionId, Vec<Ask>>::default();
    for ask in asks {
        by_function.entry(ask.point.function).or_default().push(ask);
    }
    let users: Vec<_> =
        program.functions.keys().filter(|id| by_function.contains_key(id) && !predicates.contains(id)).collect();
    let templates = program.templates.iter().map(|(id, template)| (template.function, id)).collect();
    let mut expander = Expander { program, asks: &by_function, templates, is_checked, copies: FxHashMap::default() };
    for user in users {
        expander.program.functions[user] = expander.expand(user, None);
    }
    for predicate in predicates {
        let function = &mut program.functions[*predicate];
        let terminator = Terminator::Unsupported("a template that is neither assumed nor asserted".into());
        let entry = like(&function.blocks[function.entry], Vec::new(), terminator, function.location);
        function.blocks.clear();
        function.entry = function.blocks.push(entry);
    }
}

struct Expander<'a> {
    program: &'a mut Program,
    asks: &'a FxHashMap<FunctionId, Vec<Ask>>,
    templates: FxHashMap<FunctionId, TemplateId>,
    is_checked: &'a dyn Fn(&Instruction) -> bool,
    /// By predicate, and whether it is asserted.
    copies: FxHashMap<(FunctionId, bool), FunctionId>,
}

impl Expander<'_> {
    /// For a predicate, `is_asserted` gives the role of the copy.
    fn expand(&mut self, id: FunctionId, is_asserted: Option<bool>) -> Function {
        let mut function = self.program.functions[id].clone();
        // From the back, so that each change leaves the points of the others as they are.
        for ask in self.asks.get(&id).into_iter().flatten().rev() {
            let (block, index) = (ask.point.block, ask.point.index);
            let Statement { instruction, location } = function.blocks[block].statements[index].clone();
            let target = instruction.targets()[0];
            let yes = Operand::constant(1, function.variables[target].ty.width());
            let say_yes = Instruction::Assign { target, value: Expression::Copy(yes) };
            let is_asserted = is_asserted.unwrap_or(ask.ending == Ending::Failure);
            let at_ask = |instruction| Statement { instruction, location };
            let action: Vec<_> = self.action(instruction, is_asserted, &say_yes).into_iter().map(at_ask).collect();

            let statements = &mut function.blocks[block].statements;
            if matches!(ask.guard, Guard::Always) {
                statements.splice(index..=index, action);
                continue;
            }
            let rest = statements.split_off(index).split_off(1);
            let original = &function.blocks[block];
            let mut rest = like(original, rest, original.terminator.clone(), original.location);
            rest.start = location;
            let rest = function.blocks.push(rest);
            let [act, skip] = [action, vec![at_ask(say_yes)]].map(|statements| {
                function.blocks.push(like(&function.blocks[block], statements, Terminator::Jump(rest), location))
            });
            let mut builder = GuardBuilder {
                function: &mut function,
                act,
                skip,
                location,
                is_checked: self.is_checked,
                renamed: <_>::default(),
            };
            let test = builder.build(&ask.guard);
            function.blocks[block].terminator = Terminator::Jump(test);
        }
        function
    }

    fn action(&mut self, ask: Instruction, is_asserted: bool, say_yes: &Instruction) -> Vec<Instruction> {
        match ask {
            Instruction::AskHole { hole, arguments, .. } if is_asserted => {
                vec![Instruction::AssertHole { hole, arguments }, say_yes.clone()]
            }
            Instruction::AskHole { hole, arguments, .. } => {
                vec![Instruction::AssumeHole { hole, arguments }, say_yes.clone()]
            }
            Instruction::Call { callee: Callee::Direct(predicate), arguments, results } => {
                let note = self.templates.get(&predicate).map(|template| Instruction::NotePredicate {
                    template: *template,
                    is_asserted,
                    arguments: arguments.clone(),
                });
                let callee = Callee::Direct(self.copy(predicate, is_asserted));
                note.into_iter().chain([Instruction::Call { callee, arguments, results }]).collect()
            }
            _ => unreachable!("only holes and predicates are asked"),
        }
    }

    fn copy(&mut self, predicate: FunctionId, is_asserted: bool) -> FunctionId {
        if let Some(copy) = self.copies.get(&(predicate, is_asserted)) {
            return *copy;
        }
        let function = self.expand(predicate, Some(is_asserted));
        let copy = self.program.functions.push(function);
        self.copies.insert((predicate, is_asserted), copy);
        copy
    }
}

struct GuardBuilder<'a> {
    function: &'a mut Function,
    act: BlockId,
    skip: BlockId,
    location: Location,
    is_checked: &'a dyn Fn(&Instruction) -> bool,
    /// The variable that holds each symbol.
    renamed: FxHashMap<VariableId, VariableId>,
}

impl GuardBuilder<'_> {
    fn build(&mut self, guard: &Guard) -> BlockId {
        let (code, condition, then, otherwise) = match guard {
            Guard::Always => return self.act,
            Guard::Never => return self.skip,
            Guard::Test { code, condition, then, otherwise } => (code, condition, then, otherwise),
        };
        let mut statements = Vec::new();
        for (instruction, variable) in code {
            let mut instruction = instruction.clone();
            instruction.for_each_operand_mut(|operand| *operand = self.rename(*operand));
            let target = &mut instruction.targets_mut()[0];
            *target = *self.renamed.entry(*target).or_insert_with(|| self.function.variables.push(variable.clone()));
            // The program need not compute this, so an overflow here must not end the execution. One
            // that is checked stays: the program computes it if the hole says no.
            if !(self.is_checked)(&instruction)
                && let Instruction::Assign { value: Expression::Binary { overflow, .. }, .. } = &mut instruction
            {
                *overflow = Overflow::Wraps;
            }
            statements.push(Statement { instruction, location: self.location });
        }
        let condition = self.rename((*condition).into());
        let branch = Terminator::Branch { condition, then: self.build(then), otherwise: self.build(otherwise) };
        self.function.blocks.push(like(&self.function.blocks[self.act], statements, branch, self.location))
    }

    fn rename(&self, operand: Operand) -> Operand {
        operand.as_variable().and_then(|symbol| self.renamed.get(&symbol)).map_or(operand, |held| (*held).into())
    }
}

/// A new block of the same source function as `other`.
fn like(other: &Block, statements: Vec<Statement>, terminator: Terminator, location: Location) -> Block {
    Block { statements, terminator, ..Block::empty(location, other.function.clone(), other.activation) }
}
