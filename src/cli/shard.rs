//! The flag `--shard`, which splits a command's work into parts, and the reading of those parts for
//! `stabex merge`.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::error::{Error, Result};
use crate::experiment::MAX_RUNS;
use crate::scenario::read_text;
use crate::text::listing;

/// Part `index` of `count` parts. The index counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Returns the run numbers of this shard. For shard 2/3 of 10 runs they are 2, 5 and 8.
    pub fn numbers(self, runs: u64) -> impl Iterator<Item = u64> {
        (self.index..=runs).step_by(self.count as usize)
    }

    /// Returns `(r, n)`, such that this shard takes item i, counted from 0, exactly if `i % n ==
    /// r`.
    pub fn remainder(self) -> (u64, u64) {
        (self.index - 1, self.count)
    }

    fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= MAX_RUNS
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard.filter(|shard| shard.is_valid()).ok_or("write I/N, with I from 1 to N, as in 3/8")
    }
}

/// The output of one shard of a command.
pub trait Share: DeserializeOwned {
    const COMMAND: &str;
    /// The JSON key that holds the version of the format, and the highest version that can be read.
    const FORMAT: (&str, u64);

    fn shard(&self) -> Shard;
    /// Whether the output holds all the results that its shard should have.
    fn is_whole(&self) -> bool;
    /// Names a setting in which the two shards differ, if they come from different commands.
    fn difference(&self, other: &Self) -> Option<&'static str>;
}

/// One JSON value from a file. A file may hold several, one after the other.
pub struct Document<'a> {
    path: &'a Path,
    pub json: Json,
}

fn broken(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::new(format!("{} is not a whole shard: {why}", path.display()))
        .help("run the command with that --shard again")
}

pub fn read(paths: &[PathBuf]) -> Result<Vec<Document<'_>>> {
    let mut documents = Vec::new();
    for path in paths {
        let text = read_text(path)?;
        let known = documents.len();
        for json in serde_json::Deserializer::from_str(&text).into_iter() {
            documents.push(Document { path, json: json.map_err(|cause| broken(path, cause))? });
        }
        if documents.len() == known {
            return Err(broken(path, "it is empty"));
        }
    }
    Ok(documents)
}

fn parse<S: Share>(Document { path, json }: Document) -> Result<S> {
    if json.get(S::FORMAT.0).and_then(Json::as_u64).is_some_and(|format| format > S::FORMAT.1) {
        return Err(Error::new(format!("this stabex is too old for {}", path.display()))
            .help("install a newer stabex"));
    }
    let output: S = serde_json::from_value(json).map_err(|cause| broken(path, cause))?;
    let is_whole = output.shard().is_valid() && output.is_whole();
    is_whole
        .then_some(output)
        .ok_or_else(|| broken(path, "it does not hold the runs that it should"))
}

/// Parses the documents and returns the shards in order. It fails unless they come from one
/// command, and every shard of that command is there exactly once.
pub fn complete<S: Share>(documents: Vec<Document>) -> Result<Vec<S>> {
    // These are sorted by their indexes.
    let mut outputs: Vec<(&Path, S)> = Vec::new();
    let place_of = |outputs: &[(&Path, S)], index| {
        outputs.binary_search_by_key(&index, |(_, it)| it.shard().index)
    };
    for document in documents {
        let path = document.path;
        let output = parse::<S>(document)?;
        let name = path.display();
        let Shard { index, count } = output.shard();
        if let Some((other, known)) = outputs.first()
            && let Some(what) = known
                .difference(&output)
                .or((known.shard().count != count).then_some("number of shards"))
        {
            let message = format!(
                "{name} is from another {} than {}: its {what} differs",
                S::COMMAND,
                other.display()
            );
            return Err(
                Error::new(message).help("merge only shards that were made by the same command")
            );
        }
        match place_of(&outputs, index) {
            Err(place) => outputs.insert(place, (path, output)),
            Ok(place) => {
                let other = outputs[place].0.display();
                let message = format!("shard {index}/{count} is repeated, in {other} and {name}");
                return Err(Error::new(message).help("give each shard once"));
            }
        }
    }
    let (_, first) = outputs.first().ok_or_else(|| Error::new("there is no shard to merge"))?;
    let count = first.shard().count;
    if outputs.len() as u64 != count {
        let missing = listing((1..=count).filter(|&index| place_of(&outputs, index).is_err()), 12);
        return Err(Error::new(format!("of {count} shards, these are missing: {missing}"))
            .help("run the missing shards, and merge again"));
    }
    Ok(outputs.into_iter().map(|(_, output)| output).collect())
}
