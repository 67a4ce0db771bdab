//! Typed starts, inputs, schedules and networks, and files that fail.

use std::fs;

use super::*;
use crate::tui::Broken;

const WEIGHTS: &str = "
name: Weights
topology: chain(3)
inputs: {uid: [5, 6, 7]}
initial: {x: [1, 2, 3]}
algorithm:
  inputs: {uid: id, root: id == 0}
  variables: {x: 0..9}
  actions: {Up: x < uid -> x := x + 1}
  legitimate: terminal
";

impl User {
    fn types(&mut self, line: &str) -> &mut Self {
        self.answer(":", line)
    }

    fn saved(&self) -> String {
        let document = &self.explorer().document;
        document.scenario.render(&document.history)
    }
}

#[test]
fn values_at_step_0_change_the_start_and_keep_the_schedule() {
    let mut user = User::with_file(COUNTER);
    user.types("fire p0 p0 p1").press("home").types("x=[3,4]").sees("All steps replay");
    assert_eq!(user.press("end").configuration(), "x: [5, 5]");
    user.press("home").answer("e", "8").sees("Step 2 is stale").sees("step 0 of 1");
    user.press("Z").sees("step 0 of 3").press("Z").sees("The earlier start is back");
    assert_eq!(user.press("end").configuration(), "x: [2, 1]");
    user.press("Z").sees("No start, input or network was changed");
}

#[test]
fn later_values_are_one_edit() {
    let mut user = User::with_case("total-domination");
    user.types("x=false p2.ptr=p1, p3.x=true").sees("step 2").sees("Edited 1 node");
    assert_eq!(
        user.configuration(),
        "x: [false, false, false, true, false, false]; ptr: [none, p2, p1, p2, p5, p4]"
    );
    user.types("x=[true]").sees("1 value for 6 nodes").press("esc");
    user.types("p0.ptr=p3")
        .sees("outside the domain")
        .press("esc")
        .types("p9.x=true")
        .sees("unknown node");
    assert_eq!(user.step(), 2);
}

#[test]
fn inputs_are_typed_saved_kept_through_a_reload_and_undone() {
    let mut user = User::with_file(WEIGHTS);
    user.types("fire p0 p1").types("uid=[1,9,9] p2.root=true").sees("Step 1 is stale");
    assert!(
        user.saved().contains("uid: [1, 9, 9]\n  root: [true, false, true]"),
        "{}",
        user.saved()
    );
    user.types("p0.uid=4").sees("All steps replay").rewrite(&WEIGHTS.replace("Weights", "Loads"));
    assert!(user.saved().contains("uid: [4, 9, 9]"));
    assert!(user.press("Z Z").saved().contains("uid: [5, 6, 7]"));
    user.types("uid=[1,2]").sees("> uid=[1,2]").sees("2 values for 3 nodes").press("esc");
    user.types("uid=8").rewrite(&WEIGHTS.replace("[5, 6, 7]", "[7, 7, 6]"));
    assert!(user.saved().contains("uid: [7, 7, 6]"));
    user.types("uid=[3,3,3]").types("chain(4)").sees("4 nodes").sees("`inputs`");
}

#[test]
fn a_schedule_stops_at_the_first_step_that_is_not_allowed() {
    let mut user = User::with_file(TWO_TOKENS);
    user.types("fire p0 p3/A p5 p1").sees("Took 2 steps, and stopped at p5: p5 is not enabled");
    user.types("fire p1+p4").sees("central daemon moves one node").press("esc d");
    user.types("fire p1+p4").sees("3 p1 p4");
}

#[test]
fn names_and_present_values_are_completed() {
    let mut user = User::with_file(WEIGHTS);
    user.press(": u i tab tab").sees("> uid=[5,6,7]").press("space p 1 . r tab").sees("] p1.root=");
    user.press("esc : f i r e space").sees("Up  x: 2 → 3").press("p 2 / tab").sees("> fire p2/Up");
}

#[test]
fn the_present_configuration_becomes_the_start_until_that_is_undone() {
    let mut user = User::with_file(COUNTER);
    user.types("fire p0 p0 p1").press("← S").sees("step 0 of 1");
    assert_eq!(user.configuration(), "x: [2, 0]");
    user.press("Z").sees("step 2 of 3");
}

#[test]
fn a_network_is_typed_and_changed_with_its_values_kept() {
    let mut user = User::with_file(WEIGHTS);
    user.press("enter").types("topology +p2-far-p0").sees("4 nodes, 4 edges: Weights");
    assert!(user.configuration().starts_with("x: [2, 2, 3, "));
    user.types("topology -p0");
    assert!(
        user.configuration().starts_with("x: [2, 3, ") && user.saved().contains("uid: [6, 7, 3]")
    );
    user.types("topology -p1-far").sees("no edge `p1-far`").press("esc");
    user.types("topology -p1-p2").sees("connected").press("esc Z").sees("step 1");
    let mut ring = User::with_file(TWO_TOKENS);
    ring.types("topology a-b b-c c-a").sees("3 nodes, 3 edges: Two tokens");
    assert!(ring.saved().contains("oriented: true"));
}

#[test]
fn the_values_of_links_follow_their_neighbors() {
    let mut user = User::with_file(
        "topology: chain(3)\ninitial: {seen: [[1], [2, 3], [4]]}\nalgorithm:\n  \
         variables: {seen: 1..4 per neighbor}\n  actions: {A: false -> skip}\n  legitimate: terminal",
    );
    assert_eq!(user.types("topology -p0").configuration(), "seen: [[3], [4]]");
}

#[test]
fn a_file_that_does_not_load_shows_its_errors_until_it_is_mended() {
    let mut user = User::at_the_picker();
    let path = user.path("mine.yaml");
    fs::write(&path, COUNTER.replace("x < 9", "y < 9").replace("p.x", "p.z")).unwrap();
    let error = Scenario::open(&path, &seeded()).unwrap_err();
    user.app.wait_for(Broken::new(&path, &error).unwrap());
    user.sees("does not load").sees("unknown name `y`").sees("a node has no `z`");
    user.rewrite(&COUNTER.replace("p.x", "p.z")).misses("`y`").sees("a node has no `z`");
    user.rewrite(COUNTER).sees("Network").misses("does not load");
}

#[test]
fn an_error_that_a_check_meets_opens_at_its_node() {
    let mut user = User::with_file(&COUNTER.replace("x < 9", "x < 9 or id == 1"));
    user.press("c enter")
        .sees("`10` is outside the domain of `x` at p1, in `x + 1`")
        .sees("@(p1:9)");

    let mut user =
        User::with_file(&COUNTER.replace("x < 9", "x < 9 and (id == 0 or 6 / (5 - x) < 9)"));
    user.press("c enter")
        .sees("the algorithm fails here")
        .sees("@p1:5")
        .press("i")
        .sees("6 / (5 - x)");
    user.press("esc v v").sees("error").press("v →").sees("by zero").press("esc");
    user.save_as("error.yaml").types("p1.x=3").misses("fails here").press("→").sees("step 1");
    User::opening(user.path("error.yaml").to_str().unwrap()).sees("fails here").sees("@p1:5");
}
