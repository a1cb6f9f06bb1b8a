//! Templates and their holes.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;

use crate::{
    Block, Function, FunctionId, Instruction, Location, Scalar, SourceName, Spelling, Statement, Terminator, Type,
    Variable, View,
};

crate::index_type!(TemplateId, "template");
crate::index_type!(HoleId, "hole");

#[derive(Clone, Debug)]
pub struct Template {
    pub name: String,
    pub location: Location,
    /// The names of its parameters in the source.
    pub parameters: Vec<String>,
    /// Its body in the lowered form. Only that form keeps it.
    pub function: FunctionId,
}

/// One call site of a bodiless Boolean function in a template: one unknown relation.
#[derive(Clone, Debug)]
pub struct Hole {
    pub template: TemplateId,
    /// The function called, such as `synth`.
    pub callee: String,
    /// Of the call.
    pub location: Location,
    pub parameters: Vec<HoleParameter>,
    /// Its parameters are the parts of structs, arrays or pointers, and not the call's own arguments.
    pub is_expanded: bool,
    /// Some of those parts are left out, so it may have a solution that we cannot see.
    pub is_partial: bool,
}

/// The body of a template that only asks one hole about its parameters, as a `synth` in a contract does, and that hole.
pub fn lone_hole(
    name: &str,
    location: Location,
    parameters: &[(String, Scalar)],
    ids: (TemplateId, HoleId),
) -> (Function, Hole) {
    let (name, mut variables) = (Rc::<str>::from(name), PrimaryMap::new());
    let declare = |(text, scalar): &(String, Scalar)| {
        let function = Some(name.clone());
        let name =
            SourceName { text: text.clone(), function, declared: location, scope_end: None, spelling: Spelling::Plain };
        variables
            .push(Variable { name: Some(Rc::new(name)), ..Variable::temporary(Type::Bits(scalar.width), scalar.view) })
    };
    let (own, result): (Vec<_>, _) =
        (parameters.iter().map(declare).collect(), Variable::temporary(Type::BOOLEAN, View::Boolean));
    let (target, mut blocks) = (variables.push(result.clone()), PrimaryMap::new());
    let instruction =
        Instruction::AskHole { target, hole: ids.1, arguments: own.iter().map(|it| (*it).into()).collect() };
    let (statements, terminator) = (vec![Statement { instruction, location }], Terminator::Return(vec![target.into()]));
    let entry = blocks.push(Block { statements, terminator, ..Block::empty(location, name.clone(), None) });
    let function = Function {
        name,
        location,
        variables,
        parameters: own,
        results: vec![result],
        blocks,
        entry,
        folded_loops: Vec::new(),
    };
    let described = |(_, scalar): &(String, Scalar)| HoleParameter {
        text: String::new(),
        scalar: *scalar,
        spelling: Spelling::Plain,
    };
    let (callee, parameters) = ("synth".to_owned(), parameters.iter().map(described).collect());
    (function, Hole { template: ids.0, callee, location, parameters, is_expanded: false, is_partial: false })
}

#[derive(Clone, Debug)]
pub struct HoleParameter {
    /// The argument as a C expression over the template's parameters, once the template is decompiled.
    pub text: String,
    /// Of the argument as written, before any promotion or conversion that keeps its value.
    pub scalar: Scalar,
    pub spelling: Spelling,
}
