//! The results of a survey as text.

use std::cmp::Reverse;

use super::numbered::Numbered;
use super::results::{Results, Revisit, Setting};
use super::tally::{Entry, Outcome, Tally};
use crate::check::{Bound, Query, decimal};
use crate::error::Result;
use crate::export::{Link, RowKind, Sheet};
use crate::text::{counted, grouped, grouped_digits};

fn cell(entry: Option<&Entry>) -> String {
    match entry.map(|entry| entry.outcome) {
        Some(Outcome::Holds) => "yes".to_owned(),
        Some(Outcome::Tight) => "tight".to_owned(),
        Some(Outcome::Fails) => "no".to_owned(),
        Some(Outcome::Finite(length)) => grouped(length.into()),
        Some(Outcome::Expected(value) | Outcome::Holding(Reverse(value))) => decimal(value.into()),
        Some(Outcome::Infinite | Outcome::HoldsForEver) => "∞".to_owned(),
        Some(Outcome::Inapplicable) => "n/a".to_owned(),
        Some(Outcome::Unavailable) | None => "?".to_owned(),
    }
}

/// Adds the table with a column for each size. A row links to its smallest counterexample, or else
/// to its maximum at the largest size.
fn add_table(results: &Results, revisit: &Revisit, sheet: &mut Sheet) -> Result<()> {
    let row = |label: &str, cell: &dyn Fn(&Tally) -> String| -> Vec<String> {
        [label.to_owned()].into_iter().chain(results.sizes.iter().map(cell)).collect()
    };
    let mut rows = vec![
        row("nodes", &|size| size.nodes.to_string()),
        row("networks", &|size| grouped_digits(&size.networks)),
    ];
    rows.extend(
        results
            .setting
            .all_ports
            .then(|| row("with ports", &|size| grouped_digits(&size.with_ports))),
    );
    rows.push(row("checked", &|size| grouped(size.checked)));
    let mut links = vec![None; rows.len()];
    let mut named: Vec<(u8, &str, &str, Query)> = Vec::new();
    named.extend(
        results.setting.queries().map(|it| (it.is_verdict().into(), it.label(), it.path(), it)),
    );
    for text in &results.setting.bounds {
        named.push((2, text, text, Bound::parse(text)?.figure));
    }
    let mut section = None;
    for (here, label, name, query) in named {
        if section.replace(here) != Some(here) {
            rows.push(Vec::new());
            links.push(None);
        }
        rows.push(row(label, &|size| cell(size.entries.get(name))));
        let mut largest_first =
            results.sizes.iter().rev().filter_map(|size| size.entries.get(name));
        let maximum =
            largest_first.find(|it| it.outcome.number().is_some() || it.outcome == Outcome::Tight);
        let shown = results.first(name, Outcome::Fails).or(maximum);
        links.push(shown.map(|entry| revisit.link(entry, query)));
    }
    sheet.table(&rows, links);
    Ok(())
}

/// Networks, each listed once with all of its labels and with the first of its links.
#[derive(Default)]
struct ByNetwork<'a>(Vec<(&'a Numbered, Vec<String>, Option<Link>)>);

impl<'a> ByNetwork<'a> {
    fn push(&mut self, network: &'a Numbered, label: String, link: Option<Link>) {
        match self.0.iter_mut().find(|(known, ..)| *known == network) {
            Some((_, labels, _)) => labels.push(label),
            None => self.0.push((network, vec![label], link)),
        }
    }

    fn add_to(self, sheet: &mut Sheet, heading: &str) {
        if !self.0.is_empty() {
            sheet.blank();
            sheet.say(heading);
        }
        for (network, labels, link) in self.0 {
            let nodes = counted(network.len() as u64, "node");
            sheet.add(
                RowKind::Sentence,
                format!("  {nodes}, {network}: {}", labels.join("; ")),
                link,
            );
        }
    }
}

