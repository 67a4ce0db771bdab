//! Lists the ways through an action: each of the daemon's decisions, and within it each outcome of
//! the draws.

use std::mem;

use hashbrown::HashMap;

use super::action::ActionId;
use super::chance::{Chance, Draw};
use super::domain::Values;
use super::evaluator::Evaluator;
use crate::error::{Result, Span};
use crate::lang::rational::Bias;
use crate::lang::typed::{Picker, Scalar, Value};
use crate::network::Node;
use crate::text::grouped;

/// The most ways through one action's coins and picks that are ever listed.
const MAX_WAYS: u64 = 1 << 20;

#[derive(Clone, Copy, Debug)]
struct Wheel {
    taken: u64,
    options: u64,
    picker: Picker,
}

/// Takes a statement through each of its ways, one per run, like an odometer.
#[derive(Clone, Debug, Default)]
pub struct EveryWay {
    wheels: Vec<Wheel>,
    position: usize,
    /// Of the current way, once the statement has run.
    pub draws: Vec<Draw>,
    /// Those of `draws` that the daemon chose.
    pub choices: Vec<Draw>,
    /// Of the draws, given the choices.
    pub probability: f64,
    /// The chance that the randomized daemon makes these choices.
    pub share: f64,
    /// Ways with the same choices come in a row, and have the same number here.
    pub decision: u32,
    ways: u64,
    wins_toss: bool,
}

impl EveryWay {
    /// With `wins_toss`, the ways in which the first coin shows tails are left out.
    pub fn restart(&mut self, wins_toss: bool) {
        self.wheels.clear();
        (self.decision, self.ways, self.wins_toss) = (0, 1, wins_toss);
        self.rewind();
    }

    fn rewind(&mut self) {
        self.draws.clear();
        self.choices.clear();
        (self.position, self.probability, self.share) = (0, 1.0, 1.0);
    }

    /// Moves on to the next way through the action that is written there; false after the last.
    pub fn advance(&mut self, action: &Span) -> Result<bool> {
        self.rewind();
        while let Some(wheel) = self.wheels.pop() {
            if wheel.taken + 1 < wheel.options {
                self.wheels.push(Wheel { taken: wheel.taken + 1, ..wheel });
                self.decision += u32::from(wheel.picker == Picker::Daemon);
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
        Ok(!self.wheels.is_empty())
    }

    fn turn(&mut self, picker: Picker, options: u64) -> u64 {
        if self.position == self.wheels.len() {
            self.wheels.push(Wheel { taken: 0, options, picker });
            // So many are refused without listing them first.
            self.ways = if options > MAX_WAYS { options } else { self.ways };
        }
        self.position += 1;
        self.wheels[self.position - 1].taken
    }
}

impl Chance for EveryWay {
    fn coin(&mut self, bias: Bias) -> Result<bool> {
        let is_sure = !bias.can_land(false) || self.wins_toss && self.draws.is_empty();
        let heads = bias.can_land(true) && (is_sure || self.turn(Picker::Chance, 2) == 0);
        self.probability *= bias.chance(heads);
        self.draws.push(Draw::coin(heads));
        Ok(heads)
    }

    fn pick(&mut self, picker: Picker, scalar: Scalar, among: Values) -> Result<Value> {
        let draw = Draw { scalar, value: among.get(self.turn(picker, among.len())) };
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
    /// The node's cells afterwards.
    pub values: Vec<Value>,
    /// The first series of draws that gives them.
    pub draws: Vec<Draw>,
    /// What the daemon chose, also where a lost toss keeps that from being used.
    pub choices: Vec<Draw>,
    /// Given the choices.
    pub probability: f64,
    /// The chance that the randomized daemon makes those choices.
    pub share: f64,
}

impl Evaluator<'_> {
    /// Shows `visit` the new cells and the draws of each way through an action, while it gives true.
    /// The daemon decides before the transformer's toss, so a lost toss is a way of each decision.
    pub fn for_each_way(
        &mut self,
        node: Node,
        action: ActionId,
        mut visit: impl FnMut(&[Value], &EveryWay) -> bool,
    ) -> Result<()> {
        let mut ways = mem::take(&mut self.scratch.ways);
        let layout = self.system.layout();
        let mut lost = layout.toss().map(|toss| {
            let mut values = layout.values(self.configuration, node).to_vec();
            values[toss] = 0;
            (values, EveryWay::default())
        });
        ways.restart(lost.is_some());
        let mut goes_on = true;
        while goes_on && visit(self.execute(node, action, &mut ways)?, &ways) {
            if let Some((_, way)) = &mut lost {
                *way =
                    EveryWay { draws: vec![Draw::coin(false)], probability: 0.5, ..ways.clone() };
            }
            goes_on = ways.advance(&self.rules.actions[action].source)?;
            if let Some((values, way)) = &lost
                && (!goes_on || way.decision != ways.decision)
            {
                goes_on &= visit(values, way);
            }
        }
        self.scratch.ways = ways;
        Ok(())
    }

    /// The distinct results of each distinct decision, in the order in which they first arise.
    pub fn outcomes(&mut self, node: Node, action: ActionId) -> Result<Vec<Outcome>> {
        let mut outcomes: Vec<Outcome> = Vec::new();
        // With the decision that first gave each. A later one had an item that is listed twice.
        let mut known = HashMap::<Vec<Value>, (usize, u32, u32)>::new();
        self.for_each_way(node, action, |values, way| {
            let key = values.iter().copied().chain(way.choices.iter().map(|it| it.value)).collect();
            let fresh = (outcomes.len(), way.decision, way.decision);
            let (place, first, last) = known.entry(key).or_insert(fresh);
            match outcomes.get_mut(*place) {
                Some(outcome) if *first == way.decision => outcome.probability += way.probability,
                Some(outcome) if mem::replace(last, way.decision) != way.decision => {
                    outcome.share += way.share
                }
                Some(_) => {}
                None => outcomes.push(Outcome {
                    values: values.into(),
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
