//! Reads a topology that names a family of networks, such as `ring(n)`.

use crate::error::{Result, Span};
use crate::lang::lints::Lints;
use crate::lang::names::{Constant, Names};
use crate::lang::parser;
use crate::lang::syntax::{Form, Syntax};
use crate::lang::typed::Scalar;
use crate::model::evaluate_constant;
use crate::network::{Family, Network};
use crate::text::{listing, nearest};

pub const FAMILIES: &[(&str, &str)] = &[
    ("ring", "n"),
    ("chain", "n"),
    ("star", "n"),
    ("complete", "n"),
    ("binary_tree", "n"),
    ("grid", "w, h"),
    ("torus", "w, h"),
    ("hypercube", "d"),
    ("random_tree", "n, seed"),
    ("random_graph", "n, p, seed"),
];

/// Builds the network that a call such as `grid(w, 3)` describes.
pub fn generate(call: &Span, params: &Names, lints: &mut Lints) -> Result<Network> {
    let usage = |(family, arguments): &(&str, &str)| format!("`{family}({arguments})`");
    let every_family = || format!("choose from {}", listing(FAMILIES.iter().map(usage), 20));
    let Form::Name { node: None, name, arguments } = parser::expression(call)?.form else {
        return Err(call.error("this is not a topology").help(every_family()));
    };
    let Some(family) = FAMILIES.iter().find(|(family, _)| *family == name.text()) else {
        let near = nearest(name.text(), FAMILIES.iter().map(|(family, _)| family));
        let help = near.map_or_else(every_family, |near| format!("did you mean `{near}`?"));
        return Err(name.error(format!("unknown topology `{}`", name.text())).help(help));
    };
    let given = arguments.unwrap_or_default();
    if given.len() != family.1.split(',').count() {
        let error = call.error(format!("wrong number of arguments for `{}`", family.0));
        return Err(error.help(format!("write {}", usage(family))));
    }
    Arguments { given, params, lints }
        .of(family.0)
        .and_then(Family::network)
        .map_err(|error| error.at(call))
}

struct Arguments<'a> {
    given: Vec<Syntax>,
    params: &'a Names,
    lints: &'a mut Lints,
}

impl Arguments<'_> {
    fn of(&mut self, family: &str) -> Result<Family> {
        let n = self.at_least(0, if family == "ring" { 3 } else { 1 })?;
        Ok(match family {
            "ring" => Family::Ring(n),
            "chain" => Family::Chain(n),
            "star" => Family::Star(n),
            "complete" => Family::Complete(n),
            "binary_tree" => Family::BinaryTree(n),
            "grid" | "torus" => {
                Family::Lattice { width: n, height: self.at_least(1, 1)?, wraps: family == "torus" }
            }
            "hypercube" => Family::Hypercube(n),
            "random_tree" => Family::RandomTree { n, seed: self.at_least(1, 0)? },
            "random_graph" => {
                Family::RandomGraph { n, seed: self.at_least(2, 0)?, chance: self.probability(1)? }
            }
            _ => unreachable!("`{family}` is listed among the families"),
        })
    }

    fn at_least(&mut self, index: usize, least: i64) -> Result<u64> {
        let span = &self.given[index].span;
        match evaluate_constant(&self.given[index], self.params, self.lints)? {
            Constant::One(Scalar::Integer, value) | Constant::Rounded(value) if value >= least => {
                Ok(value as u64)
            }
            Constant::One(Scalar::Integer, value) | Constant::Rounded(value) => Err(span
                .error(format!("this must be at least {least}, and is {value}"))
                .help(if least == 3 {
                    "for fewer nodes use `chain(n)`"
                } else {
                    "use a larger number"
                })),
            _ => Err(span.error("expected an integer").help("write a whole number or a param")),
        }
    }

    fn probability(&mut self, index: usize) -> Result<f64> {
        match evaluate_constant(&self.given[index], self.params, self.lints)? {
            Constant::Decimal(chance) if chance.bias().is_some() => Ok(chance.to_float()),
            Constant::One(Scalar::Integer, certain @ 0..=1) => Ok(certain as f64),
            _ => Err((self.given[index].span.error("expected a probability"))
                .help("write a decimal from 0 to 1, such as 0.25")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Node;

    fn network(call: &str) -> Network {
        generate(&Span::named("test", call), &Names::default(), &mut Lints::default()).unwrap()
    }

    #[test]
    fn each_family_has_its_size_and_diameter() {
        for (call, nodes, edges, diameter) in [
            ("ring(7)", 7, 7, 3),
            ("chain(1)", 1, 0, 0),
            ("chain(5)", 5, 4, 4),
            ("star(5)", 5, 4, 2),
            ("complete(5)", 5, 10, 1),
            ("binary_tree(7)", 7, 6, 4),
            ("grid(3, 4)", 12, 17, 5),
            ("torus(3, 4)", 12, 24, 3),
            ("torus(2, 1)", 2, 1, 1),
            ("hypercube(3)", 8, 12, 3),
            ("random_graph(6, 1, 9)", 6, 15, 1),
        ] {
            let network = network(call);
            let found = (network.len(), network.edge_count(), network.diameter().unwrap());
            assert_eq!(found, (nodes, edges, diameter), "{call}");
        }
    }

    #[test]
    fn a_ring_lists_pred_before_succ() {
        assert_eq!(network("ring(4)").ports(Node::FIRST), [3, 1].map(Node::new));
        assert_eq!(network("chain(4)").pred(Node::FIRST), None);
    }

    #[test]
    fn random_graphs_have_the_density_asked_for() {
        assert_eq!(network("random_graph(50, 0, 1)").edge_count(), 49);
        let edges = network("random_graph(400, 0.25, 1)").edge_count();
        assert!((19_800..20_700).contains(&edges), "{edges}");
    }

    #[test]
    fn a_seed_always_gives_the_same_graph() {
        let edges: Vec<_> = network("random_graph(6, 0.3, 7)")
            .edges()
            .map(|(a, b)| (a.index(), b.index()))
            .collect();
        assert_eq!(edges, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 4), (2, 3), (2, 4), (4, 5)]);
    }
}
