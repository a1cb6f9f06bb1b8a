//! The log of a random run.

use ipsmp_ir::{InputId, Patch, Scalar, TestVector};

/// One choice of a run.
#[derive(Clone, Copy, Debug)]
pub struct Drawn {
    pub value: i128,
    pub site: InputId,
    pub scalar: Scalar,
    /// For contents: which execution of the site, and the offset.
    pub place: Option<(u32, u64)>,
}

pub fn vector_of(log: &[Drawn]) -> TestVector {
    let mut vector = TestVector::default();
    for &Drawn { value, site, scalar, place } in log {
        let Some((turn, offset)) = place else {
            vector.values.entry(site).or_default().push(value);
            continue;
        };
        let turns = vector.contents.entry(site).or_default();
        turns.resize_with(turns.len().max(turn as usize + 1), Vec::new);
        turns[turn as usize].push(Patch { offset, width: scalar.width, value, stride: None });
    }
    vector
}
