//! Whether a failure in a driver is a fault of the library, or shows that callers owe more than was guessed.
//!
//! A function answers for what it looks at: the bytes of its buffers, the values that it tests, and its allocations.

use ipsmp_drivers::{Library, Limit, Mark, Meaning, Null, is_flags, is_internal};
use ipsmp_ir::CheckKind;
use ipsmp_report::{Violation, enumeration};
use serde::{Deserialize, Serialize};

use super::calls::{Calls, Cause};

/// An earlier call with a number from 1 to this is taken to be a sensible one.
const ORDINARY: i128 = 1 << 12;
/// A measured buffer that is smaller than the largest scalar may be one.
const LARGEST_SCALAR: u64 = 16;
const MOST_NAMES: usize = 3;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Blame {
    Library,
    /// With what the caller seems to have done wrong.
    Caller(String),
    /// The driver has given it a state that the library may never make.
    State,
}

/// What a function is owed of one value.
#[derive(Clone, Serialize, Deserialize)]
pub struct Remedy {
    pub function: String,
    pub path: String,
    pub limit: Limit,
}

type Excuse = Option<(String, Option<Remedy>)>;

pub struct Case<'a> {
    pub library: &'a Library,
    /// At least one.
    pub calls: &'a Calls<'a>,
    pub violation: &'a Violation,
    pub lacks_memory: bool,
}

impl Case<'_> {
    pub fn judge(&self, is_exact: bool) -> (Blame, Option<Remedy>) {
        let excuses = [Self::null, Self::numbers, Self::block, Self::callback, Self::order, Self::others];
        match excuses.into_iter().find_map(|excuse| excuse(self)) {
            Some((words, remedy)) if is_exact || remedy.is_some() => (Blame::Caller(words), remedy),
            None if is_exact => (Blame::Library, None),
            _ => (Blame::State, None),
        }
    }

    fn is(&self, kinds: &[CheckKind]) -> bool {
        kinds.iter().any(|it| it.name() == self.violation.name)
    }

    /// The library itself has said that something is wrong.
    fn is_refusal(&self) -> bool {
        use CheckKind::*;
        self.is(&[Assertion, ErrorCall, Abort, Trap, Precondition])
    }

    fn name(&self, function: usize) -> &str {
        &self.library.api.functions[function].name
    }

    fn remedy(&self, mark: &Mark, limit: Limit) -> Remedy {
        Remedy { function: self.name(mark.function).to_owned(), path: mark.path.clone(), limit }
    }

    /// The driver's line that has made the memory in question.
    fn maker(&self) -> Option<&Mark> {
        self.violation.remarks.iter().find_map(|it| self.calls.mark_at(&it.position))
    }

    fn null(&self) -> Excuse {
        self.calls.causes.iter().filter(|it| it.value != 0).find_map(|Cause { mark, call, .. }| {
            let Meaning::Null { why, is_in_struct, length } = &mark.meaning else { return None };
            let count = length.as_ref().and_then(|it| self.calls.all.get(*call)?.numbers.get(&**it));
            let limit = match why {
                _ if count.is_some_and(|it| *it != 0) => Some(Limit::NullOnlyIfEmpty),
                Null::Tested if !is_in_struct && !self.is_refusal() => return None,
                Null::Passed => None,
                _ => Some(Limit::NotNull),
            };
            Some((format!("`{}` is null", mark.path), limit.map(|it| self.remedy(mark, it))))
        })
    }

    fn numbers(&self) -> Excuse {
        let mut suspects = Vec::<&Cause>::new();
        for cause in &self.calls.causes {
            let Meaning::Number { is_vouched_for, is_in_struct } = cause.mark.meaning else { continue };
            let is_ordinary =
                if is_flags(&cause.mark.path) { cause.value == 0 } else { (1..=ORDINARY).contains(&cause.value) };
            let is_last = cause.call + 1 == self.calls.all.len() && !is_flags(&cause.mark.path);
            let is_new =
                suspects.iter().all(|it| (it.mark.function, &it.mark.path) != (cause.mark.function, &cause.mark.path));
            let is_owed = !is_vouched_for || self.is_refusal() && !self.calls.has_bytes;
            suspects.extend((is_owed && is_new && (is_last || is_in_struct || !is_ordinary)).then_some(cause));
        }
        let length_for =
            |cause: &Cause| match self.maker().filter(|it| it.function == cause.mark.function).map(|it| &it.meaning) {
                Some(Meaning::Block { length: Some(length), .. }) if *length != cause.mark.path => {
                    Some(length).filter(|it| !it.contains(['.', '>']) && !cause.mark.path.contains(['.', '>', '*']))
                }
                _ => None,
            };
        let is_plain = |it: &&&Cause| {
            is_flags(&it.mark.path) || it.value < 0 && self.is(&[CheckKind::InvalidAccess, CheckKind::Shift])
        };
        let chosen = suspects.iter().find(is_plain).or(suspects.first().filter(|_| suspects.len() == 1));
        let remedy = chosen.and_then(|it| Some(self.remedy(it.mark, limit_for(self.library, it, length_for(it))?)));
        let mut names = Vec::from_iter(suspects.iter().take(MOST_NAMES).map(|it| format!("`{}`", it.mark.path)));
        names.extend((suspects.len() > MOST_NAMES).then(|| "more".to_owned()));
        (!suspects.is_empty()).then(|| (format!("nothing checks {}", enumeration(&names)), remedy))
    }

    fn block(&self) -> Excuse {
        let alignment =
            self.violation.message.rsplit_once("must be aligned to ").and_then(|it| it.1.parse::<u64>().ok());
        if let Some(alignment) = alignment.filter(|it| *it > LARGEST_SCALAR) {
            return Some((
                format!("its memory must be aligned to {alignment}, which is more than `malloc` gives"),
                None,
            ));
        }
        let (mark, is_access) = (self.maker()?, self.is(&[CheckKind::InvalidAccess]));
        let too_small = format!("`{}` must lead to more than was guessed", mark.path);
        match mark.meaning {
            Meaning::Measured { count, .. } if is_access => Some((
                too_small,
                (count < LARGEST_SCALAR).then(|| self.remedy(mark, Limit::Elements((count + 1).next_power_of_two()))),
            )),
            Meaning::Block { is_guess: true, .. } | Meaning::Room if is_access => Some((too_small, None)),
            Meaning::Room
                if self.is(&[CheckKind::Uninitialised]) && mark.function == self.calls.all.last()?.function =>
            {
                Some((format!("`*{}` must be written first", mark.path), None))
            }
            _ => None,
        }
    }

    fn callback(&self) -> Excuse {
        let is_odd = |it: &&Cause| it.value != 0 && (self.is_refusal() || it.value.abs() > 1);
        let answer = self.calls.causes.iter().filter(|it| matches!(it.mark.meaning, Meaning::Answer)).find(is_odd)?;
        Some((format!("it trusts what `{}` answers", answer.mark.path), None))
    }

    /// Many a library has rules on the order of calls.
    fn order(&self) -> Excuse {
        let (last, earlier) = self.calls.all.split_last().filter(|it| self.library.takes_state(it.0.function))?;
        let mut changes = earlier.iter().filter(|it| !self.library.makes_state(it.function) && it.has_written);
        let has_failed =
            |it: &&super::calls::Call| it.result.is_some_and(|result| self.library.has_failed(it.function, result));
        if let Some(failed) = changes.clone().find(has_failed).filter(|_| !self.lacks_memory) {
            return Some((format!("it is called after `{}` has failed", self.name(failed.function)), None));
        }
        let is_unprovoked = changes.clone().next().is_none() && !self.calls.has_bytes;
        let is_out_of_turn = !last.has_written || is_unprovoked || changes.any(|it| it.function != last.function);
        (self.is_refusal() && is_out_of_turn).then(|| ("it refuses to be called in this state".to_owned(), None))
    }

    fn others(&self) -> Excuse {
        let internal = self.calls.all.iter().map(|it| self.name(it.function)).find(|it| is_internal(it));
        let untyped =
            self.calls.all.iter().find_map(|it| it.untyped).filter(|_| self.maker().is_none() && !self.lacks_memory);
        let words = match (internal, untyped) {
            _ if self.calls.is_in_driver(&self.violation.position) => {
                "the driver fails with what the library has given it".to_owned()
            }
            (Some(name), _) => format!("`{name}` seems to be for the library's own use"),
            (None, Some(path)) => format!("`{path}` must lead to some type that is not known"),
            (None, None) => return None,
        };
        Some((words, None))
    }
}

