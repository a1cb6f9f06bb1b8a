//! A loop with a contract stays a loop. Its invariant is asserted on entry and after each step, so every engine checks
//! it and may add to it. Where the loop is cut, for a proof by induction, the invariant is also assumed at its head.

use super::expressions::{Context, Printer};
use crate::output::{at, copy};
use crate::syntax::{Clauses, Keyword, Kind, Node};

/// The C that a contract adds to its loop. Only the first is not an expression.
struct Additions {
    before: String,
    at_head: String,
    before_body: String,
    after_step: String,
}

impl Printer<'_> {
    pub(super) fn loop_with_clauses(&mut self, node: &Node, context: Context) -> Option<String> {
        let (tokens, keyword) = (self.tokens, node.tokens.start);
        let starts = match node.kind {
            Kind::DoLoop => vec![keyword + 1, node.children[1].tokens.end + 1],
            _ => vec![tokens.after(keyword + 1)],
        };
        let clauses = starts.into_iter().map(|start| Clauses::at(tokens, start)).find(|it| !it.list.is_empty())?;
        if node.kind == Kind::Loop {
            self.check_loop_body(keyword, clauses.tokens.end);
        }
        let parts = Vec::from_iter(node.children.iter().map(|child| self.print(child, context.opaque())));
        let applied =
            if self.settings.applies_loop_contracts { clauses } else { Clauses { list: Vec::new(), ..clauses } };
        let (Additions { before, at_head, before_body, after_step }, place) =
            (self.additions(&applied, keyword), at(keyword));
        // Its pragmas come with it.
        let own = copy(keyword..keyword + 1);
        Some(match &parts[..] {
            [body, condition] => {
                format!(
                    "{{ {before}{own} if ({at_head}, {before_body}, 0); else {body} while (({condition}) && ({after_step}, 1)); }}"
                )
            }
            [start, condition, step, body] => {
                let [condition, step] = [condition, step].map(|part| if part.is_empty() { "1" } else { part });
                // As in CBMC, nothing is asked of a loop that is not entered.
                let is_repeatable =
                    !node.children[1].descendants().any(|it| it.assigns(tokens) || it.kind == Kind::Call);
                let entered = if is_repeatable && !applied.list.is_empty() { condition } else { "1" };
                let own = if tokens.at(keyword) == "for" { own } else { place + "for" };
                let test = if before_body == NOTHING {
                    condition.to_owned()
                } else {
                    format!("({condition}) && ({before_body}, 1)")
                };
                format!(
                    "{{ {start}; if ({entered}) {{ {before}{own} (; {at_head}, {test}; {step}, {after_step}) {body} }} }}"
                )
            }
            _ => return None,
        })
    }

    fn additions(&mut self, clauses: &Clauses, keyword: usize) -> Additions {
        self.check_clauses(clauses, &[Keyword::LoopInvariant, Keyword::Decreases, Keyword::Assigns], "a loop");
        let outer = std::mem::take(&mut self.prologue);
        let [assumed, on_entry, kept] =
            [("assume", true), ("invariant_on_entry", false), ("invariant_after_step", false)].map(
                |(verb, is_assumed)| {
                    let invariants = clauses.of_kind(Keyword::LoopInvariant);
                    String::from_iter(
                        invariants.map(|it| self.statement(&format!("__ipsmp_{verb}"), it, Some(is_assumed))),
                    )
                },
            );
        let (mut declared, mut noted, mut decreases) = (String::new(), String::new(), String::new());
        for clause in clauses.of_kind(Keyword::Decreases) {
            let mut is_less = "0".to_owned();
            for part in self.tokens.split(clause.inside.clone(), ",").into_iter().rev() {
                let (old, measure) = (format!("__ipsmp_measure{}", part.start), self.parse_condition(part));
                let new = self.value(&measure, Context::of_clause(Keyword::Decreases, None));
                declared += &format!("__typeof__(+{new}) {old};");
                noted += &format!("{old} = {new};");
                is_less = format!("{new} < {old} || {new} == {old} && ({is_less})");
            }
            decreases += &format!("{}__ipsmp_decreases({is_less});", at(clause.index));
        }
        let (place, mut frame, mut at_head) = (at(keyword), String::new(), String::new());
        if clauses.of_kind(Keyword::Assigns).next().is_some() {
            frame = format!("{place}__ipsmp_before_loop({keyword}); {}", self.targets(clauses, keyword));
            at_head = format!("__ipsmp_in_loop({keyword});");
        }
        // Without an invariant there is nothing to cut the loop at.
        if !assumed.is_empty() {
            at_head += &format!("if (__ipsmp_is_cut()) {{ {assumed} }}");
        }
        let prologue = std::mem::replace(&mut self.prologue, outer);
        let expression = |statements: String| match statements.is_empty() {
            true => NOTHING.to_owned(),
            false => format!("__extension__({{ {place}{statements}{place}; }})"),
        };
        Additions {
            before: format!("{}{}{declared}{on_entry}{frame}", prologue.declarations, prologue.remembering),
            at_head: expression(at_head),
            before_body: expression(noted),
            after_step: expression(kept + &decreases),
        }
    }
}

const NOTHING: &str = "(void)0";
