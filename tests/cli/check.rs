//! `stabex check`: known reports, published values, witnesses, flags and limits.

use serde_json::{Value as Json, json};

use super::{Folder, case, json, refusal, repository, stabex, stdout};

pub fn assert_matches(found: &Json, wanted: &Json, context: &str) {
    match wanted {
        Json::Object(fields) => fields.iter().for_each(|(key, value)| {
            assert_matches(
                found.get(key).unwrap_or_else(|| panic!("{context}: no {key}")),
                value,
                &format!("{context} {key}"),
            );
        }),
        Json::Number(number) if number.is_f64() => {
            let found = found.as_f64().expect(context);
            let wanted = number.as_f64().unwrap();
            assert!(
                (found - wanted).abs() <= 1e-8 * wanted.max(1.0),
                "{context}: {found} is not {wanted}"
            );
        }
        _ => assert_eq!(found, wanted, "{context}"),
    }
}

/// Each row of the two `expected.json`: the arguments of its check, and its report.
pub fn known_reports() -> Vec<(Vec<String>, Json)> {
    let of_folder = |name: &str| {
        let folder = repository().join("tests").join(name);
        let rows = std::fs::read_to_string(folder.join("expected.json")).unwrap();
        serde_json::from_str::<Vec<Json>>(&rows).unwrap().into_iter().map(move |row| {
            let file = folder.join(row["file"].as_str().unwrap()).display().to_string();
            let mut arguments = vec![
                "check".to_owned(),
                file,
                format!("--daemon={}", row["daemon"].as_str().unwrap()),
            ];
            let sets = row["set"].as_object().unwrap().iter();
            arguments.extend(sets.map(|(name, value)| format!("--set={name}={value}")));
            let flags = ["transform", "closed"].into_iter().filter(|flag| row[flag] == true);
            arguments.extend(flags.map(|flag| format!("--{flag}")));
            (arguments, row["report"].clone())
        })
    };
    of_folder("cases").chain(of_folder("papers")).collect()
}

#[test]
fn every_known_report_is_reproduced_and_its_witnesses_replay() {
    for (mut arguments, wanted) in known_reports() {
        let folder = Folder::new();
        arguments.push(format!("--witness={}", folder.path("")));
        let report = json(&arguments.iter().map(String::as_str).collect::<Vec<_>>());
        let context = arguments.join(" ");
        assert_matches(&report, &wanted, &context);
        // These witnesses have a narrower goal than the scenario; conclusions.rs tests them.
        if report["closed"] == true {
            continue;
        }

        let replay = |name: &str| json(&["replay", &folder.path(&format!("{name}.yaml"))]);
        for level in ["unfair", "weakly_fair", "strongly_fair"] {
            let witness = &report["witnesses"][level];
            assert!(
                report["closure"] == false
                    || report["service"][level] == false
                    || witness.is_null() == (report["self"][level] == true),
                "{context}"
            );
            if !witness.is_null() {
                let replayed = replay(level);
                let configurations = witness["configurations"].as_array().unwrap();
                assert_eq!(Some(&replayed["configuration"]), configurations.last(), "{context}");
                assert_eq!(
                    replayed["configuration"],
                    configurations[witness["loop"].as_u64().unwrap() as usize]
                );
                assert!(
                    replayed["cycle"].is_object()
                        && (level == "unfair" || replayed["cycle"][level] == true),
                    "{context}"
                );
            }
        }
        for (name, unit) in
            [("best_steps", "steps"), ("worst_steps", "steps"), ("worst_moves", "moves")]
        {
            if !report[name].is_null() {
                assert_matches(
                    &replay(name),
                    &json!({unit: report[name], "legitimate": true}),
                    &context,
                );
            }
        }
    }
}

