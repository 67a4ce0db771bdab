//! Decodes the bytes of a file, whichever encoding and line ends its editor chose.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result, Span};

const RESAVE: &str = "save it again as UTF-8 text";

/// Returns the text of the file called `name`, with every line end changed to `\n`.
pub fn decode(name: &str, bytes: &[u8]) -> Result<String> {
    let text = match marked_encoding(bytes) {
        _ if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") => {
            return Err(Error::new(format!("{name} is in UTF-32")).help(RESAVE));
        }
        Some((encoding, mark)) => strictly(name, encoding, &bytes[mark..])?,
        None => strictly(name, unmarked_encoding(name, bytes)?, bytes)?,
    };
    if text.contains('\0') {
        return Err(Error::new(format!("{name} is not a text file")).help(RESAVE));
    }
    // Some tools write the byte-order mark twice, and DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Detects an encoding from the first bytes, and returns it with the length of its byte-order mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or(match bytes {
        [1..=127, 0, 1..=255, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, _, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

fn unmarked_encoding(name: &str, bytes: &[u8]) -> Result<&'static Encoding> {
    if std::str::from_utf8(bytes).is_ok() {
        return Ok(UTF_8);
    }
    match declared_encoding(bytes) {
        Some(encoding) => Ok(encoding),
        None if has_deliberate_utf8(bytes) => Ok(UTF_8),
        None if is_another_script(bytes) && !bytes.contains(&0) => {
            let message = format!("{name} is in a code page other than Windows-1252");
            Err(Error::new(message).help(RESAVE))
        }
        None => Ok(WINDOWS_1252),
    }
}

/// Returns the code page that an XML file declares with `encoding=`, or a DOT file with `charset=`.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let (key, within) = match bytes.starts_with(b"<?xml") {
        true => (&b"encoding"[..], bytes.split(|&byte| byte == b'>').next()?),
        false => (&b"charset"[..], bytes),
    };
    let value = |start: usize| within[start + key.len()..].trim_ascii_start().strip_prefix(b"=");
    let mut starts = within.windows(key.len()).zip(0..).filter(|(word, _)| *word == key);
    let value = starts.find_map(|(_, start)| value(start))?;
    let mut words = value.split(|byte| !byte.is_ascii_alphanumeric() && !b"-_".contains(byte));
    let label = words.find(|word| !word.is_empty())?;
    // Graphviz also accepts the spellings `latin-1` and `big-5`.
    let unhyphenated: Vec<u8> = label.iter().copied().filter(|&byte| byte != b'-').collect();
    let encoding = Encoding::for_label(label).or_else(|| Encoding::for_label(&unhyphenated))?;
    (encoding.is_ascii_compatible() && encoding != UTF_8).then_some(encoding)
}

/// The Windows-1252 bytes of punctuation that can follow a letter: the no-break space, quotes,
/// dashes and the like.
const PUNCTUATION: &[u8] = b"\xa0\xab\xbb\x84\x85\x91\x92\x93\x94\x96\x97\x99\x9b\xae\xb2\xb7";

/// Returns whether the bytes contain a UTF-8 sequence that Windows-1252 text would not form by
/// accident. Such accidents happen where punctuation follows an accented letter, as in `café »` or
/// `groß“`.
fn has_deliberate_utf8(bytes: &[u8]) -> bool {
    let is_accident = |c: char| {
        let mut buffer = [0; 4];
        let sequence = c.encode_utf8(&mut buffer).as_bytes();
        // These bytes begin Latin, Greek and Cyrillic letters, arrows and operators in UTF-8. In
        // Windows-1252 they are letters that rarely end a word.
        !matches!(sequence[0], 0xc2..=0xc5 | 0xce..=0xd1 | 0xe2)
            && sequence[1..].iter().all(|byte| PUNCTUATION.contains(byte))
    };
    let mut characters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    characters.any(|c| !c.is_ascii() && !is_accident(c))
}

/// Guesses whether the text is in a non-Western code page. Western words have an occasional accent,
/// whereas Cyrillic, Greek or Japanese words consist entirely of non-ASCII bytes.
fn is_another_script(bytes: &[u8]) -> bool {
    let marks = |run: &[u8]| run.iter().filter(|byte| PUNCTUATION.contains(byte)).count();
    let is_foreign =
        |run: &[u8]| !run.iter().any(u8::is_ascii) && run[1] != run[2] && marks(run) < 2;
    bytes.windows(4).any(is_foreign)
}

fn strictly(name: &str, encoding: &'static Encoding, bytes: &[u8]) -> Result<String> {
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    if !damaged {
        return Ok(text.into_owned());
    }
    if text.contains('\0') {
        return Err(Error::new(format!("{name} is not a text file")).help(RESAVE));
    }
    let at = text.find('\u{fffd}').unwrap_or(0);
    let place = Span::named(name, text).part(at..at + '\u{fffd}'.len_utf8());
    let message = format!("this is not {}, unlike the rest of the file", encoding.name());
    Err(place.error(message).help("type the character again, and save the file as UTF-8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "name: café €\nn: 1\n";

    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let files = [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            b"name: caf\xe9 \x80\r\nn: 1\r\n\x1a".to_vec(),
            TEXT.replace('\n', "\r").into_bytes(),
        ];
        for bytes in files {
            assert_eq!(decode("f", &bytes).unwrap(), TEXT, "{bytes:?}");
        }
    }

    #[test]
    fn mixed_encodings_are_refused_at_the_stray_byte() {
        let error = decode("f", b"a: \xc3\xa9\nb: \xe9\n").unwrap_err().to_string();
        assert!(error.contains("not UTF-8") && error.contains("f:2:4"), "{error}");
    }

    #[test]
    fn other_code_pages_are_not_taken_for_accents() {
        assert!(
            decode("f", b"\xcc\xee\xf1\xea\xe2\xe0 b")
                .unwrap_err()
                .headline()
                .contains("code page")
        );
        assert_eq!(decode("f", b"\x93\xe9t\xe9\x94 \x97\x97\x97\x97").unwrap(), "“été” ————");
    }

    #[test]
    fn accents_before_punctuation_are_not_taken_for_utf8() {
        for text in
            ["Le «\u{a0}café\u{a0}»", "„groß“ schön", "«\u{a0}agréé\u{a0}»", "É… à\u{a0}– é"]
        {
            assert_eq!(decode("f", &WINDOWS_1252.encode(text).0).unwrap(), text);
        }
        assert!(decode("f", b"0..\xce\x94 \xe9").unwrap_err().headline().contains("not UTF-8"));
    }

    #[test]
    fn a_declared_code_page_is_believed() {
        for (bytes, end) in [
            (&b"graph [charset=latin1] \xe9\xe8\xe0\xe7\xf9"[..], "éèàçù"),
            (b"charset = \"Latin-1\"; \xe9\xe8\xe0\xe7", "éèàç"),
            (b"<?xml version='1.0' encoding='windows-1251'?>\xcc\xee\xf1\xea\xe2\xe0", "Москва"),
            ("charset=latin1 é".as_bytes(), " é"),
        ] {
            assert!(decode("f", bytes).unwrap().ends_with(end), "{end}");
        }
    }

    #[test]
    fn binary_files_are_refused() {
        let error = decode("f", b"PK\x03\x04\0\0\xff").unwrap_err();
        assert_eq!(error.headline(), "f is not a text file");
    }
}
