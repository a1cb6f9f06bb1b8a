//! Lets a proof go on past a library function that has no model.

use ipsmp_ir::{
    BinaryOperator, Comparison, Expression, Fresh, Hazard, InputKind, Instruction, Meaning, ObjectSource, Operand,
    Scalar, Storage, Usage, View,
};

use super::arguments::listed_name;
use super::body::Body;
use super::builder::Lowered;
use super::formats::Kind;
use super::roles::unmodelled;
use crate::catalogue::{Approximation, Arguments, Outcome, changed_variables};
use crate::llvm::{TypeKind, Value};

/// The greatest of Linux's values of `errno`.
const LAST_ERROR: i128 = 133;
const BAD_DESCRIPTOR: i128 = 9;

impl Body<'_, '_> {
    /// One of `approximated.txt`.
    pub fn call_approximated(&mut self, call: Value, name: &str, how: Approximation) -> Lowered<()> {
        if name.starts_with("fcntl") && self.duplicates_descriptor(call, name)? {
            return Ok(());
        }
        let is_integer = matches!(call.ty().kind(), TypeKind::Integer(2..));
        let has_known_request = listed_name(call, call.called()).contains('/');
        let how = if has_known_request { Approximation { outcome: Outcome::Status, ..how } } else { how };
        if !matches!(how.outcome, Outcome::Status | Outcome::Number) || !is_integer {
            self.write_listed_ranges(call, name)?;
            self.approximate(call, name, if has_known_request { Arguments::default() } else { how.written })?;
            return self.excuse_failure(call, how.outcome);
        }
        let (kind, scalar) = (InputKind::Library { function: name.to_owned() }, self.lane(call.ty())?);
        let (fails, result) =
            (self.input(kind.clone(), Scalar::TRUTH), self.builder.temporary(scalar.width, View::Signed));
        let is_bad = self.has_bad_descriptor(call, fails)?;
        let fails = is_bad.map_or(fails, |is_bad| self.builder.binary(BinaryOperator::Or, fails, is_bad));
        self.either(fails, |body, fails| {
            let mut value = Operand::constant(-i128::from(fails), scalar.width);
            if fails {
                body.note_failure();
                body.set_errno(|body| {
                    let error = body.input(kind.clone(), Scalar::INT);
                    body.builder.assume_within(error, 1, LAST_ERROR);
                    is_bad.map_or(error, |is_bad| {
                        body.builder.choose(is_bad, body.builder.number(BAD_DESCRIPTOR, error), error)
                    })
                })?;
            } else {
                body.write_listed_ranges(call, name)?;
                body.approximate_errno(name)?;
            }
            if !fails && how.outcome == Outcome::Number {
                let any = body.input(unmodelled(name), scalar);
                value = body.builder.maximum(View::Signed, any, value);
            }
            body.builder.assign(result, value);
            Ok(())
        });
        self.define(call, &[result.into()])
    }

    /// A function such as `printf`, which writes nothing that the program sees.
    pub fn approximate_output(&mut self, call: Value, name: &str) -> Lowered<()> {
        self.approximate(call, name, Arguments::default())?;
        self.excuse_failure(call, Outcome::Negative)
    }

    /// A run stops at a branch on an approximated result, so there is none unless an `abort` may follow.
    fn excuse_failure(&mut self, call: Value, outcome: Outcome) -> Lowered<()> {
        let may_abort = self.covers(Hazard::Abort) && self.unit.module.function("abort").is_some_and(Value::is_used);
        if !may_abort || !call.is_used() || !matches!(call.ty().kind(), TypeKind::Integer(2..)) {
            return Ok(());
        }
        let result = self.operand(call)?;
        let has_failed = match (outcome, call.arguments().nth(2)) {
            (Outcome::Negative, _) => self.builder.is_less(View::Signed, result, self.builder.number(0, result)),
            (Outcome::Nonzero, _) => self.builder.is_nonzero(result),
            (Outcome::Short, Some(count)) if count.ty() == call.ty() => {
                let count = self.operand(count)?;
                self.builder.compare(Comparison::NotEqual, result, count)
            }
            _ => return Ok(()),
        };
        self.when(has_failed, |body| {
            body.note_failure();
            Ok(())
        });
        Ok(())
    }

    /// It gives any result, and may write all of the objects behind these arguments.
    pub fn approximate(&mut self, call: Value, name: &str, written: Arguments) -> Lowered<()> {
        self.forget_arguments(call, name, written)?;
        self.approximate_errno(name)?;
        self.approximate_result(call, &unmodelled(name))
    }

