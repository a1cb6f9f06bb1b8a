//! Accesses that need not go to memory: those of a device, and reads that may be invalid without being a fault.

use ipsmp_ir::{
    BinaryOperator, Expression, Fresh, InputKind, ObjectProperty, ObjectSource, Operand, Storage, Usage, View,
    is_near_null,
};

use super::body::Body;
use super::builder::Lowered;
use super::pieces::{Part, Piece};
use crate::llvm::{Opcode, Value, ValueKind};

impl Body<'_, '_> {
    /// One piece of what a load or an atomic operation reads.
    pub fn read(&mut self, access: Value, address: Operand, piece: Piece) -> Lowered<Operand> {
        let base = access.operand(0).base();
        let (is_open, kind) = if access.is_volatile()
            && let Some(is_device) = self.is_device(base, address)
        {
            (is_device, device_read(base))
        } else if self.may_be_hoisted(access, base) {
            let is_alive = self.ask_about(ObjectProperty::AllowsLoad, address);
            let construct = "a read of an object whose life has ended".to_owned();
            (self.negation(is_alive), InputKind::Unmodelled { construct })
        } else if self.is_exempt_from_access_check() {
            // CBMC goes on too. But what it reads may be what the object held, so no violation may rest on the value.
            let is_valid = self.may_read(address, piece)?;
            let construct = "an invalid read that is exempt from its check".to_owned();
            (self.negation(is_valid), InputKind::Unmodelled { construct })
        } else {
            return self.load(address, piece);
        };
        Ok(self.input_if(is_open, (&kind, piece.scalar()), |body| body.load(address, piece)))
    }

    fn may_read(&mut self, base: Operand, piece: Piece) -> Lowered<Operand> {
        let pointer = self.address_of(base, piece.offset)?;
        let size = self.builder.number(piece.width.div_ceil(8).into(), pointer);
        Ok(self.builder.compute(Expression::Allows { usage: Usage::Read, pointer, size }, 1, View::Boolean))
    }

    /// A write to a device's register changes nothing that a read could see.
    pub fn write(&mut self, access: Value, (pointer, address): (Value, Operand), part: Part) -> Lowered<()> {
        let is_fixed = access.is_volatile().then(|| self.is_fixed_address(pointer.base(), address)).flatten();
        let Some(is_fixed) = is_fixed else { return self.store(address, part) };
        self.either(is_fixed, |body, is_fixed| if is_fixed { Ok(()) } else { body.store(address, part) });
        Ok(())
    }

    /// `None` if it is sure to be memory of the program.
    fn is_device(&mut self, base: Value, address: Operand) -> Option<Operand> {
        let is_external = self.may_be_external(base).then(|| self.ask_about(ObjectProperty::IsExternal, address));
        let reasons = is_external.into_iter().chain(self.is_fixed_address(base, address));
        reasons.reduce(|one, other| self.builder.binary(BinaryOperator::Or, one, other))
    }

    /// `None` if it is sure not to be.
    fn is_fixed_address(&mut self, base: Value, address: Operand) -> Option<Operand> {
        if base.is(Opcode::LLVMIntToPtr) && base.operand(0).bits().is_some_and(|number| !is_near_null(number)) {
            return Some(Operand::boolean(true));
        }
        let module = self.unit.module;
        let may_be = !base.is_global_variable()
            && !base.is(Opcode::LLVMAlloca)
            && *self.unit.has_fixed_addresses.get_or_init(|| {
                let code = module.functions().flat_map(Value::instructions);
                code.chain(module.globals().filter_map(Value::initialiser)).any(makes_pointer_of_number)
            });
        let is_fixed = may_be.then(|| self.ask_about(ObjectProperty::IsFixedAddress, address))?;
        // No index leads from a null pointer to a device.
        let start =
            Some(base).filter(|it| !it.is_constant() && !self.is_optimised).and_then(|it| self.operand(it).ok());
        let Some(start) = start.filter(|start| *start != address) else { return Some(is_fixed) };
        let has_start = self.builder.is_nonzero(start);
        Some(self.builder.binary(BinaryOperator::And, is_fixed, has_start))
    }

    /// Where a volatile copy reads from: its source, or new contents if a device owns that.
    pub fn volatile_source(&mut self, source: Value, size: Operand) -> Lowered<Operand> {
        let (base, address) = (source.base(), self.address(source)?);
        let Some(is_external) = self.is_device(base, address) else { return Ok(address) };
        let from = self.builder.temporary(self.pointer_width(), View::Pointer);
        self.builder.assign(from, address);
        self.when(is_external, |body| {
            let contents = Fresh::Arbitrary(body.unit.input(device_read(base), body.builder.location));
            let reading = body.allocate_with(size, Storage::Stack, contents, ObjectSource::default());
            body.builder.assign(from, reading);
            Ok(())
        });
        Ok(from.into())
    }

    fn ask_about(&mut self, property: ObjectProperty, address: Operand) -> Operand {
        self.builder.compute(Expression::Object(property, address), 1, View::Boolean)
    }

    fn may_be_external(&self, base: Value) -> bool {
        if base.is_global_variable() {
            base.is_declaration()
        } else {
            !base.is(Opcode::LLVMAlloca) && self.unit.has_external_variables
        }
    }

    /// The optimiser takes an object that was once valid to stay so, and may move a load above the test
    /// that guards it against a `free`. The result then goes unused.
    fn may_be_hoisted(&self, access: Value, base: Value) -> bool {
        let is_lasting = base.is_global_variable() || base.is(Opcode::LLVMAlloca);
        self.speculation.may_free
            && self.unit.frees
            && access.is(Opcode::LLVMLoad)
            && !access.is_volatile()
            && !is_lasting
    }
}

fn makes_pointer_of_number(value: Value) -> bool {
    use ValueKind::{LLVMConstantArrayValueKind, LLVMConstantExprValueKind, LLVMConstantStructValueKind};
    let is_compound = |it: &Value| {
        matches!(it.kind(), LLVMConstantExprValueKind | LLVMConstantStructValueKind | LLVMConstantArrayValueKind)
    };
    if value.is(Opcode::LLVMIntToPtr) {
        return !value.operand(0).bits().is_some_and(is_near_null);
    }
    let count = if value.opcode().is_some() || is_compound(&value) { value.operand_count() } else { 0 };
    (0..count).map(|index| value.operand(index)).filter(is_compound).any(makes_pointer_of_number)
}

fn device_read(base: Value) -> InputKind {
    let object = match base.is(Opcode::LLVMIntToPtr).then(|| base.operand(0).bits()).flatten() {
        Some(address) => format!("the device at {:#x}", address as u64),
        None if base.is_global_variable() => format!("`{}`", base.name()),
        None => "a device".to_owned(),
    };
    InputKind::Unspecified { construct: format!("a volatile read of {object}") }
}
