use super::*;

#[test]
fn dot_is_read_in_all_its_spellings() {
    for text in [
        "graph { a -- b -- c }",
        "strict Graph \"my net\" {\n graph []\n a--b\n b--c\n};",
        "# 1 \"cpp\"\n/* x */ digraph 7 { a -> b; // y\n b -> c [color=red weight=2][x=1;y=-.5,] }",
        "graph { node [shape=box]; edge [len=1] rankdir=LR; subgraph cluster_0 { a -- b } b -- c }",
        "graph { a:p:n -- \"b\":s; <b> -- \"\" + \"\\\nc\" [label=<<i>x</i>>] }",
        "graph { {a} -- subgraph s {b b}; subgraph s {} -- c }",
    ] {
        assert_eq!(edges("net", text), "a~b b~c", "{text}");
    }
    assert_eq!(edges("n.dot", "graph { {a b} -- {c; d} }"), "a~c a~d b~c b~d");
    assert_eq!(edges("n.gv", "graph { a, b -- c }"), "a~c b~c");
    assert_eq!(
        edges("n.dot", r#"graph { été -- 東京 -- "a \"b\"" -- 1.5 }"#),
        r#"été~東京 東京~a "b" a "b"~1.5"#
    );
}

#[test]
fn defaults_reach_only_new_nodes_in_their_block() {
    let text = "graph { k=3; a; node [w=1]; b [w=2]; { k=4; node [w=3]; a; c } d -- a [w=9] }";
    let graph = read("n.dot", text).unwrap();
    let found: Vec<_> =
        graph.node_attributes().map(|(node, at)| (node.index(), at.value.text())).collect();
    assert_eq!(found, [(1, "1"), (1, "2"), (2, "3"), (3, "1")]);
    assert_eq!(graph.graph_attributes.iter().map(|at| at.value.text()).collect::<Vec<_>>(), ["3"]);
}

#[test]
fn broken_dot_is_refused_at_its_place() {
    let deep = format!("graph {}", "{".repeat(100_000));
    assert_refused(
        "n.dot",
        &[
            ("graph {\n a -- b", "never closed", "1:7"),
            ("graph {\n a -- }", "expected a node", "2:7"),
            ("graph { a-1 -- b }", "double quotes", "1:9"),
            ("graph { 1a -- b }", "double quotes", "1:9"),
            ("graph { “a” -- b }", "curly quote", "1:9"),
            ("graph { a – b }", "long dash", "1:11"),
            ("graph { node -- b }", "keyword", "1:9"),
            ("graph { a } graph { b }", "second graph", "1:13"),
            ("graph { a [x] }", "name=value", "1:13"),
            ("graph { /* a }", "never ends", "1:9"),
            ("graph {}", "no nodes", "1:1"),
            ("// nothing", "the file ends", "1:11"),
            (&deep, "nested subgraphs", "1:72"),
        ],
    );
}

#[test]
fn a_subgraph_is_named_only_within_its_parent() {
    let text =
        "graph { subgraph x { subgraph s { a } } subgraph y { subgraph s { b } -- c } a -- b }";
    assert_eq!(outline("n.dot", text), "a b c: a~b b~c");
    let text = "graph { subgraph x { subgraph s { a } } subgraph x { subgraph s { b } -- c } }";
    assert_eq!(outline("n.dot", text), "a b c: a~c b~c");
    assert_eq!(edges("n.dot", "graph { { subgraph s { a } } { subgraph s { b } -- c } }"), "b~c");
}

#[test]
fn a_reopened_subgraph_has_its_own_defaults_over_those_around_it() {
    let text = "graph { subgraph s { node [w=5] a } node [w=6, v=7] subgraph s { b } a -- b -- c }";
    assert_eq!([values("n.dot", text, "w"), values("n.dot", text, "v")], ["5 5 6", "- 7 7"]);
}

#[test]
fn an_empty_value_takes_an_attribute_back() {
    let text = r#"graph { k=""; node [w=5]; a [w=""]; b [w=""][w=1]; a -- b -- c }"#;
    assert_eq!(values("n.dot", text, "w"), "- 1 5");
    assert!(graph("n.dot", text).graph_attributes.is_empty());
}

#[test]
fn weights_come_from_edges_and_their_defaults() {
    let text = r#"graph { a -- { b -- c } [weight=2]; subgraph s { edge [weight=0.5] } c -- d
        subgraph s { d -- e; e -- f [weight=""] } b -- a [weight=3] }"#;
    assert_eq!(outline("n.dot", text), "a b c d e f: a~b=2=3 a~c=2 b~c c~d d~e=0.5 e~f");
}
