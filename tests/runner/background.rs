//! Runs that go on while a test watches their processes.

use std::fs;
use std::io::{Read, Seek};
use std::process::{Child, Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::support::{IPSMP, Run, Scratch, run};

/// Only there so that a test fails, and does not hang.
const PATIENCE: Duration = Duration::from_secs(300);

/// A run in the background, with its temporary files in the scratch folder. It is killed if a test fails.
pub struct Search {
    child: Option<Child>,
    pub id: u32,
}

impl Search {
    pub fn start(scratch: &Scratch, arguments: &str) -> Self {
        // A job that a script starts in the background inherits an ignored SIGINT.
        let mut command = scratch.command("env");
        command.args(["--default-signal=INT", IPSMP]).args(arguments.split_whitespace());
        let child =
            command.env("TMPDIR", scratch.path("")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { id: child.id(), child: Some(child) }
    }

    pub fn is_running(&mut self) -> bool {
        self.child.as_mut().unwrap().try_wait().unwrap().is_none()
    }

    pub fn workers(&self) -> Vec<u32> {
        descendants(self.id).into_iter().filter(|process| is_named(*process, "ipsmp-worker")).collect()
    }

    pub fn finish(mut self) -> Run {
        Run::new(self.child.take().unwrap().wait_with_output().unwrap())
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// Runs ipsmp until each engine has answered, has given up, or has had this much processor time and is ended. With a
/// limit on wall time, an engine on a busy machine might never get to make a false proof.
pub fn run_with_work_limit(command: &mut Command, work: Duration) -> Run {
    // Files, since a full pipe would hold it up.
    let [mut stdout, mut stderr] = [(); 2].map(|()| tempfile::tempfile().unwrap());
    command.stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let child = command.spawn().unwrap();
    let (mut search, start) = (Search { id: child.id(), child: Some(child) }, Instant::now());
    while search.is_running() {
        assert!(start.elapsed() < PATIENCE, "the engines of {command:?} have not had their time");
        for worker in search.workers() {
            if processor_time(worker).is_some_and(|used| used >= work) {
                signal(worker, "KILL");
            }
        }
        sleep(Duration::from_millis(20));
    }
    let [stdout, stderr] = [&mut stdout, &mut stderr].map(|file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
        bytes
    });
    Run::new(Output { status: search.child.take().unwrap().wait().unwrap(), stdout, stderr })
}

fn processor_time(process: u32) -> Option<Duration> {
    let status = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let user_and_system = status.rsplit_once(") ")?.1.split(' ').skip(11).take(2);
    let ticks: u64 = user_and_system.filter_map(|field| field.parse::<u64>().ok()).sum();
    Some(Duration::from_millis(ticks * 1000 / rustix::param::clock_ticks_per_second()))
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        sleep(Duration::from_millis(10));
    }
}

pub fn wait_until_gone(processes: &[u32]) {
    wait_for("all processes to end", || {
        processes.iter().all(|process| matches!(state(*process), None | Some('Z'))).then_some(())
    });
}

/// A worker that has just ended of itself is no error.
pub fn signal(process: u32, name: &str) {
    run(Command::new("sh").args(["-c", &format!("kill -s {name} {process}")]));
}

/// Each before its own children.
pub fn descendants(process: u32) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists: String = threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok()).collect();
    let children = lists.split_whitespace().map(|child| child.parse().unwrap());
    children.flat_map(|child| [child].into_iter().chain(descendants(child))).collect()
}

pub fn is_named(process: u32, name: &str) -> bool {
    fs::read_to_string(format!("/proc/{process}/comm")).is_ok_and(|own| own.starts_with(name))
}

pub fn state(process: u32) -> Option<char> {
    fs::read_to_string(format!("/proc/{process}/stat")).ok()?.rsplit_once(") ")?.1.chars().next()
}
