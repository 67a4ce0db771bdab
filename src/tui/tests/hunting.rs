use insta::assert_snapshot;

use super::*;

const CHASE: &str = "p0 p3 p1 p4 p2 p5 p3 p0 p4 p1 p5 p2";

#[test]
fn the_chase_built_by_keys_is_a_strongly_fair_loop_of_24_steps() {
    let mut user = User::with_file(TWO_TOKENS);
    user.fire(CHASE)
        .misses("↻")
        .fire(CHASE)
        .sees("a strongly fair loop of 24 steps")
        .sees("central, 1-bounded");
    assert_snapshot!("the_chase", user.screen());
    assert_snapshot!("the_chase_in_space_time", user.press("v z").screen());
}

#[test]
fn blinking_twice_is_weakly_but_not_strongly_fair() {
    let mut user = User::with_case("fairness");
    user.answer("e", "low").press("↓").answer("e", "low").fire("p0 p0");
    user.sees("a weakly fair loop of 2 steps").sees("starved: p1");
}

#[test]
fn dijkstras_ring_with_too_few_states_loops_in_15_steps() {
    let text =
        "params: {K: 3}\ntopology: ring(5)\nalgorithm: dijkstra-k\ninitial: {x: [0, 0, 2, 1, 0]}";
    let mut user = User::with_file(text);
    let lap = "p0 p4 p3 p2 p1";
    user.fire(lap).fire(lap).misses("↻").fire(lap).sees("loop of 15 steps");
}

#[test]
fn an_unfair_loop_names_who_is_starved() {
    let mut user = User::with_file(&COUNTER.replace("x := x + 1", "x := 1 - x"));
    user.press("enter enter")
        .sees("an unfair loop of 2 steps")
        .sees("central, unbounded")
        .sees("starved: p1 (always");
}

#[test]
fn a_deterministic_synchronous_run_stops_at_its_loop_and_one_key_plays_it() {
    let mut user = User::with_case("leader-oscillates");
    user.press("r")
        .wait(9)
        .sees("step 2 ")
        .sees("Stopped in a strongly fair loop of 2 steps")
        .sees("synchronous, ");
    user.press("p").wait(9).sees("Playing the loop").sees("┏").press("p").sees("Paused");
    assert_eq!(user.explorer().document.history.end(), 2);
}

#[test]
fn no_loop_spans_an_edit() {
    let mut user = User::with_file(COUNTER);
    user.press("enter")
        .answer("e", "10")
        .sees("`10` is outside the domain")
        .press("ctrl-u")
        .answer("", "0");
    user.sees("2 edit p0").misses("↻").press("←");
    assert_eq!(user.configuration(), "x: [1, 0]");
}

#[test]
fn corruption_changes_exactly_so_many_nodes() {
    let mut user = User::with_file(TWO_TOKENS);
    user.answer("E", "7").sees("from 1 to 6").press("esc =").answer("E", "4");
    user.press("=").sees("They differ at 4 of 6 nodes");
}

#[test]
fn look_ahead_says_where_each_step_leads() {
    let mut user = User::with_case("token-chase");
    user.press("end ← L")
        .sees("1 of 2")
        .sees("p0  new")
        .sees("p2  ↻ seen at step 0: closes a loop, strongly fair");
    user.press("↓ enter").sees("step 24").sees("Next steps").press("esc").sees("Nodes");
    User::with_file(TWO_TOKENS).fire("p0 p1").press("L").sees("p2  ✓ legitimate");
}

#[test]
fn look_ahead_pages_through_more_steps_than_could_be_listed() {
    let mut user = User::with_file(&COUNTER.replace("chain(2)", "ring(100)"));
    user.press("d L").sees("1 of 100+").press(&"pgdn ".repeat(15)).sees("▸ p0 p6 ").sees("[p0:0]");
    user.press("enter").sees("1 p0 p6");
}

#[test]
fn stepping_back_from_the_start_extends_the_run_backward() {
    let mut user = User::with_file(&COUNTER.replace("{x: 0}", "{x: [1, 2]}"));
    user.press("enter").answer("m", "kept").press("← P").sees("1 of 2").sees("p0  from p0:0");
    user.press("enter enter enter")
        .sees("None: no central step leads here")
        .sees("step 0 of 4")
        .sees("⚑ kept");
    assert_eq!(user.configuration(), "x: [0, 0]");
    assert_eq!(user.press("esc end").configuration(), "x: [2, 2]");
}

