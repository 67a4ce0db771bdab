//! The folder of recovery copies, which only its owner may enter. A copy is a saved file with two
//! comment lines at its top.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::error::{Error, Result};
use crate::platform::files::make_private;
use crate::progress::Progress;
use crate::scenario::{Overrides, Scenario};
use crate::sort;
use crate::text::printable;
use crate::tui::explorer::{Explorer, Opened};

const HEADING: &str = "# Recovered: ";
/// Starts the second line, which holds a `Source` in JSON. Copies from older releases lack this
/// line.
const SOURCE: &str = "# Source: ";

pub struct Abandoned {
    pub path: PathBuf,
    pub name: String,
    pub age: Duration,
}

pub fn standard() -> PathBuf {
    let named = ["XDG_STATE_HOME", "LOCALAPPDATA"].into_iter().filter_map(std::env::var_os);
    let home = std::env::home_dir().map(|home| home.join(".local/state"));
    let state = named.map(PathBuf::from).chain(home).find(|folder| folder.is_absolute());
    state.unwrap_or_else(std::env::temp_dir).join("stabex")
}

/// Returns the path for a new copy, and its lock file.
pub fn reserve(folder: &Path) -> Result<(PathBuf, File)> {
    let path = folder.join(format!("recovery-{:016x}.yaml", rand::random::<u64>()));
    let locked =
        fs::create_dir_all(folder).and_then(|()| make_private(folder)).and_then(|()| lock(&path));
    match locked {
        Ok(lock) => Ok((path, lock)),
        Err(cause) => Err(Error::new(format!("cannot write {}: {}", path.display(), cause.kind()))),
    }
}

pub fn lock(path: &Path) -> io::Result<File> {
    let file = File::create(path.with_extension("lock"))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(io::ErrorKind::WouldBlock.into()),
        // If the file system has no locks, the only harm is that other processes offer the copy
        // while it is still in use.
        _ => Ok(file),
    }
}

pub fn heading(explorer: &Explorer) -> String {
    // Escape all non-ASCII characters, because YAML ends a comment at some characters that JSON
    // leaves unescaped.
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(ascii @ b' '..=b'~') => char::from(ascii).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    let source =
        serde_json::to_string(&explorer.document.source.for_recovery()).unwrap_or_default();
    let source: String = source.encode_utf16().map(escape).collect();
    format!("{HEADING}{}\n{SOURCE}{source}\n", explorer.document.title())
}

pub fn open(path: &Path, progress: &Progress) -> Result<Opened> {
    let second_line = || BufReader::new(File::open(path).ok()?).lines().nth(1)?.ok();
    let source =
        second_line().and_then(|line| serde_json::from_str(line.strip_prefix(SOURCE)?).ok());
    let opened = Opened::new(Scenario::open(path, &Overrides::default())?, progress)?;
    Ok(opened.recovered(source.unwrap_or_default()))
}

pub fn abandoned(folder: &Path) -> Vec<Abandoned> {
    let entries = make_private(folder).and_then(|()| fs::read_dir(folder)).into_iter().flatten();
    let mut found: Vec<_> = entries.flatten().filter_map(|entry| unlocked(entry.path())).collect();
    sort::by_key(&mut found, |copy| copy.age);
    found
}

fn unlocked(path: PathBuf) -> Option<Abandoned> {
    let lock = File::open(path.with_extension("lock"));
    let is_held = lock.is_ok_and(|lock| matches!(lock.try_lock(), Err(TryLockError::WouldBlock)));
    if is_held || path.extension()? != "yaml" {
        return None;
    }
    let file = File::open(&path).ok()?;
    let age = SystemTime::now().duration_since(file.metadata().ok()?.modified().ok()?);
    let heading = BufReader::new(file).lines().next()?.ok()?;
    let name = printable(heading.strip_prefix(HEADING)?).into_owned();
    Some(Abandoned { path, name, age: age.unwrap_or_default() })
}

pub fn discard(path: &Path) {
    let _ = fs::remove_file(path);
    let _ = fs::remove_file(path.with_extension("lock"));
}
