//! Reads and writes the values of variables as YAML.

use super::yaml::emit::{list, map, scalar};
use super::yaml::tree::{Content, Yaml};
use crate::error::Result;
use crate::model::{Literal, Variable, Word};

pub fn word(scalar: &Yaml) -> Result<Word> {
    scalar.text().map(|_| Word::Written(scalar.span()))
}

pub fn read(value: &Yaml) -> Result<Literal> {
    read_with(value, &word)
}

fn read_with(value: &Yaml, word: &impl Fn(&Yaml) -> Result<Word>) -> Result<Literal> {
    Ok(match &value.content {
        Content::Null(_) | Content::Text(_) => Literal::Word(word(value)?),
        Content::List(items) => {
            Literal::List(items.iter().map(|it| read_with(it, word)).collect::<Result<_>>()?)
        }
        // YAML reads the set `{1, 2}` as a mapping without values.
        Content::Map(entries) if entries.iter().all(|(_, value)| value.as_text() == Some("")) => {
            Literal::List(
                entries.iter().map(|(item, _)| read_with(item, word)).collect::<Result<_>>()?,
            )
        }
        Content::Map(entries) => {
            let entry = |(key, value): &(Yaml, Yaml)| Ok((word(key)?, read_with(value, word)?));
            Literal::Map(entries.iter().map(entry).collect::<Result<_>>()?)
        }
    })
}

/// Reads a value that the user typed at a prompt. Only a list or a mapping is parsed as YAML, and
/// any other text is taken literally.
pub fn typed(variable: &Variable, text: &str) -> Result<Literal> {
    if variable.is_single() || !text.trim_start().starts_with(['[', '{']) {
        return Ok(Literal::Word(Word::Plain(text.to_owned())));
    }
    read_with(&Yaml::parse("the value", text)?, &|word| Ok(Word::Plain(word.text()?.to_owned())))
}

pub fn written(literal: &Literal) -> String {
    match literal {
        Literal::Word(word) => scalar(word.text()),
        Literal::List(items) => list(items.iter().map(written)),
        Literal::Map(entries) => {
            map(entries.iter().map(|(key, it)| (scalar(key.text()), written(it))))
        }
    }
}
