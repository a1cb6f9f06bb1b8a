//! Threads whose function has another type than the library calls it with, such as one without a result. C leaves that
//! undefined, but it is common, and harmless under every calling convention that we know.

use ipsmp_ir::{
    Callee, Comparison, Expression, Function, FunctionId, InputId, InputKind, InputSite, Instruction, Location,
    Operand, Program, Symbol, Terminator, VariableId, View,
};

use crate::builder::Builder;
use crate::graphs::{address_taken, thread_starts};
use crate::limits::LimitExceeded;
use crate::points_to::{Origin, PointsTo};

/// Calls each such function directly, before the call through the pointer would refuse it.
pub(super) fn adapt_thread_functions(program: &mut Program) -> Result<(), LimitExceeded> {
    let mut facts = None;
    for start in thread_starts(program).iter() {
        let body = program.functions[start].clone();
        let Some((pointer, argument, result)) = body.instructions().find_map(call_of_routine) else { continue };
        let widths = (body.type_of(argument).width(), body.type_of(result.into()).width());
        if !address_taken(program).any(|function| needs_adapting(&program.functions[function], widths)) {
            continue;
        }
        let facts = match &facts {
            Some(facts) => facts,
            None => &*facts.insert(PointsTo::analyse(program)?),
        };
        let mut routines = Vec::new();
        for (object, _) in facts.targets(start, pointer) {
            if let Origin::Symbol(Symbol::Function(function)) = facts.objects[*object].origin
                && needs_adapting(&program.functions[function], widths)
            {
                routines.push(function);
            }
        }
        let kind = InputKind::Unmodelled { construct: "the result of a thread whose function returns none".to_owned() };
        let missing = program.inputs.push(InputSite::new(kind, Location::default()));
        program.functions[start] = Builder::map_statements(&body, program.integers, |out, _, instruction| {
            if call_of_routine(instruction).is_none() {
                return out.emit(instruction.clone());
            }
            let after = out.new_block();
            for &routine in &routines {
                let address = Expression::Address(Symbol::Function(routine));
                let address = out.compute(program.pointer_width, View::Pointer, address);
                let is_callee = out.compare(Comparison::Equal, pointer, address);
                let next = out.branch(is_callee);
                call_adapted(out, (routine, &program.functions[routine]), argument, (result, missing));
                out.end(Terminator::Jump(after), next);
            }
            out.emit(instruction.clone());
            out.end(Terminator::Jump(after), after);
        });
    }
    Ok(())
}

/// The pointer, the argument and the result.
fn call_of_routine(instruction: &Instruction) -> Option<(Operand, Operand, VariableId)> {
    let Instruction::Call { callee: Callee::Indirect(pointer), arguments, results } = instruction else { return None };
    Some((*pointer, *arguments.first()?, *results.first()?))
}

/// Whether its type differs, but all that it takes and gives lies in the same registers.
fn needs_adapting(function: &Function, (argument, result): (u32, u32)) -> bool {
    let parameters = function.parameters.iter().map(|parameter| &function.variables[*parameter]);
    let fits_register = |it: &ipsmp_ir::Variable| it.view != View::Float && (8..=argument).contains(&it.ty.width());
    let is_exact = parameters.clone().all(|it| it.ty.width() == argument)
        && function.results.first().is_some_and(|it| it.ty.width() == result);
    !is_exact
        && function.parameters.len() <= 1
        && function.results.len() <= 1
        && parameters.chain(&function.results).all(fits_register)
}

fn call_adapted(
    out: &mut Builder,
    (id, routine): (FunctionId, &Function),
    argument: Operand,
    (target, missing): (VariableId, InputId),
) {
    let widths = routine.parameters.iter().map(|parameter| routine.variables[*parameter].ty.width());
    let arguments = widths.map(|width| out.resize(argument, width, View::Unsigned)).collect();
    let result = routine.results.first().map(|result| out.temporary(result.ty.width(), result.view));
    out.emit(Instruction::Call { callee: Callee::Direct(id), arguments, results: Vec::from_iter(result) });
    match result {
        Some(result) => {
            let value = out.resize(result.into(), out.width(target.into()), View::Unsigned);
            out.copy(target, value);
        }
        None => out.emit(Instruction::Input { target, site: missing }),
    }
}
