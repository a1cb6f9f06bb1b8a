//! Marks as written all that a function without a body can reach from a pointer.

use std::collections::BTreeMap;

use ipsmp_ir::{Expression, Instruction, ObjectProperty, Operand, Usage, View};
use rustc_hash::FxHashSet;

use crate::builder::Builder;
use crate::points_to::{ObjectId, PointsTo};

const DEEPEST: usize = 2;
const MOST_CELLS: usize = 8;

/// Where some objects hold pointers to others that have twins.
pub enum Links {
    /// By offset, with those of the objects behind each.
    At(BTreeMap<i64, Links>),
    /// There are too many.
    Unknown,
}

impl Links {
    pub fn of(facts: &PointsTo, twinned: &FxHashSet<ObjectId>, objects: &[ObjectId], depth: usize) -> Self {
        let mut cells = BTreeMap::<i64, Vec<ObjectId>>::new();
        for (span, targets) in objects.iter().flat_map(|object| &facts.objects[*object].pointers) {
            for target in targets.iter().map(|it| it.0).filter(|it| twinned.contains(it)) {
                let Some(offset) = span.starts.as_constant() else { return Self::Unknown };
                cells.entry(offset).or_default().push(target);
            }
        }
        if cells.len() > if depth < DEEPEST { MOST_CELLS } else { 0 } {
            return Self::Unknown;
        }
        Self::At(
            cells.iter().map(|(offset, targets)| (*offset, Self::of(facts, twinned, targets, depth + 1))).collect(),
        )
    }

    pub fn is_complete(&self) -> bool {
        matches!(self, Self::At(cells) if cells.values().all(Self::is_complete))
    }
}

/// The twin keeps its pointers, as the object may.
pub fn clear_twin(out: &mut Builder, twin: Operand, links: &Links) {
    let width = out.width(twin);
    let allows = |out: &mut Builder, usage, pointer, size: u32| {
        let size = Operand::constant(size.into(), width);
        let is_number = out.compute(1, View::Boolean, Expression::SameObject(pointer, Operand::constant(0, width)));
        let is_allowed = out.compute(1, View::Boolean, Expression::Allows { usage, pointer, size });
        out.choose(is_number, Operand::boolean(false), is_allowed)
    };
    let is_alive = allows(out, Usage::Read, twin, 1);
    out.when(is_alive, |out| {
        let [size, offset] = [ObjectProperty::Size, ObjectProperty::Offset]
            .map(|property| out.compute(width, View::Signed, Expression::Object(property, twin)));
        let at = |out: &mut Builder, bytes| {
            out.compute(width, View::Pointer, Expression::Offset { base: twin, bytes, indices: vec![(offset, -1)] })
        };
        let mut kept = Vec::new();
        for (bytes, further) in if let Links::At(cells) = links { Some(cells) } else { None }.into_iter().flatten() {
            let (address, target) = (at(out, *bytes), out.temporary(width, View::Signed));
            let is_there = allows(out, Usage::Read, address, width / 8);
            out.copy(target, Operand::constant(0, width));
            out.when(is_there, |out| out.emit(Instruction::Load { target, address }));
            kept.push((address, Operand::from(target), further));
        }
        let is_writable = allows(out, Usage::Write, twin, 1);
        out.when(is_writable, |out| {
            let target = at(out, 0);
            out.emit(Instruction::FillMemory { target, byte: Operand::constant(0, 8), size });
            for &(address, value, _) in &kept {
                let is_number =
                    out.compute(1, View::Boolean, Expression::SameObject(value, Operand::constant(0, width)));
                let is_pointer = out.is_zero(is_number);
                out.when(is_pointer, |out| out.emit(Instruction::Store { address, value }));
            }
        });
        kept.into_iter().for_each(|(_, next, further)| clear_twin(out, next, further));
    });
}
