//! The results of a campaign, and their tables, histogram and plot.

use super::campaign::{RunRecord, run_seed};
use super::hunt::Measure;
use super::statistics::Summary;
use crate::error::Result;
use crate::execution::Ending;
use crate::export::{Link, Plot, RowKind, Sheet, escape};
use crate::network::ChangeKind;
use crate::schedule::Counts;
use crate::text::{counted, grouped, table};

/// Limits the memory of a campaign, which keeps a record of 40 bytes for each run.
pub const MAX_RUNS: u64 = 20_000_000;
const LONGEST_BAR: u64 = 44;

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
    pub change: Option<ChangeKind>,
    pub sweep: Option<String>,
    pub points: Vec<Point>,
}

impl Point {
    pub fn ended(&self, ending: Ending) -> impl Iterator<Item = &RunRecord> {
        self.records.iter().filter(move |record| record.ending == ending)
    }

    /// Summarizes one measure over the runs that converged.
    pub fn summary(&self, measure: Measure) -> Option<Summary> {
        Summary::of(self.ended(Ending::Converged).map(|record| measure.of(record.counts)).collect())
    }

    /// Returns the run with the most steps, however it ended. The earliest run wins a tie.
    pub fn slowest(&self) -> Option<&RunRecord> {
        self.records.iter().rev().max_by_key(|record| record.counts.steps)
    }
}

fn rounded(value: f64) -> String {
    if value < 1000.0 { format!("{value:.2}") } else { grouped(value.round() as u64) }
}

const ONLY_CONVERGED: &str = "The figures cover only the runs that converged.";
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
    /// `link` gives the link to a run, from the index of its point and the run's number.
    pub fn sheet(&self, link: &dyn Fn(usize, u64) -> Option<Link>) -> Sheet {
        let mut sheet = Sheet::default();
        sheet.say(format!("{}, seed {}", self.title, self.seed));
        if let Some(kind) = self.change {
            let event = match kind {
                ChangeKind::Cut => "fails",
                ChangeKind::Link => "appears",
            };
            sheet.say(format!(
                "Each run converges, then a random link {event}. Only what follows is counted."
            ));
        }
        sheet.blank();
        match &self.sweep {
            None => self.add_point(&mut sheet, &|run| link(0, run)),
            Some(name) => self.add_sweep(&mut sheet, name, link),
        }
        sheet
    }

    fn add_point(&self, sheet: &mut Sheet, link: &dyn Fn(u64) -> Option<Link>) {
        let point = &self.points[0];
        let converged = point.ended(Ending::Converged).count() as u64;
        sheet.say(format!("{} of {} converged.", grouped(converged), counted(self.runs, "run")));
        let limit = format!("hit the limit of {} (--max-steps)", counted(self.max_steps, "step"));
        for (ending, description) in
            [(Ending::Deadlocked, "deadlocked"), (Ending::OutOfSteps, &limit)]
        {
            if let Some(first) = point.ended(ending).next() {
                let count = grouped(point.ended(ending).count() as u64);
                let text = format!("{count} {description}, the first being run {}.", first.number);
                sheet.add(RowKind::Sentence, text, link(first.number));
            }
        }
        if let Some(steps) = point.summary(Measure::Steps) {
            if converged < self.runs {
                sheet.say(ONLY_CONVERGED);
            }
            let mut rows =
                vec![vec![], [""].into_iter().chain(FIGURES).map(str::to_owned).collect()];
            rows.extend(Measure::ALL.map(|measure| {
                [vec![format!("{}s", measure.unit())], figures(point.summary(measure).as_ref())]
                    .concat()
            }));
            sheet.draw(table(&rows));
            sheet.draw(histogram(&steps));
        }
        if let Some(run) = point.slowest() {
            let steps = counted(run.counts.steps, "step");
            sheet.blank();
            let text = format!("The slowest is run {}, with {steps}.", run.number);
            sheet.add(RowKind::Sentence, text, link(run.number));
            sheet.add(RowKind::ShellAdvice, "--save FILE keeps it for the explorer.", None);
        }
    }

    fn add_sweep(&self, sheet: &mut Sheet, name: &str, link: &dyn Fn(usize, u64) -> Option<Link>) {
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
        let mut links = vec![None];
        for (place, point) in self.points.iter().enumerate() {
            links.push(point.slowest().and_then(|run| link(place, run.number)));
            let counts = endings.iter().map(|&ending| grouped(point.ended(ending).count() as u64));
            let [steps, moves] =
                [Measure::Steps, Measure::Moves].map(|it| figures(point.summary(it).as_ref()));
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
        sheet.table(&rows, links);
        if endings.len() > 1 {
            sheet.say(ONLY_CONVERGED);
        }
        sheet.draw(self.plot().lines());
    }

    pub fn plot(&self) -> Plot {
        let mut plot = Plot::new(self.title.clone(), self.sweep.as_deref().unwrap_or_default());
        let is_partial = self
            .points
            .iter()
            .any(|point| point.records.iter().any(|record| record.ending != Ending::Converged));
        let of = if is_partial { "steps of converged runs" } else { "steps" };
        let of = format!(
            "{of}{}",
            self.change.map_or(String::new(), |kind| format!(" after a {}", kind.name()))
        );
        for point in &self.points {
            let Some((x, steps)) = point
                .value
                .as_ref()
                .and_then(|value| value.parse().ok().zip(point.summary(Measure::Steps)))
            else {
                continue;
            };
            plot.add(format!("mean {of}"), Some((x, steps.mean)));
            plot.add(format!("p99 {of}"), Some((x, steps.p99 as f64)));
        }
        plot
    }

    /// Passes the text of a table with one row for each run to `write`, piece by piece.
    pub fn write_csv(&self, write: fn(&str) -> Result<()>) -> Result<()> {
        let first_cell = |text: &Option<String>| {
            text.as_ref().map(|text| format!("{},", escape::csv(text))).unwrap_or_default()
        };
        write(&format!("{}run,seed,ending,steps,moves,rounds\n", first_cell(&self.sweep)))?;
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
                write(&records.iter().map(row).collect::<String>())?;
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
    table(&rows)
}
