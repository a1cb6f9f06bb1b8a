//! Running clang.

use std::borrow::Cow;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use ipsmp_ir::{Hazard, InputError, Specification, WideEncoding};

use super::cache::Entry;
use super::diagnostics::{Diagnostic, FLAW_WARNINGS, Flaw, FlawKind, first_error, listed_headers, parse_diagnostics};
use super::dialect::{self, Exemption, Rewritten};
use super::flags::{remove_option, search_path};
use super::input::{Source, names_cprover};
use crate::catalogue::is_library_name;
use crate::members;
use crate::options::{DataModel, InputFile, Language, LoadOptions};
use crate::runtime::{MODELS, Overlay, memory_file, path_of};

const VERSION: &str = "19";
const INSTALL: &str = "on Debian, run `apt-get install clang-19`; or set IPSMP_CLANG to the path of a clang 19";

/// Before the user's arguments, which may undo them.
const DEFAULTS: &[&str] = &["-fcommon", "-fbracket-depth=4096", "-ffp-contract=off"];

/// After the user's arguments.
const FIXED: &[&str] = &[
    "-c",
    "-emit-llvm",
    "-g",
    "-fstandalone-debug",
    // No pass runs, and the program sees -O0. But only above -O0 does clang keep the bodies of C99
    // inline functions, and describe the types of functions that are only declared.
    "-O1",
    "-Xclang=-disable-llvm-passes",
    "-Xclang=-no-emit-llvm-uselists",
    "-fno-strict-aliasing",
    "-U__OPTIMIZE__",
    "-D__NO_INLINE__",
    // This also admits old C, which clang refuses through warnings that default to errors.
    "-Wno-everything",
    "-Wimplicit-function-declaration",
    "-Wno-error=implicit-function-declaration",
    // Flags of gcc that clang passes over.
    "-Wignored-optimization-argument",
    "-fno-caret-diagnostics",
    "-fno-color-diagnostics",
    "-fno-crash-diagnostics",
    // Lists the headers.
    "-H",
];

/// Marking where locals end puts a switch at the end of each scope that is left by a jump.
const WITHOUT_SCOPES: &str = "-Xclang=-disable-lifetime-markers";
/// Otherwise clang takes every array at the end of a struct for a flexible one.
const STRICT_LAST_MEMBERS: &str = "-fstrict-flex-arrays=1";
/// Otherwise a local may lie where the result does, and `return` leaves no trace.
const COPIED_RESULTS: &str = "-fno-elide-constructors";

/// These mark operations, and trap. The conditions of the others are kept, and their handlers tell them apart.
const MARKING_SANITISERS: &[&str] =
    &["signed-integer-overflow", "unsigned-integer-overflow", "shift-base", "pointer-overflow"];

pub struct Clang<'a> {
    program: OsString,
    overlay: Overlay,
    options: &'a LoadOptions,
}

pub struct Compiled {
    pub bitcode: Vec<u8>,
    pub headers: Vec<PathBuf>,
    pub flaws: Vec<Flaw>,
    pub warnings: Vec<String>,
    pub exemptions: Vec<Exemption>,
}

/// Which part of its work clang is to do.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Whole,
    Preprocessing,
    AfterPreprocessing,
}

/// What one run of clang on a file has beyond the fixed arguments, as earlier runs showed it to need.
struct Attempt {
    /// From the file's build.
    arguments: Vec<String>,
    remedies: Vec<String>,
    /// Headers converted to UTF-8, which are open for as long as clang may read them.
    converted: Vec<File>,
    warnings: Vec<String>,
}

impl Attempt {
    /// Tells whether there is something new to try.
    fn learn(&mut self, diagnostic: &Diagnostic, directory: &Path) -> bool {
        if let Some(index) = diagnostic.refused_argument(&self.arguments) {
            let refused = remove_option(&mut self.arguments, index).join(" ");
            self.warnings.push(format!("clang refuses the build's `{refused}`, so the program is read without it"));
            return true;
        }
        if let Some(header) =
            diagnostic.wide_header().filter(|header| !self.remedies.iter().any(|known| known.contains(header)))
        {
            let text = std::fs::read(directory.join(header)).ok().and_then(WideEncoding::narrowed);
            let Some(copy) = text.and_then(|text| memory_file(&text).ok()) else { return false };
            self.remedies.extend(["-Xclang=-remap-file".to_owned(), format!("-Xclang={header};{}", path_of(&copy))]);
            self.converted.push(copy);
            return true;
        }
        let new = remedy(diagnostic).filter(|remedy| !self.remedies.contains(remedy));
        new.map(|remedy| self.remedies.push(remedy)).is_some()
    }
}

