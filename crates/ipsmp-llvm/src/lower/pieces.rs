//! LLVM values as lists of scalars.
//!
//! An aggregate or a vector is its scalars. So is a small struct that the calling convention has
//! packed into an integer, where we can see the struct: packing ruins linear arithmetic, and is
//! wrong for mathematical integers.

use ipsmp_ir::{BinaryOperator, Operand, Scalar, View};

use super::builder::{Builder, Lowered, unsupported};
use crate::llvm::{DataLayout, Opcode, Type, TypeKind, Value};

const MOST_PIECES: usize = 4096;

/// Where a scalar lies in a value, in bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Piece {
    pub offset: u64,
    pub width: u32,
    pub view: View,
}

/// A scalar of a value, at its offset in bits.
#[derive(Clone, Copy)]
pub struct Part {
    pub offset: u64,
    pub operand: Operand,
}

impl Piece {
    pub fn holding(self, operand: impl Into<Operand>) -> Part {
        Part { offset: self.offset, operand: operand.into() }
    }

    pub fn scalar(self) -> Scalar {
        Scalar { width: self.width, view: self.view }
    }

    fn end(self) -> u64 {
        self.offset + u64::from(self.width)
    }
}

/// `None` unless the type is one scalar that the IR can hold. An integer counts as signed.
pub fn scalar_of(layout: DataLayout, ty: Type) -> Option<Scalar> {
    let (width, view) = match ty.kind() {
        TypeKind::Integer(1) => (1, View::Boolean),
        TypeKind::Integer(width @ ..=128) => (width, View::Signed),
        TypeKind::Float(width @ (32 | 64)) => (width, View::Float),
        // The other floats can be moved, and nothing else.
        TypeKind::Float(width) => (width, View::Unsigned),
        TypeKind::Pointer => (layout.pointer_width(), View::Pointer),
        _ => return None,
    };
    Some(Scalar { width, view })
}

/// The scalars of a type, in order.
pub fn pieces_of(layout: DataLayout, ty: Type) -> Lowered<Vec<Piece>> {
    let mut pieces = Vec::new();
    collect(layout, ty, 0, &mut pieces)?;
    Ok(pieces)
}

fn collect(layout: DataLayout, ty: Type, offset: u64, pieces: &mut Vec<Piece>) -> Lowered<()> {
    let count = match (scalar_of(layout, ty), ty.kind()) {
        (Some(Scalar { width, view }), _) => {
            pieces.push(Piece { offset, width, view });
            0
        }
        (_, TypeKind::Void) => 0,
        (_, TypeKind::Struct) => ty.field_count().into(),
        (_, TypeKind::Array { length, .. } | TypeKind::Vector { length, .. }) if length <= MOST_PIECES as u64 => length,
        _ => return Err(unsupported(format!("a value of type `{}`", ty.text()))),
    };
    for (member, start) in (0..count).filter_map(|index| member_in_bits(layout, ty, index)) {
        collect(layout, member, offset + start, pieces)?;
        if pieces.len() > MOST_PIECES {
            return Err(unsupported(format!("a value of more than {MOST_PIECES} scalars")));
        }
    }
    Ok(())
}

/// The type and the bit offset of a member. The lanes of a vector have no padding.
pub fn member_in_bits(layout: DataLayout, ty: Type, index: u64) -> Option<(Type, u64)> {
    match ty.kind() {
        TypeKind::Vector { element, .. } => {
            Some((element, index * u64::from(scalar_of(layout, element).map_or(0, |lane| lane.width))))
        }
        _ => layout.member(ty, index).map(|(member, bytes)| (member, bytes * 8)),
    }
}

/// Like [`packed_fields`], with a piece for each gap between them. So no bit is lost, even where the
/// struct only seems to be what is moved, or is one member of a union.
pub fn packed_fields_and_padding(layout: DataLayout, address: Value, ty: Type) -> Option<Vec<Piece>> {
    let (fields, mut pieces) = (packed_fields(layout, address, ty)?, Vec::new());
    for whole in pieces_of(layout, ty).ok()? {
        let mut next = whole.offset;
        let end = Piece { offset: whole.end(), width: 0, view: View::Unsigned };
        for field in
            fields.iter().copied().filter(|field| (whole.offset..whole.end()).contains(&field.offset)).chain([end])
        {
            pieces.extend([Piece { offset: next, width: (field.offset - next) as u32, view: View::Unsigned }, field]);
            next = field.end();
        }
    }
    pieces.retain(|piece| piece.width > 0);
    pieces.iter().all(|piece| piece.offset.is_multiple_of(8)).then_some(pieces)
}

