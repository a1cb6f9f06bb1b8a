//! Reading an input file, and refusing what is not a program.

use std::fs;
use std::io::Read;

use ipsmp_ir::{InputError, WideEncoding};

use crate::options::{InputFile, Language};

const SIZE_LIMIT: u64 = 256 << 20;

pub enum Input {
    Source(Source),
    /// Bitcode or LLVM assembly.
    Module(Vec<u8>),
}

pub struct Source {
    pub language: Language,
    /// Whether a comment in it looks like an annotation for Frama-C.
    pub has_acsl: bool,
    /// Whether it names one of CBMC's built-ins.
    pub names_cprover: bool,
    pub text: Vec<u8>,
    /// Whether clang cannot open it by its name.
    pub is_piped: bool,
}

pub fn names_cprover(text: &[u8]) -> bool {
    text.windows(10).any(|window| window == b"__CPROVER_")
}

pub fn read_input(file: &InputFile) -> Result<Input, InputError> {
    let (path, language) = (&file.path, file.source_language());
    let fault = |cause: &str| InputError::new(format!("{} {cause}", path.display()));
    let unreadable = |error| InputError::new(format!("cannot read {}: {error}", path.display()));
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(fault("is a directory").with_help("name the source files, or one folder with the Makefile of a CBMC proof, or pass a compile_commands.json with -p"));
    }
    if language.is_none() && !path.extension().is_some_and(|extension| extension == "bc" || extension == "ll") {
        return Err(fault("is not a kind of file that ipsmp reads").with_help("inputs end in .c, .i, .cpp, .bc or .ll"));
    }
    let too_large = || fault(&format!("is larger than the limit of {} MB", SIZE_LIMIT >> 20));
    if metadata.len() > SIZE_LIMIT {
        return Err(too_large());
    }
    let mut contents = Vec::new();
    fs::File::open(path).and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut contents)).map_err(unreadable)?;
    let is_wide = WideEncoding::of(&contents).is_some();
    match contents[..] {
        _ if contents.len() as u64 > SIZE_LIMIT => return Err(too_large()),
        [] => return Err(fault("is empty")),
        _ if is_wide => {
            let damaged = || fault("is cut short or damaged as UTF-16 or UTF-32").with_help("save it again, as UTF-8");
            contents = WideEncoding::narrowed(contents).ok_or_else(damaged)?;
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
            let has_acsl = has_acsl(&contents);
            let names_cprover = names_cprover(&contents);
            let is_piped = !metadata.is_file()
                || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"))
                || path.as_os_str().as_encoded_bytes().contains(&b';');
            let text = without_line_directives(&contents).unwrap_or(contents);
            Ok(Input::Source(Source { language, has_acsl, names_cprover, text, is_piped }))
        }
        None if !is_bitcode && path.extension().is_some_and(|extension| extension == "bc") => {
            Err(fault("is not LLVM bitcode").with_help("make bitcode with `clang -c -emit-llvm`"))
        }
        None => Ok(Input::Module(contents)),
    }
}

fn has_acsl(contents: &[u8]) -> bool {
    const CLAUSES: [&str; 6] = ["assert ", "requires ", "ensures ", "assigns ", "check ", "loop "];
    let mut pieces = contents.split(|byte| *byte == b'@').peekable();
    std::iter::from_fn(|| Some((pieces.next()?, *pieces.peek()?))).any(|(before, after)| {
        (before.ends_with(b"//") || before.ends_with(b"/*"))
            && CLAUSES.iter().any(|clause| after.trim_ascii_start().starts_with(clause.as_bytes()))
    })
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