impl<'a> Clang<'a> {
    pub fn find(options: &'a LoadOptions) -> Result<Self, InputError> {
        let overlay =
            Overlay::new().map_err(|error| InputError::new(format!("cannot pass the headers to clang: {error}")))?;
        let chosen = std::env::var_os("IPSMP_CLANG").filter(|name| !name.is_empty());
        let program = match chosen {
            Some(program) => check_version(program)?,
            None => match search_path(&format!("clang-{VERSION}")) {
                Some(program) => program.into(),
                None if search_path("clang").is_some() => check_version("clang".into())?,
                None => return Err(InputError::new(format!("clang-{VERSION} is not installed")).with_help(INSTALL)),
            },
        };
        Ok(Self { program, overlay, options })
    }

    pub fn compile(&self, file: &InputFile, source: &Source) -> Result<Compiled, InputError> {
        let directory = file.directory.as_deref().unwrap_or(Path::new(""));
        let (arguments, (remedies, converted, mut warnings)) =
            (file.clang_arguments.clone(), <(_, _, Vec<_>)>::default());
        if source.has_acsl {
            warnings.push(format!("the ACSL annotations in the comments of {} are not checked", file.path.display()));
        }
        let mut attempt = Attempt { arguments, remedies, converted, warnings };
        let gets_contracts = !self.options.added_contracts.is_empty()
            && matches!(source.language, Language::C | Language::PreprocessedC);
        let mut stage =
            if self.options.proof.is_some() || gets_contracts { Stage::Preprocessing } else { Stage::Whole };
        loop {
            let output = self.run_on(file, source, &attempt, stage)?;
            let diagnostics = parse_diagnostics(&String::from_utf8_lossy(&output.stderr));
            let headers: Vec<_> = listed_headers(&output.stderr).map(|header| directory.join(header)).collect();
            let is_foreign_header = |path: &PathBuf| std::fs::read(path).is_ok_and(|text| names_cprover(&text));
            let is_foreign = diagnostics.iter().any(Diagnostic::needs_dialect)
                || !output.status.success() && (source.names_cprover || headers.iter().any(is_foreign_header));
            if stage == Stage::Whole && source.language == Language::C && is_foreign {
                stage = Stage::Preprocessing;
            } else if diagnostics.iter().filter(|diagnostic| attempt.learn(diagnostic, directory)).count() == 0 {
                let flaws = diagnostics.iter().filter_map(Diagnostic::flaw).collect();
                let mut compiled = Compiled {
                    bitcode: Vec::new(),
                    headers,
                    flaws,
                    warnings: attempt.warnings.clone(),
                    exemptions: Vec::new(),
                };
                match stage {
                    Stage::Preprocessing if output.status.success() => {
                        self.compile_dialect(file, &output.stdout, attempt, &mut compiled)?
                    }
                    _ => compiled.bitcode = module_of(output, &diagnostics, &file.path)?,
                }
                return Ok(compiled);
            }
        }
    }

