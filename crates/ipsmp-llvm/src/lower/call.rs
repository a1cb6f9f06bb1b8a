//! Calls, by what is called.

use ipsmp_ir::{Callee, Failure, InputKind, Instruction, Operand, Terminator, View};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use super::markers::truth_source;
use super::mismatches::differing_types;
use super::pieces::{Part, Piece, repack, scalar_of};
use super::roles::Role;
use super::signature::refine_views;
use super::streams::is_standard_stream;
use crate::llvm::{AttributePlace, Type, TypeKind, Value, ValueKind};

impl Body<'_, '_> {
    pub fn lower_call(&mut self, call: Value) -> Lowered<()> {
        let callee = call.called();
        for (index, argument) in call.arguments().enumerate() {
            if call.attribute_type(index, "byval").is_some() {
                self.note_alignment(argument, call.parameter_alignment(index).unwrap_or(1))?;
            }
        }
        if callee.kind() == ValueKind::LLVMInlineAsmValueKind {
            return self.lower_assembly(call);
        }
        if !callee.is_function() {
            return self.call_indirectly(call, callee);
        }
        if let Some(name) = callee.name().strip_prefix("llvm.") {
            return self.lower_intrinsic(call, name);
        }
        let statement = self.unit.callee_for(callee);
        if statement != callee {
            if std::mem::take(&mut self.is_before_subject) {
                return self.call_subject(call, callee, statement);
            }
            return self.call_directly(call, statement);
        }
        if super::contract_holes::is_contract_hole(callee) {
            return self.ask_contract_hole(call, callee);
        }
        if is_standard_stream(call) {
            self.note_insertion(call)?;
            let stream = self.operand(call.operand(0))?;
            return self.define(call, &[stream]);
        }
        let role = self.unit.role(callee);
        if self.unit.is_error(callee) {
            return Err(Terminator::Fail(if role == Role::FailedAssertion {
                Failure::Assertion
            } else {
                Failure::ErrorCall
            }));
        }
        self.unit.jumpers.refuse_among_contracts(callee)?;
        if let Some(ending) = self.termination_at(call, callee) {
            return Err(ending);
        }
        if callee.is_declaration()
            && let Some(replacement) = self.replacement_of(callee)?
        {
            return self.call_directly(call, replacement);
        }
        self.note_library_uses(call, callee, role)?;
        if self.is_literal_look_up(callee) {
            return self.look_up_literal(call);
        }
        let is_specification = matches!(role, Role::Assume | Role::Assert) && self.takes_predicate(call);
        if callee.is_declaration() || is_specification || role == Role::Marker {
            self.call_bodiless(call, callee, role)
        } else {
            self.call_directly(call, callee)
        }
    }

    /// Whether the first argument is the result of a template.
    pub fn takes_predicate(&self, call: Value) -> bool {
        let source = call.arguments().next().and_then(|argument| truth_source(argument).called_function());
        source.is_some_and(|function| self.unit.templates.contains_key(&function))
    }

    /// Old C lets the types at a call differ from the definition's.
    pub fn call_directly(&mut self, call: Value, callee: Value) -> Lowered<()> {
        let signature = self.unit.signature(callee)?;
        let mismatch = || unsupported(differing_types(callee));
        self.doubt_direct_call(call, callee);
        self.require_nonnull_arguments(call, callee)?;
        let (mut given, mut arguments) = (call.arguments(), Vec::new());
        for (index, (parameter, pieces)) in callee.parameters().zip(&signature.parameters).enumerate() {
            let Some(argument) = given.next() else {
                arguments.extend(
                    self.inputs(&InputKind::Uninitialised { name: None }, pieces).iter().map(|part| part.operand),
                );
                continue;
            };
            let has_copy = |owner: Value| owner.attribute_type(index, "byval").is_some();
            if has_copy(call) != has_copy(callee) && !self.function.name().ends_with(".wrapper") {
                return Err(mismatch());
            } else if argument.ty() == parameter.ty() {
                arguments.extend(self.operands_as(argument, pieces)?);
            } else {
                let parts = self.parts(argument)?;
                let parts = self.convert(&parts, argument.ty(), parameter.ty()).ok_or_else(mismatch)?;
                arguments.extend(repack(&mut self.builder, &parts, pieces));
            }
        }
        let is_variadic = callee.contents_type().is_variadic();
        let further = is_variadic.then(|| self.pass_variadic(call, signature.parameters.len())).transpose()?;
        let callee_id = Callee::Direct(self.unit.function_id(callee));
        self.note_fate_of_result(call);
        let mut parts = self.push_call(callee_id, arguments, further, &signature.results);
        let returned = callee.contents_type().result();
        if call.is_used() && returned.kind() == TypeKind::Void {
            parts = self.inputs(&InputKind::Uninitialised { name: None }, &self.pieces(call.ty())?);
        } else if call.is_used() && returned != call.ty() {
            parts = self.convert(&parts, returned, call.ty()).ok_or_else(mismatch)?;
        }
        self.values.insert(call, parts);
        Ok(())
    }

    /// Between integers and pointers of any widths.
    pub fn convert(&mut self, parts: &[Part], from: Type, to: Type) -> Option<Vec<Part>> {
        let is_integral = |ty: Type| matches!(ty.kind(), TypeKind::Integer(_) | TypeKind::Pointer);
        let (&[part], true) = (parts, is_integral(from) && is_integral(to)) else { return None };
        let operand = match scalar_of(self.unit.layout, to)?.width {
            1 => self.builder.is_nonzero(part.operand),
            width => self.builder.resize(part.operand, width, self.builder.view(part.operand).unwrap_or(View::Signed)),
        };
        Some(vec![Part { offset: 0, operand }])
    }

    fn call_indirectly(&mut self, call: Value, pointer: Value) -> Lowered<()> {
        let address = self.operand(pointer)?;
        self.doubt_indirect_call(call, address)?;
        self.note_uses_through_pointer(call, address)?;
        let (callee, fixed) = (Callee::Indirect(address), call.called_type().parameter_count());
        let mut arguments = Vec::new();
        for (index, argument) in call.arguments().enumerate().take(fixed) {
            let mut pieces = self.pieces(argument.ty())?;
            refine_views(&mut pieces, call, AttributePlace::Parameter(index), None, &mut self.unit.types);
            arguments.extend(self.operands_as(argument, &pieces)?);
        }
        let further = (call.arguments().len() > fixed).then(|| self.pass_variadic(call, fixed)).transpose()?;
        let mut pieces = self.pieces(call.ty())?;
        refine_views(&mut pieces, call, AttributePlace::Result, None, &mut self.unit.types);
        self.note_fate_of_result(call);
        let parts = self.push_call(callee, arguments, further, &pieces);
        self.values.insert(call, parts);
        Ok(())
    }

    /// `further` is the address of the variadic arguments, which end with the call.
    fn push_call(
        &mut self,
        callee: Callee,
        mut arguments: Vec<Operand>,
        further: Option<Operand>,
        pieces: &[Piece],
    ) -> Vec<Part> {
        arguments.extend(further);
        let results: Vec<_> = pieces.iter().map(|piece| self.builder.temporary(piece.width, piece.view)).collect();
        let parts = pieces.iter().zip(&results).map(|(piece, result)| piece.holding(*result)).collect();
        self.builder.push(Instruction::Call { callee, arguments, results });
        if let Some(area) = further.filter(|_| self.unit.options.specification.checks_accesses()) {
            self.builder.push(Instruction::EndLifetime(area));
        }
        parts
    }
}
