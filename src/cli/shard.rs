//! `--shard`: a share of some work, and the files that hold all shares.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::results::MAX_RUNS;
use crate::error::{Error, Result};
use crate::scenario::read_text;
use crate::text::listing;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    pub fn numbers(self, runs: u64) -> impl Iterator<Item = u64> {
        (self.index..=runs).step_by(self.count as usize)
    }

    /// Counting from 0, its numbers leave the first as their remainder by the second.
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

/// What one command's `--shard` prints.
pub trait Share: DeserializeOwned {
    const COMMAND: &str;
    /// The key of its format's version, and the highest that is read.
    const FORMAT: (&str, u64);

    fn shard(&self) -> Shard;
    /// Whether it holds what its shard should.
    fn is_whole(&self) -> bool;
    /// What shows that the two are of different commands.
    fn difference(&self, other: &Self) -> Option<&'static str>;
}

/// One of the JSON values in a file.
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
    let share: S = serde_json::from_value(json).map_err(|cause| broken(path, cause))?;
    let is_whole = share.shard().is_valid() && share.is_whole();
    is_whole
        .then_some(share)
        .ok_or_else(|| broken(path, "it does not hold the runs that it should"))
}

/// Every share of one command, once each and in order; at least one.
pub fn complete<S: Share>(documents: Vec<Document>) -> Result<Vec<S>> {
    let mut shares: BTreeMap<u64, (&Path, S)> = BTreeMap::new();
    for document in documents {
        let path = document.path;
        let share = parse::<S>(document)?;
        let name = path.display();
        let Shard { index, count } = share.shard();
        if let Some((other, known)) = shares.values().next()
            && let Some(what) = known
                .difference(&share)
                .or((known.shard().count != count).then_some("number of shards"))
        {
            let message = format!(
                "{name} is from another {} than {}: its {what} differs",
                S::COMMAND,
                other.display()
            );
            return Err(Error::new(message).help("merge shards of one and the same command"));
        }
        if let Some((other, _)) = shares.insert(index, (path, share)) {
            let message =
                format!("shard {index}/{count} is repeated, in {} and {name}", other.display());
            return Err(Error::new(message).help("give each shard once"));
        }
    }
    let (_, first) =
        shares.values().next().ok_or_else(|| Error::new("there is no shard to merge"))?;
    let count = first.shard().count;
    if shares.len() as u64 != count {
        let missing = listing((1..=count).filter(|index| !shares.contains_key(index)), 12);
        return Err(Error::new(format!("of {count} shards, these are missing: {missing}"))
            .help("run them, and merge again"));
    }
    Ok(shares.into_values().map(|(_, share)| share).collect())
}
