//! Finds a post-condition, as Houdini does: all candidates are asserted, and each counterexample strikes some out.

use ipsmp_llvm::{Slot, SlotKind};

use super::facts;
use super::precondition::{Atom, Extent, Precondition, below, follows_pointer, implication, is_signed, range};
use super::trial::{Manner, Trials, holds};
use crate::finding::{Clauses, Fact, Observation, Purpose};

const RESULT: &str = "__CPROVER_return_value";
/// Every set of so many conditions is tried as the cause of a result.
const MOST_CAUSES: usize = 5;

struct Candidate {
    /// Of the candidates of one family, only the first that holds is printed.
    family: String,
    /// If it holds, nothing more needs to be said of this.
    settles: Option<String>,
    subject: String,
    /// The pointers that must be given.
    guard: String,
    premise: String,
    claim: String,
}

pub fn find(trials: &mut Trials, precondition: &Precondition, clauses: &Clauses, written: &[usize]) -> Vec<String> {
    // What is freed cannot be read, and a pointer that changes no longer guards what it led to.
    let is_stable = |slot: &usize| {
        facts::ancestors(precondition.slots, &[*slot])
            .iter()
            .all(|it| !written.contains(it) && !clauses.frees.iter().any(|freed| freed.slot == *it))
    };
    let known = Vec::from_iter((0..precondition.slots.len()).filter(|it| precondition.reaches(*it)).filter(is_stable));
    let mut list = List { precondition, written, known: &known, result: trials.function.result, all: Vec::new() };
    list.about(None);
    list.outcomes();
    known.iter().filter(|it| written.contains(it)).for_each(|slot| list.about(Some(*slot)));
    let (mut printed, mut lines) = (Vec::<&Candidate>::new(), allocation(trials, precondition, clauses));
    for candidate in without_idle_cases(survivors(trials, clauses, Vec::from_iter(&list.all), 2)) {
        let says_more = |it: &&Candidate| {
            if it.claim == candidate.claim && it.settles.is_some() {
                return true;
            }
            let applies = it.guard.is_empty() || it.guard == candidate.guard;
            it.family == candidate.family
                && (it.premise.is_empty() || it.premise == candidate.premise || it.settles.is_none())
                || applies
                    && it.settles.as_ref() == Some(&candidate.subject)
                    && (it.premise.is_empty() || it.premise == candidate.premise)
        };
        if !printed.iter().any(says_more) {
            printed.push(candidate);
        }
    }
    let premise =
        |it: &Candidate| Vec::from_iter([&*it.guard, &it.premise].into_iter().filter(|it| !it.is_empty())).join(" && ");
    // Beside a truth value, or a change that is known in each case, comparisons are noise.
    let is_flag = printed.iter().any(|it| it.family == format!("{RESULT} <=") && it.guard.is_empty());
    let values = |subject: &String| Vec::from_iter(printed.iter().filter(|it| it.settles.as_ref() == Some(subject)));
    let is_noise = |it: &Candidate| match &values(&it.subject)[..] {
        [one, other, ..] if it.settles.is_none() => {
            it.family.ends_with("grows") || [one, other].iter().all(|it| !it.claim.contains(" + 1"))
        }
        _ => is_flag && it.family.starts_with(&format!("{RESULT} < ")),
    };
    lines.extend(contents(trials, precondition, clauses));
    lines.extend(printed.iter().filter(|it| !is_noise(it)).map(|it| implication(&premise(it), &it.claim)));
    lines
}

/// Where a test of the result always comes out the same, it tells nothing.
fn without_idle_cases(mut holding: Vec<&Candidate>) -> Vec<&Candidate> {
    const DECIDED: [(&str, [&str; 2]); 4] = [
        (">= 0", ["< 0", ">= 0"]),
        (">= 1", ["== 0", "!= 0"]),
        ("== 0", ["== 0", "!= 0"]),
        ("== NULL", ["== NULL", "!= NULL"]),
    ];
    for (fact, tests) in DECIDED {
        if holding
            .iter()
            .any(|it| it.guard.is_empty() && it.premise.is_empty() && it.claim == format!("{RESULT} {fact}"))
        {
            holding.retain(|it| tests.iter().all(|test| it.premise != format!("{RESULT} {test}")));
        }
    }
    holding
}

