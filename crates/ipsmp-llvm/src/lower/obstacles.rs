//! A way past a call that is unsupported. No execution takes it, but the analysis of whole programs does.

use ipsmp_ir::{Expression, InputKind, Instruction, Summary, Terminator, View};

use super::body::Body;
use super::builder::Lowered;
use crate::llvm::{AttributePlace, TypeKind, Value};

impl Body<'_, '_> {
    /// On that way the call returns any value, and may write through its arguments.
    pub fn go_past(&mut self, call: Value, ending: Terminator) -> Lowered<()> {
        let Terminator::Unsupported(construct) = &ending else { return Err(ending) };
        let has_rows = self.unit.options.specification.checks_accesses() && self.unit.templates.is_empty();
        let callee = Some(call.called()).filter(|callee| callee.is_function());
        let has = |name| callee.into_iter().chain([call]).any(|it| it.has_attribute(AttributePlace::Function, name));
        if !has_rows || has("noreturn") || has("returns_twice") {
            return Err(ending);
        }
        let (kind, pieces) = (InputKind::Unspecified { construct: construct.to_string() }, self.pieces(call.ty()));
        let pieces = pieces.map_err(|_| ending.clone())?;
        let is_surveyed = self.builder.compute(Expression::IsSummarised(Summary::Survey), 1, View::Boolean);
        self.builder.require(is_surveyed, ending);
        for argument in call.arguments().filter(|it| it.ty().kind() == TypeKind::Pointer) {
            // The analysis also learns in this way which functions the callee may call.
            if self.may_be_written_through(argument) || self.may_lead_to_function(argument) {
                let (address, site) = (self.operand(argument)?, self.unit.input(kind.clone(), self.builder.location));
                self.builder.push(Instruction::HavocMemory { address, site });
            }
        }
        let parts = self.inputs(&kind, &pieces);
        self.values.insert(call, parts);
        Ok(())
    }
}
