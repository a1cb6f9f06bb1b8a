//! For each statement of each thread: the locks that it is sure to hold, and the threads that it may have left running.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntitySet;
use ipsmp_ir::{
    AtomicOrder, BlockId, Callee, FunctionId, Instruction, Operand, Program, SyncMark, Terminator, ThreadStep,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::handles::thread_named;
use crate::graphs::{CallGraph, blocks_on_cycles, thread_starts};
use crate::points_to::{Congruence, ObjectId, Origin, Place, PointsTo, Span};

/// All the threads that one function starts.
pub(super) type Thread = FunctionId;
/// Some bytes of an object.
pub(super) type Part = (ObjectId, Span);

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Situation {
    /// Each with whether other threads may hold it too.
    pub locks: BTreeMap<Part, bool>,
    /// At least so many atomic sections are open.
    pub sections: u32,
    /// Of the atomic operation that is under way.
    pub order: Option<AtomicOrder>,
    /// Of those that this thread has made, and that those make.
    pub running: BTreeSet<Thread>,
}

pub(super) struct Survey {
    /// Before each access and each step for threads, but after a release.
    pub situations: Vec<(Thread, Place, Situation)>,
    /// What may be released by a thread that does not hold it. It keeps nobody out.
    pub misused: BTreeSet<Part>,
    /// The functions that run at most once.
    pub once: EntitySet<FunctionId>,
}

impl Survey {
    pub fn of(program: &Program, facts: &PointsTo, graph: &CallGraph) -> Self {
        let starts = thread_starts(program);
        let mut analysis = Analysis {
            program,
            facts,
            synchronises: graph
                .leading_to(|id| program.functions[id].instructions().any(|it| it.thread_step().is_some())),
            makers: starts.iter().map(|start| (start, graph.leading_to(|id| id == start))).collect(),
            joined: FxHashMap::default(),
            survey: Self { situations: Vec::new(), misused: BTreeSet::new(), once: graph.functions_run_once(program) },
        };
        starts.iter().chain([program.entry]).for_each(|thread| analysis.follow(thread));
        analysis.survey
    }

    /// Whether it is always the same bytes of the same object.
    pub fn is_one_variable(&self, program: &Program, facts: &PointsTo, (object, span): &Part) -> bool {
        let is_single = match facts.objects[*object].origin {
            Origin::Symbol(_) => true,
            Origin::Allocation(Place { function, block, .. }) => {
                self.once.contains(function) && !blocks_on_cycles(&program.functions[function]).contains(block)
            }
        };
        is_single && span.starts.as_constant().is_some()
    }
}

impl Situation {
    /// Keeps what holds of both, and tells whether that is less.
    fn meet(&mut self, other: &Self) -> bool {
        let before = self.clone();
        self.locks.retain(|lock, is_shared| other.locks.get(lock).inspect(|theirs| *is_shared |= **theirs).is_some());
        self.sections = self.sections.min(other.sections);
        self.running.extend(&other.running);
        *self != before
    }
}

struct Analysis<'a> {
    program: &'a Program,
    facts: &'a PointsTo,
    synchronises: EntitySet<FunctionId>,
    /// For each thread, the functions that lead to its start.
    makers: Vec<(Thread, EntitySet<FunctionId>)>,
    joined: FxHashMap<Place, Option<Thread>>,
    survey: Survey,
}

/// The start of a block, or with `None` the return of the function.
type Point = (FunctionId, Option<BlockId>);

#[derive(Default)]
struct Flow {
    at: FxHashMap<Point, Situation>,
    waiting: Vec<Point>,
    /// The blocks that call each function.
    callers: FxHashMap<FunctionId, FxHashSet<Point>>,
}

impl Flow {
    fn reach(&mut self, point: Point, situation: &Situation) {
        let is_news = self.at.get_mut(&point).is_none_or(|known| known.meet(situation));
        self.at.entry(point).or_insert_with(|| situation.clone());
        self.waiting.extend(is_news.then_some(point));
    }
}

