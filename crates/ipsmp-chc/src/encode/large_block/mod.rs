//! Symbolic execution of one large block.

mod instructions;
mod rounds;
mod splices;
mod variables;

use std::collections::BTreeMap;
use std::rc::Rc;

use ipsmp_ir::{
    Block, BlockId, Comparison, Failure, Function, FunctionId, Location, Obligation, Operand, Program, Terminator,
    Variable, VariableId, View,
};
use ipsmp_term::Term;
use rustc_hash::FxHashMap;

pub use self::rounds::Bounds;
pub(super) use self::rounds::Rounds;
use self::splices::Splices;
use self::variables::name_of;
use super::environment::Environment;
use super::paths::{Path, Paths};
use super::quantifiers::Quantifier;
use super::record::{Approximation, Check, CheckKind, Event};
use super::relations::{Procedure, Relations};
use crate::{Atom, Effects, RelationId, Semantics, Value};

pub(super) struct LargeBlock {
    pub start: Option<Atom>,
    pub paths: Paths,
    pub events: Rc<[Event]>,
    pub premises: Vec<Point>,
    /// Where an execution leaves the large block or fails. At most one of these happens.
    pub endings: Vec<(Path, Option<Atom>)>,
    pub unsupported: Option<Path>,
    /// Where an execution forces a hole or a pre-condition, and goes on.
    pub forcings: Vec<Point>,
    pub checks: Vec<Check>,
    pub hazards: Vec<(Obligation, Term)>,
    pub approximations: Vec<Approximation>,
    pub quantifiers: Vec<Quantifier>,
}

pub(super) struct Point {
    pub path: Path,
    /// How many events come before it.
    pub position: usize,
    pub atom: Atom,
}

pub(super) fn execute<'a>(
    program: &'a Program,
    relations: &'a Relations,
    (id, start): (FunctionId, BlockId),
    rounds: Option<Rounds<'a>>,
) -> LargeBlock {
    let function = &program.functions[id];
    let result = LargeBlock {
        start: None,
        paths: Paths::new(),
        events: Rc::default(),
        premises: Vec::new(),
        endings: Vec::new(),
        unsupported: None,
        forcings: Vec::new(),
        checks: Vec::new(),
        hazards: Vec::new(),
        approximations: Vec::new(),
        quantifiers: Vec::new(),
    };
    let mut executor = Executor {
        program,
        id,
        function,
        relations,
        procedure: &relations.procedures[&id],
        semantics: relations.semantics,
        result,
        events: Vec::new(),
        assumed_holes: Vec::new(),
        arguments: Vec::new(),
        path: Path::START,
        environment: Environment::for_variables(function.variables.len()),
        block_locals: FxHashMap::default(),
        effects: Effects::default(),
        location: function.location,
        waiting: BTreeMap::new(),
        stops: BTreeMap::new(),
        rounds,
        splices: Splices::default(),
    };
    executor.run(start);
    let assumed: Rc<[_]> = executor.assumed_holes.into();
    for check in &mut executor.result.checks {
        check.assumed.0 = assumed.clone();
    }
    LargeBlock { events: executor.events.into(), ..executor.result }
}

/// Where paths wait to be joined once all blocks have run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stop {
    CutPoint(BlockId),
    Return,
    Failure,
    Unsupported,
}

struct Executor<'a> {
    program: &'a Program,
    id: FunctionId,
    function: &'a Function,
    relations: &'a Relations,
    procedure: &'a Procedure,
    semantics: Semantics,
    result: LargeBlock,
    events: Vec<Event>,
    /// So far, each with the condition under which it is assumed.
    assumed_holes: Vec<(Term, Atom)>,
    /// What the function was called with.
    arguments: Vec<Term>,
    path: Path,
    environment: Environment,
    block_locals: FxHashMap<VariableId, Value>,
    /// Of the present statement.
    effects: Effects,
    location: Location,
    /// The paths that have arrived at each block, by its rank.
    waiting: BTreeMap<(usize, BlockId), Vec<(Path, Environment)>>,
    stops: BTreeMap<Stop, Vec<(Path, Vec<Value>)>>,
    /// Only where loops are unwound.
    rounds: Option<Rounds<'a>>,
    splices: Splices,
}

