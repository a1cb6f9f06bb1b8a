//! Writes one call of an exported function.

use std::collections::BTreeMap;

use ipsmp_c::lexer::{Kind, lex};
use ipsmp_llvm::api::{CType, Success};

use crate::arguments::may_be_null;
use crate::driver::Meaning;
use crate::library::Library;
use crate::roles::{Item, Null, Role};
use crate::states::{record_behind, target_of};
use crate::writer::Writer;

/// The variables that hold the structs of each type which the library has made so far. Null stands for none.
pub type Slots = BTreeMap<usize, Vec<String>>;

/// The pairs of parameters that may be one pointer. That takes a call in the project that does so, and equal sizes.
pub fn aliases(library: &Library, function: usize) -> impl Iterator<Item = (usize, usize)> {
    let items = library.items(function);
    let are_alike = |first: &Item, second: &Item| {
        target_of(&first.ty) == target_of(&second.ty)
            && match (&first.role, &second.role) {
                (Role::Buffer(Some(one)), Role::Buffer(Some(other))) => one.sibling == other.sibling,
                (Role::Object(_), Role::Object(_)) | (Role::Text { .. }, Role::Text { .. }) => true,
                (Role::State(_), Role::State(_)) => record_behind(&first.ty).and(record_behind(&second.ty)).is_some(),
                _ => false,
            }
    };
    let own = &library.api.functions[function];
    let pairs = (0..items.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let is_read_twice = move |first: usize| !own.effects.is_impure && matches!(items[first].role, Role::State(_));
    pairs.filter(move |&(first, second)| {
        (own.aliases.contains(&(first, second)) || is_read_twice(first)) && are_alike(&items[first], &items[second])
    })
}

/// How a result says that the call has worked, as C that follows it.
pub fn success(library: &Library, function: usize) -> Option<&'static str> {
    let own = &library.api.functions[function];
    Some(match (&own.signature.as_ref()?.result, own.success) {
        (CType::Integer(it), _) if !it.enumerators.is_empty() => it.enumerators.contains(&0).then_some("== 0")?,
        (CType::Bool | CType::Pointer { .. }, _) | (CType::Integer(_), Success::NotZero) => "!= 0",
        (CType::Integer(it), Success::NotNegative) if it.is_signed => ">= 0",
        (CType::Integer(it), _) if !it.is_size => "== 0",
        _ => return None,
    })
}

/// An assertion's text, if a driver has all that it names and can evaluate it without a fault.
fn in_drivers_terms(library: &Library, function: usize, text: &str, values: &[String]) -> Option<String> {
    let (items, mut parts) = (library.items(function), Vec::new());
    let mut lexemes = lex(text.as_bytes()).map(|it| (it.kind, text.get(it.bytes).unwrap_or_default())).peekable();
    while let Some((kind, word)) = lexemes.next() {
        parts.push(match (kind, word) {
            (Kind::Word, "NULL") => "0".to_owned(),
            (Kind::Word, _) => {
                let index = items.iter().position(|it| it.name == word)?;
                let mut value = values[index].clone();
                if lexemes.next_if(|it| it.1 == "->").is_some() {
                    let record = record_behind(&items[index].ty).filter(|_| items[index].null == Null::Never)?;
                    let name = lexemes.next()?.1;
                    library.api.records[record].members.iter().find(|it| it.name == name)?;
                    value = format!("{value}->{name}");
                }
                value
            }
            (Kind::Number, _) | (_, "==" | "!=" | "<" | "<=" | ">" | ">=" | "&&" | "||" | "!" | "(" | ")") => {
                word.to_owned()
            }
            _ => return None,
        });
    }
    (!parts.windows(2).any(|pair| pair[1] == "(" && pair[0].ends_with(char::is_alphanumeric))).then(|| parts.join(" "))
}

