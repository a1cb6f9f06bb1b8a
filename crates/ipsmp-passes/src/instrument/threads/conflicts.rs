//! Which statements may conflict with what another thread does at the same time.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntitySet;
use ipsmp_ir::{
    AccessKind, Errors, FunctionId, InputKind, Instruction, Operand, Program, Symbol, SyncMark, ThreadStep, Usage,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::locksets::{Part, Situation, Survey, Thread, overlap, parts};
use super::orders::AtomicRaces;
use crate::graphs::spawned_by;
use crate::points_to::{Congruence, ObjectId, Origin, Place, PointsTo, Span};

#[derive(Default)]
pub(super) struct Needs {
    /// Only for the statements that another thread must get a turn after.
    pub after: FxHashMap<Place, Need>,
    /// The functions whose return ends an object that another thread may use.
    pub after_return: EntitySet<FunctionId>,
    /// The atomic accesses whose weak order may matter.
    pub doubtful: FxHashSet<Place>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Need {
    /// For each of its [`uses`].
    pub may_race: [bool; 2],
    pub may_be_outside_sections: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Read,
    Write,
    /// A write that no check sees: by unknown code, or by the end of a life.
    Quiet,
    Acquire,
    Release,
    Touch,
}

impl Kind {
    fn is_plain(self) -> bool {
        matches!(self, Self::Read | Self::Write)
    }

    fn is_call(self) -> bool {
        matches!(self, Self::Acquire | Self::Release | Self::Touch)
    }
}

/// The statements that are alike in all this share their conflicts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Class<'a> {
    part: Part,
    kind: Kind,
    thread: Thread,
    situation: &'a Situation,
}

/// The accesses of an instruction that can be in a race: a pointer, and a size unless it is of the whole object.
pub(super) fn uses(
    program: &Program,
    function: FunctionId,
    instruction: &Instruction,
) -> Vec<(Usage, Operand, Option<Operand>)> {
    if let Instruction::EndLifetime(_) = instruction {
        return Vec::new();
    }
    if let Some(address) = written_by_library(program, instruction) {
        return vec![(Usage::Write, address, Some(Operand::constant(1, program.pointer_width)))];
    }
    let accesses = instruction.effects(program.integers).accesses();
    accesses.filter_map(|it| Some((it.usage()?, it.address, it.size(&program.functions[function])))).collect()
}

/// Where a library function without a model starts to write. How far it gets is not known.
pub(super) fn written_by_library(program: &Program, instruction: &Instruction) -> Option<Operand> {
    let Instruction::HavocMemory { address, site } = instruction else { return None };
    // Assembly is approximated too, but may well be atomic.
    let InputKind::Unmodelled { construct } = &program.inputs[*site].kind else { return None };
    Some(*address).filter(|_| construct.starts_with("the library function"))
}

pub(super) fn needs(program: &Program, facts: &PointsTo, survey: &Survey) -> Needs {
    let shared = shared_objects(program, facts);
    let mut classes = BTreeMap::<Class, Vec<(Place, usize)>>::new();
    for (thread, place, situation) in &survey.situations {
        for (index, kind, part) in touched(program, facts, *place).into_iter().filter(|it| shared.contains(it.2.0)) {
            classes.entry(Class { part, kind, thread: *thread, situation }).or_default().push((*place, index));
        }
    }
    let mut judge = Judge::new(program, survey);
    let classes = Vec::from_iter(classes);
    let by_object = || classes.chunk_by(|one, other| one.0.part.0 == other.0.part.0);
    by_object().for_each(|own| judge.note_overwritten_locks(own.iter().map(|class| class.0)));
    let (mut needs, mut atomic_races) = (Needs::default(), AtomicRaces::default());
    for (own, (class, places)) in by_object().flat_map(|own| own.iter().map(move |class| (own, class))) {
        let rivals = Vec::from_iter(own.iter().map(|other| other.0).filter(|other| judge.conflict(class, other)));
        if rivals.is_empty() {
            continue;
        }
        let (mut may_race, mut orders, is_atomic) = (false, BTreeSet::new(), class.situation.sections > 0);
        for rival in rivals.iter().filter(|rival| class.kind.is_plain() && rival.kind.is_plain()) {
            if is_atomic && rival.situation.sections > 0 {
                orders.insert(rival.situation.order);
            } else {
                may_race = true;
            }
        }
        // A call on a lock is atomic, so it races only with a plain write, such as that of its initialisation.
        let overwrites = |write: &Class, call: &Class| {
            write.kind == Kind::Write && write.situation.sections == 0 && call.kind.is_call()
        };
        may_race |= program.specification.errors == Errors::Assertions
            && rivals.iter().any(|rival| overwrites(class, rival) || overwrites(rival, class));
        for order in orders {
            let places = Vec::from_iter(places.iter().map(|it| it.0));
            atomic_races.add((class.part, class.situation.order), order, &places);
        }
        for (place, index) in places {
            let need = needs.after.entry(*place).or_default();
            need.may_race[*index] |= may_race;
            need.may_be_outside_sections |= !is_atomic;
        }
    }
    needs.doubtful = atomic_races.doubtful(|part| survey.is_one_variable(program, facts, part));
    for object in
        shared.iter().filter(|it| program.specification.checks_accesses() && facts.storage(program, *it).is_on_stack())
    {
        if let Origin::Allocation(place) = facts.objects[object].origin {
            needs.after_return.insert(place.function);
        }
    }
    needs
}

fn shared_objects(program: &Program, facts: &PointsTo) -> EntitySet<ObjectId> {
    let globals = program.globals.iter().filter(|(_, global)| !global.is_thread_local);
    let roots: Vec<_> =
        globals.map(|(id, _)| facts.object_of(Symbol::Global(id))).chain(facts.handed_over(program)).collect();
    let mut shared = EntitySet::new();
    shared.extend(facts.behind(roots.iter().copied()).into_iter().chain(roots));
    // A number that was made of its address can get anywhere.
    shared.extend(facts.objects.iter().filter(|(_, object)| object.is_exposed).map(|(id, _)| id));
    shared
}

/// Whether a mark is of no bytes. The model then looks at an object which the real function no longer uses.
pub(super) fn is_glance(operands: &[Operand]) -> bool {
    operands[1].as_constant().is_some_and(|size| size.value == 0)
}

/// Each with the index of its use.
fn touched(program: &Program, facts: &PointsTo, place: Place) -> Vec<(usize, Kind, Part)> {
    let instruction = place.instruction(program).expect("it is a statement");
    let each =
        |index, kind, pointer, size| parts(facts, place, pointer, size).into_iter().map(move |it| (index, kind, it));
    if let Instruction::Thread { step, operands, .. } = instruction {
        let kind = match step {
            ThreadStep::Mark(SyncMark::Acquire | SyncMark::AcquireShared) => Kind::Acquire,
            ThreadStep::Mark(SyncMark::Release) => Kind::Release,
            ThreadStep::Mark(SyncMark::Touch) => Kind::Touch,
            _ => return Vec::new(),
        };
        let size = if is_glance(operands) { Operand::constant(1, program.pointer_width) } else { operands[1] };
        return each(0, kind, operands[0], Some(size)).collect();
    }
    let function = &program.functions[place.function];
    let is_inside = |it: &Instruction| it.thread_step() == Some(ThreadStep::Mark(SyncMark::Inside));
    if program.is_runtime(function.location) && function.instructions().any(is_inside) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (index, (usage, pointer, size)) in uses(program, place.function, instruction).into_iter().enumerate() {
        let size = size.filter(|_| written_by_library(program, instruction).is_none());
        found.extend(each(index, if usage == Usage::Read { Kind::Read } else { Kind::Write }, pointer, size));
    }
    for access in instruction.effects(program.integers).accesses() {
        let objects = facts.targets(place.function, access.address).iter().map(|target| target.0);
        let objects: Vec<_> = match (access.kind, instruction) {
            (AccessKind::Havoc, _) => objects.clone().chain(facts.behind(objects)).collect(),
            (_, Instruction::EndLifetime(_)) if program.specification.checks_accesses() => objects.collect(),
            _ => continue,
        };
        found.extend(objects.into_iter().map(|it| (0, Kind::Quiet, (it, Span { starts: Congruence::ANY, size: 1 }))));
    }
    found
}

struct Judge<'a> {
    survey: &'a Survey,
    /// Who makes each thread, if only one does, and what it may have left running then.
    births: BTreeMap<Thread, (Option<Thread>, BTreeSet<Thread>)>,
    misused: BTreeSet<Part>,
}

