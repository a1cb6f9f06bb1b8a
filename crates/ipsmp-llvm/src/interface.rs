//! What a function's contract can speak of: its parameters, the globals that it uses, and what these lead to.

use std::collections::BTreeSet;

use ipsmp_ir::{ContractId, GlobalId, Position, View};
use rustc_hash::FxHashSet;

use crate::debug::{Form, SourceTypes, is_constant, parameters_of};
use crate::llvm::{Module, Node, NodeKind, Opcode, Value};
use crate::lower::LoweredProgram;

/// How many pointers lead to a slot, at most.
const MOST_DEPTH: usize = 2;
const MOST_SLOTS: usize = 48;

#[derive(Clone, Debug)]
pub struct Interface {
    /// Each file has its own copy of a header's static function.
    pub contracts: Vec<ContractId>,
    pub name: String,
    pub position: Position,
    /// Those of all that it can reach by name.
    pub callees: Vec<ContractId>,
    /// Each comes after its parent.
    pub slots: Vec<Slot>,
    pub result: SlotKind,
    /// What its code compares with, and the lengths of its arrays.
    pub constants: BTreeSet<i64>,
}

/// A parameter or a global, or a part of an object that one leads to.
#[derive(Clone, Debug)]
pub struct Slot {
    /// As C.
    pub text: String,
    /// The pointer to its object.
    pub parent: Option<usize>,
    /// The struct that it is a member of, or else the list of parameters or of globals.
    pub group: String,
    /// Whether the function could change it, and the caller would see that.
    pub is_writable: bool,
    pub kind: SlotKind,
    /// What it lies in, if it has no parent.
    pub base: SlotBase,
    /// In bytes, from the start of that or from where its parent points.
    pub offset: u64,
    pub size: u64,
}

#[derive(Clone, Copy, Debug)]
pub enum SlotBase {
    Parameter(usize),
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotKind {
    Integer {
        is_signed: bool,
        bits: u32,
    },
    /// The stride is `None` for `void`.
    Pointer {
        stride: Option<u64>,
        is_to_record: bool,
        is_to_constant: bool,
        /// Given if it points to an integer.
        is_to_signed: Option<bool>,
        /// That of the widest scalar in what it points to.
        alignment: u64,
    },
    Callback,
    Other,
}

pub fn of_program(module: Module, lowered: &LoweredProgram) -> Vec<Interface> {
    let (program, mut types) = (&lowered.program, SourceTypes::new(module.layout().pointer_width()));
    let contract_of = |function: &Value| {
        lowered.subjects.iter().position(|it| it == function).map(|index| ContractId::from_u32(index as u32))
    };
    let mut all: Vec<Interface> = Vec::new();
    for ((id, contract), &function) in
        program.contracts.iter().zip(&lowered.subjects).filter(|it| program.is_sketch(it.0.0))
    {
        let (Some(subprogram), Some(position)) = (function.subprogram(), program.position(contract.location)) else {
            continue;
        };
        let uses = Uses::of(module, function);
        let mut walk = Walk { types: &mut types, members: &uses.members, slots: Vec::new(), constants: uses.constants };
        let own = parameters_of(function).into_iter().enumerate().map(|(index, it)| (it.0, SlotBase::Parameter(index)));
        let globals =
            uses.globals.iter().filter_map(|(it, global)| Some((*it, SlotBase::Global(*lowered.globals.get(global)?))));
        for (variable, base) in own.chain(globals) {
            let is_writable = matches!(base, SlotBase::Global(_));
            let group = if is_writable { "the globals" } else { "the parameters" }.to_owned();
            let (text, kind) = (variable.variable_name(), SlotKind::Other);
            if let Some(ty) = variable.base_type() {
                walk.add(Slot { text, parent: None, group, is_writable, kind, base, offset: 0, size: 0 }, ty, 0);
            }
        }
        let result = subprogram.signature().first().copied().flatten().map_or(SlotKind::Other, |ty| walk.kind_of(ty));
        let (name, callees) = (subprogram.name(), uses.functions[1..].iter().filter_map(contract_of).collect());
        match all.iter_mut().find(|known| known.name == name && known.position == position) {
            Some(known) => known.contracts.push(id),
            None => {
                let (slots, constants) = (walk.slots, walk.constants);
                all.push(Interface { contracts: vec![id], name, position, callees, slots, result, constants });
            }
        }
    }
    all.sort_by_key(|it| program.contracts[it.contracts[0]].location);
    all
}

/// What a function and its callees name.
#[derive(Default)]
struct Uses {
    functions: Vec<Value>,
    globals: Vec<(Node, Value)>,
    /// By the size of the struct, and the offset.
    members: FxHashSet<(u64, u64)>,
    constants: BTreeSet<i64>,
}

impl Uses {
    fn of(module: Module, function: Value) -> Self {
        let (mut uses, mut seen, mut pending) = (Self::default(), FxHashSet::from_iter([function]), vec![function]);
        let own_file = function.subprogram().and_then(Node::file);
        while let Some(value) = pending.pop() {
            let operands = || (0..value.operand_count()).map(|index| value.operand(index));
            if value.is_function() {
                uses.functions.push(value);
                pending.extend(value.instructions().filter(|it| !it.calls("llvm.dbg.")));
            } else if value.is_global_variable() {
                let is_visible = |variable: &Node| {
                    let (scope, file, _) = variable.variable_place();
                    let is_local =
                        scope.is_some_and(|it| matches!(it.kind(), NodeKind::Subprogram | NodeKind::LexicalBlock));
                    !is_local
                        && !variable.variable_name().is_empty()
                        && !variable.variable_name().starts_with("__")
                        && (!value.is_static() || file == own_file)
                };
                uses.globals.extend(value.source_variable().filter(is_visible).map(|variable| (variable, value)));
            } else if value.opcode().is_some() {
                uses.members.extend(member_of(module, value));
                let compared = operands().filter(|it| value.is(Opcode::LLVMICmp) && it.is_constant());
                uses.constants.extend(compared.filter_map(|it| i64::try_from(it.bits()?).ok()));
                pending.extend(operands().filter(|it| it.is_constant() && seen.insert(*it)));
            }
        }
        uses.globals.sort_by_key(|it| it.0.variable_place().2);
        uses
    }
}

pub(crate) fn member_of(module: Module, value: Value) -> Option<(u64, u64)> {
    (value.is(Opcode::LLVMGetElementPtr) && value.operand_count() > 2 && value.operand(2).is_constant())
        .then_some(())?;
    let (layout, ty) = (module.layout(), value.indexed_type());
    Some((layout.size(ty), layout.member(ty, value.operand(2).bits()? as u64)?.1))
}

struct Walk<'a> {
    types: &'a mut SourceTypes,
    members: &'a FxHashSet<(u64, u64)>,
    slots: Vec<Slot>,
    constants: BTreeSet<i64>,
}

