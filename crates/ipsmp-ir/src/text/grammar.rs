//! The syntax of every construct, in the notation of [`syntax!`].

use super::parser::Parser;
use super::printer::Printer;
use super::syntax::Syntax;
use crate::*;
use crate::{FrameStep, Summary};
use crate::{HeapProperty, Subject, Usage};

// The program's tables.
syntax! {
    Program {
        (Self { integers, pointer_width, entry, specification, files, globals, inputs, externals, templates, holes, contracts, functions }) => [
            "program" "entry" entry "pointers" pointer_width (? "integers" integers) specification
            files globals inputs externals templates holes contracts functions "\n"
        ],
    }
    IntegerModel {
        (Self::Machine) => ["machine"],
        (Self::Math) => ["math"],
    }
    Specification {
        (Self { errors, checks, switches }) => [(? "errors" errors) (? "switches" switches) checks],
    }
    Switch {
        (Self { file, lines, check, is_on }) => [check (? "on" is_on) "in" file lines],
    }
    Contract {
        (Self { statement, body, start, name, location, is_variadic, parts_objects, has_freshness_of_cbmc }) => [
            name "=" statement (? "of" body) (? "from" start) (? "variadic" is_variadic)
            (? "parts_objects" parts_objects) (? "as_cbmc" has_freshness_of_cbmc) (? location)
        ],
    }
    Clause {
        (Self::Precondition) => ["precondition"],
        (Self::Postcondition) => ["postcondition"],
        (Self::Assigns) => ["assigns"],
        (Self::LoopAssigns) => ["loop_assigns"],
        (Self::InvariantOnEntry) => ["invariant_on_entry"],
        (Self::InvariantAfterStep) => ["invariant_after_step"],
        (Self::Decreases) => ["decreases"],
    }
    ContractStep {
        (Self::Requires) => ["requires"],
        (Self::Ensures) => ["ensures"],
        (Self::Target(usage)) => ["target" usage],
        (Self::Subject) => ["subject"],
        (Self::IsAssumed) => ["is_assumed"],
        (Self::Helper) => ["helper"],
        (Self::MadeFresh) => ["made_fresh"],
        (Self::MadeValid(usage)) => ["made_valid" usage],
        (Self::IsFresh) => ["is_fresh"],
        (Self::IsValid) => ["is_valid"],
        (Self::Guess) => ["guess"],
        (Self::Owes(clause)) => ["owes" clause],
        (Self::BeforeLoop(frame)) => ["before_loop" frame],
        (Self::LoopTarget(frame)) => ["loop_target" frame],
        (Self::InLoop(frame)) => ["in_loop" frame],
    }
    Keeper {
        (Self::Program) => ["program"],
        (Self::Implied) => ["implied"],
        (Self::Library) => ["library"],
        (Self::Nobody) => ["nobody"],
    }
    Errors {
        (Self::Assertions) => ["assertions"],
        (Self::CallOf(function)) => ["call_of" function],
        (Self::None) => ["none"],
    }
    Check {
        (Self { name, kind, message, sanitisers, native_sanitiser, hazard, rule, sees_casts, clause, is_off }) => [
            name (? "kind" kind) (? message) (? "sanitisers" sanitisers) (? "native" native_sanitiser)
            (? "covers" hazard) (? "rule" rule) (? "with_casts" sees_casts) (? "clause" clause) (? "off" is_off)
        ],
    }
    Global {
        (Self { source, size, is_constant, is_thread_local, initial, keeper }) => [
            (? "constant" is_constant) (? "thread_local" is_thread_local) size "bytes" "=" initial source (? "kept_by" keeper)
        ],
    }
    Initial {
        (Self::Scalars(scalars)) => [scalars],
        (Self::Arbitrary(site)) => [site],
    }
    InitialScalar {
        (Self::Number(constant)) => [constant],
        (Self::Address { symbol, offset }) => ["address" symbol (? "+" offset)],
    }
    Symbol {
        (Self::Global(global)) => [global],
        (Self::Function(function)) => [function],
    }
    InputSite {
        (Self { kind, location, is_intended, meaning }) => [
            kind (? "intended" is_intended) (? "means" meaning) (? location)
        ],
    }
    Meaning {
        (Self::Nothing) => ["nothing"],
        (Self::Mishap) => ["mishap"],
        (Self::End) => ["end"],
        (Self::Character) => ["character"],
        (Self::Line) => ["line"],
        (Self::Word(width)) => ["word" width],
        (Self::Number) => ["number"],
        (Self::Fields(count)) => ["fields" count],
    }
    InputKind {
        (Self::Result(function)) => ["result_of" function],
        (Self::Written { function, argument }) => ["written_by" function "through" argument],
        (Self::Parameter { name, index }) => ["parameter" index name],
        (Self::Pointee { name, index, stride }) => ["pointee_of" index name "stride" stride],
        (Self::Argument { name, index }) => ["string_of" index name],
        (Self::Uninitialised { name }) => ["uninitialised" (? name)],
        (Self::ExternalGlobal { name }) => ["external_global" name],
        (Self::Library { function }) => ["library" function],
        (Self::AllocationFailure { function }) => ["failure_of" function],
        (Self::Unspecified { construct }) => ["unspecified" construct],
        (Self::Layout) => ["layout"],
        (Self::Outside) => ["outside"],
        (Self::Schedule) => ["schedule"],
        (Self::Unmodelled { construct }) => ["unmodelled" construct],
    }
    External {
        (Self { name, role, parameters, is_variadic, results }) => [
            role name parameters (? "variadic" is_variadic) (? "returns" results)
        ],
    }
    ExternalRole {
        (Self::Nondet) => ["nondet"],
        (Self::Unknown) => ["unknown"],
        (Self::Library) => ["library"],
        (Self::Assume) => ["assume"],
        (Self::Assert) => ["assert"],
        (Self::Error) => ["error"],
        (Self::Hole) => ["hole"],
        (Self::Marker) => ["marker"],
    }
    Template {
        (Self { name, location, parameters, function }) => [name parameters "=" function (? location)],
    }
    Hole {
        (Self { template, callee, location, parameters, is_expanded, is_partial }) => [
            callee parameters (? "expanded" is_expanded) (? "partial" is_partial) "in" template (? location)
        ],
    }
    HoleParameter {
        (Self { text, scalar, spelling }) => [scalar (? text) (? spelling)],
    }
}

