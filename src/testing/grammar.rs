//! Random expressions and statements that use every construct of the language.
//!
//! A production is a template, in which a capital letter stands for a part: `I` an integer, `B` a
//! boolean, `V` a node or `none`, `Q` a node, `S` a symbol, `C` integers, `W` nodes, `P` a
//! probability, `O` an integer or `none`, `U` a pair, `T` a statement and `H` one that may choose.
//! `@` names a new item, and what follows `~` may use it. A leading `?` marks what can fail or be very
//! unlikely, `$` what draws, `!` what chooses, `^` what is global, `&` what needs variables other than
//! `x`, and `+` what needs `pred` and `succ`.

use super::recipe::Choices;

#[rustfmt::skip]
const PRODUCTIONS: &[(char, &[&str])] = &[
    ('I', &[
        "0", "1", "2", "x", "Q.x", "Q.x", "Q.id", "Q.degree", "Q.w", "N", "diameter", "-I", "abs(I)",
        "(I + I)", "(I - I)", "(I * I)", "(I / 2)", "(I % 3)", "(I / -2)", "(I % -3)", "?(I / I)",
        "?(I % I)", "(if B then I else I)", "count(C)", "count(W)", "sum(C)", "min(I, I)",
        "max(I, I, I)", "?min(C)", "?max(C)", "?first(C)", "?(C)[I]", "[3, 0, 2][I % 3]",
        "sorted([I, I])[1]", "?port(V)", "port(neighbors[0])", "?V.x", "?V.id", "twice(I)", "Q.twice(I)",
        "$random([I, I])", "$random(0..2)", "$?random(C)", "^?dist(V, V)", "^dist(Q, Q)", "^?weighted_dist(V, V)",
        "^?V.port(V)",
        "((I % 3) ^ 2)", "?(2 ^ (I % 4 - 1))", "weight(neighbors[0])", "?weight(V)", "U[1]", "?(O + 1)", "([1, none][0] + 1)",
        "min(C, default = I)", "?argmax(k % 2 for k in (C))", "&?link[V]", "&sum(Q.link)", "!choose([I, I])", "!?choose(C)",
        "?argmin(@.x for @ in (W)).x", "?argmax((@.x, ~I) for @ in neighbors if ~B).x",
    ]),
    ('B', &[
        "true", "false", "Q.root", "(I == I)", "(I != I)", "(I < I)", "(I <= I)", "(I > I)", "(I >= I)",
        "(not B)", "(B and B)", "(B or B)", "(B and B and B)", "(B == B)", "(if B then B else B)",
        "(I in (C))", "(V in (W))", "(V == V)", "&(S == S)", "((C) == (C))", "((W) != (W))",
        "any(~B for @ in (W))", "all(~B for @ in (W) if ~B)", "?[B, B][I]", "$coin()", "$coin(P)",
        "$random([B, B])", "^terminal", "^reaches(Q, Q)", "^Q.enabled", "^?V.enabled",
        "(B implies B)", "(U < U)", "(U == U)", "((C) <= (C))", "(O == O)", "(O in [O, O])", "(U in [U, U])", "((B, C) > (B, C))",
        "&(V in fans)", "&any(self in @.fans for @ in (W))", "&(fans == (~@ for @ in neighbors if ~B))",
    ]),
    ('V', &[
        "none", "self", "Q", "&par", "&par", "first(W)", "(if B then V else V)", "?(W)[I]", "+pred", "+succ",
        "$?random(W)", "^&Q.par", "^&?V.par", "^+Q.pred",
        "argmin(~I for @ in (W))", "argmax(~U for @ in (W) if ~B)", "!?choose(W)",
    ]),
    ('O', &["([0, none][x % 2])", "&Q.maybe", "&maybe", "(if B then O else none)", "(if B then I else O)", "$random([O, O])"]),
    ('U', &["(x, 1)", "(I, I)", "(I, I)", "(if B then U else U)", "min(U, U)", "?max(~U for @ in (W) if ~B)", "!choose([U, U])"]),
    ('H', &["skip", "skip", "T", "x := choose(0..K - 1)", "(let k := I; x := k % K)", "?(let @ := choose(W); ~T)"]),
    ('S', &["on", "off", "Q.s", "s", "(if B then S else none)", "(if B then S else S)", "$random([S, S])"]),
    ('C', &[
        "[1]", "[I]", "[I, I]", "0..2", "(I % 3)..(I % 4)", "(~I for @ in (W))", "(~I for @ in (W) if ~B)",
        "(k * I for k in (C) if k != I)", "sorted(C)", "(if B then (C) else (C))",
        "((C) + (C))", "min([(C), (C)])", "(~I for @ in (W) for k in 0..1 if k < x)", "&Q.bag", "&Q.row", "&link",
    ]),
    ('W', &[
        "neighbors", "neighbors", "[Q, Q]", "(~@ for @ in (W) if ~B)", "(if B then (W) else (W))",
        "^nodes", "^Q.neighbors", "^?V.neighbors", "&fans", "&?rows[V]", "^&Q.fans", "((W) + [Q])",
    ]),
    ('P', &["0.25", "1 / 3", "0", "1.0", "(if B then P else P)", "?(P) * (P)", "1 - (P)", "1 / (2 + x)", "?I / I"]),
    ('T', &[
        "skip", "x := I % K", "x := I % K", "?x := I", "&s := S", "&par := first(neighbors)", "&?par := V",
        "(T; T)", "(if B then T)", "(if B then T else T)", "(for @ in (W) do ~T)", "(let @ := first(neighbors); ~T)",
        "&?link[V] := I", "&(for @ in neighbors if ~B do link[@] := ~I % 3)", "&?maybe := O", "&?bag := (C)", "&?row := (C)",
        "&?fans := (W)", "&?rows[V] := (W)", "$(let @ := random(neighbors); ~T)",
    ]),
];

