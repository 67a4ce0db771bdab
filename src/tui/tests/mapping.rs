//! What a step costs, the map of the configurations, and finding the way in a large network.

use std::fs;

use insta::assert_snapshot;

use super::*;
use crate::check::{self, Answer, Query, Scope, Verdict};
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};
use crate::testing::random_table;

#[test]
fn each_step_says_whether_a_loop_is_still_possible() {
    let mut user = User::with_case("total-domination");
    user.size = (140, 40);
    user.sees("then can loop (strongly fair)").press("↓ ↓").sees("then must converge");
    user.size = (80, 24);
    user.press("L")
        .sees("p0  new, nearer: 4 to go; a strongly fair loop is possible")
        .sees("p2  new, nearer: 4 to go; it must converge");
}

#[test]
fn diagrams_say_it_too() {
    let mut user = User::with_file("topology: ring(30)\nalgorithm: exercise-matching\n");
    user.press("c esc L").sees("new; a strongly fair loop is possible");
    user.press("esc v v").sees("may loop").press("z").sees("known only when");
}

#[test]
fn the_point_of_no_return_is_marked_announced_and_returned_to() {
    let mut user = User::with_case("total-domination");
    user.press("R")
        .sees("still possible here")
        .fire("p2")
        .is_told("Step 2 was the point of no return");
    user.press("→").sees("no return").press("F R").sees("step 1 of").sees("Here a loop is still");
    User::with_file(COUNTER).press("→ R").sees("No loop was possible");
}

#[test]
fn the_loops_of_every_branch_are_listed() {
    let mut user = User::with_case("total-domination");
    user.press("M").sees("↻ a strongly fair loop of 12 steps, from step 3 of another branch");
    user.press("1").sees("step 15 of 19").sees("↻ strongly fair 12-step loop");
}

#[test]
fn the_whole_graph_of_a_pair_fits() {
    for start in ["[false, false]", "[true, false]", "[true, true]"] {
        let mut user = User::opening("pair");
        user.answer(":", &format!("b={start}")).press("v v").misses("more");
        user.sees("F F").sees("T F").sees("F T").sees("T T").sees("the whole connected graph");
    }
    let mut user = User::opening("pair");
    assert_snapshot!("map_of_a_pair", user.answer(":", "b=false").press("v v").screen());
    user.press("↓ ↓ enter v").sees("✓ legitimate").sees("1 p0/A1 p1/A1");
}

#[test]
fn the_cursor_walks_the_map_and_enter_takes_the_step() {
    let mut user = User::with_file(TWO_TOKENS);
    user.press("v v enter ↓ enter").sees("now, step 2").sees("━ taken");
    assert_eq!(user.configuration(), "dt: [3, 1, 2, 3, 1, 2]");
    user.press("shift-tab shift-tab enter").sees("now, step 1").press("← tab ↓ enter");
    // A predecessor of the start extends the execution backward.
    assert_eq!((user.step(), user.explorer().document.history.end()), (0, 3));
    let mut user = User::opening("token-chase");
    assert_snapshot!("map_of_a_loop", user.press("end v v").screen());
}

#[test]
fn zoomed_out_the_map_shows_components_and_enter_goes_into_one() {
    let mut user = User::with_file(TWO_TOKENS);
    assert_snapshot!("components", user.press("v v z").screen());
    user.press("tab enter").sees("Took the shortest way there: 3 steps").sees("Map");
    assert!(user.explorer().state().is_legitimate());
    user.press("z tab enter").sees("No steps lead there").sees("new start:");
    let mut user = User::opening("pair");
    user.answer(":", "daemon central").press("v v z").sees("trap:").sees("legitimate");
}

#[test]
fn the_map_is_exported() {
    let mut user = User::opening("token-chase");
    user.press("end v v");
    for (file, step_of_loop) in
        [("m.dot", "class=loop"), ("m.svg", "class=\"looping\""), ("m.tex", "[looping]")]
    {
        let path = user.path(file);
        user.answer(":", &format!("picture {}", path.display())).sees("Wrote the map");
        let text = fs::read_to_string(path).unwrap();
        assert!(text.contains("0 1 2 0 1 2") && text.matches(step_of_loop).count() == 2, "{text}");
    }
}

