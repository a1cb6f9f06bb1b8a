//! Linear clauses as one circuit, and back-translation from it.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use ipsmp_chc::{Atom, Derivation, Inference, Model, RelationId, System, equal};
use ipsmp_ir::BinaryOperator;
use ipsmp_sat::{Bit, Blaster, Circuit};
use ipsmp_term::{Rewriter, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// For each relation and each bit of its parameters, the value that the bit always has.
pub type Constants = SecondaryMap<RelationId, Vec<Option<bool>>>;

/// A bit of a relation's parameters by its index, and a value for it.
pub type Literal = (usize, bool);

/// The states of one relation that have all these literals, which are in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cube {
    pub relation: RelationId,
    pub literals: Vec<Literal>,
}

/// A clause, and the inputs of the circuit that are set when it fires.
#[derive(Clone)]
pub struct Step {
    pub clause: usize,
    pub inputs: Vec<Bit>,
}

pub struct Transitions<'s> {
    pub system: &'s System,
    blaster: Blaster,
    pub places: PrimaryMap<RelationId, Place>,
    /// By clause.
    pub moves: Vec<Move>,
    /// Some query fires.
    pub fails: Bit,
}

/// A relation, before and after a step.
pub struct Place {
    /// An input, which the clauses that start here need.
    pub is_here: Bit,
    /// Inputs, or constants.
    pub bits: Vec<Bit>,
    pub is_entered: Bit,
    pub next: Vec<Bit>,
}

pub struct Move {
    pub fires: Bit,
    /// Of the clauses for one relation, the first that fires and is selected gives the next state.
    pub is_selected: Bit,
    pub results: Vec<Bit>,
    /// Each variable of the clause, with the one that stands for it in the circuit.
    variables: Vec<(Term, Term)>,
}

impl<'s> Transitions<'s> {
    pub fn new(system: &'s System, constants: &Constants) -> Self {
        let mut blaster = Blaster::default();
        let states: PrimaryMap<RelationId, Vec<Term>> =
            system.relations.values().map(|it| it.fresh_arguments()).collect();
        let mut places: PrimaryMap<RelationId, Place> =
            states.iter().map(|(id, state)| Place::new(&mut blaster, state, &constants[id])).collect();
        let mut renamings: FxHashMap<Option<&Atom>, Rewriter> = FxHashMap::default();
        let mut moves = Vec::new();
        for clause in &system.clauses {
            let start = clause.premises.first().map(|premise| &premise.atom);
            let (arguments, state) = start.map_or((&[][..], &[][..]), |it| (&it.arguments, &states[it.relation]));
            let renaming = renamings.entry(start).or_insert_with(|| {
                Rewriter::substituting(
                    arguments.iter().copied().zip(state.iter().copied()).filter(|pair| pair.0.is_variable()),
                )
            });
            let variables = clause.variables().into_iter().map(|own| (own, renaming.rename(own))).collect();
            let arguments: Vec<Term> = arguments.iter().map(|argument| renaming.apply(*argument)).collect();
            let is_allowed = blaster.bit(renaming.apply(clause.constraint).and(equal(&arguments, state)));
            let results = clause.head.iter().flat_map(|head| &head.arguments);
            let results = results.flat_map(|result| blaster.word(renaming.apply(*result)).to_vec()).collect();
            let fires =
                blaster.circuit.and(is_allowed, start.map_or(Bit::TRUE, |start| places[start.relation].is_here));
            moves.push(Move { fires, is_selected: blaster.circuit.input(), results, variables });
        }
        let (circuit, mut fails) = (&blaster.circuit, Bit::FALSE);
        for (clause, own) in system.clauses.iter().zip(&moves).rev() {
            let is_taken = circuit.and(own.fires, own.is_selected);
            match clause.head_relation() {
                Some(relation) => places[relation].enter(circuit, is_taken, &own.results),
                None => fails = circuit.or(fails, is_taken),
            }
        }
        Self { system, blaster, places, moves, fails }
    }

