//! Which functions and globals each of them names.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{ContractId, Expression, FunctionId, GlobalId, Initial, InitialScalar, Instruction, Program, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graphs::callee_of;

pub struct References<'p> {
    pub(super) program: &'p Program,
    named: FxHashMap<Symbol, Vec<Symbol>>,
    /// By their statements.
    pub(super) contracts: SecondaryMap<FunctionId, Option<ContractId>>,
}

impl<'p> References<'p> {
    pub fn of(program: &'p Program) -> Self {
        let (mut named, mut contracts) = (FxHashMap::default(), SecondaryMap::new());
        for (id, function) in &program.functions {
            let symbols = function.instructions().filter_map(|instruction| match *instruction {
                Instruction::Assign { value: Expression::Address(symbol), .. } => Some(symbol),
                _ => callee_of(instruction).map(Symbol::Function),
            });
            named.insert(Symbol::Function(id), BTreeSet::from_iter(symbols).into_iter().collect());
        }
        for (id, global) in &program.globals {
            let scalars = if let Initial::Scalars(scalars) = &global.initial { &scalars[..] } else { &[] };
            let symbols = scalars.iter().filter_map(|(_, scalar)| match *scalar {
                InitialScalar::Address { symbol, .. } => Some(symbol),
                InitialScalar::Number(_) => None,
            });
            named.insert(Symbol::Global(id), symbols.collect());
        }
        for (id, contract) in &program.contracts {
            contracts[contract.statement] = Some(id);
        }
        Self { program, named, contracts }
    }

    /// All that these functions lead to, where a contract leads to its body if it passes the test.
    pub(super) fn reach(&self, roots: &[FunctionId], enters: impl Fn(ContractId) -> bool) -> FxHashSet<Symbol> {
        let (mut found, mut pending) =
            (FxHashSet::default(), Vec::from_iter(roots.iter().copied().map(Symbol::Function)));
        while let Some(symbol) = pending.pop() {
            if found.insert(symbol) {
                pending.extend(&self.named[&symbol]);
                let body =
                    self.contract_of(symbol).filter(|id| enters(*id)).and_then(|id| self.program.contracts[id].body);
                pending.extend(body.map(Symbol::Function));
            }
        }
        found
    }

    pub(super) fn contract_of(&self, symbol: Symbol) -> Option<ContractId> {
        if let Symbol::Function(function) = symbol { self.contracts[function] } else { None }
    }

    /// Whether a function's body may lead to a call of itself.
    pub(super) fn is_recursive(&self, contract: ContractId) -> bool {
        let contract = &self.program.contracts[contract];
        self.reach(contract.body.as_slice(), |_| true).contains(&Symbol::Function(contract.statement))
    }

    /// Those that a call may use without being given their addresses.
    pub(super) fn globals_of(&self, contract: ContractId) -> BTreeSet<GlobalId> {
        let symbols = self.reach(&[self.program.contracts[contract].statement], |_| true).into_iter();
        symbols.filter_map(|symbol| if let Symbol::Global(global) = symbol { Some(global) } else { None }).collect()
    }
}
