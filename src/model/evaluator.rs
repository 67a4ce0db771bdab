//! Questions about one configuration: guards, moves and legitimacy. The one definition of a move.

use std::mem;

use super::action::{ActionId, ActionSet};
use super::chance::Chance;
use super::system::{Rules, System};
use super::ways::EveryWay;
use crate::error::{Error, ErrorKind, Result};
use crate::lang::rational::Bias;
use crate::lang::typed::{Expr, Type, Value};
use crate::network::{Network, Node};

/// Buffers that evaluations reuse. Keep one for as long as speed matters.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    pub(super) locals: Vec<Value>,
    pub(super) spare: Vec<Vec<Value>>,
    /// Tuples and collections that are values, each after its length. Their addresses index this.
    pub(super) heap: Vec<Value>,
    /// The moving node's cells as its statement has left them so far.
    pub(super) draft: Vec<Value>,
    pub(super) ways: EveryWay,
    /// The sums that `Kind::Total` stands for.
    pub(super) totals: Vec<Value>,
}

/// Present only while a statement runs.
pub(super) type DrawSource<'l, 'c> = &'l mut Option<&'c mut dyn Chance>;

pub struct Evaluator<'a> {
    pub(super) system: &'a System,
    pub(super) rules: &'a Rules,
    pub(super) network: &'a Network,
    pub(super) configuration: &'a [Value],

    pub(super) scratch: &'a mut Scratch,
    pub(super) node: Node,
    pub(super) fuel: i64,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub fn new(system: &'a System, configuration: &'a [Value], scratch: &'a mut Scratch) -> Self {
        Self {
            system,
            rules: &system.rules,
            network: system.network(),
            configuration,
            scratch,
            node: Node::FIRST,
            fuel: 0,
        }
    }

    /// Starts an evaluation at a node, with the whole allowance of work.
    pub(super) fn begin(&mut self, node: Node) {
        (self.node, self.fuel) = (node, self.rules.work_limit);
        self.scratch.heap.clear();
    }

    /// Says where an error arose.
    #[cold]
    pub(super) fn blame(&self, error: Error, place: String) -> Error {
        error
            .of_kind(ErrorKind::Evaluation)
            .note(place)
            .note(self.system.describe_around(self.configuration, self.node))
    }

    #[cold]
    fn blame_action(&self, error: Error, part: &str, action: ActionId) -> Error {
        let label = &self.system.actions()[action].label;
        let node = self.network.name(self.node);
        self.blame(error, format!("in the {part} of action {label} at node {node}"))
    }

    fn guards_here(&mut self) -> Result<ActionSet> {
        let mut enabled = 0;
        for (id, action) in ActionId::enumerate(&self.rules.actions) {
            if action.held_back_by(ActionSet::from_bits(enabled)).is_some() {
                continue;
            }
            let holds = self.eval(&action.guard, &mut None);
            enabled |= (holds.map_err(|error| self.blame_action(error, "guard", id))? as u64)
                << id.index();
        }
        Ok(ActionSet::from_bits(enabled))
    }

    pub fn enabled_actions(&mut self, node: Node) -> Result<ActionSet> {
        self.begin(node);
        self.guards_here()
    }

    pub(super) fn enabled_elsewhere(&mut self, node: Node) -> Result<bool> {
        let home = mem::replace(&mut self.node, node);
        let enabled = self.guards_here();
        self.node = home;
        Ok(!enabled?.is_empty())
    }

    /// Runs an action and gives the node's new variables. The configuration stays as it is.
    pub fn execute(
        &mut self,
        node: Node,
        action: ActionId,
        chance: &mut dyn Chance,
    ) -> Result<&[Value]> {
        self.begin(node);
        self.scratch.draft.clear();
        self.scratch.draft.extend(self.system.layout().values(self.configuration, node));
        if let Some(toss) = self.system.layout.toss() {
            let heads = chance
                .coin(Bias::FAIR)
                .map_err(|error| self.blame_action(error, "toss", action))?;
            self.scratch.draft[toss] = heads.into();
            if !heads {
                return Ok(&self.scratch.draft);
            }
        }
        let ran = self.run(&self.rules.actions[action].body, &mut Some(chance));
        ran.map_err(|error| self.blame_action(error, "statement", action))?;
        Ok(&self.scratch.draft)
    }

    /// The value of a single-valued expression of one node.
    pub fn value_at(&mut self, expr: &Expr, node: Node) -> Result<Value> {
        self.begin(node);
        self.eval(expr, &mut None)
            .map_err(|error| self.blame(error, format!("at node {}", self.network.name(node))))
    }

    /// The value of a single-valued global expression.
    pub fn value(&mut self, expr: &Expr) -> Result<Value> {
        self.begin(Node::FIRST);
        self.eval(expr, &mut None).map_err(|error| {
            error
                .of_kind(ErrorKind::Evaluation)
                .note(self.system.describe_briefly(self.configuration))
        })
    }

    /// Evaluates `legitimate` as it was written.
    pub fn legitimate(&mut self) -> Result<bool> {
        Ok(self.value(self.system.legitimate())? == 1)
    }

    /// A node's term in a sum over all nodes, within its share of the work for one evaluation.
    pub fn term(&mut self, term: &Expr, node: Node) -> Option<Value> {
        (self.node, self.fuel) = (node, self.rules.term_work_limit);
        self.scratch.heap.clear();
        self.eval(term, &mut None).ok()
    }

    /// The value of a global expression in which `Kind::Total` stands for `totals`.
    pub fn value_given(&mut self, expr: &Expr, totals: &[Value]) -> Result<Value> {
        totals.clone_into(&mut self.scratch.totals);
        self.value(expr)
    }

    /// The value, or the items, of a global expression that reads no variable.
    pub fn fixed_values(&mut self, expr: &Expr) -> Result<Vec<Value>> {
        self.begin(Node::FIRST);
        match expr.ty {
            Type::One(_) => Ok(vec![self.eval(expr, &mut None)?]),
            Type::Many(_) | Type::Empty => self.items(expr),
            Type::Tuple(_) | Type::Decimal => Err(expr.span.error("this is no list of values")),
        }
    }
}
