//! Input and output, with the files that `R` and `W` turn them to.
//!
//! Every file is opened through a handle on the one folder, which lets no name lead out of it.

use std::io::{self, Seek, SeekFrom};
use std::path::PathBuf;

use cap_std::fs::{Dir, File};

use crate::runtime::{Budget, Env, Input, Output, Stop};
use crate::source::abridged;

/// What an open file is charged for its buffer.
const BYTES_PER_FILE: usize = 64 << 10;

#[derive(Default)]
pub struct Files {
    dir: Option<Dir>,
    /// The second handle shares the first one's position.
    readers: Vec<(PathBuf, Input<'static>, File)>,
    writers: Vec<(PathBuf, Output<'static>)>,
    reading: Option<usize>,
    writing: Option<usize>,
    /// The values that have been read, while they may be needed again.
    pub recording: Option<Vec<f64>>,
}

impl Files {
    pub fn read_from(&mut self, name: &str, env: &mut Env) -> Result<(), Stop> {
        let path = self.open(name, env, |dir, name| dir.canonicalize(name))?;
        self.reading = self.readers.iter().position(|reader| reader.0 == path);
        if self.reading.is_none() {
            env.memory.charge(BYTES_PER_FILE)?;
            let (file, handle) =
                self.open(name, env, |dir, name| dir.open(name).and_then(|file| Ok((file.try_clone()?, file))))?;
            self.reading = Some(self.readers.len());
            self.readers.push((path, Input::new(file), handle));
        }
        Ok(())
    }

    pub fn write_to(&mut self, name: &str, env: &mut Env) -> Result<(), Stop> {
        let existing = self.open(name, env, |dir, name| Ok(dir.canonicalize(name).ok()))?;
        self.writing = self.writers.iter().position(|writer| Some(&writer.0) == existing.as_ref());
        if self.writing.is_none() {
            env.memory.charge(BYTES_PER_FILE)?;
            let (file, path) = self.open(name, env, |dir, name| Ok((dir.create(name)?, dir.canonicalize(name)?)))?;
            // What was read ahead of the emptied file is no longer in it.
            for (_, input, handle) in self.readers.iter_mut().filter(|reader| reader.0 == path) {
                handle.seek(SeekFrom::Current(-(input.discard_read_ahead() as i64))).map_err(Stop::ReadFailed)?;
            }
            self.writing = Some(self.writers.len());
            self.writers.push((path, Output::new(file, env.alarm.clone())));
        }
        Ok(())
    }

    pub fn close_all(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        budget.release((self.readers.len() + self.writers.len()) * BYTES_PER_FILE);
        let flushed = self.flush();
        *self = Self { dir: self.dir.take(), recording: self.recording.take(), ..Self::default() };
        flushed
    }

    /// One file that fails does not keep the others from being written.
    pub fn flush(&mut self) -> Result<(), Stop> {
        let results: Vec<_> = self.writers.iter_mut().map(|writer| writer.1.flush()).collect();
        results.into_iter().collect()
    }

    #[inline]
    pub fn write(&mut self, text: &str, env: &mut Env) -> Result<(), Stop> {
        match self.writing {
            Some(index) => self.writers[index].1.text(text),
            None => env.output.text(text),
        }
    }

    #[inline]
    pub fn write_character(&mut self, character: char, env: &mut Env) -> Result<(), Stop> {
        match self.writing {
            Some(index) => self.writers[index].1.character(character),
            None => env.output.character(character),
        }
    }

    pub fn read_character(&mut self, env: &mut Env) -> Result<i64, Stop> {
        let Some(input) = self.input()? else { return env.read_character() };
        input
            .character(&mut || env.alarm.check())?
            .map_or_else(|| env.eof.substitute(), |character| Ok(character as i64))
    }

    pub fn read_word(&mut self, env: &mut Env) -> Result<Option<String>, Stop> {
        let Some(input) = self.input()? else { return env.read_word() };
        input.word(env.memory.left(), &mut || env.alarm.check())
    }

    /// The file being read, with all that has been written to it.
    fn input(&mut self) -> Result<Option<&mut Input<'static>>, Stop> {
        let Some((path, input, _)) = self.reading.map(|index| &mut self.readers[index]) else { return Ok(None) };
        self.writers.iter_mut().filter(|writer| writer.0 == *path).try_for_each(|writer| writer.1.flush())?;
        input.look_again();
        Ok(Some(input))
    }

    fn open<T>(&mut self, name: &str, env: &Env, open: impl FnOnce(&Dir, &str) -> io::Result<T>) -> Result<T, Stop> {
        let name = if name.ends_with(".txt") { name.into() } else { format!("{name}.txt") };
        let refusal = |why: &str| Stop::fault(format!("cannot open `{}`: {why}", abridged(&name)));
        let folder = env.dir.as_ref().ok_or_else(|| refusal("files need a folder, given by --dir"))?;
        let dir = self.dir.take().map_or_else(|| Dir::open_ambient_dir(folder, cap_std::ambient_authority()), Ok);
        let dir = self.dir.insert(dir.map_err(|error| refusal(&format!("the folder of --dir: {error}")))?);
        // Opening a pipe or a device could block for ever.
        if dir.metadata(&name).is_ok_and(|found| !found.is_file()) {
            return Err(refusal("it is not a plain file"));
        }
        let prepared = env.before_opening.as_ref().map_or(Ok(()), |prepare| prepare(&name));
        prepared.and_then(|()| open(dir, &name)).map_err(|error| {
            let leads_out = error.kind() == io::ErrorKind::PermissionDenied && error.raw_os_error().is_none();
            if leads_out {
                refusal("the name leads outside the folder given by --dir")
            } else {
                refusal(&error.to_string())
            }
        })
    }
}
