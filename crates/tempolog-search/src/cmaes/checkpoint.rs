//! A search's state on disk, as one JSON object.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::{Value, json};

use super::minimizer::{Settings, Tally};
use super::{Cmaes, State};
use crate::Error;

const FORMAT: &str = "tempolog-checkpoint";
const VERSION: u64 = 1;
const INTERVAL: Duration = Duration::from_secs(1);

/// More than a search of the greatest dimension writes. The rest of a longer file is not read.
const MAX_BYTES: u64 = 64 << 20;

pub(super) struct Checkpoint<'a> {
    path: &'a Path,
    /// What must be the same for a search to continue another.
    search: Value,
    due: Instant,
}

impl<'a> Checkpoint<'a> {
    /// Resumes from the file if there is one. Saving at once shows that the place is writable.
    pub(super) fn open(
        path: &'a Path,
        objective: &str,
        settings: &Settings,
        strategy: &mut Cmaes,
        tally: &mut Tally,
    ) -> Result<Self, Error> {
        let search = json!({
            "objective": objective,
            "space": strategy.space,
            "start": strategy.start,
            "seed": settings.seed,
            "step": settings.step,
            "population": settings.population,
        });
        let mut checkpoint = Self { path, search, due: Instant::now() };
        match read(path) {
            Ok(bytes) if bytes.is_empty() => {}
            Ok(bytes) => checkpoint
                .resume(&tempolog_text::decode(&bytes), strategy, tally)
                .map_err(|cause| Error::WrongCheckpoint { path: path.to_owned(), cause })?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(source) => return Err(Error::Io { path: path.to_owned(), source }),
        }
        checkpoint.save(strategy, tally)?;
        Ok(checkpoint)
    }

    pub(super) fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    pub(super) fn save(&mut self, strategy: &Cmaes, tally: &Tally) -> Result<(), Error> {
        let began = Instant::now();
        let content = json!({
            "format": FORMAT,
            "version": VERSION,
            "search": self.search,
            "tally": tally,
            "strategy": strategy.state,
        });
        let written = tempolog_text::write_atomically(self.path, format!("{content}\n").as_bytes());
        // On a slow disk, saving still takes no more than a twentieth of the time.
        self.due = Instant::now() + INTERVAL.max(20 * began.elapsed());
        written.map_err(|source| Error::Io { path: self.path.to_owned(), source })
    }

    fn resume(&self, text: &str, strategy: &mut Cmaes, tally: &mut Tally) -> Result<(), String> {
        if !text[..text.floor_char_boundary(100)].contains(FORMAT) {
            return Err("this is not a checkpoint".to_owned());
        }
        let damaged = |cause| format!("the checkpoint is damaged: {cause}");
        let file: Value = serde_json::from_str(text).map_err(damaged)?;
        if file["version"] != VERSION {
            let found = &file["version"];
            return Err(format!("the checkpoint has version {found}, and only {VERSION} is known"));
        }
        let mut expected = self.search.as_object().into_iter().flatten();
        if let Some((key, _)) = expected.find(|&(key, value)| file["search"][key] != *value) {
            return Err(format!("the checkpoint is of another search: its {key} differs"));
        }
        let stored = Tally::deserialize(&file["tally"]).map_err(damaged)?;
        let state = State::deserialize(&file["strategy"]).map_err(damaged)?;
        let fits =
            stored.point.len() == tally.point.len() && stored.pending.len() <= state.population;
        if !(fits && strategy.restore(state)) {
            return Err("the checkpoint is damaged: its sizes disagree".to_owned());
        }
        *tally = stored;
        Ok(())
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}
