//! The plain evaluator, which computes guards, moves and legitimacy in one configuration. It
//! defines what a move does, and every faster path is tested against it.

use std::mem;

use super::action::{ActionId, ActionSet};
use super::chance::Chance;
use super::effect::Effect;
use super::memo::Memo;
use super::notation::Datum;
use super::system::{Rules, System};
use super::ways::EveryWay;
use crate::error::{Error, Result, Site};
use crate::lang::rational::Bias;
use crate::lang::typed::{Expr, Type, Value};
use crate::network::{Network, Node};

/// Buffers that evaluations reuse. Reusing one `Scratch` avoids allocations.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    pub(super) locals: Vec<Value>,
    pub(super) spare: Vec<Vec<Value>>,
    /// The stored tuples and collections, each preceded by its length. An address is an index into
    /// this vector.
    pub(super) heap: Vec<Value>,
    /// The assignments that the running statements have made so far.
    pub(super) effect: Effect,
    /// The items that they have chosen so far, if the daemon is fair to choices.
    pub(super) picks: Vec<Datum>,
    pub(super) ways: EveryWay,
    pub(super) memo: Memo,
    /// The sums that `Kind::Total` stands for.
    pub(super) totals: Vec<Value>,
}

impl Scratch {
    /// Takes the result of the last `execute` without copying it.
    #[inline]
    pub fn swap_effect(&mut self, other: &mut Effect) {
        mem::swap(&mut self.effect, other);
    }
}

/// An error carries a copy of its configuration up to this size, which the checker never passes.
const MAX_CELLS_IN_ERROR: usize = 100_000;

/// The source of random outcomes and choices. It is `None` unless a statement is running.
pub(super) type DrawSource<'l, 'c> = &'l mut Option<&'c mut dyn Chance>;

pub struct Evaluator<'a> {
    pub(super) system: &'a System,
    pub(super) rules: &'a Rules,
    pub(super) network: &'a Network,
    pub(super) configuration: &'a [Value],

    pub(super) scratch: &'a mut Scratch,
    pub(super) node: Node,
    pub(super) work_left: i64,
    /// How many actions, from the first, count for `terminal` and `enabled`. This is all of them,
    /// except while one layer is judged by itself.
    pub(super) counted_actions: usize,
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
            work_left: 0,
            counted_actions: usize::MAX,
        }
    }

    /// Starts an evaluation at `node`, and resets the limit on work.
    pub(super) fn begin(&mut self, node: Node) {
        (self.node, self.work_left) = (node, self.rules.work_limits.operations);
        self.scratch.heap.clear();
        self.scratch.memo.clear();
    }

    fn site(&self, node: Option<Node>) -> Option<Site> {
        (self.configuration.len() <= MAX_CELLS_IN_ERROR).then(|| Site {
            configuration: self.configuration.to_vec(),
            node: node.map(Node::index),
        })
    }

    /// Adds `place` and the current configuration to an evaluation error.
    #[cold]
    pub(super) fn with_context(&self, error: Error, place: String) -> Error {
        error
            .at_site(self.site(Some(self.node)))
            .note(place)
            .note(self.system.describe_around(self.configuration, self.node))
    }

    #[cold]
    fn with_action_context(&self, error: Error, part: &str, action: ActionId) -> Error {
        let label = &self.system.actions()[action].label;
        let node = self.network.name(self.node);
        self.with_context(error, format!("in the {part} of action {label} at node {node}"))
    }

    fn guards_here(&mut self) -> Result<ActionSet> {
        let mut enabled = 0;
        for (id, action) in ActionId::enumerate(&self.rules.actions) {
            if action.held_back_by(ActionSet::from_bits(enabled)).is_some() {
                continue;
            }
            let holds = self.eval(&action.guard, &mut None);
            enabled |= (holds.map_err(|error| self.with_action_context(error, "guard", id))?
                as u64)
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
        Ok(enabled?.iter().next().is_some_and(|first| first.index() < self.counted_actions))
    }

    /// Runs an action and returns what it writes. The configuration is not changed.
    pub fn execute(
        &mut self,
        node: Node,
        action: ActionId,
        chance: &mut dyn Chance,
    ) -> Result<&Effect> {
        self.begin(node);
        self.scratch.picks.clear();
        self.scratch.effect.reset(self.system.layout().values(self.configuration, node));
        if let Some(toss) = self.system.layout.toss() {
            let heads = chance
                .coin(Bias::FAIR)
                .map_err(|error| self.with_action_context(error, "toss", action))?;
            self.scratch.effect.own[toss] = heads.into();
            if !heads {
                return Ok(&self.scratch.effect);
            }
        }
        let ran = self.run(&self.rules.actions[action].body, &mut Some(chance));
        ran.map_err(|error| self.with_action_context(error, "statement", action))?;
        Ok(&self.scratch.effect)
    }

    /// Evaluates a single-valued expression at `node`.
    pub fn value_at(&mut self, expr: &Expr, node: Node) -> Result<Value> {
        self.begin(node);
        self.eval(expr, &mut None).map_err(|error| {
            self.with_context(error, format!("at node {}", self.network.name(node)))
        })
    }

    /// Evaluates a single-valued global expression.
    pub fn value(&mut self, expr: &Expr) -> Result<Value> {
        self.begin(Node::FIRST);
        self.eval(expr, &mut None).map_err(|error| {
            error.at_site(self.site(None)).note(self.system.describe_briefly(self.configuration))
        })
    }

    /// Evaluates `legitimate` as it was written.
    pub fn legitimate(&mut self) -> Result<bool> {
        Ok(self.value(self.system.legitimate())? == 1)
    }

    /// Evaluates one node's term of a sum over all nodes. Returns `None` on an error, or if the
    /// term takes more than one node's share of the limit on work.
    pub fn term(&mut self, term: &Expr, node: Node) -> Option<Value> {
        self.begin(node);
        self.work_left = self.rules.work_limits.for_term(self.network.ports(node).len());
        self.eval(term, &mut None).ok()
    }

    /// Evaluates a global expression in which `Kind::Total(i)` has the value `totals[i]`.
    pub fn value_given(&mut self, expr: &Expr, totals: &[Value]) -> Result<Value> {
        totals.clone_into(&mut self.scratch.totals);
        self.value(expr)
    }

    /// Evaluates a global expression that reads no variable, and returns its value or its items.
    pub fn fixed_values(&mut self, expr: &Expr) -> Result<Vec<Value>> {
        self.begin(Node::FIRST);
        match expr.ty {
            Type::One(_) => Ok(vec![self.eval(expr, &mut None)?]),
            Type::Many(_) | Type::Empty => self.items(expr),
            Type::Tuple(_) | Type::Decimal => Err(expr.span.error("this is not a list of values")),
        }
    }
}