/// Sums up one size in a line, as in "4 nodes: no for self.unfair; best steps 3, worst steps ∞".
fn summary(setting: &Setting, size: &Tally) -> String {
    let verdicts =
        setting.queries().filter(|query| query.is_verdict()).map(|query| -> &str { query.path() });
    let claims: Vec<&str> = verdicts.chain(setting.bounds.iter().map(String::as_str)).collect();
    let with = |outcome: Outcome| -> Vec<&str> {
        let has = |name: &&str| size.entries.get(*name).is_some_and(|it| it.outcome == outcome);
        claims.iter().copied().filter(has).collect()
    };
    let kinds = [(Outcome::Fails, "no"), (Outcome::Unavailable, "unavailable")];
    let mut parts: Vec<String> = kinds
        .into_iter()
        .filter(|&(outcome, _)| !with(outcome).is_empty())
        .map(|(outcome, word)| format!("{word} for {}", with(outcome).join(", ")))
        .collect();
    if parts.is_empty() && !claims.is_empty() {
        parts.push("every verdict is yes".to_owned());
    }
    let figure =
        |query: Query| format!("{} {}", query.label(), cell(size.entries.get(query.path())));
    let figures: Vec<_> = setting.queries().filter(|it| !it.is_verdict()).map(figure).collect();
    parts.extend((!figures.is_empty()).then(|| figures.join(", ")));
    format!("{}: {}", counted(size.nodes as u64, "node"), parts.join("; "))
}

impl Results {
    /// Returns the line that sums up the size at `place`. The first size has the title above it.
    pub fn size_lines(&self, place: usize) -> Vec<String> {
        let title = [self.setting.title.clone(), String::new()].into_iter().filter(|_| place == 0);
        title.chain([summary(&self.setting, &self.sizes[place])]).collect()
    }

    /// Returns the table, and the networks on which something was found. It begins with an empty row.
    pub fn conclusion(&self, revisit: &Revisit) -> Result<Sheet> {
        let mut sheet = Sheet::default();
        sheet.blank();
        add_table(self, revisit, &mut sheet)?;

        let mut maxima = ByNetwork::default();
        for (query, entry) in self.sizes.iter().flat_map(Tally::maxima) {
            let least = if query == Query::HoldingTime { "least " } else { "" };
            maxima.push(
                &entry.network,
                format!("{least}{}", query.label()),
                Some(revisit.link(entry, query)),
            );
        }
        maxima.add_to(&mut sheet, "The maxima are reached on");

        let entries = || self.sizes.iter().flat_map(|size| &size.entries);
        let mut tight = ByNetwork::default();
        for (bound, entry) in entries().filter(|(_, entry)| entry.outcome == Outcome::Tight) {
            if self.first(bound, Outcome::Fails).is_none() {
                let link = revisit.link(entry, Bound::parse(bound)?.figure);
                tight.push(&entry.network, format!("{bound} ({})", entry.words), Some(link));
            }
        }
        tight.add_to(&mut sheet, "The bound is tight on");
        for bound in &self.setting.bounds {
            if entries().all(|(name, entry)| name != bound || entry.outcome == Outcome::Holds) {
                sheet.blank();
                sheet.say(format!("{bound} holds, and is tight nowhere."));
            }
        }

        let mut unavailable = ByNetwork::default();
        for (_, entry) in entries().filter(|(_, entry)| entry.outcome == Outcome::Unavailable) {
            if unavailable.0.iter().all(|(_, reasons, _)| !reasons.contains(&entry.words)) {
                unavailable.push(&entry.network, entry.words.clone(), None);
            }
        }
        unavailable.add_to(&mut sheet, "What is marked ? is unavailable on");

        let mut failures = ByNetwork::default();
        for it in self.counterexamples()? {
            failures.push(
                &it.entry.network,
                it.label.to_owned(),
                Some(revisit.link(it.entry, it.query)),
            );
        }
        failures.add_to(&mut sheet, "The smallest counterexamples are");
        Ok(sheet)
    }
}
