//! The command `stabex grade`, which judges the files that students hand back.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::work::watched;
use super::{arguments, output};
use crate::error::Result;
use crate::export::escape;
use crate::request::time;
use crate::scenario::Overrides;
use crate::teaching::{Grade as Row, Grader};
use crate::text::table;

#[derive(Args)]
pub struct Grade {
    /// The exercise as you set it: a scenario file, or the name of a bundled scenario
    exercise: PathBuf,
    /// The files that the students have saved
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Give the check of each file this much time, such as 30s or 5m, instead of a small budget
    #[arg(long, value_name = "TIME", value_parser = time)]
    timeout: Option<Duration>,
    /// Print the rows as a JSON list
    #[arg(long)]
    json: bool,
    /// Print the rows as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
}

impl Grade {
    pub fn run(self) -> Result<()> {
        let seeded = Overrides { seed: Some(0), ..Overrides::default() };
        let exercise = arguments::open(&self.exercise, &seeded)?;
        let grader = Grader { exercise: &exercise, timeout: self.timeout };
        grader.warning().iter().for_each(output::warn);
        let rows: Vec<Row> = watched(|progress| {
            let grade = |file: &PathBuf| {
                progress.enter(file.display().to_string());
                grader.grade(file, progress)
            };
            self.files.iter().map(grade).collect::<Result<_>>()
        })?;
        match (self.json, self.csv) {
            (true, _) => output::json(&rows),
            (false, true) => output::write(&csv(&rows)),
            (false, false) => output::lines(
                [exercise.name_and_size(), String::new()].into_iter().chain(text(&rows)),
            ),
        }
    }
}

fn csv(rows: &[Row]) -> String {
    let mut text = "file,error,loop,deadlock,breaks_closure,fixed,changed,note\n".to_owned();
    let truth = |answer: Option<bool>| answer.map(|it| it.to_string()).unwrap_or_default();
    for row in rows {
        let fields = [
            row.file.clone(),
            row.error.clone().unwrap_or_default(),
            row.fairest_loop.unwrap_or_default().to_owned(),
            truth(row.deadlock),
            truth(row.breaks_closure),
            truth(row.fixed),
            row.changed.join("; "),
            row.note.clone().unwrap_or_default(),
        ];
        text += &(fields.map(|field| escape::csv(&field).into_owned()).join(",") + "\n");
    }
    text
}

fn text(rows: &[Row]) -> Vec<String> {
    let word =
        |answer: Option<bool>| answer.map_or("?", |it| if it { "yes" } else { "no" }).to_owned();
    let heading = ["file", "loop", "deadlock", "breaks closure", "fixed", "changed"];
    let mut cells = vec![heading.map(str::to_owned).to_vec()];
    let mut notes = Vec::new();
    for row in rows {
        let fairest = row.fairest_loop.map(|key| key.replace('_', " "));
        let fairest = fairest.unwrap_or_else(|| word(row.deadlock.map(|_| false)));
        cells.push(match &row.error {
            Some(error) => vec![row.file.clone(), format!("cannot be read: {error}")],
            None => vec![
                row.file.clone(),
                fairest,
                word(row.deadlock),
                word(row.breaks_closure),
                word(row.fixed),
                row.changed.join(", "),
            ],
        });
        notes.extend(row.note.iter().map(|note| format!("{}: {note}.", row.file)));
    }
    let gap = (!notes.is_empty()).then(String::new);
    table(&cells).into_iter().chain(gap).chain(notes).collect()
}
