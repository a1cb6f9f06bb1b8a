//! Running clang.

use std::borrow::Cow;
use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};

use ipsmp_ir::{Hazard, InputError, Specification};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::cache::Entry;
use super::diagnostics::{FLAW_WARNINGS, FlawKind, first_error, parse_diagnostics};
use super::flags::search_path;
use super::input::Source;
use crate::members;
use crate::options::{DataModel, InputFile, Language, LoadOptions};
use crate::runtime::{MODELS, Overlay, memory_file, path_of};

const VERSION: &str = "19";
const INSTALL: &str = "on Debian, run `apt-get install clang-19`; or set IPSMP_CLANG to the path of a clang 19";

/// The variable that points to a static entry function.
pub const ENTRY_KEEPER: &str = "__ipsmp_entry";

const LARGE_STACK: u64 = 128 << 20;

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
    "-Werror=ignored-optimization-argument",
    "-fno-caret-diagnostics",
    "-fno-color-diagnostics",
    "-fno-crash-diagnostics",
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

/// Which part of its work clang is to do.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Whole,
    Preprocessing,
    /// Of a text whose line markers name its files.
    AfterPreprocessing,
}

/// How one file is compiled.
#[derive(Clone)]
pub struct Invocation<'a> {
    pub file: &'a InputFile,
    /// Those of the file's build.
    pub arguments: Vec<String>,
    /// What the file has shown to need.
    pub remedies: Vec<String>,
    pub specification: &'a Specification,
    /// The entry function, if it is a static one of this file. clang would drop it unless something uses it.
    pub static_entry: Option<&'a str>,
}

/// A run of clang. It is killed if it is dropped.
pub struct Running(Option<Child>);