#[test]
fn stepping_back_elsewhere_rewinds_or_edits() {
    let mut user = User::with_file(&COUNTER.replace("{x: 0}", "{x: 5}"));
    user.press("enter P")
        .sees("seen at step 0")
        .press("enter")
        .sees("step 0 of 1")
        .press("→ ↓ enter");
    user.sees("recorded as an edit").press("↓ enter").sees("step 2 of 4");
    assert_eq!(user.configuration(), "x: [6, 3]");
    assert_eq!(user.press("esc end").configuration(), "x: [6, 5]");
}

#[test]
fn a_new_choice_keeps_the_old_future() {
    let mut user = User::with_file(TWO_TOKENS);
    user.fire("p0 p1")
        .answer("m", "two")
        .press("home")
        .fire("p3")
        .sees("The old one is kept")
        .sees("or p0");
    user.press("}").sees("Branch 1 of 2 at step 1; it runs to step 2").press("{ M");
    assert_snapshot!("bookmarks_and_branches", user.screen());
    user.press("1").sees("▸2 p1 ⚑ two").press("← D").sees("remove 2 steps").press("y");
    user.sees("step 0 of 1").sees("1 p3").misses("⚑").press("D").sees("cannot be pruned");
}

#[test]
fn configurations_on_two_branches_are_compared() {
    let mut user = User::with_file(TWO_TOKENS);
    user.fire("p0").press("= ←").fire("p3").press("=").sees("p0  dt: 3 → 0").sees("p3  dt: 0 → 3");
}

#[test]
fn watches_and_breakpoints_are_typed_while_exploring() {
    let mut user = User::with_file(COUNTER);
    user.answer("w", "total: sum(p.y for p in nodes)").sees("a node has no `y`").press("esc");
    user.answer("w", "total: sum(p.x for p in nodes)").answer("b", "sum(p.x for p in nodes) >= 5");
    user.press("r").wait(9).sees("Paused at the breakpoint").sees("total         5 ▁▂▃▅▆█");
    user.press("r")
        .wait(9)
        .sees("Legitimate at step 18")
        .press("W 2")
        .sees("Removed the breakpoint");
    user.answer("U", "sum(p.x for p in nodes) == 3").wait(1).sees("holds at step 3");
    user.answer("u", "sum(p.x for p in nodes) == 11").wait(1).sees("holds at step 11");
    user.answer("U", "false").wait(1).sees("holds at no earlier step");
}

#[test]
fn a_recorded_loop_is_known_from_its_start_and_from_within() {
    let mut user = User::opening("token-chase");
    user.sees("↻ strongly fair 24-step loop").sees("┏▸ 0 start").press("p").wait(9);
    user.sees("Playing the loop").press("p").answer("g", "9").save_as("kept.yaml");
    User::opening(user.path("kept.yaml").to_str().unwrap()).sees("┃▸ 9 p4");
}

#[test]
fn a_loop_ahead_is_shown_and_one_far_ahead_is_found_when_asked_for() {
    let with_stem = |length: usize| {
        let rule = format!("true -> x := if x <= {length} then x + 1 else x - 1");
        let text = COUNTER.replace("0..9", "0..99999").replace("x < 9 -> x := x + 1", &rule);
        User::with_file(&format!("{text}steps: [{}p1]", "p0, ".repeat(length + 2)))
    };
    with_stem(5).sees("↻ unfair 2-step loop").sees("ahead, from step 5");
    with_stem(10_500)
        .misses("↻")
        .press("p")
        .sees("ahead, from step 10500")
        .sees("Playing the loop");
    User::with_file(COUNTER).press("p").sees("no loop from here on");
}

#[test]
fn a_long_loop_is_graded_on_another_thread() {
    let text = COUNTER.replace("0..9", "0..11999").replace("chain(2)", "chain(1)");
    let text = text.replace("x < 9 -> x := x + 1", "true -> x := (x + 1) mod 12000");
    let mut user = User::with_file(&text.replace("p.x == 9", "p.x < 0"));
    user.answer("g", "+11999").wait(60).sees("step 11999");
    user.tap("enter").sees("grading a long loop").catch_up();
    user.sees("strongly fair 12000-step");
}
