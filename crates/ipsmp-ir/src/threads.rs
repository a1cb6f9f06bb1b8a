//! The steps that only a program with threads has.
//!
//! Threads take turns, and the turn passes only at a step that says so. Instrumentation puts such a step wherever
//! another thread could tell the difference, which gives sequential consistency. The choice of the next thread is an
//! input of the one site of [`InputKind::Schedule`]: the number of a thread, or 0 to go on with the same one.

use crate::{FunctionId, InputId, InputKind, Instruction, Program, Usage};

/// The number of the thread that runs the entry function. Later ones count up from it.
pub const MAIN_THREAD: u32 = 1;

/// Says what an [`Instruction::Thread`] does with its operands and results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThreadStep {
    /// Makes a thread that will call this function with the operands. The first is its number. The function never returns.
    Spawn(FunctionId),
    /// Any thread may go on. With a usage, the operands are a pointer and a size: this thread's *open access*, which it
    /// has just made, and which nothing orders with what the others do until it goes on.
    Yield(Option<Usage>),
    /// A yield after which there is no point in going on until another thread has. It stands in a loop, so a search
    /// for all that is reachable can end here.
    Wait,
    /// Waits until the thread with this number has ended. What it left then keeps no block from being lost.
    /// If there never was one, the execution ends. Where that is checked, the library has ruled it out.
    Join,
    /// Gives the values that the ended thread with this number left, in their order.
    ResultOf,
    /// Ends this thread. The operands are its number, and any number of values that it leaves.
    End,
    /// Gives one bit, set unless this access, a pointer and a size, conflicts with another thread's open one.
    IsOrdered(Usage),
    /// Lowered form only.
    Mark(SyncMark),
}

/// What the front end and the library models tell instrumentation about synchronisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncMark {
    /// No other thread runs until the matching end. Atomic sections nest.
    BeginAtomic,
    EndAtomic,
    /// The accesses of this function are the inside of a lock or the like. It marks for itself what others can see.
    Inside,
    /// The real function may leave out the accesses of this one. A race on them stands in the way of a proof, and is no violation.
    Unsure,
    /// This thread now holds the lock that a pointer and a size give: alone, or with others that share it.
    Acquire,
    AcquireShared,
    /// It no longer does.
    Release,
    /// It has looked at or changed that object in some other way.
    Touch,
    /// The order of the atomic operation that follows, up to the end of its section. One without this mark is
    /// sequentially consistent, and no update.
    Ordered(AtomicOrder),
}

/// An *update* reads and always writes, in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AtomicOrder {
    SequentialUpdate,
    /// It both acquires and releases.
    SynchronisingUpdate,
    /// Of any weaker order.
    RelaxedUpdate,
    /// A relaxed update that adds or subtracts, and whose result is not used.
    Tally,
    /// No update. It acquires where it reads, and releases where it writes.
    Synchronising,
    /// No update, and of any weaker order.
    Relaxed,
}

impl Instruction {
    pub fn thread_step(&self) -> Option<ThreadStep> {
        if let Self::Thread { step, .. } = self { Some(*step) } else { None }
    }
}

impl Program {
    /// Only a program with threads has one.
    pub fn schedule_site(&self) -> Option<InputId> {
        self.site_of(&InputKind::Schedule)
    }
}
