//! The files that a command writes. They are checked before the work starts, so that no output
//! replaces an input.

use std::path::{Path, PathBuf};

use super::output;
use crate::error::{Error, Result};
use crate::execution::History;
use crate::progress::Progress;
use crate::scenario::{IfExists, OldFile, Scenario, same_file, write_atomically, write_file};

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

    /// Adds the files of another scenario.
    pub fn and(mut self, other: &Scenario) -> Self {
        self.others.extend(other.files.iter().cloned());
        self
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
        write_atomically(&self.path, text)
    }

    pub fn save(&self, scenario: &Scenario, history: &History) -> Result<()> {
        save(&self.path, scenario, history, self.is_scenario)
    }
}

/// Saves an exploration. The old file is backed up if it `is_scenario` itself, or if it holds
/// another algorithm, because it may be the only copy of that algorithm and its counterexample.
pub fn save(path: &Path, scenario: &Scenario, history: &History, is_scenario: bool) -> Result<()> {
    let text = scenario.text_to_save(history, &Progress::default())?;
    let needs_backup =
        is_scenario || scenario.compare_with_file(history, path) == OldFile::OtherAlgorithm;
    let if_exists = if needs_backup { IfExists::BackUp } else { IfExists::Replace };
    if let Some(backup) = write_file(path, &text, if_exists)? {
        let path = path.display();
        output::remark(&format!("The old text of {path} is kept in {}.", backup.display()));
    }
    Ok(())
}
