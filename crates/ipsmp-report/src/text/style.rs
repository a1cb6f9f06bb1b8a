//! Colours.

use anstyle::{AnsiColor, Style};

pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(super) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const HEADING: Style = Style::new().bold();
pub(super) const MARGIN: Style = AnsiColor::BrightBlue.on_default().bold();
pub(super) const VALUE: Style = AnsiColor::Cyan.on_default();
pub(super) const FAINT: Style = Style::new().dimmed();
pub(super) const PLAIN: Style = Style::new();

/// Text in the making, with or without colours.
pub(super) struct Page {
    pub text: String,
    pub colour: bool,
}

impl Page {
    pub fn new(colour: bool) -> Self {
        Self { text: String::new(), colour }
    }

    pub fn line(&mut self, parts: &[(Style, &str)]) {
        for (style, text) in parts.iter().filter(|part| !part.1.is_empty()) {
            let style = if self.colour { *style } else { PLAIN };
            self.text += &format!("{style}{}{style:#}", printable(text));
        }
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }

    pub fn blank(&mut self) {
        self.text.push('\n');
    }
}

/// Keeps control characters in the user's text from steering the terminal.
pub(super) fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\t' => ' ',
        '\n' => '\n',
        other if other.is_control() => char::REPLACEMENT_CHARACTER,
        other => other,
    };
    text.chars().map(replace).collect()
}
