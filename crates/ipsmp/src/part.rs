//! From one lowered program without contracts to its outcome.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use ipsmp_check::{Conclusion, Reason};
use ipsmp_ir::{
    BackTranslation, CheckKind, Failure, Fidelity, InputError, Location, Obligation, Program, Replay, Warning,
};
use ipsmp_passes::{Part, References, Scope};
use ipsmp_report::Verdict;
use ipsmp_report::assemble::{self, Packed};
use ipsmp_report::c::{TemplateBody, decompile_templates};
use ipsmp_report::c_expression::Printed;
use ipsmp_solve::{Finding, Hindrance, Progress, SolveOptions, Solved, Stage};
use serde::{Deserialize, Serialize};

use crate::check_table::CheckTable;
use crate::claim::Claim;
use crate::keep_going::{Audience, Ledger};
use crate::message::{Message, Refusal};
use crate::options::Options;
use crate::problem::Problem;
use crate::tally::Tally;
use crate::{artifacts, goals, hints, idleness, keep_going, reachability, second_opinion, termination, undefined};

/// For asking the bodies about a run-time error that their contracts allow.
const TIME_FOR_BODIES: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    /// Of the whole program.
    pub claim: &'a Claim,
    pub start: Instant,
    /// To the caller of the driver.
    pub sender: Option<&'a dyn Fn(Message)>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Answer {
    pub outcome: Packed,
    pub conclusion: Conclusion,
    pub warnings: Vec<Warning>,
    /// That of the violation, or else those of the checks that are not proved.
    pub kinds: Vec<CheckKind>,
    /// Only for a driver: the violation of each check that has one.
    pub violations: Vec<Conclusion>,
    /// Only for a driver: the functions with a check that is not proved, or with a hard spot. `None` stands for all.
    pub doubted: Option<BTreeSet<String>>,
}

impl Request<'_> {
    /// For one of several parts, which must not speak for all.
    pub fn silent(&self) -> Self {
        Self { sender: None, start: Instant::now(), ..*self }
    }

    pub fn send(&self, message: Message) {
        if let Some(sender) = self.sender {
            sender(message);
        }
    }

    pub fn announce(&self, phase: &str, engines: &[&str]) {
        let engines = engines.iter().map(|engine| (*engine).to_owned()).collect();
        self.send(Message::Phase { name: phase.to_owned(), engines });
    }
}

pub(crate) struct Instrumented {
    /// In the executable form.
    pub program: Program,
    /// Of the templates.
    bodies: Vec<TemplateBody>,
    back: BackTranslation<'static, Replay>,
    /// Whether a proof about nothing deserves a warning.
    may_be_idle: bool,
    had_operations: bool,
}

impl Instrumented {
    pub fn of(mut program: Program) -> Result<Self, InputError> {
        let had_operations = idleness::has_operations(&program);
        ipsmp_passes::unroll_templates(&mut program);
        let purity = ipsmp_passes::check_templates(&program)?;
        let bodies = decompile_templates(&mut program, &|helper| purity.writes_through_parameters(helper));
        let back = ipsmp_passes::instrument(&mut program)?;
        Ok(Self { program, bodies, back, may_be_idle: true, had_operations })
    }

    /// Of the entry function alone. Calls run their bodies, whatever contracts they have.
    pub fn with_bodies(program: Program) -> Result<Self, InputError> {
        if program.contracts.is_empty() {
            return Ok(Self { may_be_idle: false, ..Self::of(program)? });
        }
        let references = References::of(&program);
        let part = ipsmp_passes::parts(&references).into_iter().find(|it| it.starts == [program.entry]);
        let part = Part { scope: Scope::Whole, ..part.expect("the entry has a part") };
        Ok(Self { may_be_idle: false, ..Self::of_part(&references, &part)? })
    }

    fn of_part(references: &References, part: &Part) -> Result<Self, InputError> {
        let mut instrumented = Self::of(ipsmp_passes::extract(references, part))?;
        instrumented.may_be_idle = part.subjects.is_empty() && part.relies_on.is_empty();
        let program = &mut instrumented.program;
        if part.scope != Scope::Modular && !program.holes.is_empty() {
            ipsmp_passes::with_true_holes(program);
            instrumented.bodies.clear();
            instrumented.back = instrumented.back.then(BackTranslation::unchanged(Fidelity::Over));
        }
        if part.scope == Scope::Spanning {
            let checks = &program.specification.checks;
            let spans = |obligation: &Obligation| match obligation {
                Obligation::Failure(_, Failure::Check(id)) => part.spanning.contains(&checks[*id].name),
                _ => false,
            };
            let kept = ipsmp_passes::obligations(program).into_keys().filter(spans).collect();
            *program = ipsmp_passes::with_only(program, &kept);
        }
        Ok(instrumented)
    }
}

