//! Compiles each source file once. Its preprocessed text tells how, and names the result in the cache.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Output;

use ipsmp_c::pragmas::Switch;
use ipsmp_c::text::without_mark;
use ipsmp_c::{Outline, Tokens, dialect, named_files, with_early_calls_apart};
use ipsmp_ir::{InputError, Position, Warning};
use rustix::time::{ClockId, Timespec, clock_gettime};

use super::cache::Entry;
use super::clang::{Clang, Invocation, Running, Stage, failure, first_marker, module_of};
use super::diagnostics::{Diagnostic, Flaw, OF_LITERAL, parse_diagnostics};
use super::dialect::{Dialect, Survey};
use super::input::Source;
use super::remedies::Remedies;
use super::{parallel, remedies};
use crate::catalogue::is_library_name;
use crate::options::{DataModel, InputFile, LoadOptions};
use crate::runtime::is_runtime;

pub struct Compiled {
    pub bitcode: Vec<u8>,
    pub headers: Vec<PathBuf>,
    pub flaws: Vec<Flaw>,
    pub warnings: Vec<Warning>,
    pub switches: Vec<Switch>,
}

/// What the cache holds of a file: what clang said, a zero, and the bitcode.
type Contents = Vec<u8>;

/// In the order of the files. One that fails stops no other.
pub fn compile_sources(
    clang: &Clang,
    sources: &[(&InputFile, &Source)],
    options: &LoadOptions,
) -> Result<Vec<Result<Compiled, InputError>>, InputError> {
    let capture = Capture {
        clang,
        options,
        remedies: Remedies::default(),
        start: clock_gettime(ClockId::RealtimeCoarse),
        has_idle_processor: 2 * sources.len() <= parallel::processors(),
    };
    let first = parallel::map(sources, |_, (file, source)| capture.first_step(file, source));
    let surveys = first.iter().map(|step| if let Ok(Step::Waiting(_, survey)) = step { Some(survey) } else { None });
    let dialect = Dialect::of(&Vec::from_iter(surveys), options)?;
    let second = parallel::map(&first, |index, step| match step {
        Ok(Step::Waiting(file, survey)) => capture.compile_dialect(file, survey, &dialect, index).map(Some),
        _ => Ok(None),
    });
    let result = |(first, second): (Result<Step, _>, Result<Option<Compiled>, InputError>)| match first? {
        Step::Done(compiled) => Ok(compiled),
        Step::Waiting(..) => second.map(|compiled| compiled.expect("it was waiting")),
    };
    Ok(first.into_iter().zip(second).map(result).collect())
}

struct Capture<'a> {
    clang: &'a Clang<'a>,
    options: &'a LoadOptions,
    remedies: Remedies,
    /// By the clock that dates files.
    start: Timespec,
    has_idle_processor: bool,
}

enum Step<'a> {
    Done(Compiled),
    /// What it must state depends on the contracts in the other files.
    Waiting(Preprocessed<'a>, Survey),
}

struct Preprocessed<'a> {
    invocation: Invocation<'a>,
    source: &'a Source,
    text: Vec<u8>,
    warnings: Vec<Warning>,
}

