//! Overwrites a file that cannot be replaced by renaming, such as a file with hard links.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::calls::{Call, Calls};

pub struct Failure {
    pub cause: io::Error,
    /// Whether the file holds its old text again.
    pub is_undone: bool,
}

/// Changes the text of `file` to `new`. After a failure, it puts the old text back.
///
/// The file grows before any old byte changes, so a full disk is noticed while cutting the file
/// back still restores it. For example, `abc` becomes `abcDE` and then `ABCDE`.
pub fn overwrite(calls: &Calls, mut file: &File, new: &[u8]) -> Result<(), Failure> {
    let mut old = Vec::new();
    let read = calls.make(Call::Read, || file.rewind().and_then(|()| file.read_to_end(&mut old)));
    read.map_err(|cause| Failure { cause, is_undone: true })?;
    let write_at = |offset: usize, bytes: &mut &[u8]| {
        let mut file = file;
        file.seek(SeekFrom::Start(offset as u64))?;
        calls.write(file, bytes)
    };
    let set_length = |length: usize| calls.make(Call::SetLength, || file.set_len(length as u64));

    let (head, mut tail) = new.split_at(new.len().min(old.len()));
    let mut unwritten = head;
    let written = write_at(head.len(), &mut tail)
        .and_then(|()| calls.sync(file))
        .and_then(|()| write_at(0, &mut unwritten))
        .and_then(|()| calls.sync(file))
        .and_then(|()| set_length(new.len()));
    written.map_err(|cause| {
        let mut overwritten = &old[..head.len() - unwritten.len()];
        let undone = set_length(old.len()).and_then(|()| write_at(0, &mut overwritten));
        Failure { cause, is_undone: undone.is_ok() }
    })
}
