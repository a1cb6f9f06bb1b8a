//! A whole linked program.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use crate::{
    Allocator, Constant, Contract, ContractId, Expression, FileId, Function, FunctionId, Hole, HoleId, Instruction,
    Location, Position, Scalar, SourceFile, SourceName, SourceType, Specification, Template, TemplateId,
};

crate::index_type!(GlobalId, "global");
crate::index_type!(InputId, "input");
crate::index_type!(ExternalId, "external");

#[derive(Clone, Debug)]
pub struct Program {
    pub integers: IntegerModel,
    /// 32 or 64.
    pub pointer_width: u32,
    pub specification: Specification,
    pub files: PrimaryMap<FileId, SourceFile>,
    pub functions: PrimaryMap<FunctionId, Function>,
    /// Has no parameters and no callers: the front end wraps the user's entry function in one that
    /// runs the constructors and passes inputs as arguments.
    pub entry: FunctionId,
    /// Empty in the flat form.
    pub globals: PrimaryMap<GlobalId, Global>,
    pub inputs: PrimaryMap<InputId, InputSite>,
    /// Every bodiless function that the linked program names, reachable or not: a harness must
    /// define them all.
    pub externals: PrimaryMap<ExternalId, External>,
    /// Only those with holes; a template without one is an ordinary function.
    pub templates: PrimaryMap<TemplateId, Template>,
    pub holes: PrimaryMap<HoleId, Hole>,
    /// Only in the lowered form.
    pub contracts: PrimaryMap<ContractId, Contract>,
}

impl Program {
    pub fn position(&self, location: Location) -> Option<Position> {
        let file = self.files[location.file?].name.clone();
        Some(Position { file, line: location.line, column: location.column })
    }

    pub fn with_functions(&self, functions: PrimaryMap<FunctionId, Function>) -> Self {
        Self {
            functions,
            specification: self.specification.clone(),
            files: self.files.clone(),
            globals: self.globals.clone(),
            inputs: self.inputs.clone(),
            externals: self.externals.clone(),
            templates: self.templates.clone(),
            holes: self.holes.clone(),
            contracts: self.contracts.clone(),
            ..*self
        }
    }

    /// Whether it asserts [`Expression::IsNewState`] anywhere. No model of its clauses shows that.
    pub fn must_terminate(&self) -> bool {
        self.functions.values().any(|function| {
            let asked = Vec::from_iter(function.instructions().filter_map(|instruction| match *instruction {
                Instruction::Assign { target, value: Expression::IsNewState } => Some(target.into()),
                _ => None,
            }));
            let is_asserted =
                |it: &Instruction| matches!(it, Instruction::Assert(condition, _) if asked.contains(condition));
            !asked.is_empty() && function.instructions().any(is_asserted)
        })
    }

    /// For a kind of which a program has at most one site.
    pub fn site_of(&self, kind: &InputKind) -> Option<InputId> {
        self.inputs.keys().rfind(|site| self.inputs[*site].kind == *kind)
    }

    /// Whether the place is in one of our own headers or library models.
    pub fn is_runtime(&self, location: Location) -> bool {
        location.file.is_some_and(|file| self.files[file].is_runtime)
    }

    /// Whether the name of a variable at file scope means that variable at a place in the source, unless
    /// a local hides it. Each of several files may have a static one of that name.
    pub fn is_meant_at(&self, variable: &SourceName, place: Location) -> bool {
        let names = self.globals.values().filter_map(|global| global.source.name.as_ref());
        let root = variable.root();
        let namesakes = names.filter(|other| other.function.is_none() && other.text == root);
        let is_local = variable.declared.file == place.file;
        namesakes.filter(|other| !is_local || other.declared.file == place.file).count() <= 1
    }

