//! The values of variables on a path: a persistent trie, so that a branch copies nothing and a
//! merge costs only as much as the two sides differ.

use std::rc::Rc;

use cranelift_entity::EntityRef;
use ipsmp_ir::VariableId;
use ipsmp_term::Term;

use crate::Value;

const BITS_PER_LEVEL: u32 = 4;
const FAN_OUT: usize = 1 << BITS_PER_LEVEL;

#[derive(Clone)]
pub(super) struct Environment {
    root: Node,
    levels: u32,
}

#[derive(Clone, Default)]
enum Node {
    #[default]
    Empty,
    Leaf(Rc<Value>),
    Inner(Rc<[Node; FAN_OUT]>),
}

impl Environment {
    pub fn for_variables(count: usize) -> Self {
        Self { root: Node::Empty, levels: count.max(1).ilog2() / BITS_PER_LEVEL + 1 }
    }

    pub fn get(&self, variable: VariableId) -> Option<&Value> {
        let mut node = &self.root;
        for level in (0..self.levels).rev() {
            let Node::Inner(children) = node else { return None };
            node = &children[slot(variable, level)];
        }
        if let Node::Leaf(value) = node { Some(value) } else { None }
    }

    pub fn set(&mut self, variable: VariableId, value: Value) {
        let mut node = &mut self.root;
        for level in (0..self.levels).rev() {
            if !matches!(node, Node::Inner(_)) {
                *node = Node::Inner(Rc::default());
            }
            let Node::Inner(children) = node else { unreachable!("it was just made so") };
            node = &mut Rc::make_mut(children)[slot(variable, level)];
        }
        *node = Node::Leaf(Rc::new(value));
    }

    /// `self` where the condition holds, else `other`. What only one side assigned is not read on the other.
    pub fn merge(&self, condition: Term, other: &Self) -> Self {
        Self { root: merge(condition, &self.root, &other.root), levels: self.levels }
    }
}

fn slot(variable: VariableId, level: u32) -> usize {
    (variable.index() >> (level * BITS_PER_LEVEL)) % FAN_OUT
}

fn merge(condition: Term, then: &Node, otherwise: &Node) -> Node {
    match (then, otherwise) {
        (Node::Leaf(first), Node::Leaf(second)) if !Rc::ptr_eq(first, second) => {
            Node::Leaf(Rc::new(Value::choose(condition, first, second)))
        }
        (Node::Inner(first), Node::Inner(second)) if !Rc::ptr_eq(first, second) => {
            Node::Inner(Rc::new(std::array::from_fn(|index| merge(condition, &first[index], &second[index]))))
        }
        (Node::Empty, only) | (only, _) => only.clone(),
    }
}
