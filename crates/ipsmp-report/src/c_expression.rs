//! Solutions and invariants as short C that means, to a C compiler, what was proved.

mod bit_vectors;
mod formula;
mod integers;
mod invariants;
mod ranges;
mod redundancy;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::rc::Rc;

use ipsmp_chc::{Conclusion, Origin};
use ipsmp_ir::{CExpression, COperator, Ending, HoleId, Program, Scalar, TemplateId, TemplateShape, View, Witness};

use self::formula::Translator;
pub use self::invariants::{Invariant, invariants};

type Tree = Rc<CExpression>;

/// A template with its holes filled: the solution, or the witness to unrealizability.
pub struct Predicate {
    pub template: TemplateId,
    pub name: String,
    pub parameters: Vec<String>,
    /// The whole predicate, base cases included.
    pub expression: String,
    /// What fills each hole, over the template's parameters.
    pub holes: Vec<(HoleId, String)>,
}

/// One for each template; none if nothing is known.
pub fn predicates(program: &Program, shapes: &[TemplateShape], conclusion: &Conclusion) -> Vec<Predicate> {
    if matches!(conclusion, Conclusion::Unknown(_)) {
        return Vec::new();
    }
    let describe = |shape: &TemplateShape| {
        let template = &program.templates[shape.template];
        let own_holes = program.holes.keys().filter(|hole| program.holes[*hole].template == shape.template);
        let holes: Vec<_> = own_holes.map(|hole| (hole, hole_text(program, conclusion, hole))).collect();
        let whole = shape
            .body
            .as_ref()
            .and_then(|body| fill(body, &|hole, arguments| fill_hole(program, conclusion, hole, arguments)));
        let expression = match whole {
            Some(whole) => spell(program, &redundancy::remove(&whole, program.integers)),
            None => {
                let fillings: Vec<_> = holes.iter().map(|(_, text)| text.as_str()).collect();
                let parameters = template.parameters.join(", ");
                format!("{}({parameters}) /* with {} */", template.name, fillings.join(", then "))
            }
        };
        let (name, parameters) = (template.name.clone(), template.parameters.clone());
        Predicate { template: shape.template, name, parameters, expression, holes }
    };
    shapes.iter().map(describe).collect()
}

/// What fills a hole that is given these arguments. `None` if C cannot say it.
pub(crate) fn fill_hole(program: &Program, conclusion: &Conclusion, hole: HoleId, arguments: &[Tree]) -> Option<Tree> {
    match conclusion {
        Conclusion::Holds(proof) => {
            match proof.definitions.iter().find(|definition| definition.relation.origin == Origin::Hole(hole)) {
                Some(definition) => {
                    let parameters = arguments.iter().cloned().map(Some).collect();
                    Translator::new(program.integers, parameters).exactly(definition.body)
                }
                None => Some(CExpression::boolean(false)),
            }
        }
        Conclusion::Violated(witness) => Some(forced_points(program, witness, hole, arguments)),
        Conclusion::Unknown(_) => None,
    }
}

/// The text of an expression for the program's data model.
pub(crate) fn spell(program: &Program, tree: &CExpression) -> String {
    let text = tree.to_string();
    if program.pointer_width == 64 { text } else { text.replace("__int128)", "_BitInt(128))") }
}

/// Any C expression of this type, as a leaf.
pub(crate) fn leaf(text: &str, scalar: Scalar) -> Tree {
    let mut depth = 0;
    let is_postfix = text.replace("->", ".").chars().all(|letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        depth > 0 || letter.is_alphanumeric() || "_$.]".contains(letter)
    });
    let text = if is_postfix { text.into() } else { format!("({text})").into() };
    Rc::new(CExpression::Name { text, scalar })
}

