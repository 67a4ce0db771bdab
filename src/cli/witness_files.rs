//! Writes witnesses as scenario files into the folder that `--witness` names.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::check::Witness;
use crate::cli::destination::{self, Inputs};
use crate::cli::output;
use crate::error::{Error, Result, Warning};
use crate::scenario::{Scenario, WITNESS_PREFIX};
use crate::sort;
use crate::text::{listing, table};

/// The description of a saved file lies within this many bytes of its start.
const HEAD_BYTES: u64 = 4096;

pub struct WitnessFolder<'a> {
    folder: &'a Path,
    inputs: &'a Inputs,
    /// The files written so far, each with the caption of its witness.
    written: Vec<(PathBuf, String)>,
}

impl<'a> WitnessFolder<'a> {
    pub fn create(folder: &'a Path, inputs: &'a Inputs) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|cause| {
            Error::new(format!("cannot create the folder {}: {cause}", folder.display()))
                .help("give --witness another folder")
        })?;
        Ok(Self { folder, inputs, written: Vec::new() })
    }

    /// Saves one witness as `NAME.yaml`.
    pub fn write(&mut self, name: &str, scenario: &Scenario, witness: &Witness) -> Result<()> {
        let (scenario, witness) = scenario.for_witness(witness)?;
        let path = self.path_for(name);
        destination::save(&path, &scenario, &witness.whole_history()?, false)?;
        self.written.push((path, witness.caption));
        Ok(())
    }

    /// If `error` arose in some configuration, saves that as `NAME.yaml`, and says so in the error.
    pub fn write_error(&self, name: &str, scenario: &Scenario, error: Error) -> Error {
        let Some((scenario, history)) = scenario.for_error(&error) else { return error };
        let path = self.path_for(name);
        match destination::save(&path, &scenario, &history, false) {
            Ok(()) => error.note(format!("`stabex {}` opens this configuration", path.display())),
            Err(failure) => error.note(failure.headline()),
        }
    }

    /// Returns the lines that tell the user which files were written.
    pub fn lines(&self) -> Vec<String> {
        let row = |(path, caption): &(PathBuf, String)| {
            vec![format!("  {}", path.display()), caption.clone()]
        };
        let rows: Vec<_> = self.written.iter().map(row).collect();
        let heading = ["", "Witnesses, each for `stabex FILE`:"].map(String::from);
        heading.into_iter().filter(|_| !rows.is_empty()).chain(table(&rows)).collect()
    }

    /// Returns the path for a witness. If the command has read a file of that name, as when it
    /// checks an earlier witness, the path gets a number so that the input survives.
    fn path_for(&self, name: &str) -> PathBuf {
        let usual = self.folder.join(format!("{name}.yaml"));
        let mut path = usual.clone();
        let mut number = 1;
        while self.inputs.contains(&path) {
            number += 1;
            path = self.folder.join(format!("{name}-{number}.yaml"));
        }
        if path != usual {
            let usual = usual.display();
            let path = path.display();
            output::remark(&format!(
                "{usual} is an input of this command, so the new witness was written to {path}."
            ));
        }
        path
    }

    /// Warns about witnesses that an earlier check left in the folder. They are not deleted,
    /// because the user may have added to them.
    pub fn warn_of_stale(&self) {
        let entries = fs::read_dir(self.folder).into_iter().flatten().flatten();
        let mut others = sort::distinct(entries.map(|entry| entry.path()));
        others.retain(|path| self.written.iter().all(|(own, _)| own != path) && is_witness(path));
        if !others.is_empty() {
            let names = listing(others.iter().map(|path| path.display()), 24);
            let warning =
                Error::new("some witnesses are stale: an earlier check wrote them, not this one");
            output::warn(&Warning(warning.note(names).help("delete them, or use another folder")));
        }
    }
}

fn is_witness(path: &Path) -> bool {
    let mut head = Vec::new();
    path.extension().is_some_and(|ending| ending == "yaml")
        && path.is_file()
        && fs::File::open(path)
            .and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head))
            .is_ok()
        && String::from_utf8_lossy(&head).contains(WITNESS_PREFIX)
}
