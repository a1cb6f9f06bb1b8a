//! Many short lists in two allocations.

use std::ops::Index;

pub(crate) struct Groups<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Groups<T> {
    /// Groups items by keys below `keys`, and keeps their order.
    pub(crate) fn new(keys: usize, pairs: &[(usize, T)]) -> Self {
        let mut starts = vec![0_u32; keys + 1];
        for (key, _) in pairs {
            starts[*key] += 1;
        }
        for key in 0..keys {
            starts[key + 1] += starts[key];
        }
        let mut items: Vec<T> = pairs.iter().map(|pair| pair.1).collect();
        for (key, item) in pairs.iter().rev() {
            starts[*key] -= 1;
            items[starts[*key] as usize] = *item;
        }
        Self { starts, items }
    }
}

impl<T> Index<usize> for Groups<T> {
    type Output = [T];

    fn index(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
