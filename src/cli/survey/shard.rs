//! The file that holds one shard of a survey, and the merging of all shards.

use serde::{Deserialize, Serialize};

use crate::check::Query;
use crate::cli::shard::{Document, Shard, Share, complete};
use crate::error::Result;
use crate::survey::{Results, Setting, Tally};

/// The key by which a survey's shard differs from a campaign's.
pub const FORMAT_KEY: &str = "survey_format";

#[derive(Serialize, Deserialize)]
pub struct ShardFile {
    survey_format: u64,
    shard: Shard,
    #[serde(flatten)]
    results: Results,
}

impl ShardFile {
    pub fn new(results: Results, shard: Shard) -> Self {
        Self { survey_format: Self::FORMAT.1, shard, results }
    }
}

impl Share for ShardFile {
    const COMMAND: &str = "survey";
    const FORMAT: (&str, u64) = (FORMAT_KEY, 1);

    fn shard(&self) -> Shard {
        self.shard
    }

    fn is_whole(&self) -> bool {
        let is_sound = |size: &Tally| size.entries.values().all(|it| it.network.is_sound());
        let Setting { fields, named, required, .. } = &self.results.setting;
        let is_known = |path: &String| Query::all().any(|query| query.path() == path);
        [fields, named, required].into_iter().flatten().all(is_known)
            && !self.results.sizes.is_empty()
            && self.results.sizes.iter().all(is_sound)
    }

    fn difference(&self, other: &Self) -> Option<&'static str> {
        let own = &self.results.setting;
        let theirs = &other.results.setting;
        let digests = |file: &Self| Vec::from_iter(file.results.sizes.iter().map(|it| it.digest));
        let checks = [
            (own.scenario != theirs.scenario, "scenario, --set, --daemon or --transform"),
            (
                own.graphs != theirs.graphs
                    || self.results.sizes.len() != other.results.sizes.len(),
                "--graphs or --nodes",
            ),
            (
                own.all_ports != theirs.all_ports || own.reduces != theirs.reduces,
                "--ports or --no-reduction",
            ),
            (own != theirs, "--only, --require, --bound or --closed"),
            (digests(self) != digests(other), "release of stabex"),
        ];
        checks.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}

pub fn merge(documents: Vec<Document>) -> Result<Results> {
    let mut all = complete::<ShardFile>(documents)?.into_iter().map(|file| file.results);
    let first = all.next().expect("a survey has at least one shard");
    Ok(all.fold(first, |Results { setting, sizes }, more| Results {
        setting,
        sizes: sizes.into_iter().zip(more.sizes).map(|(size, more)| size.merged(more)).collect(),
    }))
}
