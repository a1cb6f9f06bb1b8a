//! Which objects of two states become one.
//!
//! Objects in the same place are paired, so a pointer keeps a single target though it was allocated anew. Where a loop or a
//! recursion makes ever more, those of one site are folded, as in Balakrishnan and Reps, "Recency-Abstraction", SAS 2006.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Plan, Purpose};
use crate::memory::{Grid, MANY_HOLDERS, Object, ObjectId, Objects, Run, State, union};

/// A constant with at most so many runs is passed under a name of the callee's, so that its size can be a symbol.
const MOST_RUNS_OF_ARGUMENT: usize = 256;
/// So many targets of one pointer may come from one site before they are folded.
const MOST_SIBLINGS: usize = 2;
/// More targets of one pointer than this are folded whatever their sites, as those of a table of strings are.
pub(super) const MOST_TARGETS: usize = 12;

pub(super) struct Pairing {
    pub groups: Vec<Group>,
    /// For each side, the groups of the objects that are not in the same one by name.
    placed: [FxHashMap<ObjectId, usize>; 2],
    /// The first number that no group has.
    pub next: ObjectId,
}

pub(super) struct Group {
    pub id: ObjectId,
    pub members: [Objects; 2],
    sort: Sort,
    /// A variable or a field of another object points to it alone, so it is worth keeping single.
    is_named: bool,
}

/// An object's site, and whether it may be alive.
type Sort = (u32, bool);

/// Where a pointer is kept.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Variable,
    /// With the group of its object, unless that keeps its name, and its site.
    Field(Option<usize>, u32),
    Array,
}

fn sort_of(object: &Object) -> Sort {
    (object.kind.site, object.life.may_go_on)
}

struct Search<'a> {
    plan: &'a Plan<'a>,
    states: [&'a State; 2],
    pairing: Pairing,
    /// Objects in the same place, whose pointers have not been followed.
    pending: VecDeque<[Option<ObjectId>; 2]>,
}

impl Pairing {
    pub fn of(plan: &Plan, states: [&State; 2]) -> Self {
        let pairing = Self { groups: Vec::new(), placed: Default::default(), next: plan.question.rigid };
        let mut search = Search { plan, states, pairing, pending: VecDeque::new() };
        for (id, object) in states[0].heap.iter() {
            if search.is_shared(id) {
                let members = [(); 2].map(|()| [id][..].into());
                search.pairing.groups.push(Group { id, members, sort: sort_of(object), is_named: true });
            }
        }
        let shared = search.pairing.groups.len();
        if plan.purpose == Purpose::Entry || states.iter().any(|state| state.heap.iter().len() > shared) {
            search.pending.extend(search.pairing.groups.iter().map(|group| [Some(group.id); 2]));
            search.run();
        }
        search.pairing
    }

    fn image(&self, side: usize, id: ObjectId) -> ObjectId {
        self.placed[side].get(&id).map_or(id, |group| self.groups[*group].id)
    }

    /// Of an object of the result.
    pub fn members(&self, side: usize, id: ObjectId) -> Objects {
        self.groups.iter().find(|group| group.id == id).map_or([id][..].into(), |group| group.members[side].clone())
    }

    pub fn images(&self, side: usize, objects: &[ObjectId]) -> Objects {
        let mut images = Objects::from_iter(objects.iter().map(|id| self.image(side, *id)));
        images.sort_unstable();
        images.dedup();
        images
    }

    pub fn keeps_names(&self, side: usize, objects: &[ObjectId]) -> bool {
        self.placed[side].is_empty() || objects.iter().all(|id| self.image(side, *id) == *id)
    }

    pub fn renamed(&self, side: usize) -> FxHashMap<ObjectId, ObjectId> {
        self.placed[side].iter().map(|(id, group)| (*id, self.groups[*group].id)).collect()
    }
}

