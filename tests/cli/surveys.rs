//! `stabex survey`, and its shards.

use serde_json::{Value as Json, json};

use crate::check::assert_matches;
use crate::{Folder, complaint, json, printed, refusal, repository, stabex, stdout};

#[test]
fn every_known_survey_is_reproduced() {
    let papers = repository().join("tests/papers");
    let rows = std::fs::read_to_string(papers.join("surveys.json")).unwrap();
    for row in serde_json::from_str::<Vec<Json>>(&rows).unwrap() {
        let text = |key: &str| row[key].as_str().unwrap();
        let sizes = row["sizes"].as_array().unwrap();
        let file = papers.join(text("file")).display().to_string();
        let nodes = format!("2..{}", sizes.len() + 1);
        let found = json(&[
            "survey",
            &file,
            "--graphs",
            text("graphs"),
            "--nodes",
            &nodes,
            "--daemon",
            text("daemon"),
        ]);
        for (place, wanted) in sizes.iter().enumerate() {
            assert_matches(&found["sizes"][place], wanted, &file);
        }
    }
}

const TURAU: [&str; 6] = ["survey", "mis-turau", "--nodes", "2..4", "--only", "self.unfair"];

#[test]
fn a_broken_bound_exits_1_and_saves_the_smallest_network_that_breaks_it() {
    let folder = Folder::new();
    let flags = ["--bound", "worst_moves <= 2 * N - edges / 3", "--witness", &folder.path("")];
    let output = stabex(&TURAU).args(flags).assert().code(1).get_output().clone();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("fails here: 6 against 5") && text.contains("p2"), "{text}");
    let replayed = json(&["replay", &folder.path("bound.yaml")]);
    assert_matches(&replayed, &json!({"moves": 6, "legitimate": true}), "the witness");

    let text = printed(stabex(&TURAU).args(["--bound", "max(3 * N - 5, 2 * N) >= worst_moves"]));
    assert!(text.contains("tight  tight  tight") && text.contains("is tight on"), "{text}");
    assert!(
        printed(stabex(&TURAU).args(["--bound", "worst_moves < N ^ 3"])).contains("tight nowhere")
    );
}

#[test]
fn a_counterexample_keeps_its_ports() {
    let folder = Folder::new();
    let text = "algorithm:\n  variables: {x: bool}\n  actions: {A: 'degree > 1 and neighbors[0].id > neighbors[1].id -> x := not x'}\n  legitimate: terminal\n";
    let file = folder.write("ports.yaml", text);
    let survey =
        ["survey", &file, "--nodes", "3", "--require", "self", "--witness", &folder.path("")];
    printed(&mut stabex(&survey));
    stabex(&survey).args(["--ports", "all"]).assert().code(1);
    assert_eq!(json(&["replay", &folder.path("self_unfair.yaml")])["terminal"], false);
}

#[test]
fn shards_merge_to_the_whole_and_threads_change_nothing() {
    let folder = Folder::new();
    let shard = |share: &str, more: &[&str]| {
        let text =
            printed(stabex(&TURAU).args(["--shard", share, "--only", "worst_rounds"]).args(more));
        folder.write(&format!("{}{}.json", &share[..1], more.len()), text)
    };
    let [a, b, c] = ["1/3", "2/3", "3/3"].map(|share| shard(share, &[]));
    for format in [&["--json"][..], &[]] {
        let whole =
            printed(stabex(&TURAU).args(["--only", "worst_rounds", "--threads", "1"]).args(format));
        assert_eq!(printed(stabex(&["merge", &c, &a, &b]).args(format)), whole);
    }
    assert!(refusal(&["merge", &a, &b]).contains("missing: 3"));
    assert!(
        refusal(&["merge", &a, &b, &shard("3/3", &["--daemon", "central"])]).contains("--daemon")
    );
}

