//! Saving and loading whole explorations.

use proptest::prelude::*;

use super::{Overrides, Scenario, long_lists};
use crate::execution::{Edit, EntryId, History, Mark};
use crate::network::Node;
use crate::random::Rng;
use crate::schedule::Daemon;
use crate::testing::{load, random_scenario, seeded};

/// Describes a history tree completely, except for the ids of its entries.
fn outline(history: &History, id: EntryId) -> String {
    let tree = history.tree();
    let entry = &history.tree()[id];
    let children: Vec<_> = tree.children(id).map(|child| outline(history, child)).collect();
    let followed = tree.children(id).position(|child| Some(child) == tree.future(id).nth(1));
    let changes: Vec<_> = tree.changes(id).collect();
    let facts = (
        entry.event,
        entry.rounds,
        entry.moves,
        entry.legitimate,
        entry.since,
        id == history.current(),
    );
    format!("{facts:?} {changes:?} {:?} {followed:?} [{}]", tree.mark(id), children.join(", "))
}

fn explore(scenario: &Scenario, rng: &mut Rng) -> History {
    const NOTES: [&str; 7] = [
        "",
        "null",
        "a: b, [c] # d",
        "two\nlines\t\"quoted\" \\",
        " \u{1b}[2J é ⊥ \u{85}\u{2028}",
        "- 1.10",
        "«\u{a0}a\u{a0}:\u{a0}b\u{a0}",
    ];
    let system = &scenario.system;
    let mut history = History::new(&scenario.system, scenario.initial.clone()).unwrap();
    for _ in 0..rng.index(60) {
        match rng.index(14) {
            0..=2 => history.seek(rng.index(history.end() + 1)),
            3 => {
                let children: Vec<_> = history.tree().children(history.current()).collect();
                children.get(rng.index(3)).into_iter().for_each(|&child| history.go_to(child));
            }
            4 => {
                let node = Node::new(rng.index(system.network().len()));
                let mut values = vec![0; system.layout().stride()];
                system.randomize_node(node, &mut values, rng);
                history.edit(&[Edit { node, values }]).unwrap();
            }
            5 => history.set_mark(
                history.current(),
                Mark {
                    bookmark: rng.index(2) == 0,
                    note: NOTES[rng.index(NOTES.len())].to_owned(),
                },
            ),
            6 if rng.index(3) == 0 => history
                .prune(history.line()[rng.index(history.end() + 1)], &Default::default())
                .unwrap(),
            _ if history.state().is_terminal() => {}
            _ => history.random_step(Daemon::ALL[rng.index(4)], rng).unwrap(),
        }
    }
    history
}

