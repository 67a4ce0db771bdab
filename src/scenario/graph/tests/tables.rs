//! Edge lists, adjacency lists and matrices, which have no keywords to tell them apart.

use super::*;

#[test]
fn edge_lists_are_read_in_all_their_spellings() {
    for text in [
        "a b\nb c",
        "# two edges\n% really\n\na\tb\n  b   c # last\n",
        "a b {}\nb c {'weight': 2, 'color': 'red'}\n",
        "a b 0.5\nb c 2\n",
        "sep=;\nSource;Target;Kind\na;b;road\n;;\nb;c;\n",
        "\"a\",\"b\"\nb, c\n",
        "My network\n\nkm,,to,from\n1.5,,b,a\n,,c,b\n",
        "from to\na b\nb c\n",
        "a -- b\nb - c\n",
        "a\n#\na -- b\nb -- c\n",
        "a->b\nb -> c\n",
    ] {
        assert_eq!(edges("net.txt", text), "a~b b~c", "{text}");
    }
    assert_eq!(
        edges("n", "graph x\n\"New York\" x-1\nLe Mans,x"),
        "graph~x New York~x-1 Le Mans~x"
    );
    assert!(read("n", "a -> b").unwrap().directed && !read("n", "a b").unwrap().directed);
}

#[test]
fn other_tables_are_not_taken_for_edge_lists() {
    assert_refused(
        "n.txt",
        &[
            ("source,target,km\n,b,3\n", "lacks one end", "2:2"),
            (",a,b\na,0,x\nb,1,0\n", "expected a number", "2:5"),
            ("a b c\n", "not look like an edge", "1:5"),
            ("1,2,5\n2,,7\n", "lacks one end", "2:1"),
            ("3 3\n1 2\n2 3\n1 3\n", "numbers of nodes and edges", "1:1"),
            ("3 2\n1 2 7\n2 3 7\n", "numbers of nodes and edges", "1:1"),
            ("3 3 2\n2 1\n3 2\n", "numbers of nodes and edges", "1:1"),
            ("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n", "numbers of nodes and edges", "1:1"),
            ("a \"b\n", "never closed", "1:3"),
        ],
    );
}

#[test]
fn a_first_row_of_titles_is_a_header() {
    for header in ["id_1,id_2", "u,v", "node1,node2", r#""V1","V2""#, "Sender,Receiver"] {
        let text = format!("{header}\n0,1\n1,2\n");
        assert_eq!(outline("n.csv", &text), "0 1 2: 0~1 1~2");
        assert!(warnings("n.csv", &text).contains("taken for a header"));
    }
    for text in [
        "node1 node2\na b\nb c\n",
        ",u,v\n0,a,b\n1,b,c\n",
        "\"\",\"V1\",\"V2\"\n\"1\",\"a\",\"b\"\n\"2\",\"b\",\"c\"\n",
        "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n",
    ] {
        assert_eq!(outline("n.csv", text), "a b c: a~b b~c", "{text}");
    }
    for (text, read) in [("u v\nv w", "u~v v~w"), ("p1 p2\np3 p4", "p1~p2 p3~p4"), ("u v", "u~v")] {
        assert_eq!(edges("n", text), read);
    }
}

#[test]
fn tuples_are_names() {
    let text = "(0, 0) (1, 0) {}\n(0, 0) ((0, 1), 2) {'weight': 3}\n";
    assert_eq!(edges("n.edgelist", text), "(0, 0)~(1, 0) (0, 0)~((0, 1), 2)");
    assert_eq!(edges("n.csv", "(0, 0),Paris (Nord)\n"), "(0, 0)~Paris (Nord)");
}

