//! Reading files and streams within a limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Diagnostic, guessed_encoding};

/// No reader holds a larger file in memory.
const MAX_BYTES: u64 = 400 << 20;

/// A code page may triple in size when it is decoded.
const MAX_LEGACY_BYTES: usize = 128 << 20;

/// The bytes of a file, unless it is too large for any reader.
pub fn read_file(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
    read(&name, &file, file.metadata().map_or(0, |metadata| metadata.len()))
}

/// The bytes of a stream that errors call `name`, unless it is too large for any reader.
pub fn read_stream(name: &str, stream: impl Read) -> Result<Vec<u8>, Diagnostic> {
    read(name, stream, 0)
}

/// Refuses content that is too large for any reader.
pub fn check_size(bytes: &[u8]) -> Result<(), Diagnostic> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err(too_large());
    }
    if bytes.len() > MAX_LEGACY_BYTES && guessed_encoding(bytes).is_some() {
        let cause = format!("the file is not UTF-8, and is over {} MiB", MAX_LEGACY_BYTES >> 20);
        return Err(Diagnostic::limit(cause).with_help("save it as UTF-8"));
    }
    Ok(())
}

fn read(name: &str, stream: impl Read, size: u64) -> Result<Vec<u8>, Diagnostic> {
    if size > MAX_BYTES {
        return Err(too_large().in_file(name));
    }
    let mut bytes = Vec::new();
    (bytes.try_reserve_exact(size as usize).map_err(io::Error::from))
        .and_then(|()| stream.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(name, &error))?;
    check_size(&bytes).map_err(|error| error.in_file(name))?;
    Ok(bytes)
}

fn too_large() -> Diagnostic {
    Diagnostic::limit(format!("the file is over {} MiB", MAX_BYTES >> 20))
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    let is_limit = error.kind() == io::ErrorKind::OutOfMemory;
    let fault = if is_limit { Diagnostic::limit } else { Diagnostic::new };
    fault(format!("cannot be read: {error}")).in_file(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_too_large_is_a_limit() {
        let refusal = |byte, length, size| {
            let error = read("a", io::repeat(byte).take(length), size).unwrap_err();
            assert!(error.is_limit());
            error.message().to_owned()
        };
        assert_eq!(refusal(b'1', 0, 1 << 40), "the file is over 400 MiB");
        assert_eq!(refusal(b'1', u64::MAX, 0), "the file is over 400 MiB");
        assert_eq!(refusal(0x80, 129 << 20, 0), "the file is not UTF-8, and is over 128 MiB");
    }
}
