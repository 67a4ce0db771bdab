//! The real explorer in a pseudo-terminal.

use std::io::{Read, Write};

use std::time::Duration;

use portable_pty::{Child, PtySize, native_pty_system};

use crate::pty::{Pty, command};
use crate::{BINARY, Folder, json, refusal};

const RIGHT: &str = "\x1b[C";

fn explore(arguments: &[&str], folder: &Folder) -> Pty {
    Pty::start(command(BINARY, arguments, folder.0.path()), 80, 24)
}

impl Pty {
    fn signal(&mut self, name: &str) -> &mut Self {
        let kill = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self
    }

    fn exit_code(&mut self) -> u32 {
        exit_code(&mut *self.child)
    }
}

fn exit_code(child: &mut dyn Child) -> u32 {
    for _ in 0..3000 {
        match child.try_wait().unwrap() {
            Some(status) => return status.exit_code(),
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    }
    child.kill().unwrap();
    panic!("the process did not end");
}

fn recovery_files(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path("stabex")).into_iter().flatten().flatten();
    entries
        .map(|entry| entry.path().display().to_string())
        .filter(|path| path.ends_with(".yaml"))
        .collect()
}

#[test]
fn a_user_picks_steps_saves_and_quits() {
    let folder = Folder::new();
    let mut pty = explore(&[], &folder);
    pty.wait_for("The paper's algorithms")
        .send("/leader-conv\r")
        .wait_for("step 0 of 4")
        .wait_for("illegitimate");
    assert!(pty.is_raw());
    pty.send(&RIGHT.repeat(4)).wait_for("✓ legitimate").send("E2\r").wait_for("unsaved");
    pty.send("skept\r").wait_for("Saved kept.yaml").send("q").is_given_back();
    assert_eq!(pty.exit_code(), 0);
    assert_eq!(json(&["replay", &folder.path("kept.yaml")])["moves"], 8);
    assert_eq!(recovery_files(&folder), [""; 0]);
}

#[test]
fn termination_restores_the_terminal_and_the_next_start_offers_the_work() {
    let folder = Folder::new();
    let mut pty = explore(&["token-ring"], &folder);
    pty.wait_for("step 0").send("nnn").wait_for("step 3").signal("TERM").is_given_back();
    assert_eq!(pty.exit_code(), 128 + 15);
    explore(&[], &folder).wait_for("was recovered").send("\r").wait_for("step 3");
}

#[test]
fn a_closed_terminal_ends_the_process_even_without_a_signal() {
    let folder = Folder::new();
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut stabex = command(BINARY, &["token-ring"], folder.0.path());
    stabex.set_controlling_tty(false);
    let mut child = pair.slave.spawn_command(stabex).unwrap();
    let mut reader = pair.master.try_clone_reader().unwrap();
    let mut writer = pair.master.take_writer().unwrap();
    let mut wait_for = move |text: &str| {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            seen.push(0);
            reader.read_exact(seen.last_chunk_mut::<1>().unwrap()).unwrap();
        }
    };
    wait_for("History");
    writer.write_all(b"n").unwrap();
    wait_for("unsaved");
    drop((wait_for, writer, pair));
    assert_ne!(exit_code(&mut *child), 0);
    assert_eq!(json(&["replay", &recovery_files(&folder)[0]])["steps"], 1);
}

#[test]
fn ctrl_z_hands_the_terminal_to_the_shell_and_fg_takes_it_back() {
    let folder = Folder::new();
    let mut pty = Pty::start(command("sh", &["-i"], folder.0.path()), 80, 24);
    pty.send(&format!("'{BINARY}' token-chase\n")).wait_for("step 0 of 24").send("\x1a");
    pty.wait_until("the shell", |screen| {
        !screen.alternate_screen() && screen.contents().contains("Stopped")
    });
    pty.send("fg; exit\n").wait_for("step 0 of 24").send(RIGHT).wait_for("step 1 of 24").send("q");

    assert_eq!(pty.exit_code(), 0);
}

/// Starts the explorer from an interactive shell with `line`, takes a step, and presses Ctrl-Z.
fn suspended(line: &str, folder: &Folder) -> Pty {
    folder.write("wrapper.sh", format!("'{BINARY}' token-ring\necho wrapper ends\n"));
    let mut shell = command("sh", &["-i"], folder.0.path());
    shell.env("PS1", "ready> ");
    let mut pty = Pty::start(shell, 80, 24);
    pty.send(&format!("{line}\n")).wait_for("step 0").send("n").wait_for("step 1").send("\x1a");
    pty.wait_until("the prompt", |screen| {
        let text = screen.contents();
        !screen.alternate_screen()
            && text.split_once("Stopped").is_some_and(|it| it.1.contains("ready>"))
    });
    pty
}

