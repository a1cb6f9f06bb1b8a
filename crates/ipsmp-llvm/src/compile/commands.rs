//! Reading a `compile_commands.json`.

use std::path::{Component, Path, PathBuf};

use indexmap::IndexMap;
use ipsmp_ir::InputError;
use serde::Deserialize;

use super::flags::interpret;
use crate::options::{InputFile, Language, LoadOptions};

/// Deeper than this, files of arguments surely name each other in a circle.
const DEEPEST_RESPONSE_FILE: usize = 32;

/// The C and C++ files of a `compile_commands.json`, or of the one in a folder. A file that is
/// compiled more than once counts once: its later commands give its variants.
pub fn read_compile_commands(path: &Path) -> Result<Vec<InputFile>, InputError> {
    let path = if path.is_dir() { path.join("compile_commands.json") } else { path.to_owned() };
    let name = path.display();
    let contents = read_text(&path).map_err(|error| {
        InputError::new(format!("cannot read {name}: {error}"))
            .with_help("CMake writes it with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
    })?;
    let entries: Vec<Entry> = serde_json::from_slice(&contents)
        .map_err(|error| InputError::new(format!("{name} is not a compilation database: {error}")))?;
    let mut files = IndexMap::new();
    for entry in entries {
        let directory = path.parent().unwrap_or(Path::new("")).join(entry.directory);
        let source = directory.join(entry.file);
        let words = entry.arguments.or_else(|| shlex::split(&entry.command?));
        match read_command(words, &source, directory) {
            Ok(file) if file.source_language().is_none() => {}
            Ok(file) => match files.entry(resolved(&source)) {
                indexmap::map::Entry::Vacant(place) => _ = place.insert(file),
                indexmap::map::Entry::Occupied(first) => add_variant(first.into_mut(), file),
            },
            // Assemblers and the compilers of other languages have commands of their own kind.
            Err(_) if Language::of_file(&source).is_none() => {}
            Err(cause) => {
                return Err(InputError::new(format!("the command for {} in {name} {cause}", source.display())));
            }
        }
    }
    if files.is_empty() {
        return Err(InputError::new(format!("{name} lists no C or C++ file")));
    }
    Ok(files.into_values().collect())
}

/// Puts the contents of each `@file` in its place, so that all who read the arguments see what clang does.
pub fn read_response_files(options: &mut LoadOptions) -> Result<(), InputError> {
    let of_files = options.files.iter_mut().map(|file| (&mut file.clang_arguments, file.directory.as_deref()));
    for (arguments, directory) in of_files.chain([(&mut options.clang_arguments, None)]) {
        let directory = directory.unwrap_or(Path::new(""));
        for word in std::mem::take(arguments) {
            // For clang too, any other such word is a plain one, as in `-I @vendor`.
            if word.strip_prefix('@').is_some_and(|name| directory.join(name).is_file()) {
                let listed = expand_response_files(vec![word], directory, 0);
                arguments.extend(listed.map_err(|cause| InputError::new(format!("clang {cause}")))?);
            } else {
                arguments.push(word);
            }
        }
    }
    Ok(())
}

/// CMake puts a target's objects below `NAME.dir`, and Meson below `NAME.p`.
fn target_of(words: &[String]) -> Option<String> {
    let object = Path::new(&words.windows(2).find(|pair| pair[0] == "-o")?[1]);
    let mut folders = object.parent()?.iter().filter_map(|folder| folder.to_str());
    folders.find_map(|folder| folder.strip_suffix(".dir").or(folder.strip_suffix(".p"))).map(str::to_owned)
}

fn add_variant(first: &mut InputFile, file: InputFile) {
    let meaning = |file: &InputFile| {
        (file.clang_arguments.clone(), file.source_language(), file.directory.as_deref().map(resolved))
    };
    match first.variants.iter().position(|known| meaning(known) == meaning(&file)) {
        Some(index) => first.variants[index].targets.extend(file.targets),
        None if meaning(first) == meaning(&file) => first.targets.extend(file.targets),
        None => first.variants.push(file),
    }
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

fn read_command(words: Option<Vec<String>>, source: &Path, directory: PathBuf) -> Result<InputFile, String> {
    let words = words.ok_or("is missing or unreadable")?;
    let (command, targets) = (words.join(" "), Vec::from_iter(target_of(&words)));
    let meaning = interpret(&expand_response_files(words, &directory, 0)?)?;
    let wanted = resolved(source);
    let input = meaning.inputs.iter().find(|(word, _)| resolved(&directory.join(word)) == wanted);
    let (_, language) = input.ok_or("does not name that file")?;
    Ok(InputFile {
        path: source.to_owned(),
        clang_arguments: meaning.arguments,
        directory: Some(directory),
        language: *language,
        command,
        targets,
        ..InputFile::default()
    })
}

/// A file that is yet to be generated has no canonical path.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        let mut plain = PathBuf::new();
        for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
            if component == Component::ParentDir { _ = plain.pop() } else { plain.push(component) }
        }
        plain
    })
}

fn expand_response_files(words: Vec<String>, directory: &Path, depth: usize) -> Result<Vec<String>, String> {
    let mut expanded = Vec::new();
    for word in words {
        let Some(path) = word.strip_prefix('@').map(|name| directory.join(name)) else {
            expanded.push(word);
            continue;
        };
        let fault = |cause: &dyn std::fmt::Display| format!("takes arguments from {}: {cause}", path.display());
        if depth == DEEPEST_RESPONSE_FILE {
            return Err(fault(&"it includes itself"));
        }
        let text = read_text(&path).map_err(|error| fault(&error))?;
        let listed = shlex::split(&String::from_utf8_lossy(&text).replace('\r', ""))
            .ok_or_else(|| fault(&"a quote is not closed"))?;
        expanded.extend(expand_response_files(listed, directory, depth + 1)?);
    }
    Ok(expanded)
}

fn read_text(path: &Path) -> std::io::Result<Vec<u8>> {
    Ok(ipsmp_c::text::without_mark(&std::fs::read(path)?).into_owned())
}
