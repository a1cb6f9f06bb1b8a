//! The built-ins of CBMC and SeaHorn that ask about memory, change it, or stand for an unknown function.

use ipsmp_ir::{
    Allocator, BinaryOperator, Comparison, Expression, Grounds, InputKind, Instruction, ObjectProperty, ObjectSource,
    Operand, Rule, Scalar, SourceType, Storage, Usage, View,
};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::floats::{EQUAL, float_comparison};
use super::pieces::Piece;
use super::primitives::BuiltIn;
use super::scopes::bases_of;
use crate::llvm::{Opcode, TypeKind, Value};

const MOST_MEMBERS: usize = 4096;

impl Body<'_, '_> {
    pub fn call_built_in(&mut self, call: Value, callee: Value, built_in: BuiltIn) -> Lowered<()> {
        let (name, arguments) = (callee.source_name(), call.arguments().collect::<Vec<_>>());
        let kind = InputKind::Library { function: name.clone() };
        let result = match (built_in, &arguments[..]) {
            (BuiltIn::IsAccessible, &[pointer, size]) => {
                let (pointer, size) = (self.address(pointer)?, self.size_operand(size)?);
                self.note_primitive(pointer);
                self.unless_open(&[pointer], &name, |body| body.is_accessible(pointer, size))
            }
            (BuiltIn::ObjectSize, &[pointer]) => {
                let pointer = self.address(pointer)?;
                self.note_primitive(pointer);
                self.unless_open(&[pointer], &name, |body| body.size_of_object(pointer))
            }
            (BuiltIn::IsFreeable, &[pointer]) => {
                let pointer = self.address(pointer)?;
                self.unless_open(&[pointer], &name, |body| body.is_freeable(pointer))
            }
            (BuiltIn::WasFreed, &[pointer]) => {
                let is_alive = Expression::Object(ObjectProperty::IsAlive, self.address(pointer)?);
                let is_alive = self.builder.compute(is_alive, 1, View::Boolean);
                self.negation(is_alive)
            }
            (BuiltIn::PointerObject, &[pointer]) => self.address(pointer).map(|pointer| self.start_of(pointer).0)?,
            (BuiltIn::PointerOffset, &[pointer]) => self.address(pointer).map(|pointer| self.start_of(pointer).1)?,
            (BuiltIn::SameObject, &[one, other]) => {
                let (one, other) = (self.address(one)?, self.address(other)?);
                let question = Expression::SameObject(one, other);
                self.unless_open(&[one, other], &name, |body| body.builder.compute(question, 1, View::Boolean))
            }
            (BuiltIn::HavocObject, &[pointer]) => {
                let pointer = self.address(pointer)?;
                let (start, size) = (self.start_of(pointer).0, self.size_of_object(pointer));

                self.choose_range(start, size, kind);
                return Ok(());
            }
            (BuiltIn::Allocate, &[size, is_zeroed]) => {
                return self.allocate_for_cbmc(call, size, is_zeroed).and_then(|block| self.define(call, &[block]));
            }
            (BuiltIn::CopyArray { fills_target }, &[target, source]) => {
                return self.copy_array([target, source], fills_target, kind);
            }
            (BuiltIn::Contract(built_in), _) => return self.call_contract_built_in(call, built_in),
            (BuiltIn::Bind, &[variable]) => {
                let kind = InputKind::Unmodelled { construct: "a quantifier".to_owned() };
                let (target, site) = (self.variable_read(variable)?, self.unit.input(kind, self.builder.location));
                self.builder.push(Instruction::Input { target, site });
                return Ok(());
            }
            (BuiltIn::ForAll, &[holds, needs_witness, variable]) => {
                let (variable, holds) = (self.variable_read(variable)?.into(), self.operand(holds)?);
                self.builder.compute(
                    Expression::ForAll { variable, holds, needs_witness: !needs_witness.is_zero() },
                    1,
                    View::Boolean,
                )
            }
            (BuiltIn::HavocSlice, _) => return self.choose_bytes(call, kind),
            (BuiltIn::Uninterpreted, _) if arguments.len() <= 3 => self.apply(call, callee, kind)?,
            (BuiltIn::SameMembers, &[one, other, size]) => self.same_members(one, other, size)?,
            _ => return Err(unsupported(format!("a call of `{name}` with these arguments"))),
        };
        let result = self.builder.resize(result, self.lane(call.ty())?.width, View::Unsigned);
        self.define(call, &[result])
    }

