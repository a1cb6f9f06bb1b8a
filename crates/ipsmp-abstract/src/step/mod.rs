//! What each statement does to a state. A proof trusts all of this.

mod accesses;
mod choice;
mod explanation;
mod expressions;
mod gaps;
mod limits;
mod places;
mod pointers;
mod strings;

use cranelift_entity::EntityRef;
use ipsmp_ir::{
    BinaryOperator, Cue, Expression, Instruction, Location, Obligation, Operand, Statement, Subject, VariableId, View,
};

use crate::memory::{Held, ObjectId, State, Value};
use crate::numbers::{Feasible, Form, Range};
use crate::outline::Outline;
use crate::survey::{Doubt, Spot};
use crate::world::World;

/// In one run of a block.
const MOST_FORKS: usize = 6;

/// Hears what the steps meet.
pub(crate) trait Observer {
    /// If not, an assertion is only assumed.
    const JUDGES: bool;

    fn wants_doubt(&self, _: Obligation) -> bool {
        false
    }

    fn meets_check(&mut self, _: Obligation, _: Option<Doubt>) {}
    fn meets_spot(&mut self, _: Location, _: Spot) {}
    /// A pointer's bits have become a number.
    fn meets_tear(&mut self) {}
    fn meets_place(&mut self, _: Location) {}
    /// The step may be wrong if this object is a piece.
    fn meets_overrun(&mut self, _: ObjectId);
    /// Unknown code gets a number that may be an address.
    fn meets_havoc(&mut self, _: Location) {}
    /// Unknown code gets these.
    fn meets_escape(&mut self, _: Location, _: &[ObjectId]) {}
    /// The code depends on the sign of this form.
    fn meets_comparison(&mut self, _: &Form, _is_access: bool) {}
    /// A value comes from outside the function's own variables.
    fn meets_given(&mut self, _: VariableId, _: &Value, _: &State) {}
    fn meets_value(&mut self, _: VariableId, _: &Value, _: &State) {}
}

#[derive(Clone)]
pub(crate) enum Slot<'a> {
    Ready(Held),
    Waiting(&'a Expression),
}

/// Cases that were split off. Each is to run again from the statement at which that happened.
#[derive(Default)]
pub(crate) struct Forks<'a> {
    pub waiting: Vec<(usize, State, Vec<Slot<'a>>)>,
    count: usize,
}

/// Runs the statements of one block.
pub(crate) struct Step<'a, 's, O> {
    pub world: &'a World<'a>,
    pub outline: &'a Outline,
    /// For each variable. The state's own registers are not used.
    pub slots: &'s mut Vec<Slot<'a>>,
    pub state: State,
    pub observer: &'s mut O,
    pub location: Location,
    /// The difference of the latest comparison's operands.
    pub compared: Option<Form>,
    /// At the start of the block.
    pub live: &'a [VariableId],
    /// Of the statement in its block.
    pub index: usize,
    pub forks: &'s mut Forks<'a>,
    /// The next copy is that of `realloc`.
    pub is_moving: bool,
}

