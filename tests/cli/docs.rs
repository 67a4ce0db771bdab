//! Runs the examples in the README and the manual, and follows their links.
//!
//! | fence | what happens |
//! | --- | --- |
//! | `console` | each `$ ` line runs, and must print the lines below it; `...` stands for anything |
//! | `yaml` | it must load as a scenario; with `yaml fragment` it must only be YAML |
//! | `sh` | too slow or interactive to run, so its stabex flags are checked against `--help` |
//!
//! A block whose first line is a comment with a file's name is saved under that name first.
//! A command that must fail ends in `# exit N`.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{BINARY, Folder, repository, stabex};

fn pages() -> Vec<PathBuf> {
    let manual = repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.chain([repository().join("README.md")]);
    pages.filter(|path| path.extension() == Some("md".as_ref()) && path.exists()).collect()
}

/// The fenced blocks with their kinds, and the prose between them.
fn split(page: &str) -> (Vec<(&str, &str)>, String) {
    let parts: Vec<&str> = page.split("\n```").collect();
    let blocks =
        parts.iter().skip(1).step_by(2).map(|block| block.split_once('\n').unwrap_or((block, "")));
    (blocks.collect(), parts.iter().step_by(2).copied().collect())
}

fn fits_line(pattern: &str, line: &str) -> bool {
    let Some((start, rest)) = pattern.split_once("...") else { return pattern == line };
    line.strip_prefix(start).is_some_and(|line| {
        (0..=line.len()).filter_map(|at| line.get(at..)).any(|end| fits_line(rest, end))
    })
}

fn fits(pattern: &[&str], lines: &[&str]) -> bool {
    match (pattern, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        ([first, rest @ ..], [line, later @ ..]) => fits_line(first, line) && fits(rest, later),
        _ => pattern.is_empty() && lines.is_empty(),
    }
}

fn trimmed_lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn run_console(block: &str, folder: &Folder) -> Vec<String> {
    let programs = Path::new(BINARY).parent().unwrap().display();
    let path = format!("{programs}:{}", std::env::var("PATH").unwrap());
    let block = format!("\n{}", block.replace("\\\n", ""));
    let fault = |example: &str| {
        let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
        let status =
            command.rsplit_once("# exit ").map_or(0, |(_, code)| code.trim().parse().unwrap());
        let script = format!("set -o pipefail; exec 2>&1\n{command}");
        let output = Command::new("bash")
            .args(["-c", &script])
            .env("PATH", &path)
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        let is_as_shown =
            expected.trim().is_empty() || fits(&trimmed_lines(expected), &trimmed_lines(&text));
        (output.status.code() != Some(status) || !is_as_shown)
            .then(|| format!("$ {command}\n{text}({})", output.status))
    };
    block.split("\n$ ").skip(1).filter_map(fault).collect()
}

fn unknown_flags(block: &str) -> Vec<String> {
    let block = block.replace("\\\n", "");
    let mut unknown = Vec::new();
    for line in block.lines().filter(|line| line.starts_with("stabex ")) {
        let words: Vec<&str> = line
            .split_whitespace()
            .take_while(|word| !["|", ">", "#", "&&"].contains(word))
            .collect();
        let first = words.get(1).filter(|word| !word.starts_with('-'));
        let help = stabex(first.copied().as_slice()).arg("--help").output().unwrap().stdout;
        let help = String::from_utf8(help).unwrap();
        let is_known = |flag: &str| help.split([' ', ',', '\n', '=', '[']).any(|word| word == flag);
        let flags = words
            .iter()
            .filter(|word| word.starts_with("--"))
            .filter_map(|flag| flag.split('=').next());
        unknown.extend(
            flags.filter(|flag| !is_known(flag)).map(|flag| format!("no {flag} in `{line}`")),
        );
    }
    unknown
}

fn try_block(kind: &str, block: &str, folder: &Folder) -> Vec<String> {
    let comment =
        block.lines().next().and_then(|line| line.strip_prefix("# ").or(line.strip_prefix("// ")));
    let name = comment.filter(|name| name.contains('.') && !name.contains(' '));
    let file = folder.write(name.unwrap_or("example.yaml"), format!("{block}\n"));
    match kind {
        "console" => run_console(block, folder),
        "sh" => unknown_flags(block),
        "yaml" => {
            let output = stabex(&["replay", &file]).output().unwrap();
            (!output.status.success())
                .then(|| String::from_utf8_lossy(&output.stderr).into_owned())
                .into_iter()
                .collect()
        }
        "yaml fragment" => serde_yaml::from_str::<serde_yaml::Value>(block)
            .err()
            .iter()
            .map(|error| error.to_string())
            .collect(),
        _ => Vec::new(),
    }
}

fn dead_links(page: &Path, prose: &str) -> Vec<String> {
    let targets = prose.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    let is_alive = |target: &&str| {
        let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
        let path = if file.is_empty() { page.to_owned() } else { page.with_file_name(file) };
        let slug = |line: &str| {
            line.trim_start_matches(['#', ' '])
                .to_lowercase()
                .replace(' ', "-")
                .replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
        };
        let has_anchor =
            |text: String| text.lines().any(|line| line.starts_with('#') && slug(line) == anchor);
        path.exists() && (anchor.is_empty() || fs::read_to_string(path).is_ok_and(has_anchor))
    };
    targets
        .filter(|target| !target.contains("://") && !is_alive(target))
        .map(|target| format!("dead link {target}"))
        .collect()
}

#[test]
fn every_example_does_what_its_page_says() {
    let mut faults = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let folder = Folder::new();
        let (blocks, prose) = split(&text);
        let found = blocks.into_iter().flat_map(|(kind, block)| try_block(kind, block, &folder));
        faults.extend(
            found
                .chain(dead_links(&page, &prose))
                .map(|fault| format!("{}: {fault}", page.display())),
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_wrong_example_is_caught() {
    let folder = Folder::new();
    assert_eq!(
        try_block("console", "$ echo a b; echo c\na ...\n...\n$ false # exit 1", &folder),
        [""; 0]
    );
    for (kind, block) in [
        ("console", "$ echo a\nb"),
        ("console", "$ false"),
        ("sh", "stabex run x --fast"),
        ("yaml", "name: x"),
    ] {
        assert_eq!(try_block(kind, block, &folder).len(), 1, "{block}");
    }
    assert_eq!(
        dead_links(
            &repository().join("docs/format.md"),
            "[a](#nowhere) [b](none.md) [c](format.md)"
        )
        .len(),
        2
    );
}
