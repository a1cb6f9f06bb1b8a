//! Holes, and the havoc of proof rules. Both take structs and arrays apart.

use std::rc::Rc;

use ipsmp_ir::{
    BinaryOperator, Expression, ExternalRole, Fresh, Hole, HoleParameter, InputKind, Instruction, ObjectSource,
    Operand, Overflow, Scalar, SourceType, Spelling, Storage, TemplateId, View,
};

use super::body::Body;
use super::builder::{Lowered, read_as, unsupported};
use super::pieces::{Part, Piece, address_step, packed_fields};
use crate::debug::{Place, spelling_of};
use crate::llvm::{Opcode, TypeKind, Value};

/// A hole does not see a longer array.
const MOST_CELLS: usize = 64;
const MOST_CELLS_OF_HAVOC: usize = 1 << 12;

#[derive(Default)]
struct Arguments {
    values: Vec<Operand>,
    parameters: Vec<HoleParameter>,
    /// The first pointer to scalars of each size.
    origins: Vec<(u64, Operand)>,
    is_expanded: bool,
    is_partial: bool,
}

/// Some members of a struct, by their offsets from `start` bytes after `pointer`, which is at `place`.
struct Packed {
    pointer: Value,
    start: u64,
    place: Place,
    members: Vec<(u64, SourceType)>,
}

impl Body<'_, '_> {
    pub fn ask_hole(&mut self, call: Value, callee: Value, template: TemplateId) -> Lowered<()> {
        let mut arguments = Arguments::default();
        for argument in call.arguments() {
            match self.pointee(argument, None) {
                Some((place, layout)) => self.pass_pointer(argument, (place, &layout), &mut arguments)?,
                None if let Some(packed) = self.packed_members(argument) => {
                    self.pass_members(packed, &mut arguments)?
                }
                None => self.pass_number(argument, &mut arguments)?,
            }
        }
        let external = self.unit.external_id(callee);
        self.unit.externals[external].role = ExternalRole::Hole;
        let Arguments { values, parameters, is_expanded, is_partial, .. } = arguments;
        let (callee, location) = (callee.source_name(), self.builder.location);
        let hole = self.unit.holes.push(Hole { template, callee, location, parameters, is_expanded, is_partial });
        let target = self.builder.temporary(1, View::Boolean);
        self.builder.push(Instruction::AskHole { target, hole, arguments: values });
        if call.is_used() {
            let answer = self.builder.resize(target.into(), self.lane(call.ty())?.width, View::Signed);
            self.define(call, &[answer])?;
        }
        Ok(())
    }

    /// `__ipsmp_havoc(object, size)`
    pub fn choose_numbers(&mut self, call: Value, callee: Value) -> Lowered<()> {
        let mut arguments = call.arguments();
        let (object, size) =
            (arguments.next(), arguments.next().and_then(Value::bits).and_then(|it| u64::try_from(it).ok()));
        let (object, size) = object.zip(size).ok_or_else(|| unsupported("a havoc of an array of variable length"))?;
        let (layout, mut leaves) = (self.pointee(object, Some(size)).map(|(_, layout)| layout), Vec::new());
        layout.iter().for_each(|layout| _ = layout.leaves(0, MOST_CELLS_OF_HAVOC, &mut leaves));
        let pointers = leaves.iter().filter(|(_, leaf)| matches!(leaf, SourceType::Pointer { .. }));
        let mut kept: Vec<_> =
            pointers.map(|(at, leaf)| (*at, at + leaf.size().unwrap_or(0))).chain([(size, size)]).collect();
        kept.sort_unstable();

        let (target, width, function) = (self.address(object)?, self.pointer_width(), self.unit.external_id(callee));
        let contents =
            Fresh::Arbitrary(self.unit.input(InputKind::Written { function, argument: 0 }, self.builder.location));
        let number = |value: u64| Operand::constant(value.into(), width);
        let source = self.allocate_with(
            number(size),
            Storage::Stack,
            contents,
            ObjectSource { layout: layout.clone(), ..ObjectSource::default() },
        );
        let mut start = 0;
        for (end, next) in kept {
            if start < end {
                let [target, source] = [target, source].map(|base| self.builder.offset(base, start as i64));
                self.builder.push(Instruction::CopyMemory {
                    target,
                    source,
                    size: number(end - start),
                    forbids_overlap: false,
                });
            }
            start = start.max(next);
        }
        self.builder.push(Instruction::EndLifetime(source));
        Ok(())
    }

