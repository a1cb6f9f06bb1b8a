//! Decides a program that must terminate, in two jobs: one for its other obligations, and one for its cycles.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;

use ipsmp_check::{Conclusion, Reason, Share, combine};
use ipsmp_ir::{InputError, Program};
use ipsmp_process::Ending;
use ipsmp_solve::{Hindrance, Progress, SolveOptions, Solved};

use crate::jobs::{self, Next, Work};

const FIRST_TURN: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Half {
    Safety,
    Cycles,
}

struct Halves<'a> {
    program: &'a Program,
    on_progress: RefCell<&'a mut dyn FnMut(Progress)>,
    answers: BTreeMap<Half, Result<Solved, InputError>>,
}

pub(crate) fn solve(
    program: &Program,
    options: &SolveOptions,
    on_progress: &mut dyn FnMut(Progress),
) -> Result<Solved, InputError> {
    let both = [Half::Safety, Half::Cycles];
    let mut halves = Halves { program, on_progress: RefCell::new(on_progress), answers: BTreeMap::new() };
    jobs::one_by_one(&mut halves, both.into(), options);
    let mut answers = halves.answers.into_iter().map(|(half, it)| Ok((half, it?))).collect::<Result<Vec<_>, _>>()?;
    let share = |(half, solved): &(Half, Solved)| Share {
        proves: [*half].into(),
        assumes: [Half::Safety].into(),
        conclusion: solved.conclusion.clone(),
    };
    let (conclusion, speaker) = combine(&both.into(), &Vec::from_iter(answers.iter().map(share)));
    let named = if matches!(conclusion, Conclusion::Holds(_)) { answers.len() - 1 } else { speaker.unwrap_or(0) };
    let (engine, solved) = (answers[named].1.engine.clone(), answers.swap_remove(speaker.unwrap_or(0)).1);
    Ok(Solved { conclusion, engine, flat: None, open: None, ..solved })
}

impl Work for Halves<'_> {
    type Job = Half;
    type Answer = Result<Solved, InputError>;

    fn first_turn(&self) -> Duration {
        FIRST_TURN
    }

    fn run(&self, half: &Half, options: &SolveOptions) -> Self::Answer {
        let progress = &mut |progress| self.on_progress.borrow_mut()(progress);
        if *half == Half::Safety {
            return ipsmp_solve::solve(&ipsmp_passes::without_termination(self.program), options, progress);
        }
        let options = SolveOptions { goals: Vec::new(), ..options.clone() };
        let solved = ipsmp_solve::solve(&ipsmp_passes::only_termination(self.program), &options, progress)?;
        Ok(match solved.conclusion {
            Conclusion::Violated(_) if !self.program.holes.is_empty() => {
                Solved { conclusion: Conclusion::Unknown(Reason::MayNotEnd), ..solved }
            }
            _ => solved,
        })
    }

    fn record(&mut self, half: Half, answer: Result<Self::Answer, Ending>) -> Next<Half> {
        let answer = answer.expect("it is not forked");
        let next = match &answer {
            Err(_) | Ok(Solved { conclusion: Conclusion::Violated(_), .. }) => Next::Stop,
            Ok(Solved { hindrance: Some(Hindrance::Time), .. }) => Next::Again(half),
            Ok(_) => Next::Add(Vec::new()),
        };
        self.answers.insert(half, answer);
        next
    }
}
