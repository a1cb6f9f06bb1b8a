//! Workers and supervised runs, as real processes.

use std::hint::black_box;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use ipsmp_process::{Ending, Event, Limits, Sender, Worker, die_with_parent, supervise, wait_any};
use serde::Serialize;
use serde::de::DeserializeOwned;

const MEGABYTE: usize = 1 << 20;

fn next<M: DeserializeOwned>(worker: &mut Worker<M>) -> Event<M> {
    wait_any(&mut [worker], None).expect("the worker has not ended yet").1
}

fn run<M: Serialize + DeserializeOwned>(limits: Limits, driver: impl FnOnce(&mut Sender<M>)) -> (Vec<M>, Ending) {
    let mut messages = Vec::new();
    let ending = supervise(limits, driver, |message| messages.push(message));
    (messages, ending)
}

fn memory_limit(megabytes: usize) -> Limits {
    Limits {
        deadline: Some(Instant::now() + Duration::from_secs(120)),
        memory: Some((megabytes * MEGABYTE) as u64),
        interruption: None,
    }
}

fn hang() {
    sleep(Duration::from_secs(300));
}

fn hold_memory(megabytes: usize) {
    let _held = black_box(vec![1u8; megabytes * MEGABYTE]);
    hang();
}

/// Waits until the process has one of the states that `/proc` writes as `letters`. A reaped one is `X`.
fn await_state(process: u32, letters: &str) {
    for _ in 0..6000 {
        let status = std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
        if letters.contains(status.rsplit_once(") ").map_or("X", |(_, rest)| &rest[..1])) {
            return;
        }
        sleep(Duration::from_millis(5));
    }
    panic!("process {process} never reached a state in {letters}");
}

