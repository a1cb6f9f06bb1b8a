//! The Linux system calls. All `unsafe` code of the crate is here: forking, and signals, which `rustix` leaves out.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{MemfdFlags, OFlags, fcntl_setfl, memfd_create};
use rustix::io::retry_on_intr;
use rustix::process::{self, Pid, PidfdFlags, Resource, Signal, WaitId, WaitIdOptions, WaitOptions};
use rustix::time::{ClockId, clock_gettime};

use crate::ending::Ending;

pub(crate) type ProcessId = libc::pid_t;

/// What `/proc` calls a worker, which tells it from the driver and from external commands.
pub(crate) const WORKER_NAME: &CStr = c"ipsmp-worker";

/// Ends a worker for its memory use. Its parent can tell this signal from any other cause of death.
pub(crate) const MEMORY_SIGNAL: c_int = libc::SIGUSR1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Leads a new process group, and takes the whole group with it when its parent dies.
    Driver,
    Worker,
}

/// Makes the command's process die when the thread that spawns it ends, however that happens.
pub fn die_with_parent(command: &mut Command) -> &mut Command {
    let parent = std::process::id();
    // SAFETY: the closure makes only async-signal-safe calls.
    unsafe {
        command.pre_exec(move || {
            signal_on_parent_death(parent, Signal::KILL);
            Ok(())
        })
    }
}

/// A file in memory that has no name, and so cannot be left behind.
pub fn anonymous_file() -> io::Result<File> {
    Ok(memfd_create("ipsmp", MemfdFlags::CLOEXEC)?.into())
}

/// Returns the child's id in the parent. In the child it returns `None`, and the caller must end with [`exit`].
pub(crate) fn fork(role: Role) -> io::Result<Option<ProcessId>> {
    let parent = std::process::id();
    // Children log. Were another thread to hold this lock now, nobody in the child would ever release it.
    let standard_error = io::stderr().lock();
    // SAFETY: glibc keeps its allocator and its other state usable in the child of a threaded program.
    let child = unsafe { libc::fork() };
    if child < 0 {
        return Err(io::Error::last_os_error());
    }
    drop(standard_error);
    if role == Role::Driver {
        // Both sides do it, so the group exists whichever runs first.
        _ = process::setpgid(Pid::from_raw(child), Pid::from_raw(child));
    }
    if child != 0 {
        return Ok(Some(child));
    }
    set_up_child(parent, role);
    Ok(None)
}

fn set_up_child(parent: u32, role: Role) {
    extern "C" fn kill_own_group(_: c_int) {
        signal(0, libc::SIGKILL);
    }
    // SAFETY: the handler is async-signal-safe, and each pointer is to a live value of the right type.
    unsafe {
        for inherited in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGTSTP, libc::SIGCHLD, MEMORY_SIGNAL] {
            libc::signal(inherited, libc::SIG_DFL);
        }
        let mut no_signals = std::mem::zeroed();
        libc::sigemptyset(&mut no_signals);
        libc::sigprocmask(libc::SIG_SETMASK, &no_signals, std::ptr::null_mut());
        match role {
            Role::Driver => {
                // The new group is in the terminal's background, where these two would stop it.
                libc::signal(libc::SIGTTIN, libc::SIG_IGN);
                libc::signal(libc::SIGTTOU, libc::SIG_IGN);
                // Orphans stay below the driver, where their memory is counted.
                _ = process::set_child_subreaper(Some(process::getpid()));
                libc::signal(libc::SIGHUP, kill_own_group as *const () as libc::sighandler_t);
                signal_on_parent_death(parent, Signal::HUP);
            }
            Role::Worker => {
                _ = rustix::thread::set_name(WORKER_NAME);
                signal_on_parent_death(parent, Signal::KILL);
            }
        }
    }
}

fn signal_on_parent_death(parent: u32, signal: Signal) {
    _ = process::set_parent_process_death_signal(Some(signal));
    if std::os::unix::process::parent_id() != parent {
        exit(1);
    }
}

/// Ends the process without running the host program's exit handlers or flushing its buffers a second time.
pub(crate) fn exit(status: c_int) -> ! {
    // SAFETY: takes no pointers.
    unsafe { libc::_exit(status) }
}

/// Signals a process, or the group `-process`. One that has gone already is no error.
pub(crate) fn signal(process: ProcessId, signal: c_int) {
    // SAFETY: takes no pointers.
    unsafe { libc::kill(process, signal) };
}

/// A descriptor that becomes readable when the process ends, where the kernel offers one.
pub(crate) fn end_notifier(process: ProcessId) -> Option<OwnedFd> {
    process::pidfd_open(Pid::from_raw(process)?, PidfdFlags::empty()).ok()
}

/// How the child ended, if it has. It is not reaped, so its id cannot yet pass to another process.
pub(crate) fn peek_ending(child: ProcessId) -> Option<Ending> {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    let status = match process::waitid(WaitId::Pid(Pid::from_raw(child)?), options) {
        Ok(status) => status?,
        Err(error) => return Some(Ending::Failed(format!("its exit status was lost: {error}"))),
    };
    match status.terminating_signal() {
        Some(MEMORY_SIGNAL) => Some(Ending::OutOfMemory),
        Some(signal) => Some(Ending::Signal(signal)),
        None => status.exit_status().map(Ending::Exited),
    }
}

pub(crate) fn reap(child: ProcessId) {
    _ = retry_on_intr(|| process::waitpid(Pid::from_raw(child), WaitOptions::empty()));
}

pub(crate) fn set_nonblocking(descriptor: BorrowedFd<'_>) -> io::Result<()> {
    Ok(fcntl_setfl(descriptor, OFlags::NONBLOCK)?)
}

/// Sleeps until a descriptor is readable, the timeout passes or a signal arrives.
pub(crate) fn wait_readable<'a>(descriptors: impl Iterator<Item = BorrowedFd<'a>>, timeout: Duration) {
    let mut requests: Vec<_> = descriptors.map(|file| PollFd::from_borrowed_fd(file, PollFlags::IN)).collect();
    _ = poll(&mut requests, Timespec::try_from(timeout).ok().as_ref());
}

pub(crate) fn page_size() -> u64 {
    rustix::param::page_size() as u64
}

/// The limit that `ulimit -v` sets, in bytes.
pub(crate) fn address_space_limit() -> u64 {
    process::getrlimit(Resource::As).current.unwrap_or(u64::MAX)
}

/// The processor time that this process has used. Unlike the clock, it stands still during a pause.
pub fn processor_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}
