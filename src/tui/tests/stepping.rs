use crossterm::event::{MouseButton, MouseEventKind};
use insta::assert_snapshot;

use super::*;

const CLICK: MouseEventKind = MouseEventKind::Down(MouseButton::Left);

#[test]
fn the_converging_election_plays_as_in_the_paper() {
    let mut user = User::with_case("leader-converges");
    user.size = (140, 40);
    assert_snapshot!("election_at_its_start", user.screen());
    user.size = (80, 24);
    user.press("→ → → →").sees("step 4: 8 moves").sees("✓ legitimate, and terminal").sees("P5●");
    assert_snapshot!("election_at_its_end", user.screen());
    user.press("→").sees("Terminal: no node is enabled");
}

#[test]
fn the_daemon_says_why_it_refuses_a_set() {
    let mut user = User::with_file(COUNTER);
    user.press("space ↓ space").sees("central daemon moves one node at a time");
    user.press("d space ↑ space enter").sees("1 p0 p1");
    user.press("d space enter").sees("synchronous daemon moves every enabled node: p0, p1");
    user.press("d space ↓ space").sees("never moves two neighbors, and p0 and p1 are");
    assert_eq!(user.configuration(), "x: [1, 1]");
    User::with_file(TWO_TOKENS)
        .press("↓ enter")
        .sees("p1 is not enabled; the enabled nodes are p0, p3");
}

#[test]
fn select_all_takes_as_many_as_the_daemon_allows() {
    let mut user = User::with_file(&COUNTER.replace("chain(2)", "chain(4)"));
    user.press("a").sees("Selected: p0.").press("d a").sees("Selected: p0 p1 p2 p3.");
    user.press("d d a").sees("Selected: p0 p2.").press("esc").misses("Selected");
}

#[test]
fn two_actions_with_one_effect_stay_distinct() {
    let text = COUNTER.replace("  legitimate", "    Too: x < 9 -> x := x + 1\n  legitimate");
    let mut user = User::with_file(&text);
    user.press("enter").sees("Which action at p0?").sees("2 Too  x: 0 → 1");
    user.press("2").sees("1 p0/Too").press("← enter 1").sees("1 p0/Up {1/2}").sees("or p0/Too");
}

#[test]
fn a_coin_can_be_chosen_and_repeats_when_going_forward_again() {
    let mut user = User::with_file(COUNTER);
    user.press("t o").sees("50% x: 0 → 1").press("2").sees("[50% loses the toss]");
    user.press("enter").sees("1 p0(tails)").press("o 1 enter").sees("2 p0(heads)");
    let first: Vec<_> = (0..12).map(|_| user.press("→").configuration()).collect();
    user.answer("g", "2");
    assert_eq!((0..12).map(|_| user.press("→").configuration()).collect::<Vec<_>>(), first);
}

#[test]
fn the_transformer_keeps_the_history() {
    let mut user = User::with_file(COUNTER);
    user.press("enter enter t").sees("daemon + transformer").sees("2 p0(heads)");
    user.press("o 2 enter ↓ o 1 enter")
        .sees("step 4")
        .press("t")
        .sees("▸3 p1")
        .misses("+ transformer");
    assert_eq!(user.configuration(), "x: [2, 1]");
}

#[test]
fn time_moves_by_round_to_the_ends_and_to_a_step() {
    let mut user = User::with_case("token-chase");
    let mut after = |keys| user.press(keys).step();
    assert_eq!(
        [after("]"), after("→ ]"), after("→ ["), after("["), after("end"), after("home")],
        [2, 4, 4, 2, 24, 0]
    );
    user.answer("g", "17").sees("step 17 of 24").answer("g", "-7").sees("step 10 of 24");
    user.answer("g", "99").sees("ends at step 24").answer("g", "+6").wait(1).sees("step 30");
    user.answer("g", "soon").sees("that is not a step number");
}

