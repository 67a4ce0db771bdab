//! The result of a command as rows of text. The shell prints them. The explorer lists them, and
//! opens the execution behind a row.

use std::sync::Arc;

use crate::check::Witness;
use crate::error::Result;
use crate::execution::History;
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::text::{table, wrapped};

const PARAGRAPH_WIDTH: usize = 79;

/// An execution to step through, with its scenario.
pub struct Exhibit {
    pub scenario: Scenario,
    pub history: History,
    /// A clause that says what the execution shows. It may hold text from the scenario.
    pub caption: String,
}

impl Exhibit {
    pub fn of_witness(scenario: &Scenario, witness: &Witness) -> Result<Self> {
        let (scenario, witness) = scenario.for_witness(witness)?;
        Ok(Self { scenario, history: witness.whole_history()?, caption: witness.caption })
    }
}

type Opener = dyn Fn(&Progress) -> Result<Exhibit> + Send + Sync;

/// The way to an exhibit, which is computed only if the user asks for it.
#[derive(Clone)]
pub struct Link {
    /// What the link opens, as in `the slowest run`.
    pub target: String,
    pub open: Arc<Opener>,
}

impl Link {
    pub fn new(
        target: impl Into<String>,
        open: impl Fn(&Progress) -> Result<Exhibit> + Send + Sync + 'static,
    ) -> Self {
        Self { target: target.into(), open: Arc::new(open) }
    }

    pub fn to_witness(scenario: &Scenario, witness: &Witness) -> Self {
        let target = format!("the witness: {}", witness.caption);
        let scenario = scenario.clone();
        let witness = witness.clone();
        Self::new(target, move |_| Exhibit::of_witness(&scenario, &witness))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowKind {
    /// A conclusion, which both the shell and the explorer wrap.
    Paragraph,
    /// Text that the shell prints on one line, and the explorer wraps.
    Sentence,
    /// A line of a table or a drawing, which is never wrapped.
    Aligned,
    /// A remark on the shell's flags, which the explorer leaves out.
    ShellAdvice,
}

#[derive(Clone)]
pub struct SheetRow {
    pub kind: RowKind,
    /// The text may come from the user, so escape it before printing.
    pub text: String,
    pub link: Option<Link>,
}

#[derive(Clone, Default)]
pub struct Sheet {
    pub rows: Vec<SheetRow>,
}

impl Sheet {
    pub fn add(&mut self, kind: RowKind, text: impl Into<String>, link: Option<Link>) {
        self.rows.push(SheetRow { kind, text: text.into(), link });
    }

    pub fn say(&mut self, sentence: impl Into<String>) {
        self.add(RowKind::Sentence, sentence, None);
    }

    pub fn blank(&mut self) {
        self.say("");
    }

    pub fn draw(&mut self, lines: Vec<String>) {
        for line in lines {
            self.add(RowKind::Aligned, line, None);
        }
    }

    /// Adds a table. `links` has an item for each row, or ends early.
    pub fn table(&mut self, cells: &[Vec<String>], links: Vec<Option<Link>>) {
        let mut links = links.into_iter();
        for line in table(cells) {
            self.add(RowKind::Aligned, line, links.next().flatten());
        }
    }

    pub fn append(&mut self, other: Self) {
        self.rows.extend(other.rows);
    }

    /// Returns the lines that the shell prints.
    pub fn lines(self) -> Vec<String> {
        let mut lines = Vec::new();
        for row in self.rows {
            match row.kind {
                RowKind::Paragraph => lines.extend(wrapped(&row.text, PARAGRAPH_WIDTH)),
                RowKind::Sentence | RowKind::Aligned | RowKind::ShellAdvice => lines.push(row.text),
            }
        }
        lines
    }
}
