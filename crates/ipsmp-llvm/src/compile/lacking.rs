//! Other verifiers declare their own functions by themselves. C may call them undeclared, but C++ may not.

use ipsmp_c::Tokens;

use crate::catalogue::VERIFIER_PREFIXES;
use crate::runtime::{HEADERS, Overlay};

/// The arguments for clang that declare those which this C++ lacks.
pub fn declarations(tokens: &Tokens) -> Vec<String> {
    let lacking: String = tokens.only_called().into_iter().filter_map(declaration).collect();
    if lacking.is_empty() {
        return Vec::new();
    }
    vec![format!("-DIPSMP_LACKING={lacking}"), format!("-include{}/ipsmp/lacking.h", Overlay::INCLUDE)]
}

fn declaration(name: &str) -> Option<String> {
    let own = VERIFIER_PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix));
    match own.unwrap_or(name) {
        "assert" | "assume" => Some(format!("void {name}(bool, ...);")),
        "reach_error" => Some(format!("void {name}();")),
        "error" | "atomic_begin" | "atomic_end" if own.is_some() => Some(format!("void {name}();")),
        stem if stem.starts_with("nondet_") => {
            let ours = format!("__VERIFIER_{stem}");
            Some(line_declaring(&ours)?.replace(&ours, name))
        }
        _ if name.starts_with("__CPROVER_") => Some(line_declaring(name)?.replace("_Bool", "bool")),
        _ => None,
    }
}

fn line_declaring(name: &str) -> Option<&'static str> {
    let declarator = format!("{name}(");
    HEADERS.iter().flat_map(|header| header.1.lines()).find(|line| line.contains(&declarator) && line.ends_with(");"))
}
