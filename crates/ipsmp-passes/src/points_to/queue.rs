//! The steps that wait to be evaluated. A costly one waits for all cheaper ones, and so runs less often.

use std::collections::VecDeque;

#[derive(Clone, Copy)]
pub(super) enum Cost {
    Slight,
    OfLoad,
    OfCopy,
}

pub(super) struct Queue {
    /// By cost.
    waiting: [VecDeque<usize>; 3],
    /// Of each step, with whether it waits.
    steps: Vec<(Cost, bool)>,
    /// The loads or the copies that run before the cheap steps do again.
    batch: VecDeque<usize>,
}

impl Queue {
    pub fn of_all(costs: impl Iterator<Item = Cost>) -> Self {
        let steps = Vec::from_iter(costs.map(|cost| (cost, false)));
        let (all, (waiting, batch)) = (Vec::from_iter(0..steps.len()), Default::default());
        let mut queue = Self { waiting, steps, batch };
        queue.add(&all);
        queue
    }

    /// Returns the work done.
    pub fn add(&mut self, steps: &[usize]) -> usize {
        for &step in steps {
            let (cost, waits) = &mut self.steps[step];
            self.waiting[*cost as usize].extend((!std::mem::replace(waits, true)).then_some(step));
        }
        steps.len()
    }

    pub fn pop(&mut self) -> Option<usize> {
        if self.batch.is_empty() {
            std::mem::swap(&mut self.batch, self.waiting.iter_mut().find(|it| !it.is_empty())?);
        }
        let step = self.batch.pop_front()?;
        self.steps[step].1 = false;
        Some(step)
    }
}
