//! Which atomic accesses may behave otherwise than under sequential consistency. A proof must show that none of them runs.
//!
//! Only accesses that race can show their order: Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing Sequential Consistency
//! in C/C++11", PLDI 2017, theorem 4. Three kinds of race are harmless as well.
//!
//! - Updates that acquire and release, if they meet only updates. Each then happens before the next, as under a lock.
//! - Additions whose result is not used, if they meet only their like. They commute, and tell nobody anything.
//! - Accesses that acquire or release, if all other races are of the kinds above or on the same variable. Coherence then puts
//!   them in one order, which agrees with what happens before what.

use std::collections::BTreeSet;

use ipsmp_ir::{
    AtomicOrder, Comparison, Global, GlobalId, Initial, InputKind, InputSite, Instruction, Location, ObjectSource,
    Program, Terminator, View,
};
use rustc_hash::FxHashSet;

use super::locksets::Part;
use crate::builder::Builder;
use crate::points_to::Place;

/// The races between atomic accesses, other than those that are always harmless.
#[derive(Default)]
pub(super) struct AtomicRaces {
    parts: BTreeSet<Part>,
    relaxed: FxHashSet<Place>,
    acquiring_or_releasing: FxHashSet<Place>,
}

impl AtomicRaces {
    /// An order of `None` is sequentially consistent.
    pub fn add(&mut self, (part, order): (Part, Option<AtomicOrder>), rival: Option<AtomicOrder>, places: &[Place]) {
        use AtomicOrder::*;
        // If a weaker update runs, then it is the one in doubt.
        let meets_update = matches!(rival, Some(SequentialUpdate | SynchronisingUpdate | RelaxedUpdate | Tally));
        match order {
            Some(SequentialUpdate | SynchronisingUpdate) if meets_update => return,
            Some(Tally) if rival == Some(Tally) => return,
            None | Some(SequentialUpdate) => {}
            Some(SynchronisingUpdate | Synchronising) => self.acquiring_or_releasing.extend(places),
            Some(RelaxedUpdate | Tally | Relaxed) => return self.relaxed.extend(places),
        }
        self.parts.insert(part);
    }

    pub fn doubtful(mut self, is_one_variable: impl Fn(&Part) -> bool) -> FxHashSet<Place> {
        if self.parts.len() > 1 || !self.parts.iter().all(is_one_variable) {
            self.relaxed.extend(self.acquiring_or_releasing);
        }
        self.relaxed
    }
}

/// An input that says whether the execution stops at the first doubtful access. Those that go on can find violations.
#[derive(Clone, Copy)]
pub(super) struct Doubt(GlobalId);

impl Doubt {
    pub fn new(program: &mut Program) -> Self {
        let kind = InputKind::Library { function: ipsmp_ir::Function::START.to_owned() };
        let initial = Initial::Arbitrary(
            program.inputs.push(InputSite { is_intended: true, ..InputSite::new(kind, Location::default()) }),
        );
        let source = ObjectSource::default();
        Self(program.globals.push(Global {
            source,
            size: 1,
            is_constant: true,
            is_thread_local: false,
            initial,
            keeper: ipsmp_ir::Keeper::Nobody,
        }))
    }

    pub fn stand_in_way_of_proof(self, out: &mut Builder, pointer_width: u32) {
        /// Random runs seldom choose it.
        const STOPS: i128 = 77;
        let (address, target) = (out.address_of(self.0, pointer_width), out.temporary(8, View::Unsigned));
        out.emit(Instruction::Load { target, address });
        let stops = out.compare(Comparison::Equal, target.into(), out.constant_like(STOPS, target.into()));
        let construct =
            "an atomic operation with a weaker order than `memory_order_seq_cst`, on memory that threads share";
        out.when(stops, |out| out.stop(Terminator::Unsupported(construct.into())));
    }
}
