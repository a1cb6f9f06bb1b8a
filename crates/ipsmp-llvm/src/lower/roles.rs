//! The functions that we know by name.

use ipsmp_ir::{ExternalRole, FloatOperator};

use crate::llvm::{TypeKind, Value};
use crate::names::{is_library_function, plain_name};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Assume,
    Assert,
    /// `reach_error`.
    Error,
    /// What `<assert.h>` calls.
    FailedAssertion,
    Synth,
    Marker,
    Nondet,
    /// Returns any `int` from the first bound to the second, and does nothing else.
    Environment(i32, i32),
    /// What a library model calls for an arbitrary value.
    ModelChoice,
    /// What a library model calls to give up; its argument says on what.
    ModelGap,
    Library(Library),
    /// Its behaviour is fixed, but we do not model it.
    Unmodelled,
    Unknown,
}

/// The commonest library functions, which need no model in C and so no second run of clang.
#[derive(Clone, Copy, PartialEq)]
pub enum Library {
    Abort,
    Exit,
    /// The size is the argument with this index.
    Allocate(usize),
    AllocateZeroed,
    AllocateOnStack,
    Reallocate,
    Free,
    CopyMemory,
    FillMemory,
    Absolute,
    Float(FloatOperator),
    /// `printf` and its kin; `format` is the index of an argument, and the buffer is the first.
    Print {
        format: usize,
        to_buffer: bool,
    },
    /// The format is the argument with this index.
    Scan(usize),
    /// Has no model, but writes only through the arguments from the first index to before the second.
    Writes(usize, usize),
}

/// What a function would mean if it had no body.
pub fn role_of(function: Value) -> Role {
    let symbol = function.name();
    let library = Role::Library;
    let print = |format, to_buffer| library(Library::Print { format, to_buffer });
    match plain_name(&symbol) {
        "assume" | "__VERIFIER_assume" | "__SEA_assume" | "assume_abort_if_not" => Role::Assume,
        "assert" | "__VERIFIER_assert" | "sassert" => Role::Assert,
        "reach_error" | "__VERIFIER_error" => Role::Error,
        "__assert_fail" | "__assert_perror_fail" | "__assert" | "__assert_rtn" | "__assert_func" => {
            Role::FailedAssertion
        }
        "synth" => Role::Synth,
        "__ipsmp_template" => Role::Marker,
        name if name.starts_with("__VERIFIER_nondet") => Role::Nondet,
        _ => match symbol.trim_start_matches('\u{1}') {
            "__ipsmp_unsupported" => Role::ModelGap,
            name if name.starts_with("__ipsmp_choose") => Role::ModelChoice,
            "rand" | "random" | "lrand48" => Role::Environment(0, i32::MAX),
            "getchar" | "getc" | "fgetc" => Role::Environment(-1, 255),
            "abort" | "_exit" | "_Exit" | "quick_exit" | "_ZSt9terminatev" | "__cxa_pure_virtual" => {
                library(Library::Abort)
            }
            "exit" => library(Library::Exit),
            "malloc" | "valloc" | "_Znwm" | "_Znwj" | "_Znam" | "_Znaj" => library(Library::Allocate(0)),
            "aligned_alloc" | "memalign" => library(Library::Allocate(1)),
            "calloc" => library(Library::AllocateZeroed),
            "alloca" => library(Library::AllocateOnStack),
            "realloc" => library(Library::Reallocate),
            "free" | "_ZdlPv" | "_ZdaPv" | "_ZdlPvm" | "_ZdlPvj" | "_ZdaPvm" | "_ZdaPvj" => library(Library::Free),
            "memcpy" | "memmove" | "__memcpy_chk" | "__memmove_chk" => library(Library::CopyMemory),
            "memset" | "__memset_chk" => library(Library::FillMemory),
            "abs" | "labs" | "llabs" | "imaxabs" => library(Library::Absolute),
            "printf" | "vprintf" => print(0, false),
            "fprintf" | "vfprintf" | "dprintf" | "__printf_chk" => print(1, false),
            "scanf" | "__isoc99_scanf" | "__isoc23_scanf" => library(Library::Scan(0)),
            "fscanf" | "__isoc99_fscanf" | "__isoc23_fscanf" => library(Library::Scan(1)),
            "sprintf" | "vsprintf" => print(1, true),
            "snprintf" | "vsnprintf" | "swprintf" => print(2, true),
            "__sprintf_chk" => print(3, true),
            "__snprintf_chk" => print(4, true),
            "strftime" => library(Library::Writes(0, 1)),
            "sscanf" | "__isoc99_sscanf" | "__isoc23_sscanf" => library(Library::Writes(2, usize::MAX)),
            "frexp" | "frexpf" => library(Library::Writes(1, 2)),
            "atof" | "feof" | "ferror" | "fileno" | "fseek" | "ftell" | "rewind" | "clearerr" => {
                library(Library::Writes(0, 0))
            }
            "__fprintf_chk" => print(2, false),
            "puts"
            | "fputs"
            | "putchar"
            | "putc"
            | "fputc"
            | "fwrite"
            | "fflush"
            | "perror"
            | "setbuf"
            | "setvbuf"
            | "srand"
            | "srandom"
            | "_ZNSt8ios_base4InitC1Ev"
            | "_ZNSt8ios_base4InitD1Ev" => library(Library::Writes(0, 0)),
            name => match float_operator(name).or_else(|| float_operator(name.strip_suffix('f')?)) {
                Some(operator) => library(Library::Float(operator)),
                None if is_library_function(name) && is_numeric(function) => library(Library::Writes(0, 0)),
                None if is_library_function(name) => Role::Unmodelled,
                None => Role::Unknown,
            },
        },
    }
}

