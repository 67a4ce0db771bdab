//! Checks one algorithm on every network of a size.

mod numbered;
mod reduction;
mod tally;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

pub use numbered::Numbered;
use rayon::prelude::*;
use reduction::{Reduction, Sights};
pub use tally::{Entry, Outcome, Tally};

use crate::check::{Bound, Options, check};
use crate::error::{Error, Result};
use crate::lower::OrderDependence;
use crate::model::System;
use crate::network::Canonical;
use crate::progress::Progress;
use crate::scenario::Template;

pub struct Survey<'a> {
    pub template: &'a Template,
    pub options: &'a Options,
    pub bounds: &'a [Bound],
    /// Whether ports come in every order, and not only in node order.
    pub all_ports: bool,
    /// Whether networks that the algorithm cannot tell apart are checked once.
    pub reduces: bool,
    /// This share takes the networks whose number leaves the first as its remainder by the second.
    pub share: (u64, u64),
}

/// What goes wrong on one network must say on which.
fn locate(error: Error, network: &Numbered) -> Error {
    error.note(format!("on the network {network}"))
}

impl Survey<'_> {
    /// `classes` are all of one size. Threads change neither the result nor the choice of error.
    pub fn run(&self, classes: &[Canonical], progress: &Progress) -> Result<Tally> {
        let template = self.template;
        let all_ports = self.all_ports;
        let sights = &Sights { template, all_ports, known: Mutex::default() };
        progress.begin("finding what the algorithm sees", classes.len() as u64);
        let reduction = |class: &Canonical| match self.reduces {
            true => {
                progress.advance(1).and_then(|()| Ok(sights.on(&Numbered::of(&class.graph))?.1))
            }
            false => Ok(self.unreduced()),
        };
        let reductions: Vec<Result<_>> = classes.par_iter().map(reduction).collect();
        let reductions: Vec<_> = reductions.into_iter().collect::<Result<_>>()?;
        Reduction::require_few_enough(&reductions, classes)?;
        progress.begin("checking networks", classes.len() as u64);
        let units = classes.iter().enumerate().flat_map(|(place, class)| {
            progress.reach(place);
            let networks = reductions[place].networks(class, sights);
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
        // One loop for each thread: a thread that waits inside a check must not start another.
        let tallies = rayon::broadcast(|_| {
            let mut tally = Tally::empty(classes);
            let next = || units.lock().unwrap_or_else(PoisonError::into_inner).next();
            while let Some((number, (place, network))) =
                (!has_failed.load(Relaxed)).then(next).flatten()
            {
                if let Err(error) = network.and_then(|it| {
                    self.check_standing_for(
                        &it,
                        &classes[place],
                        reductions[place],
                        sights,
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
            .fold(Tally { digest, ..Tally::empty(classes) }, Tally::merged))
    }

    fn unreduced(&self) -> Reduction {
        Reduction {
            sight: OrderDependence::BOTH,
            setup_sees_order: true,
            all_ports: self.all_ports,
        }
    }

    fn check_standing_for(
        &self,
        network: &Numbered,
        class: &Canonical,
        reduction: Reduction,
        sights: &Sights,
        tally: &mut Tally,
    ) -> Result<()> {
        let plainly = |network: &Numbered, tally: &mut Tally| {
            let system = self.template.system_on(network.network());
            system.and_then(|it| self.check(network, &it, tally)).map_err(|it| locate(it, network))
        };
        if reduction.is_exhaustive() {
            return plainly(network, tally);
        }
        // If this one meets no error, then neither does any that it stands for.
        let strict = self.template.system_on(network.network()).map(System::into_strict);
        let mut own = Tally::empty(std::slice::from_ref(class));
        if strict.and_then(|it| self.check(network, &it, &mut own)).is_ok()
            && !own.lacks_potential()
        {
            tally.absorb(own);
            return Ok(());
        }
        Reduction::require_few_enough(&[self.unreduced()], std::slice::from_ref(class))?;
        self.unreduced().networks(class, sights)?.iter().try_for_each(|it| plainly(it, tally))
    }

    fn check(&self, network: &Numbered, system: &System, tally: &mut Tally) -> Result<()> {
        let report = match check(system, self.template.daemon, self.options, &Progress::default()) {
            Err(error) if !error.is_limit() => return Err(error),
            report => report,
        };
        tally.note(network, system, self.options, self.bounds, report.as_ref())
    }
}
