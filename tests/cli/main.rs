//! Drives the real binary as a user or a script would.

mod campaign;
mod check;
mod conclusions;
mod diagnosis;
mod docs;
#[cfg(unix)]
mod editor;
mod every_size;
mod expectations;
mod exports;
mod graphs;
mod hunts;
mod limits;
mod messages;
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod native_code;
mod networks;
mod populations;
mod proofs;
#[cfg(unix)]
mod pty;
#[cfg(unix)]
mod recording;
mod repairs;
mod scenarios;
mod spellings;
mod structure;
mod surveys;
mod symbolic;
mod teaching;

#[cfg(unix)]
mod terminal;
mod theorems;
mod trust;
mod warnings;
#[cfg(unix)]
mod writing;

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value as Json;

const BINARY: &str = env!("CARGO_BIN_EXE_stabex");

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The path of `tests/cases/NAME.yaml`.
fn case(name: &str) -> String {
    repository().join(format!("tests/cases/{name}.yaml")).display().to_string()
}

fn stabex(arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments);
    command
}

/// What a command prints, which must succeed.
fn printed(command: &mut Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

/// The message of a command, which must refuse its input.
fn complaint(command: &mut Command) -> String {
    String::from_utf8(command.assert().code(2).get_output().stderr.clone()).unwrap()
}

fn stdout(arguments: &[&str]) -> String {
    printed(&mut stabex(arguments))
}

/// Adds `--json`.
fn json(arguments: &[&str]) -> Json {
    serde_json::from_str(&printed(stabex(arguments).arg("--json"))).unwrap()
}

fn refusal(arguments: &[&str]) -> String {
    complaint(&mut stabex(arguments))
}

/// Files that last as long as a test.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        PathBuf::from(self.0.path()).join(name).display().to_string()
    }

    /// Writes a file and gives its path.
    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}