    fn allocate_for_cbmc(&mut self, call: Value, size: Value, is_zeroed: Value) -> Lowered<Operand> {
        let (size, is_zeroed) = (self.size_operand(size)?, self.truth(is_zeroed)?);
        let source = ObjectSource { allocator: Some(Allocator::Malloc), ..self.heap_source(call) };
        let fits = self.array_fits(size, self.builder.number(1, size), self.largest_size());
        self.builder.push(Instruction::Assume(fits, Grounds::Stated));
        let block = self.allocate(size, Storage::Heap, source);
        self.when(is_zeroed, |body| {
            body.builder.push(Instruction::FillMemory { target: block, byte: Operand::constant(0, 8), size });
            Ok(())
        });
        Ok(block)
    }

    /// CBMC takes the extent of a member from its type. Where that would decide the size, it is not followed.
    fn copy_array(&mut self, pointers: [Value; 2], fills_target: bool, kind: InputKind) -> Lowered<()> {
        let is_member = |pointer: Value| {
            bases_of(pointer).any(|it| it.is(Opcode::LLVMGetElementPtr) && it.indexed_type().kind() == TypeKind::Struct)
        };
        if is_member(pointers[usize::from(!fills_target)]) {
            return Err(unsupported("an array of CBMC that is a member of a struct"));
        }
        let (target, source) = (self.address(pointers[0])?, self.address(pointers[1])?);
        let [room, given] = [target, source].map(|pointer| {
            let (size, offset) = (self.size_of_object(pointer), self.start_of(pointer).1);
            self.builder.binary(BinaryOperator::Subtract, size, offset)
        });
        let size = if fills_target { self.builder.minimum(View::Unsigned, room, given) } else { given };
        self.builder.push(Instruction::CopyMemory { target, source, size, forbids_overlap: false });
        if fills_target {
            let rest = Expression::Offset { base: target, bytes: 0, indices: vec![(size, 1)] };
            let rest = self.builder.compute(rest, self.pointer_width(), View::Pointer);
            let left = self.builder.binary(BinaryOperator::Subtract, room, size);
            self.choose_range(rest, left, kind);
        }
        Ok(())
    }

    fn variable_read(&self, mut value: Value) -> Lowered<ipsmp_ir::VariableId> {
        while value.is(Opcode::LLVMZExt) || value.is(Opcode::LLVMSExt) || value.is(Opcode::LLVMTrunc) {
            value = value.operand(0);
        }
        let slot = value.is(Opcode::LLVMLoad).then(|| self.slot_variables.get(&value.operand(0))).flatten();
        slot.copied().ok_or_else(|| unsupported("a quantifier over this variable"))
    }

    /// With the offset.
    pub fn start_of(&mut self, pointer: Operand) -> (Operand, Operand) {
        let width = self.pointer_width();
        let offset = self.builder.compute(Expression::Object(ObjectProperty::Offset, pointer), width, View::Signed);
        (
            self.builder.compute(
                Expression::Offset { base: pointer, bytes: 0, indices: vec![(offset, -1)] },
                width,
                View::Pointer,
            ),
            offset,
        )
    }

    pub fn is_number(&mut self, pointer: Operand) -> Operand {
        self.builder.compute(Expression::SameObject(pointer, self.builder.number(0, pointer)), 1, View::Boolean)
    }

    /// Whether it is a number from outside, which may stand for any pointer but null.
    pub fn is_open(&mut self, pointer: Operand) -> Operand {
        let (is_number, is_given) = (self.is_number(pointer), self.builder.is_nonzero(pointer));
        self.builder.binary(BinaryOperator::And, is_number, is_given)
    }

    /// An open pointer has no object here, but may have one in truth. To assume that it has must not end the execution.
    fn unless_open(
        &mut self,
        pointers: &[Operand],
        built_in: &str,
        exact: impl FnOnce(&mut Self) -> Operand,
    ) -> Operand {
        let exact = exact(self);
        if self.asks_for(Rule::NullOrValid) && pointers.len() == 1 {
            return exact;
        }
        let mut is_open = Operand::boolean(false);
        for pointer in pointers.iter().filter(|pointer| pointer.as_variable().is_some()) {
            let own = self.is_open(*pointer);
            is_open = self.builder.binary(BinaryOperator::Or, is_open, own);
        }
        let construct = format!("`{built_in}` of a pointer whose object is not known");
        self.input_if_it_strays(is_open, construct, exact)
    }

    fn input_if_it_strays(&mut self, may_stray: Operand, construct: String, exact: Operand) -> Operand {
        let (scalar, result) = (self.builder.scalar(exact), self.builder.copy_of(exact));
        self.when(may_stray, |body| {
            let strays = body.input(InputKind::Library { function: body.function.source_name() }, Scalar::TRUTH);
            let kind = InputKind::Unmodelled { construct: construct.clone() };
            let value = body.input_if(strays, (&kind, scalar), |_| Ok(exact));
            body.builder.assign(result.as_variable().expect("it is a copy"), value);
            Ok(())
        });
        result
    }