impl<'a> Capture<'a> {
    fn first_step(&self, file: &'a InputFile, source: &'a Source) -> Result<Step<'a>, InputError> {
        let (arguments, specification) = (file.clang_arguments.clone(), &self.options.specification);
        let invocation = Invocation { file, arguments, remedies: Vec::new(), specification, static_entry: None };
        let is_rewritten = source.language.is_c() && Dialect::takes_every_file(self.options);
        // Most files are plain and new, so the compiler need not wait for the preprocessor.
        let is_early = self.has_idle_processor && !is_rewritten && !source.is_preprocessed();
        let early = is_early.then(|| self.clang.start(&invocation, source, Stage::Whole)).transpose()?;
        let mut file = self.preprocess(invocation, source)?;
        let entry = self.options.entry.as_str();
        if entry != "main" && self.options.proof.is_none() && Outline::of(&Tokens::of(&file.text)).defines_static(entry)
        {
            file.invocation.static_entry = Some(entry);
        }
        let Invocation { arguments, static_entry, .. } = &file.invocation;
        let early = early.filter(|_| *arguments == file.invocation.file.clang_arguments && static_entry.is_none());
        // A proof's Makefile says which contracts count.
        if source.language.is_c() && self.options.proof.is_none() {
            file.warnings.extend(file.dropped_contracts());
        }
        if source.language.is_c() && (is_rewritten || dialect::may_be_used(&file.text)) {
            let starts_threads = memchr::memmem::find(&file.text, dialect::THREAD_LABEL.as_bytes()).is_some();
            file.invocation.remedies.extend(starts_threads.then(|| "-fblocks".to_owned()));
            file.text = Dialect::with_added_contracts(file.text, self.options);
            if let Some(survey) = Survey::of(&Tokens::of(&file.text), file.directory(), is_rewritten)? {
                return Ok(Step::Waiting(file, survey));
            }
        }
        let has_checks = specification.sanitisers().next().is_some();
        let contents = match has_checks && dialect::hides_undefined(&file.text) {
            true => {
                drop(early);
                let text = dialect::without_hiding(&file.tokens());
                self.entry(&file.invocation, &text, &[]).or_make(|| {
                    self.with_remedies(&file, |invocation| self.compile_text(invocation, file.source, text.clone()))
                })?
            }
            false => self.compile_plain(&file, early)?,
        };
        Ok(Step::Done(file.compiled(contents, Vec::new())))
    }

    fn preprocess(&self, mut invocation: Invocation<'a>, source: &'a Source) -> Result<Preprocessed<'a>, InputError> {
        let path = &invocation.file.path;
        let mut warnings = Vec::from_iter(source.has_acsl.then(|| Warning::Acsl { file: path.display().to_string() }));
        let run = |invocation: &Invocation| self.clang.start(invocation, source, Stage::Preprocessing)?.finish();
        if source.is_preprocessed() && invocation.arguments.is_empty() {
            let text = [&first_marker(path), &source.text[..]].concat();
            return Ok(Preprocessed { invocation, source, text, warnings });
        }
        let mut output = run(&invocation)?;
        if !output.status.success() {
            let refused = self.remedies.drop_refused_flags(self.clang, &mut invocation)?;
            if !refused.is_empty() {
                output = run(&invocation)?;
            }
            warnings.extend(refused.into_iter().map(Warning::RefusedFlag));
        }
        match output.status.success() {
            true => Ok(Preprocessed { invocation, source, text: output.stdout, warnings }),
            false => Err(self.with_help_on_headers(&output, path)),
        }
    }

    fn with_help_on_headers(&self, output: &Output, path: &Path) -> InputError {
        let error = failure(output, path);
        let lacks_header =
            parse_diagnostics(&String::from_utf8_lossy(&output.stderr)).iter().any(Diagnostic::is_fatal_in_source);
        let is_in_library = error.position.as_ref().is_some_and(|place| place.file.starts_with("/usr/"));
        match is_in_library && self.options.data_model == DataModel::Ilp32 {
            true => {
                error.with_help("for the 32-bit C library's headers on Debian, install gcc-multilib and g++-multilib")
            }
            false if lacks_header => error.with_help(
                "name the header's folder with `-I DIR`, or the build's compile_commands.json with `-p PATH`",
            ),
            false => error,
        }
    }

    /// From the file itself, which keeps its columns and its macros.
    fn compile_plain(&self, file: &Preprocessed, mut early: Option<Running>) -> Result<Contents, InputError> {
        let headers = file.headers();
        let own = headers.iter().filter(|(_, is_system)| !is_system).filter_map(|(path, _)| std::fs::read(path).ok());
        let originals = Vec::from_iter(own.chain([file.source.text.clone()]));
        let entry = self.entry(&file.invocation, &file.text, &originals);
        if let Some(contents) = entry.read() {
            return Ok(contents);
        }
        let contents = self.with_remedies(file, |invocation| match early.take() {
            Some(running) => running.finish(),
            None => self.clang.start(invocation, file.source, Stage::Whole)?.finish(),
        });
        let contents = contents.or_else(|error| self.compile_with_late_declarations(file).ok_or(error))?;
        // The two runs of clang may have seen different texts.
        let is_older = |it: std::fs::Metadata| (it.ctime(), it.ctime_nsec()) < (self.start.tv_sec, self.start.tv_nsec);
        if headers.iter().all(|(path, _)| std::fs::metadata(path).is_ok_and(is_older)) {
            entry.write(&contents);
        }
        Ok(contents)
    }

    /// clang refuses a function whose declaration follows a call and has another type, and other compilers take it.
    fn compile_with_late_declarations(&self, file: &Preprocessed) -> Option<Contents> {
        let text = with_early_calls_apart(&file.tokens(), is_library_name).filter(|_| file.source.language.is_c())?;
        self.with_remedies(file, |invocation| self.compile_text(invocation, file.source, text.clone())).ok()
    }

    fn compile_dialect(
        &self,
        file: &Preprocessed,
        survey: &Survey,
        dialect: &Dialect,
        index: usize,
    ) -> Result<Compiled, InputError> {
        let (tokens, mut settings) = (file.tokens(), dialect.settings_for(index, survey, file.invocation.file));
        let invocation = Invocation { specification: &dialect.specification, ..file.invocation.clone() };
        let rewrite = |settings: &dialect::Settings| {
            dialect::rewrite(&tokens, settings)
                .map_err(|error| InputError { help: error.help, ..remedies::error_at(error.message, &error.place) })
        };
        let mut rewritten = rewrite(&settings)?;
        let contents = self.entry(&invocation, &rewritten.text, &[]).or_make(|| {
            self.with_remedies(file, |remedied| {
                let invocation = Invocation { remedies: remedied.remedies.clone(), ..invocation.clone() };
                loop {
                    let output = self.compile_text(&invocation, file.source, rewritten.text.clone())?;
                    let known = settings.refused.len();
                    for diagnostic in parse_diagnostics(&String::from_utf8_lossy(&output.stderr)) {
                        if let Some(at) = diagnostic.place_of_error() {
                            settings.refused.extend(rewritten.mendable_at(&tokens, at.line, at.column));
                        }
                    }
                    if settings.refused.len() == known && output.status.success() {
                        return Ok(output);
                    } else if settings.refused.len() == known {
                        let apart = with_early_calls_apart(&Tokens::of(&rewritten.text), is_library_name);
                        let second = apart.map(|text| self.compile_text(&invocation, file.source, text)).transpose()?;
                        return Ok(second.filter(|second| second.status.success()).unwrap_or(output));
                    }
                    rewritten = rewrite(&settings)?;
                }
            })
        })?;
        Ok(file.compiled(contents, survey.switches.clone()))
    }

    fn compile_text(&self, invocation: &Invocation, like: &Source, text: Vec<u8>) -> Result<Output, InputError> {
        let source = Source { language: like.language, has_acsl: false, text, is_piped: true };
        self.clang.start(invocation, &source, Stage::AfterPreprocessing)?.finish()
    }

    /// Runs clang again for as long as there is another argument that the file may need.
    fn with_remedies(
        &self,
        file: &Preprocessed,
        mut run: impl FnMut(&Invocation) -> Result<Output, InputError>,
    ) -> Result<Contents, InputError> {
        let mut invocation = file.invocation.clone();
        loop {
            let output = run(&invocation)?;
            let new = remedies::next(&output, &file.text, &invocation)?;
            if new.is_empty() {
                let said = String::from_utf8_lossy(&output.stderr).replace('\0', "");
                return Ok([said.as_bytes(), &[0], &module_of(output, &invocation.file.path)?].concat());
            }
            invocation.remedies.extend(new);
        }
    }

    /// `originals` are the files whose columns the text does not show.
    fn entry(&self, invocation: &Invocation, text: &[u8], originals: &[Vec<u8>]) -> Entry {
        // The debug information has the folder that relative names start from.
        let has_relative_names = named_files(text).iter().any(|(path, _)| path.is_relative());
        let folder = invocation.file.directory.as_deref().unwrap_or(Path::new("."));
        let folder = std::path::absolute(folder).ok().filter(|_| has_relative_names);
        let settings = format!("{:?}", (self.clang.settings(invocation), invocation.file.source_language(), folder));
        Entry::of([settings.as_bytes(), text].into_iter().chain(originals.iter().map(Vec::as_slice)))
    }
}

