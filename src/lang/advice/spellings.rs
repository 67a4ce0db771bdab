//! The notation of papers and of other languages, each with the advice on how to write it here.
//!
//! Advice must keep the meaning. Where a symbol has several usual meanings, the advice names each.
//! `docs/notation.md` has an example of each kind, and a test runs those examples.

/// Each row holds some spellings and the advice for all of them.
pub type Table = &'static [(&'static [&'static str], &'static str)];

pub const EXISTS: &str = "write `any(CONDITION for q in neighbors)`, or name another collection";
pub const FOR_ALL: &str = "write `all(CONDITION for q in neighbors)`, or name another collection";
pub const FOR_EACH: &str =
    "a condition is `all(CONDITION for q in neighbors)`, and a loop is `for q in neighbors do S`";
pub const NOT_EXISTS: &str = "write `not any(CONDITION for q in neighbors)`";
pub const ONLY_ONE: &str = "write `count(q for q in neighbors if CONDITION) == 1`";
pub const REDUCTION: &str = "write `VALUE for q in C`, as in `min(q.x for q in neighbors)`";
pub const DIFFERENCE: &str = "write `x for x in C if x not in D`";
pub const NEIGHBORS: &str = "this node's neighbors are `neighbors`, and those of q are `q.neighbors`; \
    `nodes` are all nodes, and `N` is their number";
pub const DEGREE: &str =
    "this node's degree is `degree`, that of q is `q.degree`, and the largest is `max_degree`";
pub const BARS: &str = "the size of a collection is `count(C)`, an absolute value is `abs(A)`, \
    a disjunction is `or`, and \"a divides b\" is `b % a == 0`";
pub const SUBSCRIPT: &str = "there are no subscripts: write `x` for this node's value, `q.x` for the \
    value at a node q, and `pred.x` or `succ.x` for the value at the previous or the next node";
pub const POWER: &str = "a power is written `a ^ b`, as in `x ^ 2` and `2 ^ (k + 1)`";
pub const PARENTHESES: &str = "group statements with parentheses, as in `if C then (S; S)`";
pub const DECOMPOSED_ACCENT: &str = "this accent is a character of its own, which a name cannot \
    contain; type the accented letter again as one character, or use a letter without an accent";
pub const COLON: &str =
    "a choice is `if C then A else B`, an assignment is `x := E`, and a loop is `for q in C do S`";
pub const SIMULTANEOUS: &str = "put `;` between assignments, which run in order; to assign \
    simultaneously, keep the old value first, as in `let t := x; x := y; y := t`";
const NOT: &str = "write `not`";
const FLOOR: &str = "`a / b` already rounds down; to round up, write `-(-a / b)`";
const XOR: &str =
    "the exclusive or of two conditions is `(P) != (Q)`, and a sum modulo K is `(a + b) % K`";
const UNBOUNDED: &str = "declare an unbounded variable with the values that it may start in: \
    `0.. from 0..3` for a natural number, and `int from -2..2` for an integer";
const UNION: &str = "write `C + (x for x in D if x not in C)`; `C + D` would keep repeated items";
const NO_END: &str =
    "a statement has no closing word; group statements with parentheses, as in `if C then (S; S)`";

/// The words after which papers name a bound variable, as in `all q in C: P`.
pub const BINDERS: &[(&str, &str)] = &[
    (
        "any",
        "a condition is `any(CONDITION for q in neighbors)`, and `choose(C)` lets the daemon pick any item of C",
    ),
    ("all", FOR_ALL),
    ("no", NOT_EXISTS),
];