    pub fn forget_arguments(&mut self, call: Value, name: &str, written: Arguments) -> Lowered<()> {
        for (index, argument) in call.arguments().enumerate() {
            if written.contains(index) && self.may_be_written_through(argument) {
                let address = self.address(argument)?;
                self.havoc(address, unmodelled(name));
            }
        }
        Ok(())
    }

    /// Such as `signgam`, which `lgamma` sets.
    pub fn change_library_variables(&mut self, function: &str) -> Lowered<()> {
        for name in changed_variables(function) {
            let declared = self.unit.module.global(name);
            let is_raced_on = self.unit.has_threads && *name == "signgam";
            let variable = declared.or_else(|| is_raced_on.then(|| self.unit.module.declare_byte(name)));
            if let Some(variable) = variable.filter(|variable| variable.is_declaration()) {
                let address = self.operand(variable)?;
                if is_raced_on {
                    self.note_use(Usage::Write, address, self.builder.number(1, address));
                }
                // The library orders its own writes to the others, so this is not to count as one of a function.
                self.havoc(address, InputKind::Unmodelled { construct: format!("`{name}` after `{function}`") });
            }
        }
        Ok(())
    }

    /// POSIX does not make `drand48` and its kin safe among threads.
    pub fn use_state_of_generator(&mut self, function: &str) -> Lowered<()> {
        if self.unit.is_strict() && ["drand48", "lrand48", "mrand48", "srand48"].contains(&function) {
            self.use_hidden_state("_IO_drand48_state", Usage::Write)?;
        }
        Ok(())
    }

    /// A byte that only races see. Its name must be one of the library's.
    pub fn use_hidden_state(&mut self, name: &str, usage: Usage) -> Lowered<()> {
        if self.unit.has_threads {
            let variable = self.unit.module.global(name).unwrap_or_else(|| self.unit.module.declare_byte(name));
            let address = self.operand(variable)?;
            self.note_use(usage, address, self.builder.number(1, address));
        }
        Ok(())
    }

    /// Writes exactly these bytes.
    pub fn approximate_range(&mut self, target: Operand, size: Operand, kind: &InputKind) {
        self.note_use(Usage::Write, target, size);
        let source = self.allocate_with(size, Storage::Stack, Fresh::Zero, ObjectSource::default());
        self.havoc(source, kind.clone());
        self.builder.push(Instruction::CopyMemory { target, source, size, forbids_overlap: false });
        self.builder.push(Instruction::EndLifetime(source));
    }

    /// Writes one scalar.
    pub fn store_approximation(&mut self, target: Value, kind: Kind, function: &str) -> Lowered<()> {
        let scalar = match kind {
            Kind::Integer(width) => Scalar::new(width, View::Signed),
            Kind::Float(width @ (32 | 64)) => Scalar::new(width, View::Float),
            Kind::Float(width) => Scalar::new(width, View::Unsigned),
            Kind::Pointer => Scalar::new(self.pointer_width(), View::Pointer),
        };
        let (address, value) = (self.address(target)?, self.input(unmodelled(function), scalar));
        self.builder.push(Instruction::Store { address, value });
        Ok(())
    }

    /// To the input that was made last.
    pub fn give_meaning(&mut self, meaning: Meaning) {
        self.unit.inputs.values_mut().next_back().into_iter().for_each(|site| site.meaning = meaning);
    }

    pub fn havoc(&mut self, address: Operand, kind: InputKind) {
        let site = self.unit.input(kind, self.builder.location);
        self.builder.push(Instruction::HavocMemory { address, site });
    }

    pub fn approximate_result(&mut self, call: Value, kind: &InputKind) -> Lowered<()> {
        if call.is_used() {
            let parts = self.inputs(kind, &self.pieces(call.ty())?);
            self.values.insert(call, parts);
        }
        Ok(())
    }

    /// C lets a function set `errno` even where it succeeds.
    pub fn approximate_errno(&mut self, function: &str) -> Lowered<()> {
        self.set_errno(|body| {
            body.input(InputKind::Unmodelled { construct: format!("`errno` after `{function}`") }, Scalar::INT)
        })
    }

    /// Does nothing in a program that never looks at it.
    pub fn set_errno(&mut self, value: impl FnOnce(&mut Self) -> Operand) -> Lowered<()> {
        if let Some(errno) = self.unit.errno {
            let address = Expression::Address(self.unit.symbol(errno)?);
            let (address, value) = (self.builder.compute(address, self.pointer_width(), View::Pointer), value(self));
            self.builder.push(Instruction::Store { address, value });
        }
        Ok(())
    }
}
