//! Gives a file new contents, and changes nothing else about it.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::os::unix::fs::{FileExt, MetadataExt, fchown};
use std::path::Path;

use tempfile::NamedTempFile;

/// A draft is renamed over the file where it can stand in for it, since the file is then always whole.
/// Otherwise the file itself is written. A symbolic link keeps pointing at it.
pub fn rewrite(path: &Path, contents: &[u8]) -> io::Result<()> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let path = path.canonicalize()?;
    let file = File::options().write(true).open(&path)?;
    if let Some(mut draft) = stand_in(&path, &file, &metadata) {
        draft.write_all(contents)?;
        draft.as_file().sync_all()?;
        // A file that is mounted by itself, as in a container, cannot be renamed over.
        if draft.persist(&path).is_ok() {
            return Ok(());
        }
    }
    overwrite(&file, metadata.len(), contents)
}

/// An empty file beside this one, if one can be made that differs from it in nothing else.
fn stand_in(path: &Path, file: &File, metadata: &Metadata) -> Option<NamedTempFile> {
    if metadata.nlink() > 1 || has_extended_attributes(file) {
        return None;
    }
    let draft = NamedTempFile::new_in(path.parent()?).ok()?;
    fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok()?;
    draft.as_file().set_permissions(metadata.permissions()).ok()?;
    (!has_extended_attributes(draft.as_file())).then_some(draft)
}

/// Access control lists are among them.
fn has_extended_attributes(file: &File) -> bool {
    rustix::fs::flistxattr(file, &mut [0_u8; 0]).is_ok_and(|length| length > 0)
}

/// What goes past the old end is written first, so that a full disk leaves the old text as it was.
fn overwrite(file: &File, old_length: u64, contents: &[u8]) -> io::Result<()> {
    let (head, tail) = contents.split_at(contents.len().min(old_length as usize));
    if let Err(error) = file.write_all_at(tail, old_length) {
        return file.set_len(old_length).and(Err(error));
    }
    file.write_all_at(head, 0)?;
    file.set_len(contents.len() as u64)?;
    file.sync_all()
}
