//! Where random inputs come from.

use std::collections::BTreeSet;

use fastrand::Rng;
use ipsmp_ir::eval::floats;
use ipsmp_ir::{Expression, Instruction, Operand, Scalar, Terminator, View};

use crate::code::{Action, Code, register};
use crate::value::Value;

/// The numbers that the program mentions.
pub struct Constants {
    /// Those that are compared come more often than the others.
    integers: Vec<i128>,
    floats: Vec<f64>,
    /// Those that are compared, and may be a byte.
    pub bytes: Vec<u8>,
}

/// A kind of value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Zero,
    One,
    Bit,
    Small,
    Signed,
    Medium,
    Constant,
    Boundary,
    AnyMagnitude,
    Mixed,
    /// What this site gave in runs that went on to another input.
    Accepted,
}

/// How one input site behaves through one run.
#[derive(Clone, Copy, Debug)]
pub struct Distribution {
    pub source: Source,
    /// A fresh value is drawn once in this many turns, on average.
    pub period: u32,
    /// Added to the last value on the other turns.
    pub drift: i8,
}

impl Distribution {
    pub fn steady(source: Source) -> Self {
        Self { source, period: 1, drift: 0 }
    }

    pub fn random(rng: &mut Rng) -> Self {
        use Source::*;
        let sources = [
            One,
            Bit,
            Small,
            Small,
            Signed,
            Medium,
            Constant,
            Constant,
            Boundary,
            AnyMagnitude,
            Mixed,
            Mixed,
            Accepted,
            Accepted,
        ];
        Self {
            source: pick(rng, &sources),
            period: pick(rng, &[1, 1, 1, 1, 1, 1, 4, 32, 1024, u32::MAX, u32::MAX]),
            drift: pick(rng, &[0, 0, 0, 0, 0, 0, 1, -1]),
        }
    }
}

impl Constants {
    pub fn of(code: &Code) -> Self {
        let constant = |operand: Operand| {
            let index = register(operand).as_u32() as usize;
            match code.initial_registers[index].value() {
                Value::Number(number) if number != 0 => Some(number),
                _ => None,
            }
        };
        let (mut compared, mut all, mut floats) = (vec![0], vec![1], vec![1.0]);
        for statement in &code.statements {
            let action = &statement.action;
            match action {
                Action::Do(Instruction::Assign {
                    value: Expression::Float { .. } | Expression::FloatCompare { .. },
                    ..
                }) => {
                    action.for_each_operand(|it| {
                        floats.extend(constant(it).map(|bits| floats::decode(bits, code.width(it))))
                    });
                }
                Action::Do(Instruction::Assign { value: Expression::Compare { .. }, .. }) => {
                    action.for_each_operand(|operand| compared.extend(constant(operand)));
                }
                Action::End(Terminator::Switch { cases, .. }) => compared.extend(cases.iter().map(|case| case.0.value)),
                _ => action.for_each_operand(|operand| all.extend(constant(operand))),
            }
        }
        for list in [&mut compared, &mut all] {
            list.sort_unstable();
            list.dedup();
        }
        let copies = (2 * all.len()).div_ceil(compared.len());
        all.extend(compared.repeat(copies));
        let bytes = BTreeSet::from_iter(compared.iter().filter(|it| (-128..256).contains(*it)).map(|it| *it as u8));
        Self { integers: all, floats, bytes: bytes.into_iter().collect() }
    }

    /// The result may lie outside the type's range.
    pub fn draw(&self, source: Source, scalar: Scalar, rng: &mut Rng) -> i128 {
        match scalar.view {
            View::Float => floats::encode(self.float(source, scalar.width, rng), scalar.width),
            View::Boolean if !matches!(source, Source::Zero | Source::One) => rng.bool().into(),
            _ => self.integer(source, scalar.width, rng),
        }
    }

    fn integer(&self, source: Source, width: u32, rng: &mut Rng) -> i128 {
        use Source::*;
        let nudge = |rng: &mut Rng| pick(rng, &[0, 0, 0, 1, -1]);
        match source {
            Zero => 0,
            One => 1,
            Bit => rng.bool().into(),
            Small => rng.u32(0..=7).into(),
            Signed => rng.i32(-10..=10).into(),
            Medium => {
                let end = pick(rng, &[20, 128, 256, 2000]);
                rng.u32(0..end).into()
            }
            Constant => pick(rng, &self.integers).wrapping_add(nudge(rng)),
            Boundary => {
                let (top, any) = (1i128 << (width - 1), 1i128 << rng.u32(0..width));
                pick(rng, &[0, top, top, top.wrapping_sub(1), -1, any]).wrapping_add(nudge(rng))
            }
            AnyMagnitude => rng.i128(..) >> (128 - rng.u32(1..=width)),
            Mixed | Accepted => self.integer(
                pick(rng, &[Bit, Small, Signed, Medium, Constant, Constant, Boundary, AnyMagnitude]),
                width,
                rng,
            ),
        }
    }

    fn float(&self, source: Source, width: u32, rng: &mut Rng) -> f64 {
        use Source::*;
        match source {
            Zero | One | Bit | Small => self.integer(source, 32, rng) as f64,
            Signed => 2.0 * rng.f64() - 1.0,
            Medium => pick(rng, &self.floats) * (2.0 * rng.f64() - 1.0),
            Constant => pick(rng, &self.floats) * pick(rng, &[1.0, 1.0, -1.0, 0.999_999, 1.000_001]),
            Boundary => {
                let largest = if width == 32 { f32::MAX.into() } else { f64::MAX };
                pick(rng, &[0.0, 1e-45, f64::MIN_POSITIVE, largest, f64::INFINITY, f64::NAN]) * pick(rng, &[1.0, -1.0])
            }
            AnyMagnitude => floats::decode(rng.i128(..), width),
            Mixed | Accepted => {
                self.float(pick(rng, &[Small, Signed, Medium, Constant, Boundary, AnyMagnitude]), width, rng)
            }
        }
    }
}

pub fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}
