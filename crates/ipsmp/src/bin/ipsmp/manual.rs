//! The man page, made from the help text.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;

use crate::arguments::{Arguments, EXAMPLES_AND_STATUS};

/// One page, with a section for each command.
pub fn page() -> Vec<u8> {
    let mut page = Vec::new();
    render(&mut page).expect("writing to memory does not fail");
    page
}

fn render(page: &mut Vec<u8>) -> io::Result<()> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let whole = Man::new(command.clone());
    whole.render_title(page)?;
    whole.render_name_section(page)?;
    whole.render_synopsis_section(page)?;
    whole.render_options_section(page)?;
    for subcommand in command.get_subcommands() {
        let mut section = Vec::new();
        let part = Man::new(subcommand.clone());
        let usage = subcommand.clone().render_usage().to_string().replace("Usage: ", "").replace('-', "\\-");
        writeln!(section, "\n.SH SYNOPSIS\n{usage}")?;
        part.render_description_section(&mut section)?;
        part.render_options_section(&mut section)?;
        let subsections = String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ");
        write!(page, ".SH \"IPSMP {}\"\n{subsections}", subcommand.get_name().to_uppercase())?;
    }
    for (title, body) in EXAMPLES_AND_STATUS.split("\n\n").filter_map(|section| section.split_once(":\n")) {
        writeln!(page, ".SH \"{}\"\n.nf\n{}\n.fi", title.to_uppercase(), body.replace('-', "\\-"))?;
    }
    Ok(())
}
