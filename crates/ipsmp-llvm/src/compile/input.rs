//! Reading an input file, and refusing what is not a program.

use std::fs;
use std::io::Read;
use std::path::Path;

use ipsmp_ir::InputError;

const SIZE_LIMIT: u64 = 256 << 20;

pub enum Input {
    Source(Source),
    /// Bitcode or LLVM assembly.
    Module(Vec<u8>),
}

pub struct Source {
    /// As clang's `-x` takes it.
    pub language: &'static str,
    /// What to compile, where that is not the file as it stands.
    pub replacement: Option<Vec<u8>>,
}

pub fn read_input(path: &Path) -> Result<Input, InputError> {
    let fault = |cause: &str| InputError::new(format!("{} {cause}", path.display()));
    let unreadable = |error| InputError::new(format!("cannot read {}: {error}", path.display()));
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(fault("is a directory").with_help("name the source files, or pass a compile_commands.json with -p"));
    }
    let language = match path.extension().and_then(|extension| extension.to_str()) {
        Some("c") => Some("c"),
        Some("i") => Some("cpp-output"),
        Some("cpp" | "cc" | "cxx" | "c++" | "C") => Some("c++"),
        Some("ii") => Some("c++-cpp-output"),
        Some("bc" | "ll") => None,
        _ => {
            return Err(
                fault("is not a kind of file that ipsmp reads").with_help("inputs end in .c, .i, .cpp, .bc or .ll")
            );
        }
    };
    let too_large = || fault(&format!("is larger than the limit of {} MB", SIZE_LIMIT >> 20));
    if metadata.len() > SIZE_LIMIT {
        return Err(too_large());
    }
    let mut contents = Vec::new();
    fs::File::open(path).and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut contents)).map_err(unreadable)?;
    match contents[..] {
        _ if contents.len() as u64 > SIZE_LIMIT => return Err(too_large()),
        [] => return Err(fault("is empty")),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => {
            return Err(fault("is encoded as UTF-16 or UTF-32").with_help("save it as UTF-8"));
        }
        [0x7f, b'E', b'L', b'F', ..] => {
            return Err(fault("is machine code").with_help("pass the source, or bitcode from `clang -c -emit-llvm`"));
        }
        [0xef, 0xbb, 0xbf, ..] => drop(contents.drain(..3)),
        _ => {}
    }
    let is_bitcode = contents.starts_with(b"BC\xc0\xde") || contents.starts_with(b"\xde\xc0\x17\x0b");
    match language {
        Some(_) if is_bitcode => Err(fault("holds bitcode").with_help("rename it to end in .bc")),
        Some(language) => {
            // A pipe cannot be read twice, and clang takes `@name` for a file of arguments.
            let is_awkward =
                !metadata.is_file() || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"));
            let replacement = without_line_directives(&contents).or(is_awkward.then_some(contents));
            Ok(Input::Source(Source { language, replacement }))
        }
        None if !is_bitcode && path.extension().is_some_and(|extension| extension == "bc") => {
            Err(fault("is not LLVM bitcode").with_help("make bitcode with `clang -c -emit-llvm`"))
        }
        None => Ok(Input::Module(contents)),
    }
}

/// Blanks `#line 7` and `# 7 "a.c"`, if there are any. Results then name lines of the file that
/// the user has, and that witnesses and solutions refer to.
fn without_line_directives(contents: &[u8]) -> Option<Vec<u8>> {
    let is_directive = |line: &[u8]| {
        let Some(rest) = line.trim_ascii_start().strip_prefix(b"#").map(<[u8]>::trim_ascii) else { return false };
        let rest = rest.strip_prefix(b"line").unwrap_or(rest).trim_ascii_start();
        // A line that goes on, or that opens or closes a comment, must stay.
        let is_whole = !rest.ends_with(b"\\") && !rest.windows(2).any(|pair| pair == b"/*" || pair == b"*/");
        rest.first().is_some_and(u8::is_ascii_digit) && is_whole
    };
    let lines = || contents.split_inclusive(|byte| *byte == b'\n');
    lines()
        .any(is_directive)
        .then(|| lines().map(|line| if is_directive(line) { b"\n" } else { line }).collect::<Vec<_>>().concat())
}
