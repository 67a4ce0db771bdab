//! Reports which conjuncts of the legitimacy predicate hold, and which nodes violate the others.

use super::evaluator::Evaluator;
use super::system::Layer;
use crate::lang::typed::*;
use crate::network::Node;
use crate::text::one_line;

/// A named part of `legitimate` or, without names, one operand of its top-level `and`. Its strings
/// come from the user, so escape them before printing.
#[derive(Clone, Debug, PartialEq)]
pub struct Conjunct {
    /// The name of the part, or else its predicate as it was written.
    pub text: String,
    /// The index of the conjunct's layer, or `None` if the predicate is not split by layers.
    pub layer: Option<usize>,
    /// This is `None` if evaluating the conjunct fails. That is no error if an earlier conjunct is
    /// false.
    pub holds: Option<bool>,
    /// For a comparison, the value of its first side that is not a constant.
    pub value: Option<String>,
    /// Whether `value` is a number of things that were counted.
    pub is_count: bool,
    /// If the conjunct is false, the nodes that violate it or that its `count` or `sum` counted.
    pub offending_nodes: Vec<Node>,
    /// Whether an error or the limit on work ended the search for `offending_nodes` early.
    pub may_have_more: bool,
}

/// Returns the parts of a layer's `legitimate`, each with its name or its text.
fn parts_of(layer: &Layer) -> Vec<(String, &Expr)> {
    if !layer.named_parts.is_empty() {
        return layer.named_parts.iter().map(|part| (part.name.clone(), &part.expr)).collect();
    }
    let operands = match &layer.legitimate.kind {
        Kind::And(operands) => operands,
        _ => std::slice::from_ref(&layer.legitimate),
    };
    operands.iter().map(|expr| (one_line(expr.span.text()), expr)).collect()
}

fn is_count(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Arithmetic(Arithmetic::Add, sides) => sides.iter().all(is_count),
        kind => matches!(kind, Kind::Reduce(Reducer::Count, _)),
    }
}

impl Evaluator<'_> {
    /// Judges each layer by itself: in its parts, `terminal` ignores the later layers. If that
    /// alone makes all parts hold, a last conjunct says that a later layer still has to stop.
    pub fn conjuncts(&mut self) -> Vec<Conjunct> {
        let layers = self.system.layers();
        let mut conjuncts = Vec::new();
        for (number, layer) in layers.iter().enumerate() {
            self.counted_actions = layer.actions.end;
            let number = (layers.len() > 1).then_some(number);
            for (text, expr) in parts_of(layer) {
                conjuncts.push(self.conjunct(text, expr, number));
            }
        }
        self.counted_actions = usize::MAX;
        if layers.len() > 1 && conjuncts.iter().all(|part| part.holds == Some(true)) {
            let in_all_layers = layers.iter().flat_map(parts_of);
            let failing = in_all_layers
                .map(|(text, expr)| self.conjunct(format!("{text}, in all layers"), expr, None))
                .filter(|part| part.holds != Some(true));
            conjuncts.extend(failing);
        }
        conjuncts
    }

    fn conjunct(&mut self, text: String, expr: &Expr, layer: Option<usize>) -> Conjunct {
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
            text,
            is_count: compared.is_some_and(is_count),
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
        if let (Kind::And(_) | Kind::Arithmetic(Arithmetic::Add, _), false) = (&expr.kind, negated)
        {
            let mut nodes = Vec::new();
            let mut is_cut = false;
            for operand in expr.operands() {
                let (found, cut) = self.offending_nodes(operand);
                nodes.extend(found);
                is_cut |= cut;
            }
            nodes.sort_unstable();
            nodes.dedup();
            return (nodes, is_cut);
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
