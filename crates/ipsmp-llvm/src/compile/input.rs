//! Reading an input file, and refusing what is not a program.

use std::fs;
use std::io::Read;

use ipsmp_ir::InputError;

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
    pub text: Vec<u8>,
    /// Whether clang cannot open it by its name.
    pub is_piped: bool,
}

impl Source {
    /// Whether the preprocessor would change nothing in it.
    pub fn is_preprocessed(&self) -> bool {
        let directives =
            self.text.split(|byte| *byte == b'\n').filter_map(|line| line.trim_ascii_start().strip_prefix(b"#"));
        self.language == self.language.preprocessed() && { directives }
            .all(|it| it.trim_ascii_start().starts_with(b"pragma"))
    }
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
    if contents.len() as u64 > SIZE_LIMIT {
        return Err(too_large());
    }
    let contents = ipsmp_c::text::without_mark(&contents).into_owned();
    match contents[..] {
        [] => return Err(fault("is empty")),
        [0x7f, b'E', b'L', b'F', ..] => {
            return Err(fault("is machine code").with_help("pass the source, or bitcode from `clang -c -emit-llvm`"));
        }
        [0, ..] | [_, 0, ..] => {
            return Err(
                fault("is not text in UTF-8, or in UTF-16 with a byte-order mark").with_help("save it as UTF-8")
            );
        }
        _ => {}
    }
    let is_bitcode = contents.starts_with(b"BC\xc0\xde") || contents.starts_with(b"\xde\xc0\x17\x0b");
    match language {
        Some(_) if is_bitcode => Err(fault("holds bitcode").with_help("rename it to end in .bc")),
        Some(language) => {
            // A pipe cannot be read twice, and clang takes `@name` for a file of arguments.
            let has_acsl = has_acsl(&contents);
            let is_piped = !metadata.is_file()
                || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"))
                || path.as_os_str().as_encoded_bytes().contains(&b';');
            let text = without_line_directives(&contents).unwrap_or(contents);
            Ok(Input::Source(Source { language, has_acsl, text, is_piped }))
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