/// That the result is a new object, if it is.
fn allocation(trials: &mut Trials, precondition: &Precondition, clauses: &Clauses) -> Vec<String> {
    let SlotKind::Pointer { stride, .. } = trials.function.result else { return Vec::new() };
    let unit = if stride.is_some() { format!("sizeof(*{RESULT})") } else { "1".to_owned() };
    let counts =
        precondition.slots.iter().filter(|it| it.parent.is_none() && !it.is_writable && range(it.kind).is_some());
    let sizes = counts
        .map(|it| if stride > Some(1) { format!("{} * {unit}", it.text) } else { it.text.clone() })
        .chain([unit.clone()]);
    let mut is_proved = |claim: &String| trials.passes(&Clauses { ensures: vec![claim.clone()], ..clauses.clone() });
    let claim = |size: String| format!("{RESULT} == NULL || __CPROVER_is_fresh({RESULT}, {size})");
    Vec::from_iter(is_proved(&claim("0".to_owned())).then(|| sizes.map(claim).find(is_proved)).flatten())
}

/// That a buffer is a copy of another, or is filled with one value.
fn contents(trials: &mut Trials, precondition: &Precondition, clauses: &Clauses) -> Vec<String> {
    let (slots, mut lines) = (precondition.slots, Vec::new());
    let is_given = |slot: usize| slots[slot].parent.is_none() && !slots[slot].is_writable;
    for target in clauses.assigns.iter().filter(|it| it.condition.is_empty() && is_given(it.slot)) {
        let (buffer, Some(Extent::Count(count))) = (&slots[target.slot], precondition.extent(target.slot)) else {
            continue;
        };
        let value = |other: usize| match slots[other].kind {
            _ if other == target.slot || other == count || !is_given(other) => None,
            SlotKind::Integer { .. } => Some(slots[other].text.clone()),
            _ => {
                (precondition.extent(other) == Some(Extent::Count(count))).then(|| format!("{}[k_]", slots[other].text))
            }
        };
        let claim = |value| {
            format!(
                "__CPROVER_forall {{ unsigned long k_; k_ < {} ==> {}[k_] == {value} }}",
                slots[count].text, buffer.text
            )
        };
        let mut claims = (0..slots.len()).filter_map(value).chain(["0".to_owned()]).map(claim);
        lines.extend(claims.find(|claim| {
            trials
                .run(&Clauses { ensures: vec![claim.clone()], ..clauses.clone() }, Manner::Brief)
                .is_ok_and(|it| holds(&it))
        }));
    }
    lines
}

/// A set that is not decided is split so many times, and then given up.
fn survivors<'c>(
    trials: &mut Trials,
    clauses: &Clauses,
    mut alive: Vec<&'c Candidate>,
    splits: u32,
) -> Vec<&'c Candidate> {
    while !alive.is_empty() {
        let fact = |it: &&Candidate| {
            let condition =
                if it.premise.is_empty() { it.claim.clone() } else { format!("!({}) || ({})", it.premise, it.claim) };
            Fact { condition, guard: it.guard.clone() }
        };
        let facts: Vec<_> = alive.iter().map(fact).collect();
        let observation = Some(Observation { facts: facts.clone(), purpose: Purpose::Ensured });
        let Ok(answer) = trials.run(&Clauses { observation, ..clauses.clone() }, Manner::Brief) else {
            return Vec::new();
        };
        match facts::refuted(&facts, &answer.conclusion) {
            _ if holds(&answer) => break,
            refuted if !refuted.is_empty() => {
                alive = (0..alive.len()).filter(|it| !refuted.contains(it)).map(|it| alive[it]).collect()
            }
            _ if splits == 0 || alive.len() == 1 => return Vec::new(),
            _ => {
                return alive
                    .chunks(alive.len().div_ceil(2))
                    .flat_map(|half| survivors(trials, clauses, half.to_vec(), splits - 1))
                    .collect();
            }
        }
    }
    alive
}

struct List<'a> {
    precondition: &'a Precondition<'a>,
    written: &'a [usize],
    /// The slots that can be read before and after the call.
    known: &'a [usize],
    result: SlotKind,
    /// Stronger ones come first.
    all: Vec<Candidate>,
}

impl<'a> List<'a> {
    /// A slot that is written, or else the result.
    fn about(&mut self, subject: Option<usize>) {
        match subject.map_or(self.result, |it| self.slot(it).kind) {
            SlotKind::Integer { is_signed, .. } => {
                self.values(subject, is_signed);
                self.bounds(subject, is_signed);
            }
            SlotKind::Other => {}
            kind => self.targets(subject, kind),
        }
    }

