//! The environment of a random run: it follows a given start, improvises the rest, and logs it all.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use fastrand::Rng;
use ipsmp_ir::eval::integers::normalise_input;
use ipsmp_ir::{InputId, InputSite, IntegerModel, Program, Scalar, View};

use super::buffers::Cell;
use super::drawn::Drawn;
use super::schedule::Schedule;
use super::script::{Reader, Script};
use super::values::{Constants, Distribution, Source, pick};
use crate::machine::Machine;
use crate::memory::{Environment, Turn};
use crate::value::Value;

/// How many accepted values a site remembers.
const REMEMBERED: usize = 32;

/// Determines a run.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The first choices, whichever sites ask for them.
    pub start: Vec<i128>,
    /// Of most sites.
    pub distribution: Distribution,
    /// Without one, of all sites.
    pub seed: Option<u64>,
    /// It comes before the distribution.
    pub script: Option<Rc<Script>>,
}

impl Plan {
    pub fn new(distribution: Distribution, seed: Option<u64>) -> Self {
        Self { start: Vec::new(), distribution, seed, script: None }
    }

    pub fn steady(source: Source) -> Self {
        Self::new(Distribution::steady(source), None)
    }
}

/// All that a run has chosen so far.
pub struct Past {
    log: Vec<Drawn>,
    turns: Vec<(InputId, u32)>,
}

pub struct Chooser {
    pub log: Vec<Drawn>,
    pub plan: Plan,
    model: IntegerModel,
    constants: Rc<Constants>,
    rng: Rng,
    sites: Vec<Site>,
    /// The sites that this run has used.
    used: Vec<InputId>,
    /// Made when the run first needs one.
    schedule: Option<Schedule>,
    inputs: PrimaryMap<InputId, InputSite>,
    reader: Option<Reader>,
    /// The entry's first parameter counts the arguments.
    has_arguments: bool,
}

#[derive(Clone, Default)]
struct Site {
    distribution: Option<Distribution>,
    last: Option<i128>,
    turns: u32,
    accepted: Vec<i128>,
}

impl Chooser {
    pub fn new(program: &Program, constants: Rc<Constants>) -> Self {
        Self {
            log: Vec::new(),
            plan: Plan::steady(Source::Zero),
            model: program.integers,
            constants,
            rng: Rng::with_seed(0),
            sites: vec![Site::default(); program.inputs.len()],
            used: Vec::new(),
            schedule: None,
            inputs: program.inputs.clone(),
            reader: None,
            has_arguments: Script::has_text(program),
        }
    }

    pub fn begin(&mut self, plan: Plan) {
        for id in self.used.drain(..) {
            let site = &mut self.sites[id.as_u32() as usize];
            (site.distribution, site.last, site.turns) = (None, None, 0);
        }
        self.log.clear();
        self.rng.seed(plan.seed.unwrap_or(0));
        self.reader = plan.script.clone().map(Reader::new);
        (self.plan, self.schedule) = (plan, None);
    }

    /// How many calls that can fail a run with a script has made.
    pub fn risks(&self) -> u32 {
        self.reader.as_ref().map_or(0, |reader| reader.risks)
    }

    /// The plan of this run, where its script says all that the run has asked of it.
    pub fn completed_plan(&self) -> Plan {
        Plan { script: self.reader.as_ref().map(|reader| Rc::new(reader.completed())), ..self.plan.clone() }
    }

    /// The part of the completed plan's buffers that gave the choice at this place of the log.
    pub fn cell_of(&self, logged_at: usize) -> Option<Cell> {
        self.reader.as_ref()?.feeder.cell_of(logged_at, &self.log[logged_at])
    }

    pub fn past(&self) -> Past {
        let turns = self.used.iter().map(|id| (*id, self.sites[id.as_u32() as usize].turns));
        Past { log: self.log.clone(), turns: turns.filter(|it| it.1 > 0).collect() }
    }

