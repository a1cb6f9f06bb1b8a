//! Goes along one concrete run on terms, and asks the solver for the branches that no run has taken. See Stephens and
//! others, "Driller", NDSS 2016.

use std::time::Instant;

use ipsmp_chc::{Semantics, Theory};
use ipsmp_interp::Code;

use super::search::Search;
pub use super::seed::Seed;
use crate::Budget;

pub fn follow(code: &Code, seed: Seed, budget: &Budget) -> Seed {
    let semantics = Semantics { theory: Theory::BitVectors, integers: code.program.integers };
    let end = Instant::now() + budget.following;
    let budget = Budget { deadline: Some(end), path_query: budget.following / 2, ..*budget };
    let mut search = Search::new(code, semantics, &budget, true, Some(seed));
    search.next_finding();
    search.seed.expect("it was given one")
}
