//! The functions that the front end lowers itself, by their names.

use ipsmp_ir::{Clause, ContractStep, Hazard, ObjectProperty, SyncMark, ThreadStep, Usage};

#[derive(Clone, Copy, PartialEq)]
pub enum BuiltIn {
    /// `r_ok` and its kin. As in CBMC, a constant counts as writable.
    IsAccessible,
    ObjectSize,
    PointerObject,
    PointerOffset,
    SameObject,
    IsFreeable,
    WasFreed,
    HavocObject,
    HavocSlice,
    /// A block of `malloc` that never fails.
    Allocate,
    /// `array_copy` fills the rest of its target's object, and `array_replace` copies the rest of its source's.
    CopyArray {
        fills_target: bool,
    },
    Uninterpreted,
    /// `==` on structs.
    SameMembers,
    /// Makes an input of the variable that is its argument, for a quantifier.
    Bind,
    ForAll,
    Contract(ContractBuiltIn),
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("__CPROVER_") {
            Some("r_ok" | "w_ok" | "rw_ok") => Self::IsAccessible,
            Some("OBJECT_SIZE") => Self::ObjectSize,
            Some("POINTER_OBJECT") => Self::PointerObject,
            Some("POINTER_OFFSET") => Self::PointerOffset,
            Some("same_object") => Self::SameObject,
            Some("is_freeable") => Self::IsFreeable,
            Some("was_freed") => Self::WasFreed,
            Some("havoc_object") => Self::HavocObject,
            Some("havoc_slice") => Self::HavocSlice,
            Some("allocate") => Self::Allocate,
            Some(name @ ("array_copy" | "array_replace")) => Self::CopyArray { fills_target: name == "array_copy" },
            Some(rest) if rest.starts_with("uninterpreted_") => Self::Uninterpreted,
            None if name == "sea_is_dereferenceable" => Self::IsAccessible,
            None if name == "__ipsmp_same_members" => Self::SameMembers,
            None if name == "__ipsmp_bind" => Self::Bind,
            None if name == "__ipsmp_for_all" => Self::ForAll,
            None => Self::Contract(ContractBuiltIn::named(name.strip_prefix("__ipsmp_")?)?),
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum ContractBuiltIn {
    Condition(ContractStep),
    Target(Usage, Extent),
    /// The next call is the one that the contract is about.
    Call,
    Consults,
    Guess,
    BeforeLoop,
    InLoop,
    IsAssumed,
    MakeFresh,
    MakeValid,
    IsFresh,
    IsValid,
    PointInto,
    IsBetween,
    IsOpen,
    HasObject,
    IsReadable,
}

/// How much of an object a target is.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Given,
    Rest,
    Whole,
}

impl ContractBuiltIn {
    fn named(name: &str) -> Option<Self> {
        let owes = |clause| Self::Condition(ContractStep::Owes(clause));
        Some(match name {
            "requires" => Self::Condition(ContractStep::Requires),
            "ensures" => Self::Condition(ContractStep::Ensures),
            "invariant_on_entry" => owes(Clause::InvariantOnEntry),
            "invariant_after_step" => owes(Clause::InvariantAfterStep),
            "decreases" => owes(Clause::Decreases),
            "assigns" => Self::Target(Usage::Write, Extent::Given),
            "assigns_from" => Self::Target(Usage::Write, Extent::Rest),
            "assigns_whole" => Self::Target(Usage::Write, Extent::Whole),
            "frees" => Self::Target(Usage::Free, Extent::Given),
            "subject" => Self::Call,
            "consults" => Self::Consults,
            "guess" => Self::Guess,
            "before_loop" => Self::BeforeLoop,
            "in_loop" => Self::InLoop,
            "is_assumed" => Self::IsAssumed,
            "make_fresh" => Self::MakeFresh,
            "make_valid" => Self::MakeValid,
            "is_fresh" => Self::IsFresh,
            "is_valid" => Self::IsValid,
            "point_into" => Self::PointInto,
            "is_between" => Self::IsBetween,
            "is_open" => Self::IsOpen,
            "has_object" => Self::HasObject,
            "is_readable" => Self::IsReadable,
            _ => return None,
        })
    }
}

/// How a library model speaks to the checks; `model.h` describes each.
#[derive(Clone, Copy, PartialEq)]
pub enum ModelPrimitive {
    Halt(Hazard),
    Use(Usage),
    Output,
    Escape,
    Failure,
    ReadOnly,
    Allocate,
    Release,
    MayBeFrom,
    Property(ObjectProperty),
    MayWrite,
    Overlap,
    ApproximateBytes,
    Forget,
    IsSurveyed,
    Measure,
    KnowledgeOf,
    IsStrict,
    ChecksMisuse,
    ChecksTermination,
    IsCalled,
    MayRunHandler,
}

impl ModelPrimitive {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("__ipsmp_")? {
            "undefined" => Self::Halt(Hazard::Undefined),
            "trap" => Self::Halt(Hazard::Trap),
            "reads" => Self::Use(Usage::Read),
            "writes" => Self::Use(Usage::Write),
            "outputs" => Self::Output,
            "escapes" => Self::Escape,
            "note_failure" => Self::Failure,
            "read_only" => Self::ReadOnly,
            "allocate_as" => Self::Allocate,
            "release_as" => Self::Release,
            "may_be_from" => Self::MayBeFrom,
            "is_alive" => Self::Property(ObjectProperty::IsAlive),
            "is_external" => Self::Property(ObjectProperty::IsExternal),
            "may_write" => Self::MayWrite,
            "overlap" => Self::Overlap,
            "approximate_bytes" => Self::ApproximateBytes,
            "forget" => Self::Forget,
            "is_surveyed" => Self::IsSurveyed,
            "measure" => Self::Measure,
            "knowledge_of" => Self::KnowledgeOf,
            "is_strict" => Self::IsStrict,
            "checks_misuse" => Self::ChecksMisuse,
            "is_called" => Self::IsCalled,
            "may_run_handler" => Self::MayRunHandler,
            "checks_termination" => Self::ChecksTermination,
            _ => return None,
        })
    }
}

