//! The formats that give the number of nodes, and then call the nodes 1, 2 and so on.

pub mod dimacs;
pub mod matrix_market;
pub mod metis;
pub mod pajek;

use std::collections::HashSet;

use super::row::is_spreadsheet_error;
use super::{GraphFile, locate};
use crate::error::{Error, Result};
use crate::network::number;
use crate::text::counted;

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// Returns the words that come before a comment.
fn before_comment<'w, 'a>(words: &'w [&'a str]) -> &'w [&'a str] {
    let is_comment = |word: &&str| word.starts_with(['%', '#']) && !is_spreadsheet_error(word);
    &words[..words.iter().position(is_comment).unwrap_or(words.len())]
}

impl GraphFile {
    fn count(&self, word: &str) -> Result<u64> {
        word.parse().map_err(|_| self.unexpected(word, "a whole number"))
    }

    fn unexpected(&self, found: &str, wanted: &str) -> Error {
        let error = self.error(found, format!("expected {wanted}, found `{found}`"));
        error.help("correct this line, or remove it")
    }

    fn number_nodes(&mut self, count: &str) -> Result<()> {
        self.declare_all(self.count(count)?, |index| (index + 1).to_string(), count)
    }

    /// Returns the node that `word` counts from 1. It may be written `1`, `01` or `1.0`.
    fn numbered(&self, word: &str) -> Result<u32> {
        let known = number::integer(word).filter(|it| (1..=self.names.len() as i64).contains(it));
        known.map_or_else(|| self.declared(word, word), |count| Ok(count as u32 - 1))
    }

    /// Adds an edge. A weight that is not a number is kept, so that reading it is an error.
    fn join(&mut self, from: &str, to: &str, weight: Option<&str>) -> Result<()> {
        self.connect([self.numbered(from)?, self.numbered(to)?], weight, to)
    }

    /// Warns if the file has a different number of edges than it announces. Some programs count an
    /// edge that is listed in both directions once, and others twice, so both counts are accepted.
    fn compare_edge_count(&mut self, announced: &str, found: u64) -> Result<()> {
        let count = self.count(announced)?;
        let distinct: HashSet<_> = self.edges.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        if ![found, distinct.len() as u64].contains(&count) {
            let reason = format!("{} announced, but {found} listed", counted(count, "edge"));
            let help = "check that the file is complete, and correct the number";
            self.warn(reason, Some(locate(&self.file, announced)), help);
        }
        Ok(())
    }
}
