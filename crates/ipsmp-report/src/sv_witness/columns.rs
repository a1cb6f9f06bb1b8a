//! From the places that clang records to the characters that the witness format asks for.

use crate::source_text::SourceText;

/// Calls and statements are looked for across this many lines.
const LINES_SEARCHED: u32 = 50;

/// From 1; a column of 0 is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub line: u32,
    pub column: u32,
}

/// `start`, if a `for` or a `while` is there. The format states an invariant before the loop's condition,
/// and for a `do` that is not where ours holds.
pub(super) fn loop_keyword(text: &SourceText, start: Point) -> Option<Point> {
    let tokens = tokens(text, start.line);
    let (_, word) = tokens.iter().find(|(point, _)| *point == start)?;
    [&b"for"[..], b"while"].contains(word).then_some(start)
}

/// The closing bracket of the call of `function` that begins at `start`. A call made by a macro has none.
pub(super) fn end_of_call(text: &SourceText, start: Point, function: &str) -> Option<Point> {
    let mut tokens = tokens(text, start.line).into_iter().skip_while(|(point, _)| *point < start);
    tokens.next().filter(|(_, name)| *name == function.as_bytes())?;
    let mut depth = 0;
    tokens
        .find(|(_, token)| {
            depth += i32::from(*token == b"(") - i32::from(*token == b")");
            depth <= 0
        })
        .and_then(|(point, token)| (token == b")" && depth == 0).then_some(point))
}

/// The start of the statement, declaration or controlling expression that holds the token at `within`.
pub(super) fn start_of_full_expression(text: &SourceText, within: Point) -> Point {
    let mut tokens = tokens(text, within.line.saturating_sub(LINES_SEARCHED / 2).max(1));
    tokens.retain(|(point, _)| *point <= within);
    let is_keyword =
        |index: usize| index > 0 && [&b"if"[..], b"while", b"for", b"switch"].contains(&tokens[index - 1].1);
    // The closing brackets that are still to be matched, going backwards.
    let mut closers = Vec::new();
    let mut start = tokens.len().saturating_sub(1);
    for index in (0..start).rev() {
        match tokens[index].1 {
            b")" => closers.push(index),
            b"(" => match closers.pop() {
                Some(closer) if is_keyword(index) => return tokens[closer + 1].0,
                None if is_keyword(index) => break,
                _ => {}
            },
            b"{" | b"}" if is_in_initialiser(&tokens[..=index]) => {}
            b";" | b"{" | b"}" | b"else" | b"do" if closers.is_empty() => break,
            b":" if closers.is_empty() && !has_question_mark(&tokens[..index]) => break,
            _ => {}
        }
        start = index;
    }
    tokens.get(start).map_or(within, |(point, _)| *point)
}

/// Whether the last of the tokens is a brace of an initialiser or a compound literal, and not of a block.
fn is_in_initialiser(tokens: &[(Point, &[u8])]) -> bool {
    let words: Vec<&[u8]> = tokens.iter().map(|token| token.1).collect();
    let opener_of = |closer: usize, (open, close): (&[u8], &[u8])| {
        let mut depth = 0;
        (0..=closer).rev().find(|at| {
            depth += i32::from(words[*at] == close) - i32::from(words[*at] == open);
            depth <= 0
        })
    };
    let Some(brace) = opener_of(words.len() - 1, (b"{", b"}")) else { return false };
    let Some(before) = words[..brace].iter().rposition(|word| *word != b"{") else { return false };
    match words[before] {
        b"=" | b"," => true,
        // A block follows the brackets after a keyword or a function's name. A type in brackets follows neither.
        b")" => opener_of(before, (b"(", b")")).and_then(|open| words[..open].last()).is_some_and(|word| {
            *word == b"return" || !word.iter().any(|byte| byte.is_ascii_alphanumeric() || b"_)".contains(byte))
        }),
        _ => false,
    }
}

/// In the statement that these tokens end in; without one, a colon ends a label.
fn has_question_mark(tokens: &[(Point, &[u8])]) -> bool {
    tokens.iter().rev().take_while(|(_, token)| !matches!(*token, b";" | b"{" | b"}")).any(|(_, token)| *token == b"?")
}

