//! The spaces of what is reachable: from one configuration, from the starts, or after faults.

use super::codec::{Choice, Extent, StateCodec};
use super::explore::Search;
use super::{Index, Space};
use crate::check::limits::{Budget, nothing_assumed, nothing_to_corrupt};
use crate::error::Result;
use crate::model::{ActionId, Expr, System, Value, Windows};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Daemon;

impl Space {
    /// All that is reachable from one configuration.
    pub fn from_configuration(
        system: &System,
        daemon: Daemon,
        start: &[Value],
        budget: Budget,
        progress: &Progress,
    ) -> Result<Self> {
        let search =
            Search::repeat((system, daemon), Windows::around(system, start), budget, |search| {
                search.insert(start)?;
                search.require_few_enough_ahead()?;
                search.complete(progress)
            });
        search?.finish(progress)
    }

    /// What a breadth-first search from one configuration meets within the budget, without
    /// going on from legitimate ones.
    pub fn around(
        system: &System,
        daemon: Daemon,
        start: &[Value],
        budget: Budget,
        progress: &Progress,
    ) -> Result<Self> {
        let search =
            Search::repeat((system, daemon), Windows::around(system, start), budget, |search| {
                search.insert(start)?;
                search.store.stops_at_legitimate = true;
                search.run(progress).map(drop)
            });
        search?.finish(progress)
    }

    /// The starts, and all that they reach.
    pub(super) fn from_starts(
        system: &System,
        daemon: Daemon,
        budget: Budget,
        progress: &Progress,
    ) -> Result<Self> {
        let always = Expr::truth(&system.legitimate().span);
        let starts = Self::judged_by(
            system,
            system.assumption().unwrap_or(&always),
            budget.limits,
            progress,
        )?;
        if let Some(assumed) = system.assumption().filter(|_| starts.legitimate.is_clear()) {
            return Err(nothing_assumed(assumed));
        }
        let search =
            Search::repeat((system, daemon), Windows::around(system, &[]), budget, |search| {
                search.insert_all(&starts, progress)?;
                search.tabulate(progress);
                search.complete(progress)
            });
        search?.finish(progress)
    }

    /// All that is reachable from within `faults` nodes of what is legitimate in `sound`.
    pub fn after_faults(
        (system, daemon): (&System, Daemon),
        sound: &Self,
        faults: usize,
        budget: Budget,
        progress: &Progress,
    ) -> Result<Self> {
        if sound.legitimate.is_clear() {
            return Err(nothing_to_corrupt());
        }
        let windows = sound.codec.windows().unwrap_or_else(|| Windows::around(system, &[]));
        let search = Search::repeat((system, daemon), windows, budget, |search| {
            search.insert_all(sound, progress)?;
            search.inject(faults, progress)?;
            search.complete(progress)
        });
        search?.finish(progress)
    }
}

impl Search {
    /// Those that count as legitimate in `space`.
    fn insert_all(&mut self, space: &Space, progress: &Progress) -> Result<()> {
        let count = space.legitimate.count_ones(..);
        self.require_room_for(count as f64)?;
        progress.begin("listing the starts", count as u64);
        space.legitimate.ones().try_for_each(|index| {
            self.insert(&space.configuration(index as Index)).and_then(|()| progress.advance(1))
        })
    }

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