impl<'a> Judge<'a> {
    fn new(program: &Program, survey: &'a Survey) -> Self {
        let mut births = BTreeMap::new();
        for (parent, place, situation) in &survey.situations {
            let Some(child) = place.instruction(program).and_then(spawned_by) else { continue };
            let (known, running) = births.entry(child).or_insert((Some(*parent), BTreeSet::new()));
            *known = known.filter(|known| known == parent);
            running.extend(&situation.running);
        }
        Self { survey, births, misused: survey.misused.clone() }
    }

    /// A lock that is written as plain memory, while it may be in use, keeps nobody out.
    fn note_overwritten_locks<'c>(&mut self, classes: impl Iterator<Item = Class<'c>> + Clone) {
        for write in classes.clone().filter(|class| matches!(class.kind, Kind::Write | Kind::Quiet)) {
            let taken = classes.clone().filter(|it| it.kind == Kind::Acquire && self.are_concurrent(&write, it));
            let in_use = Vec::from_iter(taken.map(|class| class.part).chain(write.situation.locks.keys().copied()));
            self.misused.extend(in_use.into_iter().filter(|lock| overlap(lock, &write.part)));
        }
    }

    /// Whether the turn must be able to pass after the first, because of the second.
    fn conflict(&self, one: &Class, other: &Class) -> bool {
        let matters = match (one.kind, other.kind) {
            (Kind::Read, Kind::Read) => false,
            (Kind::Acquire, Kind::Acquire | Kind::Release) => self.is_misused(&one.part),
            _ => true,
        };
        let excludes = |(lock, is_shared): (&Part, &bool)| {
            other.situation.locks.get(lock).is_some_and(|theirs| !(*is_shared && *theirs)) && !self.is_misused(lock)
        };
        matters
            && overlap(&one.part, &other.part)
            && self.are_concurrent(one, other)
            && !one.situation.locks.iter().any(excludes)
    }

    fn is_misused(&self, lock: &Part) -> bool {
        self.misused.iter().any(|misused| overlap(misused, lock))
    }

    fn are_concurrent(&self, one: &Class, other: &Class) -> bool {
        if one.thread == other.thread {
            return !self.survey.once.contains(one.thread);
        }
        let is_outside_life = |own: &Class, thread: Thread| {
            let ancestors = std::iter::successors(Some(thread), |thread| self.parent(*thread));
            self.survey.once.contains(own.thread)
                && !own.situation.running.contains(&thread)
                && ancestors.take(self.births.len() + 1).any(|ancestor| ancestor == own.thread)
        };
        let is_born_without = |thread, other| !self.births[&thread].1.contains(&other);
        let are_siblings = self
            .parent(one.thread)
            .is_some_and(|parent| self.survey.once.contains(parent) && self.parent(other.thread) == Some(parent));
        !(is_outside_life(one, other.thread)
            || is_outside_life(other, one.thread)
            || are_siblings && is_born_without(one.thread, other.thread) && is_born_without(other.thread, one.thread))
    }

    fn parent(&self, thread: Thread) -> Option<Thread> {
        self.births.get(&thread)?.0
    }
}
