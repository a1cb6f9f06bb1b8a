//! What the line markers of a preprocessed text say, for those who need no tokens.

use std::path::PathBuf;

use memchr::memmem;
use rustc_hash::FxHashSet;

use crate::tokens::File;

/// Each once, with whether it is a header of the system.
pub fn named_files(text: &[u8]) -> Vec<(PathBuf, bool)> {
    let mut seen = FxHashSet::default();
    let files =
        pieces(text).map(|(file, _)| file).filter(|file| !file.quoted.starts_with(b"\"<") && seen.insert(file.quoted));
    files.map(|file| (file.path(), file.is_system)).collect()
}

/// Whether these bytes occur outside the system's headers.
pub(crate) fn own_text_has(text: &[u8], wanted: &str) -> bool {
    let finder = memmem::Finder::new(wanted);
    pieces(text).any(|(file, piece)| !file.is_system && finder.find(piece).is_some())
}

/// The text from each marker to the next.
fn pieces(text: &[u8]) -> impl Iterator<Item = (File<'_>, &[u8])> {
    let starts = [0].into_iter().chain(memmem::find_iter(text, b"\n# ").map(|at| at + 1));
    let mut markers = starts.filter_map(|start| Some((start, marker(&text[start..])?))).peekable();
    std::iter::from_fn(move || {
        let (start, file) = markers.next()?;
        Some((file, &text[start..markers.peek().map_or(text.len(), |next| next.0)]))
    })
}

fn marker(rest: &[u8]) -> Option<File<'_>> {
    let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
    let [b'#', b' ', b'0'..=b'9', ..] = line else { return None };
    let (open, close) = (memchr::memchr(b'"', line)?, memchr::memrchr(b'"', line)?);
    Some(File { quoted: &line[open..=close], is_system: line[close..].contains(&b'3') })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_systems_headers_are_told_from_the_programs() {
        let text = b"# 1 \"a3.c\"\n# 1 \"<built-in>\" 1\n# 1 \"/b.h\" 1 3\nint b;\n# 2 \"a3.c\" 2\nint a;\n";
        assert_eq!(named_files(text), [("a3.c".into(), false), ("/b.h".into(), true)]);
        assert!(own_text_has(text, "int a") && !own_text_has(text, "int b"));
    }
}
