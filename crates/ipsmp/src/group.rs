//! Some checks of a program, which the solvers get together.

use std::collections::BTreeSet;

use ipsmp_ir::Obligation;

pub(crate) type Group = BTreeSet<Obligation>;

pub(crate) fn halves(mut group: Group) -> [Group; 2] {
    let middle = *group.iter().nth(group.len() / 2).expect("it is not empty");
    let second = group.split_off(&middle);
    [group, second]
}
