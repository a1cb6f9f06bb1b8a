//! What the command of a build says about the program that it compiles.

use std::path::{Path, PathBuf};

use crate::options::Language;

/// A compiler's command, without all that only concerns its output.
#[derive(Debug, Default, PartialEq)]
pub struct Meaning {
    pub arguments: Vec<String>,
    /// The files that it compiles, each with the language that `-x` or the compiler's name gives it.
    pub inputs: Vec<(String, Option<Language>)>,
}

/// These run the compiler that follows them.
const LAUNCHERS: [&str; 6] = ["ccache", "sccache", "distcc", "icecc", "buildcache", "env"];

/// The options that are kept and whose value is the next word, unless it is joined to them.
const WITH_VALUE: &[&str] = &[
    "-I",
    "-D",
    "-U",
    "-F",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-include",
    "-imacros",
    "-isysroot",
    "-iprefix",
    "-iwithprefix",
    "-iwithprefixbefore",
    "-ivfsoverlay",
    "-target",
    "-arch",
    "-resource-dir",
    "--sysroot",
    "--target",
    "--std",
    "--define-macro",
    "--undefine-macro",
    "--include",
    "--include-directory",
    "--imacros",
];

/// The options that say nothing about the program, or that would write files or load code. First those
/// whose value is the next word, then the others, then the starts of more.
const HARMLESS_WITH_VALUE: &[&str] = &[
    "-o",
    "--output",
    "--native-compiler",
    "-MF",
    "-MT",
    "-MQ",
    "-MJ",
    "-L",
    "-l",
    "-B",
    "-T",
    "-u",
    "-z",
    "-Xlinker",
    "-Xassembler",
    "-mllvm",
    "--param",
    "-aux-info",
    "-dumpbase",
    "-dumpbase-ext",
    "-dumpdir",
    "-wrapper",
    "-include-pch",
    "-load",
    "-plugin",
    "-add-plugin",
    "--serialize-diagnostics",
    "-dependency-file",
    "-working-directory",
];
const HARMLESS: &[&str] = &[
    "-c",
    "-S",
    "-E",
    "-v",
    "-w",
    "-p",
    "-pg",
    "-H",
    "-pipe",
    "-emit-llvm",
    "-emit-pch",
    "-fsyntax-only",
    "--compile",
    "--verbose",
    "--coverage",
    "-coverage",
    "-fstack-usage",
    "-ftest-coverage",
];
const HARMLESS_STARTS: &[&str] = &[
    "-o",
    "-O",
    "-g",
    "-W",
    "-M",
    "-L",
    "-l",
    "-B",
    "--output=",
    "--param=",
    "--optimize",
    "--debug",
    "-specs=",
    "--specs=",
    "-pedantic",
    "--pedantic",
    "-save-temps",
    "--save-temps",
    "-fplugin",
    "-fpass-plugin",
    "-plugin-arg",
    "-flto",
    "-fno-lto",
    "-ffat-lto",
    "-fno-fat-lto",
    "-fuse-ld",
    "-fuse-linker-plugin",
    "-fsanitize",
    "-fno-sanitize",
    "-fprofile",
    "-fcoverage",
    "-fdiagnostics",
    "-fno-diagnostics",
    "-fcolor-diagnostics",
    "-fmessage-length",
    "-fmax-errors",
    "-ferror-limit",
    "-fdebug-",
    "-ffile-prefix-map",
    "-fdump-",
    "-fopt-info",
    "-ftime-",
    "-fsave-optimization-record",
    "-fcallgraph-info",
    "-fanalyzer",
    "-fstack-protector",
    "-fno-stack-protector",
    "-fstack-clash",
    "-fconserve-stack",
    "-ftree-",
    "-fno-tree-",
    "-fipa-",
    "-fno-ipa-",
    "-falign-",
    "-fvar-tracking",
    "-fno-var-tracking",
    "-fpch-",
    "-fno-pch-",
];

