//! Starts the user's editor at a line of a file.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::paths;
use crate::error::{Error, Result};

const REMEDY: &str = "set VISUAL or EDITOR to another editor, or use :rule";

/// Returns the command in `VISUAL` or else in `EDITOR`, if either has one.
pub fn from_environment() -> Option<String> {
    let mut values = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
    values.find(|value| !value.trim().is_empty())
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invocation {
    program: PathBuf,
    arguments: Vec<OsString>,
}

impl Invocation {
    /// `editor` is a program with any arguments, quoted as in a shell.
    pub fn new(editor: &str, file: &Path, line: usize) -> Result<Self> {
        // A path with blanks or backslashes is often given without quotes.
        let words = if Path::new(editor).is_file() {
            Ok(vec![editor.to_owned()])
        } else {
            shell_words::split(editor)
        };
        let words = words.ok().filter(|words| !words.is_empty());
        let words = words.ok_or_else(|| {
            Error::new(format!("the editor `{editor}` is not a whole command")).help(REMEDY)
        })?;
        let program = paths::expand(&words[0]);
        let name = program.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();

        // With `./` in front, no editor takes the name for an option.
        let file = Path::new(".").join(file).into_os_string();
        let mut with_line = file.clone();
        with_line.push(format!(":{line}"));
        let place = match &*name {
            "code" | "code-insiders" | "codium" | "cursor" => vec!["--goto".into(), with_line],
            "subl" | "zed" | "zeditor" | "hx" | "helix" => vec![with_line],
            "kate" | "mate" | "idea" => vec!["--line".into(), line.to_string().into(), file],
            "ed" | "notepad" | "open" | "xdg-open" => vec![file],
            _ => vec![format!("+{line}").into(), file],
        };
        Ok(Self {
            program,
            arguments: words[1..].iter().map(OsString::from).chain(place).collect(),
        })
    }

    /// Runs the editor, and waits until it ends.
    pub fn run(&self) -> Result<()> {
        let name = paths::shown(&self.program);
        match Command::new(&self.program).args(&self.arguments).status() {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(Error::new(format!("the editor `{name}` failed, with {status}"))),
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                Err(Error::new(format!("the editor `{name}` was not found")).help(REMEDY))
            }
            Err(cause) => {
                Err(Error::new(format!("the editor `{name}` did not start: {cause}")).help(REMEDY))
            }
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn each_editor_is_told_the_line_in_its_own_way() {
        for (editor, expected) in [
            ("vim", "vim|+7|./-a b.yaml"),
            ("code --wait", "code|--wait|--goto|./-a b.yaml:7"),
            ("'/my tools/subl' -w", "/my tools/subl|-w|./-a b.yaml:7"),
            ("emacsclient -a ''", "emacsclient|-a||+7|./-a b.yaml"),
            ("ed", "ed|./-a b.yaml"),
        ] {
            let Invocation { program, arguments } =
                Invocation::new(editor, Path::new("-a b.yaml"), 7).unwrap();
            let words = [program.into_os_string()].into_iter().chain(arguments);
            assert_eq!(words.collect::<Vec<_>>().join("|".as_ref()), expected);
        }
        assert!(Invocation::new("vim 'oops", Path::new("a"), 1).is_err());
    }
}
