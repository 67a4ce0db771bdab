//! The identity, the owner and the permissions of files.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

use rustix::io::Errno;

/// Returns whether two paths lead to the same file or folder, through any kind of link.
pub fn is_same(first: &Path, second: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|file| (file.dev(), file.ino()));
    identity(first).is_some_and(|first| Some(first) == identity(second))
}

/// Returns numbers that change when a file is rewritten or replaced, even if its length and its
/// modification time stay the same: the inode, and the time of the inode's last change.
pub fn generation(file: &Metadata) -> [u64; 3] {
    [file.ino(), file.ctime() as u64, file.ctime_nsec() as u64]
}

pub fn has_hard_links(file: &Metadata) -> bool {
    file.nlink() > 1
}

/// Makes `options` create a file that only its owner can open.
pub fn create_privately(options: &mut OpenOptions) {
    options.mode(0o600);
}

/// Restricts a folder to its owner. Fails if another user owns it, which can happen in the
/// temporary folder.
pub fn make_private(folder: &Path) -> io::Result<()> {
    if fs::metadata(folder)?.uid() != rustix::process::geteuid().as_raw() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    fs::set_permissions(folder, fs::Permissions::from_mode(0o700))
}

/// Gives `new` the owner, the group, the permissions and the extended attributes of `old`.
pub fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let wanted = old.metadata()?;
    let present = new.metadata()?;
    if (wanted.uid(), wanted.gid()) != (present.uid(), present.gid()) {
        fchown(new, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    copy_extended_attributes(old, new)?;
    if wanted.mode() != present.mode() {
        new.set_permissions(wanted.permissions())?;
    }
    Ok(())
}

/// Linux keeps a file's access control list in an extended attribute. A list that `new` inherited
/// from its folder is removed if `old` has none.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn copy_extended_attributes(old: &File, new: &File) -> io::Result<()> {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    /// Linux limits both a value and the list of names to this many bytes.
    const MAX_BYTES: usize = 1 << 16;
    let read = |file: &File| -> io::Result<Vec<(Vec<u8>, Vec<u8>)>> {
        let mut names = vec![0_u8; MAX_BYTES];
        let length = match flistxattr(file, &mut names[..]) {
            Err(cause) if is_unsupported(cause) => 0,
            listed => listed?,
        };
        let with_value = |name: &[u8]| {
            let mut value = vec![0_u8; MAX_BYTES];
            let length = fgetxattr(file, name, &mut value[..])?;
            Ok((name.to_vec(), value[..length].to_vec()))
        };
        let names = names[..length].split(|&byte| byte == 0);
        names.filter(|name| !name.is_empty()).map(with_value).collect()
    };
    let wanted = read(old)?;
    let present = read(new)?;
    for (name, _) in present.iter().filter(|(name, _)| wanted.iter().all(|it| it.0 != *name)) {
        fremovexattr(new, &name[..])?;
    }
    for (name, value) in wanted.iter().filter(|attribute| !present.contains(attribute)) {
        fsetxattr(new, &name[..], value, XattrFlags::empty())?;
    }
    Ok(())
}

/// Waits until a file is on the disk. On macOS, `sync_all` asks for a stronger flush that network
/// shares lack, so the plain `fsync` is tried next.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(cause) if lacks_sync(&cause) => Ok(rustix::fs::fsync(file)?),
        result => result,
    }
}

/// Returns whether an error of `sync` only means that the file system has no such operation.
pub fn lacks_sync(cause: &io::Error) -> bool {
    Errno::from_io_error(cause).is_some_and(is_unsupported)
}

fn is_unsupported(cause: Errno) -> bool {
    [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::INVAL, Errno::NOTTY].contains(&cause)
}
