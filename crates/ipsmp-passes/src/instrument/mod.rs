//! Instrumentation: turns a program's specification into ordinary assertions, assumptions and holes.
//!
//! It is the one stage between the front end and the engines, which therefore know of no property.

mod call_sites;
mod checks;
mod contracts;
mod exact;
mod frames;
mod obligations;
mod templates;
mod threads;

pub use self::call_sites::place_assertions_at_calls;
pub use self::contracts::{Part, References, Scope, as_one_part, extract, parts};
pub use self::obligations::{obligations, with_only, with_true_holes};
use ipsmp_ir::{BackTranslation, Form, InputError, Program, Replay};

pub use self::checks::{
    ALWAYS_IN_CBMC, CHECKS, CheckPass, NamedCheck, OF_CBMC, VALID_MEMCLEANUP, VALID_MEMSAFETY, failing_at_overflow,
    never_ending, only_termination, specified_checks, without_termination,
};
pub use self::templates::{Purity, check_templates, unroll_templates};

/// From the lowered form to the executable one. A program with contracts must have been [extracted](extract).
pub fn instrument(program: &mut Program) -> Result<BackTranslation<'static, Replay>, InputError> {
    debug_assert_eq!(program.check(Form::Lowered), Ok(()));
    log::trace!("the lowered form:\n{program}");
    contracts::check_loop_contracts(program);
    let checks = checks::Selection::of(&program.specification)?;
    checks.fail_at_halts(program);
    if let Some(check) = checks.unfit_for_threads().or(program.specification.has_contracts().then_some("contracts")) {
        threads::refuse(program, check);
    }
    // Templates come first, as their rules forbid assertions in them.
    let back = templates::expand(program, &|instruction| checks.concerns(instruction))?;
    if !program.specification.checks.is_empty() {
        call_sites::separate_calls_of_models(program);
    }
    let back = back.then(checks.insert(program));
    exact::make_signed_arithmetic_exact(program);
    frames::check_frames(program);
    threads::insert_yields(program, checks.race())?;
    let back = back.then(contracts::with_ranges_written(program, |program| checks.insert_shadows(program)));
    call_sites::place_checks_at_calls(program);
    debug_assert_eq!(program.check(Form::Executable), Ok(()));
    log::trace!("the executable form:\n{program}");
    Ok(back)
}