/// The error says what is wrong with the command.
pub fn interpret(words: &[String]) -> Result<Meaning, &'static str> {
    let is_launcher =
        |word: &&String| LAUNCHERS.contains(&program_name(word)) || word.contains('=') && !word.starts_with('-');
    let mut words = words.iter().skip_while(is_launcher);
    let compiler = Compiler::named(words.next().ok_or("is empty")?)?;
    let mut meaning = Meaning { arguments: compiler.arguments.clone(), inputs: Vec::new() };
    let mut language = None;
    let mut words = unwrapped(words).into_iter();
    while let Some((word, is_for_front_end)) = words.next() {
        let mut keep =
            |word: &str| meaning.arguments.push(format!("{}{word}", if is_for_front_end { "-Xclang=" } else { "" }));
        if let Some(joined) = word.strip_prefix("-x").or(word.strip_prefix("--language")) {
            let name =
                if joined.is_empty() { words.next().map_or("", |next| next.0) } else { joined.trim_start_matches('=') };
            language = Language::ALL.into_iter().find(|language| language.name() == name);
        } else if WITH_VALUE.contains(&word) {
            let value = words.next().map(|next| next.0);
            if !is_about_ndebug(&format!("{word}{}", value.unwrap_or_default())) {
                [word].into_iter().chain(value).for_each(keep);
            }
        } else if is_about_ndebug(word) {
            // A release build drops its assertions for speed, and they are still what the program promises.
        } else if HARMLESS_WITH_VALUE.contains(&word) {
            words.next();
        } else if word == "-Ofast" {
            keep("-ffast-math");
        } else if !word.starts_with('-') && !is_for_front_end {
            meaning.inputs.push((word.to_owned(), language.or_else(|| compiler.language_of(word))));
        } else if !HARMLESS.contains(&word) && !HARMLESS_STARTS.iter().any(|start| word.starts_with(start)) {
            keep(word);
        }
    }
    Ok(meaning)
}

fn is_about_ndebug(option: &str) -> bool {
    let value = ["-D", "-U", "--define-macro", "--undefine-macro"].iter().find_map(|start| option.strip_prefix(start));
    value.is_some_and(|value| value.trim_start_matches('=').split('=').next() == Some("NDEBUG"))
}

pub fn search_path(name: &str) -> Option<std::path::PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_else(|| "/usr/bin".into());
    let found = std::env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file())?;
    std::path::absolute(found).ok()
}

/// Each option, together with its value.
pub fn options(mut arguments: &[String]) -> impl Iterator<Item = &[String]> {
    std::iter::from_fn(move || {
        let has_value = WITH_VALUE.contains(&arguments.first()?.trim_start_matches("-Xclang="));
        arguments.split_off(..arguments.len().min(1 + usize::from(has_value)))
    })
}

/// Whether it defines a macro, or says which headers to read.
pub fn is_for_preprocessor(option: &str) -> bool {
    let starts = ["-I", "-D", "-U", "-i", "--define-macro", "--undefine-macro", "--include", "--imacros"];
    starts.iter().any(|start| option.trim_start_matches("-Xclang=").starts_with(start))
}

/// Each word that the command hands on to the preprocessor or the front end, and whether it is for the latter.
fn unwrapped<'a>(mut words: impl Iterator<Item = &'a String>) -> Vec<(&'a str, bool)> {
    let mut plain = Vec::new();
    while let Some(word) = words.next() {
        match word.as_str() {
            "-Xclang" | "-Xpreprocessor" => plain.extend(words.next().map(|next| (next.as_str(), word == "-Xclang"))),
            _ if let Some(inner) = word.strip_prefix("-Xclang=") => plain.push((inner, true)),
            _ if let Some(list) = word.strip_prefix("-Wp,") => {
                plain.extend(list.split(',').map(|inner| (inner, false)))
            }
            _ => plain.push((word, false)),
        }
    }
    plain
}

fn program_name(word: &str) -> &str {
    word.rsplit(['/', '\\']).next().unwrap_or(word).trim_end_matches(".exe")
}

