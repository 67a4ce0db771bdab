//! Runs statements on a copy of the moving node's cells.

use super::evaluator::{DrawSource, Evaluator};
use crate::error::Result;
use crate::lang::typed::{CellId, Expr, Statement, VariableId};

impl Evaluator<'_> {
    pub(super) fn run(&mut self, body: &[Statement], draws: DrawSource) -> Result<()> {
        for statement in body {
            match statement {
                Statement::Assign { variable, link, value } => {
                    self.assign(*variable, link.as_ref(), value, draws)?;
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

    fn assign(
        &mut self,
        id: VariableId,
        link: Option<&Expr>,
        value: &Expr,
        draws: DrawSource,
    ) -> Result<()> {
        let system = self.system;
        let node = self.node;
        let port = link.map_or(Ok(0), |link| self.port(node, link, draws))?;
        let variable = &system.variables()[id];
        let result = self.eval(value, draws)?;
        self.scratch.memo.clear();
        let codec = variable.at(self.network, node);
        let code = match variable.is_collection() {
            true => codec.encode_items(self.parts(result)),
            false => codec.encode(result),
        };
        self.scratch.new_cells[CellId::new(variable.first_cell.index() + port)] =
            code.map_err(|cause| system.assignment_error(node, variable, cause).at(&value.span))?;
        Ok(())
    }
}
