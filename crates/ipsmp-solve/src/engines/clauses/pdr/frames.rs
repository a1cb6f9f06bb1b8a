//! Frame `k` holds every state that `k` steps can reach. It is all states but some cubes, and frame 0 is empty.

use ipsmp_chc::RelationId;
use ipsmp_sat::{Bit, Cnf, Gate};
use rustc_hash::FxHashSet;

use super::transitions::{Cube, Literal, Step, Transitions};

/// Queries are many and easy, so CaDiCaL's means for hard ones only cost time.
const OPTIONS: &[(&str, i32)] = &[("lucky", 0), ("walk", 0), ("inprocessing", 0), ("rephase", 0), ("stabilize", 0)];

pub struct Frames<'t> {
    transitions: &'t Transitions<'t>,
    cnf: Cnf,
    /// By frame: the cubes that it and all before it leave out.
    pub excluded: Vec<Vec<Cube>>,
    /// By frame. Each implies the next, and turns on the cubes of its own.
    switches: Vec<Bit>,
    /// The inputs that are bits of a state.
    latches: FxHashSet<Bit>,
    pub queries: usize,
}

impl<'t> Frames<'t> {
    pub fn new(transitions: &'t Transitions) -> Self {
        let latches = transitions.places.values().flat_map(|place| &place.bits).copied().collect();
        let mut frames = Self {
            transitions,
            cnf: Cnf::new(OPTIONS),
            excluded: Vec::new(),
            switches: Vec::new(),
            latches,
            queries: 0,
        };
        frames.grow();
        for relation in transitions.places.keys() {
            frames.exclude(Cube { relation, literals: Vec::new() }, 0);
        }
        frames
    }

    pub fn last(&self) -> usize {
        self.excluded.len() - 1
    }

    pub fn grow(&mut self) {
        let switch = self.transitions.circuit().input();
        if let Some(previous) = self.switches.last() {
            self.cnf.add_clause(self.transitions.circuit(), &[!*previous, switch]);
        }
        self.switches.push(switch);
        self.excluded.push(Vec::new());
    }

    pub fn exclude(&mut self, cube: Cube, frame: usize) {
        let clause = [self.outside(&cube), vec![!self.switches[frame]]].concat();
        self.cnf.add_clause(self.transitions.circuit(), &clause);
        for cubes in &mut self.excluded[1.min(frame)..=frame] {
            cubes.retain(|old| !covers(&cube, old));
        }
        self.excluded[frame].push(cube);
    }

    pub fn is_excluded(&self, cube: &Cube, frame: usize) -> bool {
        self.excluded[frame..].iter().flatten().any(|old| covers(old, cube))
    }

    pub fn can_fail(&mut self, frame: usize) -> bool {
        self.solve(frame, &[self.transitions.fails], None)
    }

    /// If no step leads into the cube from the rest of the frame: a cube around it of which that is true too.
    pub fn unentered(&mut self, cube: &Cube, frame: usize) -> Option<Cube> {
        let place = &self.transitions.places[cube.relation];
        let next = |&(index, value): &Literal| place.next[index].negated_if(!value);
        let goals: Vec<Bit> = std::iter::once(place.is_entered).chain(cube.literals.iter().map(next)).collect();
        if self.solve(frame, &goals, Some(&self.outside(cube))) {
            return None;
        }
        let literals = cube.literals.iter().copied().filter(|literal| self.cnf.was_needed(next(literal)));
        Some(Cube { relation: cube.relation, literals: literals.collect() })
    }

    /// After a step was found into the cube or, without one, to a failure: that step, and states from
    /// all of which it leads there. The first step of an execution needs none.
    pub fn predecessors(&mut self, target: Option<&Cube>) -> (Step, Option<Cube>) {
        let transitions = self.transitions;
        let mut candidates = transitions.system.clauses_for(target.map(|cube| cube.relation));
        let mut is_set = |bit: Bit| self.cnf.value(bit) == Some(true) || bit == Bit::TRUE;
        let is_taken = |(index, _): &(usize, _)| {
            is_set(transitions.moves[*index].fires) && is_set(transitions.moves[*index].is_selected)
        };
        let (index, clause) = candidates.find(is_taken).expect("some clause made the step");
        let own = &transitions.moves[index];
        let results = target.iter().flat_map(|cube| &cube.literals).map(|(index, _)| own.results[*index]);
        let causes = self.causes(results.chain([own.fires]).collect());
        let cube = |relation: RelationId| {
            let bits = transitions.places[relation].bits.iter().enumerate();
            let literals =
                bits.filter_map(|(index, bit)| Some((index, !causes.get(bit).or(causes.get(&!*bit))?.is_negated())));
            Cube { relation, literals: literals.collect() }
        };
        let start = clause.premises.first().map(|premise| cube(premise.atom.relation));
        (Step { clause: index, inputs: causes.into_iter().filter(|bit| !bit.is_negated()).collect() }, start)
    }

    /// True bits of inputs that alone give these bits their present values.
    fn causes(&mut self, mut pending: Vec<Bit>) -> FxHashSet<Bit> {
        let gates = self.transitions.circuit().gates();
        let (mut seen, mut causes) = (FxHashSet::default(), FxHashSet::default());
        let mut is_set = |bit: Bit| bit.as_constant().or_else(|| self.cnf.value(bit)).unwrap_or(bit.is_negated());
        while let Some(bit) = pending.pop().map(Bit::positive) {
            if !seen.insert(bit) {
                continue;
            }
            match gates[bit.node()] {
                Gate::Input => drop(causes.insert(bit.negated_if(!is_set(bit)))),
                Gate::All(ref operands) if !is_set(bit) => {
                    let cost = |operand: &&Bit| match operand.positive() {
                        operand if seen.contains(&operand) => 0,
                        operand if gates[operand.node()] == Gate::Input => {
                            1 + u8::from(self.latches.contains(&operand))
                        }
                        _ => 3,
                    };
                    pending.extend(operands.iter().filter(|operand| !is_set(**operand)).min_by_key(cost));
                }
                Gate::Choose([condition, then, otherwise]) => {
                    pending.extend([if is_set(condition) { then } else { otherwise }, condition])
                }
                ref gate => pending.extend(gate.operands()),
            }
        }
        causes
    }

    fn outside(&self, cube: &Cube) -> Vec<Bit> {
        let place = &self.transitions.places[cube.relation];
        cube.literals
            .iter()
            .map(|(index, value)| place.bits[*index].negated_if(*value))
            .chain([!place.is_here])
            .collect()
    }

    fn solve(&mut self, frame: usize, goals: &[Bit], clause: Option<&[Bit]>) -> bool {
        self.queries += 1;
        let before = frame.checked_sub(1).map(|before| !self.switches[before]);
        let assumptions: Vec<Bit> =
            before.into_iter().chain([self.switches[frame]]).chain(goals.iter().copied()).collect();
        self.cnf.solve(self.transitions.circuit(), &assumptions, clause)
    }
}

fn covers(wide: &Cube, narrow: &Cube) -> bool {
    wide.relation == narrow.relation
        && wide.literals.len() <= narrow.literals.len()
        && wide.literals.iter().all(|literal| narrow.literals.binary_search(literal).is_ok())
}