// Functions.
syntax! {
    Function {
        (Self { name, location, variables, parameters, results, blocks, entry, folded_loops }) => [
            name parameters (? "returns" results) "from" entry (? "folded_loops" folded_loops) (? location)
            "{" variables blocks "\n" "}"
        ],
    }
    Variable {
        (Self { ty, view, name, pointee, activation, may_be_stale, role }) => [
            ty view (? name) (? "points_to" pointee) (? "activation" activation) (? "stale" may_be_stale)
            (? "as" role)
        ],
    }
    Role {
        (Self::Plain) => ["plain"],
        (Self::Shadow) => ["shadow"],
        (Self::Identity) => ["identity"],
        (Self::Offset) => ["offset"],
        (Self::Size) => ["size"],
        (Self::Cell) => ["cell"],
        (Self::ThreadPosition { kind, places }) => ["position" kind "among" places],
    }
    Activation {
        (Self(number)) => [number],
    }
    View {
        (Self::Signed) => ["signed"],
        (Self::Unsigned) => ["unsigned"],
        (Self::Boolean) => ["boolean"],
        (Self::Float) => ["float"],
        (Self::Pointer) => ["pointer"],
    }
    Block {
        (Self { statements, terminator, location, start, function, activation, heads_source_loop }) => [
            (? "loop" heads_source_loop) (? "in" function) (? "activation" activation) (? start)
            "{" (* statements) "\n" terminator (? location) "\n" "}"
        ],
    }
    Statement {
        (Self { instruction, location }) => [instruction (? location)],
    }
    Terminator {
        (Self::Jump(target)) => ["jump" target],
        (Self::Branch { condition, then, otherwise }) => ["branch" condition "," then "," otherwise],
        (Self::Switch { value, cases, otherwise }) => ["switch" value cases "else" otherwise],
        (Self::Return(values)) => ["return" (? values)],
        (Self::Exit(grounds)) => ["exit" (? "as" grounds)],
        (Self::Halt(hazard, what)) => ["halt" hazard what],
        (Self::Fail(failure)) => ["fail" failure],
        (Self::Unsupported(construct)) => ["unsupported" construct],
    }
    Grounds {
        (Self::Stated) => ["stated"],
        (Self::Input) => ["range"],
        (Self::Unchecked(hazard)) => ["unchecked" hazard],
        (Self::Covered) => ["covered"],
    }
    Hazard {
        (Self::Error) => ["error"],
        (Self::InvalidAccess) => ["invalid_access"],
        (Self::BeyondLimits) => ["beyond_limits"],
        (Self::Misalignment) => ["misalignment"],
        (Self::Overflow) => ["overflow"],
        (Self::Undefined) => ["undefined"],
        (Self::Uninitialised) => ["uninitialised"],
        (Self::Race) => ["race"],
        (Self::Trap) => ["trap"],
        (Self::Abort) => ["abort"],
        (Self::Deadlock) => ["deadlock"],
        (Self::Leak) => ["leak"],
    }
    Failure {
        (Self::Assertion) => ["assertion"],
        (Self::ErrorCall) => ["error_call"],
        (Self::Check(check)) => [check],
    }
}