impl Preprocessed<'_> {
    fn directory(&self) -> &Path {
        self.invocation.file.directory.as_deref().unwrap_or(Path::new(""))
    }

    fn is_itself(&self, path: &Path) -> bool {
        std::path::absolute(path).ok() == std::path::absolute(&self.invocation.file.path).ok()
    }

    /// Each with whether it is the system's.
    fn headers(&self) -> Vec<(PathBuf, bool)> {
        let named =
            named_files(&self.text).into_iter().map(|(path, is_system)| (self.directory().join(path), is_system));
        named.filter(|(path, _)| !is_runtime(path) && !self.is_itself(path)).collect()
    }

    fn dropped_contracts(&self) -> Option<Warning> {
        let own = self.headers().into_iter().filter(|(_, is_system)| !is_system);
        let headers = own.filter_map(|(path, _)| Some((without_mark(&std::fs::read(&path).ok()?).into_owned(), path)));
        let (texts, paths): (Vec<_>, Vec<_>) =
            [(self.source.text.clone(), self.invocation.file.path.clone())].into_iter().chain(headers).unzip();
        let dialect::Dropped { file, line, column, switch } = dialect::dropped_contracts(&self.text, &texts)?;
        let file = paths[file].strip_prefix(".").unwrap_or(&paths[file]).display().to_string();
        Some(Warning::DroppedContracts { first: Position { file, line, column }, switch })
    }

    /// With the columns that they have in their files.
    fn tokens(&self) -> Tokens<'_> {
        let mut tokens = Tokens::of(&self.text);
        tokens.find_columns(|name| match self.directory().join(name) {
            path if self.is_itself(&path) => Some(self.source.text.clone()),
            path => Some(without_mark(&std::fs::read(path).ok()?).into_owned()),
        });
        tokens
    }

    fn compiled(&self, mut contents: Contents, switches: Vec<Switch>) -> Compiled {
        let bitcode = contents.split_off(contents.iter().position(|byte| *byte == 0).map_or(0, |end| end + 1));
        let mut diagnostics = parse_diagnostics(&String::from_utf8_lossy(&contents));
        if diagnostics.iter().any(|it| it.warning() == Some(OF_LITERAL)) {
            let lines = Tokens::of(&self.text).lines_with_floats_beyond_char();
            diagnostics.retain(|it| {
                it.warning() != Some(OF_LITERAL) || it.flaw().is_some_and(|flaw| lines.contains(&flaw.position.line))
            });
        }
        let flaws = diagnostics.iter().filter_map(|diagnostic| diagnostic.flaw()).collect();
        let headers = self.headers().into_iter().map(|(path, _)| path).collect();
        Compiled { bitcode, headers, flaws, warnings: self.warnings.clone(), switches }
    }
}
