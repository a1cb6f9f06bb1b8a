//! The portfolio: which engines run, when, and with what share of the time.
//!
//! The shares and delays are estimates, adjusted on the suites of the manual with a limit of 10 seconds. A setting
//! has a larger share of the kinds of program that it tends to answer first. Only the ratios matter.

use ipsmp_abstract::Effort;
use ipsmp_chc::{Model, Theory};
use ipsmp_check::{Checked, GaveUp, Problem};
use ipsmp_ir::InputError;

use crate::engines::clauses::{
    arrays, bdd, bmc, external, houdini, k_induction, pdr, ranking, recurrence, spacer, tabulate, unwinding,
};
use crate::engines::execution::{explore, fuzz, shapes, survey, values};
use crate::features::Features;
use crate::task::Task;
use crate::{SolveOptions, Stage};

/// The engine that surveys a program.
pub const SURVEY: &str = "abstract";

/// In statements. Even a quick survey of such a program takes minutes, and gigabytes.
const HUGE: usize = 500_000;

/// One method. Its name is what `--engine` takes, and what an outcome gives.
pub struct Engine {
    pub name: &'static str,
    pub help: &'static str,
    pub settings: &'static [Setting],
}

/// One way to run an engine, which gets a process of its own.
pub struct Setting {
    /// `ENGINE:SETTING`, or the engine's own if it has no other.
    pub name: &'static str,
    pub help: &'static str,
    pub run: fn(&mut Task) -> Result<Checked, GaveUp>,
    /// Its share of the processors, relative to the others; 0 leaves it out.
    pub share: fn(&Features, &SolveOptions) -> u32,
    /// It starts once each running setting has had this many milliseconds for each share, or sooner
    /// if a processor is idle. So small problems pay only for the first rows.
    pub delay: u32,
    /// Whether this proof must not be minimised, since dropping a lemma would lose what makes it the best.
    pub keeps_solution: fn(&Task, &Model) -> bool,
    pub gives_least_solution: bool,
    /// It may run for ever on a program that has no violation.
    pub never_gives_up: bool,
    /// It starts from the invariants that others have proved.
    pub uses_lemmas: bool,
    pub uses_solver_command: bool,
    /// Copies of it may run on processors that would be idle.
    pub takes_seed: bool,
    pub input: Input,
    pub subject: Subject,
    /// If the user chose it, says why it cannot take the program.
    pub check_fit: fn(&Problem) -> Result<(), InputError>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    /// The executable form.
    Program,
    Clauses,
    /// The clauses, but not for the sake of the hole that flattening makes for threads.
    ClausesForOwnHoles,
}

/// Which of a program's obligations a setting decides.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Safety,
    Termination,
    Both,
}

impl Setting {
    pub fn engine(&self) -> &'static str {
        self.name.split_once(':').map_or(self.name, |(engine, _)| engine)
    }

    /// Whether the name is its own or its engine's.
    pub fn is_named(&self, name: &str) -> bool {
        name == self.name || name == self.engine()
    }

    pub fn decides(&self, features: &Features) -> bool {
        self.subject != if features.must_terminate { Subject::Safety } else { Subject::Termination }
    }
}

/// The paper's method. Other rows take the columns that they omit from it.
pub const PLAIN_SPACER: Setting = Setting {
    name: "spacer:plain",
    help: "Spacer on the clauses as they are",
    run: spacer::plain,
    share: |features, _| when(features.has_holes && !features.is_large && !features.needs_bits, 8),
    delay: 0,
    keeps_solution: |_, _| false,
    gives_least_solution: false,
    never_gives_up: false,
    uses_lemmas: false,
    uses_solver_command: false,
    takes_seed: false,
    input: Input::Clauses,
    subject: Subject::Safety,
    check_fit: |_| Ok(()),
};

/// It runs alone, once there is a solution.
pub const OPTIMISER: Setting =
    Setting { name: "optimiser", run: crate::optimise::run, keeps_solution: |_, _| true, ..PLAIN_SPACER };

