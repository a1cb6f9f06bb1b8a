//! Values that were never written, by shadows as in Stepanov and Serebryany, "MemorySanitizer", CGO 2015.
//!
//! A value has a *shadow* of its width, and an object a *twin* that holds the shadows of its contents. The shadow
//! of a number has the bits set that were never written. That of a pointer is the same place in its object's twin.

mod assigned;
mod expressions;
mod filled;
mod links;
mod needs;
mod statements;

use std::collections::BTreeMap;

use ipsmp_ir::{
    BackTranslation, CheckKind, Failure, Fidelity, Global, GlobalId, Hazard, Initial, InitialScalar, InputKind,
    InputSite, ObjectSource, Program, Replay, Scalar, Symbol, View,
};

use self::needs::Needs;
use self::statements::{Rewriter, Shared};
use super::flow::Signatures;
use super::hidden::hiding_shadows;
use super::pass::{CheckPass, Method};
use crate::ghost::Ghost;
use crate::points_to::Place;

pub const CHECK: CheckPass = CheckPass {
    native_sanitiser: Some("memory"),
    hazard: Some(Hazard::Uninitialised),
    ..CheckPass::new(
        CheckKind::Uninitialised,
        "the execution depends on a value that was never written",
        Method::Shadow(rewrite),
    )
};

fn rewrite(program: &mut Program, failure: Failure) -> BackTranslation<'static, Replay> {
    let original = program.clone();
    let Some(needs) = Needs::of(&original) else { return BackTranslation::unchanged(Fidelity::Exact) };
    program.globals.extend(needs.twins.keys().map(|global| twin_of(&original.globals[*global], &needs.twins)));
    let kind = InputKind::Unmodelled { construct: "what unknown code reads or writes".to_owned() };
    let part = InputKind::Unmodelled { construct: "which bits of a part of a pointer were written".to_owned() };
    let splits = Place::all(&original).any(|(place, it)| needs.may_split_pointer(&original, place.function, it));
    let shared = Shared {
        program: &original,
        signatures: Signatures::of(&original, &|node| needs.has_shadow(node), 1),
        any_byte: program.inputs.push(InputSite::new(kind, Default::default())),
        pointer_part: splits.then(|| program.inputs.push(InputSite::new(part, Default::default()))),
        doubt: (splits || needs.has_doubts(&original)).then(|| Ghost::new(program, Scalar::new(8, View::Unsigned))),
        needs,
        failure,
    };
    program.functions = original.functions.keys().map(|id| Rewriter::run(&shared, id)).collect();
    hiding_shadows(&original)
}

fn twin_of(global: &Global, twins: &BTreeMap<GlobalId, GlobalId>) -> Global {
    let twin_address = |(at, scalar): &(u64, InitialScalar)| match *scalar {
        InitialScalar::Address { symbol: Symbol::Global(target), offset } => {
            Some((*at, InitialScalar::Address { symbol: Symbol::Global(*twins.get(&target)?), offset }))
        }
        _ => None,
    };
    let addresses = match &global.initial {
        Initial::Scalars(scalars) => scalars.iter().filter_map(twin_address).collect(),
        Initial::Arbitrary(_) => Vec::new(),
    };
    Global { source: ObjectSource::default(), initial: Initial::Scalars(addresses), ..global.clone() }
}
