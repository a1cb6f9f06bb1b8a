//! The uses to which the statement of a contract is put.

use ipsmp_ir::{Contract, FunctionId, GlobalId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// Assumes what is required, runs the body, and asserts what is ensured.
    Checker,
    /// Asserts what is required, changes the targets, and assumes what is ensured.
    StandIn,
}

pub(super) struct Instance {
    /// A copy of the statement.
    pub function: FunctionId,
    pub contract: Contract,
    pub role: Role,
    /// Those that the function may use without being given their addresses.
    pub globals: Vec<GlobalId>,
    pub checks_frame: bool,
}

/// How a clause is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    pub is_after_call: bool,
    pub is_assumed: bool,
}
