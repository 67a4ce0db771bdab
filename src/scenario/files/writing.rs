//! Writes every file that stabex produces, so that a failure never costs the file's old text.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::calls::{Call, Calls};
use super::draft::{self, Draft};
use super::in_place;
use crate::error::{Error, Result};
use crate::platform::files;

/// The most symbolic links that are followed, as on Linux.
const MAX_LINKS: usize = 40;

/// What to do if the file to write already exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfExists {
    Replace,
    /// First copy the old text to `NAME.bak`, or to `NAME.bak2` and so on if that name is taken.
    BackUp,
    Refuse,
}

enum Target {
    /// A descriptor that this process was started with, as in `/dev/stdout` or `/dev/fd/3`.
    Descriptor(u32),
    /// A path whose last part is not a symbolic link.
    File(PathBuf),
}

/// Writes `text` where a shell's `>` would, and returns the path of the backup if it made one.
pub fn write(path: &Path, text: &str, if_exists: IfExists) -> Result<Option<PathBuf>> {
    write_with(&Calls::REAL, path, text, if_exists)
}

/// Like `write`, for a file that needs no backup.
pub fn write_atomically(path: &Path, text: &str) -> Result<()> {
    write(path, text, IfExists::Replace).map(drop)
}

pub(super) fn write_with(
    calls: &Calls,
    path: &Path,
    text: &str,
    if_exists: IfExists,
) -> Result<Option<PathBuf>> {
    let mut writer = Writer { calls, name: path, text: text.as_bytes(), if_exists, backup: None };
    match writer.write() {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(unwritable(path, &cause)),
        _ => Ok(writer.backup),
    }
}

struct Writer<'a> {
    calls: &'a Calls<'a>,
    /// The path as the user gave it.
    name: &'a Path,
    text: &'a [u8],
    if_exists: IfExists,
    backup: Option<PathBuf>,
}

impl Writer<'_> {
    fn write(&mut self) -> io::Result<()> {
        if self.if_exists == IfExists::Refuse && self.name.symlink_metadata().is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        match follow_links(self.name)? {
            Target::Descriptor(1) => self.stream_to(io::stdout().lock()),
            Target::Descriptor(2) => self.stream_to(io::stderr().lock()),
            // The shell has already truncated the file, if the user wrote `>`.
            Target::Descriptor(_) => self.stream_to(File::options().append(true).open(self.name)?),
            Target::File(path) if path.exists() && !path.is_file() => {
                self.stream_to(File::create(path)?)
            }
            Target::File(path) => {
                draft::remove_abandoned(self.calls, folder_of(&path));
                match self.write_file(&path) {
                    // Another process took the draft for abandoned. That can happen before the draft
                    // is locked, or on a network file system whose locks are local.
                    Err(cause) if cause.kind() == ErrorKind::NotFound => self.write_file(&path),
                    result => result,
                }
            }
        }
    }

    fn stream_to(&self, mut out: impl Write) -> io::Result<()> {
        out.write_all(self.text).and_then(|()| out.flush())
    }

    fn write_file(&mut self, path: &Path) -> io::Result<()> {
        let folder = folder_of(path);
        let Some(old) = self.open_existing(path)? else {
            let mut draft = Draft::write(self.calls, folder, None, self.text)?;
            return match self.if_exists {
                IfExists::Refuse => draft.create(path),
                IfExists::Replace | IfExists::BackUp => draft.replace(path),
            };
        };
        let mut draft = match Draft::write(self.calls, folder, Some(&old), self.text) {
            Err(cause) if is_refusal(&cause) => None,
            draft => Some(draft?),
        };
        if self.if_exists == IfExists::BackUp {
            self.backup = Some(self.back_up(&old)?);
        }
        let has_hard_links = files::has_hard_links(&old.metadata()?);
        // Windows does not replace a file that is open.
        drop(old);
        if let Some(draft) = draft.as_mut().filter(|draft| draft.is_like_model && !has_hard_links) {
            match draft.replace(path) {
                Err(cause) if is_refusal(&cause) => {}
                result => return result,
            }
        }
        self.overwrite(path, draft)
    }

    /// Opens the file if it exists, which fails if the user may not write it. Renaming alone would
    /// check only the folder's permissions.
    fn open_existing(&self, path: &Path) -> io::Result<Option<File>> {
        // The superuser could open even a read-only file.
        if is_read_only(path) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        match self.calls.make(Call::Open, || File::options().write(true).open(path)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            opened => opened.map(Some),
        }
    }

    /// Writes the file in place. That takes several calls, so meanwhile the draft holds the whole
    /// text under the visible name `NAME.new`, where it survives if the process is killed.
    fn overwrite(&self, path: &Path, draft: Option<Draft>) -> io::Result<()> {
        let open = || File::options().read(true).write(true).open(path);
        let file = self.calls.make(Call::Open, open)?;
        let name_copy = |mut draft: Draft| {
            let copy = names_after(path, "new").find(|name| name.symlink_metadata().is_err());
            copy.map(|copy| draft.create(&copy).map(|()| copy)).transpose()
        };
        let copy = draft.map_or(Ok(None), name_copy)?;
        let written = in_place::overwrite(self.calls, &file, self.text);
        if let Err(in_place::Failure { cause, is_undone: false }) = written {
            let copy =
                copy.map(|copy| format!(", but the new text is whole in {}", copy.display()));
            let copy = copy.unwrap_or_default();
            return Err(io::Error::other(format!("{}; the file is damaged{copy}", reason(&cause))));
        }
        if let Some(copy) = copy {
            let _ = self.calls.make(Call::Remove, || fs::remove_file(copy));
        }
        written.map_err(|failure| failure.cause)
    }

    /// Copies the old file to the first free backup name. An earlier backup of the same text is used
    /// again.
    fn back_up(&self, old: &File) -> io::Result<PathBuf> {
        let copy = || {
            let bytes = self.calls.make(Call::Read, || fs::read(self.name))?;
            for name in names_after(self.name, "bak") {
                if name.symlink_metadata().is_err() {
                    Draft::write(self.calls, folder_of(&name), Some(old), &bytes)?.create(&name)?;
                    return Ok(name);
                }
                let is_copy = name.is_file() && !same_file(self.name, &name);
                if is_copy && fs::read(&name).is_ok_and(|held| held == bytes) {
                    return Ok(name);
                }
            }
            Err(ErrorKind::AlreadyExists.into())
        };
        copy().map_err(|cause: io::Error| {
            io::Error::other(format!("its old text cannot be backed up: {}", reason(&cause)))
        })
    }
}