/// The line of the file that its `#line` directives call `line` of `file`. `None` if it has no such
/// directives, or if they give that name to no line or to several.
pub(super) fn physical_line(text: &SourceText, own_name: &str, file: &str, line: u32) -> Option<u32> {
    let (mut name, mut number, mut has_directives, mut found) = (own_name.to_owned(), 1, false, Vec::new());
    for (physical, bytes) in (1..).zip(text.bytes_from(1)) {
        if let Some((new_number, new_name)) = line_directive(bytes) {
            (name, number, has_directives) = (new_name.unwrap_or(name), new_number, true);
            continue;
        }
        if number == line && (name.ends_with(file) || file.ends_with(&name)) && !bytes.trim_ascii().is_empty() {
            found.push(physical);
        }
        number = number.saturating_add(1);
    }
    (has_directives && found.len() == 1).then(|| found[0])
}

fn line_directive(line: &[u8]) -> Option<(u32, Option<String>)> {
    let rest = String::from_utf8_lossy(line.trim_ascii_start().strip_prefix(b"#")?);
    let number = rest.trim_start().trim_start_matches("line").split_whitespace().next()?.parse().ok()?;
    Some((number, rest.split('"').nth(1).map(str::to_owned)))
}

/// From the start of a line on. Directives are left out.
fn tokens(text: &SourceText, first_line: u32) -> Vec<(Point, &[u8])> {
    let lexemes = text.lexemes();
    let start = lexemes.partition_point(|lexeme| lexeme.line < first_line);
    let near = lexemes[start..].iter().take_while(|lexeme| lexeme.line - first_line < LINES_SEARCHED);
    let (mut tokens, mut is_directive) = (Vec::new(), false);
    for lexeme in near {
        let from = &text.bytes_from(lexeme.line)[0][lexeme.column as usize - 1..];
        let bytes = &from[..lexeme.bytes.len().min(from.len())];
        is_directive = if lexeme.starts_line { bytes == b"#" } else { is_directive };
        if !is_directive {
            tokens.push((Point { line: lexeme.line, column: lexeme.column }, bytes));
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text without its marks, and the points of `@` and of `^`.
    fn marked(source: &str) -> (SourceText, Point, Option<Point>) {
        let point = |mark: char, other: char| {
            let text = source.replace(other, "");
            let before = &text[..text.find(mark)?];
            let column = before.len() - before.rfind('\n').map_or(0, |index| index + 1) + 1;
            Some(Point { line: before.matches('\n').count() as u32 + 1, column: column as u32 })
        };
        (SourceText::new(source.replace(['@', '^'], "").as_bytes()), point('@', '^').unwrap(), point('^', '@'))
    }

    #[test]
    fn a_call_ends_at_its_own_bracket() {
        for source in ["x = g(@f(^));", "@f (\")\", ')', /* ) */ (1), // )\n 2^) + f()", "@MACRO()", "g(@f)"] {
            let (text, start, end) = marked(source);
            assert_eq!(end_of_call(&text, start, "f"), end, "{source}");
        }
    }

    #[test]
    fn an_operator_belongs_to_its_statement_or_condition() {
        for source in [
            "a; ^x = f(y) * (z @+ 1);",
            "if (^f(x) < y @+ 1) {}",
            "if (f(x))\n  ^y =\n 1 @+ z;",
            "for (i = 0; i < n; ^i@++) {}",
            "{ case 1: ^x = c ? a : b @- 1; }",
            "else /* ; */ ^return @-x;",
            "; ^@++x;",
            "a; ^int v[2] = {1, a @+ 2};",
            "{ ^struct s t = {{1, 2}, {.b = {a @+ 2}}};",
            "int f(int a) { ^return (struct s){1, a @+ 2}.b;",
            "if (a) { b; } ^c @+= 1;",
            "; ^a == 1 ? @fail() : (void)0;",
            "/* a comment\n; */ ^@fail();",
        ] {
            let (text, operator, start) = marked(source);
            assert_eq!(Some(start_of_full_expression(&text, operator)), start, "{source}");
        }
    }

    #[test]
    fn line_directives_are_undone_where_that_is_unambiguous() {
        let text = SourceText::new(b"a\n#line 7 \"old.c\"\nb\nc\n# 8\nd\n");
        let line = |file, line| physical_line(&text, "new.c", file, line);
        assert_eq!([line("new.c", 1), line("old.c", 7), line("old.c", 8)], [Some(1), Some(3), None]);
    }
}
