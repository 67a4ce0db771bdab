//! Turns the bytes from a terminal into events. The bytes are first split into sequences by their
//! syntax alone (ECMA-48), and only then interpreted. An unknown sequence therefore never swallows
//! the key that follows it.

use std::time::Duration;

use crossterm::event::{Event, KeyCode};
use crossterm::terminal::is_raw_mode_enabled;

const ESC: u8 = 0x1b;
const BELL: u8 = 0x07;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
/// The longest pause within the bytes of one key. A terminal sends them much faster than this, and
/// a person types more slowly.
const GAP_IN_A_KEY: Duration = Duration::from_millis(50);
const GAP_IN_A_PASTE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Decoder {
    /// The bytes of an incomplete sequence.
    pending: Vec<u8>,
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<Event> {
        self.pending.extend(bytes);
        let mut events = Vec::new();
        let mut used = 0;
        while let Some(length) = length_of_first(&self.pending[used..]) {
            events.extend(meaning(&self.pending[used..used + length]));
            used += length;
        }
        self.pending.drain(..used);
        events
    }

    /// Returns how long to wait for the rest of an incomplete sequence, or `None` if no sequence is
    /// pending.
    pub fn timeout(&self) -> Option<Duration> {
        let is_paste = self.pending.starts_with(PASTE_START);
        (!self.pending.is_empty()).then_some(if is_paste { GAP_IN_A_PASTE } else { GAP_IN_A_KEY })
    }

    /// Drops the incomplete sequence after a timeout. An incomplete paste is returned as far as it
    /// arrived.
    pub fn give_up(&mut self) -> Option<Event> {
        let pending = std::mem::take(&mut self.pending);
        Some(Event::Paste(String::from_utf8_lossy(pending.strip_prefix(PASTE_START)?).into()))
    }
}

/// Returns the length of the first sequence, or `None` if it is incomplete.
fn length_of_first(bytes: &[u8]) -> Option<usize> {
    let end_of =
        |mark: &[u8]| bytes.windows(mark.len()).position(|at| at == mark).map(|at| at + mark.len());
    match bytes {
        _ if bytes.starts_with(PASTE_START) => end_of(PASTE_END),
        // rxvt and iTerm2 send Alt with an arrow as Esc followed by the arrow's sequence.
        [ESC, ESC, b'[', b'C' | b'D', ..] => Some(4),
        [ESC] | [ESC, ESC, ..] => Some(1),
        // A legacy mouse report ends in three raw bytes, and the Linux console's F1 key has a
        // second bracket.
        [ESC, b'[', b'M', ..] => (bytes.len() >= 6).then_some(6),
        [ESC, b'[', b'[', ..] => (bytes.len() >= 4).then_some(4),
        [ESC, b'[' | b'O', rest @ ..] => {
            // rxvt ends some shifted keys with `$`, which ends no sequence of the standard.
            let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            if digits > 0 && rest.get(digits) == Some(&b'$') {
                return Some(2 + digits + 1);
            }
            let parameters = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            Some(2 + parameters + usize::from((0x40..0x7f).contains(&rest[parameters])))
        }
        // This is a control string if its terminator has arrived. Otherwise it is Esc followed by a
        // key.
        [ESC, b']' | b'P' | b'X' | b'^' | b'_', ..] => {
            Some(end_of(b"\x1b\\").into_iter().chain(end_of(&[BELL])).min().unwrap_or(2))
        }
        [ESC, rest @ ..] => length_of_character(rest).map(|length| 1 + length),
        _ => length_of_character(bytes),
    }
}

/// Returns the length of the first UTF-8 character, or of the invalid bytes at the start. Returns
/// `None` if the character is incomplete.
fn length_of_character(bytes: &[u8]) -> Option<usize> {
    let start = &bytes[..bytes.len().min(4)];
    match start.utf8_chunks().next()?.valid().chars().next() {
        Some(character) => Some(character.len_utf8()),
        None => std::str::from_utf8(start).err()?.error_len(),
    }
}

/// Returns xterm's sequence for a key that the Linux console or rxvt sends differently.
fn in_xterm(sequence: &[u8]) -> Option<Vec<u8>> {
    const SHIFT: u8 = b'2';
    const ALT: u8 = b'3';
    const CTRL: u8 = b'5';
    let arrow =
        |held: u8, letter: u8| vec![ESC, b'[', b'1', b';', held, letter.to_ascii_uppercase()];
    match *sequence {
        [ESC, b'\t'] => Some(b"\x1b[Z".to_vec()),
        [ESC, b'[', letter @ b'a'..=b'd'] => Some(arrow(SHIFT, letter)),
        [ESC, b'O', letter @ b'a'..=b'd'] => Some(arrow(CTRL, letter)),
        [ESC, ESC, b'[', letter] => Some(arrow(ALT, letter)),
        [ESC, b'[', digit @ b'1'..=b'8', b'$'] => Some(vec![ESC, b'[', digit, b';', SHIFT, b'~']),
        [ESC, b'[', digit @ b'1'..=b'8', b'^'] => Some(vec![ESC, b'[', digit, b';', CTRL, b'~']),
        _ => None,
    }
}

