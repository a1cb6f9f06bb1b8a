//! Evidence that has passed the checker, and what follows from it.

use std::ops::Deref;

use ipsmp_chc::ranking::Ranking;
use ipsmp_chc::transform::without_marks;
use ipsmp_chc::{Model, Origin, Relation, System, Theory};
use ipsmp_ir::{BackTranslation, Ending, Failure, Obligation, Replay};
use ipsmp_term::Term;
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::certificate::certificate;

pub struct Checked(pub(crate) Evidence);

pub(crate) enum Evidence {
    Model(Theory, Model),
    /// Every execution was covered, without invariants.
    Exhaustive(Basis),
    /// The clauses with the queries of a ranking, their model, that ranking, and what to show of it.
    Ranked(System, Model, [Ranking; 2]),
    /// With the recurrent set, if it is the start of an execution that never leaves one.
    Replayed(Replay, Vec<Definition>),
}

/// It can be deserialised only so that it can pass from a worker to the driver.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Conclusion {
    /// Safe, or realizable.
    Holds(Proof),
    /// Unsafe, or unrealizable.
    Violated(Replayed),
    Unknown(Reason),
}

/// Why there is no verdict. The report words it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Reason {
    /// With the most telling thing that an engine said before.
    Time(Option<String>),
    /// As an engine describes it: a construct, undefined behaviour, or a counterexample that did not replay.
    Obstacle(String),
    /// Each engine, with why it gave up.
    NoEngine(Vec<(String, String)>),
    /// A process ended without an answer, in the way that the text says.
    Lost(String),
    /// The variables and flags of a proof for CBMC that we cannot honour.
    UnsupportedSettings(Vec<String>),
    /// A proof is of only some of the executions.
    Incomplete,
    /// A violation is of a program with more executions.
    Approximate,
    /// An execution may never end, unless the predicates rule it out.
    MayNotEnd,
    /// No part has tried some obligation.
    Uncovered,
}

