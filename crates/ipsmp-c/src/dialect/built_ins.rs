//! The names of the built-ins, and the declarations that the rewritten text needs.

use rustc_hash::FxHashSet;

use crate::lexer::lex;
use crate::outline::Outline;
use crate::tokens::Tokens;

pub const RESULT: &str = "__CPROVER_return_value";
/// These mean nothing outside a function's contract.
pub const OF_CONTRACTS: [&str; 4] = ["is_fresh", "pointer_equals", "pointer_in_range_dfcc", "obeys_contract"];
pub const OF_VALIDITY: [&str; 3] = ["r_ok", "w_ok", "rw_ok"];

/// One declaration a line.
const OF_CBMC: &str = include_str!("../../../../runtime/include/ipsmp/cprover.h");
const OUR_OWN: &str = include_str!("built_ins.h");

/// Those that the rewriting replaces, and that so have no declaration.
const REWRITTEN: &str = "forall exists old loop_entry return_value max_malloc_size cover printf input output fence \
    is_fresh pointer_equals pointer_in_range pointer_in_range_dfcc obeys_contract \
    object_whole object_from object_upto typed_target freeable \
    overflow_plus overflow_minus overflow_mult overflow_unary_minus";

/// Of CBMC's built-ins that we know, without their prefix.
pub fn names() -> impl Iterator<Item = &'static str> {
    let declared = OF_CBMC.split([' ', '(', ';']).filter_map(|word| word.strip_prefix("__CPROVER_"));
    declared.chain(REWRITTEN.split(' '))
}

/// For `isnand` and its like: clang's name for the test, and the type that the last letters stand for.
pub fn test_of_float(built_in: &str) -> Option<(&'static str, &'static str)> {
    const TESTS: [(&str, &str); 5] = [
        ("isnan", "isnan"),
        ("isinf", "isinf"),
        ("isfinite", "isfinite"),
        ("isnormal", "isnormal"),
        ("sign", "signbit"),
    ];
    let (suffix, test) = TESTS.into_iter().find_map(|(stem, test)| Some((built_in.strip_prefix(stem)?, test)))?;
    let types = [("f", "float"), ("d", "double"), ("ld", "long double")];
    types.into_iter().find(|ty| ty.0 == suffix).map(|(_, ty)| (test, ty))
}

/// A program may declare a built-in itself, with other types.
pub fn declarations(tokens: &Tokens, outline: &Outline) -> String {
    let is_declarator = |index: &usize| {
        ["(", ";"].contains(&tokens.at(index + 1)) || tokens.at(index + 1) == ")" && tokens.at(index + 2) == "("
    };
    let own: FxHashSet<_> = outline.declared_words().filter(is_declarator).map(|index| tokens.at(index)).collect();
    let is_lacking = |line: &&str| {
        let words = lex(line.as_bytes()).map(|lexeme| &line[lexeme.bytes]);
        let name = words.filter(|word| word.starts_with("__CPROVER_")).last();
        line.ends_with(';') && name.is_some_and(|name| !own.contains(name))
    };
    let lacking: String = OF_CBMC.lines().filter(is_lacking).flat_map(|line| [line, "\n"]).collect();
    format!("# 1 \"/ipsmp-runtime/include/ipsmp/cprover.h\" 3\n{lacking}{OUR_OWN}")
}
