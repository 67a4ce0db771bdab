//! Redraws a finished frame in plain ASCII, for terminals and locales that have nothing else.

use ratatui::buffer::Buffer;

/// Each glyph with its stand-in. No two marks of the drawing share one.
#[rustfmt::skip]
const GLYPHS: &[(&str, char)] = &[
    ("→▸»", '>'), ("←", '<'), ("↑↖↗∧", '^'), ("↓↙↘∨", 'v'), ("↔", '='), ("↕", ':'), ("↵", '*'),
    ("✓", '+'), ("✗×", 'x'), ("↻", 'O'), ("⚑", '#'), ("…", '~'), ("·░", '.'), ("○", 'o'),
    ("●", '&'), ("◆", '%'), ("■", '$'), ("¤", ';'), ("★¬", '!'), ("§“”„", '"'), ("‘’", '\''),
    ("▁▂⊥⟂", '_'), ("▃▄─━−–—", '-'), ("▅▆", '='), ("▇█", '#'), ("│┃", '|'), ("╱", '/'), ("╲", '\\'),
    ("Δ", 'D'), ("Φ", 'P'), ("\u{a0}", ' '),
];

/// After a blank, these take its place too, since one character would say something else.
const PAIRS: &[(char, [char; 2])] = &[
    ('→', ['-', '>']),
    ('←', ['<', '-']),
    ('≤', ['<', '=']),
    ('≥', ['>', '=']),
    ('≠', ['!', '=']),
    ('∞', ['o', 'o']),
];

fn stand_in(glyph: char) -> char {
    let listed = GLYPHS.iter().find(|(glyphs, _)| glyphs.contains(glyph));
    listed.map(|&(_, plain)| plain).unwrap_or_else(|| match glyph {
        '\u{2500}'..='\u{257f}' => '+',
        // Braille, whose bits say which of its dots are in the upper and the lower half.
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
                // Also a letter with a combining accent.
                _ => row[at].set_char(if glyph.is_ascii() { glyph } else { stand_in(glyph) }),
            };
        }
    }
}

/// Whether the terminal, or the locale that is set, cannot show more. Containers set no locale,
/// and their terminals can.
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
