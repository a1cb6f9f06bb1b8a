//! Circuits against the constant folding of terms, which uses the processor's own arithmetic.

use fastrand::Rng;
use ipsmp_ir::{BinaryOperator, Cast, FloatOperator};
use ipsmp_term::{BaseSort, Rewriter, Sort, Term};

use crate::{Bit, BitSolver, Blaster, Gate};

/// Runs of equal bits, and neighbours of an earlier value, reach the corners of rounding and carrying.
pub fn awkward(random: &mut Rng, sort: Sort, earlier: &mut u128) -> Term {
    let width = sort.width();
    let mut run = || (u128::MAX >> (127 - random.u32(..width))) << random.u32(..width);
    let runs = run() ^ run() ^ run();
    let exponent_shift = if width == 32 { 23 } else { 52 };
    *earlier = match random.u8(..8) {
        0 => random.u128(..),
        1 => random.u128(..40) | u128::from(random.bool()) << (width - 1),
        2 => *earlier ^ runs,
        3 => earlier.wrapping_add(random.u128(..3)) ^ u128::from(random.bool()) << (width - 1),
        4 if matches!(sort, Sort::Float(_)) => return Term::float_near(f64::from(random.i32(-99..99)) / 4.0, width),
        5 if matches!(sort, Sort::Float(_)) => (earlier.wrapping_add(random.u128(..60) << exponent_shift)) ^ runs >> 12,
        6 if matches!(sort, Sort::Float(_)) => {
            let special = [0.0, f64::INFINITY, f64::NAN, 1.0, f32::MAX.into(), f64::MAX, f32::MIN_POSITIVE.into()];
            return Term::float_near(special[random.usize(..7)] * if random.bool() { 1.0 } else { -1.0 }, width);
        }
        _ => runs,
    };
    let bits = Term::bits(*earlier, width);
    if matches!(sort, Sort::Float(_)) { bits.float_from_bits() } else { bits }
}

/// The value of every node, for 64 assignments at once.
fn simulate(blaster: &Blaster, inputs: &[u64]) -> impl Fn(Bit) -> u64 + use<> {
    let value = |values: &[u64], bit: Bit| if bit.is_negated() { !values[bit.node()] } else { values[bit.node()] };
    let (mut values, mut inputs) = (Vec::new(), inputs.iter());
    for gate in blaster.circuit.gates().iter() {
        let operand = |index: usize| value(&values, gate.operands()[index]);
        values.push(match gate {
            Gate::Input => *inputs.next().unwrap(),
            Gate::All(operands) => (0..operands.len()).fold(u64::MAX, |all, index| all & operand(index)),
            Gate::Xor(_) => operand(0) ^ operand(1),
            Gate::Choose(_) => operand(0) & operand(1) | !operand(0) & operand(2),
        });
    }
    move |bit| value(&values, bit)
}

fn agrees_with_folding(sort: Sort, rounds: usize, build: impl Fn(Term, Term) -> Term) {
    let mut random = Rng::with_seed(1);
    let variables = [Term::fresh("x", sort), Term::fresh("y", sort)];
    let constant = awkward(&mut random, sort, &mut 3);
    let few_bits =
        if sort.width() > 4 && sort == Sort::Bits(sort.width()) { Term::bits(11, sort.width()) } else { constant };
    for right in [variables[1], constant, few_bits] {
        let (term, mut blaster) = (build(variables[0], right), Blaster::default());
        for variable in &variables {
            drop(blaster.word(*variable));
        }
        let output = blaster.word(term);
        for _ in 0..rounds {
            let mut earlier = 0;
            let cases: Vec<[Term; 2]> =
                (0..64).map(|_| [(); 2].map(|()| awkward(&mut random, sort, &mut earlier))).collect();
            let bits_of = |constant: Term| -> Vec<bool> {
                Blaster::default().word(constant).iter().map(|bit| bit.as_constant().unwrap()).collect()
            };
            let rows: Vec<Vec<bool>> = cases.iter().map(|case| case.map(bits_of).concat()).collect();
            let column = |index: usize| rows.iter().rev().fold(0, |lanes, row| lanes << 1 | u64::from(row[index]));
            let value = simulate(&blaster, &(0..rows[0].len()).map(column).collect::<Vec<_>>());
            for (lane, case) in cases.iter().enumerate() {
                let expected = Rewriter::substituting(variables.into_iter().zip(*case)).apply(term);
                let actual: Vec<bool> = output.iter().map(|bit| value(*bit) >> lane & 1 == 1).collect();
                // A float that does not fit its integer does not fold.
                assert!(!expected.is_constant() || actual == bits_of(expected), "{term} at {case:?} is {expected}");
            }
        }
    }
}

#[test]
fn integer_circuits_compute_what_terms_fold_to() {
    for width in [3, 8, 33, 128] {
        let (sort, rounds) = (Sort::Bits(width), 4);
        for operator in BinaryOperator::ALL {
            agrees_with_folding(sort, rounds, |x, y| x.bits_binary(operator, y));
        }
        for is_signed in [false, true] {
            agrees_with_folding(sort, rounds, |x, y| x.bits_less(is_signed, y));
            agrees_with_folding(sort, rounds, |x, _| x.extract(1, 2).extend(is_signed, 9));
        }
        agrees_with_folding(sort, rounds, |x, y| x.equals(y).ite(x, y.bits_binary(BinaryOperator::Add, x)));
    }
}

