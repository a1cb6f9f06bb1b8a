//! The keywords that the name of a type is made of.

pub const QUALIFIERS: [&str; 7] =
    ["const", "volatile", "restrict", "__restrict", "__restrict__", "register", "_Atomic"];
pub const TAGS: [&str; 3] = ["struct", "union", "enum"];
pub const INTEGER_WORDS: [&str; 8] = ["char", "short", "int", "long", "signed", "__signed__", "unsigned", "__int128"];
const OTHER_WORDS: [&str; 12] = [
    "void",
    "float",
    "double",
    "_Bool",
    "_Complex",
    "_Float16",
    "__float128",
    "typeof",
    "__typeof",
    "__typeof__",
    "__CPROVER_bool",
    "__builtin_va_list",
];

pub fn is_type_keyword(word: &str) -> bool {
    INTEGER_WORDS.contains(&word) || OTHER_WORDS.contains(&word)
}