impl Analysis<'_> {
    fn follow(&mut self, thread: Thread) {
        let (program, mut flow, mut found) = (self.program, Flow::default(), FxHashMap::default());
        flow.reach((thread, Some(program.functions[thread].entry)), &Situation::default());
        'blocks: while let Some(point @ (function, block)) = flow.waiting.pop() {
            let Some(block) = block else {
                flow.waiting.extend(flow.callers.get(&function).into_iter().flatten());
                continue;
            };
            let (mut situation, body) = (flow.at[&point].clone(), &program.functions[function].blocks[block]);
            for (index, statement) in body.statements.iter().enumerate() {
                let place = Place { function, block, index };
                match &statement.instruction {
                    Instruction::Call { callee: Callee::Direct(callee), .. } => {
                        flow.reach((*callee, Some(program.functions[*callee].entry)), &situation);
                        if self.synchronises.contains(*callee) {
                            flow.callers.entry(*callee).or_default().insert(point);
                            let Some(returned) = flow.at.get(&(*callee, None)) else { continue 'blocks };
                            situation = returned.clone();
                        }
                    }
                    Instruction::Thread { step, operands, .. } => {
                        let before = situation.clone();
                        self.step(&mut situation, place, *step, operands);
                        let is_release = *step == ThreadStep::Mark(SyncMark::Release);
                        found.insert(place, if is_release { situation.clone() } else { before });
                    }
                    other if other.effects(program.integers).accesses().next().is_some() => {
                        found.insert(place, situation.clone());
                    }
                    _ => {}
                }
            }
            let returns = matches!(body.terminator, Terminator::Return(_)).then_some(None);
            let successors = body.terminator.successors().into_iter().map(Some).chain(returns);
            successors.for_each(|next| flow.reach((function, next), &situation));
        }
        self.survey.situations.extend(found.into_iter().map(|(place, situation)| (thread, place, situation)));
    }

    fn step(&mut self, situation: &mut Situation, place: Place, step: ThreadStep, operands: &[Operand]) {
        match step {
            ThreadStep::Spawn(start) => {
                situation.running.extend(self.makers.iter().filter(|it| it.1.contains(start)).map(|it| it.0));
            }
            ThreadStep::Join => {
                let find = || thread_named(self.program, self.facts, place.function, operands[0]);
                let joined = self.joined.entry(place).or_insert_with(find);
                joined
                    .iter()
                    .filter(|it| self.survey.once.contains(**it))
                    .for_each(|it| _ = situation.running.remove(it));
            }
            ThreadStep::Mark(SyncMark::BeginAtomic) => situation.sections += 1,
            ThreadStep::Mark(SyncMark::EndAtomic) => {
                (situation.sections, situation.order) = (situation.sections.saturating_sub(1), None);
            }
            ThreadStep::Mark(SyncMark::Ordered(order)) => situation.order = Some(order),
            ThreadStep::Mark(mark @ (SyncMark::Acquire | SyncMark::AcquireShared)) => {
                situation.locks.extend(self.one_lock(place, operands).map(|it| (it, mark == SyncMark::AcquireShared)));
            }
            ThreadStep::Mark(SyncMark::Release) => {
                let held = self.one_lock(place, operands).and_then(|lock| situation.locks.remove(&lock));
                if held.is_none() {
                    self.survey.misused.extend(parts(self.facts, place, operands[0], Some(operands[1])));
                }
            }
            _ => {}
        }
    }

    /// If the operands always mean the same bytes of the same object.
    fn one_lock(&self, place: Place, operands: &[Operand]) -> Option<Part> {
        let [lock] = parts(self.facts, place, operands[0], Some(operands[1]))[..] else { return None };
        Some(lock).filter(|lock| self.survey.is_one_variable(self.program, self.facts, lock))
    }
}

/// What an access of so many bytes may cover.
pub(super) fn parts(facts: &PointsTo, place: Place, pointer: Operand, size: Option<Operand>) -> Vec<Part> {
    const MOST_BYTES: i128 = 1 << 12;
    let size =
        size.and_then(Operand::as_constant).map(|size| size.value).filter(|size| (1..=MOST_BYTES).contains(size));
    let span =
        |starts| size.map_or(Span { starts: Congruence::ANY, size: 1 }, |size| Span { starts, size: size as i64 });
    facts.targets(place.function, pointer).iter().map(|(object, starts)| (*object, span(*starts))).collect()
}

pub(super) fn overlap(one: &Part, other: &Part) -> bool {
    one.0 == other.0 && one.1.overlaps(other.1)
}
