//! Small random algorithms.

use proptest::prelude::*;

use super::grammar::{Allowed, Grammar};
use super::recipe::{Choices, Recipe};
use crate::random::Rng;
use crate::schedule::Daemon;

/// The inputs and the definition that the grammar's productions assume, in addition to `x` and `K`.
const INPUTS: &str = "{root: id == 0, w: id * 7 % 3}";
const TWICE: &str = "twice(k): 2 * k - x";

/// Choices for a second variable with at most three values. Each has a domain, an integer
/// expression that reads the variable, and a statement that writes it.
const EXTRAS: &[[&str; 3]] = &[
    [
        "0..2 per neighbor",
        "neighbors[0].v[self]",
        "for q in neighbors do v[q] := (q.v[self] + x) % 3",
    ],
    ["0..1 or none", "(if v == none then 2 else v + 1)", "v := if x == 0 then none else x % 2"],
    ["set of neighbor", "count(neighbors[0].v)", "v := q for q in neighbors if q.x != x"],
    ["list of 0..1 up to 1", "sum(v + [x])", "v := [x % 2 for q in neighbors if q.x > 0]"],
    ["neighbor or self", "v.x", "v := argmin(q.x for q in neighbors + [self])"],
];

/// Choices for a second variable that refers to neighbors. Each has a declaration and an action,
/// formatted for insertion into the file.
const LINKS: &[[&str; 2]] = &[
    ["", ""],
    ["", ""],
    [
        ", v: neighbor",
        "    B: v.x < x and any(q.x >= x for q in neighbors) -> v := choose(neighbors)\n",
    ],
    [", v: neighbor", "    B: v.v == self and v.x < x -> v := argmax(q.x for q in neighbors)\n"],
    [
        ", v: bool per neighbor",
        "    B: any(v[q] and q.v[self] for q in neighbors) -> for q in neighbors do v[q] := q.x > x\n",
    ],
    [
        ", v: bool per neighbor",
        "    B: any(v[q] for q in neighbors) -> for q in neighbors if v[q] do (x := q.x; v[q] := false)\n",
    ],
];

const POTENTIALS: &[&str] = &[
    "count(p for p in nodes if p.enabled)",
    "sum(p.x for p in nodes)",
    "(count(p for p in nodes if p.a), -sum(p.x * (p.id + 1) for p in nodes))",
];

/// Generates the text of an algorithm that may use any construct, and may fail in any way.
pub fn hazardous_scenario() -> impl Strategy<Value = String> {
    any::<Recipe>().prop_map(|recipe| {
        let mut choices = recipe.choices();
        let topology = choices.pick(&[
            "chain(2)", "ring(3)", "chain(4)", "star(4)", "ring(5)", "random_graph(5, 0.3, 2)",
            "{edges: [[p0, p1, 3], [p1, p2, -1], [p2, p0], [p2, p3, 2]]}",
            "{edges: [[p0, p1, 3], [p1, p0], [p1, p2, 0], [p0, p2, 4], [p2, p3, 2]], directed: true}",
            "{edges: [[p0, p1, 2], [p2, p3], [p3, p4, 3]]}",
        ]);
        let range = choices.pick(&["0..K - 1", "-1..K + degree", "0..K - 1", "0..K - 1", "-1.. from 0..K"]);
        let sides = topology.starts_with(['c', 'r']) && !topology.contains("graph");
        let [optional, set, list] = [
            choices.pick(&["0..2 or none", "1..degree + 1 or none", "[2, 0, none]"]),
            choices.pick(&["0..2", "-1..degree", "[2, 0]"]),
            choices.pick(&["0..1 up to 2", "1..degree up to 3", "[2, 0, 1] up to degree"]),
        ];
        let par = choices.pick(&["none", "self or none"]);
        let priority = choices.pick(&["", "  priority: ordered\n"]);
        let local = Allowed { failures: true, pointers: true, sides, ..Allowed::default() };
        let mut write = |allowed, part, depth| Grammar::new(&mut choices, allowed).write(part, depth);
        let mut action = || {
            let guard = write(local, 'B', 2);
            let first = write(Allowed { choices: true, ..local }, 'H', 2);
            format!("{guard} -> {first}; {}", write(Allowed { draws: true, ..local }, 'T', 4))
        };
        let first = action();
        let second = action();
        let good = write(Allowed { global: true, ..local }, 'B', 3);
        let legitimate = choices.pick(&[
            "all(p.good for p in nodes)",
            "count(p for p in nodes if p.good) == 1 or terminal",
            "p1.good or max(p.x + sum(r.id for r in nodes if r.w > 0) for p in nodes) > 4",
            "any(p.good and p.x < min(dist(p, r) for r in nodes if r.root) for p in nodes)",
            "count(p for p in nodes if p.good for q in p.neighbors if q.link[p] > 0) > 2",
            "terminal and all(p.good or q.link[p] > 0 for p in nodes for q in p.neighbors)",
        ]);
        let text = format!(
            "topology: {topology}\nalgorithm:\n  connected: false\n  constants: {{K: 3}}\n  inputs: {INPUTS}\n  variables:\n    \
             x: {range}\n    par: neighbor or {par}\n    s: [on, idle, off, none]\n    link: 0..2 per neighbor\n    \
             maybe: {optional}\n    bag: set of {set}\n    fans: set of neighbor\n    row: list of {list}\n    \
             rows: list of neighbor up to 1 per neighbor\n  define:\n    {TWICE}\n    good: '{good}'\n\
             {priority}  actions:\n    A: '{first}'\n    B: '{second}'\n  legitimate: {legitimate}\n"
        );
        // A negative weight keeps an algorithm with `weighted_dist` from loading.
        if topology.contains("-1") { text.replace("weighted_dist", "dist") } else { text }
    })
}

