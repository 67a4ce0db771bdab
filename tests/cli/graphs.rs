//! Topologies from files and from the command line.

use std::io::Read;

use serde_json::{Value as Json, json};

use crate::{Folder, json, printed, refusal, stabex, stdout};

/// In the style of SASA: the root has a program of its own and need not come first.
const SASA: &str = r#"digraph ring4 {
  graph [k=6 min_deg=2 is_cyclic=true]
  b [algo="p.ml" init="x=5"]
  root [algo="root.ml" init="{x=5}"]
  c [algo="p.ml", init="5"]
  d [algo="p.ml"; init="x = 5"]
  root -> b -> c
  d -> root  c -> d
}"#;

/// Has each node show its `succ`, and its input `w` times the param `k`.
const PROBE: &str = "
algorithm:
  inputs: {w: 1}
  variables: {next: neighbor or none, x: 0..99}
  actions:
    A: next != succ or x != w * k -> next := succ; x := w * k
  legitimate: terminal
";

fn probe(folder: &Folder, head: &str, flags: &[&str]) -> Json {
    let scenario = folder.write("probe.yaml", format!("{head}{PROBE}"));
    json(&[&["run", &scenario], flags].concat())["configuration"].take()
}

#[test]
fn a_sasa_file_gives_the_root_the_params_and_the_start() {
    let ring = Folder::new();
    let flags = ["dijkstra-k", "--topology", &ring.write("ring.dot", SASA)];
    let table = stdout(&[&["export", "--to", "csv"], &flags[..]].concat());
    let enabled: Vec<_> = table.lines().filter(|row| row.ends_with(",true,5,true")).collect();
    assert_eq!(enabled, ["0,true,root,,,true,5,true"]);
    assert!(refusal(&[&["run", "--set", "K=4"], &flags[..]].concat()).contains("ring.dot:3:26"));
}

#[test]
fn the_command_line_wins_over_the_graph_and_the_graph_over_defaults() {
    let folder = Folder::new();
    let net = folder.write("net.dot", "digraph { k=2; a [w=3]; b [w=4]; a -> b -> c }");
    assert_eq!(
        probe(&folder, "topology: net.dot", &[]),
        json!({"next": ["b", "c", null], "x": [6, 8, 2]})
    );
    let head = "topology: net.dot\nparams: {k: 9}\ninputs: {w: {b: 5, c: 6}}";
    assert_eq!(probe(&folder, head, &[])["x"], json!([6, 10, 12]));
    assert_eq!(probe(&folder, head, &["--set", "k=1"])["x"], json!([3, 5, 6]));
    assert_eq!(probe(&folder, head, &["--topology", &net])["x"], json!([6, 8, 12]));
    assert_eq!(
        probe(&folder, "params: {k: 2}", &["--topology", "ring(k + 1)"])["next"],
        json!(["p1", "p2", "p0"])
    );
}

#[test]
fn a_declared_orientation_follows_the_first_edge() {
    let folder = Folder::new();
    folder.write("net.txt", "a b\nc b\nc d\na d\n");
    for (topology, next) in [
        ("{file: net.txt, oriented: true}", json!(["b", "c", "d", "a"])),
        (
            "{nodes: [a, b, c], edges: [[b, a], [b, c], [c, a], [a, b]], oriented: true}",
            json!(["c", "a", "b"]),
        ),
        (
            "{nodes: [a, b, c, d], edges: [[c, b], [a, b], [c, d]], oriented: true}",
            json!([null, "a", "b", "c"]),
        ),
    ] {
        assert_eq!(
            probe(
                &folder,
                "params: {k: 1}",
                &["--topology", &topology.replace("net.txt", &folder.path("net.txt"))]
            )["next"],
            next
        );
    }
    let star = "{edges: [[a, b], [a, c], [a, d]], oriented: true}";
    assert!(refusal(&["run", "token-ring", "--topology", star]).contains("only a ring or a chain"));
    let arrows = folder.write("arrows.txt", "a -> b\nc -> b\nc -> a\n");
    assert!(refusal(&["run", "token-ring", "--topology", &arrows]).contains("oriented: true"));
}

/// What a command that succeeds says on standard error.
fn warnings(arguments: &[&str]) -> String {
    String::from_utf8(stabex(arguments).assert().success().get_output().stderr.clone()).unwrap()
}

