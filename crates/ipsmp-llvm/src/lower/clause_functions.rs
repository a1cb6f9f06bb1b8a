//! Recognises the functions that clauses have been rewritten into.

use ipsmp_c::dialect::{CONTRACT_PREFIX, HELPER_PREFIX};

use crate::llvm::Value;

pub fn is_statement(function: Value) -> bool {
    !function.is_declaration() && function.name().starts_with(CONTRACT_PREFIX)
}

/// Such a function writes to more than its own variables only to give a pointer its object.
pub fn is_of_clauses(function: Value) -> bool {
    is_statement(function) || function.name().starts_with(HELPER_PREFIX)
}

pub fn subject_of(statement: Value) -> Option<Value> {
    let mark = statement.instructions().find(|it| it.calls("__ipsmp_states"))?;
    mark.arguments().next().map(Value::resolved).filter(|it| it.is_function())
}
