//! The atoms that a pre-condition is made of, and their text.

use ipsmp_llvm::{Slot, SlotKind};

use super::facts::ancestors;
use crate::finding::Fact;

/// Each speaks of slots, by their indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    NotNull(usize),
    /// The pointer is null, or has an object of its own with so many elements.
    Valid(usize, Extent),
    Null(usize),
    AtLeast(usize, i128),
    AtMost(usize, i128),
    NotZero(usize),
    Below {
        low: usize,
        high: usize,
        is_strict: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    Constant(i128),
    Count(usize),
    /// The slot is the last index.
    Through(usize),
}

impl Atom {
    pub fn slots(self) -> Vec<usize> {
        match self {
            Self::Valid(one, Extent::Count(other) | Extent::Through(other))
            | Self::Below { low: one, high: other, .. } => vec![one, other],
            Self::NotNull(slot)
            | Self::Valid(slot, _)
            | Self::Null(slot)
            | Self::AtLeast(slot, _)
            | Self::AtMost(slot, _)
            | Self::NotZero(slot) => vec![slot],
        }
    }

    pub fn is_numeric(self) -> bool {
        !matches!(self, Self::NotNull(_) | Self::Valid(..) | Self::Null(_))
    }
}

pub fn is_signed(slot: &Slot) -> bool {
    matches!(slot.kind, SlotKind::Integer { is_signed: true, .. })
}

/// The length of a buffer usually does.
pub fn follows_pointer(slots: &[Slot], slot: usize) -> bool {
    let before = slots[..slot].iter().rfind(|it| it.group == slots[slot].group);
    before.is_some_and(|it| matches!(it.kind, SlotKind::Pointer { .. }))
}

/// Of an integer's type.
pub fn range(kind: SlotKind) -> Option<(i128, i128)> {
    let SlotKind::Integer { is_signed, bits } = kind else { return None };
    Some(if is_signed { (-(1 << (bits - 1)), (1 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) })
}

/// `None` where it counts bytes.
fn element_size(pointer: &Slot) -> Option<String> {
    matches!(
        pointer.kind,
        SlotKind::Pointer { stride: Some(2..), .. } | SlotKind::Pointer { is_to_record: true, stride: Some(_), .. }
    )
    .then(|| format!("sizeof(*{})", pointer.text))
}

/// How many elements the object of a pointer has from there on.
fn capacity(pointer: &Slot) -> String {
    let divisor = element_size(pointer).map(|size| format!(" / {size}"));
    format!("room_at({}){}", pointer.text, divisor.unwrap_or_default())
}

/// What C must test before it reads through these pointers, whatever they are.
pub fn are_readable(slots: &[Slot], pointers: &[usize]) -> String {
    let test = |it: &usize| format!("has_object({}) && {} > 0", slots[*it].text, capacity(&slots[*it]));
    Vec::from_iter(pointers.iter().map(test)).join(" && ")
}

#[derive(Clone)]
pub struct Precondition<'a> {
    pub slots: &'a [Slot],
    pub atoms: Vec<Atom>,
}