    /// What a pointer points to, as the source declares it. An array that has just decayed counts whole.
    pub fn pointee(&mut self, pointer: Value, size: Option<u64>) -> Option<(Place, Rc<SourceType>)> {
        let place = self.place(Some(pointer).filter(|it| it.ty().kind() == TypeKind::Pointer)?)?;
        let layout = self.unit.types.layout(place.ty)?;
        let is_step = pointer.is(Opcode::LLVMGetElementPtr) && !pointer.is_constant();
        let decays = is_step
            && pointer.operand_count() == 3
            && pointer.operand(2).is_zero()
            && pointer.operand(2).ty().kind() == TypeKind::Integer(self.pointer_width());
        let size = size.or(decays.then(|| self.unit.layout.size(pointer.indexed_type())));
        let is_meant = |part: &SourceType| match size {
            Some(size) => part.size() == Some(size),
            None => !is_step || !matches!(part, SourceType::Array { .. }),
        };
        let offset = layout.size().and_then(|size| place.offset.checked_rem_euclid(size as i64)).unwrap_or(0);
        Some((place, Rc::new(layout.part_at(offset as u64, &is_meant)?.1.clone())))
    }

    fn pass_number(&mut self, mut argument: Value, arguments: &mut Arguments) -> Lowered<()> {
        let mut view = None;
        while let Some(opcode @ (Opcode::LLVMZExt | Opcode::LLVMSExt | Opcode::LLVMFPExt)) = argument.opcode() {
            view = Some(if opcode == Opcode::LLVMSExt { View::Signed } else { View::Unsigned })
                .filter(|_| opcode != Opcode::LLVMFPExt);
            argument = argument.operand(0);
        }
        let (parts, own) = (self.parts(argument)?, self.declared_type(argument).map(spelling_of));
        let place = argument.is(Opcode::LLVMLoad).then(|| self.place(argument.operand(0))).flatten();
        arguments.is_expanded |= parts.len() > 1;
        for Part { operand, offset } in parts {
            let (width, lane) = (self.builder.width(operand), self.lane(argument.ty())?.view);
            let view = if width == 1 { View::Boolean } else { view.or(self.builder.view(operand)).unwrap_or(lane) };
            let spelling =
                own.clone().or_else(|| self.spelling_at(place?.moved(offset as i64 / 8), u64::from(width / 8)));
            arguments.push(read_as(operand, view), Scalar { width, view }, spelling);
        }
        Ok(())
    }

    fn pass_pointer(
        &mut self,
        pointer: Value,
        (place, layout): (Place, &SourceType),
        arguments: &mut Arguments,
    ) -> Lowered<()> {
        let (address, mut leaves) = (self.operand(pointer)?, Vec::new());
        arguments.is_expanded = true;
        if let SourceType::Scalar { .. } | SourceType::Pointer { .. } = layout {
            self.pass_position(address, Some(layout), arguments);
            return Ok(());
        }
        let is_whole = layout.leaves(0, MOST_CELLS, &mut leaves);
        let has_gaps = leaves.iter().filter_map(|(_, leaf)| leaf.size()).sum::<u64>() < layout.size().unwrap_or(0);
        arguments.is_partial |= !is_whole || has_gaps && self.unit.types.has_met_bit_fields;
        self.pass_leaves((address, place), leaves, arguments)
    }

