//! What a driver takes for granted, as C and in words.

use ipsmp_llvm::api::CType;

use crate::arguments::{is_length, is_null_only_if_empty, may_be_null, number_in, within_enumeration};
use crate::c_text::Types;
use crate::callback_roles::{Use, model_of, uses_of};
use crate::calls::aliases;
use crate::groups::Group;
use crate::library::Library;
use crate::limits::Limits;
use crate::roles::{Item, Role, path_behind, path_of_member};
use crate::states::target_of;

#[derive(Clone, Debug)]
pub struct Assumption {
    pub condition: String,
    pub words: String,
}

struct Lister<'a> {
    library: &'a Library,
    limits: &'a Limits,
    function: usize,
    group: Option<&'a Group>,
    found: Vec<Assumption>,
}

/// With a group, those of its session. Otherwise those of the function's own driver.
pub fn assumptions(library: &Library, limits: &Limits, function: usize, group: Option<&Group>) -> Vec<Assumption> {
    let (mut lister, items) = (Lister { library, limits, function, group, found: Vec::new() }, library.items(function));
    let twins = Vec::from_iter(aliases(library, function));
    let paths = Vec::from_iter(items.iter().map(|it| it.name.clone()));
    for index in 0..items.len() {
        let others = twins.iter().filter(|it| it.1 == index).map(|it| paths[it.0].as_str());
        lister.item(items, &paths, index, &Vec::from_iter(others), "");
    }
    library.preconditions(function).for_each(|it| lister.plain(&it.text, ""));
    let has_block = |it: &&Item| {
        matches!(it.ty, CType::Pointer { .. })
            && !matches!(it.role, Role::End | Role::Token | Role::Callback | Role::Stream { .. })
    };
    let blocks = Vec::from_iter(items.iter().filter(has_block).map(|it| it.name.as_str()));
    if blocks.len() > 1 && library.api.functions[function].effects.is_impure {
        let words = format!("its pointers do not {}overlap", if twins.is_empty() { "" } else { "otherwise " });
        lister.found.push(Assumption { condition: format!("are_apart({})", blocks.join(", ")), words });
    }
    lister.found
}

