//! Leaves out the conditions that ordinary executions meet anyway.

use ipsmp_term::{Mark, Rewriter, Term};

use crate::System;

/// Takes the conditions with these marks as true.
pub fn relax(system: &System, marks: &[Mark]) -> System {
    let mut rewriter = Rewriter::default();
    let mut finish =
        |term: Term| if term.mark().is_some_and(|mark| marks.contains(&mark)) { Term::boolean(true) } else { term };
    system.map_terms(|term| rewriter.apply_with(term, &mut finish))
}

/// The same condition, with no marks left in it.
pub fn without_marks(term: Term) -> Term {
    Rewriter::default().apply_with(term, &mut |node| if node.mark().is_some() { node.operands()[0] } else { node })
}