/// The spellings at which the parser stops.
#[rustfmt::skip]
pub const SYMBOLS: Table = &[
    // Logic.
    (&["~", "∼", "˜", "￢", "⌐", "\\neg", "\\lnot"], NOT),
    (&["/\\", "\\wedge", "\\land", "AND", "And"], "write `and`"),
    (&["\\/", "\\vee", "\\lor", "OR", "Or"], "write `or`"),
    (&["&"], "write `and` between conditions; integers have no bitwise operators"),
    (&["⋀", "\\bigwedge"], "write `and` between two conditions, or `all(CONDITION for q in neighbors)`"),
    (&["⋁", "\\bigvee"], "write `or` between two conditions, or `any(CONDITION for q in neighbors)`"),
    (&["⊕", "⊻", "\\oplus", "xor", "XOR"], XOR),
    (&["⇔", "⟺", "↔", "⟷", "<=>", "<==>", "<->", "iff", "\\iff", "\\Leftrightarrow"], "write `(P) == (Q)`"),
    (&["\\implies", "\\Rightarrow"], "write `implies`"),
    (&["⇐", "⟸"], "write `Q implies P` for \"P if Q\", and `x := E` for an assignment"),
    (&["⊤", "\\top"], "write `true`, or declare a symbol such as `top`"),
    (&["\\bot", "\\perp"], "write `none`"),
    (&["∃", "\\E", "\\exists", "there exists", "there is", "for some"], EXISTS),
    (&["∀", "\\A", "\\forall"], FOR_ALL),
    (&["for all", "for each", "for every"], FOR_EACH),
    (&["∄", "∃\u{338}", "\u{338}∃", "\\nexists"], NOT_EXISTS),
    (&["∃!"], ONLY_ONE),
    (&["where", "such that", "with"], "write `ITEM for q in COLLECTION if CONDITION`"),
    // Comparisons. Text that is copied from a PDF file often has `6=` for `≠`.
    (&["=\u{338}", "\u{338}=", "6=", "~=", "<>", "!==", "=/=", "¬=", "\\neq", "\\ne", "is not"], "write `!=`"),
    (&["/="], "\"not equal\" is `!=`, and dividing a variable is `x := x / E`"),
    (&["#"], "\"not equal\" is `!=`, and a size is `count(C)`; a comment cannot stand inside quotes or after `>` or `|`"),
    (&["===", "is"], "write `==`"),
    (&["=<", "≦", "\\leq", "\\le"], "write `<=`"),
    (&["≧", "\\geq", "\\ge"], "write `>=`"),
    (&["≮", "<\u{338}", "\u{338}<"], "write `not (a < b)`"),
    (&["≯", ">\u{338}", "\u{338}>"], "write `not (a > b)`"),
    (&["≰", "≤\u{338}", "\u{338}≤"], "write `not (a <= b)`"),
    (&["≱", "≥\u{338}", "\u{338}≥"], "write `not (a >= b)`"),
    (&["≡", "\\equiv"], "an equivalence is `(P) == (Q)`, a congruence is `(a - b) % m == 0`, and a macro is `NAME: EXPRESSION` under `define`"),
    (&["≢", "≡\u{338}", "\u{338}≡"], "conditions that differ are `(P) != (Q)`, and numbers that are not congruent are `(a - b) % m != 0`"),
    (&["≜", "≝", "\\triangleq"], "a macro is `NAME: EXPRESSION` under `define`"),
    (&["(mod", "\\pmod"], "write `(a - b) % m == 0` for a congruence, and `(a + b) % m` for a sum modulo m"),
    (&["≺", "≻", "⪯", "⪰", "≼", "≽", "\\prec", "\\succ", "\\preceq", "\\succeq"], "write out the order: `(a, b) < (c, d)` compares tuples lexicographically, and `port(q) < port(r)` compares neighbors"),
    // Arithmetic.
    (&["\\bmod", "\\mod", "mod(", "MOD"], "write `(a + b) % m`, with the whole sum in parentheses"),
    (&["**"], POWER),
    (&["//", "÷", "div", "\\div"], "`a / b` divides and rounds down; a comment starts with `#`, outside the expression"),
    (&["·", "⋅", "∗", "\\cdot", "\\times"], "write `*` for a product"),
    (&["–", "—", "‐", "‑"], "this is a dash; write `-` for a minus sign"),
    (&["⌊", "⌋", "⌈", "⌉", "\\lfloor", "\\lceil"], FLOOR),
    (&["∑", "\\sum"], "write `sum(VALUE for q in neighbors)`"),
    (&["\\min", "\\max"], "write `min(VALUE for q in neighbors)` or `max(VALUE for q in neighbors)`"),
    (&["∞", "\\infty"], "there is no infinity: use a bound such as `N`, `min(C, default = N)`, or `none` in a variable declared as `D or none`"),
    (&["∆", "\\Delta"], DEGREE),
    (&["₊", "₋"], SUBSCRIPT),
    // Collections.
    (&["|", "∣"], BARS),
    (&["\\in", "∊"], "write `in`"),
    (&["∈\u{338}", "\u{338}∈", "/∈", "\\notin", "\\not\\in"], "write `not in`"),
    (&["∋"], "write `x in C`"),
    (&["∪", "\\cup", "\\union", "union"], UNION),
    (&["⋃", "\\bigcup"], "write `x for q in neighbors for x in q.C`, which keeps repeated items"),
    (&["∩", "\\cap", "\\intersect"], "write `x for x in C if x in D`"),
    (&["∖", "⧵", "\\", "\\setminus"], DIFFERENCE),
    (&["⊆", "\\subseteq"], "write `all(x in D for x in C)`"),
    (&["⊇", "\\supseteq"], "write `all(x in C for x in D)`"),
    (&["⊂", "⊊", "\\subset"], "write `all(x in D for x in C)`, and for a proper subset add `and any(x not in C for x in D)`"),
    (&["⊈", "⊆\u{338}", "\u{338}⊆"], "write `any(x not in D for x in C)`"),
    (&["\\emptyset", "⌀"], "write `[]`"),
    (&["\\dots", "\\ldots", "⋯"], "the integers from A to B are `A..B`"),
    (&["⟨", "⟩", "〈", "〉", "\\langle"], "a tuple is `(a, b)`"),
    (&["<<", ">>"], "a tuple is `(a, b)`; a shift is `a * 2 ^ k` or `a / 2 ^ k`"),
    // Statements.
    (&["<-", "<--", "::=", "\\gets", "\\leftarrow"], "an assignment is `x := E`"),
    (&["-->", "—>", "–>", "⇝", "↦", "⟼", "\\to", "\\rightarrow", "\\longrightarrow"], "an action is `LABEL: GUARD -> STATEMENTS`"),
    (&["++", "+="], "write the assignment in full, as in `x := x + 1`"),
    (&["--", "-="], "write the assignment in full, as in `x := x - 1`"),
    (&["*=", "%="], "write the assignment in full, as in `x := x * (E)` or `x := x % (E)`"),
    (&["[]", "□", "▯", "⫿"], "give each guarded command its own label under `actions`"),
    (&["‖", "∥"], SIMULTANEOUS),
    (&["with probability"], "write `if coin(1 / 2) then S`, with the probability as the argument"),
    (&["end", "end if", "end for"], NO_END),
    (&["THEN", "ELSE", "Then", "Else"], "write `if C then A else B`, in small letters"),
    (&["?", ":"], COLON),
    (&["'", "’", "′"], "the next value of x is set by `x := E`; a name cannot contain a prime, and a symbol needs no quotes"),
    (&["\"", "“", "”", "‘"], "a symbol needs no quotes, and only straight quotes can enclose a whole expression"),
    (&["$"], "write the formula without LaTeX's `$` signs"),
];

