//! SBML: Levels 1 to 3 core with hierarchical composition are read. A model from SBML is written as its
//! own document, and any other as Level 3 Version 2.

mod algebraic;
mod compose;
mod delays;
mod edits;
mod element;
mod events;
mod extras;
mod formula;
mod mathml;
mod operators;
mod quantities;
mod reactions;
mod reader;
mod revise;
mod rules;
mod structure;
mod unshare;
mod write;
mod write_math;

pub(crate) use extras::extras;
pub(crate) use reader::read;
pub(crate) use revise::revise;
pub(crate) use write::write;
