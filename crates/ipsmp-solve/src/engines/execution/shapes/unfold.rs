//! Takes one node out of a forest. The cases together stand for the same heaps as before.

use std::collections::BTreeSet;

use super::forest::{Exit, Field, Forest, Kind};
use super::state::{Position, State, Value};

impl State {
    /// States in which this cell holds a plain pointer.
    pub fn unfold(&self, position: Position) -> Vec<State> {
        match &self.objects[position.0].cells[&position.1].value {
            Value::Folded(forest) => forest.roots.iter().map(|root| self.with_root(position, forest, *root)).collect(),
            _ => self.open_backward(position.0),
        }
    }

    fn open_backward(&self, object: usize) -> Vec<State> {
        let exit = Exit { object, is_marked: true };
        let holder = self.forests().find(|(_, forest)| forest.exits.get(&exit) == Some(&true));
        let (position, forest) = holder.expect("an object that points back has one marked link");
        let mut cases = Vec::new();
        for last in (0..forest.kinds.len()).filter(|index| forest.kinds[*index].has_link(exit)) {
            cases.extend(forest.roots.contains(&last).then(|| self.with_root(position, forest, last)));
            let mut state = self.clone();
            let object = state.add_node(forest, last, |offset| Value::Back { offset });
            let link = Field::Link(Exit { object, is_marked: state.points_back(object) }, forest.kinds[last].entry);
            if let Some(rest) = cut_before(forest, exit, last, &link) {
                *state.cell_mut(position) = Value::Folded(rest.into());
                cases.push(state);
            }
        }
        cases
    }

    fn with_root(&self, position: Position, forest: &Forest, root: usize) -> State {
        let mut state = self.clone();
        let object = state.add_node(forest, root, |offset| Value::Pointer { object: position.0, offset });
        *state.cell_mut(position) = Value::Pointer { object, offset: forest.kinds[root].entry };
        state
    }

    fn add_node(&mut self, forest: &Forest, kind: usize, parent: impl Fn(i64) -> Value) -> usize {
        let own = self.objects.len();
        let node = forest.kinds[kind].node.map(|_, field| match *field {
            Field::Number(range) => self.number(range),
            Field::Anything => Value::Anything,
            Field::Link(Exit { object, is_marked }, offset) => {
                for value in self.objects[object].values_mut().filter(|_| is_marked) {
                    if let Value::Back { offset } = *value {
                        *value = Value::Pointer { object: own, offset };
                    }
                }
                Value::Pointer { object, offset }
            }
            Field::Own(offset) => Value::Pointer { object: own, offset },
            Field::Parent(offset) => parent(offset),
            Field::Child(ref roots) => Value::Folded(forest.subtrees(roots).into()),
        });
        self.objects.push(node);
        own
    }
}

/// The trees whose node with the `exit` is of kind `last` and no root, with `link` in place of that node.
fn cut_before(forest: &Forest, exit: Exit, last: usize, link: &Field) -> Option<Forest> {
    let mut kinds: Vec<Kind> = forest.kinds.to_vec();
    // For each kind, those that may stand in its place.
    let mut stand_ins: Vec<Vec<usize>> = Vec::new();
    for (index, kind) in forest.kinds.iter().enumerate() {
        let mut own = Vec::from_iter((!kind.has_link(exit)).then_some(index));
        for (offset, cell) in &kind.node.cells {
            if matches!(&cell.value, Field::Child(choices) if choices.contains(&last)) {
                let node = kind.node.map(|at, field| if at == *offset { link.clone() } else { field.clone() });
                own.push(kinds.len());
                kinds.push(Kind { node, ..*kind });
            }
        }
        stand_ins.push(own);
    }
    let replaced = |choices: &BTreeSet<usize>| choices.iter().flat_map(|choice| &stand_ins[*choice]).copied().collect();
    for choices in kinds.iter_mut().flat_map(Kind::children_mut) {
        *choices = replaced(choices);
    }
    Forest::new(&kinds, &replaced(&forest.roots))
}
