use std::fs;

use insta::assert_snapshot;

use super::*;

const FLIPPER: &str = "
name: Flipper
params: {n: 3}
topology: chain(n)
initial: {x: 0}
algorithm:
  variables: {x: 0..2}
  actions:
    Up: x == 0 -> x := 1
    # This one is wrong.
    Down: x == 1 -> x := 0  # and stays so
  legitimate: all(p.x == 2 for p in nodes)
";

impl User {
    pub(super) fn change_rule(&mut self, name: &str, text: &str) -> &mut Self {
        self.answer(":", &format!("rule {name}")).sees("Change the").answer("ctrl-u", text)
    }

    fn file(&self) -> String {
        fs::read_to_string(self.path("mine.yaml")).unwrap()
    }
}

#[test]
fn each_exercise_is_solved_without_quitting() {
    let withdraw = "choice != none and choice.choice != none and not matched -> choice := none";
    for (exercise, defect, rule, text) in [
        ("exercise-ring", "loop", "K", "N"),
        ("exercise-coloring", "breach of closure", "Tidy", ""),
        ("exercise-matching", "loop", "Withdraw", withdraw),
        ("exercise-distances", "deadlock", "Update", "d != depth -> d := depth"),
    ] {
        let mut user = User::opening(exercise);
        user.press("c enter").answer(":", "shrink").is_told(&format!("{defect} shrinks"));
        user.answer(":", &format!("rule {rule}")).is_told("so you edit a copy");
        let copy = user.path("mine.yaml").display().to_string();
        user.answer("ctrl-u", &copy).sees("Change the").answer("ctrl-u", text);
        user.is_told("Self-stabilizing, even if the daemon is unfair").sees("✓ The");
        assert!(!user.file().contains("answer:"));
    }
}

#[test]
fn a_prompt_rewrites_one_rule_and_refuses_one_that_does_not_load() {
    let mut user = User::with_file(FLIPPER);
    user.change_rule("Down", "x == 1 -> y := 2").sees("`y`").sees("Change the action Down");
    assert_eq!(user.file(), FLIPPER);
    user.answer("ctrl-u", "x == 1 -> x := 2").sees("Reloaded");
    assert_eq!(user.file(), FLIPPER.replace("x := 0", "x := 2"));
    user.answer(":", "rule Dwon").sees("Down").press("esc Y").sees("Change a rule");
}

#[test]
fn each_edit_says_what_became_of_the_loops() {
    let mut user = User::with_file(FLIPPER);
    user.fire("p1 p1").press("home").fire("p0 p0");
    user.rewrite(&FLIPPER.replace("x == 1 ->", "x > 0 and x < 2 ->"));
    user.is_told("The loop still closes. The edit cures 0 of 2 cases.");
    user.rewrite(&FLIPPER.replace("x := 0", "x := if id == 0 then 2 else 0"));
    user.is_told("The loop breaks at step 2: p0 now sets x to 2, and not to 0.");
    user.is_told("The edit cures 1 of 2 cases. :cases goes there.");
    user.answer(":", "cases").sees("✓ The").sees("✗ The").press("enter").sees("step 1 of 2");
    user.rewrite(FLIPPER).is_told("and brings 1 back");
}

#[test]
fn a_check_runs_again_after_an_edit() {
    let mut user = User::with_file(FLIPPER);
    user.fire("p0 p0").press("c esc").rewrite(&FLIPPER.replace("x := 0", "x := 2"));
    assert_snapshot!("after_the_edit", user.screen());
}

#[test]
fn a_long_line_of_an_error_keeps_its_marks_under_their_text() {
    let mut user = User::with_file(FLIPPER);
    let long = format!("{}and wrong == 0 ->", "x == 0 and ".repeat(7) + "x == 0 ");
    let screen = user.rewrite(&FLIPPER.replace("x == 0 ->", &long)).screen();
    let column =
        |text: &str| screen.lines().find_map(|line| Some(line[..line.find(text)?].chars().count()));
    assert!(column("^^^^^").is_some() && column("^^^^^") == column("wrong == 0"), "{screen}");
}

#[test]
fn a_comparison_shows_the_loop_beside_the_transformed_algorithm() {
    let mut user = User::opening("leader-oscillates");
    user.answer(":", "compare transformer").press("=").sees("step 1 of 4");
    user.size = (140, 40);
    assert_snapshot!("wide_comparison", user.press("end").screen());
    user.press("c").sees("transformed").sees("≠").press("esc enter").sees("This is the right side");
    user.answer(":", "compare nonsense").sees("nonsense");
}

#[test]
fn the_shells_questions_show_their_command_and_open_their_rows() {
    for (typed, command, opened) in [
        ("survey 2..3", "survey coloring --daemon distributed --nodes 2..3", "Witness"),
        ("check --sweep n=3..4", "check coloring --daemon distributed --sweep n=3..4", "Witness"),
        (
            "campaign --runs 20",
            "campaign coloring --daemon distributed --seed 7 --runs 20",
            "run: ",
        ),
        ("hunt", "hunt coloring --daemon distributed --seed 7", "run: "),
    ] {
        let mut user = User::opening("coloring");
        user.size = (140, 40);
        user.answer(":", "daemon distributed")
            .answer(":", typed)
            .is_told(&format!("$ stabex {command}"));
        user.point(MouseEventKind::Down(crossterm::event::MouseButton::Left), "»").sees(opened);
        user.press("backspace").answer(":", "results").is_told(command);
    }
}

