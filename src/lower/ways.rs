//! Expands a rule into *ways*, one for each combination of the outcomes of its draws. For example,
//! `x := random(0..2)` has three ways, which assign 0, 1 and 2 with a probability of 1/3 each.

use hashbrown::HashMap;

use super::limits::too_large;
use super::rule::{Distribution, LocalRule, Probability};
use super::term::{Form, Term};
use crate::error::Result;
use crate::lang::typed::Picker;
use crate::model::CellId;

/// One combination of outcomes, and its updates. Its terms contain no `Form::Draw`.
#[derive(Clone)]
pub struct Way<'t> {
    /// The probability of this way is the product of these factors.
    pub factors: Vec<Factor<'t>>,
    pub updates: Vec<(CellId, Term<'t>)>,
    pub fails: Term<'t>,
    /// For each pick that the daemon makes: the pick's position in `factors`, and the item that it
    /// takes. A way that ends before the first pick, as after a lost toss, has none. It is then an
    /// outcome of every decision.
    pub choices: Vec<(usize, usize)>,
}

/// The probability of one outcome of one draw. A draw that may not be reached is still expanded:
/// nothing reads its outcome there, and the probabilities of its outcomes add up to 1.
#[derive(Clone)]
pub enum Factor<'t> {
    /// One side of a coin. It is an error if the coin is `reached` with a probability outside 0 to
    /// 1.
    Side { heads: bool, probability: Probability<Term<'t>>, reached: Term<'t> },
    /// One item of a pick. Its probability is 1 / `among` where it is `present`, and 0 elsewhere.
    Share { present: Term<'t>, among: Term<'t> },
}

/// The outcomes of the first few draws.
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
    /// Returns the ways of this rule, or an error if there are more than `most`. One way that ends
    /// early is not counted, so that the transformer does not lower the limit.
    pub fn ways(&self, most: usize) -> Result<Vec<Way<'t>>> {
        let mut prefixes = vec![Prefix::default()];
        for draw in 0..self.draws.len() {
            let mut longer = Vec::new();
            let mut has_ended = false;
            for prefix in &prefixes {
                let more = self.extensions(prefix, draw)?;
                has_ended |=
                    more.first().is_some_and(|it| it.factors.len() == prefix.factors.len());
                longer.extend(more);
                if longer.len() > most + usize::from(has_ended) {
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
        // Where no item is present, the rule fails or the draw is not reached. The first item then
        // counts as present, so that the probabilities still add up to 1.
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