    /// Of preprocessed C for CBMC.
    fn compile_dialect(
        &self,
        file: &InputFile,
        text: &[u8],
        mut attempt: Attempt,
        compiled: &mut Compiled,
    ) -> Result<(), InputError> {
        // Any byte may stand in a literal, so each is taken for one character.
        let text = super::contracts::add(String::from_iter(text.iter().map(|byte| char::from(*byte))), self.options);
        let Rewritten { mut text, exemptions } =
            dialect::rewrite(&super::contracts::rewrite(&text, self.options).unwrap_or(text));
        let directory = file.directory.as_deref().unwrap_or(Path::new(""));
        compiled.exemptions = exemptions
            .into_iter()
            .map(|it| Exemption { file: directory.join(&it.file).display().to_string(), ..it })
            .collect();

        let has_relative_paths =
            text.lines().any(|line| line.starts_with("# 1 \"") && !line[5..].starts_with(['/', '<']));
        let folder = if has_relative_paths {
            std::path::absolute(directory.join(".")).unwrap_or_default()
        } else {
            PathBuf::new()
        };
        let flags = attempt
            .arguments
            .iter()
            .chain(&self.options.clang_arguments)
            .filter(|flag| !flag.starts_with("-D") && !flag.starts_with("-I"));
        let named_files = super::fingerprint::of_named_files(flags.clone(), directory);
        let settings = format!(
            "{:?}",
            (Vec::from_iter(flags), &attempt.remedies, &self.options.specification, self.options.data_model, folder)
        );
        let entry =
            Entry::of([self.identity().as_bytes(), settings.as_bytes(), named_files.as_bytes(), text.as_bytes()]);
        // What clang said comes first, and ends at a zero.
        let mut contents = entry.or_make(|| {
            loop {
                let bytes = text.chars().map(|it| it as u8).collect();
                let source = Source {
                    language: Language::PreprocessedC,
                    has_acsl: false,
                    names_cprover: true,
                    text: bytes,
                    is_piped: true,
                };
                let output = self.run_on(file, &source, &attempt, Stage::AfterPreprocessing)?;
                let said = String::from_utf8_lossy(&output.stderr).replace('\0', "");
                let diagnostics = parse_diagnostics(&said);
                if let Some(mended) = (!output.status.success()).then(|| dialect::mend(&text, &diagnostics)).flatten() {
                    text = mended;
                } else if diagnostics.iter().filter(|diagnostic| attempt.learn(diagnostic, directory)).count() == 0 {
                    return Ok([said.as_bytes(), &[0], &module_of(output, &diagnostics, &file.path)?].concat());
                }
            }
        })?;
        compiled.bitcode = contents.split_off(contents.iter().position(|byte| *byte == 0).map_or(0, |end| end + 1));
        compiled.flaws =
            parse_diagnostics(&String::from_utf8_lossy(&contents)).iter().filter_map(Diagnostic::flaw).collect();
        Ok(())
    }

    /// Changes when another clang is installed, or when we run it in another way.
    fn identity(&self) -> String {
        let file = std::fs::metadata(&self.program).ok().map(|it| (it.len(), it.modified().ok()));
        format!("{:?}", (&self.program, file, DEFAULTS, FIXED))
    }

    /// Compiles files of library models for the program's target, without the functions named in `left_out`.
    pub fn compile_models(&self, files: &[&str], left_out: &[String], triple: &str) -> Result<Vec<u8>, InputError> {
        let renamed = left_out.iter().map(|name| format!("#define {name} __ipsmp_unused_{name}\n"));
        let included = files.iter().map(|file| format!("#include \"{}/{file}\"\n", Overlay::LIBRARY));
        let mut command = self.command();
        command.args(FIXED).args((!triple.is_empty()).then(|| format!("--target={triple}")));
        command.args((triple.starts_with('i') && triple.contains("86-")).then_some("-msse2"));
        // An exception may pass through a model that calls back.
        command.args([
            WITHOUT_SCOPES,
            "-S",
            "-fno-builtin",
            "-fexceptions",
            "-Werror=implicit-function-declaration",
            "-xc",
            "-",
        ]);
        let text: String = renamed.chain(included).collect();
        let (identity, sources) = (self.identity(), MODELS.iter().map(|model| model.1.as_bytes()));
        Entry::of([identity.as_bytes(), triple.as_bytes(), text.as_bytes()].into_iter().chain(sources)).or_make(|| {
            let output = self.run(command, Some(text.as_bytes()))?;
            let diagnostics = parse_diagnostics(&String::from_utf8_lossy(&output.stderr));
            let assembly = module_of(output, &diagnostics, Path::new("the library models"))?;
            // These flags record such things as the size of `wchar_t`. The program's may differ, and no model cares.
            let lines = assembly.split_inclusive(|byte| *byte == b'\n');
            Ok(lines.filter(|line| !line.starts_with(b"!llvm.module.flags")).flatten().copied().collect())
        })
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(DEFAULTS).args(self.overlay.clang_arguments()).args(["-o", "-"]);
        command
    }

