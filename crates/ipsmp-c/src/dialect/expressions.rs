//! Prints a tree as plain C.

use std::collections::BTreeMap;
use std::ops::Range;

use super::built_ins::{RESULT, test_of_float};
use super::changes::first_change;
use super::helpers::Helpers;
use super::{Error, HOLE_PREFIX, Settings, THREAD_LABEL};
use crate::outline::Outline;
use crate::output::{at, copy};
use crate::syntax::{Clause, Keyword, Kind, Node};
use crate::tokens::Tokens;
use crate::types::Types;

pub struct Printer<'t> {
    pub tokens: &'t Tokens<'t>,
    pub types: &'t Types<'t>,
    pub outline: &'t Outline<'t>,
    pub settings: &'t Settings,
    pub helpers: Helpers<'t>,
    /// The function that is being printed, or whose contract is.
    pub owner: &'t str,
    /// What the clauses that were printed last need before them.
    pub prologue: Prologue,
    /// The first.
    pub error: Option<Error>,
}

#[derive(Default)]
pub struct Prologue {
    /// Of the holes.
    pub declarations: String,
    /// The statements that keep the values for `old` or `loop_entry`.
    pub remembering: String,
    /// The variable for each of those values, by its spelling.
    pub remembered: BTreeMap<String, String>,
}

/// What is known of an expression from those around it.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub clause: Option<Keyword>,
    /// It is in a function that a clause calls to describe memory.
    pub is_in_helper: bool,
    /// `None` unless connectives alone lead to it from an assumption, an assertion or a clause.
    pub polarity: Option<Polarity>,
    /// Where it is false, so is its clause.
    pub is_necessary: bool,
    /// clang may need its value as a constant.
    pub is_constant: bool,
    /// It may be the length of an array.
    pub is_in_index: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Polarity {
    /// Of the whole condition. `None` in a function's clause, which is read both ways.
    pub is_assumed: Option<bool>,
    /// Whether the whole can only become truer as this part does.
    pub is_positive: bool,
}

impl Context {
    pub fn of_clause(keyword: Keyword, is_assumed: Option<bool>) -> Self {
        let polarity = Some(Polarity { is_assumed, is_positive: true });
        Self { clause: Some(keyword), polarity, is_necessary: true, ..Self::default() }
    }

    /// For an operand of anything but a connective.
    pub fn opaque(self) -> Self {
        Self { polarity: None, is_necessary: false, ..self }
    }

    fn optional(self) -> Self {
        Self { is_necessary: false, ..self }
    }

    fn negated(self) -> Self {
        Self { polarity: self.polarity.map(|it| Polarity { is_positive: !it.is_positive, ..it }), ..self.optional() }
    }

    pub fn may_describe_memory(self) -> bool {
        self.is_in_helper || matches!(self.clause, Some(Keyword::Requires | Keyword::Ensures))
    }
}

impl<'t> Printer<'t> {
    pub fn new(tokens: &'t Tokens<'t>, types: &'t Types<'t>, outline: &'t Outline<'t>, settings: &'t Settings) -> Self {
        let helpers = Helpers::find(tokens, types, outline, settings);
        Self { tokens, types, outline, settings, helpers, owner: "", prologue: Prologue::default(), error: None }
    }

    /// Gives a stand-in for what could not be printed.
    pub fn fail(&mut self, index: usize, message: &str) -> String {
        self.fail_with_help(index, message, "")
    }

    pub fn fail_with_help(&mut self, index: usize, message: &str, help: &str) -> String {
        let help = (!help.is_empty()).then(|| help.to_owned());
        self.error.get_or_insert_with(|| Error { message: message.to_owned(), place: self.tokens.place(index), help });
        "0".to_owned()
    }

    /// Of a clause, or of a part of one.
    pub fn parse_condition(&mut self, range: Range<usize>) -> Node {
        let node = Node::parse(self.tokens, self.types, range);
        if let Some(change) = first_change(&node, self.tokens, self.types) {
            self.fail(change.tokens.start, "a clause may not change anything");
        }
        node
    }

    /// A call of `function` with the clause's condition.
    pub fn statement(&mut self, function: &str, clause: &Clause, is_assumed: Option<bool>) -> String {
        let condition = self.parse_condition(clause.inside.clone());
        let condition = self.print(&condition, Context::of_clause(clause.keyword, is_assumed));
        format!("{}{function}(({condition}) != 0);", at(clause.index))
    }

