//! The functions that we know by name.

use ipsmp_ir::{Allocator, ExternalRole, FloatOperator, InputKind, Meaning, Storage, Summary};

use super::primitives::{BuiltIn, ModelPrimitive, Primitive};
use crate::catalogue::{Approximation, VERIFIER_PREFIXES, approximation, is_library_name, is_namesake};
use crate::llvm::{TypeKind, Value};
use crate::names::plain_name;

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
    /// Makes inputs of as many bytes as its second argument says, from where its first points.
    NondetBytes,
    /// The same, but the pointers in the object stay.
    NondetNumbers,
    /// `rand`.
    Random,
    /// `getchar`.
    NextCharacter,
    /// It means something only before the lowering.
    Ignored,
    Thread(Primitive),
    /// `setjmp` and its kin.
    SetJump,
    BuiltIn(BuiltIn),
    /// A function of another verifier, whose meaning we do not know.
    Foreign,
    /// What a library model calls for an arbitrary value.
    ModelChoice(Meaning),
    /// Like [`Self::NondetBytes`], for a library model.
    ModelBytes,
    /// What a library model calls for a value that it cannot tell; its argument says of what.
    ModelApproximation,
    /// Gives [`ipsmp_ir::Expression::IsSummarised`].
    ModelSummary(Summary),
    /// What a library model calls to give up; its argument says on what.
    ModelGap,
    Model(ModelPrimitive),
    Library(Library),
    /// Its behaviour is fixed, but we do not model it.
    Unmodelled,
    Unknown,
}

/// The commonest library functions, which need no model in C and so no second run of clang.
#[derive(Clone, Copy, PartialEq)]
pub enum Library {
    Abort,
    Terminate,
    Exit,
    /// Without the exit handlers.
    ExitAtOnce,
    Allocate,
    /// C++'s, which gives null only in its `nothrow` forms.
    New(Allocator),
    /// For a library model: an object that never leaks.
    AllocateForModel {
        storage: Storage,
        contents: Contents,
        is_mapping: bool,
    },
    /// For a library model.
    ObjectSize,
    AllocateAligned,
    AllocateZeroed,
    AllocateOnStack,
    Reallocate,
    Free(Allocator),
    CopyMemory,
    FillMemory,
    Absolute,
    Float(FloatOperator),
    /// `printf` and its kin; `format` is the index of an argument, and the buffer is the first.
    Print {
        format: usize,
        to_buffer: bool,
        ending: Ending,
    },
    /// The format is the argument with this index.
    Scan(usize),
    /// `sscanf` and `vsscanf`.
    ScanText,
    /// `asprintf` and `vasprintf`.
    PrintToNewBlock,
    Approximated(Approximation),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Contents {
    Zero,
    Unwritten,
    Chosen,
}

/// What follows a message. The status is the first argument.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Returns,
    Exits,
    ExitsUnlessZero,
}

pub const SET_JUMP: [&str; 4] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp"];

/// What a function would mean if it had no body.
pub fn role_of(function: Value) -> Role {
    let symbol = function.name();
    let name = symbol.trim_start_matches('\u{1}');
    match specification_role(plain_name(name)) {
        Some(role) => role,
        None if is_namesake(function) => Role::Unknown,
        None => match name {
            "__ipsmp_unsupported" => Role::ModelGap,
            _ if let Some(primitive) = ModelPrimitive::named(name) => Role::Model(primitive),
            "__ipsmp_approximate" | "__ipsmp_approximate_long" => Role::ModelApproximation,
            "__ipsmp_choose_bytes" => Role::ModelBytes,
            "__ipsmp_is_summarised" => Role::ModelSummary(Summary::Clauses),
            "__ipsmp_is_unwound" => Role::ModelSummary(Summary::Unwinding),
            "__ipsmp_is_cut" => Role::ModelSummary(Summary::Induction),
            "__ipsmp_choose_int" | "__ipsmp_choose_long" | "__ipsmp_choose_byte" => Role::ModelChoice(Meaning::Nothing),
            "__ipsmp_choose_mishap" => Role::ModelChoice(Meaning::Mishap),
            "__ipsmp_choose_end" => Role::ModelChoice(Meaning::End),
            "__ipsmp_choose_character" => Role::ModelChoice(Meaning::Character),
            "__ipsmp_choose_length" => Role::ModelChoice(Meaning::Line),
            _ if SET_JUMP.contains(&name) => Role::SetJump,
            "rand" | "random" | "lrand48" => Role::Random,
            "getchar" | "getc" | "fgetc" | "getchar_unlocked" | "getc_unlocked" | "fgetc_unlocked" => {
                Role::NextCharacter
            }
            _ if let Some(library) = library_role(unversioned(name)) => Role::Library(library),
            _ if !is_library_name(name) => Role::Unknown,
            _ if is_numeric(function) => Role::Library(Library::Approximated(Approximation::default())),
            _ => Role::Unmodelled,
        },
    }
}

