//! Which functions have contracts.

use cranelift_entity::PrimaryMap;
use indexmap::IndexMap;
use ipsmp_c::dialect::{CONTRACT_PREFIX, HELPER_PREFIX};
use ipsmp_ir::{Contract, ContractId, InputError};
use rustc_hash::FxHashSet;

use super::contract_objects::asking_about_objects;
use super::unit::Unit;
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

impl Unit<'_> {
    /// What a call of this function goes to.
    pub fn callee_for(&mut self, function: Value) -> Value {
        let Some(statement) = self.statements.of(function) else { return function };
        if !self.is_lowered(statement) {
            let contract = Contract {
                statement: self.function_id(statement),
                body: is_checked(function, self.options).then(|| self.function_id(function)),
                start: None,
                name: function.source_name().into(),
                location: self.files.of_function(if function.is_declaration() { statement } else { function }),
                is_variadic: function.contents_type().is_variadic(),
                parts_objects: match &self.options.proof {
                    Some(proof) => !proof.has_dynamic_frames,
                    None => self.statements.asking_about_objects.contains(&function),
                },
                has_freshness_of_cbmc: self.options.proof.is_some(),
            };
            self.contracts.table.push(contract);
            self.contracts.subjects.push(function);
        }
        statement
    }
}
