//! The declarations that the rewritten text needs.

use rustc_hash::FxHashSet;

use crate::lexer::lex;
use crate::outline::Outline;
use crate::tokens::Tokens;

/// One declaration a line.
const OF_CBMC: &str = include_str!("../../../../runtime/include/ipsmp/cprover.h");
const OUR_OWN: &str = include_str!("built_ins.h");

/// A program may declare a built-in itself, with other types.
pub fn declarations(tokens: &Tokens, outline: &Outline) -> String {
    let is_declarator = |index: &usize| ["(", ")", ";"].contains(&tokens.at(index + 1));
    let own: FxHashSet<_> = outline.declared_words().filter(is_declarator).map(|index| tokens.at(index)).collect();
    let is_lacking = |line: &&str| {
        let words = lex(line.as_bytes()).map(|lexeme| &line[lexeme.bytes]);
        let name = words.filter(|word| word.starts_with("__CPROVER_")).last();
        line.ends_with(';') && name.is_some_and(|name| !own.contains(name))
    };
    let lacking: String = OF_CBMC.lines().filter(is_lacking).flat_map(|line| [line, "\n"]).collect();
    format!("# 1 \"/ipsmp-runtime/include/ipsmp/cprover.h\" 3\n{lacking}{OUR_OWN}")
}
