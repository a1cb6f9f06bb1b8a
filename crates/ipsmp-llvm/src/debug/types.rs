//! Source types.

use std::rc::Rc;

use ipsmp_ir::{Field, SourceType, Spelling, View};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::{Node, NodeKind};

const MOST_TYPEDEFS: usize = 32;

/// A byte offset into an object of a source type, or into an array of them.
#[derive(Clone, Copy)]
pub struct Place {
    pub ty: Node,
    pub offset: i64,
}

impl Place {
    pub fn start(ty: Node) -> Self {
        Self { ty, offset: 0 }
    }

    pub fn moved(self, bytes: i64) -> Self {
        Self { offset: self.offset.wrapping_add(bytes), ..self }
    }
}

pub struct SourceTypes {
    /// Whether some record that was read has members that its layout leaves out.
    pub has_met_bit_fields: bool,
    pointer_size: u64,
    forms: FxHashMap<Node, Rc<Form>>,
    layouts: FxHashMap<Node, Option<Rc<SourceType>>>,
}

/// One level of a type, without typedefs and qualifiers. Unlike a [`SourceType`] it can be cyclic.
pub enum Form {
    Scalar { size: u64, view: View },
    Pointer(Option<Node>),
    Array { element: Node, lengths: Vec<Option<u64>> },
    Record { size: u64, fields: Vec<(String, u64, Node)> },
    Function,
    Opaque,
}

/// DWARF's tags.
mod tag {
    pub const ARRAY: u16 = 0x01;
    pub const ENUMERATION: u16 = 0x04;
    pub const MEMBER: u16 = 0x0d;
    pub const POINTER: u16 = 0x0f;
    pub const REFERENCE: u16 = 0x10;
    pub const TYPEDEF: u16 = 0x16;
    pub const INHERITANCE: u16 = 0x1c;
    pub const CONST: u16 = 0x26;
    pub const VOLATILE: u16 = 0x35;
    pub const POINTER_TO_MEMBER: u16 = 0x1f;
    pub const RVALUE_REFERENCE: u16 = 0x42;
}

impl SourceTypes {
    pub fn new(pointer_width: u32) -> Self {
        Self {
            has_met_bit_fields: false,
            pointer_size: (pointer_width / 8).into(),
            forms: FxHashMap::default(),
            layouts: FxHashMap::default(),
        }
    }

    pub fn layout(&mut self, ty: Node) -> Option<Rc<SourceType>> {
        if let Some(known) = self.layouts.get(&ty) {
            return known.clone();
        }
        let layout = match &*self.form(ty) {
            Form::Scalar { size, view } => Rc::new(SourceType::Scalar { size: *size, view: *view }),
            // Not remembered, since the target may be a record that is still being laid out.
            Form::Pointer(target) => {
                let is_link = target.is_some_and(|target| matches!(self.layouts.get(&target), Some(None)));
                let target = target.and_then(|target| self.layout(target));
                return Some(Rc::new(SourceType::Pointer { size: self.pointer_size, target, is_link }));
            }
            Form::Array { element, lengths } => {
                let wrap = |element, length: &Option<u64>| Rc::new(SourceType::Array { element, length: *length });
                return Some(lengths.iter().rev().fold(self.layout(*element)?, wrap));
            }
            Form::Record { size, fields } => {
                self.layouts.insert(ty, None);
                let fields = fields.iter().filter_map(|(name, offset, ty)| {
                    Some(Field { name: name.clone(), offset: *offset, layout: self.layout(*ty)? })
                });
                Rc::new(SourceType::Record { size: *size, fields: fields.collect() })
            }
            Form::Function | Form::Opaque => return None,
        };
        self.layouts.insert(ty, Some(layout.clone()));
        Some(layout)
    }

    /// `None` unless it is a scalar or a pointer.
    pub fn view(&mut self, ty: Node) -> Option<View> {
        match *self.form(ty) {
            Form::Scalar { view, .. } => Some(view),
            Form::Pointer(_) => Some(View::Pointer),
            _ => None,
        }
    }

