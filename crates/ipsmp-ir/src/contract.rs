//! Contracts. Only the lowered form has them: a pass makes assumptions and assertions of their clauses.

use std::rc::Rc;

use crate::{Check, CheckKind, Failure, FunctionId, Instruction, Location, Program, Specification, Subject, Usage};

crate::index_type!(ContractId, "contract");

/// Of one function. Each call of that function, and its address, leads to the statement.
#[derive(Clone, Debug)]
pub struct Contract {
    /// Has the function's type. It states the clauses by [`ContractStep`]s, around a call of itself.
    pub statement: FunctionId,
    /// The function itself. Without it, the contract can only be assumed.
    pub body: Option<FunctionId>,
    /// Calls the statement with any arguments, in any state. Without it, a body is checked where the program calls it.
    pub start: Option<FunctionId>,
    /// Of the function, as in the source.
    pub name: Rc<str>,
    pub location: Location,
    pub is_variadic: bool,
    /// Two fresh ranges may not even share an object.
    pub parts_objects: bool,
    /// Fresh memory need only be apart from other fresh memory.
    pub has_freshness_of_cbmc: bool,
}

/// What a note in a contract says of its operands. A *place* is a variable that the step may assign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContractStep {
    /// A condition that the caller owes.
    Requires,
    /// A condition that the function owes.
    Ensures,
    /// The start and the size of what the function may use in this way.
    Target(Usage),
    /// Starts a block, before the call that the contract is about. If that returns in memory, the address and the size.
    Subject,
    /// A place, for whether the clause around it is assumed and not asserted.
    IsAssumed,
    /// Starts a function that is part of a clause.
    Helper,
    /// The start and the size of the object that an assumed `is_fresh` has just made.
    MadeFresh,
    /// A place that points into a new object, a size and an alignment. It may point into an older object instead.
    MadeValid(Usage),
    /// A place that says whether a range is valid, its start and its size. It must be apart from the others too.
    IsFresh,
    /// The same, for a range that later fresh ones must be apart from.
    IsValid,
    /// The addresses of the parameters, or after the call that of the result. A guess may put its clauses here.
    Guess,
    /// A condition that a loop owes.
    Owes(Clause),
    /// Comes before the loop with this number, and before its targets.
    BeforeLoop(u32),
    /// The start and the size of what that loop may write, or else a variable that it may assign.
    LoopTarget(u32),
    /// Stands at the head of that loop.
    InLoop(u32),
}

/// What a contract can be violated in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clause {
    Precondition,
    Postcondition,
    Assigns,
    LoopAssigns,
    InvariantOnEntry,
    InvariantAfterStep,
    Decreases,
}

impl Clause {
    /// Adds its check to the specification, unless that has it.
    pub fn failure_in(self, specification: &mut Specification) -> Failure {
        let (kind, message) = match self {
            Self::Precondition => (CheckKind::Precondition, "a call does not meet what the callee requires"),
            Self::Postcondition => (CheckKind::Postcondition, "a function does not ensure what its contract says"),
            Self::Assigns => (CheckKind::Assigns, "a function changes what its contract does not list"),
            Self::LoopAssigns => (CheckKind::Assigns, "a loop changes what its `assigns` does not list"),
            Self::InvariantOnEntry => (CheckKind::LoopInvariant, "a loop's invariant does not hold on entry"),
            Self::InvariantAfterStep => (CheckKind::LoopInvariant, "a loop's invariant does not hold after a step"),
            Self::Decreases => (CheckKind::Decreases, "a step of a loop does not decrease its measure"),
        };
        let known = specification.checks.iter().find(|(_, check)| check.clause == Some(self)).map(|(id, _)| id);
        let [name, message] = [kind.name(), message].map(str::to_owned);
        let check = Check { name, kind, message, clause: Some(self), ..Check::default() };
        Failure::Check(known.unwrap_or_else(|| specification.checks.push(check)))
    }
}

impl Program {
    /// Whether the contract has no clauses, but places for those of a guess.
    pub fn is_sketch(&self, contract: ContractId) -> bool {
        let mut code = self.functions[self.contracts[contract].statement].instructions();
        code.any(|it| it.contract_step() == Some(ContractStep::Guess))
    }
}

impl Instruction {
    pub fn contract_step(&self) -> Option<ContractStep> {
        if let Self::Note { subject: Subject::Contract(step), .. } = self { Some(*step) } else { None }
    }
}

impl Specification {
    pub fn has_contracts(&self) -> bool {
        self.checks.values().any(|check| check.clause.is_some())
    }
}
