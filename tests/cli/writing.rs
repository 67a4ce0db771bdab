//! Outputs never cost an input, and go where a shell's would.

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use super::{BINARY, Folder, complaint, refusal, stabex, stdout};

const ALGORITHM: &str =
    "variables: {x: bool}\nactions:\n  A: x -> x := false\nlegitimate: terminal\n";
const SCENARIO: &str =
    "# by hand\nparams: {k: 1}\ntopology: net.txt\nalgorithm: rules.yaml\nwatch: {k: k}\n";
const FILES: [(&str, &str); 3] =
    [("mine.yaml", SCENARIO), ("rules.yaml", ALGORITHM), ("net.txt", "a b\nb c\n")];

fn project() -> Folder {
    let folder = Folder::new();
    FILES.iter().for_each(|(name, text)| drop(folder.write(name, text)));
    folder
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn no_output_replaces_an_input_under_any_name() {
    let folder = project();
    let commands: [&[&str]; 6] = [
        &["run", "--save"],
        &["hunt", "--save"],
        &["campaign", "--save"],
        &["campaign", "--sweep", "k=1..2", "--svg"],
        &["check", "--sweep", "k=1..2", "--svg"],
        &["export", "--to", "dot", "-o"],
    ];
    for (name, text) in FILES {
        let aliases = [format!("./{name}"), format!("soft-{name}"), format!("hard-{name}")];
        symlink(name, folder.path(&aliases[1])).unwrap();
        fs::hard_link(folder.path(name), folder.path(&aliases[2])).unwrap();
        for (command, alias) in commands.iter().zip(aliases.iter().cycle()) {
            if (name, command.last()) == ("mine.yaml", Some(&"--save")) {
                continue;
            }
            let message =
                complaint(stabex(command).args([alias, "mine.yaml"]).current_dir(folder.path("")));
            assert!(message.contains("which is an input"), "{message}");
            assert_eq!(read(&folder, name), text);
        }
    }
}

#[test]
fn a_plot_does_not_replace_a_shard() {
    let folder = Folder::new();
    let text =
        stdout(&["campaign", "token-ring", "--sweep", "n=3..4", "--seed", "1", "--shard", "1/1"]);
    let shard = folder.write("shard.json", &text);
    assert!(refusal(&["merge", &shard, "--svg", &shard]).contains("which is an input"));
    assert_eq!(read(&folder, "shard.json"), text);
}

#[test]
fn saving_onto_the_scenario_keeps_each_old_text() {
    let folder = project();
    let path = folder.path("mine.yaml");
    let first = stabex(&["run", &path, "--save", &path]).assert().success();
    assert!(String::from_utf8_lossy(&first.get_output().stderr).contains("mine.yaml.bak"));
    let saved = read(&folder, "mine.yaml");
    let mut again = Command::new(BINARY);
    again.args(["run", "-", "--save", &path]).stdin(File::open(&path).unwrap());
    assert!(again.output().unwrap().status.success());
    assert_eq!(read(&folder, "mine.yaml.bak"), SCENARIO);
    assert_eq!(read(&folder, "mine.yaml.bak2"), saved);
    assert_ne!(saved, SCENARIO);
}

#[test]
fn an_open_descriptor_is_appended_to() {
    let folder = Folder::new();
    let model = stdout(&["export", "pair", "--to", "prism"]);
    for ending in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "- >> log"] {
        folder.write("log", "before\n");
        let line = format!("\"$0\" export pair --to prism -o {ending}");
        let status =
            Command::new("sh").args(["-c", &line, BINARY]).current_dir(folder.path("")).status();
        assert!(status.unwrap().success());
        assert_eq!(read(&folder, "log"), format!("before\n{model}"), "{ending}");
    }
}

