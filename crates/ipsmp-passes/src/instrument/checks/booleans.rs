//! Which reads of a `_Bool` may meet a byte that is neither 0 nor 1.
//!
//! An input is a value of its type, though its memory holds any bytes. So a read is checked only if something *raw* can
//! reach it: a computed number, bytes from the library, or memory that is not declared as `_Bool`.

use ipsmp_ir::{
    AccessKind, Cast, Constant, Expression, Fresh, FunctionId, InputId, InputKind, Instruction, ObjectSource, Operand,
    Program, Rule, SourceType, Subject, Symbol, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Flow, Node, closure, variable};
use super::undefined::states;
use crate::points_to::{Congruence, ObjectId, Origin, Place, PointsTo, Span};

pub fn drop_needless_notes(program: &mut Program) {
    let notes = Vec::from_iter(Place::all(program).filter(|it| states(it.1, Rule::ValidBool)));
    if notes.is_empty() {
        return;
    }
    let flow = Flow::of(program, &inherited);
    let Some(facts) = &flow.facts else { return };
    let raw = raw_nodes(program, &flow, facts);
    let is_needless = |(place, note): &(Place, &Instruction)| {
        matches!(note, Instruction::Note { subject: Subject::Rule(_), operands }
            if variable(place.function, operands[0]).is_some_and(|condition| !raw.contains(&condition)))
    };
    let needless = Vec::from_iter(notes.into_iter().filter(is_needless).map(|note| note.0));
    for place in needless.into_iter().rev() {
        program.functions[place.function].blocks[place.block].statements.remove(place.index);
    }
}

/// A comparison passes it on only to the note, since what is widened from one bit is never raw.
fn inherited(expression: &Expression) -> Vec<Operand> {
    match *expression {
        Expression::Copy(value) | Expression::Compare { left: value, .. } => vec![value],
        Expression::Choose { then, otherwise, .. } => vec![then, otherwise],
        _ => Vec::new(),
    }
}

fn raw_nodes(program: &Program, flow: &Flow, facts: &PointsTo) -> FxHashSet<Node> {
    let has_other_byte = |constant: &Constant| {
        constant.value.to_le_bytes()[..constant.width.div_ceil(8) as usize].iter().any(|byte| *byte > 1)
    };
    let mut sources = Vec::from_iter(flow.constants.iter().filter(|it| has_other_byte(&it.0)).map(|it| it.1));
    let mut objects = Objects { program, facts, reads: FxHashMap::default(), booleans: FxHashMap::default() };
    for (object, span) in flow.reads().filter_map(|(object, span)| Some((object?, span))) {
        objects.reads.entry(object).or_default().push(span);
        objects.booleans.entry(object).or_insert_with(|| declared_booleans(program, facts, object));
        sources.extend((!objects.may_be_boolean(object, span)).then_some(Node::Read((Some(object), span))));
    }
    for (place, instruction) in Place::all(program).filter(|it| flow.functions.binary_search(&it.0.function).is_ok()) {
        sources.extend(objects.made_raw(place.function, instruction));
    }
    // A copy of a struct keeps its other members apart from its `_Bool`s.
    let concerns_boolean = |(from, to): &(Node, Node)| match (*from, *to) {
        (Node::Written((Some(object), span)), Node::Read(_)) => objects.may_be_boolean(object, span),
        _ => true,
    };
    closure(flow.edges.iter().copied().filter(concerns_boolean), sources)
}

struct Objects<'a> {
    program: &'a Program,
    facts: &'a PointsTo,
    reads: FxHashMap<ObjectId, Vec<Span>>,
    /// `None` for an object of no known type.
    booleans: FxHashMap<ObjectId, Option<Vec<Span>>>,
}

