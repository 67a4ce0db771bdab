use insta::assert_snapshot;

use super::*;

#[test]
fn a_small_space_is_checked_automatically() {
    let mut user = User::with_file(COUNTER);
    user.sees("must converge in 18 steps")
        .press("d")
        .sees("must converge within 18 steps")
        .sees("shortest way: 9 steps")
        .sees("average random run: 14.1 steps");
    User::with_file(TWO_TOKENS).sees("can converge, but need not").sees("shortest way: 3 steps");
    User::with_file(&COUNTER.replace("p.x == 9", "p.x == 0"))
        .press("→")
        .sees("cannot converge any more");
    User::with_file(&COUNTER.replace("x < 9", "true"))
        .sees("an error can arise")
        .press("c")
        .sees("outside the domain");
}

#[test]
fn a_verdict_opens_its_witness() {
    let mut user = User::with_file(TWO_TOKENS);
    assert_snapshot!("verdicts", user.press("c").screen());
    user.press("↑ enter")
        .sees("Every configuration")
        .press("↓ enter")
        .sees("Witness")
        .sees("step 0 of");
    user.sees("↻ strongly fair").press("end").sees("Back at step 0");
    user.press("→ c")
        .sees("self, even strongly fair")
        .press("enter")
        .sees("step 0 of")
        .press("backspace")
        .sees("unsaved");
}

#[test]
fn a_space_too_large_offers_smaller_checks() {
    let mut user = User::with_file(
        &COUNTER.replace("chain(2)", "chain(1001)").replace("x < 9", "id < 2 and x < 9"),
    );
    user.press("c")
        .sees("Too large to check")
        .press("1")
        .sees("From this configuration")
        .sees("100 configurations");
}

#[test]
fn a_check_shows_progress_and_can_be_cancelled() {
    let mut user = User::with_file(&COUNTER.replace("chain(2)", "chain(8)"));
    user.app.handle(Event::Key(KeyCode::Char('c').into()), user.now);
    let progress = user.sees("» Checking").explorer().task.as_ref().unwrap().job.progress.clone();
    user.press("esc").sees("Cancelled");
    assert!(progress.is_cancelled());
}

#[test]
fn keys_typed_during_a_short_search_wait_for_it() {
    let mut user = User::with_file(TWO_TOKENS);
    for _ in 0..2 {
        user.app.handle(Event::Key(KeyCode::Char('f').into()), user.now);
    }
    user.press("f").sees("step 3 ").sees("✓ legitimate");
}

#[test]
fn hints_go_toward_legitimacy_and_away_from_it() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("f")
        .sees("A friendly step")
        .sees("shortest way: 2 steps")
        .press("L")
        .sees("nearer: 1 to go")
        .sees("further: 3 to go");
    user.press("esc x x x x x x")
        .sees("A hostile step")
        .sees("✗ illegitimate")
        .press("F")
        .sees("Converged")
        .sees("✓ legitimate");
    user.press("f")
        .sees("legitimate already")
        .press("home X s")
        .sees("Took a strongly fair loop")
        .sees("↻ strongly fair");
}

#[test]
fn a_hint_says_when_there_is_no_loop_and_when_it_gave_up() {
    User::with_file(COUNTER).press("X u").sees("no loop can be reached from here");
    let mut user = User::with_file(&COUNTER.replace("chain(2)", "chain(400)"));
    user.press("X u").sees("the search gave up").press("F").sees("gave up").sees("✓ legitimate");
}

#[test]
fn diagrams_guide_and_check_a_network_that_no_table_holds() {
    let mut user = User::with_file("topology: ring(30)\nalgorithm: exercise-matching\n");
    user.press("c").sees("e14 configurations").sees("strongly fair loop").press("esc");
    user.sees("can converge, but need not").press("X w").sees("weakly fair");
    assert!(user.explorer().analyses.facts.cycle.is_some());
    user.press("F").sees("not always the shortest");
    assert!(user.explorer().state().is_legitimate());
}

#[test]
fn a_closed_subset_is_offered_where_closure_fails() {
    let mut user = User::opening("ring-orientation");
    user.press("c")
        .is_told("A subset of the legitimate set is closed")
        .press("C")
        .sees("240 legitimate")
        .misses("a step leaves the");
}

#[test]
fn the_history_has_the_potential_and_marks_where_it_does_not_fall() {
    let text = "topology: chain(1)\ninitial: {x: 4}\nsteps: [[p0], [p0], [p0], [p0]]\nalgorithm:\n  variables: {x: 0..4}\n  \
        actions: {A: x > 0 -> x := x - 1}\n  legitimate: terminal\n  potential: ([9, 5, 2, 2, 3][p0.x], 1)\n";
    let mut user = User::with_file(text);
    user.size = (140, 40);
    user.sees("1 p0  potential (2,1) ").sees("2 p0  potential (2,1) (same)");
    user.sees("3 p0  potential (5,1) (up)").sees("4 p0 ✓  potential (9,1) ");
}

#[test]
fn a_strategy_is_played_against_random_coins() {
    let text = "
topology: chain(2)
initial: {x: 0}
algorithm:
  variables: {x: 0..2}
  actions:
    Toss: x < 2 -> x := random(0..1)
    Stop: x == 1 -> x := 2
  legitimate: terminal
";
    let mut user = User::with_file(text);
    let mut seen = std::collections::BTreeSet::new();
    for _ in 0..30 {
        user.press("x")
            .is_told("this strongly fair strategy prevents convergence whatever they show");
        seen.insert(user.configuration());
    }
    assert!(seen.len() == 4 && seen.iter().all(|it| !it.contains('2')), "{seen:?}");
}