    /// That the function succeeds, or fails, if some of what it is given is not null or zero. Fewer conditions come first.
    fn outcomes(&mut self) {
        let results: &[&str] = match self.result {
            SlotKind::Integer { .. } => &["== 1", "== 0"],
            SlotKind::Pointer { .. } => &["!= NULL"],
            _ => &[],
        };
        let cause = |slot: usize| {
            let (settled, zero) = match self.slot(slot).kind {
                SlotKind::Pointer { .. } => (Atom::NotNull(slot), "NULL"),
                SlotKind::Integer { .. } => (Atom::NotZero(slot), "0"),
                _ => return None,
            };
            (!self.precondition.atoms.contains(&settled)).then(|| (slot, format!("{} != {zero}", self.old(slot))))
        };
        let mut causes = Vec::from_iter(self.known.iter().copied().filter_map(cause));
        causes.sort_by_key(|(slot, _)| self.slot(*slot).parent.is_some());
        causes.truncate(MOST_CAUSES);
        let mut sets = Vec::from_iter(1..1_u32 << causes.len());
        sets.sort_by_key(|set| set.count_ones());
        for set in sets {
            let chosen = Vec::from_iter((0..causes.len()).filter(|it| set >> it & 1 == 1).map(|it| &causes[it]));
            let guard = self.precondition.guard(&Vec::from_iter(chosen.iter().map(|it| it.0)));
            let conditions = chosen.iter().map(|it| &*it.1).filter(|it| !guard.split(" && ").any(|own| own == *it));
            let premise = Vec::from_iter(conditions).join(" && ");
            self.all.extend(results.iter().map(|result| Candidate {
                family: format!("outcome {result}"),
                settles: None,
                subject: "outcome".to_owned(),
                guard: guard.clone(),
                premise: premise.clone(),
                claim: format!("{RESULT} {result}"),
            }));
        }
    }

    fn values(&mut self, subject: Option<usize>, is_signed: bool) {
        let name = self.name(subject);
        let mut values = Vec::from_iter(
            ["0", "1", "-1"].into_iter().take(2 + usize::from(is_signed)).map(|it| (it.to_owned(), None)),
        );
        values.extend(self.integers().map(|it| (self.old(it), Some(it))));
        values.extend(
            self.integers()
                .filter(|it| self.written.contains(it) && Some(*it) != subject && subject.is_none())
                .map(|it| (self.slot(it).text.clone(), Some(it))),
        );
        if let Some(own) =
            subject.filter(|it| !is_signed || matches!(self.slot(*it).kind, SlotKind::Integer { bits: ..=32, .. }))
        {
            values.extend(
                ["+", "-"]
                    .map(|sign| (format!("{} {sign} 1{}", self.old(own), if is_signed { "LL" } else { "" }), None)),
            );
        }
        for premise in self.cases(subject) {
            values
                .iter()
                .for_each(|(value, other)| self.push((subject, *other), "==", &premise, format!("{name} == {value}")));
        }
    }

    fn bounds(&mut self, subject: Option<usize>, is_own_signed: bool) {
        let name = self.name(subject);
        for least in [1, 0, -1, -2, -3, -4].into_iter().filter(|it| is_own_signed || *it > 0) {
            self.push((subject, None), ">=", "", format!("{name} >= {least}"));
        }
        let largest = range(subject.map_or(self.result, |it| self.slot(it).kind)).unwrap_or_default().1;
        for most in [0, 1].into_iter().filter(|it| *it < largest) {
            self.push((subject, None), "<=", "", format!("{name} <= {most}"));
        }
        for other in Vec::from_iter(self.integers()) {
            let (limit, is_limit_signed) = (self.old(other), is_signed(self.slot(other)));
            let compare =
                |text: &str, is_signed, is_strict| below([(text, is_signed), (&limit, is_limit_signed)], is_strict);
            if Some(other) == subject {
                self.push((subject, None), "grows", "", format!("{name} >= {limit}"));
            }
            // A position stays within its size, if it and its kin began there.
            let kin = self.integers().filter(|it| {
                *it != other && self.slot(*it).group == self.slot(other).group && self.slot(*it).parent.is_some()
            });
            let kin = Vec::from_iter(kin.filter(|it| self.slot(*it).kind == self.slot(other).kind));
            let cases = [Vec::new(), Vec::from_iter(subject), kin];
            for premises in cases.into_iter().take(if self.is_size(other) { 3 } else { 1 }) {
                for is_strict in [true, false] {
                    let is_required = |low: usize| {
                        [true, is_strict].iter().any(|&is_strict| {
                            self.precondition.atoms.contains(&Atom::Below { low, high: other, is_strict })
                        })
                    };
                    let premises = premises
                        .iter()
                        .filter(|it| !is_required(**it))
                        .map(|it| compare(&self.old(*it), is_signed(self.slot(*it)), is_strict));
                    let premise = Vec::from_iter(premises).join(" && ");
                    self.push(
                        (subject, Some(other)),
                        &format!("< {other}"),
                        &premise,
                        compare(&name, is_own_signed, is_strict),
                    );
                }
            }
        }
    }

