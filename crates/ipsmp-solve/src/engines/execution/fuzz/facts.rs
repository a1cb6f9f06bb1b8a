//! The hole points that runs have forced, and how. Points are numbered as they are found.

use ipsmp_interp::random::Drawn;
use ipsmp_ir::{HoleId, HolePoint};
use rustc_hash::{FxHashMap, FxHashSet};

/// Bounds the memory: the choices and points that are kept.
const CAPACITY: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Facts {
    /// Each with the run that forced it.
    points: Vec<(HolePoint, usize)>,
    indices: FxHashMap<HolePoint, usize>,
    by_hole: FxHashMap<HoleId, Vec<usize>>,
    /// The choices and the fuel of each run that forced something.
    runs: Vec<(Vec<Drawn>, i64)>,
    size: usize,
}

/// What one run has done with holes.
#[derive(Default)]
pub(super) struct Usage {
    pub assumed: Vec<usize>,
    /// Those that it could not assume before.
    forced: FxHashSet<HolePoint>,
    /// The run ends when it forces this point, and may only assume earlier ones.
    goal: Option<usize>,
}

impl Usage {
    pub fn aiming_at(goal: Option<usize>) -> Self {
        Self { goal, ..Self::default() }
    }

    /// Says whether the point holds.
    pub fn assume(&mut self, facts: &Facts, point: &HolePoint) -> bool {
        let index = self.known(facts, point);
        self.assumed.extend(index.filter(|index| self.assumed.last() != Some(index)));
        index.is_some() || self.forced.contains(point)
    }

    /// Says whether the point is the goal.
    pub fn force(&mut self, facts: &Facts, point: HolePoint) -> bool {
        let is_goal = self.goal.is_some_and(|goal| facts.points[goal].0 == point);
        if self.forced.len() < CAPACITY && self.known(facts, &point).is_none() {
            self.forced.insert(point);
        }
        is_goal
    }

    fn known(&self, facts: &Facts, point: &HolePoint) -> Option<usize> {
        facts.indices.get(point).copied().filter(|index| self.goal.is_none_or(|goal| *index < goal))
    }
}

impl Facts {
    pub fn absorb(&mut self, usage: Usage, log: &[Drawn], fuel: i64) {
        if usage.forced.is_empty() || self.size > CAPACITY {
            return;
        }
        self.size += usage.forced.len() + log.len();
        for point in usage.forced {
            if !self.indices.contains_key(&point) {
                self.indices.insert(point.clone(), self.points.len());
                self.by_hole.entry(point.hole).or_default().push(self.points.len());
                self.points.push((point, self.runs.len()));
            }
        }
        self.runs.push((log.to_vec(), fuel));
    }

    /// The arguments of some forced point, more often a new one.
    pub fn sample(&self, hole: HoleId, rng: &mut fastrand::Rng) -> Option<&[i128]> {
        let points = self.by_hole.get(&hole)?;
        let first = if rng.bool() { points.len().saturating_sub(4) } else { 0 };
        Some(&self.points[points[rng.usize(first..points.len())]].0.arguments)
    }

    /// A point, with the choices and the fuel of the run that forced it.
    pub fn origin(&self, index: usize) -> (&HolePoint, &[Drawn], i64) {
        let (point, run) = &self.points[index];
        (point, &self.runs[*run].0, self.runs[*run].1)
    }
}
