//! Counterexamples: the choices that steer an execution, and what a replay of them saw.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Failure, HoleId, InputId, Location, Scalar, TemplateId};

/// The environment's choices in one execution. Each site has its own queue, with one entry for
/// each time that it runs. Whatever is left unsaid is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TestVector {
    pub values: BTreeMap<InputId, Vec<i128>>,
    pub contents: BTreeMap<InputId, Vec<Vec<Patch>>>,
}

/// A scalar written into an object. Later patches win, and what falls outside is dropped.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Patch {
    /// From the start of the object, in bytes.
    pub offset: u64,
    pub width: u32,
    pub value: i128,
    /// If given, the scalar repeats at this distance up to the object's end.
    pub stride: Option<u64>,
}

/// An unchecked claim. Every execution starts afresh at the entry, and may assume the hole points
/// that it or an earlier one has forced. The last ends in a violation.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Counterexample {
    /// Each runs until it has forced its point.
    pub forcing: Vec<(TestVector, HolePoint)>,
    pub violating: TestVector,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct HolePoint {
    pub hole: HoleId,
    /// Each read in its parameter's view.
    pub arguments: Vec<i128>,
}

/// A counterexample that the interpreter has confirmed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Replay {
    /// In an order in which they can run. Only the last ends in a violation.
    pub executions: Vec<Execution>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Execution {
    /// Every choice that the environment made, in order.
    pub choices: Vec<Choice>,
    /// A long execution keeps its first and last steps, around an [`Event::Omitted`].
    pub steps: Vec<Step>,
    /// The points that it assumed, each once, with the index of the execution that forced it.
    pub relies_on: Vec<(HolePoint, usize)>,
    /// Every point that it asserted, each once, in order.
    pub asserts: Vec<HolePoint>,
    pub ending: Ending,
    /// Of the statement that it ends at.
    pub end: Location,
    /// Where its ending is to be reported, then the calls that led there, innermost first.
    pub stack: Vec<Frame>,
    /// Where the ending alone would say too little.
    pub explanation: Option<Explanation>,
    /// Such as "`pool` lies at 0x5010", for the first objects whose addresses it used, and where it did.
    pub addresses: Vec<(String, Location)>,
    /// The one that takes the last step.
    pub thread: u32,
    /// If it ends in a state that it has been in, how many of the choices came before that.
    pub cycle_start: Option<usize>,
    /// `None` if it never reads that.
    pub standard_input: Option<StandardInput>,
}

/// The bytes that an execution has read from its standard input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StandardInput {
    pub bytes: Vec<u8>,
    /// Whether a file of these bytes gives each read its result. The models also let a stream go on after its end, and
    /// that of `scanf` chooses values and no text.
    pub is_exact: bool,
}

/// What went wrong, with the values of one execution.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    /// Such as "writes byte 8 of `login.name`, which has 8".
    pub message: String,
    /// Such as "`heap_1` was freed", and where.
    pub remarks: Vec<(String, Location)>,
    /// The fault is the use of a pointer that has no object.
    pub lacks_object: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ending {
    Forces(HolePoint),
    Violates(Failure),
    /// At undefined behaviour. Only a replay that looks for that ends so.
    Undefined,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub function: String,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Choice {
    Value {
        site: InputId,
        value: Shown,
    },
    /// Patches without a stride. For a havoc, `pointer` is the offset that its address points at.
    Contents {
        site: InputId,
        pointer: u64,
        patches: Vec<Patch>,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub location: Location,
    /// How many calls are open.
    pub depth: u32,
    /// The number of the thread.
    pub thread: u32,
    pub event: Event,
    /// Whether the ending depends on it, through values or through branches.
    pub is_relevant: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Event {
    /// To a named variable, or a part of an object; `target` is a C expression.
    Assign {
        target: String,
        value: Shown,
    },
    /// Of what another thread may change, just before the turn passes.
    Read {
        source: String,
        value: Shown,
    },
    Input {
        site: InputId,
        value: Shown,
    },
    Call {
        function: String,
        arguments: Vec<Shown>,
    },
    Return {
        function: String,
        results: Vec<Shown>,
    },
    Free {
        pointer: Shown,
    },
    Branch {
        taken: bool,
    },
    Switch {
        value: Shown,
    },
    Predicate {
        template: TemplateId,
        is_asserted: bool,
        arguments: Vec<Shown>,
    },
    Hole {
        point: HolePoint,
        is_asserted: bool,
    },
    Spawn {
        thread: u32,
    },
    Omitted {
        steps: u64,
    },
}

/// A value as a reader should see it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shown {
    /// Read in its view. A float is its bits; an unsigned 128-bit value is cast to `i128`.
    Number { value: i128, scalar: Scalar },
    /// A C expression such as `&gauge.level`.
    Pointer(String),
}

impl std::fmt::Display for Shown {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number { value: 0, scalar: Scalar { view: crate::View::Pointer, .. } } => f.write_str("NULL"),
            Self::Number { value, scalar } => f.write_str(&scalar.decimal(*value)),
            Self::Pointer(expression) => f.write_str(expression),
        }
    }
}
