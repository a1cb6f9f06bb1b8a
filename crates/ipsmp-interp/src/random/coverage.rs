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
    #[inline]
    fn compare(&mut self, at: Address, holds: bool, left: i64, right: i64) {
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
}

impl Coverage {
    pub fn new(statements: usize) -> Self {
        Self { sites: vec![Site::default(); statements], reached: Vec::new(), recent: Default::default(), count: 0 }
    }

    pub fn recent(&self) -> &[Operands] {
        &self.recent[..self.count.min(4)]
    }

    /// Ends a run. If it did something new, gives its comparisons that have only ever gone one way.
    pub fn absorb(&mut self) -> Option<Vec<Operands>> {
        let mut is_new = false;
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
