//! Satisfiability of a formula about a few floats, by interval arithmetic and bisection.
//!
//! A chain of products and quotients is hopeless as a circuit, but changes little over a short range. Rounding keeps
//! the order, so the processor's own results at the ends of a range bound those within. For the idea, see Haller,
//! Griggio, Brain and Kroening, "Deciding Floating-Point Logic with Systematic Abstraction", FMCAD 2012.

use ipsmp_ir::eval::floats::{decode, encode, operate};
use ipsmp_ir::{Cast, FloatOperator};
use ipsmp_term::{Operator, Rewriter, Sort, Term};

use crate::solver::can_blast;

const MOST_VARIABLES: usize = 4;
/// How many nodes are evaluated before the circuits take over.
const MOST_WORK: usize = 3_000_000;

/// The values from one place in a sort's order to another. `false` comes before `true`, and `-0` before `0`.
/// NaN comes last.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Range(u128, u128);

pub enum Bisected {
    Model(Rewriter),
    Unsatisfiable,
}

/// `None` if the formula is of another kind, or too hard.
/// `nodes` are its subterms. Only floats are split, and other variables keep all their values.
pub fn solve_by_ranges(nodes: &[Term]) -> Option<Bisected> {
    let is_hard = |node: &Term| {
        matches!(node.operator(), Operator::FloatArithmetic(FloatOperator::Multiply | FloatOperator::Divide))
    };
    let is_split = |node: Term| node.is_variable() && matches!(node.sort(), Sort::Float(_));
    let variables = Vec::from_iter((0..nodes.len()).filter(|index| is_split(nodes[*index])));
    let fits = can_blast(nodes) && nodes.iter().all(|node| node.sort().base().is_some());
    if !fits || variables.len() > MOST_VARIABLES || !nodes.iter().any(is_hard) {
        return None;
    }

    let place = |term: &Term| nodes.binary_search(term).expect("operands are subterms");
    let operands = Vec::from_iter(nodes.iter().map(|node| Vec::from_iter(node.operands().iter().map(place))));
    let mut ranges = Vec::from_iter(nodes.iter().map(|node| Range::of_leaf(*node)));
    let (mut boxes, mut inputs) = (vec![Vec::from_iter(variables.iter().map(|index| ranges[*index]))], Vec::new());
    for _ in 0..MOST_WORK / nodes.len() {
        let Some(mut sides) = boxes.pop() else { return Some(Bisected::Unsatisfiable) };
        for (index, side) in variables.iter().zip(&sides) {
            ranges[*index] = *side;
        }
        for (index, node) in nodes.iter().enumerate().filter(|it| !it.1.operands().is_empty()) {
            inputs.clear();
            inputs.extend(operands[index].iter().map(|operand| ranges[*operand]));
            ranges[index] = evaluate(*node, &inputs).unwrap_or_else(|| Range::all(node.sort()));
        }
        match ranges[nodes.len() - 1] {
            Range(_, 0) => {}
            Range(1, _) => {
                let values = variables.iter().map(|it| (nodes[*it], constant(ranges[*it].0, nodes[*it].sort())));
                return Some(Bisected::Model(Rewriter::substituting(values)));
            }
            _ => {
                let widest = (0..sides.len()).max_by_key(|side| sides[*side].1 - sides[*side].0)?;
                let Range(low, high) = Some(sides[widest]).filter(|side| side.0 < side.1)?;
                sides[widest] = Range(low.midpoint(high) + 1, high);
                boxes.push(sides.clone());
                sides[widest] = Range(low, low.midpoint(high));
                boxes.push(sides);
            }
        }
    }
    None
}