#[test]
fn links_and_permissions_are_respected() {
    let folder = Folder::new();
    let model = stdout(&["export", "pair", "--to", "prism"]);
    let export =
        |name: &str| stabex(&["export", "pair", "--to", "prism", "-o", &folder.path(name)]);
    let set_mode = |path, mode| fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap();

    set_mode(folder.write("locked", "mine"), 0o444);
    assert!(complaint(&mut export("locked")).contains("it is read-only"));
    assert_eq!(read(&folder, "locked"), "mine");

    set_mode(folder.write("private", ""), 0o600);
    export("private").assert().success();
    assert_eq!(fs::metadata(folder.path("private")).unwrap().permissions().mode() & 0o777, 0o600);

    symlink("later", folder.path("dangling")).unwrap();
    export("dangling").assert().success();
    assert!(fs::symlink_metadata(folder.path("dangling")).unwrap().is_symlink());
    assert_eq!(read(&folder, "later"), model);

    fs::hard_link(folder.write("one", ""), folder.path("two")).unwrap();
    export("one").assert().success();
    assert_eq!(read(&folder, "two"), model);

    symlink("knot", folder.path("knot")).unwrap();
    assert!(complaint(&mut export("knot")).contains("form a loop"));
}

/// The limit on a file's size stands in for a full disk. It either fails the write or kills stabex.
#[test]
fn a_save_that_runs_out_of_room_leaves_every_name_of_the_old_file() {
    for (signal, is_linked) in [("trap '' XFSZ", true), (":", true), (":", false)] {
        let folder = Folder::new();
        let old = folder.write("old.yaml", "the old text");
        if is_linked {
            fs::hard_link(old, folder.path("link.yaml")).unwrap();
        }
        let names = || fs::read_dir(folder.path("")).unwrap().count();
        let before = names();
        let save = "\"$0\" run dijkstra-k --set n=60 --seed 1 --save old.yaml";
        let line = format!("{signal}; ulimit -c 0; ulimit -f 1; {save}");
        let output =
            Command::new("sh").args(["-c", &line, BINARY]).current_dir(folder.path("")).output();
        assert!(!output.unwrap().status.success());
        assert_eq!(read(&folder, "old.yaml"), "the old text");
        stdout(&["run", "pair", "--save", &folder.path("old.yaml")]);
        assert_eq!(names(), before);
    }
}

#[test]
fn a_save_or_a_witness_of_a_changed_algorithm_keeps_the_earlier_file() {
    for command in ["run --save out.yaml", "check --witness ."] {
        let folder = project();
        let faulty = ALGORITHM.replace("terminal", "all(p.x for p in nodes)");
        let saved = |rules: &str| {
            folder.write("rules.yaml", rules);
            let words: Vec<_> = command.split(' ').chain(["mine.yaml", "--seed", "1"]).collect();
            stabex(&words).current_dir(folder.path("")).output().unwrap();
            let names = fs::read_dir(folder.path("")).unwrap().map(|it| it.unwrap().file_name());
            let backups =
                names.map(|name| name.into_string().unwrap()).filter(|it| it.contains(".bak"));
            backups.map(|name| read(&folder, &name)).collect::<Vec<_>>()
        };
        assert_eq!([saved(&faulty).len(), saved(&faulty).len()], [0, 0], "{command}");
        let backups = saved(&faulty.replace("A: x", "Mended: x"));
        assert!(
            !backups.is_empty() && backups.iter().all(|text| text.contains("A: x")),
            "{command}"
        );
    }
}

#[test]
fn only_one_module_creates_files() {
    const WAYS: [&str; 5] =
        ["fs::write(", "File::create", "File::options", "OpenOptions::new", "fs::copy("];
    let mut waiting = vec![crate::repository().join("src")];
    let mut creators = Vec::new();
    while let Some(path) = waiting.pop() {
        let name = path.strip_prefix(crate::repository()).unwrap().display().to_string();
        if path.is_dir() {
            waiting.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if name.ends_with(".rs") && !name.contains("test") {
            let text = fs::read_to_string(path).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            creators.extend(WAYS.iter().any(|way| product.contains(way)).then_some(name));
        }
    }
    creators.sort();
    // The recovery folder creates only empty lock files.
    let expected = [
        "src/scenario/files/draft.rs",
        "src/scenario/files/writing.rs",
        "src/tui/recovery/folder.rs",
    ];
    assert_eq!(creators, expected);
}
