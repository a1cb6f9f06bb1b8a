//! Runs a driver, and all that it starts, within a time limit and a memory limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::channel::Sender;
use crate::ending::Ending;
use crate::memory;
use crate::system::{self, ProcessId, Role};
use crate::terminal::Watch;
use crate::worker::{Event, Worker, wait_any};

#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub deadline: Option<Instant>,
    /// In bytes, for the driver and all its descendants together.
    pub memory: Option<u64>,
    /// The run ends once this is set.
    pub interruption: Option<Arc<AtomicBool>>,
}

/// Passes and printers recurse over the input. Only the pages that they touch cost memory.
const DRIVER_STACK_BYTES: u64 = 1 << 30;

const MEMORY_CHECK_INTERVAL: Duration = Duration::from_millis(20);

const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Measuring is slow for large processes, so a check is followed by a rest this many times as long.
const MEMORY_CHECK_REST: u32 = 10;

/// Runs `driver` in a child with a very large stack, and hands each of its messages to `on_message`.
///
/// Over the memory limit, the largest [`Worker`] is ended first; the run ends only when that cannot help.
/// Every descendant is killed when this function returns, and when the calling process dies.
pub fn supervise<M: Serialize + DeserializeOwned>(
    limits: Limits,
    driver: impl FnOnce(&mut Sender<M>),
    mut on_message: impl FnMut(M),
) -> Ending {
    let watch = Watch::start();
    let stack_bytes = DRIVER_STACK_BYTES.min(system::address_space_limit() / 8) as usize;
    let mut child = match Worker::spawn_as(Role::Driver, |sender| stacker::grow(stack_bytes, || driver(sender))) {
        Ok(child) => child,
        Err(error) => return Ending::Failed(format!("cannot start a process: {error}")),
    };
    let mut next_check = limits.memory.map(|limit| (Instant::now() + MEMORY_CHECK_INTERVAL, limit));
    loop {
        watch.pause_if_asked();
        let next_look = Instant::now() + SIGNAL_CHECK_INTERVAL;
        let wake = limits.deadline.into_iter().chain(next_check.map(|(time, _)| time)).fold(next_look, Instant::min);
        match wait_any(&mut [&mut child], Some(wake.saturating_duration_since(Instant::now()))) {
            Some((_, Event::Message(message))) => on_message(message),
            Some((_, Event::Ended(ending))) => return ending,
            None => {}
        }
        let now = Instant::now();
        if limits.deadline.is_some_and(|deadline| now >= deadline) {
            return Ending::TimedOut;
        }
        if limits.interruption.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Ending::Interrupted;
        }
        if let Some((_, limit)) = next_check.filter(|&(time, _)| now >= time) {
            if !memory::keep_within(child.id() as ProcessId, limit) {
                return Ending::OutOfMemory;
            }
            next_check = Some((now + MEMORY_CHECK_INTERVAL.max(now.elapsed() * MEMORY_CHECK_REST), limit));
        }
    }
}
