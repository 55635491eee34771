//! GINsim's regulatory graphs, plain and zipped.

mod archive;
mod read;
mod stored;
mod write;

pub(super) use archive::{holds_graph, is_archive, read_archive, write_archive};
pub(super) use read::read;
pub(super) use write::write;