impl Running {
    pub fn finish(mut self) -> Result<Output, InputError> {
        let child = self.0.take().expect("only this takes it");
        child.wait_with_output().map_err(|error| InputError::new(format!("cannot hear from clang: {error}")))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

impl<'a> Clang<'a> {
    pub fn find(options: &'a LoadOptions) -> Result<Self, InputError> {
        let overlay =
            Overlay::new().map_err(|error| InputError::new(format!("cannot pass the headers to clang: {error}")))?;
        allow_large_stack();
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

    /// All that decides what clang makes of a preprocessed text.
    pub fn settings(&self, invocation: &Invocation) -> String {
        let directory = invocation.file.directory.as_deref().unwrap_or(Path::new("."));
        let arguments = invocation.arguments.iter().chain(&self.options.clang_arguments);
        // These show in the text, and would keep the proofs of one project from sharing a file.
        let flags = arguments.filter(|flag| !flag.starts_with("-D") && !flag.starts_with("-I"));
        let named_files = super::fingerprint::of_named_files(flags.clone(), directory);
        let checks = flags_for_checks(invocation.specification, true);
        let own = (&invocation.remedies, invocation.static_entry, checks, self.options.data_model);
        format!("{:?}", (self.identity(), Vec::from_iter(flags), named_files, own))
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
            let output = self.spawn(command, Some(text.as_bytes()))?.finish()?;
            let assembly = module_of(output, Path::new("the library models"))?;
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

    /// Whether clang takes these arguments, whatever the file.
    pub fn accepts(&self, arguments: &[String], file: &InputFile) -> Result<bool, InputError> {
        let mut command = self.command();
        command.args(arguments).args(FIXED).args(["-x", file.source_language().unwrap_or(Language::C).name(), "-"]);
        if let Some(directory) = &file.directory {
            command.current_dir(directory);
        }
        Ok(self.spawn(command, None)?.finish()?.status.success())
    }

    pub fn start(&self, invocation: &Invocation, source: &Source, stage: Stage) -> Result<Running, InputError> {
        let (mut command, file, specification) = (self.command(), invocation.file, invocation.specification);
        // Otherwise clang would put its own idea of `abs` in place of the program's definition.
        command.arg("-fno-builtin").args(&invocation.arguments);
        match file.directory {
            Some(_) => command.args(with_absolute_paths(&self.options.clang_arguments)),
            None => command.args(&self.options.clang_arguments),
        };
        command.args(FIXED).args(&invocation.remedies).args(flags_for_checks(specification, source.language.is_c()));
        if self.options.data_model == DataModel::Ilp32 {
            // With SSE, `float` and `double` round as their types say.
            command.args(["-m32", "-msse2", "-mfpmath=sse"]);
        }
        let mut path = file.path.clone();
        if let Some(directory) = &file.directory {
            path = std::path::absolute(&path).unwrap_or(path);
            command.current_dir(directory);
        } else if matches!(path.as_os_str().as_bytes(), [b'-' | b'@', ..]) {
            path = Path::new(".").join(path);
        }
        let shows_members = stage != Stage::Preprocessing && specification.covers(Hazard::BeyondLimits);
        let mut text =
            if shows_members { Cow::Owned(members::annotated(&source.text)) } else { Cow::Borrowed(&source.text) };
        if let Some(entry) = invocation.static_entry {
            let keeper = format!("\n\nstatic __attribute__((used)) __typeof__({entry}) *{ENTRY_KEEPER} = {entry};\n");
            text.to_mut().extend(keeper.as_bytes());
        }
        match stage {
            Stage::Whole => command.args(["-x", source.language.name()]),
            Stage::Preprocessing => command.args(["-E", "-x", source.language.as_written().name()]),
            Stage::AfterPreprocessing => {
                command.args(["-ferror-limit=0", "-x", source.language.preprocessed().name(), "-"]);
                return self.spawn(command, Some(&text));
            }
        };
        if source.is_piped {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            command.arg("-iquote").arg(folder).arg("-");
            return self.spawn(command, Some(&[&first_marker(&path), &text[..]].concat()));
        }
        let copy = memory_file(&text)
            .map_err(|error| InputError::new(format!("cannot pass {} to clang: {error}", path.display())))?;
        let remapping =
            OsString::from_iter(["-Xclang=".as_ref(), path.as_os_str(), ";".as_ref(), path_of(&copy).as_ref()]);
        command.arg("-Xclang=-remap-file").arg(remapping).arg(&path);
        self.spawn(command, None)
    }

    fn spawn(&self, mut command: Command, input: Option<&[u8]>) -> Result<Running, InputError> {
        log::debug!("running {command:?}");
        command.stdin(if input.is_some() { Stdio::piped() } else { Stdio::null() });
        let run = |command: &mut Command| -> io::Result<Running> {
            let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
            if let Some((mut pipe, input)) = child.stdin.take().zip(input) {
                // clang reads all of its input before it says much. If it ends first, its status tells why.
                let _ = pipe.write_all(input);
            }
            Ok(Running(Some(child)))
        };
        run(&mut command).map_err(|error| {
            let place = command.get_current_dir().map(|folder| format!(" in {}", folder.display())).unwrap_or_default();
            InputError::new(format!("cannot run {}{place}: {error}", self.program.display()))
        })
    }
}

/// clang inherits the limit. With the usual one, it crashes on brackets that nest a few hundred deep.
fn allow_large_stack() {
    let limit = getrlimit(Resource::Stack);
    if limit.current.is_some_and(|current| current < LARGE_STACK) {
        let current = Some(limit.maximum.map_or(LARGE_STACK, |maximum| maximum.min(LARGE_STACK)));
        // If this fails, the report of a crash names the stack.
        _ = setrlimit(Resource::Stack, Rlimit { current, ..limit });
    }
}

/// The line marker that makes what follows it the start of this file.
pub fn first_marker(path: &Path) -> Vec<u8> {
    let name: String = path.as_os_str().as_bytes().iter().map(|byte| format!("\\{byte:03o}")).collect();
    format!("# 1 \"{name}\"\n").into_bytes()
}

fn flags_for_checks(specification: &Specification, is_c: bool) -> Vec<String> {
    let mut flags = Vec::new();
    if specification.sanitisers().next().is_some() {
        flags.extend(sanitiser_flags(specification));
        flags.push("-fno-sanitize-ignorelist".to_owned());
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
        flags.extend([(*warning).to_owned(), warning.replacen("-W", "-Wno-error=", 1)]);
    }
    let others = [
        // `-Wreturn-type` turns it on, and old C needs it off.
        ("-Wno-return-mismatch", true),
        (COPIED_RESULTS, is_c && specification.covers(Hazard::Undefined)),
        (STRICT_LAST_MEMBERS, specification.covers(Hazard::BeyondLimits)),
        (WITHOUT_SCOPES, !specification.checks_accesses()),
    ];
    flags.extend(others.into_iter().filter(|it| it.1).map(|it| it.0.to_owned()));
    flags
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

pub fn module_of(output: Output, path: &Path) -> Result<Vec<u8>, InputError> {
    match output.status.success() && (output.stdout.starts_with(b"BC") || output.stdout.starts_with(b"; ModuleID")) {
        true => Ok(output.stdout),
        false => Err(failure(&output, path)),
    }
}

pub fn failure(output: &Output, path: &Path) -> InputError {
    let said = String::from_utf8_lossy(&output.stderr);
    if output.status.code().is_none() {
        let help = "it may have run out of memory, or out of stack on deeply nested code";
        return InputError::new(format!("clang crashed on {}", path.display())).with_help(help);
    }
    first_error(&parse_diagnostics(&said)).unwrap_or_else(|| {
        let error = InputError::new(format!("clang made no bitcode of {} ({})", path.display(), output.status));
        error.with_help(said.lines().next().unwrap_or("check the arguments for clang"))
    })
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
