//! Small random networks that may be directed or in several parts, with algorithms for them.

use super::recipe::{Choices, Recipe};

#[derive(Clone)]
pub struct LooseNetwork {
    pub size: usize,
    pub is_directed: bool,
    /// Each edge with its weight.
    pub edges: Vec<(usize, usize, i64)>,
}

impl LooseNetwork {
    /// Returns the line with the key `topology`.
    pub fn text(&self) -> String {
        let nodes: Vec<_> = (0..self.size).map(|node| format!("p{node}")).collect();
        let edges: Vec<_> =
            self.edges.iter().map(|(a, b, it)| format!("[p{a}, p{b}, {it}]")).collect();
        format!(
            "topology: {{nodes: [{}], edges: [{}], directed: {}}}\n",
            nodes.join(", "),
            edges.join(", "),
            self.is_directed
        )
    }
}

impl Recipe {
    /// Returns a network of three or four nodes that may be directed or in several parts, as its
    /// edges and whether they are arrows, and the text of an algorithm that never fails on any such network.
    pub fn for_loose_network(&self) -> (LooseNetwork, String) {
        let mut choices = self.choices();
        let size = 3 + choices.below(2);
        let is_directed = choices.below(3) > 0;
        let pairs = (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));
        let pairs = pairs.filter(|&(a, b)| a < b || a > b && is_directed);
        let edge = |(a, b)| {
            choices
                .pick(&[None, None, None, None, Some(0), Some(1), Some(3)])
                .map(|weight| (a, b, weight))
        };
        let edges = pairs.filter_map(edge).collect();
        let number = |choices: &mut Choices| {
            choices.pick(&[
                "min((q.x + 1 for q in neighbors), default = 0)",
                "max((q.x for q in neighbors), default = id)",
                "sum(q.x * weight(q) for q in neighbors)",
                "count(q for q in neighbors if q.x == x) + x",
                "min((q.x + weight(q) for q in neighbors if id > 0), default = 0)",
                "(if degree == 0 then 1 else neighbors[0].x + neighbors[0].degree)",
                "x + diameter * count(q for q in neighbors if q.x > x)",
            ])
        };
        let [guard, value] = [number(&mut choices), number(&mut choices)];
        let statement = choices.pick(&[
            "x := (G) % K",
            "x := (G) % K",
            "x := (V) % K",
            "x := random([x, (V) % K])",
            "x := choose([G, V]) % K",
        ]);
        let statement = statement.replace('G', guard).replace('V', value);
        let (pointer, action) = match size {
            3 => choices.pick(&[
                ("", ""),
                (", v: neighbor or none", "    B: v != none and v.x > x -> v := none\n"),
            ]),
            _ => ("", ""),
        };
        let values = if pointer.is_empty() && size == 3 { 3 } else { 2 };
        let legitimate = choices.pick(&[
            "terminal",
            "terminal",
            "count(p for p in nodes if p.enabled) <= 1",
            "terminal or all(p.x == 0 for p in nodes if reaches(p0, p))",
            "terminal or all(p.x == weighted_dist(p0, p) % K for p in nodes if reaches(p0, p))",
            "terminal and all(p.x <= dist(p, q) + q.x for p in nodes for q in nodes if reaches(p, q))",
            "any(p.x == 0 and (p.x == q.x or reaches(nodes[q.x], p)) for p in nodes for q in p.neighbors) or terminal",
        ]);
        let text = format!(
            "algorithm:\n  connected: false\n  constants: {{K: {values}}}\n  variables: {{x: 0..K - 1{pointer}}}\n  actions:\n    \
             A: x != ({guard}) % K -> {statement}\n{action}  legitimate: {legitimate}\n"
        );
        (LooseNetwork { size, is_directed, edges }, text)
    }
}