pub fn random_scenario(seed: u64, with_coins: bool) -> String {
    Recipe::of_seed(seed).scenario(with_coins)
}

impl Recipe {
    /// Returns the text of an algorithm that never fails. It has two to four nodes, and at most
    /// about a hundred configurations.
    pub fn scenario(&self, with_coins: bool) -> String {
        let mut writer = Writer {
            choices: self.choices(),
            oriented: false,
            pointer: false,
            extra: None,
            with_coins,
        };
        let (topology, values) = writer.pick(&[
            ("chain(2)", 2),
            ("chain(2)", 3),
            ("chain(2)", 3),
            ("chain(2)", 3),
            ("chain(2)", 4),
            ("chain(3)", 2),
            ("chain(3)", 3),
            ("ring(3)", 2),
            ("ring(3)", 3),
            ("ring(4)", 2),
            ("star(4)", 2),
            ("random_graph(4, 0.4, 3)", 2),
            ("chain(4)", 3),
        ]);
        writer.oriented = topology.starts_with("ring");
        writer.pointer = topology.starts_with("chain") && topology != "chain(4)" && values == 2;
        let range = writer.pick(&[
            "0..K - 1",
            "0..K - 1",
            "0..K - 1",
            "0..K - 1",
            "0..K - 1",
            "0.. from 0..K - 2",
        ]);
        let mut text = format!(
            "topology: {topology}\nalgorithm:\n  constants: {{K: {values}}}\n  inputs: {INPUTS}\n  variables:\n    x: {range}\n"
        );
        if (topology, values) == ("chain(2)", 3) {
            writer.extra = Some(writer.pick(EXTRAS));
            text += &format!("    v: {}\n", writer.extra.map_or("", |extra| extra[0]));
        }
        if writer.pointer {
            text += if topology == "chain(2)" {
                "    par: neighbor or none\n"
            } else {
                "    par: neighbor\n"
            };
        }
        text += &format!(
            "  define:\n    {TWICE}\n    a: {}\n    b: {}\n    good: {}\n  actions:\n",
            writer.condition(),
            writer.condition(),
            writer.freely('B', Allowed { global: true, ..Allowed::default() })
        );
        let second = writer.pick(&["b", "b and not a", "not a", "b and not a"]);
        for (label, guard) in
            [("A", "a"), ("B", second)].into_iter().take(1 + writer.choices.below(2))
        {
            let first = writer.pick(&[
                "",
                "",
                "",
                "",
                "x := choose([x, (x + 1) % K, x]) % K; ",
                "x := choose(neighbors).x % K; ",
            ]);
            text += &format!("    {label}: {guard} -> {first}{}\n", writer.statement());
        }
        text += writer.pick(&[
            "",
            "",
            "",
            "",
            "",
            "  priority: ordered\n",
            "  assume: nodes[0].x <= nodes[1].x\n",
        ]);
        text += &format!("  legitimate: {}\n", writer.legitimate());
        if writer.choices.below(5) == 4 {
            text += &format!("  infinitely_often: {}\n", writer.pick(&["a", "not a", "x == 0"]));
        }
        if writer.choices.below(3) == 2 {
            text += &format!("  potential: {}\n", writer.pick(POTENTIALS));
        }
        if (topology, values) != ("chain(2)", 4) || writer.choices.below(2) == 0 {
            return text;
        }
        let second = "  - variables: {y: 0..id}\n    actions: {C: y != id * x % 2 -> y := choose(0..id)}\n    legitimate: nodes[1].y == nodes[1].x % 2\n";
        text.replace("\n  ", "\n    ").replacen("    constants", "  - constants", 1) + second
    }

