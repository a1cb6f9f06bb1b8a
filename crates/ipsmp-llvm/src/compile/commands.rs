//! Reading a `compile_commands.json`.

use std::path::{Path, PathBuf};

use ipsmp_ir::InputError;
use serde::Deserialize;

use crate::options::InputFile;

/// The C and C++ files of a `compile_commands.json`, or of the one in a folder. A file that is
/// compiled more than once counts once, with its first command.
pub fn read_compile_commands(path: &Path) -> Result<Vec<InputFile>, InputError> {
    let path = if path.is_dir() { path.join("compile_commands.json") } else { path.to_owned() };
    let name = path.display();
    let contents = std::fs::read(&path).map_err(|error| {
        InputError::new(format!("cannot read {name}: {error}"))
            .with_help("CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    })?;
    let entries: Vec<Entry> = serde_json::from_slice(contents.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&contents))
        .map_err(|error| InputError::new(format!("{name} is not a compilation database: {error}")))?;

    let mut files: Vec<InputFile> = Vec::new();
    for entry in entries {
        let directory = path.parent().unwrap_or(Path::new("")).join(entry.directory);
        let source = directory.join(entry.file);
        let is_source = source.extension().is_some_and(|found| SOURCE_EXTENSIONS.iter().any(|known| found == *known));
        if !is_source || files.iter().any(|file| file.path == source) {
            continue;
        }
        let words = entry.arguments.or_else(|| shlex::split(&entry.command?));
        let words =
            words.ok_or_else(|| InputError::new(format!("{name} has no readable command for {}", source.display())))?;
        let clang_arguments = meaningful_arguments(expand_response_files(words, &directory)?);
        files.push(InputFile { path: source, clang_arguments, directory: Some(directory) });
    }
    if files.is_empty() {
        return Err(InputError::new(format!("{name} lists no C or C++ file")));
    }
    Ok(files)
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

const SOURCE_EXTENSIONS: &[&str] = &["c", "i", "cpp", "cc", "cxx", "c++", "C", "ii"];

/// Their value is joined to them, or is the next word.
const WITH_VALUE: &[&str] = &[
    "-I",
    "-D",
    "-U",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-include",
    "-imacros",
    "-isysroot",
    "--sysroot",
    "--target",
    "-target",
];

/// The starts of the other arguments that change what a program means.
const SWITCHES: &[&str] = &[
    "-std=",
    "-ansi",
    "-nostdinc",
    "-pthread",
    "-m32",
    "-m64",
    "-mms-bitfields",
    "-fwrapv",
    "-fno-wrapv",
    "-fno-strict-overflow",
    "-fsigned-char",
    "-funsigned-char",
    "-fno-signed-char",
    "-fshort-enums",
    "-fshort-wchar",
    "-fpack-struct",
    "-ffreestanding",
    "-fgnu89-inline",
    "-fms-extensions",
    "-fno-exceptions",
    "-fno-rtti",
];

/// Picks what to keep, since the rest may be for another compiler, write files or load plugins.
fn meaningful_arguments(words: Vec<String>) -> Vec<String> {
    let mut kept = Vec::new();
    let mut words = words.into_iter().filter(|word| word != "-Xclang");
    while let Some(word) = words.next() {
        if ["-o", "-MF", "-MT", "-MQ", "-include-pch"].contains(&word.as_str()) {
            words.next();
        } else if WITH_VALUE.contains(&word.as_str()) {
            kept.extend(words.next().map(|value| [word, value]).into_iter().flatten());
        } else if let Some(list) = word.strip_prefix("-Wp,") {
            kept.extend(meaningful_arguments(list.split(',').map(str::to_owned).collect()));
        } else if WITH_VALUE.iter().chain(SWITCHES).any(|start| word.starts_with(start)) {
            kept.push(word);
        }
    }
    kept
}

fn expand_response_files(words: Vec<String>, directory: &Path) -> Result<Vec<String>, InputError> {
    let mut expanded = Vec::new();
    for word in words {
        match word.strip_prefix('@').map(|name| directory.join(name)) {
            Some(path) => {
                let listed = std::fs::read_to_string(&path).ok().and_then(|text| shlex::split(&text));
                expanded.extend(
                    listed
                        .ok_or_else(|| InputError::new(format!("cannot read the arguments in {}", path.display())))?,
                );
            }
            None => expanded.push(word),
        }
    }
    Ok(expanded)
}