fn hole_text(program: &Program, conclusion: &Conclusion, hole: HoleId) -> String {
    let parameters = &program.holes[hole].parameters;
    let arguments: Vec<_> = parameters.iter().map(|parameter| leaf(&parameter.text, parameter.scalar)).collect();
    match fill_hole(program, conclusion, hole, &arguments) {
        Some(tree) => spell(program, &tree),
        None => "a formula that has no short form in C".to_owned(),
    }
}

/// A template's body with its holes replaced. They stand only under `&&`, `||` and `?:`.
fn fill(body: &Tree, filling: &dyn Fn(HoleId, &[Tree]) -> Option<Tree>) -> Option<Tree> {
    Some(match &**body {
        CExpression::Hole(hole, arguments) => {
            filling(*hole, &arguments.iter().map(|argument| fill(argument, filling)).collect::<Option<Vec<_>>>()?)?
        }
        CExpression::Not(value) => CExpression::negation(&fill(value, filling)?),
        CExpression::Negate(value) => Rc::new(CExpression::Negate(fill(value, filling)?)),
        CExpression::Complement(value) => Rc::new(CExpression::Complement(fill(value, filling)?)),
        CExpression::Cast(scalar, value) => Rc::new(CExpression::Cast(*scalar, fill(value, filling)?)),
        CExpression::Binary(operator, left, right) => match (operator, fill(left, filling)?, fill(right, filling)?) {
            (COperator::And, left, right) => CExpression::and(left, right),
            (COperator::Or, left, right) => CExpression::or(left, right),
            (_, left, right) => Rc::new(CExpression::Binary(*operator, left, right)),
        },
        CExpression::Conditional(condition, then, otherwise) => {
            CExpression::choice(fill(condition, filling)?, fill(then, filling)?, fill(otherwise, filling)?)
        }
        CExpression::Boolean(_) | CExpression::Number { .. } | CExpression::Name { .. } => body.clone(),
    })
}

/// The points at which the witness forces the hole. Neighbours in the last argument make one range.
fn forced_points(program: &Program, witness: &Witness, hole: HoleId, arguments: &[Tree]) -> Tree {
    let points = witness.executions.iter().filter_map(|execution| match &execution.ending {
        Ending::Forces(point) if point.hole == hole => Some(&point.arguments[..]),
        _ => None,
    });
    let points: Vec<_> = points.collect::<BTreeSet<_>>().into_iter().collect();
    let parameters = &program.holes[hole].parameters;
    let compare = |operator, index: usize, value| {
        CExpression::comparison(operator, arguments[index].clone(), literal(value, parameters[index].scalar))
    };
    let equal = |point: &[i128]| {
        CExpression::all(point.iter().enumerate().map(|(index, value)| compare(COperator::Equal, index, *value)))
    };
    let counts = parameters.last().is_some_and(|last| last.scalar.view != View::Float && last.scalar.width < 128);
    let follows = |one: &&[i128], next: &&[i128]| match (one.split_last(), next.split_last()) {
        (Some((last, rest)), Some((next, same))) => counts && rest == same && last.checked_add(1) == Some(*next),
        _ => false,
    };
    CExpression::any(points.chunk_by(follows).map(|run| match run {
        [first, _, .., last] => {
            let index = first.len() - 1;
            let (from, to) = (first[index], last[index]);
            let bounds = [compare(COperator::GreaterOrEqual, index, from), compare(COperator::LessOrEqual, index, to)];
            CExpression::and(equal(&first[..index]), CExpression::all(bounds))
        }
        _ => CExpression::any(run.iter().map(|point| equal(point))),
    }))
}

fn literal(value: i128, scalar: Scalar) -> Tree {
    let float = |text: String| Rc::new(CExpression::Name { text: text.into(), scalar });
    match (scalar.view, scalar.width) {
        (View::Float, 32) => float(format!("{:?}f", f32::from_bits(value as u32))),
        (View::Float, _) => float(format!("{:?}", f64::from_bits(value as u64))),
        (View::Unsigned, 128) if value < 0 => Rc::new(CExpression::Number { value, scalar }),
        _ => integers::literal(&value.into()),
    }
}
