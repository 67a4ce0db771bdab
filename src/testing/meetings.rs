//! Small random algorithms that write their neighbors, or are fair to actions or to choices.

use super::recipe::Recipe;

#[rustfmt::skip]
const GUARDS: &[&str] = &[
    "true", "x > 0", "x == 0", "any(q.x == x for q in neighbors)", "any(q.x != x for q in neighbors)",
    "id == 0", "id > 0 and x != neighbors[0].x", "id > 0 and neighbors[0].x == 0", "all(q.x <= x for q in neighbors)",
];

#[rustfmt::skip]
const OWN_STATEMENTS: &[&str] = &[
    "x := (x + 1) % K", "x := 0", "x := K - 1 - x", "x := choose(0..K - 1)", "x := choose(neighbors).x",
    "x := choose([x, x, (x + 1) % K])", "let q := choose(neighbors); if q.x == x then x := (x + 1) % K",
    "x := choose((q.x, 1) for q in neighbors)[0]", "x := random([x, 0])",
    "let k := choose(rest([0, x, 1])); if coin() then x := k",
];

#[rustfmt::skip]
const WRITING_STATEMENTS: &[&str] = &[
    "let q := choose(neighbors); q.x := x", "let q := choose(neighbors); q.x := (q.x + 1) % K; x := q.x",
    "let q := random(neighbors); let k := q.x; q.x := x; x := k", "for q in neighbors do q.x := max(q.x, x); x := 0",
    "neighbors[0].x := 0; if coin() then x := neighbors[degree - 1].x", "choose(neighbors + [self]).x := x % 2; x := (x + 1) % K",
    "let q := choose(neighbors); if q.x < x then (q.x := q.x + 1; x := x - 1)",
];

impl Recipe {
    /// Returns the text of an algorithm that never fails, with at most 27 configurations.
    pub fn with_meetings(&self) -> String {
        let mut choices = self.choices();
        let (topology, values) = choices.pick(&[
            ("chain(2)", 2),
            ("chain(2)", 3),
            ("chain(2)", 4),
            ("chain(3)", 2),
            ("complete(3)", 2),
            ("chain(3)", 3),
        ]);
        let fairness = choices.pick(&["nodes", "actions", "actions", "choices", "choices"]);
        let writes = fairness == "nodes" || choices.below(2) == 1;
        let mut text = format!(
            "topology: {topology}\nalgorithm:\n  fairness: {fairness}\n  constants: {{K: {values}}}\n  variables: {{x: 0..K - 1}}\n  actions:\n"
        );
        for label in ["A", "B", "C"].into_iter().take(1 + choices.below(3)) {
            let guard = choices.pick(GUARDS);
            let statements =
                if writes && choices.below(3) > 0 { WRITING_STATEMENTS } else { OWN_STATEMENTS };
            text += &format!("    {label}: {guard} -> {}\n", choices.pick(statements));
        }
        let goal = choices.pick(&[
            "terminal",
            "all(p.x == 0 for p in nodes)",
            "terminal or p1.x == K - 1",
            "terminal or p0.x != p1.x",
            "true\n  infinitely_often: x == 0",
            "terminal or sum(p.x for p in nodes) == 1\n  assume: p0.x <= p1.x",
        ]);
        text + &format!("  legitimate: {goal}\n")
            + if writes { "  writes: neighbors\n" } else { "" }
    }
}
