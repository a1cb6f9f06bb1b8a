//! Non-termination without a repeated state. A random run whose inputs soon stay as they are, and that does not end,
//! suggests the inputs. Invariants that rule out every ending then show that it never will.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Duration;

use fastrand::Rng;
use ipsmp_chc::transform::{Projection, Transformed};
use ipsmp_chc::{Model, System, Theory};
use ipsmp_check::termination::{Endless, Growth};
use ipsmp_check::{Checked, GaveUp};
use ipsmp_interp::random::{Chooser, Constants, Distribution, Plan, Source, vector_of};
use ipsmp_interp::{Machine, Stop};
use ipsmp_ir::{TestVector, UndefinedBehaviour};
use ipsmp_smt::{Setting, SpacerAnswer, spacer};

use super::houdini;
use super::spacer::GLOBAL_GUIDANCE;
use crate::minimise;
use crate::task::{Notice, Task};

const FUEL: i64 = 1 << 16;
const MOST_RUNS: usize = 20_000;
const CANDIDATES_BEFORE_FADING: usize = 3;
const MOST_CANDIDATES: usize = 24;
/// Of one site, before it keeps to one.
const MOST_VALUES: usize = 4;

pub fn run(task: &mut Task) -> Result<Checked, GaveUp> {
    let code = task.problem.code();
    let mut chooser = Chooser::new(code.program, Rc::new(Constants::of(&code)));
    let (mut machine, mut rng) = (Machine::new(&code, task.budget().memory_part), Rng::with_seed(0));
    let mut tried = BTreeSet::new();
    for run in 0..MOST_RUNS {
        let sources = [Source::Zero, Source::One, Source::Small, Source::Signed, Source::Constant, Source::Medium];
        let source = sources.get(run).copied().unwrap_or_else(|| sources[rng.usize(2..sources.len())]);
        let distribution = Distribution { source, period: u32::MAX, drift: 0 };
        chooser.begin(Plan::new(distribution, (run >= 2).then(|| rng.u64(..))));
        let inputs = seems_endless(&mut machine, &mut chooser).then(|| settled(vector_of(&chooser.log))).flatten();
        if let Some(inputs) = inputs.filter(|inputs| tried.insert(inputs.clone())) {
            match prove(task, inputs) {
                Some(checked) => return Ok(checked),
                None if tried.len() == MOST_CANDIDATES => break,
                None if tried.len() == CANDIDATES_BEFORE_FADING => (task.notify)(Notice::LowerPriority),
                None => {}
            }
        }
    }
    Err("it found no execution that stays in a recurrent set".into())
}

fn seems_endless(machine: &mut Machine, chooser: &mut Chooser) -> bool {
    machine.restart(chooser);
    machine.fuel = FUEL;
    loop {
        match machine.run(chooser) {
            Stop::Input { target, site } => machine.supply(chooser.draw(site, machine.code().scalar(target), None)),
            Stop::Undefined(UndefinedBehaviour::SignedOverflow) => return machine.has_gone_round(),
            stop => return stop == Stop::Paused,
        }
    }
}

/// Without the repeats of each site's last value. Memory may hold anything.
fn settled(TestVector { mut values, .. }: TestVector) -> Option<TestVector> {
    for own in values.values_mut() {
        while matches!(own[..], [.., earlier, last] if earlier == last) {
            own.pop();
        }
    }
    values.values().all(|own| own.len() <= MOST_VALUES).then(|| TestVector { values, ..TestVector::default() })
}

fn prove(task: &Task, inputs: TestVector) -> Option<Checked> {
    log::debug!("recurrence: trying {:?}", inputs.values);
    let (claim, time) = (Endless::new(task.problem, inputs).ok()?, task.budget().quick_query);
    let model = solve(claim.clauses(), time)?;
    let with_model = |growth| Some((growth, solve(&claim.clauses_of(growth).ok()?, time)?));
    let growth = [Growth::Unbounded, Growth::Bounded].into_iter().find_map(with_model)?;
    let shorter = minimise::shortened(task, Theory::Integers, claim.clauses(), &model);
    [shorter, model].iter().find_map(|model| claim.check(task.problem, model, &growth).ok())
}

fn solve(clauses: &System, time: Duration) -> Option<Model> {
    let Transformed { system, back } = Transformed::of(clauses).linearised().projected(&Projection::slice(clauses));
    let model = houdini::prove(&system, &Model::uniform(&system, true), time).or_else(|| {
        let timeout = ("timeout", Setting::Number(time.as_millis() as u32));
        let SpacerAnswer::Model(model) = spacer(&system, &[GLOBAL_GUIDANCE, &[timeout]].concat()).ok()? else {
            return None;
        };
        Some(model)
    });
    Some(back.translate(model?))
}