    fn targets(&mut self, subject: Option<usize>, kind: SlotKind) {
        let name = self.name(subject);
        let is_like = |other: SlotKind| match (kind, other) {
            (SlotKind::Pointer { stride, .. }, SlotKind::Pointer { stride: other, .. }) => {
                stride == other || stride.and(other).is_none()
            }
            _ => kind == other,
        };
        let others = Vec::from_iter(self.known.iter().copied().filter(|it| is_like(self.slot(*it).kind)));
        for premise in self.cases(subject) {
            self.push((subject, None), "==", &premise, format!("{name} == NULL"));
            others
                .iter()
                .for_each(|it| self.push((subject, Some(*it)), "==", &premise, format!("{name} == {}", self.old(*it))));
        }
        let indices = Vec::from_iter(self.integers().filter(|_| subject.is_none()));
        let given = format!("{name} != NULL");
        let slots = self.precondition.slots;
        for array in
            others.into_iter().filter(|it| matches!(slots[*it].kind, SlotKind::Pointer { stride: Some(_), .. }))
        {
            for &index in &indices {
                let claim = format!("{name} == {} + {}", self.old(array), self.old(index));
                self.push((Some(index), Some(array)), "element", &given, claim);
            }
        }
        for (&low, &high) in
            indices.iter().flat_map(|low| indices.iter().map(move |high| (low, high))).filter(|it| it.0 != it.1)
        {
            let claim = below(
                [low, high].map(|it| (self.old(it), is_signed(self.slot(it)))).each_ref().map(|it| (&*it.0, it.1)),
                true,
            );
            self.push((Some(low), Some(high)), &format!("is inside {high}"), &given, claim);
        }
    }

    /// What the result may tell of a slot.
    fn cases(&self, subject: Option<usize>) -> Vec<String> {
        let tests: &[&str] = match self.result {
            _ if subject.is_none() => &[],
            SlotKind::Integer { is_signed: true, .. } => &["< 0", ">= 0", "== 0", "!= 0"],
            SlotKind::Integer { .. } => &["== 0", "!= 0"],
            SlotKind::Pointer { .. } => &["== NULL", "!= NULL"],
            _ => &[],
        };
        [String::new()].into_iter().chain(tests.iter().map(|test| format!("{RESULT} {test}"))).collect()
    }

    fn push(&mut self, (subject, other): (Option<usize>, Option<usize>), family: &str, premise: &str, claim: String) {
        let guard = self.precondition.guard(&Vec::from_iter(subject.into_iter().chain(other)));
        let (subject, is_exact) = (self.name(subject), family == "==");
        let settles = is_exact.then(|| subject.clone());
        self.all.push(Candidate {
            family: format!("{subject} {family}"),
            settles,
            subject,
            guard,
            premise: premise.to_owned(),
            claim,
        });
    }

    /// Whether it seems to give the length of a buffer.
    fn is_size(&self, slot: usize) -> bool {
        let is_extent = self
            .precondition
            .atoms
            .iter()
            .any(|it| matches!(it, Atom::Valid(_, Extent::Count(count)) if *count == slot));
        !self.written.contains(&slot) && (follows_pointer(self.precondition.slots, slot) || is_extent)
    }

    fn integers(&self) -> impl Iterator<Item = usize> + use<'a> {
        let slots = self.precondition.slots;
        self.known.iter().copied().filter(move |it| range(slots[*it].kind).is_some())
    }

    fn slot(&self, index: usize) -> &'a Slot {
        &self.precondition.slots[index]
    }

    fn name(&self, subject: Option<usize>) -> String {
        subject.map_or(RESULT, |it| &self.slot(it).text).to_owned()
    }

    fn old(&self, slot: usize) -> String {
        let text = &self.slot(slot).text;
        if self.written.contains(&slot) { format!("__CPROVER_old({text})") } else { text.clone() }
    }
}
