//! Escapes the user's text, so that it stays plain text in each output format.

use std::borrow::Cow;

use crate::text::printable;

fn replaced(text: &str, special: impl Fn(char) -> Option<&'static str>) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in printable(text).chars() {
        match special(c) {
            Some(replacement) => escaped.push_str(replacement),
            None => escaped.push(c),
        }
    }
    escaped
}

/// Quotes a name or an attribute's value for DOT.
pub fn dot_name(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}

/// Quotes a label of several lines for DOT. Graphviz reads `&lt;` in a label as `<`, so `&` is
/// escaped too.
pub fn dot_label<S: AsRef<str>>(lines: &[S]) -> String {
    let special = |c| match c {
        '\\' => Some("\\\\"),
        '"' => Some("\\\""),
        '&' => Some("&amp;"),
        _ => None,
    };
    let lines: Vec<String> = lines.iter().map(|line| replaced(line.as_ref(), special)).collect();
    format!("\"{}\"", lines.join("\\n"))
}

/// Escapes a CSV field. Text that a spreadsheet would run as a formula gets an apostrophe in front.
pub fn csv(text: &str) -> Cow<'_, str> {
    let mut field = printable(text);
    if field.trim_start().starts_with(['=', '+', '-', '@']) && field.parse::<i64>().is_err() {
        field = Cow::Owned(format!("'{field}"));
    }
    if field.contains([',', ';', '"']) {
        field = Cow::Owned(format!("\"{}\"", field.replace('"', "\"\"")));
    }
    field
}

/// Escapes text or an attribute's value for SVG.
pub fn xml(text: &str) -> String {
    replaced(text, |c| match c {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '"' => Some("&quot;"),
        '\u{fffe}' | '\u{ffff}' => Some("\u{fffd}"),
        _ => None,
    })
}

/// Escapes text for Markdown, so that it makes no link, tag, table, list or emphasis.
pub fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    let text = printable(text);
    let digits = text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    for (at, c) in text.char_indices() {
        let starts_block = at == 0 && "-+=".contains(c)
            || at == digits && at > 0 && ".)".contains(c) && text[at + 1..].starts_with(' ');
        let starts_address = c == '@' || c == ':' && text[at..].starts_with("://");
        escaped.extend(
            (starts_block || starts_address || "\\`*_[]<>|#&~$!".contains(c)).then_some('\\'),
        );
        escaped.push(c);
    }
    escaped
}

/// Escapes a file's name for a link.
pub fn url(name: &str) -> String {
    let byte = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    name.bytes().map(byte).collect()
}

const MATH_SYMBOLS: &[(char, &str)] = &[
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ε', "varepsilon"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('ι', "iota"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('π', "pi"),
    ('ρ', "rho"),
    ('σ', "sigma"),
    ('τ', "tau"),
    ('υ', "upsilon"),
    ('φ', "varphi"),
    ('χ', "chi"),
    ('ψ', "psi"),
    ('ω', "omega"),
    ('Γ', "Gamma"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Λ', "Lambda"),
    ('Ξ', "Xi"),
    ('Π', "Pi"),
    ('Σ', "Sigma"),
    ('Φ', "Phi"),
    ('Ψ', "Psi"),
    ('Ω', "Omega"),
    ('⊥', "bot"),
    ('≤', "leq"),
    ('≥', "geq"),
    ('≠', "neq"),
    ('·', "cdot"),
    ('×', "times"),
    ('∞', "infty"),
    ('→', "rightarrow"),
];

/// Escapes text for pdfLaTeX. A character that its default fonts lack is written as its code point.
pub fn latex(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', c]),
            '\\' => escaped.push_str("\\textbackslash{}"),
            '~' => escaped.push_str("\\textasciitilde{}"),
            '^' => escaped.push_str("\\textasciicircum{}"),
            '<' | '>' | '|' => escaped.push_str(&format!("\\ensuremath{{{c}}}")),
            '−' => escaped.push_str("\\ensuremath{-}"),
            '"' => escaped.push_str("\\texttt{\\char34}"),
            // Braces break ligatures, and keep a bracket from becoming an option of `\\`.
            '-' | '`' | '\'' | '[' | ']' | '*' => escaped.extend(['{', c, '}']),
            ' '..='~' | '…' => escaped.push(c),
            'À'..='ž' if !"×ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų".contains(c) => {
                escaped.push(c)
            }
            _ => escaped.push_str(&match MATH_SYMBOLS.iter().find(|(letter, _)| *letter == c) {
                Some((_, command)) => format!("\\ensuremath{{\\{command}}}"),
                None => format!("{{[U+{:04X}]}}", u32::from(c)),
            }),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(dot_name("a\"b\\"), r#""a\"b\\""#);
        assert_eq!(dot_label(&["\\N", "&lt;\n"]), r#""\\N\n&amp;lt; ""#);
        assert_eq!(xml("<a b=\"&\">\x1b"), "&lt;a b=&quot;&amp;&quot;&gt;\u{fffd}");
        assert_eq!(latex("\\input{x}_%"), r"\textbackslash{}input\{x\}\_\%");
        assert_eq!(latex("éΔ東"), r"é\ensuremath{\Delta}{[U+6771]}");
        assert_eq!(latex("≤ 3n − 5"), r"\ensuremath{\leq} 3n \ensuremath{-} 5");
    }

    #[test]
    fn spreadsheets_get_no_formulas_but_keep_numbers() {
        assert_eq!(
            ["=1+1", "-3", "a,\"b\"", "p0"].map(csv),
            ["'=1+1", "-3", "\"a,\"\"b\"\"\"", "p0"]
        );
    }
}
