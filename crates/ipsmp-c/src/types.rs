//! The names that the grammar must know: those of types, and of the constants of enumerations. Scopes are ignored.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::declarations::{declared_name, without_attributes};
use crate::tokens::Tokens;
use crate::type_keywords::{INTEGER_WORDS, QUALIFIERS, TAGS, is_type_keyword};

#[derive(Default)]
pub struct Types<'t> {
    names: FxHashSet<&'t str>,
    /// Some of those. `_Bool` and the enumerations are not among them.
    integers: FxHashSet<&'t str>,
    constants: FxHashSet<&'t str>,
    /// The opening brace of each enumeration.
    pub(crate) enumerations: Vec<usize>,
}

impl<'t> Types<'t> {
    pub fn of(tokens: &Tokens<'t>) -> Self {
        let mut types = Self::default();
        for index in tokens.all() {
            match tokens.at(index) {
                "typedef" => types.add_names(tokens, index),
                "enum" => types.add_enumeration(tokens, index),
                _ => {}
            }
        }
        types
    }

    fn add_names(&mut self, tokens: &Tokens<'t>, keyword: usize) {
        let Some(end) = tokens.outermost(keyword..tokens.all().end).find(|it| tokens.at(*it) == ";") else { return };
        for (number, part) in tokens.split(keyword + 1..end, ",").into_iter().enumerate() {
            let Some(name) = declared_name(tokens, part.clone()) else { continue };
            self.names.insert(tokens.at(name));
            if number == 0 && name + 1 == part.end && self.is_integer(tokens, part.start..name) {
                self.integers.insert(tokens.at(name));
            }
        }
    }

    fn add_enumeration(&mut self, tokens: &Tokens<'t>, keyword: usize) {
        let next = without_attributes(tokens, keyword + 1..tokens.all().end).take(2);
        let Some(open) =
            next.take_while(|it| tokens.is_word(*it) || tokens.at(*it) == "{").find(|it| tokens.at(*it) == "{")
        else {
            return;
        };
        self.enumerations.push(open);
        self.constants.extend(tokens.split(tokens.inside(open), ",").into_iter().map(|part| tokens.at(part.start)));
    }

    pub(crate) fn starts_type(&self, word: &str) -> bool {
        is_type_keyword(word) || QUALIFIERS.contains(&word) || TAGS.contains(&word) || self.names.contains(word)
    }

    pub(crate) fn is_name(&self, word: &str) -> bool {
        self.names.contains(word)
    }

    pub(crate) fn is_constant(&self, word: &str) -> bool {
        self.constants.contains(word)
    }

    pub(crate) fn is_integer(&self, tokens: &Tokens, name: Range<usize>) -> bool {
        let mut words = name.map(|index| tokens.at(index)).filter(|word| !QUALIFIERS.contains(word)).peekable();
        words.peek().is_some() && words.all(|word| INTEGER_WORDS.contains(&word) || self.integers.contains(word))
    }
}
