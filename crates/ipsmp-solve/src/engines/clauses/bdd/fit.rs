//! How many bits each variable needs, and whether that is few enough.
//!
//! State must fit in a byte. An input may be wider if it is only tested against constants, as the
//! `int` in `if (__VERIFIER_nondet_int())` is.

use cranelift_entity::PrimaryMap;
use dashu_int::ops::BitTest;
use ipsmp_chc::{Clause, Origin, Parameter, RelationId, System};
use ipsmp_ir::{BinaryOperator, HoleId, InputError, Program, View};
use ipsmp_term::{Operator, Sort, Term, TermMap};

const MOST_STATE_BITS: u32 = 8;
/// For an integer of either sign: enough to pass the constants of any 64-bit type.
pub const UNBOUNDED_BITS: u32 = 66;

/// The low bits that may be set. All others are zero.
pub struct Widths {
    pub parameters: PrimaryMap<RelationId, Vec<u32>>,
    pub variables: TermMap<u32>,
}

pub enum Misfit {
    State(Parameter, Option<HoleId>),
    /// The name of a variable that is computed with.
    Value(String),
}

impl Widths {
    pub fn of(system: &System) -> Result<Self, Misfit> {
        let least = |parameter: &Parameter| match parameter.sort {
            Sort::Float(_) | Sort::Array(..) => UNBOUNDED_BITS,
            _ => 1,
        };
        let parameters = system.relations.values().map(|relation| relation.parameters.iter().map(least).collect());
        let mut widths = Self { parameters: parameters.collect(), variables: TermMap::default() };
        while system.clauses.iter().fold(false, |has_grown, clause| widths.widen(system, clause) | has_grown) {}

        let too_wide = system.relations.iter().flat_map(|(id, relation)| {
            let hole = if let Origin::Hole(hole) = relation.origin { Some(hole) } else { None };
            let parameters = relation.parameters.iter().zip(&widths.parameters[id]);
            parameters.filter(|(_, width)| **width > MOST_STATE_BITS).map(move |(parameter, _)| (parameter, hole))
        });
        let declared = |(parameter, hole): &(&Parameter, Option<HoleId>)| {
            (parameter.source.is_none() && hole.is_none(), parameter.source.as_ref().map(|source| source.declared))
        };
        match too_wide.min_by_key(declared) {
            Some((parameter, hole)) => Err(Misfit::State(parameter.clone(), hole)),
            None => widths.check_operations(system).map(|()| widths),
        }
    }

    /// Makes room for the clause's variables and for what it concludes. Returns whether anything grew.
    fn widen(&mut self, system: &System, clause: &Clause) -> bool {
        let mut limits: Vec<_> = constant_limits(clause.constraint);
        for premise in &clause.premises {
            let parameters =
                system.relations[premise.atom.relation].parameters.iter().zip(&self.parameters[premise.atom.relation]);
            for (argument, (parameter, width)) in premise.atom.arguments.iter().zip(parameters) {
                if premise.guard.is_true() || parameter.scalar.view == View::Boolean {
                    limits.push((*argument, *width));
                }
            }
        }
        limits.sort_by_key(|(_, width)| std::cmp::Reverse(*width));
        let limits: TermMap<u32> = limits.into_iter().collect();

        let mut has_grown = false;
        let mut grow = |width: &mut u32, needed: u32| {
            has_grown |= needed > *width;
            *width = needed.max(*width);
        };
        for variable in clause.variables() {
            let needed = limits.get(&variable).copied().unwrap_or(u32::MAX).clamp(1, full_width(variable.sort()));
            grow(self.variables.entry(variable).or_default(), needed);
        }
        if let Some(head) = &clause.head {
            let needs = self.needs(&Term::subterms(head.arguments.iter().copied()));
            let parameters = system.relations[head.relation].parameters.iter().zip(&mut self.parameters[head.relation]);
            for (argument, (parameter, width)) in head.arguments.iter().zip(parameters) {
                let needed = needs[argument].min(limits.get(argument).copied().unwrap_or(u32::MAX));
                match needed {
                    _ if parameter.scalar.view == View::Boolean => {}
                    ..=MOST_STATE_BITS => grow(width, needed),
                    _ => grow(width, full_width(parameter.sort)),
                }
            }
        }
        has_grown
    }

