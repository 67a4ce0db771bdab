//! Prints a campaign's results as text, JSON or CSV.

mod json;

use clap::Args;

use super::destination::Destination;
use super::plot::Plot;
use super::{output, sweep};
use crate::error::Result;
use crate::execution::Ending;
use crate::experiment::{RunRecord, Summary, run_seed};
use crate::export::escape;
use crate::schedule::Counts;
use crate::text::{counted, grouped};

/// Limits the memory of a campaign, which keeps a record of 40 bytes for each run.
pub const MAX_RUNS: u64 = 20_000_000;
const LONGEST_BAR: u64 = 44;

type Measure = (&'static str, fn(Counts) -> u64);
const MEASURES: [Measure; 3] = [
    ("steps", |counts| counts.steps),
    ("moves", |counts| counts.moves),
    ("rounds", |counts| counts.rounds),
];

#[derive(Args)]
pub struct Format {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Print the result as CSV, with one row for each run
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
}

/// The runs for one value of a sweep, in order.
pub struct Point {
    pub value: Option<String>,
    pub records: Vec<RunRecord>,
}

pub struct Results {
    pub title: String,
    pub seed: u64,
    pub runs: u64,
    pub max_steps: u64,
    pub sweep: Option<String>,
    pub points: Vec<Point>,
}

impl Point {
    fn ended(&self, ending: Ending) -> impl Iterator<Item = &RunRecord> {
        self.records.iter().filter(move |record| record.ending == ending)
    }

    /// Summarizes one measure over the runs that converged.
    fn summary(&self, (_, measure): Measure) -> Option<Summary> {
        Summary::of(self.ended(Ending::Converged).map(|record| measure(record.counts)).collect())
    }

    /// Returns the run with the most steps, however it ended. The earliest run wins a tie.
    pub fn slowest(&self) -> Option<&RunRecord> {
        self.records.iter().rev().max_by_key(|record| record.counts.steps)
    }
}

fn rounded(value: f64) -> String {
    if value < 1000.0 { format!("{value:.2}") } else { grouped(value.round() as u64) }
}

const FIGURES: [&str; 5] = ["mean", "95% interval", "median", "p99", "max"];

fn figures(summary: Option<&Summary>) -> Vec<String> {
    let Some(summary) = summary else { return vec!["-".to_owned(); FIGURES.len()] };
    let interval = summary
        .ci95
        .map_or("-".to_owned(), |[low, high]| format!("{} to {}", rounded(low), rounded(high)));
    [rounded(summary.mean), interval]
        .into_iter()
        .chain([summary.median, summary.p99, summary.max].map(grouped))
        .collect()
}

impl Results {
    pub fn print(&self, format: &Format, svg: Option<&Destination>) -> Result<()> {
        sweep::write_svg(svg, &self.plot())?;
        if format.csv {
            return self.print_csv();
        }
        let heading = [format!("{}, seed {}", self.title, self.seed), String::new()].into_iter();
        match (&self.sweep, format.json) {
            (_, true) => self.print_json(),
            (None, false) => output::lines(heading.chain(self.point_lines(&self.points[0]))),
            (Some(name), false) => {
                output::lines(heading.chain(self.sweep_lines(name)).chain(self.plot().lines()))
            }
        }
    }

    fn point_lines(&self, point: &Point) -> Vec<String> {
        let converged = point.ended(Ending::Converged).count() as u64;
        let mut lines =
            vec![format!("{} of {} converged.", grouped(converged), counted(self.runs, "run"))];
        let limit = format!("hit the limit of {} (--max-steps)", counted(self.max_steps, "step"));
        for (ending, description) in
            [(Ending::Deadlocked, "deadlocked"), (Ending::OutOfSteps, &limit)]
        {
            if let Some(first) = point.ended(ending).next() {
                lines.push(format!(
                    "{} {description}, the first being run {}.",
                    grouped(point.ended(ending).count() as u64),
                    first.number
                ));
            }
        }
        if let Some(steps) = point.summary(MEASURES[0]) {
            if converged < self.runs {
                lines.push("The figures cover only the runs that converged.".to_owned());
            }
            let mut rows =
                vec![vec![], [""].into_iter().chain(FIGURES).map(str::to_owned).collect()];
            rows.extend(MEASURES.map(|measure| {
                [vec![measure.0.to_owned()], figures(point.summary(measure).as_ref())].concat()
            }));
            lines.extend(output::table(&rows));
            lines.extend(histogram(&steps));
        }
        if let Some(run) = point.slowest() {
            let steps = counted(run.counts.steps, "step");
            lines.extend([
                String::new(),
                format!("The slowest is run {}, with {steps}; --save FILE keeps it.", run.number),
            ]);
        }
        lines
    }

    fn sweep_lines(&self, name: &str) -> Vec<String> {
        let occurs = |ending: &Ending| {
            *ending == Ending::Converged
                || self.points.iter().any(|point| point.ended(*ending).next().is_some())
        };
        let endings: Vec<Ending> = Ending::ALL.into_iter().filter(occurs).collect();
        let header = [name]
            .into_iter()
            .chain(endings.iter().map(|ending| ending.key()))
            .chain(["mean steps"])
            .chain(FIGURES.into_iter().skip(1));
        let mut rows = vec![header.chain(["mean moves"]).map(str::to_owned).collect::<Vec<_>>()];
        for point in &self.points {
            let counts = endings.iter().map(|&ending| grouped(point.ended(ending).count() as u64));
            let [steps, moves] =
                [0, 1].map(|measure| figures(point.summary(MEASURES[measure]).as_ref()));
            rows.push(
                point
                    .value
                    .clone()
                    .into_iter()
                    .chain(counts)
                    .chain(steps)
                    .chain(moves.into_iter().take(1))
                    .collect(),
            );
        }
        let caveat = (endings.len() > 1)
            .then(|| "The figures cover only the runs that converged.".to_owned());
        output::table(&rows).into_iter().chain(caveat).collect()
    }

    fn plot(&self) -> Plot {
        let mut plot = Plot::new(self.title.clone(), self.sweep.as_deref().unwrap_or_default());
        let is_partial = self
            .points
            .iter()
            .any(|point| point.records.iter().any(|record| record.ending != Ending::Converged));
        let of = if is_partial { "steps of converged runs" } else { "steps" };
        for point in &self.points {
            let Some((x, steps)) = point
                .value
                .as_ref()
                .and_then(|value| value.parse().ok().zip(point.summary(MEASURES[0])))
            else {
                continue;
            };
            plot.add(format!("mean {of}"), Some((x, steps.mean)));
            plot.add(format!("p99 {of}"), Some((x, steps.p99 as f64)));
        }
        plot
    }

    fn print_csv(&self) -> Result<()> {
        let first_cell = |text: &Option<String>| {
            text.as_ref().map(|text| format!("{},", escape::csv(text))).unwrap_or_default()
        };
        output::write(&format!("{}run,seed,ending,steps,moves,rounds\n", first_cell(&self.sweep)))?;
        for point in &self.points {
            let value = point.value.as_ref().map(|value| format!("{value},")).unwrap_or_default();
            for records in point.records.chunks(1 << 12) {
                let row = |&RunRecord {
                               number,
                               ending,
                               counts: Counts { steps, moves, rounds },
                           }: &RunRecord| {
                    format!(
                        "{value}{number},{},{},{steps},{moves},{rounds}\n",
                        run_seed(self.seed, number),
                        ending.key()
                    )
                };
                output::write(&records.iter().map(row).collect::<String>())?;
            }
        }
        Ok(())
    }
}

fn histogram(steps: &Summary) -> Vec<String> {
    let tallest = steps.histogram.iter().map(|bin| bin.count).max().unwrap_or(1);
    let mut rows = vec![vec![], vec!["steps".to_owned(), "runs".to_owned(), String::new()]];
    for bin in &steps.histogram {
        let range = if bin.low == bin.high {
            grouped(bin.low)
        } else {
            format!("{}-{}", grouped(bin.low), grouped(bin.high))
        };
        let eighths = (bin.count * LONGEST_BAR * 8).div_ceil(tallest) as usize;
        let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        rows.push(vec![range, grouped(bin.count), bar]);
    }
    output::table(&rows)
}