fn assert_survives_saving(scenario: &Scenario, seed: u64) {
    let history = explore(scenario, &mut Rng::new(seed));
    let text = scenario.render(&history);
    let reopened = Scenario::from_text("saved", &text, None, &Overrides::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    let replayed = reopened.history().unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(replayed.initial(), history.initial(), "{text}");
    assert_eq!(outline(&replayed, EntryId::ROOT), outline(&history, EntryId::ROOT), "{text}");
    assert_eq!(reopened.render(&replayed), text);
    assert_eq!(opened_with_lists_from(0, &text), Ok(text));
}

/// Opens `text` with every list of `min_bytes` or more counted as long. Returns the text that saving
/// it again gives, or the error's message and line.
fn opened_with_lists_from(
    min_bytes: usize,
    text: &str,
) -> Result<String, (String, Option<String>)> {
    let saved_again = || {
        let root = long_lists::parse_from(min_bytes, "saved", text)?;
        let scenario = Scenario::from_tree("saved", root, None, &Overrides::default())?;
        Ok(scenario.render(&scenario.history()?))
    };
    saved_again().map_err(|error: crate::error::Error| {
        let line = error
            .to_string()
            .split("saved:")
            .nth(1)
            .and_then(|place| Some(place.split_once(':')?.0.to_owned()));
        (error.headline(), line)
    })
}

const EVERY_KIND_OF_STEP: &str = r#"seed: 1
topology: {edges: [[a, "b:1"], [a, New York]]}
algorithm:
  variables: {x: -1..3, par: neighbor or none}
  actions:
    A: true -> x := random(-1..3)
    B: true -> par := random(neighbors)
  legitimate: "false"
daemon: central
steps:
  - [a/A: -1]
  - {moves: ["b:1/A": 2, New York/B: {node: a}], daemon: distributed}
  - edit: {a: {x: 3, par: none}, New York: {x: 0}}
branches:
  - from: 1
    steps:
      - [a/A: [0]]
      - [a/A]
  - from: {branch: 1, step: 2}
    stale: true
    steps:
      - [gone/C: [1, 2]]
      - edit: {a: {s: [1, [2]], t: {b: 1}}}
cursor: 2
"#;

#[test]
fn long_lists_are_left_as_text_only_where_they_are_lists() {
    let root = long_lists::parse_from(0, "saved", EVERY_KIND_OF_STEP).unwrap();
    assert!(["steps", "branches"].iter().all(|key| root.get(key).unwrap().as_text().is_some()));
    assert!(opened_with_lists_from(0, EVERY_KIND_OF_STEP).is_ok());
    let quoted = long_lists::parse_from(0, "saved", "name: 'a\nsteps:\n  - [p0]\nb'\n").unwrap();
    assert_eq!(quoted.get("name").unwrap().as_text(), Some("a steps: - [p0] b"));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_saved_exploration_opens_as_the_same_tree(seed: u64) {
        let setting = format!("transform: {}\ndaemon: {}\n", seed % 3 == 0, Daemon::ALL[(seed / 3 % 4) as usize]);
        assert_survives_saving(&load(&(random_scenario(seed, true) + &setting)), seed);
    }

    #[test]
    fn a_damaged_long_list_is_read_as_yaml_reads_it(seed: u64) {
        let mut rng = Rng::new(seed);
        let steps = EVERY_KIND_OF_STEP.find("  - [a/A").unwrap();
        for _ in 0..10 {
            let mut text = EVERY_KIND_OF_STEP.to_owned();
            let at = steps + rng.index(text.len() - steps);
            let pieces = ["", " ", "\n", "a", "1", "9", "-", ":", ", ", "\"", "'", "#", "[", "}", "null", "é", "*"];
            text.replace_range(at..at + rng.index(2), pieces[rng.index(pieces.len())]);
            let [by_lines, as_yaml] = [0, usize::MAX].map(|bytes| opened_with_lists_from(bytes, &text));
            prop_assert_eq!(by_lines, as_yaml, "{}", text);
        }
    }

    #[test]
    fn awkward_names_survive_saving(seed: u64) {
        let text = r#"
topology: {edges: [[none, "a/A"], [none, a], [a, "1.10"], ["1.10", "true"], ["true", "x: [y]"], [a, random], [a, "7"]]}
algorithm:
  variables: {par: neighbor or none, c: [a, random]}
  actions:
    A: true -> par := random(q for q in [none, neighbors[0], neighbors[degree - 1]])
    "B, or: b": c == a -> c := random([a, random])
  legitimate: "false"
"#;
        assert_survives_saving(&load(text), seed);
    }
}

/// The fixture is never edited: it stands for what users have saved.
#[test]
fn a_file_saved_in_format_1_opens_whole() {
    let scenario = Scenario::from_text(
        "fixture",
        include_str!("../../tests/fixtures/saved-v1.yaml"),
        None,
        &Overrides::default(),
    )
    .unwrap();
    let history = scenario.history().unwrap();
    let notes: Vec<_> = history
        .tree()
        .marks()
        .map(|(id, mark)| (history.tree()[id].position, mark.bookmark, mark.note.as_str()))
        .collect();
    assert_eq!(notes, [(2, true, ""), (3, false, "p2: a second leader")]);
    assert_eq!((history.tree().len(), history.end(), history.position()), (9, 5, 4));
    assert_eq!((scenario.watches.len(), scenario.breakpoints.len(), scenario.seed), (1, 1, 7));
    let state = history.state();
    assert_eq!(
        state.system().describe(state.configuration(), 9),
        "par: [none, p0, p1, p2]; toss: [true, true, false, false]"
    );
}

/// The fixture is never edited: it stands for what users have saved.
#[test]
fn a_file_saved_in_format_2_keeps_its_stale_steps() {
    let text = include_str!("../../tests/fixtures/saved-v2.yaml");
    let scenario = load(text);
    let history = scenario.history().unwrap();
    assert_eq!((history.end(), history.stale().step_count(), history.marks().count()), (2, 3, 2));
    assert_eq!(scenario.render(&history), text.replace("\r\n", "\n"));

    let mended = load(&text.replace("0..4", "0..9").replace("x < 2", "x < 9")).history().unwrap();
    assert_eq!((mended.step_count(), mended.stale().step_count()), (5, 0));
    assert_eq!(mended.state().configuration(), [3, 7]);
}

/// The fixture is never edited: it stands for what users have saved.
#[test]
fn a_file_saved_in_format_3_keeps_its_parts_exercise_and_suspended_watch() {
    let text = include_str!("../../tests/fixtures/saved-v3.yaml");
    let scenario = load(text);
    assert!(scenario.system.has_named_parts() && scenario.exercise.as_ref().unwrap().is_guided);
    assert_eq!((scenario.watches.len(), scenario.suspended.len()), (1, 2));
    assert_eq!(scenario.render(&scenario.history().unwrap()), text.replace("\r\n", "\n"));
}

/// The fixture is never edited: it stands for what users have saved.
#[test]
fn a_file_saved_in_format_3_keeps_its_arrows_and_its_changes_of_the_network() {
    let text = include_str!("../../tests/fixtures/saved-v3-changes.yaml");
    let scenario = load(text);
    let mut history = scenario.history().unwrap();
    assert_eq!(scenario.render(&history), text.replace("\r\n", "\n"));
    history.seek(history.end());
    let network = history.system().network();
    assert_eq!(Vec::from_iter(network.nodes().map(|it| network.name(it))), ["b", "c", "e"]);
    assert_eq!((history.tree().change_count(), network.is_directed()), (5, true));
}

/// The fixture is never edited: it stands for what users have saved.
#[test]
fn a_file_saved_in_format_2_keeps_its_weights_and_positions() {
    let scenario = load(include_str!("../../tests/fixtures/saved-v2-drawing.yaml"));
    let saved = scenario.render(&scenario.history().unwrap());
    for part in ["[a, b, 2]", "[b, c, 0.5]", "b: [1, 2.5]", "layout: tree", "- [a]\n  - [c]"] {
        assert!(saved.contains(part), "{saved}");
    }
}

/// The fixture is never edited: it stands for what users have saved.
#[test]
fn a_file_saved_in_format_2_keeps_its_layers_links_and_choices() {
    let scenario = load(include_str!("../../tests/fixtures/saved-v2-language.yaml"));
    let mut history = scenario.history().unwrap();
    history.seek(history.end());
    assert_eq!(
        scenario.system.describe(history.state().configuration(), 9),
        "mark: [[2], [0, 1], [1]]; seen: [{b}, {a, c}, {b}]; top: [a, b, c]; \
         cost: [9, 14, 11]; trail: [[1, 0], [1, 0], [1, 0]]"
    );
    assert!(scenario.render(&history).starts_with("version: 2\n"));
}

#[test]
fn a_history_is_saved_only_if_its_file_would_open() {
    use crate::execution::History;
    let text = "topology: ring(9)\nalgorithm: dijkstra-k\nseed: 1";
    let mut scenario = Scenario::from_text("mine", text, None, &Overrides::default()).unwrap();
    let start = scenario.initial.clone();
    let history = History::of_run(&scenario.system, start, scenario.daemon, 1, 100).unwrap();
    let size = scenario.render(&history).len();
    let within = |bytes| scenario.text_within(bytes, &history, &Default::default());
    assert!(within(size).is_ok());
    for bytes in [10, size - 1] {
        assert!(within(bytes).unwrap_err().headline().contains("would pass the limit"));
    }
    let watch = crate::error::Span::named("typed", "1");
    let expr = scenario.system.compile_global(&watch, None).unwrap();
    // YAML allows a key of at most 1,024 characters.
    scenario.watches.push(crate::model::Named { name: "w".repeat(2000), expr });
    assert!(
        scenario
            .text_to_save(&history, &Default::default())
            .unwrap_err()
            .headline()
            .contains("would not open")
    );
}
