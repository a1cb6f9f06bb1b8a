//! The least solution of a Boolean program, found one state at a time.

use std::collections::{BTreeMap, BTreeSet};

use super::program::{Expression, LOCALS, PREDICATES, Program, Statement};

type States = BTreeSet<u8>;

const GLOBALS: u8 = !0 << LOCALS;

#[derive(Clone, PartialEq)]
pub struct Least {
    /// Truth tables: one bit for each value of the three arguments.
    pub predicates: [u8; PREDICATES],
    pub fails: bool,
    /// For each procedure and each state that it is entered in, those that it can return in.
    summaries: BTreeMap<(usize, u8), States>,
}

impl Least {
    pub fn of(program: &Program) -> Self {
        let table = |base: &Expression| (0..8).filter(|point| base.holds(*point)).map(|point| 1 << point).sum();
        let summaries = [0b00, 0b10].map(|start| ((0, start), States::new())).into();
        let mut least = Self { predicates: program.base_cases.each_ref().map(table), fails: false, summaries };
        loop {
            let before = least.clone();
            for &(procedure, start) in before.summaries.keys() {
                let ends = least.run(&program.procedures[procedure], [start].into());
                least.summaries.insert((procedure, start), ends);
            }
            if least == before {
                return least;
            }
        }
    }

    fn run(&mut self, block: &[Statement], states: States) -> States {
        block.iter().fold(states, |states, statement| {
            states.into_iter().flat_map(|state| self.step(statement, state)).collect()
        })
    }

    fn step(&mut self, statement: &Statement, state: u8) -> States {
        let with = |state: u8, variable: &usize, value: bool| state & !(1 << variable) | u8::from(value) << variable;
        let packed =
            |values: &[Expression]| values.iter().rfold(0, |bits, value| bits << 1 | u8::from(value.holds(state)));
        let only_if = |holds: bool| holds.then_some(state).into_iter().collect();
        match statement {
            Statement::Assign(variable, value) => [with(state, variable, value.holds(state))].into(),
            Statement::Input(variable) => [false, true].map(|value| with(state, variable, value)).into(),
            Statement::If(condition, then, otherwise) => {
                self.run(if condition.holds(state) { then } else { otherwise }, [state].into())
            }
            Statement::While(condition, body) => {
                let mut seen = States::from([state]);
                loop {
                    let (staying, leaving) = seen.iter().partition(|state| condition.holds(**state));
                    let next = self.run(body, staying);
                    if next.is_subset(&seen) {
                        return leaving;
                    }
                    seen.extend(next);
                }
            }
            Statement::Call(variable, callee, arguments) => {
                let ends = self.summaries.entry((*callee, state & GLOBALS | packed(arguments))).or_default();
                ends.iter().map(|end| with(state & !GLOBALS | end & GLOBALS, variable, end & 0b100 != 0)).collect()
            }
            Statement::Assume(condition) => only_if(condition.holds(state)),
            Statement::Assert(condition) => {
                self.fails |= !condition.holds(state);
                only_if(condition.holds(state))
            }
            Statement::AssumePredicate(index, arguments) => {
                only_if(self.predicates[*index] >> packed(arguments) & 1 == 1)
            }
            Statement::AssertPredicate(index, arguments) => {
                self.predicates[*index] |= 1 << packed(arguments);
                only_if(true)
            }
        }
    }
}