fn specification_role(name: &str) -> Option<Role> {
    let in_dialect = VERIFIER_PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix));
    Some(match (name, in_dialect) {
        _ if let Some(built_in) = BuiltIn::named(name) => Role::BuiltIn(built_in),
        _ if name.starts_with("__CPROVER_file_local_") => return None,
        ("assume" | "assume_abort_if_not" | "__ipsmp_assume", _) | (_, Some("assume")) => Role::Assume,
        // E-ACSL's takes a description of the assertion, which only its run time can read.
        ("__e_acsl_assert", _) => Role::Foreign,
        ("assert" | "sassert", _) | (_, Some("assert" | "precondition" | "postcondition")) => Role::Assert,
        ("reach_error" | "__VERIFIER_error" | "__ipsmp_unreachable", _) => Role::Error,
        ("__assert_fail" | "__assert_perror_fail" | "__assert" | "__assert_rtn" | "__assert_func", _) => {
            Role::FailedAssertion
        }
        ("synth", _) => Role::Synth,
        ("__ipsmp_havoc", _) => Role::NondetNumbers,
        ("__ipsmp_template", _) => Role::Marker,
        ("__VERIFIER_nondet_memory" | "klee_make_symbolic", _) => Role::NondetBytes,
        (_, Some(rest)) if rest.starts_with("nondet") => Role::Nondet,
        ("__ipsmp_states", _) => Role::Ignored,
        _ if let Some(primitive) = Primitive::named(name) => Role::Thread(primitive),
        (_, Some(_)) => Role::Foreign,
        (_, None) => return None,
    })
}

fn library_role(name: &str) -> Option<Library> {
    let print = |format, to_buffer| Library::Print { format, to_buffer, ending: Ending::Returns };
    let for_model = |storage, contents, is_mapping| Library::AllocateForModel { storage, contents, is_mapping };
    let report = |format, ending| Library::Print { format, to_buffer: false, ending };
    Some(match name {
        "abort" => Library::Abort,
        "_exit" | "_Exit" | "quick_exit" => Library::ExitAtOnce,
        "_ZSt9terminatev" | "__cxa_pure_virtual" => Library::Terminate,
        "exit" => Library::Exit,
        "malloc" | "valloc" => Library::Allocate,
        _ if let Some(operator) = allocation_operator(name) => operator,
        "__ipsmp_allocate_for_ever" => for_model(Storage::Static, Contents::Zero, false),
        "__ipsmp_choose_object" => for_model(Storage::Static, Contents::Chosen, false),
        "__ipsmp_allocate_lent" => for_model(Storage::Lent, Contents::Unwritten, false),
        "__ipsmp_allocate_pages" => for_model(Storage::Lent, Contents::Zero, true),
        "__ipsmp_choose_pages" => for_model(Storage::Lent, Contents::Chosen, true),
        "__ipsmp_object_size" => Library::ObjectSize,
        "aligned_alloc" | "memalign" | "__ipsmp_allocate_aligned" => Library::AllocateAligned,
        "calloc" => Library::AllocateZeroed,
        "alloca" => Library::AllocateOnStack,
        "realloc" => Library::Reallocate,
        "free" => Library::Free(Allocator::Malloc),
        "memcpy" | "memmove" | "__memcpy_chk" | "__memmove_chk" => Library::CopyMemory,
        "memset" | "__memset_chk" => Library::FillMemory,
        "abs" | "labs" | "llabs" | "imaxabs" => Library::Absolute,
        "printf" | "vprintf" | "wprintf" | "warn" | "warnx" | "vwarn" | "vwarnx" => print(0, false),
        "fprintf" | "vfprintf" | "fwprintf" | "dprintf" | "vdprintf" | "syslog" | "vsyslog" | "__printf_chk" => {
            print(1, false)
        }
        "__fprintf_chk" | "__vfprintf_chk" | "__syslog_chk" => print(2, false),
        "sprintf" | "vsprintf" => print(1, true),
        "snprintf" | "vsnprintf" | "swprintf" => print(2, true),
        "__sprintf_chk" | "__vsprintf_chk" => print(3, true),
        "__snprintf_chk" | "__vsnprintf_chk" => print(4, true),
        "err" | "errx" | "verr" | "verrx" => report(1, Ending::Exits),
        "error" => report(2, Ending::ExitsUnlessZero),
        "error_at_line" => report(4, Ending::ExitsUnlessZero),
        "asprintf" | "vasprintf" => Library::PrintToNewBlock,
        "scanf" => Library::Scan(0),
        "fscanf" => Library::Scan(1),
        "sscanf" | "vsscanf" => Library::ScanText,
        _ if let Some(how) = approximation(name) => Library::Approximated(how),
        _ => Library::Float(float_operator(name).or_else(|| float_operator(name.strip_suffix('f')?))?),
    })
}

