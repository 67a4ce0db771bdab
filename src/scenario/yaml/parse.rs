//! Parses text into a plain tree. This is the only module that uses serde_yaml.

use std::cell::Cell;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

/// The maximum number of brackets that are open at once. libyaml takes quadratic time in this number.
const MAX_OPEN_BRACKETS: usize = 1000;
/// How much aliases may add to a document, counted in bytes of text and 16 for each node.
const MAX_ALIAS_EXPANSION: usize = 10_000_000;
const WEIGHT_OF_NODE: usize = 16;

#[derive(Debug)]
pub enum Raw {
    /// The text of a scalar as it was written, and whether YAML reads it as null.
    Scalar(String, bool),
    List(Vec<Raw>),
    /// Keys and values in turn.
    Map(Vec<Raw>),
}

#[derive(Debug, PartialEq)]
pub enum Cause {
    Tag,
    Aliases,
    Nesting,
    /// An anchor with this name is defined twice, after which serde_yaml confuses two anchors.
    RepeatedAnchor(String),
    Syntax(String),
}

#[derive(Debug)]
pub struct Failure {
    pub cause: Cause,
    pub offset: usize,
}

pub fn parse(text: &str) -> Result<Raw, Failure> {
    if let Some(offset) = too_many_open_brackets(text.as_bytes()) {
        return Err(Failure { cause: Cause::Nesting, offset });
    }
    // Each of these marks begins at most three nodes: a mapping, a key and a value. The text counts
    // three times too, because it is read twice and an escape can be shorter than its character.
    let marks = text.bytes().filter(|byte| b"\n,:-?[{".contains(byte)).count();
    let allowance = 3 * (WEIGHT_OF_NODE * marks + text.len()) + MAX_ALIAS_EXPANSION;
    let walk = Walk { allowance: allowance.into(), refusal: None.into() };
    let failure = |error: serde_yaml::Error| {
        let message = error.to_string();
        let cause = walk.refusal.take().unwrap_or_else(|| match message.as_str() {
            m if m.contains("recursion limit exceeded") => Cause::Nesting,
            m if m.contains("repetition limit exceeded") => Cause::Aliases,
            m => Cause::Syntax(m.split(" at line ").next().unwrap_or(m).to_owned()),
        });
        Failure { cause, offset: error.location().map_or(0, |at| at.index()) }
    };
    let document = || serde_yaml::Deserializer::from_str(text);
    let mut tree = (&walk).deserialize(document()).map_err(failure)?;
    if !matches!(tree, Raw::Scalar(_, true)) {
        Spelling(&mut tree, &walk).deserialize(document()).map_err(failure)?;
    }
    Ok(tree)
}

/// Returns the offset of the first bracket past `MAX_OPEN_BRACKETS`. It recognizes comments and quoted
/// text only roughly, which is enough because the limit is far above what a scenario needs.
fn too_many_open_brackets(text: &[u8]) -> Option<usize> {
    let mut open = 0usize;
    let mut last_mark = b'\n';
    let mut closer = None;
    let mut bytes = text.iter().copied().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (closer, byte) {
            (Some(b'"'), b'\\') => drop(bytes.next()),
            (Some(b'\''), b'\'') if text.get(at + 1) == Some(&byte) => drop(bytes.next()),
            (Some(_), _) => closer = closer.filter(|&closer| closer != byte),
            (None, b'#') if at == 0 || text[at - 1].is_ascii_whitespace() => closer = Some(b'\n'),
            (None, b'"' | b'\'') if b"\n,:-?[{".contains(&last_mark) => closer = Some(byte),
            (None, b'[' | b'{') if open == MAX_OPEN_BRACKETS => return Some(at),
            (None, b'[' | b'{') => open += 1,
            (None, b']' | b'}') => open = open.saturating_sub(1),
            (None, _) => {}
        }
        if byte != b' ' {
            last_mark = byte;
        }
    }
    None
}

/// The first reading, which finds the shape of the tree and limits its size.
struct Walk {
    allowance: Cell<usize>,
    refusal: Cell<Option<Cause>>,
}

impl Walk {
    fn refuse<E: de::Error>(&self, cause: Cause) -> E {
        self.refusal.set(Some(cause));
        E::custom("refused")
    }

    fn enter<E: de::Error>(&self, bytes: usize) -> Result<(), E> {
        self.spend(WEIGHT_OF_NODE + bytes)
    }

    fn spend<E: de::Error>(&self, weight: usize) -> Result<(), E> {
        let left = self.allowance.get().checked_sub(weight);
        left.map(|left| self.allowance.set(left)).ok_or_else(|| self.refuse(Cause::Aliases))
    }

    fn scalar<E: de::Error>(&self, bytes: usize, is_null: bool) -> Result<Raw, E> {
        self.enter(bytes).map(|()| Raw::Scalar(String::new(), is_null))
    }
}

impl<'de> DeserializeSeed<'de> for &Walk {
    type Value = Raw;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Raw, D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! visit_scalars {
    ($($method:ident($ty:ty)),*) => {$(
        fn $method<E: de::Error>(self, _: $ty) -> Result<Raw, E> {
            self.scalar(0, false)
        }
    )*};
}

impl<'de> Visitor<'de> for &Walk {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    visit_scalars!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64));
    visit_scalars!(visit_i128(i128), visit_u128(u128));

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Raw, E> {
        self.scalar(text.len(), false)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Raw, E> {
        self.scalar(0, true)
    }

    fn visit_none<E: de::Error>(self) -> Result<Raw, E> {
        self.scalar(0, true)
    }

    fn visit_enum<A: de::EnumAccess<'de>>(self, _: A) -> Result<Raw, A::Error> {
        Err(self.refuse(Cause::Tag))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Raw, A::Error> {
        self.enter(0)?;
        let items = std::iter::from_fn(|| access.next_element_seed(self).transpose());
        items.collect::<Result<_, _>>().map(Raw::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Raw, A::Error> {
        self.enter(0)?;
        let mut items = Vec::new();
        while let Some((key, value)) = access.next_entry_seed(self, self)? {
            items.extend([key, value]);
        }
        Ok(Raw::Map(items))
    }
}

/// A second reading, which knows the shape and so can ask for each scalar's own text:
/// `1.10` as a node's name must not become `1.1`.
struct Spelling<'a>(&'a mut Raw, &'a Walk);

impl<'de> DeserializeSeed<'de> for Spelling<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.0 {
            Raw::Scalar(text, _) => {
                *text = String::deserialize(deserializer)?;
                self.1.spend(text.len())
            }
            Raw::List(items) => deserializer.deserialize_seq(Spellings(items, self.1)),
            Raw::Map(items) => deserializer.deserialize_map(Spellings(items, self.1)),
        }
    }
}

struct Spellings<'a>(&'a mut [Raw], &'a Walk);

impl<'de> Visitor<'de> for Spellings<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a collection")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        self.0
            .iter_mut()
            .try_for_each(|item| access.next_element_seed(Spelling(item, self.1)).map(drop))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        for [key, value] in self.0.as_chunks_mut().0 {
            access.next_entry_seed(Spelling(key, self.1), Spelling(value, self.1))?;
        }
        Ok(())
    }
}
