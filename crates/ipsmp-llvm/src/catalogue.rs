//! Which names belong to the C and C++ libraries, and so must not be taken to behave arbitrarily.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::llvm::{Opcode, TypeKind, Value};

const FUNCTION_PREFIXES: &[&str] = &[
    "pthread_",
    "__isoc",
    "__cxa_",
    "__gxx_",
    "_Unwind_",
    "__atomic_",
    "__sync_",
    "__kmpc_",
    "omp_",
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
    "__aeabi_",
    "stdc_",
    // glibc's headers once called these, and preprocessed files still do.
    "__xstat",
    "__lxstat",
    "__fxstat",
    "__xmknod",
    "__strto",
    "__strdup",
    "__strndup",
];

/// What the compiler calls by itself, and what only some versions or settings of the C library declare.
const OTHER_FUNCTIONS: &[&str] = &[
    "__mulsc3",
    "__muldc3",
    "__mulxc3",
    "__multc3",
    "__divsc3",
    "__divdc3",
    "__divxc3",
    "__divtc3",
    "__dynamic_cast",
    "__sysv_signal",
    "__posix_getopt",
    "__getdelim",
    "__sigpause",
    "__open_2",
    "__open64_2",
    "__openat_2",
    "__openat64_2",
    "bsd_signal",
    "lockf64",
    "__errno",
    "sigsetjmp",
    "gets",
    "strlcat",
    "strlcpy",
    "wcslcat",
    "wcslcpy",
    "free_sized",
    "free_aligned_sized",
    "memset_explicit",
    "getentropy",
    "posix_close",
    "qsort_s",
    "sig2str",
    "str2sig",
];

/// The names of SV-COMP, SeaHorn, CBMC, ESBMC, KLEE, SMACK and Frama-C start with these.
pub const VERIFIER_PREFIXES: &[&str] = &[
    "__VERIFIER_",
    "__SEA_",
    "sea_is_",
    "__CPROVER_",
    "__ESBMC_",
    "klee_",
    "__klee_",
    "__SMACK_",
    "Frama_C_",
    "__FC_",
    "__fc_",
    "__e_acsl_",
];

/// The linker and the C library give these their values.
const VARIABLES: &[&str] = &[
    "environ",
    "__environ",
    "optarg",
    "optind",
    "opterr",
    "optopt",
    "timezone",
    "daylight",
    "tzname",
    "signgam",
    "getdate_err",
    "program_invocation_name",
    "program_invocation_short_name",
    "error_message_count",
    "in6addr_any",
    "in6addr_loopback",
    // clang's, for a block.
    "_NSConcreteGlobalBlock",
    "_NSConcreteStackBlock",
    // newlib's.
    "_ctype_",
    "_impure_ptr",
];
pub const STANDARD_STREAMS: [&str; 3] = ["stdin", "stdout", "stderr"];
/// `std::cin`, and then the three for output.
pub const CXX_STREAMS: [&str; 4] = ["_ZSt3cin", "_ZSt4cout", "_ZSt4cerr", "_ZSt4clog"];
const VARIABLE_PREFIXES: &[&str] = &["_IO_", "_ZT", "_ZSt", "_ZNSt"];

/// Whether some library function has this name.
pub fn is_library_name(name: &str) -> bool {
    let is_wide_float = |ending: &&str| name.strip_suffix(*ending).is_some_and(|stem| DECLARED.contains_key(stem));
    DECLARED.contains_key(name)
        || FUNCTION_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
        || OTHER_FUNCTIONS.contains(&name)
        || name.starts_with("__") && name.ends_with("_chk")
        || ["f32", "f32x", "f64", "f64x", "f128"].iter().any(is_wide_float)
}

/// Whether a bodiless function is the program's own, though a library has one of that name too.
pub fn is_namesake(function: Value) -> bool {
    let Some(&Some(expected)) = DECLARED.get(&*function.name()) else { return false };
    let ty = function.contents_type();
    let is_prototyped = !ty.is_variadic() || ty.parameter_count() > 0;
    if is_prototyped {
        // The calling convention may pass a struct in two parts, or add a pointer for the result.
        let passes_struct =
            ["inet_", "sig", "hsearch", "mallinfo", "imaxdiv"].iter().any(|start| function.name().starts_with(start));
        return ty.parameter_count() != expected && !passes_struct;
    }
    let mut calls = function.users().filter(|user| user.called_function() == Some(function));
    calls.any(|call| call.arguments().len() < expected)
}

/// Whether it is the address of a member of glibc's `FILE`. The streams of our models have none of those.
pub fn is_inside_stream(address: Value) -> bool {
    const MEMBERS: std::ops::RangeInclusive<u32> = 27..=32;
    let ty = address.is(Opcode::LLVMGetElementPtr).then(|| address.indexed_type());
    ty.is_some_and(|ty| {
        ty.kind() == TypeKind::Struct && ty.name().starts_with("struct._IO_FILE") && MEMBERS.contains(&ty.field_count())
    })
}

/// Whether the library gives this undefined variable its value.
pub fn is_library_variable(name: &str) -> bool {
    VARIABLES.contains(&name)
        || STANDARD_STREAMS.contains(&name)
        || VARIABLE_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// The library's own variables that a function sets.
pub fn changed_variables(function: &str) -> &'static [&'static str] {
    match function {
        "lgamma" | "lgammaf" | "lgammal" | "gamma" | "gammaf" | "gammal" => &["signgam"],
        "tzset" | "localtime" | "localtime_r" | "ctime" | "ctime_r" | "mktime" | "strftime" => {
            &["timezone", "daylight", "tzname"]
        }
        "setenv" | "unsetenv" => &["environ", "__environ"],
        "error" | "error_at_line" => &["error_message_count"],
        _ => &[],
    }
}

