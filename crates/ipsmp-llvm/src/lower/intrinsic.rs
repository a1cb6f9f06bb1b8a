//! LLVM's intrinsic functions.

use std::cmp::Ordering;

use ipsmp_ir::BinaryOperator::*;
use ipsmp_ir::BinaryOperator::{self};
use ipsmp_ir::{FloatOperator, InputKind, Instruction, Operand, Overflow, Terminator, View};

use super::body::Body;
use super::builder::{Builder, Lowered, trap, undefined, unsupported};
use super::floats::{GREATER, LESS, require_float};
use super::roles::float_operator;
use crate::debug::Form;
use crate::llvm::{Opcode, TypeKind, Value};
use crate::members::is_member_annotation;

impl Body<'_, '_> {
    /// `name` is what follows `llvm.`.
    pub fn lower_intrinsic(&mut self, call: Value, name: &str) -> Lowered<()> {
        let words: Vec<&str> = name.split('.').collect();
        let arguments: Vec<Value> = call.arguments().collect();
        if matches!(words[0], "memcpy" | "memmove" | "memset") {
            self.note_whole_struct(call, &arguments)?;
        }
        match words[..] {
            ["ptr", "annotation", ..] if is_member_annotation(call) => self.lower_member(call)?,
            ["dbg", ..] => {
                let slot = self.slots.uninitialised.contains(&call).then(|| arguments[0].described()).flatten();
                slot.into_iter().for_each(|slot| self.make_arbitrary(self.slot_variables[&slot]));
            }
            ["lifetime", "start", ..] => self.start_lifetime(arguments[1])?,
            ["lifetime", "end", ..] => self.end_lifetime(arguments[1])?,
            ["stackrestore", ..] => self.restore_stack(arguments[0])?,
            ["va_end", ..] => self.end_list(arguments[0])?,
            ["prefetch" | "donothing" | "sideeffect" | "var", ..]
            | ["experimental", "noalias", ..]
            | ["invariant", "end", ..] => {}
            ["stacksave", ..] | ["invariant", "start", ..] | ["is", "constant", ..] => {
                self.define(call, &[Operand::constant(0, self.lane(call.ty())?.width)])?;
            }
            ["expect" | "annotation" | "threadlocal" | "launder" | "strip" | "ssa", ..] | ["ptr", "annotation", ..] => {
                let parts = self.parts(arguments[0])?;
                self.values.insert(call, parts);
            }
            // Whether the compiler can tell the size depends on how it optimises.
            ["objectsize", ..] => {
                self.approximate_result(
                    call,
                    &InputKind::Unmodelled { construct: "`__builtin_object_size`".to_owned() },
                )?;
            }
            ["assume"] => {
                self.note_assumed_alignment(call)?;
                let condition = self.operand(arguments[0])?;
                self.builder.require(condition, undefined("the condition of `__builtin_assume` is false"));
            }
            ["eh", "typeid", "for", ..] => {
                let selector = self.selector_of(arguments[0]);
                self.define(call, &[selector])?;
            }
            ["ptrmask", ..] => {
                self.refuse_aligned_pair(call)?;
                let (pointer, mask) = (self.operand(arguments[0])?, self.size_operand(arguments[1])?);
                let bits = self.builder.exposed(pointer);
                let masked = self.builder.binary(And, bits, mask);
                self.define(call, &[masked])?;
            }
            ["x86", ..] | ["get", "rounding"] if let Some(model) = self.helper_of(call.called()) => {
                self.call_directly(call, model)?
            }
            ["trap" | "debugtrap"] => return Err(trap("the program traps")),
            ["ubsantrap"] => return Err(undefined("a sanitiser's check fails")),
            ["memcpy" | "memmove", ..]
                if arguments[3].ty().kind() == TypeKind::Integer(1) && !arguments[3].is_zero() =>
            {
                let (target, size) = (self.address(arguments[0])?, self.size_operand(arguments[2])?);
                let source = self.volatile_source(arguments[1], size)?;
                self.builder.push(Instruction::CopyMemory { target, source, size, forbids_overlap: false });
            }
            [copy @ ("memcpy" | "memmove"), ..] => {
                self.copy_memory([arguments[0], arguments[1], arguments[2]], copy == "memcpy")?;
                self.clear_copied_literal(call)?;
            }
            ["memset", ..] => drop(self.fill_memory(arguments[0], arguments[1], arguments[2])?),
            ["va_start", ..] => self.start_variadic(arguments[0])?,
            ["va_copy", ..] => self.copy_variadic(arguments[0], arguments[1])?,
            [operation, "with", "overflow", ty] if !ty.starts_with('v') => {
                let (view, operator) = signed_operator(operation).ok_or_else(|| unknown_intrinsic(name))?;
                let (left, right) = (self.operand(arguments[0])?, self.operand(arguments[1])?);
                let results = if self.is_from_sanitiser(call) {
                    [self.marked_operation(operator, view, left, right), Operand::boolean(false)]
                } else {
                    self.builder.with_overflow(operator, view, left, right)?
                };
                self.define(call, &results)?;
            }
            ["vector", "reduce", operation, _] => {
                let result = self.reduce(operation, &arguments)?.ok_or_else(|| unknown_intrinsic(name))?;
                self.define(call, &[result])?;
            }
            [
                "sin" | "cos" | "tan" | "pow" | "powi" | "exp" | "exp2" | "exp10" | "log" | "log2" | "log10" | "fma"
                | "ldexp",
                ..,
            ] => {
                self.approximate_result(
                    call,
                    &InputKind::Unmodelled { construct: format!("the library function `{}`", words[0]) },
                )?;
            }
            _ if arguments.is_empty() || self.lane(call.ty()).is_err() => return Err(unknown_intrinsic(name)),
            _ => self.by_lane(call, &arguments, |body, lanes| {
                let result = match body.integer_intrinsic(call, &words, lanes)? {
                    Some(result) => Some(result),
                    None if let Some(result) = body.soft_intrinsic(&words, lanes) => Some(result),
                    None => float_intrinsic(&mut body.builder, call, &words, lanes)?,
                };
                result.ok_or_else(|| unknown_intrinsic(name))
            })?,
        }
        Ok(())
    }

