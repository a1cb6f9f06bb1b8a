//! Calls whose types differ from those of the function, so that one side reads other bits than the other has set.
//!
//! C leaves them undefined (C17 6.5.2.2p6 and p9), and what they do depends on the compiler.

use ipsmp_ir::{Comparison, Hazard, Operand, View};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::pieces::scalar_of;
use super::signature::is_address_taken;
use crate::llvm::{AttributePlace, Type, Value};

impl Body<'_, '_> {
    pub fn doubt_direct_call(&mut self, call: Value, callee: Value) {
        if self.checks_call_types()
            && call.called() == callee
            && self.misreads(call, callee)
            && !self.is_of_runtime(callee)
        {
            self.stand_in_way_of_proof(&differing_types(callee));
        }
    }

    /// The engines tell functions apart only by the widths of their values.
    pub fn doubt_indirect_call(&mut self, call: Value, pointer: Operand) -> Lowered<()> {
        if !self.checks_call_types() {
            return Ok(());
        }
        let (layout, module) = (self.unit.layout, self.unit.module);
        let width = |ty: Type| scalar_of(layout, ty).map(|scalar| scalar.width);
        for callee in
            module.functions().filter(|it| !it.is_declaration() && !super::clause_functions::is_statement(*it))
        {
            let has_same_widths = width(call.ty()) == width(callee.contents_type().result())
                && call.arguments().map(|it| width(it.ty())).eq(callee.parameters().map(|it| width(it.ty())));
            if has_same_widths && self.misreads(call, callee) && is_address_taken(callee) {
                let address = self.operand(callee)?;
                let is_other = self.builder.compare(Comparison::NotEqual, pointer, address);
                self.builder.require(is_other, unsupported(differing_types(callee)));
            }
        }
        Ok(())
    }

    /// CBMC converts such arguments, and the stubs of its proofs rely on that.
    fn checks_call_types(&self) -> bool {
        self.covers(Hazard::Undefined)
            && !self.unit.options.conventions.has_lenient_calls
            && !self.is_optimised
            && !self.is_model()
            && !self.function.name().ends_with(".wrapper")
    }

    fn misreads(&self, call: Value, callee: Value) -> bool {
        let differs = |place, sent: Type, read: Type| {
            let [Some(sent), Some(read)] = [sent, read].map(|ty| scalar_of(self.unit.layout, ty)) else { return false };
            let extends =
                |one: Value, other: Value| one.has_attribute(place, "signext") && other.has_attribute(place, "zeroext");
            sent.width < read.width
                || (sent.view == View::Float) != (read.view == View::Float)
                || extends(call, callee)
                || extends(callee, call)
        };
        for (index, (argument, parameter)) in call.arguments().zip(callee.parameters()).enumerate() {
            // Old C passes 0 for a null pointer, and such a constant fills its whole register.
            let is_widened = argument.bits().is_some_and(|number| number >= 0)
                && self.unit.layout.size(argument.ty()) < self.unit.layout.size(parameter.ty());
            if !is_widened && differs(AttributePlace::Parameter(index), argument.ty(), parameter.ty()) {
                return true;
            }
        }
        call.is_used() && differs(AttributePlace::Result, callee.contents_type().result(), call.ty())
    }
}

pub fn differing_types(callee: Value) -> String {
    format!("a call of `{}` whose types differ from its definition's", callee.source_name())
}
