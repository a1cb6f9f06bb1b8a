//! Passes Ctrl-Z on to the drivers, which have process groups of their own.

use std::{io, thread};

use signal_hook::iterator::Signals;

use crate::system::{self, ProcessId};
use crate::tree::{children, is_stopped};

pub fn pause_with_terminal() -> io::Result<()> {
    let mut signals = Signals::new([libc::SIGTSTP])?;
    thread::Builder::new().spawn(move || signals.forever().for_each(|_| pause_all())).map(drop)
}

/// Returns once the shell lets this process go on.
fn pause_all() {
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
