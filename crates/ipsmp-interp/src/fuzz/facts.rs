//! The hole points that runs have forced, and how.

use std::collections::BTreeSet;

use ipsmp_ir::{HoleId, HolePoint, Script};
use rustc_hash::FxHashMap;

use super::chooser::{Drawn, script_of};

/// Bounds the memory: choices and assumptions kept, and points.
const CAPACITY: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Facts {
    points: Vec<Fact>,
    indices: FxHashMap<HolePoint, usize>,
    by_hole: FxHashMap<HoleId, Vec<usize>>,
    /// The choices of each run that forced something, and the points that it assumed.
    runs: Vec<(Vec<Drawn>, Vec<usize>)>,
    size: usize,
}

struct Fact {
    point: HolePoint,
    run: usize,
    /// How many points the run had assumed by then.
    assumed: usize,
}

/// What one run has done with holes.
#[derive(Default)]
pub(super) struct Usage {
    pub assumed: Vec<usize>,
    /// The new points, each with the length of `assumed` at the time.
    forced: FxHashMap<HolePoint, usize>,
}

impl Usage {
    pub fn assume(&mut self, facts: &Facts, point: &HolePoint) -> bool {
        let index = facts.indices.get(point);
        self.assumed.extend(index.filter(|index| self.assumed.last() != Some(index)));
        index.is_some() || self.forced.contains_key(point)
    }

    pub fn force(&mut self, facts: &Facts, point: HolePoint) {
        if self.forced.len() < CAPACITY && !facts.indices.contains_key(&point) {
            self.forced.entry(point).or_insert(self.assumed.len());
        }
    }
}

impl Facts {
    pub fn absorb(&mut self, usage: Usage, log: &[Drawn]) {
        if usage.forced.is_empty() || self.size > CAPACITY {
            return;
        }
        self.size += usage.forced.len() + usage.assumed.len() + log.len();
        for (point, assumed) in usage.forced {
            if !self.indices.contains_key(&point) {
                self.indices.insert(point.clone(), self.points.len());
                self.by_hole.entry(point.hole).or_default().push(self.points.len());
                self.points.push(Fact { point, run: self.runs.len(), assumed });
            }
        }
        self.runs.push((log.to_vec(), usage.assumed));
    }

    /// The arguments of some forced point, more often a new one.
    pub fn sample(&self, hole: HoleId, rng: &mut fastrand::Rng) -> Option<&[i128]> {
        let points = self.by_hole.get(&hole)?;
        let first = if rng.bool() { points.len().saturating_sub(4) } else { 0 };
        Some(&self.points[points[rng.usize(first..points.len())]].point.arguments)
    }

    /// The executions that force these points, in an order in which they can run.
    pub fn derivation(&self, assumed: &[usize]) -> Vec<(Script, HolePoint)> {
        let mut needed = BTreeSet::new();
        let mut pending = assumed.to_vec();
        while let Some(index) = pending.pop() {
            if needed.insert(index) {
                let fact = &self.points[index];
                pending.extend(&self.runs[fact.run].1[..fact.assumed]);
            }
        }
        let facts = needed.into_iter().map(|index| &self.points[index]);
        facts.map(|fact| (script_of(&self.runs[fact.run].0), fact.point.clone())).collect()
    }
}
