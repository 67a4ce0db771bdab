//! Exercises as a teacher sets and grades them.

use std::fs;

use serde_json::json;

use crate::{Folder, json, refusal, stdout};

const EXERCISES: [&str; 4] =
    ["exercise-ring", "exercise-coloring", "exercise-matching", "exercise-distances"];

fn student_copy(exercise: &str) -> String {
    stdout(&["new", "-", "--student", "--from", exercise])
}

#[test]
fn every_exercise_has_its_fault_and_a_fix_that_cures_it() {
    for exercise in EXERCISES {
        assert_eq!(
            json(&["check", exercise])["exercise"],
            json!({"has_fault": true, "fix_cures": true})
        );
        let copy = student_copy(exercise);
        assert!(
            copy.contains("task:") && !copy.contains("answer:") && !copy.contains("fix:"),
            "{copy}"
        );
    }
    assert!(refusal(&["new", "-", "--student", "--from", "coloring"]).contains("exercise"));
}

#[test]
fn a_missing_fault_and_a_useless_fix_are_reported() {
    let folder = Folder::new();
    let text = stdout(&["new", "-", "--from", "exercise-ring"]);
    let says =
        |text: String| stdout(&["check", &folder.write("mine.yaml", text)]).replace('\n', " ");
    assert!(says(text.replace("K: N - 2", "K: N")).contains("The exercise's fault is not there"));
    assert!(says(text.replace("K: N\n", "K: 2\n")).contains("Its fix does not cure it"));
}

#[test]
fn files_are_judged_by_the_exercises_rules_goal_and_network() {
    let folder = Folder::new();
    let copy = student_copy("exercise-ring");
    stdout(&["check", "exercise-ring", "--witness", &folder.path("found")]);
    let with_loop = fs::read_to_string(folder.path("found/strongly_fair.yaml")).unwrap();
    let goal = "count(p for p in nodes if p.token) == 1";
    let token = "if root then x == pred.x else x != pred.x";
    let on_three = copy.replace("ring(5)", "ring(3)").replace("0, 0, 2, 1, 0", "0, 0, 0");
    let made_up_loop =
        copy.replace("Raise: root and token", "Raise: root") + "steps: [p0, p0, p0]\n";
    let files = [
        ("untouched", copy.clone(), json!([null, false, []])),
        ("loop", with_loop.clone(), json!(["strongly_fair", false, []])),
        (
            "both",
            with_loop.replace("K: N - 2", "K: N"),
            json!(["strongly_fair", true, ["constants.K"]]),
        ),
        (
            "goal",
            copy.replace(goal, "true"),
            json!([null, false, ["legitimate.exactly one token"]]),
        ),
        ("definition", copy.replace(token, "id == 0"), json!([null, false, ["define.token"]])),
        ("network", on_three, json!([null, false, []])),
        ("rules", made_up_loop, json!([null, false, ["actions.Raise"]])),
        ("large", copy.replace("K: N - 2", "K: 1000"), json!([null, null, ["constants.K"]])),
        ("broken", "algorithm: [".to_owned(), json!([null, null, []])),
    ];
    let paths: Vec<_> = files.iter().map(|(name, text, _)| folder.write(name, text)).collect();
    let arguments = ["grade", "exercise-ring"].into_iter().chain(paths.iter().map(String::as_str));
    let rows = json(&arguments.collect::<Vec<_>>());
    for ((name, _, expected), row) in files.iter().zip(rows.as_array().unwrap()) {
        assert_eq!(json!([row["loop"], row["fixed"], row["changed"]]), *expected, "{name}: {row}");
        assert_eq!(row["error"].is_string(), *name == "broken", "{row}");
    }
    assert!(rows[7]["note"].as_str().unwrap().starts_with("too long to check"));
}

#[test]
fn a_deadlock_and_a_breach_of_closure_are_recognized() {
    let folder = Folder::new();
    let graded = |exercise: &str, text: String| {
        let row = json(&["grade", exercise, &folder.write("mine.yaml", text)])[0].take();
        [row["deadlock"] == true, row["breaks_closure"] == true]
    };
    let [distances, coloring] = ["exercise-distances", "exercise-coloring"];
    assert_eq!(graded(distances, student_copy(distances)), [false, false]);
    assert_eq!(graded(distances, student_copy(distances).replace("d: 3", "d: 0")), [true, false]);
    assert_eq!(graded(coloring, student_copy(coloring) + "steps: [[p0, p1]]\n"), [false, true]);
}

#[test]
fn a_files_name_stays_text_and_only_a_bad_exercise_fails() {
    let table = stdout(&["grade", "exercise-ring", "=SUM(A1), \"x\"", "--csv"]);
    assert!(
        table.lines().nth(1).unwrap().starts_with("\"'=SUM(A1), \"\"x\"\"\",there is no such file"),
        "{table}"
    );
    assert!(refusal(&["grade", "no-such-exercise", "a.yaml"]).contains("no-such-exercise"));
}
