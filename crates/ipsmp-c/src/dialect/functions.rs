//! A function's contract becomes a function of its type: the pre-conditions, the targets, a call, and the post-conditions.

use super::CONTRACT_PREFIX;
use super::built_ins::RESULT;
use super::expressions::Printer;
use crate::declarations::Declaration;
use crate::output::at;
use crate::syntax::{Clauses, Keyword};

impl<'t> Printer<'t> {
    /// Those that the settings ask for.
    pub(super) fn contracts(&mut self) -> String {
        let (tokens, outline, settings) = (self.tokens, self.outline, self.settings);
        let declaring = |name: &str| {
            outline.functions().filter(|it| it.1.name == name).min_by_key(|it| it.0.clauses.list.is_empty())
        };
        let wanted =
            Vec::from_iter(settings.contracts.iter().filter_map(|(name, subject)| Some((declaring(name)?, subject))));
        let mut text = String::new();
        for (number, ((item, function), subject)) in wanted.into_iter().enumerate() {
            if outline.functions().all(|it| it.1.name != subject) {
                text += &format!("{}extern __typeof__({}) {subject};", at(function.index), function.name);
            }
            text += &self.contract(function, &item.clauses, (number, subject));
        }
        for (item, function) in outline.functions().filter(|(item, _)| item.body.is_some()) {
            let is_own =
                !tokens.is_system(function.index) && !function.name.starts_with("__") && function.name != "main";
            if is_own && !function.is_variadic && settings.sketches.iter().any(|name| name == function.name) {
                let addresses = Vec::from_iter(function.parameters(tokens).iter().map(|it| format!("&{}", it.name)));
                let [before, after] =
                    [addresses.join(", "), format!("&{RESULT}")].map(|it| format!("__ipsmp_guess({it});"));
                text += &self.statement_of(function, (item.tokens.start, function.name), (&before, &after), RESULT);
            }
        }
        text
    }

    /// Reports a clause that is none of these, or is empty where it may not be.
    pub(super) fn check_clauses(&mut self, clauses: &Clauses, allowed: &[Keyword], owner: &str) {
        for clause in &clauses.list {
            let name = clause.keyword.name();
            if !allowed.contains(&clause.keyword) {
                self.fail(clause.index, &format!("{owner} cannot have a `{name}` clause"));
            } else if clause.inside.is_empty() && ![Keyword::Assigns, Keyword::Frees].contains(&clause.keyword) {
                self.fail(clause.index, &format!("this `{name}` clause is empty"));
            }
        }
    }

    fn contract(&mut self, function: &Declaration<'t>, clauses: &Clauses, (number, subject): (usize, &str)) -> String {
        self.check_clauses(
            clauses,
            &[Keyword::Requires, Keyword::Ensures, Keyword::Assigns, Keyword::Frees],
            "a function",
        );
        self.owner = function.name;
        let [requires, ensures] = [Keyword::Requires, Keyword::Ensures].map(|keyword| {
            let built_in = format!("__ipsmp_{}", keyword.name());
            String::from_iter(clauses.of_kind(keyword).map(|clause| self.statement(&built_in, clause, None)))
        });
        let targets = self.targets(clauses, 0);
        let prologue = std::mem::take(&mut self.prologue);
        let before = format!("{}{requires}{}{targets}", prologue.declarations, prologue.remembering);
        // A trace shows the result only if the user has named it.
        let is_named = self.tokens.mentions(clauses.tokens.clone(), |word| word == RESULT);
        self.statement_of(
            function,
            (number, subject),
            (&before, &ensures),
            if is_named { RESULT } else { "__ipsmp_returned" },
        )
    }

    /// With these statements before and after the call.
    fn statement_of(
        &self,
        function: &Declaration,
        (number, subject): (usize, &str),
        (before, after): (&str, &str),
        result: &str,
    ) -> String {
        let arguments = Vec::from_iter(function.parameters(self.tokens).into_iter().map(|it| it.name)).join(", ");
        let (call, place) = (format!("{subject}({arguments})"), at(function.index));
        let is_void = format!("__builtin_types_compatible_p(__typeof__({call}), void)");
        let head = function.head_of(self.tokens, &format!("{CONTRACT_PREFIX}{number}_{subject}"), &[]);
        format!(
            "{place}__attribute__((used)) {head} {{ __ipsmp_states({subject}); {before}{place}__ipsmp_subject(); \
             __auto_type {result} = __builtin_choose_expr({is_void}, ({call}, 0), {call}); {after}\
             {place}return __builtin_choose_expr({is_void}, (void)0, *&{result}); }}"
        )
    }
}
