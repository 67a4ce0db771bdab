//! What a newcomer reads: the first screen, the guide, and conclusions in words.

use insta::assert_snapshot;

use super::*;
use crate::scenario::bundled;

const SIZES: [(u16, u16); 3] = [(80, 24), (140, 40), (200, 55)];

#[test]
fn the_first_screen_and_a_loop_at_three_sizes() {
    let mut fresh = User::opening("token-ring");
    let mut looping = User::opening("token-chase");
    looping.press("end");
    for size in SIZES {
        (fresh.size, looping.size) = (size, size);
        assert_snapshot!(format!("first_screen_{}x{}", size.0, size.1), fresh.screen());
        assert_snapshot!(format!("loop_{}x{}", size.0, size.1), looping.screen());
    }
}

#[test]
fn no_bundled_scenario_cuts_its_title_or_its_goal() {
    for bundled in bundled::ALL {
        let mut user = User::opening(bundled.name);
        let explorer = user.explorer();
        assert!(explorer.system().has_named_parts(), "{}", bundled.name);
        let parts = &explorer.analyses.evaluations.conjuncts;
        let failing = parts.iter().filter(|part| part.holds == Some(false));
        let mut texts: Vec<_> = failing.map(|part| format!("✗ {}", part.text)).collect();
        texts.push(explorer.document.title());
        for text in texts {
            user.sees(&text);
        }
    }
}

#[test]
fn the_nodes_that_break_a_part_are_marked_in_the_picture() {
    let goal = "legitimate: {every counter is full: all(p.x == 9 for p in nodes)}";
    let text = COUNTER.replace("legitimate: all(p.x == 9 for p in nodes)", goal);
    let mut user = User::with_file(&text.replace("{x: 0}", "{x: [8, 9]}"));
    user.sees("✗ every counter is full").sees("(fails at p0)").sees("(p0:8)✗").misses("p1:9✗");
    user.press("enter").sees("✓ every counter is full").misses("breaks goal");
}

#[test]
fn a_finished_layer_shows_its_own_verdict_while_the_next_still_works() {
    let mut user = User::with_file(
        "topology: chain(2)\nalgorithm: subtree-sizes\ninitial: {d: [0, 1], par: [none, p0], size: 2}",
    );
    user.sees("✓ bfs-tree").sees("✗ sizes");
}

#[test]
fn the_guide_notices_each_stage_of_a_first_hunt() {
    let mut user = User::at_the_picker();
    user.press("enter").sees("Guide 1/6").press("enter").sees("Guide 2/6");
    user.press("tab enter").sees("Guide 3/6").press("home").sees("Guide 4/6");
    user.fire("p0 p1").is_told("That step converged").press("←");
    user.fire("p2 p1 p3 p2 p0 p3 p1 p0 p2 p1 p3").sees("Guide 5/6");
    user.press("i esc").sees("Guide 6/6").press("c esc").sees("Guide done");
}

#[test]
fn the_bottom_bar_follows_the_situation() {
    let bar = |user: &mut User| user.screen().lines().last().unwrap().to_owned();
    let mut user = User::with_file(TWO_TOKENS);
    assert!(bar(&mut user).starts_with(" tab next"));
    assert!(bar(user.press("c esc")).starts_with(" c open witness"));
    assert!(bar(user.press("X s")).starts_with(" p play loop  i explain  :shrink  :blame"));
}

#[test]
fn a_loop_is_explained() {
    let mut user = User::with_file(&COUNTER.replace("x := x + 1", "x := 1 - x"));
    user.press("enter enter i")
        .is_told("Action Up is run by p0, in 2 moves.")
        .is_told("“all(p.x == 9 for p in nodes)” fails throughout")
        .is_told("p1 is enabled throughout and never moves")
        .is_told("daemons without fairness. It says nothing about fair daemons.");
}

#[test]
fn the_row_under_the_cursor_is_explained_and_folded_rows_unfold() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("c").is_told("Does every strongly fair execution converge? No:");
    user.press("↑").is_told("Can every configuration converge, if the daemon helps? Yes:");
    user.misses("self, weakly fair").press("a").sees("self, weakly fair");
}

#[test]
fn a_description_is_not_shown_as_true_of_another_network() {
    let mut user = User::opening("token-ring");
    user.press("I").misses("may not hold").press("esc").answer(":", "n=12");
    user.press("I").is_told("about the original scenario, and may not hold with n=12");
}

#[test]
fn the_transformed_actions_stand_beside_the_original_ones() {
    let mut user = User::with_file(COUNTER);
    user.size = (140, 40);
    user.press("t I").sees("Up: x < 9 -> x := x + 1").sees("x < 9 -> toss := coin(); if toss");
}

#[test]
fn a_huge_screen_marks_the_enabled_action_and_the_last_one_fired() {
    let mut user = User::with_file(COUNTER);
    user.size = SIZES[2];
    user.sees("Space-time").sees("✓  Up: x < 9").press("enter").sees("✓* Up: x < 9");
}
