//! Converts a finished frame to plain ASCII, for terminals and locales that support nothing else.

use ratatui::buffer::Buffer;

/// Each group of glyphs with its ASCII replacement. The marks of the network drawing all get
/// different replacements.
#[rustfmt::skip]
const GLYPHS: &[(&str, char)] = &[
    ("→▸»", '>'), ("←", '<'), ("↑↖↗∧", '^'), ("↓↙↘∨", 'v'), ("↔", '='), ("↕", ':'),
    ("✓", '+'), ("✗×", 'x'), ("↻", 'O'), ("⚑≠", '#'), ("…", '~'), ("·░", '.'), ("○", 'o'),
    ("●", '&'), ("◆", '%'), ("■", '$'), ("¤", ';'), ("★¬", '!'), ("•", '*'), ("§“”„", '"'), ("‘’", '\''),
    ("▁▂⊥⟂", '_'), ("▃▄─━−–—", '-'), ("▅▆", '='), ("▇█", '#'), ("│┃", '|'), ("╱", '/'), ("╲", '\\'),
    ("▷", '}'), ("◁", '{'), ("▽", 'V'), ("△", 'A'), ("Δ", 'D'), ("⎡⎢⎣", '['), ("⎤⎥⎦", ']'), ("═", '='), ("\u{a0}", ' '),
];

/// Glyphs that need two ASCII characters to keep their meaning. The first character overwrites the
/// preceding blank, if there is one.
const PAIRS: &[(char, [char; 2])] = &[
    ('→', ['-', '>']),
    ('←', ['<', '-']),
    ('≤', ['<', '=']),
    ('≥', ['>', '=']),
    ('≠', ['!', '=']),
    ('∞', ['o', 'o']),
];

fn replacement(glyph: char) -> char {
    let listed = GLYPHS.iter().find(|(glyphs, _)| glyphs.contains(glyph));
    listed.map(|&(_, plain)| plain).unwrap_or_else(|| match glyph {
        '\u{2500}'..='\u{257f}' => '+',
        // A Braille cell. The masks select the dots in its upper and its lower half.
        '\u{2800}'..='\u{28ff}' => match (glyph as u8 & 0x1b != 0, glyph as u8 & 0xe4 != 0) {
            (true, true) => ':',
            (true, false) => '\'',
            (false, true) => '.',
            (false, false) => ' ',
        },
        _ => '?',
    })
}

pub fn apply(buffer: &mut Buffer) {
    for row in buffer.content.chunks_mut(buffer.area.width.max(1).into()) {
        for at in 0..row.len() {
            let symbol = row[at].symbol();
            let Some(glyph) = symbol.chars().next().filter(|_| !symbol.is_ascii()) else {
                continue;
            };
            match PAIRS.iter().find(|&&(known, _)| known == glyph) {
                Some(&(_, [first, second])) if at > 0 && row[at - 1].symbol() == " " => {
                    row[at - 1] = row[at].clone();
                    row[at - 1].set_char(first);
                    row[at].set_char(second)
                }
                // An ASCII letter with a combining accent loses the accent.
                _ => row[at].set_char(if glyph.is_ascii() { glyph } else { replacement(glyph) }),
            };
        }
    }
}

/// Returns whether the terminal or the locale supports only ASCII. An unset locale counts as UTF-8,
/// because containers often set none although their terminals support it.
pub fn is_needed(variable: impl Fn(&str) -> String) -> bool {
    let terminal = variable("TERM");
    let is_old = ["linux", "ansi", "dumb"].contains(&&*terminal)
        || terminal.starts_with("vt") && !terminal.starts_with("vte");
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"].map(variable).into_iter().find(|it| !it.is_empty());
    is_old || locale.is_some_and(|locale| !locale.to_lowercase().replace('-', "").contains("utf8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_locale_and_the_terminal_decide() {
        let needs = |set: &[(&str, &str)]| {
            is_needed(|name| set.iter().find(|it| it.0 == name).map_or("", |it| it.1).to_owned())
        };
        assert!(!needs(&[]) && !needs(&[("LANG", "fr_FR.UTF-8"), ("TERM", "vte-256color")]));
        assert!(!needs(&[("LANG", "C"), ("LC_CTYPE", "C.utf8")]));
        assert!(
            needs(&[("LANG", "en_US.UTF-8"), ("LC_ALL", "C")])
                && needs(&[("LANG", "de_DE.ISO-8859-1")])
        );
        assert!(needs(&[("LANG", "C.UTF-8"), ("TERM", "vt220")]));
    }
}
