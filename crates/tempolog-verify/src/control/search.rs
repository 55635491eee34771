//! The search for minimal interventions, by rising size.
//!
//! An intervention that fails leaves an obstacle, and any larger one that works must add a hold
//! which that obstacle does not survive. Only those are tried, so no minimal one is missed.

use std::collections::HashSet;

use rayon::prelude::*;
use tempolog_text::Diagnostic;

use super::screen::Obstacle;
use super::space::Hold;
use crate::deadline::Deadline;

/// The most interventions of one size that are kept to be extended.
const MAX_FAILURES: usize = 2_000_000;
/// How many interventions each of several threads tries before they share what they have learnt.
const BATCH: usize = 4;

/// The numbers of some holds, rising.
type Set = Vec<u32>;

/// An obstacle in terms of those numbers.
struct Lesson {
    holds: Set,
    /// A bit for each hold that may overcome it.
    helpful: Vec<u64>,
    helpful_count: u32,
}

pub(super) struct Search<'a, F> {
    /// All holds that may be used, rising.
    holds: &'a [Hold],
    try_out: F,
    deadline: &'a Deadline,
    lessons: Vec<Lesson>,
    /// The lessons by the number of their first hold, and last those that have none.
    by_first_hold: Vec<Vec<usize>>,
    /// The interventions that work, by their first hold.
    working: Vec<Vec<Set>>,
    pub(super) found: Vec<Vec<Hold>>,
    /// All sizes below this are done.
    pub(super) size: usize,
}

impl<'a, F: Fn(&[Hold]) -> Result<Option<Obstacle>, Diagnostic> + Sync> Search<'a, F> {
    pub(super) fn new(holds: &'a [Hold], try_out: F, deadline: &'a Deadline) -> Self {
        let (by_first_hold, working) =
            (vec![Vec::new(); holds.len() + 1], vec![Vec::new(); holds.len()]);
        let (lessons, found) = (Vec::new(), Vec::new());
        Self { holds, try_out, deadline, lessons, by_first_hold, working, found, size: 0 }
    }

    /// Finds those of up to `most` holds. What was found before an error is minimal too.
    pub(super) fn run(&mut self, most: usize) -> Result<(), Diagnostic> {
        let mut failures = self.try_all(&mut vec![Set::new()])?;
        while self.size < most && !failures.is_empty() {
            self.size += 1;
            failures = self.extend(&failures, self.size == most)?;
        }
        Ok(())
    }

    /// Tries what may mend each of `failures`, and gives those that fail too, unless they are the `last`.
    fn extend(
        &mut self,
        failures: &[(Set, usize)],
        last: bool,
    ) -> Result<Vec<(Set, usize)>, Diagnostic> {
        let (mut seen, mut batch, mut next) = (HashSet::new(), Vec::new(), Vec::new());
        let threads = rayon::current_num_threads();
        let mut set = Set::new();
        for (failure, lesson) in failures {
            self.deadline.check()?;
            for added in 0..self.holds.len() as u32 {
                let node = |number: u32| self.holds[number as usize].0;
                if !self.lessons[*lesson].is_helped_by(added)
                    || failure.iter().any(|&other| node(other) == node(added))
                {
                    continue;
                }
                set.clone_from(failure);
                set.insert(failure.partition_point(|&other| other < added), added);
                if seen.contains(&set) || self.has_working_part(&set) {
                    continue;
                }
                let known = match last {
                    true => self.lessons_on(&set).next(),
                    false => self.lessons_on(&set).min_by_key(|&at| self.lessons[at].helpful_count),
                };
                match known {
                    Some(_) if last => continue,
                    Some(lesson) => next.push((set.clone(), lesson)),
                    None => batch.push(set.clone()),
                }
                seen.insert(set.clone());
                if batch.len() > BATCH * (threads - 1) {
                    next.extend(self.try_all(&mut batch)?.into_iter().filter(|_| !last));
                }
            }
            if seen.len() > MAX_FAILURES {
                let cause = format!("more than {MAX_FAILURES} interventions of one size are open");
                return Err(Diagnostic::limit(cause));
            }
        }
        next.extend(self.try_all(&mut batch)?);
        Ok(next)
    }

    fn has_working_part(&self, set: &[u32]) -> bool {
        let mut working = set.iter().flat_map(|&first| &self.working[first as usize]);
        working.any(|part| part.iter().all(|number| set.contains(number)))
    }

    /// The lessons by which `set` fails, the newest first.
    fn lessons_on(&self, set: &[u32]) -> impl Iterator<Item = usize> {
        let firsts = set.iter().map(|&first| first as usize).chain([self.holds.len()]);
        let lessons = firsts.flat_map(|first| self.by_first_hold[first].iter().rev().copied());
        lessons.filter(move |&at| {
            let lesson = &self.lessons[at];
            lesson.holds.iter().all(|number| set.contains(number))
                && !set.iter().any(|&number| lesson.is_helped_by(number))
        })
    }

    /// Empties `batch`, and gives those that fail, each with its lesson.
    fn try_all(&mut self, batch: &mut Vec<Set>) -> Result<Vec<(Set, usize)>, Diagnostic> {
        let Self { holds, try_out, deadline, .. } = &*self;
        let attempt = |set: &Set| {
            let holds: Vec<Hold> = set.iter().map(|&number| holds[number as usize]).collect();
            deadline.check().and_then(|()| try_out(&holds)).map(|obstacle| (holds, obstacle))
        };
        let outcomes: Vec<_> = match batch.len() {
            0 | 1 => batch.iter().map(attempt).collect(),
            _ => batch.par_iter().map(attempt).collect(),
        };
        let mut failures = Vec::new();
        for (set, outcome) in batch.drain(..).zip(outcomes) {
            match outcome? {
                (_, Some(obstacle)) => failures.push((set, self.learn(&obstacle))),
                (holds, None) => {
                    self.found.push(holds);
                    if let Some(&first) = set.first() {
                        self.working[first as usize].push(set);
                    }
                }
            }
        }
        Ok(failures)
    }

    fn learn(&mut self, obstacle: &Obstacle) -> usize {
        let (mut holds, mut helpful) = (Set::new(), vec![0_u64; self.holds.len().div_ceil(64)]);
        for (number, hold @ &(node, level)) in self.holds.iter().enumerate() {
            if obstacle.holds.contains(hold) {
                holds.push(number as u32);
            } else if obstacle.harmless[node].is_none_or(|(low, high)| level < low || level > high)
            {
                helpful[number / 64] |= 1 << (number % 64);
            }
        }
        let first = holds.first().map_or(self.holds.len(), |&first| first as usize);
        self.by_first_hold[first].push(self.lessons.len());
        let helpful_count = helpful.iter().map(|word| word.count_ones()).sum();
        self.lessons.push(Lesson { holds, helpful, helpful_count });
        self.lessons.len() - 1
    }
}

impl Lesson {
    fn is_helped_by(&self, number: u32) -> bool {
        self.helpful[number as usize / 64] >> (number % 64) & 1 == 1
    }
}
