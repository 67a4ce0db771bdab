//! Builds the space for each scope of a check that covers what is reachable: from
//! one configuration, from the starts, after faults, or after a change of the network.

use super::codec::{Extent, Index, StateCodec};
use super::explore::Search;
use super::numbered::Space;
use super::thresholds::Thresholds;
use crate::check::limits::{Budget, nothing_to_corrupt};
use crate::error::Result;
use crate::model::{System, Transition, Value, Windows};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Daemon;

impl Space {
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

    /// Returns the space of everything that the legitimate configurations of `starts` reach.
    pub fn from_starts(
        (system, daemon): (&System, Daemon),
        starts: &Self,
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        let search = Search::repeat(
            (system, daemon),
            Windows::around(system, &[]),
            budget,
            thresholds,
            |search| {
                search.insert_all(starts, progress)?;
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

    /// Returns the space of everything that is reachable after a change in a legitimate configuration
    /// of `sound`, with every value in the cells that the change leaves arbitrary.
    pub fn after_change(
        transition: &Transition,
        daemon: Daemon,
        sound: &Self,
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        let system = &transition.after;
        let carried = || {
            sound
                .legitimate
                .ones()
                .map(|index| transition.carry(&sound.configuration(index as Index)))
        };
        let mut windows = Windows::around(system, &[]);
        for cells in carried().take_while(|_| system.is_unbounded()) {
            progress.proceed()?;
            let kept = system
                .layout()
                .cells()
                .zip(cells)
                .filter_map(|((_, cell), value)| Some((cell, value?)));
            let unbounded =
                kept.filter(|&(cell, _)| system.layout().variable_of(cell).starts.is_some());
            unbounded.for_each(|(cell, value)| windows.include(system.layout(), cell, value));
        }
        let search = Search::repeat((system, daemon), windows, budget, thresholds, |search| {
            progress.begin("changing the network", sound.legitimate.count_ones(..) as u64);
            carried().try_for_each(|cells| search.insert_completions(&cells, progress))?;
            search.complete(progress)
        });
        search?.finish(progress)
    }
}

impl Search {
    /// Inserts every configuration that has the `given` values, and starting values in its other cells.
    fn insert_completions(&mut self, given: &[Option<Value>], progress: &Progress) -> Result<()> {
        let layout = self.codec.system.layout().clone();
        let open = layout.cells().filter(|&(node, cell)| given[layout.place(node, cell)].is_none());
        let open: Vec<_> = open
            .map(|(node, cell)| (layout.place(node, cell), layout.starts(node, cell)))
            .collect();
        let count: f64 = open.iter().map(|(_, values)| values.len() as f64).product();
        self.require_room_for(count)?;
        let mut configuration: Vec<_> = given.iter().map(|value| value.unwrap_or(0)).collect();
        for number in 0..count as u64 {
            let mut rest = number;
            for &(place, values) in &open {
                configuration[place] = values.get(rest % values.len());
                rest /= values.len();
            }
            self.insert(&configuration)?;
            progress.proceed()?;
        }
        progress.advance(1)
    }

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
            let states: f64 = starts.radices.iter().map(|&radix| radix as f64).sum();
            self.require_steps(newest.len() as f64 * states)?;
            for index in newest.clone() {
                for (node, &radix) in Node::enumerate(&starts.radices) {
                    for start in 0..radix {
                        starts.write(node, start, &mut values);
                        let digit = self.codec.encode(node, system.layout().values(&values, node));
                        let digit = digit.expect("the windows hold every start");
                        self.store.pack_after(
                            index as Index,
                            [(node, digit)].into_iter(),
                            &mut words,
                        );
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
