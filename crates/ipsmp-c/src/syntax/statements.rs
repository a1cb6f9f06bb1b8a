//! Statements, as far as they decide where an expression or a loop ends.

use super::{Clauses, Kind, Node, Parser};

impl Parser<'_> {
    pub(super) fn whole(mut self) -> Node {
        let (start, mut children) = (self.at, Vec::new());
        while self.at < self.end {
            children.push(self.statement());
        }
        self.joined(start, children)
    }

    pub(super) fn block(&mut self) -> Node {
        let (start, inside) = (self.at, self.enclosed());
        self.node(Kind::Other, start, vec![self.part(inside)])
    }

    fn joined(&self, start: usize, mut children: Vec<Node>) -> Node {
        match &children[..] {
            [only] if only.tokens == (start..self.at) => children.remove(0),
            _ => self.node(Kind::Other, start, children),
        }
    }

    fn statement(&mut self) -> Node {
        let (start, first) = (self.at, self.peek());
        let has_head = self.tokens.at(start + 1) == "(";
        match first {
            "{" if !self.is_initialiser() => self.block(),
            "if" | "switch" if has_head => {
                self.at += 1;
                let condition = self.enclosed();
                let mut children = vec![self.part(condition), self.statement()];
                if first == "if" && self.peek() == "else" {
                    self.at += 1;
                    children.push(self.statement());
                }
                self.node(Kind::Other, start, children)
            }
            "for" | "while" if has_head => self.head_and_body(),
            "do" => self.body_and_condition(),
            "case" => {
                let is_end = |index: &usize| self.tokens.at(*index) == ":";
                self.at = self.tokens.outermost(start..self.end).find(is_end).map_or(self.end, |colon| colon + 1);
                let labelled = self.statement();
                self.node(Kind::Other, start, vec![labelled])
            }
            _ if self.tokens.is_word(start) && self.tokens.at(start + 1) == ":" && start + 1 < self.end => {
                self.at += 1;
                let label = self.node(Kind::Atom, start, Vec::new());
                self.at += 1;
                let labelled = self.statement();
                self.node(Kind::Other, start, vec![label, labelled])
            }
            _ => self.row(),
        }
    }

    fn is_initialiser(&self) -> bool {
        self.tokens.at(self.tokens.after(self.at)) == ","
    }

    /// Expressions and other tokens, up to a semicolon.
    fn row(&mut self) -> Node {
        let (start, mut children, mut is_static) = (self.at, Vec::new(), false);
        while self.at < self.end {
            is_static |= ["static", "typedef"].contains(&self.peek());
            match self.peek() {
                ";" => {
                    self.at += 1;
                    break;
                }
                "return" | "goto" => self.at += 1,
                _ => match self.expression(0) {
                    Some(expression) => children.push(expression),
                    None => self.at = self.tokens.after(self.at),
                },
            }
        }
        if is_static { self.node(Kind::Constant, start, children) } else { self.joined(start, children) }
    }

    fn head_and_body(&mut self) -> Node {
        let start = self.at;
        self.at += 1;
        let head = self.enclosed();
        let parts = match &self.tokens.split_all(head.clone(), ";")[..] {
            parts @ [_, _, _] => parts.to_vec(),
            _ => vec![head.start..head.start, head.clone(), head.end..head.end],
        };
        let mut children = Vec::from_iter(parts.into_iter().map(|part| self.part(part)));
        self.at = Clauses::at(self.tokens, self.at).tokens.end;
        children.push(self.statement());
        self.node(Kind::Loop, start, children)
    }

    /// The clauses follow `do`, or the condition.
    fn body_and_condition(&mut self) -> Node {
        let start = self.at;
        self.at = Clauses::at(self.tokens, start + 1).tokens.end;
        let body = self.statement();
        if self.peek() != "while" || self.tokens.at(self.at + 1) != "(" {
            return self.node(Kind::Other, start, vec![body]);
        }
        self.at += 1;
        let condition = self.enclosed();
        self.at = Clauses::at(self.tokens, self.at).tokens.end;
        self.at += usize::from(self.peek() == ";");
        self.node(Kind::DoLoop, start, vec![body, self.part(condition)])
    }
}