/// The standard stream that a function uses without being given it.
pub fn implied_stream(function: &str) -> Option<&'static str> {
    Some(match function {
        "getchar" | "getchar_unlocked" | "scanf" => "stdin",
        "printf" | "vprintf" | "wprintf" | "__printf_chk" | "puts" | "putchar" | "putchar_unlocked" | "putwchar" => {
            "stdout"
        }
        "perror" | "warn" | "warnx" | "vwarn" | "vwarnx" | "err" | "errx" | "verr" | "verrx" | "error"
        | "error_at_line" => "stderr",
        _ => return None,
    })
}

/// Whether the linker defines this name as a place in or between other objects.
pub fn is_linker_symbol(name: &str) -> bool {
    ["_end", "_etext", "_edata", "__bss_start", "__executable_start"].contains(&name)
        || ["__start_", "__stop_", "__init_array_", "__fini_array_"].iter().any(|prefix| name.starts_with(prefix))
}

/// Some arguments of a call, by their indices.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Arguments {
    /// One bit for each; the last stands for all from there on.
    bits: u32,
}

impl Arguments {
    pub const fn only(index: usize) -> Self {
        Self { bits: 1 << index }
    }

    pub const fn from(first: usize) -> Self {
        Self { bits: u32::MAX << first }
    }

    pub const fn and(self, other: Self) -> Self {
        Self { bits: self.bits | other.bits }
    }

    pub fn contains(self, index: usize) -> bool {
        self.bits >> index.min(31) & 1 == 1
    }
}

/// An entry of `approximated.txt`.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Approximation {
    /// The arguments whose whole objects it may write.
    pub written: Arguments,
    pub outcome: Outcome,
}

/// How a function reports a failure. `approximated.txt` describes each under its heading.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Outcome {
    Status,
    Number,
    Negative,
    Nonzero,
    Short,
    #[default]
    None,
}

pub fn approximation(name: &str) -> Option<Approximation> {
    APPROXIMATED.get(name).copied()
}

static APPROXIMATED: LazyLock<FxHashMap<&str, Approximation>> = LazyLock::new(|| {
    let parse = |index: &str| match index.strip_suffix("..") {
        Some(first) => first.parse().ok().map(Arguments::from),
        None => index.parse().ok().map(Arguments::only),
    };
    let (mut functions, mut outcome) = (FxHashMap::default(), Outcome::None);
    for word in words(include_str!("../../../runtime/library/approximated.txt")) {
        match word {
            "[status]" => outcome = Outcome::Status,
            "[number]" => outcome = Outcome::Number,
            "[negative]" => outcome = Outcome::Negative,
            "[nonzero]" => outcome = Outcome::Nonzero,
            "[short]" => outcome = Outcome::Short,
            "[none]" => outcome = Outcome::None,
            _ => {
                let (name, list) = word.split_once(':').unwrap_or((word, ""));
                let written = list.split(',').filter_map(parse).fold(Arguments::default(), Arguments::and);
                functions.insert(name, Approximation { written, outcome });
            }
        }
    }
    functions
});

/// What a function does with one argument, in the notation of `arguments.txt`.
#[derive(Clone, Copy)]
pub struct ArgumentUse {
    pub letter: char,
    pub size: &'static str,
    /// How many bytes at the start of what it reads must have been written.
    pub written_start: Option<i128>,
    pub may_be_null: bool,
}

/// One for each of its first arguments.
pub fn argument_uses(name: &str) -> impl Iterator<Item = ArgumentUse> + use<> {
    let read = |text: &'static str| {
        let mut letters = text.trim_end_matches('?').chars();
        let letter = letters.next()?;
        let (size, start) = letters.as_str().split_once(':').unwrap_or((letters.as_str(), ""));
        Some(ArgumentUse { letter, size, written_start: start.parse().ok(), may_be_null: text.ends_with('?') })
    };
    ARGUMENT_USES.get(name).copied().unwrap_or_default().split(',').filter_map(read)
}

static ARGUMENT_USES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let entries = words(include_str!("../../../runtime/library/arguments.txt"));
    entries.filter_map(|entry| entry.strip_suffix(')')?.split_once('(')).collect()
});

/// Each with its number of parameters, unless ISO C reserves the name.
static DECLARED: LazyLock<FxHashMap<&str, Option<usize>>> = LazyLock::new(|| {
    let (mut functions, mut count) = (FxHashMap::default(), None);
    for word in words(include_str!("../../../runtime/library/declared.txt")) {
        match word.strip_prefix('[') {
            Some(heading) => count = heading.trim_end_matches(']').parse().ok(),
            None => _ = functions.insert(word, count),
        }
    }
    functions
});

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_function_is_declared_with_the_arguments_that_it_uses() {
        for name in APPROXIMATED.keys().chain(ARGUMENT_USES.keys()) {
            assert!(name.split('/').next().is_some_and(is_library_name), "{name}");
            let count = DECLARED.get(name).copied().flatten();
            assert!(count.is_none_or(|count| argument_uses(name).count() <= count), "{name}");
            assert!(argument_uses(name).all(|usage| "-sSfhdrxwu".contains(usage.letter)), "{name}");
        }
    }

    #[test]
    fn a_range_of_arguments_has_no_end() {
        let written = approximation("ioctl").unwrap().written;
        assert_eq!([1, 2, 40].map(|index| written.contains(index)), [false, true, true]);
    }
}
