//! Finds the text of a scenario, and parses it as YAML.

use std::path::{Path, PathBuf};

use super::files::reading;
use super::yaml::tree::Yaml;
use super::{bundled, long_lists};
use crate::error::{Error, Result};
use crate::text::nearest;

pub struct Source {
    /// The name of the scenario in error messages.
    pub label: String,
    pub root: Yaml,
    pub path: Option<PathBuf>,
}

impl Source {
    /// Opens a path or a bundled scenario, or reads standard input if `given` is `-`.
    pub fn open(given: &Path) -> Result<Self> {
        let name = given.display().to_string();
        if name == "-" {
            let name = "standard input";
            return Self::of_text(name, &reading::read_from(name, std::io::stdin())?, None);
        }
        match bundled::find(&name) {
            Some(bundled) if !given.is_file() => Self::of_text(&name, bundled.text, None),
            _ if given.exists() => Self::of_text(&name, &reading::read(given)?, Some(given)),
            _ => {
                let near = nearest(&name, bundled::ALL.iter().map(|bundled| bundled.name));
                let error =
                    Error::new(format!("`{name}` is neither a file nor a bundled scenario"));
                Err(error.help(match near {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "check the path; `stabex list` shows the bundled ones".to_owned(),
                }))
            }
        }
    }

    pub fn of_text(label: &str, text: &str, path: Option<&Path>) -> Result<Self> {
        let root = long_lists::parse(label, text)?;
        if root.is_null() {
            let error = Error::new(format!("{label} is empty"));
            return Err(error.help("a scenario needs at least `topology` and `algorithm`"));
        }
        Ok(Self { label: label.to_owned(), root, path: path.map(Path::to_owned) })
    }
}
