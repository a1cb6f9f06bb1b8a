//! The grammar of C's expressions and statements, with what CBMC adds to it.
//!
//! clang types the result and reports its errors. So a declaration is only a row of expressions here, and nothing fails.

mod expressions;
mod statements;

use std::ops::Range;

use crate::tokens::Tokens;
use crate::types::Types;

/// The tokens that no child covers are its own.
#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub tokens: Range<usize>,
    pub children: Vec<Node>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name, a number or literals.
    Atom,
    Brackets,
    /// `sizeof` too.
    Prefix,
    Postfix,
    Cast,
    /// By `.` or `->`.
    Member,
    Index,
    /// The callee, and then the arguments.
    Call,
    /// Assignments and the comma too.
    Binary,
    Conditional,
    /// The declaration of its variable, and its condition.
    Quantifier,
    /// `for` or `while`: the start, the condition, the step and the body. Any of the first three may be empty.
    Loop,
    /// The body and the condition.
    DoLoop,
    /// A declaration, a label or a type, whose values clang may need as constants.
    Constant,
    /// Any other statement or list.
    Other,
}

/// The clauses that follow a function's parameters or a loop's head.
pub struct Clauses {
    pub tokens: Range<usize>,
    pub list: Vec<Clause>,
}

pub struct Clause {
    pub keyword: Keyword,
    /// Of that token.
    pub index: usize,
    /// What its brackets enclose.
    pub inside: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Requires,
    Ensures,
    Assigns,
    Frees,
    LoopInvariant,
    Decreases,
}

impl Keyword {
    pub const ALL: [Self; 6] =
        [Self::Requires, Self::Ensures, Self::Assigns, Self::Frees, Self::LoopInvariant, Self::Decreases];

    pub fn of(word: &str) -> Option<Self> {
        let name = word.strip_prefix("__CPROVER_")?;
        Self::ALL.into_iter().find(|keyword| keyword.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Requires => "requires",
            Self::Ensures => "ensures",
            Self::Assigns => "assigns",
            Self::Frees => "frees",
            Self::LoopInvariant => "loop_invariant",
            Self::Decreases => "decreases",
        }
    }
}

impl Clauses {
    /// There may be none.
    pub fn at(tokens: &Tokens, start: usize) -> Self {
        let (mut list, mut index) = (Vec::new(), start);
        while let Some(keyword) = Keyword::of(tokens.at(index))
            && tokens.at(index + 1) == "("
        {
            list.push(Clause { keyword, index, inside: tokens.inside(index + 1) });
            index = tokens.after(index + 1);
        }
        Self { tokens: start..index, list }
    }

    pub fn of_kind(&self, keyword: Keyword) -> impl Iterator<Item = &Clause> {
        self.list.iter().filter(move |clause| clause.keyword == keyword)
    }
}

impl Node {
    /// Of any row of expressions, declarations and statements.
    pub fn parse(tokens: &Tokens, types: &Types, range: Range<usize>) -> Self {
        Parser { tokens, types, at: range.start, end: range.end }.whole()
    }

    pub fn unbracketed(&self) -> &Self {
        match &self.children[..] {
            [inner] if self.kind == Kind::Brackets => inner.unbracketed(),
            _ => self,
        }
    }

    /// Of a prefix, a postfix, a member or a binary expression. Otherwise it is empty.
    pub fn operator<'t>(&self, tokens: &Tokens<'t>) -> &'t str {
        match self.kind {
            Kind::Prefix => tokens.at(self.tokens.start),
            Kind::Postfix | Kind::Member | Kind::Binary => tokens.at(self.children[0].tokens.end),
            _ => "",
        }
    }

    /// Of an atom, or of the function that a call names.
    pub fn name<'t>(&self, tokens: &Tokens<'t>) -> Option<&'t str> {
        match self.kind {
            Kind::Atom => tokens.is_word(self.tokens.start).then(|| tokens.at(self.tokens.start)),
            Kind::Call if self.children[0].kind == Kind::Atom => self.children[0].name(tokens),
            _ => None,
        }
    }

    /// Whether it may be assigned to: a name, a member, an element or a dereference.
    pub fn is_path(&self, tokens: &Tokens) -> bool {
        let node = self.unbracketed();
        match (node.kind, node.operator(tokens)) {
            (Kind::Atom, _) => tokens.is_word(node.tokens.start),
            (Kind::Member, ".") => node.children[0].is_path(tokens),
            (Kind::Member | Kind::Index, _) | (Kind::Prefix, "*") => true,
            _ => false,
        }
    }

    /// Whether it is an assignment, an increment or a decrement.
    pub fn assigns(&self, tokens: &Tokens) -> bool {
        let operator = self.operator(tokens);
        ["++", "--"].contains(&operator) || expressions::is_assignment(operator)
    }

    /// Itself, and all below it.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children.iter().rev())))
    }
}

struct Parser<'p> {
    tokens: &'p Tokens<'p>,
    types: &'p Types<'p>,
    at: usize,
    end: usize,
}

impl<'p> Parser<'p> {
    /// Empty at the end.
    fn peek(&self) -> &'p str {
        if self.at < self.end { self.tokens.at(self.at) } else { "" }
    }

    /// All that has been passed since `start`.
    fn node(&self, kind: Kind, start: usize, children: Vec<Node>) -> Node {
        Node { kind, tokens: start..self.at.min(self.end), children }
    }

    fn part(&self, range: Range<usize>) -> Node {
        Node::parse(self.tokens, self.types, range)
    }

    /// Passes a pair of brackets, and gives what they enclose.
    fn enclosed(&mut self) -> Range<usize> {
        let inside = self.tokens.inside(self.at);
        self.at = self.tokens.after(self.at);
        inside
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With brackets around each operator and its operands.
    fn grouped(text: &str) -> String {
        fn show(node: &Node, tokens: &Tokens) -> String {
            let (mut parts, mut done) = (Vec::new(), node.tokens.start);
            for child in &node.children {
                parts.extend([tokens.spelling(done..child.tokens.start), show(child, tokens)]);
                done = child.tokens.end;
            }
            parts.push(tokens.spelling(done..node.tokens.end));
            let is_group = matches!(node.kind, Kind::Binary | Kind::Prefix | Kind::Cast | Kind::Conditional);
            if is_group { format!("<{}>", parts.concat()) } else { parts.concat() }
        }
        let tokens = Tokens::of(text.as_bytes());
        show(&Node::parse(&tokens, &Types::of(&tokens), tokens.all()), &tokens)
    }

    #[test]
    fn operators_bind_as_in_cbmc() {
        for (text, tree) in [
            ("ok &= a || b ==> c ==> d", "<ok&=<<a||b>==><c==>d>>>"),
            ("a ==> b ? c : d, e", "<<<a==>b>?c:d>,e>"),
            ("if (a) *p = b ==> c; else return -x ==> y;", "if (a)<<*p>=<b==>c>>;elsereturn<<-x>==>y>;"),
            ("(int)-a[1] - (b) - sizeof (int) * 2", "<<<(int)<-a[1]>>-(b)>-<<sizeof (int)>*2>>"),
            ("case 1: a ==> b;", "case 1:<a==>b>;"),
        ] {
            assert_eq!(grouped(text), tree);
        }
    }
}