/// Altisen, Corbineau and Devismes.
#[test]
fn dijkstras_ring_has_its_published_worst_cases() {
    let sweep = json(&["check", &case("dijkstra-k"), "--sweep", "n=4..7", "--only", "worst_steps"]);
    let worst: Vec<_> = sweep["points"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| &point["report"]["worst_steps"])
        .collect();
    assert_eq!(worst, [13, 24, 38, 55]);
}

#[test]
fn hermans_ring_has_its_published_expectations_within_the_stated_bound() {
    for (n, truth) in [(5, 16.0 / 5.0), (7, 48.0 / 7.0), (11, 192.0 / 11.0)] {
        let found = &json(&[
            "check",
            &case("herman"),
            &format!("--set=n={n}"),
            "--only=expected_steps",
        ])["expected_steps"];
        let max = found["max"].as_f64().unwrap();
        let bound = found["error_bound"].as_f64().unwrap();
        assert!((max - truth).abs() <= bound * truth && bound < 1e-6, "{found}");
    }
}

#[test]
fn thirty_nodes_with_uneven_domains_are_numbered_right() {
    // Ten nodes count down from 2, and the rest have a single state.
    let text = "topology: ring(30)\nalgorithm:\n  variables:\n    x: 0..(if id % 3 == 0 then 2 else 0)\n  actions:\n    A: x > 0 -> x := x - 1\n  legitimate: terminal\n";
    let report = json(&[
        "check",
        &Folder::new().write("wide.yaml", text),
        "--only=legitimate,worst_steps,expected_steps",
    ]);
    let wanted = json!({"configurations": 59049, "legitimate": 1, "worst_steps": 20, "expected_steps": {"max": 20.0, "mean": 10.0}});
    assert_matches(&report, &wanted, "");
}

#[test]
fn only_prints_just_what_is_named() {
    let report = json(&["check", &case("token"), "--only", "weak,self.strongly_fair"]);
    assert_eq!(
        report,
        json!({"daemon": "central", "engine": "explicit", "configurations": 4096, "weak": true, "self": {"strongly_fair": false}})
    );
    assert!(
        refusal(&["check", "pair", "--only", "worst_step"]).contains("did you mean `worst_steps`")
    );
}

#[test]
fn require_is_a_gate() {
    let gate = |verdicts| stabex(&["check", &case("fairness"), "--require", verdicts]).assert();
    gate("weak,self.strongly_fair").code(0);
    let failed = gate("self").code(1);
    assert!(
        String::from_utf8_lossy(&failed.get_output().stderr)
            .contains("required self.weakly_fair fails")
    );
    gate("worst_steps").code(2);
    gate("self.bounded").code(2);
}

#[test]
fn daemons_stand_side_by_side() {
    let reports = json(&["check", &case("pair"), "--daemon", "all", "--only", "weak"]);
    let weak: Vec<_> = reports
        .as_object()
        .unwrap()
        .iter()
        .map(|(daemon, report)| (daemon.as_str(), report["weak"] == true))
        .collect();
    assert_eq!(
        weak,
        [
            ("central", false),
            ("distributed", true),
            ("synchronous", true),
            ("locally-central", false)
        ]
    );
}

#[test]
fn each_kind_of_no_has_a_witness() {
    let folder = Folder::new();
    let shown = |scenario: &str, name: &str| {
        stdout(&["check", scenario, "--witness", &folder.path("out")]);
        let path = folder.path(&format!("out/{name}.yaml"));
        (json(&["replay", &path]), std::fs::read_to_string(path).unwrap())
    };
    assert_matches(
        &shown(&case("leaky"), "closure").0,
        &json!({"steps": 1, "legitimate": false}),
        "a leak",
    );
    assert_matches(
        &shown(&case("pair"), "cannot_converge").0,
        &json!({"steps": 0, "legitimate": false}),
        "lost",
    );
    let algorithm = "topology: chain(2)\nalgorithm:\n  variables: {b: bool}\n  actions: {A: 'id == 0 and b -> b := false'}\n";
    let stuck = folder.write("stuck.yaml", format!("{algorithm}  legitimate: nodes[1].b\n"));
    assert_matches(
        &shown(&stuck, "strongly_fair").0,
        &json!({"terminal": true, "legitimate": false}),
        "a deadlock",
    );
    let selfish = folder.write(
        "selfish.yaml",
        format!("{algorithm}  legitimate: 'true'\n  infinitely_often: id == 0\n"),
    );
    assert!(shown(&selfish, "closure").1.contains("p1 can go unserved"));
}