#[test]
fn ctrl_z_works_under_a_wrapper_script() {
    let folder = Folder::new();
    let mut pty = suspended("sh wrapper.sh", &folder);
    pty.send("fg\n").wait_for("step 1").send("n").wait_for("step 2");
    pty.send("qy").wait_for("wrapper ends");
}

#[test]
fn a_job_in_the_background_leaves_the_terminal_to_the_shell() {
    let folder = Folder::new();
    let mut pty = suspended("sh wrapper.sh", &folder);
    pty.send("bg; echo $((6 * 7))\n").wait_for("42").send("echo $((7 * 8))\n").wait_for("56");
    assert!(!pty.parser.screen().alternate_screen());
    pty.send("fg\n").wait_for("step 1").send("n").wait_for("step 2");
}

#[test]
fn a_suspended_explorer_that_is_killed_ends_and_keeps_its_work() {
    let folder = Folder::new();
    let mut pty = suspended(&format!("'{BINARY}' token-ring"), &folder);
    // bash and zsh continue a stopped job when they kill it. A plain `sh` needs `bg` for that.
    pty.send("kill %1; bg; wait %1; echo status $?\n").wait_for("status 143");
    assert_eq!(json(&["replay", &recovery_files(&folder)[0]])["steps"], 1);
}

#[test]
fn option_arrows_move_by_words_and_take_no_step() {
    let folder = Folder::new();
    let mut pty = explore(&["token-chase"], &folder);
    pty.wait_for("step 0 of").send("\x1bf\x1bbmone two\x1bb\x1bbA\x1bfB\r");
    pty.wait_for("0 start").wait_for("step 0 of").send("M").wait_for("step 0  AoneB two");
}

#[test]
fn a_working_folder_that_was_made_again_is_reloaded() {
    let folder = Folder::new();
    let make = |name: &str| {
        std::fs::create_dir(folder.path("work")).unwrap();
        folder.write(
            "work/mine.yaml",
            format!("name: {name}\ntopology: ring(4)\nalgorithm: token-ring\n"),
        );
    };
    make("First");
    let mut stabex = command(BINARY, &["mine.yaml"], folder.0.path());
    stabex.cwd(folder.path("work"));
    let mut pty = Pty::start(stabex, 80, 24);
    pty.wait_for("First");
    std::fs::remove_dir_all(folder.path("work")).unwrap();
    pty.wait_for("file is gone");
    make("Second");
    pty.wait_for("Second").send("skept\r").wait_for("Saved");
    assert!(std::fs::exists(folder.path("work/kept.yaml")).unwrap());
}

#[test]
fn the_screen_follows_the_size_of_the_terminal_and_rests_when_idle() {
    let folder = Folder::new();
    let mut pty = explore(&["token-chase"], &folder);
    pty.wait_for("can converge");
    for (cols, rows) in [(1, 1), (140, 40)] {
        pty.master.resize(PtySize { cols, rows, ..PtySize::default() }).unwrap();
    }
    pty.parser.screen_mut().set_size(40.try_into().unwrap(), 140.try_into().unwrap());
    pty.wait_for("What to try").wait_for("c check");
    assert!((0..20).any(|_| !pty.listen(Duration::from_millis(200))), "it keeps drawing");
}

#[test]
fn an_unknown_key_sequence_holds_up_no_redraw_and_takes_no_key() {
    let folder = Folder::new();
    let mut pty = explore(&["token-chase"], &folder);
    pty.wait_for("step 0 of").send("\x1b[?1;2zl").wait_for("step 1 of").send("\x1b[1;");
    pty.master.resize(PtySize { cols: 140, rows: 40, ..PtySize::default() }).unwrap();
    pty.parser.screen_mut().set_size(40.try_into().unwrap(), 140.try_into().unwrap());
    pty.wait_for("What to try");
    // A person's pause, after which the sequence counts as broken off.
    std::thread::sleep(Duration::from_millis(500));
    pty.send("l").wait_for("step 2 of");
}

#[test]
fn no_color_means_no_color() {
    let folder = Folder::new();
    let colored = |screen: &vt100::Screen| {
        let mut cells =
            (0..24).flat_map(|row| (0..80).filter_map(move |column| screen.cell(row, column)));
        cells.any(|cell| cell.fgcolor() != vt100::Color::Default)
    };
    assert!(colored(explore(&["pair"], &folder).wait_for("quit").parser.screen()));
    let mut stabex = command(BINARY, &["pair"], folder.0.path());
    stabex.env("NO_COLOR", "1");
    assert!(!colored(Pty::start(stabex, 80, 24).wait_for("quit").parser.screen()));
}

#[test]
fn without_a_terminal_it_says_which_command_to_use() {
    assert!(refusal(&["pair"]).contains("stabex run pair"));
}
