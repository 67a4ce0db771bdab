//! A sweep, which repeats a command for each value of one param. Each value is called a point.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::scenario::{Overrides, Scenario};

const MAX_POINTS: usize = 10_000;

/// The default is no sweep. It has one point, which is `None`.
#[derive(Clone, Default)]
pub struct Sweep {
    name: Option<String>,
    values: Vec<String>,
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORMS: &str = "write NAME=LOW..HIGH, NAME=LOW..HIGH:STRIDE or NAME=A,B,C";
        let (name, list) = text.split_once('=').ok_or(FORMS)?;
        let mut values = Vec::new();
        for item in list.split(',').map(str::trim) {
            let (range, stride) = item.split_once(':').unwrap_or((item, "1"));
            let Some((low, high)) = range.split_once("..") else {
                item.parse::<f64>().ok().filter(|number| number.is_finite()).ok_or(FORMS)?;
                values.push(item.to_owned());
                continue;
            };
            let [low, high, stride] =
                [low, high, stride].map(|number| number.trim().parse::<i64>().map_err(|_| FORMS));
            let range = low?..=high?;
            let stride = stride?;
            if range.is_empty() || stride < 1 {
                return Err(
                "this range is empty; write the lower end first, and use a stride of at least 1"
                    .to_owned(),
            );
            }
            values.extend(
                range.step_by(stride as usize).take(MAX_POINTS + 1).map(|value| value.to_string()),
            );
        }
        match values.len() <= MAX_POINTS {
            true => Ok(Self { name: Some(name.trim().to_owned()), values }),
            false => Err(format!(
                "this sweep passes the limit of {MAX_POINTS} values; add a stride, as in 1..100000:100"
            )),
        }
    }
}

impl Sweep {
    pub fn points(&self) -> Vec<Option<&str>> {
        match self.name {
            Some(_) => self.values.iter().map(|value| Some(value.as_str())).collect(),
            None => vec![None],
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Describes a point, as in `n = 5`. Returns `None` without a sweep.
    pub fn label(&self, point: Option<&str>) -> Option<String> {
        Some(format!("{} = {}", self.name()?, point?))
    }

    /// Adds a note to the error that says at which point it occurred.
    pub fn locate(&self, error: Error, point: Option<&str>) -> Error {
        self.label(point).into_iter().fold(error, |error, at| error.note(format!("at {at}")))
    }

    /// Returns the heading of the result. With a sweep it omits the number of nodes, which may
    /// vary.
    pub fn title(&self, scenario: &Scenario) -> String {
        match (&self.name, scenario.system.is_transformed()) {
            (None, _) => scenario.name_and_size(),
            (Some(_), true) => format!("{}, transformed", scenario.name),
            (Some(_), false) => scenario.name.clone(),
        }
    }

    /// Adds the first point to `base`.
    pub fn first_overrides(&self, mut base: Overrides) -> Overrides {
        base.sets.extend(self.name.clone().zip(self.values.first().cloned()));
        base
    }

    /// Refuses to sweep a param that nothing reads, because all points would give the same result.
    pub fn require_effect(&self, scenario: &Scenario) -> Result<()> {
        let Some(name) = self.name() else { return Ok(()) };
        scenario.reads(name).map_err(|remedy| {
            Error::new(format!("nothing reads `{name}`, so there is nothing to sweep")).help(remedy)
        })
    }

    /// Builds the scenario at `point` from the scenario at the first point, with the same seed.
    pub fn scenario_at(&self, first: &Scenario, point: Option<&str>) -> Result<Scenario> {
        match self.name().zip(point) {
            Some((name, value)) => first.with_param(name, value),
            None => Ok(first.clone()),
        }
    }
}
