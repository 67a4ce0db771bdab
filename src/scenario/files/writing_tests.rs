//! Makes each system call of a write fail in turn, and looks at what the folder then holds.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::Path;

use rustix::io::Errno;
use tempfile::TempDir;

use super::calls::{Call, Calls};
use super::draft::Draft;
use super::writing::{IfExists, write, write_with};
use crate::error::Result;

const OLD: &str = "the old text";
const NEW_TEXTS: [&str; 3] = ["NEW", "THE NEW TEXT", "A NEW AND MUCH LONGER TEXT"];

/// What is special about the file `out`.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Setup {
    Missing,
    Ordinary,
    SymbolicLink,
    HardLink,
    /// The folder accepts no new files.
    ClosedFolder,
    /// The draft cannot be given the file's owner.
    OtherOwner,
    /// The file cannot be replaced by renaming.
    MountPoint,
}

use Setup::*;

impl Setup {
    const ALL: [Self; 7] =
        [Missing, Ordinary, SymbolicLink, HardLink, ClosedFolder, OtherOwner, MountPoint];

    fn folder(self) -> TempDir {
        let folder = TempDir::new().unwrap();
        let [out, other] = ["out", "other"].map(|name| folder.path().join(name));
        match self {
            Missing => Ok(()),
            SymbolicLink => {
                fs::write(&other, OLD).and_then(|()| std::os::unix::fs::symlink(other, out))
            }
            HardLink => fs::write(&other, OLD).and_then(|()| fs::hard_link(other, out)),
            _ => fs::write(out, OLD),
        }
        .unwrap();
        folder
    }

    fn refusal(self, call: Call) -> io::Result<()> {
        match (self, call) {
            (ClosedFolder, Call::Create) => Err(Errno::ACCESS.into()),
            (OtherOwner, Call::CopyAttributes) => Err(Errno::PERM.into()),
            (MountPoint, Call::Rename) => Err(Errno::BUSY.into()),
            _ => Ok(()),
        }
    }

    fn is_written_in_place(self) -> bool {
        matches!(self, HardLink | ClosedFolder | OtherOwner | MountPoint)
    }
}

/// Returns the name and the text of each file in a folder.
fn contents(folder: &Path) -> BTreeMap<String, String> {
    let file = |entry: io::Result<fs::DirEntry>| {
        let entry = entry.unwrap();
        (entry.file_name().into_string().unwrap(), fs::read_to_string(entry.path()).unwrap())
    };
    fs::read_dir(folder).unwrap().map(file).collect()
}

struct Trial {
    setup: Setup,
    new: &'static str,
    if_exists: IfExists,
    folder: TempDir,
    result: Result<()>,
}

impl Trial {
    fn text_of(&self, name: &str) -> Option<String> {
        contents(self.folder.path()).remove(name)
    }

    fn has_old_text(&self) -> bool {
        self.text_of("out").as_deref() == (self.setup != Missing).then_some(OLD)
    }

    fn has_new_text(&self) -> bool {
        self.text_of("out").as_deref() == Some(self.new)
    }

    fn describe(&self) -> String {
        let Self { setup, if_exists, result, folder, .. } = self;
        format!("{setup:?}, {if_exists:?}: {result:?} leaves {:?}", contents(folder.path()))
    }
}

/// Writes `out` in every setup, once for each number `first` of a call that the write makes. Call
/// number `n` fails if `fails(first, n, call)`.
fn trials(fails: impl Fn(usize, usize, Call) -> bool) -> Vec<Trial> {
    let mut trials = Vec::new();
    for (setup, new) in Setup::ALL.into_iter().flat_map(|setup| NEW_TEXTS.map(|new| (setup, new))) {
        for if_exists in [IfExists::Replace, IfExists::BackUp, IfExists::Refuse] {
            for first in 0.. {
                let made = Cell::new(0);
                let before = |call| match fails(first, made.replace(made.get() + 1), call) {
                    true => Err(Errno::NOSPC.into()),
                    false => setup.refusal(call),
                };
                let folder = setup.folder();
                let calls = Calls { before: &before, max_write: 7 };
                let result = write_with(&calls, &folder.path().join("out"), new, if_exists);
                trials.push(Trial { setup, new, if_exists, folder, result: result.map(drop) });
                if made.get() <= first {
                    break;
                }
            }
        }
    }
    trials
}

