//! Path conditions, as a tree in which each node adds one condition to its parent's.
//!
//! When paths join, their common prefix is factored out. Values are then chosen by the branch that
//! parted them, and not by everything that came before.

use ipsmp_term::{Operator, Term, TermMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Path(usize);

pub(super) struct Paths {
    nodes: Vec<Node>,
    /// Where each condition was last added.
    latest: TermMap<Path>,
}

struct Node {
    parent: Path,
    /// A farther ancestor, chosen as in a skew-binary list, so that searches take logarithmic time.
    jump: Path,
    depth: usize,
    condition: Term,
    whole: Term,
}

impl Path {
    pub const START: Self = Self(0);
}

impl Paths {
    pub fn new() -> Self {
        let truth = Term::boolean(true);
        let start = Node { parent: Path::START, jump: Path::START, depth: 0, condition: truth, whole: truth };
        Self { nodes: vec![start], latest: TermMap::default() }
    }

    pub fn condition(&self, path: Path) -> Term {
        self.nodes[path.0].whole
    }

    /// `None` if the longer path is plainly impossible.
    pub fn extend(&mut self, path: Path, condition: Term) -> Option<Path> {
        if let Some(holds) = self.decide(path, condition) {
            return holds.then_some(path);
        }
        let whole = self.condition(path).and(condition);
        if whole.is_false() {
            return None;
        }
        let (parent, depth) = (&self.nodes[path.0], |path: Path| self.nodes[path.0].depth);
        let farther = self.nodes[parent.jump.0].jump;
        let jump =
            if parent.depth - depth(parent.jump) == depth(parent.jump) - depth(farther) { farther } else { path };
        self.nodes.push(Node { parent: path, jump, depth: parent.depth + 1, condition, whole });
        let longer = Path(self.nodes.len() - 1);
        self.latest.insert(condition, longer);
        Some(longer)
    }

    /// Joins paths that exclude one another, nearest relatives first. `merge` gets a condition that
    /// holds on its first side and not on its second.
    pub fn join<T>(&mut self, sides: Vec<(Path, T)>, mut merge: impl FnMut(Term, T, T) -> T) -> Option<(Path, T)> {
        let mut stack: Vec<(Path, T)> = Vec::new();
        for next in sides.into_iter().map(Some).chain([None]) {
            while let [.., (older, _), (newer, _)] = &stack[..] {
                let kinship = |first: Path, second: Path| self.nodes[self.common_prefix(first, second).0].depth;
                if next.as_ref().is_some_and(|next| kinship(*newer, next.0) > kinship(*older, *newer)) {
                    break;
                }
                let (second, first) = (stack.pop()?, stack.pop()?);
                let (path, is_first) = self.join_two(first.0, second.0);
                stack.push((path, merge(is_first, first.1, second.1)));
            }
            stack.extend(next);
        }
        stack.pop()
    }

    pub fn is_prefix(&self, prefix: Path, path: Path) -> bool {
        self.ancestor_at(path, self.nodes[prefix.0].depth) == prefix
    }

    /// Whether the two paths parted at opposite sides of one branch.
    pub fn plainly_exclude(&self, first: Path, second: Path) -> bool {
        let depth = self.nodes[self.common_prefix(first, second).0].depth + 1;
        let turn = |path: Path| {
            (self.nodes[path.0].depth >= depth).then(|| self.nodes[self.ancestor_at(path, depth).0].condition)
        };
        turn(first).zip(turn(second)).is_some_and(|(first, second)| first == !second)
    }

    fn decide(&self, path: Path, condition: Term) -> Option<bool> {
        let is_known = |fact: Term| self.latest.get(&fact).is_some_and(|at| self.is_prefix(*at, path));
        condition
            .as_boolean()
            .or_else(|| is_known(condition).then_some(true))
            .or_else(|| is_known(!condition).then_some(false))
    }

    fn join_two(&mut self, first: Path, second: Path) -> (Path, Term) {
        let prefix = self.common_prefix(first, second);
        let (first, second) = (self.conditions_after(prefix, first), self.conditions_after(prefix, second));
        let all = |conditions: &[Term]| Term::all(conditions.iter().copied());
        let (is_first, either) = match (&first[..], &second[..]) {
            ([turn, first_rest @ ..], [other, second_rest @ ..]) if *turn == !*other => {
                (*turn, turn.ite(all(first_rest), all(second_rest)))
            }
            // The cases of a switch.
            ([turn, ..], [other, ..]) if are_different_cases(*turn, *other) => (*turn, all(&first).or(all(&second))),
            ([_, ..], [other, ..]) if second.len() < first.len() || *other.operator() == Operator::Equal => {
                (!all(&second), all(&first).or(all(&second)))
            }
            _ => (all(&first), all(&first).or(all(&second))),
        };
        (self.extend(prefix, either).unwrap_or_else(|| self.impossible()), is_first)
    }

    fn impossible(&mut self) -> Path {
        let never = Term::boolean(false);
        self.nodes.push(Node { parent: Path::START, jump: Path::START, depth: 1, condition: never, whole: never });
        Path(self.nodes.len() - 1)
    }

    fn conditions_after(&self, prefix: Path, mut path: Path) -> Vec<Term> {
        let mut conditions = Vec::new();
        while path != prefix {
            conditions.push(self.nodes[path.0].condition);
            path = self.nodes[path.0].parent;
        }
        conditions.reverse();
        conditions
    }

    fn ancestor_at(&self, mut path: Path, depth: usize) -> Path {
        while self.nodes[path.0].depth > depth {
            let node = &self.nodes[path.0];
            path = if self.nodes[node.jump.0].depth >= depth { node.jump } else { node.parent };
        }
        path
    }

    fn common_prefix(&self, first: Path, second: Path) -> Path {
        let depth = self.nodes[first.0].depth.min(self.nodes[second.0].depth);
        let (mut first, mut second) = (self.ancestor_at(first, depth), self.ancestor_at(second, depth));
        while first != second {
            let (left, right) = (&self.nodes[first.0], &self.nodes[second.0]);
            (first, second) =
                if left.jump == right.jump { (left.parent, right.parent) } else { (left.jump, right.jump) };
        }
        first
    }
}

fn are_different_cases(first: Term, second: Term) -> bool {
    let case = |term: Term| match (term.operator(), term.operands()) {
        (Operator::Equal, &[value, constant]) if constant.is_constant() => Some(value),
        _ => None,
    };
    first != second && case(first).is_some() && case(first) == case(second)
}
