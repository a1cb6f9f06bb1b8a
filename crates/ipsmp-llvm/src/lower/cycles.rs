//! Loops in the control flow of LLVM.

use rustc_hash::FxHashSet;

use crate::llvm::BasicBlock;

pub fn is_in_loop(start: BasicBlock) -> bool {
    let (mut seen, mut waiting) = (FxHashSet::default(), vec![start]);
    while let Some(block) = waiting.pop() {
        waiting.extend(block.terminator().successors().filter(|next| seen.insert(*next)));
    }
    seen.contains(&start)
}
