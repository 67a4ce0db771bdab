//! Checks that the source keeps to the code map of `docs/architecture.md`, and has no import circles.

mod imports;
mod tokens;

use std::collections::BTreeSet;
use std::fs;

use imports::{Imports, imports};

use crate::repository;

/// The folders of `src` whose files, with those of their subfolders, must form no import circle.
const FOLDERS_WITHOUT_CIRCLES: &[&str] = &["lower", "kernel", "schedule", "check"];

/// Returns the name and the text of every Rust file under `src/PREFIX`.
fn sources(prefix: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for entry in fs::read_dir(repository().join("src").join(prefix)).unwrap() {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_name().unwrap().display());
        if path.is_dir() {
            found.extend(sources(&format!("{name}/")));
        } else if name.ends_with(".rs") {
            found.push((name, fs::read_to_string(path).unwrap()));
        }
    }
    found
}

fn imports_of(sources: &[(String, String)]) -> Imports<'_> {
    imports(&sources.iter().map(|(file, text)| (file.as_str(), text.as_str())).collect::<Vec<_>>())
}

/// Returns the folder of `src` that holds `file`, or `None` for a file at the top of `src`.
fn folder(file: &str) -> Option<&str> {
    Some(file.split_once('/')?.0)
}

/// Describes each folder that `order` lacks, and each import from a folder that comes later in `order`.
fn breaches(imports: &Imports, order: &[&str]) -> Vec<String> {
    let rank = |file: &str| order.iter().position(|&name| Some(name) == folder(file));
    let mut breaches = Vec::new();
    for (file, imported) in imports.iter().filter(|(file, _)| folder(file).is_some()) {
        if rank(file).is_none() {
            breaches.push(format!("the folder of {file} is not in the code map"));
            continue;
        }
        let later = imported.iter().filter(|other| rank(other) > rank(file));
        breaches.extend(later.map(|other| format!("{file} imports {other}")));
    }
    breaches
}

/// Returns an import circle among the files of the folder `name`, as `a.rs -> b.rs -> a.rs`.
fn circle(imports: &Imports, name: &str) -> Option<String> {
    let mut inside = imports.clone();
    inside.retain(|file, _| folder(file) == Some(name));
    assert!(!inside.is_empty(), "there is no folder src/{name}");
    let mut visited = BTreeSet::new();
    inside.keys().find_map(|file| circle_from(&inside, file, &mut Vec::new(), &mut visited))
}

/// Searches depth first from `file`, which the files of `trail` import in turn.
fn circle_from<'a>(
    imports: &Imports<'a>,
    file: &'a str,
    trail: &mut Vec<&'a str>,
    visited: &mut BTreeSet<&'a str>,
) -> Option<String> {
    if let Some(start) = trail.iter().position(|&earlier| earlier == file) {
        return Some(format!("{} -> {file}", trail[start..].join(" -> ")));
    }
    let imported = imports.get(file).filter(|_| visited.insert(file))?;
    trail.push(file);
    let circle = imported.iter().find_map(|next| circle_from(imports, next, trail, visited));
    trail.pop();
    circle
}

#[test]
fn each_folder_imports_only_those_before_it_in_the_code_map() {
    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let order: Vec<&str> = page
        .lines()
        .filter_map(|row| row.strip_prefix("| `src/")?.split(['`', '/']).next())
        .collect();
    let sources = sources("");
    let imports = imports_of(&sources);
    let reached: BTreeSet<&str> =
        imports.values().flatten().filter_map(|file| folder(file)).collect();
    assert_eq!(
        reached,
        order.iter().copied().collect(),
        "the imported folders differ from those of the code map"
    );
    assert_eq!(breaches(&imports, &order), [""; 0]);
}

