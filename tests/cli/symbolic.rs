//! The symbolic engine, and how `check` picks one.

use serde_json::{Value as Json, json};

use crate::check::{assert_matches, known_reports};
use crate::scenarios::bundled;
use crate::{Folder, json, refusal, stabex, stdout};

const SETTLED: &str = "legitimate,terminal,deadlocks,cannot_converge,closure,weak,self,probabilistic,pseudo,service,potential_decreases,best_steps,worst_steps";

/// Returns `None` only if the diagrams refuse the algorithm for a construct that they do not take.
fn by_diagrams(arguments: &[&str]) -> Option<Json> {
    let output = stabex(arguments).args(["--engine=symbolic", "--json"]).output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    if output.status.code() == Some(2)
        && ["is unbounded", "do not take"].iter().any(|it| complaint.contains(it))
    {
        return None;
    }
    assert!(output.status.success(), "{arguments:?}: {complaint}");
    Some(serde_json::from_slice(&output.stdout).unwrap())
}

#[test]
fn diagrams_reproduce_every_known_report() {
    let mut compared = 0;
    for (arguments, mut wanted) in known_reports() {
        let mut arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
        arguments.extend(["--only", SETTLED]);
        let Some(report) = by_diagrams(&arguments) else { continue };
        wanted
            .as_object_mut()
            .unwrap()
            .retain(|key, _| SETTLED.contains(key.as_str()) || key == "configurations");
        assert_matches(&report, &wanted, &arguments.join(" "));
        compared += 1;
    }
    // Three of the reports are about an unbounded variable.
    assert_eq!(compared, known_reports().len() - 3);
}

#[test]
fn the_engines_agree_on_every_bundled_scenario() {
    let mut compared = 0;
    for name in bundled() {
        let Some(report) = by_diagrams(&["check", &name, "--only", SETTLED]) else { continue };
        let mut wanted = json(&["check", &name, "--only", SETTLED, "--engine=explicit"]);
        assert_eq!([&report["engine"], &wanted["engine"]], ["symbolic", "explicit"]);
        // A caveat is about the loop that was found.
        wanted
            .as_object_mut()
            .unwrap()
            .retain(|key, _| !["engine", "caveats"].contains(&key.as_str()));
        assert_matches(&report, &wanted, &name);
        compared += 1;
    }
    // Only the few scenarios with such a construct are left out.
    assert!(compared >= 38, "{compared}");
}

#[test]
fn dijkstras_ring_needs_n_minus_1_states_and_n_under_the_distributed_daemon() {
    let folder = Folder::new();
    for (daemon, states, holds) in [
        ("central", 11, true),
        ("central", 10, false),
        ("distributed", 12, true),
        ("distributed", 11, false),
    ] {
        let setting = [
            "--set=n=12",
            &format!("--set=K={states}"),
            "--daemon",
            daemon,
            "--witness",
            &folder.path(""),
        ];
        let report = json(&[&["check", "dijkstra-k", "--only=self.unfair"], &setting[..]].concat());
        assert_matches(&report, &json!({"engine": "symbolic", "self": {"unfair": holds}}), daemon);
        assert!(holds || json(&["replay", &folder.path("unfair.yaml")])["cycle"].is_object());
    }
}

#[test]
fn a_strongly_fair_loop_on_sixty_nodes_replays() {
    let folder = Folder::new();
    let flags = ["--set=n=60", "--only=weak,self.strongly_fair", "--witness", &folder.path("")];
    let text = stdout(&[&["check", "token-ring", "--json"], &flags[..]].concat());
    // 7^60, with every digit.
    assert!(
        text.contains(
            r#""configurations":508021860739623365322188197652216501772434524836001,"weak":true"#
        ),
        "{text}"
    );
    assert_eq!(
        json(&["replay", &folder.path("strongly_fair.yaml")])["cycle"]["strongly_fair"],
        true
    );
}