    /// The source's own calls stay calls, so such an intrinsic is mostly how clang copies or clears a struct.
    fn note_whole_struct(&mut self, call: Value, arguments: &[Value]) -> Lowered<()> {
        let Some(size @ 1..) = arguments[2].bits() else { return Ok(()) };
        let pointers = arguments.iter().enumerate().filter(|(_, it)| it.ty().kind() == TypeKind::Pointer);
        let pointers = Vec::from_iter(pointers.map(|(at, it)| (*it, call.parameter_alignment(at).unwrap_or(1))));
        // `__builtin_memcpy` looks the same. But it stands before its target, and is aligned as its arguments' types are.
        let is_assignment = self.order_in_source(arguments[0], call) == Some(Ordering::Less);
        let is_struct = is_assignment || pointers.iter().any(|it| it.1 > 1 && !self.points_to_scalars(it.0, it.1));
        for (pointer, alignment) in pointers {
            self.note_alignment(pointer, alignment)?;
            let is_part =
                pointer.is(Opcode::LLVMGetElementPtr) && pointer.operand_count() > 2 || is_member_annotation(pointer);
            if is_struct && (alignment > 1 || is_assignment) && !is_part {
                self.note_record(pointer, size as u64)?;
            }
        }
        Ok(())
    }

    /// Whether it is declared to lead to numbers or pointers, and that explains its alignment.
    fn points_to_scalars(&mut self, pointer: Value, alignment: u64) -> bool {
        let is_step = pointer.is(Opcode::LLVMGetElementPtr);
        if is_step && let TypeKind::Array { element, .. } = pointer.indexed_type().kind() {
            return element.kind() != TypeKind::Struct;
        }
        let Some(place) = self.place(pointer) else { return false };
        match *self.unit.types.form(place.ty) {
            Form::Scalar { size, .. } => size >= alignment,
            Form::Pointer(_) => true,
            Form::Array { element, .. } => self.unit.types.view(element).is_some(),
            _ => false,
        }
    }

    /// `None` unless both are instructions with a place.
    pub fn order_in_source(&mut self, one: Value, other: Value) -> Option<Ordering> {
        let mut place =
            |it: Value| it.opcode().filter(|_| !it.is_constant()).and_then(|_| self.unit.files.of_instruction(it));
        Some(place(one)?.cmp(&place(other)?))
    }

    /// Combines all lanes of all arguments in order. A sum or product of floats has a first value before its vector.
    fn reduce(&mut self, operation: &str, arguments: &[Value]) -> Lowered<Option<Operand>> {
        let lanes = arguments.iter().map(|argument| self.operands(*argument)).collect::<Lowered<Vec<_>>>()?.concat();
        if operation.starts_with('f') {
            require_float(arguments[0].ty())?;
        }
        Ok(lanes[1..].iter().try_fold(lanes[0], |whole, lane| match operation {
            "fadd" => Some(self.builder.float(FloatOperator::Add, &[whole, *lane])),
            "fmul" => Some(self.builder.float(FloatOperator::Multiply, &[whole, *lane])),
            "fmin" => Some(self.builder.float_extreme(LESS, whole, *lane)),
            "fmax" => Some(self.builder.float_extreme(GREATER, whole, *lane)),
            _ => combine_lanes(&mut self.builder, operation, whole, *lane),
        }))
    }

