//! How a state leaves a block: by its terminator, or through its call.

use ipsmp_ir::{
    BlockId, Callee, Comparison, Function, FunctionId, Instruction, Location, Obligation, Operand, Statement,
    Terminator, VariableId, is_near_null,
};

use super::{Covered, Guide};
use crate::calls::{self, Loan, Parameters};
use crate::memory::{Held, State, Value};
use crate::numbers::{Facts, Feasible, Form, Range};
use crate::step::Step;
use crate::survey::{Doubt, Spot};

/// Without a block, it returns.
type Departure = (Option<BlockId>, State);

impl<G: Guide> Step<'_, '_, G> {
    fn registers_for(&mut self, target: BlockId) -> Feasible<Vec<Held>> {
        self.read_all(self.outline.live[target].iter().map(|variable| Operand::from(*variable)))
    }

    pub(super) fn leave(mut self, id: BlockId) -> Feasible<Vec<Departure>> {
        let block = &self.outline.function.blocks[id];
        self.go_to(block.location);
        let mut ways: Vec<(BlockId, Vec<Held>, Option<Facts>)> = Vec::new();
        match &block.terminator {
            Terminator::Jump(target) => {
                self.state.registers = self.registers_for(*target)?;
                return Ok(vec![(Some(*target), self.state)]);
            }
            &Terminator::Branch { condition, then, otherwise } => {
                let (condition, compared) = (self.truth(condition)?, self.compared.take());
                let possible = self.state.facts.rough_range(&condition);
                for (_, target) in [(1, then), (0, otherwise)].into_iter().filter(|it| possible.has(it.0)) {
                    ways.push((target, self.registers_for(target)?, None));
                }
                let outcomes = [true, false].into_iter().filter(|it| possible.has((*it).into()));
                let mut is_taken = [false; 2];
                for (way, holds) in ways.iter_mut().zip(outcomes) {
                    way.2 = self.state.facts.supposing(&condition, holds);
                    is_taken[usize::from(holds)] = way.2.is_some();
                }
                self.observer.meets_branch(id, is_taken, compared);
            }
            Terminator::Switch { value, cases, otherwise } => {
                let (form, width) = (self.number(*value)?, self.width(*value));
                for target in cases.iter().map(|case| case.1).chain([*otherwise]) {
                    ways.push((target, self.registers_for(target)?, None));
                }
                let distance = |case: &(ipsmp_ir::Constant, _)| {
                    self.state.facts.difference(Comparison::Equal, width, &form, &case.0.value.into())
                };
                let distances: Vec<Form> = cases.iter().map(distance).collect();
                let mut rest = Some(self.state.facts.clone());
                for (way, distance) in ways.iter_mut().zip(&distances) {
                    self.observer.meets_comparison(distance, false);
                    let mut facts = self.state.facts.clone();
                    way.2 = facts
                        .assume(distance, Range::ZERO)
                        .ok()
                        .filter(|()| !self.state.facts.is_nonzero(distance))
                        .map(|()| facts);
                    rest = rest.and_then(|mut rest| rest.assume_nonzero(distance).ok().map(|()| rest));
                }
                ways.last_mut().expect("there is a default").2 = rest;
            }
            Terminator::Return(results) => {
                self.state.registers = self.read_all(results.iter().copied())?;
                calls::end_locals(&mut self.state);
                return Ok(by_answer(self.state).map(|state| (None, state)).collect());
            }
            Terminator::Exit(_) | Terminator::Halt(..) => {}
            Terminator::Fail(failure) => {
                self.observer.meets_check(Obligation::Failure(block.location, *failure), Some(Doubt::default()));
            }
            Terminator::Unsupported(construct) => {
                self.observer.meets_spot(block.location, Spot::Unsupported(construct.to_string()))
            }
        }
        let depart = |(target, registers, facts): (_, _, Option<_>)| {
            Some((Some(target), State { registers, facts: facts?, ..self.state.clone() }))
        };
        Ok(ways.into_iter().filter_map(depart).collect())
    }

