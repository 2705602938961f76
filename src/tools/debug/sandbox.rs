//! A private stand-in for the folder of `--dir`, so that running again writes no real file again.
//!
//! A file is copied in when the program first names it. Each run starts from those first copies, and what
//! is new is copied out.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};

use cap_std::ambient_authority;
use cap_std::fs::Dir;
use tempfile::TempDir;

pub struct Sandbox {
    real: Dir,
    private: Dir,
    folder: TempDir,
    files: BTreeMap<PathBuf, Contents>,
}

/// Each is absent where there is no such file.
struct Contents {
    original: Option<Vec<u8>>,
    /// What the real file was last given, or else had.
    published: Option<Vec<u8>>,
    /// The present run has its copy.
    is_fetched: bool,
}

impl Sandbox {
    pub fn over(real: &Path) -> io::Result<Self> {
        let (open, folder) = (|path: &Path| Dir::open_ambient_dir(path, ambient_authority()), TempDir::new()?);
        Ok(Self { real: open(real)?, private: open(folder.path())?, folder, files: BTreeMap::new() })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Makes the private folder hold what the real one first did under this name. It fails as that would.
    pub fn fetch(&mut self, name: &str) -> io::Result<()> {
        let name = Path::new(name);
        if let Some(parent) = name.parent().filter(|parent| !parent.as_os_str().is_empty()) {
            self.real.metadata(parent)?;
            self.private.create_dir_all(parent)?;
        }
        let path = without_dots(name);
        if !self.files.contains_key(&path) {
            let original = self.read_real(name)?;
            self.files.insert(path.clone(), Contents { published: original.clone(), original, is_fetched: false });
        }
        let Some(file) = self.files.get_mut(&path).filter(|file| !file.is_fetched) else { return Ok(()) };
        file.is_fetched = true;
        match &file.original {
            Some(bytes) => self.private.write(&path, bytes),
            None if self.private.exists(&path) => self.private.remove_file(&path),
            None => Ok(()),
        }
    }

    /// Gets ready for a run from the start.
    pub fn reset(&mut self) {
        self.files.values_mut().for_each(|file| file.is_fetched = false);
    }

    /// Writes each real file whose copy has changed. Unless the program's buffers have been flushed, a copy that
    /// is only shorter may be lagging behind, and is left alone.
    pub fn publish(&mut self, is_flushed: bool) -> io::Result<()> {
        for (path, file) in self.files.iter_mut().filter(|(path, file)| file.is_fetched && self.private.exists(path)) {
            let bytes = self.private.read(path)?;
            let is_known =
                |published: &Vec<u8>| if is_flushed { *published == bytes } else { published.starts_with(&bytes) };
            if !file.published.as_ref().is_some_and(is_known) {
                self.real.write(path, &bytes)?;
                file.published = Some(bytes);
            }
        }
        Ok(())
    }

    fn read_real(&self, name: &Path) -> io::Result<Option<Vec<u8>>> {
        match self.real.metadata(name) {
            Ok(found) if found.is_file() => self.real.read(name).map(Some),
            Ok(_) => Err(io::Error::other("it is not a plain file")),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error),
        }
    }
}

/// One spelling for `a`, `./a` and `b/../a`.
fn without_dots(name: &Path) -> PathBuf {
    let mut path = PathBuf::new();
    for component in name.components().filter(|component| *component != Component::CurDir) {
        if component != Component::ParentDir || !path.pop() {
            path.push(component);
        }
    }
    path
}
