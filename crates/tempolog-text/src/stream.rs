//! An input that may be far larger than the memory.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::input::unreadable;
use crate::{Diagnostic, read_stream};

/// How much of an input is held in memory.
const HEAD_BYTES: usize = 8 << 20;

/// Bytes of which only the first are held, and which can be read from the start again and again.
pub struct Stream<'a> {
    head: Cow<'a, [u8]>,
    /// What follows the head, if anything may.
    tail: Option<RefCell<Tail>>,
}

enum Tail {
    File(File),
    /// A pipe gives its bytes once, so they are copied to a temporary file as they pass. Most
    /// inputs are read only once, so a copy that fails is an error only when it is needed.
    Pipe {
        pipe: Box<dyn Read>,
        passed: u64,
        copy: io::Result<File>,
    },
}

impl<'a> Stream<'a> {
    /// Bytes that are in memory already.
    pub fn of_bytes(bytes: &'a [u8]) -> Self {
        Self { head: bytes.into(), tail: None }
    }

    /// The file, device or named pipe at `path`.
    pub fn of_file(path: &Path) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
        match file.metadata() {
            Ok(metadata) if metadata.is_file() => {
                let head = head(&name, &file, metadata.len())?;
                let tail = (head.len() == HEAD_BYTES).then(|| Tail::File(file).into());
                Ok(Self { head: head.into(), tail })
            }
            _ => Self::of_pipe(&name, file),
        }
    }

    /// What can be read only once. Errors call it `name`.
    pub fn of_pipe(name: &str, mut pipe: impl Read + 'static) -> Result<Self, Diagnostic> {
        let head = head(name, &mut pipe, 0)?;
        let tail = (head.len() == HEAD_BYTES).then(|| Tail::Pipe {
            pipe: Box::new(pipe),
            passed: 0,
            copy: tempfile::tempfile(),
        });
        Ok(Self { head: head.into(), tail: tail.map(RefCell::new) })
    }

    /// The first 8 MiB or more, or else all.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// Whether the [`head`](Self::head) is all that there is.
    pub fn is_short(&self) -> bool {
        self.tail.is_none()
    }

    /// All the bytes, from the first.
    pub fn reader(&self) -> impl Read + '_ {
        self.head().chain(TailReader { stream: self, offset: 0 })
    }

    /// All the bytes, unless they are too many for a reader that does not stream.
    pub fn into_bytes(self, name: &str) -> Result<Vec<u8>, Diagnostic> {
        match self.tail.map(RefCell::into_inner) {
            None => Ok(self.head.into_owned()),
            Some(Tail::Pipe { pipe, passed: 0, .. }) => read_stream(name, self.head.chain(pipe)),
            Some(tail) => read_stream(name, Self { tail: Some(tail.into()), ..self }.reader()),
        }
    }
}

fn head(name: &str, input: impl Read, size: u64) -> Result<Vec<u8>, Diagnostic> {
    let mut head = Vec::new();
    (head.try_reserve_exact(size.min(HEAD_BYTES as u64) as usize).map_err(io::Error::from))
        .and_then(|()| input.take(HEAD_BYTES as u64).read_to_end(&mut head))
        .map_err(|error| unreadable(name, &error))?;
    Ok(head)
}

struct TailReader<'a> {
    stream: &'a Stream<'a>,
    /// From the end of the head.
    offset: u64,
}

impl Read for TailReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(tail) = &self.stream.tail else { return Ok(0) };
        let count = tail.borrow_mut().read_at(self.offset, buffer)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Tail {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, position) = match self {
            Self::File(file) => (file, HEAD_BYTES as u64 + offset),
            Self::Pipe { pipe, passed, copy } if offset == *passed => {
                let count = pipe.read(buffer)?;
                *passed += count as u64;
                if let Ok(file) = copy
                    && let Err(error) = (file.seek(SeekFrom::Start(offset)))
                        .and_then(|_| file.write_all(&buffer[..count]))
                {
                    *copy = Err(error);
                }
                return Ok(count);
            }
            Self::Pipe { copy: Ok(file), .. } => (file, offset),
            Self::Pipe { copy: Err(error), .. } => {
                return Err(io::Error::other(format!(
                    "it takes a second pass, and no temporary copy could be made ({error})"
                )));
            }
        };
        file.seek(SeekFrom::Start(position))?;
        file.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pipe_and_a_file_can_be_read_again_from_the_start() {
        let bytes: Vec<u8> = (0..HEAD_BYTES + 70_000).map(|at| (at % 251) as u8).collect();
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&bytes).unwrap();
        for stream in
            [Stream::of_pipe("a", io::Cursor::new(bytes.clone())), Stream::of_file(file.path())]
        {
            let stream = stream.unwrap();
            assert!(!stream.is_short());
            for length in [HEAD_BYTES + 100, bytes.len(), HEAD_BYTES + 9] {
                let mut read = Vec::new();
                stream.reader().take(length as u64).read_to_end(&mut read).unwrap();
                assert!(read == bytes[..length]);
            }
            assert!(stream.into_bytes("a").unwrap() == bytes);
        }
    }
}
