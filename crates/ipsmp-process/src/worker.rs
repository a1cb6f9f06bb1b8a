//! A function that runs in a forked child and sends messages back.

use std::io;
use std::marker::PhantomData;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::channel::{Frame, Receiver, Sender, channel};
use crate::ending::Ending;
use crate::system::{self, ProcessId, Role};
use crate::{panics, tree};

/// A child process. It is killed when this handle is dropped, and when the thread that spawned it ends.
pub struct Worker<M> {
    process: ProcessId,
    role: Role,
    receiver: Receiver<M>,
    /// The pipe's closing does not prove the child's end: a process forked by another thread may hold it open.
    end_notifier: Option<OwnedFd>,
    state: State,
    stays_on_its_thread: PhantomData<*const ()>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Event<M> {
    Message(M),
    /// Comes once, after all of the worker's complete messages.
    Ended(Ending),
}

enum State {
    Starting,
    Running,
    /// Ended, but messages may still wait.
    Draining(Ending),
    Reported,
}

/// How often to look for a child's end on kernels that cannot announce it.
const FALLBACK_INTERVAL: Duration = Duration::from_millis(10);

impl<M: Serialize + DeserializeOwned> Worker<M> {
    /// Runs `body` in a copy of this process. Nothing that it changes is seen here, but for what it sends.
    pub fn spawn(body: impl FnOnce(&mut Sender<M>)) -> io::Result<Self> {
        Self::spawn_as(Role::Worker, body)
    }

    pub(crate) fn spawn_as(role: Role, body: impl FnOnce(&mut Sender<M>)) -> io::Result<Self> {
        panics::install_hook();
        let (mut sender, receiver) = channel()?;
        let Some(process) = system::fork(role)? else {
            drop(receiver);
            sender.send_frame(&Frame::Started);
            let ending = panics::catch(|| body(&mut sender));
            sender.send_frame(&Frame::Last(ending));
            system::exit(0);
        };
        let end_notifier = system::end_notifier(process);
        Ok(Self { process, role, receiver, end_notifier, state: State::Starting, stays_on_its_thread: PhantomData })
    }
}

impl<M> Worker<M> {
    pub fn id(&self) -> u32 {
        self.process.unsigned_abs()
    }

    /// Takes the worker and its external commands off the processor. Its own workers run on.
    pub fn pause(&self) {
        // Stopped before it has asked to die with its parent, it would stay for ever.
        if matches!(self.state, State::Starting) && !self.receiver.has_unread_bytes() {
            system::wait_readable(self.receiver.open_pipe().into_iter(), Duration::from_secs(5));
        }
        self.signal_with_commands(libc::SIGSTOP);
    }

    pub fn resume(&self) {
        self.signal_with_commands(libc::SIGCONT);
    }

    /// Does not wait. Dropping does, so kill several workers first and they die side by side.
    pub fn kill(&self) {
        match self.role {
            Role::Driver => system::signal(-self.process, libc::SIGKILL),
            Role::Worker => self.signal_with_commands(libc::SIGKILL),
        }
    }

    fn signal_with_commands(&self, signal: libc::c_int) {
        tree::with_commands(self.process).into_iter().for_each(|process| system::signal(process, signal));
    }
}

impl<M> Drop for Worker<M> {
    fn drop(&mut self) {
        self.kill();
        system::reap(self.process);
    }
}

/// The next event, with its worker's index. `None` once `timeout` has passed, or if every worker's end was reported.
pub fn wait_any<M: DeserializeOwned>(
    workers: &mut [&mut Worker<M>],
    timeout: Option<Duration>,
) -> Option<(usize, Event<M>)> {
    let start = Instant::now();
    let mut timed_out = false;
    loop {
        let event = workers.iter_mut().enumerate().find_map(|(index, worker)| Some((index, worker.take_event()?)));
        if event.is_some() || timed_out || !workers.iter().any(|worker| worker.is_running()) {
            return event;
        }
        let mut remaining = timeout.unwrap_or(Duration::MAX).saturating_sub(start.elapsed());
        timed_out = remaining.is_zero();
        let running = || workers.iter().filter(|worker| worker.is_running());
        if running().any(|worker| worker.end_notifier.is_none()) {
            remaining = remaining.min(FALLBACK_INTERVAL);
        }
        system::wait_readable(running().flat_map(|worker| worker.descriptors()), remaining);
        workers.iter_mut().filter(|worker| worker.is_running()).for_each(|worker| worker.refresh());
    }
}

impl<M: DeserializeOwned> Worker<M> {
    fn is_running(&self) -> bool {
        matches!(self.state, State::Starting | State::Running)
    }

    fn descriptors(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.receiver.open_pipe().into_iter().chain(self.end_notifier.as_ref().map(AsFd::as_fd))
    }

    fn refresh(&mut self) {
        // In this order, all that an ended child wrote is read.
        if let Some(ending) = system::peek_ending(self.process) {
            self.state = State::Draining(ending);
        }
        self.receiver.fill();
    }

    fn take_event(&mut self) -> Option<Event<M>> {
        if matches!(self.state, State::Reported) {
            return None;
        }
        let ending = match (self.receiver.next_frame(), &self.state) {
            (Some(Frame::Started), state) => {
                if matches!(state, State::Starting) {
                    self.state = State::Running;
                }
                return self.take_event();
            }
            (Some(Frame::Message(message)), _) => return Some(Event::Message(message)),
            (Some(Frame::Last(ending)), _) => ending,
            (None, State::Draining(ending)) => ending.clone(),
            (None, _) => return None,
        };
        self.state = State::Reported;
        Some(Event::Ended(ending))
    }
}
