//! A library's interface, with all that is guessed of it.

use std::collections::BTreeSet;

use ipsmp_c::lexer::lex;
use ipsmp_llvm::api::{Api, CType, Parameter, Precondition, Success};

use crate::groups::{Group, joined};
use crate::names::is_ender;
use crate::roles::{self, Item, Role};
use crate::states::{States, holds_record, record_behind, record_far_behind, returned_record, target_of};

/// With more functions that write its globals, a function is checked only together with its group.
const MOST_HELPERS: usize = 3;

pub struct Library {
    pub api: Api,
    pub groups: Vec<Group>,
    states: States,
    items: Vec<Result<Vec<Item>, String>>,
    /// Those that some function writes and some function reads.
    globals: BTreeSet<String>,
    /// Some exported functions are not in `api`, so nothing is known of what they do to the state.
    is_partial: bool,
}

impl Library {
    pub fn new(api: Api, is_partial: bool) -> Self {
        let states = States::of(&api);
        let items = (0..api.functions.len()).map(|it| roles::of_parameters(&api, &states, it)).collect();
        let read = BTreeSet::from_iter(api.functions.iter().flat_map(|it| &it.effects.reads));
        let written = api.functions.iter().flat_map(|it| &it.effects.writes);
        let globals = written.filter(|it| read.contains(it)).cloned().collect();
        let mut library = Self { api, groups: Vec::new(), states, items, globals, is_partial };
        library.groups = joined((0..library.api.functions.len()).map(|it| library.state_of(it)));
        library
    }

    fn state_of(&self, index: usize) -> Group {
        let function = &self.api.functions[index];
        let types = function.signature.iter().flat_map(|it| &it.parameters);
        let named = types.filter_map(|it| record_behind(it).or(record_far_behind(it)));
        let records = named.chain(self.inputs(index)).chain(self.result(index));
        let globals = function.effects.reads.iter().chain(&function.effects.writes);
        Group {
            functions: vec![index],
            records: records.filter(|it| self.states.records.contains(it)).collect(),
            globals: globals.filter(|it| self.globals.contains(*it)).cloned().collect(),
        }
    }

    /// Why no driver can call it.
    pub fn obstacle(&self, function: usize) -> Option<&str> {
        self.items[function].as_ref().err().map(String::as_str)
    }

    pub(crate) fn items(&self, function: usize) -> &[Item] {
        self.items[function].as_deref().unwrap_or_default()
    }

    /// The structs of the library that it takes.
    pub(crate) fn inputs(&self, function: usize) -> impl Iterator<Item = usize> + Clone {
        self.items(function).iter().filter_map(|it| if let Role::State(record) = it.role { Some(record) } else { None })
    }

    pub(crate) fn outputs(&self, function: usize) -> impl Iterator<Item = usize> {
        self.items(function).iter().filter_map(|it| if let Role::Made(record) = it.role { Some(record) } else { None })
    }

    pub(crate) fn result(&self, function: usize) -> Option<usize> {
        returned_record(&self.api, &self.api.functions[function]).filter(|it| self.states.records.contains(it))
    }

    pub fn takes_state(&self, function: usize) -> bool {
        self.inputs(function).next().is_some()
    }

    pub(crate) fn has_state(&self, function: usize) -> bool {
        self.groups.iter().any(|it| it.functions.contains(&function))
    }

    /// Whether it may change such a struct through a parameter to which no driver passes the library's own.
    fn reaches_aside(&self, function: usize, record: usize) -> bool {
        let (own, wanted) = (&self.api.functions[function], &self.api.records[record]);
        let has_members = wanted.size.is_some_and(|it| own.effects.struct_sizes.contains(&it));
        let is_other_way = |(item, parameter): (&Item, &Parameter)| match item.role {
            Role::Made(own) | Role::State(own) if own == record => false,
            Role::Made(own) | Role::State(own) => holds_record(&self.api, &CType::Record(own), record),
            _ if *target_of(&item.ty) == CType::Void => {
                parameter.uses.is_written
                    && has_members
                    && self.inputs(function).chain(self.outputs(function)).all(|it| it != record)
            }
            _ => holds_record(&self.api, target_of(target_of(&item.ty)), record),
        };
        own.effects.is_impure && self.items(function).iter().zip(&own.parameters).any(is_other_way)
    }

    pub fn makes_state(&self, function: usize) -> bool {
        self.outputs(function).next().or(self.result(function)).is_some() && !self.takes_state(function)
    }

    /// Whether this result plainly says that a change of the state has not worked.
    pub fn has_failed(&self, function: usize, result: i128) -> bool {
        let own = &self.api.functions[function];
        let is_error = match (own.signature.as_ref().map(|it| &it.result), own.success) {
            (Some(CType::Integer(it)), _) if !it.enumerators.is_empty() => result != 0,
            (Some(CType::Bool), _) | (Some(CType::Integer(_)), Success::NotZero) => result == 0,
            _ => result < 0,
        };
        is_error && own.effects.is_impure && self.takes_state(function)
    }

    /// Whether the structs that it takes are of no more use afterwards.
    pub(crate) fn ends_state(&self, function: usize) -> bool {
        let (own, items) = (&self.api.functions[function], self.items(function));
        let is_freed =
            own.parameters.iter().zip(items).any(|it| it.0.uses.is_freed && matches!(it.1.role, Role::State(_)));
        let is_alone = items.iter().all(|it| !matches!(it.role, Role::Number | Role::Text { .. }));
        is_freed || self.takes_state(function) && is_ender(&own.name) && own.effects.is_impure && is_alone
    }

