//! Drops what nothing can reach, and numbers the rest so that equal states tend to be written alike.

use std::rc::Rc;

use ipsmp_interp::Code;

use super::forest::{Exit, Forest, Node, Storage};
use super::state::{State, Value};

impl State {
    pub fn canonicalise(&mut self) {
        let order = self.objects_behind_roots(false);
        let mut numbers = vec![usize::MAX; self.objects.len()];
        for (new, old) in order.iter().enumerate() {
            numbers[*old] = new;
        }
        // A mark outlives the pointer back when that is overwritten.
        let points_back: Vec<bool> = (0..self.objects.len()).map(|object| self.points_back(object)).collect();
        self.objects = order.iter().map(|old| self.objects[*old].clone()).collect();
        for object in self.frames.iter_mut().flat_map(|frame| &mut frame.objects) {
            *object = numbers[*object];
        }

        let mut unknowns: Vec<usize> = Vec::new();
        for value in self.values_mut() {
            match value {
                Value::Pointer { object, .. } => *object = numbers[*object],
                Value::Folded(forest) => Rc::make_mut(forest).rename_exits(|Exit { object, is_marked }| Exit {
                    object: numbers[object],
                    is_marked: is_marked && points_back[object],
                }),
                Value::Unknown(index) => {
                    let place = unknowns.iter().position(|old| old == index).unwrap_or(unknowns.len());
                    unknowns.extend((place == unknowns.len()).then_some(*index));
                    *index = place;
                }
                Value::Known(_) | Value::Anything | Value::Back { .. } => {}
            }
        }
        self.unknowns = unknowns.into_iter().map(|old| self.unknowns[old]).collect();
    }

    pub fn forget_dead_registers(&mut self, code: &Code) {
        let callers = self.frames.iter().filter_map(|frame| frame.call).map(|call| code.kept_across(call));
        let live: Vec<_> = callers.chain([code.live_before(self.address), &code.global_registers]).collect();
        self.registers.retain(|register, _| live.iter().any(|live| live.binary_search(register).is_ok()));
    }

    /// Whether a live block of the heap may exist, be it folded or out of reach.
    pub fn may_have_blocks(&self) -> bool {
        let folded = self.forests().flat_map(|(_, forest)| forest.kinds.iter().map(|kind| kind.node.storage));
        self.objects.iter().map(|object| object.storage).chain(folded).any(|storage| storage == Storage::Heap)
    }

    /// Whether pointers are sure to lead to every live block of the heap.
    pub fn tracks_all_blocks(&self) -> bool {
        let reached = self.objects_behind_roots(true);
        let is_harmless = |object: &Node<Value>| {
            object.storage != Storage::Heap && object.values().all(|value| value.as_forest().is_none())
        };
        self.objects.iter().enumerate().all(|(index, object)| is_harmless(object) || reached.contains(&index))
    }

    /// Those that a pointer may lead to, or with `surely` those that one leads to in each of the state's heaps.
    fn objects_behind_roots(&self, surely: bool) -> Vec<usize> {
        let is_changed_static = |object: &usize| {
            matches!(self.objects[*object].storage, Storage::Static(_)) && !self.objects[*object].cells.is_empty()
        };
        let mut pending: Vec<usize> = (0..self.objects.len()).filter(is_changed_static).collect();
        pending.sort_by_key(|object| self.objects[*object].storage);
        pending.extend(self.frames.iter().flat_map(|frame| &frame.objects));
        pending.extend(self.registers.values().filter_map(Value::target));
        let (mut order, mut next) = (Vec::new(), 0);
        while let Some(&object) = pending.get(next) {
            next += 1;
            if order.contains(&object) {
                continue;
            }
            order.push(object);
            for value in self.objects[object].values() {
                pending.extend(value.target());
                if let Some(forest) = value.as_forest() {
                    let exits = forest.exits.keys().filter(|exit| !surely || forest.always_leads_to(exit.object));
                    pending.extend(exits.map(|exit| exit.object));
                }
            }
            if self.points_back(object) {
                let exit = Exit { object, is_marked: true };
                let leads_up = |forest: &Forest| !surely || forest.leads_up_from(exit);
                let holders = self.forests().filter(|(_, forest)| forest.exits.contains_key(&exit) && leads_up(forest));
                pending.extend(holders.map(|((holder, _), _)| holder));
            }
        }
        order
    }
}
