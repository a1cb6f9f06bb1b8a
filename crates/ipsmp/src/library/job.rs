//! One piece of the work on a target. It runs its driver again as long as failures show what callers owe.

use std::time::{Duration, Instant};

use ipsmp_drivers::{Driver, Library, Limits, Settings};
use ipsmp_ir::Hazard;
use ipsmp_llvm::{CacheEntry, Project, Target};
use ipsmp_report::Verdict;
use ipsmp_solve::{SolveOptions, Stage};
use serde::{Deserialize, Serialize};

use super::attempt::{self, Attempt, Report};
use super::extents;
use crate::part::Request;

const MOST_REFINEMENTS: usize = 5;
/// So many times the turn of one function.
const SESSION_WEIGHT: u32 = 4;
const PROGRAM_WEIGHT: u32 = 4;
/// A search gets one more turn for each so many functions, up to the weight of a session.
const FUNCTIONS_PER_TURN: usize = 6;

pub struct Part {
    pub target: Target,
    /// Empty for a program.
    pub library: Library,
    pub limits: Limits,
    pub has_contracts: bool,
    /// Of its compiled files. While it is the same, a stored job needs no driver to be built.
    pub digest: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Job {
    pub part: usize,
    pub kind: Kind,
}

/// With the index of a function, or of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Single(usize),
    Session(usize),
    /// It only looks for violations, in the session's driver.
    Search(usize),
    Contracts,
    Program,
}

#[derive(Serialize, Deserialize)]
pub struct Done {
    pub report: Report,
    /// The name of its file, and its text.
    pub driver: Option<(String, String)>,
    /// Those with which the driver was written.
    pub limits: Limits,
}

impl Part {
    pub fn kinds(&self) -> Vec<Kind> {
        let library = &self.library;
        let singles = (0..library.api.functions.len()).filter(|it| library.has_own_driver(*it)).map(Kind::Single);
        let whole = (0..library.groups.len()).filter(|it| library.gap_in(&library.groups[*it]).is_none());
        let others = [self.has_contracts.then_some(Kind::Contracts), self.target.is_program.then_some(Kind::Program)];
        let sessions = whole.map(Kind::Session).chain((0..library.groups.len()).map(Kind::Search));
        others.into_iter().flatten().chain(singles).chain(sessions).collect()
    }

    /// Those that a job is about.
    pub fn functions_of(&self, kind: Kind) -> Vec<usize> {
        match kind {
            Kind::Single(function) => vec![function],
            Kind::Session(group) | Kind::Search(group) => self.library.called_in(&self.library.groups[group]),
            Kind::Contracts | Kind::Program => Vec::new(),
        }
    }
}

pub struct Runner<'a, 'p> {
    pub project: &'a Project<'p>,
    pub part: &'a Part,
    pub request: &'a Request<'a>,
    pub options: &'a SolveOptions,
    /// Another library may have a function of the same name.
    pub has_namesakes: bool,
}

impl Runner<'_, '_> {
    /// The result is JSON, since an outcome needs a format that describes itself.
    pub fn run(&self, kind: Kind, turn: Duration) -> Result<String, String> {
        let has_driver = !self.part.functions_of(kind).is_empty();
        let driver = if has_driver { self.driver(kind, &self.part.limits).text } else { String::new() };
        let settings = format!("{:?}", (kind, turn, self.has_namesakes, attempt::settings(self.request.options)));
        let entry = CacheEntry::of([&self.part.digest, &driver, &settings].map(|it| it.as_bytes()));
        if let Some(text) = entry.read().and_then(|it| String::from_utf8(it).ok()) {
            return Ok(text);
        }
        let text = serde_json::to_string(&self.run_anew(kind, turn)?).expect("it has only strings for keys");
        // Nearer to the deadline, an attempt may have been cut short.
        if self
            .options
            .budget
            .deadline
            .is_none_or(|end| Instant::now() + turn * SESSION_WEIGHT.max(PROGRAM_WEIGHT) < end)
        {
            entry.write(text.as_bytes());
        }
        Ok(text)
    }

