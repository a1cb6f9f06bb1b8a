//! Files that are compiled once, and then linked in as many ways as are wanted.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ipsmp_ir::{InputError, Program, Warning};

use crate::api::{self, Api};
use crate::compile::{self, Linked, Unit};
use crate::debug::SourceFiles;
use crate::interface::{self, Interface};
use crate::llvm::{Context, Value};
use crate::lower::{self, LoweredProgram};
use crate::options::{InputFile, LoadOptions};
use crate::runtime::is_runtime;
use crate::targets::{Symbols, Target, needs_of, starts_program};

pub struct Project<'a> {
    context: &'a Context,
    options: &'a LoadOptions,
    units: Vec<Unit<'a>>,
    /// The files that could not be compiled.
    pub failures: Vec<(&'a InputFile, InputError)>,
    symbols: OnceCell<Symbols>,
}

#[derive(Clone, Debug)]
pub struct Loaded {
    /// In the lowered form.
    pub program: Program,
    pub warnings: Vec<Warning>,
    /// The user's files that the program came from, headers included: no output may replace one.
    pub sources: Vec<PathBuf>,
    /// Of the functions whose contracts are sketches, in the order of the source.
    pub interfaces: Vec<Interface>,
    /// A hash of the compiled program, if it was asked for.
    pub fingerprint: Option<String>,
    /// The files that were linked.
    pub files: Vec<InputFile>,
}

impl<'a> Project<'a> {
    pub fn compile(context: &'a Context, options: &'a LoadOptions) -> Result<Self, InputError> {
        let (mut units, mut failures) = (Vec::new(), Vec::new());
        for (file, unit) in options.files.iter().zip(compile::compile(context, options)?) {
            match unit {
                Ok(unit) => units.push(unit),
                Err(error) => failures.push((file, error)),
            }
        }
        Ok(Self { context, options, units, failures, symbols: OnceCell::new() })
    }

