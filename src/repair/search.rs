//! Goes through the candidates, from the fewest edits up.
//!
//! Candidates are judged in batches of a fixed size, and the defects of one batch are replayed only in later
//! ones. So the result does not depend on the number of threads.

use std::sync::{Mutex, PoisonError};

use super::edits::{Edit, EditKind, rewrites};
use super::listing::edits;
use super::replay::Trace;
use super::trial::{Judgment, Task, Trial};
use super::vocabulary::{name_of, read_by};
use super::{Findings, Repair};
use crate::check::{Limits, Query, Verdict, Witness};
use crate::error::Result;
use crate::parallel;
use crate::progress::Progress;
use crate::scenario::RuleText;
use crate::sort;

const BATCH: usize = 16;
/// The search ends with this many repairs that are as good as can be, or with `MAX_FOUND` that keep the goal.
const MAX_KEPT: usize = 5;
const MAX_FOUND: usize = 20;
/// The most defects that are kept for one instance.
const MAX_TRACES: usize = 500;

struct Search<'a> {
    task: &'a Task,
    trial: Trial<'a>,
    rules: Vec<RuleText>,
    edits: Vec<Edit>,
    /// For each edit, whether it is known not to load by itself.
    is_meaningless: Vec<bool>,
    /// The repairs so far that have not changed the legitimate set.
    faithful: usize,
    findings: &'a Mutex<Findings>,
    progress: &'a Progress,
}

/// Returns each set of `size` numbers below `count`. Those with a lower highest number come first.
fn combinations(count: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors((size <= count).then(|| Vec::from_iter(0..size)), move |last| {
        let place =
            (0..size).find(|&it| last[it] + 1 < last.get(it + 1).copied().unwrap_or(count))?;
        Some((0..place).chain([last[place] + 1]).chain(last[place + 1..].iter().copied()).collect())
    })
}

/// Writes what it finds to `findings` as it goes, so that a search which is stopped leaves its repairs there.
pub fn search(task: &Task, findings: &Mutex<Findings>, progress: &Progress) -> Result<()> {
    progress.begin("checking the algorithm as it is", 0);
    let rules = task.scenario.rule_texts();
    let allows_coins =
        !task.required.iter().any(|it| matches!(it, Query::Verdict(Verdict::SelfStabilizing(_))));
    let listed = edits(&task.instances[0], &task.instances[0].rule_texts(), allows_coins);
    let trial = Trial::new(task, progress)?;
    let is_meaningless = vec![false; listed.all.len()];
    let mut search = Search {
        task,
        trial,
        rules,
        edits: listed.all,
        is_meaningless,
        faithful: 0,
        findings,
        progress,
    };
    search.update(|it| it.frozen = listed.frozen);
    parallel::in_pool(&task.pool, || search.run())?;
    search.update(|it| it.is_complete = true);
    Ok(())
}