/// The words that the parser first takes for names. They show as an unknown name or function, or the
/// parser stops at the next token.
#[rustfmt::skip]
pub const WORDS: Table = &[
    (&["NOT", "Not"], NOT),
    (&["exists", "Exists", "EXISTS", "exist", "some"], EXISTS),
    (&["forall", "Forall", "ForAll", "FORALL", "every"], FOR_ALL),
    (&["foreach"], "a loop is `for q in neighbors do S`"),
    (&["IF", "If"], "write `if C then A else B`, in small letters"),
    (&["elif", "elsif", "elseif"], "write `else if`"),
    (&["fi", "od", "endif", "endfor", "begin"], NO_END),
    (&["while", "repeat"], "an action runs again while its guard holds; the only loop is `for q in C do S`"),
    (&["pass", "UNCHANGED"], "a variable that is not assigned keeps its value, and `skip` does nothing"),
    (&["LET"], "write `let x := E; S` in a statement, or `NAME: EXPRESSION` under `define`"),
    (&["CHOOSE"], "`first(x for x in C if P)` takes a fixed item, and `choose(C)` lets the daemon pick any item"),
    (&["nil", "NIL", "Nil", "NULL", "Null", "NONE"], "write `none`"),
    (&["Ø", "emptyset"], "write `[]`"),
    (&["len", "Len", "size", "card", "Cardinality"], "write `count(C)`"),
    (&["range"], "`A..B` includes B, so Python's `range(n)` is `0..n - 1`"),
    (&["floor", "ceil"], FLOOR),
    (&["pow"], POWER),
    (&["Σ"], "write `sum(VALUE for q in neighbors)`"),
    (&["rand", "Rand", "randint"], "`random(A..B)` and `random([a, b])` draw one item uniformly, and `coin()` draws a boolean"),
    (&["Neig", "Neigh", "Γ", "𝒩", "V"], NEIGHBORS),
    (&["deg", "δ"], DEGREE),
    (&["ℕ", "ℤ", "Nat", "nat", "natural"], UNBOUNDED),
];

/// The spellings that need other advice in a domain than in an expression.
#[rustfmt::skip]
pub const IN_DOMAINS: Table = &[
    (&["∪", "\\cup"], "add `none` with `D or none`, and the node itself with `neighbor or self`"),
    (&["∞", "\\infty"], UNBOUNDED),
    (&["∈", "\\in"], "write only the domain after the colon, as in `x: 0..5`"),
    (&["⊆", "⊂", "\\subseteq"], "write `set of D`, as in `set of neighbor`"),
    (&["×", "\\times"], "declare one variable for each field"),
];