impl Lister<'_> {
    /// `guard` is empty, or starts a disjunction.
    fn plain(&mut self, condition: &str, guard: &str) {
        if self.found.iter().all(|it| it.condition != format!("{guard}{condition}")) {
            self.found.push(Assumption { condition: format!("{guard}{condition}"), words: format!("`{condition}`") });
        }
    }

    fn members(&mut self, members: &[Item], path: &str, guard: &str) {
        let paths = Vec::from_iter(members.iter().map(|it| path_of_member(path, &it.name)));
        (0..members.len()).for_each(|index| self.item(members, &paths, index, &[], guard));
    }

    /// It may also be the same pointer as one of the `twins`.
    fn item(&mut self, items: &[Item], paths: &[String], index: usize, twins: &[&str], guard: &str) {
        let (item, path, name) = (&items[index], &paths[index], &self.library.api.functions[self.function].name);
        let limits = Vec::from_iter(self.limits.of(name, path));
        let numeric = limits.iter().filter_map(|it| it.condition(path, str::to_owned));
        let enumerated = within_enumeration(&item.ty, path);
        let is_signed = matches!(target_of(&item.ty), CType::Integer(it) if it.is_signed) && is_length(items, index);
        let may_be_null = may_be_null(item, self.limits, name, path);
        let mut others =
            Vec::from_iter(twins.iter().map(|it| (format!("{path} == {it} || "), format!("is `{it}` or "))));
        if may_be_null {
            let empty = match item.role {
                Role::Buffer(Some(it)) if is_null_only_if_empty(item, self.limits, name, path) => {
                    Some(number_in(&items[it.sibling], &paths[it.sibling]))
                }
                _ => None,
            };
            others.insert(
                0,
                match empty {
                    Some(count) => (format!("{path} == NULL && {count} == 0 || "), "is null and empty or ".to_owned()),
                    None => (format!("{path} == NULL || "), "is null or ".to_owned()),
                },
            );
        }
        let (before, words_before): (String, String) = others.into_iter().unzip();
        if let Some((condition, words)) = self.of_pointer(items, paths, index) {
            let words = format!("`{path}` {words_before}{words}");
            self.found.push(Assumption { condition: format!("{guard}{before}{condition}"), words });
        }
        let sign = is_signed.then(|| format!("{} >= 0", number_in(item, path)));
        numeric.chain(enumerated).chain(sign).for_each(|it| self.plain(&it, guard));
        let inner_guard = if may_be_null { format!("{guard}{path} == NULL || ") } else { guard.to_owned() };
        match &item.role {
            Role::Buffer(_) | Role::Start | Role::Text { .. }
                if item.alignment > Types::new(&self.library.api).size(target_of(&item.ty)) =>
            {
                self.plain(&format!("(uintptr_t){path} % {} == 0", item.alignment), guard);
            }
            Role::Callback if let CType::Function(signature) = target_of(&item.ty) => {
                for (own, number) in uses_of(signature).into_iter().zip(1..) {
                    let (predicate, words) = match own {
                        Use::Set(Some(_)) => ("reports_within_buffer", "stores at most its buffer's size in"),
                        Use::LeftAlone => ("only_reads", "does not write through"),
                        _ => continue,
                    };
                    let condition = format!("{inner_guard}{predicate}({path}, {number})");
                    self.found.push(Assumption { condition, words: format!("`{path}` {words} its argument {number}") });
                }
            }
            Role::Object(inner) => self.item(std::slice::from_ref(inner), &[path_behind(path)], 0, &[], &inner_guard),
            Role::List { members, .. } => self.members(members, &path_behind(path), &inner_guard),
            Role::Members(members) => self.members(members, path, guard),
            _ => {}
        }
    }

    fn of_pointer(&self, items: &[Item], paths: &[String], index: usize) -> Option<(String, String)> {
        let (item, path, name) = (&items[index], &paths[index], &self.library.api.functions[self.function].name);
        let fresh = |size: &str, words: &str| (format!("__CPROVER_is_fresh({path}, {size})"), words.to_owned());
        let buffer = |count: &str, shown: &str| match Types::new(&self.library.api).size(target_of(&item.ty)) {
            1 => fresh(count, &format!("has {shown} byte{}", if shown == "1" { "" } else { "s" })),
            _ => fresh(
                &format!("{count} * sizeof *{path}"),
                &format!("has {shown} element{}", if shown == "1" { "" } else { "s" }),
            ),
        };
        let predicate = |name: &str, words: &str| (format!("{name}({path})"), words.to_owned());
        Some(match (&item.role, target_of(&item.ty)) {
            (Role::Buffer(Some(length)), _) => {
                let count = number_in(&items[length.sibling], &paths[length.sibling]);
                buffer(&count, &format!("`{count}`"))
            }
            (Role::Buffer(None), _) => {
                let count = self.limits.elements(name, path).unwrap_or(0).to_string();
                buffer(&count, &count)
            }
            (Role::Start, _) => {
                let (count, words) = (
                    format!("({} - {path})", paths[index + 1]),
                    format!("starts a buffer that ends at `{}`", paths[index + 1]),
                );
                (buffer(&count, "").0, words)
            }
            (Role::State(_), _) if self.group.is_some() => predicate("is_made_by_library", "was made by the library"),
            (Role::State(_), target) if *target == item.ty => return None,
            (Role::Object(_) | Role::State(_) | Role::Room | Role::Made(_), _) => {
                fresh(&format!("sizeof *{path}"), "is valid")
            }
            (Role::Text { .. } | Role::Bytes { is_terminated: true }, _) => predicate("is_string", "is a string"),
            (Role::List { link, .. }, _) => {
                (format!("is_list({path}, {link})"), format!("starts a list along `{link}`"))
            }
            (Role::Token, _) => fresh("0", "is a block"),
            (Role::Callback, CType::Function(signature)) if let Some(model) = model_of(signature, &item.name) => {
                (format!("works_like({path}, {model})"), format!("works like `{model}`"))
            }
            (Role::Callback, _) if self.library.has_state(self.function) => {
                predicate("is_callback", "is a callback that does not call the library")
            }
            (Role::Callback, _) => predicate("is_callback", "is a callback"),
            (&Role::Stream { is_read }, _) => {
                let direction = if is_read { "input" } else { "output" };
                predicate(&format!("is_{direction}_stream"), &format!("is an {direction} stream"))
            }
            (Role::Number | Role::End | Role::Members(_) | Role::Bytes { .. }, _) => return None,
        })
    }
}