    fn run_on(&self, file: &InputFile, source: &Source, attempt: &Attempt, stage: Stage) -> Result<Output, InputError> {
        let mut command = self.command();
        if stage == Stage::Preprocessing {
            command.args(["-E", "-include", "ipsmp/cprover.h"]);
        }
        // Otherwise clang would put its own idea of `abs` in place of the program's definition.
        command.arg("-fno-builtin").args(&attempt.arguments);
        match file.directory {
            Some(_) => command.args(with_absolute_paths(&self.options.clang_arguments)),
            None => command.args(&self.options.clang_arguments),
        };
        command.args(FIXED).args(&attempt.remedies);
        if stage == Stage::AfterPreprocessing {
            command.args(["-ferror-limit=0", "-x", source.language.name(), "-"]);
        }
        if self.options.data_model == DataModel::Ilp32 {
            // With SSE, `float` and `double` round as their types say.
            command.args(["-m32", "-msse2", "-mfpmath=sse"]);
        }
        let specification = &self.options.specification;
        if specification.sanitisers().next().is_some() {
            command.args(sanitiser_flags(specification)).arg("-fno-sanitize-ignorelist");
        }
        let is_asked = |kind| match kind {
            FlawKind::OutOfRange | FlawKind::Unsequenced | FlawKind::MissingReturn => {
                specification.covers(Hazard::Undefined)
            }
            FlawKind::LostQualifier => specification.covers(Hazard::BeyondLimits),
            FlawKind::NegativeShift => specification.sanitisers().any(|sanitiser| sanitiser == "shift-base"),
            FlawKind::Overflow | FlawKind::ShiftIntoSign => specification.covers(Hazard::Overflow),
        };
        for (warning, _) in FLAW_WARNINGS.iter().filter(|warning| is_asked(warning.1)) {
            command.arg(warning).arg(warning.replacen("-W", "-Wno-error=", 1));
        }
        // `-Wreturn-type` turns it on, and old C needs it off.
        command.arg("-Wno-return-mismatch");
        if specification.covers(Hazard::Undefined) && matches!(source.language, Language::C | Language::PreprocessedC) {
            command.arg(COPIED_RESULTS);
        }
        if specification.covers(Hazard::BeyondLimits) {
            command.arg(STRICT_LAST_MEMBERS);
        }
        if !specification.checks_accesses() {
            command.arg(WITHOUT_SCOPES);
        }
        let mut path = file.path.clone();
        if let Some(directory) = &file.directory {
            path = std::path::absolute(&path).unwrap_or(path);
            command.current_dir(directory);
        } else if matches!(path.as_os_str().as_bytes(), [b'-' | b'@', ..]) {
            path = Path::new(".").join(path);
        }
        let shows_members = stage != Stage::Preprocessing && specification.covers(Hazard::BeyondLimits);
        let text =
            if shows_members { Cow::Owned(members::annotated(&source.text)) } else { Cow::Borrowed(&source.text) };
        if stage == Stage::AfterPreprocessing {
            return self.run(command, Some(&text));
        }
        command.args(["-x", source.language.name()]);
        if source.is_piped {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            command.arg("-iquote").arg(folder).arg("-");
            let name: String = path.as_os_str().as_bytes().iter().map(|byte| format!("\\{byte:03o}")).collect();
            return self.run(command, Some(&[format!("# 1 \"{name}\"\n").as_bytes(), &text].concat()));
        }
        let copy = memory_file(&text)
            .map_err(|error| InputError::new(format!("cannot pass {} to clang: {error}", path.display())))?;
        let remapping =
            OsString::from_iter(["-Xclang=".as_ref(), path.as_os_str(), ";".as_ref(), path_of(&copy).as_ref()]);
        command.arg("-Xclang=-remap-file").arg(remapping).arg(&path);
        self.run(command, None)
    }

