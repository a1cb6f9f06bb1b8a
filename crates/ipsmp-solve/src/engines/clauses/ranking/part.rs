//! Finds one part of a ranking, by fitting weights to examples of transitions until the solver has no further one:
//! Gonnord, Monniaux and Radanne, "Synthesis of Ranking Functions Using Extremal Counterexamples", PLDI 2015.

use std::collections::BTreeMap;

use ipsmp_chc::RelationId;
use ipsmp_smt::{Assignment, Satisfiability, Solver};
use ipsmp_term::{Integer, Interval, Operator, Sort, Term, power_of_two};

use super::features::{self, Features};
use super::transitions::{Answer, Part, Transitions};

/// The sum of the weights of a relation, by their size, is at most one of these. The smallest that will do reads best.
const WEIGHTS: [u32; 6] = [1, 2, 3, 4, 7, 12];
const MOST_ROUNDS: usize = 60;
const MOST_PATHS: usize = 8;
/// As powers of two: the least value that a part may have before it is raised, and one that shows it to have none.
const FLOOR: u32 = 68;
const ABYSS: u32 = 96;
/// And a depth from which on the bounds of a type may be what stops it.
const FAR: u32 = 30;
/// And the largest constant of a part whose weights are within `LIGHT`, and of any other.
const NEAR_CONSTANT: u32 = 2;
const FAR_CONSTANT: u32 = 34;
const LIGHT: u32 = 2;
const RAISING_FACTOR: u32 = 16;
/// In Z3's own units.
const FITTING_WORK: u32 = 3_000_000;

/// Where a part is to fall.
struct Goal {
    /// Transitions, each with a condition.
    targets: Vec<(usize, Term)>,
    /// If not, it only ends a phase of the loop, after which it is negative.
    is_bounded: bool,
}

/// The features before and after an instance of a transition.
struct Example {
    transition: usize,
    assignment: Assignment,
    difference: Term,
}

/// What a search of the transitions gives.
enum Sought<T> {
    Found(T),
    Absent,
    /// The solver cannot tell.
    Unknown,
}

pub fn find(transitions: &mut Transitions, cycle: &[RelationId], within: &[usize]) -> Option<Part> {
    let plain = features::parameters(transitions, cycle, within);
    // A plain ranking under an invariant reads better than a rich one without.
    let rich = transitions.has_invariants().then(|| features::with_derived(transitions, within, plain.clone()));
    let rich = rich.filter(|rich| *rich != plain);
    let mut fitters: Vec<_> = [plain].into_iter().chain(rich).map(|features| Fitter::new(features, within)).collect();
    let whole = |indices: &[usize], is_bounded| Goal {
        targets: indices.iter().map(|index| (*index, Term::boolean(true))).collect(),
        is_bounded,
    };
    let mut goals = vec![whole(within, true)];
    goals.extend(within.iter().filter(|_| within.len() > 1).map(|index| whole(&[*index], true)));
    if let Some(part) = goals.iter().find_map(|goal| fitters[0].fit(transitions, goal)) {
        return Some(part);
    }
    let first_path = goals.len();
    goals.extend(paths(transitions, within).into_iter().map(|path| Goal { targets: vec![path], is_bounded: true }));
    let (plain, rich) = fitters.split_first_mut()?;
    (goals[first_path..].iter().find_map(|goal| plain.fit(transitions, goal)))
        .or_else(|| goals.iter().find_map(|goal| rich.first_mut()?.fit(transitions, goal)))
        .or_else(|| plain.fit(transitions, &whole(within, false)))
}

/// Some of the ways through the transitions.
fn paths(transitions: &mut Transitions, within: &[usize]) -> Vec<(usize, Term)> {
    let mut paths = Vec::new();
    for &index in within {
        let mut others = transitions.is_defined(index);
        for _ in 0..(MOST_PATHS / within.len()).max(2) {
            let Answer::Example(example) = transitions.ask_locally(index, others) else { break };
            let (clause, to) = (transitions.loose(index), transitions.atoms(index).1);
            let choices =
                Term::subterms(to.arguments.iter().copied()).into_iter().filter(|it| *it.operator() == Operator::Ite);
            let taken = choices.map(|it| it.operands()[0]).map(|it| it.equals(Term::boolean(example.holds(it))));
            let with_side = |literal: Term| match (literal.literal(), literal.literal().0.operands()) {
                ((atom, false), &[left, right]) if *atom.operator() == Operator::Equal && left.sort() == Sort::Int => {
                    Some(left.less_than(right)).filter(|it| example.holds(*it)).unwrap_or(right.less_than(left))
                }
                _ => literal,
            };
            let path = Term::all(
                example.implicant(clause.constraint.and(Term::all(taken))).conjuncts().into_iter().map(with_side),
            );
            others = others.and(!path);
            paths.push((index, path));
        }
    }
    paths
}

