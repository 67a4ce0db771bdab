//! Changes of the network as steps, and the picture of a directed network.

use super::*;
use crate::random::Rng;
use crate::tui::explorer::Document;

const LEVELS: &str = "
topology: ring(4)
algorithm:
  connected: false
  inputs: {root: id == 0}
  variables: {d: 0..N, par: neighbor or none}
  define:
    wanted: if root then 0 else min(N, min((q.d + 1 for q in neighbors), default = N))
  actions:
    Adjust: d != wanted -> d := wanted; par := argmin(q.d for q in neighbors)
  legitimate: terminal
watch:
  size: N
initial: {d: [0, 1, 2, 1], par: [none, p0, p1, p0]}
";

fn place_of(user: &mut User, label: &str) -> (usize, usize) {
    let screen = user.screen();
    let found = screen
        .lines()
        .enumerate()
        .find_map(|(row, line)| Some((row, line[..line.find(label)?].chars().count())));
    found.unwrap_or_else(|| panic!("{screen}"))
}

#[test]
fn a_cut_is_a_step_that_is_rewound_and_branched() {
    let mut user = User::opening("tree-heals");
    let place = place_of(&mut user, "p4:2");
    user.answer(":", "cut p2 p3").is_told("The link p2–p3 has failed. Drawn at random: p3.par =");
    user.sees("{2/2}").sees("or cut p0 p1");
    assert_eq!(place_of(&mut user, "p4:2"), place);
    assert_eq!(user.explorer().system().network().edge_count(), 5);
    assert_eq!(user.press("←").explorer().system().network().edge_count(), 6);
    user.press("{ → → → → →").is_told("after 5 moves and 4 rounds since the change");
    user.answer(":", "join x p0 p2").is_told("x has joined.");
    assert_eq!(place_of(&mut user, "p4:2"), place);
    user.answer(":", "leave p4").is_told("The `id` of each later node has fallen by one.");
    user.press("v").sees("join x p0 p2").sees("leave p4");
}

#[test]
fn a_change_that_cannot_be_made_says_why() {
    for (typed, message) in [
        ("cut p0 p2", "p0 is linked to p5, p1"),
        ("link p0 p1", "between p0 and p1 already"),
        ("leave p9", "unknown node `p9`"),
        ("join p1 p0", "a name that no node has"),
        ("join x", "would split the network"),
        ("cut a b c", "write `cut A B`"),
    ] {
        let mut user = User::opening("tree-heals");
        user.answer(":", typed).sees(message);
        assert_eq!(user.step(), 0);
    }
    User::opening("dijkstra-k").answer(":", "cut p0 p1").sees("reads `pred` or `succ`");
}

#[test]
fn watches_and_searches_follow_the_network() {
    let mut user = User::with_file(LEVELS);
    user.sees("size          4").answer(":", "leave p2").sees("size          3");
    user.answer("w", "last: nodes[N - 1].d").answer(":", "leave p3").answer("U", "N == 4");
    user.is_told("N == 4 holds at step 0.").sees("last          1").answer("u", "N == 2");
    assert_eq!(user.step(), 2);
}

#[test]
fn the_checker_speaks_of_the_network_at_the_cursor() {
    let mut user = User::opening("coloring");
    user.press("c").sees("243 configurations").press("esc");
    user.answer(":", "join x p0").press("c").sees("4,096 configurations");
}

#[test]
fn the_witness_of_a_change_opens_with_the_change_as_its_first_step() {
    let mut user = User::opening("paths-cut-off");
    user.press("c end").sees("check what follows the failure of a link").press("esc");
    user.answer(":", "check --change cut --only worst_steps").press("enter");
    user.sees("1 cut r a").sees("step 0 of 10");
}

#[test]
fn a_directed_edge_is_marked_in_its_middle() {
    let mut user = User::opening("coloring-directed");
    user.size = (140, 40);
    let screen = user.screen();
    let picture = screen.lines().filter(|line| line.starts_with('│'));
    let marks: usize = picture.map(|line| line.matches(['▷', '◁', '▽', '△']).count()).sum();
    assert_eq!(marks, 6, "{screen}");
}

#[test]
fn random_keys_and_changes_leave_an_exploration_that_is_saved_whole() {
    let keys = "↓ tab enter n n → → ← ← ← [ home end t N E L P f x F p } { m = v v V i c esc esc";
    let keys: Vec<_> = keys.split_whitespace().collect();
    let lines = [
        "shrink",
        "why",
        "cases",
        "compare synchronous",
        "start-here",
        "topology +p0-p2",
        "restart",
        "reload",
    ];
    for seed in 0..4 {
        let mut user = User::with_file(LEVELS);
        let mut rng = Rng::new(seed);
        let mut most_changes = 0;
        for _ in 0..120 {
            let [a, b] = [(); 2].map(|()| format!("p{}", rng.index(4)));
            let line = match rng.index(16) {
                0 | 1 => format!("cut {a} {b}"),
                2 => format!("link {a} {b} 2"),
                3 => format!("leave {a}"),
                4 => format!("join {a} {b}"),
                5 => lines[rng.index(lines.len())].to_owned(),
                _ => {
                    user.press(keys[rng.index(keys.len())]).screen();
                    continue;
                }
            };
            user.press("esc esc").answer(":", &line).screen();
            let Document { scenario, history, .. } = &user.explorer().document;
            let text = scenario.render(history);
            let loaded = Scenario::from_text("saved", &text, None, &Overrides::default());
            let loaded = loaded.unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(loaded.render(&loaded.history().unwrap()), text);
            most_changes = most_changes.max(history.tree().change_count());
        }
        assert!(most_changes >= 2, "{seed}");
    }
}
