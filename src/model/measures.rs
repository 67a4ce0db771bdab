//! Computes the potential of a configuration, and expressions over the size of the network.

use super::build::{typed_constant, value_of_constant};
use super::evaluator::{Evaluator, Scratch};
use super::system::System;
use crate::error::{Result, Span};
use crate::lang::lints::Lints;
use crate::lang::names::{Constant, Meaning, Names};
use crate::lang::syntax::Syntax;
use crate::lang::typed::{Expr, Scalar, Value};

fn reads_nodes(expr: &Expr) -> bool {
    expr.ty.contains(Scalar::Node) || expr.operands().into_iter().any(reads_nodes)
}

impl System {
    /// Returns the parts of the potential in a configuration. Potentials compare lexicographically.
    pub fn potential_at(&self, configuration: &[Value]) -> Result<Vec<Value>> {
        let mut scratch = Scratch::default();
        let mut evaluator = Evaluator::new(self, configuration, &mut scratch);
        self.potential().iter().map(|part| evaluator.value(part)).collect()
    }

    /// Evaluates an integer expression over `N`, `edges`, `diameter`, `max_degree`, params and
    /// constants.
    pub fn integer_of_network(&self, syntax: &Syntax, lints: &mut Lints) -> Result<Value> {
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
        let expr = typed_constant(syntax, &names, lints)?;
        // A survey could not tell whether such a bound depends on how the nodes are numbered.
        if reads_nodes(&expr) {
            let error = syntax.span.error("a bound cannot read the nodes");
            return Err(error
                .help("compute it under the algorithm's `constants`, and use that constant here"));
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