    /// In brackets, as an operand of anything but a connective.
    pub fn value(&mut self, node: &Node, context: Context) -> String {
        format!("({})", self.print(node, context.opaque()))
    }

    pub fn print(&mut self, node: &Node, context: Context) -> String {
        let (tokens, children) = (self.tokens, &node.children[..]);
        let special = match (node.kind, node.operator(tokens), children) {
            (Kind::Atom, ..) => self.name(node, context),
            (Kind::Binary, "==>", [premise, conclusion]) => {
                let (premise, conclusion) = (self.print(premise, context.negated()), self.print(conclusion, context));
                Some(format!("(!({premise}){}||({conclusion}))", at(children[0].tokens.end)))
            }
            (Kind::Binary, "==" | "!=", [left, _]) if self.settings.refused.contains(&left.tokens.end) => {
                Some(self.struct_comparison(node, context))
            }
            (Kind::Binary, "==", [left, right]) => self.equation(left, right, context),
            (Kind::Cast, _, [operand]) => self.shown_cast(node, operand, context),
            (Kind::Call, _, [_, arguments @ ..]) => self.call(node, arguments, context),
            (Kind::Other, _, [label, statement])
                if tokens.at(node.tokens.start).starts_with(THREAD_LABEL) && tokens.at(label.tokens.end) == ":" =>
            {
                Some(self.thread(label, statement, context))
            }
            (Kind::Quantifier, ..) => Some(self.quantifier(node, context)),
            (Kind::Loop | Kind::DoLoop, ..) => self.loop_with_clauses(node, context),
            _ => None,
        };
        let text = special.unwrap_or_else(|| self.as_it_stands(node, context));
        if node.kind == Kind::Call { self.consulting(&children[0], text, context) } else { text }
    }

    fn as_it_stands(&mut self, node: &Node, context: Context) -> String {
        let (mut text, mut done) = (String::new(), node.tokens.start);
        for (number, child) in node.children.iter().enumerate() {
            if done < child.tokens.start {
                text += &copy(done..child.tokens.start);
            }
            text += &self.print(child, self.context_of_child(node, number, context));
            done = child.tokens.end;
        }
        if done < node.tokens.end {
            text += &copy(done..node.tokens.end);
        }
        text
    }

    fn context_of_child(&self, node: &Node, number: usize, context: Context) -> Context {
        match (node.kind, node.operator(self.tokens), number) {
            (Kind::Brackets, ..) | (_, "&&", _) | (_, "||", 1) | (Kind::Conditional, _, 1..) => context,
            (_, "||", _) => context.optional(),
            (_, "!", _) => context.negated(),
            (Kind::Call, _, 1) if let Some(is_assumed) = node.name(self.tokens).and_then(takes_assumption) => Context {
                polarity: Some(Polarity { is_assumed: Some(is_assumed), is_positive: true }),
                ..context.opaque()
            },
            (Kind::Constant, ..) => Context { is_constant: true, ..context.opaque() },
            (Kind::Index, _, 1) => Context { is_in_index: true, ..context.opaque() },
            _ => context.opaque(),
        }
    }

    fn name(&mut self, node: &Node, context: Context) -> Option<String> {
        let (name, place) = (node.name(self.tokens)?, at(node.tokens.start));
        match name {
            RESULT if context.clause.is_some_and(|clause| clause != Keyword::Ensures) => {
                Some(self.fail(node.tokens.start, "`return_value` belongs in an `ensures` clause, and outside `old`"))
            }
            "__CPROVER_max_malloc_size" => Some(format!("{place}((__ipsmp_size){}ULL)", self.settings.largest_object)),
            _ if self.helpers.shared.iter().any(|it| it == name) => Some(format!("{place}(*__ipsmp_shared_{name})")),
            _ => None,
        }
    }

    fn struct_comparison(&mut self, node: &Node, context: Context) -> String {
        let [one, other] = [0, 1].map(|side| self.value(&node.children[side], context));
        format!(
            "{}__extension__({{ __auto_type __ipsmp_one = {one}; __typeof__(__ipsmp_one) __ipsmp_other = {other}; \
             __ipsmp_same_members(&__ipsmp_one, &__ipsmp_other, sizeof __ipsmp_one); }})",
            if node.operator(self.tokens) == "!=" { "!" } else { "" }
        )
    }

