//! The scenarios that come inside the binary.

use std::ffi::OsStr;
use std::path::PathBuf;

use super::yaml::tree::Yaml;

#[derive(Clone, Copy, Debug)]
pub struct Bundled {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! bundle {
    ($($name:literal),* $(,)?) => {
        &[$(Bundled { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".yaml")) }),*]
    };
}

/// The bundled scenarios, in the order in which `stabex list` shows them.
pub const ALL: &[Bundled] = bundle![
    "first-hunt",
    "token-ring",
    "tree-leader",
    "tree-centers",
    "pair",
    "token-circulates",
    "leader-converges",
    "leader-oscillates",
    "token-chase",
    "leader-cured",
    "dijkstra-k",
    "dijkstra-3",
    "dijkstra-4",
    "herman",
    "beauquier",
    "unison-sync",
    "unison-async",
    "unison-reset",
    "unison-errors",
    "coloring",
    "coloring-random",
    "mis",
    "mis-ids",
    "mis-turau",
    "edge-coloring",
    "matching",
    "matching-ids",
    "leader-ids",
    "leader-levels",
    "leader-prime",
    "ring-orientation",
    "bfs-tree",
    "bfs-levels",
    "bfs-registers",
    "bfs-byzantine",
    "dfs-paths",
    "lightest-paths",
    "pif-wave",
    "subtree-sizes",
    "coloring-directed",
    "paths-cut-off",
    "tree-heals",
    "population-ranking",
    "population-leader",
    "token-walks",
    "stop-and-wait",
    "exercise-ring",
    "exercise-coloring",
    "exercise-matching",
    "exercise-distances",
];

/// The commented scenario that `stabex new` starts from.
pub const TEMPLATE: &str = include_str!("template.yaml");

pub fn find(name: &str) -> Option<Bundled> {
    ALL.iter().copied().find(|bundled| bundled.name == name)
}

/// Adds `.yaml` to the name of a new file, unless it has such an ending.
pub fn with_yaml_ending(mut path: PathBuf) -> PathBuf {
    let is_yaml = |ending: &OsStr| ["yaml", "yml"].iter().any(|it| ending.eq_ignore_ascii_case(it));
    if !path.extension().is_some_and(is_yaml) {
        path.as_mut_os_string().push(".yaml");
    }
    path
}

/// The text that a list of scenarios shows. It is read without compiling the scenario.
#[derive(Clone, Debug)]
pub struct Heading {
    pub title: String,
    pub group: String,
    pub description: String,
}

impl Bundled {
    /// Returns the scenario's text for use as the user's own file. If the scenario refers to
    /// another bundled algorithm by name, that algorithm is written out so that it can be edited.
    pub fn standalone(&self) -> String {
        let lines = self.text.split_inclusive('\n').filter(|line| !line.starts_with("group:"));
        let written_out = |line: &'static str| {
            let named = line.strip_prefix("algorithm:").and_then(|name| find(name.trim()));
            named.map_or(line.to_owned(), |named| {
                let after = named
                    .text
                    .split_inclusive('\n')
                    .skip_while(|line| !line.starts_with("algorithm:"));
                "algorithm:\n".to_owned()
                    + &after.skip(1).take_while(|line| line.starts_with(' ')).collect::<String>()
            })
        };
        lines.map(written_out).collect()
    }

    pub fn heading(&self) -> Heading {
        let root = Yaml::parse(self.name, self.text).ok();
        let field = |key| root.as_ref().and_then(|root| root.get(key)?.as_text());
        let [title, group, description] = ["name", "group", "description"]
            .map(|key| field(key).unwrap_or_default().trim().to_owned());
        Heading { title, group, description }
    }
}
