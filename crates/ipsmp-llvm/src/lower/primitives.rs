//! The functions that the front end lowers itself, by their names.

use ipsmp_ir::{Clause, FrameStep, Hazard, ObjectProperty, SyncMark, ThreadStep, Usage};

#[derive(Clone, Copy, PartialEq)]
pub enum BuiltIn {
    /// `r_ok` and its kin. As in CBMC, a constant counts as writable.
    IsAccessible,
    ObjectSize,
    PointerObject,
    PointerOffset,
    SameObject,
    HavocObject,
    HavocSlice,
    Uninterpreted,
    /// `==` on structs.
    SameMembers,
    /// Makes an input of the variable that is its argument, for a quantifier.
    Bind,
    ForAll,
    Contract(ContractStep),
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("__CPROVER_") {
            Some("r_ok" | "w_ok" | "rw_ok") => Self::IsAccessible,
            Some("OBJECT_SIZE") => Self::ObjectSize,
            Some("POINTER_OBJECT") => Self::PointerObject,
            Some("POINTER_OFFSET") => Self::PointerOffset,
            Some("same_object") => Self::SameObject,
            Some("havoc_object") => Self::HavocObject,
            Some("havoc_slice") => Self::HavocSlice,
            Some(rest) if rest.starts_with("uninterpreted_") => Self::Uninterpreted,
            None if name == "sea_is_dereferenceable" => Self::IsAccessible,
            None if name == "__ipsmp_same_members" => Self::SameMembers,
            None if name == "__ipsmp_bind" => Self::Bind,
            None if name == "__ipsmp_for_all" => Self::ForAll,
            None => Self::Contract(ContractStep::named(name.strip_prefix("__ipsmp_")?)?),
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum ContractStep {
    Assert(Clause),
    Frame(FrameStep),
    AllocateFresh,
    AreApart,
}

impl ContractStep {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "begin_frame" => Self::Frame(FrameStep::Begin),
            "may_assign" => Self::Frame(FrameStep::Permit(Usage::Write)),
            "may_free" => Self::Frame(FrameStep::Permit(Usage::Free)),
            "end_frame" => Self::Frame(FrameStep::End),
            "is_new" => Self::Frame(FrameStep::New),
            "allocate_fresh" => Self::AllocateFresh,
            "are_apart" => Self::AreApart,
            _ => Self::Assert(Clause::named(name.strip_prefix("assert_")?)?),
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
    IsStrict,
    ChecksMisuse,
    ChecksTermination,
    IsCalled,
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
            "is_strict" => Self::IsStrict,
            "checks_misuse" => Self::ChecksMisuse,
            "is_called" => Self::IsCalled,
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
            "__VERIFIER_atomic_begin" => mark(SyncMark::BeginAtomic),
            "__VERIFIER_atomic_end" => mark(SyncMark::EndAtomic),
            _ => return None,
        })
    }
}
