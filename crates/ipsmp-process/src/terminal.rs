//! Passes Ctrl-Z on to the drivers, which have process groups of their own.
//!
//! The supervisors do that. A thread of its own could hold a lock of the allocator just as a driver is forked.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use crate::system::{self, ProcessId};
use crate::tree::{children, is_stopped};

static IS_ASKED_FOR: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// No run goes on, so the signal has its usual effect.
static IS_IDLE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
static SUPERVISORS: Mutex<usize> = Mutex::new(0);

pub fn pause_with_terminal() -> io::Result<()> {
    signal_hook::flag::register(libc::SIGTSTP, IS_ASKED_FOR.clone())?;
    signal_hook::flag::register_conditional_default(libc::SIGTSTP, IS_IDLE.clone()).map(drop)
}

/// While one lives, its owner answers for Ctrl-Z.
pub(crate) struct Watch(());

impl Watch {
    pub fn start() -> Self {
        count_supervisors(1);
        Self(())
    }

    /// After Ctrl-Z, it returns once the shell lets this process go on.
    pub fn pause_if_asked(&self) {
        if !IS_ASKED_FOR.swap(false, Ordering::Relaxed) {
            return;
        }
        let (mut pending, mut paused) = (children(std::process::id() as ProcessId), Vec::new());
        // Parents first, so that none starts or resumes a child meanwhile. Those that wait for their turn stay as they are.
        while let Some(process) = pending.pop() {
            if !is_stopped(process) {
                system::signal(process, libc::SIGSTOP);
                paused.push(process);
            }
            pending.extend(children(process));
        }
        _ = signal_hook::low_level::raise(libc::SIGSTOP);
        paused.into_iter().rev().for_each(|process| system::signal(process, libc::SIGCONT));
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        count_supervisors(-1);
    }
}

fn count_supervisors(change: isize) {
    let mut count = SUPERVISORS.lock().unwrap_or_else(PoisonError::into_inner);
    *count = count.strict_add_signed(change);
    // A signal that came while all was idle has had its effect.
    if IS_IDLE.swap(*count == 0, Ordering::Relaxed) {
        IS_ASKED_FOR.store(false, Ordering::Relaxed);
    }
}
