//! Scalar clean-up of the executable and the flat form. It keeps every execution, and its inputs.

mod booleans;
mod constants;
mod copies;
mod dead_code;
mod definitions;
mod dominators;
mod procedures;
mod tidy;

use cranelift_entity::EntitySet;
use ipsmp_ir::{Instruction, Program};

pub(crate) use booleans::narrow_booleans;
pub(crate) use procedures::trim_procedures;
pub(crate) use tidy::tidy_blocks;

use definitions::Definitions;

/// Removing dead code empties branches, whose conditions then die. Deeper nests are left to the encoder.
const DEAD_CODE_ROUNDS: usize = 3;
/// Another round pays only if one block in this many lost its branch.
const BLOCKS_FOR_EACH_LOST_BRANCH: usize = 500;

pub(crate) fn simplify(program: &mut Program) {
    let mut used_sites = EntitySet::new();
    for function in program.functions.values_mut() {
        tidy_blocks(function);
        constants::propagate_constants(function, program.integers);
        tidy_blocks(function);
        let mut sites = Vec::new();
        for _ in 0..DEAD_CODE_ROUNDS {
            let mut definitions = Definitions::of(function);
            copies::propagate_copies(function, &mut definitions);
            sites = dead_code::remove_dead_code(function, &mut definitions, program.integers);
            if tidy_blocks(function) <= function.blocks.len() / BLOCKS_FOR_EACH_LOST_BRANCH {
                break;
            }
        }
        used_sites.extend(sites);
    }
    for function in program.functions.values_mut() {
        // The copies of a site share one queue of choices, so they go all together or not at all.
        for block in function.blocks.values_mut() {
            block.statements.retain(|statement| match statement.instruction {
                Instruction::Input { site, .. } | Instruction::NoteContents { site, .. } => used_sites.contains(site),
                _ => true,
            });
        }
        tidy::drop_unused_variables(function);
    }
}