    fn run_anew(&self, kind: Kind, turn: Duration) -> Result<Done, String> {
        let (library, functions) = (&self.part.library, self.part.functions_of(kind));
        let (stage, weight) = match kind {
            Kind::Single(_) => (Stage::Opening, 1),
            Kind::Session(_) => (Stage::Both, SESSION_WEIGHT),
            Kind::Search(_) => (Stage::Search, SESSION_WEIGHT.min(functions.len().div_ceil(FUNCTIONS_PER_TURN) as u32)),
            Kind::Contracts | Kind::Program => (Stage::Both, PROGRAM_WEIGHT),
        };
        let options = &SolveOptions { stage, wants_certificate: false, ..self.options.clone() };
        let attempt = Attempt { library, request: self.request, options, time: turn * weight };
        let mut limits = self.part.limits.clone();
        if functions.is_empty() {
            let loaded = self.project.load_target(&self.part.target).map_err(|error| error.to_string())?;
            return Ok(Done { report: attempt.of_program(loaded, kind == Kind::Program)?, driver: None, limits });
        }
        let name = self.file_name(kind, functions[0]);
        let load = |driver: &Driver| {
            let loaded = self.project.load_driver(&self.part.target, name.as_ref(), &driver.text);
            loaded.map_err(|error| format!("its driver does not build: {}", error.message))
        };
        let mut driver = self.driver(kind, &limits);
        if !extents::functions_lacking(&driver).is_empty() {
            self.measure(&driver, &mut limits, &load);
            driver = self.driver(kind, &limits);
        }
        for round in 1.. {
            let mut report = attempt.of_driver(load(&driver)?, (&name, &driver), &functions)?;
            let (mut refined, mut is_new) = (limits.clone(), false);
            for remedy in report.findings.iter().filter_map(|it| it.remedy.as_ref()) {
                is_new |= refined.add(&remedy.function, &remedy.path, remedy.limit.clone());
            }
            if !is_new || round > MOST_REFINEMENTS || stage != Stage::Opening && round > 1 {
                if let (Kind::Session(group), Verdict::Safe) = (kind, report.outcome.verdict) {
                    let copying = ipsmp_drivers::session(self.settings(&limits), &library.groups[group], true);
                    let options = &SolveOptions { wants_certificate: true, ..options.clone() };
                    let second = Attempt { options, time: turn, ..attempt }.of_driver(
                        load(&copying)?,
                        (&name, &copying),
                        &functions,
                    );
                    report.outcome.invariants = second.map(|it| it.outcome.invariants).unwrap_or_default();
                }
                return Ok(Done { report, driver: Some((name, driver.text)), limits });
            }
            (driver, limits) = (self.driver(kind, &refined), refined);
        }
        unreachable!("the rounds are limited")
    }

    /// Each function in a driver of its own, since a session would seldom get to it.
    fn measure(
        &self,
        driver: &Driver,
        limits: &mut Limits,
        load: &dyn Fn(&Driver) -> Result<ipsmp_llvm::Loaded, String>,
    ) {
        for function in extents::functions_lacking(driver) {
            let own = ipsmp_drivers::single(self.settings(limits), function, Some(&[]));
            let (name, loaded) = (&self.part.library.api.functions[function].name, load(&own).ok());
            for (path, limit) in extents::measure(loaded.map(|it| it.program), &own) {
                limits.add(name, &path, limit);
            }
        }
    }

    fn settings<'s>(&'s self, limits: &'s Limits) -> Settings<'s> {
        let checks_leaks = self.request.problem.load_options().is_ok_and(|it| it.specification.covers(Hazard::Leak));
        Settings { library: &self.part.library, limits, checks_leaks }
    }

    fn driver(&self, kind: Kind, limits: &Limits) -> Driver {
        let library = &self.part.library;
        match kind {
            Kind::Single(function) => {
                ipsmp_drivers::single(self.settings(limits), function, library.helpers(function).as_deref())
            }
            Kind::Session(group) | Kind::Search(group) => {
                ipsmp_drivers::session(self.settings(limits), &library.groups[group], false)
            }
            Kind::Contracts | Kind::Program => unreachable!("they have no driver"),
        }
    }

    /// A group goes by its first function.
    fn file_name(&self, kind: Kind, first: usize) -> String {
        let target = if self.has_namesakes { format!("{}.", self.part.target.name) } else { String::new() };
        let ending = match kind {
            Kind::Session(_) => ".sequences",
            Kind::Search(_) => ".search",
            _ => ".driver",
        };
        format!("{target}{}{ending}.c", self.part.library.api.functions[first].name)
    }
}