    /// Returns the text of an algorithm with a two-valued variable, and without a topology. The
    /// algorithm may or may not depend on the numbering or the ports, and it may fail. With
    /// `with_links`, it may have a second variable that refers to neighbors, which gives too many
    /// configurations on dense networks.
    pub fn for_any_network(&self, with_links: bool) -> String {
        let mut choices = self.choices();
        let inputs = choices.pick(&[
            "{root: degree == 1, w: 0}",
            "{root: false, w: degree}",
            "{root: id == 0, w: 1}",
            "{root: true, w: first(neighbors).degree}",
        ]);
        let rule = choices.pick(&[
            "x == 1",
            "x == max(q.x for q in neighbors)",
            "x == first(neighbors).x",
            "x != argmax(q.degree for q in neighbors).x",
            "x == M % 2",
        ]);
        let legitimate = choices.pick(&[
            "terminal",
            "terminal",
            "terminal or all(p.good for p in nodes)",
            "count(p for p in nodes if p.good) > 1",
            "first(p for p in nodes if p.degree > 1).x == 0",
        ]);
        let daemon = choices.pick(&Daemon::ALL);
        let constant = choices.pick(&[
            "1",
            "max(p.degree for p in nodes)",
            "nodes[0].degree",
            "dist(nodes[0], nodes[1])",
        ]);
        let [variable, action] = choices.pick(if with_links { LINKS } else { &LINKS[..1] });
        let local = Allowed { failures: choices.below(3) == 2, ..Allowed::default() };
        let mut write = |allowed, part| Grammar::new(&mut choices, allowed).write(part, 2);
        let guard = write(local, 'B');
        let good = write(Allowed { global: true, ..local }, 'B');
        let statement = write(Allowed { choices: true, ..local }, 'H');
        format!(
            "daemon: {daemon}\nalgorithm:\n  constants: {{K: 2, M: '{constant}'}}\n  inputs: {inputs}\n  variables: {{x: 0..1{variable}}}\n  \
             define:\n    {TWICE}\n    good: '{good}'\n  actions:\n    \
             A: '{rule} and (degree > 2 or {guard}) -> x := 1 - x; if root then ({statement})'\n{action}  legitimate: {legitimate}\n"
        )
    }
}

/// Returns the text of an algorithm whose moves come from a random table. Random formulas seldom
/// have loops that distinguish the levels of fairness, but sparse tables with
/// `legitimate: terminal` often do.
pub fn random_table(seed: u64) -> String {
    let mut rng = Rng::new(seed);
    let (nodes, values) = [(2, 3), (2, 4), (2, 5), (3, 3)][rng.index(4)];
    let rows = (0..nodes * values * values)
        .map(|_| if rng.index(5) < 3 { rng.index(values) as i64 } else { -1 });
    format!(
        "topology: chain({nodes})\nalgorithm:\n  constants:\n    table: {:?}\n  variables:\n    x: 0..{values} - 1\n  \
         define:\n    next: table[(id * {values} + x) * {values} + sum(q.x for q in neighbors) % {values}]\n  \
         actions:\n    A: next >= 0 and next != x -> x := next\n  legitimate: terminal\n",
        rows.collect::<Vec<_>>()
    )
}

