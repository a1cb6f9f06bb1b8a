//! Tells the libraries and programs of a build apart, and finds the files that each needs.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::compile::Unit;
use crate::llvm::Value;
use crate::runtime::FUZZ_TARGET;

#[derive(Clone, Debug)]
pub struct Target {
    pub name: String,
    pub is_program: bool,
    /// The build has named it. Otherwise its files were grouped by their folders and symbols.
    pub is_named: bool,
    /// A file that is in no build starts it.
    pub is_harness: bool,
    pub(crate) units: Vec<usize>,
}

/// The names that each file shares with the others.
pub(crate) struct Symbols {
    definers: FxHashMap<String, Vec<usize>>,
    strong: Vec<BTreeSet<String>>,
    needs: Vec<OnceCell<Vec<String>>>,
}

pub(crate) fn starts_program(unit: &Unit) -> bool {
    unit.defines("main") || unit.defines(FUZZ_TARGET)
}

fn shared(unit: &Unit) -> impl Iterator<Item = Value> {
    let module = unit.module.get();
    module.functions().chain(module.globals()).filter(|it| !it.is_static() && !it.name().starts_with("llvm."))
}

pub(crate) fn needs_of(unit: &Unit) -> Vec<String> {
    shared(unit).filter(|it| it.is_declaration() && it.is_used()).map(|it| it.name().into_owned()).collect()
}

impl Symbols {
    pub fn of(units: &[Unit]) -> Self {
        let (mut definers, name) = (FxHashMap::<_, Vec<_>>::default(), |it: Value| it.name().into_owned());
        for (index, unit) in units.iter().enumerate() {
            for symbol in shared(unit).filter(|it| !it.is_declaration()) {
                definers.entry(name(symbol)).or_default().push(index);
            }
        }
        let strong = units.iter().map(|it| shared(it).filter(|it| it.is_strong_definition()).map(name).collect());
        Self { definers, strong: strong.collect(), needs: units.iter().map(|_| OnceCell::new()).collect() }
    }

    pub fn defined(&self) -> impl Iterator<Item = &String> {
        self.definers.keys()
    }

    fn clash(&self, one: usize, others: &[usize]) -> bool {
        others.iter().any(|other| !self.strong[one].is_disjoint(&self.strong[*other]))
    }

    /// The stubs, `start`, and what a linker would take from archives for them and for `needs`. The target's own files are
    /// searched first.
    pub fn closure(&self, units: &[Unit], target: &Target, start: &[usize], mut needs: Vec<String>) -> Vec<usize> {
        let needs_of = |index: usize| self.needs[index].get_or_init(|| needs_of(&units[index])).clone();
        let (stubs, mut taken) =
            (Vec::from_iter((0..units.len()).filter(|it| units[*it].file.is_stub)), start.to_vec());
        needs.extend(stubs.iter().chain(start).flat_map(|it| needs_of(*it)));
        while let Some(name) = needs.pop() {
            let definers = self.definers.get(&name).map_or(&[][..], |it| it);
            let is_strong = |it: &usize| self.strong[*it].contains(&name);
            // A weak definition gives way to a strong one of the same target.
            let is_wanted =
                |it: &usize| is_strong(it) || !definers.iter().any(|it| is_strong(it) && target.units.contains(it));
            if definers.iter().any(|it| stubs.contains(it) || taken.contains(it) && is_wanted(it)) {
                continue;
            }
            let is_usable = |it: &&usize| {
                is_wanted(it)
                    && (target.units.contains(it) || !starts_program(&units[**it]))
                    && !self.clash(**it, &taken)
            };
            if let Some(&next) = definers.iter().filter(is_usable).min_by_key(|it| !target.units.contains(it)) {
                taken.push(next);
                needs.extend(needs_of(next));
            }
        }
        taken.extend(stubs);
        taken.sort_unstable();
        taken
    }

    /// Libraries first.
    pub fn targets(&self, units: &[Unit]) -> Vec<Target> {
        let (mut named, mut targets) = (IndexMap::<&str, Vec<usize>>::new(), Vec::<Target>::new());
        for (index, unit) in units.iter().enumerate().filter(|it| !it.1.file.is_stub) {
            BTreeSet::from_iter(&unit.file.targets).into_iter().for_each(|it| named.entry(it).or_default().push(index));
            if !unit.file.targets.is_empty() {
                continue;
            }
            let (is_program, is_in_build) = (starts_program(unit), unit.file.directory.is_some());
            let path = unit.file.path.canonicalize().unwrap_or_else(|_| unit.file.path.clone());
            let folder = path.parent().and_then(|it| it.file_name()).filter(|_| is_in_build);
            let name = if is_program { path.file_stem() } else { folder };
            let name = name.map_or("library".into(), |it| it.to_string_lossy().into_owned());
            // Files that were named by hand are meant to be one library, so a clash among them is an error.
            let fits =
                |it: &&mut Target| !it.is_program && it.name == name && !(is_in_build && self.clash(index, &it.units));
            match targets.iter_mut().find(fits).filter(|_| !is_program) {
                Some(library) => library.units.push(index),
                None => {
                    let is_harness = is_program && !is_in_build;
                    targets.push(Target { name, is_program, is_named: false, is_harness, units: vec![index] })
                }
            }
        }
        targets.extend(named.into_iter().map(|(name, own)| {
            let is_program = own.iter().any(|it| starts_program(&units[*it]));
            Target { name: name.to_owned(), is_program, is_named: true, is_harness: false, units: own }
        }));
        targets.sort_by_key(|it| it.is_program);
        for index in 1..targets.len() {
            let (name, earlier) = (targets[index].name.clone(), &targets[..index]);
            let names = [name.clone()].into_iter().chain((2..).map(|number| format!("{name}-{number}")));
            let free = { names }.find(|name| earlier.iter().all(|it| it.name != *name));
            targets[index].name = free.expect("there are enough numbers");
        }
        targets
    }
}

impl Target {
    pub fn has_same_files(&self, other: &Self) -> bool {
        self.units == other.units
    }
}
