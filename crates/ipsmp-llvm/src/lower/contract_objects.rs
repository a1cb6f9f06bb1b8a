//! Which functions can tell a fresh range from an object of its own, as only a built-in can.

use rustc_hash::FxHashSet;

use super::clause_functions::{is_statement, subject_of};
use super::primitives::{BuiltIn, ContractBuiltIn};
use crate::llvm::{Module, Value};

/// All that leads to a built-in which asks about an object, by its body, its contract or its initialiser.
pub fn asking_about_objects(module: Module) -> FxHashSet<Value> {
    let built_ins = module.functions().filter(|it| it.is_used() && BuiltIn::named(&it.name()).is_some_and(asks));
    let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(built_ins));
    while let Some(value) = pending.pop() {
        if found.insert(value) {
            pending.extend(value.users().map(|user| if user.is_constant() { user } else { user.block().function() }));
            if value.is_function() && is_statement(value) {
                pending.extend(subject_of(value));
            }
        }
    }
    found
}

fn asks(built_in: BuiltIn) -> bool {
    use BuiltIn::*;
    matches!(
        built_in,
        IsAccessible
            | ObjectSize
            | PointerObject
            | PointerOffset
            | SameObject
            | IsFreeable
            | HavocObject
            | Contract(ContractBuiltIn::IsValid | ContractBuiltIn::IsBetween)
    )
}
