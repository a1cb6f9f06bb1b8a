//! Decides each check on its own: for `--keep-going`, and for a program that is too large to be solved whole.
//!
//! In the opening, the survey proves most checks while runs look for violations. The solvers then try each function
//! alone. Each later job is about a group of the checks that are left, in the whole program, and an execution ends
//! quietly where it fails a check outside it. A violation takes its check out of the group. A group that takes too long
//! is halved, so that a hard check costs only its own row.

mod ledger;
mod nearby;

use std::time::{Duration, Instant};

use ipsmp_check::{Conclusion, Reason};
use ipsmp_ir::{InputError, Obligation, Program, Searched};
use ipsmp_process::Ending;
use ipsmp_solve::{Finding, Hindrance, Progress, SURVEY, SolveOptions, Solved, Stage};

pub(crate) use self::ledger::{Audience, Ledger};
use crate::group::{Group, halves};
use crate::jobs::{self, Next, Work};

const FIRST_TURN: Duration = Duration::from_secs(3);
/// For the survey of a program that is small enough for the solvers.
const BRIEF_SURVEY: Duration = Duration::from_secs(2);

pub(crate) type Solve<'s> = &'s dyn Fn(&Program, &SolveOptions, &mut dyn FnMut(Progress)) -> Result<Solved, InputError>;

struct Groups<'a, 'l, 'p> {
    program: &'a Program,
    ledger: &'a mut Ledger<'l, 'p>,
    solve: Solve<'a>,
    /// The jobs are forked, since the clauses may take too much time or memory.
    is_whole_program: bool,
    keeps_going: bool,
    error: Option<InputError>,
}

/// Without `keeps_going`, it stops at the first violation. With [`Stage::Opening`] even a small program starts there, and with
/// [`Stage::Search`] nothing follows.
pub(crate) fn decide_each(
    program: &Program,
    ledger: &mut Ledger,
    (options, keeps_going): (&SolveOptions, bool),
    solve: Solve,
) -> Result<Solved, InputError> {
    let finds_several = keeps_going && program.holes.is_empty() && !program.must_terminate();
    if options.stage == Stage::Search {
        let options = SolveOptions { keeps_going: finds_several, ..options.clone() };
        let solved = solve(program, &options, &mut |progress| ledger.hear(progress))?;
        ledger.record(ledger.table.all(), solved);
        return Ok(ledger.whole());
    }
    let is_whole_program =
        is_whole(program, options) || options.stage == Stage::Opening && may_survey(program, options);
    let (all, options) =
        (ledger.table.all(), &SolveOptions { stage: Stage::Rest, keeps_going: finds_several, ..options.clone() });
    ledger.show();
    if options.engine.starts_with(SURVEY) && may_survey(program, options) {
        return open(program, ledger, options, solve).map(|()| ledger.whole());
    }
    let mut groups = Groups { program, ledger, solve, is_whole_program, keeps_going, error: None };
    // The solvers get all of a small program, since their proofs have invariants.
    if is_whole_program {
        groups.decide_in_stages(options)?;
    } else if survey_briefly(program, groups.ledger, options, solve)? {
        jobs::one_by_one(&mut groups, vec![all], options);
    } else {
        let answer =
            groups.run(&all, &SolveOptions { budget: options.budget.ending_within(FIRST_TURN), ..options.clone() });
        groups.record(all, Ok(answer));
        groups.is_whole_program = true;
        if groups.has_work() {
            groups.decide_in_stages(options)?;
        }
    }
    groups.conclude(options)
}

/// For a small program, whose surveys the ledger has heard of. It stops at the first violation.
pub(crate) fn decide_rest(
    program: &Program,
    ledger: &mut Ledger,
    options: &SolveOptions,
    solve: Solve,
) -> Result<Solved, InputError> {
    let (options, open) = (&SolveOptions { stage: Stage::Rest, ..options.clone() }, ledger.table.for_solvers());
    let mut groups = Groups { program, ledger, solve, is_whole_program: false, keeps_going: false, error: None };
    jobs::one_by_one(&mut groups, Vec::from_iter((!open.is_empty()).then_some(open)), options);
    groups.conclude(options)
}

fn open(program: &Program, ledger: &mut Ledger, options: &SolveOptions, solve: Solve) -> Result<(), InputError> {
    let opening = SolveOptions { stage: Stage::Opening, ..options.clone() };
    let solved = solve(program, &opening, &mut |progress| ledger.hear(progress))?;
    ledger.record(ledger.table.all(), solved);
    Ok(())
}