/// Where a cross compiler keeps its C library: beside its own folder, or as Debian has it. The compiler is not run.
fn library_headers(command: &str, triple: &str) -> Option<PathBuf> {
    let program = if command.contains('/') { Some(command.into()) } else { search_path(command) };
    let prefix = program.and_then(|program| Some(program.canonicalize().ok()?.parent()?.parent()?.to_owned()));
    let folders = prefix
        .into_iter()
        .chain(["/usr".into()])
        .flat_map(|prefix| [prefix.join(triple), prefix.join("lib").join(triple)]);
    folders.map(|folder| folder.join("include")).find(|folder| folder.join("stdio.h").is_file())
}

/// What a name such as `arm-none-eabi-g++-13` implies.
struct Compiler {
    arguments: Vec<String>,
    is_for_cxx: bool,
}

impl Compiler {
    fn named(command: &str) -> Result<Self, &'static str> {
        let name = program_name(command);
        let parts: Vec<_> = name.split('-').collect();
        if parts.contains(&"cl") {
            return Err("is for Microsoft's compiler, whose flags and headers ipsmp does not read");
        }
        let tool = parts.iter().rposition(|part| ["gcc", "g++", "cc", "c++", "clang", "clang++"].contains(part));
        let mut arguments = Vec::new();
        if let Some(tool @ 1..) = tool {
            let triple = parts[..tool].join("-");
            // For bare ARM, gcc makes an enumeration as small as it can be, and clang does not.
            let has_short_enums = triple.starts_with("arm") && triple.ends_with("eabi") && !triple.contains("linux");
            arguments.push(format!("--target={triple}"));
            arguments.extend(library_headers(command, &triple).map(|folder| format!("-idirafter{}", folder.display())));
            arguments
                .extend((has_short_enums && !parts[tool].starts_with("clang")).then(|| "-fshort-enums".to_owned()));
        }
        Ok(Self { arguments, is_for_cxx: name.contains("++") || name.ends_with("cxx") })
    }

    fn language_of(&self, file: &str) -> Option<Language> {
        match Language::of_file(Path::new(file))? {
            Language::C if self.is_for_cxx => Some(Language::Cxx),
            Language::PreprocessedC if self.is_for_cxx => Some(Language::PreprocessedCxx),
            language => Some(language),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meaning(command: &str) -> Meaning {
        interpret(&shlex::split(command).unwrap()).unwrap()
    }

    #[test]
    fn what_concerns_only_the_output_is_dropped() {
        let command = "ccache /usr/bin/cc -O2 -g3 -Wall -MD -MF a.d -Wp,-MD,b.d,-DX -o a.o -c a.c -fplugin=p.so \
                       -Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang a.h -I o.c -fnew-flag --param x=1";
        assert_eq!(meaning(command).arguments, ["-DX", "-Xclang=-include", "-Xclang=a.h", "-I", "o.c", "-fnew-flag"]);
    }

    #[test]
    fn a_cross_compiler_brings_the_headers_beside_it() {
        let root = tempfile::tempdir().unwrap();
        let [compiler, header] =
            ["bin/arm-none-eabi-gcc", "arm-none-eabi/include/stdio.h"].map(|it| root.path().join(it));
        for file in [&compiler, &header] {
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, "").unwrap();
        }
        let expected = format!("-idirafter{}", header.parent().unwrap().canonicalize().unwrap().display());
        assert!(meaning(&format!("{} a.c", compiler.display())).arguments.contains(&expected));
    }

    #[test]
    fn the_name_of_the_compiler_gives_the_target_and_the_language() {
        let cross = meaning("/opt/bin/arm-none-eabi-g++-13.exe a.c -x c b.cc");
        let flags = cross.arguments.iter().filter(|argument| !argument.starts_with("-idirafter"));
        assert!(flags.eq(["--target=arm-none-eabi", "-fshort-enums"]));
        assert_eq!(cross.inputs, [("a.c".to_owned(), Some(Language::Cxx)), ("b.cc".to_owned(), Some(Language::C))]);
    }
}
