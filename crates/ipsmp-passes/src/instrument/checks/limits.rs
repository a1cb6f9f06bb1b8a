//! What a pointer may not do, though its object would allow it: leave the array member that it came from (C17 6.5.6p8),
//! or write to what was declared constant (6.7.3p7).
//!
//! Such a pointer carries a *tag* of a few numbers. Most pointers never have one, and cost nothing.

mod carry;
mod stored;

use ipsmp_ir::Comparison::{Equal, SignedLess, SignedLessOrEqual};
use ipsmp_ir::{
    Access, AccessKind, BinaryOperator, CheckKind, Expression, Hazard, Mark, ObjectProperty, Operand, Subject, Usage,
    View,
};

use super::pass::{CheckPass, Method, Requirement};
use crate::builder::Builder;

pub const MEMBER: CheckPass = CheckPass {
    name: "member",
    hazard: Some(Hazard::BeyondLimits),
    ..CheckPass::new(
        CheckKind::InvalidAccess,
        "an access leaves the member that its pointer came from",
        Method::Shadow(|program, failure| carry::rewrite(program, Limit::Member, failure)),
    )
};

pub const READ_ONLY: CheckPass = CheckPass {
    name: "read-only",
    message: "something that is read-only is written",
    method: Method::Shadow(|program, failure| carry::rewrite(program, Limit::ReadOnly, failure)),
    ..MEMBER
};

#[derive(Clone, Copy, PartialEq)]
enum Limit {
    /// The tag is the offsets of the member's start and end. A flexible member, which is marked with the size 0, ends
    /// at the greatest number.
    Member,
    /// The tag is 1.
    ReadOnly,
}

/// Numbers as wide as a pointer.
type Tag = Vec<Operand>;

impl Limit {
    /// The tag that limits nothing.
    fn none(self, width: u32) -> Tag {
        let numbers = match self {
            Self::Member => vec![i128::MIN >> (128 - width), i128::MAX >> (128 - width)],
            Self::ReadOnly => vec![0],
        };
        numbers.into_iter().map(|number| Operand::constant(number, width)).collect()
    }

    fn starts_at(self, mark: Mark) -> bool {
        match self {
            Self::Member => matches!(mark, Mark::Member | Mark::Row),
            Self::ReadOnly => mark == Mark::ReadOnly,
        }
    }

    fn restricts(self, access: &Access) -> bool {
        access.kind == AccessKind::Write || access.kind == AccessKind::Read && self == Self::Member
    }

    /// The tag of a mark's first operand afterwards. `None` if it stays.
    fn after_mark(self, out: &mut Builder, mark: Mark, operands: &[Operand], tag: &Tag) -> Option<Tag> {
        match (self, mark) {
            (Self::ReadOnly, Mark::ReadOnly) => Some(vec![out.constant_like(1, operands[0])]),
            (Self::Member, Mark::Member) if operands[1].as_constant().is_some_and(|size| size.value == 0) => {
                // Inside another member it keeps that one's start, so that the way back to its struct stays open.
                let (start, is_free) = (offset_of(out, operands[0]), self.has_no_end(out, tag));
                Some(vec![out.choose(is_free, start, tag[0]), tag[1]])
            }
            (Self::Member, Mark::Member) => {
                let start = offset_of(out, operands[0]);
                let end = out.binary(BinaryOperator::Add, start, operands[1]);

                let (starts_early, ends_late) =
                    (out.compare(SignedLess, start, tag[0]), out.compare(SignedLess, tag[1], end));
                Some(vec![out.choose(starts_early, tag[0], start), out.choose(ends_late, tag[1], end)])
            }
            (Self::Member, Mark::Row) => {
                // A matrix starts where its object does, or the member that it is.
                let (row, start) = (self.after_mark(out, Mark::Member, operands, tag)?, offset_of(out, operands[0]));
                let (starts_object, starts_member) = (out.is_zero(start), out.compare(Equal, start, tag[0]));
                let is_first = out.or(starts_object, starts_member);
                Some(tag.iter().zip(row).map(|(own, row)| out.choose(is_first, *own, row)).collect())
            }
            (Self::Member, Mark::Record) => {
                let end = out.binary(BinaryOperator::Add, tag[0], operands[1]);
                let fits = out.compare(SignedLessOrEqual, end, tag[1]);
                // Every struct fits a flexible member, but the one around it starts earlier.
                let (start, is_flexible) = (offset_of(out, operands[0]), self.has_no_end(out, tag));
                let has_started = out.compare(SignedLessOrEqual, tag[0], start);
                let is_inside = out.choose(is_flexible, has_started, fits);
                let none = self.none(out.width(operands[0]));
                Some(tag.iter().zip(none).map(|(own, none)| out.choose(is_inside, *own, none)).collect())
            }
            _ => None,
        }
    }

    fn has_no_end(self, out: &mut Builder, tag: &Tag) -> Operand {
        out.compare(Equal, tag[1], self.none(out.width(tag[1]))[1])
    }

    /// The access is known to lie in its object.
    fn requirement(self, out: &mut Builder, usage: Usage, [pointer, size]: [Operand; 2], tag: &Tag) -> Requirement {
        let is_empty = out.is_zero(size);
        let (holds, subject) = match self {
            Self::ReadOnly => (out.is_zero(tag[0]), Subject::ReadOnly),
            Self::Member => {
                let (offset, last) = (offset_of(out, pointer), out.binary(BinaryOperator::Subtract, tag[1], size));
                let (has_started, has_room) =
                    (out.compare(SignedLessOrEqual, tag[0], offset), out.compare(SignedLessOrEqual, offset, last));
                (out.and(has_started, has_room), Subject::BeyondMember(usage))
            }
        };
        Requirement::about(out.or(is_empty, holds), subject, &[&[pointer, size], &tag[..]].concat())
    }
}

fn offset_of(out: &mut Builder, pointer: Operand) -> Operand {
    out.compute(out.width(pointer), View::Signed, Expression::Object(ObjectProperty::Offset, pointer))
}
