//! The list of the examples, as a result.

use std::io::{self, Write};

use serde_json::json;

use crate::Result;
use crate::job::{JobResult, Remark, ResultTable, write_aligned, write_json_line};

/// Every example's name, kind and summary.
#[derive(Clone, Copy, Debug, Default)]
pub struct Catalogue;

impl JobResult for Catalogue {
    fn table(&self) -> Result<ResultTable> {
        let mut table = ResultTable::new(["name", "kind", "summary"]);
        for example in super::all() {
            table.push([example.name, &example.kind.to_string(), example.summary]);
        }
        Ok(table)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        super::all().try_for_each(|example| {
            let (name, kind, summary) = (example.name, example.kind.to_string(), example.summary);
            write_json_line(out, &json!({ "name": name, "kind": kind, "summary": summary }))
        })
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        write_aligned(out, &self.table()?.to_words()[1..])
    }

    fn remarks(&self) -> Vec<Remark> {
        Vec::new()
    }
}
