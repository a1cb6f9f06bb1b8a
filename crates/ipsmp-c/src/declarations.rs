//! The declaration of a function, as far as another function needs it to have the same type.

use std::ops::Range;

use crate::tokens::Tokens;
use crate::type_keywords::{QUALIFIERS, TAGS, is_type_keyword};

pub const ATTRIBUTES: [&str; 7] = ["__attribute__", "__attribute", "__asm__", "__asm", "asm", "__declspec", "_Alignas"];
const NO_PART_OF_TYPE: [&str; 7] =
    ["static", "extern", "inline", "__inline", "__inline__", "_Noreturn", "__extension__"];

pub struct Declaration<'t> {
    pub name: &'t str,
    /// Of that token.
    pub index: usize,
    pub is_static: bool,
    pub is_variadic: bool,
    range: Range<usize>,
}

pub struct Parameter {
    /// One is made up where the source gives none.
    pub name: String,
    declaration: String,
}

impl<'t> Declaration<'t> {
    pub fn parse(tokens: &Tokens<'t>, range: Range<usize>) -> Option<Self> {
        let mut braces_end = range.start;
        let index = without_attributes(tokens, range.clone()).find(|&index| {
            if tokens.at(index) == "{" || tokens.at(index).contains("typeof") && is_type_keyword(tokens.at(index)) {
                braces_end = braces_end.max(tokens.after(index + usize::from(tokens.is_word(index))));
            }
            let is_called = tokens.at(index + 1) == "(" && tokens.at(index + 2) != "*";
            index >= braces_end && tokens.is_word(index) && !is_type_keyword(tokens.at(index)) && is_called
        })?;
        Some(Self {
            name: tokens.at(index),
            index,
            is_static: tokens.mentions(range.start..index, |word| word == "static"),
            is_variadic: tokens.at(tokens.inside(index + 1).end - 1) == "...",
            range,
        })
    }

    pub fn parameters(&self, tokens: &Tokens) -> Vec<Parameter> {
        let mut parameters = Vec::new();
        for part in tokens.split(tokens.inside(self.index + 1), ",") {
            if part.len() > 1 || !["void", "..."].contains(&tokens.at(part.start)) {
                parameters.push(Parameter::new(tokens, part, parameters.len()));
            }
        }
        parameters
    }

    /// The head of a static function of the same type, with `more` parameters at the end.
    pub fn head_of(&self, tokens: &Tokens, name: &str, more: &[String]) -> String {
        let spell = |range| Vec::from_iter(without_attributes(tokens, range).map(|it| tokens.at(it))).join(" ");
        let mut declared = Vec::from_iter(self.parameters(tokens).into_iter().map(|parameter| parameter.declaration));
        declared.extend_from_slice(more);
        declared.extend(self.is_variadic.then(|| "...".to_owned()));
        let declared = if declared.is_empty() { "void".to_owned() } else { declared.join(", ") };
        let (before, after) = (self.range.start..self.index, tokens.after(self.index + 1)..self.range.end);
        format!("static {} {name}({declared}) {}", spell(before), spell(after))
    }
}

impl Parameter {
    fn new(tokens: &Tokens, range: Range<usize>, number: usize) -> Self {
        let is_after_type = |name: &usize| {
            let before =
                without_attributes(tokens, range.start..*name).filter(|it| !QUALIFIERS.contains(&tokens.at(*it)));
            before.last().is_some_and(|last| !TAGS.contains(&tokens.at(last)))
        };
        if let Some(name) = declared_name(tokens, range.clone()).filter(is_after_type) {
            return Self { name: tokens.at(name).to_owned(), declaration: spelling(tokens, range, name) };
        }
        let (name, gap) = (format!("__ipsmp_parameter{}", number + 1), end_of_name(tokens, range.clone()));
        let declaration = format!("{} {name} {}", tokens.spelling(range.start..gap), tokens.spelling(gap..range.end));
        Self { name, declaration }
    }
}

/// Without `register`, since a clause may take the address. Without an array's length, which would be checked before
/// the clause that bounds it.
fn spelling(tokens: &Tokens, range: Range<usize>, name: usize) -> String {
    let start = range.start + usize::from(tokens.at(range.start) == "register");
    match tokens.at(name + 1) {
        "[" => format!("{}[]{}", tokens.spelling(start..name + 1), tokens.spelling(tokens.after(name + 1)..range.end)),
        _ => tokens.spelling(start..range.end),
    }
}

/// Also without the words that are no part of a type.
pub fn without_attributes(tokens: &Tokens, mut range: Range<usize>) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        while let Some(index) = range.next() {
            match (tokens.at(index), tokens.at(index + 1)) {
                (word, "(") if ATTRIBUTES.contains(&word) => range.start = tokens.after(index + 1),
                ("[", "[") => range.start = tokens.after(index),
                (word, _) if NO_PART_OF_TYPE.contains(&word) => {}
                _ => return Some(index),
            }
        }
        None
    })
}

/// The word where a declarator has its name. In an abstract one, that may be the name of a type.
pub fn declared_name(tokens: &Tokens, range: Range<usize>) -> Option<usize> {
    let before = without_attributes(tokens, range.start..end_of_name(tokens, range));
    let last = before.filter(|index| !QUALIFIERS.contains(&tokens.at(*index))).last()?;
    Some(last).filter(|last| tokens.is_word(*last) && !is_type_keyword(tokens.at(*last)))
}

fn end_of_name(tokens: &Tokens, range: Range<usize>) -> usize {
    let mut type_end = range.start;
    for index in without_attributes(tokens, range.clone()) {
        match tokens.at(index) {
            _ if index < type_end => {}
            "{" => type_end = tokens.after(index),
            "typeof" | "__typeof" | "__typeof__" => type_end = tokens.after(index + 1),
            "(" if tokens.at(index + 1) == "*" => {}
            "(" | "[" | ")" | "=" => return index,
            _ => {}
        }
    }
    range.end
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_parameter_gets_a_name() {
        let tokens =
            Tokens::of(b"inline size_t (*f(const size_t, struct s *p, int (*)(int), char a[N], struct s))(void)");
        let function = Declaration::parse(&tokens, tokens.all()).unwrap();
        let names = Vec::from_iter(function.parameters(&tokens).into_iter().map(|it| it.name));
        assert_eq!(names, ["__ipsmp_parameter1", "p", "__ipsmp_parameter3", "a", "__ipsmp_parameter5"]);
        let head = function.head_of(&tokens, "g", &[]);
        assert!(
            head.contains(
                "size_t ( * g(const size_t __ipsmp_parameter1 , struct s *p, int (* __ipsmp_parameter3 )(int)"
            ),
            "{head}"
        );
    }
}
