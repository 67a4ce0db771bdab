//! Enumerates the ways through an action. A *way* is one combination of the daemon's choices
//! (`choose`) and of random outcomes (`coin` and `random`). The ways that have the same choices
//! form one *decision* of the daemon.

use std::mem;

use hashbrown::HashMap;

use super::action::ActionId;
use super::chance::{Chance, Draw};
use super::domain::Values;
use super::effect::Effect;
use super::evaluator::Evaluator;
use crate::error::{Result, Span};
use crate::lang::rational::Bias;
use crate::lang::typed::{Picker, Scalar, Value};
use crate::network::Node;
use crate::text::grouped;

/// The maximum number of ways through one action that are enumerated.
const MAX_WAYS: u64 = 1 << 20;

/// A `coin`, `random` or `choose` on the current way, with the index of the option that was taken.
#[derive(Clone, Copy, Debug)]
struct ChoicePoint {
    taken: u64,
    options: u64,
    picker: Picker,
}

/// Enumerates the ways through a statement by depth-first search. Run the statement with this as
/// its `Chance`, call `advance`, and repeat.
///
/// For example, `if coin() then x := random(0..1)` runs three times: with heads and 0, with heads
/// and 1, and with tails.
#[derive(Clone, Debug, Default)]
pub struct EveryWay {
    points: Vec<ChoicePoint>,
    position: usize,
    /// The outcomes and choices on the current way. They are complete once the statement has run.
    pub draws: Vec<Draw>,
    /// The elements of `draws` that the daemon chose.
    pub choices: Vec<Draw>,
    /// The probability of the random outcomes, given the choices.
    pub probability: f64,
    /// The chance that the randomized daemon makes these choices.
    pub share: f64,
    /// The number of the current decision. Ways with the same choices are consecutive and have the
    /// same number.
    pub decision: u32,
    ways: u64,
    wins_toss: bool,
}

impl EveryWay {
    /// Starts a new enumeration. With `wins_toss`, it skips the ways in which the first coin, the
    /// transformer's toss, shows tails.
    pub fn restart(&mut self, wins_toss: bool) {
        self.points.clear();
        (self.decision, self.ways, self.wins_toss) = (0, 1, wins_toss);
        self.rewind();
    }

    fn rewind(&mut self) {
        self.draws.clear();
        self.choices.clear();
        (self.position, self.probability, self.share) = (0, 1.0, 1.0);
    }

    /// Moves on to the next way, and returns false after the last. `action` is the place for an
    /// error.
    pub fn advance(&mut self, action: &Span) -> Result<bool> {
        self.rewind();
        while let Some(point) = self.points.pop() {
            if point.taken + 1 < point.options {
                self.points.push(ChoicePoint { taken: point.taken + 1, ..point });
                self.decision += u32::from(point.picker == Picker::Daemon);
                self.ways += 1;
                break;
            }
        }
        if self.ways > MAX_WAYS {
            let limit = grouped(MAX_WAYS);
            let message = format!(
                "this action cannot be listed: its choices and random outcomes pass the limit of {limit}"
            );
            return Err(action.error(message).help("draw or choose from fewer values"));
        }
        Ok(!self.points.is_empty())
    }

    /// Returns the index of the option that the current way takes at the next choice point.
    fn next_option(&mut self, picker: Picker, options: u64) -> u64 {
        if self.position == self.points.len() {
            self.points.push(ChoicePoint { taken: 0, options, picker });
            // Make `advance` fail at once, without enumerating all these options.
            self.ways = if options > MAX_WAYS { options } else { self.ways };
        }
        self.position += 1;
        self.points[self.position - 1].taken
    }
}

impl Chance for EveryWay {
    fn coin(&mut self, bias: Bias) -> Result<bool> {
        let is_sure = !bias.can_land(false) || self.wins_toss && self.draws.is_empty();
        let heads = bias.can_land(true) && (is_sure || self.next_option(Picker::Chance, 2) == 0);
        self.probability *= bias.chance(heads);
        self.draws.push(Draw::coin(heads));
        Ok(heads)
    }

    fn pick(&mut self, picker: Picker, scalar: Scalar, among: Values) -> Result<Value> {
        let draw = Draw { scalar, value: among.get(self.next_option(picker, among.len())) };
        self.draws.push(draw);
        match picker {
            Picker::Chance => self.probability /= among.len() as f64,
            Picker::Daemon => {
                self.share /= among.len() as f64;
                self.choices.push(draw);
            }
        }
        Ok(draw.value)
    }
}

/// One result of a node's action, after one decision of the daemon.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub effect: Effect,
    /// The first sequence of outcomes and choices that has this effect.
    pub draws: Vec<Draw>,
    /// The daemon's choices. They are listed even if the transformer's toss was lost and they had
    /// no effect.
    pub choices: Vec<Draw>,
    /// The probability of this result, given the choices.
    pub probability: f64,
    /// The chance that the randomized daemon makes those choices.
    pub share: f64,
}

impl Evaluator<'_> {
    /// Calls `visit` with the effect of each way through an action, until `visit` returns false.
    /// The daemon decides before the transformer's toss, so each decision has one more way in which
    /// the toss is lost.
    pub fn for_each_way(
        &mut self,
        node: Node,
        action: ActionId,
        mut visit: impl FnMut(&Effect, &EveryWay) -> bool,
    ) -> Result<()> {
        let mut ways = mem::take(&mut self.scratch.ways);
        let layout = self.system.layout();
        let mut lost = layout.toss().map(|toss| {
            let mut effect = Effect::default();
            effect.reset(layout.values(self.configuration, node));
            effect.own[toss] = 0;
            (effect, EveryWay::default())
        });
        ways.restart(lost.is_some());
        let mut goes_on = true;
        while goes_on && visit(self.execute(node, action, &mut ways)?, &ways) {
            if let Some((_, way)) = &mut lost {
                *way =
                    EveryWay { draws: vec![Draw::coin(false)], probability: 0.5, ..ways.clone() };
            }
            goes_on = ways.advance(&self.rules.actions[action].source)?;
            if let Some((effect, way)) = &lost
                && (!goes_on || way.decision != ways.decision)
            {
                goes_on &= visit(effect, way);
            }
        }
        self.scratch.ways = ways;
        Ok(())
    }

    /// Returns the distinct results of each distinct decision, in the order in which they are first
    /// found.
    pub fn outcomes(&mut self, node: Node, action: ActionId) -> Result<Vec<Outcome>> {
        let mut outcomes: Vec<Outcome> = Vec::new();
        // Maps a result and its choices to its index in `outcomes`, and to the first and the last
        // decision that gave it. Two decisions give the same key if `choose` has an item twice.
        let mut known = HashMap::<(Effect, Vec<Value>), (usize, u32, u32)>::new();
        self.for_each_way(node, action, |effect, way| {
            let key = (effect.clone(), way.choices.iter().map(|it| it.value).collect());
            let fresh = (outcomes.len(), way.decision, way.decision);
            let (place, first, last) = known.entry(key).or_insert(fresh);
            match outcomes.get_mut(*place) {
                Some(outcome) if *first == way.decision => outcome.probability += way.probability,
                Some(outcome) if mem::replace(last, way.decision) != way.decision => {
                    outcome.share += way.share
                }
                Some(_) => {}
                None => outcomes.push(Outcome {
                    effect: effect.clone(),
                    draws: way.draws.clone(),
                    choices: way.choices.clone(),
                    probability: way.probability,
                    share: way.share,
                }),
            }
            true
        })?;
        Ok(outcomes)
    }
}