/// The fields in a value of type `ty` that is moved to or from `address`, if that is in a struct.
pub fn packed_fields(layout: DataLayout, address: Value, ty: Type) -> Option<Vec<Piece>> {
    let (mut base, mut start) = (address.resolved(), 0);
    while base.is(Opcode::LLVMGetElementPtr) {
        let step = address_step(layout, base).filter(|step| step.indices.is_empty())?;
        (base, start) = (base.operand(0).resolved(), start + u64::try_from(step.bytes).ok()? * 8);
    }
    let record = record_at(base).filter(|record| layout.size(*record) <= 16 && !has_union(*record))?;
    let whole = pieces_of(layout, ty).ok()?;
    let end = start + whole.last()?.end();
    let mut fields = pieces_of(layout, record).ok()?;
    fields.retain(|field| field.offset < end && field.end() > start);
    for field in &mut fields {
        field.offset = field.offset.checked_sub(start)?;
    }
    let is_inside =
        |field: &Piece| whole.iter().any(|piece| piece.offset <= field.offset && field.end() <= piece.end());
    (!fields.is_empty() && fields.iter().all(is_inside)).then_some(fields)
}

/// The struct in a local, or in the local that clang copies it to or from.
fn record_at(local: Value) -> Option<Type> {
    let own = |local: Value| {
        let ty = Some(local).filter(|local| local.is(Opcode::LLVMAlloca))?.allocated_type();
        (ty.kind() == TypeKind::Struct && !ty.name().is_empty()).then_some(ty)
    };
    // clang's own temporary is copied once, and loaded or stored once. A variable of the program is used more.
    let is_temporary = local.is(Opcode::LLVMAlloca)
        && (local.allocated_type().kind() == TypeKind::Struct || local.users().count() == 2);
    let copies = || local.users().filter(|user| is_temporary && user.calls("llvm.memcpy"));
    own(local).or_else(|| copies().find_map(|copy| own(copy.operand(0)).or_else(|| own(copy.operand(1)))))
}

/// The type of a union shows one member, and the program may use another. Linking can change the
/// name, so this only keeps values whole that are better left so.
fn has_union(ty: Type) -> bool {
    match ty.kind() {
        TypeKind::Struct => {
            ty.name().starts_with("union.") || (0..ty.field_count()).any(|index| has_union(ty.field(index)))
        }
        TypeKind::Array { element, .. } => has_union(element),
        _ => false,
    }
}

/// What a `getelementptr` adds: `bytes + Σ index * scale`.
pub struct AddressStep {
    pub bytes: i64,
    pub indices: Vec<(Value, i64)>,
}

pub fn address_step(layout: DataLayout, element_pointer: Value) -> Option<AddressStep> {
    let mut step = AddressStep { bytes: 0, indices: Vec::new() };
    let mut ty = Some(element_pointer).filter(|pointer| pointer.ty().kind() == TypeKind::Pointer)?.indexed_type();
    for position in 1..element_pointer.operand_count() {
        let index = element_pointer.operand(position);
        if position > 1 {
            let is_field = ty.kind() == TypeKind::Struct;
            let (member, offset) = layout.member(ty, if is_field { index.bits()? as u64 } else { 0 })?;
            (ty, step.bytes) = (member, step.bytes.wrapping_add(offset as i64));
            if is_field {
                continue;
            }
        }
        let scale = layout.size(ty) as i64;
        match index.bits() {
            Some(constant) => step.bytes = step.bytes.wrapping_add((constant as i64).wrapping_mul(scale)),
            None => step.indices.push((index, scale)),
        }
    }
    Some(step)
}

/// The same bits, cut into other pieces. Bits that no part gives are zero.
pub fn repack(builder: &mut Builder, parts: &[Part], pieces: &[Piece]) -> Vec<Operand> {
    let cut = |piece: &Piece| {
        let mut whole = None;
        for part in parts {
            let width = builder.width(part.operand);
            if part.offset >= piece.end() || part.offset + u64::from(width) <= piece.offset {
                continue;
            }
            let mut bits = part.operand;
            if part.offset < piece.offset {
                bits =
                    builder.binary_with(BinaryOperator::UnsignedShiftRight, bits, (piece.offset - part.offset).into());
            }
            bits = builder.resize(bits, piece.width, View::Unsigned);
            if part.offset > piece.offset {
                bits = builder.binary_with(BinaryOperator::ShiftLeft, bits, (part.offset - piece.offset).into());
            }
            whole = Some(whole.map_or(bits, |lower| builder.binary(BinaryOperator::Add, lower, bits)));
        }
        whole.unwrap_or(Operand::constant(0, piece.width))
    };
    pieces.iter().map(cut).collect()
}
