//! The tree of processes, as `/proc` shows it.

use std::fs;

use crate::system::{self, ProcessId};

/// `worker`, and then the external commands that it runs.
pub(crate) fn with_commands(worker: ProcessId) -> Vec<ProcessId> {
    let commands = children(worker).into_iter().filter(|child| !is_worker(*child));
    std::iter::once(worker).chain(commands.flat_map(tree)).collect()
}

/// `root`, and then its descendants.
pub(crate) fn tree(root: ProcessId) -> Vec<ProcessId> {
    std::iter::once(root).chain(children(root).into_iter().flat_map(tree)).collect()
}

pub(crate) fn children(process: ProcessId) -> Vec<ProcessId> {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists: String = threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok()).collect();
    lists.split_whitespace().filter_map(|child| child.parse().ok()).collect()
}

pub(crate) fn is_worker(process: ProcessId) -> bool {
    read(process, "comm").is_some_and(|name| name.trim_end().as_bytes() == system::WORKER_NAME.to_bytes())
}

pub(crate) fn read(process: ProcessId, file: &str) -> Option<String> {
    fs::read_to_string(format!("/proc/{process}/{file}")).ok()
}

pub(crate) fn is_stopped(process: ProcessId) -> bool {
    read(process, "stat").is_some_and(|status| status.rsplit_once(") ").is_some_and(|it| it.1.starts_with('T')))
}