#[test]
fn the_map_of_a_large_network_shows_differences_and_says_what_it_leaves_out() {
    let mut user = User::with_file(&COUNTER.replace("chain(2)", "ring(300)"));
    user.answer("/", "p200").press("v v").sees("p200: x=1").sees("differences from the present");
    user.press("shift-tab").is_told("or more successors").press("tab enter v").sees("1 p200");
}

#[test]
fn a_large_network_is_searched_and_walked_from_neighbor_to_neighbor() {
    let mut user = User::with_file(
        "topology: grid(25,10)\nalgorithm: bfs-tree\ninitial: {d: {p137: 33, p140: 33}, par: {p137: p138}}",
    );
    let cursor = |user: &mut User| user.explorer().selection.cursor.index();
    user.answer("/", "d == 33 and id > 130 and id < 141 and id != 139").sees("holds at 2 nodes");
    assert_eq!(
        [cursor(&mut user), cursor(user.press("↓")), cursor(user.press("↓"))],
        [137, 140, 137]
    );
    user.press("esc .").sees("4 neighbors").sees("p136").sees("p112").sees("p162").sees("─→");
    user.press("i end").sees("The neighbors of p137").sees("p138  d = ").press("esc");
    assert_eq!(cursor(user.press("> >")), 138);
    assert_eq!(cursor(user.press("<")), 137);
    user.answer("/", "e == 1")
        .sees("unknown name `e`")
        .press("esc")
        .answer("/", "p999")
        .sees("unknown node");
}

/// Asks the checker for the fairest loop that the present configuration can reach before it is
/// legitimate. Returns `None` if a deadlock or a lack of closure would blur that verdict.
fn fairest_loop_by_the_checker(user: &User) -> Option<Option<Fairness>> {
    let explorer = user.explorer();
    let scope = Scope::ReachableFrom(explorer.state().configuration().to_vec());
    let options = check::Options { scope, ..Default::default() };
    let daemon = explorer.document.scenario.daemon;
    let report = check::check(explorer.system(), daemon, &options, &Default::default()).ok()?;
    let answer = |query| report.get(query).map(|finding| finding.answer.clone());
    let is_plain = answer(Query::Deadlocks) == Some(Answer::Count(0u8.into()))
        && (answer(Query::Verdict(Verdict::Closure)) == Some(Answer::Verdict(true))
            || answer(Query::Legitimate) == Some(Answer::Count(0u8.into())));
    let loops = |&level: &Fairness| {
        answer(Query::Verdict(Verdict::Pseudo(level))) == Some(Answer::Verdict(false))
    };
    is_plain.then(|| Fairness::ALL.into_iter().rfind(loops))
}

#[test]
fn what_the_list_and_the_map_say_of_a_step_agrees_with_the_checker() {
    let mut seen = [0; 4];
    for seed in 0..u64::from(crate::testing::seeded(400).cases) {
        let rng = &mut Rng::new(seed);
        let mut user = User::with_file(&random_table(seed));
        user.size = (120, 30);
        user.answer(":", &format!("daemon {}", Daemon::ALL[rng.index(4)])).press("L");
        let row = rng.index(3);
        let screen = user.press(&"↓ ".repeat(row)).screen();
        let Some(said) = screen.lines().find(|line| line.contains("┃▸ ")) else { continue };
        let Some((_, said)) = said.split_once("; ") else { continue };
        let view = user.press("esc v v").explorer().selection.map.as_ref().unwrap();
        let map = view.map.clone();
        user.press(&format!("v L {} enter", "↓ ".repeat(row)));
        let Some(fairest) = fairest_loop_by_the_checker(&user) else { continue };
        let wanted =
            fairest.map_or("must converge".to_owned(), |it| format!("{} loop", it.words()));
        assert!(said.contains(&wanted), "seed {seed}: `{said}` is not `{wanted}`");
        let variables = user.explorer().system().variables().len();
        let view = user.press("esc v v").explorer().selection.map.as_ref().unwrap();
        let values = |lines: &[String]| lines[..variables].to_vec();
        let reached = values(&view.map.vertices[0].lines);
        let vertex = map.vertices.iter().find(|it| values(&it.lines) == reached);
        assert!(vertex.is_none_or(|it| it.details.contains(&wanted)), "seed {seed}");
        seen[fairest.map_or(0, |level| level as usize + 1)] += usize::from(vertex.is_some());
    }
    assert!(seen.iter().all(|&count| count > 0), "{seen:?}");
}
