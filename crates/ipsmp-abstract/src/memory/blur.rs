//! Sets of values that need no symbols, and so can describe many cells at once.

use ipsmp_ir::eval::integers::unsigned;

use super::{Bits, Gap, Held, Limits, Objects, Pointer, Quality, Value, union};
use crate::numbers::{Facts, Form, Range, Strided};

/// Where each use of unwritten bits is a violation, nothing can depend on them. They may then be taken for whatever suits
/// the analysis, and a value that has only such bits needs no member.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Blur {
    /// Modulo the type's size.
    pub numbers: Option<Strided>,
    pub objects: Objects,
    /// Of the pointers into those.
    pub offsets: Strided,
    /// The numbers may be made of a pointer's bytes.
    pub is_torn: bool,
    /// These may never have been written.
    pub gaps: Bits,
    /// Between these offsets, all its pointers are usable.
    pub limits: Option<(i64, i64)>,
    pub is_read_only: bool,
}

impl Blur {
    pub fn none() -> Self {
        let (numbers, objects, is_torn, gaps, limits, is_read_only) = Default::default();
        Self { numbers, objects, offsets: Strided::only(0), is_torn, gaps, limits, is_read_only }
    }

    pub fn of_numbers(numbers: Strided, width: u32) -> Self {
        Self { numbers: Some(in_one_window(&[numbers], width)), ..Self::none() }
    }

    pub fn zero() -> Self {
        Self { numbers: Some(Strided::only(0)), ..Self::none() }
    }

    pub fn any(width: u32) -> Self {
        Self::of_numbers(Strided::all_of(Range::ALL), width)
    }

    pub fn of(value: &Value, width: u32, facts: &Facts) -> Self {
        match value {
            Value::Number(form) => Self::of_numbers(facts.strided(form), width),
            Value::Pointer(pointer) => {
                let numbers = pointer.may_be_number(facts).then_some(Strided::all_of(pointer.numbers));
                if !pointer.may_point(facts) {
                    return Self { numbers, ..Self::none() };
                }
                let clip = |at: i128| at.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
                let sure = |it: &Limits| (clip(facts.range(&it.from).high), clip(facts.range(&it.to).low));
                Self {
                    numbers,
                    objects: pointer.objects.clone(),
                    offsets: signed(facts.strided(&pointer.offset), width),
                    limits: pointer.limits.as_deref().map(sure),
                    is_read_only: pointer.is_read_only,
                    ..Self::none()
                }
            }
        }
    }

    pub fn of_held(held: &Held, width: u32, facts: &Facts) -> Self {
        let gaps = held.gap.as_ref().filter(|gap| gap.may_apply(facts)).map_or(Bits::NONE, |gap| gap.bits);
        Self { gaps, ..Self::of(&held.value, width, facts) }
    }

    pub fn has_no_member(&self) -> bool {
        self.numbers.is_none() && self.objects.is_empty()
    }

    pub fn has_gaps(&self) -> bool {
        self.gaps != Bits::NONE
    }

    pub fn written(self) -> Self {
        Self { gaps: Bits::NONE, ..self }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.numbers.filter(|_| self.objects.is_empty() && !self.is_torn && !self.has_gaps())?.range.as_constant()
    }

    /// Whether it says the same of a value as of each of its bytes.
    pub fn is_uniform(&self) -> bool {
        (self.has_no_member() || self.as_constant() == Some(0)) && [Bits::NONE, Bits::ALL].contains(&self.gaps)
    }

    /// Of each byte of a member with so many.
    pub fn has(&self, quality: Quality, size: u64) -> bool {
        let is_nonzero = |it: Strided| Range::new(1, 255).contains(it.range) || Range::new(-255, -1).contains(it.range);
        match quality {
            Quality::Zero => self.as_constant() == Some(0),
            Quality::Written => !self.has_gaps(),
            Quality::Nonzero => {
                size == 1 && !self.has_gaps() && self.objects.is_empty() && self.numbers.is_some_and(is_nonzero)
            }
        }
    }

    pub fn gap(&self) -> Option<std::rc::Rc<Gap>> {
        Gap::new(self.gaps, 1.into())
    }

    /// Any member. Where it may be any number, `is_signed` says how that will be read.
    pub fn member(&self, width: u32, is_signed: bool, facts: &mut Facts) -> Value {
        if !self.objects.is_empty() {
            let is_number = if self.numbers.is_some() { facts.fresh_truth() } else { Form::default() };
            let numbers = self.numbers.map_or(Range::ZERO, |numbers| signed(numbers, width).range);
            let offset = facts.fresh_strided(self.offsets);
            let limits = self.limits.map(|(from, to)| Limits {
                from: i128::from(from).into(),
                to: i128::from(to).into(),
                is_exact: false,
            });
            let pointer = Pointer::new(self.objects.clone(), offset, is_number, numbers);
            return Pointer { limits: limits.map(Into::into), is_read_only: self.is_read_only, ..pointer }.into();
        }
        Value::Number(match self.numbers {
            Some(numbers) if numbers.range.is_full(width) => facts.any_of_width(width, is_signed),
            Some(numbers) => facts.fresh_strided(numbers),
            None => Form::default(),
        })
    }