pub(crate) fn decide_part(
    references: &References,
    part: &Part,
    request: &Request,
    options: &SolveOptions,
) -> Result<Answer, Refusal> {
    let answer = decide(Instrumented::of_part(references, part)?, request, options)?;
    let is_run_time_error = matches!(answer.kinds[..], [kind] if !kind.is_stated());
    if !is_run_time_error || request.options.keeps_going || !part.has_bodies_to_run(references) {
        return Ok(answer);
    }
    // A weak contract allows errors that the program does not have.
    let whole = Instrumented::of_part(references, &Part { scope: Scope::Whole, ..part.clone() })?;
    let of_bodies = BTreeSet::from_iter(checks_of(&whole.program).map(|(_, check)| check));
    let briefly = SolveOptions { budget: options.budget.ending_within(TIME_FOR_BODIES), ..options.clone() };
    let by_bodies = decide(whole, &request.silent(), &briefly)?;
    match by_bodies.conclusion {
        Conclusion::Violated(_) => Ok(by_bodies),
        Conclusion::Holds(_) => {
            let mut rest = Instrumented::of_part(references, part)?;
            let left = checks_of(&rest.program).filter(|(_, check)| check.1.is_stated() || !of_bodies.contains(check));
            rest.program = ipsmp_passes::with_only(&rest.program, &left.map(|it| it.0).collect());
            decide(rest, request, options)
        }
        _ => Ok(answer),
    }
}

/// Each with a name that holds in every part.
fn checks_of(program: &Program) -> impl Iterator<Item = (Obligation, (Location, CheckKind))> {
    ipsmp_passes::obligations(program).into_keys().filter_map(|obligation| match obligation {
        Obligation::Failure(at, failure) => Some((obligation, (at, program.specification.kind_of(failure)))),
        Obligation::Obstacle => None,
    })
}

pub(crate) fn decide(instrumented: Instrumented, request: &Request, solving: &SolveOptions) -> Result<Answer, Refusal> {
    let (Instrumented { mut program, bodies, back, may_be_idle, had_operations }, Request { problem, options, .. }) =
        (instrumented, *request);
    let goals =
        if back.keeps_violations() || !program.holes.is_empty() { goals::of(options, &program)? } else { Vec::new() };
    let solving = SolveOptions { goals, ..solving.clone() };
    if options.keeps_going {
        ipsmp_passes::place_assertions_at_calls(&mut program);
    }
    let mut table = CheckTable::new(&program);
    let mut solved = solve(&program, &mut table, request, (&solving, &back))?;
    if may_be_idle && table.all().is_empty() {
        solved.warnings.extend(idleness::warning(&program, had_operations));
    }
    let holds = matches!(solved.conclusion, Conclusion::Holds(_));
    let outcome_with = |printed: Printed, solved: &Solved| {
        let mut outcome = assemble::concluded(&program, printed, &solved.conclusion, problem.integer_model());
        outcome.engine = (outcome.verdict != Verdict::Unknown).then(|| solved.engine.clone());
        assemble::warn(&mut outcome, &solved.warnings);
        if holds {
            request.claim.state(&mut outcome);
        }
        outcome
    };
    request.announce("reporting", &[]);
    // With templates, the predicates are the answer.
    if holds && program.templates.is_empty() && request.sender.is_some() {
        let mut bare = outcome_with(Printed::default(), &solved);
        if options.keeps_going {
            table.fill(&mut bare);
        }
        assemble::warn(&mut bare, &[Warning::Unfinished]);
        request.send(Message::Provisional(Packed::new(bare)));
    }
    if options.keeps_going && !options.ignores_reachability && !keep_going::is_whole(&program, &solving) {
        request.announce("looking for unreachable checks", &[]);
        table.find_unreachable(|proved| reachability::unreachable(&program, proved, &solving, request.start.elapsed()));
        request.announce("reporting", &[]);
    }
    let printed = Printed::of(&program, &bodies, &solved.conclusion);
    if let Err(finding) = second_opinion::ask(&program, &solved, &printed, request.start.elapsed(), &solving.budget) {
        return Err(Refusal::Fault(format!("had an answer from {}, but {finding}", solved.engine)));
    }
    if holds {
        solved.warnings.extend(goals::hints(&printed, &solving.goals));
    }
    let mut outcome = outcome_with(printed, &solved);
    outcome.hints = hints::of(problem, &program, &solved.conclusion);
    if options.keeps_going
        || options.is_for_driver
        || outcome.verdict == Verdict::Unknown && !program.specification.checks.is_empty()
    {
        table.fill(&mut outcome);
        outcome.hints.extend(hints::for_open_checks(&program, &outcome));
    }
    assemble::add_searched(&mut outcome, &program, &table.searched);
    goals::tell(&mut outcome, &program, &solving.goals, &solved.optimal);
    undefined::tell(&mut outcome, &program, &solved, &solving.budget);
    artifacts::attach(&mut outcome, problem, options, &program, &solved.conclusion);
    let failures =
        if options.keeps_going { table.open_failures() } else { Vec::from_iter(solved.conclusion.failure()) };
    let kinds = failures.into_iter().map(|failure| program.specification.kind_of(failure)).collect();
    let (violations, doubted) =
        if options.is_for_driver { (table.take_violations(), table.doubted_functions()) } else { Default::default() };
    // The process is about to end, and freeing a large program takes time.
    drop(table);
    std::mem::forget((program, solved.flat));
    Ok(Answer {
        outcome: Packed::new(outcome),
        conclusion: solved.conclusion,
        warnings: solved.warnings,
        kinds,
        violations,
        doubted,
    })
}

