//! How large a buffer must be that has no length, such as a key. Random runs show how much of it is used.

use std::collections::BTreeSet;

use ipsmp_drivers::{Driver, Limit, Meaning};
use ipsmp_interp::random::Sampler;
use ipsmp_interp::{Code, Stop};
use ipsmp_ir::{CheckKind, Expression, Instruction, Operand, Program};

use crate::part::Instrumented;

/// In elements. A function that needs more is taken to have a length that was not recognised.
const MOST: u64 = 1 << 17;
const RUNS: usize = 12;
const FUEL: i64 = 200_000;

pub fn functions_lacking(driver: &Driver) -> BTreeSet<usize> {
    driver.marks.values().filter(|it| matches!(it.meaning, Meaning::Measure)).map(|it| it.function).collect()
}

/// The program is the lowered driver. Where runs show nothing, a buffer gets one element.
pub fn measure(program: Option<Program>, driver: &Driver) -> Vec<(String, Limit)> {
    let marks = Vec::from_iter(driver.marks.iter().filter(|it| matches!(it.1.meaning, Meaning::Measure)));
    let mut counts = Vec::from_iter(marks.iter().map(|it| (*it.0, MOST)));
    let program = program.and_then(|it| Instrumented::with_bodies(it).ok()).map(|it| it.program);
    let overruns = |counts: &[(u32, u64)]| program.as_ref().map_or(0, |it| overruns(it, counts));
    let usual = overruns(&counts);
    for index in 0..counts.len() {
        let (mut too_few, mut enough) = (0, MOST);
        while enough - too_few > 1 {
            // Most are small, so the first guesses are.
            counts[index].1 = (too_few + enough).div_ceil(2).min(2 * too_few + 1);
            *(if overruns(&counts) > usual { &mut too_few } else { &mut enough }) = counts[index].1;
        }
        counts[index].1 = enough;
    }
    marks.iter().zip(counts).map(|(mark, (_, count))| (mark.1.path.clone(), Limit::Elements(count))).collect()
}

/// How many runs fail an access, if the input on each of these lines of `main` has this value.
fn overruns(program: &Program, counts: &[(u32, u64)]) -> usize {
    let mut program = program.clone();
    let (width, mains) = (program.pointer_width, program.functions.values_mut().filter(|it| *it.name == *"main"));
    for statement in mains.flat_map(|it| it.blocks.values_mut()).flat_map(|it| &mut it.statements) {
        if let Instruction::Input { target, .. } = statement.instruction
            && let Some((_, count)) = counts.iter().find(|it| it.0 == statement.location.line)
        {
            statement.instruction =
                Instruction::Assign { target, value: Expression::Copy(Operand::constant((*count).into(), width)) };
        }
    }
    // A driver that gets no block calls nothing.
    let blocks = program.functions.values_mut().flat_map(|it| it.blocks.values_mut());
    for statement in blocks.flat_map(|it| &mut it.statements) {
        if let Instruction::Input { target, site } = statement.instruction
            && let ipsmp_ir::InputKind::AllocationFailure { .. } = program.inputs[site].kind
        {
            statement.instruction = Instruction::Assign { target, value: Expression::Copy(Operand::boolean(false)) };
        }
    }
    let code = Code::new(&program);
    let mut sampler = Sampler::new(&code);
    let fails = |_: &usize| {
        sampler.restart(FUEL);
        matches!(sampler.resume(), Stop::Violation(it) if program.specification.kind_of(it) == CheckKind::InvalidAccess)
    };
    (0..RUNS).filter(fails).count()
}
