//! The types of an interface, in enough detail to write them as C again.

use rustc_hash::FxHashMap;

use crate::debug::{Form, SourceTypes, is_constant, is_named, spelling_of};
use crate::llvm::{Node, NodeKind};
use ipsmp_ir::{Spelling, View};

const MOST_TYPEDEFS: usize = 32;
const UNION_TAG: u16 = 0x17;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CType {
    Void,
    Bool,
    Integer(Integer),
    Float {
        size: u64,
    },
    Pointer {
        target: Box<CType>,
        is_to_constant: bool,
    },
    Array {
        element: Box<CType>,
        length: Option<u64>,
    },
    /// An index of [`Api::records`](super::Api::records).
    Record(usize),
    Function(Box<Signature>),
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Integer {
    pub size: u64,
    pub is_signed: bool,
    /// Plain `char`.
    pub is_character: bool,
    /// `size_t`.
    pub is_size: bool,
    /// In order, if it is an enumeration.
    pub enumerators: Vec<i128>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub result: CType,
    pub parameters: Vec<CType>,
    pub is_variadic: bool,
}

#[derive(Debug)]
pub struct Record {
    /// Its tag, or else its first other name. No two have the same.
    pub name: String,
    pub is_union: bool,
    /// `None` if no file that uses it in the interface defines it.
    pub size: Option<u64>,
    /// Without bit-fields.
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub offset: u64,
    pub ty: CType,
}

pub(super) struct TypeReader {
    pub forms: SourceTypes,
    pub records: Vec<Record>,
    indices: FxHashMap<Node, usize>,
}

impl TypeReader {
    pub fn new(pointer_width: u32) -> Self {
        Self { forms: SourceTypes::new(pointer_width), records: Vec::new(), indices: FxHashMap::default() }
    }

    /// The result comes first, and a hole at the end stands for `...`.
    pub fn signature(&mut self, types: &[Option<Node>]) -> Signature {
        let result = self.read(types.first().copied().flatten());
        let parameters = types.iter().skip(1).flatten().map(|ty| self.read(Some(*ty))).collect();
        Signature { result, parameters, is_variadic: types.len() > 1 && types.last() == Some(&None) }
    }

    fn read(&mut self, ty: Option<Node>) -> CType {
        let Some(ty) = ty else { return CType::Void };
        let is_derived = |it: &Node| it.kind() == NodeKind::DerivedType;
        let levels = std::iter::successors(Some(ty), |it| it.base_type().filter(|_| is_derived(it)));
        let levels = Vec::from_iter(levels.take(MOST_TYPEDEFS));
        let plain = levels[levels.len() - 1];
        match &*self.forms.form(ty) {
            Form::Scalar { view: View::Boolean, .. } => CType::Bool,
            &Form::Scalar { size, view: View::Float } => CType::Float { size },
            &Form::Scalar { size, view } => {
                let named = if let Spelling::Enumeration(named) = spelling_of(ty) { named } else { Default::default() };
                let mut enumerators = Vec::from_iter(named.iter().map(|it| it.0));
                enumerators.sort_unstable();
                enumerators.dedup();
                let (is_signed, is_size) = (view == View::Signed, is_named(ty, &["size_t"]));
                CType::Integer(Integer { size, is_signed, is_character: plain.name() == "char", is_size, enumerators })
            }
            &Form::Pointer(target) => {
                CType::Pointer { target: Box::new(self.read(target)), is_to_constant: target.is_some_and(is_constant) }
            }
            Form::Array { element, lengths } => {
                let wrap = |element, length: &Option<u64>| CType::Array { element: Box::new(element), length: *length };
                lengths.iter().rev().fold(self.read(Some(*element)), wrap)
            }
            Form::Record { size, fields } => {
                let name = levels.iter().rev().map(|it| it.name()).find(|name| !name.is_empty());
                CType::Record(self.record(plain, name, *size, fields))
            }
            Form::Function => CType::Function(Box::new(self.signature(&plain.base_type().map_or(vec![], Node::items)))),
            // A qualified `void`.
            Form::Opaque if is_derived(&plain) => CType::Void,
            Form::Opaque => CType::Other,
        }
    }

    /// Each file describes a type anew, and some only declare it.
    fn record(&mut self, node: Node, name: Option<String>, size: u64, fields: &[(String, u64, Node)]) -> usize {
        if let Some(index) = self.indices.get(&node) {
            return *index;
        }
        let size = Some(size).filter(|size| *size > 0);
        let name = name.filter(|it| it.chars().all(|it| it.is_alphanumeric() || it == '_'));
        let namesake = self.records.iter().position(|it| Some(&it.name) == name.as_ref());
        let fits = |index: &usize| self.records[*index].size.zip(size).is_none_or(|(one, other)| one == other);
        let index = namesake.filter(fits).unwrap_or_else(|| {
            let number = self.records.len();
            let name = name.filter(|_| namesake.is_none()).unwrap_or_else(|| format!("unnamed_{number}"));
            self.records.push(Record { name, is_union: node.tag() == UNION_TAG, size: None, members: Vec::new() });
            number
        });
        self.indices.insert(node, index);
        if size.is_some() && self.records[index].size.is_none() {
            self.records[index].size = size;
            let member = |(name, offset, ty): &(String, u64, Node)| {
                let name = if name.is_empty() { format!("unnamed_at_{offset}_{}", ty.size()) } else { name.clone() };
                Member { name, offset: *offset, ty: self.read(Some(*ty)) }
            };
            let members = fields.iter().map(member).collect();
            self.records[index].members = members;
        }
        index
    }
}
