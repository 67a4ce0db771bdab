//! Runs statements on a copy of the cells that they assign.

use super::evaluator::{DrawSource, Evaluator};
use crate::error::Result;
use crate::lang::typed::{CellId, Expr, Statement, VariableId};
use crate::network::Node;

impl Evaluator<'_> {
    pub(super) fn run(&mut self, body: &[Statement], draws: DrawSource) -> Result<()> {
        for statement in body {
            match statement {
                Statement::Assign { owner, variable, link, value } => {
                    let node =
                        owner.as_ref().map_or(Ok(self.node), |it| self.partner(it, draws))?;
                    self.assign(node, *variable, link.as_ref(), value, draws)?;
                }
                Statement::If { condition, then, otherwise } => {
                    let holds = self.eval(condition, draws)? == 1;
                    self.run(if holds { then } else { otherwise }, draws)?;
                }
                Statement::Let { slot, value } => {
                    let value = self.eval(value, draws)?;
                    self.bind(*slot, value);
                }
                Statement::For { slot, items, body, cost } => {
                    let address = self.eval(items, draws)?;
                    for at in 0..self.parts(address).len() {
                        self.charge(*cost, items)?;
                        self.bind(*slot, self.parts(address)[at]);
                        self.run(body, draws)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Evaluates the node whose variable is assigned.
    fn partner(&mut self, owner: &Expr, draws: DrawSource) -> Result<Node> {
        let found = self.eval(owner, draws)?;
        let ports = self.network.ports(self.node);
        // Ports are in node order unless the topology says otherwise.
        let is_near = |node: &Node| {
            *node == self.node || ports.binary_search(node).is_ok() || ports.contains(node)
        };
        Node::pointed_to(found).filter(is_near).ok_or_else(|| {
            let what = Node::pointed_to(found).map_or("`none`".into(), |it| self.network.name(it));
            let message = format!(
                "this is {what}, which is no neighbor, so its variables cannot be assigned"
            );
            owner.span.error(message).help("test it with `in neighbors` first")
        })
    }

    fn assign(
        &mut self,
        node: Node,
        id: VariableId,
        link: Option<&Expr>,
        value: &Expr,
        draws: DrawSource,
    ) -> Result<()> {
        let system = self.system;
        let port = link.map_or(Ok(0), |link| self.port(node, link, draws))?;
        let variable = &system.variables()[id];
        let result = self.eval(value, draws)?;
        self.scratch.memo.clear();
        let codec = variable.at(self.network, node);
        let code = match variable.is_collection() {
            true => codec.encode_items(self.parts(result)),
            false => codec.encode(result),
        };
        let cells = match node == self.node {
            true => &mut self.scratch.effect.own[..],
            false => self
                .scratch
                .effect
                .of_partner_mut(node, system.layout().values(self.configuration, node)),
        };
        cells[CellId::new(variable.first_cell.index() + port)] =
            code.map_err(|cause| system.assignment_error(node, variable, cause).at(&value.span))?;
        Ok(())
    }
}
