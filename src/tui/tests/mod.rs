//! Whole-app tests: keys go in, and the screen comes out.

mod captures;
mod checking;
mod commands;
mod explaining;
mod files;
mod hunting;
mod language;
mod looks;
mod mapping;
mod networks;
mod nothing_lost;
mod picture;
mod populations;
mod reloading;
mod robustness;
mod setting_up;
mod stepping;
mod tutorial;
mod workbench;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use tempfile::TempDir;

use super::app::App;
use super::explorer::{Explorer, Opened};
use super::keys;
use super::options::Options;
use super::recovery::Recovery;
use super::widgets::text_of;
use crate::scenario::{Overrides, Scenario};

/// A simulated user at a terminal, with a private folder and a clock that the test advances.
struct User {
    app: App,
    size: (u16, u16),
    now: Instant,
    folder: TempDir,
}

/// With these options, every frame has its layout, and only the explicit engine runs automatically.
const OPTIONS: Options =
    Options { layout_wait: Duration::from_secs(60), max_nodes_for_diagrams: 1 };

fn seeded() -> Overrides {
    Overrides { seed: Some(7), ..Overrides::default() }
}

impl User {
    fn start(scenario: Option<Scenario>, folder: TempDir) -> Self {
        let recovery = Recovery::in_folder(&folder.path().join("state"));
        let opened = scenario.map(|scenario| Opened::new(scenario, &Default::default()).unwrap());
        let app = App::new(opened, seeded(), recovery, OPTIONS);
        let mut user = Self { app, size: (80, 24), now: Instant::now(), folder };
        user.catch_up();
        user
    }

    fn at_the_picker() -> Self {
        Self::start(None, TempDir::new().unwrap())
    }

    /// Opens a bundled scenario, or a path.
    fn opening(name: &str) -> Self {
        Self::start(
            Some(Scenario::open(Path::new(name), &seeded()).unwrap()),
            TempDir::new().unwrap(),
        )
    }

    fn with_case(name: &str) -> Self {
        Self::opening(&format!("{}/tests/cases/{name}.yaml", env!("CARGO_MANIFEST_DIR")))
    }

    /// Opens this text as the file `mine.yaml`.
    fn with_file(text: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("mine.yaml");
        std::fs::write(&path, text).unwrap();
        Self::start(Some(Scenario::open_with_stale(&path, &seeded()).unwrap()), folder)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn explorer(&self) -> &Explorer {
        self.app.explorer.as_ref().unwrap()
    }

    fn step(&self) -> usize {
        self.explorer().document.history.position()
    }

    fn configuration(&self) -> String {
        self.explorer().system().describe(self.explorer().state().configuration(), 100)
    }

    fn send(&mut self, event: Event) {
        self.now = self.now.max(Instant::now());
        self.app.handle(event, self.now);
        self.catch_up();
    }

    /// Waits for background work, and draws the screen as the event loop would.
    fn catch_up(&mut self) {
        self.buffer();
        while let Some(due) = self.app.next_poll() {
            std::thread::sleep(Duration::from_millis(1));
            self.now = self.now.max(due).max(Instant::now());
            self.app.tick(self.now);
            self.buffer();
        }
    }

    /// Presses keys. They are separated by blanks, and spelled as in the table of keys.
    fn press(&mut self, names: &str) -> &mut Self {
        for name in names.split_whitespace() {
            self.send(Event::Key(keys::parse(name).unwrap_or_else(|| panic!("no key `{name}`"))));
        }
        self
    }

    /// Like `press`, but does not wait for work on other threads.
    fn tap(&mut self, names: &str) -> &mut Self {
        for name in names.split_whitespace() {
            self.app.handle(Event::Key(keys::parse(name).unwrap()), self.now);
        }
        self
    }

    /// Presses a key that asks a question, and answers it.
    fn answer(&mut self, key: &str, text: &str) -> &mut Self {
        self.type_in(key, text).press("enter")
    }

    fn type_in(&mut self, key: &str, text: &str) -> &mut Self {
        self.press(key);
        for c in text.chars() {
            self.app.handle(Event::Key(KeyCode::Char(c).into()), self.now);
        }
        self
    }

    fn fire(&mut self, nodes: &str) -> &mut Self {
        for node in nodes.split_whitespace() {
            self.answer("/", node).press("enter");
        }
        self
    }

    /// Points at the last place on the screen that has this text.
    fn point(&mut self, kind: MouseEventKind, text: &str) -> &mut Self {
        let screen = self.screen();
        let place =
            |(row, line): (usize, &str)| Some((line[..line.rfind(text)?].chars().count(), row));
        let (column, row) = screen.lines().enumerate().filter_map(place).last().expect(&screen);
        let column = column as u16;
        let row = row as u16;
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
        self
    }

    /// Lets time pass, waking the app whenever it asks to be.
    fn wait(&mut self, seconds: u64) -> &mut Self {
        let end = self.now + Duration::from_secs(seconds);
        while let Some(due) = self.app.deadline().filter(|&due| due <= end) {
            self.now = self.now.max(due).max(Instant::now());
            self.app.tick(self.now);
            self.app.recovery.finish();
        }
        self.now = self.now.max(end);
        self.catch_up();
        self
    }

    fn buffer(&mut self) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.app.prepare(buffer.area);
        self.app.draw(&mut buffer);
        buffer
    }

    fn screen(&mut self) -> String {
        text_of(&self.buffer())
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        let screen = self.screen().replace('\n', " \n");
        assert!(screen.contains(text), "`{text}` is not on the screen:\n{screen}");
        self
    }

    /// Like `sees`, for a sentence that may be wrapped in a popup or across the whole screen.
    #[track_caller]
    fn is_told(&mut self, sentence: &str) -> &mut Self {
        let screen = self.screen();
        let in_popup = screen.lines().filter_map(|line| line.split('┃').nth(1));
        let texts = [in_popup.collect::<Vec<_>>().join(" "), screen.clone()];
        let is_there = texts.iter().any(|text| crate::text::one_line(text).contains(sentence));
        assert!(is_there, "`{sentence}` is not on the screen:\n{screen}");
        self
    }

    #[track_caller]
    fn misses(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(!screen.contains(text), "`{text}` is on the screen:\n{screen}");
        self
    }
}

/// Six nodes with tokens at p0 and p3, and no recorded steps.
const TWO_TOKENS: &str = "
name: Two tokens
topology: ring(6)
algorithm: token-ring
initial:
  dt: [0, 1, 2, 0, 1, 2]
";

/// A simple algorithm that the tests modify in many ways.
const COUNTER: &str = "
name: Counter
topology: chain(2)
initial: {x: 0}
algorithm:
  variables:
    x: 0..9
  actions:
    Up: x < 9 -> x := x + 1
  legitimate: all(p.x == 9 for p in nodes)
";
