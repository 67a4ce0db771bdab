//! `stabex repair`

use std::fs;

use crate::{Folder, json, refusal, stabex, stdout};

const WRONG: &str = "\
# Distances from the first node.
params: {n: 4}
topology: chain(n)
algorithm:
  variables:
    d: 0..N   # never more
  actions:
    Root: 'id == 0 and d != 0 -> d := 0'
    Update: >
      id > 0
      and d > min(N, 1 + min(q.d for q in neighbors))
      -> d := min(N, 1 + min(q.d for q in neighbors))
  legitimate: all(p.d == dist(p, nodes[0]) for p in nodes)
";

#[test]
fn the_result_is_the_users_file_with_one_word_changed() {
    let folder = Folder::new();
    let file = folder.write("wrong.yaml", WRONG);
    let mended = WRONG.replace("and d > min", "and d != min");
    let found = json(&["repair", &file, "--sweep", "n=2..4"]);
    assert_eq!(found["repairs"][0]["also_holds_for"][0], "n=5");
    assert!(
        found["repairs"][0]["diff"]
            .as_str()
            .unwrap()
            .contains("@@ -11,1 +11,1 @@\n-      and d > min")
    );
    assert_eq!(fs::read_to_string(&file).unwrap(), WRONG);
    for output in [folder.path("mended.yaml"), file.clone()] {
        stdout(&["repair", &file, "--graphs", "connected", "--nodes", "2..3", "-o", &output]);
        assert_eq!(fs::read_to_string(output).unwrap(), mended);
    }
    assert!(stdout(&["repair", &file]).contains("nothing to repair"));
}

#[test]
fn a_scenario_that_names_its_algorithm_is_written_whole() {
    let folder = Folder::new();
    let file = folder.write("mine.yaml", "topology: chain(3)\nalgorithm: exercise-distances\n");
    stdout(&["repair", &file, "-o", &folder.path("mended.yaml")]);
    assert_eq!(
        json(&["check", &folder.path("mended.yaml"), "--only", "self.unfair"])["self"]["unfair"],
        true
    );
    assert!(refusal(&["repair", &file, "-o", &file]).contains("would replace"));
}

#[test]
fn the_status_tells_no_repair_from_a_search_that_was_cut_short() {
    let none = stabex(&["repair", "token-ring"]).assert().code(1);
    assert!(String::from_utf8_lossy(&none.get_output().stdout).contains("a condition added"));
    stabex(&["repair", "token-ring", "--edits", "9", "--timeout", "1s"]).assert().code(2);
    stabex(&["repair", "exercise-distances", "--bound", "worst_steps <= 1"]).assert().code(1);
}

#[test]
fn a_coin_is_offered_only_where_the_requirement_allows_one() {
    let arguments = ["repair", "mis", "--daemon", "synchronous"];
    stabex(&arguments).assert().code(1);
    let with_coin =
        json(&["repair", "coloring", "--daemon", "synchronous", "--require", "probabilistic"]);
    assert_eq!(with_coin["repairs"][0]["edits"][0], "coin");
}

#[test]
fn a_repair_for_one_size_says_so() {
    let text = "topology: ring(3)\nalgorithm:\n  variables: {x: 0..9}\n  actions: {Set: x != 2 -> x := 3}\n  legitimate: all(p.x == N for p in nodes)\n";
    let found =
        json(&["repair", &Folder::new().write("a.yaml", text), "--require", "self.unfair,silent"]);
    assert_eq!(found["repairs"][0]["fails_for"][0], "ring(4)");
}
