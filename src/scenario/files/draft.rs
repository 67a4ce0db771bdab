//! A draft is a hidden file that receives a text, and gets its real name once the text is whole.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::calls::{Call, Calls};
use crate::platform::files;

const PREFIX: &str = ".stabex-";
const SUFFIX: &str = ".tmp";
const DIGITS: usize = 16;
/// Where the file system has no locks, a draft counts as abandoned at this age.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// Dropping a draft removes it, unless it has been renamed.
pub struct Draft<'a> {
    calls: &'a Calls<'a>,
    path: PathBuf,
    /// The file is locked while it is open, which tells other processes that it is in use.
    file: File,
    is_renamed: bool,
    /// Whether the draft has the owner and the permissions of the file that it is modelled on.
    pub is_like_model: bool,
}

impl<'a> Draft<'a> {
    /// Writes `bytes` to a new draft in `folder`. The draft gets the owner and the permissions of
    /// `model`. If that fails, nobody but its owner can read it.
    pub fn write(
        calls: &'a Calls,
        folder: &Path,
        model: Option<&File>,
        mut bytes: &[u8],
    ) -> io::Result<Self> {
        let path = folder.join(format!("{PREFIX}{:0DIGITS$x}{SUFFIX}", rand::random::<u64>()));
        let mut options = File::options();
        options.write(true).create_new(true);
        if model.is_some() {
            files::create_privately(&mut options);
        }
        let file = calls.make(Call::Create, || options.open(&path))?;
        let _ = file.try_lock();
        let mut draft = Self { calls, path, file, is_renamed: false, is_like_model: true };
        let file = &draft.file;
        let copy = |model| calls.make(Call::CopyAttributes, || files::copy_attributes(model, file));
        draft.is_like_model = model.is_none_or(|model| copy(model).is_ok());
        calls.write(file, &mut bytes)?;
        calls.sync(file)?;
        Ok(draft)
    }

    /// Gives the draft the name `path`, and replaces any file of that name in one step.
    pub fn replace(&mut self, path: &Path) -> io::Result<()> {
        self.calls.make(Call::Rename, || fs::rename(&self.path, path))?;
        self.is_renamed = true;
        Ok(())
    }

    /// Gives the draft the name `path`, unless that name is taken.
    pub fn create(&mut self, path: &Path) -> io::Result<()> {
        match self.calls.make(Call::Link, || fs::hard_link(&self.path, path)) {
            Ok(()) => Ok(()),
            Err(_) if path.symlink_metadata().is_ok() => Err(ErrorKind::AlreadyExists.into()),
            // Some file systems have no hard links.
            Err(_) => self.replace(path),
        }
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = self.calls.make(Call::Remove, || fs::remove_file(&self.path));
        }
    }
}

/// Removes the drafts that killed processes have left in `folder`.
pub fn remove_abandoned(calls: &Calls, folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_draft = entry.file_name().to_str().is_some_and(is_draft_name)
            && entry.file_type().is_ok_and(|kind| kind.is_file());
        if is_draft && is_abandoned(&entry.path()) {
            let _ = calls.make(Call::Remove, || fs::remove_file(entry.path()));
        }
    }
}

fn is_draft_name(name: &str) -> bool {
    let digits = name.strip_prefix(PREFIX).and_then(|rest| rest.strip_suffix(SUFFIX));
    digits.is_some_and(|it| it.len() == DIGITS && it.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

fn is_abandoned(path: &Path) -> bool {
    let Ok(file) = File::options().write(true).open(path) else { return false };
    match file.try_lock() {
        Ok(()) => true,
        Err(TryLockError::WouldBlock) => false,
        Err(TryLockError::Error(_)) => {
            let modified = file.metadata().and_then(|metadata| metadata.modified());
            modified.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > ABANDONED_AFTER))
        }
    }
}
