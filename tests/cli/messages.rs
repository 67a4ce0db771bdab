//! Bad input gets a message with its cause and its place.

use crate::{Folder, complaint, printed, refusal, stabex};

const GOOD: &str = "\
topology: {nodes: [a, b, c], edges: [[a, b], [b, c]]}
daemon: central
initial:
  x: [0, 1, 1]
steps: [[a]]
algorithm:
  variables:
    x: 0..1
  define:
    low: x == 0
  actions:
    Up: low -> x := 1
  legitimate: terminal
";

/// Each case changes the good file, and gives words of the message and the place.
fn assert_refused(cases: &[(&str, &str, &str, &str)]) {
    for (right, wrong, cause, place) in cases {
        assert!(GOOD.contains(right), "{right}");
        let message = complaint(stabex(&["replay", "-"]).write_stdin(GOOD.replace(right, wrong)));
        let has_place = message.contains(&format!("standard input:{place}\n"));
        assert!(
            message.contains(cause) && has_place && message.contains("\nhelp: "),
            "{wrong}\n{message}"
        );
    }
}

#[test]
fn slips_in_yaml_are_named() {
    assert_refused(&[
        ("  x: [0", "\tx: [0", "indented with a tab", "4:1"),
        ("    Up:", "    \tUp:", "indented with a tab", "12:5"),
        ("  legitimate", "\tlegitimate", "indented with a tab", "13:1"),
        ("central", "“central”", "curly quotes", "2:9"),
        ("low -> x := 1", "“low -> x := 1”", "curly quotes", "12:9"),
        ("daemon: central", "name: “A: b”", "curly quotes", "2:7"),
        ("x := 1", "x := low ? 1 : 0", "`: ` in an unquoted value", "12:29"),
        ("x := 1", "x : = 1", "`: ` in an unquoted value", "12:18"),
        ("initial:", " initial:", "indented", "3:9"),
        ("low ->", "!low and true ->", "write `not`", "12:9"),
        ("low ->", "! low ->", "write `not`", "12:9"),
        ("low ->", "!(low) ->", "write `not`", "12:9"),
        ("steps: [[a]]", "daemon: central", "first stands on line 2", "5:1"),
        ("steps: [[a]]", "---", "second YAML document", "5:1"),
        ("daemon:", "deamon:", "did you mean `daemon`?", "2:1"),
        ("daemon: central", "version: 4", "too old", "2:10"),
        ("central", "cen\x1btral", "control character", "2:12"),
    ]);
    for empty in ["", "\n\n", "# nothing yet\n", "\u{feff}"] {
        assert!(
            complaint(stabex(&["run", "-"]).write_stdin(empty)).contains("standard input is empty")
        );
    }
}

#[test]
fn slips_in_the_network_and_the_run_are_named() {
    assert_refused(&[
        (", [b, c]]", "]", "disconnected: no path from a to c", "1:11"),
        ("[b, c]]", "[b, d]]", "unknown node `d`", "1:50"),
        ("[b, c]]", "[c, c]]", "its own neighbor", "1:50"),
        ("[0, 1, 1]", "[0, 1]", "wrong length: 2 values for 3 nodes", "4:6"),
        ("[0, 1, 1]", "[0, 1, 2]", "`2` is outside the domain of `x` at c", "4:13"),
        ("[0, 1, 1]", "{d: 1}", "unknown node `d`", "4:7"),
        ("[[a]]", "[[a], [b]]", "b is not enabled", "5:15"),
        ("[[a]]", "[[a/Upp]]", "did you mean `Up`?", "5:10"),
        ("central", "centrale", "did you mean `central`?", "2:9"),
    ]);
    assert!(refusal(&["run", "herman", "--set", "bais=0.1"]).contains("did you mean `bias`?"));
    assert!(refusal(&["run", "herman", "--topology", "rign(5)"]).contains("did you mean `ring`?"));
}

