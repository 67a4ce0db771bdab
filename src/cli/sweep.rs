//! The flag `--sweep`, which repeats a command for each value of one param. Each value is called a
//! point of the sweep.

use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::assignment;
use super::destination::{Destination, Inputs};
use super::output;
use super::plot::Plot;
use crate::error::{Error, Result};
use crate::scenario::{Overrides, Scenario};

const MAX_POINTS: usize = 10_000;

#[derive(Clone)]
pub struct Sweep {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Args)]
pub struct Sweeping {
    /// Repeat for each value of a param or a constant: n=4..64 for a range, n=4..64:4 for every
    /// fourth value, or n=4,8,16 for a list
    #[arg(long, value_name = "NAME=VALUES", value_parser = parse)]
    pub sweep: Option<Sweep>,
    /// With --sweep: write the plot to this file, as SVG
    #[arg(long, value_name = "FILE", requires = "sweep")]
    svg: Option<PathBuf>,
}

fn parse(text: &str) -> Result<Sweep, String> {
    const FORMS: &str = "write NAME=LOW..HIGH, NAME=LOW..HIGH:STRIDE or NAME=A,B,C";
    let (name, list) = assignment(text).map_err(|_| FORMS)?;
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
        true => Ok(Sweep { name, values }),
        false => Err(format!(
            "this sweep passes the limit of {MAX_POINTS} values; add a stride, as in 1..100000:100"
        )),
    }
}

impl Sweeping {
    /// Returns the values to run. Without `--sweep` there is one point, which is `None`.
    pub fn points(&self) -> Vec<Option<&str>> {
        match &self.sweep {
            Some(sweep) => sweep.values.iter().map(|value| Some(value.as_str())).collect(),
            None => vec![None],
        }
    }

    pub fn svg(&self, inputs: &Inputs) -> Result<Option<Destination>> {
        inputs.output("--svg", self.svg.as_deref())
    }

    pub fn name(&self) -> Option<&str> {
        self.sweep.as_ref().map(|sweep| sweep.name.as_str())
    }

    /// Describes a point, as in `n = 5`. Returns `None` without `--sweep`.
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
        match (&self.sweep, scenario.system.is_transformed()) {
            (None, _) => output::setting(scenario),
            (Some(_), true) => format!("{}, transformed", scenario.name),
            (Some(_), false) => scenario.name.clone(),
        }
    }

    fn overrides(&self, base: &Overrides, point: Option<&str>) -> Overrides {
        let mut overrides = base.clone();
        overrides.sets.extend(
            self.name().zip(point).map(|(name, value)| (name.to_owned(), value.to_owned())),
        );
        overrides
    }

    /// Opens the scenario at the first point. Refuses to sweep a param that nothing reads, because
    /// all points would give the same result.
    pub fn open(&self, given: &Path, base: &Overrides) -> Result<Scenario> {
        let first = Scenario::open(given, &self.overrides(base, self.points()[0]))?;
        if let Some(name) = self.name() {
            first.reads(name).map_err(|remedy| {
                Error::new(format!("nothing reads `{name}`, so there is nothing to sweep"))
                    .help(remedy)
            })?;
        }
        first.warnings.iter().for_each(output::warn);
        Ok(first)
    }

    /// Builds the scenario at `point` from the scenario at the first point, with the same seed.
    pub fn scenario_at(
        &self,
        first: &Scenario,
        base: &Overrides,
        point: Option<&str>,
    ) -> Result<Scenario> {
        match point {
            Some(_) => first.with_overrides(&Overrides {
                seed: Some(first.seed),
                ..self.overrides(base, point)
            }),
            None => Ok(first.clone()),
        }
    }
}

pub fn write_svg(file: Option<&Destination>, plot: &Plot) -> Result<()> {
    file.map_or(Ok(()), |file| file.write(&plot.svg()))
}
