//! Applies random keys and edits of the file, and checks that no path of steps and no note is ever
//! lost.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::*;
use crate::execution::{EntryId, History, NamedEvent, Point, Spelling};
use crate::random::Rng;
use crate::tui::explorer::Kind;

const ORIGINAL: &str = "
topology: ring(3)
daemon: distributed
algorithm:
  variables: {x: 0..2, b: bool}
  actions:
    Copy: x != pred.x -> x := pred.x
    Flip: x == pred.x or b -> b := coin(); x := (x + 1) % 3
  legitimate: all(p.x == 2 and p.b for p in nodes)
";

/// Edits of the file, as lists of replacements. Each edit starts from the original text.
const FILE_EDITS: [&[(&str, &str)]; 11] = [
    &[("x != pred.x ->", "x < pred.x ->")],
    &[("x := pred.x", "x := (x + 2) % 3")],
    &[("x := pred.x", "x := random(0..2)")],
    &[("0..2", "0..1"), ("% 3", "% 2")],
    &[("b: bool", "b: bool, c: [on]")],
    &[("Copy:", "Take:")],
    &[("    Copy: x != pred.x -> x := pred.x\n", "")],
    &[("ring(3)", "chain(2)"), ("pred.x", "neighbors[0].x")],
    &[("daemon: distributed", "initial: {x: 1}\nsteps: [[p0]]")],
    &[("daemon: distributed", "transform: true\nseed: 3")],
    &[("->", "")],
];

/// Key sequences, none of which agrees to drop any work.
const KEYS: [&str; 22] = [
    "→",
    "→",
    "n",
    "n n",
    "←",
    "← ←",
    "home",
    "end",
    "}",
    "{",
    "d",
    "t",
    "t",
    "E enter",
    "N a",
    "N e",
    "D n",
    "backspace",
    "M 2 n",
    "M end enter n",
    "c ↓ ↓ enter",
    "q n",
];

/// The nodes that moved in each step on the path to a point.
type Trace = Vec<Vec<String>>;

fn extended(trace: &Trace, event: &NamedEvent) -> Trace {
    let NamedEvent::Step(moves) = event else { return trace.clone() };
    let movers = moves.iter().map(|each| each.mover.text()[..2].to_owned()).collect();
    trace.iter().cloned().chain([movers]).collect()
}

fn trace_to(history: &History, point: Point) -> Trace {
    match point {
        Point::Live(id) => history.tree().parent(id).map_or(Vec::new(), |parent| {
            extended(&trace_to(history, Point::Live(parent)), &history.named(id, Spelling::Exact))
        }),
        Point::Stale { branch, index } => {
            let branch = &history.stale().branches[branch];
            let events = branch.events[..=index].iter();
            events.fold(trace_to(history, branch.fork), |trace, event| extended(&trace, event))
        }
    }
}

#[derive(Debug, Default, PartialEq)]
struct Work {
    live: BTreeSet<Trace>,
    all: BTreeSet<Trace>,
    notes: BTreeSet<String>,
}

impl Work {
    fn of<'a>(histories: impl Iterator<Item = &'a History>) -> Self {
        let mut work = Self::default();
        for history in histories {
            let mut waiting = vec![EntryId::ROOT];
            while let Some(id) = waiting.pop() {
                waiting.extend(history.tree().children(id));
                work.live.insert(trace_to(history, Point::Live(id)));
            }
            let ends = history.stale().branches.iter().enumerate();
            let ends = ends.map(|(branch, it)| Point::Stale { branch, index: it.events.len() - 1 });
            work.all.extend(ends.map(|end| trace_to(history, end)).chain(work.live.clone()));
            let notes = history.marks().flat_map(|(_, mark)| mark.note.split("; "));
            work.notes.extend(notes.map(str::to_owned));
        }
        work
    }

    /// Returns the user's own work. Explorations that came unchanged from the checker or the file
    /// are left out.
    fn of_user(user: &User) -> Self {
        Self::of(
            user.app
                .explorations()
                .map(|it| &it.document)
                .filter(|it| it.is_unsaved())
                .map(|it| &it.history),
        )
    }
}

