//! Links, choices, priorities and layers on the screen.

use super::User;

const LINKS: &str = "\
topology: {nodes: [a, b, c], edges: [[a, b, 7], [b, c, 3]]}
initial: {mark: [[4], [5, 6], [8]], best: none}
algorithm:
  variables: {mark: 0..9 per neighbor, best: neighbor or none}
  priority: ordered
  actions:
    Point: best != argmin((weight(q), q.id) for q in neighbors) -> best := argmin(weight(q) for q in neighbors)
    Clear: any(mark[q] > 0 for q in neighbors) -> let q := choose(neighbors); mark[q] := 0
  legitimate: terminal
";

#[test]
fn cells_and_weights_stand_at_their_link() {
    let mut user = User::with_file(LINKS);
    user.size = (140, 40);
    let screen = user.press("↓").screen();
    let row = screen.lines().find(|row| row.contains("w7")).expect(&screen);
    let places = ["(a)", "4", "w7", "5", "(b)", "6", "w3", "8", "(c)"].map(|it| row.find(it));
    assert!(places.is_sorted() && places[0].is_some(), "{screen}");
    user.sees("to a: weight 7, mark 5; back: mark 4");
}

#[test]
fn argmin_and_tuples_are_explained_and_a_priority_names_its_action() {
    let mut user = User::with_file(LINKS);
    user.size = (140, 40);
    user.press("↓").sees("held back by Point").press("i").sees("(3, 2)").sees("(7, 0)");
}

#[test]
fn a_choice_is_asked_for_shown_and_saved() {
    let mut user = User::with_file(LINKS);
    user.press("↓ enter L").sees("b/Clear(a)").sees("b/Clear(c)");
    user.press("esc enter").sees("Which choice at b?").press("2").sees("b/Clear(c)");
    let after = user.configuration();
    assert!(after.contains("[5, 0]"), "{after}");
    user.press("← →");
    assert_eq!(user.configuration(), after);
}

#[test]
fn each_layer_has_its_own_verdict() {
    let mut user = User::opening("subtree-sizes");
    user.sees("✗ bfs-tree").size = (140, 40);
    while !user.explorer().state().is_legitimate() {
        user.press("→");
    }
    user.sees("✓ bfs-tree").sees("✓ sizes").sees("╭bfs-tree╭sizes");
}

const PLAIN: &str = "\
topology: ring(3)
algorithm:
  variables: {x: 0..2}
  actions: {A: x < 2 -> x := x + 1}
  legitimate: terminal
";

#[test]
fn doubtful_text_is_pointed_out_on_opening_and_at_a_prompt() {
    let mut user = User::with_file(&PLAIN.replace("x + 1", "x + 1 mod 3"));
    user.sees("Warning: `mod` applies only to `1`");
    let mut user = User::with_file(PLAIN);
    user.answer("w", "p0.x + 2 mod 3").sees("`(p0.x + 2) mod 3`");
    assert!(user.explorer().document.scenario.watches.is_empty());
    user.press("enter");
    assert_eq!(user.explorer().document.scenario.watches.len(), 1);
}

#[test]
fn the_format_version_follows_from_what_is_saved() {
    let version = |user: &User| {
        let explorer = user.explorer();
        explorer
            .document
            .scenario
            .render(&explorer.document.history)
            .lines()
            .next()
            .unwrap()
            .to_owned()
    };
    let mut user = User::with_file(PLAIN);
    user.answer("u", "2^2 == 4");
    assert_eq!(version(&user), "version: 1");
    user.answer("w", "2^2");
    assert_eq!(version(&user), "version: 2");
}
