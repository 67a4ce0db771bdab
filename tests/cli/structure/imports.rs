//! Works out which source files each source file imports.

use std::collections::{BTreeMap, BTreeSet};

use super::tokens::{item_length, tokens};

/// For each file, the other files whose items it names. Files are named relative to `src`.
pub type Imports<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

/// A Rust path such as `lower::term::Term`, split into its names.
type Path<'a> = Vec<&'a str>;

/// Returns the imports of `sources`, which are pairs of a file's name and its text.
///
/// Test-only code is ignored. A name that is re-exported counts as an import of the file that
/// defines it. Re-exporting a child's name is no import, unless the file also uses that name.
pub fn imports<'a>(sources: &[(&'a str, &'a str)]) -> Imports<'a> {
    let mut modules: BTreeMap<Path, Module> =
        sources.iter().map(|&(file, text)| (module_path(file), Module::read(file, text))).collect();
    let test_only: Vec<Path> =
        modules.values().flat_map(|module| module.test_only_children.clone()).collect();
    modules.retain(|path, _| !test_only.iter().any(|parent| path.starts_with(parent)));

    let mut imports = Imports::new();
    for (here, module) in &modules {
        let files = module.named.iter().map(|path| defining_file(&modules, here.clone(), path));
        imports.insert(module.file, files.filter(|&file| file != module.file).collect());
    }
    imports
}

fn module_path(file: &str) -> Path<'_> {
    file.trim_end_matches(".rs").split('/').filter(|name| !matches!(*name, "mod" | "lib")).collect()
}

/// Returns the file that defines what `path` names in the module `here`. For a path into another
/// crate, that is the last file which the search reached.
fn defining_file<'a>(
    modules: &BTreeMap<Path<'a>, Module<'a>>,
    mut here: Path<'a>,
    path: &[&'a str],
) -> &'a str {
    for (index, &name) in path.iter().enumerate() {
        match name {
            "crate" => here.clear(),
            "super" => here.truncate(here.len() - 1),
            "self" => {}
            _ if modules.contains_key(&[&here[..], &[name]].concat()) => here.push(name),
            _ => match modules[&here].bindings.get(name) {
                Some(target) if target[0] != name => {
                    return defining_file(modules, here, &[target, &path[index + 1..]].concat());
                }
                _ => break,
            },
        }
    }
    modules[&here].file
}

/// What one file says about other modules.
#[derive(Default)]
struct Module<'a> {
    file: &'a str,
    /// The paths that the file imports or writes out in its code.
    named: Vec<Path<'a>>,
    /// The path behind each name that a `use` brings in.
    bindings: BTreeMap<&'a str, Path<'a>>,
    test_only_children: Vec<Path<'a>>,
}

impl<'a> Module<'a> {
    fn read(file: &'a str, text: &'a str) -> Self {
        let mut module = Self { file, ..Self::default() };
        module.scan(&tokens(text), 0);
        module
    }

    /// Records the paths in `tokens`, which stand inside `nesting` inline modules of the file.
    fn scan(&mut self, mut tokens: &[&'a str], nesting: usize) {
        // Inside an inline module, the first `super` only leads back to the file.
        let from_file = |mut path: Path<'a>| {
            path.iter_mut()
                .take(nesting)
                .filter(|name| **name == "super")
                .for_each(|name| *name = "self");
            path
        };
        while !tokens.is_empty() {
            let length = match *tokens {
                ["#", "[", "cfg", "(", "test", ..]
                | ["#", "[", "cfg", "(", "all" | "any", "(", "test" | "fuzzing", ..] => {
                    let item = &tokens[..item_length(tokens)];
                    if let [.., "mod", child, ";"] = *item {
                        self.test_only_children
                            .push([module_path(self.file), vec![child]].concat());
                    }
                    item.len()
                }
                ["mod", _, "{", ..] => {
                    let length = item_length(tokens);
                    self.scan(&tokens[3..length], nesting + 1);
                    length
                }
                ["use", ..] | ["pub", "use", ..] | ["pub", "(", _, ")", "use", ..] => {
                    let start = tokens.iter().position(|&token| token == "use").unwrap() + 1;
                    let length = item_length(tokens);
                    for (name, path) in use_tree(&tokens[start..length]) {
                        let reexports_child =
                            tokens[0] == "pub" && !matches!(path[0], "crate" | "super");
                        if !reexports_child || name == "*" {
                            self.named.push(from_file(path.clone()));
                        }
                        if nesting == 0 && !matches!(path[..], ["self", _]) {
                            self.bindings.insert(name, path);
                        }
                    }
                    length
                }
                // A visibility, a child's declaration, a field and a method import nothing.
                ["pub", "(", ..] => tokens.iter().position(|&token| token == ")").unwrap(),
                ["mod" | "::", _, ..] => 2,
                [".", name, next, ..] if name != "." && next != "::" => 2,
                [first, "::", ..] => {
                    let later = tokens[1..]
                        .chunks(2)
                        .take_while(|pair| pair[0] == "::")
                        .map(|pair| pair[1]);
                    self.named.push(from_file([first].into_iter().chain(later).collect()));
                    1
                }
                [name, next, ..]
                    if self.bindings.contains_key(name) && name != "*" && next != ":" =>
                {
                    self.named.push(self.bindings[name].clone());
                    1
                }
                _ => 1,
            };
            tokens = &tokens[length..];
        }
    }
}

/// Returns each name that a `use` brings in, with its path. For `a::{b, c as d}` these are
/// `b` with `a::b`, and `d` with `a::c`.
fn use_tree<'a>(tokens: &[&'a str]) -> Vec<(&'a str, Path<'a>)> {
    let mut bindings = Vec::new();
    let mut path = Path::new();
    let mut prefix_lengths = vec![0];
    for (index, &token) in tokens.iter().enumerate() {
        match token {
            "::" | "as" => {}
            "{" => prefix_lengths.push(path.len()),
            "}" => prefix_lengths.truncate(prefix_lengths.len() - 1),
            "," | ";" => path.truncate(prefix_lengths[prefix_lengths.len() - 1]),
            name => {
                let is_alias = index > 0 && tokens[index - 1] == "as";
                if !is_alias && name != "self" {
                    path.push(name);
                }
                if !matches!(tokens.get(index + 1), Some(&("::" | "as"))) {
                    bindings
                        .push((if is_alias { name } else { path[path.len() - 1] }, path.clone()));
                }
            }
        }
    }
    bindings
}