/// `None` if it may have any value.
fn evaluate(node: Term, operands: &[Range]) -> Option<Range> {
    let inner = node.operands()[0].sort();
    let (lows, highs) = (operands.iter().map(|it| it.0), operands.iter().map(|it| it.1));
    let truth = |must: bool, may: bool| Range(must.into(), may.into());
    Some(match (node.operator(), operands) {
        (Operator::Not, &[only]) => Range(1 - only.1, 1 - only.0),
        (Operator::And, _) => Range(lows.min()?, highs.min()?),
        (Operator::Or, _) => Range(lows.max()?, highs.max()?),
        (Operator::Marked(_), &[only]) | (Operator::Ite, &[Range(1, 1), only, _] | &[Range(0, 0), _, only]) => only,
        (Operator::Ite, &[_, then, otherwise]) => Range(then.0.min(otherwise.0), then.1.max(otherwise.1)),
        (Operator::Equal, &[left, right]) => {
            truth(left.is_point() && left == right, left.0 <= right.1 && right.0 <= left.1)
        }
        (Operator::IsNan, &[only]) => truth(only.0 == Range::all(inner).1, only.1 == Range::all(inner).1),
        // An upper end that is NaN makes no comparison certain, and leaves it possible.
        (Operator::FloatLess | Operator::FloatEqual, &[left, right]) => {
            let ([low, high], [other_low, other_high]) = (left.ends(inner), right.ends(inner));
            let (top, other_top) = (high.min(f64::INFINITY), other_high.min(f64::INFINITY));
            match node.operator() {
                Operator::FloatLess => truth(high < other_low && !other_high.is_nan(), low < other_top),
                _ => truth(low == other_high && high == other_low, low <= other_top && other_low <= top),
            }
        }
        (Operator::FloatArithmetic(_) | Operator::Convert(Cast::FloatToFloat), _)
            if let Some(range) = between_corners(node, operands) =>
        {
            range
        }
        _ if operands.iter().all(|it| it.is_point()) => {
            let constants = node.operands().iter().zip(lows).map(|(operand, at)| constant(at, operand.sort()));
            Range::of_leaf(node.with_operands(&Vec::from_iter(constants)))
        }
        _ => return None,
    })
}

/// Where it gives no NaN, each of these operations only rises or only falls with an operand, while the other stays.
fn between_corners(node: Term, operands: &[Range]) -> Option<Range> {
    let inner = node.operands()[0].sort();
    let (left, right) = (operands[0].ends(inner), operands[operands.len() - 1].ends(inner));
    if left.iter().chain(&right).any(|end| end.is_nan()) {
        return None;
    }
    let is_zero_by_infinity =
        |[low, high]: [f64; 2], other: [f64; 2]| low <= 0.0 && 0.0 <= high && other.iter().any(|end| end.is_infinite());
    let has_one_sign = right[0].is_sign_negative() == right[1].is_sign_negative();
    let operator = match node.operator() {
        Operator::FloatArithmetic(FloatOperator::Divide) if !has_one_sign || right.contains(&0.0) => return None,
        Operator::FloatArithmetic(FloatOperator::Multiply)
            if is_zero_by_infinity(left, right) || is_zero_by_infinity(right, left) =>
        {
            return None;
        }
        Operator::FloatArithmetic(FloatOperator::Absolute) if !has_one_sign => return None,
        Operator::FloatArithmetic(FloatOperator::SquareRoot) if left[0] < 0.0 => return None,
        Operator::FloatArithmetic(operator) => Some(*operator),
        _ => None,
    };
    let corners = [0, 1, 2, 3].map(|corner| {
        let [first, second] = [left[corner / 2], right[corner % 2]].map(|value| encode(value, 64));
        place_of(decode(operator.map_or(first, |it| operate(it, 64, first, second)), 64), node.sort().width())
    });
    let range = Range(corners.into_iter().min()?, corners.into_iter().max()?);
    (range.1 < Range::all(node.sort()).1).then_some(range)
}

impl Range {
    fn all(sort: Sort) -> Self {
        match sort {
            Sort::Float(width) => Self(place_of(f64::NEG_INFINITY, width), place_of(f64::NAN, width)),
            _ => Self(0, u128::MAX >> (128 - sort.bit_count())),
        }
    }