/// The fixture is never edited: it stands for what users have saved.
#[test]
fn shards_of_format_1_still_merge() {
    let folder = Folder::new();
    let kept = repository().join("tests/fixtures/survey-shards-v1.json");
    let merged = json(&["merge", &kept.display().to_string(), "--witness", &folder.path("")]);
    let wanted =
        json!({"nodes": 4, "networks": 38, "report": {"worst_moves": 8, "self": {"unfair": true}}});
    assert_matches(&merged["sizes"][2], &wanted, "the merge");
    assert_eq!(json(&["replay", &folder.path("n4-worst_moves.yaml")])["moves"], 8);
}

#[test]
fn a_stream_counts_each_graph_once_under_all_its_numberings() {
    let survey = || stabex(&["survey", "mis", "--graphs", "-", "--json"]);
    // Two numberings of a path, a triangle, and three nodes apart.
    let output =
        survey().write_stdin("Bg\r\nBW\nBw\n\nB?\n").assert().success().get_output().clone();
    let found: Json = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(found["sizes"], json(&["survey", "mis", "--nodes", "3"])["sizes"]);
    assert!(String::from_utf8_lossy(&output.stderr).contains("1 disconnected graph"));
    assert!(complaint(survey().write_stdin("Bw\nB w\n")).contains("standard input:2:2"));
    assert!(complaint(survey().write_stdin("")).contains("no connected graph"));
}

#[test]
fn what_cannot_be_surveyed_is_refused_with_a_remedy() {
    for (flags, words) in [
        (&["mis"][..], "add --nodes"),
        (&["mis", "--nodes", "2..10"], "geng"),
        (&["mis", "--nodes", "3", "--graphs", "tree"], "write trees"),
        (&["mis", "--nodes", "3", "--only", "convergence_curve"], "it has the verdicts"),
        (&["mis", "--nodes", "3", "--bound", "worst_moves + 1 < N"], "alone on one side"),
        (
            &["mis", "--nodes", "3", "--bound", "worst_moves < nodes[0].degree"],
            "cannot read the nodes",
        ),
        (&["mis", "--nodes", "3", "--bound", "worst_moves < M"], "unknown name `M`"),
        (&["mis-ids", "--nodes", "12", "--graphs", "trees"], "lower --nodes"),
        (&["dijkstra-k", "--nodes", "3"], "`pred` does not exist"),
    ] {
        let message = complaint(stabex(&["survey"]).args(flags));
        assert!(message.contains(words), "{message}");
    }
    let text = stdout(&[
        "survey",
        "mis",
        "--nodes",
        "4",
        "--engine",
        "explicit",
        "--max-transitions",
        "1",
    ]);
    assert!(text.contains("marked ? is unavailable") && !text.contains("yes"), "{text}");
}

#[test]
fn a_shard_with_a_field_that_no_report_has_is_refused() {
    let folder = Folder::new();
    let mut shard = json(&["survey", "mis", "--nodes=2", "--only=weak", "--shard=1/1"]);
    shard["setting"]["fields"] = json!(["weak", "weak.x"]);
    shard["sizes"][0]["entries"]["weak.x"] = shard["sizes"][0]["entries"]["weak"].clone();
    let file = folder.write("shard.json", shard.to_string());
    assert!(refusal(&["merge", &file, "--json"]).contains("shard.json"));
}

#[cfg(unix)]
#[test]
fn each_size_is_printed_when_it_is_done_and_a_signal_prints_the_table() {
    use std::io::{BufRead, BufReader};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process};

    for signal in [Signal::INT, Signal::TERM] {
        // The last of these sizes would take days.
        let mut survey = Command::new(env!("CARGO_BIN_EXE_stabex"))
            .args(["survey", "matching", "--nodes=2..8", "--only=weak,worst_steps"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(survey.stdout.take().unwrap()).lines().map(Result::unwrap);
        let done = lines.find(|line| line.starts_with("3 nodes")).unwrap();
        assert!(done.starts_with("3 nodes: every verdict is yes; worst steps "), "{done}");
        kill_process(Pid::from_child(&survey), signal).unwrap();
        let rest: Vec<String> = lines.collect();
        assert!(rest.iter().any(|line| line.starts_with("weak ")), "{rest:?}");
        assert_eq!(survey.wait().unwrap().signal(), Some(signal.as_raw()));
    }
}