#[test]
fn files_form_no_import_circle() {
    let sources = sources("");
    let imports = imports_of(&sources);
    let circles: Vec<String> =
        FOLDERS_WITHOUT_CIRCLES.iter().filter_map(|name| circle(&imports, name)).collect();
    assert!(
        circles.is_empty(),
        "these files import each other in a circle:\n{}",
        circles.join("\n")
    );
}

/// Returns the imports of a made-up crate with two folders, in which `low/a.rs` has the given text.
fn made_up(text: &str) -> Imports<'_> {
    imports(&[
        ("lib.rs", "mod high; mod low; mod shared;"),
        ("shared.rs", "pub struct Shared;"),
        (
            "low/mod.rs",
            "mod a; mod b; #[cfg(test)] mod tests; pub use a::A; pub use b::{B, C as D}; fn top(_: A) {}",
        ),
        ("low/a.rs", text),
        ("low/b.rs", "use super::A; use crate::shared::Shared; pub struct B; pub struct C;"),
        ("low/tests.rs", "use crate::high::High;"),
        ("high/mod.rs", "use crate::low::B; pub struct High;"),
    ])
}

#[test]
fn an_import_from_a_later_folder_is_found() {
    for text in [
        "use crate::high::High;",
        "use crate::{shared, high::*};",
        "fn f(_: super::super::high::High) {}",
    ] {
        assert_eq!(
            breaches(&made_up(text), &["low", "high"]),
            ["low/a.rs imports high/mod.rs"],
            "{text}"
        );
    }
    assert_eq!(
        breaches(&made_up(""), &["low"]),
        ["the folder of high/mod.rs is not in the code map"]
    );
}

#[test]
fn a_circle_is_found_however_the_import_is_written() {
    for text in [
        "use super::b::B;",
        "use super::b::{self};",
        "use super::D;",
        "use crate::low::{B as Other};",
        "fn f() { g('\"', '\\'', \"\\\\\", r#\"\"\"#, S { ..super::B::new() }) }",
        "#[cfg(test)] fn f<X, Y>() {} mod inner { use super::super::B; }",
    ] {
        assert_eq!(
            circle(&made_up(text), "low").unwrap(),
            "low/a.rs -> low/b.rs -> low/a.rs",
            "{text}"
        );
    }
    assert_eq!(
        circle(&made_up("use super::top;"), "low").unwrap(),
        "low/a.rs -> low/mod.rs -> low/a.rs"
    );
}

#[test]
fn comments_strings_and_test_code_import_nothing() {
    for text in [
        "// use super::B;\n/* crate::high::High */ const S: &str = \"\\\" super::B\";",
        "#[cfg(test)] mod tests { use crate::high::High; use crate::low::B; }",
        "#[cfg(test)] use super::B; pub(super) struct A; mod inner { use super::A; }",
    ] {
        let imports = made_up(text);
        assert_eq!(circle(&imports, "low"), None, "{text}");
        assert_eq!(breaches(&imports, &["low", "high"]), [""; 0], "{text}");
    }
}

#[test]
fn only_the_schedule_tells_daemons_apart() {
    let tells_apart = |line: &&str| {
        let named = ["Central", "Distributed", "Synchronous", "LocallyCentral"]
            .map(|it| format!("Daemon::{it}"));
        let is_pattern = |name: &String| {
            line.split("=>")
                .next()
                .is_some_and(|it| it != *line && it.contains(name) && !it.contains("fits("))
        };
        let is_compared = |name: &String| {
            line.contains(name)
                && ["== Daemon", "!= Daemon", "matches!"].iter().any(|it| line.contains(it))
        };
        named.iter().any(|name| is_pattern(name) || is_compared(name))
    };
    assert!(
        tells_apart(&"if daemon != Daemon::Central {") && tells_apart(&"Daemon::Central => 1,")
    );
    for (file, text) in sources("") {
        if !file.starts_with("schedule/") && !file.contains("test") {
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            assert_eq!(
                code.lines().find(tells_apart),
                None,
                "{file} should read the daemon's description"
            );
        }
    }
}