    fn run(&self, mut command: Command, input: Option<&[u8]>) -> Result<Output, InputError> {
        log::debug!("running {command:?}");
        command.stdin(if input.is_some() { Stdio::piped() } else { Stdio::null() });
        let run = |command: &mut Command| -> io::Result<Output> {
            let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
            if let Some((mut pipe, input)) = child.stdin.take().zip(input) {
                // clang reads all of its input before it says much. If it ends first, its status tells why.
                let _ = pipe.write_all(input);
            }
            child.wait_with_output()
        };
        run(&mut command).map_err(|error| {
            let place = command.get_current_dir().map(|folder| format!(" in {}", folder.display())).unwrap_or_default();
            InputError::new(format!("cannot run {}{place}: {error}", self.program.display()))
        })
    }
}

/// What makes clang show the operations that the checks are about.
pub fn sanitiser_flags(specification: &Specification) -> Vec<String> {
    let all: Vec<_> = specification.sanitisers().collect();
    let marking: Vec<_> = all.iter().copied().filter(|sanitiser| MARKING_SANITISERS.contains(sanitiser)).collect();
    let lists = [("-fsanitize", all), ("-fsanitize-trap", marking)].into_iter().filter(|(_, list)| !list.is_empty());
    lists
        .map(|(flag, list)| format!("{flag}={}", list.join(",")))
        .chain(["-fno-sanitize-recover=all".to_owned()])
        .collect()
}

/// Keeps the meaning of the user's arguments in another directory.
fn with_absolute_paths(arguments: &[String]) -> Vec<OsString> {
    const OPTIONS: [&str; 5] = ["-I", "-isystem", "-iquote", "-idirafter", "-include"];
    let mut is_path = false;
    let rewrite = |argument: &String| {
        let option = if is_path { Some("") } else { OPTIONS.into_iter().find(|option| argument.starts_with(option)) };
        is_path = OPTIONS.contains(&argument.as_str());
        match option.and_then(|option| Some((option, Path::new(&argument[option.len()..]).canonicalize().ok()?))) {
            Some((option, path)) => OsString::from_iter([option.as_ref(), path.as_os_str()]),
            None => argument.into(),
        }
    };
    arguments.iter().map(rewrite).collect()
}

fn remedy(diagnostic: &Diagnostic) -> Option<String> {
    // Old C calls `malloc` or `sqrt` undeclared, and relies on the compiler to know its type.
    let returns_int = ["abort", "abs", "exit", "free", "printf", "puts", "putchar", "rand", "scanf", "srand"];
    match diagnostic.undeclared_function() {
        Some(name) => (is_library_name(name) && !returns_int.contains(&name)).then(|| "-fbuiltin".to_owned()),
        None => diagnostic.remedy(include_str!("../../../../runtime/include/ipsmp.h")),
    }
}

fn module_of(output: Output, diagnostics: &[Diagnostic], path: &Path) -> Result<Vec<u8>, InputError> {
    if output.status.success() && (output.stdout.starts_with(b"BC") || output.stdout.starts_with(b"; ModuleID")) {
        return Ok(output.stdout);
    }
    let said = String::from_utf8_lossy(&output.stderr);
    if output.status.code().is_none() || said.contains("PLEASE submit a bug report") {
        let help = "it may have run out of memory, or out of stack on deeply nested code";
        return Err(InputError::new(format!("clang crashed on {}", path.display())).with_help(help));
    }
    Err(first_error(diagnostics).unwrap_or_else(|| {
        let error = InputError::new(format!("clang made no bitcode of {} ({})", path.display(), output.status));
        error.with_help(said.lines().find(|line| !line.starts_with('.')).unwrap_or("check the arguments for clang"))
    }))
}

/// Only for a clang whose name does not tell its version, since asking takes as long as compiling.
fn check_version(program: OsString) -> Result<OsString, InputError> {
    let fault = |message: String| InputError::new(message).with_help(INSTALL);
    let output = Command::new(&program).arg("--version").stdin(Stdio::null()).output();
    let output = output.map_err(|error| fault(format!("cannot run {}: {error}", program.display())))?;
    let text = String::from_utf8_lossy(&output.stdout);
    match text.split_once("clang version ").and_then(|(_, rest)| rest.split('.').next()) {
        Some(VERSION) => Ok(program),
        Some(other) => Err(fault(format!("{} is clang {other}, but ipsmp needs clang {VERSION}", program.display()))),
        None => Err(fault(format!("{} is not clang", program.display()))),
    }
}