#[test]
fn one_failed_call_leaves_the_old_text_and_an_error_or_else_the_new_text() {
    let trials = trials(|first, number, _| number == first);
    for trial in &trials {
        let is_written = trial.result.is_ok();
        let is_whole = if is_written { trial.has_new_text() } else { trial.has_old_text() };
        assert!(is_whole, "{}", trial.describe());
        if matches!(trial.setup, HardLink | SymbolicLink) {
            assert_eq!(trial.text_of("other"), trial.text_of("out"), "{}", trial.describe());
        }
        let needs_backup =
            is_written && trial.if_exists == IfExists::BackUp && trial.setup != Missing;
        let backup = trial.text_of("out.bak");
        assert!(backup.map_or(!needs_backup, |text| text == OLD), "{}", trial.describe());
        let may_write = trial.if_exists != IfExists::Refuse || trial.setup == Missing;
        assert!(may_write || !is_written, "{}", trial.describe());
    }
    for setup in Setup::ALL {
        let has = |is_ok| trials.iter().any(|it| it.setup == setup && it.result.is_ok() == is_ok);
        assert!(has(true) && has(false), "{setup:?}");
    }
}

/// From one call on, no call succeeds, not even those that clean up.
#[test]
fn a_killed_write_leaves_a_whole_text_and_the_next_write_removes_its_draft() {
    let mut drafts = 0;
    for trial in trials(|first, number, _| number >= first) {
        let is_whole = trial.has_old_text() || trial.has_new_text();
        let has_copy = trial.text_of("out.new").as_deref() == Some(trial.new);
        match trial.setup {
            _ if is_whole => {}
            // No copy can be made, so all that is left is to report the damage.
            ClosedFolder => assert!(trial.describe().contains("the file is damaged")),
            setup => assert!(setup.is_written_in_place() && has_copy, "{}", trial.describe()),
        }
        let hidden =
            || contents(trial.folder.path()).keys().filter(|it| it.starts_with('.')).count();
        drafts += hidden();
        write(&trial.folder.path().join("next"), "", IfExists::Replace).unwrap();
        assert_eq!(hidden(), 0, "{}", trial.describe());
    }
    assert!(drafts > 0);
}

#[test]
fn a_write_that_succeeds_leaves_no_other_file() {
    for trial in trials(|_, _, _| false).iter().filter(|it| it.if_exists == IfExists::Replace) {
        let mut names = contents(trial.folder.path()).into_keys();
        assert!(names.all(|name| name == "out" || name == "other"), "{}", trial.describe());
    }
}

#[test]
fn a_draft_in_use_and_other_hidden_files_are_not_removed() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(".stabex-notes.tmp"), "mine").unwrap();
    let mut draft = Draft::write(&Calls::REAL, folder.path(), None, b"slow").unwrap();
    write(&folder.path().join("fast"), "fast", IfExists::Replace).unwrap();
    draft.replace(&folder.path().join("slow")).unwrap();
    assert_eq!(Vec::from_iter(contents(folder.path()).into_values()), ["mine", "fast", "slow"]);
}

#[test]
fn a_file_system_without_fsync_or_hard_links_is_written() {
    for errno in [Errno::NOTSUP, Errno::INVAL, Errno::NOSYS] {
        let before =
            |call| if matches!(call, Call::Sync | Call::Link) { Err(errno.into()) } else { Ok(()) };
        let calls = Calls { before: &before, ..Calls::REAL };
        for setup in [Ordinary, HardLink] {
            let folder = setup.folder();
            write_with(&calls, &folder.path().join("out"), "new", IfExists::BackUp).unwrap();
            let files = contents(folder.path());
            assert_eq!([&files["out"], &files["out.bak"]], ["new", OLD]);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_access_control_list_is_kept_and_none_is_inherited() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};

    const ACCESS: &str = "system.posix_acl_access";
    // In Linux's format: the owner and user 1234 may read and write, and the group and others may not.
    let entries =
        [(1, 6, u32::MAX), (2, 6, 1234), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let entry = |(tag, rights, id): (u32, u32, u32)| [tag | rights << 16, id];
    let words = [2].into_iter().chain(entries.into_iter().flat_map(entry));
    let list: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    let list_of = |path: &Path| {
        let mut bytes = [0_u8; 256];
        getxattr(path, ACCESS, &mut bytes[..]).ok().map(|length| bytes[..length].to_vec())
    };

    let folder = Ordinary.folder();
    let [out, backup, plain] = ["out", "out.bak", "plain"].map(|name| folder.path().join(name));
    fs::write(&plain, OLD).unwrap();
    match setxattr(&out, ACCESS, &list, XattrFlags::empty()) {
        Err(Errno::NOTSUP) => return eprintln!("the temporary folder has no access control lists"),
        result => result.unwrap(),
    }
    write(&out, "new", IfExists::BackUp).unwrap();
    assert_eq!([list_of(&out), list_of(&backup)], [Some(list.clone()), Some(list.clone())]);
    setxattr(folder.path(), "system.posix_acl_default", &list, XattrFlags::empty()).unwrap();
    write(&plain, "new", IfExists::Replace).unwrap();
    assert_eq!(list_of(&plain), None);
}
