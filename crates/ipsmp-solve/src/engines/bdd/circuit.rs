//! Terms as one BDD for each bit.

use biodivine_lib_bdd::Bdd;
use dashu_int::ops::BitTest;
use ipsmp_chc::{Integer, Operator, Sort, Term, TermMap};
use ipsmp_ir::BinaryOperator;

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
                    let addend = self.multiply(&self.resized(operand, width, true), &self.constant(factor, width));
                    self.add(&sum, &addend, false)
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
        let bitwise =
            |gate: fn(&Bdd, &Bdd) -> Bdd| left.iter().zip(right).map(|(left, right)| gate(left, right)).collect();
        let (left_sign, right_sign) = (&left[left.len() - 1], &right[right.len() - 1]);
        let magnitudes = || self.divide(&self.negated_if(left_sign, left), &self.negated_if(right_sign, right));
        match operator {
            BinaryOperator::And => bitwise(Bdd::and),
            BinaryOperator::Or => bitwise(Bdd::or),
            BinaryOperator::Xor => bitwise(Bdd::xor),
            BinaryOperator::Add => self.add(left, right, false),
            BinaryOperator::Subtract => self.subtract(left, right),
            BinaryOperator::Multiply => self.multiply(left, right),
            BinaryOperator::UnsignedDivide => self.divide(left, right).0,
            BinaryOperator::UnsignedRemainder => self.divide(left, right).1,
            BinaryOperator::SignedDivide => self.negated_if(&left_sign.xor(right_sign), &magnitudes().0),
            BinaryOperator::SignedRemainder => self.negated_if(left_sign, &magnitudes().1),
            BinaryOperator::UnsignedShiftRight => shift_down(left.to_vec(), right, &self.zero),
            BinaryOperator::SignedShiftRight => shift_down(left.to_vec(), right, left_sign),
            BinaryOperator::ShiftLeft => {
                shift_down(left.iter().rev().cloned().collect(), right, &self.zero).into_iter().rev().collect()
            }
        }
    }

    fn add(&self, left: &[Bdd], right: &[Bdd], carry: bool) -> Word {
        let mut carry = self.bit(carry);
        let add_bits = |(left, right): (&Bdd, &Bdd)| {
            let differ = left.xor(right);
            let sum = differ.xor(&carry);
            carry = Bdd::if_then_else(&differ, &carry, left);
            sum
        };
        left.iter().zip(right).map(add_bits).collect()
    }

    fn subtract(&self, left: &[Bdd], right: &[Bdd]) -> Word {
        self.add(left, &right.iter().map(Bdd::not).collect::<Word>(), true)
    }

    fn negated_if(&self, condition: &Bdd, value: &[Bdd]) -> Word {
        choose(condition, &self.subtract(&vec![self.zero.clone(); value.len()], value), value)
    }

    fn multiply(&self, left: &[Bdd], right: &[Bdd]) -> Word {
        let mut product = vec![self.zero.clone(); left.len()];
        for (place, bit) in right.iter().enumerate().filter(|(_, bit)| !bit.is_false()) {
            let row: Word = left.iter().map(|own| own.and(bit)).collect();
            let high = self.add(&product[place..], &row, false);
            product.splice(place.., high);
        }
        product
    }

    /// The quotient and the remainder, by long division.
    fn divide(&self, dividend: &[Bdd], divisor: &[Bdd]) -> (Word, Word) {
        let divisor = self.resized(divisor, divisor.len() + 1, false);
        let (mut quotient, mut remainder) = (Word::new(), vec![self.zero.clone(); dividend.len()]);
        for bit in dividend.iter().rev() {
            remainder.insert(0, bit.clone());
            let goes_in = self.less(&remainder, &divisor, false).not();
            remainder = choose(&goes_in, &self.subtract(&remainder, &divisor), &remainder);
            remainder.pop();
            quotient.insert(0, goes_in);
        }
        (quotient, remainder)
    }

    fn less(&self, left: &[Bdd], right: &[Bdd], is_signed: bool) -> Bdd {
        left.iter().zip(right).enumerate().fold(self.bit(false), |below, (place, (own, other))| {
            let is_sign = is_signed && place + 1 == left.len();
            Bdd::if_then_else(&own.xor(other), if is_sign { own } else { other }, &below)
        })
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

fn shift_down(mut word: Word, distance: &[Bdd], filler: &Bdd) -> Word {
    for (place, bit) in distance.iter().enumerate().filter(|(_, bit)| !bit.is_false()) {
        let shifted: Word =
            (0..word.len()).map(|own| word.get(own + (1 << place.min(8))).unwrap_or(filler).clone()).collect();
        word = choose(bit, &shifted, &word);
    }
    word
}