#[test]
fn a_run_keeps_its_pace_and_pauses_at_legitimacy() {
    let mut user = User::with_file(COUNTER);
    user.press("- - r").wait(3).sees("Running at 1 step a second");
    assert!((3..=5).contains(&user.step()), "at step {}", user.step());
    let paused_at = user.press("r").sees("Paused").step();
    assert_eq!(user.wait(5).step(), paused_at);
    user.press("+ + + + + + + + + r").wait(1).sees("Legitimate at step 18").sees("since step 18");
}

#[test]
fn deadlocks_and_leaving_the_legitimate_set_are_warned_of() {
    let mut user = User::with_file(&COUNTER.replace("p.x == 9", "p.x == 0"));
    user.sees("✓ legitimate").press("→").sees("left the legitimate set");
    user.press("r").wait(9).sees("! deadlock").sees("Deadlock: no node is enabled");
}

#[test]
fn an_error_while_running_leaves_the_last_good_step() {
    let mut user = User::with_file(&COUNTER.replace("x < 9", "id == 0"));
    user.press("r")
        .wait(9)
        .sees("`10` is outside the domain of `x` at p0")
        .sees("mine.yaml:9:")
        .sees("^^^^^");
    user.press("esc").sees("step 9 ").press("←").sees("step 8 of 9");
}

#[test]
fn a_new_configuration_asks_before_dropping_steps() {
    let mut user = User::with_file(TWO_TOKENS);
    let first = user.configuration();
    assert_ne!(user.press("N").sees("from seed").misses("seed 7 ").configuration(), first);
    user.press("→ N").sees("Unsaved work").press("e").sees("2 edit").press("N N").sees("step 0 ");
}

#[test]
fn the_mouse_selects_fires_jumps_and_scrolls() {
    let mut user = User::with_file(TWO_TOKENS);
    user.point(CLICK, "p3:0").sees("▸(p3)").point(CLICK, "(p3)").sees("[p3:0●]");
    user.point(MouseEventKind::Down(MouseButton::Right), "p0:0").sees("▸1 p0");
    user.point(CLICK, "0 start").sees("step 0 of 1");

    let mut user = User::with_file(&COUNTER.replace("chain(2)", "ring(400)"));
    user.sees("p0:0").point(MouseEventKind::ScrollDown, "p1:0").misses("p0:0");
    user.point(MouseEventKind::ScrollDown, "(p1)").misses("(p1)").sees("(p7)");
    user.answer("/", "333").sees("@(p333:0)").sees("of 400 nodes");
}

#[test]
fn a_large_network_gets_its_reasons_from_another_thread() {
    let mut user =
        User::with_file(&COUNTER.replace("chain(2)", "ring(300)").replace("p.x == 9", "p.x > 0"));
    user.answer("w", "total: sum(p.x for p in nodes)").sees("fails at 300 nodes").press("enter");
    user.sees("fails at 299 nodes").sees("total           1").misses("updating");
}

#[test]
fn help_and_details_open_and_close() {
    let mut user = User::opening("leader-converges");
    user.press("?")
        .sees("Be the daemon")
        .press("end")
        .sees("pan the network")
        .press("q")
        .misses("Keys");
    user.press("I")
        .sees("Devismes")
        .sees("leader: par == none")
        .sees("A3: leader and count(children) < degree");
    assert_snapshot!("a_step_in_full", user.press("esc → i").screen());
}

#[test]
fn the_picker_groups_searches_previews_and_opens() {
    let mut user = User::at_the_picker();
    user.sees("The paper's algorithms")
        .sees("▸ first-hunt")
        .sees("╭──")
        .press("↓ ↓")
        .sees("▸ tree-leader");
    user.press("/ z z z").sees("Nothing matches").press("enter esc").sees("▸ first-hunt");
    user.answer("/", "herman").sees("Network").sees("synchronous");
    user.press("O").sees("Scenarios").press("esc").sees("Network");
}