impl Search<'_> {
    fn update<T>(&self, change: impl FnOnce(&mut Findings) -> T) -> T {
        change(&mut self.findings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn run(&mut self) -> Result<()> {
        match self.trial.judge(Vec::new(), Vec::new(), Limits::MODERATE)? {
            Judgment::Repair(unchanged) => {
                self.add(unchanged);
                return Ok(());
            }
            Judgment::Rejected(Some(found)) => {
                self.prefer_rules_of(&found.2);
                self.learn(*found)?;
            }
            Judgment::TooLarge => self.update(|it| it.undecided += 1),
            Judgment::Rejected(None) | Judgment::Meaningless | Judgment::Silencing(_) => {}
        }
        self.progress.proceed()?;
        let (sizes, ordinary): (Vec<usize>, Vec<usize>) =
            (0..self.edits.len()).partition(|&it| self.edits[it].kind == EditKind::DomainSize);
        for last_resorts in [vec![None], sizes.into_iter().map(Some).collect()] {
            for count in 1..=self.task.most_edits {
                let usable =
                    Vec::from_iter(ordinary.iter().copied().filter(|&it| !self.is_meaningless[it]));
                let with = |size: Option<usize>| {
                    let sets = combinations(usable.len(), count - usize::from(size.is_some()));
                    sets.map(|set| Vec::from_iter(set.into_iter().map(|it| usable[it])))
                        .map(move |set| Vec::from_iter(set.into_iter().chain(size)))
                };
                let total = if count == 1 && last_resorts == [None] { usable.len() } else { 0 };
                self.progress.begin(
                    if count == 1 {
                        "trying single edits"
                    } else {
                        "trying several edits together"
                    },
                    total as u64,
                );
                let too_large = self.try_all(
                    &mut last_resorts.iter().copied().flat_map(with),
                    self.task.first_limits(),
                )?;
                if self.update(|it| it.repairs.is_empty()) {
                    self.progress
                        .begin("giving the large candidates more time", too_large.len() as u64);
                    self.update(|it| {
                        (it.undecided, it.candidates) =
                            (it.undecided - too_large.len(), it.candidates - too_large.len())
                    });
                    self.try_all(&mut too_large.into_iter(), Limits::MODERATE)?;
                }
                if self.update(|it| !it.repairs.is_empty()) {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// Puts first the edits of the actions that run in the witness, and of the definitions that those read.
    fn prefer_rules_of(&mut self, witness: &Witness) {
        let steps = if witness.lap().is_empty() { &witness.steps[..] } else { witness.lap() };
        let run: Vec<_> =
            steps.iter().flatten().map(|it| &witness.system.actions()[it.action]).collect();
        let read =
            read_by(&Vec::from_iter(run.iter().map(|it| it.source.text().to_owned())), &self.rules);
        let is_needed = |rule: &RuleText| match rule.kind {
            "action" => run.iter().any(|action| action.label == rule.name),
            _ => read.contains(name_of(rule)),
        };
        let needed: Vec<bool> = self.rules.iter().map(is_needed).collect();
        sort::by_key(&mut self.edits, |edit| !needed[edit.rule]);
    }

    fn learn(&mut self, (instance, query, witness): (usize, Query, Witness)) -> Result<()> {
        let traces = &mut self.trial.traces[instance];
        if traces.len() == MAX_TRACES {
            traces.remove(0);
        }
        traces.extend(Trace::of(query, &witness)?);
        Ok(())
    }

    fn add(&mut self, repair: Repair) {
        self.faithful += usize::from(repair.rank().0 == 0);
        self.update(|Findings { repairs, .. }| {
            repairs.push(repair);
            sort::by_key(repairs, Repair::rank);
            repairs.truncate(MAX_KEPT);
        });
    }

    fn has_enough(&self) -> bool {
        self.faithful >= MAX_FOUND
            || self.update(|it| {
                it.repairs.get(MAX_KEPT - 1).is_some_and(|last| last.rank() == (0, 0, None))
            })
    }

    /// Returns the candidates that are too large to check within these limits.
    fn try_all(
        &mut self,
        candidates: &mut dyn Iterator<Item = Vec<usize>>,
        limits: Limits,
    ) -> Result<Vec<Vec<usize>>> {
        let mut too_large = Vec::new();
        loop {
            let batch = Vec::from_iter(candidates.take(BATCH));
            if batch.is_empty() || self.has_enough() {
                return Ok(too_large);
            }
            let judge = |candidate: &Vec<usize>| {
                let edits = Vec::from_iter(candidate.iter().map(|&it| &self.edits[it]));
                let kinds = edits.iter().map(|it| it.kind).collect();
                rewrites(&self.rules, &edits)
                    .map_or(Ok(Judgment::Meaningless), |it| self.trial.judge(kinds, it, limits))
            };
            let judgments = parallel::map(batch.len(), |place| judge(&batch[place]));
            // After a timeout, only the repairs among these judgments mean anything.
            let stop = self.progress.advance(batch.len() as u64);
            for (candidate, judgment) in batch.into_iter().zip(judgments) {
                let is_single = candidate.len() == 1;
                match judgment {
                    Ok(Judgment::Repair(repair)) => self.add(repair),
                    _ if stop.is_err() => continue,
                    Err(error) => return Err(error),
                    Ok(Judgment::Meaningless) => {
                        self.is_meaningless[candidate[0]] |= is_single;
                        continue;
                    }
                    Ok(Judgment::Rejected(found)) => {
                        found.into_iter().try_for_each(|it| self.learn(*it))?
                    }
                    Ok(Judgment::Silencing(rewrites)) => self.update(|it| {
                        if it.silencing == 0 {
                            it.first_silencing = rewrites;
                        }
                        it.silencing += 1;
                    }),
                    Ok(Judgment::TooLarge) => {
                        self.update(|it| it.undecided += 1);
                        too_large.push(candidate.clone());
                    }
                }
                let kind = self.edits[candidate[0]].kind;
                let is_new = is_single && limits.operations <= Limits::BRIEF.operations;
                self.update(|it| {
                    it.candidates += 1;
                    is_new.then(|| *it.tried.entry(kind).or_default() += 1);
                });
            }
            stop?;
        }
    }
}
