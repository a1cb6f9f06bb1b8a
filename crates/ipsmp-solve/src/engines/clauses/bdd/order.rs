//! The order of the variables, on which the size of every BDD depends.
//!
//! What stands for one source variable, in all relations and clauses, makes one *group*. No one order
//! of the groups suits all programs, so there are three: with the elements of arrays interleaved;
//! as declared; and with those that meet in small terms drawn together, by the FORCE heuristic.

use std::collections::BTreeSet;

use cranelift_entity::PrimaryMap;
use ipsmp_chc::{Atom, RelationId, System};
use ipsmp_term::{Term, TermMap};
use rustc_hash::FxHashMap;

/// A term over more groups than this says little about which belong together.
const MOST_NEIGHBOURS: usize = 8;
const ROUNDS: usize = 40;

#[derive(Default)]
pub struct Group {
    pub variables: Vec<Term>,
    /// At most one of each relation.
    pub parameters: Vec<(RelationId, usize)>,
}

/// The groups, and different orders of their indices that are worth a try.
pub fn groups_and_orders(system: &System) -> (Vec<Group>, Vec<Vec<usize>>) {
    let grouping = Grouping::of(system);
    let links = grouping.links(system);
    let groups = grouping.groups;
    let declared: Vec<usize> = (0..groups.len()).filter(|group| !groups[*group].parameters.is_empty()).collect();
    let mut interleaved = declared.clone();
    interleaved.sort_by_cached_key(|group| {
        let (relation, index) = groups[*group].parameters[0];
        let name = &system.relations[relation].parameters[index].name;
        name.rsplit(|letter: char| !letter.is_ascii_digit()).find_map(|digits| digits.parse::<u32>().ok())
    });
    let [declared, interleaved] = [declared, interleaved].map(|state| with_inputs(&state, groups.len(), &links));
    let drawn = draw_together(declared.clone(), &links);
    let mut orders = vec![interleaved];
    for order in [declared, drawn] {
        orders.extend((!orders.contains(&order)).then_some(order));
    }
    (groups, orders)
}

/// Puts each input just before the first state that it is linked to, or else before all.
fn with_inputs(state: &[usize], count: usize, links: &[Vec<usize>]) -> Vec<usize> {
    let mut places = vec![None; count];
    for (place, group) in state.iter().enumerate() {
        places[*group] = Some(place);
    }
    let mut nearest = vec![(usize::MAX, None); count];
    for link in links {
        if let Some(first) = link.iter().filter_map(|group| places[*group]).min() {
            for group in link {
                nearest[*group] = nearest[*group].min((link.len(), Some(first)));
            }
        }
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|group| (places[*group].or(nearest[*group].1), places[*group].is_some()));
    order
}

struct Grouping {
    groups: Vec<Group>,
    of_parameter: PrimaryMap<RelationId, Vec<Option<usize>>>,
    /// For variables, and for other terms that are arguments.
    of_term: TermMap<usize>,
}

impl Grouping {
    fn of(system: &System) -> Self {
        let unplaced = system.relations.values().map(|relation| vec![None; relation.parameters.len()]).collect();
        let mut grouping = Self { groups: Vec::new(), of_parameter: unplaced, of_term: TermMap::default() };
        let mut by_name = FxHashMap::default();
        let mut atoms: Vec<&Atom> =
            system.clauses.iter().flat_map(|clause| &clause.premises).map(|premise| &premise.atom).collect();
        atoms.sort_by_key(|atom| std::cmp::Reverse(atom.arguments.len()));
        atoms.extend(system.clauses.iter().flat_map(|clause| &clause.head));
        for atom in atoms {
            for (index, argument) in atom.arguments.iter().enumerate() {
                let name = system.relations[atom.relation].parameters[index].name.as_str();
                let candidates = [grouping.of_term.get(argument), by_name.get(name)].map(Option::<&usize>::copied);
                let group = grouping.place(atom.relation, index, candidates);
                by_name.entry(name).or_insert(group);
                if !argument.is_constant() {
                    grouping.of_term.entry(*argument).or_insert(group);
                }
            }
        }
        for (id, relation) in &system.relations {
            for index in 0..relation.parameters.len() {
                grouping.place(id, index, [None, None]);
            }
        }
        for variable in system.subterms().into_iter().filter(|term| term.is_variable()) {
            let group = *grouping.of_term.entry(variable).or_insert(grouping.groups.len());
            grouping.groups.resize_with(grouping.groups.len().max(group + 1), Group::default);
            grouping.groups[group].variables.push(variable);
        }
        grouping
    }