impl Writer<'_> {
    /// Without slots, the library's structs hold any bytes. `leave` ends the call early.
    pub fn call(&mut self, function: usize, slots: Option<&Slots>, leave: &str) {
        let (library, scope) = (self.library, self.names.len());
        let (own, items) = (&library.api.functions[function], library.items(function));
        let signature = own.signature.as_ref().expect("a driver can call it");
        self.function = function;
        self.called.push(function);
        let prototype = self.types.prototype(signature, &own.name, &[]);
        self.prototypes.insert(prototype + ";");

        let mut taken = BTreeMap::<usize, usize>::new();
        let mut slot_for = |record: usize| {
            let (all, count) = (slots?.get(&record)?, taken.entry(record).or_default());
            *count += 1;
            Some(all[(*count - 1).min(all.len() - 1)].clone())
        };
        let held = Vec::from_iter(
            items.iter().map(|it| if let Role::State(record) = it.role { slot_for(record) } else { None }),
        );
        let given =
            items.iter().zip(&held).map(|(item, slot)| Some(self.borrow(item, slot.as_ref()?, leave))).collect();
        let values = self.values(items, items.iter().map(|it| it.name.clone()).collect(), given, false);
        for (first, second) in aliases(library, function) {
            let line = format!("if ({}) {} = {};", self.any(&CType::Bool), values[second], values[first]);
            self.line(line);
        }

        for condition in
            library.preconditions(function).filter_map(|it| in_drivers_terms(library, function, &it.text, &values))
        {
            self.line(format!("__VERIFIER_assume(!!({condition}));"));
        }

        let made = Vec::from_iter(
            items.iter().map(|it| if let Role::Made(record) = it.role { slot_for(record) } else { None }),
        );
        // What comes from another struct may still belong to that, so it is not used further.
        let returned = library.result(function).filter(|_| !library.takes_state(function)).and_then(&mut slot_for);
        let shown = items.iter().zip(held.iter().zip(&made)).map(|(item, (held, made))| match (held, made) {
            (_, Some(slot)) if record_behind(&item.ty).is_none() => format!("&{slot}"),
            (Some(slot), _) | (_, Some(slot)) => slot.clone(),
            _ => item.name.clone(),
        });
        let result = (signature.result != CType::Void).then(|| self.name_like("result"));
        let start = result.as_ref().map(|it| format!("{} = ", self.types.declaration(&signature.result, it)));
        let call = format!("{}{}({});", start.unwrap_or_default(), own.name, values.join(", "));
        self.marked(
            call,
            returned.as_deref().unwrap_or_default(),
            Meaning::Call(items.iter().map(|it| it.name.clone()).zip(shown).collect()),
        );
        if let (Some(result), CType::Pointer { .. }, true) = (&result, &signature.result, self.checks_leaks) {
            self.line(format!("keep({result});"));
        }

        let ended = slots.iter().flat_map(|it| it.values().flatten()).filter(|_| library.ends_state(function));
        let adopted = library.adopted(function).into_iter().filter_map(|it| held[it].as_ref());
        Vec::from_iter(ended.chain(adopted)).into_iter().for_each(|slot| self.line(format!("{slot} = 0;")));
        let makes = made.iter().any(Option::is_some) || returned.is_some();
        if let Some((result, test)) = result.as_ref().zip(success(library, function)).filter(|_| makes) {
            self.line(format!("if (!({result} {test})) {leave};"));
        }
        for ((item, value), slot) in items.iter().zip(&values).zip(made) {
            let star = if record_behind(&item.ty).is_some() { "" } else { "*" };
            slot.into_iter().for_each(|slot| self.line(format!("if ({value}) {slot} = {star}{value};")));
        }
        match (returned.zip(result), &signature.result) {
            (Some((slot, result)), CType::Record(_)) => {
                self.line(format!("{slot} = given(malloc(sizeof {result}));"));
                self.line(format!("*{slot} = {result};"));
            }
            (Some((slot, result)), _) => self.line(format!("{slot} = {result};")),
            (None, _) => {}
        }
        self.names.truncate(scope);
    }

    fn borrow(&mut self, item: &Item, slot: &str, leave: &str) -> String {
        let name = self.name_like(&item.name);
        let (declaration, star) =
            (self.types.declaration(&item.ty, &name), if record_behind(&item.ty).is_some() { "" } else { "*" });
        let is_optional = may_be_null(item, self.limits, self.function_name(), &item.name);
        if is_optional {
            self.line(format!("{declaration} = 0;"));
            let line = format!("if (!{}) {{", self.any(&CType::Bool));
            self.marked(line, &item.name, Meaning::Null { why: item.null, is_in_struct: false, length: None });
        }
        self.line(format!("if (!{slot}) {leave};"));
        self.line(format!("{} = {star}{slot};", if is_optional { &name } else { &declaration }));
        if is_optional {
            self.line("}");
        }
        name
    }
}
