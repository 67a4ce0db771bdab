//! The results of a survey as text.

use super::results::{Counterexample, Results, Setting};
use crate::check::{Finding, Query, Witness};
use crate::cli::output;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::survey::{Entry, Numbered, Outcome, Tally};
use crate::text::{counted, grouped, grouped_digits};
use crate::tui::sketch;

fn cell(entry: Option<&Entry>) -> String {
    match entry.map(|entry| entry.outcome) {
        Some(Outcome::Holds) => "yes".to_owned(),
        Some(Outcome::Tight) => "tight".to_owned(),
        Some(Outcome::Fails) => "no".to_owned(),
        Some(Outcome::Finite(length)) => grouped(length.into()),
        Some(Outcome::Infinite) => "∞".to_owned(),
        Some(Outcome::Inapplicable) => "n/a".to_owned(),
        Some(Outcome::Unavailable) | None => "?".to_owned(),
    }
}

fn table(results: &Results) -> Vec<String> {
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
    let fields = results
        .setting
        .queries()
        .map(|query| (query.is_verdict().into(), query.label(), query.path()));
    let bounds = results.setting.bounds.iter().map(|text| (2, text.as_str(), text.as_str()));
    let mut section = None::<u8>;
    for (here, label, name) in fields.chain(bounds) {
        rows.extend((section.replace(here) != Some(here)).then(Vec::new));
        rows.push(row(label, &|size| cell(size.entries.get(name))));
    }
    output::table(&rows)
}

/// Lists each network once under `heading`, followed by all of its labels.
fn by_network<'a>(
    heading: &str,
    items: impl Iterator<Item = (&'a Numbered, String)>,
) -> Vec<String> {
    let mut groups: Vec<(&Numbered, Vec<String>)> = Vec::new();
    for (network, label) in items {
        match groups.iter_mut().find(|(known, _)| *known == network) {
            Some((_, labels)) => labels.push(label),
            None => groups.push((network, vec![label])),
        }
    }
    let heading = [String::new(), heading.to_owned()].into_iter().filter(|_| !groups.is_empty());
    let line = |(network, labels): &(&Numbered, Vec<String>)| {
        format!("  {}, {network}: {}", counted(network.len() as u64, "node"), labels.join("; "))
    };
    heading.chain(groups.iter().map(line)).collect()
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

/// Returns the lines that are printed as soon as the size at `place` is done.
pub fn size_done(results: &Results, place: usize) -> Vec<String> {
    let title = [results.setting.title.clone(), String::new()].into_iter().filter(|_| place == 0);
    title.chain([summary(&results.setting, &results.sizes[place])]).collect()
}

/// Returns the lines that follow those of the last size.
pub fn conclusion(results: &Results) -> Result<Vec<String>> {
    let mut lines = [vec![String::new()], table(results)].concat();
    let entries = || results.sizes.iter().flat_map(|size| &size.entries);
    let maxima = results.sizes.iter().flat_map(|size| {
        Query::LENGTHS.into_iter().filter_map(|query| {
            let entry = size
                .entries
                .get(query.path())
                .filter(|it| matches!(it.outcome, Outcome::Finite(_)))?;
            Some((&entry.network, query.label().to_owned()))
        })
    });
    lines.extend(by_network("The maxima are reached on", maxima));
    let with_words = |outcome: Outcome| {
        let found = entries().filter(move |(_, entry)| entry.outcome == outcome);
        found.map(|(name, entry)| (&entry.network, format!("{name} ({})", entry.words)))
    };
    let holds = |label: &String| {
        let broken =
            results.setting.bounds.iter().filter(|it| results.first(it, Outcome::Fails).is_some());
        broken.clone().all(|bound| !label.starts_with(bound))
    };
    lines.extend(by_network(
        "The bound is tight on",
        with_words(Outcome::Tight).filter(|it| holds(&it.1)),
    ));
    for bound in &results.setting.bounds {
        if entries().all(|(name, entry)| name != bound || entry.outcome == Outcome::Holds) {
            lines.extend([String::new(), format!("{bound} holds, and is tight nowhere.")]);
        }
    }
    let mut reasons: Vec<(&Numbered, String)> = Vec::new();
    for (_, entry) in entries().filter(|(_, entry)| entry.outcome == Outcome::Unavailable) {
        if reasons.iter().all(|(_, known)| *known != entry.words) {
            reasons.push((&entry.network, entry.words.clone()));
        }
    }
    lines.extend(by_network("What is marked ? is unavailable on", reasons.into_iter()));
    let counterexamples = results.counterexamples()?;
    let failures = counterexamples.iter().map(|it| (&it.entry.network, it.label.to_owned()));
    lines.extend(by_network("The smallest counterexamples are", failures));
    Ok(lines)
}

/// Explains one counterexample, and draws its network.
pub fn counterexample(
    shown: &Counterexample,
    scenario: &Scenario,
    finding: &Finding,
    advises: bool,
) -> Vec<String> {
    let sides = Some(&shown.entry.words).filter(|words| !words.is_empty());
    let why = sides.unwrap_or(&finding.words);
    let mut lines =
        vec![String::new(), format!("{} fails here: {why}.", shown.label), String::new()];
    lines.extend(sketch(scenario.system.network()).into_iter().map(|row| format!("  {row}")));
    lines.push(String::new());
    let start = |it: &Witness| format!("It starts at {}", it.system.describe(&it.start, 32));
    lines.extend(finding.witness.as_ref().map(start));
    lines.extend(advises.then(|| "--witness DIR saves it for the explorer.".to_owned()));
    lines
}
