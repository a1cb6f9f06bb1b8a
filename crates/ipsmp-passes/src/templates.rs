//! Template expansion: from the lowered form to the executable one.

use ipsmp_ir::{InputError, Program, TemplateShape};

/// Checks the rules of templates, and replaces each use of one by assumed and asserted holes.
/// The result has one shape for each template, in order.
pub fn expand_templates(program: &mut Program) -> Result<Vec<TemplateShape>, InputError> {
    match program.templates.values().next() {
        None => Ok(Vec::new()),
        Some(template) => Err(InputError::new("templates are not supported yet").at(program, template.location)),
    }
}
