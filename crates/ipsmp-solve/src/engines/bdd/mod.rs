//! The decision procedure for Boolean programs, and for those whose state is a few bits a variable.
//!
//! The relations at loops and procedure entries are the path edges of the paper's algorithm, and the
//! others are its procedure and predicate summaries. A worklist grows each as a BDD until nothing
//! changes, which gives the least solution, or until a query is reached. No SMT solver takes part.

mod circuit;
mod fit;
mod fixpoint;
mod formula;
mod layout;
mod order;
mod rule;
mod witness;

use ipsmp_chc::{Model, Theory};
use ipsmp_ir::InputError;

use self::fit::Widths;
use self::fixpoint::Fixpoint;
use self::layout::Layout;
use self::rule::Rule;
use crate::check::{self, Checked};
use crate::problem::Problem;
use crate::task::{GaveUp, Task};

pub const NAME: &str = "bdd";

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, theory) = (task.problem, theory(task.problem));
    let system = &problem.encoding(theory)?.system;
    let widths = Widths::of(system).map_err(|misfit| misfit.to_error(problem.executable).message)?;
    let layout = Layout::new(system, &widths)?;
    let rules = system.clauses.iter().map(|clause| Rule::new(clause, &layout)).collect::<Result<Vec<_>, _>>()?;

    let mut fixpoint = Fixpoint::compute(system, &layout, &rules, true)?;
    if fixpoint.reached_query.is_some() && fixpoint.has_leapt {
        fixpoint = Fixpoint::compute(system, &layout, &rules, false)?;
    }
    match fixpoint.reached_query {
        Some(query) => check::derivation(problem, theory, &witness::derive(&layout, &rules, &fixpoint, query)?),
        None => {
            let define = |(id, relation)| formula::of(relation, &layout.parameters[id], fixpoint.set(id));
            check::model(problem, theory, Model { definitions: system.relations.iter().map(define).collect() })
        }
    }
}

/// Names the first variable that the engine cannot take.
pub fn check_fit(problem: &Problem) -> Result<(), InputError> {
    let Ok(encoding) = problem.encoding(theory(problem)) else { return Ok(()) };
    Widths::of(&encoding.system).map(drop).map_err(|misfit| misfit.to_error(problem.executable))
}

fn theory(problem: &Problem) -> Theory {
    if problem.features.has_machine_integers { Theory::BitVectors } else { Theory::Integers }
}
