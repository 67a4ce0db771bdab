//! Prints text, JSON, warnings and errors.

use std::io::{self, ErrorKind, Write};

use serde::Serialize;

use crate::error::{Error, Result, Warning};
use crate::text::printable;

/// Writes the text unchanged to standard output. A closed pipe, as after `| head`, is not an error.
pub fn write(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints lines that may contain the user's text, with control characters made harmless.
pub fn lines(lines: impl IntoIterator<Item = String>) -> Result<()> {
    let mut text = String::new();
    for line in lines {
        text.extend([printable(&line).trim_end(), "\n"]);
    }
    write(&text)
}

pub fn json(value: &impl Serialize) -> Result<()> {
    write_json(serde_json::to_string(value))
}

fn write_json(json: serde_json::Result<String>) -> Result<()> {
    let json = json.map_err(|cause| Error::new(format!("cannot write JSON: {cause}")))?;
    // serde_json escapes only the first 32 control characters, so escape the others here.
    let mut text = String::new();
    for c in json.chars() {
        match c.is_ascii_graphic() || printable(c.encode_utf8(&mut [0; 4])).starts_with(c) {
            true => text.push(c),
            false => text += &format!("\\u{:04x}", u32::from(c)),
        }
    }
    write(&(text + "\n"))
}

/// Prints a line on standard error, so that standard output holds only the result.
pub fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

pub fn warn(warning: &Warning) {
    let _ = writeln!(io::stderr(), "{warning}");
}

pub fn report(error: &Error) {
    let _ = writeln!(io::stderr(), "error: {error}");
}
