//! Templates and their holes.

use std::rc::Rc;

use crate::{CExpression, FunctionId, Location, Scalar};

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
}

#[derive(Clone, Debug)]
pub struct HoleParameter {
    /// The argument as a C expression over the template's parameters; template expansion sets it.
    pub text: String,
    /// Of the argument as written, before any promotion or conversion that keeps its value.
    pub scalar: Scalar,
}

/// What a template computes, for reports.
#[derive(Clone, Debug)]
pub struct TemplateShape {
    pub template: TemplateId,
    /// Over the template's parameter names, with its holes as leaves. `None` if the template does
    /// something that one C expression of a readable size cannot say.
    pub body: Option<Rc<CExpression>>,
}
