//! A summary for a pull request or the page of a CI job.

use crate::{CheckResult, CheckStatus, FunctionStatus, Outcome, functions, wording};

impl Outcome {
    /// What `--format markdown` prints.
    pub fn to_markdown(&self) -> String {
        let mut parts = vec![format!("## ipsmp: {}", self.verdict), escaped(&wording::summary(self))];
        let tallies = [
            (!self.functions.is_empty()).then(|| functions::tally(&self.functions)),
            (!self.checks.is_empty()).then(|| wording::tally(self)),
        ];
        let notes = tallies.into_iter().flatten().chain(self.acceptance()).chain(self.searched.sentences());
        let notes = notes.chain(self.warnings.iter().map(|it| format!("warning: {it}")));
        parts.push(Vec::from_iter(notes.map(|it| format!("- {}", escaped(&it)))).join("\n"));

        let row = |check: &CheckResult| {
            let what = check.violation.as_ref().map(|it| &it.message).or(check.known.as_ref());
            let standing = wording::standing(check).or(check.hindrance.clone()).unwrap_or_default();
            let calls = Vec::from_iter(check.calls.iter().map(|it| code(it))).join("<br>");
            let texts = [&*check.position.to_string(), &check.kind, what.map_or("", |it| it)].map(escaped);
            [&texts[..], &[calls, escaped(&standing)]].concat()
        };
        let heads = ["place", "check", "what happens", "calls", "note"];
        let violated = self.checks.iter().filter(|it| it.status == CheckStatus::Violated);
        parts.extend(table("Violations", &heads, wording::ranked(violated).into_iter().map(row), false));
        let owed = self.checks.iter().filter(|it| it.status == CheckStatus::Unknown && !it.calls.is_empty());
        parts.extend(table("Needs a stronger pre-condition", &heads, owed.map(row), true));
        for status in [FunctionStatus::Unknown, FunctionStatus::Proved] {
            let rows = self.functions.iter().filter(|it| it.status == status).map(|it| {
                vec![
                    code(&it.name),
                    escaped(&it.position.to_string()),
                    escaped(&format!("{}{}", status.word(), it.remark())),
                ]
            });
            parts.extend(table(
                &format!("Functions that are {}", status.word()),
                &["function", "place", "result"],
                rows,
                true,
            ));
        }
        parts.retain(|it| !it.is_empty());
        parts.join("\n\n") + "\n"
    }
}

fn table(title: &str, heads: &[&str], rows: impl Iterator<Item = Vec<String>>, is_folded: bool) -> Option<String> {
    let rows = Vec::from_iter(rows.map(|cells| format!("| {} |", cells.join(" | "))));
    let text = format!("| {} |\n|{}\n{}", heads.join(" | "), " --- |".repeat(heads.len()), rows.join("\n"));
    (!rows.is_empty()).then(|| match is_folded {
        true => format!("<details><summary>{title} ({})</summary>\n\n{text}\n\n</details>", rows.len()),
        false => format!("### {title}\n\n{text}"),
    })
}

/// Our messages put code between backticks.
fn escaped(text: &str) -> String {
    let part = |(index, part): (usize, &str)| if index % 2 == 1 { code(part) } else { plain(part) };
    text.split('`').enumerate().map(part).collect()
}

fn code(text: &str) -> String {
    format!("<code>{}</code>", plain(text))
}

/// A character reference is never markup.
fn plain(text: &str) -> String {
    let is_safe = |it: char| it.is_alphanumeric() || " ,.;:/()'=\"%+-".contains(it);
    text.chars().map(|it| if is_safe(it) { it.to_string() } else { format!("&#{};", u32::from(it)) }).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text() {
        assert_eq!(
            super::escaped("a|b `<i>*p` [x](y)\n"),
            "a&#124;b <code>&#60;i&#62;&#42;p</code> &#91;x&#93;(y)&#10;"
        );
    }
}
