//! Work on several files at once.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The grammar of C recurses as deep as the text nests. Only the pages that it touches cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Every thread has ended when this returns, so the caller may fork.
pub fn map<Item: Sync, T: Send + Sync>(items: &[Item], job: impl Fn(usize, &Item) -> T + Sync) -> Vec<T> {
    let results: Vec<OnceLock<T>> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for index in indices.take_while(|index| *index < items.len()) {
            results[index].get_or_init(|| job(index, &items[index]));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..processors().min(items.len()) {
            // Without the thread, this one does its share.
            let _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

pub fn processors() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
