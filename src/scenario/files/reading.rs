//! Reads a file as text, within the limit on its size.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use super::encoding::decode;
use super::unpack::unpack;
use crate::error::{Error, Result};

pub const MAX_FILE_BYTES: u64 = 256 << 20;

pub fn read(path: &Path) -> Result<String> {
    let name = path.display().to_string();
    if cfg!(fuzzing) {
        // A path that the fuzzer invents must not open a real file.
        return Err(unreadable(&name, &io::ErrorKind::NotFound.into()));
    }
    let file = fs::File::open(path).map_err(|cause| unreadable(&name, &cause))?;
    require_within_limit(&name, file.metadata().map_or(0, |metadata| metadata.len()))?;
    read_from(&name, file)
}

pub fn read_from(name: &str, source: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    let read = source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    require_within_limit(name, read.map_err(|cause| unreadable(name, &cause))? as u64)?;
    let bytes = unpack(name, bytes, MAX_FILE_BYTES + 1)?;
    require_within_limit(&format!("unpacked, {name}"), bytes.len() as u64)?;
    decode(name, &bytes)
}

fn require_within_limit(name: &str, bytes: u64) -> Result<()> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let message = format!("{name} passes the limit of {} MB", MAX_FILE_BYTES >> 20);
    Err(Error::new(message).help("check that it is the file you meant"))
}

fn unreadable(name: &str, cause: &io::Error) -> Error {
    Error::new(format!("cannot read {name}: {cause}")).help("check the path and its permissions")
}
