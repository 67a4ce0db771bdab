//! The algorithm's potential at the steps around the cursor, and the steps at which it fails to
//! decrease.

use std::ops::Range;

use crate::execution::{Event, History};
use crate::model::Value;

#[derive(Default)]
pub struct Potentials {
    first_step: usize,
    /// The components of the potential at each step, or `None` where its evaluation fails.
    values: Vec<Option<Vec<Value>>>,
    /// For each step, whether the potential must decrease: the step is not an edit, and both of its
    /// configurations are illegitimate.
    must_fall: Vec<bool>,
}

impl Potentials {
    /// Evaluates the potential at the steps of the current branch within `reach` of the cursor.
    pub fn around(history: &History, reach: usize) -> Self {
        let system = history.system();
        let position = history.position();
        if system.potential().is_empty() {
            return Self::default();
        }
        let (first, last) = history.segment().into_inner();
        let steps = position.saturating_sub(reach).max(first)..last.min(position + reach) + 1;
        let mut configuration = match steps.end - 1 {
            last if last == position => history.state().configuration().to_vec(),
            last => history.state_at(history.line()[last]).configuration().to_vec(),
        };
        let value_at = |step| {
            let value = system.potential_at(&configuration).ok();
            history.undo(step, &mut configuration);
            value
        };
        let mut values: Vec<_> = steps.clone().rev().map(value_at).collect();
        values.reverse();
        let entry = |step: usize| &history.tree()[history.line()[step]];
        let must_fall = |step: usize| {
            step > steps.start
                && entry(step).event == Event::Step
                && !entry(step).legitimate
                && !entry(step - 1).legitimate
        };
        Self { first_step: steps.start, values, must_fall: steps.clone().map(must_fall).collect() }
    }

    fn at(&self, step: usize) -> Option<&[Value]> {
        self.values.get(step.checked_sub(self.first_step)?)?.as_deref()
    }

    pub fn text(&self, step: usize) -> Option<String> {
        let parts: Vec<_> = self.at(step)?.iter().map(Value::to_string).collect();
        Some(if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(",")) })
    }

    /// Returns `same` or `up` if the step should decrease the potential but keeps or increases it.
    pub fn fault(&self, step: usize) -> Option<&'static str> {
        let before = self.at(step.checked_sub(1)?)?;
        let after = self.at(step)?;
        (self.must_fall[step - self.first_step] && after >= before).then_some(if after == before {
            "same"
        } else {
            "up"
        })
    }

    /// Returns the potential's most significant component at these steps. If it is unknown at some
    /// step, only the later steps are returned.
    pub fn trend(&self, steps: Range<usize>) -> Vec<Value> {
        let mut trend: Vec<_> = steps.rev().map_while(|step| Some(self.at(step)?[0])).collect();
        trend.reverse();
        trend
    }
}
