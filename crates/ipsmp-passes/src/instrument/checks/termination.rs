//! Termination. Each loop and each recursion asserts that its state is new, which any engine that runs the program can
//! refute. To prove or refute the rest, the solver asks for the programs that are derived here.

use std::collections::BTreeMap;

use ipsmp_ir::{
    BackTranslation, BinaryOperator, CheckKind, Comparison, ControlFlow, Expression, Failure, Fidelity, Grounds,
    Hazard, InputId, InputKind, Instruction, Operand, Program, Replay, Scalar, Statement, Subject, Terminator,
    TestVector, View,
};

use super::pass::{CheckPass, Method, Requirement};
use super::selection::Selection;
use super::{division, memory, overflow, shift, undefined};
use crate::builder::Builder;
use crate::ghost::Ghost;
use crate::graphs::possibly_recursive;

pub const CHECK: CheckPass = CheckPass {
    suits_threads: false,
    ..CheckPass::new(CheckKind::NonTermination, "the execution never ends", Method::Rewrite(assert_new_states))
};

fn assert_new_states(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    let recursive = possibly_recursive(program);
    for (id, function) in &mut program.functions {
        let heads = ControlFlow::of(function).loop_heads;
        let mut places: Vec<_> = heads.iter().map(|head| (head, function.blocks[head].start)).collect();
        places.extend(recursive.contains(id).then_some((function.entry, function.location)));
        for place in places {
            Builder::prepend(function, place, |out| {
                let is_new = out.compute(1, View::Boolean, Expression::IsNewState);
                Requirement::about(is_new, Subject::Cycle, &[]).assert(out, failure);
            });
        }
    }
    BackTranslation::unchanged(Fidelity::Exact)
}

/// The program with all its other obligations.
pub fn without_termination(program: &Program) -> Program {
    let mut program = ending_at_invalid_accesses(program);
    for statement in statements(&mut program) {
        if let Instruction::Assign { value: value @ Expression::IsNewState, .. } = &mut statement.instruction {
            *value = Expression::Copy(Operand::boolean(true));
        }
    }
    program
}

/// The program in which those end an execution quietly. Its holes are true, so it has the executions of every solution.
pub fn only_termination(program: &Program) -> Program {
    let mut program = ending_at_invalid_accesses(program);
    crate::instrument::with_true_holes(&mut program);
    let checks = program.specification.checks.clone();
    let is_own = |failure| matches!(failure, Failure::Check(check) if checks[check].name == CHECK.name);
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        block.statements.retain_mut(|Statement { instruction, .. }| match *instruction {
            // The operation itself still knows that it must fit. As a guard, the limit would pass for a measure.
            Instruction::Assert(_, Failure::Check(check)) if checks[check].name == overflow::CHECK.name => false,
            Instruction::Assert(condition, failure) if !is_own(failure) => {
                *instruction = Instruction::Assume(condition, Grounds::Covered);
                true
            }
            _ => true,
        });
        if matches!(block.terminator, Terminator::Fail(_) | Terminator::Unsupported(_)) {
            block.terminator = Terminator::Exit(Grounds::Covered);
        }
    }
    program
}

/// Of the result of [`only_termination`]: a program that fails wherever the execution with these inputs would end,
/// unless by signed overflow. Each site repeats the last of its values.
pub fn never_ending(program: &Program, inputs: &TestVector) -> Program {
    let mut program = program.clone();
    let varying = inputs.values.iter().filter(|(_, values)| values.len() > 1);
    let turns: BTreeMap<InputId, Ghost> =
        varying.map(|(site, _)| (*site, Ghost::new(&mut program, Scalar::INT))).collect();
    for id in program.functions.keys() {
        let rewrite = |out: &mut Builder, _, instruction: &Instruction| match *instruction {
            Instruction::Input { target, site }
                if !matches!(program.inputs[site].kind, InputKind::Unmodelled { .. }) =>
            {
                let values = inputs.values.get(&site).map_or(&[][..], Vec::as_slice);
                let value = next_value(out, values, turns.get(&site), out.width(target.into()));
                out.copy(target, value);
            }
            Instruction::Assign { target, value: Expression::IsNewState } => out.copy(target, Operand::boolean(true)),
            Instruction::Assume(condition, _) => out.emit(Instruction::Assert(condition, Failure::Assertion)),
            _ => out.emit(instruction.clone()),
        };
        let mut function = Builder::map_statements(&program.functions[id], program.integers, rewrite);
        for block in function.blocks.values_mut() {
            if matches!(block.terminator, Terminator::Exit(_) | Terminator::Halt(..)) {
                block.terminator = Terminator::Fail(Failure::Assertion);
            }
        }
        program.functions[id] = function;
    }
    Selection::of_guards(&[&division::CHECK, &shift::CHECK, &undefined::FLOAT_CAST, &memory::FREE])
        .insert(&mut program);
    program
}

/// Of the result of [`never_ending`].
pub fn failing_at_overflow(program: &Program) -> Program {
    let mut program = program.clone();
    Selection::of_guards(&[&overflow::CHECK]).insert(&mut program);
    program
}

fn next_value(out: &mut Builder, values: &[i128], turns: Option<&Ghost>, width: u32) -> Operand {
    let mut value = Operand::constant(values.last().copied().unwrap_or(0), width);
    let Some(turns) = turns else { return value };
    let (turn, number) = (turns.load(out), |index: usize| Operand::constant(index as i128, Scalar::INT.width));
    for (index, earlier) in values[..values.len() - 1].iter().enumerate() {
        let is_now = out.compare(Comparison::Equal, turn, number(index));
        value = out.choose(is_now, Operand::constant(*earlier, width), value);
    }
    let (is_last, next) = (
        out.compare(Comparison::Equal, turn, number(values.len() - 1)),
        out.binary(BinaryOperator::Add, turn, number(1)),
    );
    let next = out.choose(is_last, turn, next);
    turns.store(out, next);
    value
}

/// The flat form would go on past them. It is the end of its object that stops a loop over a string.
fn ending_at_invalid_accesses(program: &Program) -> Program {
    let (mut result, Method::Guard { concerns, requirements }) = (program.clone(), memory::ACCESS.method) else {
        unreachable!("accesses have guards")
    };
    let is_checked = program.specification.checks.values().any(|check| check.name == memory::ACCESS.name);
    for function in result.functions.values_mut().filter(|_| !is_checked) {
        *function = Builder::map_statements(function, program.integers, |out, _, instruction| {
            let required = if concerns(instruction) { requirements(out, instruction) } else { Vec::new() };
            required.into_iter().for_each(|requirement| {
                out.emit(Instruction::Assume(requirement.holds, Grounds::Unchecked(Hazard::InvalidAccess)))
            });
            out.emit(instruction.clone());
        });
    }
    result
}

fn statements(program: &mut Program) -> impl Iterator<Item = &mut Statement> {
    program.functions.values_mut().flat_map(|function| function.blocks.values_mut()).flat_map(|it| &mut it.statements)
}
