//! What the analysis needs to know of a program, whichever registers it tracks.

use cranelift_entity::{EntitySet, SecondaryMap};
use ipsmp_interp::{Action, Address, Code};
use ipsmp_ir::{Callee, FunctionId, Instruction, Terminator, VariableId};
use rustc_hash::FxHashMap;

pub struct Outline<'c> {
    pub code: &'c Code<'c>,
    /// All others keep their first value.
    pub is_variable: EntitySet<VariableId>,
    pub is_global: EntitySet<VariableId>,
    /// Where paths meet.
    pub is_join: Vec<bool>,
    /// The functions that each call may run.
    callees: FxHashMap<Address, Vec<FunctionId>>,
    callers: SecondaryMap<FunctionId, Vec<FunctionId>>,
    users: FxHashMap<VariableId, Vec<FunctionId>>,
    ignores_obstacles: bool,
}

impl<'c> Outline<'c> {
    pub fn of(code: &'c Code<'c>, ignores_obstacles: bool) -> Self {
        let (is_variable, is_global, is_join, callees, callers, users) = Default::default();
        let mut outline = Self { code, is_variable, is_global, is_join, callees, callers, users, ignores_obstacles };
        outline.is_global.extend(code.global_registers.iter().copied());
        outline.is_variable.extend(code.routines.values().flat_map(|routine| &routine.parameters).copied());
        let (addressed, mut entrances) = (code.addressed_functions(), vec![0u32; code.statements.len() + 1]);
        for routine in code.routines.values() {
            entrances[routine.blocks[0] as usize] += 1;
        }
        for (address, statement) in (0..).zip(&code.statements) {
            let (action, function) = (&statement.action, statement.function);
            outline.is_variable.extend(action.targets().iter().copied());
            let mut used = action.targets().to_vec();
            action.for_each_operand(|operand| used.extend(operand.as_variable()));
            for global in used.into_iter().filter(|it| outline.is_global.contains(*it)) {
                outline.users.entry(global).or_default().push(function);
            }
            match action {
                Action::End(end) => {
                    for next in end.successors() {
                        entrances[next.as_u32() as usize] += 1;
                    }
                }
                Action::Do(_) => entrances[address as usize + 1] += 1,
            }
            if let Action::Do(Instruction::Call { callee, arguments, results }) = action {
                let callees = match *callee {
                    Callee::Direct(callee) => vec![callee],
                    Callee::Indirect(_) => {
                        addressed.iter().copied().filter(|it| code.fits(*it, arguments, results)).collect()
                    }
                };
                for callee in &callees {
                    outline.callers[*callee].push(function);
                }
                outline.callees.insert(address, callees);
            }
        }
        outline.is_join = entrances.into_iter().map(|count| count > 1).collect();
        outline
    }

    pub fn callees(&self, call: Address) -> &[FunctionId] {
        &self.callees[&call]
    }

    /// For each function, those of the globals that it or its callees use; in order.
    pub fn globals_in_reach(&self, tracked: &EntitySet<VariableId>) -> SecondaryMap<FunctionId, Vec<VariableId>> {
        let mut reach = SecondaryMap::<FunctionId, Vec<VariableId>>::new();
        for &global in self.code.global_registers.iter().filter(|global| tracked.contains(**global)) {
            let mut waiting = self.users.get(&global).cloned().unwrap_or_default();
            while let Some(function) = waiting.pop() {
                if reach[function].last() != Some(&global) {
                    reach[function].push(global);
                    waiting.extend(&self.callers[function]);
                }
            }
        }
        reach
    }

    /// Whether a proof must show that no execution comes to this, whatever its operands.
    pub fn is_alarming(&self, action: &Action) -> bool {
        let may_use_null = |instruction: &Instruction| {
            matches!(instruction, Instruction::Call { callee: Callee::Indirect(_), .. })
                || instruction.effects(self.code.program.integers).accesses().next().is_some()
        };
        match action {
            Action::End(Terminator::Fail(_))
            | Action::Do(Instruction::AssumeHole { .. } | Instruction::AssertHole { .. }) => true,
            _ if self.ignores_obstacles => false,
            Action::End(terminator) => matches!(terminator, Terminator::Unsupported(_)),
            Action::Do(instruction) => self.code.outside_site.is_none() && may_use_null(instruction),
        }
    }
}
