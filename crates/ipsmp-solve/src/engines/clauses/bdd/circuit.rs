//! Terms as one BDD for each bit. Arithmetic goes through the same circuits as for the SAT solver.

use biodivine_lib_bdd::Bdd;
use dashu_int::ops::BitTest;
use ipsmp_ir::BinaryOperator;
use ipsmp_sat::{Bit, Circuit, Gate};
use ipsmp_term::{Integer, Operator, Sort, Term, TermMap};

use super::fit::UNBOUNDED_BITS;
use super::layout::{Layout, Stop};

/// Least significant first. A truth value is one bit, and an integer ends with its sign.
type Word = Vec<Bdd>;

/// The bits of the roots and of everything under them.
pub fn build(roots: impl IntoIterator<Item = Term>, layout: &Layout) -> Result<TermMap<Word>, Stop> {
    let gates = Gates { zero: layout.all.mk_false() };
    let mut words = TermMap::<Word>::default();
    for term in Term::subterms(roots) {
        let operands: Vec<&[Bdd]> = term.operands().iter().map(|operand| &words[operand][..]).collect();
        let word = match (layout.variables.get(&term), term.sort()) {
            (Some(bits), sort) => {
                let width = match sort {
                    Sort::Bits(width) => width as usize,
                    Sort::Int => (bits.len() + 1).min(UNBOUNDED_BITS as usize),
                    _ => 1,
                };
                gates.resized(&bits.iter().map(|bit| layout.all.mk_var(*bit)).collect::<Word>(), width, false)
            }
            (None, _) => gates.apply(term, &operands).ok_or(Stop::Failed("it met an operation that has no circuit"))?,
        };
        words.insert(term, word.into_iter().map(|bit| layout.charge(bit)).collect::<Result<_, _>>()?);
    }
    Ok(words)
}

struct Gates {
    zero: Bdd,
}

impl Gates {
    fn apply(&self, term: Term, operands: &[&[Bdd]]) -> Option<Word> {
        let bits = || operands.iter().map(|operand| &operand[0]);
        Some(match (term.operator(), operands) {
            (Operator::Boolean(value), _) => vec![self.bit(*value)],
            (Operator::Marked(_), [only]) => only.to_vec(),
            (Operator::Not, [only]) => vec![only[0].not()],
            (Operator::And, _) => vec![bits().fold(self.bit(true), |all, bit| all.and(bit))],
            (Operator::Or, _) => vec![bits().fold(self.bit(false), |any, bit| any.or(bit))],
            (Operator::Ite, [condition, then, otherwise]) => {
                let [then, otherwise] = self.aligned(then, otherwise);
                choose(&condition[0], &then, &otherwise)
            }
            (Operator::Equal, [left, right]) => {
                let [left, right] = self.aligned(left, right);
                vec![left.iter().zip(&right).fold(self.bit(true), |all, (left, right)| all.and(&left.iff(right)))]
            }
            (Operator::AtMost, [left, right]) => {
                let [left, right] = self.aligned(left, right);
                vec![self.less(&right, &left, true).not()]
            }
            (Operator::Integer(value), _) => self.constant(value, value.bit_len() + 1),
            (Operator::Sum { coefficients, constant }, _) => {
                let widths =
                    operands.iter().zip(coefficients).map(|(operand, factor)| operand.len() + factor.bit_len());
                let width = widths.fold(constant.bit_len() + 1, usize::max) + operands.len().bit_len();
                operands.iter().zip(coefficients).fold(self.constant(constant, width), |sum, (operand, factor)| {
                    let (operand, factor) = (self.resized(operand, width, true), self.constant(factor, width));
                    self.binary(BinaryOperator::Add, &sum, &self.binary(BinaryOperator::Multiply, &operand, &factor))
                })
            }
            (Operator::Bits(value), _) => self.constant(&(*value).into(), term.sort().width() as usize),
            (Operator::BitsLess { signed }, [left, right]) => vec![self.less(left, right, *signed)],
            (Operator::Extract { low }, [only]) => only[*low as usize..][..term.sort().width() as usize].to_vec(),
            (Operator::Extend { signed }, [only]) => self.resized(only, term.sort().width() as usize, *signed),
            (Operator::BitsBinary(operator), [left, right]) => self.binary(*operator, left, right),
            _ => return None,
        })
    }

    fn binary(&self, operator: BinaryOperator, left: &[Bdd], right: &[Bdd]) -> Word {
        self.through_circuit([left, right], |circuit, [left, right]| circuit.binary(operator, &left, &right))
    }

    fn less(&self, left: &[Bdd], right: &[Bdd], is_signed: bool) -> Bdd {
        self.through_circuit([left, right], |circuit, [left, right]| vec![circuit.less(is_signed, &left, &right)])
            .remove(0)
    }

    /// Builds a circuit on the operands' bits, and evaluates each of its gates on their BDDs.
    fn through_circuit(&self, operands: [&[Bdd]; 2], build: impl FnOnce(&Circuit, [Vec<Bit>; 2]) -> Vec<Bit>) -> Word {
        let (circuit, mut nodes) = (Circuit::default(), vec![self.bit(true)]);
        let mut input = |bit: &Bdd| {
            if bit.is_true() || bit.is_false() {
                return Bit::constant(bit.is_true());
            }
            nodes.push(bit.clone());
            circuit.input()
        };
        let outputs = build(&circuit, operands.map(|word| word.iter().map(&mut input).collect()));
        let read = |nodes: &[Bdd], bit: &Bit| {
            if bit.is_negated() { nodes[bit.node()].not() } else { nodes[bit.node()].clone() }
        };
        for gate in &circuit.gates()[nodes.len()..] {
            let operands: Word = gate.operands().iter().map(|bit| read(&nodes, bit)).collect();
            nodes.push(match gate {
                Gate::Input => unreachable!("the inputs come first"),
                Gate::All(_) => operands[1..].iter().fold(operands[0].clone(), |all, operand| all.and(operand)),
                Gate::Xor(_) => operands[0].xor(&operands[1]),
                Gate::Choose(_) => Bdd::if_then_else(&operands[0], &operands[1], &operands[2]),
            });
        }
        outputs.iter().map(|bit| read(&nodes, bit)).collect()
    }

    /// Only integers differ in length.
    fn aligned(&self, left: &[Bdd], right: &[Bdd]) -> [Word; 2] {
        [left, right].map(|word| self.resized(word, left.len().max(right.len()), true))
    }

    fn resized(&self, word: &[Bdd], width: usize, is_signed: bool) -> Word {
        let filler = word.last().filter(|_| is_signed).unwrap_or(&self.zero);
        (0..width).map(|place| word.get(place).unwrap_or(filler).clone()).collect()
    }

    fn constant(&self, value: &Integer, width: usize) -> Word {
        (0..width).map(|place| self.bit(value.bit(place))).collect()
    }

    fn bit(&self, value: bool) -> Bdd {
        if value { self.zero.not() } else { self.zero.clone() }
    }
}

fn choose(condition: &Bdd, then: &[Bdd], otherwise: &[Bdd]) -> Word {
    then.iter().zip(otherwise).map(|(then, otherwise)| Bdd::if_then_else(condition, then, otherwise)).collect()
}
