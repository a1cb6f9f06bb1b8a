//! What a variable may hold, and how expressions combine such sets.

use ipsmp_ir::eval::pointers::on_offset;
use ipsmp_ir::{BinaryOperator, Cast, Constant, IntegerModel, NULL_PAGE, Overflow};

use super::congruence::Congruence;
use crate::fold::signed;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ObjectId(u32);
cranelift_entity::entity_impl!(ObjectId, "object");

/// Objects in order, each with the offsets into it.
pub(crate) type Targets = Vec<(ObjectId, Congruence)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    pub(crate) targets: Targets,
    /// The values without provenance, read as signed.
    pub(crate) numbers: Option<Congruence>,
}

impl Values {
    pub(super) const ANY_NUMBER: Self = Self::numbers(Some(Congruence::ANY));

    pub(super) const fn numbers(numbers: Option<Congruence>) -> Self {
        Self { targets: Vec::new(), numbers }
    }

    pub(super) fn constant(constant: Constant, integers: IntegerModel) -> Self {
        Self::numbers(Some(Congruence::exactly(signed(constant, integers))))
    }

    pub(super) fn pointer(object: ObjectId, offset: i64) -> Self {
        Self { targets: vec![(object, Congruence::exactly(offset))], numbers: None }
    }

    /// What the bits may be where provenance is lost.
    pub(crate) fn as_numbers(&self) -> Option<Congruence> {
        if self.targets.is_empty() { self.numbers } else { Some(Congruence::ANY) }
    }

    /// Tells whether anything was new.
    pub(super) fn join(&mut self, other: &Self) -> bool {
        join_targets(&mut self.targets, &other.targets) | join_numbers(&mut self.numbers, other.numbers)
    }

    pub(super) fn map(&self, change: impl Fn(Congruence) -> Congruence) -> Self {
        let targets = self.targets.iter().map(|(object, offsets)| (*object, change(*offsets))).collect();
        Self { targets, numbers: self.numbers.map(change) }
    }

    /// Moved by the plain numbers of `distance`.
    fn moved(&self, distance: &Self, combine: fn(Congruence, Congruence) -> Congruence) -> Self {
        distance.numbers.map(|distance| self.map(|own| combine(own, distance))).unwrap_or_default()
    }

    pub(super) fn binary(
        (operator, overflow): (BinaryOperator, Overflow),
        (left, right): (&Self, &Self),
        width: u32,
        integers: IntegerModel,
    ) -> Self {
        let scaled = |factor: Congruence| Self::numbers(left.as_numbers().map(|numbers| numbers.times(factor)));
        let mut result = match (operator, right.as_numbers()) {
            (_, None) => Self::default(),
            _ if width == 1 => Self::ANY_NUMBER,
            (BinaryOperator::Add, _) => left.moved(right, Congruence::plus),
            (BinaryOperator::Subtract, _) => left.moved(right, Congruence::minus),
            (BinaryOperator::Multiply, Some(factor)) => scaled(factor),
            (BinaryOperator::ShiftLeft, Some(Congruence { stride: 0, base: shift @ 0..48 })) => {
                scaled(Congruence::exactly(1_i64 << shift))
            }
            _ => Self::ANY_NUMBER,
        };
        if operator == BinaryOperator::Add && !right.targets.is_empty() {
            result.join(&right.moved(left, Congruence::plus));
        }
        // A sum that leaves its object is any number.
        if !left.targets.is_empty() || !right.targets.is_empty() {
            result.numbers = Some(Congruence::ANY);
        }
        match (integers, overflow) {
            (IntegerModel::Machine, Overflow::Wraps) => result.map(|numbers| numbers.wrapped(width)),
            _ => result,
        }
    }

    /// The pointers that a bitwise operation may leave in their objects.
    pub(super) fn masked(
        operator: BinaryOperator,
        (left, right): (&Self, &Self),
        alignment: impl Fn(ObjectId) -> u64,
    ) -> Self {
        let mut result = Self::default();
        for (pointer, other) in [(left, right), (right, left)] {
            let Some(mask) = other.as_numbers().map(Congruence::as_constant) else { continue };
            if operator == BinaryOperator::And && mask.is_some_and(|mask| (0..NULL_PAGE).contains(&mask.into())) {
                continue;
            }
            for &(object, offsets) in &pointer.targets {
                let rule = mask.and_then(|mask| on_offset(operator, mask.into(), alignment(object)));
                let offsets = match (rule.map(|rule| (operator, rule.constant as i64)), offsets.as_constant()) {
                    (Some((BinaryOperator::And, mask)), Some(offset)) => Congruence::exactly(offset & mask),
                    (Some((BinaryOperator::And, mask)), None) => Congruence::new(1 << mask.trailing_zeros(), 0),
                    (Some((BinaryOperator::Or, mask)), Some(offset)) => Congruence::exactly(offset | mask),
                    _ => Congruence::ANY,
                };
                join_targets(&mut result.targets, &[(object, offsets)]);
            }
        }
        result
    }

    pub(super) fn cast(&self, cast: Cast, (from, to): (u32, u32), pointer_width: u32, integers: IntegerModel) -> Self {
        let is_integral = matches!(cast, Cast::Truncate | Cast::ZeroExtend | Cast::SignExtend);
        let loses_provenance = (to < pointer_width || cast == Cast::SignExtend) && !self.targets.is_empty();
        if !is_integral || from == 1 || to == 1 || loses_provenance {
            return Self::ANY_NUMBER;
        }
        match (cast, integers) {
            (Cast::Truncate, IntegerModel::Machine) => self.map(|numbers| numbers.wrapped(to)),
            (Cast::ZeroExtend, IntegerModel::Machine) => {
                let extend = |numbers: Congruence| match numbers.as_constant() {
                    Some(0..) => numbers,
                    _ => numbers.repeated(1_i128 << from.min(64)),
                };
                Self { targets: self.targets.clone(), numbers: self.numbers.map(extend) }
            }
            _ => self.clone(),
        }
    }
}

pub(super) fn join_numbers(numbers: &mut Option<Congruence>, more: Option<Congruence>) -> bool {
    let Some(more) = more else { return false };
    let joined = numbers.map_or(more, |numbers| numbers.join(more));
    numbers.replace(joined) != Some(joined)
}

pub(super) fn join_targets(targets: &mut Targets, more: &[(ObjectId, Congruence)]) -> bool {
    if targets.is_empty() {
        targets.extend_from_slice(more);
        return !more.is_empty();
    }
    let (known, mut index, mut has_changed) = (targets.len(), 0, false);
    for &(object, offsets) in more {
        // Large sets are mostly alike, so the next one is usually the one.
        if index < known && targets[index].0 < object {
            index += targets[index..known].partition_point(|target| target.0 < object);
        }
        match targets[..known].get_mut(index).filter(|target| target.0 == object) {
            Some((_, own)) => {
                let joined = if *own == offsets { offsets } else { own.join(offsets) };
                has_changed |= std::mem::replace(own, joined) != joined;
                index += 1;
            }
            None => targets.push((object, offsets)),
        }
    }
    if targets.len() > known {
        targets.sort();
    }
    has_changed || targets.len() > known
}