#[test]
fn an_undirected_ring_is_oriented_only_for_an_algorithm_that_needs_it() {
    let folder = Folder::new();
    let ring = folder.write("net.dot", "graph { a; b; c; d; b -- a -- d -- c -- b }");
    let next = probe(&folder, "topology: net.dot\nparams: {k: 1}", &[])["next"].take();
    assert_eq!(next, json!(["d", "a", "b", "c"]));
    assert!(warnings(&["run", "dijkstra-k", "--topology", &ring]).contains("from `b` to `a`"));
    assert_eq!(warnings(&["run", "coloring", "--topology", &ring]), "");
    let unoriented = format!("{{file: {ring}, oriented: false}}");
    assert!(refusal(&["run", "dijkstra-k", "--topology", &unoriented]).contains("pred"));
}

#[test]
fn numbers_in_a_graph_file_can_be_booleans() {
    let folder = Folder::new();
    for nodes in ["a [root=0]; b [root=0]; c [root=1]", "a; b; c [root=1.0]", "a; b; c [root=yes]"]
    {
        let net = folder.write("net.dot", format!("graph {{ {nodes}; a -- b -- c }}"));
        let end = json(&["run", "bfs-tree", "--topology", &net]);
        assert_eq!(end["configuration"]["d"], json!([2, 1, 0]));
    }
    folder.write("net.dot", "digraph { k=3; a [w=0]; b [w=2.0]; a -> b -> c }");
    assert_eq!(probe(&folder, "topology: net.dot", &[])["x"], json!([0, 6, 3]));
}

#[test]
fn a_gzipped_file_is_read_and_a_warning_goes_to_standard_error() {
    let folder = Folder::new();
    let mut packed = Vec::new();
    flate2::read::GzEncoder::new(&b"Dhc\n"[..], Default::default())
        .read_to_end(&mut packed)
        .unwrap();
    let named = folder.write("ring.g6.gz", &packed);
    let unnamed = folder.write("ring", &packed);
    assert_eq!(json(&["check", "mis", "--topology", &named])["configurations"], 32);
    assert_eq!(warnings(&["run", "mis", "--topology", &named]), "");
    let doubt = warnings(&["run", "mis", "--topology", &unnamed]);
    assert!(doubt.contains("graph6 with 5 nodes and 5 edges"), "{doubt}");
    let declared = format!("{{file: {unnamed}, format: graph6}}");
    assert_eq!(warnings(&["run", "mis", "--topology", &declared]), "");
    let lone = folder.write("lone.txt", "Dh");
    assert!(warnings(&["check", "mis", "--topology", &lone]).contains("has no edge"));
    let apart = folder.write("apart.txt", "a b\nc d\n");
    assert!(refusal(&["run", "mis", "--topology", &apart]).contains("list with 4 nodes and 2"));
}

/// A scenario that format version 1 can express.
const PLAIN: &str = "topology: ring(3)
algorithm: {variables: {x: bool}, actions: {A: x -> x := false}, legitimate: terminal}";

#[test]
fn weights_survive_saving() {
    let folder = Folder::new();
    let net = folder.write("net.txt", "a b 2\nb c 0.5\nc d 1\nb a 3\n");
    let first = folder.path("first.yaml");
    let second = folder.path("second.yaml");
    stdout(&["run", &folder.write("plain.yaml", PLAIN), "--topology", &net, "--save", &first]);
    stdout(&["run", &first, "--save", &second]);
    for saved in [first, second] {
        let text = std::fs::read_to_string(saved).unwrap();
        for edge in ["version: 2", "[a, b, 2]", "[a, b, 3]", "[b, c, 0.5]", "[c, d]"] {
            assert!(text.contains(edge), "{text}");
        }
    }
    assert!(warnings(&["run", "mis", "--topology", "{edges: [[a, b, c]]}"]).contains("weight"));
}