#[test]
fn weights_are_kept_and_may_be_missing() {
    for (text, weights) in [
        ("1\t2\t0.5\n2\t3\t\n", "1~2=0.5 2~3"),
        ("1,2,5,1400000000\n2,3,,1400000001\n", "1~2=5 2~3"),
        ("1;2;0,5\n2;3;NA\n", "1~2=0,5 2~3=NA"),
        ("1 2 {'color': 'red', 'weight': -4}\n2 3 {}\n", "1~2=-4 2~3"),
        ("Weight,Source,Target\n7,1,2\n,2,3\n", "1~2=7 2~3"),
    ] {
        assert_eq!(outline("n.txt", text), format!("1 2 3: {weights}"), "{text}");
    }
}

#[test]
fn adjacency_lists_are_recognized_by_name_or_by_shape() {
    let ring = "0 1 2 3 4: 0~1 0~4 1~2 2~3 3~4";
    for text in [
        "0 1 4\n1 0 2\n2 1 3\n3 2 4\n4 3 0\n",
        "# each edge once\n0 1 4\n1 2\n2 3\n3 4\n4\n",
        "0: 1, 4\n1: [2]\n2 : 3;\n3: 4\n4:\n",
    ] {
        assert_eq!([outline("n.adjlist", text), outline("n.txt", text)], [ring; 2]);
        assert_eq!(warnings("n.adjlist.gz", text), "");
        assert!(warnings("n.txt", text).contains("an adjacency list with 5 nodes and 5 edges"));
    }
    assert_eq!(outline("n.adj", "a b c\nb d\n"), "a b c d: a~b a~c b~d");
    assert_eq!(outline("n.adjlist", "0 2\n1 2\n2\n"), "0 2 1: 0~2 2~1");
}

#[test]
fn matrices_are_recognized_by_shape() {
    for (text, read) in [
        ("0 1 1\n1 0 0\n1 0 0\n", "p0 p1 p2: p0~p1 p0~p2"),
        ("3\n0.0 1.0e+00 4\n1 0 0\n4 0 0\n", "p0 p1 p2: p0~p1 p0~p2=4"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "a b c: a~b b~c"),
        ("a b c\n0 1 0\n0 0 1\n0 0 0\n", "a b c: a~b b~c"),
        ("0 3 4\n3 0 9\n4 9 0\n", "p0 p1 p2: p0~p1=3 p0~p2=4 p1~p2=9"),
        (",0,1\n0,0,1\n1,1,0\n", "0 1: 0~1"),
    ] {
        assert_eq!(outline("n.txt", text), read);
        assert!(warnings("n.txt", text).contains("read as an adjacency matrix"));
    }
}

#[test]
fn an_ambiguous_file_gets_a_warning_with_its_size() {
    for (text, doubt, size) in [
        ("4 3\n1 2\n2 3\n2 4\n", "line 1 may be a count", "4 nodes and 4 edges"),
        ("# n\n3\n1 2\n2 3\n", "line 2 may be a count", "3 nodes and 2 edges"),
        ("3 2\n1 2\n2 1\n1 3\n3 1\n", "line 1 may be a count", "3 nodes and 3 edges"),
        ("0 1 2\n1 2\n", "could also be an adjacency list", "3 nodes and 2 edges"),
        ("a b 1\nb c\n", "only some lines have a weight", "3 nodes and 2 edges"),
        ("a,b,1,2\nb,c,3,4\n", "later columns were ignored", "3 nodes and 2 edges"),
        ("a a\na b\nb b\n", "2 self-loops were dropped", "2 nodes and 1 edge"),
        ("graph { a -- a -- b }", "1 self-loop was dropped", "2 nodes and 1 edge"),
        ("Dh", "has no edge", "1 node and 0 edges"),
        ("digraph { a }", "has no edge", "1 node and 0 edges"),
    ] {
        let warnings = warnings("n.txt", text);
        assert!(warnings.contains(doubt) && warnings.contains(size), "{text}\n{warnings}");
    }
    for text in ["a b\nb c\n", "0 1\n1 2\n2 0\n", "0 1 5\n0 2 7\n", "source,target\n1,2\n"] {
        assert_eq!(warnings("n.txt", text), "");
    }
}

