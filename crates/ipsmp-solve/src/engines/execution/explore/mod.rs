//! Symbolic execution of the executable form, path by path.
//!
//! The interpreter runs all that is concrete, and stops where a statement needs terms. Every path
//! carries a model of its condition, so one side of each branch is known to be possible, and a
//! violation comes with its inputs. When no path is left, that is a proof.
//!
//! See King, "Symbolic Execution and Program Testing", 1976, and Cadar, Dunbar and Engler, "KLEE", OSDI 2008.

mod atoms;
mod bounds;
mod execute;
pub mod follow;
mod frontier;
mod history;
mod oracle;
mod path;
mod pointers;
mod prunings;
mod search;
mod seed;
mod sizes;
mod symbols;
mod tables;
mod visited;

use ipsmp_chc::{Semantics, Theory};
use ipsmp_check::{Checked, GaveUp, check};
use ipsmp_ir::{IntegerModel, Searched};
use ipsmp_term::Term;

use self::search::{Finding, Search};
use crate::task::{Notice, Task};

/// How many pruned branches one fresh solver checks together.
const BATCH: usize = 16;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let (problem, program) = (task.problem, task.problem.executable);
    if !program.holes.is_empty() {
        return Err("it cannot fill holes".into());
    }
    let code = problem.code();
    let mut semantics = Semantics { theory: Theory::Integers, integers: program.integers };
    let mut search = Search::new(&code, semantics, task.budget(), problem.ignores_obstacles, None);
    // The weightiest reason why running out of paths is no proof.
    let mut gap: Option<GaveUp> = None;
    let mut has_told = false;
    loop {
        let reason = match search.next_finding() {
            Finding::Claim(claim) => match check::counterexample(problem, &claim) {
                Ok(checked) if task.options.keeps_going => {
                    search.settled.extend(task.report(checked));
                    continue;
                }
                Ok(checked) => return Ok(checked),
                Err(obstacle @ GaveUp::Unsupported(_)) if !problem.ignores_obstacles => return Err(obstacle),
                Err(reason) => reason,
            },
            Finding::Undefined(claim, fault) => {
                if !std::mem::replace(&mut has_told, true) {
                    (task.notify)(Notice::Undefined(claim));
                }
                match fault.filter(|_| !problem.ignores_obstacles) {
                    Some(what) => format!("a path ends at {what}").into(),
                    None => continue,
                }
            }
            Finding::Approximation(_)
                if semantics.theory == Theory::Integers && program.integers == IntegerModel::Machine =>
            {
                semantics.theory = Theory::BitVectors;
                let settled = std::mem::take(&mut search.settled);
                search = Search::new(&code, semantics, task.budget(), problem.ignores_obstacles, None);
                search.settled = settled;
                continue;
            }
            Finding::Approximation(what) => format!("it cannot follow {what}").into(),
            Finding::Gap(what) => format!("a path ends at {what}").into(),
            Finding::Covered(bound) => {
                if gap.is_none() && !search.is_partial && !problem.ignores_obstacles {
                    (task.notify)(Notice::Found(crate::Finding::Searched(Searched {
                        bound: Some(bound),
                        missed: None,
                    })));
                }
                continue;
            }
            Finding::OutOfMemory => return Err(gap.unwrap_or("it has used its share of memory".into())),
            Finding::Exhausted => break,
        };
        gap = gap.max(Some(reason));
    }
    match gap {
        Some(reason) => Err(reason),
        None if search.is_partial => Err("it had to leave out some executions".into()),
        None => {
            let refuted = search.oracle.refuted.chunks(BATCH).map(|batch| Term::any(batch.iter().copied()));
            check::paths(
                problem,
                refuted,
                search.symbols.prunings.take().into_formulas(),
                task.budget().checking_prunings,
            )
        }
    }
}