/// Sends the ids of a driver, its paused worker, a shell and the shell's child, then hangs.
fn start_family(sender: &mut Sender<Vec<u32>>) {
    let worker = Worker::<()>::spawn(|_| hang()).unwrap();
    worker.pause();
    let mut command = Command::new("sh");
    command.args(["-c", "sleep 300 & echo $!; wait"]).stdout(Stdio::piped());
    let mut shell = die_with_parent(&mut command).spawn().unwrap();
    let sleeper = BufReader::new(shell.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    sender.send(&vec![std::process::id(), worker.id(), shell.id(), sleeper.parse().unwrap()]);
    shell.wait().unwrap();
}

#[test]
fn messages_arrive_in_order_and_then_the_end() {
    let messages = ["short".to_owned(), "long".repeat(MEGABYTE), String::new()];
    let mut worker = Worker::spawn(|sender| messages.iter().for_each(|message| sender.send(message))).unwrap();
    for message in messages {
        assert!(next(&mut worker) == Event::Message(message));
    }
    assert_eq!(next(&mut worker), Event::Ended(Ending::Exited(0)));
    assert_eq!(wait_any(&mut [&mut worker], None), None);
}

#[test]
fn a_panic_comes_with_its_message_and_place() {
    let (_, ending) = run::<()>(Limits::default(), |_| panic!("{} went wrong", black_box("something")));
    let Ending::Panicked { message, place } = ending else { panic!("the driver {ending}") };
    assert_eq!(message, "something went wrong");
    assert!(place.contains("processes.rs:"), "{place}");
}

#[test]
fn a_crash_is_an_event() {
    let mut worker = Worker::<()>::spawn(|_| std::process::abort()).unwrap();
    assert_eq!(next(&mut worker), Event::Ended(Ending::Signal(libc::SIGABRT)));
}

#[test]
fn half_a_message_holds_nobody_up() {
    let start_stuck = || {
        let worker = Worker::spawn(|sender| sender.send(&"x".repeat(MEGABYTE))).unwrap();
        await_state(worker.id(), "S");
        worker.pause();
        await_state(worker.id(), "T");
        worker
    };
    let (mut resumed, mut killed) = (start_stuck(), start_stuck());
    assert_eq!(wait_any(&mut [&mut resumed, &mut killed], Some(Duration::from_millis(10))), None);
    killed.kill();
    let event = wait_any(&mut [&mut resumed, &mut killed], None);
    assert_eq!(event, Some((1, Event::Ended(Ending::Signal(libc::SIGKILL)))));
    resumed.resume();
    assert!(next(&mut resumed) == Event::Message("x".repeat(MEGABYTE)));
}

#[test]
fn dropping_a_worker_ends_its_own_workers() {
    let mut outer = Worker::spawn(|sender| {
        let inner = Worker::<()>::spawn(|_| hang()).unwrap();
        sender.send(&inner.id());
        hang();
    })
    .unwrap();
    let Event::Message(inner) = next(&mut outer) else { panic!("the worker ended") };
    let outer_id = outer.id();
    drop(outer);
    await_state(outer_id, "X");
    await_state(inner, "ZX");
}

#[test]
fn a_workers_commands_pause_and_end_with_it() {
    let mut worker = Worker::spawn(start_family).unwrap();
    let Event::Message(family) = next(&mut worker) else { panic!("the worker ended") };
    worker.pause();
    await_state(family[3], "T");
    worker.resume();
    await_state(family[3], "S");
    drop(worker);
    family.into_iter().for_each(|process| await_state(process, "ZX"));
}

#[test]
fn the_driver_and_its_workers_can_recurse_deeply() {
    fn descend(depth: u32) -> u32 {
        let frame = black_box([0u8; 4096]);
        if depth == 0 { 0 } else { descend(depth - 1) + 1 + u32::from(black_box(&frame)[0]) }
    }
    let outcome = run(Limits::default(), |sender| {
        let mut worker = Worker::spawn(|sender| sender.send(&descend(10_000))).unwrap();
        assert_eq!(next(&mut worker), Event::Message(10_000));
        sender.send(&descend(10_000));
    });
    assert_eq!(outcome, (vec![10_000], Ending::Exited(0)));
}

#[test]
fn the_deadline_ends_every_descendant() {
    let limits = Limits { deadline: Some(Instant::now() + Duration::from_secs(2)), memory: None, interruption: None };
    let (messages, ending) = run(limits, start_family);
    assert_eq!(ending, Ending::TimedOut);
    messages[0].iter().for_each(|&process| await_state(process, "ZX"));
}

#[test]
fn killing_the_supervisor_ends_every_descendant() {
    let mut host = Worker::spawn(|sender| {
        supervise(Limits::default(), start_family, |family| sender.send(&family));
    })
    .unwrap();
    let Event::Message(family) = next(&mut host) else { panic!("the host ended") };
    host.kill();
    family.into_iter().for_each(|process| await_state(process, "ZX"));
}

#[test]
fn the_memory_limit_costs_the_largest_worker_only() {
    let outcome = run(memory_limit(150), |sender| {
        let mut small = Worker::<()>::spawn(|_| hold_memory(5)).unwrap();
        let mut large = Worker::<()>::spawn(|_| hold_memory(200)).unwrap();
        assert_eq!(wait_any(&mut [&mut small, &mut large], None), Some((1, Event::Ended(Ending::OutOfMemory))));
        assert_eq!(wait_any(&mut [&mut small], Some(Duration::from_millis(100))), None);
        sender.send(&true);
    });
    assert_eq!(outcome, (vec![true], Ending::Exited(0)));
}

#[test]
fn the_memory_limit_covers_the_driver_and_its_commands() {
    assert_eq!(run::<()>(memory_limit(100), |_| hold_memory(200)).1, Ending::OutOfMemory);
    let greedy = "head -c 200M /dev/zero | tail -c 200M | sleep 300";
    let (_, ending) = run::<()>(memory_limit(100), |_| drop(Command::new("sh").args(["-c", greedy]).status()));
    assert_eq!(ending, Ending::OutOfMemory);
}

#[test]
fn memory_shared_with_workers_counts_once() {
    let (_, ending) = run::<()>(memory_limit(150), |_| {
        let _shared = black_box(vec![1u8; 50 * MEGABYTE]);
        let mut workers: Vec<_> = (0..5).map(|_| Worker::<()>::spawn(|_| hang()).unwrap()).collect();
        assert_eq!(wait_any(&mut workers.iter_mut().collect::<Vec<_>>(), Some(Duration::from_millis(200))), None);
    });
    assert_eq!(ending, Ending::Exited(0));
}

#[test]
fn threads_supervise_side_by_side() {
    thread::scope(|scope| {
        for thread in 0..4 {
            scope.spawn(move || {
                for round in 0..25 {
                    drop(std::io::stderr().lock());
                    let outcome = run(Limits::default(), |sender| {
                        drop(std::io::stderr().lock());
                        sender.send(&(thread, round));
                    });
                    assert_eq!(outcome, (vec![(thread, round)], Ending::Exited(0)));
                }
            });
        }
    });
}
