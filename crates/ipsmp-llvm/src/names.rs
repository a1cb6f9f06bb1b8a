//! What the name of a function tells.

use std::sync::LazyLock;

use cpp_demangle::{DemangleOptions, Symbol};
use rustc_hash::FxHashSet;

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
    let demangled = || {
        let options = DemangleOptions::new().no_params().no_return_type();
        Symbol::new(symbol).ok()?.demangle_with_options(&options).ok()
    };
    symbol.starts_with("_Z").then(demangled).flatten().unwrap_or_else(|| symbol.to_owned())
}

fn without_suffix(symbol: &str) -> &str {
    symbol.split('.').next().filter(|name| !name.is_empty()).unwrap_or(symbol)
}

/// Whether a standard says what the function does, so that it must not be taken as arbitrary.
pub fn is_library_function(name: &str) -> bool {
    const PREFIXES: &[&str] = &[
        "pthread_",
        "thrd_",
        "mtx_",
        "cnd_",
        "tss_",
        "sem_",
        "__isoc",
        "__cxa_",
        "__gxx_",
        "_Unwind_",
        "__atomic_",
        "__sync_",
        "__kmpc_",
        "_ZSt",
        "_ZNS",
        "_ZNKS",
        "_ZN9__gnu_cxx",
        "_ZNK9__gnu_cxx",
        "_Znw",
        "_Zna",
        "_Zdl",
        "_Zda",
        "__ctype_",
    ];
    static LISTED: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let lines = include_str!("../../../runtime/library/names.txt").lines().filter(|line| !line.starts_with('#'));
        lines.flat_map(str::split_whitespace).collect()
    });
    let stems = [Some(name), name.strip_suffix(['f', 'l'])];
    PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || name.starts_with("__") && name.ends_with("_chk")
        || LISTED.contains(name)
        || stems.iter().flatten().any(|stem| LISTED.contains(&*format!("{stem}~")))
}