    /// The parameters that it links into another struct of their type, which then owns them.
    pub(crate) fn adopted(&self, function: usize) -> Vec<usize> {
        let parameters = self.api.functions[function].parameters.iter().zip(self.items(function)).enumerate();
        let has_twin = |record| self.inputs(function).filter(|it| *it == record).count() > 1;
        let adopted =
            parameters.filter(|(_, it)| it.0.uses.is_kept && matches!(it.1.role, Role::State(own) if has_twin(own)));
        adopted.map(|it| it.0).collect()
    }

    /// Whether it changes one struct, and takes another of the same type.
    pub(crate) fn mixes_states(&self, function: usize) -> bool {
        let inputs = self.inputs(function);
        let has_twin = inputs.clone().any(|record| inputs.clone().filter(|it| *it == record).count() > 1);
        has_twin && self.api.functions[function].effects.is_impure
    }

    /// Those that a sequence calls. Of two structs that are changed together, one is often meant to be a part of the other.
    pub fn called_in(&self, group: &Group) -> Vec<usize> {
        let is_clear = |it: usize| {
            !self.mixes_states(it)
                || self.adopted(it).len() == 1 && self.inputs(it).count() == 2 && !self.ends_state(it)
        };
        group.functions.iter().copied().filter(|it| self.obstacle(*it).is_none() && is_clear(*it)).collect()
    }

    /// Why the sequences of a driver do not make every state that callers can.
    pub fn gap_in(&self, group: &Group) -> Option<String> {
        let gap = |&index: &usize| {
            let function = &self.api.functions[index];
            let makes_twin = self.outputs(index).any(|record| self.inputs(index).any(|it| it == record));
            let keeps = function
                .parameters
                .iter()
                .zip(self.items(index))
                .any(|it| it.0.uses.is_kept && matches!(it.1.role, Role::State(_)))
                && (self.inputs(index).chain(self.outputs(index)).count() > 1 || !function.effects.writes.is_empty());
            let cause = match () {
                () if self.obstacle(index).is_some()
                    && (function.effects.is_impure || self.result(index).is_some()) =>
                {
                    "no driver can call"
                }
                () if self.takes_state(index) && self.result(index).is_some() || makes_twin => {
                    "one object comes from another in"
                }
                () if self.mixes_states(index) || keeps => "objects are combined in",
                () => return None,
            };
            Some(format!("{cause} `{}`", function.name))
        };
        let contracts = self.is_partial.then(|| "some functions have contracts".to_owned());
        let aside = || {
            let reaches = |it: &usize| group.records.iter().any(|record| self.reaches_aside(*it, *record));
            let function = &self.api.functions[(0..self.api.functions.len()).find(reaches)?];
            Some(format!("objects are reached through other types in `{}`", function.name))
        };
        group.functions.iter().find_map(gap).or(contracts).or_else(aside)
    }

    /// The functions that must run before this one, in any order and number, to give its globals every value. `None` if
    /// they are too many, or if it is one of them and a session can give the invariant.
    pub fn helpers(&self, function: usize) -> Option<Vec<usize>> {
        let functions = &self.api.functions;
        let (mut all, mut needs_itself) = (vec![function], false);
        let has_session = || self.groups.iter().any(|it| it.functions.contains(&function) && self.gap_in(it).is_none());
        for next in 0.. {
            let Some(&reader) = all.get(next) else { break };
            for global in functions[reader].effects.reads.intersection(&self.globals) {
                for writer in (0..functions.len()).filter(|it| functions[*it].effects.writes.contains(global)) {
                    let is_simple =
                        (writer != function || !has_session()) && !functions[writer].effects.exposes.contains(global);
                    (is_simple && self.obstacle(writer).is_none() && all.len() <= MOST_HELPERS + 1).then_some(())?;
                    needs_itself |= writer == function;
                    all.extend((!all.contains(&writer)).then_some(writer));
                }
            }
        }
        let is_known = !self.is_partial || all.iter().all(|it| functions[*it].effects.reads.is_empty());
        let has_size = |it: &usize| self.inputs(*it).all(|record| self.api.records[record].size.is_some());
        (is_known && all.len() <= MOST_HELPERS + 1 && all.iter().all(has_size))
            .then(|| all.split_off(usize::from(!needs_itself)))
    }

    /// Whether it can be checked alone, after its helpers or else with any values in its globals.
    pub fn has_own_driver(&self, function: usize) -> bool {
        let has_sizes = self.inputs(function).all(|record| self.api.records[record].size.is_some());
        self.obstacle(function).is_none() && (self.helpers(function).is_some() || has_sizes && !self.is_partial)
    }

    /// Whether no exported function changes a global that the source calls so. A symbol may have more words, as in `f.count.2`.
    pub fn keeps_first_value(&self, name: &str) -> bool {
        let is_meant = |symbol: &String| symbol.split('.').any(|it| it == name);
        self.api.functions.iter().any(|it| it.effects.reads.iter().any(is_meant)) && !self.globals.iter().any(is_meant)
    }

    /// Without those that speak of the bytes in a buffer.
    pub fn preconditions(&self, function: usize) -> impl Iterator<Item = &Precondition> {
        let is_buffer = move |word: &str| {
            self.items(function)
                .iter()
                .any(|it| it.name == word && matches!(it.role, Role::Buffer(_) | Role::Start | Role::Text { .. }))
        };
        self.api.functions[function].preconditions.iter().filter(move |it| {
            let words = Vec::from_iter(lex(it.text.as_bytes()).filter_map(|lexeme| it.text.get(lexeme.bytes)));
            let is_called =
                |at: usize| at > 1 && words[at - 2].ends_with(|it: char| it.is_alphanumeric()) && words[at - 1] == "(";
            let is_read =
                |at: usize| at > 0 && words[at - 1] == "*" || words.get(at + 1) == Some(&"[") || is_called(at);
            !(0..words.len()).any(|at| is_buffer(words[at]) && is_read(at))
        })
    }
}
