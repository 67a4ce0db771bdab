//! Checks one algorithm on every network of a size.

mod graphs;
mod numbered;
mod reduction;
mod results;
mod tally;
#[cfg(test)]
mod tests;
mod text;
mod variety;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

pub use graphs::{Accepted, Graphs, sizes};
pub use numbered::{Numbered, next_permutation};
use rayon::ThreadPool;
use reduction::{Reduction, Reductions};
pub use results::{Results, Revisit, Setting};
pub use tally::{Entry, Outcome, Tally};
pub use variety::{Variety, port_orders, weights};

use crate::check::{Bound, Options, check};
use crate::error::{Error, Result, Stop};
use crate::lower::OrderDependence;
use crate::model::System;
use crate::network::Canonical;
use crate::parallel;
use crate::progress::Progress;
use crate::scenario::Template;

pub struct Survey<'a> {
    pub template: &'a Template,
    pub options: &'a Options,
    pub bounds: &'a [Bound],
    pub variety: &'a Variety,
    /// Whether networks that the algorithm cannot tell apart are checked once.
    pub reduces: bool,
    /// With `(i, n)`, this shard checks the networks whose number is i modulo n.
    pub share: (u64, u64),
    /// The threads that check the networks. The survey keeps all of them busy.
    pub pool: &'a ThreadPool,
    /// Cancelling this also stops the checks that are under way.
    pub progress: &'a Progress,
}

/// Adds to an error the network on which it arose.
fn locate(error: Error, network: &Numbered) -> Error {
    error.note(format!("on the network {network}"))
}

impl Survey<'_> {
    /// Checks the networks of `classes`, which are isomorphism classes of graphs of one size. The
    /// number of threads changes neither the result nor which error is reported.
    pub fn run(&self, classes: &[Canonical]) -> Result<Tally> {
        let progress = self.progress;
        let template = self.template;
        let variety = self.variety;
        let cache = &Reductions { template, variety, known: Mutex::default(), progress };
        progress.begin("finding what the algorithm depends on", classes.len() as u64);
        let reduction = |class: &Canonical| match self.reduces && variety.weights.is_none() {
            true => progress
                .advance(1)
                .and_then(|()| Ok(cache.on(&Numbered::of(&class.graph, variety.is_directed))?.1)),
            false => Ok(self.unreduced()),
        };
        let reductions = parallel::in_pool(self.pool, || {
            parallel::map(classes.len(), |place| reduction(&classes[place]))
        });
        let reductions: Vec<_> = reductions.into_iter().collect::<Result<_>>()?;
        Reduction::require_few_enough(&reductions, classes, variety)?;
        progress.begin("checking networks", classes.len() as u64);
        let units = classes.iter().enumerate().flat_map(|(place, class)| {
            progress.reach(place);
            let networks = reductions[place].networks(class, cache);
            let networks = networks
                .map_or_else(|error| vec![Err(error)], |all| all.into_iter().map(Ok).collect());
            networks.into_iter().map(move |network| (place, network))
        });
        let (index, count) = self.share;
        let mut digest = 0;
        let units =
            units.inspect(|(_, network)| network.iter().for_each(|it| digest = it.digest(digest)));
        let units = (0..)
            .zip(units)
            .filter(|(number, (_, network))| number % count == index || network.is_err());
        let units = Mutex::new(units);
        let has_failed = AtomicBool::new(false);
        // Each thread runs a loop of its own. With a parallel iterator, a thread that waits inside
        // one check would start another, and hold the memory of both.
        let tallies = self.pool.broadcast(|_| {
            let mut tally = Tally::empty(classes, variety);
            let next = || units.lock().unwrap_or_else(PoisonError::into_inner).next();
            while let Some((number, (place, network))) =
                (!has_failed.load(Relaxed)).then(next).flatten()
            {
                if let Err(error) = network.and_then(|it| {
                    self.check_representative(
                        &it,
                        &classes[place],
                        reductions[place],
                        cache,
                        &mut tally,
                    )
                }) {
                    has_failed.store(true, Relaxed);
                    return Err((number, error));
                }
            }
            Ok(tally)
        });
        if let Some((_, error)) =
            tallies.iter().filter_map(|it| it.as_ref().err()).min_by_key(|it| it.0)
        {
            return Err(error.clone());
        }
        drop(units);
        Ok(tallies
            .into_iter()
            .flatten()
            .fold(Tally { digest, ..Tally::empty(classes, variety) }, Tally::merged))
    }

    fn unreduced(&self) -> Reduction {
        Reduction {
            dependence: OrderDependence::BOTH,
            setup_depends_on_order: true,
            all_ports: self.variety.all_ports,
        }
    }

    /// Checks a network that represents all those which the algorithm cannot tell from it.
    fn check_representative(
        &self,
        network: &Numbered,
        class: &Canonical,
        reduction: Reduction,
        cache: &Reductions,
        tally: &mut Tally,
    ) -> Result<()> {
        let plainly = |network: &Numbered, tally: &mut Tally| {
            let system = self.template.system_on(network.network()?);
            let checked = system.and_then(|it| self.check(network, &it, tally));
            checked.map(drop).map_err(|it| locate(it, network))
        };
        if reduction.is_exhaustive() {
            return plainly(network, tally);
        }
        // A strict evaluation looks at every item of `any` and `all`. If that meets no error here,
        // then no equivalent network has an error either. Otherwise each of them is checked.
        let strict = self.template.system_on(network.network()?).map(System::into_strict);
        let mut own = Tally::empty(std::slice::from_ref(class), self.variety);
        match strict.and_then(|it| self.check(network, &it, &mut own)) {
            Ok(stops) if !stops.contains(&Stop::UndefinedPotential) => {
                tally.absorb(own);
                return Ok(());
            }
            Err(error) if error.is_fatal() => return Err(locate(error, network)),
            Ok(_) | Err(_) => {}
        }
        Reduction::require_few_enough(
            &[self.unreduced()],
            std::slice::from_ref(class),
            self.variety,
        )?;
        self.unreduced().networks(class, cache)?.iter().try_for_each(|it| plainly(it, tally))
    }

    /// Adds one network to the tally, and returns why any of its answers are unavailable.
    fn check(&self, network: &Numbered, system: &System, tally: &mut Tally) -> Result<Vec<Stop>> {
        let run = |own: &Progress| check(system, self.template.daemon, self.options, own);
        let report = match self.progress.with_child(run) {
            Err(error) if !error.is_limit() => return Err(error),
            report => report,
        };
        tally.note(network, system, self.options, self.bounds, report.as_ref())?;
        Ok(report.iter().flat_map(|it| &it.findings).filter_map(|finding| finding.stop).collect())
    }
}
