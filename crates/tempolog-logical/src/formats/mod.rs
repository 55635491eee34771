//! The file formats of networks.

mod bnet;
mod infix;

use tempolog_text::decode;

use crate::{Error, Network};

impl Network {
    /// Reads a network. Errors call the file `name`.
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self, Error> {
        let text = decode(bytes);
        bnet::read(&text).map_err(|error| error.map(|fault| fault.in_source(name, &text)))
    }
}
