//! The formats with a grammar of their own, and those that are refused.

use proptest::prelude::*;

use super::*;

const GML: &str = r#"Creator "a program" # a comment
graph [ directed 1 k 4
  edge [ source 7 target 3 weight 2 ]
  node [ id 3 label "Zo&#233;" w 5 graphics [ x 1.0 y 2.0 ] ]
  node [ id 7 label "b" ] node [ id 9 label "c [1]" w 6 ]
  edge [ source 3 target 9 value 0.5 ]
]"#;

const GRAPHML: &str = r#"<?xml version="1.0"?><!-- a comment -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="w"><default>1</default></key>
  <key id="d1" for="edge" attr.name="weight"><default>9</default></key>
  <key id="d2" for="graph" attr.name="k"/>
  <graph edgedefault="undirected"><data key="d2">4</data>
    <edge source="a&amp;b" target="c"><data key="d1"> 2 </data></edge>
    <node id="a&amp;b"><data key="d0">&#53;<![CDATA[0]]></data></node>
    <node id="c"><graph><node id="d"><data key="x"><y:node id="no"/></data></node></graph></node>
    <edge source="c" target="d"/>
  </graph>
</graphml>"#;

const DIMACS: &str = "c a \"path\np edge 3 2\nn 2 8\ne 3 2 4\ne 1 2\n";
const PAJEK: &str =
    "*Network x\n*Vertices 3\n1 \"a z\" 0.1 0.2\n2 b\n3 c\n*Edges\n1 2 4\n*Edgeslist\n2 3\n";
const MARKET: &str =
    "%%MatrixMarket matrix coordinate real symmetric\n% x\n3 3 2\n2 1 4\n3 2 1.5\n";
const METIS: &str = "% a path\n3 2 11\n8 2 4\n9 1 4 3 1\n7 2 1\n";
const TGF: &str = "1 far north\n2 mid\n3 south\n#\n1 2 road\n2 3 4\n";

const MARKED: [(&str, &str); 7] = [
    (GML, "Zoé b c [1]: Zoé~b=2 Zoé~c [1]=0.5"),
    (GRAPHML, "a&b c d: a&b~c=2 c~d=9"),
    (DIMACS, "1 2 3: 1~2 2~3=4"),
    (PAJEK, "a z b c: a z~b=4 b~c"),
    (MARKET, "1 2 3: 1~2=4 2~3=1.5"),
    (">>graph6<<Bg\n", "p0 p1 p2: p0~p1 p1~p2"),
    ("p tw 3 2\n1 2\n2 3\n", "1 2 3: 1~2 2~3"),
];

#[test]
fn keywords_decide_the_format_whatever_the_name() {
    for ((text, read), name) in MARKED.into_iter().flat_map(|it| [(it, "n"), (it, "n.dot")]) {
        assert_eq!((outline(name, text), warnings(name, text)), (read.to_owned(), String::new()));
    }
}

#[test]
fn a_format_without_keywords_is_a_guess_unless_the_name_agrees() {
    let ring = "p0 p1 p2 p3 p4: p0~p1 p0~p4 p1~p2 p2~p3 p3~p4";
    for (name, text, read) in [
        ("n.g6", "Dhc\n", ring),
        ("n.S6", ":DaY_~", ring),
        ("n.d6", "&BP?", "p0 p1 p2: p0~p1 p1~p2"),
        ("n.graph", METIS, "1 2 3: 1~2=4 2~3=1"),
        ("n.metis", "3 2\n2\n1 3\n2\n", "1 2 3: 1~2 2~3"),
        ("n.tgf", TGF, "far north mid south: far north~mid mid~south=4"),
    ] {
        assert_eq!([outline(name, text), outline("n.txt", text)], [read; 2]);
        assert_eq!(warnings(name, text), "");
        assert!(warnings("n.txt", text).contains("a guess"), "{text}");
    }
}

#[test]
fn pairs_of_names_are_an_edge_list_under_any_other_extension() {
    for name in ["n.gml", "n.col", "n.net", "n.mtx", "n.g6", "n.json", "n.sif"] {
        assert_eq!(outline(name, "c p\np <e>\n#\n<e> f\n"), "c p <e> f: c~p p~<e> <e>~f");
    }
}

#[test]
fn a_large_graph6_has_a_longer_count() {
    // 63 nodes, and all 1,953 bits set before the padding.
    let complete = graph("n.g6", &format!("~??~{}w", "~".repeat(325)));
    assert_eq!((complete.names.len(), complete.edges.len()), (63, 63 * 62 / 2));
}

