//! Reading the strings that library functions are given.

use ipsmp_ir::{
    BinaryOperator, Comparison, Cue, Expression, Hazard, InputKind, Instruction, ObjectProperty, Operand, Scalar,
    Subject, Summary, Terminator, Usage, View,
};

use super::body::Body;
use super::builder::{Lowered, undefined};
use crate::llvm::{Opcode, Value};

/// Of `wchar_t`.
pub const WIDE_CHARACTER: u32 = 32;

/// Whether it is sure to be a whole string that nobody writes, so that no check needs to see it read.
pub fn is_sound_string(text: Value) -> bool {
    let is_message = |callee: Value| {
        ["strerror", "strsignal"].contains(&&*callee.name()) && !callee.is_strong_definition() && !callee.is_static()
    };
    match text.opcode() {
        Some(Opcode::LLVMSelect) => [1, 2].iter().all(|at| text.operand(*at).string().is_some()),
        Some(Opcode::LLVMPHI) => text.incoming().all(|(_, source)| source.string().is_some()),
        _ => text.string().is_some() || text.called_function().is_some_and(is_message),
    }
}

impl Body<'_, '_> {
    /// Reads characters of this width up to the terminator, or `most` of them. Returns how many come before it.
    pub fn read_string(&mut self, text: Operand, character: u32, most: Option<Operand>) -> Operand {
        let walk = |body: &mut Self| body.walk_string(text, character, most, |_, _, length| Ok(length));
        let is_surveyed = if character == 8 { self.is_surveyed() } else { Operand::boolean(false) };
        if is_surveyed == Operand::boolean(false) {
            return walk(self);
        }
        let length = self.builder.temporary(self.pointer_width(), View::Unsigned);
        self.either(is_surveyed, |body, is_surveyed| {
            let own = if is_surveyed { body.measure_string(text, most) } else { walk(body) };
            body.builder.assign(length, own);
            Ok(())
        });
        length.into()
    }

    /// One bit, which is set only in the survey. It is a constant in a program that gains nothing by one.
    pub fn is_surveyed(&mut self) -> Operand {
        let unit = &self.unit;
        if !unit.options.specification.checks_accesses() || unit.has_threads || !unit.templates.is_empty() {
            return Operand::boolean(false);
        }
        self.builder.compute(Expression::IsSummarised(Summary::Survey), 1, View::Boolean)
    }

    /// Only where the survey runs.
    pub fn ask_survey(&mut self, cue: Cue, text: Operand) -> Operand {
        let kind = InputKind::Unmodelled { construct: "the length of a string".to_owned() };
        let answer = self.input(kind, Scalar::new(self.pointer_width(), View::Unsigned));
        self.note(Subject::Cue(cue), &[answer, text]);
        answer
    }

    /// How the survey reads a string of bytes. It meets checks of the same kinds as the loop, and so can stand for that.
    pub fn measure_string(&mut self, text: Operand, most: Option<Operand>) -> Operand {
        let length = self.ask_survey(Cue::Length, text);
        let Some(most) = most else {
            self.read_characters(text, length, true);
            return length;
        };
        let is_whole = self.builder.is_less(View::Unsigned, length, most);
        let result = self.builder.temporary(self.pointer_width(), View::Unsigned);
        self.either(is_whole, |body, is_whole| {
            let count = if is_whole { length } else { most };
            body.read_characters(text, count, is_whole);
            body.builder.assign(result, count);
            Ok(())
        });
        result.into()
    }

    fn read_characters(&mut self, text: Operand, count: Operand, has_terminator: bool) {
        let size = self.builder.binary_with(BinaryOperator::Add, count, has_terminator.into());
        // The loop may leave a member before it leaves the object, and each way must fail the same check first.
        if has_terminator {
            self.note_use(Usage::Read, text, count);
        }
        self.note_use(Usage::Read, text, size);
        if self.covers(Hazard::Uninitialised) {
            // Of one string among many, the survey may know that it is written, and not where it ends.
            let knowledge = self.ask_survey(Cue::Text, text);
            let is_string = self.builder.is_nonzero(knowledge);
            let doubted = self.builder.choose(is_string, self.builder.number(0, size), size);
            self.note_output(text, doubted);
        }
        self.note(Subject::Cue(Cue::Scanned), &[text, count, Operand::boolean(has_terminator)]);
    }

