//! What a preprocessed file declares and defines at file scope.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::declarations::{ATTRIBUTES, Declaration};
use crate::syntax::Clauses;
use crate::tokens::{Place, Tokens};
use crate::type_keywords::{TAGS, is_type_keyword};

pub struct Outline<'t> {
    tokens: &'t Tokens<'t>,
    /// Together they cover all tokens.
    pub(crate) items: Vec<Item<'t>>,
}

pub(crate) struct Item<'t> {
    pub tokens: Range<usize>,
    pub function: Option<Declaration<'t>>,
    pub clauses: Clauses,
    /// With its braces.
    pub body: Option<Range<usize>>,
}

/// A function that is declared with a contract.
pub struct Contracted {
    pub name: String,
    pub is_static: bool,
    pub place: Place,
    /// Equal for two declarations that say the same.
    pub text: String,
}

impl<'t> Outline<'t> {
    pub fn of(tokens: &'t Tokens<'t>) -> Self {
        let (mut items, mut start) = (Vec::new(), 0);
        while start < tokens.all().end {
            let item = Item::parse(tokens, start);
            start = item.tokens.end;
            items.push(item);
        }
        Self { tokens, items }
    }

    pub(crate) fn functions(&self) -> impl Iterator<Item = (&Item<'t>, &Declaration<'t>)> {
        self.items.iter().filter_map(|item| Some((item, item.function.as_ref()?)))
    }

    pub fn defined(&self) -> impl Iterator<Item = &'t str> {
        self.functions().filter(|(item, _)| item.body.is_some()).map(|(_, function)| function.name)
    }

    pub fn declared(&self) -> impl Iterator<Item = &'t str> {
        self.functions().map(|(_, function)| function.name)
    }

    pub fn contracts(&self) -> impl Iterator<Item = Contracted> {
        self.functions().filter(|(item, _)| !item.clauses.list.is_empty()).map(|(item, function)| Contracted {
            name: function.name.to_owned(),
            is_static: function.is_static,
            place: self.tokens.place(function.index),
            text: item.clauses.tokens.clone().map(|index| self.tokens.at(index)).collect(),
        })
    }

    /// The indices of the words in the declarations at file scope, other than in clauses and initialisers.
    pub(crate) fn declared_words(&self) -> impl Iterator<Item = usize> {
        let head = |item: &Item| {
            let value = self.tokens.outermost(item.tokens.clone()).find(|index| self.tokens.at(*index) == "=");
            item.tokens.start..value.unwrap_or(item.clauses.tokens.start)
        };
        self.items.iter().flat_map(head).filter(|index| self.tokens.is_word(*index))
    }

    /// Those that are declared outside this header. There are none if it is not included.
    pub fn names_outside(&self, header: &str) -> FxHashSet<&'t str> {
        let is_header = Vec::from_iter(self.tokens.files.iter().map(|file| file.path().ends_with(header)));
        let is_outside = |index: &usize| is_header.contains(&true) && !is_header[self.tokens.list[*index].file];
        self.declared_words().filter(is_outside).map(|index| self.tokens.at(index)).collect()
    }

    /// The functions that are called before anything declares them, as old C allows.
    pub fn undeclared(&self) -> FxHashSet<&'t str> {
        self.early_calls().into_iter().map(|index| self.tokens.at(index)).collect()
    }

    /// The indices of the names in those calls.
    pub(crate) fn early_calls(&self) -> Vec<usize> {
        let tokens = self.tokens;
        let (mut mentions, mut calls) = (Vec::from_iter(self.declared_words()), Vec::new());
        for index in self.items.iter().filter_map(|item| item.body.clone()).flatten().filter(|it| tokens.is_word(*it)) {
            let before = tokens.at(index - 1);
            match tokens.at(index + 1) {
                _ if [".", "->"].contains(&before) => {}
                "(" if !is_type_keyword(before) => calls.push(index),
                _ => mentions.push(index),
            }
        }
        let mut first_mentions = FxHashMap::default();
        for index in mentions {
            let first = first_mentions.entry(tokens.at(index)).or_insert(index);
            *first = index.min(*first);
        }
        calls.retain(|call| first_mentions.get(tokens.at(*call)).is_none_or(|first| call < first));
        calls
    }

    /// False for a name that C++ overloads.
    pub fn defines_static(&self, name: &str) -> bool {
        self.defined().filter(|it| *it == name).count() == 1
            && self.functions().any(|(_, it)| it.name == name && it.is_static)
    }

    /// Whether `main` has other parameters than C allows, as far as they can be told without their types.
    pub fn has_odd_main(&self) -> bool {
        let is_odd = |main: &Declaration| {
            let parameters = self.tokens.split(self.tokens.inside(main.index + 1), ",");
            let has = |part: &Range<usize>, word: &str| self.tokens.mentions(part.clone(), |own| own == word);
            let levels =
                |part: &Range<usize>| part.clone().filter(|it| ["*", "["].contains(&self.tokens.at(*it))).count();
            let is_plain = |part: &Range<usize>| !has(part, "unsigned") && !has(part, "long") && !has(part, "short");
            parameters.len() > 3
                || parameters.iter().enumerate().any(|(number, part)| match number {
                    _ if part.len() == 1 && has(part, "void") => false,
                    0 => !has(part, "int") || levels(part) > 0 || !is_plain(part),
                    _ => !has(part, "char") || levels(part) != 2 || !is_plain(part),
                })
        };
        self.functions().any(|(_, function)| function.name == "main" && is_odd(function))
    }
}

