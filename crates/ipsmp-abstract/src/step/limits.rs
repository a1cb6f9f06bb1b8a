//! The limits of a pointer that came from a member, or that allows no write. The rules are those of the checks `member`
//! and `read-only`. Where they cannot be followed exactly, the limits are drawn closer.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use ipsmp_ir::{Mark, Operand};

use super::pointers::NEAR_NULL;
use super::{Observer, Slot, Step};
use crate::memory::{Held, Limits, Object, Pointer, Value};
use crate::numbers::{Feasible, Form, Range};

impl<O: Observer> Step<'_, '_, O> {
    pub(super) fn limit(&mut self, mark: Mark, operands: &[Operand]) -> Feasible {
        let (Some(variable), Value::Pointer(pointer)) = (operands[0].as_variable(), self.read(operands[0])?) else {
            return Ok(());
        };
        let mut pointer = Rc::unwrap_or_clone(pointer);
        if mark == Mark::ReadOnly {
            pointer.is_read_only = true;
        } else {
            let size = self.unsigned(operands[1])?;
            pointer.limits = self.limits_after(mark, &pointer, &size)?;
        }
        let gap = self.held_by(variable)?.gap.clone();
        self.slots[variable.index()] = Slot::Ready(Held { value: pointer.into(), gap });
        Ok(())
    }

    fn limits_after(&mut self, mark: Mark, pointer: &Pointer, size: &Form) -> Feasible<Option<Rc<Limits>>> {
        let (start, own) = (self.signed_offset(&pointer.offset), pointer.limits.clone());
        let (endless, is_in_piece) = (self.world.endless(), self.targets(pointer).any(Object::may_be_piece));
        let facts = &self.state.facts;
        // It must be plain whether the member is a flexible one.
        let is_plain = |it: &&Limits| it.to == endless || facts.is_at_most(&it.to.moved(1), &endless);
        let exact = own.as_deref().filter(|it| it.is_exact).filter(is_plain);
        let member = match mark {
            Mark::Record => {
                let steps_out = exact.is_some_and(|it| match it.to == endless {
                    true => facts.is_at_most(&start.moved(1), &it.from),
                    false => facts.is_at_most(&it.to.moved(1), &it.from.plus(size)),
                });
                let stays = exact.is_some_and(|it| match it.to == endless {
                    true => facts.is_at_most(&it.from, &start),
                    false => facts.is_at_most(&it.from.plus(size), &it.to),
                });
                return Ok(if stays { own } else { own.filter(|_| !steps_out).map(Limits::inexact) });
            }
            Mark::Row => {
                let is_at = |place: &Form| facts.range(&start.minus(place)) == Range::ZERO;
                if is_at(&Form::default()) && !is_in_piece || exact.is_some_and(|it| is_at(&it.from)) {
                    return Ok(own);
                }
                Limits { to: start.plus(size), from: start, is_exact: false }
            }
            _ if size.as_constant() == Some(0) => match exact.filter(|it| it.to != endless) {
                Some(_) => return Ok(own),
                None => Limits { from: start, to: endless, is_exact: own.is_none() || exact.is_some() },
            },
            _ => Limits { to: start.plus(size), from: start, is_exact: true },
        };
        let Some(own) =
            own.filter(|own| !(facts.is_at_most(&own.from, &member.from) && facts.is_at_most(&member.to, &own.to)))
        else {
            return Ok(Some(Rc::new(member)));
        };
        let (from, to) = (self.extreme([&own.from, &member.from], true)?, self.extreme([&own.to, &member.to], false)?);
        Ok(Some(Rc::new(Limits { from, to, is_exact: false })))
    }

    fn extreme(&mut self, [one, other]: [&Form; 2], is_greatest: bool) -> Feasible<Form> {
        let is_less = self.state.facts.at_most_zero(one.minus(other));
        let condition = if is_greatest { is_less } else { is_less.not() };
        let chosen =
            self.choose(&condition, [one.clone().into(), other.clone().into()], self.world.program.pointer_width)?;
        let Value::Number(form) = chosen else { unreachable!("both are numbers") };
        Ok(form)
    }

    /// The access is known to lie in its object. Without `is_about_members`, the question is whether it may write.
    pub(super) fn is_within_limits(
        &mut self,
        address: Operand,
        size: Operand,
        is_about_members: bool,
    ) -> Feasible<bool> {
        let (value, size) = (self.read(address)?, self.unsigned(size)?);
        if self.numbers_of(&value).is_some_and(|numbers| !NEAR_NULL.contains(numbers)) {
            return Ok(false);
        }
        let Value::Pointer(pointer) = value else { return Ok(true) };
        let (offset, limits) = (self.signed_offset(&pointer.offset), pointer.limits.as_deref());
        if if is_about_members { limits.is_none() } else { !pointer.is_read_only } {
            return Ok(true);
        }
        let end = offset.plus(&size);
        limits.iter().for_each(|it| self.observer.meets_comparison(&end.minus(&it.to), true));
        let case = self.state.facts.supposing(&pointer.is_number, false);
        let Some(facts) = case.and_then(|mut facts| facts.assume(&size, Range::at_least(1)).ok().map(|()| facts))
        else {
            return Ok(true);
        };
        Ok(is_about_members
            && limits.is_some_and(|it| facts.is_at_most(&it.from, &offset) && facts.is_at_most(&end, &it.to)))
    }
}
