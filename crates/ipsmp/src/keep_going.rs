//! Decides each check on its own: `--keep-going`.
//!
//! A run is about a group of checks, and an execution ends quietly where it fails another. A violation takes its check
//! out of the group. A group that takes too long is halved, so that a hard check costs only its own row.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use ipsmp_check::Conclusion;
use ipsmp_ir::{InputError, Obligation, Program};
use ipsmp_solve::{Hindrance, Solved};

use crate::check_table::CheckTable;

/// For the first run. A check that is left alone gets this many times as long at each new try.
const FIRST_TIME: Duration = Duration::from_secs(3);
const GROWTH: u32 = 3;

/// Solves a program within a time, if it is given one.
pub(crate) type Solve<'s> = &'s mut dyn FnMut(&Program, Option<Duration>) -> Result<Solved, InputError>;

/// `on_progress` gets the answer so far, after each run.
pub(crate) fn decide_each(
    program: &Program,
    table: &mut CheckTable,
    deadline: Option<Instant>,
    solve: Solve,
    on_progress: &mut dyn FnMut(&CheckTable, &Solved),
) -> Result<Solved, InputError> {
    let (mut groups, mut answer) = (VecDeque::from([(table.all(), FIRST_TIME)]), None::<Solved>);
    // Parts would each fill the holes in their own way.
    let may_split = program.holes.is_empty();
    let mut doubt = None;
    while let Some((group, time)) = groups.pop_front() {
        if answer.is_some() && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            doubt = doubt.or(Some(None));
            break;
        }
        let is_last_hope = !may_split || groups.is_empty() && group.len() <= 1;
        let solved = solve(&ipsmp_passes::with_only(program, &group), (!is_last_hope).then_some(time))?;
        let left = table.record(group.clone(), &solved.conclusion, solved.open.as_ref());
        let is_hopeless = solved.open.as_ref().is_some_and(|open| open.iter().eq([&Obligation::Obstacle]))
            && solved.hindrance != Some(Hindrance::Time);
        match (&solved.conclusion, solved.hindrance) {
            (Conclusion::Holds(_), _) => {}
            (Conclusion::Violated(_), _) => groups.extend((!left.is_empty()).then_some((left, time))),
            _ if may_split && !is_hopeless && left.len() > 1 => groups.extend(halves(left).map(|half| (half, time))),
            (_, Some(Hindrance::Time)) if !is_last_hope => groups.push_back((left, time * GROWTH)),
            _ => doubt = Some(Some(solved.clone())),
        }
        let combined = combined(answer.take(), solved, group.len() == table.all().len());
        on_progress(table, answer.insert(combined));
    }
    let answer = answer.expect("there was a run");
    Ok(match doubt {
        _ if matches!(answer.conclusion, Conclusion::Violated(_)) => answer,
        None => answer,
        Some(Some(unknown)) => unknown,
        Some(None) => Solved { conclusion: Conclusion::Unknown("the time limit was reached".to_owned()), ..answer },
    })
}

pub(crate) fn halves(mut group: BTreeSet<Obligation>) -> [BTreeSet<Obligation>; 2] {
    let middle = *group.iter().nth(group.len() / 2).expect("it is not empty");
    let second = group.split_off(&middle);
    [group, second]
}

/// The first violation, or else all the proofs together. It is the verdict only if nothing is left in doubt.
fn combined(so_far: Option<Solved>, mut new: Solved, is_whole: bool) -> Solved {
    // The second opinion compares the flat form with the whole program.
    new.flat = new.flat.filter(|_| is_whole);
    let Some(so_far) = so_far else { return new };
    match (&so_far.conclusion, new.conclusion) {
        (Conclusion::Violated(_), _) | (Conclusion::Holds(_), Conclusion::Unknown(_)) => so_far,
        (Conclusion::Holds(earlier), Conclusion::Holds(proof)) => {
            Solved { conclusion: Conclusion::Holds(proof.and(earlier)), ..new }
        }
        (_, Conclusion::Holds(proof)) if !is_whole => {
            Solved { conclusion: Conclusion::Holds(proof.clone().and(&proof)), ..new }
        }
        (_, conclusion) => Solved { conclusion, ..new },
    }
}