/// Whether it maps numbers to a float, as most of `<math.h>` does.
fn is_numeric(function: Value) -> bool {
    let is_number = |parameter: Value| matches!(parameter.ty().kind(), TypeKind::Integer(_) | TypeKind::Float(_));
    matches!(function.contents_type().result().kind(), TypeKind::Float(_)) && function.parameters().all(is_number)
}

/// By the name that `<math.h>` and LLVM's intrinsics share.
pub fn float_operator(name: &str) -> Option<FloatOperator> {
    Some(match name {
        "fabs" => FloatOperator::Absolute,
        "sqrt" => FloatOperator::SquareRoot,
        "floor" => FloatOperator::Floor,
        "ceil" => FloatOperator::Ceiling,
        "trunc" => FloatOperator::Truncate,
        "round" => FloatOperator::Round,
        "rint" | "nearbyint" | "roundeven" => FloatOperator::RoundEven,
        _ => return None,
    })
}

impl Role {
    pub fn external(self) -> ExternalRole {
        match self {
            Self::Assume => ExternalRole::Assume,
            Self::Assert => ExternalRole::Assert,
            Self::Error => ExternalRole::Error,
            Self::Synth => ExternalRole::Hole,
            Self::Marker => ExternalRole::Marker,
            Self::Nondet | Self::Environment(..) => ExternalRole::Nondet,
            Self::Unknown => ExternalRole::Unknown,
            Self::FailedAssertion | Self::ModelChoice | Self::ModelGap | Self::Library(_) | Self::Unmodelled => {
                ExternalRole::Library
            }
        }
    }
}

/// What to tell the user of a library function that we do not model.
pub fn unmodelled_construct(name: &str) -> String {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    if starts(&["pthread_", "thrd_", "mtx_", "cnd_", "sem_", "__kmpc_", "std::thread"]) {
        format!("threads (`{name}`)")
    } else if name.contains("setjmp") || name.contains("longjmp") {
        format!("a non-local jump (`{name}`)")
    } else if starts(&["__cxa_allocate_exception", "__cxa_throw", "__cxa_rethrow", "std::__throw_"]) {
        "a C++ exception".to_owned()
    } else {
        format!("the library function `{name}`")
    }
}
