//! Says in words what a proof of a program shows.

use ipsmp_ir::{CheckKind, Errors, Hazard, IntegerModel, Program, Specification};
use ipsmp_passes::{CHECKS, CheckPass, NamedCheck};
use ipsmp_report::{Outcome, enumeration};

pub(crate) const UNDEFINED: &str = "undefined";
const OVERFLOW: &str = "overflow";
/// More names than this do not fit in a headline.
const MOST_NAMES: usize = 6;

#[derive(Default)]
pub(crate) struct Claim {
    text: String,
    /// The functions whose contracts are used and not checked.
    assumed: Vec<String>,
}

impl Claim {
    /// Of a program in the lowered form.
    pub fn of(program: &Program) -> Self {
        let unchecked = program.contracts.values().filter(|contract| contract.body.is_none());
        let assumed = Vec::from_iter(std::collections::BTreeSet::from_iter(unchecked.map(|it| it.name.to_string())));
        let mut names = Vec::from_iter(assumed.iter().take(MOST_NAMES).map(|name| format!("`{name}`")));
        names.extend((assumed.len() > MOST_NAMES).then(|| format!("{} more", assumed.len() - MOST_NAMES)));
        let text = match assumed.len() {
            0 => of(program),
            count => format!(
                "{}; assumed: the contract{} of {}",
                of(program),
                if count > 1 { "s" } else { "" },
                enumeration(&names)
            ),
        };
        Self { text, assumed }
    }

    pub fn state(&self, outcome: &mut Outcome) {
        (outcome.claim, outcome.assumed_contracts) = (Some(self.text.clone()), self.assumed.clone());
    }
}

/// Such as "no assertion fails, and there is no undefined behaviour, trap or data race".
fn of(program: &Program) -> String {
    let specification = &program.specification;
    let mut clauses = match &specification.errors {
        Errors::Assertions => vec!["no assertion fails".to_owned()],
        Errors::CallOf(function) => vec![format!("`{function}` is never called")],
        Errors::None => Vec::new(),
    };
    let mut code = program.functions.values().flat_map(ipsmp_ir::Function::instructions);
    if code.any(|instruction| instruction.contract_step().is_some()) {
        clauses.push("the contracts hold".to_owned());
    }
    if specification.has_kind(CheckKind::NonTermination) {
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
    if specification.switches.iter().any(|switch| !switch.is_on) {
        gaps.push("what a pragma exempts".to_owned());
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
    for check in specification.usual_checks() {
        let is_told = matches!(check.kind, CheckKind::Undefined | CheckKind::NonTermination)
            || covers_undefined && is_undefined(&check.name);
        let noun = noun(check.kind);
        if !is_told && !nouns.contains(&noun) {
            nouns.push(noun);
        }
    }
    nouns
}

/// What reads well after "there is no".
fn noun(kind: CheckKind) -> String {
    match kind {
        CheckKind::Overflow => "signed overflow".to_owned(),
        CheckKind::Shift => "invalid shift".to_owned(),
        CheckKind::Abort => "call of `abort`".to_owned(),
        CheckKind::Uninitialised => "use of an unwritten value".to_owned(),
        CheckKind::Conversion => "lossy conversion".to_owned(),
        CheckKind::Nan => "NaN".to_owned(),
        other => other.name().replace('-', " "),
    }
}

/// The names of the checks within `undefined` that are off. `None` if more of it is off than they make up.
fn gaps_in_undefined(specification: &Specification) -> Option<Vec<String>> {
    let is_on = |pass: &CheckPass| specification.usual_checks().any(|check| check.name == pass.name);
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
