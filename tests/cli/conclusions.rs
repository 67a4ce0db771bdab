//! Named parts of `legitimate`, and what `check` and `replay` say in words.

use crate::{Folder, json, refusal, stdout};

/// Returns what a command prints, as one line.
fn said(arguments: &[&str]) -> String {
    stdout(arguments).split_whitespace().collect::<Vec<_>>().join(" ")
}

fn scenario(folder: &Folder, action: &str, legitimate: &str) -> String {
    let text = format!(
        "topology: chain(2)\nalgorithm:\n  variables: {{x: 0..3}}\n  actions: {{A: '{action}'}}\n  \
         legitimate: {legitimate}\n"
    );
    folder.write("s.yaml", text)
}

#[test]
fn named_parts_mean_their_conjunction() {
    let folder = Folder::new();
    let check =
        |legitimate| json(&["check", &scenario(&folder, "x < 3 -> x := x + 1", legitimate)]);
    let named = check("{'left: is full?': p0.x == 3, 2: p1.x > 1 or p1.x == 0}");
    assert_eq!(named["legitimate"], 3);
    assert_eq!(named, check("p0.x == 3 and (p1.x > 1 or p1.x == 0)"));
}

#[test]
fn a_bad_part_is_refused_with_its_place() {
    let folder = Folder::new();
    for (legitimate, message) in [
        ("{}", "has no part"),
        ("{full: p0.y == 3}", "a node has no `y`"),
        ("{full: p0.x}", "bool"),
        ("{full: terminal, full: terminal}", "full"),
    ] {
        let text = refusal(&["check", &scenario(&folder, "x < 3 -> x := 3", legitimate)]);
        assert!(text.contains(message) && text.contains("s.yaml:5:"), "{text}");
    }
}

#[test]
fn a_check_begins_with_its_conclusion() {
    for (arguments, conclusion) in [
        (
            &["token-ring"][..],
            "Weak-stabilizing, but not self-stabilizing: a strongly fair loop of 12 steps never \
             converges, and “exactly one token” fails throughout. Under a random daemon it \
             converges with probability 1, in 11.7 steps on average from the worst start.",
        ),
        (&["dijkstra-k"], "is unfair: every execution converges. It takes at most 24 steps and 7"),
        (&["pair", "--daemon", "central"], "Not even weak-stabilizing: "),
        (&["herman"], "not self-stabilizing: with unlucky coins,"),
        (
            &["ring-orientation"],
            "Not stabilizing: a step leaves the legitimate set. But it is pseudo",
        ),
        (&["ring-orientation", "--closed"], "With the closed subset as the goal, it is self-stab"),
        (&["dijkstra-k", "--faults", "1"], "After such faults, it is self-stabilizing"),
        (
            &[&crate::case("fairness")],
            "Self-stabilizing if the daemon is strongly fair: otherwise,",
        ),
    ] {
        let text = said(&[&["check"], arguments].concat());
        let table = text.rfind(" cannot converge ").unwrap();
        assert!(text[..table].contains(conclusion), "{text}");
    }
}

#[test]
fn only_rows_with_equal_answers_are_folded() {
    let text = said(&["check", &crate::case("fairness")]);
    assert!(text.contains("self, even weakly fair no"), "{text}");
    assert!(text.contains("self, strongly fair yes") && !text.contains("self, unfair"), "{text}");
}

#[test]
fn a_witness_of_the_closed_subset_opens_with_that_goal() {
    let folder = Folder::new();
    // The loop between 1 and 2 visits a legitimate configuration, which is outside the subset.
    let path = folder.write(
        "s.yaml",
        "topology: chain(1)\nalgorithm:\n  variables: {x: 0..2}\n  \
         actions: {A: x > 0 -> x := 3 - x}\n  legitimate: p0.x < 2\n",
    );
    stdout(&["check", &path, "--closed", "--witness", &folder.path("found")]);
    let witness = folder.path("found/unfair.yaml");
    assert_eq!(json(&["replay", &witness])["cycle"]["length"], 2);
    assert_eq!(json(&["check", &witness])["legitimate"], 1);
}
