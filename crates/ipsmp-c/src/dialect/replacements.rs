//! The changes that concern single tokens.

use rustc_hash::FxHashMap;

use super::Settings;
use crate::declarations::declared_name;
use crate::outline::Outline;
use crate::output::{Output, copy};
use crate::tokens::{Pragma, Tokens};
use crate::types::Types;

/// Those of clang's warnings that are the only sign of some undefined behaviour, and the groups that have them.
const TELLING_WARNINGS: [&str; 10] = [
    "-Wall",
    "-Wmost",
    "-Weverything",
    "-Winteger-overflow",
    "-Wshift-",
    "-Wunsequenced",
    "-Wsequence-point",
    "-Wreturn-type",
    "-Wcast-qual",
    "-Wdivision-by-zero",
];
/// The sanitisers that mark no undefined behaviour, and that a function may therefore do without.
const OPTIONAL_SANITISERS: [&str; 7] = ["unsigned", "implicit", "address", "hwaddress", "thread", "memory", "cfi"];

type Replacements = FxHashMap<usize, String>;

/// Whether the source keeps clang from showing undefined behaviour, by a pragma or by `no_sanitize`.
pub fn hides_undefined(preprocessed: &[u8]) -> bool {
    if !["diagnostic", "no_sanitize"].iter().any(|word| crate::markers::own_text_has(preprocessed, word)) {
        return false;
    }
    let tokens = &Tokens::of(preprocessed);
    tokens.pragmas.iter().any(|pragma| silences(pragma) && !tokens.is_system(pragma.next))
        || !with_sanitisers(tokens).is_empty()
}

/// For C++ too.
pub fn without_hiding(tokens: &Tokens) -> Vec<u8> {
    let replacements = with_sanitisers(tokens);
    let mut output = Output::new(tokens, &replacements, keeps_pragma);
    output.write(&copy(tokens.all()));
    output.write_last_pragmas();
    output.write("\n");
    output.text
}

pub(super) fn keeps_pragma(pragma: &Pragma) -> bool {
    pragma.words.first() != Some(&"CPROVER") && !silences(pragma)
}

fn silences(pragma: &Pragma) -> bool {
    let is_telling =
        |name: &str| TELLING_WARNINGS.iter().any(|it| name == *it || it.ends_with('-') && name.starts_with(it));
    matches!(pragma.words[..], [_, "diagnostic", "ignored", name] if is_telling(name))
}

fn with_sanitisers(tokens: &Tokens) -> Replacements {
    let is_attribute =
        |index: &usize| tokens.at(*index).trim_matches('_') == "no_sanitize" && tokens.at(index + 1) == "(";
    let attributes = tokens.all().filter(is_attribute).filter(|index| !tokens.is_system(*index));
    let is_needed = |index: &usize| {
        let name = tokens.at(*index).strip_prefix('"');
        name.is_some_and(|name| !OPTIONAL_SANITISERS.iter().any(|optional| name.starts_with(optional)))
    };
    let names = attributes.flat_map(|index| tokens.inside(index + 1)).filter(is_needed);
    names.map(|index| (index, "\"thread\"".to_owned())).collect()
}

/// Also gives the pragmas that must come first.
pub(super) fn of(tokens: &Tokens, types: &Types, outline: &Outline, settings: &Settings) -> (Replacements, String) {
    let (mut all, mut pragmas) = (with_sanitisers(tokens), String::new());
    let mut rename = |first: usize, old: &str, new: &str| {
        let is_member = |index: usize| index > 0 && [".", "->"].contains(&tokens.at(index - 1));
        let uses = (first..tokens.all().end).filter(|index| tokens.at(*index) == old && !is_member(*index));
        all.extend(uses.map(|index| (index, new.to_owned())));
    };
    for (item, function) in outline.functions() {
        let name = function.name;
        // A proof may define what the C library's headers call under `_FORTIFY_SOURCE`.
        if item.body.is_some() && name.starts_with("__builtin___") {
            rename(0, name, &name.replace("__builtin_", "__own_"));
        } else if settings.refused.contains(&function.index) {
            // To the linker it stays the same function.
            pragmas += &format!("#pragma redefine_extname {name}__again{0} {name}\n", function.index);
            rename(function.index, name, &format!("{name}__again{}", function.index));
        }
    }
    for item in outline.items.iter().filter(|_| !settings.exported.is_empty()) {
        let head = item.tokens.start..item.clauses.tokens.start;
        let name =
            item.function.as_ref().map(|function| function.index).or_else(|| declared_name(tokens, head.clone()));
        if name.is_some_and(|name| settings.exported.iter().any(|it| it == tokens.at(name))) {
            let hiding = tokens.outermost(head).filter(|index| ["static", "inline"].contains(&tokens.at(*index)));
            all.extend(hiding.map(|index| (index, String::new())));
        }
    }
    if settings.is_as_cbmc {
        let unreachable = tokens.all().filter(|index| tokens.at(*index) == "__builtin_unreachable");
        all.extend(unreachable.map(|index| (index, "__ipsmp_unreachable".to_owned())));
        for &open in &types.enumerations {
            make_signed(tokens, open, &mut all);
        }
    }
    (all, pragmas)
}

/// For CBMC an enumeration is an `int` if its values fit one. Each also gets a tag, by which a conversion of it is known.
fn make_signed(tokens: &Tokens, open: usize, all: &mut Replacements) {
    let (inside, end) = (tokens.inside(open), tokens.after(open));
    if tokens.at(open - 1) == "enum" {
        all.insert(open, format!("__ipsmp_enum{open} {{"));
    }
    let is_packed = tokens.mentions(open.saturating_sub(6)..end + 5, |word| word.trim_matches('_') == "packed");
    if is_packed || inside.is_empty() {
        return;
    }
    // Only a constant with a value of its own, or the last one, can be the greatest.
    let parts = tokens.split(inside.clone(), ",");
    let candidates = parts.iter().filter(|part| part.len() > 1).chain(parts.last());
    let fit = Vec::from_iter(candidates.map(|part| format!("({} <= 0x7fffffff)", tokens.at(part.start)))).join(" & ");
    let comma = if tokens.at(inside.end - 1) == "," { "" } else { "," };
    all.insert(inside.end, format!("{comma} __ipsmp_sign{open} = -({fit}) }}"));
}
