//! What follows a checked proof: shorter definitions, and warnings. None of it changes the verdict.

mod certificate;
mod formula;
mod lemmas;
mod vacuity;

use ipsmp_chc::transform::without_marks;
use ipsmp_chc::{Basis, Definition, Encoding, Model, Proof, System, Term};

pub use self::vacuity::find_vacuity;
use crate::check;

const FEW_LEMMAS: usize = 12;

pub fn proof(system: &System, model: &Model, wants_certificate: bool) -> Proof {
    let definition = |(relation, body): (&ipsmp_chc::Relation, &Term)| Definition {
        relation: relation.clone(),
        body: without_marks(*body),
    };
    Proof {
        basis: Basis::Invariants,
        definitions: system.relations.values().zip(model.definitions.values()).map(definition).collect(),
        certificate: wants_certificate.then(|| certificate::certificate(system, model)),
    }
}

/// Reports a shorter model, if there is one that passes the check.
pub fn simplify(encoding: &Encoding, model: &Model, is_large: bool, report: &mut dyn FnMut(&Model)) {
    // Dropping lemmas costs several proofs of the clauses.
    let count: usize = model.definitions.values().map(|definition| definition.conjuncts().len()).sum();
    let mut simpler =
        if is_large && count <= FEW_LEMMAS { model.clone() } else { lemmas::keep_needed(&encoding.system, model) };
    for (id, definition) in simpler.definitions.iter_mut() {
        *definition = formula::shorten(*definition, &encoding.system.relations[id], encoding.semantics);
    }
    let is_new = simpler.definitions.values().ne(model.definitions.values());
    if is_new && check::satisfies(&encoding.system, &simpler).is_ok() {
        report(&simpler);
    }
}
