//! What a caller is taken to pass for each parameter.

use ipsmp_llvm::api::{Api, CType, Uses};

use crate::lengths::{Length, Sibling, pair};
use crate::names::is_end;
use crate::states::{STREAM, States, VARIABLE_ARGUMENTS, has_pointers, record_behind, record_far_behind};

/// Of structs that callers fill in, and that lead to one another.
const DEEPEST: usize = 4;

#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    pub ty: CType,
    pub role: Role,
    /// Of a number: the code compares it with something.
    pub is_tested: bool,
    pub null: Null,
    /// Of a pointer: the code uses what lies before it.
    pub is_moved_back: bool,
    /// Of a pointer: the largest that its accesses need.
    pub alignment: u64,
}

/// Why a pointer may be null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Null {
    Never,
    /// The project's own code passes it.
    Passed,
    /// The function only hands it to another that tests it.
    HandedOn,
    Tested,
}

#[derive(Clone, Debug)]
pub enum Role {
    Number,
    /// Without a length, runs measure how much of it is used.
    Buffer(Option<Length>),
    /// The start of a buffer whose end is the next sibling, and that end.
    Start,
    End,
    /// It is a guess unless the code was seen to look for the terminator.
    Text {
        is_guess: bool,
    },
    /// A pointer to one of these.
    Object(Box<Item>),
    /// A pointer to any number of nodes, each with these members and the link.
    List {
        members: Vec<Item>,
        link: String,
    },
    /// A struct, of which all else is any bytes.
    Members(Vec<Item>),
    Bytes {
        is_terminated: bool,
    },
    /// A pointer to room for the function to write.
    Room,
    /// A pointer that the function only hands on.
    Token,
    Callback,
    Stream {
        is_read: bool,
    },
    /// A struct that the library has made, or a pointer to one.
    State(usize),
    /// A pointer to room for such a struct, or for a pointer to one.
    Made(usize),
}

/// An error says why no driver can call the function.
pub fn of_parameters(api: &Api, states: &States, index: usize) -> Result<Vec<Item>, String> {
    let function = &api.functions[index];
    if function.is_indirect {
        return Err("callers reach it only through a pointer or an alias".to_owned());
    }
    let signature = function.signature.as_ref().ok_or("it is a function of C++, or has no debug information")?;
    if signature.is_variadic {
        return Err("it takes variable arguments".to_owned());
    }
    let parameters = function.parameters.iter().zip(&signature.parameters);
    let siblings = Vec::from_iter(parameters.map(|(it, ty)| Sibling { name: &it.name, ty, uses: &it.uses }));
    let finder = Finder { api, states, reads_stream: function.effects.reads_stream, open: Vec::new() };
    let mut items = finder.items(&siblings, |place| {
        let ty = siblings[place].ty;
        let record = if let CType::Record(record) = ty { Some(*record) } else { record_behind(ty) };
        let is_many = siblings[place].uses.bound.is_some() && !has_pointers(api, &CType::Record(record?));
        match states.is_output(index, place) {
            true => record.or(record_far_behind(ty)).map(Role::Made),
            false => record.filter(|it| states.records.contains(it) && !is_many).map(Role::State),
        }
    })?;
    for (item, parameter) in items.iter_mut().zip(&function.parameters) {
        let is_free = matches!(item.ty, CType::Pointer { .. }) && !matches!(item.role, Role::Start | Role::End);
        if item.null == Null::Never && is_free && parameter.given.contains(&0) {
            item.null = Null::Passed;
        }
    }
    Ok(items)
}

#[derive(Clone)]
struct Finder<'a> {
    api: &'a Api,
    states: &'a States,
    reads_stream: bool,
    /// The structs that lead here.
    open: Vec<usize>,
}