/// Says which marks a production may have.
#[derive(Clone, Copy, Default)]
pub struct Allowed {
    pub failures: bool,
    pub draws: bool,
    pub choices: bool,
    pub global: bool,
    pub pointers: bool,
    pub sides: bool,
}

pub struct Grammar<'a, 'c> {
    choices: &'a mut Choices<'c>,
    allowed: Allowed,
    /// The number of node names that are in scope. They are `q0`, `q1` and so on.
    bound: usize,
}

impl<'a, 'c> Grammar<'a, 'c> {
    pub(super) fn new(choices: &'a mut Choices<'c>, allowed: Allowed) -> Self {
        Self { choices, allowed, bound: 0 }
    }

    /// Returns the production without its marks, if all of its marks are allowed.
    fn admit(&self, production: &'static str) -> Option<&'static str> {
        let Allowed { failures, draws, choices, global, pointers, sides } = self.allowed;
        let marks = [
            ('?', failures),
            ('$', draws),
            ('!', choices),
            ('^', global),
            ('&', pointers),
            ('+', sides),
        ];
        let template = production.trim_start_matches(marks.map(|(mark, _)| mark));
        let own = &production[..production.len() - template.len()];
        marks
            .iter()
            .all(|&(mark, is_allowed)| is_allowed || !own.contains(mark))
            .then_some(template)
    }

    pub fn write(&mut self, part: char, depth: usize) -> String {
        if part == 'Q' {
            let which = self.choices.below(2 * self.bound + 1);
            return which.checked_sub(1).map_or("self".to_owned(), |at| format!("q{}", at / 2));
        }
        let (_, productions) = PRODUCTIONS.iter().find(|(known, _)| *known == part).unwrap();
        let parts = |template: &str| {
            template.matches(['I', 'B', 'V', 'S', 'C', 'W', 'P', 'T', 'O', 'U']).count()
        };
        let admitted = productions.iter().filter_map(|production| self.admit(production));
        let options: Vec<_> = admitted.filter(|it| depth > 0 || parts(it) == 0).collect();
        let template = self.choices.pick(&options);
        let name = format!("q{}", self.bound);
        let mut text = String::new();
        let mut sees_item = false;
        for c in template.chars() {
            match c {
                '~' => sees_item = true,
                '@' => {
                    text += &name;
                    sees_item = false;
                }
                'I' | 'B' | 'V' | 'Q' | 'S' | 'C' | 'W' | 'P' | 'T' | 'O' | 'U' => {
                    let binds =
                        usize::from(std::mem::take(&mut sees_item) && template.contains('@'));
                    self.bound += binds;
                    text += &self.write(c, depth.saturating_sub(1));
                    self.bound -= binds;
                }
                _ => text.push(c),
            }
        }
        text
    }
}
