//! Finds functions and their local variables by the names that a trace gives them.

use ipsmp_ir::{Function, Instruction, Program, root_of};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) struct Scopes<'a> {
    /// `None` for a name that functions in different places share.
    functions: FxHashMap<&'a str, Option<&'a Function>>,
    locals: FxHashSet<(&'a str, &'a str)>,
}

impl<'a> Scopes<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut scopes = Self { functions: FxHashMap::default(), locals: FxHashSet::default() };
        for function in program.functions.values() {
            let known = scopes.functions.entry(&function.name).or_insert(Some(function));
            *known = known.filter(|other| other.location == function.location);
            let statements = function.blocks.values().flat_map(|block| &block.statements);
            let objects = statements.filter_map(|statement| match &statement.instruction {
                Instruction::Allocate { source, .. } => source.name.as_ref(),
                _ => None,
            });
            let names = function.variables.values().filter_map(|variable| variable.name.as_deref()).chain(objects);
            scopes.locals.extend(names.map(|name| (&*function.name, name.root())));
        }
        scopes
    }

    pub fn function(&self, name: &str) -> Option<&'a Function> {
        *self.functions.get(name)?
    }

    /// `target` is a variable or a part of one, such as `gauge.cells[2]`.
    pub fn is_local(&self, function: &str, target: &str) -> bool {
        self.locals.contains(&(function, root_of(target)))
    }
}