#[test]
fn attributes_are_read_from_each_format_that_has_them() {
    assert_eq!(values("n", GML, "w"), "5 - 6");
    assert_eq!(values("n", &GML.replace("w 6", "pos 3 pos 4"), "pos"), "1,-2 - 3,4");
    assert_eq!(values("n", GRAPHML, "w"), "50 1 1");
    assert_eq!(values("n", DIMACS, "weight"), "- 8 -");
    assert_eq!(values("n", METIS, "weight"), "8 9 7");
    for (text, directed) in [(GML, true), (GRAPHML, false)] {
        let graph = graph("n", text);
        let found: Vec<_> =
            graph.graph_attributes.iter().map(|it| (&*it.key, it.value.text())).collect();
        assert_eq!((found, graph.directed), (vec![("k", "4")], directed));
    }
    assert_eq!(graph("n", &GML.replace("\"b\"", "\"Zoé\"")).names, ["3", "7", "9"]);
}

#[test]
fn broken_files_are_refused_at_their_place() {
    let deep = format!("graph {}", "[ a ".repeat(100_000));
    let xml = |body: &str| format!("<graphml><graph>\n{body}</graph></graphml>");
    let entity = format!("<!DOCTYPE graphml [<!ENTITY e \"x\">]>{}", xml("<node id=\"&e;\"/>"));
    assert_refused(
        "n.g6",
        &[
            ("Dh", "5 nodes need 2", "1:1"),
            ("Dh!", "not a character", "1:3"),
            ("~?", "ends within", "1:1"),
            ("Dhc\nDhc\nBg\n", "has 3 graphs", "2:1"),
            (":Cda\n;f\n", "2 graphs in incremental sparse6", "2:1"),
            (";f\n", "no graph comes before", "1:1"),
            (":~~~~~~~~", "limit of 5,000,000 nodes", "1:1"),
        ],
    );
    assert_refused(
        "n",
        &[
            ("graph [ node [ id 1 ]", "never closed", "1:7"),
            ("graph [ node [ label \"a\" ] ]", "has no `id`", "1:9"),
            ("graph [ node [ id 1 ] node [ id 1 ] ]", "declared twice", "1:33"),
            ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no node `2`", "1:46"),
            ("graph [ ] graph [ ]", "second graph", "1:11"),
            (&deep, "nested lists", "1:263"),
            (&xml("<node id='a'/><edge source='a' target='b'/>"), "no node `b`", "2:15"),
            (&xml("<hyperedge/>"), "no hyperedges", "2:1"),
            (&xml("</graph><graph>"), "second graph", "2:9"),
            (&xml("<node id='a'>"), "not valid XML", "2:14"),
            ("<graphml><graph>\n<node id='a'/>", "never closed", "1:10"),
            (&entity, "not valid XML", "2:1"),
            ("p edge 3 2\ne 0 1\n", "no node `0`", "2:3"),
            ("p edge 4000000 1\ne 1 2\n", "too short", "1:8"),
            ("*Network a\n*Vertices 1\n*Network b\n*Vertices 1\n", "second graph", "3:1"),
            ("*Vertices 2\n*Edges\n1 2\n*Vertices 2\n", "second graph", "4:1"),
            ("p edge 2 1\ne 1 2\np edge 2 1\n", "second graph", "3:1"),
            (&MARKET.repeat(2), "second graph", "6:1"),
            ("p cnf 2 1\n1 2 0\n", "a formula", "1:3"),
            ("*Vertices 2\n*Matrix\n0 1\n1\n", "needs 2 rows of 2", "2:1"),
            ("*Vertices 2\n*Lines\n1 2\n", "found `*Lines`", "2:1"),
            ("*Vertices 2\n*Events\nTI 1\n", "changes over time", "2:1"),
            ("%%MatrixMarket matrix coordinate\n2 3 1\n1 2\n", "not square", "2:3"),
        ],
    );
    assert!(warnings("n", "p edge 3 3\ne 1 2\ne 2 3\n").contains("3 edges announced, but 2"));
}

