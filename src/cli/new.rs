//! The command `stabex new`, which writes a scenario file to start from.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output;
use crate::error::{Error, Result};
use crate::scenario::{IfExists, bundled, write_file};
use crate::text::suggest;

#[derive(Args)]
pub struct New {
    /// The file to write (.yaml is added if it is missing), or - for standard output. If this is
    /// the name of a bundled scenario, that scenario is copied
    name: PathBuf,
    /// Copy this bundled scenario instead of writing the commented example
    #[arg(long, value_name = "BUNDLED")]
    from: Option<String>,
}

impl New {
    pub fn run(self) -> Result<()> {
        let text = match &self.from {
            None => self.name.to_str().and_then(bundled::find),
            Some(name) => Some(bundled::find(name).ok_or_else(|| {
                let names = bundled::ALL.iter().map(|bundled| bundled.name);
                Error::new(format!("`{name}` is not a bundled scenario")).help(suggest(name, names))
            })?),
        }
        .map_or(bundled::TEMPLATE.to_owned(), |bundled| bundled.standalone());
        if self.name == Path::new("-") {
            return output::write(&text);
        }
        let mut path = self.name;
        let is_yaml = |ending: &std::ffi::OsStr| {
            ["yaml", "yml"].iter().any(|it| ending.eq_ignore_ascii_case(it))
        };
        if !path.extension().is_some_and(is_yaml) {
            path.as_mut_os_string().push(".yaml");
        }
        let name = path.display();
        write_file(&path, &text, IfExists::Refuse)?;
        output::lines([format!("Wrote {name}. Open it with `stabex {name}`.")])
    }
}