// Instructions.
syntax! {
    Instruction {
        (Self::Assign { target, value }) => [target "=" value],
        (Self::Input { target, site }) => [target "=" "input" site],
        (Self::Assume(condition, grounds)) => ["assume" condition (? "as" grounds)],
        (Self::Assert(condition, failure)) => ["assert" condition (? "else" failure)],
        (Self::Call { callee, arguments, results }) => ["call" callee arguments (? "giving" results)],
        (Self::AskHole { target, hole, arguments }) => [target "=" "ask_hole" hole arguments],
        (Self::AssumeHole { hole, arguments }) => ["assume_hole" hole arguments],
        (Self::AssertHole { hole, arguments }) => ["assert_hole" hole arguments],
        (Self::NotePredicate { template, is_asserted, arguments }) => [
            "note_predicate" template arguments (? "asserted" is_asserted)
        ],
        (Self::Note { subject, operands }) => ["note" subject operands],
        (Self::Allocate { target, size, storage, contents, source }) => [
            target "=" "allocate" storage size "holding" contents source
        ],
        (Self::Free(address)) => ["free" address],
        (Self::EndLifetime(address)) => ["end_lifetime" address],
        (Self::Load { target, address }) => [target "=" "load" address],
        (Self::Store { address, value }) => ["store" address "," value],
        (Self::CopyMemory { target, source, size, forbids_overlap }) => [
            "copy_memory" target "," source "," size (? "apart" forbids_overlap)
        ],
        (Self::FillMemory { target, byte, size }) => ["fill_memory" target "," byte "," size],
        (Self::HavocMemory { address, site }) => ["havoc_memory" address "," site],
        (Self::Thread { step, operands, results }) => ["thread" step operands (? "giving" results)],
        (Self::Havoc { target, reason }) => [target "=" "havoc" (? reason)],
        (Self::NoteContents { site, cells }) => ["note_contents" site cells],
    }
    ThreadStep {
        (Self::Spawn(start)) => ["spawn" start],
        (Self::Yield(usage)) => ["yield" (? usage)],
        (Self::Wait) => ["wait"],
        (Self::Join) => ["join"],
        (Self::ResultOf) => ["result_of"],
        (Self::End) => ["end"],
        (Self::IsOrdered(usage)) => ["is_ordered" usage],
        (Self::Mark(mark)) => [mark],
    }
    SyncMark {
        (Self::BeginAtomic) => ["begin_atomic"],
        (Self::EndAtomic) => ["end_atomic"],
        (Self::Inside) => ["inside"],
        (Self::Unsure) => ["unsure"],
        (Self::Acquire) => ["acquire"],
        (Self::AcquireShared) => ["acquire_shared"],
        (Self::Release) => ["release"],
        (Self::Touch) => ["touch"],
        (Self::Ordered(order)) => ["ordered" order],
    }
    AtomicOrder {
        (Self::SequentialUpdate) => ["sequential_update"],
        (Self::SynchronisingUpdate) => ["synchronising_update"],
        (Self::RelaxedUpdate) => ["relaxed_update"],
        (Self::Tally) => ["tally"],
        (Self::Synchronising) => ["synchronising"],
        (Self::Relaxed) => ["relaxed"],
    }
    Operand {
        (Self::Variable(variable)) => [variable],
        (Self::Constant(constant)) => [constant],
    }
    Callee {
        (Self::Direct(function)) => [function],
        (Self::Indirect(pointer)) => [pointer],
    }
    Storage {
        (Self::Stack) => ["stack"],
        (Self::RepeatedStack) => ["repeated_stack"],
        (Self::Heap) => ["heap"],
        (Self::Lent) => ["lent"],
        (Self::Static) => ["static"],
    }
    Subject {
        (Self::Roots) => ["roots"],
        (Self::Operation(operator, view)) => [operator view],
        (Self::Access(usage)) => [usage],
        (Self::Overlap) => ["overlap"],
        (Self::Leak) => ["leak"],
        (Self::Race(usage)) => ["race" usage],
        (Self::Cycle) => ["cycle"],

        (Self::Element(usage)) => ["element" (? usage)],
        (Self::Conversion) => ["conversion"],
        (Self::Divisor) => ["divisor"],
        (Self::ShiftAmount) => ["shift_amount"],
        (Self::Length) => ["length"],
        (Self::Rule(rule)) => [rule],
        (Self::Alignment(bytes)) => ["alignment" bytes],
        (Self::Release(allocator)) => ["release" allocator],
        (Self::BeyondMember(usage)) => ["beyond_member" usage],
        (Self::ReadOnly) => ["read_only"],
        (Self::Cue(cue)) => ["cue" cue],
        (Self::Mark(mark)) => ["mark" mark],
        (Self::Contract(step)) => ["contract" step],
        (Self::Frame(step)) => ["frame" step],
        (Self::OutsideFrame(usage)) => ["outside_frame" usage],
    }
    Cue {
        (Self::Written) => ["written"],
        (Self::Output) => ["output"],
        (Self::Limit(mark)) => ["limit" mark],
        (Self::Length) => ["length"],
        (Self::Move) => ["move"],
        (Self::Text) => ["text"],
        (Self::Scanned) => ["scanned"],
    }
    Rule {
        (Self::ValidBool) => ["valid_bool"],
        (Self::SomeBitIsSet) => ["some_bit_is_set"],
        (Self::NoPointerWrap) => ["no_pointer_wrap"],
        (Self::Related) => ["related"],
        (Self::InObject) => ["in_object"],
        (Self::NullOrValid) => ["null_or_valid"],
        (Self::ValidForCopy) => ["valid_for_copy"],
        (Self::AllowedCallee) => ["allowed_callee"],
        (Self::HasBody) => ["has_body"],
    }
    Mark {
        (Self::Use(usage)) => [usage],
        (Self::Output) => ["output"],
        (Self::Escape) => ["escape"],
        (Self::Failure) => ["failure"],
        (Self::Result) => ["result"],
        (Self::Dropped) => ["dropped"],
        (Self::HandedOn) => ["handed_on"],
        (Self::Written) => ["written"],
        (Self::Member) => ["member"],
        (Self::Row) => ["row"],
        (Self::Record) => ["record"],
        (Self::ReadOnly) => ["read_only"],
    }
    Allocator {
        (Self::Malloc) => ["malloc"],
        (Self::New) => ["new"],
        (Self::NewArray) => ["new_array"],
        (Self::Mapping) => ["mapping"],
        (Self::Stream) => ["stream"],
        (Self::Process) => ["process"],
        (Self::Directory) => ["directory"],
    }
    FrameStep {
        (Self::Statics) => ["statics"],
        (Self::Begin) => ["begins"],
        (Self::Permit(usage)) => [usage],
        (Self::End) => ["ends"],
    }
    Summary {
        (Self::Clauses) => ["in_clauses"],
        (Self::Unwinding) => ["in_unwinding"],
        (Self::Induction) => ["in_induction"],
        (Self::Survey) => ["in_survey"],
        (Self::Obstacle) => ["at_obstacle"],
    }
    Usage {
        (Self::Read) => ["reading"],
        (Self::Write) => ["writing"],
        (Self::Free) => ["freeing"],
        (Self::Call) => ["calling"],
    }
    HeapProperty {
        (Self::IsEmpty) => ["heap_is_empty"],
        (Self::IsTracked) => ["heap_is_tracked"],
    }
    Fresh {
        (Self::Zero) => ["zero"],
        (Self::Arbitrary(site)) => [site],
    }
    ContentsCell {
        (Self { offset, value, elements }) => [offset ":" value (? "from" elements)],
    }
    Elements {
        (Self { first, stride }) => [first "stride" stride],
    }
    Expression {
        (Self::Copy(value)) => [value],
        (Self::Binary { operator, overflow, left, right }) => [operator left "," right (? "overflow" overflow)],
        (Self::Compare { comparison, left, right }) => [comparison left "," right],
        (Self::Cast { cast, value }) => [cast value],
        (Self::Choose { condition, then, otherwise }) => ["if" condition "then" then "else" otherwise],
        (Self::Float { operator, operands }) => [operator operands],
        (Self::FloatCompare { comparison, left, right }) => ["fcmp" comparison left "," right],
        (Self::Address(symbol)) => ["address" symbol],
        (Self::Offset { base, bytes, indices }) => ["offset" base (? "+" bytes) (? "scaled" indices)],
        (Self::Object(property, pointer)) => [property pointer],
        (Self::SameObject(left, right)) => ["same_object" left "," right],
        (Self::Allows { usage, pointer, size }) => ["allows" usage pointer "," size],
        (Self::Heap(property)) => [property],
        (Self::IsSummarised(summary)) => ["is_summarised" summary],
        (Self::IsNewState) => ["is_new_state"],
        (Self::ForAll { variable, holds, needs_witness }) => ["for_all" variable "," holds (? "with_witness" needs_witness)],
        (Self::Select { array, index }) => ["select" array "," index],
        (Self::Update { array, index, value }) => ["update" array "," index "," value],
        (Self::Splice { array, first, count, source, from }) => ["splice" array "," first "," count "from" source "," from],
        (Self::ConstantArray(value)) => ["constant_array" value],
    }
    ObjectProperty {
        (Self::Size) => ["size_of"],
        (Self::Offset) => ["offset_of"],
        (Self::IsAlive) => ["is_alive"],
        (Self::AllowsLoad) => ["allows_load"],
        (Self::IsExternal) => ["is_external"],
        (Self::IsFixedAddress) => ["is_fixed_address"],
        (Self::MayBeFrom(allocator)) => ["may_be_from" allocator],
        (Self::Exposed) => ["exposed"],
    }
}

