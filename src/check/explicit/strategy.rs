//! The strategy by which a daemon prevents convergence, or starves a node, whatever the coins show.
//!
//! Inside an end component, the daemon makes at random one of the decisions that cannot leave it. With
//! probability 1 it then makes each of them again and again, so it is as fair as the component allows.

use hashbrown::HashMap;

use super::fair::{FairComponents, Through};
use super::path::{Path, Transition, shortest};
use crate::check::solver::Executions;
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index, Step};
use crate::error::Result;
use crate::model::{Evaluator, Scratch};
use crate::network::Node;
use crate::random::Rng;
use crate::schedule::Fairness;

#[derive(Debug)]
struct EndComponent {
    members: Vec<Index>,
    fairness: Fairness,
    /// The node that is never served in it, if its members are legitimate.
    starved: Option<Node>,
}

#[derive(Debug, Default)]
pub struct Strategy {
    /// The fairest come first.
    components: Vec<EndComponent>,
    /// For each member of a component, the first component that has it. A step never leads to a later
    /// one, so the daemon ends up staying in one component.
    first: HashMap<Index, usize>,
}

impl Strategy {
    /// Finds the strategy for the legitimate configurations of a space, or for the illegitimate ones.
    pub fn find(cursor: &mut Cursor, among_legitimate: bool) -> Result<Self> {
        let space = cursor.space;
        let mut sets = Vec::new();
        if !among_legitimate {
            sets.push((None, space.indexes().filter(|&it| !space.is_legitimate(it)).collect()));
        } else if let Some(served) = space.system().infinitely_often() {
            let mut scratch = Scratch::default();
            sets.extend(
                space.system().network().nodes().rev().map(|node| (Some(node), Vec::new())),
            );
            for index in space.legitimate.ones().map(|index| index as Index) {
                cursor.progress.proceed()?;
                let configuration = space.configuration(index);
                let mut evaluator = Evaluator::new(space.system(), &configuration, &mut scratch);
                for (node, (_, unserved)) in space.system().network().nodes().rev().zip(&mut sets) {
                    unserved.extend((evaluator.value_at(served, node)? == 0).then_some(index));
                }
            }
        }
        let mut strategy = Self::default();
        let mut components = Components::new(cursor, |_| false)?;
        for (starved, set) in sets {
            components.restrict_to(cursor, set)?;
            for fairness in Fairness::ALL {
                let mut search = FairComponents::new(
                    cursor,
                    &components,
                    Through::Any,
                    Executions::Forced(fairness),
                );
                let known = strategy.components.len();
                while let Some(found) = search.next(cursor)? {
                    let members = search.components.members(&found).to_vec();
                    strategy.components.push(EndComponent { members, fairness, starved });
                }
                if strategy.components.len() == known {
                    break;
                }
            }
        }
        crate::sort::by_key(&mut strategy.components, |it| std::cmp::Reverse(it.fairness));
        for (place, component) in strategy.components.iter().enumerate().rev() {
            strategy.first.extend(component.members.iter().map(|&index| (index, place)));
        }
        Ok(strategy)
    }

    /// Returns the next step from `index` and what it achieves, if the daemon can still win from there.
    pub fn step(
        &self,
        cursor: &mut Cursor,
        index: Index,
        rng: &mut Rng,
    ) -> Result<Option<(Path, String)>> {
        let Some(&place) = self.first.get(&index) else { return self.approach(cursor, index) };
        let EndComponent { members, fairness, starved } = &self.components[place];
        let mut total = 0.0;
        let mut drawn = None;
        cursor.confine_to(members);
        cursor.for_each_step(index, |target, step| {
            let chance = step.daemon_chance * step.coin_chance;
            total += chance;
            if drawn.is_none() || rng.unit() * total < chance {
                drawn = Some(Transition { picks: step.picks.to_vec(), target });
            }
        })?;
        cursor.confine_to(&[]);
        let aim = match starved {
            Some(node) => format!("starves {}", cursor.space.system().network().name(*node)),
            None => "prevents convergence".to_owned(),
        };
        let words = format!(
            "the coins fell at random; this {} strategy {aim} whatever they show",
            fairness.words()
        );
        Ok(Some((Path { transitions: Vec::from_iter(drawn), ..Path::at(index) }, words)))
    }

    /// Returns the first step of a shortest way into an end component, with the coins that it needs.
    fn approach(&self, cursor: &mut Cursor, index: Index) -> Result<Option<(Path, String)>> {
        if self.first.is_empty() {
            return Ok(None);
        }
        let space = cursor.space;
        let is_alike = |other| space.is_legitimate(other) == space.is_legitimate(index);
        let arrives = |target, _: &Step| self.first.contains_key(&target).then_some(());
        let way = shortest(cursor, [index].into_iter(), is_alike, arrives, &mut 0)?;
        Ok(way.map(|mut way| {
            way.transitions.truncate(1);
            (
                way,
                "with these coins, it leads toward where the daemon wins against any coins"
                    .to_owned(),
            )
        }))
    }
}