    /// Like [`Self::begin`], for a machine that goes on from where it stood then.
    pub fn resume(&mut self, past: &Past, plan: Plan) {
        self.begin(plan);
        self.log.extend(&past.log);
        for &(id, turns) in &past.turns {
            self.distribution(id);
            self.sites[id.as_u32() as usize].turns = turns;
        }
    }

    pub fn draw(&mut self, id: InputId, scalar: Scalar, place: Option<(u32, u64)>) -> Value {
        let distribution = self.distribution(id);
        let (site, rng) = (&mut self.sites[id.as_u32() as usize], &mut self.rng);
        let scripted = self.reader.as_mut().and_then(|reader| match place {
            Some((turn, offset)) => reader.contents((id, turn), offset, scalar.width / 8),
            None => reader.value(&self.inputs[id], scalar, self.has_arguments),
        });
        let value = match (self.plan.start.get(self.log.len()).copied().or(scripted), site.last) {
            (Some(given), _) => given,
            (None, Some(last)) if distribution.period > 1 && rng.u32(..distribution.period) != 0 => {
                last.wrapping_add(distribution.drift.into())
            }
            _ if distribution.source == Source::Accepted && !site.accepted.is_empty() => pick(rng, &site.accepted),
            _ => self.constants.draw(distribution.source, scalar, rng),
        };
        let value = normalise_input(self.model, value, scalar);
        site.last = Some(value);
        self.reader.iter_mut().for_each(|reader| reader.feeder.note_number(value, self.log.len()));
        self.log.push(Drawn { value, site: id, scalar, place });
        Value::Number(value)
    }

    /// Answers [`Stop::Turn`](crate::Stop::Turn).
    pub fn pass_turn(&mut self, machine: &mut Machine) {
        let site = machine.code().schedule_site.expect("a program with threads has a schedule");
        let (rng, is_random) = (&mut self.rng, self.plan.seed.is_some());
        let schedule =
            self.schedule.get_or_insert_with(|| if is_random { Schedule::random(rng) } else { Schedule::default() });
        let value =
            self.plan.start.get(self.log.len()).map_or_else(|| schedule.next(machine, rng), |it| *it as u16 as u32);
        self.log.push(Drawn { value: value.into(), site, scalar: Scalar::INT, place: None });
        machine.pass_turn(value.into());
    }

    /// Remembers a few choices of the last run that were not its last.
    pub fn learn(&mut self) {
        let survivors = self.log.len().saturating_sub(1);
        for _ in 0..survivors.min(4) {
            let drawn = self.log[self.rng.usize(..survivors)];
            let accepted = &mut self.sites[drawn.site.as_u32() as usize].accepted;
            if !accepted.contains(&drawn.value) {
                if accepted.len() == REMEMBERED {
                    accepted.swap_remove(self.rng.usize(..REMEMBERED));
                }
                accepted.push(drawn.value);
            }
        }
    }

    fn distribution(&mut self, id: InputId) -> Distribution {
        *self.sites[id.as_u32() as usize].distribution.get_or_insert_with(|| {
            self.used.push(id);
            if self.plan.seed.is_some() && self.rng.u32(..3) == 0 {
                Distribution::random(&mut self.rng)
            } else {
                self.plan.distribution
            }
        })
    }
}

impl Environment for Chooser {
    fn open(&mut self, id: InputId, _pointer: u64) -> u32 {
        self.distribution(id);
        let turns = &mut self.sites[id.as_u32() as usize].turns;
        let turn = std::mem::replace(turns, turns.saturating_add(1));
        self.reader.iter_mut().for_each(|reader| reader.open(&self.inputs[id], (id, turn)));
        turn
    }

    fn measure(&mut self, turn: Turn, size: u64) {
        self.reader.iter_mut().for_each(|reader| reader.feeder.open(turn, &self.inputs[turn.0], size));
    }

    fn choose(&mut self, (site, turn): Turn, offset: u64, size: u64) -> Value {
        let scalar = Scalar { width: 8 * size as u32, view: View::Signed };
        self.draw(site, scalar, Some((turn, offset)))
    }
}