    fn is_freeable(&mut self, pointer: Operand) -> Operand {
        let size = self.builder.number(0, pointer);
        let is_allowed =
            self.builder.compute(Expression::Allows { usage: Usage::Free, pointer, size }, 1, View::Boolean);
        let is_open = self.is_open(pointer);
        self.builder.choose(is_open, Operand::boolean(false), is_allowed)
    }

    fn is_in_live_object(&mut self, pointer: Operand) -> Operand {
        let is_number = self.is_number(pointer);
        let is_alive = self.builder.compute(Expression::Object(ObjectProperty::IsAlive, pointer), 1, View::Boolean);
        self.builder.choose(is_number, Operand::boolean(false), is_alive)
    }

    pub fn is_accessible(&mut self, pointer: Operand, size: Operand) -> Operand {
        // Even an empty range must start inside its object, or at its end.
        let before = size.as_constant().is_none_or(|size| size.value == 0).then(|| self.start_of(pointer));
        before.into_iter().chain([(pointer, size)]).fold(self.is_in_live_object(pointer), |all, (pointer, size)| {
            let fits = self.builder.compute(Expression::Allows { usage: Usage::Read, pointer, size }, 1, View::Boolean);
            self.builder.binary(BinaryOperator::And, all, fits)
        })
    }

    /// 0 where there is none.
    pub fn size_of_object(&mut self, pointer: Operand) -> Operand {
        let (has_size, null) = (self.is_in_live_object(pointer), self.builder.number(0, pointer));
        let pointer = self.builder.choose(has_size, pointer, null);
        self.builder.compute(Expression::Object(ObjectProperty::Size, pointer), self.pointer_width(), View::Unsigned)
    }

    fn apply(&mut self, call: Value, callee: Value, kind: InputKind) -> Lowered<Operand> {
        let mut arguments = vec![Operand::constant(self.unit.external_id(callee).as_u32().into(), 32)];
        for argument in call.arguments() {
            arguments.push(self.operand(argument)?);
        }
        let scalar = self.lane(call.ty())?;
        if scalar.width > 64 || arguments.iter().any(|argument| self.builder.width(*argument) > 64) {
            return Err(unsupported("an uninterpreted function on more than 64 bits"));
        }
        arguments.resize(4, Operand::constant(0, 64));
        arguments.push(self.input(kind, scalar));
        self.call_model("__ipsmp_apply", &arguments)
    }

    /// Bytes between the members may be padding or bit-fields. If only they differ, the answer is unknown.
    fn same_members(&mut self, one: Value, other: Value, size: Value) -> Lowered<Operand> {
        let (size, mut leaves) = (size.bits().unwrap_or(0) as u64, Vec::new());
        let layout = self.pointee(one, Some(size)).map(|it| it.1);
        layout
            .as_ref()
            .filter(|it| it.leaves(0, MOST_MEMBERS, &mut leaves))
            .ok_or_else(|| unsupported("`==` on a large struct"))?;
        let piece = |(at, leaf): &(u64, &SourceType)| {
            let view = if let SourceType::Scalar { view: View::Float, size: 4 | 8 } = leaf {
                View::Float
            } else {
                View::Unsigned
            };
            Piece { offset: 8 * at, width: 8 * leaf.size().unwrap_or(1) as u32, view }
        };
        let members: Vec<_> = leaves.iter().map(piece).collect();
        let is_in_gap =
            |at: &u64| !members.iter().any(|it| (it.offset..it.offset + u64::from(it.width)).contains(&(8 * at)));
        let gaps =
            (0..size).filter(is_in_gap).map(|at| Piece { offset: 8 * at, width: 8, view: View::Unsigned }).collect();
        let (one, other, mut agree) = (self.address(one)?, self.address(other)?, [Operand::boolean(true); 2]);
        for (all, pieces) in agree.iter_mut().zip([members.clone(), gaps]) {
            for piece in pieces {
                let (left, right) = (self.load(one, piece)?, self.load(other, piece)?);
                let is_equal = match piece.view {
                    View::Float => self.builder.compare_floats(float_comparison(EQUAL), left, right),
                    _ => self.builder.compare(Comparison::Equal, left, right),
                };
                *all = self.builder.binary(BinaryOperator::And, *all, is_equal);
            }
        }
        let is_open = self.builder.choose(agree[1], Operand::boolean(false), agree[0]);
        let kind =
            InputKind::Unmodelled { construct: "`==` on structs that differ only in padding or bit-fields".to_owned() };
        Ok(self.input_if(is_open, (&kind, Scalar::TRUTH), |_| Ok(agree[0])))
    }
}
