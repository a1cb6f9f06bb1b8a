//! Standard output and standard error. Neither a closed pipe nor a full disk is a panic.

use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use ipsmp::{Error, ErrorKind};

/// A reader that has seen enough and gone is no error.
pub fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut output = io::stdout().lock();
    match output.write_all(bytes).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(ErrorKind::Input, format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Follows `NO_COLOR`, `CLICOLOR_FORCE` and `TERM`.
pub fn output_has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

pub fn show(text: &str) {
    // There is nowhere left to report a failure.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn show_error(error: &Error) {
    show(&error.to_text(AutoStream::choice(&io::stderr()) != ColorChoice::Never));
}

pub fn show_warning(warning: &str) {
    show(&format!("warning: {}\n", one_line(warning)));
}

/// With nothing left that could steer the terminal.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A line that redraws itself on a terminal and leaves no trace. Elsewhere, and among logs, it is hidden.
pub fn progress_line(template: &str) -> ProgressBar {
    let bar = ProgressBar::no_length();
    if bar.is_hidden() || log::max_level() != log::LevelFilter::Off {
        return ProgressBar::hidden();
    }
    bar.set_style(ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> "));
    bar.enable_steady_tick(std::time::Duration::from_millis(100));
    bar.with_finish(ProgressFinish::AndClear)
}