#[test]
fn a_declared_format_removes_every_ambiguity() {
    let file = Span::named("n", "0 1 2\n1 2 0\n2 0 1\n");
    for (format, edges, weights) in [(Format::EdgeList, 3, 3), (Format::AdjacencyList, 6, 0)] {
        let graph = GraphFile::read("n", &file, Some(format)).unwrap();
        assert_eq!(
            (graph.edges.len(), graph.weights.len(), graph.ambiguities.len()),
            (edges, weights, 0)
        );
    }
}

#[test]
fn a_mark_inside_a_cell_does_not_end_the_row() {
    let routers = "gate Router #1 Router #2: gate~Router #1 gate~Router #2";
    for (text, read) in [
        ("source,target,color,weight\na,b,#ff0000,7\nb,c,#00ff00,9\n", "a b c: a~b=7 b~c=9"),
        ("source, target, color, weight\na, b, #f00, 7\n", "a b: a~b=7"),
        ("source\ttarget\tnote\tweight\na\tb\t# 4\t7\nb\tc\t% x\t9\n", "a b c: a~b=7 b~c=9"),
        ("from,to,note,weight\na,b,//x,7\nb,c,{x},9\nc,d,x - y,2\n", "a b c d: a~b=7 b~c=9 c~d=2"),
        ("source,target,Road #,weight\na,b,road # 4,7\n", "a b: a~b=7"),
        ("source,target\ngate,Router #1\ngate,Router #2\n", routers),
        ("gate,Router #1\ngate,Router #2\n", routers),
        (
            "Core Router #1;x\nCore Router #2;x\n",
            "Core Router #1 x Core Router #2: Core Router #1~x x~Core Router #2",
        ),
        ("\"R #a\",Le Mans\nR #b,Le Mans\n", "R #a Le Mans R #b: R #a~Le Mans Le Mans~R #b"),
        ("source,target\nx,R #a\nx,R - b\nx,#c\n", "x R #a R - b #c: x~R #a x~R - b x~#c"),
        ("source,target\n#a,#b\n#b,#c\n", "#a #b #c: #a~#b #b~#c"),
        ("a,b,#N/A\nb,c,9\n", "a b c: a~b=#N/A b~c=9"),
        ("a\tb\t#DIV/0!\nb\tc\t9\n", "a b c: a~b=#DIV/0! b~c=9"),
    ] {
        assert_eq!([outline("n.csv", text), warnings("n.csv", text)], [read, ""], "{text}");
    }
}

#[test]
fn a_comment_after_the_data_is_still_a_comment() {
    for text in [
        "a,b,7 # first, and longest\nb,c,9 #second\n",
        "a,b,7,#first\nb,c,9\n",
        "a b 7 #first, and longest\nb c 9 #2\n",
        "a\tb\t7\t#first\nb\tc\t9\t# second\n",
        "source,target,weight\n# x,y,1\na,b,7 #first\nb,c,9, # second\n",
        "a,b {'weight': 7}\nb,c,{\"weight\": 9}\n",
    ] {
        let found = [outline("n.csv", text), warnings("n.csv", text)];
        assert_eq!(found, ["a b c: a~b=7 b~c=9", ""], "{text}");
    }
}

#[test]
fn a_mark_that_could_be_either_gets_a_warning() {
    for (text, read, warning) in [
        ("x,R #a\nx,R #b\n", "x~R x~R", "not for part of a name"),
        ("source,target\nx,R # 1\nx,R # 2\n", "x~R x~R", "not for part of a name"),
        ("source,target\na,b #first\nb,c\n", "a~b #first b~c", "not for a name and a comment"),
        ("source,target\na,b\n#c,a\n", "a~b", "not for an edge"),
        ("a,#b\n#b,c\n", "a~#b", "not for an edge"),
        ("source,target,weight\na,b,2,5\n", "a~b", "more cells than the header"),
    ] {
        assert_eq!(edges("n.csv", text), read);
        assert!(warnings("n.csv", text).contains(warning), "{text}");
    }
}
