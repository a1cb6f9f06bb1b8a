//! Which objects of two states become one.
//!
//! Objects in the same place are paired, so a pointer keeps a single target though it was allocated anew. Where a loop or a
//! recursion makes ever more, those of one site are folded, as in Balakrishnan and Reps, "Recency-Abstraction", SAS 2006.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Plan, Purpose};
use crate::memory::{Fill, Object, ObjectId, Objects, Run, State, union};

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
    site: u32,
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
                search.pairing.groups.push(Group { id, members, site: object.kind.site });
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
            _ => id < self.plan.question.rigid,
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
            self.place([first.objects(), second.objects()], self.plan.purpose == Purpose::Entry);
        }
        while let Some(ids) = self.pending.pop_front() {
            let objects = [0, 1].map(|side| ids[side].map(|id| self.object(side, id)));
            for side in [1, 0] {
                let Some(own) =
                    objects[side].filter(|it| it.digest().pointees.iter().any(|id| self.is_free(side, *id, false)))
                else {
                    continue;
                };
                for run in &own.contents.runs {
                    let mut targets = [pointees(run), Objects::new()];
                    if !targets[0].is_empty() {
                        let beside = objects[1 - side]
                            .into_iter()
                            .flat_map(|other| other.contents.overlapping(run.start, run.end));
                        targets[1] = beside.fold(Objects::new(), |all, run| union(&all, &pointees(run)));
                        self.place([&targets[side], &targets[1 - side]], false);
                    }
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
    fn place(&mut self, targets: [&[ObjectId]; 2], is_argument: bool) {
        let takes_constant = is_argument && targets.iter().all(|it| it.len() <= 1);
        let [first, mut second] = [0, 1].map(|side| {
            Objects::from_iter(targets[side].iter().copied().filter(|id| self.is_free(side, *id, takes_constant)))
        });
        if self.plan.purpose == Purpose::Entry && first.len().max(second.len()) > MOST_TARGETS {
            return self.fold([first, second]);
        }
        let is_single = first.len() == 1 && second.len() == 1 && self.plan.round < Plan::BY_SITES;
        for id in first {
            let site = self.object(0, id).kind.site;
            let fitness = |other: &ObjectId| (self.object(1, *other).kind.site != site, *other != id);
            let partner = (0..second.len())
                .min_by_key(|at| fitness(&second[*at]))
                .filter(|at| is_single || !fitness(&second[*at]).0);
            self.add([Some(id), partner.map(|at| second.remove(at))], targets);
        }
        for id in second {
            self.add([None, Some(id)], targets);
        }
    }

    fn fold(&mut self, members: [Objects; 2]) {
        let (group, side) = (self.pairing.groups.len(), usize::from(members[0].is_empty()));
        let site = self.object(side, members[side][0]).kind.site;
        for (side, id) in [0, 1].into_iter().flat_map(|side| members[side].iter().map(move |id| (side, *id))) {
            self.pairing.placed[side].insert(id, group);
            self.pending
                .push_back([0, 1].map(|own| if own == side { Some(id) } else { members[own].first().copied() }));
        }
        self.pairing.groups.push(Group { id: self.pairing.next, members, site });
        self.pairing.next += 1;
    }

    fn add(&mut self, ids: [Option<ObjectId>; 2], targets: [&[ObjectId]; 2]) {
        let side = usize::from(ids[0].is_none());
        let id = ids[side].expect("there is one");
        let (site, keeps_name) = (self.object(side, id).kind.site, ids[1 - side].is_none() && self.is_rigid(id));
        let host = if keeps_name { None } else { self.host(site, ids, targets) };
        let groups = &mut self.pairing.groups;
        let group = host.unwrap_or(groups.len());
        if host.is_none() {
            groups.push(Group {
                id: if keeps_name { id } else { self.pairing.next },
                members: Default::default(),
                site,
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
    fn host(&self, site: u32, ids: [Option<ObjectId>; 2], targets: [&[ObjectId]; 2]) -> Option<usize> {
        let (groups, rigid) = (&self.pairing.groups, self.plan.question.rigid);
        let is_fit = |group: &usize| groups[*group].site == site && groups[*group].id >= rigid;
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
            _ if is_news && self.plan.round >= 2 => (0..groups.len()).rfind(is_fit),
            _ => None,
        }
    }
}

pub(super) fn pointees(run: &Run) -> Objects {
    match &run.fill {
        Fill::One(value) => value.objects().into(),
        Fill::Many(fields) => fields.iter().fold(Objects::new(), |all, field| union(&all, &field.blur.objects)),
    }
}
