//! Reads whose result need not be what memory holds: of a device, and of an object that may be dead.

use ipsmp_ir::{Expression, Fresh, InputKind, ObjectProperty, ObjectSource, Operand, Storage, View};

use super::body::Body;
use super::builder::Lowered;
use super::pieces::Piece;
use crate::llvm::{Opcode, Value};

impl Body<'_, '_> {
    /// One piece of what a load or an atomic operation reads.
    pub fn read(&mut self, access: Value, address: Operand, piece: Piece) -> Lowered<Operand> {
        let base = base_of(access.operand(0));
        let (is_open, kind) = if access.is_volatile() && self.may_be_external(base) {
            (self.ask_about(ObjectProperty::IsExternal, address), device_read(base))
        } else if self.may_be_hoisted(access, base) {
            let is_alive = self.ask_about(ObjectProperty::AllowsLoad, address);
            let construct = "a read of an object whose life has ended".to_owned();
            (self.negation(is_alive), InputKind::Unmodelled { construct })
        } else {
            return self.load(address, piece);
        };
        Ok(self.input_if(is_open, (&kind, piece.scalar()), |body| body.load(address, piece)))
    }

    /// Where a volatile copy reads from: its source, or new contents if a device owns that.
    pub fn volatile_source(&mut self, source: Value, size: Operand) -> Lowered<Operand> {
        let (base, address) = (base_of(source), self.address(source)?);
        if !self.may_be_external(base) {
            return Ok(address);
        }
        let (from, is_external) = (
            self.builder.temporary(self.pointer_width(), View::Pointer),
            self.ask_about(ObjectProperty::IsExternal, address),
        );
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

fn base_of(pointer: Value) -> Value {
    let mut base = pointer.resolved();
    while base.is(Opcode::LLVMGetElementPtr) {
        base = base.operand(0).resolved();
    }
    base
}

fn device_read(base: Value) -> InputKind {
    let object =
        if base.is_global_variable() { format!("`{}`", base.name()) } else { "an undefined object".to_owned() };
    InputKind::Unspecified { construct: format!("a volatile read of {object}") }
}
