//! A range that a stand-in places in an older object counts as written, though it keeps its contents.

use ipsmp_ir::{Function, InputKind, InputSite, Instruction, Mark, Program, Subject};

/// Lets `insert_shadows` take each such range for one that unknown code writes. Only what that does to the shadows stays.
pub fn with_ranges_written<T>(program: &mut Program, insert_shadows: impl FnOnce(&mut Program) -> T) -> T {
    let mut pretended = None;
    for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        for statement in &mut block.statements {
            if let Instruction::Note { subject: Subject::Mark(Mark::Written), operands } = &statement.instruction {
                let kind = InputKind::Library { function: Function::START.to_owned() };
                let site =
                    *pretended.get_or_insert_with(|| program.inputs.push(InputSite::new(kind, Default::default())));
                statement.instruction = Instruction::HavocMemory { address: operands[0], site };
            }
        }
    }
    let result = insert_shadows(program);
    if let Some(pretended) = pretended {
        for block in program.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
            block
                .statements
                .retain(|it| !matches!(it.instruction, Instruction::HavocMemory { site, .. } if site == pretended));
        }
    }
    result
}
