//! The times, replicates and groups that the names of a table's samples give, read all together.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use tempolog_text::Diagnostic;

use super::budget::reserve;
use super::fault::{Place, quoted};
use super::keys::{Classes, Labels};
use super::notes::Notes;
use super::records::{Field, MAX_COLUMNS};
use super::stamp::{Stamp, is_letter, is_replicate};

/// The names of samples, while they are read. Each is a [`Stamp`].
#[derive(Default)]
pub(super) struct Names {
    of_row: Vec<u32>,
    distinct: Vec<(String, Place)>,
    known: HashMap<String, u32>,
}

/// What the names say.
pub(super) struct Samples {
    pub(super) times: Vec<f64>,
    pub(super) in_hours: bool,
    /// Whether the names tell replicates apart, so that they may come in any order.
    pub(super) numbered: bool,
    /// The other words of the names, such as `WT` and `KO`, if they differ.
    pub(super) groups: Option<Labels>,
}

impl Names {
    pub(super) fn push(&mut self, field: Field<'_>) -> Result<(), Diagnostic> {
        reserve(&mut self.of_row, 1)?;
        if let Some(&name) = self.known.get(field.raw) {
            self.of_row.push(name);
            return Ok(());
        }
        if Stamp::parse(field.raw).is_none() {
            return Err(field.place.fault(format!("{} holds no time", quoted(field.raw))));
        }
        if self.distinct.len() == MAX_COLUMNS {
            let cause = format!("the table has more than {MAX_COLUMNS} names of samples");
            return Err(Diagnostic::limit(cause).with_help("write the times as numbers"));
        }
        self.of_row.push(self.distinct.len() as u32);
        self.known.insert(field.raw.to_owned(), self.distinct.len() as u32);
        self.distinct.push((field.raw.to_owned(), field.place));
        Ok(())
    }

    /// Reads the names, which are those of this column.
    pub(super) fn finish(self, column: usize, notes: &mut Notes) -> Result<Samples, Diagnostic> {
        let stamps: Vec<Stamp<'_>> =
            self.distinct.iter().filter_map(|name| Stamp::parse(&name.0)).collect();
        let fault = |at: usize, cause: &str| {
            let (name, place) = &self.distinct[at];
            let help = "write each time in full, with any replicate after `_`, as in `ZT4.5_rep2`";
            place.fault(format!("the time in {} {cause}", quoted(name))).with_help(help)
        };
        let suffixed = suffixes_count(&stamps).map_err(|at| {
            fault(at, "is ambiguous: other names count their replicates after the point")
        })?;
        let bases: HashSet<&str> =
            stamps.iter().filter_map(|one| Some(suffix(one.number)?.0)).collect();
        let in_hours = stamps.iter().any(|stamp| stamp.per_hour.is_some());
        let time = |(at, stamp): (usize, &Stamp<'_>)| {
            let base = suffix(stamp.number).filter(|_| suffixed && !bases.contains(stamp.number));
            let count: f64 = (base.map_or(stamp.number, |base| base.0).parse())
                .map_err(|_| fault(at, "is not a number"))?;
            match stamp.per_hour {
                Some(per_hour) if per_hour < 1.0 => Ok(count * per_hour.recip().round() + 0.0),
                None if in_hours && count != 0.0 => Err(fault(at, "has no unit, unlike others")),
                per_hour => Ok(count / per_hour.unwrap_or(1.0) + 0.0),
            }
        };
        let times: Vec<f64> = stamps.iter().enumerate().map(time).collect::<Result<_, _>>()?;
        let (groups, names) = groups(&stamps, &times);
        let shown =
            (0..times.len()).max_by_key(|&at| (stamps[at].number.len(), times[at].to_bits()));
        notes.extend(shown.map(|at| {
            let (name, unit) = (quoted(&self.distinct[at].0), if in_hours { " h" } else { "" });
            let time = tempolog_text::shortest(times[at]);
            let why =
                if suffixed { ", since what follows the point counts replicates" } else { "" };
            format!("{name} is read as the time {time}{unit}{why}")
        }));
        let of_row = self.of_row.iter().map(|&name| groups.of_row[name as usize]).collect();
        let classes = Classes { of_row, count: groups.count };
        Ok(Samples {
            times: self.of_row.iter().map(|&name| times[name as usize]).collect(),
            in_hours,
            numbered: suffixed || stamps.iter().any(|stamp| stamp.words().next().is_some()),
            groups: (names.len() > 1).then_some(Labels {
                column,
                meaning: None,
                may_be_measured: false,
                classes,
                names,
            }),
        })
    }
}