    /// If the argument is a part of a struct that the calling convention has loaded as one number.
    fn packed_members(&mut self, argument: Value) -> Option<Packed> {
        // A local struct has been taken apart where it was loaded.
        if !argument.is(Opcode::LLVMLoad)
            || packed_fields(self.unit.layout, argument.operand(0), argument.ty()).is_some()
        {
            return None;
        }
        let (mut pointer, mut start, mut size) = (argument.operand(0), 0, self.unit.layout.size(argument.ty()));
        if self.place(pointer).is_none() {
            // A struct whose size fits no register is first copied to a temporary.
            if pointer.is(Opcode::LLVMGetElementPtr) {
                (pointer, start) =
                    (pointer.operand(0), u64::try_from(address_step(self.unit.layout, pointer)?.bytes).ok()?);
            }
            let temporary = Some(pointer).filter(|it| it.is(Opcode::LLVMAlloca))?;
            let copy = temporary.users().find(|user| user.calls("llvm.memcpy") && user.operand(0) == temporary)?;
            size = size.min(u64::try_from(copy.operand(2).bits()?).ok()?.checked_sub(start)?);
            pointer = copy.operand(1);
        }
        let place = self.place(pointer)?.moved(start as i64);
        let layout = self.unit.types.layout(place.ty)?;
        let first = place.offset.checked_rem_euclid(layout.size()? as i64)? as u64;
        let mut members = Vec::new();
        for offset in 0..size {
            let is_leaf = |part: &SourceType| matches!(part, SourceType::Scalar { .. } | SourceType::Pointer { .. });
            members.extend(layout.part_at(first + offset, &is_leaf).map(|(_, leaf)| (offset, leaf.clone())));
        }
        let ends = Vec::from_iter(members.iter().map(|(offset, leaf)| offset + leaf.size().unwrap_or(0)));
        let are_apart = members.iter().skip(1).zip(&ends).all(|((next, _), end)| end <= next);
        let is_packed = ends.first().is_some_and(|end| *end < size) && ends.last().is_some_and(|end| *end <= size);
        let is_copied = pointer != argument.operand(0) && !members.is_empty();
        (are_apart && (is_packed || is_copied)).then_some(Packed { pointer, start, place, members })
    }

    fn pass_members(&mut self, packed: Packed, arguments: &mut Arguments) -> Lowered<()> {
        arguments.is_expanded = true;
        arguments.is_partial |= self.unit.types.has_met_bit_fields;
        let base = self.operand(packed.pointer)?;
        let address = self.builder.offset(base, packed.start as i64);
        let leaves = packed.members.iter().map(|(offset, leaf)| (*offset, leaf)).collect();
        self.pass_leaves((address, packed.place), leaves, arguments)
    }

    fn pass_leaves(
        &mut self,
        (address, place): (Operand, Place),
        leaves: Vec<(u64, &SourceType)>,
        arguments: &mut Arguments,
    ) -> Lowered<()> {
        for (offset, leaf) in leaves {
            let size = leaf.size().unwrap_or(0);
            let view = if let SourceType::Scalar { view, .. } = leaf { *view } else { View::Pointer };
            if view == View::Float && size > 8 {
                return Err(unsupported("a hole that is given a `long double`"));
            }
            let width = if view == View::Boolean { 1 } else { size as u32 * 8 };
            let value = self.load(address, Piece { offset: offset * 8, width, view })?;
            match leaf {
                SourceType::Pointer { target, .. } => self.pass_position(value, target.as_deref(), arguments),
                _ => arguments.push(value, Scalar { width, view }, self.spelling_at(place.moved(offset as i64), size)),
            }
        }
        Ok(())
    }

    /// A pointer has no number. The hole sees whether it is null, and how far it is from the first of its kind.
    fn pass_position(&mut self, pointer: Operand, target: Option<&SourceType>, arguments: &mut Arguments) {
        arguments.push(self.builder.is_nonzero(pointer), Scalar::new(1, View::Boolean), None);
        let Some(&SourceType::Scalar { size, .. }) = target else { return };
        let Some(&(_, origin)) = arguments.origins.iter().find(|(own, _)| *own == size) else {
            return arguments.origins.push((size, pointer));
        };
        let (width, mut distance) = (self.pointer_width(), pointer);
        let steps = [
            (BinaryOperator::Subtract, Overflow::Wraps, origin),
            (BinaryOperator::SignedDivide, Overflow::Impossible, Operand::constant(size.into(), width)),
        ];
        for (operator, overflow, right) in steps.into_iter().take(if size == 1 { 1 } else { 2 }) {
            distance = self.builder.compute(
                Expression::Binary { operator, overflow, left: distance, right },
                width,
                View::Signed,
            );
        }
        arguments.push(distance, Scalar::new(width, View::Signed), None);
    }

    fn spelling_at(&mut self, place: Place, size: u64) -> Option<Spelling> {
        self.unit.types.scalar_at(place, size).map(spelling_of)
    }
}

impl Arguments {
    fn push(&mut self, value: Operand, scalar: Scalar, spelling: Option<Spelling>) {
        self.values.push(value);
        self.parameters.push(HoleParameter { text: String::new(), scalar, spelling: spelling.unwrap_or_default() });
    }
}
