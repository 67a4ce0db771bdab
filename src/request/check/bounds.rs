//! Compares one report with each `--bound`.

use serde::Serialize;

use crate::check::{Bound, Compared, Fit, Report, Side};
use crate::error::Result;
use crate::model::{System, Value};

#[derive(Serialize)]
pub struct Comparison {
    bound: String,
    /// The figure, or `null` if it is infinite.
    value: Option<Side>,
    limit: Side,
    pub holds: bool,
    tight: bool,
    #[serde(skip)]
    sides: String,
}

/// Returns one comparison for each bound whose figure is available.
pub fn compare(bounds: &[Bound], report: &Report, system: &System) -> Result<Vec<Comparison>> {
    let mut all = Vec::new();
    for bound in bounds {
        let Some(finding) = report.get(bound.figure) else { continue };
        all.extend(bound.compare(&finding.answer, system)?.map(
            |Compared { value, limit, fit, words }| {
                let value = value.is_finite().then_some(match limit {
                    Side::Integer(_) => Side::Integer(value as Value),
                    Side::Real(_) => Side::Real(value),
                });
                Comparison {
                    bound: bound.text.clone(),
                    value,
                    limit,
                    holds: fit != Fit::Broken,
                    tight: fit == Fit::Tight,
                    sides: words,
                }
            },
        ));
    }
    Ok(all)
}

impl Comparison {
    /// `at` says which report this is, if the command has several.
    pub fn words(&self, at: &str) -> String {
        let result = match (self.holds, self.tight) {
            (false, _) => "fails",
            (true, true) => "holds and is tight",
            (true, false) => "holds",
        };
        format!("{} {result}{at}: {}", self.bound, self.sides)
    }
}