#[test]
fn slips_in_expressions_are_underlined() {
    assert_refused(&[
        ("low ->", "lwo ->", "did you mean `low`?", "12:9"),
        ("low ->", "x ->", "expected a boolean, but `x` is an integer", "12:9"),
        ("low ->", "pred.low ->", "`pred` does not exist", "12:9"),
        ("low ->", "coin() ->", "only for statements", "12:9"),
        ("low ->", "terminal ->", "only for `legitimate`", "12:9"),
        ("low ->", "neighbors[0].neighbors[0].low ->", "may not be a neighbor", "10:10"),
        ("x == 0", "not low", "recursive", "10:14"),
        ("x := 1", "x := x + 2", "`2` is outside the domain", "12:21"),
        ("x := 1", "x := 1 / x", "action Up at node a", "12:21"),
        ("terminal", ">\n    terminal and\n    nodse == []", "did you mean `nodes`?", "15:5"),
    ]);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let text =
        r#"{name: "\e[2J", topology: {edges: [["\e]0;a\a", "\x9b2J\u202e"]]}, algorithm: pair}"#;
    let folder = Folder::new();
    let good = folder.write("\x1b[1m.yaml", text);
    let bad = folder.write("\x1b[2m.yaml", text.replace("pair", "tree-leader, initial: {par: x}"));
    let mut outputs = vec![
        refusal(&["run", &bad]),
        refusal(&["run", "\x1b[2J"]),
        refusal(&["run", &good, "--set", "\x1b=1"]),
    ];
    let formats = ["dot", "dot-states", "csv", "tikz", "svg", "prism"];
    outputs.extend(formats.map(|format| printed(&mut stabex(&["export", &good, "--to", format]))));
    let leader = folder.write("leader.yaml", text.replace("pair", "tree-leader"));
    outputs.extend(
        [&["run", &leader][..], &["run", &leader, "--json"]]
            .map(|arguments| printed(&mut stabex(arguments))),
    );
    for output in outputs {
        assert!(
            !output.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
            "{output:?}"
        );
    }
}

#[test]
fn the_notation_of_papers_gets_a_pointer_to_its_form() {
    assert_refused(&[
        (
            "low -> x := 1",
            "any(q.x > x for q in neighbors) -> x := q.x",
            "let q := choose(",
            "12:49",
        ),
        ("low ->", "∃ q ∈ neighbors, q.x > x ->", "`any(", "12:9"),
        ("low ->", "∀ q ∈ neighbors, q.x > x ->", "`all(", "12:9"),
        ("low ->", "x in {0, 2} ->", "`[a, b]`", "12:14"),
        ("0..1", "array of 0..1", "per neighbor", "8:8"),
        ("0..1", "0..", "`0.. from A..B`", "8:9"),
        ("0..1", "list of bool", "up to K", "8:20"),
        ("x := 1", "neighbors[0].x := 1", "only its own node's", "12:16"),
        ("x := 1", "for q in neighbors do q.x := 1", "only its own node's", "12:38"),
        ("x := 1", "x := x + 2", "capping it can change the verdict", "12:21"),
        ("x := 1", "if coin() then x := choose(0..1)", "may follow a draw", "12:36"),
    ]);
    for domain in ["{0, 1}", "[0, 1, none]"] {
        printed(stabex(&["replay", "-"]).write_stdin(GOOD.replace("0..1", domain)));
    }
}

#[test]
fn sizes_past_the_limits_of_the_language_are_refused() {
    assert_refused(&[
        ("0..1", "set of 0..99", "limit of 62 possible items", "8:5"),
        ("0..1", "list of 0..9 up to 30", "2^62 different lists", "8:5"),
    ]);
    let folder = Folder::new();
    let refused = |text: &str| refusal(&["check", &folder.write("own.yaml", text)]);
    let with = |variable: &str, statement: &str| {
        format!(
            "algorithm:\n  variables: {{x: {variable}}}\n  actions: {{A: 'true -> {statement}'}}\n  legitimate: terminal"
        )
    };
    for (text, words) in [
        (format!("topology: star(20000)\n{}", with("bool per neighbor", "skip")), "10,000"),
        (
            format!("topology: chain(2)\n{}", with("0..1", "x := choose(0..9999999) % 2")),
            "1,048,576",
        ),
        ("topology: chain(2)\nalgorithm: [mis, own.yaml]".to_owned(), "itself"),
        (format!("topology: chain(2)\nalgorithm: [{}]", ["mis"; 17].join(", ")), "16"),
    ] {
        let message = refused(&text);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_long_chain_of_definitions_is_named_as_the_cause() {
    let chain: String = (0..100).map(|at| format!("\n    d{at}: d{} + 1", at + 1)).collect();
    let chain = format!("low: d0 == 0{chain}\n    d100: x");
    assert_refused(&[("low: x == 0", &chain, "shorten the chain of definitions", "10:5")]);
}

#[test]
fn a_clash_between_layers_shows_both_places() {
    let text = "topology: chain(2)\nalgorithm:\n  - {variables: {x: bool}, actions: {A: x -> skip}, legitimate: terminal}\n  - {variables: {x: bool}, actions: {B: x -> skip}, legitimate: terminal}\n";
    let message = complaint(stabex(&["replay", "-"]).write_stdin(text));
    assert!(message.contains("input:3:") && message.contains("input:4:"), "{message}");
}

#[test]
fn new_words_leave_old_names_alone() {
    for word in [
        "weight", "set", "let", "choose", "do", "implies", "argmin", "default", "int", "list",
        "from", "per", "a",
    ] {
        let renamed = GOOD.replace("x:", &format!("{word}:")).replace("x ", &format!("{word} "));
        let shown = printed(stabex(&["replay", "-"]).write_stdin(renamed));
        assert!(shown.ends_with(&format!("{word}: [1, 1, 1]\n")), "{shown}");
    }
}
