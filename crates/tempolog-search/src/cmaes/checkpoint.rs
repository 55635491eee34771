//! A search's state on disk, as one JSON object.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tempolog_text::Diagnostic;

use super::tally::Tally;
use super::{Cmaes, Settings, State};
use crate::error::failure;
use crate::{Error, Scale};

const FORMAT: &str = "tempolog-checkpoint";
const VERSION: u64 = 1;
const INTERVAL: Duration = Duration::from_secs(1);

/// More than a search of the greatest dimension writes.
const MAX_BYTES: u64 = 64 << 20;

/// Read alone first, so that a newer file is not taken for a damaged one.
#[derive(Deserialize)]
struct Header {
    version: u64,
}

#[derive(Serialize, Deserialize)]
struct Content<'a> {
    format: Cow<'a, str>,
    version: u64,
    search: Cow<'a, Search>,
    tally: Cow<'a, Tally>,
    strategy: Cow<'a, State>,
}

/// What must be the same for a search to continue another.
#[derive(Clone, Serialize, Deserialize)]
struct Search {
    objective: String,
    /// The ends of each, and whether its scale is logarithmic.
    ranges: Vec<(f64, f64, bool)>,
    constraints: Vec<(Vec<f64>, f64, bool)>,
    start: Vec<f64>,
    seed: u64,
    spread: Option<f64>,
    population: Option<usize>,
}

impl Search {
    fn difference(&self, other: &Self) -> Option<&'static str> {
        let Self { objective, ranges, constraints, start, seed, spread, population } = self;
        let parts = [
            ("objective", *objective == other.objective),
            ("space", *ranges == other.ranges && *constraints == other.constraints),
            ("seed", *seed == other.seed),
            ("start", *start == other.start),
            ("spread", *spread == other.spread),
            ("population", *population == other.population),
        ];
        parts.into_iter().find(|(_, same)| !same).map(|(name, _)| name)
    }
}

pub(super) struct Checkpoint<'a> {
    path: &'a Path,
    search: Search,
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
        let ranges = strategy.space.ranges().iter();
        let search = Search {
            objective: objective.to_owned(),
            ranges: ranges.map(|r| (r.low(), r.high(), r.scale() == Scale::Log)).collect(),
            constraints: strategy.space.rows().collect(),
            start: strategy.start.clone(),
            seed: settings.seed,
            spread: settings.spread,
            population: settings.population,
        };
        let mut checkpoint = Self { path, search, due: Instant::now() };
        let resumed = match read(path) {
            Ok(bytes) if bytes.is_empty() => Ok(()),
            Ok(bytes) if bytes.len() as u64 > MAX_BYTES => Err(Diagnostic::limit(format!(
                "a checkpoint is limited to {} MiB",
                MAX_BYTES >> 20
            ))),
            Ok(bytes) => checkpoint
                .resume(&tempolog_text::decode(&bytes), strategy, tally)
                .map_err(|cause| {
                    Diagnostic::new(cause)
                        .with_help("repeat the first run's inputs, or name another checkpoint file")
                }),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(Diagnostic::new(format!("cannot read the checkpoint: {error}"))),
        };
        resumed.map_err(|fault| fault.in_file(path.display().to_string()))?;
        checkpoint.save(strategy, tally)?;
        Ok(checkpoint)
    }

    pub(super) fn is_due(&self) -> bool {
        Instant::now() >= self.due
    }

    pub(super) fn save(&mut self, strategy: &Cmaes, tally: &Tally) -> Result<(), Error> {
        let began = Instant::now();
        let content = Content {
            format: FORMAT.into(),
            version: VERSION,
            search: Cow::Borrowed(&self.search),
            tally: Cow::Borrowed(tally),
            strategy: Cow::Borrowed(&strategy.state),
        };
        let text = serde_json::to_string(&content).map_err(io::Error::from);
        let written = text.and_then(|text| {
            tempolog_text::write_atomically(self.path, |out| writeln!(out, "{text}"))
        });
        // On a slow disk, saving still takes no more than a twentieth of the time.
        self.due = Instant::now() + INTERVAL.max(20 * began.elapsed());
        Ok(written
            .map_err(|error| failure(format!("cannot write {}: {error}", self.path.display())))?)
    }

    fn resume(&self, text: &str, strategy: &mut Cmaes, tally: &mut Tally) -> Result<(), String> {
        if !text[..text.floor_char_boundary(100)].contains(FORMAT) {
            return Err("this is not a checkpoint".to_owned());
        }
        let damaged = |cause| format!("the checkpoint is damaged: {cause}");
        let Header { version } = serde_json::from_str(text).map_err(damaged)?;
        if version != VERSION {
            return Err(format!(
                "the checkpoint has version {version}, and only {VERSION} is known"
            ));
        }
        let stored: Content<'_> = serde_json::from_str(text).map_err(damaged)?;
        if let Some(part) = self.search.difference(&stored.search) {
            return Err(format!("the checkpoint is of another search: its {part} differs"));
        }
        let possible = stored.tally.is_possible(&strategy.space, stored.strategy.population);
        if !(possible && strategy.restore(stored.strategy.into_owned())) {
            return Err("the checkpoint is damaged: its numbers disagree".to_owned());
        }
        *tally = stored.tally.into_owned();
        Ok(())
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