/// Gives the verdict, and puts into the table what that shows of each check.
fn solve(
    program: &Program,
    table: &mut CheckTable,
    request: &Request,
    (options, back): (&SolveOptions, &BackTranslation<Replay>),
) -> Result<Solved, InputError> {
    let must_terminate = program.must_terminate();
    let solve = |program: &Program, options: &SolveOptions, on_progress: &mut dyn FnMut(Progress)| {
        let translated = |(finding, engine)| match finding {
            Finding::Survey(_) | Finding::Searched(_) if must_terminate || !back.keeps_proofs() => None,
            Finding::Violation(_) if !back.keeps_violations() => None,
            Finding::Violation(conclusion) => Some((Finding::Violation(conclusion.translated(back)), engine)),
            other => Some((other, engine)),
        };
        let on_progress = &mut |progress: Progress| {
            on_progress(Progress {
                findings: progress.findings.into_iter().filter_map(translated).collect(),
                ..progress
            })
        };
        let solved = match must_terminate {
            true => termination::solve(program, options, on_progress),
            false => ipsmp_solve::solve(program, options, on_progress),
        }?;
        let open = solved.open.filter(|_| back.keeps_proofs());
        Ok(Solved { conclusion: solved.conclusion.translated(back), open, ..solved })
    };
    let (keeps_going, caller) = (request.options.keeps_going, Caller { program, request });
    let mut ledger = Ledger::new(table, &caller);
    // The checks of a proof for CBMC are those of a harness, which the solvers do decide.
    let is_proof_folder = request.problem.load.proof.is_some();
    if keeps_going || request.options.is_for_driver || keep_going::is_whole(program, options) && !is_proof_folder {
        return keep_going::decide_each(program, &mut ledger, (options, keeps_going), &solve);
    }
    let may_narrow = !must_terminate && back.keeps_proofs() && !options.wants_certificate && !is_proof_folder;
    let first = SolveOptions { stage: if may_narrow { Stage::First } else { options.stage }, ..options.clone() };
    let solved = solve(program, &first, &mut |progress| ledger.hear(progress))?;
    if solved.hindrance == Some(Hindrance::Surveyed) {
        return keep_going::decide_rest(program, &mut ledger, options, &solve);
    }
    if let Conclusion::Unknown(_) = solved.conclusion {
        if ledger.table.survey().is_none() && !program.specification.checks.is_empty() {
            keep_going::survey_briefly(program, &mut ledger, options, &solve)?;
        }
        table.record(&table.all(), &solved.conclusion, solved.open.as_ref());
    }
    Ok(solved)
}

#[derive(Clone, Copy)]
struct Caller<'a> {
    program: &'a Program,
    request: &'a Request<'a>,
}

impl Audience for Caller<'_> {
    fn announce(&self, phase: &str, engines: &[&str]) {
        self.request.announce(phase, engines);
    }

    fn show(&self, table: &CheckTable, so_far: &Solved) {
        let (Self { program, request }, integers) = (*self, self.request.problem.integer_model());
        if request.sender.is_none() || !(request.options.keeps_going || table.survey().is_some()) {
            return;
        }
        let shown = match so_far.conclusion {
            Conclusion::Violated(_) => &so_far.conclusion,
            _ => &Conclusion::Unknown(Reason::Time(None)),
        };
        let mut outcome = assemble::concluded(program, Printed::default(), shown, integers);
        outcome.engine = outcome.verdict.holds().map(|_| so_far.engine.clone());
        outcome.hints = hints::of(request.problem, program, shown);
        table.fill(&mut outcome);
        outcome.hints.extend(hints::for_open_checks(program, &outcome));
        assemble::add_searched(&mut outcome, program, &table.searched);
        request.send(Message::Tally(Tally::of(&outcome.checks)));
        request.send(Message::Provisional(Packed::new(outcome)));
    }
}
