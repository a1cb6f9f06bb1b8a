//! Finds the bits that never change, by running the circuit on values that may be unknown.

use cranelift_entity::EntitySet;
use ipsmp_chc::System;
use ipsmp_sat::{Bit, Gate};

use super::transitions::{Constants, Transitions};

/// `None` is unknown.
type Ternary = Option<bool>;

pub fn find(system: &System) -> Constants {
    let transitions = Transitions::new(system, &Constants::new());
    let gates = transitions.circuit().gates();
    let (mut constants, mut values) = (Constants::new(), vec![None; gates.len()]);
    for place in transitions.places.values() {
        values[place.is_here.node()] = Some(false);
    }
    let mut is_reached = EntitySet::new();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (node, gate) in gates.iter().enumerate().filter(|(_, gate)| **gate != Gate::Input) {
            values[node] = evaluate(gate, |bit| value_of(&values, bit));
        }
        for (clause, own) in system.clauses.iter().zip(&transitions.moves) {
            let may_fire = value_of(&values, own.fires) != Some(false);
            let Some(relation) = clause.head_relation().filter(|_| may_fire) else { continue };
            let results: Vec<Ternary> = own.results.iter().map(|result| value_of(&values, *result)).collect();
            if is_reached.insert(relation) {
                (constants[relation], has_changed) = (results.clone(), true);
            }
            for (known, result) in constants[relation].iter_mut().zip(results) {
                has_changed |= *known != agreed(*known, result);
                *known = agreed(*known, result);
            }
        }
        for (relation, place) in transitions.places.iter().filter(|(relation, _)| is_reached.contains(*relation)) {
            values[place.is_here.node()] = None;
            for (bit, value) in place.bits.iter().zip(&constants[relation]) {
                values[bit.node()] = *value;
            }
        }
    }
    constants
}

fn value_of(values: &[Ternary], bit: Bit) -> Ternary {
    values[bit.node()].map(|value| value != bit.is_negated())
}

fn agreed(left: Ternary, right: Ternary) -> Ternary {
    left.filter(|_| left == right)
}

fn evaluate(gate: &Gate, value: impl Fn(Bit) -> Ternary) -> Ternary {
    match *gate {
        Gate::Input => None,
        Gate::All(ref operands) if operands.iter().any(|operand| value(*operand) == Some(false)) => Some(false),
        Gate::All(ref operands) => operands.iter().all(|operand| value(*operand).is_some()).then_some(true),
        Gate::Xor([left, right]) => Some(value(left)? != value(right)?),
        Gate::Choose([condition, then, otherwise]) => match value(condition) {
            Some(holds) => value(if holds { then } else { otherwise }),
            None => agreed(value(then), value(otherwise)),
        },
    }
}
