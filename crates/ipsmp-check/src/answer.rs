//! What checked evidence says of the user's program.

use crate::conclusion::Evidence;
use crate::{Checked, Conclusion, Problem};

pub enum Answer {
    Verdict(Conclusion),
    /// The program is proved with its obstacles ignored. So no violation is to be found, but there is no verdict.
    OnlyObstaclesRemain,
}

impl Checked {
    pub fn into_answer(self, problem: &Problem, wants_certificate: bool) -> Answer {
        if problem.ignores_obstacles && !matches!(self.0, Evidence::Replayed(..)) {
            return Answer::OnlyObstaclesRemain;
        }
        Answer::Verdict(self.into_conclusion(problem, wants_certificate))
    }
}
