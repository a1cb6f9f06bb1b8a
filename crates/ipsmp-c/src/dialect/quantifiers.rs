//! A quantifier becomes a loop over the range that its guard gives, which the interpreter runs.
//!
//! The clauses may try one arbitrary value instead. That is exact where only a witness matters, as for an asserted
//! `forall`. Elsewhere the quantifier may then come out either way, until unwinding adds its instances.

use super::built_ins::OF_CONTRACTS;
use super::expressions::{Context, Printer};
use crate::output::{at, copy};
use crate::syntax::{Kind, Node};

/// A constant range of up to this length needs no instances.
const SHORT: u32 = 16;

/// What the conjuncts of a guard say of the values that are worth trying.
#[derive(Default)]
struct Guard {
    /// Those that come first and do not speak of the variable, with `&&` after each. A bound may rely on them.
    gate: String,
    lower: Option<Bound>,
    upper: Option<Bound>,
}

struct Bound {
    conjunct: String,
    limit: String,
}

impl Printer<'_> {
    pub(super) fn quantifier(&mut self, node: &Node, context: Context) -> String {
        let (tokens, keyword) = (self.tokens, node.tokens.start);
        let [declaration, condition] = &node.children[..] else {
            return self.fail(keyword, "a quantifier takes the declaration of one variable, and a condition");
        };
        let (is_universal, variable) = (tokens.at(keyword).ends_with("forall"), tokens.at(declaration.tokens.end - 1));
        self.check_history(condition, variable);
        let was_quantified = std::mem::replace(&mut self.helpers.is_quantified, true);
        let Guard { gate, lower, upper } = self.guard(condition.unbracketed(), is_universal, variable, context);
        let body = self.print(condition, Context { is_necessary: context.is_necessary && is_universal, ..context });
        self.helpers.is_quantified = was_quantified;

        let ty = format!("(__typeof__({variable}))");
        let smallest = format!("{ty}({ty}-1 > 0 ? 0 : 1ULL << (8 * sizeof {variable} - 1))");
        // A comparison converts its operands. The limit tells where to start only if that keeps it, and the order.
        let least = lower.as_ref().map_or(smallest.clone(), |Bound { limit, .. }| {
            let common = format!("(__typeof__({variable} + {limit}))");
            format!(
                "(({ty}-1 > 0 || {common}-1 < 0) && {common}{ty}{limit} == {common}{limit} ? {ty}{limit} : {smallest})"
            )
        });
        let is_known = upper.as_ref().map_or("0".to_owned(), |it| format!("__builtin_constant_p({})", it.limit));
        let limit = upper.as_ref().map_or("0", |it| &it.limit);
        let is_short = format!("({is_known} && __builtin_constant_p({least}) && {least} >= 0 && {limit} <= {SHORT})");
        let [has_begun, goes_on] = [&lower, &upper].map(|bound| bound.as_ref().map_or("1", |it| &it.conjunct));

        let needs_witness = context.polarity.map_or("0".to_owned(), |polarity| {
            let is_assumed =
                polarity.is_assumed.map_or("__ipsmp_is_assumed()".to_owned(), |it| u8::from(it).to_string());
            format!("{}{is_assumed}", if polarity.is_positive == is_universal { "!" } else { "" })
        });
        let is_open = match context.polarity {
            Some(_) if upper.is_some() => "__ipsmp_is_unwound()".to_owned(),
            _ => format!("({is_known} ? __ipsmp_is_unwound() : __ipsmp_is_summarised())"),
        };
        // Each instance of these changes what the next one finds.
        let is_any = match self.helpers.lead_to(tokens, condition.tokens.clone(), |name| OF_CONTRACTS.contains(&name)) {
            true => "0".to_owned(),
            false => format!("{needs_witness} ? __ipsmp_is_summarised() : !{is_short} && {is_open}"),
        };
        let (fails, sign) = if is_universal { ("!", "") } else { ("", "!") };
        // The loop assigns to the variable, which a `typedef` too may make `const`.
        let (declared, name) = (declaration.tokens.start..declaration.tokens.end - 1, declaration.tokens.end - 1);
        let declared = format!("__typeof__(({})0) {}", copy(declared), copy(name..name + 1));
        format!(
            "{place}__extension__({{ {declared} = 0; _Bool __ipsmp_holds = 1; if ({gate}1) {{ _Bool __ipsmp_is_any = {is_any}; \
             if (__ipsmp_is_any) __ipsmp_bind({variable}); else {variable} = {least}; \
             {place}while ((!__ipsmp_is_any || {has_begun}) && ({variable} < 0 || {goes_on})) {{ \
             if ({fails}({body})) {{ __ipsmp_holds = 0; break; }} \
             {place}if (__ipsmp_is_any || __builtin_add_overflow({variable}, {ty}1, &{variable})) break; }} \
             if (!({needs_witness}) && __ipsmp_is_any && __ipsmp_is_unwound()) \
             __ipsmp_holds = __ipsmp_for_all(__ipsmp_holds, {}, {variable}); }} {sign}__ipsmp_holds; }})",
            u8::from(context.polarity.is_none()),
            place = at(keyword),
        )
    }

    fn guard(&mut self, condition: &Node, is_universal: bool, variable: &str, context: Context) -> Guard {
        let (tokens, mut conjuncts) = (self.tokens, Vec::new());
        match condition.operator(tokens) {
            "==>" if is_universal => self.add_conjuncts(&condition.children[0], &mut conjuncts),
            _ if !is_universal => self.add_conjuncts(condition, &mut conjuncts),
            _ => {}
        }
        let is_free = |node: &Node| !tokens.mentions(node.tokens.clone(), |word| word == variable);
        let is_repeatable =
            |node: &Node| node.descendants().all(|it| it.kind != Kind::Quantifier && !it.assigns(tokens));
        let cannot_fail = |node: &Node| {
            let is_plain =
                |it: &Node| matches!(it.kind, Kind::Atom | Kind::Brackets | Kind::Cast) || it.operator(tokens) == ".";
            node.descendants().all(is_plain)
        };
        // Whether the conjuncts so far are all in the gate or among the bounds.
        let (mut guard, mut is_reached) = (Guard::default(), true);
        for conjunct in conjuncts {
            if is_reached && is_free(conjunct) && is_repeatable(conjunct) {
                guard.gate += &format!("{} && ", self.value(conjunct, context));
                continue;
            }
            let bound = self.bound(conjunct, variable).filter(|(limit, _)| is_free(limit) && is_repeatable(limit));
            match bound.filter(|(limit, _)| is_reached || cannot_fail(limit)) {
                Some((limit, is_upper)) => {
                    let found = Bound { conjunct: self.value(conjunct, context), limit: self.value(limit, context) };
                    if is_upper { &mut guard.upper } else { &mut guard.lower }.get_or_insert(found);
                }
                None => is_reached = false,
            }
            // Between two bounds there may be no value, and then nothing after them is evaluated.
            is_reached &= guard.lower.is_none() || guard.upper.is_none();
        }
        guard
    }

    fn add_conjuncts<'n>(&self, node: &'n Node, conjuncts: &mut Vec<&'n Node>) {
        let node = node.unbracketed();
        if node.kind == Kind::Binary && node.operator(self.tokens) == "&&" {
            for child in &node.children {
                self.add_conjuncts(child, conjuncts);
            }
        } else {
            conjuncts.push(node);
        }
    }

    /// What the variable is compared with, and whether that is an upper bound.
    fn bound<'n>(&self, comparison: &'n Node, variable: &str) -> Option<(&'n Node, bool)> {
        let is_less = match comparison.operator(self.tokens) {
            "<" | "<=" => true,
            ">" | ">=" => false,
            _ => return None,
        };
        let [left, right] = [0, 1].map(|side| comparison.children[side].unbracketed());
        let is_variable = |node: &Node| node.kind == Kind::Atom && node.name(self.tokens) == Some(variable);
        if is_variable(left) { Some((right, is_less)) } else { is_variable(right).then_some((left, !is_less)) }
    }
}
