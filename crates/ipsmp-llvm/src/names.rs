//! What the name of a function tells.

use cpp_demangle::{DemangleOptions, Symbol};
use ipsmp_c::dialect::{CONTRACT_PREFIX, HELPER_PREFIX, HOLE_PREFIX};
use ipsmp_ir::Function;

/// The name in the source of a C function or of a C++ function outside any namespace or class.
/// Any other name stays as it is, but for the suffix with which LLVM keeps static functions apart.
pub fn plain_name(symbol: &str) -> &str {
    let symbol = symbol.trim_start_matches('\u{1}');
    let unmangled = || {
        let rest = symbol.strip_prefix("_Z")?.trim_start_matches('L');
        let (length, rest) = rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit())?);
        rest.get(..length.parse().ok()?)
    };
    unmangled().unwrap_or_else(|| without_suffix(symbol))
}

/// The name to show, such as `Counter::reset`.
pub fn display_name(symbol: &str) -> String {
    let symbol = without_suffix(symbol);
    let after = |prefix: &str, numbers: usize| symbol.strip_prefix(prefix)?.splitn(numbers + 1, '_').last();
    if let Some(function) = after(CONTRACT_PREFIX, 1) {
        return format!("{}{function}", Function::CONTRACT_OF);
    } else if let Some(name) = after(HOLE_PREFIX, 2).or(after(HELPER_PREFIX, 0)) {
        return name.to_owned();
    }
    let demangled = || {
        let options = DemangleOptions::new().no_params().no_return_type();
        Symbol::new(symbol).ok()?.demangle_with_options(&options).ok()
    };
    symbol.starts_with("_Z").then(demangled).flatten().unwrap_or_else(|| symbol.to_owned())
}

fn without_suffix(symbol: &str) -> &str {
    symbol.split('.').next().filter(|name| !name.is_empty()).unwrap_or(symbol)
}