    /// `terms` has operands before their users.
    fn needs(&self, terms: &[Term]) -> TermMap<u32> {
        let mut needs = TermMap::<u32>::default();
        for term in terms {
            let full = full_width(term.sort());
            let need = match (term.operator(), term.operands()) {
                (Operator::Variable(_), _) => self.variables[term],
                (Operator::Bits(value), _) => value.bit_len() as u32,
                (Operator::Integer(value), _) => u64::try_from(value).map_or(full, |value| value.bit_len() as u32),
                (Operator::Ite, [_, then, otherwise]) => needs[then].max(needs[otherwise]),
                (Operator::Extract { low }, [inner]) => needs[inner].saturating_sub(*low),
                (Operator::Extend { signed }, [inner]) if !signed || needs[inner] < inner.sort().width() => {
                    needs[inner]
                }
                (Operator::BitsBinary(operator), [left, right]) => match (operator, needs[left], needs[right]) {
                    (BinaryOperator::And, left, right) => left.min(right),
                    (BinaryOperator::Or | BinaryOperator::Xor, left, right) => left.max(right),
                    (BinaryOperator::Add, left, right) => left.max(right) + 1,
                    (BinaryOperator::UnsignedShiftRight, left, _) => left,
                    (BinaryOperator::SignedShiftRight, left, _) if left < full => left,
                    (BinaryOperator::UnsignedRemainder, _, by) if right.is_constant() && by > 0 => by,
                    (BinaryOperator::SignedRemainder, left, by) if left < full && right.is_constant() && by > 0 => by,
                    _ => full,
                },
                _ => full,
            };
            needs.insert(*term, need.min(full));
        }
        needs
    }

    fn check_operations(&self, system: &System) -> Result<(), Misfit> {
        let terms = system.subterms();
        let needs = self.needs(&terms);
        // For each term that holds many bits of an input, that input.
        let mut wide = TermMap::<Term>::default();
        for term in terms {
            let input = term.operands().iter().find_map(|operand| wide.get(operand)).copied();
            let has_constant = term.operands().iter().any(|operand| operand.is_constant());
            let fits = match term.operator() {
                _ if matches!(term.sort(), Sort::Float(_) | Sort::Array(..)) => false,
                Operator::Product | Operator::Divide | Operator::Modulo | Operator::Forall => false,
                Operator::Ite | Operator::Extract { .. } | Operator::Extend { .. } => true,
                Operator::Equal | Operator::AtMost | Operator::BitsLess { .. } if has_constant => true,
                Operator::BitsBinary(
                    BinaryOperator::And
                    | BinaryOperator::SignedRemainder
                    | BinaryOperator::UnsignedRemainder
                    | BinaryOperator::SignedShiftRight
                    | BinaryOperator::UnsignedShiftRight,
                ) if has_constant => true,
                _ => input.is_none(),
            };
            if !fits {
                let culprit = input.or_else(|| Term::variables([term]).first().copied());
                return Err(Misfit::Value(
                    culprit.and_then(Term::variable_name).as_deref().unwrap_or("input").to_owned(),
                ));
            }
            if needs[&term] > MOST_STATE_BITS {
                wide.extend(input.or(term.is_variable().then_some(term)).map(|input| (term, input)));
            }
        }
        Ok(())
    }
}

impl Misfit {
    pub fn to_error(&self, program: &Program) -> InputError {
        let (name, location) = match self {
            Self::State(parameter, hole) => {
                let declared = parameter.source.as_ref().map(|source| source.declared);
                (parameter.name.as_str(), declared.or(hole.map(|hole| program.holes[hole].location)))
            }
            Self::Value(name) => (name.as_str(), None),
        };
        InputError::new(format!("`--engine bdd` takes Boolean programs, and the variable `{name}` does not fit"))
            .at(program, location.unwrap_or_default())
            .with_help("a variable must be a `bool` or plainly stay within 0 to 255; `--engine auto` takes any program")
    }
}

fn full_width(sort: Sort) -> u32 {
    match sort {
        Sort::Bool => 1,
        Sort::Bits(width) => width,
        Sort::Int | Sort::Float(_) | Sort::Array(..) => UNBOUNDED_BITS,
    }
}

/// The bit-vectors that a constraint keeps between zero and a constant, with the bits of that constant.
fn constant_limits(constraint: Term) -> Vec<(Term, u32)> {
    let conjuncts = constraint.conjuncts();
    let limit = |conjunct: &Term| {
        let (atom, is_positive) = conjunct.literal();
        let (signed, value, greatest) = match (atom.operator(), atom.operands(), is_positive) {
            (Operator::Equal, &[value, constant], true) => (false, value, constant.as_bits()?),
            (Operator::BitsLess { signed }, &[value, end], true) => (*signed, value, end.as_bits()?.checked_sub(1)?),
            (Operator::BitsLess { signed }, &[greatest, value], false) => (*signed, value, greatest.as_bits()?),
            _ => return None,
        };
        let is_natural = || conjuncts.contains(&!value.bits_less(true, Term::zero(value.sort())));
        (!signed || is_natural()).then(|| (value, greatest.bit_len() as u32))
    };
    conjuncts.iter().filter_map(limit).collect()
}
