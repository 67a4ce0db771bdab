//! The system calls that write a file. Each passes through `Calls`, where a test can make it fail.

use std::fs::File;
use std::io::{self, ErrorKind, Write};

use crate::platform::files;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Open,
    Read,
    CopyAttributes,
    Create,
    Write,
    Sync,
    SetLength,
    Link,
    Rename,
    Remove,
}

pub struct Calls<'a> {
    /// Runs before each call. If it returns an error, the call fails with that error.
    pub before: &'a dyn Fn(Call) -> io::Result<()>,
    /// The most bytes that one call writes.
    pub max_write: usize,
}

impl Calls<'_> {
    pub const REAL: Calls<'static> = Calls { before: &|_| Ok(()), max_write: usize::MAX };

    pub fn make<T>(&self, call: Call, make: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        (self.before)(call)?;
        make()
    }

    /// Writes `bytes` at the file's position. After an error, `bytes` holds what was not written.
    pub fn write(&self, mut file: &File, bytes: &mut &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let part = &bytes[..bytes.len().min(self.max_write)];
            match self.make(Call::Write, || file.write(part)) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => *bytes = &bytes[count..],
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(())
    }

    /// Waits until the file is on the disk, if its file system can do that.
    pub fn sync(&self, file: &File) -> io::Result<()> {
        match self.make(Call::Sync, || files::sync(file)) {
            Err(cause) if files::lacks_sync(&cause) => Ok(()),
            result => result,
        }
    }
}
