//! The built-ins in a guess. They mean what the dialect's rewriting makes of them.

use std::rc::Rc;

use ipsmp_c::Tokens;
use ipsmp_c::syntax::Node;
use ipsmp_ir::{
    Allocator, BinaryOperator, Callee, Comparison, ContractStep, Expression, Fresh, Grounds, Hazard, InputId,
    InputKind, InputSite, Instruction, ObjectProperty, ObjectSource, Operand, Scalar, Storage, Subject, Summary,
    Terminator, Usage, View,
};
use ipsmp_llvm::SlotKind;

use super::expressions::{Value, unknown};
use super::{Built, Guess};

impl Guess<'_> {
    pub(super) fn built_in(&mut self, tokens: &Tokens, call: &Node) -> Built<Value> {
        let (name, width) = (call.name(tokens).unwrap_or_default(), self.program.pointer_width);
        let truth = |holds| Value::number(holds, View::Boolean);
        Ok(match (name.trim_start_matches("__CPROVER_"), &call.children[1..]) {
            ("old", [slot]) if let Some(old) = self.slot_named(tokens, slot).and_then(|slot| self.olds.get(&slot)) => {
                *old
            }
            ("is_fresh", [pointer, size]) => truth(self.is_fresh(tokens, pointer, size, false)?),
            ("has_object", [pointer]) => {
                let pointer = self.value(tokens, pointer)?.operand;
                truth(self.has_object(pointer))
            }
            ("room_at", [pointer]) => {
                let pointer = self.value(tokens, pointer)?.operand;
                let ([_, size], offset) = (self.whole_object(pointer), self.property(ObjectProperty::Offset, pointer));
                Value::number(self.out.binary(BinaryOperator::Subtract, size, offset), View::Unsigned)
            }
            ("is_anywhere", [pointer, size]) => truth(self.is_fresh(tokens, pointer, size, true)?),
            ("any_size", []) => {
                let site = self.site(InputKind::Library { function: self.function.name.clone() });
                Value::number(self.out.input(site, width, View::Unsigned), View::Unsigned)
            }
            ("synth", arguments) => truth(self.ask_hole(tokens, arguments)?),
            _ => return unknown(tokens, call),
        })
    }

    fn site(&mut self, kind: InputKind) -> InputId {
        self.program.inputs.push(InputSite::new(kind, self.out.location))
    }

    fn property(&mut self, property: ObjectProperty, pointer: Operand) -> Operand {
        let (width, view) = if property == ObjectProperty::IsAlive {
            (1, View::Boolean)
        } else {
            (self.program.pointer_width, View::Signed)
        };
        self.out.compute(width, view, Expression::Object(property, pointer))
    }

    fn has_object(&mut self, pointer: Operand) -> Operand {
        let is_number =
            self.out.compute(1, View::Boolean, Expression::SameObject(pointer, self.out.constant_like(0, pointer)));
        let is_alive = self.property(ObjectProperty::IsAlive, pointer);
        self.out.choose(is_number, Operand::boolean(false), is_alive)
    }

    pub(super) fn is_accessible(&mut self, pointer: Operand, size: Operand) -> Operand {
        let (has_object, usage) = (self.has_object(pointer), Usage::Read);
        let fits = self.out.compute(1, View::Boolean, Expression::Allows { usage, pointer, size });
        self.out.and(has_object, fits)
    }

    /// Its start and its size, which is 0 where there is none.
    pub(super) fn whole_object(&mut self, inside: Operand) -> [Operand; 2] {
        let has_object = self.has_object(inside);
        let pointer = self.out.choose(has_object, inside, self.out.constant_like(0, inside));
        let indices = vec![(self.property(ObjectProperty::Offset, pointer), -1)];
        let start = self.out.compute(
            self.program.pointer_width,
            View::Pointer,
            Expression::Offset { base: pointer, bytes: 0, indices },
        );
        [start, self.property(ObjectProperty::Size, pointer)]
    }

    /// Builds one condition for where the clause is assumed, and one for where it is asserted.
    fn by_reading(&mut self, mut build: impl FnMut(&mut Self, bool) -> Built<Operand>) -> Built<Operand> {
        let (is_assumed, result) = (self.out.temporary(1, View::Boolean), self.out.temporary(1, View::Boolean));
        self.out.copy(is_assumed, Operand::boolean(false));
        self.note(ContractStep::IsAssumed, &[is_assumed.into()]);
        let (asserted, after) = (self.out.branch(is_assumed.into()), self.out.new_block());
        for (is_assumed, next) in [(true, asserted), (false, after)] {
            let holds = build(self, is_assumed)?;
            self.out.copy(result, holds);
            self.out.end(Terminator::Jump(after), next);
        }
        Ok(result.into())
    }

    /// `has_room` lets other elements come before the range.
    fn is_fresh(&mut self, tokens: &Tokens, pointer: &Node, size: &Node, has_room: bool) -> Built<Operand> {
        let (place, size, width) = (self.place(tokens, pointer)?, self.size(tokens, size)?, self.program.pointer_width);
        let (value, largest) = (self.value(tokens, pointer)?, Operand::constant((1 << (width - 1)) - 1, width));
        let SlotKind::Pointer { alignment, .. } = place.kind else { return unknown(tokens, pointer) };
        let is_aligned = self.program.specification.covers(Hazard::Misalignment) && alignment > 1;
        self.by_reading(|guess, is_assumed| {
            if !is_assumed {
                let (holds, is_valid) =
                    (guess.out.temporary(1, View::Boolean), guess.is_accessible(value.operand, size));
                guess.out.copy(holds, is_valid);
                if is_aligned {
                    let note = Instruction::Note {
                        subject: Subject::Alignment(alignment as u32),
                        operands: vec![value.operand],
                    };
                    guess.out.when(is_valid, |out| out.emit(note));
                }
                guess.note(ContractStep::IsFresh, &[holds.into(), value.operand, size]);
                return Ok(holds.into());
            }
            let before = if has_room { guess.room_before(value.stride()) } else { Operand::constant(0, width) };
            let whole = guess.out.binary(BinaryOperator::Add, size, before);
            for bytes in [size, whole] {
                let fits = guess.out.compare(Comparison::UnsignedLessOrEqual, bytes, largest);
                guess.out.emit(Instruction::Assume(fits, Grounds::Stated));
            }
            let name = Some(guess.source_name(tokens.spelling(pointer.tokens.clone())));
            let alignment =
                if guess.result.is_some() { ipsmp_ir::eval::pointers::heap_alignment(width) } else { alignment };
            let source = Rc::new(ObjectSource {
                name,
                layout: None,
                alignment: Some(alignment),
                allocator: Some(Allocator::Malloc),
            });
            let contents = Fresh::Arbitrary(guess.site(InputKind::Library { function: "is_fresh".to_owned() }));
            let target = guess.out.temporary(width, View::Pointer);
            guess.out.emit(Instruction::Allocate { target, size: whole, storage: Storage::Lent, contents, source });
            let start = guess.moved_by(target.into(), before, value.stride());
            guess.note(ContractStep::MadeFresh, &[start, size]);
            guess.out.emit(Instruction::Store { address: place.address, value: start });
            Ok(Operand::boolean(true))
        })
    }

    /// Nothing, or one element.
    fn room_before(&mut self, stride: u64) -> Operand {
        let (site, width) =
            (self.site(InputKind::Library { function: self.function.name.clone() }), self.program.pointer_width);
        let has_room = self.out.input(site, 1, View::Boolean);
        self.out.choose(has_room, Operand::constant(stride.into(), width), Operand::constant(0, width))
    }

    fn moved_by(&mut self, base: Operand, bytes: Operand, stride: u64) -> Operand {
        if bytes.as_constant().is_some() {
            return base;
        }
        let has_room = self.out.is_not_zero(bytes);
        let next = self.out.compute(
            self.out.width(base),
            View::Pointer,
            Expression::Offset { base, bytes: stride as i64, indices: Vec::new() },
        );
        self.out.choose(has_room, next, base)
    }

    /// Where a number is assumed to equal a pointer, it gets that one's object.
    pub(super) fn give_object(
        &mut self,
        tokens: &Tokens,
        path: &Node,
        (own, other): (Value, Value),
        are_equal: Operand,
    ) -> Built<()> {
        if self.is_eager || self.bound.is_some() || !path.is_path(tokens) {
            return Ok(());
        }
        let address = self.place(tokens, path)?.address;
        let giving = self.by_reading(|guess, is_assumed| {
            if is_assumed {
                let [has_own, has_other] = [own, other].map(|it| guess.has_object(it.operand));
                let lacks = guess.out.choose(has_own, Operand::boolean(false), has_other);
                let takes = guess.out.and(are_equal, lacks);
                guess.out.when(takes, |out| out.emit(Instruction::Store { address, value: other.operand }));
            }
            Ok(are_equal)
        });
        giving.map(drop)
    }

    /// Of the form `forall { unsigned long k; k < count ==> claim }`.
    pub(super) fn for_all(&mut self, tokens: &Tokens, node: &Node) -> Built<Operand> {
        let [declaration, condition] = &node.children[..] else { return unknown(tokens, node) };
        let ([guard, claim], "==>") = (&condition.children[..], condition.operator(tokens)) else {
            return unknown(tokens, node);
        };
        let (name, width) = (tokens.at(declaration.tokens.end - 1), self.program.pointer_width);
        let variable = self.named_variable(name.to_owned(), width, View::Unsigned);
        self.bound = Some((name.to_owned(), variable));
        let holds = self.by_reading(|guess, is_assumed| {
            let summary = if is_assumed { Summary::Unwinding } else { Summary::Clauses };
            let is_any = guess.out.compute(1, View::Boolean, Expression::IsSummarised(summary));
            let (holds, site) = (
                guess.out.temporary(1, View::Boolean),
                guess.site(InputKind::Unmodelled { construct: "a quantifier".to_owned() }),
            );
            guess.out.copy(holds, Operand::boolean(true));
            guess.out.copy(variable, Operand::constant(0, width));
            guess.out.when(is_any, |out| out.emit(Instruction::Input { target: variable, site }));
            let [head, after] = [(); 2].map(|()| guess.out.new_block());
            guess.out.end(Terminator::Jump(head), head);
            let go_on_if = |guess: &mut Self, condition| {
                let then = guess.out.new_block();
                guess.out.end(Terminator::Branch { condition, then, otherwise: after }, then);
            };
            let is_in_range = guess.truth(tokens, guard)?;
            go_on_if(guess, is_in_range);
            let is_true = guess.truth(tokens, claim)?;
            guess.out.copy(holds, is_true);
            let goes_on = guess.out.choose(is_any, Operand::boolean(false), is_true);
            go_on_if(guess, goes_on);
            let next = guess.out.binary(BinaryOperator::Add, variable.into(), Operand::constant(1, width));
            guess.out.copy(variable, next);
            guess.out.end(Terminator::Jump(head), after);
            if is_assumed {
                let instances =
                    Expression::ForAll { variable: variable.into(), holds: holds.into(), needs_witness: false };
                guess.out.when(is_any, |out| out.assign(holds, instances));
            }
            Ok(holds.into())
        });
        self.bound = None;
        holds
    }

    fn ask_hole(&mut self, tokens: &Tokens, nodes: &[Node]) -> Built<Operand> {
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for node in nodes {
            let value = self.value(tokens, node)?;
            parameters
                .push((tokens.spelling(node.tokens.clone()), Scalar::new(self.out.width(value.operand), value.view)));
            arguments.push(value.operand);
        }
        let (name, location, program) =
            (format!("{}_requires", self.function.name), self.out.location, &mut *self.program);
        let (function, hole) =
            ipsmp_ir::lone_hole(&name, location, &parameters, (program.templates.next_key(), program.holes.next_key()));
        let (function, parameters) =
            (program.functions.push(function), parameters.into_iter().map(|it| it.0).collect());
        program.holes.push(hole);
        program.templates.push(ipsmp_ir::Template { name, location, parameters, function });
        let result = self.out.temporary(1, View::Boolean);
        self.out.emit(Instruction::Call { callee: Callee::Direct(function), arguments, results: vec![result] });
        Ok(result.into())
    }
}
