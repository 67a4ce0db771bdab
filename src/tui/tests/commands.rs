use std::fs;

use insta::assert_snapshot;

use super::*;
use crate::check::{Answer, Options, check};
use crate::network::Node;
use crate::scenario::{Variation, bundled};
use crate::tui::app::command_line::catalog::Catalog;
use crate::tui::popup::Completer;

#[test]
fn the_command_line_lists_and_finds_what_keys_do() {
    let mut user = User::opening("token-ring");
    assert_snapshot!("command_line", user.press(":").screen());
    user.press("c o i n").sees("▸ choose-outcome").press("↓ enter").sees("daemon + transformer");
    user.press(": l a y").sees("▸ switch-layout").press("esc");
    user.answer(":", "wtach").sees("did you mean `watch`?").press("esc");
    user.size = (140, 40);
    user.answer(":", "+3").answer(":", "bookmark a b").sees("⚑ a b");
    user.answer(":", "watch p.y").sees("Command").sees("a node has no `y`");
}

#[test]
fn every_key_has_a_command_of_its_own() {
    let catalog = Catalog::of(User::opening("token-ring").explorer());
    for (command, key, _) in keys::explorer_commands().filter(|&(_, key, _)| key != ":") {
        let first = catalog.suggest(&command.name()).0.remove(0).row.to_string();
        assert!(
            first.starts_with(&command.name()) && first.contains(&format!(" {key} ")),
            "{first}"
        );
    }
}

#[test]
fn commands_and_arguments_are_completed() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press(": d a e tab s y tab")
        .sees("> daemon synchronous")
        .press("enter")
        .sees("synchronous daemon ·");
    user.press(": g r i enter").sees("> grid(").press("esc");
    let line = format!("open {}", user.path("mi").display());
    user.press(":").send(Event::Paste(line));
    user.press("tab").sees("mine.yaml");
}

#[test]
fn prompts_recall_earlier_answers() {
    let mut user = User::opening("token-ring");
    user.answer(":", "+2").answer(":", "daemon distributed");
    user.press(": x ↑").sees("> daemon distributed").press("↑ ↑").sees("> +2");
    user.press("↓ ↓").sees("> x").press("↑ ↑ enter").sees("step 4 ");
    user.answer("b", "terminal").press("U ↑").sees("> terminal");
}

#[test]
fn params_and_the_topology_are_set_without_losing_the_exploration() {
    let mut user = User::opening("coloring");
    user.press("d E enter")
        .answer(":", "n=7")
        .sees("Now on 7 nodes")
        .sees("n=7: ")
        .sees("distributed");
    user.answer(":", "grid(3,3)").sees("9 nodes and 12 edges").misses("Warning");
    user.answer(":", "n=4").sees("4 nodes and 4 edges");
    user.answer(":", "m=2").sees("param or constant `m`").press("esc backspace").sees("1 edit");
}

#[test]
fn a_start_that_does_not_fit_is_left_out_and_the_file_is_still_followed() {
    let mut user = User::with_file(&format!("{TWO_TOKENS}steps: [p0]"));
    user.answer("w", "first: nodes[0].dt").answer(":", "ring(7)").sees("`initial`").sees("first ");
    user.press("→")
        .rewrite(&TWO_TOKENS.replace("Two", "More"))
        .sees("ring(7): More")
        .sees("step 1 ");
    user.press("s").sees("mine-ring-7.yaml");
}

#[test]
fn restarting_opens_the_start_that_a_reload_left_unused() {
    let mut user = User::with_file(COUNTER);
    user.press("N →").rewrite(&COUNTER.replace("{x: 0}", "{x: 4}")).sees(":restart");
    assert_eq!(user.answer(":", "restart").configuration(), "x: [4, 4]");
}

#[test]
fn the_branch_and_the_picture_are_exported() {
    let mut user = User::with_file(TWO_TOKENS);
    let folder = user.path("").display().to_string();
    let read = |name: &str| fs::read_to_string(format!("{folder}{name}")).unwrap();
    user.fire("p0 p3 p1").press("←").answer(":", &format!("export {folder}run.csv"));
    assert_eq!(read("run.csv").lines().count(), 1 + 4 * 6);
    user.answer(":", &format!("export {folder}run.svg 1..2")).sees("Wrote steps 1 to 2");
    assert_eq!(read("run.svg").matches(": illegitimate").count(), 2);
    user.answer(":", &format!("picture {folder}now.dot"));
    assert!(read("now.dot").contains("step 2"));
    user.answer(":", &format!("picture {folder}run.csv")).sees("Overwrite?").press("enter");
    assert_eq!(read("run.csv").lines().count(), 1 + 4 * 6);
    user.answer(":", &format!("export {folder}mine.yaml")).sees("the scenario is read from");
}

#[test]
fn following_the_action_passes_a_token_round_with_one_key_a_step() {
    let mut user = User::opening("token-circulates");
    user.press("A").press(&"enter ".repeat(13)).sees("step 13 ");
    let holder = user.explorer().selection.cursor.index();
    assert_eq!(user.press("←").explorer().selection.cursor.index(), (holder + 5) % 6);
    let mut user = User::with_file(TWO_TOKENS);
    user.press("tab A enter enter").sees("1 p3").sees("▸2 p4").press("A enter");
    assert_eq!(user.explorer().selection.cursor, Node::new(5));
}

#[test]
fn each_exercise_keeps_its_task_in_sight_and_its_fix_stabilizes() {
    let stabilizes = |scenario: &Scenario| {
        let report =
            check(&scenario.system, scenario.daemon, &Options::default(), &Default::default());
        let findings = report.unwrap().findings;
        let unfair = findings.iter().find(|it| it.query.path() == "self.unfair").unwrap();
        matches!(unfair.answer, Answer::Verdict(true))
    };
    let exercises = bundled::ALL.iter().filter(|it| it.heading().group == "Exercises");
    for name in exercises.map(|it| it.name) {
        let mut user = User::opening(name);
        let scenario = user.explorer().document.scenario.clone();
        let task = &scenario.exercise.as_ref().unwrap().task;
        let screen = user.press("→ v").screen();
        assert!(crate::text::one_line(&screen).contains(&format!("{task} [!] shows")), "{screen}");
        user.press("!")
            .sees("The fix")
            .sees("f try the fixed")
            .press("f")
            .sees("Fixed: ")
            .misses("Task:");
        assert!(!stabilizes(&scenario) && stabilizes(&user.explorer().document.scenario), "{name}");
        let larger =
            user.explorer().document.scenario.vary(None, &Variation::Topology("ring(4)".into()));
        assert!(stabilizes(&larger.unwrap().scenario), "{name}");
    }
    assert_snapshot!("an_answer", User::opening("exercise-distances").press("!").screen());
}
