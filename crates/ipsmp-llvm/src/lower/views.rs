//! Recovering source types, which LLVM's values lack, and with them signedness.

use std::rc::Rc;

use ipsmp_ir::{IntegerModel, ObjectSource, Scalar, SourceName, Type, Variable, View};

use super::body::Body;
use super::pieces::address_step;
use super::signature::source_types;
use crate::debug::Place;
use crate::llvm::{Node, Opcode, Predicate, TypeKind, Value, ValueKind};

/// How many pointers are followed back to one whose type is known.
const DEEPEST_CHAIN: u32 = 64;

impl Body<'_, '_> {
    /// Where a pointer points.
    pub fn place(&mut self, pointer: Value) -> Option<Place> {
        self.place_within(pointer, DEEPEST_CHAIN)
    }

    fn place_within(&mut self, pointer: Value, depth: u32) -> Option<Place> {
        let (pointer, depth) = (pointer.resolved(), depth.checked_sub(1)?);
        let variable = if pointer.is_global_variable() {
            pointer.source_variable()
        } else {
            self.locals.at_address.get(&pointer).copied()
        };
        if let Some(variable) = variable {
            return variable.base_type().map(Place::start);
        }
        if pointer.calls("llvm.ptr.annotation") {
            return self.place_within(pointer.operand(0), depth);
        }
        if pointer.is(Opcode::LLVMGetElementPtr) {
            let bytes = address_step(self.unit.layout, pointer)?.bytes;
            return Some(self.place_within(pointer.operand(0), depth)?.moved(bytes));
        }
        let ty = self.source_type(pointer, depth)?;
        self.unit.types.target(ty).map(Place::start)
    }

    /// The declared type of a variable, a member or a result.
    pub fn declared_type(&mut self, value: Value) -> Option<Node> {
        self.source_type(value, DEEPEST_CHAIN)
    }

    fn source_type(&mut self, value: Value, depth: u32) -> Option<Node> {
        if let Some(variable) = self.locals.of_value.get(&value).filter(|_| !value.is_constant()) {
            variable.base_type()
        } else if value.is(Opcode::LLVMLoad) {
            let place = self.place_within(value.operand(0), depth)?;
            self.unit.types.scalar_at(place, self.unit.layout.size(value.ty()))
        } else if value.kind() == ValueKind::LLVMArgumentValueKind {
            let index = self.function.parameters().position(|parameter| parameter == value)?;
            *source_types(self.function).get(index + 1)?
        } else {
            *source_types(value.called_function()?).first()?
        }
    }

    /// Whether a value is the storage of bit-fields, under mathematical integers. The shifts that
    /// extract a field rely on wrapping.
    pub fn is_unbounded_bit_field(&mut self, value: Value) -> bool {
        use Opcode::*;
        let extracts = |user: Value| matches!(user.opcode(), Some(LLVMAnd | LLVMShl | LLVMLShr | LLVMAShr));
        self.unit.options.integers == IntegerModel::Math
            && value.is(LLVMLoad)
            && matches!(value.ty().kind(), TypeKind::Integer(..=64))
            && value.only_user().is_some_and(extracts)
            && self.place(value.operand(0)).is_some_and(|place| self.unit.types.has_bit_field_at(place))
    }

    /// The view of an integer, as far as its first use tells.
    pub fn view_by_use(&mut self, value: Value) -> Option<View> {
        use Opcode::*;
        let user = value.users().next().filter(|_| !value.is_constant())?;
        let view = match user.opcode()? {
            LLVMStore => {
                let place = self.place(user.operand(1))?;
                let ty = self.unit.types.scalar_at(place, self.unit.layout.size(value.ty()))?;
                self.unit.types.view(ty)?
            }
            LLVMRet => self.signature.results.first()?.view,
            LLVMZExt | LLVMUIToFP | LLVMUDiv | LLVMURem | LLVMLShr => View::Unsigned,
            LLVMSExt | LLVMSIToFP | LLVMSDiv | LLVMSRem | LLVMAShr => View::Signed,
            LLVMICmp => predicate_view(user.predicate())?,
            LLVMCall | LLVMInvoke => {
                let index = user.arguments().position(|argument| argument == value)?;
                let callee = user.called_function().filter(|callee| callee.subprogram().is_some())?;
                self.unit.signature(callee).ok()?.parameters.get(index)?.first()?.view
            }
            _ if user.is_nsw() => View::Signed,
            _ => return None,
        };
        matches!(view, View::Signed | View::Unsigned).then_some(view)
    }

    pub fn source_name(&mut self, variable: Node) -> Option<SourceName> {
        Some(SourceName { scope_end: self.locals.scope_end(variable), ..self.unit.files.name_of(variable)? })
    }

    pub fn object_source(&mut self, address: Value) -> ObjectSource {
        let variable = self.locals.at_address.get(&address).copied();
        ObjectSource {
            name: variable.and_then(|variable| self.source_name(variable)),
            layout: variable.and_then(Node::base_type).and_then(|ty| self.unit.types.layout(ty)),
            alignment: address.is(Opcode::LLVMAlloca).then(|| address.alignment()).flatten(),
            allocator: None,
        }
    }

    /// To a pointer that was loaded from this place, so that a trace can name the parts of the block behind it.
    pub fn give_pointee(&mut self, pointer: ipsmp_ir::Operand, place: Place) {
        let size = (self.pointer_width() / 8).into();
        let types = &mut self.unit.types_for_names;
        let pointee = types.scalar_at(place, size).and_then(|ty| types.target(ty)).and_then(|ty| types.layout(ty));
        if let Some(variable) =
            pointer.as_variable().map(|it| self.builder.variable_mut(it)).filter(|it| it.name.is_none())
        {
            variable.pointee = pointee;
        }
    }

    /// An IR variable for a source variable, if there is one and it is such a scalar.
    pub fn variable_for(&mut self, source: Option<Node>, scalar: Scalar) -> Variable {
        let mut variable = Variable::temporary(Type::Bits(scalar.width), scalar.view);
        let size = u64::from(scalar.width.div_ceil(8));
        let ty = source
            .and_then(Node::base_type)
            .and_then(|ty| self.unit.types.scalar_at(Place::start(ty), size).filter(|found| *found == ty));
        if let Some((source, ty)) = source.zip(ty) {
            variable.name = self.source_name(source).map(Rc::new);
            variable.pointee = self.unit.types.target(ty).and_then(|target| self.unit.types.layout(target));
            if let (View::Signed | View::Unsigned, Some(view)) = (scalar.view, self.unit.types.view(ty)) {
                variable.view = view;
            }
        }
        variable
    }
}

pub fn predicate_view(predicate: Predicate) -> Option<View> {
    use Predicate::*;
    match predicate {
        LLVMIntEQ | LLVMIntNE => None,
        LLVMIntUGT | LLVMIntUGE | LLVMIntULT | LLVMIntULE => Some(View::Unsigned),
        LLVMIntSGT | LLVMIntSGE | LLVMIntSLT | LLVMIntSLE => Some(View::Signed),
    }
}