/// Methods that return `Option<()>` give `None` when the path has ended.
impl Executor<'_> {
    fn run(&mut self, start: BlockId) {
        self.begin(start);
        self.block(&self.function.blocks[start]);
        while let Some(((rank, block), arrivals)) = self.waiting.pop_first() {
            if let Some(joined) =
                self.result.paths.join(arrivals, |is_first, first, second| first.merge(is_first, &second))
            {
                (self.path, self.environment) = joined;
                if self.enter(rank, block) {
                    self.block(&self.function.blocks[block]);
                }
            }
        }
        let choose = |is_first, first: Vec<Value>, second: Vec<Value>| {
            first.iter().zip(&second).map(|(first, second)| Value::choose(is_first, first, second)).collect()
        };
        for (stop, arrivals) in std::mem::take(&mut self.stops) {
            if let Some((path, values)) = self.result.paths.join(arrivals, choose) {
                self.path = path;
                self.end(stop, &values);
            }
        }
    }

    fn begin(&mut self, start: BlockId) {
        let cut = self.procedure.at.get(&start);
        let listed = cut.map_or(&[][..], |(_, variables)| variables);
        let mut arguments = Vec::new();
        for &id in self.function.parameters.iter().chain(listed) {
            let variable = &self.function.variables[id];
            let term = Term::fresh(name_of(variable), self.semantics.sort(variable.ty, variable.view));
            let value = self.unknown_for(id, term, variable);
            let is_stale = cut.is_some()
                && arguments.len() < self.function.parameters.len()
                && self.procedure.assigned.contains(id);
            if !is_stale {
                self.environment.set(id, value);
            }
            arguments.push(term);
        }
        self.arguments = arguments[..self.function.parameters.len()].to_vec();
        let relation = cut.map(|(relation, _)| *relation).or(self.procedure.precondition);
        self.result.start = relation.map(|relation| Atom { relation, arguments });
        self.apply_effects();
    }

    fn end(&mut self, stop: Stop, values: &[Value]) -> Option<()> {
        let (relation, views): (RelationId, Vec<View>) = match stop {
            Stop::CutPoint(block) => {
                let (relation, variables) = &self.procedure.at[&block];
                (*relation, variables.iter().map(|variable| self.function.variables[*variable].view).collect())
            }
            Stop::Return => (self.procedure.summary?, self.function.results.iter().map(|result| result.view).collect()),
            Stop::Failure => {
                self.result.endings.push((self.path, None));
                return None;
            }
            Stop::Unsupported => {
                self.result.unsupported = Some(self.path);
                return None;
            }
        };
        let mut arguments = self.arguments.clone();
        arguments.extend(
            values.iter().zip(views).map(|(value, view)| self.semantics.canonical(value, view, &mut self.effects)),
        );
        self.apply_effects()?;
        self.result.endings.push((self.path, Some(Atom { relation, arguments })));
        None
    }

    fn block(&mut self, block: &Block) -> Option<()> {
        self.block_locals.clear();
        for statement in &block.statements {
            self.location = statement.location;
            self.instruction(&statement.instruction)?;
            self.apply_effects()?;
        }
        self.location = block.location;
        self.terminator(&block.terminator)
    }

    fn terminator(&mut self, terminator: &Terminator) -> Option<()> {
        match terminator {
            Terminator::Jump(target) => self.go(Term::boolean(true), *target),
            Terminator::Branch { condition, then, otherwise } => {
                let fails =
                    |block: &BlockId| self.function.blocks[*block].terminator == Terminator::Fail(Failure::Assertion);
                if fails(then) || fails(otherwise) {
                    self.note_check(CheckKind::Assertion);
                }
                let condition = self.read(*condition).term;
                self.go(condition, *then);
                self.go(!condition, *otherwise);
            }
            Terminator::Switch { value, cases, otherwise } => {
                let value = self.read(*value);
                let mut matches = |case| {
                    self.semantics.compare(Comparison::Equal, &value, &self.semantics.constant(case), &mut self.effects)
                };
                let conditions: Vec<Term> = cases.iter().map(|case| matches(case.0)).collect();
                self.apply_effects()?;
                for (condition, case) in conditions.iter().zip(cases) {
                    self.go(*condition, case.1);
                }
                self.go(!Term::any(conditions), *otherwise);
            }
            Terminator::Return(results) => {
                let declared = &self.function.results;
                let settle = |(result, variable): (&Operand, &Variable)| {
                    let value = self.settled(*result, variable.view);
                    // The paths that return are joined, and that takes values of one form.
                    if self.relations.unbounded.is_empty() { value } else { self.semantics.held(value, true) }
                };
                let values = results.iter().zip(declared).map(settle).collect();
                self.stop(Stop::Return, self.path, values);
            }
            Terminator::Fail(failure) => self.go_wrong(Obligation::Failure(self.location, *failure), self.path),
            Terminator::Unsupported(_) => self.go_wrong(Obligation::Obstacle, self.path),
            Terminator::Exit(_) | Terminator::Halt(..) => {}
        }
        None
    }

    fn go(&mut self, condition: Term, target: BlockId) {
        let Some(path) = self.result.paths.extend(self.path, condition) else { return };
        match self.procedure.at.get(&target) {
            Some((_, variables)) => {
                let values = variables.iter().map(|variable| self.read((*variable).into())).collect();
                self.stop(Stop::CutPoint(target), path, values);
            }
            None => {
                let arrivals = self.waiting.entry((self.rank_of(target), target)).or_default();
                arrivals.push((path, self.environment.clone()));
            }
        }
    }

    fn stop(&mut self, stop: Stop, path: Path, values: Vec<Value>) {
        self.stops.entry(stop).or_default().push((path, values));
    }

    fn go_wrong(&mut self, obligation: Obligation, path: Path) {
        self.result.hazards.push((obligation, self.result.paths.condition(path)));
        self.stop(if obligation == Obligation::Obstacle { Stop::Unsupported } else { Stop::Failure }, path, Vec::new());
    }

    fn fail_if(&mut self, condition: Term, failure: Failure) -> Option<()> {
        if let Some(path) = self.result.paths.extend(self.path, condition) {
            self.go_wrong(Obligation::Failure(self.location, failure), path);
        }
        self.path = self.result.paths.extend(self.path, !condition)?;
        Some(())
    }

    fn apply_effects(&mut self) -> Option<()> {
        let effects = std::mem::take(&mut self.effects);
        self.note_approximation(effects.approximated, true);
        for condition in effects.assumed {
            self.path = self.result.paths.extend(self.path, condition)?;
        }
        if let Some(condition) = effects.required {
            if let Some(path) = self.result.paths.extend(self.path, !condition) {
                self.go_wrong(Obligation::Obstacle, path);
            }
            self.path = self.result.paths.extend(self.path, condition)?;
        }
        Some(())
    }

    fn note_approximation(&mut self, reason: Option<&str>, is_of_theory: bool) {
        let approximation =
            |reason: &str| Approximation { reason: reason.to_owned(), location: self.location, is_of_theory };
        self.result.approximations.extend(reason.map(approximation));
    }

    fn note_check(&mut self, kind: CheckKind) {
        let (start, reached) = (self.result.start.clone(), self.result.paths.condition(self.path));
        self.result.checks.push(Check {
            location: self.location,
            start,
            assumed: (Rc::default(), self.assumed_holes.len()),
            reached,
            kind,
        });
    }
}