#[test]
fn other_formats_are_refused_by_name() {
    for (name, text, format, remedy) in [
        ("n", r#"{"nodes": [{"id": 0}], "links": []}"#, "JSON", "node_link_graph"),
        ("n", "[[0, 1], [1, 2]]", "a JSON list", "nx.Graph"),
        (
            "n.xml",
            "<?xml version='1.0'?><gexf><graph/></gexf>",
            "GEXF",
            "read_gexf(f), 'net.gml')\" n.xml",
        ),
        ("$(n)", "<gxl><graph/></gxl>", "GXL", "gxl2gv FILE"),
        ("n", "LEDA.GRAPH\nstring\nint\n", "a LEDA graph", "read_leda"),
        ("n", "dl n=3\nformat=edgelist1\n", "UCINET DL", "Gephi"),
        ("n", "graph TD\n a --> b\n", "a Mermaid chart", "sed"),
        ("n", "0 2\n1 {}\n2 {}\n1 0\n2 0\n", "a multiline adjacency list", "read_multiline"),
        ("n", "nodes: [a, b]\nedges: [[a, b]]\n", "YAML", "topology"),
        ("n.lgl", "# a\nb\nc\n", "LGL", "awk"),
    ] {
        let error = read(name, text).unwrap_err().to_string();
        assert!(error.contains(&format!(" is {format},")) && error.contains(remedy), "{error}");
    }
}

#[test]
fn pajek_is_read_in_all_its_forms() {
    for text in [
        "*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n",
        "*Vertices 3\n*Matrix :1 \"likes\"\n0 1\n0 0 0 0 0 0 0\n*matrix :2\n0 0 0 0 0 1.0 0 0 0\n",
        "*Vertices 3\n*Arcs\n1: 1 2\n2:2 3\n",
        "*Vertices 3\n*Arcs :1 \"likes\"\n1 2 c Red\n*Edges:2\n02 3 [1-5]\n",
        "*Vertices 3\n*Edgeslist\n1: 2 1 3\n",
        "A title\n/* and a remark */\n*vertices 3\n# a comment\n*edges\n1 2 % first\n2 3\n",
        "*Network n\n*Vertices 3\n*Edges\n1 2\n2 3\n*Partition p\n*Vertices 3\n1\n2\n1\n*Cluster c\n2\n",
        "*Vector v\n*Vertices 3\n0.5\n7\n0\n*Network n\n*Vertices 3\n*Edges\n1 2\n2 3\n",
    ] {
        assert_eq!(outline("n.net", text), "1 2 3: 1~2 2~3", "{text}");
    }
    let two_mode = "*Vertices 3 1\n1\"a b\"\n2 x\n3 y\n*Matrix\n1 4\n";
    assert_eq!(outline("n.net", two_mode), "a b x y: a b~x a b~y=4");
}

#[test]
fn a_blank_line_of_metis_is_a_node_without_neighbors() {
    for (name, text, nodes, first_edge) in [
        ("n.graph", "4 3\n2 3\n1 3\n1 2\n\n", 4, (0, 1)),
        ("n.graph", "4 3\n2 3\n1 3\n1 2\n", 4, (0, 1)),
        ("n.txt", "4 3\n2 3\n1 3\n1 2\n\n", 4, (0, 1)),
        ("n.txt", "% x\n5 3\n\n3 4\n2 4\n2 3\n\n", 5, (1, 2)),
    ] {
        let graph = graph(name, text);
        let found = (graph.format, graph.names.len(), graph.edges.len(), graph.edges[0]);
        assert_eq!(found, (Format::Metis, nodes, 6, first_edge), "{text}");
    }
    assert!(warnings("n.graph", "3 2\n2\n1 3\n1\n").contains("may be a METIS file"));
}

#[test]
fn a_group_is_not_a_node_unless_an_edge_ends_at_it() {
    let graphml = |edge: &str| {
        format!(
            "<graphml><graph><node id='g' yfiles.foldertype='group'><data key='w'>1</data>\
             <graph><node id='a'/><node id='b'><data key='w'>2</data></node></graph></node>\
             <edge source='a' target='b'/>{edge}</graph></graphml>"
        )
    };
    let plain = graphml("");
    assert_eq!(
        [outline("n", &plain), values("n", &plain, "w"), warnings("n", &plain)],
        ["a b: a~b", "- 2", ""]
    );
    let joined = graphml("<edge source='g' target='a'/>");
    assert_eq!(outline("n", &joined), "g a b: g~a a~b");
    assert!(warnings("n", &joined).contains("yEd group"));
    let gml = "graph [ node [ id 0 isGroup 1 ] node [ id 1 gid 0 label \"a\" ] \
               node [ id 2 gid 0 label \"b\" ] edge [ source 1 target 2 ] ]";
    assert_eq!(outline("n", gml), "a b: a~b");
}

#[test]
fn character_references_in_labels_are_replaced() {
    let label = "K&ouml;ln &amp; AT&T &#233;&#x3b1;&Omega;&yuml;&unknown;";
    let gml = format!("graph [ node [ id 1 label \"{label}\" ] ]");
    for text in [gml, format!("*Vertices 1\n1 \"{label}\"\n")] {
        assert_eq!(graph("n", &text).names, ["Köln & AT&T éαΩÿ&unknown;"]);
    }
}

#[test]
fn a_numeric_id_may_be_spelled_differently() {
    for text in [
        "graph [ node [ id 01 ] node [ id +2 ] edge [ source 1 target 2 ] ]",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 001 target 2.0 ] ]",
        "p edge 2 1\ne 01 +2\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n1.0 02\n",
    ] {
        assert_eq!(graph("n", text).edges, [(0, 1)], "{text}");
    }
    assert!(warnings("n", "1 2\n2 01\n").contains("`1` and `01` were taken for two"));
}

