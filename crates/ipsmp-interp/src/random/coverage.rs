//! What runs have seen: the outcomes of each comparison, and how near it came to its other outcome.

use crate::machine::{Machine, Probe};
use crate::memory::Environment;
use crate::stop::Stop;
use crate::value::Address;

/// The operands of a comparison.
pub type Operands = (i64, i64);

pub struct Coverage {
    sites: Vec<Site>,
    /// Those that the current run has reached.
    reached: Vec<Address>,
    /// The last comparisons of the current run, in a ring.
    recent: [Operands; 4],
    count: usize,
    /// By their hashes.
    branches: Box<[Taken; BRANCHES]>,
    new_branches: Vec<Branch>,
    /// A hash of the innermost open call.
    context: u32,
    /// By address: whether some run has jumped there.
    pub entered: Vec<bool>,
}

const BRANCHES: usize = 1 << 18;

/// One outcome of a comparison, when its function is called from one place. So a routine that reads a string counts anew for a key.
#[derive(Clone, Copy)]
pub struct Branch {
    pub at: Address,
    hash: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Taken {
    Never,
    Now,
    Earlier,
}

#[derive(Clone, Copy, Default)]
struct Site {
    /// In the current run: how often it was false and true, and its closest operands.
    hits: [u32; 2],
    closest: Operands,
    /// In all runs: a bit for each magnitude of `hits`, and the least distance.
    magnitudes: [u8; 2],
    best: Option<u64>,
}

impl Machine<'_> {
    pub fn run_with_coverage(&mut self, environment: &mut dyn Environment, coverage: &mut Coverage) -> Stop {
        self.run_watched(environment, coverage)
    }
}

impl Probe for Coverage {
    #[inline(always)]
    fn compare(&mut self, at: Address, holds: bool, left: i64, right: i64) {
        let hash = (self.context.wrapping_add(at << 1) ^ u32::from(holds)) as usize % BRANCHES;
        if self.branches[hash] == Taken::Never {
            self.branches[hash] = Taken::Now;
            self.new_branches.push(Branch { at, hash });
        }
        let site = &mut self.sites[at as usize];
        if site.hits == [0, 0] {
            self.reached.push(at);
            site.closest = (left, right);
        } else if left.abs_diff(right) < site.closest.0.abs_diff(site.closest.1) {
            site.closest = (left, right);
        }
        site.hits[usize::from(holds)] += 1;
        if left | right != 0 {
            self.recent[self.count % 4] = (left, right);
            self.count += 1;
        }
    }

    #[inline]
    fn is_inside(&mut self, call: Address) {
        self.context = call.wrapping_mul(0x9e37_79b1) >> 12;
    }

    #[inline(always)]
    fn arrives(&mut self, at: usize) {
        self.entered[at] = true;
    }
}

impl Coverage {
    pub fn new(statements: usize) -> Self {
        let (reached, recent, count, new_branches, context) = Default::default();
        let (sites, branches) = (vec![Site::default(); statements], Box::new([Taken::Never; BRANCHES]));
        Self { sites, reached, recent, count, branches, new_branches, context, entered: vec![false; statements] }
    }

    pub fn recent(&self) -> &[Operands] {
        &self.recent[..self.count.min(4)]
    }

    /// Those of the current run that no earlier run has taken.
    pub fn new_branches(&self) -> &[Branch] {
        &self.new_branches
    }

    /// For one that was new in a run that was discarded.
    pub fn has_taken(&self, branch: Branch) -> bool {
        self.branches[branch.hash] == Taken::Now
    }

    /// Ends a run, as if it had not been made.
    pub fn discard(&mut self) {
        self.reached.drain(..).for_each(|at| self.sites[at as usize].hits = [0, 0]);
        self.new_branches.drain(..).for_each(|branch| self.branches[branch.hash] = Taken::Never);
        self.count = 0;
    }

    /// Ends a run. If it did something new, or is known to have, gives its comparisons that have only ever gone one way.
    pub fn absorb(&mut self, mut is_new: bool) -> Option<Vec<Operands>> {
        self.new_branches.drain(..).for_each(|branch| self.branches[branch.hash] = Taken::Earlier);
        for at in &self.reached {
            let site = &mut self.sites[*at as usize];
            for (hits, magnitudes) in std::mem::take(&mut site.hits).into_iter().zip(&mut site.magnitudes) {
                let magnitude = hits.checked_ilog2().map_or(0, |log| 1 << log.min(7));
                is_new |= magnitude & !*magnitudes != 0;
                *magnitudes |= magnitude;
            }
            let distance = site.closest.0.abs_diff(site.closest.1);
            // Only a clear gain counts, or a far target would fill the corpus.
            if site.magnitudes.contains(&0) && site.best.is_none_or(|best| distance < best - best / 4) {
                (site.best, is_new) = (Some(distance), true);
            }
        }
        let one_way =
            self.reached.iter().map(|at| &self.sites[*at as usize]).filter(|site| site.magnitudes.contains(&0));
        let targets = is_new.then(|| one_way.map(|site| site.closest).filter(|it| *it != (0, 0)).collect());
        self.reached.clear();
        self.count = 0;
        targets
    }
}