    /// `None` gives up on the function.
    pub(super) fn call(&mut self, id: BlockId, statement: &Statement) -> Option<Vec<Departure>> {
        let (function, world) = (&self.outline.function, self.world);
        let (Instruction::Call { callee, arguments, results }, Terminator::Jump(after)) =
            (&statement.instruction, &function.blocks[id].terminator)
        else {
            unreachable!("a call is followed by a jump")
        };
        self.go_to(statement.location);
        let kept = Vec::from_iter(self.outline.live[*after].iter().copied().filter(|it| !results.contains(it)));
        let operands = self.read_all(kept.iter().map(|it| Operand::from(*it)).chain(arguments.iter().copied()));
        let Ok((mut registers, (callees, may_be_unknown))) =
            operands.and_then(|it| Ok((it, self.callees(*callee, arguments, results)?)))
        else {
            return Some(Vec::new());
        };
        let given = registers.split_off(kept.len());
        let (caller, mut states) = (State { registers, ..std::mem::take(&mut self.state) }, Vec::new());
        for callee in callees {
            let count = world.program.functions[callee].parameters.len();
            states.extend(loop {
                let (mut lender, mut arguments) = (caller.clone(), given[..count].to_vec());
                let loan = Loan::of(world, &mut lender, (callee, self.observer.lendable(callee)?), &mut arguments);
                let (lender, view) = calls::view(world, &lender, callee, arguments);
                let after = self.enter((id, statement.location), callee, (lender, &view), &loan, results)?;
                let end = |states: Vec<State>| states.into_iter().map(|it| loan.end(it, kept.len())).collect();
                match after.and_then::<Vec<State>, _>(end) {
                    Ok(states) => break states,
                    Err(parameters) => self.observer.take_back(callee, parameters)?,
                }
            });
        }
        states.extend(may_be_unknown.then(|| self.with_any_results(caller, results)));
        for state in &states {
            for (result, value) in results.iter().zip(&state.registers[kept.len()..]) {
                self.observer.meets_given(*result, &value.value, state);
            }
        }
        let place_of = |variable| {
            results
                .iter()
                .rposition(|it| it == variable)
                .map(|at| kept.len() + at)
                .or(kept.iter().position(|it| it == variable))
        };
        let places = Vec::from_iter(self.outline.live[*after].iter().filter_map(place_of));
        let depart = |state: State| {
            (Some(*after), State { registers: places.iter().map(|at| state.registers[*at].clone()).collect(), ..state })
        };
        Some(states.into_iter().map(depart).collect())
    }

    /// The states after the call, or the parameters whose pieces it may overrun.
    fn enter(
        &mut self,
        site: (BlockId, Location),
        callee: FunctionId,
        (mut caller, view): (State, &State),
        loan: &Loan,
        results: &[VariableId],
    ) -> Option<Result<Vec<State>, Parameters>> {
        let world = self.world;
        let Some(Covered { summary, matching, facts }) = self.observer.summary_for(site, callee, view)? else {
            let frees = |id: &FunctionId| {
                world.program.functions[*id].instructions().any(|it| matches!(it, Instruction::Free(_)))
            };
            calls::skip(&mut caller, view, world.all_callees([callee]).iter().any(frees));
            return Some(Ok(vec![self.with_any_results(caller, results)]));
        };
        let overrun = matching.objects.iter().filter(|it| summary.may_overrun(*it.1)).map(|it| *it.0);
        let overrun = Vec::from_iter(overrun.filter(|id| view.heap.get(*id).is_some_and(|it| it.may_be_piece())));
        if let refused @ 1.. = overrun.iter().fold(0, |all, id| all | loan.parameters_for(*id)) {
            return Some(Err(refused));
        }
        let caller = State { facts, ..caller };
        let resumed = |exit: &(State, _)| calls::resumed(world, &caller, (&summary.entry, &exit.0), &matching, site.1);
        let states = summary.exits.iter().flat_map(resumed).collect();
        overrun.into_iter().for_each(|id| self.observer.meets_overrun(id));
        Some(Ok(states))
    }

    fn with_any_results(&self, mut state: State, results: &[VariableId]) -> State {
        let any = results.iter().map(|it| state.facts.any_of_width(self.outline.width(*it), true).into());
        state.registers.extend(Vec::from_iter(any));
        state
    }

    /// With whether the call is to be passed over, since none is known.
    fn callees(
        &mut self,
        callee: Callee,
        arguments: &[Operand],
        results: &[VariableId],
    ) -> Feasible<(Vec<FunctionId>, bool)> {
        let pointer = match callee {
            Callee::Direct(function) => return Ok((vec![function], false)),
            Callee::Indirect(pointer) => self.read(pointer)?,
        };
        let (world, caller): (_, &Function) = (self.world, &self.outline.function);
        let fitting = |id: &u32| world.function_at(*id).filter(|it| world.fits(*it, caller, arguments, results));
        let callees = Vec::from_iter(pointer.objects().iter().filter_map(fitting));
        let is_checked = |it: Range| world.checks_accesses && is_near_null(it.low) && is_near_null(it.high);
        let mut is_doubtful =
            callees.len() < pointer.objects().len() || self.numbers_of(&pointer).is_some_and(|it| !is_checked(it));
        if let Value::Pointer(pointer) = &pointer {
            is_doubtful |= self.state.facts.range(&pointer.offset) != Range::ZERO;
        }
        if is_doubtful {
            self.observer.meets_spot(self.location, Spot::UnknownCallee);
        }
        let is_passed_over = is_doubtful && callees.is_empty();
        Ok((callees, is_passed_over))
    }
}

/// A function that returns a comparison gets a state for each answer, since its caller will not see what was compared.
fn by_answer(state: State) -> impl Iterator<Item = State> {
    let is_tested = |form: &&Form| {
        state.facts.rough_range(form) == Range::TRUTH && form.symbols().any(|it| state.facts.definition(it).is_some())
    };
    let result = state.registers.first().filter(|it| it.objects().is_empty()).and_then(|it| it.forms().next());
    let cases = match result.filter(is_tested) {
        Some(truth) => [false, true].map(|holds| Some((state.facts.supposing(truth, holds)?, Some(holds)))),
        None => [Some((state.facts.clone(), None)), None],
    };
    cases.into_iter().flatten().map(move |(facts, answer)| {
        let mut case = State { facts, ..state.clone() };
        answer.into_iter().for_each(|holds| case.registers[0].value = Form::from(i128::from(holds)).into());
        case
    })
}