#[test]
fn a_weight_that_is_not_a_number_is_kept_in_every_format() {
    for weight in ["2,5", "#N/A", "3km"] {
        for (name, text) in [
            ("n", format!("*Vertices 2\n*Edges\n1 2 {weight}\n")),
            ("n", format!("p sp 2 1\na 1 2 {weight}\n")),
            ("n", format!("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 {weight}\n")),
            ("n.metis", format!("2 1 1\n2 {weight}\n1 {weight}\n")),
            ("n.tgf", format!("1\n2\n#\n1 2 {weight}\n")),
            ("n", format!("source;target;weight\n1;2;{weight}\n")),
            ("n", format!("graph {{ 1 -- 2 [weight=\"{weight}\"] }}")),
        ] {
            assert_eq!(outline(name, &text), format!("1 2: 1~2={weight}"), "{text}");
        }
    }
}

#[test]
fn only_an_arrow_without_its_opposite_is_reported() {
    let graphml = "<graphml><graph><node id='a'/><node id='b'/><node id='c'/><edge source='a' \
                   target='b'/><edge source='b' target='c' directed='true'/></graph></graphml>";
    for (text, is_reported) in [
        ("digraph { a -> b }", true),
        ("digraph { a -> b -> a }", false),
        ("digraph { a -> b [dir=both]; edge [dir=none]; b -> c }", false),
        ("digraph { edge [dir=none]; a -> b [dir=forward] }", true),
        ("a -- b\nb -> c\n", true),
        ("a -- b\nb -> a\n", false),
        ("*Vertices 3\n*Edges\n1 2\n*Arcs\n2 3\n", true),
        ("*Vertices 2\n*Matrix\n0 1\n1 0\n", false),
        ("0 1 0\n0 0 1\n0 0 0\n", true),
        ("p sp 2 1\na 1 2 5\n", true),
        ("p edge 2 1\ne 1 2\n", false),
        ("&BP?", true),
        (graphml, true),
        (GRAPHML, false),
        (GML, true),
        (MARKET, false),
    ] {
        assert_eq!(graph("n", text).dropped_arrows().is_some(), is_reported, "{text}");
    }
}

#[test]
fn a_survey_reads_incremental_sparse6_and_reports_arrows() {
    let stream = |text| read_stream(&Span::named("n", text), false).unwrap();
    // `f` is the edge from 0 to 1, so each such line removes or restores it.
    let (graphs, warning) = stream(":Cda\n;f\n;f\n");
    let first_rows: Vec<u32> = graphs.iter().map(|graph| graph.0[0]).collect();
    assert_eq!((first_rows, warning.is_some()), (vec![0b1010, 0b1000, 0b1010], false));
    assert!(stream("&BP?").1.is_some());
}

proptest! {
    #![proptest_config(crate::testing::seeded(2000))]

    #[test]
    fn a_damaged_file_is_refused_or_gives_a_graph(
        sample in 0..9_usize,
        damage in prop::collection::vec((0..1000_usize, 0..12_usize, "[\\]0-9 \n\"<>/#:~é,(\\[]{0,3}"), 1..4),
        name in prop::sample::select(vec!["n", "n.g6", "n.metis", "n.tgf", "n.adj", "n.mtx"]),
    ) {
        let text = [GML, GRAPHML, DIMACS, PAJEK, MARKET, METIS, TGF, ":DaY_~", "0 1 1\n1 0 0\n1 0 0"];
        let mut text: Vec<char> = text[sample].chars().collect();
        for (at, length, insert) in damage {
            let at = at % (text.len() + 1);
            text.splice(at..text.len().min(at + length), insert.chars());
        }
        match read(name, &text.into_iter().collect::<String>()) {
            Ok(graph) => {
                let is_edge = |&(a, b): &(u32, u32)| a != b && (a.max(b) as usize) < graph.names.len();
                prop_assert!(graph.edges.iter().all(is_edge));
                prop_assert!(!graph.edges.is_empty() || !graph.warnings().is_empty());
            }
            Err(error) => prop_assert!(error.to_string().contains(name)),
        }
    }
}
