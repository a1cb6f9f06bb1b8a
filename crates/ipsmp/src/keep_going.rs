//! Decides each check on its own: `--keep-going`.
//!
//! A job is about a group of checks, and an execution ends quietly where it fails another. A violation takes its check
//! out of the group. A group that takes too long is halved, so that a hard check costs only its own row.

use std::collections::BTreeSet;
use std::time::Duration;

use ipsmp_check::{Conclusion, Reason, Share, combine};
use ipsmp_ir::{InputError, Obligation, Program};
use ipsmp_process::Ending;
use ipsmp_solve::{Hindrance, SolveOptions, Solved};

use crate::check_table::CheckTable;
use crate::jobs::{self, Next, Work};

const FIRST_TURN: Duration = Duration::from_secs(3);

type Group = BTreeSet<Obligation>;
pub(crate) type Solve<'s> = &'s dyn Fn(&Program, &SolveOptions) -> Result<Solved, InputError>;

struct Groups<'a, 'p> {
    program: &'a Program,
    table: &'a mut CheckTable<'p>,
    solve: Solve<'a>,
    on_progress: &'a dyn Fn(&CheckTable, &Solved),
    /// The last answer about each group that has not been divided.
    answers: Vec<(Group, Solved)>,
    /// Those that the invariants of an engine ruled out, when it had no answer about their group.
    set_aside: Group,
    error: Option<InputError>,
}

/// `on_progress` gets the answer so far, after each job.
pub(crate) fn decide_each(
    program: &Program,
    table: &mut CheckTable,
    options: &SolveOptions,
    solve: Solve,
    on_progress: &dyn Fn(&CheckTable, &Solved),
) -> Result<Solved, InputError> {
    let (answers, set_aside, all) = (Vec::new(), Group::new(), table.all());
    let mut groups = Groups { program, table, solve, on_progress, answers, set_aside, error: None };
    jobs::one_by_one(&mut groups, vec![all], options);
    // A verdict needs a checked proof of these too.
    while groups.error.is_none() && groups.lacks_only_what_was_set_aside() {
        let group = std::mem::take(&mut groups.set_aside);
        let answer = (groups.solve)(&ipsmp_passes::with_only(program, &group), options)?;
        groups.answers.push((group, answer));
    }
    groups.error.take().map_or_else(|| Ok(groups.whole()), Err)
}

impl Groups<'_, '_> {
    fn lacks_only_what_was_set_aside(&self) -> bool {
        let goal = &self.table.all() - &self.set_aside;
        let is_proved =
            |it: &Obligation| self.answers.iter().any(|(group, solved)| group.contains(it) && holds(solved));
        !self.set_aside.is_empty() && goal.iter().all(is_proved)
    }

    fn whole(&self) -> Solved {
        let all = self.table.all();
        let share = |(group, solved): &(Group, Solved)| Share {
            proves: group.clone(),
            assumes: Group::new(),
            conclusion: solved.conclusion.clone(),
        };
        let (conclusion, speaker) = combine(&all, &Vec::from_iter(self.answers.iter().map(share)));
        let (group, solved) = &self.answers[speaker.unwrap_or(0)];
        let conclusion = match conclusion {
            Conclusion::Unknown(Reason::Uncovered) => Conclusion::Unknown(Reason::Time(None)),
            other => other,
        };
        // The second opinion compares the flat form with the whole program.
        Solved { conclusion, flat: solved.flat.clone().filter(|_| *group == all), ..solved.clone() }
    }
}

fn holds(solved: &Solved) -> bool {
    matches!(solved.conclusion, Conclusion::Holds(_))
}

impl Work for Groups<'_, '_> {
    type Job = Group;
    type Answer = Result<Solved, InputError>;

    fn first_turn(&self) -> Duration {
        FIRST_TURN
    }

    /// Halves would each fill the holes in their own way.
    fn is_divisible(&self, group: &Group) -> bool {
        self.program.holes.is_empty() && group.len() > 1
    }

    fn run(&self, group: &Group, options: &SolveOptions) -> Self::Answer {
        (self.solve)(&ipsmp_passes::with_only(self.program, group), options)
    }

    fn record(&mut self, group: Group, answer: Result<Self::Answer, Ending>) -> Next<Group> {
        let mut solved = match answer.expect("it is not forked") {
            Ok(solved) => solved,
            Err(error) => {
                self.error = Some(error);
                return Next::Stop;
            }
        };
        let left = self.table.record(group.clone(), &solved.conclusion, solved.open.as_ref());
        let is_late = solved.hindrance == Some(Hindrance::Time);
        let is_hopeless = !is_late && solved.open.as_ref().is_some_and(|open| open.iter().eq([&Obligation::Obstacle]));
        let next = match &solved.conclusion {
            Conclusion::Holds(_) => Next::Add(Vec::new()),
            Conclusion::Violated(_) => Next::Add(Vec::from_iter((!left.is_empty()).then(|| left.clone()))),
            _ if self.is_divisible(&left) && !is_hopeless => Next::Add(halves(left.clone()).into()),
            _ if is_late => Next::Again(left.clone()),
            _ => Next::Add(Vec::new()),
        };
        if let Conclusion::Unknown(_) = solved.conclusion {
            self.set_aside.extend(group.difference(&left));
        }
        solved.flat = solved.flat.filter(|_| holds_all(&group, self.table));
        self.answers
            .retain(|(earlier, it)| !matches!(it.conclusion, Conclusion::Unknown(_)) || earlier.is_disjoint(&group));
        self.answers.push((group, solved));
        (self.on_progress)(self.table, &self.whole());
        next
    }
}

fn holds_all(group: &Group, table: &CheckTable) -> bool {
    group.len() == table.all().len()
}

pub(crate) fn halves(mut group: Group) -> [Group; 2] {
    let middle = *group.iter().nth(group.len() / 2).expect("it is not empty");
    let second = group.split_off(&middle);
    [group, second]
}
