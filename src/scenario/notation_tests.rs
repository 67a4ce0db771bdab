//! Tries every row of the tables in `docs/notation.md`, and the warnings about doubtful text.

use super::{Overrides, Scenario, Template};
use crate::error::{Result, Warning};
use crate::model::{ActionId, Evaluator, Scratch};
use crate::network::Family;
use crate::testing::load;

const PAGE: &str = include_str!("../../docs/notation.md");
const ACTION: &str = "x != y -> x := y";

/// Returns the page's scenario with `old` replaced by `new`.
fn scenario_with(old: &str, new: &str) -> String {
    let page = PAGE.replace("\r\n", "\n");
    let scenario =
        page.split("```yaml\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    assert!(scenario.contains(old), "{old}");
    scenario.replacen(old, new, 1)
}

fn try_load(text: &str) -> Result<Scenario> {
    Scenario::from_text("test", text, None, &Overrides { seed: Some(1), ..Overrides::default() })
}

/// Returns the scenario with `text` in the place that the heading `section` names. With `is_folded`,
/// the text stands on a line of its own after `>`, where YAML leaves it alone.
fn placed(section: &str, text: &str, is_folded: bool) -> String {
    let lead = if is_folded { ">\n      " } else { "" };
    match section {
        "Conditions" => scenario_with(ACTION, &format!("{lead}{text} -> skip")),
        "Statements" => scenario_with(ACTION, &format!("{lead}true -> {text}")),
        "Domains" => scenario_with("b: bool", &format!("b: {text}")),
        _ => panic!("unknown section {section}"),
    }
}

/// Returns 100 random configurations, each with what the action does at every node.
fn behavior(scenario: &Scenario) -> Vec<String> {
    let system = &scenario.system;
    let unknown = vec![None; scenario.initial.len()];
    let describe = |seed| {
        let configuration = system.completed(&unknown, seed);
        let mut scratch = Scratch::default();
        let mut evaluator = Evaluator::new(system, &configuration, &mut scratch);
        let moves: Vec<_> = system
            .network()
            .nodes()
            .map(|node| {
                let is_enabled = !evaluator.enabled_actions(node).unwrap().is_empty();
                let outcomes = evaluator.outcomes(node, ActionId::FIRST).unwrap();
                (is_enabled, outcomes.into_iter().map(|it| it.effect.own).collect::<Vec<_>>())
            })
            .collect();
        format!("{configuration:?} {moves:?}")
    };
    (0..100).map(describe).collect()
}

fn shown(warnings: &[Warning]) -> String {
    warnings.iter().map(|warning| format!("{warning}\n")).collect()
}

/// Returns what is wrong with a row, if anything.
fn fault(section: &str, [printed, spelling, answer]: [&str; 3], is_folded: bool) -> Option<String> {
    let right = load(&placed(section, spelling, is_folded));
    assert_eq!(shown(&right.warnings), "", "{spelling}");
    let (said, is_as_promised) = match try_load(&placed(section, printed, is_folded)) {
        Err(error) => (error.to_string(), answer.starts_with("refuses it")),
        Ok(loaded) if loaded.warnings.is_empty() => {
            ("accepted".to_owned(), answer == "accepts it" && behavior(&loaded) == behavior(&right))
        }
        Ok(loaded) => (shown(&loaded.warnings), answer.starts_with("warns")),
    };
    // The quoted line of the file must not count as advice.
    let advice: String =
        said.lines().filter(|it| it.starts_with("help: ") || it.starts_with("note: ")).collect();
    let suggests = answer.split('`').nth(1).is_none_or(|it| advice.contains(&format!("`{it}`")));
    (!is_as_promised || !suggests).then(|| format!("`{printed}`: {answer}, but\n{said}"))
}

#[test]
fn each_notation_is_accepted_or_answered_as_the_page_says() {
    let mut section = "";
    let mut faults = Vec::new();
    let mut rows = 0;
    for line in PAGE.lines() {
        section = line.strip_prefix("## ").unwrap_or(section);
        let Some(row) = line.strip_prefix("| `").and_then(|row| row.strip_suffix(" |")) else {
            continue;
        };
        let cells: Vec<_> = row.split(" | ").map(|cell| cell.replace("\\|", "|")).collect();
        let row = [cells[0].trim_matches('`'), cells[1].trim_matches('`'), &cells[2]];
        faults
            .extend([true, false].into_iter().find_map(|is_folded| fault(section, row, is_folded)));
        rows += 1;
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(rows > 100, "only {rows} rows were found");
}

#[test]
fn a_wrong_row_is_caught() {
    for row in [
        ["x = 0", "x == 1", "accepts it"],
        ["~b", "not b", "accepts it"],
        ["~b", "not b", "refuses it, and suggests `and`"],
        ["b", "b", "warns, and suggests `b`"],
    ] {
        assert!(fault("Conditions", row, true).is_some(), "{row:?}");
    }
}

fn warnings_about(action: &str) -> String {
    shown(&load(&scenario_with(ACTION, action)).warnings)
}

#[test]
fn only_the_word_mod_after_a_sum_gets_a_warning() {
    for (sum, advice) in [
        ("y - 1 mod K", "`(y - 1) mod K`, or `y - (1 mod K)`"),
        ("x + y + 2 * y mod K + 1", "`(x + y + 2 * y) mod K`, or `x + y + (2 * y mod K)`"),
        ("abs((y) + (1) mod (K - 1))", "`((y) + (1)) mod (K - 1)`"),
    ] {
        let said = warnings_about(&format!("x == {sum} -> skip"));
        assert!(said.contains(advice) && said.matches("warning").count() == 1, "{said}");
    }
    for sum in ["(y + 1) mod K", "y + (1 mod K)", "y mod K + 1", "y + 1 % K", "y + abs(x mod K)"] {
        assert_eq!(warnings_about(&format!("x == {sum} -> skip")), "");
    }
}

#[test]
fn mod_gets_its_warning_in_every_part_of_a_scenario() {
    for (old, new) in [
        ("K: 3", "K: 2 + 1 mod 5"),
        ("y: 0..K - 1", "y: 0..K - 1 mod 5"),
        ("ring(4)", "ring(3 + 1 mod 5)"),
        ("ring(4)", "ring(n)\nparams: {n: 3 + 1 mod 5}"),
        ("ring(4)", "ring(4)\nwatch: {w: p0.x + 1 mod 5}"),
        ("ring(4)", "ring(4)\nbreakpoints: [p0.x + 1 mod 5 == 0]"),
        ("  define:", "  inputs: {i: id + 1 mod 5}\n  define:"),
        ("  define:", "  define:\n    unused: x + 1 mod 5"),
        ("terminal", "p0.x + 1 mod 5 == 0"),
    ] {
        let said = shown(&load(&scenario_with(old, new)).warnings);
        assert_eq!(said.matches("`mod` applies only to `1`").count(), 1, "{new}\n{said}");
    }
}

/// Returns the warnings about `lines` as an action, in each of YAML's styles for text.
fn warnings_in_each_style(lines: &str) -> Vec<String> {
    let indented = lines.replace('\n', "\n      ");
    let styles = [
        format!("|\n      {indented}"),
        format!(">-  # a comment\n      {indented}"),
        format!("\n      {indented}"),
        format!("\n      '{indented}'"),
        format!("|\r\n      {}", indented.replace('\n', "\r\n")),
        format!("\"{}\"", lines.replace('\n', "\\n")),
    ];
    styles.iter().map(|action| warnings_about(action)).collect()
}

#[test]
fn indentation_that_disagrees_with_the_grammar_gets_a_warning() {
    for (lines, words) in [
        ("b ->\n  if x = 1 then\n    x := 0;\n    y := 0", "a part of the `if`"),
        ("b → if x = 1 then\n  x := 0;\n  y := 0", "a part of the `if`"),
        ("b ->\nif x = 1 then x := 0;\n  y := 0", "a part of the `if`"),
        ("b ->\nif x = 1 then\n  x := 0; y := 0", "a part of the `if`"),
        ("b ->\nif x = 1 then x := 0\nelse\n  x := 1;\n  y := 0", "a part of the `if`"),
        (
            "b -> (\nfor q in neighbors do\n  if q.b then\n    x := 0;\n  y := 0)",
            "a part of the `for`",
        ),
        ("b ->\nif x = 1 then\n  if y = 1 then x := 0\nelse y := 0", "an outer `if`"),
    ] {
        for said in warnings_in_each_style(lines) {
            assert!(
                said.contains(words) && said.matches("warning").count() == 1,
                "{lines}\n{said}"
            );
        }
    }
}

#[test]
fn indentation_that_agrees_with_the_grammar_gets_none() {
    for lines in [
        "b -> if x = 1 then x := 0; y := 0",
        "b ->\nif x = 1 then\n  x := 0;\ny := 0",
        "b\n-> if x = 1 then x := 0;\n   y := 0",
        "b -> if x = 1 then x := 0;\n  y := 0",
        "b ->\nif x = 1 then (\n  x := 0;\n  y := 0\n);\nb := false",
        "b ->\nif x = 1 then\n  (if y = 1 then x := 0); y := 0",
        "b ->\nif x = 1 then\n  if y = 1 then x := 0\n  else y := 0\nelse if y = 1 then x := 1\nelse y := 1",
        "b ->\nx := 0;\n    y := 0",
    ] {
        assert_eq!(warnings_in_each_style(lines).concat(), "", "{lines}");
    }
}

#[test]
fn an_error_names_the_true_cause() {
    for (old, new, words) in [
        ("  define:", "  define:\n    S: {q in neighbors, q.x = 1}", "`q for q in C if P`"),
        ("  define:", "  define:\n    S: {q ∈ neighbors : q.x = 1}", "`q for q in C if P`"),
        ("  define:", "  define:\n    S: {0, 1}", "`[a, b]`"),
        ("  define:", "  define:\n    S: [0, 1, ..., 5]", "`0..5`"),
        ("terminal", "\n    forall p in nodes: p.b", "`all(CONDITION"),
        (ACTION, "true -> x := random([0..2])", "drop the brackets"),
        (ACTION, "all(k > x for k in [0..2]) -> skip", "drop the brackets"),
        (ACTION, "true -> x := max([0..2])", "drop the brackets"),
        (ACTION, "x ≺\u{338} y -> skip", "a stroke negates"),
        (ACTION, "x =\u{200b} y -> skip", "U+200B"),
        (ACTION, "x > 0 ⇒ x := 0", "`LABEL: GUARD -> STATEMENTS`"),
        ("b: bool", "b ∈ {0, 1}", "`NAME: DOMAIN`"),
        ("Higher:", "Higher ≡", "`NAME: EXPRESSION`"),
        (ACTION, "x ≈ y -> skip", "docs/notation.md"),
        (ACTION, "x ＝ y -> skip", "the ordinary `=`"),
        ("b: bool", "e\u{301}tat: bool", "as one character"),
    ] {
        let said = try_load(&scenario_with(old, new)).map(drop).unwrap_err().to_string();
        assert!(said.contains(words), "{new}\n{said}");
    }
}

const SIZED: &str = "params: {n: 6, top: n - 1}\ntopology: ring(n)\nalgorithm:\n  \
    variables: {x: 0..top}\n  actions: {A: x > 0 -> x := 0}\n  legitimate: terminal";

#[test]
fn a_param_that_outlives_its_topology_gets_a_warning() {
    let warnings = |text: &str, topology: &str, sets: &[(&str, &str)]| {
        let sets = sets.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
        let overrides = Overrides { topology: Some(topology.into()), sets, ..Overrides::default() };
        shown(&Scenario::from_text("test", text, None, &overrides).unwrap().warnings)
    };
    let said = warnings(SIZED, "chain(8)", &[]);
    for words in ["`ring(n)` read `n`, and the algorithm does too", "`n` is 6", "`N`", "test:1:10"]
    {
        assert!(said.contains(words), "{said}");
    }
    assert!(warnings(SIZED, "grid(n, n)", &[]).contains("36 nodes"));
    assert!(
        warnings(&SIZED.replace("ring(n)", "grid(n, 2)"), "chain(8)", &[]).contains("`n` keeps")
    );
    assert_eq!(warnings(SIZED, "chain(n)", &[]), "");
    assert_eq!(warnings(SIZED, "chain(8)", &[("n", "8")]), "");
    assert_eq!(warnings(&SIZED.replace("0..top", "0..N"), "chain(8)", &[]), "");

    let template = Template::from_text("test", SIZED).unwrap();
    let system = template.system_on(Family::Chain(4).network().unwrap()).unwrap();
    assert!(shown(&template.warnings(&system)).contains("`n` is 6 on every network"));
}
