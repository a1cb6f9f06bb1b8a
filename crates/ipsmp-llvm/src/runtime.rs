//! The headers and library models of `runtime/`, which the binary carries inside it.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ipsmp_ir::InputError;
use rustc_hash::FxHashMap;
use rustix::fs::{MemfdFlags, memfd_create};
use serde_json::json;

/// A lasting folder that holds `ipsmp.h` and our other headers.
pub fn include_directory() -> Result<PathBuf, InputError> {
    let help = "set XDG_CACHE_HOME to a folder that you can write to";
    let cache =
        cache_home().ok_or_else(|| InputError::new("there is no cache folder for the headers").with_help(help))?;
    let mut hasher = DefaultHasher::new();
    HEADERS.hash(&mut hasher);
    let directory = cache.join(FOLDER).join(format!("{:016x}", hasher.finish()));
    write_headers(&directory).map_err(|error| {
        InputError::new(format!("cannot write the headers to {}: {error}", directory.display())).with_help(help)
    })?;
    Ok(directory)
}

pub(crate) fn cache_home() -> Option<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))
}

macro_rules! embed {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../runtime/", $folder, "/", $name)))),*]
    };
}

pub(crate) const HEADERS: &[(&str, &str)] = embed!["include":
    "ipsmp.h",
    "ipsmp/cprover.h",
    "ipsmp/lacking.h",
    "ipsmp/rules.h",
    "seahorn/seahorn.h",
    "seahorn/seasynth.h",
];

pub(crate) const MODELS: &[(&str, &str)] = embed!["library":
    "model.h", "asprintf.c", "calendar.c", "classes.h", "clock.c", "containers.c", "ctype.c", "cxx.c",
    "cxx/bits/c++config.h", "descriptors.h", "environment.c", "errno.c", "exceptions.c", "exit.c", "files.c",
    "fuzz_target.c",    "hash_tables.c", "hosts.c", "iostream.c", "jumps.c", "jumps.h", "lines.c", "locale.c", "locks.c", "mappings.c",
    "math.c", "options.c", "paths.c", "print.c", "processes.c", "random.c", "read_float.c", "scan.c", "semaphores.c",
    "signals.c", "sockets.c", "soft_float.c", "sse.c", "stdio.c", "stdlib.c", "stdlib_extensions.c", "string.c",
    "string_extensions.c", "system.c", "terminals.c", "texts.h", "threads.c", "threads.h", "transfers.h",
    "uninterpreted.c", "users.c", "wide_strings.c",
];

/// The function that libFuzzer calls, and the model that calls it in its place.
pub(crate) const FUZZ_TARGET: &str = "LLVMFuzzerTestOneInput";
pub const FUZZ_DRIVER: &str = "__ipsmp_fuzz";

/// Every path of ours has this component, which is how reports know to hide it.
const FOLDER: &str = "ipsmp-runtime";

pub(crate) fn is_runtime(path: &Path) -> bool {
    path.iter().any(|component| component == FOLDER)
}

/// The file of library models that defines a function, as a name for `#include`.
pub(crate) fn model_file(function: &str) -> Option<&'static str> {
    static FILES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
        let defined = |line: &'static str| line.strip_prefix("MODEL ")?.split('(').next()?.rsplit([' ', '*']).next();
        MODELS.iter().flat_map(|(file, text)| text.lines().filter_map(defined).map(move |name| (name, *file))).collect()
    });
    // Macros define the members of the library's exceptions.
    let is_of_error =
        ["exception", "bad_", "_error", "invalid_argument", "out_of_range"].iter().any(|it| function.contains(it));
    let member =
        (is_of_error && ["_ZNSt", "_ZNKSt"].iter().any(|start| function.starts_with(start))).then_some("exceptions.c");
    let member = member.or(function.starts_with("__CPROVER_uninterpreted_").then_some("uninterpreted.c"));
    FILES.get(function).or_else(|| FILES.get(&*helper_for(function))).copied().or(member)
}

/// The file whose models those of this one call.
pub(crate) fn needed_by(file: &str) -> Option<&'static str> {
    match file {
        "asprintf.c" => Some("print.c"),
        "stdlib_extensions.c" => Some("stdlib.c"),
        _ => None,
    }
}

/// The name of the model that the lowering calls for a function or an intrinsic that stays declared.
pub(crate) fn helper_for(function: &str) -> String {
    let name = ["__isoc99_", "__isoc23_", "llvm."].iter().find_map(|prefix| function.strip_prefix(prefix));
    format!("__ipsmp_{}", name.unwrap_or(function).replace('.', "_"))
}

fn write_headers(directory: &Path) -> io::Result<()> {
    for (name, text) in HEADERS {
        let path = directory.join(name);
        if fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
            continue;
        }
        let parent = path.parent().unwrap_or(directory);
        fs::create_dir_all(parent)?;
        let mut file = tempfile::NamedTempFile::new_in(parent)?;
        file.write_all(text.as_bytes())?;
        file.persist(path)?;
    }
    Ok(())
}

/// Shows our files to clang from memory, so that a run writes nothing and can leave nothing behind.
pub(crate) struct Overlay {
    description: File,
    /// Open for as long as clang may read them.
    _files: Vec<File>,
}

impl Overlay {
    pub const INCLUDE: &str = "/ipsmp-runtime/include";
    pub const LIBRARY: &str = "/ipsmp-runtime/library";

    pub fn new() -> io::Result<Self> {
        let (mut files, mut roots) = (Vec::new(), Vec::new());
        for (folder, table) in [(Self::INCLUDE, HEADERS), (Self::LIBRARY, MODELS)] {
            for (name, text) in table {
                let file = memory_file(text.as_bytes())?;
                roots.push(
                    json!({"type": "file", "name": format!("{folder}/{name}"), "external-contents": path_of(&file)}),
                );
                files.push(file);
            }
        }
        let description = json!({"version": 0, "use-external-names": false, "roots": roots});
        Ok(Self { description: memory_file(description.to_string().as_bytes())?, _files: files })
    }

    pub fn clang_arguments(&self) -> [String; 6] {
        let (system, cxx) = (|| "-isystem".to_owned(), format!("{}/cxx", Self::LIBRARY));
        ["-ivfsoverlay".into(), path_of(&self.description), system(), Self::INCLUDE.into(), system(), cxx]
    }
}

/// A file that child processes inherit.
pub(crate) fn memory_file(contents: &[u8]) -> io::Result<File> {
    let mut file = File::from(memfd_create(FOLDER, MemfdFlags::empty())?);
    file.write_all(contents)?;
    Ok(file)
}

pub(crate) fn path_of(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}
