//! The memory that the large unions of all threads may take together.
//!
//! An allocation that fails ends the process, so a union claims its room before it takes it.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

use tempolog_text::available_memory;

use crate::Error;

static CLAIMED: AtomicU64 = AtomicU64::new(0);

/// The bytes that one piece of work has claimed. They are given back when it ends.
#[derive(Debug, Default)]
pub(crate) struct Claim(Cell<u64>);

impl Claim {
    /// Raises the claim to `bytes`, if that leaves all claims within the memory that there is.
    pub(crate) fn raise_to(&self, bytes: u64) -> Result<(), Error> {
        let Some(available) = available_memory() else { return Ok(()) };
        let more = bytes.min(available + 1).saturating_sub(self.0.get());
        self.0.set(self.0.get() + more);
        match CLAIMED.fetch_add(more, Ordering::Relaxed) + more {
            total if total > available && more > 0 => Err(Error::OutOfMemory(available)),
            _ => Ok(()),
        }
    }
}

/// A copy is for further work, which makes its own claim.
impl Clone for Claim {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if self.0.get() > 0 {
            CLAIMED.fetch_sub(self.0.get(), Ordering::Relaxed);
        }
    }
}
