//! Slips in the syntax of a contract. The grammar passes over them, and clang would blame the rewritten text.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::built_ins;
use super::expressions::Printer;
use crate::outline::Item;
use crate::syntax::{Clauses, Keyword};

const PREFIX: &str = "__CPROVER_";
const BEFORE_BODY: &str = "a function's clauses stand between its parameters and its `{`";

impl Printer<'_> {
    /// Brackets come first, since the outline is no guide without them.
    pub(super) fn check_syntax(&mut self) {
        let (tokens, outline) = (self.tokens, self.outline);
        for index in tokens.all() {
            if let Some(keyword) = Keyword::of(tokens.at(index)) {
                self.check_brackets(keyword, index);
            }
        }
        let declared: FxHashSet<_> = outline.declared().collect();
        for item in &outline.items {
            let head_end = item.body.as_ref().map_or(item.tokens.end, |body| body.start);
            let tail = item.function.as_ref().map_or(0..0, |function| function.index..head_end);
            for index in item.tokens.clone().filter(|index| !declared.contains(tokens.at(*index))) {
                self.check_spelling(index, tail.clone());
            }
            if item.function.is_some() && !item.clauses.list.is_empty() {
                self.check_declaration(item, head_end);
            }
        }
    }

    fn check_brackets(&mut self, keyword: Keyword, index: usize) {
        let (tokens, name, mut owed) = (self.tokens, keyword.name(), Vec::new());
        if tokens.at(index + 1) != "(" {
            self.fail(index, &format!("this `{name}` clause lacks its opening `(`"));
            return;
        }
        for next in index + 1..tokens.all().end {
            match tokens.at(next) {
                "(" => owed.push(")"),
                "[" => owed.push("]"),
                "{" => owed.push("}"),
                closing if owed.last() == Some(&closing) => _ = owed.pop(),
                ")" | "]" | "}" => break,
                _ => {}
            }
            if owed.is_empty() {
                if tokens.at(next + 1) == ")" && tokens.at(tokens.list[next + 1].partner) != "(" {
                    self.fail(next + 1, &format!("this `{name}` clause has one `)` too many"));
                } else if tokens.at(index - usize::from(index > 0)) == "do" {
                    self.check_clauses_of_do(index);
                }
                return;
            }
        }
        self.fail(index, &format!("this `{name}` clause lacks a closing `{}`", owed.last().unwrap_or(&")")));
    }

    /// `tail` is what follows a function's name in its declaration. An unlike name may be a built-in that we lack.
    fn check_spelling(&mut self, index: usize, tail: Range<usize>) {
        let tokens = self.tokens;
        let Some(name) = tokens.at(index).strip_prefix(PREFIX) else { return };
        let clauses = || Keyword::ALL.into_iter().map(Keyword::name);
        let known = || clauses().chain(built_ins::names());
        let is_result = tail.contains(&index) && (name.starts_with("return") || name == "result");
        if !is_result && !["(", "{"].contains(&tokens.at(index + 1)) || known().any(|it| it == name) {
            return;
        }
        let after = tokens.after(index + 1);
        let stands_as_clause = index > 0
            && tokens.at(index + 1) == "("
            && [")", "do"].contains(&tokens.at(index - 1))
            && (tokens.at(after) == "{" || tokens.is_word(after) || tokens.outermost(tail).any(|it| it == index));
        let distance = |other: &&str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
        let alike = known().min_by_key(distance).filter(|it| distance(it) <= if it.len() < 8 { 1 } else { 2 });
        let help = match alike.or(is_result.then_some("return_value")) {
            Some(alike) => format!("did you mean `{PREFIX}{alike}`?"),
            None if stands_as_clause => {
                format!("the clauses are {}", Vec::from_iter(clauses().map(|it| format!("`{it}`"))).join(", "))
            }
            None => return,
        };
        self.fail_with_help(index, &format!("`{PREFIX}{name}` is neither a clause nor a built-in"), &help);
    }

    fn check_declaration(&mut self, item: &Item, head_end: usize) {
        let (tokens, own) = (self.tokens, &item.clauses.tokens);
        let stray = tokens.outermost(own.end..head_end).find(|index| Keyword::of(tokens.at(*index)).is_some());
        let last = stray.unwrap_or(own.start);
        if tokens.outermost(item.tokens.start..last).any(|index| tokens.at(index) == ",") {
            let (message, help) = match tokens.at(last - 2) == ")" && tokens.at(last - 1) == "," {
                true => ("a `,` stands before this clause", "clauses follow each other with nothing between them"),
                false => (
                    "a declaration with clauses may declare only one name",
                    "give this function a declaration of its own, with a `;` in place of the `,`",
                ),
            };
            self.fail_with_help(last, message, help);
        } else if let Some(stray) = stray {
            self.fail_with_help(stray, "this clause is apart from the function's others", "put them all in one row");
        } else if tokens.at(own.end) == ";" && self.belongs_to_head(own.end + 1) {
            let help = format!("remove it: {BEFORE_BODY}, with nothing after each");
            self.fail_with_help(own.end, "this `;` ends the function's declaration too early", &help);
        }
    }

    fn belongs_to_head(&self, index: usize) -> bool {
        self.tokens.at(index) == "{" || Keyword::of(self.tokens.at(index)).is_some()
    }

    fn check_clauses_of_do(&mut self, start: usize) {
        let end = Clauses::at(self.tokens, start).tokens.end;
        if self.tokens.at(end) == ";" && self.tokens.at(end + 1) != "while" {
            self.refuse_empty_body(end);
        }
    }

    /// A `;` after the clauses is valid C. But the loop that is left may never end, and then all after it is proved.
    pub(super) fn check_loop_body(&mut self, keyword: usize, body: usize) {
        let tokens = self.tokens;
        let Some([last, own, next]) = tokens.list.get(body - 1..body + 2).filter(|_| tokens.at(body) == ";") else {
            return;
        };
        let line = tokens.list[..=keyword].iter().rev().take_while(|it| it.line == tokens.list[keyword].line);
        let is_indented = next.line > own.line && line.last().is_some_and(|first| next.column > first.column);
        let looks_like_body = own.line == last.line && (next.text == "{" || is_indented && next.text != "}");
        if Keyword::of(next.text).is_some() || looks_like_body && !self.settings.is_as_cbmc {
            self.refuse_empty_body(body);
        }
    }

    fn refuse_empty_body(&mut self, semicolon: usize) {
        let help = "remove it; if the loop is meant to have no body, write `{}`";
        self.fail_with_help(semicolon, "this `;` after a clause ends the loop, and leaves it without a body", help);
    }

    /// Of a clause where a statement or an expression is due.
    pub(super) fn refuse_misplaced(&mut self, keyword: Keyword, index: usize, is_in_clause: bool) -> String {
        let name = keyword.name();
        match keyword {
            _ if is_in_clause => self.fail(index, &format!("this `{name}` clause stands inside another clause")),
            Keyword::LoopInvariant | Keyword::Decreases => {
                let help = "a loop's clauses stand between its `)` and its `{`";
                self.fail_with_help(index, &format!("this `{name}` clause must follow the head of a loop"), help)
            }
            _ => {
                let other = match keyword {
                    Keyword::Assigns => ", and a loop's between its `)` and its `{`",
                    Keyword::Requires => "; in a body, use `__CPROVER_assume` or `assert`",
                    Keyword::Ensures => "; in a body, use `assert`",
                    _ => "",
                };
                let message = format!("this `{name}` clause stands inside a function's body");
                self.fail_with_help(index, &message, &format!("{BEFORE_BODY}{other}"))
            }
        }
    }
}
