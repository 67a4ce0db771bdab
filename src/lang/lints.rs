//! What the typer notices without refusing it: doubtful expressions, and which params are read.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::syntax::{Clause, Form, Syntax};
use super::typed::{Expr, Kind};
use crate::error::{Error, Span, Warning};
use crate::text::one_line;

pub const MAX_WARNINGS: usize = 20;

/// Shared by the copies of one scenario's names, which the typer only borrows.
#[derive(Clone, Debug, Default)]
pub struct Lints(Arc<Mutex<Findings>>);

#[derive(Debug, Default)]
struct Findings {
    warnings: Vec<(Span, Warning)>,
    /// The params and constants read since one was last declared.
    recent_reads: BTreeSet<String>,
    /// Whether anything was read that the first version of the format lacks.
    needs_version_2: bool,
    /// Those read by something other than a param or a constant.
    direct_reads: BTreeSet<String>,
    /// For each param or constant, those that its value was worked out from.
    sources: BTreeMap<String, BTreeSet<String>>,
}

impl Lints {
    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Warns once about a place, however often its definition is written out.
    pub fn warn(&self, place: &Span, warning: Error) {
        let warnings = &mut self.findings().warnings;
        if warnings.len() < MAX_WARNINGS && warnings.iter().all(|(known, _)| !known.is_same(place))
        {
            warnings.push((place.clone(), Warning(warning.at(place))));
        }
    }

    /// `count` is a length, where a paper would mean how many hold.
    pub(super) fn count_of_booleans(&self, written: &Syntax, items: &Expr, call: &Span) {
        if let Kind::For(each) = &items.unwrapped().kind
            && (matches!(each.item.kind, Kind::Constant(1))
                || each.item.span.text() == each.filter.span.text())
        {
            return;
        }
        let text = |part: &Syntax| one_line(part.span.text());
        let better = match &written.form {
            Form::For(item, clauses) if clauses.len() == 1 && clauses[0].filter.is_none() => {
                let Clause { name, source, .. } = &clauses[0];
                format!("{0} for {0} in {1} if {2}", name.text(), text(source), text(item))
            }
            _ => format!("b for b in ({}) if b", text(written)),
        };
        let warning = Error::new("`count` of booleans counts the false ones too")
            .help(format!("to count those that hold, write `count({better})`"));
        self.warn(call, warning);
    }

    pub fn note_version_2(&self) {
        self.findings().needs_version_2 = true;
    }

    pub fn needs_version_2(&self) -> bool {
        self.findings().needs_version_2
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.findings().warnings.iter().map(|(_, warning)| warning.clone()).collect()
    }

    pub(super) fn note_read(&self, name: &str) {
        self.findings().recent_reads.insert(name.to_owned());
    }

    /// The recent reads served the value of `name`, or for none something else.
    pub(super) fn attribute_reads(&self, name: Option<&str>) {
        let findings = &mut *self.findings();
        let reads = match name {
            Some(name) => findings.sources.entry(name.to_owned()).or_default(),
            None => &mut findings.direct_reads,
        };
        reads.extend(std::mem::take(&mut findings.recent_reads));
    }

    /// The params and constants on which anything but other unread ones depends.
    pub fn read_names(&self) -> BTreeSet<String> {
        let findings = self.findings();
        let mut waiting: Vec<_> = findings.direct_reads.union(&findings.recent_reads).collect();
        let mut read = BTreeSet::new();
        while let Some(name) = waiting.pop() {
            if read.insert(name.clone()) {
                waiting.extend(findings.sources.get(name).into_iter().flatten());
            }
        }
        read
    }
}
