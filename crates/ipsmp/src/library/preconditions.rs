//! Makes a function's assertions on its arguments assumptions of the driver. In the library's own calls they stay checks.

use ipsmp_drivers::{Driver, Library};
use ipsmp_ir::{Callee, Failure, Grounds, Instruction, Location, Program, Terminator};

/// The program is the lowered driver.
pub fn assume(program: &mut Program, library: &Library, driver: &Driver) {
    let Some(main) = program.functions.iter().find(|it| *it.1.name == *"main").map(|it| it.0) else { return };
    for &function in driver.called.iter().filter(|it| library.preconditions(**it).next().is_some()) {
        let name = &library.api.functions[function].name;
        let mut called = program.functions[main].instructions().filter_map(|it| match it {
            Instruction::Call { callee: Callee::Direct(id), .. } => Some(*id),
            _ => None,
        });
        let Some(original) = called.find(|id| *program.functions[*id].name == **name) else { continue };
        drop(called);
        let mut copy = program.functions[original].clone();
        let is_owed =
            |at: Location| library.preconditions(function).any(|it| (it.line, it.column) == (at.line, at.column));
        for block in copy
            .blocks
            .values_mut()
            .filter(|it| it.terminator == Terminator::Fail(Failure::Assertion) && is_owed(it.location))
        {
            block.terminator = Terminator::Exit(Grounds::Stated);
        }
        let copy = program.functions.push(copy);
        for statement in program.functions[main].blocks.values_mut().flat_map(|it| &mut it.statements) {
            if let Instruction::Call { callee: Callee::Direct(callee), .. } = &mut statement.instruction
                && *callee == original
            {
                *callee = copy;
            }
        }
    }
}