/// One that rules the value out, and none that the project's own calls pass.
fn limit_for(library: &Library, cause: &Cause, length: Option<&String>) -> Option<Limit> {
    let function = &library.api.functions[cause.mark.function];
    let given =
        Vec::from_iter(function.parameters.iter().filter(|it| it.name == cause.mark.path).flat_map(|it| &it.given));
    match (cause.value, length) {
        _ if is_flags(&cause.mark.path) => given.iter().all(|it| **it == 0).then_some(Limit::Zero),
        (..0, _) => given.iter().all(|it| **it >= 0).then_some(Limit::NotNegative),
        (_, Some(length)) => Some(Limit::Below(length.clone())),
        (0, _) => (!given.contains(&&0)).then_some(Limit::NotZero),
        (value, _) => {
            let named = function.effects.constants.iter().map(|it| it - 1).chain([7, 15, 31, 63]);
            // The search lowers a value as far as it can, so one that is small is likely to be the first that fails.
            let bound =
                named.chain((value <= ORDINARY).then_some(value - 1)).filter(|it| (1..value).contains(it)).max();
            let bound =
                if value > ORDINARY && bound <= Some(63) { Some((1 << (value - 1).ilog2()) - 1) } else { bound }?;
            given.iter().all(|it| (0..=bound).contains(*it)).then_some(Limit::AtMost(bound as u64))
        }
    }
}
