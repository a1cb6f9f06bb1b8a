//! Drops the parts of a predicate that others make needless, such as a base case that the hole's
//! solution covers. It evaluates on intervals, and keeps whatever that leaves in doubt.

use ipsmp_ir::{IntegerModel, View};
use ipsmp_term::{Integer, Interval};

use super::names::Tree;
use super::ranges::{InC, Ranges};
use crate::c::{CExpression, COperator};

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
            _ if has(&part, &is_pointer) || may_guard(&part, &parts[index..], integers) => false,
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

/// Whether some later part may be undefined where this one would have ended the evaluation.
fn may_guard(part: &Tree, later: &[Tree], integers: IntegerModel) -> bool {
    // What the part itself reads at once, it cannot guard.
    let first = std::iter::successors(Some(part), |node| node.operands().first().copied()).last();
    let followed = first.and_then(|leaf| pointer_in(leaf));
    let is_partial = |node: &CExpression| match pointer_in(node) {
        Some(pointer) => Some(pointer) != followed,
        None => may_be_undefined(node, integers),
    };
    later.iter().any(|part| has(part, &is_partial))
}

/// For a path through a pointer or an index, its text up to the last such step.
fn pointer_in(node: &CExpression) -> Option<&str> {
    let CExpression::Name { text, .. } = node else { return None };
    let last_step = text.rfind("->").max(text.rfind(']')).or(text.contains('*').then_some(text.len()))?;
    Some(&text[..last_step])
}

fn may_be_undefined(node: &CExpression, integers: IntegerModel) -> bool {
    let (ranges, scalar) = (Ranges::new(integers), node.scalar());
    let may_overflow = |exact: Option<Interval>| {
        integers == IntegerModel::Machine
            && scalar.view == View::Signed
            && !exact.is_some_and(|exact| Interval::of_scalar(scalar).contains(&exact))
    };
    match node {
        _ if scalar.view == View::Float => false,
        CExpression::Cast(_, value) => value.scalar().view == View::Float,
        CExpression::Negate(value) => may_overflow(Interval::only(0).apply(COperator::Subtract, &ranges.of(value))),
        CExpression::Binary(operator, left, right) => match operator {
            COperator::Add | COperator::Subtract | COperator::Multiply => {
                may_overflow(ranges.of(left).apply(*operator, &ranges.of(right)))
            }
            COperator::Divide | COperator::Remainder => ranges.of(right).low < Integer::ONE,
            COperator::ShiftLeft | COperator::ShiftRight => {
                let amounts = Interval { low: Integer::ZERO, high: (scalar.width - 1).into() };
                !amounts.contains(&ranges.of(right)) || *operator == COperator::ShiftLeft && may_overflow(None)
            }
            _ => false,
        },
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
        ranges.known.insert(CExpression::negation(&fact), Interval::only(0));
        ranges.known.insert(fact, Interval::only(1));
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
