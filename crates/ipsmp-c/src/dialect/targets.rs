//! What an `assigns` or a `frees` clause lists.

use std::ops::Range;

use super::expressions::{Context, Printer};
use crate::output::at;
use crate::syntax::{Clauses, Keyword, Kind, Node};

impl Printer<'_> {
    /// A statement for each target, which runs where its condition holds.
    pub(super) fn targets(&mut self, clauses: &Clauses, frame: usize) -> String {
        let (tokens, mut text) = (self.tokens, String::new());
        for clause in clauses.list.iter().filter(|it| [Keyword::Assigns, Keyword::Frees].contains(&it.keyword)) {
            let context = Context { clause: Some(clause.keyword), ..Context::default() };
            for mut group in tokens.split(clause.inside.clone(), ";") {
                if let Some(colon) = self.end_of_condition(group.clone()) {
                    let condition = self.parse_condition(group.start..colon);
                    text += &format!("{}if {}", at(group.start), self.value(&condition, context));
                    group.start = colon + 1;
                }
                text += "{";
                for target in tokens.split(group, ",") {
                    let target = self.parse_condition(target);
                    text += &(at(target.tokens.start) + &self.target(target.unbracketed(), frame, context));
                }
                text += "}";
            }
        }
        text
    }

    /// The colon that no `?` before it accounts for.
    fn end_of_condition(&self, group: Range<usize>) -> Option<usize> {
        let mut open = 0;
        self.tokens.outermost(group).find(|index| {
            open += i32::from(self.tokens.at(*index) == "?") - i32::from(self.tokens.at(*index) == ":");
            open < 0
        })
    }

    fn target(&mut self, target: &Node, frame: usize, context: Context) -> String {
        let built_in = target
            .name(self.tokens)
            .filter(|_| target.kind == Kind::Call)
            .map(|it| it.trim_start_matches("__CPROVER_"));
        let arguments = if built_in.is_some() { &target.children[1..] } else { std::slice::from_ref(target) };
        let values = Vec::from_iter(arguments.iter().map(|argument| self.value(argument, context)));
        match (context.clause == Some(Keyword::Frees), built_in, &values[..]) {
            (true, None | Some("freeable"), [block]) => format!("__ipsmp_frees({frame}, {block});"),
            (false, Some("object_upto"), [start, size]) => {
                format!("__ipsmp_assigns({frame}, {start}, (__ipsmp_size){size});")
            }
            (false, Some("object_from"), [start]) => format!("__ipsmp_assigns_from({frame}, {start});"),
            (false, Some("object_whole"), [inside]) => format!("__ipsmp_assigns_whole({frame}, {inside});"),
            (false, None | Some("typed_target"), [value]) => {
                format!("__ipsmp_assigns({frame}, &{value}, sizeof {value});")
            }
            _ => self.fail(target.tokens.start, "a target may call only the built-ins for targets"),
        }
    }
}