    pub(crate) fn link(self) -> Result<Linked<'a>, InputError> {
        match self.failures.into_iter().next() {
            Some((_, error)) => Err(error),
            None => compile::link(self.context, self.units, self.options),
        }
    }

    /// All files as one program. It lowers all that the entry function can reach.
    pub fn load(self) -> Result<Loaded, InputError> {
        let options = self.options;
        lowered(&self.link()?, options)
    }

    /// How many files have a `main` or a fuzz target.
    pub fn program_count(&self) -> usize {
        self.units.iter().filter(|it| starts_program(it)).count()
    }

    pub fn has_templates(&self) -> bool {
        let has_some = |unit: &Unit| lower::find_templates(unit.module.get(), &mut SourceFiles::new(&[]));
        self.units.iter().any(|unit| !has_some(unit).is_ok_and(|it| it.is_empty()))
    }

    pub fn sources(&self) -> Vec<PathBuf> {
        let headers = self.units.iter().flat_map(|it| &it.notes.headers).filter(|it| !is_runtime(it));
        BTreeSet::from_iter(self.options.files.iter().map(|it| &it.path).chain(headers).cloned()).into_iter().collect()
    }

    pub fn targets(&self) -> Vec<Target> {
        self.symbols().targets(&self.units)
    }

    /// All files that are no stubs.
    pub fn as_one_library(&self) -> Target {
        let units = (0..self.units.len()).filter(|it| !self.units[*it].file.is_stub).collect();
        Target { name: "library".to_owned(), is_program: false, is_named: false, is_harness: false, units }
    }

    /// The target's files, and those that they need.
    pub fn load_target(&self, target: &Target) -> Result<Loaded, InputError> {
        self.load_units(self.copies(target, &target.units, Vec::new()))
    }

    /// With the files that it needs. The text is C without directives, and its `main` replaces any other.
    pub fn load_driver(&self, target: &Target, path: &Path, text: &str) -> Result<Loaded, InputError> {
        let file = InputFile { is_stub: true, ..InputFile::new(path) };
        let options = LoadOptions { clang_arguments: Vec::new(), ..self.options.clone() };
        let driver = Unit::of_text(self.context, &file, text, &options)?;
        // Nothing names a constructor, though it runs.
        let has_constructor = |it: &usize| !self.units[*it].module.get().table("llvm.global_ctors").is_empty();
        let start = Vec::from_iter(target.units.iter().copied().filter(has_constructor));
        let others = self.copies(target, &start, needs_of(&driver));
        self.load_units([driver].into_iter().chain(others).collect())
    }

    /// A hash of all that a driver of the target may be linked with, and of how that is lowered. `is_own` says which other
    /// symbols a driver may need.
    pub fn digest(&self, target: &Target, is_own: impl Fn(&str) -> bool) -> String {
        let needs = BTreeSet::from_iter(self.symbols().defined().filter(|it| is_own(it)).cloned());
        let taken = self.symbols().closure(&self.units, target, &target.units, needs.into_iter().collect());
        let of_unit = |unit: &Unit| [unit.module.bitcode(), format!("{:?}", (&unit.file, &unit.notes)).into_bytes()];
        let settings = format!("{:?}", (LoadOptions { files: Vec::new(), ..self.options.clone() }, &target.name));
        let parts = Vec::from_iter(taken.into_iter().flat_map(|it| of_unit(&self.units[it])));
        compile::digest(parts.iter().map(Vec::as_slice).chain([settings.as_bytes()]))
    }

    /// Of the functions that have no contract.
    pub fn api(&self, target: &Target) -> Result<Api, InputError> {
        let (module, _) = compile::join(self.copies(target, &target.units, Vec::new()), self.options)?;
        let with_contracts = self.with_contracts();
        let mut exported = self.exported(target);
        exported.retain(|name| !with_contracts.contains(name) && !self.options.removed_bodies.contains(name));
        Ok(api::read(module.get(), &exported, SourceFiles::new(&self.options.files)))
    }

    pub fn has_contracts(&self, target: &Target) -> bool {
        let with_contracts = self.with_contracts();
        target.units.iter().any(|unit| with_contracts.iter().any(|name| self.units[*unit].defines(name)))
    }

    /// Whether some file has a contract, and each exported function has one or is named by other code.
    pub fn is_covered_by_contracts(&self, target: &Target) -> bool {
        let with_contracts = self.with_contracts();
        let is_used =
            |name: &String| self.units.iter().any(|it| it.module.get().function(name).is_some_and(Value::is_used));
        !with_contracts.is_empty() && self.exported(target).iter().all(is_used)
    }

    fn with_contracts(&self) -> BTreeSet<String> {
        let statements =
            self.units.iter().flat_map(|it| it.module.get().functions()).filter(|it| lower::is_statement(*it));
        statements.filter_map(lower::subject_of).map(|it| it.name().into_owned()).collect()
    }

    /// Hidden functions count only if all are hidden, as in a static library.
    pub fn exported(&self, target: &Target) -> Vec<String> {
        let functions = target.units.iter().flat_map(|it| self.units[*it].module.get().functions());
        let mut all = Vec::from_iter(functions.filter(|it| it.is_exported() && !lower::is_of_clauses(*it)));
        all.retain(|it| it.name() != "main" && !it.name().starts_with("__ipsmp_"));
        let has_visible = all.iter().any(|it| !it.is_hidden());
        let names = all.iter().filter(|it| !has_visible || !it.is_hidden()).map(|it| it.name().into_owned());
        BTreeSet::from_iter(names).into_iter().collect()
    }

    fn symbols(&self) -> &Symbols {
        self.symbols.get_or_init(|| Symbols::of(&self.units))
    }

    fn copies(&self, target: &Target, start: &[usize], needs: Vec<String>) -> Vec<Unit<'a>> {
        let taken = self.symbols().closure(&self.units, target, start, needs);
        taken.into_iter().map(|it| self.units[it].copy()).collect()
    }

    fn load_units(&self, units: Vec<Unit<'a>>) -> Result<Loaded, InputError> {
        let options = LoadOptions { files: units.iter().map(|it| it.file.clone()).collect(), ..self.options.clone() };
        lowered(&compile::link(self.context, units, &options)?, &options)
    }
}

fn lowered(linked: &Linked, options: &LoadOptions) -> Result<Loaded, InputError> {
    log::debug!("compiled and linked");
    let fingerprint = options.wants_fingerprint.then(|| linked.fingerprint());
    let lowered = lower::lower_program(linked, options)?;
    let interfaces =
        if options.sketches_contracts { interface::of_program(linked.module.get(), &lowered) } else { Vec::new() };
    let LoweredProgram { program, warnings, .. } = lowered;
    log::debug!("lowered {} functions", program.functions.len());
    let files = options.files.clone();
    let mut sources: Vec<_> = files.iter().map(|file| file.path.clone()).collect();
    sources.extend(program.files.values().filter(|file| !file.is_runtime).map(|file| file.path.clone()));
    sources.extend(linked.headers.iter().filter(|header| !is_runtime(header)).cloned());
    sources.sort();
    sources.dedup();
    let warnings = [linked.warnings.clone(), warnings].concat();
    Ok(Loaded { program, warnings, sources, interfaces, fingerprint, files })
}
