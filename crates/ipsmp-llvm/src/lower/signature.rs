//! How a function's parameters and result become scalars.

use ipsmp_ir::View;

use super::builder::Lowered;
use super::pieces::{Piece, packed_fields_and_padding, pieces_of};
use crate::compile::{ENTRY_KEEPER, OPTIMISED_MARK, OPTIMISED_MODULE_MARK};
use crate::debug::{Place, SourceTypes};
use crate::llvm::{AttributePlace, DataLayout, Node, Opcode, Value};

/// A variadic definition has one more parameter: the address of its further arguments.
pub struct Signature {
    pub parameters: Vec<Vec<Piece>>,
    pub results: Vec<Piece>,
}

impl Signature {
    pub fn of(function: Value, layout: DataLayout, types: &mut SourceTypes) -> Lowered<Self> {
        let source_types = source_types(function);
        let source_type = |position: usize| source_types.get(position).copied().flatten();
        // An indirect call cannot know how its callee would split a struct.
        let may_split = !function.is_declaration() && !is_optimised(function) && !is_address_taken(function);

        let result_type = function.contents_type().result();
        let returned = function.blocks().map(|block| block.terminator()).find(|last| last.is(Opcode::LLVMRet));
        let loaded = returned.filter(|last| last.operand_count() == 1).map(|last| last.operand(0));
        let is_scalar = source_type(0).is_some_and(|ty| types.view(ty).is_some());
        let loaded = loaded.filter(|value| may_split && !is_scalar && value.is(Opcode::LLVMLoad));
        let fields = loaded.and_then(|load| packed_fields_and_padding(layout, load.operand(0), result_type));
        let mut results = fields.map_or_else(|| pieces_of(layout, result_type), Ok)?;
        refine_views(&mut results, function, AttributePlace::Result, source_type(0), types);

        let mut parameters = Vec::new();
        for (index, parameter) in function.parameters().enumerate() {
            let store = parameter.only_user().filter(|user| may_split && user.is(Opcode::LLVMStore));
            let is_scalar = source_type(index + 1).is_some_and(|ty| types.view(ty).is_some());
            let store = store.filter(|store| store.operand(0) == parameter && !is_scalar);
            let fields = store.and_then(|store| packed_fields_and_padding(layout, store.operand(1), parameter.ty()));
            let mut pieces = fields.map_or_else(|| pieces_of(layout, parameter.ty()), Ok)?;
            refine_views(&mut pieces, function, AttributePlace::Parameter(index), source_type(index + 1), types);
            parameters.push(pieces);
        }
        Ok(Self { parameters, results })
    }
}

pub fn is_optimised(function: Value) -> bool {
    function.has_attribute(AttributePlace::Function, OPTIMISED_MARK)
}

/// Whether a `poison` in it may be one that the optimiser put in place of a value that nothing uses.
pub fn may_hold_unused_poison(function: Value) -> bool {
    function.has_attribute(AttributePlace::Function, OPTIMISED_MODULE_MARK)
}

/// Of the result, and then of each parameter if they line up with LLVM's.
pub fn source_types(function: Value) -> Vec<Option<Node>> {
    let mut types = function.subprogram().map(Node::signature).unwrap_or_default();
    if function.contents_type().is_variadic() && types.len() > 1 {
        types.pop();
    }
    if function.attribute_type(0, "sret").is_some() {
        types.insert(0, None);
    }
    if types.len() != function.contents_type().parameter_count() + 1 {
        types.truncate(1);
    }
    types
}

/// Tells signed integers from unsigned ones. `owner` is a function or a call.
pub fn refine_views(
    pieces: &mut [Piece],
    owner: Value,
    place: AttributePlace,
    ty: Option<Node>,
    types: &mut SourceTypes,
) {
    for piece in pieces.iter_mut().filter(|piece| piece.view == View::Signed) {
        if owner.has_attribute(place, "zeroext") {
            piece.view = View::Unsigned;
        } else {
            refine_view(piece, ty.map(Place::start), types);
        }
    }
}

/// Takes the view of an integer piece from the source type of the place where its value starts.
pub fn refine_view(piece: &mut Piece, place: Option<Place>, types: &mut SourceTypes) {
    let scalar =
        place.and_then(|place| types.scalar_at(place.moved(piece.offset as i64 / 8), u64::from(piece.width / 8)));
    match scalar.filter(|_| piece.view == View::Signed).and_then(|scalar| types.view(scalar)) {
        // Punned bytes can make it more than 1.
        Some(View::Boolean) => piece.view = View::Unsigned,
        Some(view) => piece.view = view,
        None => {}
    }
}

pub fn is_address_taken(function: Value) -> bool {
    let is_callee_of = |call: Value| call.is_call() && call.arguments().all(|argument| argument != function);
    let is_annotation = |entry: Value| {
        let table = entry.only_user().and_then(Value::only_user);
        entry.is_constant() && table.is_some_and(|table| table.name() == "llvm.global.annotations")
    };
    let keeps_entry = |user: Value| user.is_global_variable() && user.name().contains(ENTRY_KEEPER);
    function.users().any(|user| !is_callee_of(user) && !is_annotation(user) && !keeps_entry(user))
}
