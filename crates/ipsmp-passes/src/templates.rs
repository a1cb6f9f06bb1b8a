//! Template expansion: from the lowered form to the executable one.
//!
//! An *ask* is a call of a hole in a template, or of a predicate anywhere. For each, [`role`] finds
//! out what follows when the answer is no. If the execution then ends quietly the ask is an
//! assumption, if it fails the ask is an assertion, and if the enclosing template says no, the ask is
//! whatever that template is. [`rewrite`] then makes each ask act accordingly, and answer yes.

mod purity;
mod rewrite;
mod role;
mod scene;
mod shape;
mod shape_floats;
mod shape_memory;
mod symbols;
mod world;

use std::collections::BTreeSet;

use ipsmp_ir::{
    Callee, Expression, FunctionId, Initial, InitialScalar, InputError, Instruction, Location, Program, Symbol,
    TemplateShape,
};

use self::purity::Purity;
use self::role::USE_RULE;
use self::scene::Scene;

/// Checks the rules of templates, and replaces each use of one by assumed and asserted holes.
/// The result has one shape for each template, in order.
pub fn expand_templates(program: &mut Program) -> Result<Vec<TemplateShape>, InputError> {
    if program.templates.is_empty() {
        return Ok(Vec::new());
    }
    let mut purity = Purity::default();
    for template in program.templates.values() {
        purity.check_template(program, template)?;
    }
    let predicates = find_predicates(program, &mut purity);
    refuse_addresses(program, &predicates)?;
    let asks = role::classify_asks(&Scene::new(program, &predicates))?;
    let shapes = shape::describe_templates(program, &purity);
    rewrite::expand_asks(program, &predicates, asks);
    Ok(shapes)
}

/// The templates, and the pure functions that hand on what a template says.
fn find_predicates(program: &Program, purity: &mut Purity) -> BTreeSet<FunctionId> {
    let calls: Vec<_> = program
        .functions
        .iter()
        .flat_map(|(caller, function)| {
            let statements = function.blocks.values().flat_map(|block| &block.statements);
            statements.filter_map(move |statement| match statement.instruction {
                Instruction::Call { callee: Callee::Direct(callee), .. } => Some((callee, caller)),
                _ => None,
            })
        })
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let callers_of = |function| {
        let from = calls.partition_point(|(callee, _)| *callee < function);
        calls[from..].iter().take_while(move |(callee, _)| *callee == function).map(|(_, caller)| *caller)
    };

    let mut waiting: Vec<_> = program.templates.values().map(|template| template.function).collect();
    let mut predicates: BTreeSet<_> = waiting.iter().copied().collect();
    while let Some(predicate) = waiting.pop() {
        for caller in callers_of(predicate) {
            let hands_on = program.functions[caller].results.len() == 1
                && callers_of(caller).any(|outer| outer != program.entry)
                && purity.is_pure(program, caller);
            if hands_on && predicates.insert(caller) {
                waiting.push(caller);
            }
        }
    }
    predicates
}

/// A call through a pointer could not be told to be an assumption or an assertion.
fn refuse_addresses(program: &Program, predicates: &BTreeSet<FunctionId>) -> Result<(), InputError> {
    let refuse = |symbol, location: Option<Location>| match symbol {
        Symbol::Function(function) if predicates.contains(&function) => {
            let function = &program.functions[function];
            Err(InputError::new(format!("the address of the predicate `{}` is taken", function.name))
                .at(program, location.filter(|at| at.file.is_some()).unwrap_or(function.location))
                .with_help(format!("a template must be called by its name; {USE_RULE}")))
        }
        _ => Ok(()),
    };
    for block in program.functions.values().flat_map(|function| function.blocks.values()) {
        for statement in &block.statements {
            if let Instruction::Assign { value: Expression::Address(symbol), .. } = statement.instruction {
                refuse(symbol, Some(statement.location))?;
            }
        }
    }
    for global in program.globals.values() {
        let Initial::Scalars(scalars) = &global.initial else { continue };
        for (_, scalar) in scalars {
            if let InitialScalar::Address { symbol, .. } = *scalar {
                refuse(symbol, global.source.name.as_ref().map(|name| name.declared))?;
            }
        }
    }
    Ok(())
}
