//! What a proof assumes of the calls that come before that of its function.

use ipsmp_llvm::api::CType;

use crate::assumptions::{Assumption, assumptions};
use crate::calls::success;
use crate::groups::Group;
use crate::library::Library;
use crate::limits::Limits;
use crate::roles::Role;

/// Beside what each function's own row says. The proof is by the group's session, or else by the function's own driver.
pub fn of_earlier_calls(library: &Library, limits: &Limits, function: usize, group: Option<&Group>) -> Vec<Assumption> {
    let earlier = group.map_or_else(|| library.helpers(function).unwrap_or_default(), |it| library.called_in(it));
    let mut all = Vec::new();
    let mut add = |condition: String, words: String| all.push(Assumption { condition, words });
    if !earlier.is_empty() || library.api.functions[function].effects.reads_shared {
        add("is_encapsulated()".to_owned(), "only its functions change the state".to_owned());
    }
    for record in group.iter().filter(|it| it.records.len() > 1 || !it.globals.is_empty()).flat_map(|it| &it.records) {
        let name = &library.api.records[*record].name;
        add(format!("is_used_singly(struct {name})"), format!("one `struct {name}` is in use at a time"));
    }
    for other in earlier {
        let (own, items) = (&library.api.functions[other], library.items(other));
        let (name, unlimited) = (&own.name, assumptions(library, &Limits::default(), other, group));
        let is_learned = |it: &Assumption| unlimited.iter().all(|own| own.condition != it.condition);
        let is_relevant = other != function && own.effects.is_impure;
        for it in assumptions(library, limits, other, group).into_iter().filter(|it| is_relevant && is_learned(it)) {
            add(format!("in_each_call({name}, {})", it.condition), format!("{} in each call of `{name}`", it.words));
        }
        let kept = own.parameters.iter().zip(items).filter(|(parameter, item)| {
            parameter.uses.is_kept
                && matches!(item.ty, CType::Pointer { .. })
                && !matches!(item.role, Role::State(_) | Role::Made(_) | Role::Callback | Role::End)
        });
        for path in kept.map(|it| &it.1.name) {
            add(
                format!("is_handed_over({name}, {path})"),
                format!("`{path}` of `{name}` is not freed or changed later"),
            );
        }
        if group.is_some() && library.ends_state(other) {
            add(format!("is_last_call({name})"), format!("nothing follows `{name}`"));
        }
        if let Some(test) =
            success(library, other).filter(|_| group.is_some() && library.outputs(other).next().is_some())
        {
            add(format!("in_each_call({name}, __CPROVER_return_value {test})"), format!("`{name}(…) {test}`"));
        }
    }
    all
}