    /// What a pointer type points to.
    pub fn target(&mut self, ty: Node) -> Option<Node> {
        match *self.form(ty) {
            Form::Pointer(target) => target,
            _ => None,
        }
    }

    /// The type of the scalar or pointer of `size` bytes at a place.
    pub fn scalar_at(&mut self, place: Place, size: u64) -> Option<Node> {
        let is_aligned = |own: u64| own == size && place.offset.checked_rem(size as i64) == Some(0);
        match &*self.form(place.ty) {
            Form::Scalar { size: own, .. } => is_aligned(*own).then_some(place.ty),
            Form::Pointer(_) => is_aligned(self.pointer_size).then_some(place.ty),
            Form::Array { element, .. } => self.scalar_at(Place { ty: *element, ..place }, size),
            Form::Record { size: own, fields } => {
                let offset = place.offset.checked_rem_euclid(*own as i64)? as u64;
                // Fields are in order, and those of a union share an offset.
                let before = &fields[..fields.partition_point(|field| field.1 <= offset)];
                let start = before.last()?.1;
                let inside = |ty| Place { ty, offset: (offset - start) as i64 };
                let candidates = &before[before.partition_point(|field| field.1 < start)..];
                candidates.iter().find_map(|field| self.scalar_at(inside(field.2), size))
            }
            Form::Function | Form::Opaque => None,
        }
    }

    /// Whether a place is in a record, and in none of the fields that we list.
    pub fn has_bit_field_at(&mut self, place: Place) -> bool {
        match &*self.form(place.ty) {
            Form::Array { element, .. } => self.has_bit_field_at(Place { ty: *element, ..place }),
            Form::Record { size, fields } => {
                let offset = place.offset.checked_rem_euclid(*size as i64).unwrap_or(0) as u64;
                let mut holds = |field: &&(String, u64, Node)| {
                    field.1 <= offset
                        && self
                            .layout(field.2)
                            .and_then(|layout| layout.size())
                            .is_none_or(|size| offset < field.1 + size)
                };
                let holders: Vec<_> = fields.iter().filter(&mut holds).collect();
                let mut inside = holders.iter().map(|field| Place { ty: field.2, offset: (offset - field.1) as i64 });
                holders.is_empty() || inside.any(|place| self.has_bit_field_at(place))
            }
            _ => false,
        }
    }

    /// Whether code that is given an object of this type can find a function in or through it.
    pub fn leads_to_function(&mut self, ty: Node) -> bool {
        self.leads_to(ty, |_, form| matches!(form, Form::Function))
    }

    /// The same for any kind of type.
    pub fn leads_to(&mut self, ty: Node, is_wanted: impl Fn(Node, &Form) -> bool) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![ty]);
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) {
                match &*self.form(ty) {
                    form if is_wanted(ty, form) => return true,
                    Form::Pointer(target) => pending.extend(*target),
                    Form::Array { element, .. } => pending.push(*element),
                    Form::Record { fields, .. } => pending.extend(fields.iter().map(|field| field.2)),
                    Form::Scalar { .. } | Form::Function | Form::Opaque => {}
                }
            }
        }
        false
    }

    pub fn form(&mut self, ty: Node) -> Rc<Form> {
        if let Some(known) = self.forms.get(&ty) {
            return known.clone();
        }
        // What a typedef that refers to itself would see.
        self.forms.insert(ty, Rc::new(Form::Opaque));
        let form = self.read_form(ty).unwrap_or_else(|| Rc::new(Form::Opaque));
        self.forms.insert(ty, form.clone());
        form
    }

    fn read_form(&mut self, ty: Node) -> Option<Rc<Form>> {
        let form = match ty.kind() {
            NodeKind::BasicType => {
                let view = match ty.encoding().as_str() {
                    "boolean" => View::Boolean,
                    "float" => View::Float,
                    "signed" | "signed_char" => View::Signed,
                    "unsigned" | "unsigned_char" | "UTF" => View::Unsigned,
                    _ => return None,
                };
                Form::Scalar { size: ty.size(), view }
            }
            NodeKind::FunctionType => Form::Function,
            NodeKind::DerivedType => match ty.tag() {
                tag::POINTER | tag::REFERENCE | tag::RVALUE_REFERENCE => Form::Pointer(ty.base_type()),
                tag::POINTER_TO_MEMBER => return None,
                _ => return Some(self.form(ty.base_type()?)),
            },
            NodeKind::CompositeType => match (ty.tag(), ty.base_type()) {
                (tag::ENUMERATION, Some(base)) => return Some(self.form(base)),
                (tag::ENUMERATION, None) => Form::Scalar { size: ty.size(), view: View::Signed },
                (tag::ARRAY, element) => {
                    let ranges = ty.elements().into_iter().filter(|range| range.kind() == NodeKind::Subrange);
                    Form::Array { element: element?, lengths: ranges.map(Node::count).collect() }
                }
                _ => {
                    let mut fields: Vec<_> = ty.elements().into_iter().filter_map(read_field).collect();
                    fields.sort_by_key(|field| field.1);
                    let is_member = |it: &Node| it.kind() == NodeKind::DerivedType && it.tag() == tag::MEMBER;
                    self.has_met_bit_fields |=
                        ty.elements().into_iter().filter(is_member).any(|it| it.member_offset().is_none());
                    Form::Record { size: ty.size(), fields }
                }
            },
            _ => return None,
        };
        Some(Rc::new(form))
    }
}

