//! Shortens the names of nodes so that they stay distinct. An ellipsis stands for what is left out.

use hashbrown::HashSet;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::tui::widgets::fit;

/// A name may exceed the requested width by this many columns if that keeps the names distinct.
const MAX_EXTRA_ROOM: usize = 8;

/// Shortens each name to `room` columns, or to a few more if the names would otherwise be equal.
/// For example, `datacenter-east` and `datacenter-west` become `…east` and `…west` in 6 columns.
pub fn abbreviated(names: &[String], room: usize) -> Vec<String> {
    let by = |room: usize, rule: &dyn Fn(&str) -> String| {
        let mut seen = HashSet::new();
        let short = |name: &String| {
            let short = if name.width() <= room { name.clone() } else { rule(name) };
            seen.insert(short.clone()).then_some(short)
        };
        names.iter().map(short).collect::<Option<Vec<_>>>()
    };
    let within = |room: usize| {
        let prefix = shared_prefix(names.iter().filter(|name| name.width() > room));
        let without = |prefix: usize| {
            move |name: &str| fit(format!("…{}", &name[prefix..]), room).to_string()
        };
        let around = |head: usize| {
            move |name: &str| fit(name, head + 1).to_string() + tail(name, room - head - 1)
        };
        // Whole words read better, so first keep all of the word in which the names differ.
        let prefixes = [prefix.trim_end_matches(char::is_alphanumeric).len(), prefix.len()];
        let mut prefixes = prefixes.into_iter().filter(|&length| length >= 3);
        (prefixes.find_map(|length| by(room, &without(length))))
            .or_else(|| (0..room).rev().find_map(|head| by(room, &around(head))))
    };
    (room..=room + MAX_EXTRA_ROOM).find_map(within).unwrap_or_else(|| {
        let numbered =
            |(id, name): (usize, &String)| format!("{}{id}", fit(format!("{name}…"), room));
        names.iter().enumerate().map(numbered).collect()
    })
}

/// Returns the longest common prefix, or the empty string if there are fewer than two names.
fn shared_prefix<'a>(mut names: impl Iterator<Item = &'a String>) -> &'a str {
    let common = |a: &'a str, b: &'a String| {
        &a[..a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()]
    };
    let first_two = names.next().zip(names.next());
    first_two.map_or("", |(first, second)| names.fold(common(first, second), common))
}

/// Returns the longest suffix of `name` that fits in `room` columns.
fn tail(name: &str, room: usize) -> &str {
    let mut used = 0;
    let overflows = |&(_, c): &(usize, char)| {
        used += c.width().unwrap_or(0);
        used > room
    };
    name.char_indices().rev().find(overflows).map_or(name, |(at, c)| &name[at + c.len_utf8()..])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short(names: &str, room: usize) -> String {
        abbreviated(&names.split(' ').map(str::to_owned).collect::<Vec<_>>(), room).join(" ")
    }

    #[test]
    fn what_tells_names_apart_is_kept() {
        assert_eq!(short("Amsterdam Barcelona Oslo", 6), "Amste… Barce… Oslo");
        assert_eq!(short("datacenter-east datacenter-west gw", 6), "…east …west gw");
        assert_eq!(short("rack-server10 rack-server11", 4), "…0 …1");
        assert_eq!(short("sensor_01 sensor_02 gateway_01", 6), "sens…1 sens…2 gate…1");
        assert_eq!(short("節点節点甲 節点節点乙", 5), "…甲 …乙");
    }

    #[test]
    fn names_that_differ_only_deep_inside_get_their_number() {
        let name = |a, b| format!("{a}{0}{b}{0}", "x".repeat(30));
        let names = [name(0, 0), name(0, 1), name(1, 1)];
        assert_eq!(abbreviated(&names, 4), ["0xx…0", "0xx…1", "1xx…2"]);
    }
}
