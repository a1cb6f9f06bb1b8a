//! Drops what nothing can reach, and numbers the rest so that equal states tend to be written alike.

use std::rc::Rc;

use super::forest::{Exit, Storage};
use super::state::{State, Value};

impl State {
    pub fn canonicalise(&mut self) {
        let order = self.reachable_objects();
        let mut numbers = vec![usize::MAX; self.objects.len()];
        order.iter().enumerate().for_each(|(new, old)| numbers[*old] = new);
        // A mark outlives the pointer back when that is overwritten.
        let points_back: Vec<bool> = (0..self.objects.len()).map(|object| self.points_back(object)).collect();
        self.objects = order.iter().map(|old| self.objects[*old].clone()).collect();
        self.frames.iter_mut().flat_map(|frame| &mut frame.objects).for_each(|object| *object = numbers[*object]);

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

    fn reachable_objects(&self) -> Vec<usize> {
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
                pending.extend(value.as_forest().iter().flat_map(|forest| forest.exits.keys()).map(|exit| exit.object));
            }
            if self.points_back(object) {
                let exit = Exit { object, is_marked: true };
                let holders = self.forests().filter(|(_, forest)| forest.exits.contains_key(&exit));
                pending.extend(holders.map(|((holder, _), _)| holder));
            }
        }
        order
    }
}
