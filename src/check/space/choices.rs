//! Lists the moves of one node in terms of the numbers of the nodes' states.

use std::sync::PoisonError;

use super::codec::{Digit, StateCodec};
use crate::double::Double;
use crate::error::{Error, Result};
use crate::kernel::FastEvaluator;
use crate::model::{ActionId, Effect, EveryWay, FairTo, Obligation, Value};
use crate::network::Node;
use crate::sort;

/// One possible result of running one action at one node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub node: Node,
    pub action: ActionId,
    /// Which of the daemon's options within the action leads to this result. An action without
    /// `choose` has only option 0.
    pub decision: u32,
    /// The node's state after the move.
    pub digit: Digit,
    /// The probability that the randomized daemon makes this decision, given that the node runs
    /// this action.
    pub share: f64,
    /// The probability of this result, given the decision.
    pub probability: f64,
    /// The number of the obligation that the move meets. Under fairness to nodes, it is the node's.
    pub obligation: u32,
    /// The start and the end of the move's part of `Choices::partners`.
    pub partners: [u32; 2],
}

/// A list of choices, with the new states of the partners that they change.
#[derive(Default)]
pub struct Choices {
    pub items: Vec<Choice>,
    partners: Vec<(Node, Digit)>,
}

impl Choices {
    pub fn clear(&mut self) {
        self.items.clear();
        self.partners.clear();
    }

    #[inline]
    pub fn partners_of(&self, choice: &Choice) -> &[(Node, Digit)] {
        &self.partners[choice.partners[0] as usize..choice.partners[1] as usize]
    }

    /// Merges the choices from `start` on that have the same result, and adds up their probabilities.
    /// Returns the new number of choices.
    fn merge_equal_results(&mut self, start: usize) -> usize {
        if self.items.len() == start + 1 {
            return start + 1;
        }
        let mut choices = std::mem::take(&mut self.items);
        let result = |choice: &Choice| (choice.digit, self.partners_of(choice));
        sort::by(&mut choices[start..], |a, b| result(a).cmp(&result(b)));
        let mut last = start;
        let mut sum = Double::from(choices[start].probability);
        for next in start + 1..choices.len() {
            if result(&choices[next]) == result(&choices[last]) {
                sum += choices[next].probability.into();
                choices[last].probability = sum.rounded();
            } else {
                last += 1;
                (choices[last], sum) = (choices[next], choices[next].probability.into());
            }
        }
        choices.truncate(last + 1);
        self.items = choices;
        last + 1
    }
}

impl StateCodec {
    /// Returns the number of a state that a move has written.
    #[inline]
    fn encode_result(&self, node: Node, values: &[Value]) -> Result<Digit> {
        self.encode(node, values).map_err(|cell| {
            self.overflow.get_or_init(|| (cell, values[cell]));
            Error::limit("an unbounded variable has left the range that the checker numbers")
        })
    }

    fn number_of_action(&self, node: Node, action: ActionId) -> u32 {
        match self.system.fair_to() {
            FairTo::Nodes => node.index() as u32,
            FairTo::Actions | FairTo::Choices => {
                (node.index() * self.system.actions().len() + action.index()) as u32
            }
        }
    }

    fn number_of_pick(&self, obligation: Obligation) -> u32 {
        let mut known = self.picks.lock().unwrap_or_else(PoisonError::into_inner);
        let next = self.radices.len() * self.system.actions().len() + known.len();
        *known.entry(obligation).or_insert(next as u32)
    }

    /// Appends a node's choices, sorted by action, then decision, then result. `now` is the node's
    /// current digit.
    pub fn list_choices(
        &self,
        (evaluator, ways): (&mut FastEvaluator, &mut EveryWay),
        node: Node,
        now: Digit,
        choices: &mut Choices,
    ) -> Result<()> {
        // The daemon decides before the toss, so a lost toss is an outcome of every decision. The
        // toss is the most significant part of a digit.
        let has_toss = self.system.is_transformed();
        let lost_toss =
            if has_toss { Some(now % (self.radices[node] / 2)) } else { self.lazy.then_some(now) };
        for action in evaluator.enabled_actions(node)?.iter() {
            let mut start = choices.items.len();
            let mut obligation = self.number_of_action(node, action);
            // Only the plain evaluator notes what was picked.
            let notes_picks = self.system.is_fair_to_picks_of(action);
            ways.restart(has_toss);
            loop {
                let first_partner = choices.partners.len() as u32;
                let mut encode = |effect: &Effect| {
                    for (partner, values) in effect.partners() {
                        choices.partners.push((partner, self.encode_result(partner, values)?));
                    }
                    self.encode_result(node, &effect.own)
                };
                let digit = if notes_picks {
                    let mut plain = evaluator.plain();
                    let digit = encode(plain.execute(node, action, ways)?)?;
                    obligation = self.number_of_pick(plain.obligation_met(node, action));
                    digit
                } else {
                    encode(evaluator.execute(node, action, ways)?)?
                };
                let EveryWay { decision, share, probability, .. } = *ways;
                let choice = Choice {
                    node,
                    action,
                    decision,
                    digit,
                    share,
                    probability: if self.lazy { 0.5 * probability } else { probability },
                    obligation,
                    partners: [first_partner, choices.partners.len() as u32],
                };
                if let Some(digit) = lost_toss.filter(|_| choices.items.len() == start) {
                    choices.items.push(Choice {
                        digit,
                        probability: 0.5,
                        partners: [0; 2],
                        ..choice
                    });
                }
                choices.items.push(choice);
                self.note_roundings(
                    2 * ways.draws.len() + if share < 1.0 { 2 + decision as usize } else { 0 },
                );
                let goes_on = ways.advance(&self.system.actions()[action].source)?;
                if !goes_on || ways.decision != decision {
                    start = choices.merge_equal_results(start);
                }
                if !goes_on {
                    break;
                }
            }
        }
        Ok(())
    }
}