    /// Reads a format that has no arguments, and so must have no conversion that takes one.
    pub fn read_bare_format(&mut self, format: Operand) {
        self.walk_string(format, 8, None, |body, character, index| {
            let is_percent = body.is_character(character, '%');
            let last = body.builder.temporary(body.pointer_width(), View::Unsigned);
            body.builder.assign(last, index);
            body.when(is_percent, |body| {
                let next = body.builder.binary_with(BinaryOperator::Add, index, 1);
                let letter = body.character_at(format, next, 8);
                let [is_doubled, is_error] = ['%', 'm'].map(|wanted| body.is_character(letter, wanted));
                let takes_nothing = body.builder.binary(BinaryOperator::Or, is_doubled, is_error);
                body.builder.require(takes_nothing, undefined("gives a format no argument for its conversion"));
                body.builder.assign(last, next);
                Ok(())
            });
            Ok(last.into())
        });
    }

    /// `visit` gets each character with its index, and returns the last index that it has dealt with.
    fn walk_string(
        &mut self,
        text: Operand,
        width: u32,
        most: Option<Operand>,
        visit: impl FnOnce(&mut Self, Operand, Operand) -> Lowered<Operand>,
    ) -> Operand {
        let length = self.builder.temporary(self.pointer_width(), View::Unsigned);
        let [head, read, next, after] = [(); 4].map(|()| self.builder.add_block());
        self.builder.assign(length, self.builder.number(0, text));
        self.builder.terminate(Terminator::Jump(head));
        self.builder.enter(head);
        let goes_on = match most {
            Some(most) => self.builder.compare(Comparison::UnsignedLess, length.into(), most),
            None => Operand::boolean(true),
        };
        self.builder.terminate(Terminator::Branch { condition: goes_on, then: read, otherwise: after });
        self.builder.enter(read);
        let character = self.character_at(text, length.into(), width);
        let condition = self.builder.is_nonzero(character);
        self.builder.terminate(Terminator::Branch { condition, then: next, otherwise: after });
        self.builder.enter(next);
        let ending = visit(self, character, length.into()).map(|last| {
            let longer = self.builder.binary_with(BinaryOperator::Add, last, 1);
            self.builder.assign(length, longer);
        });
        self.builder.terminate(ending.err().unwrap_or(Terminator::Jump(head)));
        self.builder.enter(after);
        self.own_loop_heads.push(head);
        length.into()
    }

    fn character_at(&mut self, text: Operand, index: Operand, width: u32) -> Operand {
        let address = Expression::Offset { base: text, bytes: 0, indices: vec![(index, (width / 8).into())] };
        let address = self.builder.compute(address, self.pointer_width(), View::Pointer);
        let target = self.builder.temporary(width, View::Signed);
        self.builder.push(Instruction::Load { target, address });
        target.into()
    }

    fn is_character(&mut self, character: Operand, wanted: char) -> Operand {
        self.builder.compare(Comparison::Equal, character, self.builder.number(u32::from(wanted).into(), character))
    }

    /// How far `to` lies after `from`. It is more than any size if it lies before, or in another object.
    pub fn distance(&mut self, from: Operand, to: Operand) -> Operand {
        let [start, end] = [from, to].map(|pointer| {
            let offset = Expression::Object(ObjectProperty::Offset, pointer);
            self.builder.compute(offset, self.pointer_width(), View::Unsigned)
        });
        let is_same_object = self.builder.compute(Expression::SameObject(from, to), 1, View::Boolean);
        let difference = self.builder.binary(BinaryOperator::Subtract, end, start);
        self.builder.choose(is_same_object, difference, self.endless_distance())
    }

    pub fn endless_distance(&self) -> Operand {
        Operand::constant((1 << self.pointer_width()) - 1, self.pointer_width())
    }

    /// Each range is a pointer and a size.
    pub fn overlap(&mut self, one: (Operand, Operand), other: (Operand, Operand)) -> Operand {
        let mut starts_inside = |(start, size): (Operand, Operand), (inner, inner_size): (Operand, Operand)| {
            let distance = self.distance(start, inner);
            let is_inside = self.builder.is_less(View::Unsigned, distance, size);
            let has_bytes = self.builder.is_nonzero(inner_size);
            self.builder.binary(BinaryOperator::And, is_inside, has_bytes)
        };
        let ways = [starts_inside(one, other), starts_inside(other, one)];
        self.builder.binary(BinaryOperator::Or, ways[0], ways[1])
    }
}
