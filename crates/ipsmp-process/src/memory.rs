//! Measures a tree of processes through `/proc`, and ends workers to keep it within a limit.

use std::fs;

use crate::system::{self, ProcessId};
use crate::tree::{children, is_worker, read, tree};

/// In bytes: nine tenths of what the machine, or this process's control group, has free.
pub fn spare_memory() -> Option<u64> {
    let of_group = || {
        let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
        let path = groups.lines().find_map(|line| line.strip_prefix("0::"))?;
        fs::read_to_string(format!("/sys/fs/cgroup{path}/memory.max")).ok()?.trim().parse().ok()
    };
    let of_machine = amount(&fs::read_to_string("/proc/meminfo").ok()?, "MemAvailable:")?;
    Some(of_machine.min(of_group().unwrap_or(u64::MAX)) / 10 * 9)
}

/// Ends the largest worker below this process, if they and it use more than `limit` bytes.
pub fn keep_workers_within(limit: u64) {
    keep_within(std::process::id() as ProcessId, limit);
}

/// Ends the largest worker if the tree below `driver` uses more than `limit` bytes.
/// Returns `false` if the driver and its own commands are too large even without workers.
pub(crate) fn keep_within(driver: ProcessId, limit: u64) -> bool {
    // Resident sizes count a shared page many times, but are far cheaper to read.
    if tree(driver).into_iter().filter_map(resident_bytes).sum::<u64>() <= limit {
        return true;
    }
    let mut accounts = Vec::new();
    let driver_bytes = measure(driver, &mut accounts);
    if driver_bytes > limit {
        return false;
    }
    if driver_bytes + accounts.iter().map(|account| account.bytes).sum::<u64>() > limit
        && let Some(largest) = accounts.iter().max_by_key(|account| account.bytes)
    {
        log::info!("ending worker {}, which uses {} MB, at the memory limit", largest.worker, largest.bytes >> 20);
        end_worker(largest.worker);
    }
    true
}

/// A worker answers for its own memory and for that of its external commands.
struct Account {
    worker: ProcessId,
    bytes: u64,
}

/// The bytes of `process` and the commands below it. Each worker below it gets an account of its own.
fn measure(process: ProcessId, accounts: &mut Vec<Account>) -> u64 {
    let mut total = proportional_bytes(process).or_else(|| resident_bytes(process)).unwrap_or(0);
    for child in children(process) {
        let bytes = measure(child, accounts);
        if is_worker(child) {
            accounts.push(Account { worker: child, bytes });
        } else {
            total += bytes;
        }
    }
    total
}

fn end_worker(worker: ProcessId) {
    let processes = tree(worker);
    system::signal(worker, system::MEMORY_SIGNAL);
    // A paused worker would keep the signal pending.
    system::signal(worker, libc::SIGCONT);
    for &descendant in &processes[1..] {
        system::signal(descendant, libc::SIGKILL);
    }
}

fn resident_bytes(process: ProcessId) -> Option<u64> {
    let pages: u64 = read(process, "statm")?.split(' ').nth(1)?.parse().ok()?;
    Some(pages * system::page_size())
}

/// Counts each shared page in equal parts among the processes that share it.
fn proportional_bytes(process: ProcessId) -> Option<u64> {
    amount(&read(process, "smaps_rollup")?, "Pss:")
}

/// In bytes, from a table in kilobytes.
fn amount(table: &str, label: &str) -> Option<u64> {
    let amount = table.lines().find_map(|line| line.strip_prefix(label))?;
    Some(amount.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}
