//! A rule as a distribution over updates: one *way* for each combination of its draws' outcomes.

use hashbrown::HashMap;

use super::rule::{Distribution, LocalRule, Probability};
use super::term::{Form, Term};
use super::too_large;
use crate::error::Result;
use crate::lang::typed::Picker;
use crate::model::CellId;

/// Holds no `Form::Draw`.
#[derive(Clone)]
pub struct Way<'t> {
    /// Its probability is the product of these.
    pub factors: Vec<Factor<'t>>,
    pub updates: Vec<(CellId, Term<'t>)>,
    pub fails: Term<'t>,
    /// For each of the daemon's picks: its place among `factors`, and which item it takes.
    pub choices: Vec<(usize, usize)>,
}

/// A draw that may not be reached is made all the same. Nothing reads it there, and its chances
/// still add up to 1.
#[derive(Clone)]
pub enum Factor<'t> {
    /// One side of a coin. It is an error to reach one whose probability lies outside 0 to 1.
    Side { heads: bool, probability: Probability<Term<'t>>, reached: Term<'t> },
    /// One item `among` so many, or no chance at all where it is not `present`.
    Share { present: Term<'t>, among: Term<'t> },
}

/// Some of the draws, with their outcomes.
#[derive(Clone, Default)]
struct Prefix<'t> {
    outcomes: Vec<Term<'t>>,
    factors: Vec<Factor<'t>>,
    choices: Vec<(usize, usize)>,
}

impl<'t> Prefix<'t> {
    fn substitution(&self) -> impl FnMut(Term<'t>) -> Term<'t> {
        let outcome = |term: Term<'t>| {
            if let Form::Draw(at) = term.form() { Some(self.outcomes[at]) } else { None }
        };
        let mut done = HashMap::new();
        move |term| term.rewritten(&outcome, &mut done)
    }

    fn then(&self, outcome: Term<'t>, factor: Option<Factor<'t>>) -> Self {
        let mut longer = self.clone();
        longer.outcomes.push(outcome);
        longer.factors.extend(factor);
        longer
    }
}

impl<'t> LocalRule<'t> {
    /// Refuses more than `most` ways.
    pub fn ways(&self, most: usize) -> Result<Vec<Way<'t>>> {
        let mut prefixes = vec![Prefix::default()];
        for draw in 0..self.draws.len() {
            let mut longer = Vec::new();
            for prefix in &prefixes {
                longer.extend(self.extensions(prefix, draw)?);
                if longer.len() > most {
                    return Err(too_large(&format!("an action with over {most} random outcomes")));
                }
            }
            prefixes = longer;
        }
        let way = |prefix: &Prefix<'t>| {
            let mut given = prefix.substitution();
            let updates = self.updates.iter().map(|&(cell, value)| (cell, given(value)));
            Way {
                updates: updates.collect(),
                fails: given(self.fails),
                factors: prefix.factors.clone(),
                choices: prefix.choices.clone(),
            }
        };
        Ok(prefixes.iter().map(way).collect())
    }

    fn extensions(&self, prefix: &Prefix<'t>, draw: usize) -> Result<Vec<Prefix<'t>>> {
        let draw = &self.draws[draw];
        let mut given = prefix.substitution();
        let terms = draw.outcome.store;
        let reached = given(draw.reached);
        if reached.is(false) {
            let unread = draw.outcome.constant(draw.outcome.bounds().0);
            return Ok(vec![prefix.then(unread, None)]);
        }
        if let Distribution::Coin(probability) = &draw.source {
            let probability = probability.map(&mut given);
            let bias = probability.evaluate(&Term::known).and_then(|known| known.bias());
            let sides =
                [true, false].into_iter().filter(|&side| bias.is_none_or(|it| it.can_land(side)));
            let side = |heads| {
                let factor = Factor::Side { heads, probability: probability.clone(), reached };
                prefix.then(terms.truth(heads), Some(factor))
            };
            return Ok(sides.map(side).collect());
        }
        let mut items: Vec<_> = draw
            .source
            .items()?
            .into_iter()
            .map(|(present, item)| (given(present), given(item)))
            .collect();
        let count = terms.sum(items.iter().map(|&(present, _)| present));
        // With nothing to pick, the rule fails or the draw is not reached, and the first item stands in.
        match items.first_mut() {
            Some((present, _)) => *present = present.or(count.has_value(0)),
            None => items.push((terms.truth(true), terms.number(draw.outcome.bounds().0))),
        }
        items.retain(|(present, _)| !present.is(false));
        let share = |(at, (present, item))| {
            let mut longer =
                prefix.then(item, Some(Factor::Share { present, among: count.nonzero() }));
            longer
                .choices
                .extend((draw.picker == Picker::Daemon).then_some((prefix.factors.len(), at)));
            longer
        };
        Ok(items.into_iter().enumerate().map(share).collect())
    }
}
