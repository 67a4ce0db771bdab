//! `stabex run`, `campaign`, `merge` and `hunt`.

use super::{Folder, case, json, refusal, repository, stdout};

#[test]
fn the_papers_executions_replay() {
    let converged = json(&["replay", &case("leader-converges")]);
    assert_eq!([&converged["steps"], &converged["moves"]], [4, 8]);
    assert_eq!([&converged["legitimate"], &converged["terminal"]], [true, true]);
    assert!(converged["configuration"]["par"][4].is_null() && converged["cycle"].is_null());
    let chase = &json(&["replay", &case("token-chase")])["cycle"];
    assert!(
        chase["start"] == 0 && chase["length"] == 24 && chase["strongly_fair"] == true,
        "{chase}"
    );
    let after = |steps| {
        json(&["run", &case("leader-oscillates"), "--max-steps", steps])["configuration"].clone()
    };
    assert!(after("0") != after("1") && after("0") == after("2"));
}

/// Users cite seeds in papers, so these figures must never change.
#[test]
fn a_seed_keeps_its_meaning() {
    let costs = ["central", "distributed", "synchronous", "locally-central"].map(|daemon| {
        let run = json(&[
            "run",
            &case("token"),
            "--set=n=10",
            "--transform",
            "--seed=2007",
            "--daemon",
            daemon,
        ]);
        format!("{} {} {}", run["steps"], run["moves"], run["rounds"])
    });
    assert_eq!(costs, ["16 16 2", "7 16 5", "15 51 15", "4 5 1"]);
}

#[test]
fn the_mean_agrees_with_the_exact_one() {
    for daemon in ["central", "distributed", "synchronous", "locally-central"] {
        let setting = [&case("leader-chain"), "--transform", "--daemon", daemon];
        let exact = json(&[&["check", "--only=expected_steps"], &setting[..]].concat())["expected_steps"]["mean"].as_f64().unwrap();
        let sampled =
            &json(&[&["campaign", "--runs=20000", "--seed=1"], &setting[..]].concat())["steps"];
        let [mean, high] =
            [&sampled["mean"], &sampled["ci95"][1]].map(|figure| figure.as_f64().unwrap());
        assert!(
            (mean - exact).abs() < 2.0 * (high - mean) && high - mean < 0.2,
            "{daemon}: {sampled} against {exact}"
        );
    }
}

#[test]
fn runs_that_do_not_converge_are_counted_apart() {
    let folder = Folder::new();
    let fates = "topology: chain(1)\nalgorithm:\n  variables: {x: 0..3}\n  legitimate: nodes[0].x == 0\n  actions: {Go: 'x == 1 -> x := 0', Spin: 'x == 2 -> skip'}\n";
    let arguments = [
        "campaign",
        &folder.write("fates.yaml", fates),
        "--runs=400",
        "--seed=1",
        "--max-steps=50",
    ];
    let report = json(&arguments);
    let counts =
        ["converged", "deadlocked", "out_of_steps"].map(|key| report[key].as_u64().unwrap());
    assert!(
        counts.iter().sum::<u64>() == 400 && counts.iter().all(|&count| count > 60),
        "{report}"
    );
    assert_eq!([&report["steps"]["max"], &report["slowest"]["steps"]], [1, 50]);
    assert!(stdout(&arguments).contains("cover only the runs that converged"));
    assert!(json(&["campaign", "pair", "--daemon=central", "--runs=1", "--seed=2", "--max-steps=9"])["steps"].is_null());
}

#[test]
fn any_run_can_be_saved_and_replayed() {
    let folder = Folder::new();
    let campaign = ["campaign", "herman", "--runs=30", "--seed=5"];
    let path = folder.path("run.yaml");
    let report = json(&[&campaign[..], &["--save", &path]].concat());
    assert_eq!(json(&["replay", &path])["steps"], report["steps"]["max"]);
    let csv = stdout(&[&campaign[..], &["--csv", "--save", &path, "--save-run=7"]].concat());
    let run = json(&["replay", &path]);
    assert_eq!(
        csv.lines().nth(7).unwrap(),
        format!("7,{},converged,{},{},{}", run["seed"], run["steps"], run["moves"], run["rounds"])
    );
}

const SWEEP: [&str; 5] = ["campaign", "token-ring", "--runs=25", "--seed=3", "--sweep=n=4..8:2"];

fn shard(folder: &Folder, name: &str, flags: &[&str]) -> String {
    folder.write(name, stdout(&[&SWEEP[..], flags].concat()))
}

#[test]
fn merged_shards_are_exactly_the_whole() {
    let folder = Folder::new();
    let shards = [3, 1, 2]
        .map(|index| shard(&folder, &format!("{index}.json"), &[&format!("--shard={index}/3")]));
    for format in [&[][..], &["--json"], &["--csv"]] {
        let merged = stdout(&[&["merge", &shards[0], &shards[1], &shards[2]], format].concat());
        assert_eq!(merged, stdout(&[&SWEEP[..], &["--threads=1"], format].concat()));
    }
}

#[test]
fn a_missing_repeated_foreign_or_cut_shard_is_refused() {
    let folder = Folder::new();
    let first = shard(&folder, "1", &["--shard=1/2"]);
    let second = shard(&folder, "2", &["--shard=2/2"]);
    let foreign = shard(&folder, "foreign", &["--shard=2/2", "--transform"]);
    let cut = folder.write("cut", &std::fs::read(&second).unwrap()[..200]);
    assert!(refusal(&["merge", &first]).contains("missing: 2"));
    assert!(refusal(&["merge", &first, &second, &first]).contains("1/2 is repeated"));
    assert!(refusal(&["merge", &first, &foreign]).contains("another campaign"));
    assert!(refusal(&["merge", &first, &cut]).contains("not a whole shard"));
    assert!(refusal(&["campaign", "herman", "--shard=1/2"]).contains("the same seed"));
    assert!(refusal(&["campaign", "herman", "--seed=1", "--shard=0/2"]).contains("from 1 to N"));
}

#[test]
fn shards_saved_in_format_1_still_merge() {
    let fixture = repository().join("tests/fixtures/shards-v1.json").display().to_string();
    let report = json(&["merge", &fixture]);
    assert_eq!([&report["runs"], &report["converged"], &report["steps"]["max"]], [5, 5, 44]);
}

#[test]
fn a_hunt_gives_a_lower_bound_that_replays() {
    let folder = Folder::new();
    let path = folder.path("worst.yaml");
    let found =
        json(&["hunt", "dijkstra-k", "--set=n=6", "--daemon=central", "--seed=1", "--save", &path]);
    let random = json(&[
        "campaign",
        "dijkstra-k",
        "--set=n=6",
        "--daemon=central",
        "--seed=1",
        "--runs=400",
    ]);
    let bound = found["lower_bound"].as_u64().unwrap();
    assert!(random["steps"]["max"].as_u64().unwrap() < bound && bound <= 38, "{found}");
    assert_eq!(json(&["replay", &path])["steps"], bound);

    assert_eq!(
        json(&["hunt", "token-ring", "--set=n=12", "--seed=1", "--save", &path])["ending"],
        "looped"
    );
    assert!(json(&["replay", &path])["cycle"].is_object());
}
