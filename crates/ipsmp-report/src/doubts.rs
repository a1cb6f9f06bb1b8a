//! The words for warnings, and for the reasons why there is no verdict.

use ipsmp_check::Reason;
use ipsmp_ir::{BodilessWrites, Commands, Warning};

const MOST_NAMES: usize = 12;

pub fn reason_text(reason: &Reason) -> String {
    match reason {
        Reason::Time(None) => "the time limit was reached".to_owned(),
        Reason::Time(Some(before)) => format!("the time limit was reached; before that, {before}"),
        Reason::Obstacle(what) => what.clone(),
        Reason::NoEngine(failures) => {
            let each = Vec::from_iter(failures.iter().map(|(engine, reason)| format!("{engine}: {reason}")));
            format!("no engine found an answer ({})", each.join("; "))
        }
        Reason::Lost(ending) => format!("its process {ending}"),
        Reason::UnsupportedSettings(settings) => {
            format!("the proof passes {}, which ipsmp does not support", settings.join(" "))
        }
        Reason::Incomplete => "only some of the executions were covered".to_owned(),
        Reason::Approximate => "a violation was found only in an approximation of the program".to_owned(),
        Reason::MayNotEnd => "an execution may never end, unless the predicates rule it out".to_owned(),
        Reason::Uncovered => "the time limit was reached before every part was tried".to_owned(),
    }
}

pub fn warning_text(warning: &Warning) -> String {
    match warning {
        Warning::Acsl { file } => format!("the ACSL annotations in the comments of {file} are not checked"),
        Warning::DroppedContracts { first, switch } => format!(
            "the preprocessor removes contracts, such as the one at {first}, so they are not checked{}",
            switch.as_ref().map(|name| format!("; pass `-D{name}` to keep them")).unwrap_or_default()
        ),
        Warning::RefusedFlag(flag) => format!("clang refuses the build's `{flag}`, so the program is read without it"),
        Warning::NoAssertions => "NDEBUG is defined, so the assertions of <assert.h> are not checked".to_owned(),
        Warning::Optimised { file } => {
            format!(
                "{file} is verified as optimised: the optimiser may have removed checks that follow undefined behaviour"
            )
        }
        Warning::Hidden { file, operations, flags } => format!(
            "in {file}, compiling has hidden these from the checks: {}; pass the C source, or compile it with {}",
            operations.join(", "),
            flags.join(" ")
        ),
        Warning::NoBodyToRemove(name) => format!("no file defines `{name}`, whose body was to be removed"),
        Warning::AbsentSymbols(names) => {
            format!("weak symbols that no file defines are taken to be null: {}", names.join(", "))
        }
        Warning::Bodiless { functions, writes } => bodiless(functions, *writes),
        Warning::OnlyFirstCommand(file) => {
            format!("only the first of the build's commands was read for {}", listing(file))
        }
        Warning::OfOneCommand(Commands { file, commands }) => {
            format!("the build compiles {file} in several ways, and this answer is for `{}`", commands.concat())
        }
        Warning::CommandsInOrder(files) => format!(
            "the commands of these files were paired in the build's order, and no other mix was checked: {}",
            Vec::from_iter(files.iter().map(listing)).join("; ")
        ),
        Warning::NothingToCheck { has_checks } => format!(
            "there is nothing to check: the entry function leads to no {}",
            if *has_checks {
                "assertion, and to no operation that could fail a check"
            } else {
                "assertion or error call"
            }
        ),
        Warning::NeverHolds(place) => format!("the proof may be vacuous: the assumption at {place} never holds"),
        Warning::NeverReached(place) => format!("the proof may be vacuous: the assertion at {place} cannot be reached"),
        Warning::ConstantSolution { value, templates } => {
            let (option, effect) = if *value { ("strongest", "seldom") } else { ("weakest", "often") };
            format!(
                "`{value}` fills a hole of {}; `--{option} {}` finds a solution that is true as {effect} as possible",
                templates.join(", "),
                templates[0]
            )
        }
        Warning::BehindObstacle(count) => {
            format!("{count} of the unknown checks can fail only after a construct that ipsmp cannot follow")
        }
        Warning::Unfinished => "a limit was reached before the proof's invariants and files were written".to_owned(),
    }
}

fn bodiless(functions: &[String], writes: BodilessWrites) -> String {
    let mut names = functions[..functions.len().min(MOST_NAMES)].join(", ");
    if functions.len() > MOST_NAMES {
        names += &format!(" and {} more", functions.len() - MOST_NAMES);
    }
    let effect = match writes {
        BodilessWrites::AlsoGlobals => {
            "to write only through their pointer arguments, or to globals that no file defines"
        }
        BodilessWrites::ThroughArguments => "to write only through their pointer arguments",
        BodilessWrites::Nothing => "to write nothing",
    };
    format!("functions without a body are assumed to return any value and {effect}: {names}")
}

fn listing(Commands { file, commands }: &Commands) -> String {
    format!("{file} ({})", Vec::from_iter(commands.iter().map(|command| format!("`{command}`"))).join(", "))
}