    pub fn add(&mut self, other: &Self, width: u32) {
        self.numbers = match (self.numbers, other.numbers) {
            (Some(own), Some(other)) if own != other => Some(in_one_window(&[own, other], width)),
            (own, other) => own.or(other),
        };
        if !other.objects.is_empty() {
            self.offsets = if self.objects.is_empty() { other.offsets } else { self.offsets.hull(other.offsets) };
            self.objects = union(&self.objects, &other.objects);
        }
        self.is_torn |= other.is_torn;
        self.is_read_only |= other.is_read_only;
        self.gaps = self.gaps.or(other.gaps, width);
        self.limits =
            self.limits.into_iter().chain(other.limits).reduce(|own, other| (own.0.max(other.0), own.1.min(other.1)));
    }

    /// All of that but for the objects.
    pub fn has_numbers_and_offsets_of(&self, other: &Self, width: u32) -> bool {
        let has = |own: Strided, other: Strided| {
            own.step == 1 && own.range.is_full(width)
                || other.range.shift_into(own.range, width).is_some_and(|shift| own.contains(other.moved(shift)))
        };
        other.numbers.is_none_or(|other| self.numbers.is_some_and(|own| has(own, other)))
            && (other.objects.is_empty() || !self.objects.is_empty() && has(self.offsets, other.offsets))
            && (self.is_torn || !other.is_torn)
            && (self.is_read_only || !other.is_read_only)
            && self.gaps.contains(other.gaps)
            && other.limits.is_none_or(|other| self.limits.is_some_and(|own| own.0 >= other.0 && own.1 <= other.1))
    }

    pub fn contains(&self, other: &Self, width: u32) -> bool {
        self.has_numbers_and_offsets_of(other, width) && other.objects.iter().all(|it| self.objects.contains(it))
    }

    /// The values of one byte of a member, as unsigned.
    pub(super) fn byte(&self, index: u64, width: u32) -> Range {
        let Some(Strided { range, .. }) = self.numbers.filter(|_| self.objects.is_empty()) else {
            return if self.has_no_member() { Range::ZERO } else { Range::of_type(8, false) };
        };
        let [low, high] = [range.low, range.high].map(|end| end >> (8 * index));
        match range.as_constant() {
            Some(value) => Range::only((unsigned(value, width) >> (8 * index) & 0xff) as i128),
            None if range.is_finite() && low >> 8 == high >> 8 => Range::new(low & 0xff, high & 0xff),
            None => Range::of_type(8, false),
        }
    }

    /// Any one of its bytes.
    pub(super) fn any_byte(&self, width: u32) -> Self {
        let bytes = (0..(width / 8).into()).map(|index| self.byte(index, width)).reduce(Range::hull);
        let numbers = bytes.filter(|_| !self.has_no_member()).map(Strided::all_of);
        let gaps = Bits::of((0..(width / 8).into()).fold(0, |all, index| all | self.gaps.byte(index)), 8);
        Self { numbers, is_torn: self.is_torn || !self.objects.is_empty(), gaps, ..Self::none() }
    }
}

fn signed(numbers: Strided, width: u32) -> Strided {
    let window = Range::of_type(width, true);
    numbers.range.shift_into(window, width).map_or(Strided::all_of(window), |shift| numbers.moved(shift))
}

/// Their hull, within the signed or the unsigned type.
fn in_one_window(sets: &[Strided], width: u32) -> Strided {
    let windows = [true, false].map(|is_signed| Range::of_type(width, is_signed));
    let plain = sets.iter().copied().reduce(Strided::hull).expect("there is one");
    if plain.step == 1 && plain.range.is_full(width) && windows.iter().any(|window| window.contains(plain.range)) {
        return Strided::all_of(windows[0]);
    }
    if plain.range.is_finite() && windows.iter().any(|window| window.contains(plain.range)) {
        return plain;
    }
    let moved_into = |window: Range| {
        let mut moved = sets.iter().map(|set| Some(set.moved(set.range.shift_into(window, width)?)));
        let first = moved.next()??;
        moved.try_fold(first, |all, set| Some(all.hull(set?)))
    };
    let least = windows.into_iter().filter_map(moved_into).min_by_key(|it| it.range.high.abs_diff(it.range.low));
    least.unwrap_or(Strided::all_of(windows[0]))
}
