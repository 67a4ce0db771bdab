//! Copies of a system with changed rules. They turn a question about the rules into one that the
//! checker answers already.

use std::sync::Arc;

use super::action::{Action, ActionId};
use super::system::{Rules, System};
use crate::lang::typed::{BOOLEAN, Expr, Kind};

impl System {
    fn mutated(&self, change: &mut dyn FnMut(&mut Rules)) -> Self {
        let mut rules = Rules::clone(&self.rules);
        change(&mut rules);
        Self { rules: Arc::new(rules), ..self.clone() }
    }

    /// Returns the system in which this action is never enabled. The actions keep their numbers.
    pub fn without_action(&self, action: ActionId) -> Self {
        self.mutated(&mut |rules| rules.actions[action].guard.kind = Kind::Constant(0))
    }

    /// Returns the system in which every deadlock counts as legitimate. Its executions that never
    /// converge are exactly the loops of this system.
    pub fn excusing_deadlocks(&self) -> Self {
        self.mutated(&mut |rules| {
            let span = rules.legitimate.span.clone();
            let either = vec![rules.legitimate.clone(), Expr::new(Kind::Terminal, BOOLEAN, &span)];
            rules.legitimate = Expr::new(Kind::Or(either), BOOLEAN, &span);
            rules.infinitely_often = None;
        })
    }

    /// Returns a system over all configurations in which a node is enabled exactly where `condition`
    /// holds, and a move changes nothing. The condition may read only what the guards read.
    pub fn enabled_where(&self, condition: &Expr) -> Self {
        self.with_transform(false).mutated(&mut |rules| {
            let first = rules.actions.swap_remove(0);
            rules.actions = vec![Action {
                guard: condition.clone(),
                body: Vec::new(),
                chooses: false,
                ..first
            }];
            rules.legitimate = Expr::truth(&condition.span);
            rules.layers.truncate(1);
            rules.layers[0].actions = 0..1;
            rules.assumption = None;
            (rules.writes_neighbors, rules.fair_to) = Default::default();
            rules.infinitely_often = None;
            rules.potential.clear();
        })
    }
}