impl<'a, O: Observer> Step<'a, '_, O> {
    /// Any but a call.
    pub fn run(&mut self, statement: &'a Statement, can_wait: bool, next: Option<&Statement>) -> Feasible {
        self.go_to(statement.location);
        match statement.instruction {
            Instruction::Assign { target, ref value } if can_wait => self.slots[target.index()] = Slot::Waiting(value),
            Instruction::Assign { target, ref value } => self.assign(target, value)?,
            Instruction::Input { target, site } => {
                let (width, is_signed) = (self.outline.width(target), self.is_signed(target));
                let chosen = self.world.chosen_at(site, width);
                let value = match self.outline.function.variables[target].view {
                    View::Boolean => self.state.facts.fresh_truth().into(),
                    _ => chosen.member(width, is_signed, &mut self.state.facts),
                };
                self.receive(target, Held { value, gap: chosen.gap() });
            }
            Instruction::Assume(condition, _) => {
                let condition = self.truth(condition)?;
                self.state.facts.assume_truth(&condition, true)?;
            }
            Instruction::Assert(condition, failure) => {
                let obligation = Obligation::Failure(statement.location, failure);
                if let Some(holds) = self.holds_by_note(next)? {
                    self.observer.meets_check(obligation, (!holds).then(Doubt::default));
                    return Ok(());
                }
                let condition = self.truth(condition)?;
                if O::JUDGES {
                    let doubt = self.state.facts.supposing(&condition, false).map(|_| {
                        let note = next.filter(|_| self.observer.wants_doubt(obligation));
                        self.doubt(&condition, note)
                    });
                    self.observer.meets_check(obligation, doubt);
                }
                self.state.facts.assume_truth(&condition, true)?;
            }
            Instruction::Note { subject: Subject::Cue(cue), ref operands } => self.follow(cue, operands)?,
            Instruction::Note { .. } | Instruction::NotePredicate { .. } => {}
            Instruction::Allocate { target, size, storage, contents, ref source } => {
                let pointer = self.allocate(size, (storage, contents), source)?;
                self.write(target, pointer.into());
            }
            Instruction::Free(address) => self.free(address)?,
            Instruction::EndLifetime(address) => self.end_lifetime(address)?,
            Instruction::Load { target, address } => {
                let value = self.load(address, target)?;
                self.receive(target, value);
            }
            Instruction::Store { address, value } => self.store(address, value)?,
            Instruction::CopyMemory { target, source, size, .. } => self.copy(target, source, size)?,
            Instruction::FillMemory { target, byte, size } => self.fill(target, byte, size)?,
            Instruction::HavocMemory { address, site } => self.havoc(address, site)?,
            Instruction::Call { .. }
            | Instruction::AskHole { .. }
            | Instruction::AssumeHole { .. }
            | Instruction::AssertHole { .. }
            | Instruction::Thread { .. }
            | Instruction::Havoc { .. }
            | Instruction::NoteContents { .. } => unreachable!("run by the caller, or refused at the start"),
        }
        Ok(())
    }

    /// Whether the check before this note is sure to pass, if its condition does not show that.
    fn holds_by_note(&mut self, note: Option<&Statement>) -> Feasible<Option<bool>> {
        let Some(Instruction::Note { subject, operands }) = note.map(|it| &it.instruction) else { return Ok(None) };
        Ok(Some(match (subject, &operands[..]) {
            (Subject::Cue(Cue::Written), &[value, ..]) => self.is_written(value)?,
            (Subject::Cue(Cue::Output), &[start, size]) => self.is_range_written(start, size)?,
            (Subject::BeyondMember(_), &[address, size, ..]) => self.is_within_limits(address, size, true)?,
            (Subject::ReadOnly, &[address, size, ..]) => self.is_within_limits(address, size, false)?,
            (Subject::Overlap, &[target, source, ..]) if self.are_in_different_pieces(target, source)? => true,
            (Subject::Operation(BinaryOperator::Subtract, View::Signed), &[left, right])
                if self.are_near_each_other(left, right)? =>
            {
                true
            }
            _ => return Ok(None),
        }))
    }

    fn follow(&mut self, cue: Cue, operands: &[Operand]) -> Feasible {
        let answer = match cue {
            Cue::Written => return self.close_gaps(operands),
            Cue::Output => return self.close_gaps_in_range(operands[0], operands[1]),
            Cue::Limit(mark) => return self.limit(mark, operands),
            Cue::Scanned => return self.note_scanned(operands[0], operands[1], operands[2] == Operand::boolean(true)),
            Cue::Move => {
                self.is_moving = true;
                return Ok(());
            }
            Cue::Length => self.length_of_string(operands[1])?,
            Cue::Text => self.knowledge_of_string(operands[1])?,
        };
        self.receive(operands[0].as_variable().expect("it is for the answer"), answer.into());
        Ok(())
    }

    fn can_fork(&self) -> bool {
        self.forks.count < MOST_FORKS
    }

    /// The statement must not have had any effect yet, other than to put the same states in another way.
    fn fork(&mut self, other: State) {
        self.forks.count += 1;
        self.forks.waiting.push((self.index, other, self.slots.clone()));
    }

    pub fn go_to(&mut self, location: Location) {
        if std::mem::replace(&mut self.location, location) != location {
            self.observer.meets_place(location);
        }
    }

    pub fn read(&mut self, operand: Operand) -> Feasible<Value> {
        let value = match operand {
            Operand::Constant(constant) => return Ok(Form::from(constant.value).into()),
            Operand::Variable(variable) => self.held_by(variable)?.value.clone(),
        };
        Ok(self.with_possible_targets(value).settled(&mut self.state.facts))
    }

    pub fn read_held(&mut self, operand: Operand) -> Feasible<Held> {
        let value = self.read(operand)?;
        let gap = operand.as_variable().map(|it| Ok(self.held_by(it)?.gap.clone())).transpose()?.flatten();
        Ok(Held { value, gap: gap.filter(|gap| gap.may_apply(&self.state.facts)) })
    }

    pub fn read_all(&mut self, operands: impl IntoIterator<Item = Operand>) -> Feasible<Vec<Held>> {
        operands.into_iter().map(|operand| self.read_held(operand)).collect()
    }

    fn held_by(&mut self, variable: VariableId) -> Feasible<&Held> {
        if let Slot::Waiting(expression) = self.slots[variable.index()] {
            stacker::maybe_grow(1 << 16, 1 << 20, || self.assign(variable, expression))?;
        }
        let Slot::Ready(held) = &self.slots[variable.index()] else { unreachable!("it was just written") };
        Ok(held)
    }

    fn assign(&mut self, target: VariableId, expression: &Expression) -> Feasible {
        let value = self.evaluate(expression, target)?;
        let gap = if self.world.checks_writes { self.gap_of(expression, self.outline.width(target))? } else { None };
        self.write(target, Held { value, gap });
        Ok(())
    }

    fn receive(&mut self, target: VariableId, held: Held) {
        self.observer.meets_given(target, &held.value, &self.state);
        self.write(target, held);
    }

    /// A variable of the source is kept within its type, so that tests narrow the very form that it holds.
    fn write(&mut self, target: VariableId, Held { value, gap }: Held) {
        let variable = &self.outline.function.variables[target];
        let value = match (value, variable.view) {
            (Value::Number(form), _) if form.is_lost() => self.any(target).into(),
            (Value::Number(form), View::Signed | View::Unsigned) if variable.name.is_some() => {
                self.state.facts.read_as(&form, variable.ty.width(), variable.view == View::Signed).into()
            }
            (value, _) => value,
        };
        self.observer.meets_value(target, &value, &self.state);
        self.slots[target.index()] = Slot::Ready(Held { value, gap });
    }

    /// Of a pointer, its address.
    pub fn number(&mut self, operand: Operand) -> Feasible<Form> {
        let value = self.read(operand)?;
        Ok(self.bits_of(value, self.width(operand)))
    }

    fn bits_of(&mut self, value: Value, width: u32) -> Form {
        match value {
            Value::Number(form) => form,
            Value::Pointer(_) => {
                self.observer.meets_tear();
                self.state.facts.any_of_width(width, false)
            }
        }
    }

    pub fn unsigned(&mut self, operand: Operand) -> Feasible<Form> {
        let (form, width) = (self.number(operand)?, self.width(operand));
        Ok(self.state.facts.read_as(&form, width, false))
    }

    /// 0 or 1.
    pub fn truth(&mut self, operand: Operand) -> Feasible<Form> {
        self.unsigned(operand)
    }

    pub fn width(&self, operand: Operand) -> u32 {
        self.outline.function.type_of(operand).width()
    }

    fn is_signed(&self, variable: VariableId) -> bool {
        !self.outline.unsigned.contains(variable)
    }

    fn any(&mut self, target: VariableId) -> Form {
        let is_signed = self.is_signed(target);
        self.state.facts.any_of_width(self.outline.width(target), is_signed)
    }

    /// A truth value that may be false, true, or both.
    fn truth_among(&mut self, [may_be_false, may_be_true]: [bool; 2]) -> Form {
        self.state.facts.fresh(Range::new((!may_be_false && may_be_true).into(), may_be_true.into()))
    }
}
