//! A derivation of a query, read back from the order in which the relations grew.

use biodivine_lib_bdd::{Bdd, BddValuation};
use ipsmp_chc::{Atom, Derivation, Inference, RelationId};
use ipsmp_ir::eval::integers::signed;
use ipsmp_term::{Integer, Sort, Term};
use rustc_hash::FxHashMap;

use super::fit::UNBOUNDED_BITS;
use super::fixpoint::Fixpoint;
use super::layout::{Layout, Stop};
use super::rule::Rule;

pub fn derive(layout: &Layout, rules: &[Rule], fixpoint: &Fixpoint, query: usize) -> Result<Derivation, Stop> {
    let mut deriver = Deriver { layout, rules, fixpoint, derived: FxHashMap::default(), derivation: <_>::default() };
    deriver.infer(query, usize::MAX, layout.all.mk_true())?;
    Ok(deriver.derivation)
}

/// A relation, and the bits of each argument.
type Point = (RelationId, Vec<Vec<bool>>);

struct Deriver<'a> {
    layout: &'a Layout,
    rules: &'a [Rule<'a>],
    fixpoint: &'a Fixpoint,
    /// The inference that concludes each point.
    derived: FxHashMap<Point, usize>,
    derivation: Derivation,
}

impl Deriver<'_> {
    /// Adds an instance of a clause that meets `goal` and uses only what was known before `time`.
    fn infer(&mut self, clause: usize, time: usize, goal: Bdd) -> Result<usize, Stop> {
        let rule = &self.rules[clause];
        let goal =
            rule.clause.constraint.conjuncts().iter().fold(goal, |goal, conjunct| goal.and(&rule.words[conjunct][0]));
        let sets = rule.relations().map(|relation| Some(self.fixpoint.set_before(relation, time)));
        let valuation =
            rule.body(goal, sets)?.first_valuation().ok_or(Stop::Failed("a step of its counterexample was lost"))?;
        let values = rule.variables.iter().map(|variable| (*variable, self.value(*variable, &valuation))).collect();
        let needed = rule.clause.premises.iter().map(|premise| {
            rule.words[&premise.guard][0].eval_in(&valuation).then(|| self.point(rule, &premise.atom, &valuation))
        });
        let needed: Vec<_> = needed.collect();
        let premises = needed.into_iter().map(|point| point.map(|point| self.conclude(point)).transpose());
        let premises = premises.collect::<Result<_, _>>()?;
        self.derivation.inferences.push(Inference { clause, values, premises });
        Ok(self.derivation.inferences.len() - 1)
    }

    fn conclude(&mut self, point: Point) -> Result<usize, Stop> {
        if let Some(inference) = self.derived.get(&point) {
            return Ok(*inference);
        }
        let mut valuation = BddValuation::all_false(self.layout.all.num_vars());
        for (bit, value) in self.layout.state(point.0).zip(point.1.iter().flatten()) {
            valuation.set_value(bit.now, *value);
        }
        let history = &self.fixpoint.histories[point.0];
        let growth = &history[history.partition_point(|growth| !growth.set.eval_in(&valuation))];

        let rule = &self.rules[growth.rule];
        let mut goal = self.layout.all.mk_true();
        for (argument, values) in rule.clause.head.iter().flat_map(|head| &head.arguments).zip(&point.1) {
            for (place, bit) in rule.words[argument].iter().enumerate() {
                goal = if values.get(place) == Some(&true) { goal.and(bit) } else { goal.and_not(bit) };
            }
        }
        let inference = self.infer(growth.rule, growth.time, goal)?;
        self.derived.insert(point, inference);
        Ok(inference)
    }

    fn point(&self, rule: &Rule, atom: &Atom, valuation: &BddValuation) -> Point {
        let arguments = atom.arguments.iter().zip(&self.layout.parameters[atom.relation]).map(|(argument, bits)| {
            (0..bits.len())
                .map(|place| rule.words[argument].get(place).is_some_and(|bit| bit.eval_in(valuation)))
                .collect()
        });
        (atom.relation, arguments.collect())
    }

    fn value(&self, variable: Term, valuation: &BddValuation) -> Term {
        let bits = self.layout.variables[&variable].iter().rev();
        let value = bits.fold(0, |value, bit| value << 1 | u128::from(valuation.value(*bit)));
        match variable.sort() {
            Sort::Bits(width) => Term::bits(value, width),
            Sort::Int => Term::integer(Integer::from(signed(value as i128, UNBOUNDED_BITS))),
            _ => Term::boolean(value == 1),
        }
    }
}
