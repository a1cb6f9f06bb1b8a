//! The preprocessor keeps lines, but not columns. They are found again by laying each line beside that of its file.

use std::path::Path;

use crate::lexer::{Lexeme, lex};
use crate::tokens::{Token, Tokens};

/// Of the table that aligns one line. A longer line keeps the columns of its start alone.
const MOST_CELLS: usize = 1 << 18;

impl Tokens<'_> {
    /// `read` gives the text of a file that a line marker names.
    pub fn find_columns(&mut self, read: impl Fn(&Path) -> Option<Vec<u8>>) {
        let mut originals = vec![None; self.files.len()];
        for line in self.list.chunk_by_mut(|one, other| (one.file, one.line) == (other.file, other.line)) {
            let (file, number) = (self.files[line[0].file], line[0].line);
            line[0].true_column = Some(line[0].column);
            if file.is_system {
                continue;
            }
            let (text, lexemes): &(Vec<u8>, Vec<Lexeme>) = originals[line[0].file].get_or_insert_with(|| {
                let text = read(&file.path()).unwrap_or_default();
                let lexemes = lex(&text).collect();
                (text, lexemes)
            });
            let [start, end] =
                [number, number.saturating_add(1)].map(|it| lexemes.partition_point(|own| own.line < it));
            align(line, &lexemes[start..end], |token, own| self.source[token.bytes.clone()] == text[own.bytes.clone()]);
        }
    }
}

/// Pairs as many equal tokens as their order allows. The start of an expansion gets the place of its macro's name.
fn align(line: &mut [Token], original: &[Lexeme], are_equal: impl Fn(&Token, &Lexeme) -> bool) {
    let same = line.iter().zip(original).take_while(|(token, own)| are_equal(token, own)).count();
    for (token, own) in line.iter_mut().zip(original).take(same + 1) {
        token.true_column = Some(own.column);
    }
    let (line, original) = (&mut line[same..], &original[same..]);
    if line.is_empty() || original.is_empty() || line.len() * original.len() > MOST_CELLS {
        return;
    }
    // How many pairs are to be had from each two positions on.
    let mut pairs = vec![vec![0u32; original.len() + 1]; line.len() + 1];
    for at in (0..line.len()).rev() {
        for own in (0..original.len()).rev() {
            let paired = if are_equal(&line[at], &original[own]) { pairs[at + 1][own + 1] + 1 } else { 0 };
            pairs[at][own] = paired.max(pairs[at + 1][own]).max(pairs[at][own + 1]);
        }
    }
    let (mut at, mut own, mut is_expanding) = (0, 0, true);
    while at < line.len() && own < original.len() {
        let is_pair = are_equal(&line[at], &original[own]);
        if is_pair || !is_expanding {
            line[at].true_column = Some(original[own].column);
        }
        is_expanding = !is_pair;
        if is_pair {
            (at, own) = (at + 1, own + 1);
        } else if pairs[at][own + 1] >= pairs[at + 1][own] {
            own += 1;
        } else {
            at += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_follows_a_macro_or_a_comment_keeps_its_column() {
        let mut tokens = Tokens::of(b"# 2 \"a.c\"\n x = 100 + 1 / y;\n");
        tokens.find_columns(|_| Some(b"\n x /* a */ = LIMIT /  y;".into()));
        let columns = Vec::from_iter(tokens.list.iter().map(|token| token.true_column.unwrap_or(0)));
        assert_eq!(columns, [2, 12, 14, 0, 0, 20, 23, 24]);
    }
}
