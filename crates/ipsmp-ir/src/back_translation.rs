//! How an answer about a transformed problem becomes one about the original.
//!
//! Instrumentation and the transformations of clauses both use this. The idea is that of Golem's
//! preprocessing: Blicha, Britikov and Sharygina, "The Golem Horn Solver", CAV 2023.

/// How the executions, or the derivable facts, after a transformation compare with those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fidelity {
    Exact,
    /// There may be more, so only a proof carries over.
    Over,
    /// There may be fewer, so only a violation carries over.
    Under,
}

/// Undoes one transformation on an answer.
pub trait BackTranslator<Answer> {
    fn translate(&self, answer: Answer) -> Answer;
}

impl<Answer, Translate: Fn(Answer) -> Answer> BackTranslator<Answer> for Translate {
    fn translate(&self, answer: Answer) -> Answer {
        self(answer)
    }
}

/// The back-translators of some transformations, in the order in which those ran.
pub struct BackTranslation<'a, Answer> {
    steps: Vec<(Fidelity, Box<dyn BackTranslator<Answer> + 'a>)>,
}

impl<'a, Answer> BackTranslation<'a, Answer> {
    pub fn identity() -> Self {
        Self { steps: Vec::new() }
    }

    pub fn of(fidelity: Fidelity, translator: impl BackTranslator<Answer> + 'a) -> Self {
        Self { steps: vec![(fidelity, Box::new(translator))] }
    }

    /// For a transformation whose answers need no change.
    pub fn unchanged(fidelity: Fidelity) -> Self {
        Self::of(fidelity, |answer| answer)
    }

    /// Adds those of the transformations that ran next.
    pub fn then(mut self, later: Self) -> Self {
        self.steps.extend(later.steps);
        self
    }

    pub fn keeps_proofs(&self) -> bool {
        self.steps.iter().all(|step| step.0 != Fidelity::Under)
    }

    pub fn keeps_violations(&self) -> bool {
        self.steps.iter().all(|step| step.0 != Fidelity::Over)
    }

    pub fn translate(&self, answer: Answer) -> Answer {
        self.steps.iter().rev().fold(answer, |answer, step| step.1.translate(answer))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_transformation_is_undone_first() {
        let first = BackTranslation::of(Fidelity::Exact, |answer: i32| answer + 1);
        let both = first.then(BackTranslation::of(Fidelity::Under, |answer: i32| answer * 10));
        assert_eq!(both.translate(2), 21);
        assert!(both.keeps_violations() && !both.keeps_proofs());
    }
}