impl<'a> Search<'a> {
    fn is_rigid(&self, id: ObjectId) -> bool {
        match self.plan.purpose {
            Purpose::Entry => self.plan.globals.binary_search(&id).is_ok(),
            // Nodes are paired by their places, so that one shape stands for lists in any order.
            _ => {
                let is_node = |state: &&State| {
                    state.heap.get(id).is_some_and(|it| it.kind.is_node() && it.holders < MANY_HOLDERS)
                };
                let is_linked = |state: &&State| state.heap.iter().any(|(_, it)| it.is_many && it.kind.is_node());
                // So is a block that one side has replaced, as `realloc` does, while a stale pointer keeps its name.
                let lives =
                    self.states.map(|state| state.heap.get(id).filter(|it| it.kind.is_block()).map(|it| it.life));
                let is_replaced = matches!(lives, [Some(first), Some(second)] if first.may_go_on != second.may_go_on);
                let moves = || is_replaced || self.states.iter().any(is_node) && self.states.iter().any(is_linked);
                id < self.plan.question.rigid && (!moves() || self.states[0].anchors.contains(&id))
            }
        }
    }

    fn is_shared(&self, id: ObjectId) -> bool {
        self.is_rigid(id) && self.states.iter().all(|state| state.heap.get(id).is_some())
    }