/// glibc's headers rename `scanf` and others by the version of C.
pub fn unversioned(name: &str) -> &str {
    ["__isoc99_", "__isoc23_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name)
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
            Self::Marker | Self::Ignored | Self::Thread(_) => ExternalRole::Marker,
            Self::Nondet | Self::NondetBytes | Self::NondetNumbers | Self::Random | Self::NextCharacter => {
                ExternalRole::Nondet
            }
            Self::Unknown | Self::Foreign | Self::BuiltIn(_) => ExternalRole::Unknown,
            Self::FailedAssertion
            | Self::SetJump
            | Self::ModelChoice(_)
            | Self::ModelBytes
            | Self::ModelApproximation
            | Self::ModelGap
            | Self::Model(_)
            | Self::ModelSummary(_)
            | Self::Library(_)
            | Self::Unmodelled => ExternalRole::Library,
        }
    }
}

/// What to tell the user of a library function that we do not model.
pub fn unmodelled_construct(name: &str) -> String {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    if starts(&["pthread_", "thrd_", "mtx_", "cnd_", "sem_", "__kmpc_", "std::thread"]) {
        format!("a function for threads that has no model (`{name}`)")
    } else if name.contains("setjmp") || name.contains("longjmp") {
        format!("a non-local jump (`{name}`)")
    } else if name.starts_with("std::__throw_") {
        format!("an exception of the library that has no model (`{name}`)")
    } else {
        format!("the library function `{name}`, which has no model (define it to give it one)")
    }
}

/// The further parameters of `new` and `delete`, as they are mangled.
pub const ALIGNED: &str = "St11align_val_t";
pub const NOTHROW: &str = "RKSt9nothrow_t";

/// For every form of the library's `operator new` and `operator delete`.
fn allocation_operator(name: &str) -> Option<Library> {
    Some(match &split_form(name)?.0[..4] {
        "_Znw" => Library::New(Allocator::New),
        "_Zna" => Library::New(Allocator::NewArray),
        "_Zdl" => Library::Free(Allocator::New),
        _ => Library::Free(Allocator::NewArray),
    })
}

/// The name of such an operator without its further parameters, and those.
pub fn split_form(name: &str) -> Option<(&str, &str)> {
    const PLAIN: [&str; 10] =
        ["_Znwm", "_Znwj", "_Znam", "_Znaj", "_ZdlPv", "_ZdlPvm", "_ZdlPvj", "_ZdaPv", "_ZdaPvm", "_ZdaPvj"];
    let plain = name.trim_end_matches(NOTHROW).trim_end_matches(ALIGNED);
    PLAIN.contains(&plain).then(|| name.split_at(plain.len()))
}

pub fn unmodelled(function: &str) -> InputKind {
    InputKind::Unmodelled { construct: format!("the library function `{function}`") }
}
