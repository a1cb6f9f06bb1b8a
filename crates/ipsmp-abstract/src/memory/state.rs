//! A set of states of one function.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Held, Losses, Natures, Object, ObjectId, Run, Value};
use crate::numbers::{Facts, Form};

/// It stands for each concrete state that some values of its symbols describe.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    /// Of the live variables, the parameters or the results, in their order.
    pub registers: Vec<Held>,
    pub heap: Heap,
    pub facts: Facts,
    /// In order: the objects that a caller may still know of. They keep their names.
    pub anchors: Rc<[ObjectId]>,
    pub checks_leaks: bool,
    pub losses: Losses,
}

/// Without the constants, which all states share.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heap(Rc<Vec<(ObjectId, Rc<Object>)>>);

impl FromIterator<(ObjectId, Rc<Object>)> for Heap {
    fn from_iter<Objects: IntoIterator<Item = (ObjectId, Rc<Object>)>>(objects: Objects) -> Self {
        let mut objects = Vec::from_iter(objects);
        objects.sort_by_key(|it| it.0);
        Self(objects.into())
    }
}

impl Heap {
    fn place(&self, id: ObjectId) -> Result<usize, usize> {
        self.0.binary_search_by_key(&id, |it| it.0)
    }

    pub fn get(&self, id: ObjectId) -> Option<&Rc<Object>> {
        self.place(id).ok().map(|index| &self.0[index].1)
    }

    pub fn change(&mut self, id: ObjectId) -> Option<&mut Object> {
        let index = self.place(id).ok()?;
        Some(Object::change(&mut Rc::make_mut(&mut self.0)[index].1))
    }

    pub fn insert(&mut self, id: ObjectId, object: Rc<Object>) {
        match self.place(id) {
            Ok(index) => Rc::make_mut(&mut self.0)[index].1 = object,
            Err(index) => Rc::make_mut(&mut self.0).insert(index, (id, object)),
        }
    }

    pub fn remove(&mut self, id: ObjectId) -> Option<Rc<Object>> {
        let index = self.place(id).ok()?;
        Some(Rc::make_mut(&mut self.0).remove(index).1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (ObjectId, &Rc<Object>)> {
        self.0.iter().map(|(id, object)| (*id, object))
    }

    /// The part that the roots lead to.
    pub fn reachable(&self, roots: impl IntoIterator<Item = ObjectId>) -> Self {
        let (mut pending, mut is_reached) = (Vec::from_iter(roots), vec![false; self.0.len()]);
        while let Some(id) = pending.pop() {
            if let Ok(index) = self.place(id)
                && !std::mem::replace(&mut is_reached[index], true)
            {
                pending.extend(&self.0[index].1.digest().pointees);
            }
        }
        if !is_reached.contains(&false) {
            return self.clone();
        }
        Self(Rc::new(self.0.iter().zip(is_reached).filter(|it| it.1).map(|it| it.0.clone()).collect()))
    }
}

impl State {
    pub fn pointees(&self) -> impl Iterator<Item = ObjectId> {
        self.registers.iter().flat_map(Held::objects).copied()
    }

    /// The part that the registers and the anchors lead to.
    pub fn reachable(&self) -> Heap {
        self.heap.reachable(self.pointees().chain(self.anchors.iter().copied()))
    }

    /// Drops what nothing leads to, and what a join could not keep.
    pub fn tidy(&mut self) {
        for held in &mut self.registers {
            if let Value::Number(form) = &held.value
                && let Some(plain) = self.facts.without_idle_wraps(form).filter(|it| !it.is_lost())
            {
                held.value = plain.into();
            }
        }
        let mut rest = self.reachable();
        if self.checks_leaks && rest.iter().len() < self.heap.iter().len() {
            self.count_losses(&rest);
            rest = self.reachable();
        }
        self.heap = rest;
        self.tidy_objects();
        self.tidy_blocks();
    }

    pub fn tidy_objects(&mut self) {
        for id in Vec::from_iter(self.heap.iter().filter(|it| it.1.is_untidy(&self.facts)).map(|it| it.0)) {
            self.heap.change(id).expect("it is there").tidy(&self.facts);
        }
    }

    /// Unknown code writes to all that the roots lead to, and leaves no gap in `filled`. Returns whether that holds parts
    /// of pointers.
    pub fn havoc(&mut self, roots: impl IntoIterator<Item = ObjectId>, filled: &[ObjectId]) -> bool {
        let mut is_torn = false;
        for (id, object) in self.heap.reachable(roots).iter() {
            is_torn |= object.flattened(&self.facts).contents.runs.iter().any(Run::is_torn);
            if !object.kind.natures.is_within(Natures::CONSTANT) {
                self.loosen_all_pointees(object);
                self.heap.change(id).expect("it is there").havoc(filled.contains(&id), &self.facts);
            }
        }
        is_torn
    }

    /// Forgets the symbols that nothing holds. Those below `limit` stand for the values at the function's entry.
    pub fn forget_dead_symbols(&mut self, limit: u32) {
        let held = self.registers.iter().flat_map(Held::forms).flat_map(Form::symbols);
        let stored = self.heap.iter().flat_map(|(_, object)| {
            let symbols = &object.digest().symbols;
            &symbols[symbols.partition_point(|symbol| *symbol < limit)..]
        });
        let live = FxHashSet::from_iter(held.chain(stored.copied()));
        self.facts.restrict(live, limit);
    }
}