/// What a bodiless function of the models for threads stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Primitive {
    /// Its first argument is the function, and the others are passed to that.
    Spawn,
    Step(ThreadStep),
    IsWritable,
    TakeForGranted,
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        let mark = |mark| Self::Step(ThreadStep::Mark(mark));
        Some(match name {
            "__ipsmp_spawn" => Self::Spawn,
            "__ipsmp_is_writable" => Self::IsWritable,
            "__ipsmp_take_for_granted" => Self::TakeForGranted,
            "__ipsmp_yield" => Self::Step(ThreadStep::Yield(None)),
            "__ipsmp_wait" => Self::Step(ThreadStep::Wait),
            "__ipsmp_join" => Self::Step(ThreadStep::Join),
            "__ipsmp_result_of" => Self::Step(ThreadStep::ResultOf),
            "__ipsmp_end_thread" => Self::Step(ThreadStep::End),
            "__ipsmp_inside" => mark(SyncMark::Inside),
            "__ipsmp_unsure" => mark(SyncMark::Unsure),
            "__ipsmp_acquire" => mark(SyncMark::Acquire),
            "__ipsmp_acquire_shared" => mark(SyncMark::AcquireShared),
            "__ipsmp_release" => mark(SyncMark::Release),
            "__ipsmp_touch" => mark(SyncMark::Touch),
            "__VERIFIER_atomic_begin" | "__CPROVER_atomic_begin" | "__ESBMC_atomic_begin" => {
                mark(SyncMark::BeginAtomic)
            }
            "__VERIFIER_atomic_end" | "__CPROVER_atomic_end" | "__ESBMC_atomic_end" => mark(SyncMark::EndAtomic),
            _ => return None,
        })
    }
}