/// Returns a wanted trace that is not a subsequence of any found trace. Subsequences count because
/// stepping back into a predecessor inserts steps.
fn missing<'a>(wanted: &'a BTreeSet<Trace>, found: &BTreeSet<Trace>) -> Option<&'a Trace> {
    let holds = |whole: &Trace, part: &Trace| {
        let mut steps = whole.iter();
        part.iter().all(|step| steps.any(|other| other == step))
    };
    wanted.iter().find(|part| !found.iter().any(|whole| holds(whole, part)))
}

fn close_popups(user: &mut User) {
    while user.app.popup.is_some() || user.explorer().selection.steps.is_some() {
        user.press("esc");
    }
}

fn explore_at_random(seed: u64) {
    let mut user = User::with_file(ORIGINAL);
    let mut rng = Rng::new(seed);
    user.size = (20, 8);
    let mut log = Vec::new();
    let mut is_original = true;
    let mut allowed_by_original = BTreeSet::new();
    for turn in 0..60 {
        let before = Work::of_user(&user);
        match rng.index(12) {
            0 | 1 => {
                let edits = FILE_EDITS.get(rng.index(FILE_EDITS.len() + 5)).copied();
                is_original = edits.is_none();
                let edit = |text: String, (old, new): &(&str, &str)| text.replace(old, new);
                user.rewrite(&edits.unwrap_or_default().iter().fold(ORIGINAL.into(), edit));
                log.push(format!("{edits:?}"));
            }
            2 if user
                .explorer()
                .document
                .history
                .tree()
                .mark(user.explorer().document.history.current())
                .is_none() =>
            {
                user.answer("m", &format!("note {turn}"));
                log.push("m".to_owned());
            }
            3 if is_original => {
                user.press("P enter");
                log.push("P".to_owned());
            }
            _ => {
                let keys = KEYS[rng.index(KEYS.len())];
                user.press(keys).wait(1);
                log.push(keys.to_owned());
            }
        }
        close_popups(&mut user);
        let after = Work::of_user(&user);
        assert_eq!(missing(&before.all, &after.all), None, "{log:?}");
        assert!(before.notes.is_subset(&after.notes), "{log:?}");
        if is_original
            && user.explorer().document.is_unsaved()
            && user.explorer().document.source.kind == Kind::Opened
        {
            allowed_by_original
                .extend(Work::of([&user.explorer().document.history].into_iter()).live);
        }
    }

    let held = Work::of_user(&user);
    user.app.write_recovery_files();
    let copies = std::fs::read_dir(user.path("state")).into_iter().flatten().flatten();
    let copies =
        copies.map(|entry| entry.path()).filter(|path| path.extension().unwrap() == "yaml");
    let reopened: Vec<_> =
        copies.map(|path| Scenario::open(&path, &seeded()).unwrap().history().unwrap()).collect();
    assert_eq!(Work::of(reopened.iter()), held, "{log:?}");

    user.rewrite(ORIGINAL);
    for id in user.app.explorations().map(|each| each.id).collect::<Vec<_>>() {
        user.app.return_to(id);
        user.wait(1);
    }
    let texts: String = user
        .app
        .explorations()
        .map(|it| it.document.scenario.render(&it.document.history))
        .collect();
    assert_eq!(missing(&allowed_by_original, &Work::of_user(&user).live), None, "{log:?}\n{texts}");
}

proptest! {
    #![proptest_config(crate::testing::seeded(8))]

    #[test]
    fn no_step_or_bookmark_becomes_unreachable_without_consent(seed: u64) {
        explore_at_random(seed);
    }
}

/// Longer searches found these seeds. They cover a node whose value is rejected twice, a start that
/// is drawn again, and a start that is mistaken for the file's.
#[test]
fn rare_changes_of_the_start_lose_nothing() {
    [8953411438227184783, 8065425756406966656, 6417761737530243581]
        .into_iter()
        .for_each(explore_at_random);
}