    fn of_leaf(term: Term) -> Self {
        let float = term.as_float().map(|value| place_of(value, term.sort().width()));
        let place = float.or(term.as_bits()).or(term.as_boolean().map(u128::from));
        place.map_or_else(|| Self::all(term.sort()), |place| Self(place, place))
    }

    fn is_point(self) -> bool {
        self.0 == self.1
    }

    fn ends(self, sort: Sort) -> [f64; 2] {
        [self.0, self.1].map(|place| float_at(place, sort.width()))
    }
}

/// Of the nearest float of this width. Rounding twice is harmless, as a double has over twice a float's precision.
fn place_of(value: f64, width: u32) -> u128 {
    if value.is_nan() {
        return place_of(f64::INFINITY, width) + 1;
    }
    let (bits, sign) = (if width == 32 { (value as f32).to_bits().into() } else { value.to_bits() }, 1 << (width - 1));
    u128::from(if bits & sign == 0 { bits | sign } else { !bits & (sign - 1) })
}

fn float_at(place: u128, width: u32) -> f64 {
    let (place, sign) = (place as u64, 1 << (width - 1));
    let bits = if place & sign == 0 { sign | (!place & (sign - 1)) } else { place ^ sign };
    if width == 32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

fn constant(place: u128, sort: Sort) -> Term {
    match sort {
        Sort::Bool => Term::boolean(place == 1),
        Sort::Float(width) => Term::float_near(float_at(place, width), width),
        _ => Term::bits(place, sort.width()),
    }
}

#[cfg(test)]
mod tests {
    use FloatOperator::*;

    use super::*;
    use crate::tests::awkward;

    #[test]
    fn a_range_holds_the_result_of_every_point_in_those_of_the_operands() {
        let mut random = fastrand::Rng::with_seed(1);
        for width in [32, 64] {
            let sort = Sort::Float(width);
            let [x, y] = ["x", "y"].map(|name| Term::fresh(name, sort));
            let binary = [Add, Subtract, Multiply, Divide].map(|it| Term::float_arithmetic(it, &[x, y]));
            let unary = [Negate, Absolute, SquareRoot, Floor, Ceiling, Truncate, Round, RoundEven]
                .map(|it| Term::float_arithmetic(it, &[x]));
            let others =
                [x.float_less(y), x.float_equal(y), x.equals(y), x.is_nan(), x.convert(Cast::FloatToFloat, 96 - width)];
            for node in binary.into_iter().chain(unary).chain(others) {
                for _ in 0..3000 {
                    let mut earlier = random.u128(..);
                    let mut draw = |_: &Term| {
                        let mut places = [(); 3].map(|()| Range::of_leaf(awkward(&mut random, sort, &mut earlier)).0);
                        places.sort_unstable();
                        let (low, high) = (places[random.usize(..2)], places[random.usize(1..3)]);
                        (Range(low, high), constant(places[1], sort))
                    };
                    let (ranges, point): (Vec<_>, Vec<_>) = node.operands().iter().map(&mut draw).unzip();
                    let result = Range::of_leaf(node.with_operands(&point)).0;
                    let Range(low, high) = evaluate(node, &ranges).unwrap_or(Range::all(node.sort()));
                    assert!((low..=high).contains(&result), "{node} at {point:?} in {ranges:?}");
                }
            }
        }
    }

    #[test]
    fn bisection_finds_the_exact_bound_of_a_polynomial() {
        let (x, number) = (Term::fresh("x", Sort::Float(32)), |value| Term::float_near(value, 32));
        let cube = Term::float_arithmetic(Multiply, &[Term::float_arithmetic(Multiply, &[x, x]), x]);
        let solve = |least| {
            let formula = x.float_less(number(3.0)).and(number(least).float_less(cube));
            let Bisected::Model(mut model) = solve_by_ranges(&Term::subterms([formula])).unwrap() else { return None };
            Some(model.evaluate(formula))
        };
        assert_eq!([solve(27.0), solve(26.99999)], [None, Some(Term::boolean(true))]);
    }
}