#[test]
fn narrowed_circuits_compute_what_wide_ones_would() {
    for signs in [[false, false], [false, true], [true, true]] {
        let widened = |x: Term, y: Term| (x.extend(signs[0], 16), y.extend(signs[1], 16));
        for operator in BinaryOperator::ALL {
            agrees_with_folding(Sort::Bits(3), 8, |x, y| widened(x, y).0.bits_binary(operator, widened(x, y).1));
        }
        for is_signed in [false, true] {
            agrees_with_folding(Sort::Bits(3), 8, |x, y| widened(x, y).0.bits_less(is_signed, widened(x, y).1));
        }
    }
}

#[test]
fn float_circuits_compute_what_the_processor_does() {
    use FloatOperator::*;
    let rounds = std::env::var("IPSMP_FLOAT_ROUNDS").map_or(20, |rounds| rounds.parse().unwrap());
    for width in [32, 64] {
        let sort = Sort::Float(width);
        for operator in [Add, Subtract, Multiply, Divide] {
            agrees_with_folding(sort, rounds, |x, y| Term::float_arithmetic(operator, &[x, y]));
        }
        for operator in [Negate, Absolute, SquareRoot, Floor, Ceiling, Truncate, Round, RoundEven] {
            agrees_with_folding(sort, rounds / 4, |x, _| Term::float_arithmetic(operator, &[x]));
        }
        for compare in [Term::float_less, Term::float_equal, Term::equals, |x: Term, _| x.is_nan()] {
            agrees_with_folding(sort, rounds / 4, compare);
        }
        agrees_with_folding(sort, rounds, |x, _| x.convert(Cast::FloatToFloat, 96 - width));
        agrees_with_folding(Sort::Bits(width), rounds / 4, |x, _| x.float_from_bits());
        for integer in [1, 8, 32, 64, 128] {
            for cast in [Cast::FloatToSigned, Cast::FloatToUnsigned] {
                agrees_with_folding(sort, rounds / 4, |x, _| x.convert(cast, integer));
            }
            for cast in [Cast::SignedToFloat, Cast::UnsignedToFloat] {
                agrees_with_folding(Sort::Bits(integer), rounds / 4, |x, _| x.convert(cast, width));
            }
        }
    }
}

#[test]
fn finds_factors_and_knows_a_prime() {
    let [x, y] = ["x", "y"].map(|name| Term::fresh(name, Sort::Bits(8)));
    let product = x.extend(false, 16).bits_binary(BinaryOperator::Multiply, y.extend(false, 16));
    let mut solver = BitSolver::default();
    solver.assert(x.bits_less(false, y));
    assert_eq!(solver.check_assuming(&[product.equals(Term::bits(10_007, 16))]), Some(false));
    assert_eq!(solver.check_assuming(&[product.equals(Term::bits(101 * 103, 16))]), Some(true));
    assert_eq!([x, y].map(|factor| solver.assignment().evaluate(factor).as_bits()), [Some(101), Some(103)]);
}

#[test]
fn reads_of_an_array_agree_where_their_indices_do() {
    let array = Term::fresh("a", Sort::Array(BaseSort::Bits(8), BaseSort::Bits(8)));
    let [i, j, k] = ["i", "j", "k"].map(|name| Term::fresh(name, Sort::Bits(8)));
    let written = Term::fresh("c", Sort::Bool).ite(array.store(k, Term::bits(7, 8)), array);
    let differ = !written.select(i).equals(array.select(j));
    let mut solver = BitSolver::default();
    assert_eq!(solver.check_assuming(&[differ, i.equals(j), !k.equals(i)]), Some(false));
    for case in [i.equals(j), !k.equals(i)] {
        assert_eq!(solver.check_assuming(&[differ, case]), Some(true));
        assert!(solver.assignment().evaluate(differ.and(case)).is_true());
    }
}

#[test]
fn the_bounds_of_a_deferred_float_hold_of_its_real_result() {
    use FloatOperator::*;
    let (mut random, mut blaster, mut earlier) = (Rng::with_seed(1), Blaster::default(), 0);
    for (width, operator) in [32, 64].into_iter().flat_map(|it| [Add, Subtract, Multiply, Divide].map(|op| (it, op))) {
        for _ in 0..2000 {
            let operands = [(); 2].map(|()| awkward(&mut random, Sort::Float(width), &mut earlier));
            let [left, right, result] =
                [operands[0], operands[1], Term::float_arithmetic(operator, &operands)].map(|it| blaster.word(it));
            let floats = crate::floats::Floats::new(&blaster.circuit, left.len());
            assert_eq!(floats.bounds(operator, [&left, &right], &result), Bit::TRUE, "{operator:?} of {operands:?}");
        }
    }
}

#[test]
fn equal_factors_give_equal_products_without_a_multiplier() {
    let [x, y, z] = ["x", "y", "z"].map(|name| Term::fresh(name, Sort::Bits(64)));
    let [one, other] = [y, z].map(|factor| x.bits_binary(BinaryOperator::Multiply, factor));
    let mut solver = BitSolver::default();
    assert_eq!(solver.check_within(&[y.equals(z), !one.equals(other)], 10_000), Some(false));
    assert_eq!(solver.check_assuming(&[!one.equals(other)]), Some(true));
    assert!(solver.assignment().evaluate(one.equals(other)).is_false());
}

#[test]
fn a_model_has_the_real_results_of_deferred_floats() {
    let [x, y] = ["x", "y"].map(|name| Term::fresh(name, Sort::Float(32)));
    let [sum, product] = [FloatOperator::Add, FloatOperator::Multiply].map(|it| Term::float_arithmetic(it, &[x, y]));
    let formula = sum.equals(Term::float_near(5.0, 32)).and(Term::float_near(6.0, 32).float_less(product));
    let mut solver = BitSolver::default();
    assert_eq!(solver.check_assuming(&[formula]), Some(true));
    assert!(solver.assignment().evaluate(formula).is_true());
}