// Operators, mostly under LLVM's names.
syntax! {
    BinaryOperator {
        (Self::Add) => ["add"],
        (Self::Subtract) => ["sub"],
        (Self::Multiply) => ["mul"],
        (Self::SignedDivide) => ["sdiv"],
        (Self::SignedRemainder) => ["srem"],
        (Self::UnsignedDivide) => ["udiv"],
        (Self::UnsignedRemainder) => ["urem"],
        (Self::ShiftLeft) => ["shl"],
        (Self::SignedShiftRight) => ["ashr"],
        (Self::UnsignedShiftRight) => ["lshr"],
        (Self::And) => ["and"],
        (Self::Or) => ["or"],
        (Self::Xor) => ["xor"],
    }
    Overflow {
        (Self::Wraps) => ["wraps"],
        (Self::WrapsInSource) => ["wraps_in_source"],
        (Self::Undefined) => ["undefined"],
        (Self::Exact) => ["exact"],
        (Self::Impossible) => ["impossible"],
    }
    Comparison {
        (Self::Equal) => ["eq"],
        (Self::NotEqual) => ["ne"],
        (Self::SignedLess) => ["slt"],
        (Self::SignedLessOrEqual) => ["sle"],
        (Self::UnsignedLess) => ["ult"],
        (Self::UnsignedLessOrEqual) => ["ule"],
    }
    Cast {
        (Self::Truncate) => ["trunc"],
        (Self::ZeroExtend) => ["zext"],
        (Self::SignExtend) => ["sext"],
        (Self::FloatToSigned) => ["fptosi"],
        (Self::FloatToUnsigned) => ["fptoui"],
        (Self::SignedToFloat) => ["sitofp"],
        (Self::UnsignedToFloat) => ["uitofp"],
        (Self::FloatToFloat) => ["fptofp"],
    }
    FloatOperator {
        (Self::Add) => ["fadd"],
        (Self::Subtract) => ["fsub"],
        (Self::Multiply) => ["fmul"],
        (Self::Divide) => ["fdiv"],
        (Self::Negate) => ["fneg"],
        (Self::Absolute) => ["fabs"],
        (Self::SquareRoot) => ["fsqrt"],
        (Self::Floor) => ["ffloor"],
        (Self::Ceiling) => ["fceil"],
        (Self::Truncate) => ["ftrunc"],
        (Self::Round) => ["fround"],
        (Self::RoundEven) => ["froundeven"],
    }
    FloatComparison {
        (Self { less, equal, greater, unordered }) => [
            (? "less" less) (? "equal" equal) (? "greater" greater) (? "unordered" unordered)
        ],
    }
}

// What the source says.
syntax! {
    SourceFile {
        (Self { name, path, is_runtime }) => [name (? "at" path) (? "runtime" is_runtime)],
    }
    ObjectSource {
        (Self { name, layout, alignment, allocator }) => [
            (? name) (? "layout" layout) (? "aligned" alignment) (? "from" allocator)
        ],
    }
    SourceName {
        (Self { text, function, declared, scope_end, spelling }) => [
            text (? "in" function) (? "declared" declared) (? "until" scope_end) (? "spelled" spelling)
        ],
    }
    Spelling {
        (Self::Plain) => ["plain"],
        (Self::Reference) => ["reference"],
        (Self::Enumeration(names)) => [names],
        (Self::Offset(region)) => ["offset" (? region)],
        (Self::Size(region)) => ["size" region],
    }
    SourceType {
        (Self::Scalar { size, view }) => ["scalar" size view],
        (Self::Pointer { size, target, is_link }) => ["pointer" size (? "back" is_link) (? "to" target)],
        (Self::Array { element, length }) => ["array" (? length) "of" element],
        (Self::Record { size, fields }) => ["record" size fields],
    }
    Field {
        (Self { name, offset, layout }) => [offset ":" name layout],
    }
}
