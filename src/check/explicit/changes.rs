//! Checks what follows each single change of the network, and combines the answers.

use num_bigint::BigUint;

use super::on_a_space::{answer_on, closed_if_asked, sound_configurations};
use super::path::{Path, shortest};
use crate::check::combination::Combination;
use crate::check::limits::Budget;
use crate::check::part::Part;
use crate::check::query::Query;
use crate::check::report::{Answer, Finding, Options};
use crate::check::space::{Cursor, Index, Space, Step};
use crate::check::witness::{Prelude, Witness};
use crate::error::{Error, Result};
use crate::model::{System, Transition};
use crate::network::ChangeKind;
use crate::progress::Progress;
use crate::schedule::Daemon;

struct Changes<'a> {
    /// The configurations in which a change is made are the legitimate ones of this space.
    sound: Space,
    daemon: Daemon,
    budget: Budget,
    progress: &'a Progress,
}

/// Passes the combined answer to each query to `note`.
pub fn answer(
    (system, daemon): (&System, Daemon),
    kind: ChangeKind,
    options: &Options,
    budget: Budget,
    progress: &Progress,
    note: &mut dyn FnMut(Part),
) -> Result<()> {
    system.require_changeable()?;
    let sound = sound_configurations(system, daemon, options, budget, progress)?;
    if sound.legitimate.is_clear() {
        return Err(Error::new(
            "no configuration is legitimate, so there is none in which to change the network",
        )
        .help("check the scenario without --change first"));
    }
    let changes = Changes { sound, daemon, budget, progress };
    let links: Vec<_> = system.changeable_links(kind).collect();
    let transition = |link| system.changed(&kind.between(system.network(), link));

    // The means are weighted by the configurations, so those are always counted.
    let others =
        options.queries.iter().filter(|it| ![Query::Changes, Query::Configurations].contains(it));
    let own = Options {
        queries: [Query::Configurations].iter().chain(others).copied().collect(),
        ..options.clone()
    };
    let mut combination = Combination::default();
    for &link in &links {
        combination.add(changes.parts(&transition(link)?, &own)?);
    }
    // Each curve ends where it suits its own change. They can be combined only at one length.
    for (place, horizon) in combination.short_curves() {
        let longer = Options { queries: vec![Query::Curve], horizon: Some(horizon), ..own.clone() };
        combination.replace(place, changes.parts(&transition(links[place])?, &longer)?);
    }
    for &query in &options.queries {
        note(match query {
            Query::Changes => Part::bare(Finding::plain(
                query,
                Answer::Count(BigUint::from(links.len())),
                tried(kind, links.len()),
            )),
            _ => combination.part(query),
        });
    }
    Ok(())
}

fn tried(kind: ChangeKind, count: usize) -> &'static str {
    match (kind, count) {
        (ChangeKind::Cut, 0) => "every cut would split the network",
        (ChangeKind::Cut, _) => "links, each cut in every legitimate configuration",
        (ChangeKind::Link, 0) => "the network has every link already",
        (ChangeKind::Link, _) => "links, each added in every legitimate configuration",
    }
}

impl Changes<'_> {
    /// Returns the answers for one change. A limit makes them unavailable.
    fn parts(&self, transition: &Transition, options: &Options) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        let outcome = self.space(transition, options).and_then(|space| {
            answer_on(&space, &transition.after, options, self.progress, &mut |part| {
                parts.push(part)
            })?;
            let mut witnesses = parts.iter_mut().flat_map(Part::witnesses_mut);
            witnesses.try_for_each(|witness| self.add_prelude(&space, transition, witness))
        });
        match outcome.map_err(|error| error.note(format!("after `{}`", transition.change))) {
            Ok(()) => {}
            Err(limit) if limit.is_limit() => {
                parts =
                    options.queries.iter().map(|&query| Part::unavailable(query, &limit)).collect();
            }
            // The configuration of the error is not one of the scenario's own network.
            Err(error) => return Err(error.at_site(None)),
        }
        parts.iter_mut().for_each(|part| part.finding.after = Some(transition.clone()));
        Ok(parts)
    }

    fn space(&self, transition: &Transition, options: &Options) -> Result<Space> {
        let thresholds = options.tuning.explicit;
        let space = Space::after_change(
            transition,
            self.daemon,
            &self.sound,
            self.budget,
            thresholds,
            self.progress,
        )?;
        closed_if_asked(space, options, self.progress)
    }

    /// Finds a legitimate configuration, and the steps after the change, that lead to the witness's start.
    fn add_prelude(
        &self,
        space: &Space,
        transition: &Transition,
        witness: &mut Witness,
    ) -> Result<()> {
        let lost = || Error::bug("a witness does not follow from a change");
        let start = space.find(&witness.start).ok_or_else(lost)?;
        let path = if space.roots().contains(&start) {
            Path::at(start)
        } else {
            let arrives = |target, _: &Step| (target == start).then_some(());
            let cursor = &mut Cursor::new(space, self.progress);
            shortest(cursor, space.roots(), |_| true, arrives, &mut 0)?.ok_or_else(lost)?
        };
        let lead_in = space.witness(&path)?;
        for index in self.sound.legitimate.ones() {
            self.progress.proceed()?;
            let before = self.sound.configuration(index as Index);
            if transition.may_lead(&before, &lead_in.start) {
                let prelude = Prelude {
                    transition: transition.clone(),
                    before,
                    after: lead_in.start,
                    steps: lead_in.steps,
                };
                witness.caption = format!("after `{}`, {}", transition.change, witness.caption);
                witness.prelude = Some(prelude.into());
                return witness
                    .whole_history()
                    .map(drop)
                    .map_err(|error| lost().note(error.headline()));
            }
        }
        Err(lost())
    }
}