/// Returns `PATH.ENDING`, `PATH.ENDING2`, `PATH.ENDING3` and so on.
fn names_after(path: &Path, ending: &str) -> impl Iterator<Item = PathBuf> {
    (1..u32::MAX).map(move |number| {
        let mut name = path.to_owned();
        name.as_mut_os_string().push(format!(".{ending}"));
        if number > 1 {
            name.as_mut_os_string().push(number.to_string());
        }
        name
    })
}

/// Returns whether creating or renaming a file failed although writing in place may work: the
/// folder is not writable, the file is another user's, or the file is a mount point.
fn is_refusal(cause: &io::Error) -> bool {
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(cause.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
}

/// Returns whether two paths lead to the same ordinary file, through any kind of link.
pub fn same_file(first: &Path, second: &Path) -> bool {
    first.is_file() && files::is_same(first, second)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows symbolic links one at a time, because the last link may lead to no file, and because a
/// descriptor looks like a link to its file.
fn follow_links(path: &Path) -> io::Result<Target> {
    let descriptors = Path::new("/dev/fd").canonicalize().ok();
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if let Some(number) = number
            && descriptors.is_some()
            && folder_of(&path).canonicalize().ok() == descriptors
        {
            return Ok(Target::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(Target::File(path)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Returns the system's message without its error number.
fn reason(cause: &io::Error) -> String {
    match cause.to_string().split_once(" (os error") {
        Some((words, _)) => words.to_lowercase(),
        None => cause.to_string(),
    }
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    let name = path.display();
    let (reason, help) = match cause.kind() {
        ErrorKind::AlreadyExists => {
            return Error::new(format!("{name} exists already")).help("choose another name");
        }
        ErrorKind::PermissionDenied if is_read_only(path) => {
            ("it is read-only".to_owned(), "choose another name, or allow writing with `chmod u+w`")
        }
        ErrorKind::Other => (reason(cause), "choose another name"),
        _ => (reason(cause), "check that the folder exists, is writable and has room"),
    };
    Error::new(format!("cannot write {name}: {reason}")).help(help)
}

fn is_read_only(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.permissions().readonly())
}
