//! Splits Rust source into tokens, which is enough to find the paths that it names.

/// Returns the words and punctuation of `source`, with `::` as one token. Comments, strings and
/// character literals are left out.
pub fn tokens(source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = comment_or_literal(rest).unwrap_or_else(|| {
            let length =
                match rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()) {
                    0 if rest.starts_with("::") => 2,
                    0 => first.len_utf8(),
                    word => word,
                };
            tokens.push(&rest[..length]);
            length
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

/// Returns the length of the comment, string or character literal at the start of `text`, if there is one.
fn comment_or_literal(text: &str) -> Option<usize> {
    let through = |start: usize, end: &str| {
        text[start..].find(end).map_or(text.len(), |at| start + at + end.len())
    };
    if text.starts_with("//") {
        return Some(through(2, "\n"));
    }
    if text.starts_with("/*") {
        return Some(through(2, "*/"));
    }
    if text.starts_with("'\\") {
        return Some(through(3, "'"));
    }
    if text.starts_with('\'') && text.chars().nth(2) == Some('\'') {
        return Some(through(1, "'"));
    }
    if text.starts_with('"') {
        let mut escaped = true;
        let closes = |c: char| {
            let closes = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            closes
        };
        return text.find(closes).map(|at| at + 1);
    }
    let raw = text.strip_prefix("br").or(text.strip_prefix('r'))?;
    let hashes = &raw[..raw.find(|c| c != '#')?];
    let body = raw[hashes.len()..].strip_prefix('"')?;
    Some(through(text.len() - body.len(), &format!("\"{hashes}")))
}

/// Returns how many tokens make up the item, field or statement at the start of `tokens`.
pub fn item_length(tokens: &[&str]) -> usize {
    let mut depth = 0;
    let mut in_signature = false;
    for (index, &token) in tokens.iter().enumerate() {
        match token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth == 0 => return index,
            "}" if depth == 1 => return index + 1,
            ")" | "]" | "}" => depth -= 1,
            "fn" | "impl" | "struct" => in_signature = true,
            ";" if depth == 0 => return index + 1,
            "," if depth == 0 && !in_signature => return index + 1,
            _ => {}
        }
    }
    tokens.len()
}