/// `4.2` as the time `4` and the count 2.
fn suffix(number: &str) -> Option<(&str, u32)> {
    let (base, count) = number.rsplit_once('.').filter(|(_, count)| !count.starts_with('0'))?;
    Some((base, count.parse().ok()?))
}

/// Whether the digits after the last point count replicates, or the name that casts doubt on it.
///
/// R and pandas turn `4,4,4` into `4,4.1,4.2`, and people write `CT4.1,CT4.2`. Real times that
/// count tenths from each whole number go on until the next.
pub(super) fn suffixes_count(stamps: &[Stamp<'_>]) -> Result<bool, usize> {
    let mut counts: BTreeMap<&str, BTreeSet<u32>> = BTreeMap::new();
    for (base, count) in stamps.iter().filter_map(|stamp| suffix(stamp.number)) {
        counts.entry(base).or_default().insert(count);
    }
    let greatest = |set: &BTreeSet<u32>| set.last().map_or(0, |&last| last as usize);
    let is_run = |set: &&BTreeSet<u32>| greatest(set) == set.len();
    let runs = || counts.values().filter(is_run);
    let numbers: HashSet<&str> = stamps.iter().map(|stamp| stamp.number).collect();
    let single = numbers.iter().filter(|one| suffix(one).is_none() && !counts.contains_key(*one));
    let has_bases = counts.keys().any(|base| numbers.contains(base));
    let longest = runs().map(greatest).max().unwrap_or(0);
    let are_counts = runs().count() >= 2
        && 2 * runs().count() > counts.len() + single.count() / 2
        && longest != 9
        && (has_bases || longest > 1);
    // Beside `4` and `4.1`, `4.5` may be a time or what is left of six replicates.
    let is_odd = |stamp: &Stamp<'_>| {
        suffix(stamp.number).is_some_and(|(base, count)| {
            let follows = count == 1 || counts[base].contains(&(count - 1));
            !follows && count as usize > longest && !counts.contains_key(stamp.number)
        })
    };
    stamps.iter().position(is_odd).filter(|_| are_counts).map_or(Ok(are_counts), Err)
}

/// The group of each name, and the words of each group.
fn groups(stamps: &[Stamp<'_>], times: &[f64]) -> (Classes, Vec<String>) {
    let words = || stamps.iter().flat_map(|stamp| stamp.words());
    // `a`, `b` and `c` count replicates, but `F` and `M` do not.
    let letters: BTreeSet<u8> = words()
        .filter(|word| is_letter(word))
        .map(|word| word.as_bytes()[0].to_ascii_lowercase())
        .collect();
    let letters_count = letters.iter().zip(b'a'..=b'z').all(|(&letter, next)| letter == next);
    let name = |stamp: &Stamp<'_>| {
        let is_count = |word: &str| is_replicate(word) || (letters_count && is_letter(word));
        stamp.words().filter(|word| !is_count(word)).collect::<Vec<_>>().join(" ")
    };
    let all: Vec<String> = stamps.iter().map(name).collect();
    let classes = Classes::of(all.iter());
    // An accession number belongs to one sample, and so to one time.
    if classes.disagreement(|at| times[at]).is_none() {
        return (Classes::single(all.len()), Vec::new());
    }
    let mut names = vec![String::new(); classes.count];
    classes.of_row.iter().zip(all).for_each(|(&class, name)| names[class as usize] = name);
    (classes, names)
}