impl Precondition<'_> {
    pub fn extent(&self, pointer: usize) -> Option<Extent> {
        self.atoms.iter().find_map(|atom| {
            if let Atom::Valid(own, extent) = *atom
                && own == pointer
            {
                Some(extent)
            } else {
                None
            }
        })
    }

    /// Whether the slot can be read wherever its [`Self::guard`] holds.
    pub fn reaches(&self, slot: usize) -> bool {
        ancestors(self.slots, &[slot]).into_iter().all(|it| self.extent(it) == Some(Extent::Constant(1)))
    }

    /// That none of these pointers is null, where that is not required.
    pub fn are_given(&self, pointers: &[usize]) -> String {
        let optional = pointers.iter().filter(|it| !self.atoms.contains(&Atom::NotNull(**it)));
        Vec::from_iter(optional.map(|it| format!("{} != NULL", self.slots[*it].text))).join(" && ")
    }

    pub fn guard(&self, slots: &[usize]) -> String {
        self.are_given(&ancestors(self.slots, slots))
    }

    pub fn bytes(&self, pointer: usize, extent: Extent) -> String {
        match (extent, element_size(&self.slots[pointer])) {
            (Extent::Constant(1), Some(size)) => size,
            (Extent::Constant(count), Some(size)) => format!("{count} * {size}"),
            (Extent::Constant(count), None) => count.to_string(),
            (Extent::Count(count), Some(size)) => format!("{} * {size}", self.slots[count].text),
            (Extent::Count(count), None) => self.slots[count].text.clone(),
            (Extent::Through(last), Some(size)) => format!("({} + 1UL) * {size}", self.slots[last].text),
            (Extent::Through(last), None) => format!("{} + 1UL", self.slots[last].text),
        }
    }

    /// A pointer gets its object before any clause reads through it.
    pub fn clauses(&self) -> Vec<String> {
        let mut atoms = self.atoms.clone();
        atoms.retain(|atom| !matches!(*atom, Atom::NotNull(it) if self.extent(it).is_some()));
        atoms.sort_by_key(|atom| {
            (atom.is_numeric(), ancestors(self.slots, &atom.slots()).last().copied(), atom.slots())
        });
        atoms.into_iter().map(|atom| implication(&self.guard(&atom.slots()), &self.text(atom))).collect()
    }

    fn text(&self, atom: Atom) -> String {
        let name = |slot: usize| &self.slots[slot].text;
        match atom {
            Atom::NotNull(pointer) => format!("{} != NULL", name(pointer)),
            Atom::Null(pointer) => format!("{} == NULL", name(pointer)),

            Atom::AtLeast(slot, bound) => format!("{} >= {bound}", name(slot)),
            Atom::AtMost(slot, bound) => {
                format!("{} <= {bound}{}", name(slot), if bound > i64::MAX.into() { "u" } else { "" })
            }
            Atom::NotZero(slot) => format!("{} != 0", name(slot)),
            Atom::Below { low, high, is_strict } => {
                below([&self.slots[low], &self.slots[high]].map(|it| (&*it.text, is_signed(it))), is_strict)
            }
            Atom::Valid(pointer, extent) => {
                let mut parts = self.limits(pointer, extent);
                parts.push(format!("__CPROVER_is_fresh({}, {})", name(pointer), self.bytes(pointer, extent)));
                match &parts[..] {
                    _ if self.atoms.contains(&Atom::NotNull(pointer)) => parts.join(" && "),
                    [only] => format!("{} == NULL || {only}", name(pointer)),
                    _ => format!("{} == NULL || ({})", name(pointer), parts.join(" && ")),
                }
            }
        }
    }

    /// What keeps the size in bytes from wrapping.
    fn limits(&self, pointer: usize, extent: Extent) -> Vec<String> {
        let (Extent::Count(slot) | Extent::Through(slot)) = extent else { return Vec::new() };
        let (count, size) = (&self.slots[slot], element_size(&self.slots[pointer]));
        let is_wide = matches!(count.kind, SlotKind::Integer { bits: 64, .. });
        let upper = match (extent, size) {
            (Extent::Count(_), None) => None,
            (_, size) => is_wide
                .then(|| format!("{} < ~0UL{}", count.text, size.map(|it| format!(" / {it}")).unwrap_or_default())),
        };
        is_signed(count).then(|| format!("{} >= 0", count.text)).into_iter().chain(upper).collect()
    }

    /// The atom as a test of any state.
    pub fn fact(&self, atom: Atom) -> Fact {
        let guard = are_readable(self.slots, &ancestors(self.slots, &atom.slots()));
        let Atom::Valid(pointer, extent) = atom else { return Fact { condition: self.text(atom), guard } };
        let (pointer, name) = (&self.slots[pointer], |slot: usize| &self.slots[slot].text);
        let needed = match extent {
            Extent::Constant(count) => format!("{count} <="),
            Extent::Count(count) => format!("{} <=", name(count)),
            Extent::Through(last) => format!("{} <", name(last)),
        };
        let condition = format!("{0} == NULL || has_object({0}) && {needed} {1}", pointer.text, capacity(pointer));
        Fact { condition, guard }
    }
}

/// Compares the values, whatever the types. Each comes with whether it is signed.
pub fn below([(low, is_low_signed), (high, is_high_signed)]: [(&str, bool); 2], is_strict: bool) -> String {
    let plain = format!("{low} {} {high}", if is_strict { "<" } else { "<=" });
    match (is_low_signed, is_high_signed) {
        (true, false) => format!("({low} < 0 || {plain})"),
        (false, true) => format!("{high} >= 0 && {plain}"),
        _ => plain,
    }
}

pub fn implication(premise: &str, conclusion: &str) -> String {
    match premise {
        "" => conclusion
            .strip_prefix('(')
            .and_then(|it| it.strip_suffix(')'))
            .filter(|it| !it.contains(" && "))
            .unwrap_or(conclusion)
            .to_owned(),
        _ if conclusion.contains(" || ") && !conclusion.starts_with('(') => format!("{premise} ==> ({conclusion})"),
        _ => format!("{premise} ==> {conclusion}"),
    }
}
