//! The program with a stop wherever a printed expression is to be evaluated.
//!
//! A probe is an asserted hole of our own, whose arguments are the variables that the expression names.

use std::borrow::Cow;
use std::rc::Rc;

use ipsmp_ir::{
    Callee, Function, HoleId, Instruction, Location, Operand, Program, Statement, Symbol, Type, Variable, View,
};
use rustc_hash::FxHashMap;

use crate::Claims;
use crate::c::{Expression, parse};
use crate::names::{Scope, Source};

/// Of each template, so many calls are probed. Generated programs have thousands, and short runs reach only a few.
const MOST_CALLS: usize = 64;

pub struct Probed<'p> {
    pub program: Cow<'p, Program>,
    /// For the program's own holes too, unless one has no printed filling.
    pub probes: FxHashMap<HoleId, Probe>,
}

pub enum Probe {
    /// One of the program's holes.
    Hole(Printed, Scope),
    Invariant(Printed, Scope),
    /// Before the call of a template.
    Predicate(Printed, Scope),
    /// After that call, with its result.
    Answer,
}

pub type Printed = Rc<(String, Expression)>;

impl<'p> Probed<'p> {
    pub fn new(original: &'p Program, claims: &Claims) -> Result<Self, String> {
        let (invariants, predicates) = (parse_all(&claims.invariants)?, parse_all(&claims.predicates)?);
        let mut probed = Self { program: Cow::Borrowed(original), probes: FxHashMap::default() };
        for (hole, filling) in parse_all(&claims.holes)? {
            let scope = Scope::of_positions(original.holes[hole].parameters.iter().map(|parameter| parameter.scalar));
            probed.probes.insert(hole, Probe::Hole(filling, scope));
        }
        let mut inserter = Inserter {
            probes: &mut probed.probes,
            next: original.holes.len() as u32,
            pointer_width: original.pointer_width,
        };
        let mut calls_left = FxHashMap::default();
        for (id, function) in &original.functions {
            for (block_id, block) in &function.blocks {
                let mut is_wanted = |statement: &Statement| match statement.instruction {
                    Instruction::NotePredicate { template, .. } => {
                        calls_left.entry(template).or_insert(0..MOST_CALLS).next().is_some()
                    }
                    _ => false,
                };
                let notes: Vec<_> = block.statements.iter().enumerate().filter(|note| is_wanted(note.1)).collect();
                // From the back, so that each insertion leaves the places of the others as they are.
                for (index, statement) in notes.into_iter().rev() {
                    let Instruction::NotePredicate { template, arguments, .. } = &statement.instruction else {
                        continue;
                    };
                    let (Some(printed), Some(call)) = (predicates.get(template), block.statements.get(index + 1))
                    else {
                        continue;
                    };
                    let Instruction::Call { callee: Callee::Direct(copy), .. } = call.instruction else { continue };
                    let scope = Scope::at_call(original, &original.functions[copy], arguments, &names_in(printed));
                    let edited = &mut probed.program.to_mut().functions[id];
                    let result = call.instruction.targets().iter().map(|result| Source::Operand((*result).into()));
                    let after = inserter.stop(edited, result.collect(), Probe::Answer, call.location);
                    let before =
                        inserter.stop(edited, sources(&scope), Probe::Predicate(printed.clone(), scope), call.location);
                    edited.blocks[block_id].statements.splice(index + 2..index + 2, after);
                    edited.blocks[block_id].statements.splice(index..index, before);
                }
                if let Some(printed) = invariants.get(&block.start).filter(|_| block.heads_source_loop) {
                    let scope = Scope::at_loop(original, function, block.start, &names_in(printed));
                    let edited = &mut probed.program.to_mut().functions[id];
                    let stop =
                        inserter.stop(edited, sources(&scope), Probe::Invariant(printed.clone(), scope), block.start);
                    edited.blocks[block_id].statements.splice(..0, stop);
                }
            }
        }
        Ok(probed)
    }
}

struct Inserter<'a> {
    probes: &'a mut FxHashMap<HoleId, Probe>,
    next: u32,
    pointer_width: u32,
}

impl Inserter<'_> {
    /// The statements that stop the machine with these at hand.
    fn stop(
        &mut self,
        function: &mut Function,
        sources: Vec<Source>,
        probe: Probe,
        location: Location,
    ) -> Vec<Statement> {
        let mut instructions = Vec::new();
        let operand = |source| match source {
            Source::Operand(operand) => operand,
            Source::Global(global) => {
                let target =
                    function.variables.push(Variable::temporary(Type::Bits(self.pointer_width), View::Pointer));
                instructions
                    .push(Instruction::Assign { target, value: ipsmp_ir::Expression::Address(Symbol::Global(global)) });
                target.into()
            }
        };
        let (hole, arguments): (_, Vec<Operand>) =
            (HoleId::from_u32(self.next), sources.into_iter().map(operand).collect());
        self.next += 1;
        self.probes.insert(hole, probe);
        instructions.push(Instruction::AssertHole { hole, arguments });
        instructions.into_iter().map(|instruction| Statement { instruction, location }).collect()
    }
}

fn parse_all<Key: Copy + Eq + std::hash::Hash>(texts: &[(Key, String)]) -> Result<FxHashMap<Key, Printed>, String> {
    texts.iter().map(|(key, text)| Ok((*key, Rc::new((text.clone(), parse(text)?))))).collect()
}

fn names_in(printed: &Printed) -> Vec<&str> {
    let mut names = Vec::new();
    printed.1.collect_names(&mut names);
    names
}

fn sources(scope: &Scope) -> Vec<Source> {
    scope.bindings.iter().map(|binding| binding.source).collect()
}