impl Finder<'_> {
    fn items(&self, siblings: &[Sibling], given: impl Fn(usize) -> Option<Role>) -> Result<Vec<Item>, String> {
        let may_be_buffer = |index: usize| match siblings[index].ty {
            CType::Pointer { target, .. } if given(index).is_none() => match **target {
                CType::Void => true,
                CType::Integer(ref it) if it.size == 1 => true,
                CType::Record(_) => siblings[index].uses.is_indexed && !has_pointers(self.api, target),
                CType::Function(_) | CType::Pointer { .. } | CType::Other => false,
                _ => siblings[index].uses.is_indexed || siblings[index].uses.is_kept || siblings[index].uses.is_lost,
            },
            _ => false,
        };
        let starts_span = |index: usize| {
            let (own, next) = (&siblings[index], siblings.get(index + 1));
            let is_plain = matches!(own.ty, CType::Pointer { target, .. } if !has_pointers(self.api, target) && !matches!(**target, CType::Function(_)));
            is_plain
                && given(index).is_none()
                && !is_end(own.name)
                && next.is_some_and(|it| is_end(it.name) && points_alike(it.ty, own.ty))
        };
        let ends_span = |index: usize| index > 0 && starts_span(index - 1);
        let lengths = pair(siblings, |it| may_be_buffer(it) && !starts_span(it) && !ends_span(it));
        let item = |(index, sibling): (usize, &Sibling)| {
            let role = match (given(index), lengths[index]) {
                (Some(role), _) => role,
                _ if starts_span(index) => Role::Start,
                _ if ends_span(index) => Role::End,
                (None, length @ Some(_)) => Role::Buffer(length),
                (None, None) => self.role(sibling).map_err(|cause| match self.open.is_empty() {
                    true => format!("no driver can make `{}`: {cause}", sibling.name),
                    false => cause,
                })?,
            };
            let is_length = lengths.iter().flatten().any(|it| it.sibling == index);
            let is_free =
                matches!(sibling.ty, CType::Pointer { .. }) && !is_length && !matches!(role, Role::Start | Role::End);
            let null = match is_free && sibling.uses.accepts_null() {
                true if sibling.uses.is_tested => Null::Tested,
                true => Null::HandedOn,
                false => Null::Never,
            };
            let Uses { is_tested, is_moved_back, alignment, .. } = *sibling.uses;
            Ok(Item {
                name: sibling.name.to_owned(),
                ty: sibling.ty.clone(),
                role,
                is_tested,
                null,
                is_moved_back,
                alignment,
            })
        };
        siblings.iter().enumerate().map(item).collect()
    }

    fn role(&self, sibling: &Sibling) -> Result<Role, String> {
        let is_plain = !has_pointers(self.api, sibling.ty);
        match sibling.ty {
            CType::Bool | CType::Float { size: 4 | 8 } => Ok(Role::Number),
            CType::Integer(it) if it.size <= 8 => Ok(Role::Number),
            CType::Pointer { target, is_to_constant } => self.pointer(sibling, target, *is_to_constant),
            CType::Array { element, length: Some(1..) } if is_plain => {
                let is_of_characters = matches!(&**element, CType::Integer(it) if it.is_character);
                Ok(Role::Bytes { is_terminated: is_of_characters && sibling.uses.is_scanned })
            }
            CType::Record(record) if self.api.records[*record].is_union && is_plain => {
                Ok(Role::Bytes { is_terminated: false })
            }
            CType::Record(record) => self.members(*record, None).map(Role::Members),
            CType::Array { .. } => Err("it leads to an array of pointers, or of no length".to_owned()),
            _ => Err("it has a type that drivers do not know".to_owned()),
        }
    }

    fn pointer(&self, sibling: &Sibling, target: &CType, is_to_constant: bool) -> Result<Role, String> {
        let uses = sibling.uses;
        let is_unseen = uses.is_kept || uses.is_lost;
        let one = |uses: &Uses| {
            let role = self.role(&Sibling { ty: target, uses, ..*sibling })?;
            let (name, ty, is_tested, is_moved_back) = (String::new(), target.clone(), false, false);
            Ok(Role::Object(Box::new(Item {
                name,
                ty,
                role,
                is_tested,
                null: Null::Never,
                is_moved_back,
                alignment: 1,
            })))
        };
        match target {
            CType::Function(signature) => match crate::callback_roles::can_write(signature, sibling.name) {
                true => Ok(Role::Callback),
                false => Err("it leads to a callback that returns a pointer or a struct".to_owned()),
            },
            _ if sibling.is_text() || sibling.is_to_characters() && is_to_constant && (is_unseen || !uses.is_read) => {
                Ok(Role::Text { is_guess: uses.is_written && !uses.is_read_first || !uses.is_scanned && uses.is_read })
            }
            CType::Void if !uses.is_read && !uses.is_written && !uses.is_indexed => Ok(Role::Token),
            CType::Void => Ok(Role::Buffer(None)),
            CType::Pointer { .. } if uses.is_indexed => Err("it leads to an array of pointers".to_owned()),
            CType::Pointer { .. } if !uses.is_read_first && self.open.is_empty() => Ok(Role::Room),
            CType::Pointer { .. } => one(&{
                let mut unknown = Uses::default();
                (unknown.is_lost, unknown.is_read) = (true, true);
                unknown
            }),
            &CType::Record(record) => {
                let own = &self.api.records[record];
                let mut links = own.members.iter().filter(|it| record_behind(&it.ty) == Some(record));
                match (own.name.as_str(), links.next(), links.next()) {
                    (STREAM, ..) => Ok(Role::Stream { is_read: self.reads_stream }),
                    (VARIABLE_ARGUMENTS, ..) => Err("it holds variable arguments".to_owned()),
                    (_, Some(link), None) => {
                        Ok(Role::List { members: self.members(record, Some(&link.name))?, link: link.name.clone() })
                    }
                    _ if uses.is_indexed && !has_pointers(self.api, target) => Ok(Role::Buffer(None)),
                    _ => one(&Uses::default()),
                }
            }
            _ if has_pointers(self.api, target) => Err("it leads to an array of pointers".to_owned()),
            CType::Integer(it) if uses.is_indexed || it.size == 1 && is_unseen => Ok(Role::Buffer(None)),
            _ if uses.is_indexed => Ok(Role::Buffer(None)),
            _ => one(&Uses::default()),
        }
    }

    fn members(&self, record: usize, left_out: Option<&str>) -> Result<Vec<Item>, String> {
        let (own, nothing) = (&self.api.records[record], Uses::default());
        let refuse = |cause: &str| Err(format!("it leads to a `struct {}`, {cause}", own.name));
        let Some(size) = own.size else { return refuse("which no exported function makes") };
        let is_plain = !has_pointers(self.api, &CType::Record(record));
        match () {
            () if self.states.records.contains(&record) && !is_plain => return refuse("which the library makes"),
            () if own.is_union => return Err("it leads to a union with pointers".to_owned()),
            () if self.open.contains(&record) || self.open.len() == DEEPEST => {
                return refuse("whose links have no known shape");
            }
            () => {}
        }
        let members = own.members.iter().filter(|it| Some(it.name.as_str()) != left_out);
        let uses = |offset: u64| self.api.member_uses.get(&(size, offset)).unwrap_or(&nothing);
        let siblings = Vec::from_iter(members.map(|it| Sibling { name: &it.name, ty: &it.ty, uses: uses(it.offset) }));
        Finder { open: [&self.open[..], &[record]].concat(), ..*self }.items(&siblings, |_| None)
    }
}

fn points_alike(one: &CType, other: &CType) -> bool {
    matches!((one, other), (CType::Pointer { target, .. }, CType::Pointer { target: own, .. }) if target == own)
}

/// How the source would name what a pointer leads to.
pub fn path_behind(path: &str) -> String {
    format!("*{path}")
}

pub fn path_of_member(path: &str, member: &str) -> String {
    match path.strip_prefix('*') {
        Some(pointer) if pointer.starts_with('*') => format!("({pointer})->{member}"),
        Some(pointer) => format!("{pointer}->{member}"),
        None => format!("{path}.{member}"),
    }
}