    /// The parameter's group. If it has none yet, it joins the first candidate with room, or a new one.
    fn place(&mut self, relation: RelationId, index: usize, candidates: [Option<usize>; 2]) -> usize {
        *self.of_parameter[relation][index].get_or_insert_with(|| {
            let has_room = |group: &usize| self.groups[*group].parameters.iter().all(|member| member.0 != relation);
            let group = candidates.into_iter().flatten().find(has_room).unwrap_or(self.groups.len());
            self.groups.resize_with(self.groups.len().max(group + 1), Group::default);
            self.groups[group].parameters.push((relation, index));
            group
        })
    }

    /// Sets of groups that should lie near each other.
    fn links(&self, system: &System) -> Vec<Vec<usize>> {
        // `None` where there are too many.
        let mut supports = TermMap::<Option<BTreeSet<usize>>>::default();
        for term in system.subterms() {
            let own = BTreeSet::from_iter(term.is_variable().then(|| self.of_term[&term]));
            let support = term.operands().iter().try_fold(own, |all, operand| Some(&all | supports[operand].as_ref()?));
            supports.insert(term, support.filter(|support| support.len() <= MOST_NEIGHBOURS));
        }
        let mut links: BTreeSet<_> = supports.values().flatten().cloned().collect();
        let atoms = system
            .clauses
            .iter()
            .flat_map(|clause| clause.premises.iter().map(|premise| &premise.atom).chain(&clause.head));
        for atom in atoms {
            for (argument, group) in atom.arguments.iter().zip(&self.of_parameter[atom.relation]) {
                links.extend(supports[argument].as_ref().map(|support| support | &BTreeSet::from_iter(*group)));
            }
        }
        links.into_iter().filter(|link| link.len() > 1).map(Vec::from_iter).collect()
    }
}

/// Moves each group to the middle of its links, again and again, and keeps the order in which the
/// fewest links cross any one place: a BDD can be exponential in that number.
fn draw_together(mut order: Vec<usize>, links: &[Vec<usize>]) -> Vec<usize> {
    let mut best = ((usize::MAX, 0), Vec::new());
    for _ in 0..ROUNDS {
        let mut places = vec![0; order.len()];
        for (place, group) in order.iter().enumerate() {
            places[*group] = place;
        }
        let mut crossings = vec![0; order.len()];
        let mut pulls: Vec<(f64, f64)> = places.iter().map(|place| (*place as f64 * 0.01, 0.01)).collect();
        for link in links {
            let ends = link.iter().map(|group| places[*group]);
            let span = ends.clone().min().unwrap_or(0)..ends.clone().max().unwrap_or(0);
            for count in &mut crossings[span] {
                *count += 1;
            }
            let (middle, weight) = (ends.sum::<usize>() as f64 / link.len() as f64, 1.0 / link.len() as f64);
            for group in link {
                pulls[*group] = (pulls[*group].0 + middle * weight, pulls[*group].1 + weight);
            }
        }
        let cost = (crossings.iter().copied().max().unwrap_or(0), crossings.iter().sum::<usize>());
        if cost < best.0 {
            best = (cost, order.clone());
        }
        order.sort_by(|one, other| (pulls[*one].0 / pulls[*one].1).total_cmp(&(pulls[*other].0 / pulls[*other].1)));
    }
    best.1
}