    /// `what`, followed by its file and line where they are known.
    pub fn describe(&self, what: &str, location: Location) -> String {
        match self.position(location) {
            Some(position) => format!("{what} at {position}"),
            None => what.to_owned(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum IntegerModel {
    /// C as it runs.
    #[default]
    Machine,
    /// Values wider than one bit are unbounded integers; see each operator for its meaning.
    Math,
}

/// What the source says about an object in memory.
#[derive(Clone, Debug, Default)]
pub struct ObjectSource {
    pub name: Option<SourceName>,
    pub layout: Option<Rc<SourceType>>,
    /// A power of two that its address is a multiple of, if one is known.
    pub alignment: Option<u64>,
    /// Of a block, if it is known.
    pub allocator: Option<Allocator>,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub source: ObjectSource,
    /// In bytes.
    pub size: u64,
    pub is_constant: bool,
    /// Each thread has its own. In the executable form, such a global is one scalar whose address is never kept.
    pub is_thread_local: bool,
    pub initial: Initial,
    pub keeper: Keeper,
}

/// Whose state a global is, which decides how contracts treat it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keeper {
    /// A contract must list it.
    #[default]
    Program,
    /// No contract can list it, so each implies it: a static local, or `errno`.
    Implied,
    /// It obeys invariants that no contract states.
    Library,
    /// It is the same in every state that a contract speaks of, or serves only ipsmp.
    Nobody,
}

#[derive(Clone, Debug)]
pub enum Initial {
    /// Scalars at their byte offsets, in order and apart. All other bytes are zero.
    Scalars(Vec<(u64, InitialScalar)>),
    /// Defined outside the program.
    Arbitrary(InputId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InitialScalar {
    /// A whole number of bytes wide.
    Number(Constant),
    Address {
        symbol: Symbol,
        offset: i64,
    },
}

/// Something that has an address from the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Global(GlobalId),
    Function(FunctionId),
}

/// A point where the environment chooses a value or the contents of memory.
///
/// Copies of an instruction share its site, and no pass after the executable form removes or adds
/// an execution of one. So a [`TestVector`](crate::TestVector) found on the flat form fits the executable one.
#[derive(Clone, Debug)]
pub struct InputSite {
    pub kind: InputKind,
    pub location: Location,
    /// Of a value that nothing has written: the program means it as an input.
    pub is_intended: bool,
    pub meaning: Meaning,
}

/// What a choice of the library says about the text that the program reads. It only guides the search for violations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Meaning {
    #[default]
    Nothing,
    /// Other than 0, the call fails.
    Mishap,
    /// Other than 0, the text has ended.
    End,
    /// The next one, or -1.
    Character,
    /// The length of the next line, or of the next word within a width. Its bytes are the next contents that are chosen.
    Line,
    Word(u32),
    Number,
    /// How many of so many fields `scanf` finds.
    Fields(u32),
}

impl InputSite {
    pub fn new(kind: InputKind, location: Location) -> Self {
        Self { kind, location, is_intended: false, meaning: Meaning::Nothing }
    }

    /// Whether it is a fault to depend on what it gives.
    pub fn is_unwritten(&self) -> bool {
        matches!(self.kind, InputKind::Uninitialised { .. }) && !self.is_intended
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// The result of a bodiless function, or one scalar of it.
    Result(ExternalId),
    /// What a bodiless function writes through its argument with this index.
    Written { function: ExternalId, argument: usize },
    /// A parameter of the user's entry function.
    Parameter { name: String, index: usize },
    /// What a pointer parameter of the entry function points to. A value is the object's size in units of `stride`
    /// bytes, or 0 for null.
    Pointee { name: String, index: usize, stride: u64 },
    /// One string of a vector such as `argv`, each time that it runs. A value is the string's length.
    Argument { name: String, index: usize },
    /// A variable or object that is read before it is written.
    Uninitialised { name: Option<String> },
    /// A global that is declared and never defined.
    ExternalGlobal { name: String },
    /// A choice inside a library model, which no harness can steer.
    Library { function: String },
    /// One bit: this call of `malloc` or of one of its kin fails.
    AllocationFailure { function: String },
    /// A value that C leaves open or that a device gives, which no harness can steer.
    Unspecified { construct: String },
    /// Where objects lie. The interpreter asks here for some contents when it first needs an object's address.
    Layout,
    /// The contents of the memory that plain numbers lead to, and the results of the functions there. Without this
    /// site, such a pointer cannot be followed.
    Outside,
    /// Which thread goes on.
    Schedule,
    /// What a construct without an exact model, such as a library function, gives or writes. A proof
    /// takes it as arbitrary, but a counterexample may not depend on it.
    Unmodelled { construct: String },
}

/// A function that is declared and never defined.
#[derive(Clone, Debug)]
pub struct External {
    /// As the linker sees it.
    pub name: String,
    pub role: ExternalRole,
    pub parameters: Vec<Scalar>,
    pub is_variadic: bool,
    pub results: Vec<Scalar>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExternalRole {
    /// `__VERIFIER_nondet_*`.
    Nondet,
    /// Nothing is known of it, so its behaviour is assumed.
    Unknown,
    /// Provided by the C library or the compiler, and modelled by us.
    Library,
    Assume,
    Assert,
    Error,
    Hole,
    /// `__ipsmp_template`.
    Marker,
}
