//! Which functions have contracts.

use cranelift_entity::PrimaryMap;
use indexmap::IndexMap;
use ipsmp_ir::{Contract, ContractId, InputError};
use rustc_hash::FxHashSet;

use super::clause_functions::{is_statement, subject_of};
use super::contract_objects::asking_about_objects;
use crate::llvm::{AttributePlace, Module, Value};
use crate::options::{LoadOptions, is_name_of};

#[derive(Default)]
pub struct Statements {
    /// The function that states each one's contract, in the module's order.
    by_subject: IndexMap<Value, Value>,
    asking_about_objects: FxHashSet<Value>,
}

impl Statements {
    pub fn find(module: Module) -> Self {
        let mut statements = IndexMap::new();
        for statement in module.functions().filter(|function| is_statement(*function)) {
            if let Some(subject) = subject_of(statement) {
                statements.entry(subject).or_insert(statement);
            }
        }
        let asking_about_objects =
            if statements.is_empty() { FxHashSet::default() } else { asking_about_objects(module) };
        Self { by_subject: statements, asking_about_objects }
    }

    /// Whether anything in the program can tell how large an object is, or where in it a pointer points.
    pub fn sees_objects(&self) -> bool {
        !self.asking_about_objects.is_empty()
    }

    pub fn asks_about_objects(&self, function: Value) -> bool {
        self.asking_about_objects.contains(&function)
    }

    pub fn of(&self, function: Value) -> Option<Value> {
        self.by_subject.get(&function).copied()
    }

    pub fn subjects(&self) -> impl Iterator<Item = Value> {
        self.by_subject.keys().copied()
    }

    /// A proof must not pass because a contract that it lists is missing.
    pub fn check_listed(&self, options: &LoadOptions) -> Result<(), InputError> {
        let Some(listed) = options.proof.as_ref().and_then(|proof| proof.checked_contract.as_ref()) else {
            return Ok(());
        };
        match self.subjects().any(|subject| is_checked(subject, options)) {
            true => Ok(()),
            false => Err(InputError::new(format!(
                "the proof checks the contract of `{}`, but no file defines that function with one",
                listed.function
            ))),
        }
    }
}

pub fn never_returns(function: Value) -> bool {
    function.has_attribute(AttributePlace::Function, "noreturn")
}

/// A proof checks only the contract that it lists for that.
pub fn is_checked(subject: Value, options: &LoadOptions) -> bool {
    let is_listed = |listed: &str| is_name_of(listed, &subject.source_name()) || listed == subject.name();
    !subject.is_declaration()
        && options.proof.as_ref().is_none_or(|proof| proof.checked_contract.iter().any(|it| is_listed(&it.function)))
}

/// The contracts whose statements have been named so far, each with its function.
#[derive(Default)]
pub struct Contracts {
    pub table: PrimaryMap<ContractId, Contract>,
    pub subjects: Vec<Value>,
}