struct Fitter<'w> {
    within: &'w [usize],
    /// For each relation, its features with their unknown weights, and its unknown constant.
    template: BTreeMap<RelationId, (Vec<(Term, Term)>, Term)>,
    solver: Solver,
    /// For each of [`WEIGHTS`], that the weights are within it.
    limits: Vec<Term>,
    examples: Vec<Example>,
}

impl<'w> Fitter<'w> {
    fn new(features: Features, within: &'w [usize]) -> Self {
        let (mut solver, mut totals, mut template) = (Solver::incremental(), Vec::new(), BTreeMap::new());
        solver.set(&[("rlimit", ipsmp_smt::Setting::Number(FITTING_WORK))]);
        for (relation, own) in features {
            let weighted: Vec<_> = own.into_iter().map(|feature| (feature, Term::fresh("weight", Sort::Int))).collect();
            let mut total = Term::integer(0);
            for &(_, weight) in &weighted {
                let size = Term::fresh("size", Sort::Int);
                solver.assert(weight.at_most(size).and((Term::integer(0) - weight).at_most(size)));
                total = total + size;
            }
            // Only the differences between the constants matter.
            let constant = if template.is_empty() { Term::integer(0) } else { Term::fresh("constant", Sort::Int) };
            totals.push((total, constant));
            template.insert(relation, (weighted, constant));
        }
        let limit = |most: &u32| {
            let far = Term::integer(power_of_two(if *most <= LIGHT { NEAR_CONSTANT } else { FAR_CONSTANT }));
            let is_near = |it: Term| it.at_most(far).and((Term::integer(0) - it).at_most(far));
            Term::all(
                totals.iter().map(|(total, constant)| total.at_most(Term::integer(*most)).and(is_near(*constant))),
            )
        };
        Self { within, template, solver, limits: WEIGHTS.iter().map(limit).collect(), examples: Vec::new() }
    }

    fn fit(&mut self, transitions: &mut Transitions, goal: &Goal) -> Option<Part> {
        let (mut bounds, mut level) = (Vec::new(), 0);
        for _ in 0..MOST_ROUNDS {
            let is_target = |it: &&Example| {
                goal.targets.iter().any(|(index, path)| *index == it.transition && it.assignment.holds(*path))
            };
            let falls = self.examples.iter().filter(is_target).map(|it| it.difference.at_least(Term::integer(1)));
            let wanted = Term::all(falls.chain(bounds.iter().copied()));
            while self.solver.check_assuming(&[wanted, *self.limits.get(level)?]) != Satisfiability::Satisfiable {
                level += 1;
            }
            let part = self.candidate(&self.solver.assignment());
            match self.counterexample(transitions, goal, &part) {
                Sought::Found(example) => {
                    self.solver.assert(example.difference.at_least(Term::integer(0)));
                    self.examples.push(example);
                    continue;
                }
                Sought::Absent => {}
                Sought::Unknown => return None,
            }
            if !goal.is_bounded {
                return Some(raised(part, Integer::ONE));
            }
            match below(transitions, goal, &part, -power_of_two(ABYSS)) {
                Sought::Found((index, deep)) => {
                    let value = self.at(transitions.atoms(index).0, &deep);
                    bounds.push(value.at_least(Term::integer(-power_of_two(FLOOR))));
                }
                Sought::Absent => return made_natural(transitions, goal, part),
                Sought::Unknown => return None,
            }
        }
        None
    }

    fn candidate(&self, weights: &Assignment) -> Part {
        let sum = |(weighted, constant): &(Vec<(Term, Term)>, Term)| {
            weighted
                .iter()
                .fold(weights.value(*constant), |sum, (feature, weight)| sum + weights.value(*weight) * *feature)
        };
        self.template.iter().map(|(relation, own)| (*relation, sum(own))).collect()
    }

