//! Files as people save them give the same result as a clean one.

use serde_json::{Value as Json, json};

use crate::{Folder, case, json, printed, stabex};

const CLEAN: &str = "\
name: Élection
topology: {edges: [[Zoé, b], [b, c]]}
daemon: locally-central
initial:
  par: [none, c, b]
  up: [true, false, true]
  dt: 0
steps: [[Zoé/A], [c/B]]
algorithm:
  variables:
    par: neighbor or none
    up: bool
    dt: 0..max_degree
  actions:
    A: par == none and up != false -> par := first(q for q in neighbors if q not in []); dt := (dt - 1) % 3
    B: not (par == none) and (dt <= 0 or dt >= 2) -> par := none
  legitimate: all(p.par == none for p in nodes)
";

fn replayed(name: &str, content: impl AsRef<[u8]>) -> Json {
    json(&["replay", &Folder::new().write(name, content), "--seed", "1"])
}

fn clean() -> Json {
    let report = replayed("clean.yaml", CLEAN);
    let end = json!({"par": ["b", "c", null], "up": [true, false, true], "dt": [2, 0, 0]});
    assert_eq!(report["configuration"], end);
    report
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let marked = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let expected = clean();
    let files: [Vec<u8>; 4] = [
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        CLEAN.chars().map(|c| c as u8).collect(),
    ];
    for bytes in files {
        assert_eq!(replayed("saved.YML", &bytes), expected);
        let piped = printed(stabex(&["replay", "-", "--seed", "1", "--json"]).write_stdin(bytes));
        assert_eq!(serde_json::from_str::<Json>(&piped).unwrap(), expected);
    }
}

#[test]
fn other_spellings_make_no_difference() {
    let expected = clean();
    for (plain, other) in [
        ("[none, c", "[null, c"),
        ("[none, c", "[⊥, c"),
        ("[none, c", "[~, c"),
        ("[none, c", "[None, c"),
        ("[true, false, true]", "[True, FALSE, 'true']"),
        ("locally-central", "Locally_Central"),
        (": ", ":\u{a0}"),
        ("\n  ", "\n\u{a0}\u{a0}"),
        (", ", ",\u{202f}"),
        ("\n", "\u{a0}\n"),
        ("name: Élection", "name: Élection\u{a0}:\u{a0}un chef"),
        ("neighbor", "neighbour"),
        ("neighbor or none", "neighbor ∨ ⊥"),
        ("[b, c]]", "[b, c], [c, b], [b, Zoé]]"),
        ("0..max_degree", "[0…Δ]"),
        ("0..max_degree", "0...max_degree"),
        ("    A: par == none and up != false ->", "    A :: par = ⊥ ∧ up ≠ False →"),
        ("not (par == none) and (dt <= 0 or dt >= 2)", "¬(par = null) && (dt ≤ 0 ∨ dt ≥ 2)"),
        ("not in []); dt := (dt - 1) % 3", "∉ ∅); dt ← (dt − 1) mod 3"),
        ("name: Élection", "---\n# a comment\nversion: 1"),
        ("initial:\n", "x-start: &start {dt: 2, up: false}\ninitial:\n  <<: *start\n"),
        ("  dt: 0\n", "  dt: [&zero 0, *zero, *zero]\n"),
        ("daemon: locally-central", "<<: {daemon: locally-central}"),
    ] {
        assert!(CLEAN.contains(plain), "{plain}");
        assert_eq!(replayed("other.yaml", CLEAN.replace(plain, other)), expected, "{other}");
    }
}

#[test]
fn numbers_as_node_names_keep_their_spelling() {
    let text = "topology: {edges: [[1, 1.10], [1.10, 007], [007, no]]}\nalgorithm: tree-leader\n\
                initial: {par: {1: 1.10, 1.10: 007, 007: no, no: 007}}\nsteps: [[no]]";
    assert_eq!(
        replayed("numbers.yaml", text)["configuration"]["par"],
        json!(["1.10", "007", "no", null])
    );
}

#[test]
fn an_algorithm_is_found_beside_its_scenario() {
    let folder = Folder::new();
    folder.write("token.yml", std::fs::read(case("token")).unwrap());
    let scenario = folder.write("s.yaml", "topology: ring(6)\nalgorithm: token.yml");
    assert_eq!(
        json(&["run", &scenario, "--seed", "5"]),
        json(&["run", "token-ring", "--seed", "5"])
    );
}
