//! Replaces the character references that GML and Pajek use in labels, such as `&ouml;` and
//! `&#246;`.
//!
//! quick-xml can do this too, but its table of all HTML5 names takes ten seconds to compile.

use std::borrow::Cow;

/// Runs of consecutive characters, each as its first character and the names of all of them.
/// These are ISO 8859-1, Greek, and the other letters and punctuation of HTML 4.
const NAMES: [(char, &str); 19] = [
    ('"', "quot"),
    ('&', "amp apos"),
    ('<', "lt"),
    ('>', "gt"),
    (
        '\u{a0}',
        "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg \
         plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 \
         iquest Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml \
         Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave \
         Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
         egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde \
         ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml",
    ),
    ('Œ', "OElig oelig"),
    ('Š', "Scaron scaron"),
    ('Ÿ', "Yuml"),
    (
        'Α',
        "Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho",
    ),
    ('Σ', "Sigma Tau Upsilon Phi Chi Psi Omega"),
    (
        'α',
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho",
    ),
    ('ς', "sigmaf sigma tau upsilon phi chi psi omega"),
    ('–', "ndash mdash"),
    ('‘', "lsquo rsquo sbquo"),
    ('“', "ldquo rdquo bdquo"),
    ('•', "bull"),
    ('…', "hellip"),
    ('€', "euro"),
    ('™', "trade"),
];

/// The longest name or number that is looked for between `&` and `;`.
const MAX_LENGTH: usize = 10;

/// Returns the character for what stands between `&` and `;`.
fn character(reference: &str) -> Option<char> {
    let code = match reference.strip_prefix('#') {
        Some(number) => match number.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => number.parse().ok()?,
        },
        None => NAMES.iter().find_map(|&(first, names)| {
            Some(u32::from(first) + names.split(' ').position(|name| name == reference)? as u32)
        })?,
    };
    char::from_u32(code).filter(|&c| c != '\0')
}

/// Replaces each known reference in `text`. Any other `&` stays as it is, as in `AT&T`.
pub fn decode(text: &str) -> Cow<'_, str> {
    let Some((start, rest)) = text.split_once('&') else { return text.into() };
    let mut decoded = start.to_owned();
    for part in rest.split('&') {
        let reference = part.split_once(';').filter(|(name, _)| name.len() <= MAX_LENGTH);
        let known = reference.and_then(|(name, after)| Some((character(name)?, after)));
        let (first, after) = known.unwrap_or(('&', part));
        decoded.push(first);
        decoded.push_str(after);
    }
    decoded.into()
}
