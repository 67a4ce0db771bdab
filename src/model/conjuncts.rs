//! Reports which conjuncts of the legitimacy predicate hold, and which nodes violate the others.

use super::evaluator::Evaluator;
use crate::lang::typed::*;
use crate::network::Node;
use crate::text::one_line;

/// One operand of the top-level `and` of `legitimate`. Its strings come from the user, so escape
/// them before printing.
#[derive(Clone, Debug, PartialEq)]
pub struct Conjunct {
    pub text: String,
    /// The index of the conjunct's layer, or `None` if the predicate is not split by layers.
    pub layer: Option<usize>,
    /// This is `None` if evaluating the conjunct fails. That is no error if an earlier conjunct is
    /// false.
    pub holds: Option<bool>,
    /// For a comparison, the value of its first side that is not a constant.
    pub value: Option<String>,
    /// If the conjunct is false, the nodes that violate it or that its `count` or `sum` counted.
    pub offending_nodes: Vec<Node>,
    /// Whether an error or the limit on work ended the search for `offending_nodes` early.
    pub may_have_more: bool,
}

impl Evaluator<'_> {
    pub fn conjuncts(&mut self) -> Vec<Conjunct> {
        let whole = self.system.legitimate();
        let layers = self.system.layers();
        let predicates: Vec<_> = match &whole.kind {
            Kind::And(parts)
                if layers.len() > 1 && parts[0].span.is_same(&layers[0].legitimate.span) =>
            {
                parts.iter().zip((0..).map(Some)).collect()
            }
            _ => vec![(whole, None)],
        };
        let mut conjuncts = Vec::new();
        for (predicate, layer) in predicates {
            let parts = if let Kind::And(parts) = &predicate.kind {
                parts
            } else {
                std::slice::from_ref(predicate)
            };
            conjuncts.extend(parts.iter().map(|part| self.conjunct(part, layer)));
        }
        conjuncts
    }

    fn conjunct(&mut self, expr: &Expr, layer: Option<usize>) -> Conjunct {
        self.begin(Node::FIRST);
        let holds = self.eval(expr, &mut None).ok().map(|value| value == 1);
        let sides = if let Kind::Compare(_, two) = &expr.kind { &two[..] } else { &[] };
        let compared = sides.iter().find(|side| !matches!(side.kind, Kind::Constant(_)));
        let value = compared.and_then(|side| self.show(side, None).ok());
        self.begin(Node::FIRST);
        let (offending_nodes, may_have_more) = match holds {
            Some(false) => self.offending_nodes(compared.unwrap_or(expr)),
            _ => (Vec::new(), false),
        };
        Conjunct {
            layer,
            text: one_line(expr.span.text()),
            holds,
            value,
            offending_nodes,
            may_have_more,
        }
    }

    fn offending_nodes(&mut self, expr: &Expr) -> (Vec<Node>, bool) {
        let (negated, expr) =
            if let Kind::Not(operand) = &expr.kind { (true, &**operand) } else { (false, expr) };
        if matches!(expr.kind, Kind::Terminal) && !negated {
            let nodes = self.network.nodes();
            let is_enabled =
                |&node: &Node| self.enabled_actions(node).is_ok_and(|set| !set.is_empty());
            return (nodes.filter(is_enabled).collect(), false);
        }
        let Kind::Reduce(reducer, items) = &expr.kind else { return Default::default() };
        let Kind::For(each) = &items.kind else { return Default::default() };
        if each.source.ty != NODES {
            return Default::default();
        }
        let (found, is_cut) = self.sources(each, |item| match (reducer, negated) {
            (Reducer::All, false) => item == 0,
            (Reducer::Any, true) | (Reducer::Sum, _) => item != 0,
            (reducer, _) => *reducer == Reducer::Count,
        });
        (found.into_iter().filter_map(Node::pointed_to).collect(), is_cut)
    }
}
