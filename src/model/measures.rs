//! Numbers about a whole system or configuration: its potential, and expressions over its network.

use super::build::{typed_constant, value_of_constant};
use super::evaluator::{Evaluator, Scratch};
use super::system::System;
use crate::error::{Result, Span};
use crate::lang::names::{Constant, Meaning, Names};
use crate::lang::syntax::Syntax;
use crate::lang::typed::{Expr, Scalar, Value};

fn reads_nodes(expr: &Expr) -> bool {
    expr.ty.contains(Scalar::Node) || expr.operands().into_iter().any(reads_nodes)
}

impl System {
    /// Its parts, which compare lexicographically.
    pub fn potential_at(&self, configuration: &[Value]) -> Result<Vec<Value>> {
        let mut scratch = Scratch::default();
        let mut evaluator = Evaluator::new(self, configuration, &mut scratch);
        self.potential().iter().map(|part| evaluator.value(part)).collect()
    }

    /// Of an expression over `N`, `edges`, `diameter`, `max_degree`, params and constants.
    pub fn integer_of_network(&self, syntax: &Syntax) -> Result<Value> {
        let own = &self.rules.names;
        let mut names = Names::default();
        let mut declare =
            |name: &str, value| names.declare(&Span::named(name, name), Meaning::Param(value));
        for name in own.all().filter(|name| Names::is_free(name)) {
            if let Some(Meaning::Param(value) | Meaning::Constant(value)) = own.get(name) {
                declare(name, value.clone())?;
            }
        }
        declare("edges", Constant::One(Scalar::Integer, self.network().edge_count() as Value))?;
        names.network = own.network.clone();
        let expr = typed_constant(syntax, &names)?;
        // A survey could not tell whether such a bound sees the numbering.
        if reads_nodes(&expr) {
            let error = syntax.span.error("a bound cannot read the nodes");
            return Err(error.help("work it out under the algorithm's `constants`, and name that"));
        }
        match value_of_constant(&expr, Some(self))? {
            Constant::One(Scalar::Integer, value) | Constant::Rounded(value) => Ok(value),
            _ => Err(syntax
                .span
                .error("expected an integer")
                .help("`/` rounds down, as in `N * N / 2`")),
        }
    }
}
