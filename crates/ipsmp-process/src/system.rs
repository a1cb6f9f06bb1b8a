//! The Linux system calls. All `unsafe` code of the crate is here.

use std::ffi::{CStr, c_int};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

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
            signal_on_parent_death(parent, libc::SIGKILL);
            Ok(())
        })
    }
}

/// A file in memory that has no name, and so cannot be left behind.
pub fn anonymous_file() -> io::Result<File> {
    // SAFETY: the name is a C string, and nothing else owns the new descriptor.
    unsafe { check(libc::memfd_create(c"ipsmp".as_ptr(), libc::MFD_CLOEXEC)).map(|file| File::from_raw_fd(file)) }
}

/// Returns the child's id in the parent. In the child it returns `None`, and the caller must end with [`exit`].
pub(crate) fn fork(role: Role) -> io::Result<Option<ProcessId>> {
    let parent = std::process::id();
    // Children log. Were another thread to hold this lock now, nobody in the child would ever release it.
    let standard_error = io::stderr().lock();
    // SAFETY: glibc keeps its allocator and its other state usable in the child of a threaded program.
    let child = check(unsafe { libc::fork() })?;
    drop(standard_error);
    if role == Role::Driver {
        // SAFETY: takes no pointers. Both sides call it, so the group exists whichever runs first.
        unsafe { libc::setpgid(child, child) };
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
        for inherited in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM, libc::SIGCHLD, MEMORY_SIGNAL] {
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
                libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong);
                libc::signal(libc::SIGHUP, kill_own_group as *const () as libc::sighandler_t);
                signal_on_parent_death(parent, libc::SIGHUP);
            }
            Role::Worker => {
                libc::prctl(libc::PR_SET_NAME, WORKER_NAME.as_ptr());
                signal_on_parent_death(parent, libc::SIGKILL);
            }
        }
    }
}

fn signal_on_parent_death(parent: u32, signal: c_int) {
    // SAFETY: takes no pointers.
    unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, signal as libc::c_ulong) };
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
    // SAFETY: takes no pointers, and nothing else owns the new descriptor.
    unsafe { check(libc::syscall(libc::SYS_pidfd_open, process, 0) as c_int).ok().map(|id| OwnedFd::from_raw_fd(id)) }
}

/// How the child ended, if it has. It is not reaped, so its id cannot yet pass to another process.
pub(crate) fn peek_ending(child: ProcessId) -> Option<Ending> {
    let options = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
    // SAFETY: all zeros is a valid `siginfo_t`, and `waitid` fills in the fields that are read.
    let (process, code, status) = unsafe {
        let mut information: libc::siginfo_t = std::mem::zeroed();
        if let Err(error) = check(libc::waitid(libc::P_PID, child as libc::id_t, &mut information, options)) {
            return Some(Ending::Failed(format!("its exit status was lost: {error}")));
        }
        (information.si_pid(), information.si_code, information.si_status())
    };
    (process != 0).then_some(match (code, status) {
        (libc::CLD_EXITED, status) => Ending::Exited(status),
        (_, MEMORY_SIGNAL) => Ending::OutOfMemory,
        (_, signal) => Ending::Signal(signal),
    })
}

pub(crate) fn reap(child: ProcessId) {
    // SAFETY: the status pointer may be null.
    let wait = || check(unsafe { libc::waitpid(child, std::ptr::null_mut(), 0) });
    while wait().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {}
}

pub(crate) fn set_nonblocking(descriptor: BorrowedFd<'_>) -> io::Result<()> {
    // SAFETY: takes no pointers, and the descriptor is open.
    check(unsafe { libc::fcntl(descriptor.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) }).map(drop)
}

/// Sleeps until a descriptor is readable, the timeout passes or a signal arrives.
pub(crate) fn wait_readable<'a>(descriptors: impl Iterator<Item = BorrowedFd<'a>>, timeout: Duration) {
    let mut requests: Vec<_> =
        descriptors.map(|file| libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 }).collect();
    let milliseconds = c_int::try_from(timeout.as_micros().div_ceil(1000)).unwrap_or(c_int::MAX);
    // SAFETY: the pointer and the length describe `requests`.
    unsafe { libc::poll(requests.as_mut_ptr(), requests.len() as libc::nfds_t, milliseconds) };
}

pub(crate) fn page_size() -> u64 {
    // SAFETY: takes no pointers.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as u64 }
}

/// The limit that `ulimit -v` sets, in bytes.
pub(crate) fn address_space_limit() -> u64 {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the pointer is to a live `rlimit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur
}

fn check(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// The processor time that this process has used. Unlike the clock, it stands still during a pause.
pub fn processor_time() -> std::time::Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    std::time::Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
