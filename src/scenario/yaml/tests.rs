//! Tests of the ranges of scalars, of anchors, and of replacing a scalar.

use proptest::prelude::*;

use super::edit::{remove_entry, replace_scalar};
use super::tree::{Content, Yaml};
use crate::random::Rng;
use crate::scenario::bundled;
use crate::testing::seeded;

/// Returns every scalar under `node` in reading order, with the keys of mappings.
fn scalars(node: &Yaml) -> Vec<&Yaml> {
    match &node.content {
        Content::Null(_) | Content::Text(_) => vec![node],
        Content::List(items) => items.iter().flat_map(scalars).collect(),
        Content::Map(entries) => {
            entries.iter().flat_map(|(a, b)| [a, b]).flat_map(scalars).collect()
        }
    }
}

/// Returns the path of every value under `node` that is a scalar.
fn paths(node: &Yaml) -> Vec<Vec<String>> {
    let children: Vec<(String, &Yaml)> = match &node.content {
        Content::Null(_) | Content::Text(_) => return vec![Vec::new()],
        Content::List(items) => (0..).zip(items).map(|(at, it)| (format!("{at}"), it)).collect(),
        Content::Map(entries) => {
            entries.iter().map(|(key, value)| (key.text().unwrap().to_owned(), value)).collect()
        }
    };
    let below = |(step, child): (String, &Yaml)| {
        paths(child).into_iter().map(move |path| [vec![step.clone()], path].concat())
    };
    children.into_iter().flat_map(below).collect()
}

