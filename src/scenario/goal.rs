//! Copies the goal of one algorithm for use in another. The definitions that the goal reads come
//! with it, under names that the other algorithm does not have.

use super::yaml::tree::Yaml;
use crate::error::Result;

/// Returns the entries under `key` in all layers.
pub fn section(layers: &[Yaml], key: &str) -> Vec<(Yaml, Yaml)> {
    layers.iter().flat_map(|layer| layer.entries_of(key).unwrap_or_default()).cloned().collect()
}

/// The goal of an exercise, with its definitions renamed.
pub struct Goal<'a> {
    layers: &'a [Yaml],
    /// The name, the signature and the body of each definition.
    known: Vec<(String, Yaml, Yaml)>,
    /// The indexes of the definitions that the texts so far have used.
    used: Vec<usize>,
    /// What is added to a definition's name. The other algorithm does not contain it.
    suffix: String,
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Goal<'a> {
    /// `other` is the text of the algorithm that gets the goal.
    pub fn of(layers: &'a [Yaml], other: &str) -> Result<Self> {
        let mut suffix = "_of_exercise".to_owned();
        while other.contains(&suffix) {
            suffix.push('_');
        }
        let mut known = Vec::new();
        for (signature, body) in section(layers, "define") {
            let name = signature.text()?.split(|c| !is_in_name(c)).next().unwrap_or_default();
            known.push((name.to_owned(), signature.clone(), body));
        }
        Ok(Self { layers, known, used: Vec::new(), suffix })
    }

    fn renamed(&mut self, text: &str) -> String {
        let mut result = String::new();
        for piece in text.split_inclusive(|c| !is_in_name(c)) {
            let word = piece.trim_end_matches(|c| !is_in_name(c));
            let place = self.known.iter().position(|(name, ..)| name == word);
            self.used.extend(place.filter(|place| !self.used.contains(place)));
            result.extend([
                word,
                if place.is_some() { &self.suffix } else { "" },
                &piece[word.len()..],
            ]);
        }
        result
    }

    /// Returns the conjunction of all predicates under `key`, or `None` if there are none.
    pub fn conjunction(&mut self, key: &str) -> Result<Option<Yaml>> {
        let mut parts = Vec::new();
        for written in self.layers.iter().filter_map(|layer| layer.get(key)) {
            let named = written.entries().map(|entries| entries.iter().map(|(_, it)| it).collect());
            for part in named.unwrap_or_else(|_| vec![written]) {
                parts.push(format!("({})", self.renamed(part.expression()?.text())));
            }
        }
        Ok((!parts.is_empty()).then(|| Yaml::of_text("the exercise's goal", &parts.join(" and "))))
    }

    /// Returns the definitions that the conjunctions use, directly or through other definitions.
    pub fn definitions(&mut self) -> Result<Vec<(Yaml, Yaml)>> {
        let mut found = Vec::new();
        while let Some(&place) = self.used.get(found.len()) {
            let (_, signature, body) = self.known[place].clone();
            let [signature, body] = [signature.span(), body.expression()?]
                .map(|it| Yaml::of_text("the exercise's goal", &self.renamed(it.text())));
            found.push((signature, body));
        }
        Ok(found)
    }
}