impl Walk<'_> {
    fn add(&mut self, slot: Slot, ty: Node, depth: usize) {
        let size = self.types.layout(ty).and_then(|layout| layout.size()).unwrap_or(0);
        let slot = Slot { is_writable: slot.is_writable && !is_constant(ty), kind: self.kind_of(ty), size, ..slot };
        match &*self.types.form(ty) {
            _ if self.slots.len() == MOST_SLOTS => {}
            Form::Record { size, fields } => {
                let prefix = slot
                    .text
                    .strip_prefix('*')
                    .map_or(format!("{}.", slot.text), |pointer| format!("{}->", operand(pointer)));
                // The members of a global are constant addresses.
                let is_used = |offset: u64| depth == 0 || self.members.contains(&(*size, offset));
                for (name, offset, ty) in Vec::from_iter(fields.iter().filter(|field| is_used(field.1))) {
                    let text = if name.is_empty() { slot.text.clone() } else { format!("{prefix}{name}") };
                    self.add(
                        Slot { text, group: slot.text.clone(), offset: slot.offset + offset, ..slot.clone() },
                        *ty,
                        depth,
                    );
                }
            }
            &Form::Pointer(Some(target))
                if depth < MOST_DEPTH
                    && matches!(
                        slot.kind,
                        SlotKind::Pointer { stride: Some(2..), .. } | SlotKind::Pointer { is_to_record: true, .. }
                    ) =>
            {
                let text = format!("*{}", slot.text);
                let pointee = Slot {
                    group: text.clone(),
                    text,
                    parent: Some(self.slots.len()),
                    is_writable: true,
                    offset: 0,
                    ..slot.clone()
                };
                self.slots.push(slot);
                self.add(pointee, target, depth + 1);
            }
            Form::Array { lengths, .. } => {
                self.constants.extend(lengths.iter().flatten().map(|length| *length as i64));
                // A flexible array has no size that a clause could name.
                self.slots.extend((slot.size > 0).then_some(slot));
            }
            _ => self.slots.push(slot),
        }
    }

    fn kind_of(&mut self, ty: Node) -> SlotKind {
        match *self.types.form(ty) {
            Form::Scalar { size: size @ ..=8, view } if view != View::Float => SlotKind::Integer {
                is_signed: view == View::Signed,
                bits: if view == View::Boolean { 1 } else { size as u32 * 8 },
            },
            Form::Pointer(target) => match target.map(|it| self.types.form(it)).as_deref() {
                Some(Form::Function) => SlotKind::Callback,
                form => SlotKind::Pointer {
                    is_to_signed: match form {
                        Some(&Form::Scalar { size: ..=8, view }) if view != View::Float => Some(view == View::Signed),
                        _ => None,
                    },
                    alignment: target.and_then(|it| self.types.layout(it)).map_or(1, |it| it.least_alignment()),
                    stride: target.and_then(|it| self.types.layout(it)?.size()).filter(|size| *size > 0),
                    is_to_record: matches!(form, Some(Form::Record { .. })),
                    is_to_constant: target.is_some_and(is_constant),
                },
            },
            _ => SlotKind::Other,
        }
    }
}

fn operand(text: &str) -> String {
    if text.starts_with('*') { format!("({text})") } else { text.to_owned() }
}