impl Groups<'_, '_, '_> {
    fn decide_in_stages(&mut self, options: &SolveOptions) -> Result<(), InputError> {
        open(self.program, self.ledger, options, self.solve)?;
        if self.has_work() {
            nearby::solve(self.program, self.ledger, options);
            self.ledger.show();
        }
        if self.has_work() {
            self.ledger.announce("solving what is open", &[]);
            let open = self.ledger.table.for_solvers();
            jobs::side_by_side(self, vec![open], options);
        }
        Ok(())
    }

    fn conclude(mut self, options: &SolveOptions) -> Result<Solved, InputError> {
        while let Some(group) = self.ledger.lacking_for_verdict().filter(|_| self.error.is_none()) {
            let answer = self.run(&group, options);
            self.record(group, Ok(answer));
        }
        self.error.take().map_or_else(|| Ok(self.ledger.whole()), Err)
    }

    fn has_work(&self) -> bool {
        self.error.is_none()
            && (self.keeps_going || !self.ledger.has_violation())
            && !self.ledger.table.for_solvers().is_empty()
    }
}

pub(crate) fn is_whole(program: &Program, options: &SolveOptions) -> bool {
    may_survey(program, options) && ipsmp_solve::is_whole_program(program)
}

fn may_survey(program: &Program, options: &SolveOptions) -> bool {
    [&*SolveOptions::default().engine, SURVEY].iter().any(|name| options.engine.starts_with(name))
        && ipsmp_abstract::can_survey(program)
}

/// Returns whether more time would add nothing.
pub(crate) fn survey_briefly(
    program: &Program,
    ledger: &mut Ledger,
    options: &SolveOptions,
    solve: Solve,
) -> Result<bool, InputError> {
    if !may_survey(program, options) {
        return Ok(true);
    }
    let (engine, budget, start) = (SURVEY.to_owned(), options.budget.ending_within(BRIEF_SURVEY), Instant::now());
    let options = SolveOptions { stage: Stage::Opening, engine, budget, solver_command: None, ..options.clone() };
    solve(program, &options, &mut |progress| ledger.hear(progress))?;
    // After a third of its time, it starts to hurry.
    Ok(ledger.table.for_solvers().is_empty() || start.elapsed() < BRIEF_SURVEY / 3)
}

impl Work for Groups<'_, '_, '_> {
    type Job = Group;
    /// With what was found on the way.
    type Answer = Result<(Solved, Vec<Conclusion>, Searched), InputError>;

    fn first_turn(&self) -> Duration {
        FIRST_TURN
    }

    fn memory_limit(&self, options: &SolveOptions) -> Option<u64> {
        options.budget.memory_for_groups
    }

    /// Halves would each fill the holes in their own way.
    fn is_divisible(&self, group: &Group) -> bool {
        self.keeps_going && self.program.holes.is_empty() && group.len() > 1
    }

    fn run(&self, group: &Group, options: &SolveOptions) -> Self::Answer {
        let (mut violations, mut searched) = (Vec::new(), Searched::default());
        let solved = (self.solve)(&ipsmp_passes::with_only(self.program, group), options, &mut |progress| {
            if !self.is_whole_program {
                self.ledger.announce(progress.phase, &progress.engines);
            }
            for (finding, _) in progress.findings {
                match finding {
                    Finding::Violation(conclusion) => violations.push(conclusion),
                    Finding::Searched(more) => searched.add(more),
                    Finding::Survey(_) => {}
                }
            }
        })?;
        searched.bound.take_if(|_| !self.ledger.table.for_solvers().is_subset(group));
        Ok((solved, violations, searched))
    }

    fn record(&mut self, group: Group, answer: Result<Self::Answer, Ending>) -> Next<Group> {
        let (solved, violations, searched) = match answer {
            Ok(Ok(answer)) => answer,
            Ok(Err(error)) => {
                self.error = Some(error);
                return Next::Stop;
            }
            // Its clauses were not made in time, and those of a half would take as long.
            Err(Ending::TimedOut) => {
                self.ledger.record(group.clone(), Solved::new(Conclusion::Unknown(Reason::Time(None)), ""));
                return Next::Again(group);
            }
            Err(ending) => {
                self.ledger.record(group, Solved::new(Conclusion::Unknown(Reason::Lost(ending.to_string())), ""));
                return Next::Add(Vec::new());
            }
        };
        self.ledger.table.searched.add(searched);
        violations.iter().for_each(|violation| self.ledger.table.record_violation(violation));
        let is_late = solved.hindrance == Some(Hindrance::Time);
        let is_hopeless = !is_late && solved.open.as_ref().is_some_and(|open| open.iter().eq([&Obligation::Obstacle]));
        let is_violated = matches!(solved.conclusion, Conclusion::Violated(_));
        self.ledger.record(group.clone(), solved);
        let left = &group & &self.ledger.table.for_solvers();
        match left.is_empty() {
            _ if is_violated && !self.keeps_going => Next::Stop,
            true => Next::Add(Vec::new()),
            _ if is_violated => Next::Add(Vec::from_iter((left != group).then_some(left))),
            _ if self.is_divisible(&left) && !is_hopeless => Next::Add(halves(left).into()),
            _ if is_late => Next::Again(left),
            _ => Next::Add(Vec::new()),
        }
    }
}
