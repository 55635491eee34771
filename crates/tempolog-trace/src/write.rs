//! Writing traces, with numbers that read back unchanged.

use std::io::{self, BufWriter, Write};

use tempolog_text::csv_cell;

use crate::Trace;

impl Trace {
    /// Writes CSV with the header `Time,A,B`. No name can become a spreadsheet's formula.
    pub fn write_csv(&self, output: impl Write) -> io::Result<()> {
        let header =
            self.names().fold("Time".to_owned(), |line, name| line + "," + &csv_cell(name));
        self.write(output, &header, b",", b"\n")
    }

    /// Writes BIOCHAM's export: `#Time`, names in brackets, and a tab after every cell.
    pub fn write_biocham(&self, output: impl Write) -> io::Result<()> {
        let cell = |name: &str| format!("\t[{}]", name.replace(char::is_control, " "));
        let header = self.names().fold("#Time".to_owned(), |line, name| line + &cell(name));
        self.write(output, &header, b"\t", b"\t\n")
    }

    fn write(
        &self,
        output: impl Write,
        header: &str,
        separator: &[u8],
        end: &[u8],
    ) -> io::Result<()> {
        let (mut output, mut digits) =
            (BufWriter::with_capacity(1 << 16, output), ryu::Buffer::new());
        output.write_all(header.as_bytes())?;
        output.write_all(end)?;
        for (point, &time) in self.times().iter().enumerate() {
            let values = self.signals().iter().map(|signal| (separator, signal.values()[point]));
            for (before, number) in [(&[][..], time)].into_iter().chain(values) {
                let text = digits.format(number + 0.0);
                output.write_all(before)?;
                output.write_all(text.strip_suffix(".0").unwrap_or(text).as_bytes())?;
            }
            output.write_all(end)?;
        }
        output.flush()
    }
}
