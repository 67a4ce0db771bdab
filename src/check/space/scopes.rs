//! Builds the space for each scope of a check: all configurations, or those that are reachable from
//! one configuration, from the starts, or after faults.

use super::codec::{Choice, Extent, Index, StateCodec};
use super::explore::Search;
use super::numbered::Space;
use super::thresholds::Thresholds;
use crate::check::limits::{Budget, nothing_assumed, nothing_to_corrupt};
use crate::check::report::FastPaths;
use crate::error::Result;
use crate::model::{ActionId, Expr, System, Value, Windows};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Daemon;

impl Space {
    /// Returns the space of all configurations. If the system restricts its starts, the space holds
    /// the starts and what they reach. A space that would pass the budget is refused before any
    /// long work.
    pub fn everything(
        system: &System,
        daemon: Daemon,
        paths: FastPaths,
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        match system.restricts_starts() {
            true => Self::from_starts(system, daemon, budget, thresholds, progress),
            false => Self::product(system, daemon, paths, budget, thresholds, progress),
        }
    }

    /// Returns the space of the configurations that are reachable from `start`.
    pub fn from_configuration(
        system: &System,
        daemon: Daemon,
        start: &[Value],
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        let search = Search::repeat(
            (system, daemon),
            Windows::around(system, start),
            budget,
            thresholds,
            |search| {
                search.insert(start)?;
                search.refuse_if_surely_too_large()?;
                search.complete(progress)
            },
        );
        search?.finish(progress)
    }

    /// Returns the configurations that a breadth-first search from `start` finds within the budget.
    /// The search does not go on from legitimate configurations.
    pub fn around(
        system: &System,
        daemon: Daemon,
        start: &[Value],
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        let search = Search::repeat(
            (system, daemon),
            Windows::around(system, start),
            budget,
            thresholds,
            |search| {
                search.insert(start)?;
                search.store.stops_at_legitimate = true;
                search.run(progress).map(drop)
            },
        );
        search?.finish(progress)
    }

    /// Returns the space of the starts and of everything that they reach.
    fn from_starts(
        system: &System,
        daemon: Daemon,
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        let always = Expr::truth(&system.legitimate().span);
        let starts = Self::starts_meeting(
            system,
            system.assumption().unwrap_or(&always),
            budget.limits,
            progress,
        )?;
        if let Some(assumed) = system.assumption().filter(|_| starts.legitimate.is_clear()) {
            return Err(nothing_assumed(assumed));
        }
        let search = Search::repeat(
            (system, daemon),
            Windows::around(system, &[]),
            budget,
            thresholds,
            |search| {
                search.insert_all(&starts, progress)?;
                search.tabulate(progress);
                search.complete(progress)
            },
        );
        search?.finish(progress)
    }

    /// Returns the space of everything that is reachable after the states of up to `faults` nodes
    /// are corrupted in a legitimate configuration of `fault_free`.
    pub fn after_faults(
        (system, daemon): (&System, Daemon),
        fault_free: &Self,
        faults: usize,
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        if fault_free.legitimate.is_clear() {
            return Err(nothing_to_corrupt());
        }
        let windows = fault_free.codec.windows().unwrap_or_else(|| Windows::around(system, &[]));
        let search = Search::repeat((system, daemon), windows, budget, thresholds, |search| {
            search.insert_all(fault_free, progress)?;
            search.inject(faults, progress)?;
            search.complete(progress)
        });
        search?.finish(progress)
    }
}

impl Search {
    /// Inserts the configurations that count as legitimate in `space`.
    fn insert_all(&mut self, space: &Space, progress: &Progress) -> Result<()> {
        let count = space.legitimate.count_ones(..);
        self.require_room_for(count as f64)?;
        progress.begin("listing the starts", count as u64);
        space.legitimate.ones().try_for_each(|index| {
            self.insert(&space.configuration(index as Index)).and_then(|()| progress.advance(1))
        })
    }

    /// Inserts every configuration that differs from a known one in the states of up to `faults`
    /// nodes.
    fn inject(&mut self, faults: usize, progress: &Progress) -> Result<()> {
        let system = self.codec.system.clone();
        let starts = StateCodec::new(&system, Extent::Starts, false)?;
        let mut values = vec![0; system.layout().cell_count()];
        let mut words = Vec::new();
        let mut newest = 0..self.store.len();
        progress.begin("injecting faults", 0);
        for _ in 0..faults.min(system.network().len()) {
            for index in newest.clone() {
                for (node, &radix) in Node::enumerate(&starts.radices) {
                    for start in 0..radix {
                        starts.write(node, start, &mut values);
                        let digit = self.codec.encode(node, system.layout().values(&values, node));
                        let digit = digit.expect("the windows hold every start");
                        let fault = Choice {
                            node,
                            action: ActionId::FIRST,
                            decision: 0,
                            digit,
                            share: 1.0,
                            probability: 1.0,
                        };
                        self.store.pack_after(index as Index, &[fault], &mut words);
                        self.store.insert(&words);
                        self.require_room()?;
                    }
                }
                progress.advance(1)?;
            }
            newest = newest.end..self.store.len();
        }
        Ok(())
    }
}
