//! Which reads of a `_Bool` may meet a byte that is neither 0 nor 1.
//!
//! An input is a value of its type, though its memory holds any bytes. So a read is checked only if something *raw* can
//! reach it: a computed number, bytes from the library or from an initialiser, or memory that is not declared as `_Bool`.

use std::collections::BTreeSet;

use ipsmp_ir::{
    Cast, Constant, Expression, Fresh, FunctionId, Initial, InitialScalar, InputId, InputKind, Instruction,
    ObjectSource, Operand, Program, Rule, SourceType, Storage, Subject, Symbol, View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Flow, Node, closure, variable};
use super::undefined::states;
use crate::points_to::{Congruence, ObjectId, Origin, Place, PointsTo, Span};

const MOST_COPIES_IN_A_ROW: usize = 16;
/// In place of a size that varies.
const LONGEST: i64 = 1 << 48;

pub fn drop_needless_notes(program: &mut Program) {
    let notes = Vec::from_iter(Place::all(program).filter(|it| states(it.1, Rule::ValidBool)));
    if notes.is_empty() {
        return;
    }
    let flow = Flow::of(program, &inherited);
    let Some(raw) = flow.facts.as_ref().and_then(|facts| raw_nodes(program, &flow, facts)) else { return };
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

/// `None` if copies move raw bytes on and on.
fn raw_nodes(program: &Program, flow: &Flow, facts: &PointsTo) -> Option<FxHashSet<Node>> {
    let has_other_byte = |constant: &Constant| {
        constant.value.to_le_bytes()[..constant.width.div_ceil(8) as usize].iter().any(|byte| *byte > 1)
    };
    let mut sources = Vec::from_iter(flow.constants.iter().filter(|it| has_other_byte(&it.0)).map(|it| it.1));
    let (mut reads, mut booleans) = (FxHashMap::<ObjectId, Vec<Span>>::default(), FxHashMap::default());
    let mut is_other = |object, span: Span| {
        let own = booleans.entry(object).or_insert_with(|| declared_booleans(program, facts, object));
        own.as_ref().is_some_and(|own| !own.iter().any(|it| it.overlaps(span)))
    };
    for (object, span) in flow.reads().filter_map(|(object, span)| Some((object?, span))) {
        reads.entry(object).or_default().push(span);
        sources.extend(is_other(object, span).then_some(Node::Read((Some(object), span))));
    }
    let (mut bytes, mut copies) = (BTreeSet::new(), Vec::new());
    for (id, global) in &program.globals {
        let Initial::Scalars(scalars) = &global.initial else { continue };
        let object = facts.object_of(Symbol::Global(id));
        for (at, scalar) in scalars.iter().filter(|_| reads.contains_key(&object)) {
            let size = match scalar {
                InitialScalar::Number(number) if !has_other_byte(number) => continue,
                InitialScalar::Number(number) => number.width / 8,
                InitialScalar::Address { .. } => program.pointer_width / 8,
            };
            let span = Span { starts: Congruence::exactly(*at), size: size.into() };
            bytes.extend((!is_other(object, span)).then_some((object, span)));
        }
    }
    for (place, instruction) in Place::all(program).filter(|it| flow.functions.binary_search(&it.0.function).is_ok()) {
        let spans = |pointer, size| {
            facts.targets(place.function, pointer).iter().map(move |it| (it.0, Span { starts: it.1, size }))
        };
        match *instruction {
            Instruction::HavocMemory { address, site } if is_from_library(program, site) => {
                bytes
                    .extend(spans(address, 1).map(|(object, span)| (object, Span { starts: Congruence::ANY, ..span })));
            }
            Instruction::CopyMemory { target, source, size, .. } => {
                let size = size.as_constant().map_or(LONGEST, |size| size.value.clamp(0, LONGEST.into()) as i64);
                for from in spans(source, size) {
                    match is_other(from.0, from.1) {
                        true => bytes.extend(spans(target, size)),
                        false => copies.extend(spans(target, size).map(|to| (from, to))),
                    }
                }
            }
            _ => sources.extend(raw_result(program, place.function, instruction)),
        }
    }
    // The flow's own copies would mix a struct's other members with its `_Bool`s.
    let edges = || flow.edges.iter().copied().filter(|edge| !matches!(edge, (Node::Read(_), Node::Written(_))));
    for _ in 0..MOST_COPIES_IN_A_ROW {
        for &(object, span) in &bytes {
            let seeing = reads.get(&object).into_iter().flatten().filter(|read| read.overlaps(span));
            sources.extend(seeing.map(|read| Node::Read((Some(object), *read))));
        }
        let (raw, known) = (closure(edges(), sources.iter().copied()), bytes.len());
        bytes.extend(
            raw.iter().filter_map(|node| {
                if let Node::Written((object, span)) = *node { object.zip(Some(span)) } else { None }
            }),
        );
        for &((source, from), (target, to)) in &copies {
            let first = Span { starts: Congruence { stride: 0, base: i64::MIN }, size: 0 };
            let copied =
                bytes.range((source, first)..).take_while(|it| it.0 == source).filter(|it| it.1.overlaps(from));
            let moved =
                copied.map(|it| (target, Span { starts: it.1.starts.minus(from.starts).plus(to.starts), ..it.1 }));
            let moved = Vec::from_iter(moved);
            bytes.extend(moved);
        }
        if bytes.len() == known {
            return Some(raw);
        }
    }
    None
}

fn raw_result(program: &Program, id: FunctionId, instruction: &Instruction) -> Option<Node> {
    let is_bit = |value: Operand| program.functions[id].type_of(value).width() == 1;
    let (target, is_valid) = match *instruction {
        Instruction::Assign { target, value: Expression::Cast { cast: Cast::ZeroExtend, value } } => {
            (target, is_bit(value))
        }
        Instruction::Assign { target, ref value } => (target, is_bit(target.into()) || !inherited(value).is_empty()),
        Instruction::Input { target, site } => (
            target,
            program.functions[id].variables[target].view == View::Boolean || program.inputs[site].is_unwritten(),
        ),
        _ => return None,
    };
    (!is_valid).then_some(Node::Variable(id, target))
}

fn is_from_library(program: &Program, site: InputId) -> bool {
    matches!(program.inputs[site].kind, InputKind::Library { .. } | InputKind::Unmodelled { .. })
}

/// `None` for an object of no known type.
fn declared_booleans(program: &Program, facts: &PointsTo, object: ObjectId) -> Option<Vec<Span>> {
    let source: &ObjectSource = match facts.objects[object].origin {
        Origin::Symbol(Symbol::Global(global)) => &program.globals[global].source,
        Origin::Allocation(place) => match place.instruction(program)? {
            // What a clause describes is an input.
            Instruction::Allocate { storage: Storage::Lent, contents: Fresh::Arbitrary(site), source, .. }
                if source.name.is_some() && is_from_library(program, *site) =>
            {
                return None;
            }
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
