//! Why an execution may stop short of a violation. Every such place says so, and the verifier refuses the rest.

/// A way for an execution to go wrong, which a [`Check`](crate::Check) can make a violation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    /// The program reports an error itself, and the property is about something else.
    Error,
    InvalidAccess,
    /// A pointer is used beyond the member that it came from, or to write to what was declared constant.
    BeyondLimits,
    Misalignment,
    Overflow,
    /// Undefined behaviour that is no other hazard, such as a misuse of the library.
    Undefined,
    Uninitialised,
    Race,
    /// The program is stopped by force: `__builtin_trap`, or `std::terminate`.
    Trap,
    Abort,
    /// No thread can go on.
    Deadlock,
    /// Something that the program has opened is lost.
    Leak,
}

impl Hazard {
    /// Whether the process is sure to be over, so that nothing is left that could happen.
    pub fn ends_process(self) -> bool {
        matches!(self, Self::Error | Self::Trap | Self::Abort)
    }
}

/// What allows an assumption or an exit to end an execution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Grounds {
    /// The program or its property says so: it assumes, exits, or returns from its entry function.
    #[default]
    Stated,
    /// The condition speaks only of inputs, and gives the range that their source promises.
    Input,
    /// The specification does not check this.
    Unchecked(Hazard),
    /// Never in the lowered form: another execution or another run covers all that could follow.
    Covered,
}
