//! `#pragma CPROVER check`, which turns one of CBMC's checks on or off until the end of its scope.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::tokens::Tokens;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Switch {
    pub file: PathBuf,
    pub lines: RangeInclusive<u32>,
    /// As CBMC names it.
    pub check: String,
    pub is_on: bool,
}

pub fn switches(tokens: &Tokens) -> Vec<Switch> {
    let (mut all, mut outer, mut setting) = (Vec::new(), Vec::new(), BTreeMap::<&str, bool>::new());
    let mut pragmas = tokens.pragmas.iter().filter(|pragma| pragma.words.first() == Some(&"CPROVER")).peekable();
    while let Some(pragma) = pragmas.next() {
        match pragma.words[1..] {
            ["check", "push"] => outer.push(setting.clone()),
            ["check", "pop"] => setting = outer.pop().unwrap_or_default(),
            ["check", verb @ ("enable" | "disable"), check] => _ = setting.insert(check, verb == "enable"),
            _ => {}
        }
        let covered = &tokens.list[pragma.next..pragmas.peek().map_or(tokens.list.len(), |next| next.next)];
        for run in covered.chunk_by(|one, other| one.file == other.file && one.line <= other.line) {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            all.extend(setting.iter().map(|(check, &is_on)| Switch {
                file: tokens.files[first.file].path(),
                lines: first.line..=last.line,
                check: (*check).to_owned(),
                is_on,
            }));
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_comes_back_when_an_inner_scope_ends() {
        let text = "# 1 \"a.c\"\n@push\n@disable \"nan\"\na\n@push\n@enable \"nan\"\nb\n@pop\nc\nd\n@pop\ne\n";
        let text = text.replace('@', "#pragma CPROVER check ");
        let found = Vec::from_iter(switches(&Tokens::of(text.as_bytes())).into_iter().map(|it| (it.lines, it.is_on)));
        assert_eq!(found, [(3..=3, false), (6..=6, true), (8..=9, false)]);
    }
}
