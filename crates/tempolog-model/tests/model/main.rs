//! Jobs on models, through the library.

#![allow(clippy::unwrap_used)]

mod invariance;
mod published;
