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
        let command = with_choices(command, self.shell);
        output::write(&match self.shell {
            Shell::Zsh => zsh_script(command),
            shell => generated(shell, command, "stabex"),
        })
    }
}

fn generated(shell: Shell, mut command: Command, name: &str) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, name, &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// Returns the zsh function `_stabex_NAME`, which completes the arguments of the command NAME.
fn zsh_function(command: &Command) -> String {
    let script = generated(Shell::Zsh, command.clone(), &format!("stabex_{}", command.get_name()));
    let lines = script.lines().skip_while(|line| !line.starts_with("_stabex_"));
    let line = |line: &str| match line.trim_start_matches(['\'', ':']).starts_with("scenario -- ") {
        true => line.replace(":_files'", ":_stabex_scenarios'") + "\n",
        false => format!("{line}\n"),
    };
    lines.take_while(|&line| line != "}").map(line).collect::<String>() + "}\n\n"
}

/// The first word after `stabex` is either a command or a scenario. clap_complete's script for zsh
/// expects a scenario and then a command, so it completes nothing after a command. This script
/// takes one function for each command from clap_complete, and chooses among them itself.
fn zsh_script(mut root: Command) -> String {
    let explorer = Command::new("explorer").version(env!("CARGO_PKG_VERSION"));
    let explorer = zsh_function(&explorer.args(root.get_arguments().cloned()));
    root.build();
    let commands = || root.get_subcommands().filter(|command| command.get_name() != "help");
    let functions: String = commands().map(zsh_function).collect();
    let described = |command: &Command| {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        format!("        '{}:{}'\n", command.get_name(), about.replace('\'', r"'\''"))
    };
    let descriptions: String = root.get_subcommands().map(described).collect();
    let names = commands().map(Command::get_name).collect::<Vec<_>>().join("|");
    let bundled = bundled::ALL.iter().map(|it| it.name).collect::<Vec<_>>().join(" ");
    format!(
        r#"#compdef stabex

autoload -U is-at-least

{functions}{explorer}_stabex_scenarios() {{
    _alternative 'files:scenario file:_files' 'bundled:bundled scenario:({bundled})'
}}

_stabex_commands() {{
    local commands=(
{descriptions}    )
    _describe -t commands command commands
}}

_stabex() {{
    if (( CURRENT == 2 )); then
        _alternative 'commands:command:_stabex_commands' 'arguments:argument:_stabex_explorer'
        return
    fi
    case $words[2] in
        ({names})
            shift words
            (( CURRENT -= 1 ))
            _stabex_$words[1]
            ;;
        (help) _stabex_commands ;;
        (*) _stabex_explorer ;;
    esac
}}

if [ "$funcstack[1]" = "_stabex" ]; then
    _stabex "$@"
else
    compdef _stabex stabex
fi
"#
    )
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

#[cfg(test)]
mod tests {
    use clap::Arg;

    use super::*;

    /// A command line of the same shape as that of stabex: a scenario, or else a command.
    fn script() -> String {
        let scenario =
            || Arg::new("scenario").help("A file").value_parser(clap::value_parser!(PathBuf));
        let format = Arg::new("to").long("to").value_parser(["tikz"]);
        let export = Command::new("export").about("Write a scenario's steps");
        let export = export.arg(scenario().required(true)).arg(format);
        zsh_script(Command::new("stabex").arg(scenario()).subcommand(export))
    }

    fn function<'a>(script: &'a str, name: &str) -> &'a str {
        let (_, rest) = script.split_once(&format!("\n{name}() {{\n")).expect(name);
        rest.split_once("\n}\n").expect(name).0
    }

    #[test]
    fn zsh_finds_the_command_in_the_first_word() {
        let script = script();
        let main = function(&script, "_stabex");
        assert!(main.contains("case $words[2] in\n        (export)\n"), "{main}");
        assert!(function(&script, "_stabex_export").contains(":(tikz)'"), "{script}");
        assert!(function(&script, "_stabex_commands").contains(r"'export:Write a scenario'\''s"));
        assert_eq!(script.matches("compdef").count(), 2, "{script}");
    }

    #[test]
    fn zsh_offers_files_and_bundled_names_for_a_scenario() {
        let script = script();
        for name in ["_stabex_export", "_stabex_explorer"] {
            assert!(function(&script, name).contains("A file:_stabex_scenarios'"), "{script}");
        }
        let scenarios = function(&script, "_stabex_scenarios");
        assert!(scenarios.contains(":_files'") && scenarios.contains(" dijkstra-k "));
    }
}
