//! The data that the panels show about the current step. It is computed once, when the step
//! changes.

use std::sync::Arc;

use super::Explorer;
use crate::check::Guide;
use crate::error::Result;
use crate::execution::{Alternative, Cycle, EntryId};
use crate::model::Configuration;
use crate::network::Node;

#[derive(Default)]
pub struct Facts {
    version: u64,
    /// The cursor's entry and step number.
    place: Option<(EntryId, usize)>,
    /// The configuration before the last event.
    pub previous: Configuration,
    /// The nodes that the last event changed, in node order.
    pub movers: Vec<Node>,
    /// The loop that is shown: it ends at the cursor, contains the cursor, or lies ahead of it.
    pub cycle: Option<Cycle>,
    pub(super) cycle_end: Option<EntryId>,
    /// Whether a loop ends at the cursor that is too long to grade without a background job.
    pub has_ungraded_loop: bool,
    /// The nearest step with several branches: the next step if it has any, or else the nearest
    /// earlier step.
    pub fork: Option<usize>,
    /// See `find_point_of_no_return`.
    pub point_of_no_return: Option<usize>,
    /// The guide by which that point was found.
    guide: Option<Arc<Guide>>,
    /// The ways in which the node under the cursor can move.
    pub alternatives: Option<(Node, Result<Vec<Alternative>>)>,
}

impl Explorer {
    pub(super) fn refresh(&mut self) {
        if self.analyses.facts.version != self.document.version {
            let left = self.analyses.facts.place;
            self.analyses.facts = self.gather_facts();
            if self.selection.follows && left != self.analyses.facts.place {
                self.follow_the_action(
                    left.is_some_and(|(_, step)| step > self.document.history.position()),
                );
            }
            self.renew_loop();
            self.renew_steps();
            self.renew_filter();
            left.into_iter().for_each(|(_, step)| self.announce_no_return(step));
        } else if self.analyses.facts.guide.as_ref().map(Arc::as_ptr)
            != self.analyses.insight.guide().map(Arc::as_ptr)
        {
            self.analyses.facts.guide = self.analyses.insight.guide().cloned();
            self.analyses.facts.point_of_no_return = self.find_point_of_no_return();
        }
        self.renew_evaluations();
        self.resume_grading();
        self.advance_guide();
        if self
            .analyses
            .facts
            .alternatives
            .as_ref()
            .is_none_or(|(node, _)| *node != self.selection.cursor)
        {
            self.analyses.facts.alternatives = Some((
                self.selection.cursor,
                Alternative::all(self.state(), self.selection.cursor),
            ));
        }
    }

    fn gather_facts(&self) -> Facts {
        let history = &self.document.history;
        let mut previous = self.state().configuration().to_vec();
        history.undo(history.position(), &mut previous);
        let forks =
            |&step: &usize| history.tree().children(history.line()[step - 1]).nth(1).is_some();
        let has_branches = history.tree().len() > history.line().len();
        let steps = 1..=if has_branches { history.end().min(history.position() + 1) } else { 0 };
        Facts {
            version: self.document.version,
            place: Some((history.current(), history.position())),
            previous,
            movers: history.tree().changes(history.current()).map(|change| change.node).collect(),
            cycle: self.analyses.facts.cycle.clone(),
            cycle_end: self.analyses.facts.cycle_end,
            has_ungraded_loop: false,
            fork: steps.rev().find(forks),
            point_of_no_return: self.find_point_of_no_return(),
            guide: self.analyses.insight.guide().cloned(),
            alternatives: None,
        }
    }
}