#[test]
fn a_bound_on_overtaking_can_force_convergence() {
    // p1 is enabled on and off, so it is never overtaken twice.
    assert_eq!(json(&["check", &case("fairness"), "--bounded", "1"])["self"]["bounded"], false);
    // p1 finishes unless it looks just when p0 is at 0, so p0 must move three times while p1 waits.
    let folder = Folder::new();
    let actions = "Count: 'id == 0 -> x := (x + 1) % 3', Look: 'id == 1 and x < 2 -> x := if neighbors[0].x == 0 then 0 else 2'";
    let text = format!(
        "topology: chain(2)\nalgorithm:\n  variables: {{x: 0..2}}\n  legitimate: nodes[1].x == 2\n  actions: {{{actions}}}\n"
    );
    let path = folder.write("lap.yaml", text);
    let verdict = |bound| {
        json(&["check", &path, "--bounded", bound, "--only", "bounded"])["self"]["bounded"] == true
    };
    assert_eq!((verdict("2"), verdict("3")), (true, false));
}

#[test]
fn faults_restrict_the_starts() {
    let check = |faults| json(&["check", &case("token"), "--faults", faults]);
    assert_matches(
        &check("0"),
        &json!({"configurations": 24, "self": {"unfair": true}, "worst_steps": 0}),
        "no fault",
    );
    assert_eq!(check("1")["self"]["strongly_fair"], false);
    assert_eq!(check("6")["configurations"], 4096);
}

#[test]
fn from_initial_works_where_the_whole_space_is_far_too_large() {
    let folder = Folder::new();
    let ring =
        folder.write("ring.yaml", "topology: ring(50)\nalgorithm: dijkstra-k\ninitial: {x: 0}\n");
    assert_matches(
        &json(&["check", &ring, "--from-initial"]),
        &json!({"configurations": 2500, "legitimate": 2500, "weak": true}),
        "",
    );
    let refused = refusal(&["check", &ring, "--engine=explicit"]);
    assert!(
        refused.contains("8.9e84 configurations") && refused.contains("--from-initial"),
        "{refused}"
    );
    assert!(
        refusal(&[
            "check",
            "dijkstra-k",
            "--set=n=200",
            "--seed=1",
            "--from-initial",
            "--engine=explicit"
        ])
        .contains("what is reachable passes the limit")
    );
}

#[test]
fn limits_name_the_flag_that_raises_them() {
    assert!(
        refusal(&["check", "dijkstra-k", "--set=n=9", "--only=expected_steps"])
            .contains("--max-memory")
    );
    assert!(refusal(&["check", "dijkstra-k", "--max-memory=0.1K"]).contains("--max-memory"));
    assert!(
        refusal(&["check", "herman", "--set=n=25", "--only=weak", "--engine=explicit"])
            .contains("--max-transitions")
    );
}

#[test]
fn results_do_not_depend_on_threads() {
    let check = |threads| {
        stdout(&[
            "check",
            "dijkstra-k",
            "--set=n=7",
            "--set=K=6",
            "--horizon=3",
            "--json",
            "--threads",
            threads,
        ])
    };
    assert_eq!(check("1"), check("5"));
    for threads in ["1", "5"] {
        let arguments = [
            "check",
            "dijkstra-k",
            "--set=n=7",
            "--daemon=distributed",
            "--only=worst_steps",
            "--threads",
            threads,
        ];
        assert_eq!(json(&arguments)["worst_steps"], 55);
    }
}