    fn object(&self, side: usize, id: ObjectId) -> &'a Object {
        self.plan.question.world.object(&self.states[side].heap, id)
    }

    fn run(&mut self) {
        for (first, second) in self.states[0].registers.iter().zip(&self.states[1].registers) {
            self.place([first.objects(), second.objects()], Holder::Variable);
        }
        while let Some(ids) = self.pending.pop_front() {
            let objects = [0, 1].map(|side| ids[side].map(|id| self.object(side, id)));
            let has_free = |side: usize| {
                objects[side].iter().flat_map(|it| &it.digest().pointees).any(|id| self.is_free(side, *id, false))
            };
            if !has_free(0) && !has_free(1) {
                continue;
            }
            let side = usize::from(ids[1].is_some());
            let group = ids[side].and_then(|id| self.pairing.placed[side].get(&id).copied());
            let holder = Holder::Field(group, objects[side].map_or(0, |it| it.kind.site));
            let grid = objects.iter().flatten().find_map(|it| Some(it.elements.as_ref()?.grid));
            self.place_runs(objects, grid, holder);
            if grid.is_some() {
                let windows =
                    objects.map(|it| it.and_then(|it| it.elements.as_ref()).map_or(&[][..], |it| &it.windows));
                for (first, second) in windows[0].iter().rev().zip(windows[1].iter().rev()) {
                    self.place_runs([Some(&first.element), Some(&second.element)], None, holder);
                }
                let all = objects.map(|it| it.map_or(&[][..], |it| &it.digest().pointees));
                self.place(all, Holder::Array);
            }
        }
    }

    /// Those outside the grid.
    fn place_runs(&mut self, objects: [Option<&Object>; 2], grid: Option<Grid>, holder: Holder) {
        let is_outside = |run: &&Run| grid.is_none_or(|grid| run.end <= grid.origin || run.start >= grid.end);
        for side in [1, 0] {
            for run in objects[side].iter().flat_map(|it| &it.contents.runs).filter(is_outside) {
                let mut targets = [run.pointees(), Objects::new()];
                if targets[0].iter().any(|id| self.is_free(side, *id, false)) {
                    let beside =
                        objects[1 - side].iter().flat_map(|other| other.contents.overlapping(run.start, run.end));
                    targets[1] = beside.fold(Objects::new(), |all, run| union(&all, &run.pointees()));
                    self.place([&targets[side], &targets[1 - side]], holder);
                }
            }
        }
    }

    fn is_free(&self, side: usize, id: ObjectId, takes_constant: bool) -> bool {
        let is_small = |it: &Object| {
            it.digest().pointees.is_empty() && (1..=MOST_RUNS_OF_ARGUMENT).contains(&it.contents.runs.len())
        };
        self.plan.question.world.constant(id).is_none_or(|it| takes_constant && is_small(it))
            && !self.is_shared(id)
            && !self.pairing.placed[side].contains_key(&id)
    }

    /// The targets of one pointer, on each side.
    fn place(&mut self, targets: [&[ObjectId]; 2], holder: Holder) {
        let is_argument = holder == Holder::Variable && self.plan.purpose == Purpose::Entry;
        let takes_constant = is_argument && targets.iter().all(|it| it.len() <= 1);
        let [first, mut second] = [0, 1].map(|side| {
            Objects::from_iter(targets[side].iter().copied().filter(|id| self.is_free(side, *id, takes_constant)))
        });
        if self.plan.purpose == Purpose::Entry
            && first.len().max(second.len()) > MOST_TARGETS
            && holder != Holder::Array
        {
            return self.fold([first, second]);
        }
        let is_single =
            first.len() == 1 && second.len() == 1 && self.plan.round < Plan::BY_SITES && holder != Holder::Array;
        for id in first {
            let sort = sort_of(self.object(0, id));
            let fitness = |other: &ObjectId| {
                let (own, object) = (self.object(0, id), self.object(1, *other));
                (sort_of(object) != sort, own.is_many != object.is_many, *other != id)
            };
            let partner = (0..second.len())
                .min_by_key(|at| fitness(&second[*at]))
                .filter(|at| is_single || !fitness(&second[*at]).0);
            self.add([Some(id), partner.map(|at| second.remove(at))], targets, holder);
        }
        for id in second {
            self.add([None, Some(id)], targets, holder);
        }
    }

    fn fold(&mut self, members: [Objects; 2]) {
        let (group, side) = (self.pairing.groups.len(), usize::from(members[0].is_empty()));
        let sort = sort_of(self.object(side, members[side][0]));
        for (side, id) in [0, 1].into_iter().flat_map(|side| members[side].iter().map(move |id| (side, *id))) {
            self.pairing.placed[side].insert(id, group);
            self.pending
                .push_back([0, 1].map(|own| if own == side { Some(id) } else { members[own].first().copied() }));
        }
        self.pairing.groups.push(Group { id: self.pairing.next, members, sort, is_named: false });
        self.pairing.next += 1;
    }

    fn add(&mut self, ids: [Option<ObjectId>; 2], targets: [&[ObjectId]; 2], holder: Holder) {
        let side = usize::from(ids[0].is_none());
        let id = ids[side].expect("there is one");
        let (sort, keeps_name) = (sort_of(self.object(side, id)), ids[1 - side].is_none() && self.is_rigid(id));
        let host = if keeps_name { None } else { self.host(sort, ids, targets, holder) };
        let is_named = match holder {
            Holder::Variable => true,
            Holder::Field(_, site) => site != sort.0 && targets.iter().all(|it| it.len() <= 1),
            Holder::Array => false,
        } && !self.object(side, id).is_many;
        let groups = &mut self.pairing.groups;
        let group = host.unwrap_or(groups.len());
        if host.is_none() {
            groups.push(Group {
                id: if keeps_name { id } else { self.pairing.next },
                members: Default::default(),
                sort,
                is_named,
            });
            self.pairing.next += ObjectId::from(!keeps_name);
        }
        for (side, id) in [0, 1].into_iter().filter_map(|side| Some((side, ids[side]?))) {
            groups[group].members[side].push(id);
            self.pairing.placed[side].insert(id, group);
        }
        self.pending.push_back([0, 1].map(|side| ids[side].or(groups[group].members[side].first().copied())));
    }

    /// A group that takes in a further object of its site.
    fn host(&self, sort: Sort, ids: [Option<ObjectId>; 2], targets: [&[ObjectId]; 2], holder: Holder) -> Option<usize> {
        let (groups, round) = (&self.pairing.groups, self.plan.round);
        let is_fit = |group: &usize| {
            let Group { id, sort: own, is_named, .. } = groups[*group];
            let is_spared = is_named && holder != Holder::Variable && round < Plan::LAST_GUESS;
            own.0 == sort.0 && id >= self.plan.question.rigid && (own == sort && !is_spared || round >= Plan::BY_SITES)
        };
        let beside = [0, 1]
            .into_iter()
            .flat_map(|side| targets[side].iter().filter_map(move |id| self.pairing.placed[side].get(id)));
        let mut siblings = Vec::from_iter(beside.copied().filter(is_fit));
        siblings.sort_unstable();
        siblings.dedup();
        let is_news = ids[0].is_none() && self.plan.purpose != Purpose::Join;
        match siblings.last() {
            _ if self.plan.round >= Plan::BY_SITES => (0..groups.len()).rfind(is_fit),
            Some(last) if is_news || siblings.len() >= MOST_SIBLINGS => Some(*last),
            _ if is_news
                && let Holder::Field(Some(earlier), _) = holder
                && is_fit(&earlier) =>
            {
                Some(earlier)
            }
            _ if is_news && self.plan.round >= 2 => (0..groups.len()).rfind(is_fit),
            _ => None,
        }
    }
}
