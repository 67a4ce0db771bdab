//! `stabex prove`

use std::fs;

use serde_json::{Value as Json, json};

use crate::{Folder, json, refusal, repository, stabex, stdout};

fn answer(arguments: &[&str], status: i32) -> Json {
    let output = stabex(arguments).arg("--json").assert().code(status).get_output().clone();
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_certificate_is_verified_against_the_rules_and_not_against_their_text() {
    let folder = Folder::new();
    let [certificate, latex] = ["mis.json", "mis.tex"].map(|name| folder.path(name));
    let proof = json(&[
        "prove",
        "mis",
        "--graphs",
        "connected",
        "--max-degree",
        "2",
        "--certificate",
        &certificate,
        "--latex",
        &latex,
    ]);
    assert_eq!(
        ["verdict", "moves_per_node", "service", "daemon"].map(|field| proof[field].clone()),
        [json!("proved"), json!(1.5), json!(false), json!("central")]
    );
    assert!(fs::read_to_string(latex).unwrap().contains("at most 1.5N moves"));
    let reworded = "topology: star(3)\nalgorithm:\n  variables: {member: bool}\n  legitimate: terminal\n  actions:\n    \
                    Flip: member == (count(q for q in neighbors if q.member) > 0) -> member := not member\n";
    assert_eq!(
        json(&["prove", &folder.write("same.yaml", reworded), "--verify", &certificate])["moves_per_node"],
        1.5
    );
    let other = folder.write("other.yaml", reworded.replace("not member", "true"));
    let rejection = answer(&["prove", &other, "--verify", &certificate], 2);
    assert!(
        rejection["reason"].as_str().unwrap().contains("the certificate is rejected"),
        "{rejection}"
    );
    assert!(refusal(&["prove", "mis", "--verify", &other]).contains("is not a certificate"));
}

#[test]
fn the_library_page_states_what_is_proved() {
    let manual = fs::read_to_string(repository().join("docs/library.md")).unwrap();
    let table = manual.split("| networks | algorithm |").nth(1).unwrap().lines().skip(2);
    let rows: Vec<Vec<&str>> = table
        .take_while(|row| !row.is_empty())
        .map(|row| row.split('|').map(str::trim).collect())
        .collect();
    assert!(rows.len() > 5);
    for row in rows {
        let networks = row[1].replace(", degree", " --max-degree");
        let arguments =
            ["prove", row[2].trim_matches('`'), "--graphs"].into_iter().chain(networks.split(' '));
        let bound = match json(&Vec::from_iter(arguments))["moves_per_node"].as_f64() {
            None => "no bound".to_owned(),
            Some(1.0) => "N".to_owned(),
            Some(bound) => format!("{bound}N"),
        };
        assert_eq!(bound, row[3], "{row:?}");
    }
}

#[test]
fn saved_certificates_are_still_accepted() {
    for name in ["mis", "dijkstra-4"] {
        let file = repository().join(format!("tests/fixtures/certificate-v1-{name}.json"));
        assert_eq!(
            json(&["prove", name, "--verify", &file.display().to_string()])["verdict"],
            "proved"
        );
    }
}

#[test]
fn the_smallest_counterexample_is_written_as_a_scenario() {
    let folder = Folder::new();
    let refuted = answer(
        &[
            "prove",
            "matching",
            "--graphs",
            "rings",
            "--from",
            "4",
            "--daemon",
            "distributed",
            "--witness",
            &folder.path("found"),
        ],
        1,
    );
    assert_eq!(
        [&refuted["verdict"], &refuted["nodes"], &refuted["topology"]],
        [&json!("refuted"), &json!(4), &json!("ring(4)")]
    );
    assert!(stdout(&["replay", &folder.path("found/counterexample.yaml")]).contains("loop"));
}

#[test]
fn unknown_says_why_and_how_far_the_checks_went() {
    let text = "topology: ring(3)\ninputs: {on: [true, true, false]}\nalgorithm:\n  inputs: {on: true}\n  variables: {x: bool}\n  \
                legitimate: terminal\n  actions:\n    Set: on and not x and N > 1 -> x := true\n";
    let folder = Folder::new();
    let arguments = ["prove", &folder.write("a.yaml", text), "--graphs", "chains"];
    let unknown = answer(&arguments, 2);
    assert!(unknown["reason"].as_str().unwrap().contains("a.yaml:8:27"), "{unknown}");
    assert_eq!(unknown["checked_up_to"], 24);
    assert!(refusal(&arguments).contains("the input's default is used"));
    assert!(
        refusal(&["prove", "mis", "--graphs", "rings", "--max-degree", "3"])
            .contains("only for connected")
    );
}