pub fn is_constant(ty: Node) -> bool {
    has_qualifier(ty, tag::CONST)
}

pub fn is_volatile(ty: Node) -> bool {
    has_qualifier(ty, tag::VOLATILE)
}

fn has_qualifier(ty: Node, qualifier: u16) -> bool {
    let is_transparent = |ty: &Node| {
        matches!(ty.kind(), NodeKind::DerivedType | NodeKind::CompositeType)
            && [tag::TYPEDEF, tag::CONST, tag::VOLATILE, tag::ARRAY].contains(&ty.tag())
    };
    let mut levels =
        std::iter::successors(Some(ty), |ty| ty.base_type()).take(MOST_TYPEDEFS).take_while(is_transparent);
    levels.any(|ty| ty.tag() == qualifier)
}

/// Whether it is a `typedef` with one of these names, or another name for that.
pub fn is_named(ty: Node, names: &[&str]) -> bool {
    let is_transparent =
        |ty: &Node| ty.kind() == NodeKind::DerivedType && [tag::TYPEDEF, tag::CONST, tag::VOLATILE].contains(&ty.tag());
    let mut levels =
        std::iter::successors(Some(ty), |ty| ty.base_type()).take(MOST_TYPEDEFS).take_while(is_transparent);
    levels.any(|ty| ty.tag() == tag::TYPEDEF && names.contains(&&*ty.name()))
}

pub fn is_reference(ty: Node) -> bool {
    matches!(spelling_of(ty), Spelling::Reference)
}

pub fn spelling_of(ty: Node) -> Spelling {
    const MOST_ENUMERATORS: usize = 256;
    let has_tag = |ty: &Node| matches!(ty.kind(), NodeKind::DerivedType | NodeKind::CompositeType);
    for ty in std::iter::successors(Some(ty).filter(has_tag), |ty| ty.base_type().filter(has_tag)).take(MOST_TYPEDEFS) {
        match ty.tag() {
            tag::REFERENCE | tag::RVALUE_REFERENCE => return Spelling::Reference,
            tag::ENUMERATION if ty.has_global_enumerators() && ty.elements().len() <= MOST_ENUMERATORS => {
                return Spelling::Enumeration(ty.elements().into_iter().filter_map(Node::enumerator).collect());
            }
            tag::ENUMERATION => return Spelling::Enumeration(Rc::default()),
            tag::POINTER | tag::POINTER_TO_MEMBER | tag::ARRAY => break,
            _ => {}
        }
    }
    Spelling::Plain
}

fn read_field(member: Node) -> Option<(String, u64, Node)> {
    let is_field = member.kind() == NodeKind::DerivedType && [tag::MEMBER, tag::INHERITANCE].contains(&member.tag());
    is_field.then(|| Some((member.name(), member.member_offset()?, member.base_type()?)))?
}
