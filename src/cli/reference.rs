//! The commands `stabex completions` and `stabex man`. Both are generated from the definitions of
//! the arguments.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use super::output;
use crate::error::{Error, Result};
use crate::scenario::{bundled, write_atomically};
use crate::schedule::Daemon;

#[derive(Args)]
pub struct Completions {
    /// The shell that will use the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

/// Adds the values that the shell should offer for some arguments. The parser itself has no such
/// lists, because it accepts more spellings than are worth offering.
fn with_choices(command: Command, shell: Shell) -> Command {
    let names = || PossibleValuesParser::new(bundled::ALL.iter().map(|it| it.name));
    command.mut_subcommands(|command| with_choices(command, shell)).mut_args(|argument| {
        match argument.get_id().as_str() {
            "daemon" => argument.value_parser(Daemon::ALL.map(Daemon::name)),
            "from" => argument.value_parser(names()),
            // Other shells stop offering file names once an argument has a list of values.
            "scenario" if shell == Shell::Bash => argument.value_parser(names()),
            _ => argument,
        }
    })
}

impl Completions {
    pub fn run(self, command: Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut with_choices(command, self.shell),
            "stabex",
            &mut script,
        );
        output::write(&String::from_utf8_lossy(&script))
    }
}

#[derive(Args)]
pub struct Manual {
    /// Write the main page and a page for each command into this folder, instead of printing the
    /// main page
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Manual {
    pub fn run(self, command: Command) -> Result<()> {
        let mut command = command.disable_help_subcommand(true);
        command.build();
        let Some(folder) = self.output else { return output::write(&page(&command)?.1) };
        let unwritable = |cause| Error::new(format!("cannot make {}: {cause}", folder.display()));
        std::fs::create_dir_all(&folder).map_err(unwritable)?;
        for command in [&command].into_iter().chain(command.get_subcommands()) {
            let (name, text) = page(command)?;
            write_atomically(&folder.join(name), &text)?;
        }
        Ok(())
    }
}

/// Returns the file name and the text of one command's manual page.
fn page(command: &Command) -> Result<(String, String)> {
    let man = Man::new(command.clone());
    let mut text = Vec::new();
    man.render(&mut text)
        .map_err(|cause| Error::new(format!("cannot make the manual: {cause}")))?;
    Ok((man.get_filename(), String::from_utf8_lossy(&text).into_owned()))
}
