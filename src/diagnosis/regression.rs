//! Regression cases: counterexamples that were found earlier, and that are replayed after each edit
//! of the algorithm.

use super::counterexample::Counterexample;
use crate::check::{Defect, Witness};
use crate::error::Result;
use crate::execution::History;
use crate::export::Exhibit;
use crate::model::Configuration;
use crate::network::Node;
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::sort;
use crate::text::counted;

/// A counterexample is kept only if its steps times the network's cells number at most this many.
const MAX_VALUES: usize = 500_000;

#[derive(Clone)]
pub struct Case {
    pub defect: Defect,
    /// The scenario as it was when the case was found.
    scenario: Scenario,
    witness: Witness,
    /// The step at which the case began in the history that it was found in.
    pub first_step: usize,
    /// A loop passes the same configurations wherever it is entered. They are sorted, and distinct.
    configurations: Vec<Configuration>,
}

/// What became of a case under the edited algorithm.
#[derive(Clone)]
pub enum Retrial {
    /// The same steps still show a defect. For a loop, its fairness may have changed.
    Persists(Defect),
    /// After this many of its steps, the execution is no longer what it was.
    Cured { after: usize, reason: String },
    /// The edited algorithm cannot be run on this case.
    Inapplicable(String),
}

impl Case {
    /// Returns `None` if the counterexample is too large to keep.
    pub fn new(scenario: &Scenario, history: &History, found: &Counterexample) -> Option<Self> {
        let first_step = found.steps.start;
        if (found.steps.len() + 1) * history.system().layout().cell_count() > MAX_VALUES {
            return None;
        }
        let witness =
            found.witness(history, scenario.daemon, first_step, &Progress::default()).ok()?;
        let mut configuration =
            history.state_at(history.line()[found.steps.end]).configuration().to_vec();
        let mut configurations = vec![configuration.clone()];
        for step in found.steps.clone().rev() {
            history.undo(step + 1, &mut configuration);
            configurations.push(configuration.clone());
        }
        let scenario = scenario.at_cursor_of(history).ok()?.under(witness.daemon);
        let configurations = sort::distinct(configurations);
        Some(Self { defect: found.defect, scenario, witness, first_step, configurations })
    }

    /// Returns whether both cases pass the same configurations, and show the same defect there.
    pub fn is_same(&self, other: &Self) -> bool {
        let [own, theirs] = [self, other].map(|it| it.witness.system.network());
        self.defect == other.defect
            && self.configurations == other.configurations
            && own.edges().eq(theirs.edges())
    }

    /// Returns a title such as `loop of 6 steps on 4 nodes`.
    pub fn title(&self) -> String {
        let length = self
            .defect
            .fairness()
            .map(|_| format!(" of {}", counted(self.witness.steps.len() as u64, "step")));
        let nodes = counted(self.witness.system.network().len() as u64, "node");
        format!("{}{} on {nodes}", self.defect.noun(), length.unwrap_or_default())
    }

    /// Replays the case under the rules of `edited`. Steps that no longer work are stale.
    pub fn replayed(&self, edited: &Scenario, progress: &Progress) -> Result<Exhibit> {
        let scenario = self.scenario.with_rules_of(edited)?;
        let history = scenario.replay_of(&self.witness.history()?, progress)?;
        Ok(Exhibit { scenario, history, caption: format!("the earlier {}", self.title()) })
    }

    pub fn retry(&self, edited: &Scenario, progress: &Progress) -> Result<Retrial> {
        match self.replayed(edited, progress).and_then(|it| self.judge(it.history, progress)) {
            Err(error) if !error.is_fatal() => Ok(Retrial::Inapplicable(error.headline())),
            retrial => retrial,
        }
    }

    fn judge(&self, mut replayed: History, progress: &Progress) -> Result<Retrial> {
        replayed.state().require_defined()?;
        let cured = |after, reason: &str| Ok(Retrial::Cured { after, reason: reason.to_owned() });
        let mut refused = replayed.stale().start.iter().flat_map(|edit| &edit.values);
        if let Some((name, _)) =
            refused.find(|(name, _)| replayed.system().variable(name.text()).is_ok())
        {
            return cured(0, &format!("`{}` can no longer have its value", name.text()));
        }
        let length = self.witness.steps.len();
        let entry = |step: usize| &replayed.tree()[replayed.line()[step]];
        for step in 0..=length {
            if step > replayed.end() {
                return cured(
                    step - 1,
                    replayed.stale().branches.first().map_or("", |it| &it.reason),
                );
            } else if step > 0 && !entry(step).fits(self.witness.daemon) {
                return cured(
                    step - 1,
                    &format!("the {} daemon would move other nodes", self.witness.daemon),
                );
            }
            let was_legitimate = match self.defect {
                Defect::Loop(_) | Defect::Deadlock => false,
                Defect::ClosureBreach => step == 0,
                Defect::Starvation(_) => true,
            };
            if entry(step).legitimate != was_legitimate {
                let now = if was_legitimate { "illegitimate" } else { "legitimate" };
                let subject = if step == 0 {
                    "the configuration is"
                } else {
                    "the step leads to a configuration that is"
                };
                return cured(step.saturating_sub(1), &format!("{subject} now {now}"));
            }
        }
        replayed.seek(length);
        match self.defect {
            Defect::ClosureBreach => Ok(Retrial::Persists(self.defect)),
            Defect::Deadlock => match replayed.state().enabled_in_order().first() {
                Some(&node) => {
                    cured(0, &format!("{} is now enabled", replayed.system().network().name(node)))
                }
                None => Ok(Retrial::Persists(self.defect)),
            },
            Defect::Loop(_) | Defect::Starvation(_) => {
                match Counterexample::on_branch(&replayed, replayed.cycle().as_ref(), progress)? {
                    Some(found) => Ok(Retrial::Persists(found.defect)),
                    None => self.first_other_result(replayed),
                }
            }
        }
    }

    /// Finds the first step whose result differs from the recorded one, in a loop that no longer closes.
    fn first_other_result(&self, mut new: History) -> Result<Retrial> {
        let mut old = self.witness.history()?;
        for step in 1..=old.end() {
            old.seek(step);
            new.seek(step);
            let shown = |history: &History, node: Node, name: &str| {
                let system = history.system();
                let variable = &system.variables()[system.variable(name).ok()?];
                Some(system.show_variable(node, variable, history.state().values(node)))
            };
            for node in self.witness.steps[step - 1].iter().map(|it| it.node) {
                for name in old.system().variables().iter().map(|it| &it.name) {
                    if let [Some(was), Some(is)] = [&old, &new].map(|it| shown(it, node, name))
                        && was != is
                    {
                        let node = old.system().network().name(node);
                        let reason = format!("{node} now sets {name} to {is}, and not to {was}");
                        return Ok(Retrial::Cured { after: step - 1, reason });
                    }
                }
            }
        }
        let reason = "its steps can still be taken, but no longer show this defect".to_owned();
        Ok(Retrial::Cured { after: old.end().saturating_sub(1), reason })
    }
}