    fn integer_intrinsic(&mut self, call: Value, words: &[&str], lanes: &[Operand]) -> Lowered<Option<Operand>> {
        // Where the last argument is set, `abs` does not allow the least value.
        let is_partial = !self.is_speculative(call) && lanes.last() == Some(&Operand::boolean(true));
        let overflow = if is_partial { Overflow::Undefined } else { Overflow::Wraps };
        let width = self.lane(call.ty())?.width;
        let builder = &mut self.builder;
        Ok(Some(match (words, lanes) {
            (["abs", ..], &[value, _]) => builder.absolute(value, overflow),
            (["ctpop", ..], &[value]) => builder.count_ones(value),
            // Zero is not undefined behaviour here: clang's own `ffs` counts first and tests later.
            ([name @ ("ctlz" | "cttz"), ..], &[value, _]) => builder.count_zeros(value, *name == "ctlz"),
            (["bswap", ..], &[value]) => builder.reverse(value, 8),
            (["bitreverse", ..], &[value]) => builder.reverse(value, 1),
            ([name @ ("fshl" | "fshr"), ..], &[high, low, count]) => {
                builder.funnel_shift(high, low, count, *name == "fshl")
            }
            (["scmp", ..], &[left, right]) => builder.order(View::Signed, left, right, width),
            (["ucmp", ..], &[left, right]) => builder.order(View::Unsigned, left, right, width),
            ([operation, "sat", ..], &[left, right]) => match signed_operator(operation) {
                Some((view, operator)) => builder.saturating(operator, view, left, right)?,
                None => return Ok(None),
            },
            ([operation, _], &[left, right]) => return Ok(combine_lanes(builder, operation, left, right)),
            _ => return Ok(None),
        }))
    }
}

fn float_intrinsic(builder: &mut Builder, call: Value, words: &[&str], lanes: &[Operand]) -> Lowered<Option<Operand>> {
    let result = match (words, lanes) {
        (["minnum", _], &[left, right]) => builder.float_extreme(LESS, left, right),
        (["maxnum", _], &[left, right]) => builder.float_extreme(GREATER, left, right),
        (["copysign", _], &[magnitude, sign]) => builder.copy_sign(magnitude, sign),
        (["fmuladd", _], &[left, right, addend]) => {
            let product = builder.float(FloatOperator::Multiply, &[left, right]);
            builder.float(FloatOperator::Add, &[product, addend])
        }
        (["is", "fpclass", _], &[value, Operand::Constant(classes)]) => builder.is_in_classes(value, classes.value)?,
        ([name, _], &[_]) if let Some(operator) = float_operator(name) => builder.float(operator, lanes),
        _ => return Ok(None),
    };
    require_float(call.operand(0).ty()).map(|()| Some(result))
}

/// An operation that an intrinsic and a vector reduction name alike.
pub fn combine_lanes(builder: &mut Builder, operation: &str, left: Operand, right: Operand) -> Option<Operand> {
    Some(match operation {
        "smin" => builder.minimum(View::Signed, left, right),
        "umin" => builder.minimum(View::Unsigned, left, right),
        "smax" => builder.maximum(View::Signed, left, right),
        "umax" => builder.maximum(View::Unsigned, left, right),
        "add" => builder.binary(Add, left, right),
        "mul" => builder.binary(Multiply, left, right),
        "and" => builder.binary(And, left, right),
        "or" => builder.binary(Or, left, right),
        "xor" => builder.binary(Xor, left, right),
        _ => return None,
    })
}

/// Reads a word such as `sadd`.
fn signed_operator(word: &str) -> Option<(View, BinaryOperator)> {
    let (sign, operation) = word.split_at_checked(1)?;
    let operator =
        [("add", Add), ("sub", Subtract), ("mul", Multiply)].into_iter().find(|entry| entry.0 == operation)?.1;
    Some((if sign == "s" { View::Signed } else { View::Unsigned }, operator))
}

fn unknown_intrinsic(name: &str) -> Terminator {
    unsupported(format!("the intrinsic `llvm.{name}`"))
}
