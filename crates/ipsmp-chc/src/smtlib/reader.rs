//! Terms from S-expressions, over Booleans, integers, bit-vectors and arrays.

use ipsmp_term::{Integer, Operator, Sort, Term};
use rustc_hash::FxHashMap;

use super::functions::{self, WIDEST_BIT_VECTOR};
use super::s_expression::Expression::{self, List, Word};
use super::s_expression::{ParseError, Parsed};

/// Gives meaning to the functions that the text itself declares or defines. `None` means that there is no such one.
pub(super) type UserFunctions<'a> = dyn FnMut(&str, &[Term]) -> Option<Parsed<Term>> + 'a;

/// Reads one term. The variables of an `exists` become free variables.
pub(super) struct Reader<'a> {
    /// For each name, its meanings from the outermost in.
    scope: FxHashMap<&'a str, Vec<Term>>,
    user_functions: &'a mut UserFunctions<'a>,
    bound_count: usize,
}

impl<'a> Reader<'a> {
    pub fn new(user_functions: &'a mut UserFunctions<'a>) -> Self {
        Self { scope: FxHashMap::default(), user_functions, bound_count: 0 }
    }

    pub fn term_with(&mut self, bindings: Vec<(&'a str, Term)>, body: &Expression<'a>) -> Parsed<Term> {
        for &(name, value) in &bindings {
            self.scope.entry(name).or_default().push(value);
        }
        let term = self.term(body);
        for (name, _) in bindings {
            self.scope.entry(name).or_default().pop();
        }
        term
    }

    fn term(&mut self, expression: &Expression<'a>) -> Parsed<Term> {
        let term = match (expression, expression.as_form()) {
            (Word(word), _) => match self.scope.get(word).and_then(|meanings| meanings.last()) {
                Some(meaning) => Some(*meaning),
                None => (self.user_functions)(word, &[]).transpose()?.or_else(|| literal(word)),
            },
            (_, Some(("let", [bindings, body]))) => {
                let values = bindings.bindings()?.into_iter().map(|(name, value)| Ok((name, self.term(value)?)));
                let values = values.collect::<Parsed<_>>()?;
                Some(self.term_with(values, body)?)
            }
            (_, Some(("exists", [binders, body]))) => Some(self.term_with(variables(binders, Term::fresh)?, body)?),
            (_, Some(("forall", [binders, body]))) => self.universal(binders, body)?,
            (_, Some(("!", [body, ..]))) => Some(self.term(body)?),
            (_, Some(("_", [Word(value), size]))) => {
                let value = value.strip_prefix("bv").and_then(|digits| digits.parse().ok());
                value.zip(width(size)).map(|(value, width)| Term::bits(value, width))
            }
            (List(items), _) => self.application(items)?,
        };
        term.ok_or_else(|| expression.is_not("a well-sorted term of a supported theory"))
    }

    fn universal(&mut self, binders: &Expression<'a>, body: &Expression<'a>) -> Parsed<Option<Term>> {
        let bound = variables(binders, |_, sort| {
            self.bound_count += 1;
            Term::bound(self.bound_count - 1, sort)
        })?;
        let body = self.term_with(bound, body)?;
        if Term::subterms([body]).iter().any(|term| *term.operator() == Operator::Forall) {
            return Err(ParseError("nested universal quantifiers are not supported".to_owned()));
        }
        Ok((body.sort() == Sort::Bool).then(|| body.for_all()))
    }

    fn application(&mut self, items: &[Expression<'a>]) -> Parsed<Option<Term>> {
        let [function, operands @ ..] = items else { return Ok(None) };
        let operands = operands.iter().map(|operand| self.term(operand)).collect::<Parsed<Vec<_>>>()?;
        Ok(match (function, function.as_form(), &operands[..]) {
            (Word(name), ..) => {
                (self.user_functions)(name, &operands).transpose()?.or_else(|| functions::apply(name, &operands))
            }
            (_, Some(("_", [Word(name), indices @ ..])), &[operand]) => {
                let indices: Option<Vec<u32>> = indices.iter().map(number).collect();
                indices.and_then(|indices| functions::apply_indexed(name, &indices, operand))
            }
            (_, Some(("as", [Word("const"), array])), &[value]) => match sort(array)? {
                Sort::Array(index, element) if value.sort() == element.into() => Some(Term::uniform(index, value)),
                _ => None,
            },
            _ => None,
        })
    }
}

/// A term, made by `make`, for each entry of a list such as `((x Int) (y Int))`.
pub(super) fn variables<'a>(
    binders: &Expression<'a>,
    mut make: impl FnMut(&'a str, Sort) -> Term,
) -> Parsed<Vec<(&'a str, Term)>> {
    binders.bindings()?.into_iter().map(|(name, written)| Ok((name, make(name, sort(written)?)))).collect()
}

pub(super) fn sort(expression: &Expression<'_>) -> Parsed<Sort> {
    match (expression, expression.as_form()) {
        (Word("Bool"), _) => Some(Sort::Bool),
        (Word("Int"), _) => Some(Sort::Int),
        (_, Some(("_", [Word("BitVec"), size]))) => width(size).map(Sort::Bits),
        (_, Some(("Array", [index, element]))) => {
            sort(index)?.base().zip(sort(element)?.base()).map(|(index, element)| Sort::Array(index, element))
        }
        _ => None,
    }
    .ok_or_else(|| expression.is_not("a supported sort"))
}

fn literal(word: &str) -> Option<Term> {
    let bits = |digits: &str, digit_width: u32| {
        let width = u32::try_from(digits.len()).ok()?.checked_mul(digit_width)?;
        let value = u128::from_str_radix(digits, 1 << digit_width).ok()?;
        (width <= WIDEST_BIT_VECTOR).then(|| Term::bits(value, width))
    };
    match word.split_at_checked(2) {
        Some(("#b", digits)) => bits(digits, 1),
        Some(("#x", digits)) => bits(digits, 4),
        // Golem writes `-2` where the standard has `(- 2)`.
        _ => word.parse().ok().map(Term::boolean).or_else(|| word.parse::<Integer>().ok().map(Term::integer)),
    }
}

fn width(expression: &Expression<'_>) -> Option<u32> {
    number(expression).filter(|width| (1..=WIDEST_BIT_VECTOR).contains(width))
}

fn number(expression: &Expression<'_>) -> Option<u32> {
    let Word(digits) = expression else { return None };
    digits.parse().ok()
}
