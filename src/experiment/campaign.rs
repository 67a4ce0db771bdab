//! A campaign: many seeded runs, each from a uniformly random configuration. With a change of the
//! network, a run first converges, and only its steps after the change are counted.

use super::recovery::{Disruption, Links};
use crate::error::{Error, Result};
use crate::execution::{Ending, History, Runner, State};
use crate::export::Exhibit;
use crate::model::{System, Transition};
use crate::network::ChangeKind;
use crate::parallel;
use crate::progress::Progress;
use crate::random::Rng;
use crate::scenario::Scenario;
use crate::schedule::{Counts, Daemon};
use crate::sort;
use crate::text::capitalized;

/// The number of runs that are made in parallel before their results are inspected. An error then
/// ends the campaign early, and the same error is reported on any number of threads.
const BATCH: usize = 1 << 12;
/// A run pauses this often to see whether it has been cancelled.
const STEPS_BETWEEN_PAUSES: u64 = 1 << 12;
/// A run with more moves than this is not recorded step by step.
const MAX_RECORDED_MOVES: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunRecord {
    /// The run's number, counted from 1.
    pub number: u64,
    pub ending: Ending,
    pub counts: Counts,
}

/// Returns the seed that decides one run's start, daemon and coins. The seed has 53 bits, so that a
/// JSON reader that uses doubles keeps it exact.
pub fn run_seed(campaign_seed: u64, number: u64) -> u64 {
    Rng::stream(campaign_seed, number).bits() >> 11
}

impl RunRecord {
    pub fn is_too_long_to_record(&self) -> bool {
        self.counts.moves > MAX_RECORDED_MOVES
    }
}

pub(super) fn run_to_end(
    runner: &mut Runner,
    max_steps: u64,
    progress: &Progress,
) -> Result<Ending> {
    loop {
        progress.proceed()?;
        let steps = runner.state.counts().steps;
        let pause = max_steps.min(steps.saturating_add(STEPS_BETWEEN_PAUSES));
        match runner.run(pause)? {
            Ending::OutOfSteps if pause < max_steps => {}
            ending => return Ok(ending),
        }
    }
}

/// Records one run of a campaign on `scenario`, whose seed is the campaign's. Of a run that is too
/// long, only the start, the change and the seed are kept.
pub fn repeat_run(
    scenario: &Scenario,
    record: &RunRecord,
    change: Option<ChangeKind>,
) -> Result<Exhibit> {
    let mut caption = format!("run {} of the campaign with seed {}", record.number, scenario.seed);
    let mut scenario = scenario.clone();
    scenario.description = format!("{}.", capitalized(&caption));
    scenario.seed = run_seed(scenario.seed, record.number);
    let mut steps = record.counts.steps;
    if record.is_too_long_to_record() {
        caption += ", which is too long to record; running from here repeats it";
        steps = 0;
    }
    let Scenario { ref system, daemon, .. } = scenario;
    let mut history = match change {
        None => History::new(system, system.random_start(scenario.seed)?)?,
        Some(kind) => {
            let transition = system.changed(&Links::new(system, kind)?.draw(scenario.seed))?;
            // The campaign has shown that this run converges.
            let Disruption { before, after, seed } = Disruption::of_run(
                &transition,
                daemon,
                scenario.seed,
                u64::MAX,
                &Progress::default(),
            )?;
            let mut history = History::new(system, before)?;
            history.change_network(&transition, after)?;
            scenario.seed = seed;
            history
        }
    };
    history.add_run(daemon, scenario.seed, steps)?;
    history.seek(0);
    Ok(Exhibit { scenario, history, caption })
}

pub struct Campaign<'a> {
    pub system: &'a System,
    pub daemon: Daemon,
    pub seed: u64,
    pub max_steps: u64,
    pub change: Option<ChangeKind>,
}

impl Campaign<'_> {
    /// Makes the runs that have these `numbers`. A run depends only on its number and the
    /// campaign's seed, so shards can divide the numbers in any way.
    pub fn run(&self, numbers: &[u64], progress: &Progress) -> Result<Vec<RunRecord>> {
        progress.begin("running", numbers.len() as u64);
        let links = self.change.map(|kind| Links::new(self.system, kind)).transpose()?;
        let mut records = Vec::with_capacity(numbers.len());
        for batch in numbers.chunks(BATCH) {
            let results = match &links {
                None => self.run_each(batch, None, progress),
                Some(links) => self.run_by_link(batch, links, progress),
            };
            for (&number, result) in batch.iter().zip(results) {
                let place =
                    || format!("in run {number}, with seed {}", run_seed(self.seed, number));
                records.push(result.map_err(|error: Error| error.note(place()))?);
            }
        }
        Ok(records)
    }

    /// Setting the algorithm up after a change takes longer than a short run, so the runs that draw
    /// the same link share that work.
    fn run_by_link(
        &self,
        numbers: &[u64],
        links: &Links,
        progress: &Progress,
    ) -> Vec<Result<RunRecord>> {
        let changes = Vec::from_iter(numbers.iter().map(|&it| links.draw(run_seed(self.seed, it))));
        let mut places = Vec::from_iter(0..numbers.len());
        sort::by_key(&mut places, |&place| &changes[place]);
        let groups = Vec::from_iter(places.chunk_by(|&a, &b| changes[a] == changes[b]));
        let run_group = |group: usize| {
            let places = groups[group];
            let numbers = Vec::from_iter(places.iter().map(|&place| numbers[place]));
            match progress.proceed().and_then(|()| self.system.changed(&changes[places[0]])) {
                Ok(transition) => self.run_each(&numbers, Some(&transition), progress),
                Err(error) => vec![Err(error); numbers.len()],
            }
        };
        let results = parallel::map(groups.len(), run_group).into_iter().flatten();
        let mut results = Vec::from_iter(places.iter().zip(results));
        sort::by_key(&mut results, |(place, _)| **place);
        results.into_iter().map(|(_, result)| result).collect()
    }

    fn run_each(
        &self,
        numbers: &[u64],
        change: Option<&Transition>,
        progress: &Progress,
    ) -> Vec<Result<RunRecord>> {
        parallel::map(numbers.len(), |place| self.run_one(numbers[place], change, progress))
    }

    fn run_one(
        &self,
        number: u64,
        change: Option<&Transition>,
        progress: &Progress,
    ) -> Result<RunRecord> {
        progress.proceed()?;
        let seed = run_seed(self.seed, number);
        let (system, start, seed) = match change {
            None => (self.system, self.system.random_start(seed)?, seed),
            Some(transition) => {
                let Disruption { after, seed, .. } =
                    Disruption::of_run(transition, self.daemon, seed, self.max_steps, progress)?;
                (&transition.after, after, seed)
            }
        };
        let mut runner = Runner::new(State::new(system, start)?, self.daemon, seed);
        let ending = run_to_end(&mut runner, self.max_steps, progress)?;
        progress.advance(1).map(|()| RunRecord { number, ending, counts: runner.state.counts() })
    }
}
