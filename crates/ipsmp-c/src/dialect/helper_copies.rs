//! Prints the calls of [helpers](super::helpers), and the copies that they go to.
//!
//! C passes a pointer by value. So a clause calls a copy of the function, which also gets the places of those arguments.

use std::collections::BTreeSet;

use super::HELPER_PREFIX;
use super::expressions::{Context, Printer};
use super::helpers::Helper;
use super::predicates::{is_array, is_pointer};
use crate::output::at;
use crate::syntax::Node;

impl<'t> Printer<'t> {
    pub(super) fn call_of_helper(&mut self, name: &'t str, arguments: &[Node], context: Context) -> Option<String> {
        let helper = self
            .helpers
            .all
            .get(name)
            .filter(|it| context.may_describe_memory() && it.parameters.len() == arguments.len())?;
        let shared = helper.shared.clone();
        let mut passed = Vec::from_iter(arguments.iter().map(|argument| self.value(argument, context)));
        for number in shared {
            let (place, value) = (self.place_of(&arguments[number], context), self.value(&arguments[number], context));
            passed.push(place.map_or("0".to_owned(), |place| {
                format!("!{} && {} && __ipsmp_is_assumed() ? &{place} : 0", is_array(&value), is_pointer(&value))
            }));
        }
        self.helpers.called.insert(name);
        Some(format!("{HELPER_PREFIX}{name}({})", passed.join(", ")))
    }

    /// Of those that the clauses printed so far lead to.
    pub(super) fn helper_copies(&mut self) -> String {
        let (mut heads, mut bodies, mut done) = (String::new(), String::new(), BTreeSet::new());
        while let Some(&name) = self.helpers.called.difference(&done).next() {
            done.insert(name);
            let Helper { declaration, body, parameters, shared } = &self.helpers.all[name];
            let shared = Vec::from_iter(shared.iter().map(|number| parameters[*number].clone()));
            let places = Vec::from_iter(shared.iter().map(|it| format!("void *ipsmp_place_{it}")));
            let head =
                at(declaration.index) + &declaration.head_of(self.tokens, &format!("{HELPER_PREFIX}{name}"), &places);
            let sharing = shared
                .iter()
                .map(|it| format!("__typeof__({it}) *__ipsmp_shared_{it} = ipsmp_place_{it} ?: (void *)&{it};"));
            let (sharing, body): (String, _) = (sharing.collect(), body.clone());
            (self.owner, self.helpers.shared) = (name, shared);
            let body = self.print(&body, Context { is_in_helper: true, ..Context::default() });
            heads += &format!("{head};");
            bodies += &format!("{head} {{ {sharing} {body} }}");
        }
        heads + &bodies
    }
}
