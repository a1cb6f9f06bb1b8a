//! The choices that a harness cannot make: uninitialised memory, and those inside the C library.
//!
//! Most do not matter. To find out, the counterexample is replayed with other values for them.

use std::collections::BTreeSet;

use ipsmp_interp::ReplayLimits;
use ipsmp_ir::{
    Choice, Counterexample, Ending, Event, InputKind, InputSite, Patch, Program, Replay, Shown, TestVector,
};

use super::functions::site_of;

/// The byte that each setting of clang's `-ftrivial-auto-var-init` fills integers with.
const FILLS: [(&str, u8); 2] = [("zero", 0), ("pattern", 0xaa)];
/// With those, a sample of what memory may hold when nothing fills it.
const OTHER_BYTES: [u8; 2] = [0x01, 0x55];
const NAMES_IN_WARNING: usize = 5;
/// Other values may keep the program from ending. They get this much fuel, and twice what the counterexample took.
const SPARE_FUEL: i64 = 1 << 18;

/// The flag that gives uninitialised variables values that serve, if one is needed and there is one.
pub(super) fn advise(program: &Program, replay: &Replay, warnings: &mut Vec<String>) -> Option<String> {
    let from_library: fn(&InputSite) -> bool = |site| matches!(site.kind, InputKind::Library { .. });
    let is_unspecified: fn(&InputSite) -> bool = |site| matches!(site.kind, InputKind::Unspecified { .. });
    for (is_varied, source) in [(from_library, "the C library"), (is_unspecified, "the machine")] {
        if ![0, 1].into_iter().all(|byte| survives(program, replay, is_varied, byte)) {
            let choices = describe(program, replay, is_varied);
            warnings.push(format!("the harness may miss the violation: it cannot steer {source} ({choices})"));
        }
    }

    if ![0x00, 0x01, 0xfe]
        .into_iter()
        .all(|byte| survives(program, replay, |site| site.kind == InputKind::Layout, byte))
    {
        warnings.push("the harness may miss the violation: it cannot steer where objects lie".to_owned());
    }
    // MemorySanitizer objects whatever the value is.
    if matches!(replay.executions.last().map(|last| &last.ending), Some(Ending::Violates(failure)) if program.specification.kind_of(*failure) == ipsmp_ir::CheckKind::Uninitialised)
    {
        return None;
    }
    let is_uninitialised = |site: &InputSite| matches!(site.kind, InputKind::Uninitialised { .. });
    let serves = |byte| survives(program, replay, is_uninitialised, byte);
    let fills: Vec<_> = FILLS.into_iter().filter(|(_, byte)| serves(*byte)).collect();
    // A variable that is declared again would keep its old value, which no fill has tried.
    let mut declared = BTreeSet::new();
    let mut values = choices(replay).filter(|choice| matches!(choice, Choice::Value { .. }));
    let is_redeclared =
        values.any(|choice| is_uninitialised(&program.inputs[site_of(choice)]) && !declared.insert(site_of(choice)));
    if !is_redeclared && fills.len() == FILLS.len() && OTHER_BYTES.into_iter().all(serves) {
        return None;
    }
    let flag = fills.first().map(|(name, _)| format!("-ftrivial-auto-var-init={name}"));
    let remedy = match &flag {
        Some(flag) => format!("compile with {flag}, which gives local variables values that serve"),
        None => "give them these values in the source".to_owned(),
    };
    let choices = describe(program, replay, is_uninitialised);
    warnings.push(format!(
        "the counterexample rests on uninitialised values, which a harness cannot set ({choices}); {remedy}"
    ));
    flag
}

/// Whether the same inputs still lead to the violation when every byte that these sites choose is `byte`.
fn survives(program: &Program, replay: &Replay, is_varied: impl Fn(&InputSite) -> bool, byte: u8) -> bool {
    let is_varied = |choice: &Choice| is_varied(&program.inputs[site_of(choice)]);
    if !choices(replay).any(|choice| is_varied(choice) && is_read(choice)) {
        return true;
    }
    let mut claim = Counterexample::default();
    for execution in &replay.executions {
        let mut vector = TestVector::default();
        execution.choices.iter().for_each(|choice| add_choice(&mut vector, choice, is_varied(choice).then_some(byte)));
        match &execution.ending {
            Ending::Forces(point) => claim.forcing.push((vector, point.clone())),
            Ending::Violates(_) | Ending::Undefined => claim.violating = vector,
        }
    }
    let steered = |replay| choices(replay).filter(|choice| !is_varied(choice)).map(site_of);
    let steps = replay.executions.iter().flat_map(|execution| &execution.steps);
    let lengths = steps.map(|step| if let Event::Omitted { steps } = step.event { steps } else { 1 });
    let most = ReplayLimits::default();
    let fuel = SPARE_FUEL.saturating_add_unsigned(lengths.fold(0, u64::saturating_add).saturating_mul(2));
    ipsmp_interp::replay(&ipsmp_interp::Code::new(program), &claim, ReplayLimits { fuel: fuel.min(most.fuel), ..most })
        .as_ref()
        .is_ok_and(|replayed| steered(replayed).eq(steered(replay)))
}

fn add_choice(vector: &mut TestVector, choice: &Choice, fill: Option<u8>) {
    match choice {
        Choice::Value { site, value: Shown::Number { value, scalar } } => {
            let filled = fill.map(|byte| i128::from_le_bytes([byte; 16]) >> (128 - scalar.width.max(8)));
            vector.values.entry(*site).or_default().push(filled.unwrap_or(*value));
        }
        Choice::Value { site, .. } => vector.values.entry(*site).or_default().push(0),
        Choice::Contents { site, patches, .. } => {
            let filled = fill.map(|byte| vec![Patch { offset: 0, width: 8, value: byte.into(), stride: Some(1) }]);
            vector.contents.entry(*site).or_default().push(filled.unwrap_or_else(|| patches.clone()));
        }
    }
}

fn describe(program: &Program, replay: &Replay, is_wanted: impl Fn(&InputSite) -> bool) -> String {
    let mut seen = BTreeSet::new();
    let wanted = choices(replay).filter(|choice| is_wanted(&program.inputs[site_of(choice)]) && is_read(choice));
    let texts = wanted.filter(|choice| seen.insert(site_of(choice))).map(|choice| {
        let site = &program.inputs[site_of(choice)];
        let name = match &site.kind {
            InputKind::Uninitialised { name: Some(name) }
            | InputKind::Library { function: name }
            | InputKind::Unspecified { construct: name } => name,
            _ => "memory",
        };
        let value = match choice {
            Choice::Value { value, .. } => value.to_string(),
            Choice::Contents { patches, .. } => {
                let parts = patches
                    .iter()
                    .take(NAMES_IN_WARNING)
                    .map(|patch| format!("{} at byte {}", patch.value, patch.offset));
                format!("{{{}}}", shortened(parts.collect(), patches.len()))
            }
        };
        program.describe(&format!("{name} = {value}"), site.location)
    });
    let texts: Vec<_> = texts.collect();
    let count = texts.len();
    shortened(texts, count)
}

fn shortened(mut texts: Vec<String>, count: usize) -> String {
    texts.truncate(NAMES_IN_WARNING);
    texts.extend((count > NAMES_IN_WARNING).then(|| "...".to_owned()));
    texts.join(", ")
}

fn choices(replay: &Replay) -> impl Iterator<Item = &Choice> {
    replay.executions.iter().flat_map(|execution| &execution.choices)
}

fn is_read(choice: &Choice) -> bool {
    !matches!(choice, Choice::Contents { patches, .. } if patches.is_empty())
}
