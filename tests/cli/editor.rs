//! The explorer in a pseudo-terminal, with a script as its editor.

use std::fs;

use crate::pty::{Pty, command};
use crate::{BINARY, Folder};

const FLIPPER: &str = "\
topology: chain(2)
initial: {x: 0}
algorithm:
  variables: {x: 0..2}
  actions:
    Up: x == 0 -> x := 1
    Down: x == 1 -> x := 0  # the wrong rule
  legitimate: all(p.x == 2 for p in nodes)
";

/// Opens `scenario` with an editor that notes its arguments and then runs `script`.
fn explore(scenario: &str, script: &str, folder: &Folder) -> Pty {
    folder.write("mine.yaml", FLIPPER);
    folder.write("my editor.sh", format!("echo \"$@\" >> calls\nfile=$3\n{script}\n"));
    with_editor(scenario, "sh 'my editor.sh' --wait", folder)
}

fn with_editor(scenario: &str, editor: &str, folder: &Folder) -> Pty {
    let mut command = command(BINARY, &[scenario], folder.0.path());
    command.env("VISUAL", editor);
    command.env("EDITOR", "false");
    let mut pty = Pty::start(command, 100, 30);
    pty.wait_for("Legitimacy");
    pty
}

fn replacing(old: &str, new: &str) -> String {
    format!("sed 's/{old}/{new}/' \"$file\" > new; cat new > \"$file\"")
}

fn calls(folder: &Folder) -> String {
    fs::read_to_string(folder.path("calls")).unwrap()
}

impl Pty {
    #[track_caller]
    fn is_taken_back(&mut self) -> &mut Self {
        self.wait_until("the explorer's screen", |it| {
            it.alternate_screen() && it.contents().contains("Legitimacy")
        });
        assert!(self.is_raw());
        self
    }
}

#[test]
fn the_editor_opens_at_the_action_and_the_explorer_says_what_the_edit_did() {
    let folder = Folder::new();
    let mut pty = explore("mine.yaml", &replacing("x := 0", "x := 2"), &folder);
    pty.send("\r\r").wait_for("loop of 2 steps").send("h").wait_for("step 1 of 2");
    pty.send("Y").wait_for("The loop breaks at step 2: p0 now sets x to 2").wait_for("step 1 of 2");
    assert_eq!(calls(&folder), "--wait +7 ./mine.yaml\n");
    pty.is_taken_back().wait_for("1 of 1 case");
}

#[test]
fn after_an_error_the_editor_opens_at_its_line() {
    let folder = Folder::new();
    let script = format!(
        "if grep -q p.y \"$file\"; then {}; else {}; fi",
        replacing("p.y", "p.x"),
        replacing("p.x", "p.y")
    );
    let mut pty = explore("mine.yaml", &script, &folder);
    pty.send("Y").wait_for("does not load").send("Y").wait_for("Reloaded");
    assert_eq!(calls(&folder), "--wait +6 ./mine.yaml\n--wait +8 ./mine.yaml\n");
}

#[test]
fn the_editor_gets_the_terminal_with_every_key_and_ctrl_c() {
    let folder = Folder::new();
    let mut pty = explore(
        "mine.yaml",
        "echo type now; read line; echo \"$line\" > typed; echo got it; read line",
        &folder,
    );
    pty.send("Y").wait_for("type now").is_given_back().send("q and more\r").wait_for("got it");
    assert_eq!(fs::read_to_string(folder.path("typed")).unwrap(), "q and more\n");
    pty.send("\x03").wait_for("failed").is_taken_back().send("\r").wait_for("step 1");
}

#[test]
fn a_missing_or_failing_editor_leaves_a_working_explorer() {
    let folder = Folder::new();
    let mut pty = explore("mine.yaml", "stty raw -echo; exit 3", &folder);
    pty.send("Y").wait_for("failed, with exit status: 3").is_taken_back();
    pty.send("q").is_given_back();
    let mut pty = with_editor("mine.yaml", "no-such-editor --wait", &folder);
    pty.send("Y")
        .wait_for("`no-such-editor` was not found")
        .is_taken_back()
        .send("\r")
        .wait_for("step 1");
}

#[test]
fn a_bundled_exercise_is_copied_without_its_answer_and_keeps_its_steps() {
    let folder = Folder::new();
    let mut pty = explore("exercise-ring", &replacing("N - 2", "N"), &folder);
    pty.send("\r").wait_for("step 1").send("Y").wait_for("my-exercise-ring.yaml").send("\r");
    pty.wait_for("Reloaded").wait_for("step 1").wait_for("must converge");
    let copy = fs::read_to_string(folder.path("my-exercise-ring.yaml")).unwrap();
    assert!(copy.contains("K: N\n") && !copy.contains("answer"), "{copy}");
}