    /// A compound literal converts implicitly, but it is no constant.
    fn shown_cast(&mut self, cast: &Node, operand: &Node, context: Context) -> Option<String> {
        let (tokens, types) = (self.tokens, self.types);
        let is_variable = |node: &Node| {
            node.kind == Kind::Atom && node.name(tokens).is_some_and(|it| !types.is_constant(it) && !types.is_name(it))
        };
        let may_be_constant =
            || !operand.descendants().any(is_variable) || tokens.mentions(operand.tokens.clone(), |it| it == "sizeof");
        let is_shown = self.settings.shows_casts
            && context.clause.is_none()
            && !(context.is_constant || context.is_in_index && may_be_constant())
            && types.is_integer(tokens, tokens.inside(cast.tokens.start));
        is_shown
            .then(|| format!("{}{{{}}}", copy(cast.tokens.start..operand.tokens.start), self.value(operand, context)))
    }

    fn call(&mut self, node: &Node, arguments: &[Node], context: Context) -> Option<String> {
        let (name, index) = (node.name(self.tokens)?, node.tokens.start);
        if let Some(keyword) = Keyword::of(name) {
            return Some(self.refuse_misplaced(keyword, index, context.clause.is_some()));
        }
        let text = match (name.strip_prefix("__CPROVER_"), arguments) {
            (None, _) if name == "synth" && context.clause.is_some() => self.hole(index, arguments, context),
            (None, _) => self.call_of_helper(name, arguments, context)?,
            // Goals of coverage and output have no bearing on a verdict.
            (Some("cover" | "printf" | "input" | "output"), _) => self.only_effects(arguments, context),
            // Memory is sequentially consistent.
            (Some("fence"), _) => self.only_effects(arguments, context),
            (Some(built_in), [value]) if let Some((test, ty)) = test_of_float(built_in) => {
                format!("(__builtin_{test}(({ty}){}) != 0)", self.value(value, context))
            }
            (Some("overflow_plus"), [left, right]) => self.overflow("add", Some(left), right, context),
            (Some("overflow_minus"), [left, right]) => self.overflow("sub", Some(left), right, context),
            (Some("overflow_mult"), [left, right]) => self.overflow("mul", Some(left), right, context),
            (Some("overflow_unary_minus"), [value]) => self.overflow("sub", None, value, context),
            (Some(history @ ("old" | "loop_entry")), _) => self.history(history, index, arguments, context),
            (Some(built_in), _) => self.predicate(built_in, index, arguments, context)?,
        };
        Some(at(index) + &text)
    }

    /// In the type that the operator would have.
    fn overflow(&mut self, operation: &str, left: Option<&Node>, right: &Node, context: Context) -> String {
        let (left, right) = (left.map_or("0".to_owned(), |it| self.value(it, context)), self.value(right, context));
        format!(
            "__extension__({{ __typeof__({left} + {right}) __ipsmp_result; __builtin_{operation}_overflow(\
             (__typeof__(__ipsmp_result)){left}, (__typeof__(__ipsmp_result)){right}, &__ipsmp_result); }})"
        )
    }

    /// The lowering makes a template of each. It gets the text of each argument, whether it is signed, and its value.
    fn hole(&mut self, index: usize, arguments: &[Node], context: Context) -> String {
        let (token, clause) = (&self.tokens.list[index], context.clause.map_or("", Keyword::name));
        let name = format!("{HOLE_PREFIX}{}_{}_{}_{clause}", token.line, token.column, self.owner);
        self.prologue.declarations += &format!("_Bool {name}();");
        let mut described = Vec::new();
        for argument in arguments {
            let value = self.value(argument, context);
            described.push(format!("{}, (__typeof__(+{value}))-1 < 0, +{value}", self.quoted(argument)));
        }
        format!("{name}({})", described.join(", "))
    }

    /// A string literal of its text, with brackets unless it is a name with members and elements.
    pub fn quoted(&self, node: &Node) -> String {
        let node = node.unbracketed();
        let text = self.tokens.spelling(node.tokens.clone()).replace('\\', "\\\\").replace('"', "\\\"");
        if node.is_path(self.tokens) && node.kind != Kind::Prefix {
            format!("\"{text}\"")
        } else {
            format!("\"({text})\"")
        }
    }
}

/// Whether a function of this name assumes its first argument, or else asserts it.
fn takes_assumption(function: &str) -> Option<bool> {
    let verb = function.rsplit('_').next().filter(|verb| *verb == function || function.starts_with("__"))?;
    ["assume", "assert", "precondition", "postcondition"].contains(&verb).then_some(verb == "assume")
}