/// Of two settings with equal claims, the earlier goes first.
pub const ENGINES: &[Engine] = &[
    only(&[Setting {
        name: "external",
        help: "the CHC-COMP solver that --solver-command names",
        run: external::run,
        share: |_, options| when(options.solver_command.is_some(), 12),
        uses_solver_command: true,
        ..PLAIN_SPACER
    }]),
    only(&[Setting {
        name: "fuzz",
        help: "concrete runs on random inputs; a proof if there is only one execution",
        run: fuzz::run,
        share: |features, options| {
            if features.has_holes {
                1
            } else if options.stage.has_no_clauses() || features.reads_text {
                24
            } else if features.has_threads
                || features.has_memory && features.has_outside && features.is_large && !features.has_clauses
            {
                14
            } else {
                6
            }
        },
        input: Input::Program,
        subject: Subject::Both,
        never_gives_up: true,
        takes_seed: true,
        ..PLAIN_SPACER
    }]),
    Engine {
        name: "explore",
        help: "symbolic execution; a proof if the paths, or the points of the holes, run out",
        settings: &[
            Setting {
                name: "explore:paths",
                help: "path by path, for a program without holes",
                run: explore::run,
                share: |features, options| match features {
                    Features { has_holes: true, .. } => 0,
                    _ if options.stage.has_no_clauses() => 6,
                    Features { has_threads: true, .. } | Features { has_memory: false, has_clauses: false, .. } => 30,
                    _ => 12,
                },
                input: Input::Program,
                subject: Subject::Both,
                ..PLAIN_SPACER
            },
            Setting {
                name: "explore:tables",
                help: "each hole as a table of the points that are forced",
                run: tabulate::run,
                share: |features, _| when(features.has_holes && features.has_clauses && !features.is_large, 8),
                input: Input::ClausesForOwnHoles,
                subject: Subject::Both,
                ..PLAIN_SPACER
            },
        ],
    },
    Engine {
        name: SURVEY,
        help: "abstract interpretation of the whole program, which gives most checks an answer",
        settings: &[
            Setting {
                name: "abstract:quick",
                help: "with few contexts for each function",
                run: |task| survey::run(task, Effort::QUICK),
                share: |features, options| survey_share(features, options, [72, 6]),
                input: Input::Program,
                // A small problem should get a proof with invariants.
                delay: 10,
                ..PLAIN_SPACER
            },
            Setting {
                name: "abstract:thorough",
                help: "with many contexts, and with short loops run round by round",
                run: |task| survey::run(task, Effort::THOROUGH),
                share: |features, options| when(features.statements < HUGE, survey_share(features, options, [36, 3])),
                input: Input::Program,
                delay: 12,
                ..PLAIN_SPACER
            },
        ],
    },
    only(&[Setting {
        name: "values",
        help: "value analysis of the few variables that matter, for large programs",
        run: values::run,
        share: |features, _| {
            when(
                features.has_outside && !features.has_holes && !features.has_threads,
                if features.is_large && features.has_memory { 24 } else { 3 },
            )
        },
        input: Input::Program,
        delay: 1,
        ..PLAIN_SPACER
    }]),
    only(&[Setting {
        name: "ranking",
        help: "lexicographic ranking functions, for termination",
        run: ranking::run,
        share: |features, _| when(features.has_clauses, 24),
        subject: Subject::Termination,
        ..PLAIN_SPACER
    }]),
    only(&[Setting {
        name: "recurrence",
        help: "invariants that show an execution never to end",
        run: recurrence::run,
        share: |features, _| when(features.has_clauses, 9),
        subject: Subject::Termination,
        delay: 3,
        ..PLAIN_SPACER
    }]),
    Engine {
        name: "houdini",
        help: "guessed invariants, thinned by induction",
        settings: &[
            Setting {
                name: "houdini:integers",
                help: "zones, then guesses from samples, then Spacer with those that were proved",
                run: houdini::run,
                share: |features, _| match features {
                    Features { has_clauses: false, .. } => 0,
                    Features { has_threads: true, has_holes: true, .. } => 40,
                    Features { has_checks: true, .. } => 24,
                    Features { has_holes: true, needs_bits: true, is_large: false, .. } => 4,
                    Features { has_arrays: true, .. } | Features { needs_bits: true, .. } => 8,
                    _ => 14,
                },
                ..PLAIN_SPACER
            },
            Setting {
                name: "houdini:bits",
                help: "guessed invariants about masks, counters that wrap, and floats",
                run: houdini::run_over_bit_vectors,
                share: |features, _| match features {
                    Features { needs_bits: false, .. } => 0,
                    Features { has_holes: true, .. } => when(!features.is_large, 20),
                    Features { has_relations: false, .. } => 0,
                    Features { has_floats: true, has_arrays: false, .. } => 40,
                    _ => when(!features.is_large || !features.has_arrays, 4),
                },
                ..PLAIN_SPACER
            },
            Setting {
                name: "houdini:arrays",
                help: "guessed facts about ranges of cells",
                run: arrays::guess,
                share: |features, _| when(features.has_arrays, 16),
                ..PLAIN_SPACER
            },
            Setting {
                name: "houdini:zones",
                help: "bounds and differences by abstract interpretation",
                run: houdini::run_zones,
                // The first setting starts with them.
                share: |_, _| 0,
                ..PLAIN_SPACER
            },
        ],
    },
    only(&[Setting {
        name: "shapes",
        help: "shape analysis, for lists and trees of any size",
        run: shapes::run,
        share: |features, options| match features {
            _ if features.has_holes || features.has_threads || !features.has_machine_integers => 0,
            _ if options.stage.has_no_clauses() => 0,
            Features { has_heap: true, .. } | Features { is_large: true, .. } => 10,
            _ => 3,
        },
        input: Input::Program,
        delay: 3,
        ..PLAIN_SPACER
    }]),
    Engine {
        name: "bmc",
        help: "bounded model checking",
        settings: &[
            Setting {
                name: "bmc:integers",
                help: "bounded model checking over integers",
                run: |task| bmc::run(task, Theory::Integers),
                share: |features, _| match features {
                    // That no invariant of some threads exists shows nothing of the program.
                    Features { has_clauses: false, .. } | Features { has_threads: true, has_holes: true, .. } => 0,
                    Features { has_holes: false, has_checks: true, .. } => 30,
                    Features { needs_bits: true, .. } => 1,
                    Features { has_holes: true, is_large: true, .. } => 6,
                    _ => 4,
                },
                ..PLAIN_SPACER
            },
            Setting {
                name: "bmc:bits",
                help: "bounded model checking over bit-vectors and floats",
                run: |task| bmc::run(task, Theory::BitVectors),
                share: |features, _| match features {
                    _ if !features.has_clauses || !features.has_machine_integers => 0,
                    Features { has_threads: true, has_holes: true, .. } => 0,
                    Features { has_holes: true, needs_bits: true, .. } => 5,
                    Features { has_holes: false, has_checks: true, .. } => 40,
                    Features { has_holes: false, has_arrays: true, .. } => 12,
                    Features { needs_bits: true, .. } | Features { widest_state: None, .. } => 14,
                    Features { has_holes: true, .. } => 1,
                    _ => 5,
                },
                ..PLAIN_SPACER
            },
            Setting {
                name: "bmc:loop-cuts",
                help: "one round of each loop from any values, for checks that do not depend on what loops compute",
                run: unwinding::cut_loops,
                share: |features, _| when(features.has_checks && features.has_relations && !features.has_threads, 12),
                delay: 15,
                ..PLAIN_SPACER
            },
            Setting {
                name: "bmc:k-induction",
                help: "k-induction, strengthened by the lemmas proved so far",
                run: k_induction::run,
                uses_lemmas: true,
                share: |features, _| when(features.has_clauses, if features.has_holes { 1 } else { 2 }),
                delay: 100,
                ..PLAIN_SPACER
            },
        ],
    },
    only(&[Setting {
        name: "pdr-bits",
        help: "property-directed reachability on single bits",
        run: pdr::run,
        share: |features, _| match features {
            _ if features.has_arrays || !features.has_machine_integers => 0,
            Features { widest_state: None, .. } => 0,
            Features { has_holes: true, .. } => when(features.needs_bits, 2),
            Features { needs_bits: true, .. } => 10,
            _ => 3,
        },
        delay: 15,
        ..PLAIN_SPACER
    }]),
    only(&[Setting {
        name: "bdd",
        help: "the paper's decision procedure for Boolean programs, which gives the least solution",
        run: bdd::run,
        share: |features, _| match features {
            Features { widest_state: Some(..=32), has_holes: true, is_large: false, .. } => 16,
            Features { widest_state: Some(..=8), .. } => 3,
            _ => 0,
        },
        keeps_solution: |task, model| task.is_chosen() || model.definitions.values().copied().all(bdd::is_short),
        gives_least_solution: true,
        check_fit: bdd::check_fit,
        ..PLAIN_SPACER
    }]),
    Engine {
        name: "spacer",
        help: "the paper's method: Spacer alone",
        settings: &[
            Setting {
                name: "spacer:cells",
                help: "the paper's array reduction, solved by Spacer",
                run: arrays::track_cells,
                share: |features, _| when(features.has_arrays, 3),
                delay: 25,
                ..PLAIN_SPACER
            },
            Setting {
                name: "spacer:sliced",
                help: "Spacer on sliced clauses, seeded with the lemmas proved so far",
                run: spacer::tuned,
                takes_seed: true,
                uses_lemmas: true,
                share: |features, _| {
                    when(features.has_clauses, if features.has_holes && !features.needs_bits { 7 } else { 3 })
                },
                delay: 3,
                ..PLAIN_SPACER
            },
            Setting {
                name: "spacer:global",
                help: "Spacer with global guidance",
                run: spacer::guided,
                takes_seed: true,
                uses_lemmas: true,
                share: |features, _| {
                    when(features.has_clauses, if features.has_holes && features.is_large { 4 } else { 2 })
                },
                delay: 25,
                ..PLAIN_SPACER
            },
            Setting {
                name: "spacer:accelerated",
                help: "Spacer, with loops that only add constants taken in one step",
                run: spacer::accelerated,
                uses_lemmas: true,
                share: |features, _| {
                    when(features.has_clauses && !features.is_large, if features.has_holes { 1 } else { 2 })
                },
                delay: 30,
                ..PLAIN_SPACER
            },
            Setting {
                name: "spacer:bits",
                help: "Spacer over bit-vectors",
                run: spacer::over_bit_vectors,
                share: |features, _| match features {
                    Features { needs_bits: true, has_holes: true, is_large: true, .. } => 4,
                    // What wraps is a remainder over the integers, and Spacer does badly on those.
                    _ => when(features.needs_bits || features.has_holes && features.has_wraps && !features.is_large, 1),
                },
                delay: 25,
                ..PLAIN_SPACER
            },
            PLAIN_SPACER,
        ],
    },
];

/// An engine with one setting, which gives it its name.
const fn only(settings: &'static [Setting; 1]) -> Engine {
    Engine { name: settings[0].name, help: settings[0].help, settings }
}

fn survey_share(features: &Features, options: &SolveOptions, [in_opening, among_all]: [u32; 2]) -> u32 {
    match options.stage {
        Stage::Opening => when(features.can_be_surveyed, in_opening),
        Stage::Both | Stage::First if features.is_large || features.has_heap || features.reads_text => {
            when(features.can_be_surveyed && features.has_checks, 4 * among_all)
        }
        Stage::Both | Stage::First => when(features.can_be_surveyed && features.has_checks, among_all),
        Stage::Rest | Stage::Search => 0,
    }
}

const fn when(applies: bool, share: u32) -> u32 {
    if applies { share } else { 0 }
}
