//! What is known of the tracked registers. Those that are known to be equal share a symbol, which has a set of values.

use ipsmp_interp::Code;
use ipsmp_ir::VariableId;

use crate::engines::execution::set::Set;

/// A number is kept as the interpreter keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Number(i64),
    Symbol(u32),
}

/// A register without an item may hold anything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// In order.
    items: Vec<(VariableId, Item)>,
    sets: Vec<Set>,
    /// The first so many symbols are the caller's, which learns what the call finds out about them.
    borrowed: u32,
}

pub fn any_of_width(width: u32) -> Set {
    Set::of_type(width, width > 1)
}

impl State {
    pub fn get(&self, register: VariableId) -> Option<Item> {
        self.items.binary_search_by_key(&register, |it| it.0).ok().map(|index| self.items[index].1)
    }

    pub fn put(&mut self, register: VariableId, item: Option<Item>) {
        match (self.items.binary_search_by_key(&register, |it| it.0), item) {
            (Ok(index), Some(item)) => self.items[index].1 = item,
            (Ok(index), None) => _ = self.items.remove(index),
            (Err(index), Some(item)) => self.items.insert(index, (register, item)),
            (Err(_), None) => {}
        }
    }

    pub fn fresh(&mut self, set: Set) -> Item {
        set.single().map(|number| Item::Number(number as i64)).unwrap_or_else(|| {
            self.sets.push(set);
            Item::Symbol(self.sets.len() as u32 - 1)
        })
    }

    pub fn values(&self, item: Item) -> Set {
        match item {
            Item::Number(number) => Set::only(number.into()),
            Item::Symbol(symbol) => self.sets[symbol as usize].clone(),
        }
    }

    /// The part of the state in which the item is one of these.
    pub fn within(&self, item: Item, allowed: &Set) -> Option<Self> {
        let Item::Symbol(symbol) = item else {
            return (!self.values(item).intersection(allowed).is_empty()).then(|| self.clone());
        };
        let left = Some(self.sets[symbol as usize].intersection(allowed)).filter(|left| !left.is_empty())?;
        let mut part = self.clone();
        part.sets[symbol as usize] = left;
        Some(part)
    }

    /// With only these registers, and in the one form that all equal states have.
    pub fn canonical(&self, code: &Code, is_kept: impl Fn(VariableId) -> bool) -> Self {
        let kept = || self.items.iter().filter(|it| is_kept(it.0));
        let mut result = Self { items: Vec::new(), sets: self.sets[..self.borrowed as usize].to_vec(), ..*self };
        let mut renamed: Vec<_> =
            (0..self.sets.len() as u32).map(|it| (it < self.borrowed).then_some(Item::Symbol(it))).collect();
        for &(register, item) in kept() {
            let Item::Symbol(symbol) = item else {
                result.items.push((register, item));
                continue;
            };
            let set = &self.sets[symbol as usize];
            let is_whole = || code.registers.get(register).is_some_and(|it| *set == any_of_width(it.ty.width()));
            let item = match (set.single(), renamed[symbol as usize]) {
                (Some(number), _) => Item::Number(number as i64),
                (None, Some(known)) => known,
                (None, None) if is_whole() && kept().filter(|other| other.1 == item).count() == 1 => continue,
                (None, None) => *renamed[symbol as usize].insert(result.fresh(set.clone())),
            };
            result.items.push((register, item));
        }
        result
    }

    /// A callee's first state, and for each of its symbols the caller's. `passed` is in order.
    pub fn lend(&self, passed: impl Iterator<Item = (VariableId, Item)>) -> (Self, Vec<u32>) {
        let (mut entry, mut lent) = (Self::default(), Vec::new());
        for (register, item) in passed {
            let item = match item {
                Item::Symbol(symbol) if let Some(index) = lent.iter().position(|it| *it == symbol) => {
                    Item::Symbol(index as u32)
                }
                Item::Symbol(symbol) => {
                    let own = entry.fresh(self.values(item));
                    lent.extend(matches!(own, Item::Symbol(_)).then_some(symbol));
                    own
                }
                number => number,
            };
            entry.items.push((register, item));
        }
        entry.borrowed = lent.len() as u32;
        (entry, lent)
    }

    /// Takes over the symbols of a callee's last state, and gives its items in this state's terms.
    pub fn take_back(&mut self, exit: &Self, lent: &[u32]) -> Vec<(VariableId, Item)> {
        for (symbol, set) in lent.iter().zip(&exit.sets) {
            self.sets[*symbol as usize] = set.clone();
        }
        let first_new = self.sets.len() as u32;
        self.sets.extend_from_slice(&exit.sets[lent.len()..]);
        let own = |item: Item| match item {
            Item::Symbol(symbol) => Item::Symbol(
                lent.get(symbol as usize).copied().unwrap_or_else(|| first_new + symbol - lent.len() as u32),
            ),
            number => number,
        };
        exit.items.iter().map(|(register, item)| (*register, own(*item))).collect()
    }

    pub fn forget(&mut self, is_forgotten: impl Fn(VariableId) -> bool) {
        self.items.retain(|it| !is_forgotten(it.0));
    }

    /// In bytes.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.items[..]) + 64 * self.sets.len()
    }
}
