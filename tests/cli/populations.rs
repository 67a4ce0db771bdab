//! Actions on two nodes, and fairness to actions and choices.

use serde_json::json;

use crate::check::assert_matches;
use crate::{Folder, json, refusal, stdout};

const BALANCE: &str = "
topology: ring(4)
algorithm:
  writes: neighbors
  fairness: actions
  variables: {load: 0..3}
  define:
    lighter: q for q in neighbors if q.load + 1 < load
  actions:
    Give: count(lighter) > 0 -> let q := choose(lighter); load := load - 1; q.load := q.load + 1
    Idle: load == 3 -> skip
  legitimate: all(count(p.lighter) == 0 for p in nodes)
initial: {load: [3, 0, 1, 3]}
";

/// The figures come from an independent program.
#[test]
fn the_known_reports_are_reproduced() {
    let levels = |weakly, strongly| json!({"unfair": false, "weakly_fair": weakly, "strongly_fair": strongly, "gouda": true});
    let rows = [
        ("population-ranking --set n=4", 256, levels(true, true), [22.0, 12.734375]),
        ("token-walks --set n=7", 127, levels(false, false), [21.0, 14.38582677]),
        ("stop-and-wait", 400, levels(false, true), [10.44, 5.78170999]),
    ];
    for (arguments, configurations, levels, [max, mean]) in rows {
        let wanted = json!({"configurations": configurations, "self": levels, "worst_rounds": null, "expected_steps": {"max": max, "mean": mean}});
        let command: Vec<_> = ["check"].into_iter().chain(arguments.split(' ')).collect();
        assert_matches(&json(&command), &wanted, arguments);
    }
}

#[test]
fn rounds_are_about_nodes_whatever_the_fairness() {
    let text = "
topology: chain(2)
algorithm:
  variables: {on: bool}
  actions:
    Flip: id == 0 -> on := not on
    Join: id == 1 and not on and pred.on -> on := true
    Lead: id == 1 and not on and not pred.on -> on := true
  legitimate: p1.on
";
    let folder = Folder::new();
    let file = folder.write("turns.yaml", text);
    for (fairness, holds) in [("nodes", true), ("actions", false), ("choices", false)] {
        let report = json(&["check", &file, "--fairness", fairness]);
        assert_eq!(report["self"]["weakly_fair"], holds, "{fairness}");
        assert_eq!(
            (&report["self"]["strongly_fair"], &report["worst_rounds"]),
            (&json!(true), &json!(1))
        );
    }
}

#[test]
fn a_loop_names_the_actions_that_it_starves() {
    let folder = Folder::new();
    let file = folder.write("load.yaml", format!("{BALANCE}steps: [[p0/Idle]]"));
    let cycle = &json(&["replay", &file])["cycle"];
    assert_eq!(cycle["starved"], json!(["p0/Give", "p3/Give", "p3/Idle"]));
    assert_eq!(json(&["replay", &file, "--fairness", "nodes"])["cycle"]["starved"], json!(["p3"]));
}

#[test]
fn a_meeting_is_saved_in_version_3_and_exported_with_its_partner() {
    let folder = Folder::new();
    let file = folder.write("load.yaml", format!("{BALANCE}steps: [[p0/Give: {{node: p1}}]]"));
    assert_eq!(json(&["replay", &file])["configuration"], json!({"load": [2, 1, 1, 3]}));
    assert!(stdout(&["export", &file, "--to", "csv"]).contains("1,false,p1,partner,"));
    stdout(&["check", &file, "--witness", &folder.path("found")]);
    let saved = std::fs::read_to_string(folder.path("found/unfair.yaml")).unwrap();
    assert!(saved.contains("version: 3\n") && saved.contains("fairness: actions"), "{saved}");
}

#[test]
fn a_write_that_cannot_be_made_is_refused_with_its_place() {
    let folder = Folder::new();
    let rows = [
        ("  writes: neighbors\n", "", "add `writes: neighbors`"),
        ("initial:", "daemon: distributed\ninitial:", "use the central daemon"),
        ("q.load := q.load + 1", "q.succ.load := 0", "neighbor"),
        ("q.load := q.load + 1", "first(r for r in neighbors if false).load := 0", "`none`"),
        ("fairness: actions", "fairness: pairs", "choices"),
    ];
    for (old, new, remedy) in rows {
        let message = refusal(&["check", &folder.write("bad.yaml", BALANCE.replace(old, new))]);
        assert!(message.contains(remedy) && message.contains("bad.yaml:"), "{message}");
    }
}

#[test]
fn what_cannot_take_a_construct_declines_it() {
    let folder = Folder::new();
    let file = folder.write("load.yaml", BALANCE);
    assert!(
        refusal(&["export", &file, "--to", "prism"])
            .contains("`writes: neighbors` cannot be exported")
    );
    assert!(
        refusal(&["check", &file, "--engine", "symbolic"])
            .contains("do not take `writes: neighbors`")
    );
    let message = refusal(&["check", "mis", "--engine", "symbolic", "--fairness", "actions"]);
    assert!(message.contains("do not take fairness to actions"), "{message}");
}