    pub fn circuit(&self) -> &Circuit {
        &self.blaster.circuit
    }

    /// Says that the constant bits are so, and that no state lies in any of these cubes.
    pub fn model(&self, cubes: &[Cube]) -> Model {
        let definition = |(relation, place): (RelationId, &Place)| {
            let formals = self.system.relations[relation].formals();
            let constants = place.bits.iter().enumerate().filter_map(|(index, bit)| Some((index, bit.as_constant()?)));
            let excluded =
                cubes.iter().filter(|cube| cube.relation == relation).map(|cube| !formula(&formals, &cube.literals));
            Term::all(excluded.chain([formula(&formals, &constants.collect::<Vec<_>>())]))
        };
        Model { definitions: self.places.iter().map(definition).collect() }
    }

    /// The steps lead from the start to a failure.
    pub fn derivation(&self, steps: &[Step]) -> Derivation {
        let (mut inferences, mut state) = (Vec::<Inference>::new(), Vec::new());
        for step in steps {
            let (clause, variables) = (&self.system.clauses[step.clause], &self.moves[step.clause].variables);
            let set: FxHashSet<Bit> = step.inputs.iter().copied().collect();
            let mut inputs = Rewriter::substituting(self.blaster.values(|input| set.contains(&input)));
            let arguments = clause.premises.iter().flat_map(|premise| premise.atom.arguments.iter().copied());
            let mut values: FxHashMap<Term, Term> =
                variables.iter().map(|(own, input)| (*own, inputs.evaluate(*input))).collect();
            values.extend(arguments.zip(state).filter(|pair| pair.0.is_variable()));
            let mut evaluator = Rewriter::substituting(values.clone());
            state =
                clause.head.iter().flat_map(|head| &head.arguments).map(|result| evaluator.evaluate(*result)).collect();
            let premises = clause.premises.iter().map(|_| inferences.len().checked_sub(1)).collect();
            inferences.push(Inference { clause: step.clause, values: values.into_iter().collect(), premises });
        }
        Derivation { inferences }
    }
}

impl Place {
    fn new(blaster: &mut Blaster, state: &[Term], constants: &[Option<bool>]) -> Self {
        let mut bits = Vec::new();
        for variable in state {
            let indices = bits.len()..bits.len() + variable.sort().bit_count();
            let bit = |index: usize| {
                constants.get(index).copied().flatten().map_or_else(|| blaster.circuit.input(), Bit::constant)
            };
            let word: Vec<Bit> = indices.map(bit).collect();
            blaster.bind(*variable, &word);
            bits.extend(word);
        }
        Self { is_here: blaster.circuit.input(), next: bits.clone(), bits, is_entered: Bit::FALSE }
    }

    fn enter(&mut self, circuit: &Circuit, is_taken: Bit, results: &[Bit]) {
        let is_only = if self.is_entered == Bit::FALSE { Bit::TRUE } else { is_taken };
        for (next, result) in self.next.iter_mut().zip(results) {
            *next = circuit.choose(is_only, *result, *next);
        }
        self.is_entered = circuit.or(self.is_entered, is_taken);
    }
}

/// One test under a mask for each parameter.
fn formula(formals: &[Term], literals: &[Literal]) -> Term {
    let mut start = 0;
    Term::all(formals.iter().map(|&formal| {
        let own = literals.iter().filter(|(index, _)| (start..start + formal.sort().bit_count()).contains(index));
        let (mask, value) = own.fold((0, 0), |(mask, value): (u128, u128), (index, is_set)| {
            (mask | 1 << (index - start), value | u128::from(*is_set) << (index - start))
        });
        start += formal.sort().bit_count();
        match formal.sort() {
            _ if mask == 0 => Term::boolean(true),
            Sort::Bool => formal.equals(Term::boolean(value == 1)),
            sort => formal
                .bits_binary(BinaryOperator::And, Term::bits(mask, sort.width()))
                .equals(Term::bits(value, sort.width())),
        }
    }))
}
