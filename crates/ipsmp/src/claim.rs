//! Says in words what a proof of a program shows.

use ipsmp_ir::{Errors, Hazard, IntegerModel, Program, Specification};
use ipsmp_passes::{CHECKS, CheckPass, NamedCheck};
use ipsmp_report::enumeration;

pub(crate) const UNDEFINED: &str = "undefined";
const OVERFLOW: &str = "overflow";
const NON_TERMINATION: &str = "non-termination";
/// For the kinds of violation whose names do not read well after "there is no".
const NOUNS: &[(&str, &str)] = &[
    (OVERFLOW, "signed overflow"),
    ("shift", "invalid shift"),
    ("abort", "call of `abort`"),
    ("uninitialised", "use of an unwritten value"),
    ("conversion", "lossy conversion"),
];

/// Such as "no assertion fails, and there is no undefined behaviour, trap or data race".
pub(crate) fn of(program: &Program) -> String {
    let specification = &program.specification;
    let mut clauses = match &specification.errors {
        Errors::Assertions => vec!["no assertion fails".to_owned()],
        Errors::CallOf(function) => vec![format!("`{function}` is never called")],
        Errors::None => Vec::new(),
    };
    if specification.has_contracts() {
        clauses.push("the contracts hold".to_owned());
    }
    if specification.checks.values().any(|check| check.kind == NON_TERMINATION) {
        clauses.push("every execution ends".to_owned());
    }
    let gaps = gaps_in_undefined(specification);
    let absent = absent(specification, gaps.is_some());
    let mut claim = enumeration(&clauses);
    if let Some((last, others)) = absent.split_last() {
        let list = if others.is_empty() { last.clone() } else { format!("{} or {last}", others.join(", ")) };
        claim += &format!("{}there is no {list}", if claim.is_empty() { "" } else { ", and " });
    }
    if claim.is_empty() {
        return "nothing was checked".to_owned();
    }
    if gaps.is_some() && !specification.covers(Hazard::Uninitialised) && reads_unwritten(program) {
        claim += "; unwritten values are inputs";
    }
    let mut gaps = gaps.unwrap_or_default();
    if program.integers == IntegerModel::Math {
        claim += "; integers are unbounded";
    } else if !program.holes.is_empty() && !specification.covers(Hazard::Overflow) {
        gaps.retain(|name| name != OVERFLOW);
        claim += "; signed arithmetic is read as exact";
    }
    if !gaps.is_empty() {
        claim += &format!("; not checked: {}", enumeration(&gaps));
    }
    claim
}

/// Whether it may. Only `uninitialised` would tell.
fn reads_unwritten(program: &Program) -> bool {
    program.inputs.values().any(|site| site.is_unwritten() && !program.is_runtime(site.location))
}

/// The kinds of violation that a proof rules out, in the order of the table of checks.
fn absent(specification: &Specification, covers_undefined: bool) -> Vec<String> {
    let is_undefined = |name: &str| passes_of_undefined().iter().any(|pass| pass.name == name);
    let mut nouns = Vec::from_iter(covers_undefined.then(|| "undefined behaviour".to_owned()));
    for check in specification.checks.values() {
        let is_told = [UNDEFINED, NON_TERMINATION].contains(&&*check.kind)
            || covers_undefined && is_undefined(&check.name)
            || ipsmp_ir::Clause::named(&check.name).is_some();
        let special = NOUNS.iter().find(|(kind, _)| *kind == check.kind);
        let noun = special.map_or_else(|| check.kind.replace('-', " "), |(_, noun)| (*noun).to_owned());
        if !is_told && !nouns.contains(&noun) {
            nouns.push(noun);
        }
    }
    nouns
}

/// The names of the checks within `undefined` that are off. `None` if more of it is off than they make up.
fn gaps_in_undefined(specification: &Specification) -> Option<Vec<String>> {
    let is_on = |pass: &CheckPass| specification.checks.values().any(|check| check.name == pass.name);
    let mut gaps = Vec::new();
    for pass in passes_of_undefined().iter().filter(|pass| !is_on(pass)) {
        let check = narrowest_check(pass.name).filter(|check| check.name != UNDEFINED)?;
        if !gaps.iter().any(|name| name == check.name) {
            gaps.push(check.name.to_owned());
        }
    }
    Some(gaps)
}

fn passes_of_undefined() -> &'static [CheckPass] {
    NamedCheck::find(UNDEFINED).map_or(&[], |check| check.passes)
}

/// The value of `--no-check` that takes this pass away, and least else.
pub(crate) fn narrowest_check(pass: &str) -> Option<&'static NamedCheck> {
    let holders = CHECKS.iter().filter(|check| check.passes.iter().any(|own| own.name == pass));
    holders.min_by_key(|check| check.passes.len())
}
