//! Expands and completes the paths that the user types.

use std::path::{Path, PathBuf, is_separator};

use crate::error::{Error, Result};
use crate::platform::files::is_same;
use crate::sort;
use crate::text::{listing, printable};

/// The path of the folder in which the program was started.
pub struct WorkingFolder(Option<PathBuf>);

impl WorkingFolder {
    pub fn current() -> Self {
        Self(std::env::current_dir().ok())
    }

    /// Enters the folder that now has this path. A process stays in its working folder even after
    /// that was deleted or moved, and relative paths would then miss a new folder of the same name.
    pub fn enter_again(&self) {
        if let Some(path) = self.0.as_ref().filter(|path| !is_same(path, Path::new("."))) {
            let _ = std::env::set_current_dir(path);
        }
    }
}

/// Expands a leading `~/` to the home folder, as a shell does.
pub fn expand(typed: &str) -> PathBuf {
    match (typed.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => typed.into(),
    }
}

/// Returns the path of a file to write, or an error if the text is empty or names a folder.
pub fn of_a_file(typed: &str, remedy: &str) -> Result<PathBuf> {
    let path = expand(typed);
    match typed.is_empty() || typed.ends_with(is_separator) || path.is_dir() {
        true => Err(Error::new("that is not the name of a file").help(remedy)),
        false => Ok(path),
    }
}

/// Returns `STEM.yaml`, or `STEM-2.yaml` and so on if that name is taken.
pub fn unused_yaml(stem: &str) -> String {
    let mut names = [format!("{stem}.yaml")]
        .into_iter()
        .chain((2..u32::MAX).map(|number| format!("{stem}-{number}.yaml")));
    names.find(|name| Path::new(name).symlink_metadata().is_err()).unwrap_or_default()
}

pub fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

pub fn is_yaml(name: &str) -> bool {
    [".yaml", ".yml"].iter().any(|ending| name.to_lowercase().ends_with(ending))
}

/// A test of a file's name that says whether the file should be offered.
pub type Filter = fn(&str) -> bool;

/// Lists the subfolders and the wanted files in a folder, sorted. Subfolders end in a slash.
pub fn entries(folder: &Path, is_wanted: Filter) -> Vec<String> {
    let name = |entry: std::fs::DirEntry| {
        let name = entry.file_name().into_string().ok()?;
        if entry.path().is_dir() { Some(name + "/") } else { is_wanted(&name).then_some(name) }
    };
    let listed = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut names: Vec<_> = listed.filter_map(name).collect();
    sort::by(&mut names, Ord::cmp);
    names
}

/// Completes a path as far as all matching entries agree. Returns the completed text, and a list of
/// the entries if several match.
pub fn complete(typed: &str, is_wanted: Filter) -> (String, String) {
    let (folder, start) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let mut names = entries(&expand(folder), is_wanted);
    names.retain(|name| name.starts_with(start) && (!start.is_empty() || !name.starts_with('.')));
    let (Some(first), Some(last)) = (names.first(), names.last()) else {
        return (typed.to_owned(), "no file or folder starts with this text".to_owned());
    };
    let shared = first.chars().zip(last.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a);
    let others = names.iter().filter(|_| names.len() > 1).map(|name| printable(name));
    (folder.chars().chain(shared).collect(), listing(others, 12))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_stops_where_the_names_differ() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["ring-6.yaml", "ring-7.yml", "ring.txt"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let typed = |name| format!("{}/{name}", folder.path().display());
        assert_eq!(
            complete(&typed("r"), is_yaml),
            (typed("ring-"), "ring-6.yaml, ring-7.yml".to_owned())
        );
        assert_eq!(complete(&typed("ring-7"), is_yaml), (typed("ring-7.yml"), String::new()));
    }
}