/// Writes random algorithms. Most of its rules resemble those in papers, because few arbitrary
/// rules converge.
struct Writer<'a> {
    choices: Choices<'a>,
    oriented: bool,
    pointer: bool,
    extra: Option<[&'static str; 3]>,
    with_coins: bool,
}

impl Writer<'_> {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        self.choices.pick(options)
    }

    fn freely(&mut self, part: char, allowed: Allowed) -> String {
        Grammar::new(&mut self.choices, Allowed { sides: self.oriented, ..allowed }).write(part, 2)
    }

    fn number(&mut self) -> String {
        if self.choices.below(6) == 5 {
            return self.freely('I', Allowed::default());
        }
        let mut options = vec![
            "0",
            "1",
            "K - 1",
            "x + 1",
            "id",
            "neighbors[0].x",
            "neighbors[degree - 1].x + 1",
            "min(q.x for q in neighbors)",
            "max(q.x for q in neighbors)",
            "sum(q.x for q in neighbors)",
            "count(q for q in neighbors if q.x == x)",
        ];
        options.extend(self.extra.iter().flat_map(|extra| [extra[1]; 6]));
        if self.oriented {
            options.extend([
                "pred.x",
                "pred.x",
                "pred.x + 1",
                "succ.x",
                "(if root then pred.x + 1 else pred.x)",
            ]);
        }
        if self.pointer {
            options.extend([
                "count(q for q in neighbors if q.par == self)",
                "(if par == none then 0 else par.x)",
            ]);
        }
        self.pick(&options).to_owned()
    }

    fn condition(&mut self) -> String {
        let comparison =
            format!("x {} ({}) % K", self.pick(&["==", "!=", "!=", "<", ">="]), self.number());
        match self.choices.below(8) {
            7 => format!("{comparison} and {}", self.freely('B', Allowed::default())),
            3 => format!("{} and {comparison}", self.pick(&["root", "not root", "degree == 1"])),
            1 => format!("{comparison} or {}", self.condition()),
            2 => format!(
                "{comparison} and {}",
                self.pick(&["any(q.x == x for q in neighbors)", "x != K - 1"])
            ),
            _ => comparison,
        }
    }

    fn statement(&mut self) -> String {
        match self.choices.below(if self.with_coins { 11 } else { 7 }) {
            10 => self.freely('T', Allowed { draws: true, ..Allowed::default() }),
            3 => format!("if {} then {} else skip", self.condition(), self.statement()),
            1 | 2 if self.pointer => {
                format!("(par := neighbors[x % degree]; {})", self.statement())
            }
            1 | 2 | 4 if self.extra.is_some() => {
                format!("({}; {})", self.extra.map_or("", |extra| extra[2]), self.statement())
            }
            7 => "x := random(0..K - 1)".to_owned(),
            8 => format!("if coin(0.25) then {} else {}", self.statement(), self.statement()),
            9 => format!("x := random([x, x, ({}) % K])", self.number()),
            _ => format!("x := ({}) % K", self.number()),
        }
    }

    fn legitimate(&mut self) -> &'static str {
        self.pick(&[
            "terminal",
            "terminal",
            "terminal",
            "count(p for p in nodes if p.enabled) <= 1",
            "count(p for p in nodes if p.a) == 1",
            "all(p.x == 0 for p in nodes)",
            "terminal and any(p.x != q.x for p in nodes for q in p.neighbors)",
            "nodes[1].x == K - 1",
            "terminal or all(p.good for p in nodes)",
            "all(not p.a or all(not q.a for q in p.neighbors) for p in nodes)",
            "sum(p.x for p in nodes) >= N or terminal",
            "terminal or any(p.b for p in nodes if p.root)",
            "any(p.x == 0 or 1 / (p.x - nodes[0].x + p.id + K) == 1 for p in nodes)",
            "terminal or all(p.x > 0 and (p.root or 2 / p.x > 0) for p in nodes)",
            "terminal or any(p.root or 1 / p.x == 1 for p in nodes) and nodes[0].x == 0",
        ])
    }
}
