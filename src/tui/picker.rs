//! The list of what can be opened: recovered work, the bundled scenarios, and this folder's files.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossterm::event::KeyEvent;
use ratatui::layout::{Position, Rect, Size};

use super::explorer::{Explorer, Opened};
use super::keys::Context;
use super::paths;
use super::picture::PictureCache;
use super::recovery::Abandoned;
use super::widgets::{Input, Scroll};
use crate::error::Result;
use crate::progress::Progress;
use crate::scenario::bundled::{self, Bundled};
use crate::scenario::{Overrides, Scenario};
use crate::text::counted;

const PREVIEWED_BYTES: u64 = 4096;

#[derive(Clone)]
pub enum Source {
    Recovered(PathBuf),
    Bundled(Bundled),
    File(PathBuf),
}

pub struct Item {
    pub group: String,
    pub name: String,
    pub title: String,
    pub description: String,
    pub source: Source,
}

pub enum Preview {
    Network(Box<Explorer>),
    /// The first lines of a file. Files are not loaded for a preview, because that could take long.
    Text(String),
}

#[derive(Default)]
pub struct Picker {
    pub items: Vec<Item>,
    /// The indexes of the items that match the search.
    pub matches: Vec<usize>,
    /// An index into `matches`.
    pub cursor: usize,
    pub search: Input,
    pub is_searching: bool,
    pub preview: Option<Preview>,
    /// Drawing takes this out of the picker, so that it can change the viewport while it only reads
    /// the rest.
    pub viewport: PickerViewport,
}

/// What the drawing of the picker keeps between frames.
#[derive(Default)]
pub struct PickerViewport {
    pub scroll: Scroll,
    /// The screen area of each visible row, with its index into `matches`.
    pub spots: Vec<(Rect, usize)>,
    /// The picture of the previewed network.
    pub picture: PictureCache,
}

impl Item {
    fn recovered(copy: Abandoned) -> Self {
        let description = "Unsaved work from an explorer that was killed or lost its terminal. \
            [enter] opens it, and [D] discards it.";
        Self {
            group: "Recovered".to_owned(),
            name: ago(copy.age),
            title: copy.name,
            description: description.to_owned(),
            source: Source::Recovered(copy.path),
        }
    }

    fn bundled(bundled: Bundled) -> Self {
        let bundled::Heading { title, group, description, .. } = bundled.heading();
        Self {
            group,
            name: bundled.name.to_owned(),
            title,
            description,
            source: Source::Bundled(bundled),
        }
    }

    fn file(folder: &Path, name: String) -> Self {
        let group = "In this folder".to_owned();
        let source = Source::File(folder.join(&name));
        Self { group, title: String::new(), name, description: String::new(), source }
    }

    fn preview(&self) -> Option<Preview> {
        match &self.source {
            Source::Bundled(bundled) => {
                let overrides = Overrides { seed: Some(1), ..Overrides::default() };
                let opened = open_bundled(*bundled, &overrides, &Progress::default()).ok()?;
                Some(Preview::Network(Explorer::open(opened).into()))
            }
            Source::Recovered(path) | Source::File(path) if path.is_file() => {
                let mut start = Vec::new();
                std::fs::File::open(path)
                    .ok()?
                    .take(PREVIEWED_BYTES)
                    .read_to_end(&mut start)
                    .ok()?;
                let text = String::from_utf8_lossy(&start);
                let is_copy = matches!(self.source, Source::Recovered(_));
                let lines =
                    text.split_inclusive('\n').skip_while(|line| is_copy && line.starts_with('#'));
                Some(Preview::Text(lines.collect()))
            }
            _ => None,
        }
    }
}

pub fn open_bundled(
    bundled: Bundled,
    overrides: &Overrides,
    progress: &Progress,
) -> Result<Opened> {
    Opened::new(Scenario::from_text(bundled.name, bundled.text, None, overrides)?, progress)
}

fn ago(age: Duration) -> String {
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
    match units.into_iter().find(|&(length, _)| age.as_secs() >= length) {
        Some((length, unit)) => format!("{} ago", counted(age.as_secs() / length, unit)),
        None => "just now".to_owned(),
    }
}

impl Picker {
    pub fn new(recovered: Vec<Abandoned>, folder: &Path) -> Self {
        let files = paths::entries(folder, paths::is_yaml)
            .into_iter()
            .filter(|name| paths::is_yaml(name) && !name.starts_with('.'));
        let items = (recovered.into_iter().map(Item::recovered))
            .chain(bundled::ALL.iter().copied().map(Item::bundled))
            .chain(files.map(|name| Item::file(folder, name)));
        let mut picker = Self { items: items.collect(), ..Self::default() };
        picker.filter();
        picker
    }

    pub fn context(&self) -> Context {
        if self.is_searching { Context::Typing } else { Context::Picker }
    }

    pub fn current(&self) -> Option<&Item> {
        self.matches.get(self.cursor).map(|&item| &self.items[item])
    }

    /// Starts laying out the previewed network, unless that is done.
    pub fn request_picture(&mut self, size: Size) {
        if let Some(Preview::Network(explorer)) = &self.preview {
            self.viewport.picture.refresh(
                explorer.picture_subject(),
                explorer.layout(),
                vec![size],
            );
        }
    }

    pub fn type_key(&mut self, key: KeyEvent) {
        self.search.press(key);
        self.filter();
    }

    pub fn paste(&mut self, text: &str) {
        self.is_searching = true;
        self.search.insert(text);
        self.filter();
    }

    pub fn stop_searching(&mut self) {
        (self.search, self.is_searching) = Default::default();
        self.filter();
    }

    /// Keeps the items that contain every word of the search, and puts the cursor on the best
    /// match.
    fn filter(&mut self) {
        let search = self.search.text().to_lowercase();
        let has_words =
            |text: &str| search.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let rank = |item: &Item| {
            let heading = format!("{} {}", item.name, item.title);
            let all = format!("{heading} {} {}", item.group, item.description);
            let tests =
                [item.name == search, has_words(&item.name), has_words(&heading), has_words(&all)];
            tests.into_iter().position(|passes| passes)
        };
        self.matches =
            (0..self.items.len()).filter(|&item| rank(&self.items[item]).is_some()).collect();
        let best =
            (0..self.matches.len()).min_by_key(|&place| rank(&self.items[self.matches[place]]));
        self.move_to(best.unwrap_or(0));
    }

    fn move_to(&mut self, cursor: usize) {
        self.cursor = cursor.min(self.matches.len().saturating_sub(1));
        self.preview = self.current().and_then(Item::preview);
        self.viewport.picture = PictureCache::default();
    }

    pub fn shift(&mut self, rows: isize) {
        if rows != 0 {
            self.move_to(self.cursor.saturating_add_signed(rows));
        }
    }

    /// Moves the cursor to the clicked item. Returns true if the cursor was already there.
    pub fn click(&mut self, position: Position) -> bool {
        let Some(&(_, place)) =
            self.viewport.spots.iter().find(|(spot, _)| spot.contains(position))
        else {
            return false;
        };
        let again = place == self.cursor;
        self.move_to(place);
        again
    }
}
