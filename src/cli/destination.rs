//! The files that a command writes. They are checked before the work starts, so that no output
//! replaces an input.

use std::path::{Path, PathBuf};

use super::output;
use crate::error::{Error, Result};
use crate::scenario::{Scenario, keep_copy, same_file, write_atomically};

/// The files that a command has read.
pub struct Inputs {
    scenario: Option<PathBuf>,
    others: Vec<PathBuf>,
}

impl Inputs {
    /// Lists the files behind `scenario`. `given` is the command's argument, which may be `-` for
    /// standard input.
    pub fn of(given: &Path, scenario: &Scenario) -> Self {
        let standard_input = (given == Path::new("-")).then(|| PathBuf::from("/dev/stdin"));
        let others = scenario.files.iter().filter(|file| Some(*file) != scenario.path.as_ref());
        Self {
            scenario: scenario.path.clone().or(standard_input),
            others: others.cloned().collect(),
        }
    }

    pub fn files(files: &[PathBuf]) -> Self {
        Self { scenario: None, others: files.to_vec() }
    }

    fn is_scenario(&self, path: &Path) -> bool {
        self.scenario.as_ref().is_some_and(|scenario| same_file(scenario, path))
    }

    pub fn contains(&self, path: &Path) -> bool {
        self.is_scenario(path) || self.others.iter().any(|file| same_file(file, path))
    }

    /// Checks the file that `flag` names for output, and refuses it if it is an input.
    pub fn output(&self, flag: &str, path: Option<&Path>) -> Result<Option<Destination>> {
        let Some(path) = path else { return Ok(None) };
        if self.contains(path) {
            let message = format!("{flag} would replace {}, which is an input", path.display());
            return Err(Error::new(message).help(format!("give {flag} another file name")));
        }
        Ok(Some(Destination { path: path.to_owned(), is_scenario: false }))
    }

    /// Like `output`, for `--save`. That flag may name the scenario itself, which then gets a
    /// backup.
    pub fn save(&self, path: Option<&Path>) -> Result<Option<Destination>> {
        match path {
            Some(path) if self.is_scenario(path) => {
                Ok(Some(Destination { path: path.to_owned(), is_scenario: true }))
            }
            _ => self.output("--save", path),
        }
    }
}

pub struct Destination {
    path: PathBuf,
    is_scenario: bool,
}

impl Destination {
    pub fn write(&self, text: &str) -> Result<()> {
        if self.is_scenario {
            let path = self.path.display();
            let copy = keep_copy(&self.path)?;
            output::remark(&format!("The old text of {path} is kept in {}.", copy.display()));
        }
        write_atomically(&self.path, text)
    }
}
