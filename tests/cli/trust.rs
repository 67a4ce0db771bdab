//! Nothing passes vacuously or in silence.

use std::fs;

use serde_json::{Value as Json, json};

use super::{Folder, case, json, refusal, stabex, stdout};

/// The exit status, standard output and standard error.
fn outcome(arguments: &[&str]) -> (i32, String, String) {
    let output = stabex(arguments).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

/// A scenario with one variable `x` in 0..2.
fn scenario(folder: &Folder, topology: &str, actions: &str, rest: &str) -> String {
    let text = format!(
        "topology: {topology}\nalgorithm:\n  variables: {{x: 0..2}}\n  actions: {{{actions}}}\n  {rest}\n"
    );
    folder.write("scenario.yaml", text)
}

#[test]
fn starvation_is_not_self_stabilization() {
    let file = case("starvation");
    let folder = Folder::new();
    let report = json(&["check", &file, "--bounded", "1", "--witness", &folder.path("")]);
    assert_eq!(
        report["service"],
        json!({"unfair": false, "weakly_fair": false, "strongly_fair": true})
    );
    assert_eq!(
        report["self"],
        json!({"unfair": false, "weakly_fair": false, "strongly_fair": true, "gouda": true, "bounded": false})
    );
    assert_eq!(report["other_witnesses"]["service_weakly_fair"]["starved"], "p1");
    assert_eq!(json(&["replay", &folder.path("service_weakly_fair.yaml")])["steps"], 2);
    assert!(stdout(&["check", &file, "--only", "closure"]).contains("the randomized daemon"));
    assert_eq!(outcome(&["check", &file, "--require", "service.strongly_fair"]).0, 0);
    assert_eq!(outcome(&["check", &file, "--require", "service"]).0, 1);
}

#[test]
fn a_service_verdict_that_is_left_out_does_not_pass() {
    let leaky = ["check", &case("starvation"), "--daemon", "distributed"];
    assert_eq!(json(&leaky).get("service"), None);
    assert_eq!(outcome(&[&leaky[..], &["--require", "service"]].concat()).0, 1);
    assert!(refusal(&["check", "mis", "--require", "service"]).contains("`infinitely_often`"));
    assert!(outcome(&["check", "mis", "--only", "service"]).2.contains("warning"));
}

#[test]
fn a_figure_past_a_limit_costs_no_other() {
    let tight = ["check", "dijkstra-k", "--max-memory=10K", "--json"];
    let with = |flags: &[&str]| {
        let (status, out, _) = outcome(&[&tight, flags].concat());
        (status, serde_json::from_str::<Json>(&out).unwrap())
    };
    let (status, report) = with(&[]);
    assert_eq!(
        (status, &report["worst_steps"], report.get("expected_steps")),
        (0, &json!(24), None)
    );
    assert!(report["unavailable"]["expected_steps"].as_str().unwrap().contains("--max-memory"));
    let (status, report) = with(&["--only", "expected_steps,worst_steps"]);
    assert_eq!((status, &report["worst_steps"]), (2, &json!(24)));
    assert_eq!(with(&["--require", "self"]).0, 0);
    assert!(stdout(&tight[..3]).contains("expected_steps: unavailable"));

    let looping = ["check", "token-ring", "--max-memory=30K", "--json"];
    let report: Json = serde_json::from_str(&stdout(&looping)).unwrap();
    assert_eq!(report["self"], json!({"unfair": false}));
    assert!(report["unavailable"]["witnesses.unfair"].is_string(), "{report}");
    assert_eq!(outcome(&[&looping[..], &["--require", "weak"]].concat()).0, 2);
}

#[test]
fn faults_need_a_legitimate_configuration() {
    let folder = Folder::new();
    let file = scenario(&folder, "chain(1)", "A: true -> skip", "legitimate: false");
    assert!(
        refusal(&["check", &file, "--faults=1", "--require=pseudo"]).contains("nothing to corrupt")
    );
}

#[test]
fn an_adversarys_witness_is_its_loop() {
    let folder = Folder::new();
    let actions = "A: 'x == 0 -> x := random([2, 1])', B: x == 1 -> skip, C: 'x == 1 -> x := 0'";
    let file = scenario(&folder, "chain(1)", actions, "legitimate: p0.x == 2");
    stdout(&["check", &file, "--only=adversarial_expected_steps", "--witness", &folder.path("w")]);
    let replayed = json(&["replay", &folder.path("w/adversarial_expected_steps.yaml")]);
    assert_eq!(
        (&replayed["configuration"]["x"], &replayed["cycle"]["length"]),
        (&json!([1]), &json!(1))
    );
}

#[test]
fn an_action_that_a_fair_loop_neglects_is_named_wherever_the_verdict_stands() {
    let folder = Folder::new();
    let actions = "Idle: x > 0 -> skip, Finish: 'x > 0 -> x := 0'";
    let file = scenario(&folder, "chain(1)", actions, "legitimate: terminal");
    for flags in
        [&[][..], &["--only=self.strongly_fair"], &["--daemon=all"], &["--only=self", "--json"]]
    {
        let printed = stdout(&[&["check", &file], flags].concat());
        assert!(printed.contains("p0 never runs Finish, which stays enabled"), "{printed}");
    }
}

#[test]
fn counting_booleans_warns_once_and_keeps_its_meaning() {
    let folder = Folder::new();
    let rest = "legitimate: terminal\n  define:\n    few: count(q.x == 1 for q in neighbors) < 2";
    let file = scenario(&folder, "ring(3)", "A: few and few -> skip", rest);
    let (status, out, err) = outcome(&["check", &file, "--only=terminal", "--json"]);
    assert!(status == 0 && out.contains("\"terminal\":27"), "{out}");
    assert!(err.contains("`count(q for q in neighbors if q.x == 1)`"), "{err}");
    assert_eq!(err.matches("warning:").count(), 1);
}

#[test]
fn a_param_that_nothing_reads_is_not_swept_or_set_in_silence() {
    let fixed = ["coloring", "--topology", "chain(3)"];
    for command in ["check", "campaign"] {
        let refused = refusal(&[&[command], &fixed[..], &["--sweep", "n=3..5"]].concat());
        assert!(refused.contains("nothing reads `n`"), "{refused}");
    }
    let warnings = |arguments: &[&str]| outcome(&[&["run"], arguments].concat()).2;
    assert!(warnings(&[&fixed[..], &["--set", "n=9"]].concat()).contains("nothing reads `n`"));
    assert_eq!(warnings(&fixed), "");
    assert_eq!(warnings(&["coloring", "--topology", "chain(n)", "--set", "n=9"]), "");

    // `a` reaches the network through `b`; `c` reaches only `d`; the `n` below is not the param.
    let folder = Folder::new();
    let rest =
        "legitimate: all(n.x == 0 for n in nodes)\nparams: {a: 1, b: a + 1, c: 1, d: c, n: 2}";
    let said = warnings(&[&scenario(&folder, "chain(b)", "A: 'x > 0 -> x := 0'", rest)]);
    let unread =
        ["a", "b", "c", "d", "n"].map(|name| said.contains(&format!("nothing reads `{name}`")));
    assert_eq!(unread, [false, false, true, true, true]);
}

#[test]
fn no_bundled_scenario_warns() {
    for bundled in json(&["list"]).as_array().unwrap() {
        assert_eq!(outcome(&["replay", bundled["name"].as_str().unwrap()]).2, "");
    }
}

#[test]
fn a_rounded_constant_is_no_probability() {
    let folder = Folder::new();
    for value in ["1 / 3", "1 - 1 / 3", "1 / 4 + 1 / 4"] {
        let rest = format!("legitimate: terminal\n  constants: {{p: {value}}}");
        let file = scenario(&folder, "chain(1)", "A: 'x > 0 -> if coin(p) then x := 0'", &rest);
        assert!(refusal(&["check", &file]).contains("was rounded"));
    }
}

#[test]
fn stale_witnesses_are_named_and_an_input_among_them_is_kept() {
    let folder = Folder::new();
    let witnesses = folder.path("");
    let unfair = folder.path("unfair.yaml");
    folder.write("mine.yaml", "topology: ring(3)\nalgorithm: mis\n");
    assert_eq!(outcome(&["check", "token-ring", "--witness", &witnesses]).2, "");

    let edited = fs::read_to_string(&unfair).unwrap() + "# my note\n";
    folder.write("unfair.yaml", &edited);
    assert!(outcome(&["check", &unfair, "--witness", &witnesses]).2.contains("unfair-2.yaml"));
    assert_eq!(fs::read_to_string(&unfair).unwrap(), edited);

    let said = outcome(&["check", "dijkstra-k", "--witness", &witnesses]).2;
    let (kept, said) = said.split_once("warning:").unwrap();
    assert!(kept.contains("best_steps.yaml.bak"), "{kept}");
    assert!(said.contains("stale") && said.contains("strongly_fair.yaml"), "{said}");
    assert!(!said.contains("mine.yaml") && !said.contains("best_steps.yaml"), "{said}");
}

#[test]
fn turaus_bound_is_reached_on_chains() {
    let sweep = json(&["check", "mis-turau", "--sweep=n=3..8", "--only=worst_moves"]);
    let points = sweep["points"].as_array().unwrap().iter();
    assert_eq!(
        points.map(|point| &point["report"]["worst_moves"]).collect::<Vec<_>>(),
        [6, 8, 10, 13, 16, 19]
    );
}

#[test]
fn prism_gets_nothing_that_overflows_its_integers() {
    let folder = Folder::new();
    let export = |action: &str| {
        let file = scenario(&folder, "chain(2)", &format!("A: '{action}'"), "legitimate: terminal");
        outcome(&["export", &file, "--to", "prism"])
    };
    for action in ["x > 0 -> x := (x - 1) % 2147483647 % 3", "x + (-2147483647 - 1) < 0 -> x := 1"]
    {
        assert!(export(action).2.contains("32 bits"), "{action}");
    }
    let model = export("x > 0 -> if coin(1 - 1 / (100000 * 100000)) then x := 0").1;
    assert!(model.contains("0.9999999999 : (x_0'=0) + 0.0000000001 : true"), "{model}");
    let model = export("x > 0 -> if coin(1 / (x * 100000 * 100000)) then x := 0").1;
    assert!(model.contains("((1.0*x_0*100000)*100000)"), "{model}");
    let fixed = "topology: chain(2)\nalgorithm:\n  variables: {x: 0..0}\n  actions: {A: true -> skip}\n  legitimate: true\n";
    let model = stdout(&["export", &folder.write("fixed.yaml", fixed), "--to", "prism"]);
    assert!(model.contains("unused : bool;") && model.contains("init !unused"), "{model}");
}

#[test]
fn global_expressions_take_node_names_unless_the_user_has_taken_them() {
    let folder = Folder::new();
    let legitimate = |rest: &str| {
        let file = scenario(&folder, "{edges: [[hub, a], [hub, b]]}", "A: false -> skip", rest);
        json(&["check", &file, "--only=legitimate"])["legitimate"].clone()
    };
    assert_eq!(legitimate("legitimate: hub.x == 0 and a.x < b.x and a in hub.neighbors"), 3);
    assert_eq!(
        legitimate("legitimate: hub.x < a and all(b.x == 0 for b in nodes)\nparams: {a: 1}"),
        1
    );
    let file = scenario(&folder, "ring(3)", "A: p1.x == 0 -> skip", "legitimate: terminal");
    assert!(refusal(&["check", &file]).contains("`p1` names a node"));
}
