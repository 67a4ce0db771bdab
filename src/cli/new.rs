//! The command `stabex new`, which writes a scenario file to start from.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output;
use crate::error::{Error, Result};
use crate::scenario::{IfExists, bundled, read_text, student_copy, write_file};
use crate::text::suggest;

#[derive(Args)]
pub struct New {
    /// The file to write (.yaml is added if it is missing), or - for standard output. If this is
    /// the name of a bundled scenario, that scenario is copied
    name: PathBuf,
    /// Copy this bundled scenario, or this file, instead of writing the commented example
    #[arg(long, value_name = "SCENARIO")]
    from: Option<String>,
    /// Leave out the answer and the fix of the exercise that is copied
    #[arg(long)]
    student: bool,
}

const EXAMPLE: &str = "the example";

impl New {
    /// Returns the name and the text of what is copied.
    fn original(&self) -> Result<(&str, String)> {
        let name = self.from.as_deref().or(self.name.to_str()).unwrap_or_default();
        match (bundled::find(name), &self.from) {
            (Some(bundled), _) => Ok((name, bundled.standalone())),
            (None, None) => Ok((EXAMPLE, bundled::TEMPLATE.to_owned())),
            (None, Some(_)) if Path::new(name).is_file() => Ok((name, read_text(Path::new(name))?)),
            (None, Some(_)) => {
                let names = bundled::ALL.iter().map(|bundled| bundled.name);
                Err(Error::new(format!("`{name}` is not a bundled scenario or a file"))
                    .help(suggest(name, names)))
            }
        }
    }

    pub fn run(self) -> Result<()> {
        let (source, mut text) = self.original()?;
        if self.student {
            text = student_copy(source, &text).map_err(|error| match (&self.from, source) {
                (None, EXAMPLE) => Error::new("--student needs an exercise to copy")
                    .help("name it with --from, as in `--from exercise-ring`"),
                _ => error,
            })?;
        }
        if self.name == Path::new("-") {
            return output::write(&text);
        }
        let path = bundled::with_yaml_ending(self.name);
        let name = path.display();
        write_file(&path, &text, IfExists::Refuse)?;
        output::lines([format!("Wrote {name}. Open it with `stabex {name}`.")])
    }
}