impl<'t> Item<'t> {
    fn parse(tokens: &Tokens<'t>, start: usize) -> Self {
        let (mut clauses, mut body, mut has_value) = (None::<Clauses>, None, false);
        let mut end = tokens.all().end;
        for index in tokens.outermost(start..end) {
            match tokens.at(index) {
                "=" => has_value = true,
                ";" => {}
                "{" if !has_value && starts_body(tokens, start, index) => body = Some(index..tokens.after(index)),
                _ if clauses.is_none() => clauses = Some(Clauses::at(tokens, index)).filter(|it| !it.list.is_empty()),
                _ => {}
            }
            if body.is_some() || tokens.at(index) == ";" {
                end = tokens.after(index);
                break;
            }
        }
        let head_end = body.as_ref().map_or(end - 1, |body| body.start);
        let clauses = clauses.unwrap_or(Clauses { tokens: head_end..head_end, list: Vec::new() });
        let is_type = tokens.outermost(start..head_end).any(|index| tokens.at(index) == "typedef");
        let function = Declaration::parse(tokens, start..clauses.tokens.start).filter(|_| !has_value && !is_type);
        Self { tokens: start..end, function, clauses, body }
    }
}

/// That of an old-style definition follows the declarations of its parameters, and so starts an item.
fn starts_body(tokens: &Tokens, start: usize, brace: usize) -> bool {
    let mut end = brace;
    while end > start + 1 && tokens.at(end - 1) == ")" {
        match tokens.list[end - 1].partner.checked_sub(1) {
            Some(word) if ATTRIBUTES.contains(&tokens.at(word)) => end = word,
            _ => break,
        }
    }
    end == start || [")", "]"].contains(&tokens.at(end - 1)) && !TAGS.contains(&tokens.at(end - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bodies_are_told_from_other_braces() {
        let tokens = Tokens::of(
            b"struct __attribute__((packed)) { int a; } s = {1}; int *p = (int[]){2}; typedef int t(void);
              int f(void) __CPROVER_assigns(); int g(int n) __CPROVER_requires(n) { s.h(); return f() + sqrt(n); }",
        );
        let outline = Outline::of(&tokens);
        assert_eq!(Vec::from_iter(outline.defined()), ["g"]);
        assert_eq!(Vec::from_iter(outline.contracts().map(|it| it.name)), ["f", "g"]);
        assert_eq!(Vec::from_iter(outline.undeclared()), ["sqrt"]);
    }
}
