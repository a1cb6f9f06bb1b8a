//! What lets clang take a file that another compiler takes.

use std::process::Output;
use std::sync::Mutex;

use ipsmp_c::{Outline, Place, Tokens};
use ipsmp_ir::{InputError, Position};
use rustc_hash::FxHashMap;

use super::clang::{Clang, Invocation};
use super::diagnostics::{OF_UNDECLARED_FUNCTION, parse_diagnostics};
use super::flags::{is_for_preprocessor, options};
use crate::catalogue::is_library_name;

const MOST_NESTING: usize = 4096;
const OUR_HEADER: &str = include_str!("../../../../runtime/include/ipsmp.h");
const NONDET: &str = "__VERIFIER_nondet";
/// Old C may call these undeclared, and get their types right.
const RETURNING_INT: [&str; 10] =
    ["abort", "abs", "exit", "free", "printf", "puts", "putchar", "rand", "scanf", "srand"];

#[derive(Default)]
pub struct Remedies {
    /// Whether clang takes these arguments, for C++ or for C.
    accepted: Mutex<FxHashMap<(Vec<String>, bool), bool>>,
}

impl Remedies {
    /// Takes out the build's options that clang refuses even for an empty file, and returns them.
    pub fn drop_refused_flags(&self, clang: &Clang, invocation: &mut Invocation) -> Result<Vec<String>, InputError> {
        let mut known = self.accepted.lock().expect("no holder panics");
        let (mut kept, mut probed, mut refused) = (Vec::new(), Vec::new(), Vec::new());
        for option in options(&invocation.arguments) {
            if !is_for_preprocessor(&option[0]) {
                let tried = ([&probed, option].concat(), invocation.file.is_cxx());
                if !known.contains_key(&tried) {
                    known.insert(tried.clone(), clang.accepts(&tried.0, invocation.file)?);
                }
                if !known[&tried] {
                    refused.push(option.join(" "));
                    continue;
                }
                probed = tried.0;
            }
            kept.extend_from_slice(option);
        }
        invocation.arguments = kept;
        Ok(refused)
    }
}

/// The arguments to add after this run on a file, if there are any that have not been tried.
pub fn next(output: &Output, preprocessed: &[u8], invocation: &Invocation) -> Result<Vec<String>, InputError> {
    let tried = &invocation.remedies;
    let diagnostics = parse_diagnostics(&String::from_utf8_lossy(&output.stderr));
    let calls_undeclared = diagnostics.iter().any(|it| it.warning() == Some(OF_UNDECLARED_FUNCTION));
    if output.status.success() && !calls_undeclared {
        return Ok(Vec::new());
    }
    let tokens = Tokens::of(preprocessed);
    check_nesting(&tokens)?;
    let (outline, mut remedies) = (Outline::of(&tokens), Vec::new());
    // Old C calls `malloc` or `sqrt` undeclared, and relies on the compiler to know its type.
    if outline.undeclared().iter().any(|name| is_library_name(name) && !RETURNING_INT.contains(name)) {
        remedies.push(vec!["-fbuiltin".to_owned()]);
    }
    if !output.status.success() {
        remedies.extend(invocation.file.is_cxx().then(|| super::lacking::declarations(&tokens)));
        // The parameters of `main` are inputs, of any type.
        remedies.extend(outline.has_odd_main().then(|| vec!["-ffreestanding".to_owned()]));
        let own = outline.names_outside("ipsmp.h");
        let guarded = OUR_HEADER.lines().filter_map(|line| line.strip_prefix("#ifndef IPSMP_OWN_"));
        remedies.push(guarded.filter(|name| own.contains(name)).map(|name| format!("-DIPSMP_OWN_{name}")).collect());
        // This comes last, since it also takes away the declarations that the program lacks.
        remedies.extend(own.iter().any(|name| name.starts_with(NONDET)).then(|| vec![format!("-DIPSMP_OWN_{NONDET}")]));
    }
    Ok(remedies.into_iter().find(|remedy| remedy.iter().any(|it| !tried.contains(it))).unwrap_or_default())
}

pub fn check_nesting(tokens: &Tokens) -> Result<(), InputError> {
    match tokens.first_deeper_than(MOST_NESTING) {
        Some(place) => Err(error_at(format!("brackets nest more than {MOST_NESTING} deep"), &place)
            .with_help("this is ipsmp's limit on nesting")),
        None => Ok(()),
    }
}

pub fn error_at(message: String, place: &Place) -> InputError {
    let position = Position { file: place.file.display().to_string(), line: place.line, column: place.column };
    InputError { message, position: Some(position), help: None }
}
