//! A `synth` in a contract is a template of its own, whose body is one hole.
//!
//! The rewriting calls a bodiless function for it, with three arguments for each of the hole's: its text, whether it is
//! signed, and its value.

use ipsmp_c::dialect::HOLE_PREFIX;
use ipsmp_ir::{Callee, Function, InputError, Instruction, Scalar, View, lone_hole};

use super::body::Body;
use super::builder::Lowered;
use super::pieces::scalar_of;
use super::unit::Unit;
use crate::llvm::{DataLayout, TypeKind, Value};

pub fn is_contract_hole(function: Value) -> bool {
    function.is_declaration() && function.name().starts_with(HOLE_PREFIX) && function.is_used()
}

fn parameters(template: Value, layout: DataLayout) -> Option<Vec<(String, Scalar)>> {
    let arguments: Vec<_> = template.users().next()?.arguments().collect();
    let parameter = |three: &[Value]| {
        let (name, value) = (three[0].string()?, three.get(2)?);
        let scalar = scalar_of(layout, value.ty()).filter(|scalar| scalar.width <= 64)?;
        let view = if three[1].is_zero() { View::Unsigned } else { View::Signed };
        Some((name, if let TypeKind::Float(_) = value.ty().kind() { scalar } else { Scalar { view, ..scalar } }))
    };
    arguments.chunks(3).map(parameter).collect()
}

pub fn check_arguments(unit: &mut Unit, template: Value) -> Result<(), InputError> {
    let position =
        template.users().next().and_then(|call| unit.files.of_instruction(call)).and_then(|it| unit.files.position(it));
    let error = InputError { position, ..InputError::new("a hole in a contract takes only numbers of up to 64 bits") };
    parameters(template, unit.layout).map(drop).ok_or(error)
}

/// Also returns the names of its parameters.
pub fn lower_template(unit: &mut Unit, template: Value) -> (Function, Vec<String>) {
    let location = template.users().next().and_then(|call| unit.files.of_instruction(call)).unwrap_or_default();
    let parameters = parameters(template, unit.layout).unwrap_or_default();
    let ids = (unit.templates[&template], unit.holes.next_key());
    let (function, hole) = lone_hole(&template.source_name(), location, &parameters, ids);
    unit.holes.push(hole);
    (function, parameters.into_iter().map(|(name, _)| name).collect())
}

impl Body<'_, '_> {
    pub fn ask_contract_hole(&mut self, call: Value, template: Value) -> Lowered<()> {
        let arguments = call.arguments().skip(2).step_by(3).map(|it| self.operand(it)).collect::<Lowered<_>>()?;
        let (callee, result) =
            (Callee::Direct(self.unit.function_id(template)), self.builder.temporary(1, View::Boolean));
        self.builder.push(Instruction::Call { callee, arguments, results: vec![result] });
        self.define(call, &[result.into()])
    }
}
