//! The structs that the library itself makes, and that its callers only pass back.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_llvm::api::{Api, CType, Export};

use crate::names::{is_ender, is_maker};

pub const STREAM: &str = "_IO_FILE";
pub const VARIABLE_ARGUMENTS: &str = "__va_list_tag";

pub struct States {
    pub records: BTreeSet<usize>,
    /// The parameters through which a function makes one, by their indices.
    outputs: BTreeSet<(usize, usize)>,
}

pub fn target_of(ty: &CType) -> &CType {
    if let CType::Pointer { target, .. } = ty { target } else { ty }
}

pub fn record_behind(ty: &CType) -> Option<usize> {
    match ty {
        CType::Pointer { target, .. } => {
            if let CType::Record(record) = **target {
                Some(record)
            } else {
                None
            }
        }
        _ => None,
    }
}

/// Of `struct record **`.
pub fn record_far_behind(ty: &CType) -> Option<usize> {
    if let CType::Pointer { target, .. } = ty { record_behind(target) } else { None }
}

pub fn has_pointers(api: &Api, ty: &CType) -> bool {
    match ty {
        CType::Array { element, .. } => has_pointers(api, element),
        CType::Record(record) => api.records[*record].members.iter().any(|it| has_pointers(api, &it.ty)),
        _ => matches!(ty, CType::Pointer { .. } | CType::Other),
    }
}

/// Whether it is that struct, or has it as a part.
pub fn holds_record(api: &Api, ty: &CType, wanted: usize) -> bool {
    match ty {
        CType::Array { element, .. } => holds_record(api, element, wanted),
        CType::Record(record) => {
            *record == wanted || api.records[*record].members.iter().any(|it| holds_record(api, &it.ty, wanted))
        }
        _ => false,
    }
}

/// A struct that is returned whole is a plain value, unless it holds pointers.
pub fn returned_record(api: &Api, function: &Export) -> Option<usize> {
    match &function.signature.as_ref()?.result {
        ty @ CType::Record(record) => has_pointers(api, ty).then_some(*record),
        ty => record_behind(ty).filter(|it| api.records[*it].name != STREAM),
    }
}

impl States {
    pub fn of(api: &Api) -> Self {
        let (mut records, mut outputs, mut candidates) = (BTreeSet::new(), BTreeSet::new(), BTreeMap::new());
        for (index, function) in api.functions.iter().enumerate() {
            let Some(signature) = function.signature.as_ref().filter(|_| !function.is_indirect) else { continue };
            let takes = |record: &usize| signature.parameters.iter().any(|it| record_behind(it) == Some(*record));
            records.extend(returned_record(api, function).filter(|it| !takes(it)));
            for (place, (ty, parameter)) in signature.parameters.iter().zip(&function.parameters).enumerate() {
                let is_filled = parameter.uses.is_written && !parameter.uses.is_read_first;
                if let Some(record) = record_far_behind(ty).filter(|it| is_filled && api.records[*it].name != STREAM) {
                    records.insert(record);
                    outputs.insert((index, place));
                }
                let may_make = is_filled || parameter.uses.starts_with_write && is_maker(&function.name);
                let is_one = !parameter.uses.is_indexed || parameter.uses.bound.is_none();
                if let Some(record) = record_behind(ty).filter(|_| may_make && is_one && !is_ender(&function.name)) {
                    let (members, written) = (&api.records[record].members, &parameter.uses.written);
                    let is_written = |offset: &u64| written.iter().any(|it| it.contains(&(*offset as i64)));
                    let offsets = BTreeSet::from_iter(members.iter().map(|it| it.offset).filter(is_written));
                    if is_maker(&function.name) || members.iter().all(|it| offsets.contains(&it.offset)) {
                        candidates.insert((index, place), (record, offsets));
                    }
                }
            }
        }
        // One that sets less than another, as `timer_start` beside `timer_init`, is meant to come after that.
        for (place, (record, offsets)) in &candidates {
            let sets_more =
                |it: &(usize, BTreeSet<u64>)| it.0 == *record && it.1.is_superset(offsets) && it.1 != *offsets;
            let is_allocated = api.functions.iter().any(|it| returned_record(api, it) == Some(*record));
            let is_whole = api.records[*record].members.iter().all(|it| offsets.contains(&it.offset));
            if is_whole || !is_allocated && !candidates.values().any(sets_more) {
                records.insert(*record);
                outputs.insert(*place);
            }
        }
        Self { records, outputs }
    }

    pub fn is_output(&self, function: usize, parameter: usize) -> bool {
        self.outputs.contains(&(function, parameter))
    }
}
