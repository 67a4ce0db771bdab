//! Checks that the README's animation shows what the explorer draws. `docs/recording/record.py`
//! records it again.

use std::fs;

use crate::pty::{Pty, command};
use crate::{BINARY, Folder, repository};

fn read(path: &str) -> String {
    fs::read_to_string(repository().join("docs").join(path)).unwrap()
}

fn rows(screen: &vt100::Screen) -> Vec<String> {
    screen.rows(0, screen.size().1.into()).map(|row| row.trim_end().to_owned()).collect()
}

#[test]
fn the_recorded_keys_draw_the_recorded_frames() {
    let folder = Folder::new();
    let tutorial = read("tutorial.md");
    let scenario = tutorial.split("```yaml\n").nth(1).unwrap().split("```").next().unwrap();
    folder.write("two-tokens.yaml", scenario);
    let mut stabex = command(BINARY, &["two-tokens.yaml", "--seed=7"], folder.0.path());
    stabex.env("LC_ALL", "C.UTF-8");
    stabex.env("TERM", "xterm");
    let mut pty = Pty::start(stabex, 80, 24);

    let mut recorded = vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0);
    let mut shown = String::new();
    let cast = read("recording/hunt.cast");
    // The first two lines are the header and the hiding of the cursor.
    for event in cast.lines().skip(2) {
        let (time, kind, data): (f64, String, String) = serde_json::from_str(event).unwrap();
        if kind == "i" {
            pty.send(&data);
            continue;
        }
        recorded.process(data.as_bytes());
        let frame = rows(recorded.screen());
        let what = format!("the frame at {time} s of hunt.cast:\n{}\nbut saw", frame.join("\n"));
        pty.wait_until(&what, |screen| rows(screen) == frame);
        shown += &frame.join("\n");
    }
    assert!(shown.contains("a strongly fair loop"));

    let svg = read("recording/hunt.svg");
    let texts = svg
        .split("</text>")
        .filter_map(|part| Some(part.rsplit_once("<text ")?.1.split_once('>')?.1));
    let texts: Vec<_> = texts
        .map(|it| it.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&"))
        .collect();
    assert!(!texts.is_empty());
    assert_eq!(texts.iter().find(|text| !shown.contains(*text)), None, "hunt.svg is out of date");
}
