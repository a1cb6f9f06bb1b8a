//! Runs that go on while a test watches their processes.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::support::{IPSMP, Run, Scratch, run};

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