fn meaning(sequence: &[u8]) -> Option<Event> {
    let translated = in_xterm(sequence);
    let sequence = translated.as_deref().unwrap_or(sequence);
    // Mouse positions count from 1, and the parser would overflow on a position of 0.
    let is_mouse = matches!(sequence, [ESC, b'[', .., b'M' | b'm']);
    let is_zero =
        |field: &[u8]| !field.is_empty() && field.iter().all(|byte| b"0Mm".contains(byte));
    match sequence {
        // Enter arrives as a line feed if it was typed before the terminal entered raw mode.
        b"\n" if !is_raw_mode_enabled().unwrap_or(true) => Some(Event::Key(KeyCode::Enter.into())),
        [ESC, b']' | b'P' | b'X' | b'^' | b'_', _, ..] => None,
        _ if is_mouse && sequence.split(|&byte| byte == b';').any(is_zero) => None,
        _ => terminput_crossterm::to_crossterm(terminput::Event::parse_from(sequence).ok()??).ok(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn letter(c: char) -> Event {
        Event::Key(KeyCode::Char(c).into())
    }

    #[test]
    fn the_usual_keys_are_read() {
        let events = Decoder::default().feed(b"\x1b[C\x1bOD\x1b[Z\x1b[1;2A\x1b[6~\r\x7fN\x1b");
        use KeyCode::*;
        let expected = [Right, Left, BackTab, Up, PageDown, Enter, Backspace, Char('N'), Esc];
        let code = |event: &Event| event.as_key_event().map(|key| key.code);
        assert_eq!(events.iter().map(code).collect::<Vec<_>>(), expected.map(Some));
    }

    #[test]
    fn other_terminals_give_the_keys_of_xterm() {
        for (other, xterm) in [
            ("\x1b\t", "\x1b[Z"),
            ("\x1b[a", "\x1b[1;2A"),
            ("\x1b[b", "\x1b[1;2B"),
            ("\x1b[c", "\x1b[1;2C"),
            ("\x1b[d", "\x1b[1;2D"),
            ("\x1bOd", "\x1b[1;5D"),
            ("\x1b\x1b[C", "\x1b[1;3C"),
            ("\x1b[3$", "\x1b[3;2~"),
            ("\x1b[7~", "\x1b[H"),
            ("\x1b[4~", "\x1b[F"),
        ] {
            let [other, xterm] =
                [other, xterm].map(|key| Decoder::default().feed(format!("{key}n").as_bytes()));
            assert_eq!(other.len(), 2, "{xterm:?}");
            assert_eq!(other, xterm);
        }
    }

    #[test]
    fn both_kinds_of_mouse_report_are_read() {
        let events = Decoder::default().feed(b"\x1b[<0;10;100M\x1b[M *+");
        let place = |event: &Event| event.as_mouse_event().map(|mouse| (mouse.column, mouse.row));
        assert_eq!(events.iter().map(place).collect::<Vec<_>>(), [Some((9, 99)), Some((9, 10))]);
    }

    #[test]
    fn an_unknown_sequence_costs_no_key() {
        let unknown: [&[u8]; 8] = [
            b"\x1b[?1;2z",
            b"\x1b[>1;95;0c",
            b"\x1b[999~",
            b"\x1bO2x",
            b"\x1b[<0;0;0M",
            b"\x1b]11;rgb:0/0/0\x07",
            b"\x1bP>|term\x1b\\",
            b"\xff",
        ];
        for sequence in unknown {
            assert_eq!(
                Decoder::default().feed(&[sequence, b"n"].concat()),
                [letter('n')],
                "{sequence:?}"
            );
        }
    }

    #[test]
    fn a_sequence_may_come_in_parts_or_never_end() {
        let mut decoder = Decoder::default();
        assert_eq!((decoder.feed(b"\xc3"), decoder.feed(b"\xa9")), (vec![], vec![letter('é')]));
        assert_eq!((decoder.feed(b"\x1b[1;"), decoder.timeout()), (vec![], Some(GAP_IN_A_KEY)));
        assert_eq!((decoder.give_up(), decoder.feed(b"n")), (None, vec![letter('n')]));
        assert_eq!(decoder.feed(b"\x1b[200~a\x1b[Cb"), []);
        assert_eq!(decoder.feed(b"\x1b[201~n"), [Event::Paste("a\x1b[Cb".into()), letter('n')]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn after_any_bytes_and_a_pause_the_next_key_counts(
            bytes in prop::collection::vec(prop::sample::select(&b"\x1b\x1b[[O<;;0012Mm~u?]\x07\xc3\xff"[..]), 0..12),
        ) {
            let mut decoder = Decoder::default();
            decoder.feed(&bytes);
            decoder.give_up();
            prop_assert_eq!(decoder.feed(b"n"), [letter('n')]);
        }
    }
}