#[test]
fn synchronous_verdicts_on_sixty_nodes_need_no_count_of_steps() {
    let folder = Folder::new();
    let ring = ["--topology=ring(60)", "--daemon=synchronous", "--timeout=120"];
    let flags = ["--only=weak,self.unfair", "--witness", &folder.path("")];
    let text = stdout(&[&["check", "coloring"], &ring[..], &flags[..]].concat());
    assert!(text.contains("no   some configuration cannot converge"), "{text}");
    assert_eq!(json(&["replay", &folder.path("unfair.yaml")])["cycle"]["strongly_fair"], true);
    let report = json(&[&["check", "mis-ids"], &ring[..], &flags[..1]].concat());
    assert_matches(&report, &json!({"weak": true, "self": {"unfair": true}}), "mis-ids");
}

#[test]
fn a_loop_too_long_to_list_costs_only_its_witness() {
    // A binary counter, whose only loop has 2^30 steps.
    let text = "topology: chain(1)\nalgorithm:\n  variables: {x: 0..2 ^ 30 - 1}\n  \
        actions: {Tick: 'true -> x := (x + 1) % 2 ^ 30'}\n  legitimate: terminal\n";
    let folder = Folder::new();
    let file = folder.write("counter.yaml", text);
    let flags = [
        "--only=pseudo.unfair",
        "--engine=symbolic",
        "--timeout=3",
        "--witness",
        &folder.path("found"),
    ];
    let report = json(&[&["check", &file], &flags[..]].concat());
    assert_matches(&report, &json!({"pseudo": {"unfair": false}}), "counter");
    let why = report["unavailable"]["other_witnesses.pseudo_unfair"].as_str().unwrap();
    assert!(why.starts_with("the time ran out while walking into a loop"), "{why}");
}

#[test]
fn what_diagrams_cannot_give_is_unavailable_and_says_why() {
    let large = ["check", "mis", "--topology", "ring(40)"];
    let report = json(&large);
    assert_matches(&report, &json!({"self": {"unfair": true}, "engine": "symbolic"}), "mis");
    assert!(
        report["unavailable"]["expected_steps"]
            .as_str()
            .unwrap()
            .contains("past the checker's limit")
    );
    stabex(&large).args(["--only", "expected_steps"]).assert().code(2);
    assert!(
        refusal(&["check", "lightest-paths", "--engine", "symbolic"])
            .contains("`cost` is unbounded")
    );
}

#[test]
fn both_engines_keep_to_the_time_and_the_memory_allowed() {
    let hard = ["check", "dijkstra-k", "--only", "worst_steps"];
    for (flags, words) in [
        (["--set=n=30", "--engine=symbolic", "--timeout=0.2"], "raise --timeout"),
        (["--set=n=9", "--engine=explicit", "--timeout=200ms"], "raise --timeout"),
        (["--set=n=30", "--engine=symbolic", "--max-memory=2M"], "raise --max-memory"),
    ] {
        let message = refusal(&[&hard[..], &flags].concat());
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_timeout_says_the_size_the_phase_and_what_to_try() {
    let message =
        refusal(&["check", "dijkstra-k", "--set=n=30", "--only=worst_steps", "--timeout=0.2"]);
    assert_eq!(message.matches("the time ran out while ").count(), 1, "{message}");
    assert!(message.contains("with 30 nodes and 2.1e44 configurations"), "{message}");
    assert!(message.contains("make the instance smaller"), "{message}");
}

#[test]
fn an_instance_past_both_engines_names_both_limits() {
    let message = refusal(&["check", "mis", "--topology=ring(1001)", "--only=legitimate"]);
    assert!(message.contains("configurations, past the checker's limit"), "{message}");
    assert!(message.contains("at most 1,000 nodes"), "{message}");
}

#[cfg(target_os = "linux")]
#[test]
fn both_engines_keep_within_the_shells_limit_on_address_space() {
    let limited = |kilobytes: u32, flags: &str| {
        let script = format!("ulimit -v {kilobytes}; exec \"$0\" check dijkstra-k {flags}");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_stabex")]).output().unwrap()
    };
    for kilobytes in [2_000_000, 1_000_000, 400_000] {
        let flags =
            "--set n=8 --daemon distributed --require self.unfair --only self.unfair --threads 16";
        let output = limited(kilobytes, flags);
        assert_eq!(output.status.code(), Some(0), "{kilobytes}: {output:?}");
    }
    let output = limited(400_000, "--set n=9 --only expected_steps --engine explicit");
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    assert!(String::from_utf8_lossy(&output.stderr).contains("`ulimit -v`"), "{output:?}");
}
