//! Follows failures backward, and excludes from the frames what turns out to have no predecessor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ipsmp_chc::RelationId;
use rustc_hash::FxHashMap;

use super::frames::Frames;
use super::transitions::{Cube, Step, Transitions};

/// A cube is generalised no further once so many of its literals in a row had to stay.
const MOST_FAILURES: u32 = 3;

pub enum Outcome {
    /// The states outside these cubes are an invariant, and none of them fails.
    Unreachable(Vec<Cube>),
    Reachable(Vec<Step>),
}

/// States that lead to a failure, and so must be shown unreachable.
struct ProofObligation {
    cube: Cube,
    step: Step,
    /// The obligation that the step leads into, unless it fails.
    next: Option<usize>,
}

struct Search<'t> {
    frames: Frames<'t>,
    /// How often each bit was in an excluded cube. Those that often were are dropped last.
    uses: FxHashMap<(RelationId, usize), u32>,
}

pub fn search(transitions: &Transitions) -> Outcome {
    let mut search = Search { frames: Frames::new(transitions), uses: FxHashMap::default() };
    loop {
        while search.frames.can_fail(search.frames.last()) {
            if let Some(steps) = search.follow_failure() {
                return Outcome::Reachable(steps);
            }
        }
        search.frames.grow();
        if let Some(cubes) = search.carry_forward() {
            return Outcome::Unreachable(cubes);
        }
        let sizes: Vec<usize> = search.frames.excluded.iter().map(Vec::len).collect();
        log::debug!("pdr: {} queries, frames {sizes:?}", search.frames.queries);
    }
}

impl Search<'_> {
    /// Gives an execution that ends in the failure just found, or takes its states out of the last frame.
    fn follow_failure(&mut self) -> Option<Vec<Step>> {
        let (step, cube) = self.frames.predecessors(None);
        let Some(cube) = cube else { return Some(vec![step]) };
        let mut obligations = vec![ProofObligation { cube, step, next: None }];
        let mut queue = BinaryHeap::from([(Reverse(self.frames.last()), 0)]);
        while let Some((Reverse(frame), index)) = queue.pop() {
            let cube = &obligations[index].cube;
            if self.frames.is_excluded(cube, frame) {
                continue;
            }
            if let Some(wider) = self.frames.unentered(cube, frame - 1) {
                let furthest = self.learn(wider, frame);
                // It leads to a failure from any frame, which finds long executions early.
                queue.extend((furthest < self.frames.last()).then_some((Reverse(furthest + 1), index)));
                continue;
            }
            let (step, cube) = self.frames.predecessors(Some(cube));
            let Some(cube) = cube else {
                let rest = std::iter::successors(Some(index), |index| obligations[*index].next);
                return Some(std::iter::once(step).chain(rest.map(|index| obligations[index].step.clone())).collect());
            };
            queue.extend([(Reverse(frame), index), (Reverse(frame - 1), obligations.len())]);
            obligations.push(ProofObligation { cube, step, next: Some(index) });
        }
        None
    }

    /// Generalises a cube that the frame before does not enter, and excludes it as far on as possible. Says how far.
    fn learn(&mut self, mut cube: Cube, mut frame: usize) -> usize {
        let mut order = cube.literals.clone();
        order.sort_by_key(|(index, _)| self.uses.get(&(cube.relation, *index)).copied());
        let mut failures = 0;
        for doubtful in order {
            if failures < MOST_FAILURES
                && let Ok(position) = cube.literals.binary_search(&doubtful)
            {
                let mut wider = cube.clone();
                wider.literals.remove(position);
                (cube, failures) =
                    self.frames.unentered(&wider, frame - 1).map_or((cube, failures + 1), |wider| (wider, 0));
            }
        }
        while frame < self.frames.last()
            && let Some(wider) = self.frames.unentered(&cube, frame)
        {
            (cube, frame) = (wider, frame + 1);
        }
        for (index, _) in &cube.literals {
            *self.uses.entry((cube.relation, *index)).or_default() += 1;
        }
        self.frames.exclude(cube, frame);
        frame
    }

    /// Gives the cubes of a frame that equals the next, and so is an invariant.
    fn carry_forward(&mut self) -> Option<Vec<Cube>> {
        for frame in 1..self.frames.last() {
            for cube in self.frames.excluded[frame].clone() {
                if self.frames.excluded[frame].contains(&cube)
                    && let Some(wider) = self.frames.unentered(&cube, frame)
                {
                    self.frames.exclude(wider, frame + 1);
                }
            }
            if self.frames.excluded[frame].is_empty() {
                return Some(self.frames.excluded[frame..].concat());
            }
        }
        None
    }
}