fn written(text: &str) -> Vec<&str> {
    let root = Yaml::parse("test", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    scalars(&root).into_iter().map(|scalar| &text[scalar.range()]).collect()
}

#[test]
fn each_scalar_has_the_range_of_its_own_text() {
    for (text, expected) in [
        ("a: a # a\n# a\nb: [a, 'a', \"a\"]", &["a", "a", "b", "a", "'a'", "\"a\""][..]),
        ("%YAML 1.2\n---\né: -1\n? k\n: - - x\n  -\n  - ~", &["é", "-1", "k", "x", "", "~"]),
        ("a: > # c\n  # x\n  y\n\nb: one\n  two\n", &["a", "> # c\n  # x\n  y", "b", "one\n  two"]),
        (
            "a: 'it''s'\r\nb: \"\\\"\\\\\"\r\nc: |\r\nd: ''",
            &["a", "'it''s'", "b", "\"\\\"\\\\\"", "c", "|", "d", "''"],
        ),
        (
            "{a, b: , \"c\":d, e: [f: g, h,],}",
            &["a", "", "b", "", "\"c\"", "d", "e", "f", "g", "h"],
        ),
        (
            "a: &x [1, &y !!str 2]\nb: *x\nc:\n*y : *y",
            &["a", "1", "2", "b", "1", "2", "c", "", "2", "2"],
        ),
        (
            "a: &m\n  &k b: &e\nc: *e\nd: {<<: *m}\ne: *k",
            &["a", "b", "", "c", "", "d", "b", "", "e", "b"],
        ),
    ] {
        assert_eq!(written(text), expected, "{text}");
    }
}

/// Returns a random node with all its scalars as they are written. `indent` is `None` in brackets.
fn random_node(
    rng: &mut Rng,
    depth: usize,
    indent: Option<usize>,
    all: &mut Vec<String>,
) -> String {
    let margin = format!("\n{}", " ".repeat(indent.unwrap_or(12) + 1));
    let comment = ["", " # a: [b, &c *d"][rng.index(2)];
    let kind = if depth == 0 { 0 } else { rng.index(5) };
    if kind == 0 {
        let mut forms =
            ["a", "-1", "é ∧ b", "'#, ''x'' '", "\"\\\" ]\"", "a#b", "x && y *z", "null"]
                .map(String::from)
                .to_vec();
        forms.extend([format!("a{margin}b"), format!("'a{margin}b'")]);
        if indent.is_some() {
            forms.extend([
                format!("|{comment}{margin}# a{margin} - b"),
                "f(a, [b])".into(),
                String::new(),
            ]);
        }
        all.push(forms.swap_remove(rng.index(forms.len())));
        return all[all.len() - 1].clone();
    }
    let is_block = indent.is_some() && kind > 2;
    let is_map = kind % 2 == 0;
    let mut items = Vec::new();
    for index in 0..1 + rng.index(3) {
        let key = [format!("k{index}"), format!("\"k {index}\"")][rng.index(2)].clone();
        all.extend(is_map.then(|| key.clone()));
        let anchor = ["", &format!("&a{}-{depth} ", all.len())][rng.index(2)].to_owned();
        let value = random_node(rng, depth - 1, indent.filter(|_| is_block).map(|it| it + 1), all);
        let lead =
            if is_map { format!("{key}: ") } else { ["", "- "][usize::from(is_block)].into() };
        items.push(format!("{lead}{anchor}{value}"));
    }
    match (is_block, is_map) {
        (true, _) => format!("{comment}{margin}{}", items.join(&margin)),
        (false, true) => format!("{{{}}}", items.join(&format!(",{comment}{margin}"))),
        (false, false) => format!("[{} ]", items.join(" , ")),
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn ranges_are_right_in_random_documents(seed: u64) {
        let mut expected = vec!["top".to_owned()];
        let text = format!("top: {}\n", random_node(&mut Rng::new(seed), 4, Some(0), &mut expected));
        prop_assert_eq!(written(&text), expected, "{}", text);
    }

    /// Each anchor holds its own number, so the right value of each alias is known.
    #[test]
    fn an_alias_has_the_latest_value_or_its_anchor_is_named(seed: u64) {
        let mut rng = Rng::new(seed);
        let mut latest = [None; 3];
        let mut repeated = Vec::new();
        let mut text = String::new();
        let mut expected = Vec::new();
        for line in 0..8 {
            let name = rng.index(3);
            match latest[name].filter(|_| rng.index(2) == 0) {
                Some(_) => text += &format!("- *a{name}\n"),
                None => {
                    repeated.extend(latest[name].replace(line).map(|_| format!("`&a{name}`")));
                    text += &format!("- &a{name} {line}\n");
                }
            }
            expected.extend(latest[name].map(|line: usize| line.to_string()));
        }
        match Yaml::parse("test", &text) {
            Ok(root) => {
                let values: Vec<_> = scalars(&root).iter().map(|it| it.text().unwrap().to_owned()).collect();
                prop_assert_eq!(values, expected, "{}", text);
            }
            Err(error) => {
                prop_assert!(repeated.iter().any(|name| error.headline().contains(name)), "{error}\n{text}");
                let misread: Vec<usize> = serde_yaml::from_str(&text).unwrap();
                prop_assert_ne!(misread.iter().map(usize::to_string).collect::<Vec<_>>(), expected);
            }
        }
    }
}

#[test]
fn a_repeated_anchor_is_named_where_it_makes_an_endless_tree() {
    let error = Yaml::parse("test", "a: &x 1\nb: &x 2\nc: &y [*x]").unwrap_err().to_string();
    assert!(error.contains("`&x` is defined twice") && error.contains("test:2:4"), "{error}");
}

#[test]
fn replacing_a_scalar_keeps_the_text_around_it() {
    for (text, path, value, expected) in [
        ("# c\na: 1  # one\nb: 1\n", &["a"][..], "x + 1", "# c\na: x + 1  # one\nb: 1\n"),
        ("a: {b: 1, c: 2}", &["a", "b"], "min(x, y)", "a: {b: \"min(x, y)\", c: 2}"),
        ("a: >\n  x\n  y\nb: 2", &["a"], "z", "a: z\nb: 2"),
        ("a:\r\nb: ['x', y]\r\n", &["a"], "null", "a: \"null\"\r\nb: ['x', y]\r\n"),
        ("a:\u{a0}é\nb:\u{a0}[x,\u{a0}y]", &["b", "1"], "z", "a:\u{a0}é\nb:\u{a0}[x,\u{a0}z]"),
        ("a: &unused 1", &["a"], "b: #c", "a: &unused \"b: #c\""),
    ] {
        assert_eq!(replace_scalar("test", text, path, value).unwrap(), expected);
    }
}

#[test]
fn a_replacement_that_would_change_more_is_refused() {
    for (text, path, cause) in [
        ("a: &x 1\nb: *x", &["a"][..], "without changing others"),
        ("a: &x 1\nb: *x", &["b"], "without changing others"),
        ("a: &x {k: 1}\nb: {<<: *x}", &["b", "k"], "without changing others"),
        ("a: [1]", &["a"], "expected a single value"),
        ("a: [1]", &["a", "1"], "there is no `1`"),
    ] {
        let error = replace_scalar("test", text, path, "2").unwrap_err();
        assert!(error.headline().contains(cause), "{error}");
    }
}

#[test]
fn every_value_of_the_bundled_scenarios_can_be_replaced() {
    for bundled in bundled::ALL {
        for path in paths(&Yaml::parse(bundled.name, bundled.text).unwrap()) {
            let path: Vec<&str> = path.iter().map(String::as_str).collect();
            let new = replace_scalar(bundled.name, bundled.text, &path, "f(marker, 1)");
            assert_eq!(
                new.unwrap().matches("f(marker, 1)").count(),
                1,
                "{} {path:?}",
                bundled.name
            );
        }
    }
}

#[test]
fn removing_an_entry_keeps_the_other_lines_or_is_refused() {
    let text = "a:\n  # about b\n  b: >\n    long\n    text\n  c: 1  # about c\nd: {e: 1, f: 2}\n";
    let without = |path: &[&str]| remove_entry("test", text, path).map_err(|it| it.headline());
    assert_eq!(without(&["a", "b"]).unwrap(), text.replace("  b: >\n    long\n    text\n", ""));
    assert_eq!(without(&["a", "c"]).unwrap(), text.replace("  c: 1  # about c\n", ""));
    assert!(without(&["d", "e"]).unwrap_err().contains("without changing others"));
    assert!(without(&["a", "z"]).unwrap_err().contains("no `z`"));
}