impl Objects<'_> {
    fn may_be_boolean(&self, object: ObjectId, span: Span) -> bool {
        self.booleans.get(&object).and_then(Option::as_ref).is_none_or(|all| all.iter().any(|it| it.overlaps(span)))
    }

    fn made_raw(&self, id: FunctionId, instruction: &Instruction) -> Vec<Node> {
        let function = &self.program.functions[id];
        match *instruction {
            Instruction::Assign { target, ref value } => {
                let is_bit = function.variables[target].ty.width() == 1
                    || matches!(*value, Expression::Cast { cast: Cast::ZeroExtend, value } if function.type_of(value).width() == 1);
                Vec::from_iter((!is_bit && inherited(value).is_empty()).then_some(Node::Variable(id, target)))
            }
            Instruction::Input { target, site } => {
                let is_typed =
                    function.variables[target].view == View::Boolean || self.program.inputs[site].is_unwritten();
                Vec::from_iter((!is_typed).then_some(Node::Variable(id, target)))
            }
            Instruction::HavocMemory { address, site } if is_from_library(self.program, site) => {
                self.facts.targets(id, address).iter().flat_map(|it| self.reads_of(it.0, None)).collect()
            }
            _ => {
                let accesses = Vec::from_iter(instruction.effects(self.program.integers).accesses());
                let spans = |kind| {
                    let ranges = accesses.iter().filter(move |it| it.kind == kind && it.bytes.is_some());
                    ranges.flat_map(move |range| {
                        let size = range.bytes.and_then(Operand::as_constant).map_or(1 << 48, |it| it.value as i64);
                        self.facts.targets(id, range.address).iter().map(move |it| (it.0, Span { starts: it.1, size }))
                    })
                };
                let is_raw = spans(AccessKind::Read).any(|(object, span)| !self.may_be_boolean(object, span));
                let targets = spans(AccessKind::Write).filter(|_| is_raw);
                targets.flat_map(|(object, span)| self.reads_of(object, Some(span))).collect()
            }
        }
    }

    /// Those that can see a `_Bool` in these bytes, or anywhere in the object.
    fn reads_of(&self, object: ObjectId, written: Option<Span>) -> impl Iterator<Item = Node> {
        let reads = self.reads.get(&object).into_iter().flatten();
        let sees = move |read: &&Span| written.is_none_or(|it| it.overlaps(**read) && self.may_be_boolean(object, it));
        reads.filter(sees).map(move |read| Node::Read((Some(object), *read)))
    }
}

fn is_from_library(program: &Program, site: InputId) -> bool {
    matches!(program.inputs[site].kind, InputKind::Library { .. } | InputKind::Unmodelled { .. })
}

fn declared_booleans(program: &Program, facts: &PointsTo, object: ObjectId) -> Option<Vec<Span>> {
    let source: &ObjectSource = match facts.objects[object].origin {
        Origin::Symbol(Symbol::Global(global)) => &program.globals[global].source,
        Origin::Allocation(place) => match place.instruction(program)? {
            Instruction::Allocate { contents: Fresh::Arbitrary(site), .. } if is_from_library(program, *site) => {
                return Some(Vec::new());
            }
            Instruction::Allocate { source, .. } => source,
            _ => return None,
        },
        Origin::Symbol(_) => return None,
    };
    let (layout, mut found) = (source.layout.as_deref()?, Vec::new());
    // A block may hold several of what its pointer points to.
    let size = facts.objects[object].sizes.and_then(Congruence::as_constant).map(|size| size as u64);
    let stride = layout.size().filter(|own| Some(*own) != size).unwrap_or(0);
    collect_booleans(layout, Congruence::ZERO.repeated(stride), &mut found);
    Some(found)
}

fn collect_booleans(layout: &SourceType, starts: Congruence, found: &mut Vec<Span>) {
    match layout {
        SourceType::Scalar { view: View::Boolean, .. } => found.push(Span { starts, size: 1 }),
        SourceType::Scalar { .. } | SourceType::Pointer { .. } => {}
        SourceType::Array { element, .. } => {
            collect_booleans(element, starts.repeated(element.size().unwrap_or(1)), found)
        }
        SourceType::Record { fields, .. } => {
            for field in fields {
                collect_booleans(&field.layout, starts.plus(Congruence::exactly(field.offset)), found);
            }
        }
    }
}