#[test]
fn a_proof_opens_with_its_weights_and_a_refutation_with_its_witness() {
    let click = MouseEventKind::Down(crossterm::event::MouseButton::Left);
    let mut user = User::opening("coloring");
    user.size = (140, 40);
    user.answer(":", "prove")
        .is_told("$ stabex prove coloring --graphs rings")
        .is_told("at most N moves");
    user.point(click, "»").sees("sum of weights").sees("color weight");
    user.press("backspace").answer(":", "prove connected --daemon distributed").is_told("Refuted");
    user.point(click, "»").sees("Witness");
}

#[test]
fn a_repair_asks_first_and_can_be_previewed_written_and_taken_back() {
    let text = crate::scenario::bundled::find("exercise-matching").unwrap().standalone();
    let mut user = User::with_file(&text);
    user.size = (140, 40);
    user.press("enter enter").sees("2-step loop").answer(":", "repair").sees("Spoil the exercise?");
    user.press("y")
        .sees("worst 6")
        .press("enter p")
        .is_told("after 1 step of the loop, p0 is not enabled");
    user.answer(":", "results").press("enter y").is_told("leave a preview");
    user.press("esc backspace")
        .answer(":", "results")
        .press("enter y")
        .is_told("The loop breaks at step 2");
    user.answer(":", "repair undo")
        .sees("2-step loop")
        .answer(":", "repair undo")
        .is_told("no repair");
}

#[test]
fn a_search_that_withholds_a_repair_offers_to_let_the_algorithm_come_to_rest() {
    let mut user = User::with_file(
        "topology: ring(3)\nalgorithm:\n  variables: {x: bool}\n  actions:\n    Set: x -> x := true\n  \
         legitimate: all(p.x for p in nodes)\n",
    );
    for flags in ["repair", "repair --require self.unfair"] {
        user.answer(":", flags).sees("No repair of at most 1 edit").sees("Search again");
        user.press("enter").sees("silent").sees("Set: not x -> x := true").press("esc");
    }
}

#[test]
fn a_wrong_flag_is_refused_at_the_prompt() {
    let mut user = User::with_file(FLIPPER);
    user.answer(":", "check --demon central").is_told("--daemon").press("esc");
    user.answer(":", "campaign --csv out.csv").is_told("--csv is only for the shell").press("esc");
    user.answer(":", "hunt --help").sees("The flags of :hunt");
}

#[test]
fn a_survey_and_a_campaign_end_when_they_are_cancelled() {
    let large = COUNTER.replace("0..9", "0..99").replace("9 ->", "99 ->").replace("== 9", "== 100");
    for typed in ["survey 7", "campaign --runs 1000000", "hunt --tries 1000000000"] {
        let mut user = User::with_file(&large);
        user.type_in(":", typed);
        user.tap("enter").sees("esc cancel").press("esc").sees("Cancelled");
        user.press("enter").sees("step 1");
    }
}

#[test]
fn a_report_has_its_figures_and_keeps_a_name_as_text() {
    let mut user = User::with_file(&FLIPPER.replace("Flipper", "'<b>*Flip*</b> [a](b)'"));
    let command = format!("report {}", user.path("my page").display());
    user.fire("p1 p1").answer(":", &command).sees("Wrote");
    let page = fs::read_to_string(user.path("my page.md")).unwrap();
    assert!(page.starts_with(r"# \<b\>\*Flip\*\</b\> \[a\](b)"), "{page}");
    assert!(page.contains("](my%20page-steps.svg)") && page.contains("p1/Down"), "{page}");
    assert!(fs::read_to_string(user.path("my page-steps.svg")).unwrap().contains("<svg"));
    let repeated = page.split("<<'END'\n").nth(1).unwrap().split("END\n").next().unwrap();
    User::with_file(repeated).sees("2-step loop");
    user.answer(":", &command).sees("Overwrite");
}

#[test]
fn without_hints_nothing_gives_the_answer_away() {
    let text = format!(
        "{TWO_TOKENS}exercise: {{task: Find a loop., answer: Take turns., hints: false}}\n"
    );
    let mut user = User::with_file(&text);
    user.misses("can converge").misses("can loop").misses("[!]");
    for keys in ["c", "x", "X", "f", "F", "!"] {
        user.press(keys).is_told("hints").sees("step 0 ").misses("Take turns").press("esc");
    }
    for typed in [
        "check",
        "shrink",
        "blame",
        "survey",
        "repair",
        "prove",
        "hunt",
        "compare transformer",
        "report r",
    ] {
        user.answer(":", typed).is_told("hints").press("esc");
    }
    user.press("L").misses("to go").press("esc");
    user.fire("p0 p3 p1 p4 p2 p5 p3 p0 p4 p1 p5 p2").fire("p0 p3 p1 p4 p2 p5 p3 p0 p4 p1 p5 p2");
    user.sees("strongly fair 24-step loop");
}