#[test]
fn positions_survive_saving_and_exporting() {
    let folder = Folder::new();
    let net = folder.write("net.dot", r#"graph { a [pos="0,9!"]; b [pos="4.5,0"]; a -- b -- c }"#);
    let network = "net.dot\npositions: {b: [-1, 2.5]}\nlayout: tree";
    let scenario = folder.write("s.yaml", PLAIN.replace("ring(3)", network));
    let saved = folder.path("saved.yaml");
    let saving = |flags: &[&str]| {
        stdout(&[&["run", "--save", &saved], flags].concat());
        std::fs::read_to_string(&saved).unwrap()
    };
    let positions = "positions:\n  a: [0, 9]\n  b: [-1, 2.5]\n";
    let text = saving(&[&scenario]);
    assert!(text.starts_with("version: 2") && text.contains(&format!("{positions}layout: tree")));
    let exported = folder.write("out.dot", stdout(&["export", &saved, "--to", "dot"]));
    let plain = folder.write("plain.yaml", PLAIN);
    assert!(saving(&[&plain, "--topology", &exported]).contains(positions));
    assert!(saving(&[&scenario, "--topology", &net]).contains("b: [4.5, 0]"));
    assert!(saving(&[&plain]).starts_with("version: 1"));

    let with = |positions| {
        folder.write("s.yaml", format!("topology: ring(3)\nalgorithm: mis\npositions: {positions}"))
    };
    assert!(warnings(&["run", &with("{p7: [0, 0]}")]).contains("unknown node `p7`"));
    assert!(refusal(&["run", &with("{p0: [0, .inf]}")]).contains("expected a position"));
}

#[test]
fn a_saved_run_needs_no_graph_file() {
    let folder = Folder::new();
    let ring = folder.write("ring.dot", SASA.replace("x = 5", "x=2").replace("x=5}", "x=4}"));
    let tree = folder.write("tree.csv", "source,target\n\"a, b\",none\nnone,1.0\nnone,c: d\n");
    for (name, topology) in
        [("dijkstra-k", &ring[..]), ("tree-leader", &tree), ("mis", "star(w + 1)")]
    {
        let saved = folder.path("saved.yaml");
        let run = json(&["run", name, "--topology", topology, "--seed", "3", "--save", &saved]);
        let _ = std::fs::remove_file(topology);
        let mut replayed = json(&["replay", &saved]);
        replayed.as_object_mut().unwrap().retain(|key, _| key != "cycle" && key != "loops");
        assert!(run["steps"] != 0 && replayed == run, "{run} {replayed}");
    }
}

#[test]
fn an_exported_configuration_loads_again() {
    let folder = Folder::new();
    let odd = r#"{edges: [["a\"\\", "it's; x=1"], ["it's; x=1", node], [node, 東京]]}"#;
    for (name, topology) in
        [("tree-leader", odd), ("token-ring", "ring(5)"), ("dijkstra-4", "chain(3)")]
    {
        let flags = [name, "--topology", topology, "--seed", "8"];
        let dot = folder.write("out.dot", printed(stabex(&["export", "--to", "dot"]).args(flags)));
        let again = json(&["replay", name, "--topology", &dot, "--seed", "9"]);
        assert_eq!(
            again["configuration"],
            json(&[&["replay"], &flags[..]].concat())["configuration"]
        );
    }
}

#[test]
fn a_node_called_none_is_not_taken_for_no_node() {
    let folder = Folder::new();
    let text = "topology: {edges: [[a, none], [none, b]]}\nalgorithm: matching\n\
                initial: {choice: [none, null, null]}";
    let dot =
        folder.write("out.dot", stdout(&["export", &folder.write("s.yaml", text), "--to", "dot"]));
    let again = json(&["replay", "matching", "--topology", &dot]);
    assert_eq!(again["configuration"]["choice"], json!(["none", null, null]));
}

#[test]
fn an_input_without_a_default_may_point_at_nodes() {
    let folder = Folder::new();
    folder.write("net.dot", "graph { a [to=b] b [to=c] c [to=none] a -- b -- c }");
    let algorithm = "{inputs: {to: }, variables: {p: neighbor or none}, actions: {A: p != to -> p := to}, legitimate: terminal}";
    let scenario = folder.write("s.yaml", format!("topology: net.dot\nalgorithm: {algorithm}"));
    stdout(&["run", &scenario, "--save", &folder.path("saved.yaml")]);
    assert_eq!(
        json(&["run", &folder.path("saved.yaml")])["configuration"]["p"],
        json!(["b", "c", null])
    );
}

/// Returns the weights that an algorithm reads from a graph file, or else the error.
fn weights(name: &str, text: &str) -> Result<Vec<String>, String> {
    let folder = Folder::new();
    let file = folder.write(name, text);
    stdout(&["run", "mis", "--topology", &file]);
    let flags = ["export", "lightest-paths", "--to", "dot", "--seed", "1", "--topology", &file];
    let output = stabex(&flags).output().unwrap();
    let [drawing, error] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    let label = |line: &str| Some(line.split_once("] [label=")?.1.trim_end_matches(']').to_owned());
    if output.status.success() {
        Ok(drawing.lines().filter_map(label).collect())
    } else {
        Err(error)
    }
}

#[test]
fn a_weight_is_read_exactly_or_is_an_error() {
    for (name, text) in [
        ("n.csv", "source,target,color,weight\na,b,#00f,10\nb,c,#0f0,25\n"),
        ("n.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1E1\n3 2 2.5E1\n"),
        ("n.txt", "a b np.float64(10.0)\nb c 2.500e+01\n"),
        ("n.txt", "a b {'weight': np.int64(10)}\nb c {'weight': np.float64(25.0)}\n"),
        ("n.txt", "0 1.000e+01 0\n1.000e+01 0 25\n0 2.5e1 0\n"),
    ] {
        assert_eq!(weights(name, text).unwrap(), ["10", "25"], "{text}");
    }
    for (name, text, cause) in [
        ("n.csv", "source,target,weight\na,b,#N/A\nb,c,9\n", "`#N/A`, which is not a number"),
        ("n.csv", "a,b,NA\nb,c,9\n", "`NA`, which is not a number"),
        ("n.net", "*Vertices 2\n*Edges\n1 2 2,5\n", "`2,5`, which is not an integer"),
        ("n.csv", "a;b;1,000\n", "without the comma"),
        ("n.txt", "a b 1e30\n", "too large"),
    ] {
        let error = weights(name, text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn attributes_may_have_exponents() {
    let folder = Folder::new();
    let text = r#"digraph { k="2E0"; a [w="1.0E1"]; b [w="np.int64(4)"]; a -> b }"#;
    folder.write("net.dot", text);
    assert_eq!(probe(&folder, "topology: net.dot", &[])["x"], json!([20, 8]));
    let net = folder.write("net.dot", r#"graph { node [init="color=2.0e0"]; a -- b -- c -- a }"#);
    let start = json(&["replay", "coloring", "--topology", &net]);
    assert_eq!(start["configuration"]["color"], json!([2, 2, 2]));
}

#[test]
fn arrows_are_dropped_with_a_warning_unless_the_algorithm_follows_them() {
    let folder = Folder::new();
    let ring = folder.write("ring.dot", "digraph { a -> b -> c -> d -> e -> a }");
    let warning = warnings(&["run", "coloring", "--topology", &ring]);
    assert!(warning.contains("the only arrow is from `a` to `b`"), "{warning}");
    assert_eq!(warnings(&["run", "dijkstra-k", "--topology", &ring]), "");
    let confirmed = format!("{{file: {ring}, oriented: false}}");
    assert_eq!(warnings(&["run", "coloring", "--topology", &confirmed]), "");
    let flags = ["export", "tree-leader", "--topology", "chain(4)", "--seed", "1", "--to", "dot"];
    let exported = folder.write("out.dot", stdout(&flags));
    assert_eq!(warnings(&["run", "tree-leader", "--topology", &exported]), "");
}

#[test]
fn an_input_with_a_name_of_graphviz_is_exported_under_a_prefix() {
    let folder = Folder::new();
    let algorithm = "algorithm:
  inputs: {color: 0, width: 0, label: 0}
  variables: {x: 0..999}
  actions: {A: x == 0 -> x := 100 * color + 10 * width + label}
  legitimate: terminal
";
    let inputs = "inputs: {color: [1, 2], width: 3, label: [4, 5]}\ninitial: {x: 0}";
    let scenario = folder.write("s.yaml", format!("topology: chain(2)\n{inputs}\n{algorithm}"));
    let drawing = stdout(&["export", &scenario, "--to", "dot"]);
    assert!(!drawing.contains("\"color\"=") && !drawing.contains("\"width\"="), "{drawing}");
    // Graphviz adds a width to each node when it lays a file out.
    folder.write("net.dot", drawing.replace("penwidth=2.5", "width=0.75"));
    let again = folder.write("again.yaml", format!("topology: net.dot\n{algorithm}"));
    assert_eq!(json(&["run", &again])["configuration"]["x"], json!([134, 235]));
}

#[test]
fn an_export_tells_graphviz_the_unit_of_its_positions() {
    let folder = Folder::new();
    for (position, scale) in [("0,1.5", None), ("27,90", Some("72")), ("0,90000", Some("45000"))] {
        let text = format!("graph {{ a [pos=\"0,0\"]; b [pos=\"{position}\"]; a -- b }}");
        let net = folder.write("net.dot", text);
        let drawing = stdout(&["export", "mis", "--to", "dot", "--seed", "1", "--topology", &net]);
        let found = drawing.lines().find_map(|line| Some(line.split_once("inputscale=")?.1));
        assert_eq!(found, scale, "{drawing}");
        assert!(drawing.contains(&format!("pos=\"{position}!\"")), "{drawing}");
    }
}
