//! Drops the parts of a predicate that others make needless, such as a base case that the hole's
//! solution covers. It evaluates on intervals, and keeps whatever that leaves in doubt.

use ipsmp_chc::Integer;
use ipsmp_ir::{CExpression, COperator, IntegerModel, View};

use super::names::Tree;
use super::ranges::{Range, Ranges};

/// Each part is tried against all the others, so longer chains stay as they are.
const MOST_PARTS: usize = 48;

pub fn remove(tree: &Tree, integers: IntegerModel) -> Tree {
    let operator = match &**tree {
        CExpression::Binary(operator @ (COperator::And | COperator::Or), ..) => *operator,
        CExpression::Conditional(condition, then, otherwise) => {
            return CExpression::choice(condition.clone(), remove(then, integers), remove(otherwise, integers));
        }
        _ => return tree.clone(),
    };
    let mut parts: Vec<_> = CExpression::chain(tree, operator).iter().map(|part| remove(part, integers)).collect();
    let mut index = 0;
    while index < parts.len() && (2..=MOST_PARTS).contains(&parts.len()) {
        let part = parts.remove(index);
        let is_needless = match operator {
            // A part may guard a division or a load in those after it.
            _ if has(&part, &is_pointer) || parts[index..].iter().any(|later| has(later, &can_trap)) => false,
            COperator::And => implies(&CExpression::all(parts.iter().cloned()), &part, integers),
            _ => implies(&part, &CExpression::any(parts.iter().cloned()), integers),
        };
        if !is_needless {
            parts.insert(index, part);
            index += 1;
        }
    }
    if operator == COperator::And { CExpression::all(parts) } else { CExpression::any(parts) }
}

fn has(tree: &Tree, is_wanted: &dyn Fn(&CExpression) -> bool) -> bool {
    is_wanted(tree) || tree.operands().into_iter().any(|operand| has(operand, is_wanted))
}

fn is_pointer(node: &CExpression) -> bool {
    matches!(node, CExpression::Name { scalar, .. } if scalar.view == View::Pointer)
}

/// Whether it divides or indexes by a variable.
fn can_trap(node: &CExpression) -> bool {
    match node {
        CExpression::Name { text, .. } => text
            .split('[')
            .skip(1)
            .any(|index| !index.trim_start_matches(|digit: char| digit.is_ascii_digit()).starts_with(']')),
        CExpression::Binary(COperator::Divide | COperator::Remainder, _, by) => {
            !matches!(**by, CExpression::Number { .. })
        }
        _ => false,
    }
}

fn implies(premise: &Tree, conclusion: &Tree, integers: IntegerModel) -> bool {
    let facts = CExpression::chain(premise, COperator::And);
    let covers_each_case = |fact: &Tree| {
        let cases = CExpression::chain(fact, COperator::Or);
        (2..=MOST_PARTS).contains(&cases.len()) && cases.iter().all(|case| implies(case, conclusion, integers))
    };
    if conclusion.is_within(MOST_PARTS) && facts.iter().any(covers_each_case) {
        return true;
    }
    let mut ranges = Ranges::new(integers);
    // Twice, so that `a == b && b == 0` reaches `a`.
    for fact in facts.iter().chain(&facts) {
        match &**fact {
            CExpression::Binary(operator, left, right) if operator.opposite().is_some() => {
                narrow(&mut ranges, *operator, left, right);
                narrow(&mut ranges, operator.mirrored(), right, left);
            }
            _ => {}
        }
    }
    for fact in facts {
        ranges.known.insert(CExpression::negation(&fact), Range::only(0));
        ranges.known.insert(fact, Range::only(1));
    }
    ranges.of(conclusion).truth() == Some(true)
}

/// Learns what `value operator bound` says of `value`.
fn narrow(ranges: &mut Ranges, operator: COperator, value: &Tree, bound: &Tree) {
    let common = value.scalar().common(bound.scalar());
    let (mut range, bound) = (ranges.of(value), ranges.of(bound));
    let is_plain = common.view == View::Signed
        || (common.view == View::Unsigned
            && bound.is_natural()
            && (range.is_natural() || (operator == COperator::Equal && ranges.integers == IntegerModel::Math)));
    if !is_plain || matches!(**value, CExpression::Number { .. }) {
        return;
    }
    let gap = Integer::from(u8::from(matches!(operator, COperator::Less | COperator::Greater)));
    if matches!(operator, COperator::Less | COperator::LessOrEqual | COperator::Equal) {
        range.high = range.high.min(bound.high - &gap);
    }
    if matches!(operator, COperator::Greater | COperator::GreaterOrEqual | COperator::Equal) {
        range.low = range.low.max(bound.low + &gap);
    }
    if range.low <= range.high {
        ranges.known.insert(value.clone(), range);
    }
}
