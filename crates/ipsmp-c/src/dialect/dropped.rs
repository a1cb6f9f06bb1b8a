//! Contracts that the source has and the preprocessor removes, as a project does for its compiler.

use memchr::memmem;
use rustc_hash::FxHashSet;

use crate::lexer::lex;
use crate::syntax::Keyword;

#[derive(Debug, PartialEq)]
pub struct Dropped {
    /// The number of the text with the first clause.
    pub file: usize,
    pub line: u32,
    pub column: u32,
    /// The macro that seems to keep them, if it is defined.
    pub switch: Option<String>,
}

/// A directive, or code.
struct Line<'t> {
    file: usize,
    /// Each with its line and column.
    words: Vec<(&'t str, u32, u32)>,
    /// The innermost macros that it needs to be defined, and to be undefined.
    if_defined: Option<&'t str>,
    unless_defined: Option<&'t str>,
}

impl<'t> Line<'t> {
    fn at(&self, index: usize) -> &'t str {
        self.words.get(index).map_or("", |word| word.0)
    }

    fn defines(&self) -> Option<&'t str> {
        (self.at(0) == "#" && self.at(1) == "define").then(|| self.at(2))
    }

    /// The macro that a conditional starts with, and whether it asks for that to be defined.
    fn condition(&self) -> Option<(&'t str, bool)> {
        let mut words = self.words.iter().skip(2).map(|word| word.0).filter(|word| !["defined", "("].contains(word));
        let (name, is_wanted) = match words.next()? {
            "!" => (words.next()?, false),
            name => (name, !self.at(1).ends_with("ndef")),
        };
        name.starts_with(|it: char| it == '_' || it.is_alphabetic()).then_some((name, is_wanted))
    }
}

/// The first use of a clause in `originals`, by itself or through macros, if the text that they became has none.
pub fn dropped_contracts(preprocessed: &[u8], originals: &[Vec<u8>]) -> Option<Dropped> {
    let keywords = Keyword::ALL.map(|keyword| format!("__CPROVER_{}", keyword.name()));
    let has_clause = |text: &[u8]| keywords.iter().any(|keyword| memmem::find(text, keyword.as_bytes()).is_some());
    if !originals.iter().any(|text| has_clause(text)) || has_clause(preprocessed) {
        return None;
    }
    let lines = Vec::from_iter(originals.iter().enumerate().flat_map(|(file, text)| lines_of(file, text)));
    let mut clauses: FxHashSet<_> = keywords.iter().map(String::as_str).collect();
    let defined_away = lines.iter().filter(|line| line.defines().is_some_and(|name| clauses.contains(name)));
    let mut switch = defined_away.filter_map(|line| line.unless_defined).find(|name| !clauses.contains(name));
    while let Some((name, line)) = lines.iter().find_map(|line| {
        let name = line.defines().filter(|name| !clauses.contains(name))?;
        line.words.iter().any(|word| clauses.contains(word.0)).then_some((name, line))
    }) {
        clauses.insert(name);
        switch = switch.or(line.if_defined);
    }
    lines.iter().filter(|line| line.at(0) != "#").find_map(|own| {
        let &(_, line, column) = own.words.iter().find(|word| clauses.contains(word.0))?;
        Some(Dropped { file: own.file, line, column, switch: switch.or(own.if_defined).map(str::to_owned) })
    })
}

fn lines_of(file: usize, text: &[u8]) -> Vec<Line<'_>> {
    let mut lines: Vec<Line> = Vec::new();
    for lexeme in lex(text) {
        let word = (str::from_utf8(&text[lexeme.bytes]).unwrap_or_default(), lexeme.line, lexeme.column);
        match lines.last_mut().filter(|_| !lexeme.starts_line) {
            Some(line) => line.words.push(word),
            None => lines.push(Line { file, words: vec![word], if_defined: None, unless_defined: None }),
        }
    }
    let mut open: Vec<Option<(&str, bool)>> = Vec::new();
    for line in &mut lines {
        let innermost = |is_wanted| open.iter().rev().flatten().find(|it| it.1 == is_wanted).map(|it| it.0);
        (line.if_defined, line.unless_defined) = (innermost(true), innermost(false));
        match (line.at(0), line.at(1), open.last_mut()) {
            ("#", "if" | "ifdef" | "ifndef", _) => open.push(line.condition()),
            ("#", "elif" | "elifdef" | "elifndef", Some(last)) => *last = line.condition(),
            ("#", "else", Some(last)) => *last = last.map(|(name, is_wanted)| (name, !is_wanted)),
            ("#", "endif", _) => _ = open.pop(),
            // A header's guard is no switch.
            ("#", "define", Some(last)) if *last == Some((line.at(2), false)) => *last = None,
            _ => {}
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(text: &str) -> Option<Option<String>> {
        dropped_contracts(b"", &[text.replace('$', "__CPROVER_").into()]).map(|it| it.switch)
    }

    #[test]
    fn the_switch_is_found_in_each_way_to_write_it() {
        for text in [
            "#ifdef X\n#define R(c) $requires(c)\n#else\n#define R(c)\n#endif\nint f() R(1);",
            "#if !defined(X)\n#define R(c)\n#else\n#define R(c) \\\n$requires(c)\n#endif\n#define S R(1)\nint f() S;",
            "#ifndef X\n#ifndef H\n#define H\n#define $requires(...)\n#endif\n#endif\nint f() $requires(1);",
            "int f()\n#if defined X && Y\n$requires(1)\n#endif\n;",
        ] {
            assert_eq!(found(text), Some(Some("X".to_owned())), "{text}");
        }
        assert_eq!(found("#ifndef H\n#define H\n#define $frees(...)\nint f() $frees();\n#endif"), Some(None));
        assert_eq!(found("#ifdef X\n#define R(c) $requires(c)\n#endif\nint f(); // $requires(1)"), None);
    }
}
