//! Finds out what a save would destroy if it replaced an existing file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::load::Scenario;
use super::save::start;
use crate::execution::History;

/// The keys that are compared stand at the top of a saved file. Only so much is read, plus this
/// many bytes for the keys between them.
const SLACK: usize = 1 << 20;

/// What a file holds, compared with the exploration that is about to be saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OldFile {
    /// A saved exploration of the same scenario from the same start.
    SameScenario,
    /// A saved exploration of another algorithm, or of another version of this algorithm.
    OtherAlgorithm,
    /// A saved exploration of this algorithm, but with another network, start or description.
    OtherSetting,
    /// Any other text, or no file at all.
    Unrelated,
}

impl Scenario {
    pub fn compare_with_file(&self, history: &History, path: &Path) -> OldFile {
        let definition = self.definition();
        let start = start(history);
        let mut head = Vec::new();
        let length = (definition.len() + start.len() + SLACK) as u64;
        // Opening a named pipe would block.
        if !path.is_file()
            || File::open(path).and_then(|it| it.take(length).read_to_end(&mut head)).is_err()
        {
            return OldFile::Unrelated;
        }
        let old = String::from_utf8_lossy(&head).replace("\r\n", "\n");
        let (Some(algorithm), Some(_)) = (block(&old, "algorithm"), block(&old, "version")) else {
            return OldFile::Unrelated;
        };
        if Some(algorithm) != block(&definition, "algorithm") {
            return OldFile::OtherAlgorithm;
        }
        let body = old.split_once('\n');
        let rest = body.and_then(|(_, body)| body.strip_prefix(&definition));
        match rest.filter(|rest| rest.starts_with("transform: ") || rest.starts_with("daemon: ")) {
            Some(rest) if block(rest, "initial") == block(&start, "initial") => {
                OldFile::SameScenario
            }
            _ => OldFile::OtherSetting,
        }
    }
}

/// Returns the lines of a top-level key: the key's own line and the indented lines below it.
fn block<'a>(text: &'a str, key: &str) -> Option<Vec<&'a str>> {
    let is_key = |line: &str| line.strip_prefix(key).is_some_and(|rest| rest.starts_with(':'));
    let mut lines = text.lines().skip_while(|line| !is_key(line));
    let first = lines.next()?;
    Some([first].into_iter().chain(lines.take_while(|line| line.starts_with(' '))).collect())
}

/// Returns whether a saved file may hold comments or `x-` keys, which stabex never writes.
pub fn has_additions(text: &str) -> bool {
    // stabex puts any text that contains ` #` in double quotes.
    let has_comment = |line: &str| {
        let is_quoted = |at: usize| line[..at].contains('"') && line[at..].contains('"');
        line.starts_with('#') || line.match_indices(" #").any(|(at, _)| !is_quoted(at))
    };
    text.lines().any(|line| line.starts_with("x-") || has_comment(line))
}
