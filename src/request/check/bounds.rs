//! Compares one report with each `--bound`.

use serde::Serialize;

use crate::check::{Answer, Bound, Fit, Report};
use crate::error::Result;
use crate::model::{System, Value};

#[derive(Serialize)]
pub struct Comparison {
    bound: String,
    /// The figure, or `null` if it is infinite.
    value: Option<u32>,
    limit: Value,
    pub holds: bool,
    tight: bool,
}

/// Returns one comparison for each bound whose figure is available.
pub fn compare(bounds: &[Bound], report: &Report, system: &System) -> Result<Vec<Comparison>> {
    let compare = |bound: &Bound| {
        let Answer::Length(value) = report.get(bound.figure)?.answer else { return None };
        Some(bound.limit(system).map(|limit| {
            let fit = bound.fit(value, limit);
            Comparison {
                bound: bound.text.clone(),
                value,
                limit,
                holds: fit != Fit::Broken,
                tight: fit == Fit::Tight,
            }
        }))
    };
    bounds.iter().filter_map(compare).collect()
}

impl Comparison {
    /// `at` says which report this is, if the command has several.
    pub fn words(&self, at: &str) -> String {
        let result = match (self.holds, self.tight) {
            (false, _) => "fails",
            (true, true) => "holds and is tight",
            (true, false) => "holds",
        };
        format!(
            "{} {result}{at}: {} against {}",
            self.bound,
            Answer::Length(self.value),
            self.limit
        )
    }
}