    /// The part at an example, as a sum of the unknown weights.
    fn at(&self, atom: &ipsmp_chc::Atom, example: &Assignment) -> Term {
        let (weighted, constant) = &self.template[&atom.relation];
        let addends =
            weighted.iter().map(|(feature, weight)| example.value(feature.instantiate(&atom.arguments)) * *weight);
        addends.fold(*constant, |sum, addend| sum + addend)
    }

    /// Where the part grows, or fails to fall.
    fn counterexample(&self, transitions: &mut Transitions, goal: &Goal, part: &Part) -> Sought<Example> {
        for &index in self.within {
            let (old, new) = transitions.values(index, part);
            let must_fall = Term::any(goal.targets.iter().filter(|target| target.0 == index).map(|target| target.1));
            let fails = old.less_than(new).or(must_fall.and(old.at_most(new)));
            match transitions.ask(index, fails.and(transitions.is_defined(index))) {
                Answer::Never => {}
                Answer::Unknown => return Sought::Unknown,
                Answer::Example(assignment) => {
                    let (from, to) = transitions.atoms(index);
                    let difference = self.at(from, &assignment) - self.at(to, &assignment);
                    return Sought::Found(Example { transition: index, assignment, difference });
                }
            }
        }
        Sought::Absent
    }
}

/// A target that starts where the part is less than this.
fn below(transitions: &mut Transitions, goal: &Goal, part: &Part, limit: Integer) -> Sought<(usize, Assignment)> {
    for &(index, path) in &goal.targets {
        let old = transitions.values(index, part).0;
        match transitions.ask(index, path.and(old.less_than(Term::integer(limit.clone())))) {
            Answer::Never => {}
            Answer::Unknown => return Sought::Unknown,
            Answer::Example(assignment) => return Sought::Found((index, assignment)),
        }
    }
    Sought::Absent
}

/// Raises the part by as little as keeps it from being negative at the targets.
fn made_natural(transitions: &mut Transitions, goal: &Goal, part: Part) -> Option<Part> {
    let mut is_enough = |amount: &Integer| match below(transitions, goal, &part, -amount) {
        Sought::Found(_) => Some(false),
        Sought::Absent => Some(true),
        Sought::Unknown => None,
    };
    let (mut low, mut high) = (Integer::NEG_ONE, Integer::ZERO);
    while !is_enough(&high)? {
        if high >= power_of_two(ABYSS) {
            return None;
        }
        (low, high) = (high.clone(), high * Integer::from(RAISING_FACTOR) + Integer::ONE);
    }
    while &high - &low > Integer::ONE {
        let middle = (&high + &low) / Integer::from(2);
        *if is_enough(&middle)? { &mut high } else { &mut low } = middle.clone();
    }
    (high < power_of_two(FAR) || !falls_out_of_type(transitions, goal, &part)).then(|| raised(part, high))
}

/// Bitwise operators keep to the range of their type even in the loose clauses, and so could pass for a bound.
fn falls_out_of_type(transitions: &mut Transitions, goal: &Goal, part: &Part) -> bool {
    goal.targets.iter().any(|&(index, path)| {
        let to = transitions.atoms(index).1;
        let used = Term::subterms([part[&to.relation]]).into_iter().filter_map(Term::parameter_index);
        let parameters = &transitions.system.relations[to.relation].parameters;
        let leaves = |at: usize| {
            let (Interval { low, high }, value) = (Interval::of_scalar(parameters[at].scalar), to.arguments[at]);
            value.less_than(Term::integer(low)).or(Term::integer(high).less_than(value))
        };
        let leaves = Term::any(used.filter(|at| parameters[*at].sort == Sort::Int).map(leaves));
        let is_low = transitions.values(index, part).0.less_than(Term::integer(-power_of_two(FAR)));
        !matches!(transitions.ask(index, Term::all([path, is_low, leaves])), Answer::Never)
    })
}

fn raised(mut part: Part, amount: Integer) -> Part {
    for term in part.values_mut() {
        *term = *term + Term::integer(amount.clone());
    }
    part
}
