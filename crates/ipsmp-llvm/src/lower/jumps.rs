//! `longjmp` as plain control flow. Its model sets the variables of `jumps.h` and returns, and each call that may jump
//! is followed by a test of them. `landings.rs` has what happens in the function that has called `setjmp`.

use ipsmp_ir::{Comparison, Expression, Instruction, Operand, Scalar, Terminator, View};

use super::body::Body;
use super::builder::{Builder, undefined};
use super::unit::Unit;
use crate::debug::{Form, is_named};
use crate::llvm::{Opcode, TypeKind, Value};

/// Null, unless a jump is under way.
pub const FRAME: &str = "__ipsmp_jump_frame";
pub const SITE: &str = "__ipsmp_jump_site";
pub const RESULT: &str = "__ipsmp_jump_result";

/// Where the calls of a thread begin. A frame that lives and is not among them is another thread's.
pub fn stop_if_jumping(unit: &mut Unit, builder: &mut Builder) {
    if let Some(frame) = load_frame(unit, builder) {
        let is_calm = builder.compare(Comparison::Equal, frame, builder.number(0, frame));
        builder.require(is_calm, strays());
    }
}

fn strays() -> Terminator {
    undefined("calls `longjmp` for a `setjmp` that is not among its callers")
}

fn load_frame(unit: &mut Unit, builder: &mut Builder) -> Option<Operand> {
    load_state(unit, builder, FRAME, Scalar::new(unit.layout.pointer_width(), View::Pointer))
}

pub fn address_of_state(unit: &mut Unit, builder: &mut Builder, name: &str) -> Option<Operand> {
    let symbol = unit.symbol(unit.module.global(name).filter(|_| !unit.jumpers.is_empty())?).ok()?;
    Some(builder.compute(Expression::Address(symbol), unit.layout.pointer_width(), View::Pointer))
}

pub fn load_state(unit: &mut Unit, builder: &mut Builder, name: &str, scalar: Scalar) -> Option<Operand> {
    let address = address_of_state(unit, builder, name)?;
    let target = builder.temporary(scalar.width, scalar.view);
    builder.push(Instruction::Load { target, address });
    Some(target.into())
}

impl Body<'_, '_> {
    /// After a call.
    pub fn follow_jump_out_of(&mut self, call: Value) {
        let may_jump = self.unit.jumpers.may_leave(call);
        let Some(frame) = may_jump.then(|| load_frame(self.unit, &mut self.builder)).flatten() else { return };
        let is_jumping = self.builder.is_nonzero(frame);
        let own = self.landings.as_ref().filter(|it| it.later.contains(&call)).map(|it| (it.frame, it.dispatch));
        self.when(is_jumping, |body| {
            if body.function.instructions().any(|it| it.is(Opcode::LLVMLandingPad)) {
                body.stand_in_way_of_proof("a `longjmp` in a function that has objects to destroy");
            }
            if let Some((own, dispatch)) = own {
                let is_other = body.builder.compare(Comparison::NotEqual, frame, own.into());
                body.builder.require(is_other, Terminator::Jump(dispatch));
            }
            let starts_thread = body.function.users().any(|user| user.calls("__ipsmp_spawn"));
            Err(if starts_thread { strays() } else { body.return_of_nothing() })
        });
    }

    /// A function without a body that is given a buffer of `setjmp` is likely to jump to it.
    pub fn doubt_jump_from(&mut self, call: Value, name: &str) {
        if !self.unit.jumpers.sets_jumps() {
            return;
        }
        let is_pointer = |value: &Value| value.ty().kind() == TypeKind::Pointer;
        let pointers = Vec::from_iter(call.arguments().chain([call]).filter(is_pointer));
        let is_buffer = |ty, _: &Form| is_named(ty, &["jmp_buf", "sigjmp_buf", "__jmp_buf"]);
        let leads_to_buffer =
            |pointer: &Value| self.place(*pointer).is_some_and(|it| self.unit.types.leads_to(it.ty, is_buffer));
        if pointers.iter().any(leads_to_buffer) || self.unit.jumpers.may_share_buffer(pointers) {
            self.stand_in_way_of_proof(&format!("a buffer of `setjmp` that the unknown function `{name}` may jump to"));
        }
    }
}
