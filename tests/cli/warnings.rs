//! A warning about the scenario's text reaches the user in every command.

use crate::{Folder, refusal, stabex};

const DOUBTFUL: &str = "\
params: {n: 3}
topology: ring(n)
algorithm:
  variables: {x: 0..2}
  actions:
    A: x > 1 + 1 mod 3 - 1 -> x := 0
  legitimate: terminal
";

fn warnings(arguments: &[&str]) -> String {
    let output = stabex(arguments).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code().is_some_and(|code| code < 2), "{arguments:?}\n{said}");
    said
}

#[test]
fn every_command_prints_a_warning_once() {
    let folder = Folder::new();
    let file = folder.write("doubtful.yaml", DOUBTFUL);
    for command in [
        &["run"][..],
        &["replay"],
        &["check", "--json"],
        &["check", "--sweep", "n=3..4"],
        &["campaign", "--runs", "2"],
        &["hunt"],
        &["survey", "--nodes", "2..3"],
        &["export", "--to", "prism"],
    ] {
        let said = warnings(&[&[command[0], &file], &command[1..]].concat());
        assert_eq!(said.matches("`mod` applies only to `1`").count(), 1, "{command:?}\n{said}");
        assert!(said.contains("doubtful.yaml:6:12"), "{said}");
    }
}

#[test]
fn expressions_in_flags_get_warnings_too() {
    for flag in [
        ["--bound", "worst_steps <= 99 + N mod 2"],
        ["--legitimate", "p0.color + 1 mod 2 == 0"],
        ["--set", "n=2 + 1 mod 2"],
    ] {
        let said = warnings(&["check", "coloring", "--only", "worst_steps", flag[0], flag[1]]);
        assert!(said.contains("`mod` applies only") && said.contains(flag[0]), "{said}");
    }
}

#[test]
fn no_bundled_scenario_warns_on_another_topology() {
    for bundled in crate::json(&["list"]).as_array().unwrap() {
        let name = bundled["name"].as_str().unwrap();
        let output = stabex(&["replay", name, "--topology", "chain(9)"]).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(!said.contains("replaced topology"), "{name}: {said}");
    }
}

#[test]
fn an_alias_never_gets_the_value_of_another_anchor() {
    let anchors = "x-a: &goal terminal\nx-b: &goal not terminal\nx-c: &other p0.x == 2\n";
    let text = anchors.to_owned() + &DOUBTFUL.replace("terminal", "*goal");
    let said = refusal(&["check", &Folder::new().write("anchors.yaml", text)]);
    assert!(said.contains("`&goal` is defined twice") && said.contains(".yaml:2:6"), "{said}");
}