/// What a proof rests on, from the best checked to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Basis {
    /// A model of the clauses, checked clause by clause.
    Invariants,
    /// The formulas that an engine took to be unsatisfiable, checked again.
    Queries,
    /// Abstract states that a pass of their own has found closed under each statement.
    ClosedStates,
    /// An engine's word.
    Trusted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proof {
    basis: Basis,
    definitions: Vec<Definition>,
    certificate: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Definition {
    /// A hole's relation has exactly the hole's parameters.
    pub relation: Relation,
    /// Over the relation's parameters, without marks.
    pub body: Term,
    /// In a proof of termination, terms over the parameters that fall from round to round, the weightiest first.
    pub ranking: Vec<Term>,
    /// The same from any visit to any later one, so with the parts of the loops around this one.
    pub whole_ranking: Vec<Term>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Replayed(Replay, Vec<Definition>);

impl Checked {
    /// If it is a proof by invariants.
    pub fn model(&self) -> Option<(Theory, &Model)> {
        if let Evidence::Model(theory, model) = &self.0 { Some((*theory, model)) } else { None }
    }

    pub(crate) fn into_conclusion(self, problem: &Problem, wants_certificate: bool) -> Conclusion {
        let (system, model, ranking) = match self.0 {
            Evidence::Replayed(replay, recurrent) => return Conclusion::Violated(Replayed(replay, recurrent)),
            Evidence::Exhaustive(basis) => return Conclusion::Holds(Proof::without_invariants(basis)),
            Evidence::Model(theory, ref model) => {
                (&problem.encoding(theory).expect("the model was checked against it").system, model, None)
            }
            Evidence::Ranked(ref system, ref model, ref ranking) => (system, model, Some(ranking)),
        };
        let mut definitions = definitions(system, model);
        if let Some(rankings) = ranking {
            for (definition, id) in definitions.iter_mut().zip(system.relations.keys()) {
                [definition.whole_ranking, definition.ranking] =
                    rankings.each_ref().map(|ranking| ranking[id].iter().copied().map(without_marks).collect());
            }
        }
        let certificate = wants_certificate.then(|| certificate(system, model));
        Conclusion::Holds(Proof { basis: Basis::Invariants, definitions, certificate })
    }
}

pub(crate) fn definitions(system: &System, model: &Model) -> Vec<Definition> {
    let definition = |(relation, body): (&Relation, &Term)| Definition {
        relation: relation.clone(),
        body: without_marks(*body),
        ranking: Vec::new(),
        whole_ranking: Vec::new(),
    };
    system.relations.values().zip(model.definitions.values()).map(definition).collect()
}

impl Conclusion {
    /// Those of a proof, or of the recurrent set of an endless execution.
    pub fn definitions(&self) -> &[Definition] {
        match self {
            Self::Holds(proof) => &proof.definitions,
            Self::Violated(Replayed(_, recurrent)) => recurrent,
            Self::Unknown(_) => &[],
        }
    }

    pub fn failed_obligation(&self) -> Option<Obligation> {
        let Self::Violated(replay) = self else { return None };
        Some(Obligation::Failure(replay.executions.last()?.end, self.failure()?))
    }

    /// How the specification is violated, if it is.
    pub fn failure(&self) -> Option<Failure> {
        let Self::Violated(replay) = self else { return None };
        match replay.executions.last()?.ending {
            Ending::Violates(failure) => Some(failure),
            _ => None,
        }
    }
    /// What follows for the program as it was before instrumentation.
    pub fn translated(self, back: &BackTranslation<Replay>) -> Self {
        match self {
            Self::Holds(_) if !back.keeps_proofs() => Self::Unknown(Reason::Incomplete),
            Self::Violated(_) if !back.keeps_violations() => Self::Unknown(Reason::Approximate),
            Self::Violated(Replayed(replay, recurrent)) => Self::Violated(Replayed(back.translate(replay), recurrent)),
            Self::Holds(_) | Self::Unknown(_) => self,
        }
    }
}

impl Proof {
    pub(crate) fn without_invariants(basis: Basis) -> Self {
        Self { basis, definitions: Vec::new(), certificate: None }
    }

    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// Of both their obligations. The holes are filled as here, and the invariants are the later ones, if it has any.
    pub(crate) fn and(self, later: Self) -> Self {
        let is_hole = |it: &Definition| matches!(it.relation.origin, Origin::Hole(_));
        let fills_holes = self.definitions.iter().any(is_hole);
        let own = Vec::from_iter(self.definitions.into_iter().filter(|it| later.definitions.is_empty() || is_hole(it)));
        let others = later.definitions.into_iter().filter(|it| !fills_holes || !is_hole(it));
        Self {
            basis: self.basis.max(later.basis),
            definitions: own.into_iter().chain(others).collect(),
            certificate: self.certificate.zip(later.certificate).map(|(own, later)| format!("{own}(reset)\n{later}")),
        }
    }

    /// One for each relation. A hole that no execution uses has none, and anything fills it. Empty
    /// if the proof went through all executions one by one, which only a program without holes allows.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// SMT-LIB, if it was asked for and the proof is a model of the clauses.
    pub fn certificate(&self) -> Option<&str> {
        self.certificate.as_deref()
    }
}

impl Deref for Replayed {
    type Target = Replay;

    fn deref(&self) -> &Replay {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use ipsmp_ir::Fidelity;

    use super::*;

    #[test]
    fn a_whole_proof_needs_all_that_its_parts_assume() {
        let share = |proves: u8, assumes: &[u8], basis| crate::Share {
            proves: [proves].into(),
            assumes: assumes.iter().copied().collect(),
            conclusion: Conclusion::Holds(Proof { basis, definitions: Vec::new(), certificate: None }),
        };
        let (caller, callee) = (share(1, &[2], Basis::Invariants), share(2, &[], Basis::Queries));
        let whole = |shares: &[crate::Share<u8>]| crate::combine(&[1].into(), shares).0;
        for lacking in [&[][..], std::slice::from_ref(&caller), std::slice::from_ref(&callee)] {
            assert!(matches!(whole(lacking), Conclusion::Unknown(Reason::Uncovered)));
        }
        assert!(matches!(whole(&[caller, callee]), Conclusion::Holds(proof) if proof.basis == Basis::Queries));
    }

    #[test]
    fn an_approximation_gives_only_the_verdict_that_it_can() {
        let holds = Conclusion::Holds(Proof { basis: Basis::Trusted, definitions: Vec::new(), certificate: None });
        let violated = Conclusion::Violated(Replayed(Replay { executions: Vec::new() }, Vec::new()));
        for (fidelity, kept) in
            [(Fidelity::Exact, [true, true]), (Fidelity::Over, [true, false]), (Fidelity::Under, [false, true])]
        {
            let translated = [&holds, &violated].map(|it| it.clone().translated(&BackTranslation::unchanged(fidelity)));
            assert_eq!(translated.map(|it| !matches!(it, Conclusion::Unknown(_))), kept);
        }
    }
}
