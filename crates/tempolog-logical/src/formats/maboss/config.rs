//! The `.cfg`: the variables of the rates, where the runs start, and how long they are.

use std::collections::{BTreeMap, HashSet};

use tempolog_text::{Diagnostic, Span, did_you_mean};

use super::{GRAMMAR, literal};
use crate::formats::expression::{Cursor, Token, Value};
use crate::formats::limits::Terms;
use crate::list::some_of;
use crate::stochastic::{Draw, RunSettings};
use crate::{Level, Network};

const RUN: [&str; 5] =
    ["max_time", "time_tick", "sample_count", "seed_pseudorandom", "discrete_time"];

/// These choose how MaBoSS computes, and change no probability.
const IDLE: [&str; 6] = [
    "thread_count",
    "use_physrandgen",
    "use_glibcrandgen",
    "use_mtrandgen",
    "statdist_cluster_threshold",
    "statdist_similarity_cache_max_size",
];

/// Above 0, these ask for output other than the means.
const OUTPUTS: [&str; 2] = ["display_traj", "statdist_traj_count"];

type Name = (String, Span);

/// Each weight, with a level for each node.
type Outcomes = Vec<(f64, Vec<Level>)>;

/// A file that has been read, but whose nodes have not been looked up.
#[derive(Default)]
pub(in crate::formats) struct Config {
    variables: BTreeMap<String, f64>,
    settings: RunSettings,
    /// The nodes of each draw, and what it can give them.
    starts: Vec<(Vec<Name>, Outcomes)>,
    /// Each node with an attribute, and whether it is internal if the attribute says so.
    marks: Vec<(Name, Option<bool>)>,
    unmade: Vec<&'static str>,
    terms: Terms,
}

impl Config {
    pub(in crate::formats) fn read(text: &str) -> Result<Self, Diagnostic> {
        let mut config = Self::default();
        let tokens = GRAMMAR.tokens(text, 0, &config.terms)?;
        let mut cursor = Cursor(&tokens);
        while !cursor.is_done() {
            if !cursor.eat(";") {
                config.statement(&mut cursor)?;
                cursor.expect(";")?;
            }
        }
        Ok(config)
    }

    pub(super) fn variable(&self, name: &str) -> Result<f64, Diagnostic> {
        self.variables.get(name).copied().ok_or_else(|| {
            Diagnostic::new(format!("the configuration gives `{name}` no value"))
                .with_optional_help(did_you_mean(name, self.variables.keys()))
        })
    }

    fn number(&self, cursor: &mut Cursor<'_>) -> Result<f64, Diagnostic> {
        let first = cursor.peek();
        let value = GRAMMAR.evaluate(cursor, &self.terms, &mut |word| {
            let number = match literal(word) {
                Some(number) => number,
                None if word.starts_with('$') => self.variable(word)?,
                None => return Err(Diagnostic::new("expected a number or a variable")),
            };
            Ok(Value::number(Some(number)))
        })?;
        let number = value.rows().0.first().and_then(|row| row.0).filter(|n| n.is_finite());
        number.ok_or_else(|| first.fault("this is no finite number"))
    }

    fn statement(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Diagnostic> {
        let names = match cursor.peek().text {
            "[" => bracketed(cursor, |cursor| cursor.name(&GRAMMAR))?,
            _ => vec![cursor.name(&GRAMMAR)?],
        };
        if let [name] = names[..]
            && cursor.eat("=")
        {
            let value = self.number(cursor)?;
            return self.set(name, value);
        }
        cursor.expect(".")?;
        let attribute = cursor.name(&GRAMMAR)?;
        cursor.expect("=")?;
        let names = names.iter().map(|name| (name.text.to_owned(), name.span));
        let value = self.number(cursor)?;
        let internal = match attribute.text.to_ascii_lowercase().as_str() {
            "istate" => return self.start(names.collect(), value, cursor),
            "is_internal" => Some(value != 0.0),
            "refstate" => {
                self.unmade.extend((value >= 0.0).then_some("refstate"));
                None
            }
            "in_graph" => {
                self.unmade.extend((value != 0.0).then_some("in_graph"));
                None
            }
            _ => return Err(unknown(attribute, &["istate", "is_internal", "refstate"])),
        };
        self.marks.extend(names.map(|name| (name, internal)));
        Ok(())
    }

    fn set(&mut self, name: Token<'_>, value: f64) -> Result<(), Diagnostic> {
        let checked = |fits: bool, what: &str| match fits {
            true => Ok(value),
            false => Err(name.fault(format!("`{}` must be {what}, not {value}", name.text))),
        };
        let (settings, whole) = (&mut self.settings, value.fract() == 0.0);
        match name.text.to_ascii_lowercase().as_str() {
            key if key.starts_with('$') => drop(self.variables.insert(name.text.to_owned(), value)),
            "max_time" => settings.time = Some(checked(value > 0.0, "above 0")?),
            "time_tick" => settings.step = Some(checked(value > 0.0, "above 0")?),
            "sample_count" => {
                settings.runs =
                    Some(checked(whole && value > 0.0, "a whole number above 0")? as u64);
            }
            "seed_pseudorandom" => settings.seed = Some(checked(whole, "whole")? as i64 as u64),
            "discrete_time" => settings.discrete = value != 0.0,
            key if IDLE.contains(&key) => {}
            key => match OUTPUTS.iter().find(|output| **output == key) {
                Some(output) => self.unmade.extend((value > 0.0).then_some(output)),
                None => return Err(unknown(name, &[&RUN[..], &IDLE, &OUTPUTS].concat())),
            },
        }
        Ok(())
    }

    /// Reads what follows the `first` number of an `istate`, which is a level or else a weight.
    fn start(
        &mut self,
        names: Vec<Name>,
        first: f64,
        cursor: &mut Cursor<'_>,
    ) -> Result<(), Diagnostic> {
        if cursor.peek().text != "[" {
            let levels = if first < 0.0 { vec![0, 1] } else { vec![Level::from(first > 0.0)] };
            let outcomes: Vec<_> = levels.into_iter().map(|level| (1.0, vec![level])).collect();
            self.starts.extend(names.into_iter().map(|name| (vec![name], outcomes.clone())));
            return Ok(());
        }
        let (mut outcomes, mut weight) = (Vec::new(), first);
        loop {
            let place = cursor.peek();
            let levels = bracketed(cursor, |cursor| self.number(cursor))?;
            if levels.len() != names.len() || levels.iter().any(|l| ![0.0, 1.0].contains(l)) {
                return Err(place.fault("expected a 0 or a 1 for each node"));
            }
            if weight < 0.0 {
                return Err(place.fault(format!("these levels have the weight {weight}")));
            }
            if weight > 0.0 {
                outcomes.push((weight, levels.into_iter().map(|level| level as Level).collect()));
            }
            if !cursor.eat(",") {
                break;
            }
            weight = self.number(cursor)?;
        }
        if !outcomes.iter().map(|outcome| outcome.0).sum::<f64>().is_normal() {
            return Err(cursor.peek().fault("these weights add up to 0, or to too much"));
        }
        self.starts.push((names, outcomes));
        Ok(())
    }

    /// Gives the network the settings. The warning, if any, is about this file.
    pub(in crate::formats) fn apply(
        mut self,
        network: &mut Network,
    ) -> Result<Option<Diagnostic>, Diagnostic> {
        let index = |(name, span): &Name| network.index_of(name).map_err(|error| error.at(*span));
        for (name, internal) in &self.marks {
            match (index(name)?, internal) {
                (node, Some(true)) => drop(self.settings.internal.insert(node)),
                (node, Some(false)) => drop(self.settings.internal.remove(&node)),
                _ => {}
            }
        }
        let (mut started, mut levels) = (HashSet::new(), Vec::new());
        for (names, outcomes) in self.starts {
            let nodes = names.iter().map(index).collect::<Result<Vec<_>, _>>()?;
            for (at, (&node, (name, span))) in nodes.iter().zip(&names).enumerate() {
                if !started.insert(node) {
                    return Err(
                        Diagnostic::new(format!("`{name}` has an `istate` already")).at(*span)
                    );
                }
                let drawn = (0..=1).filter(|&level| outcomes.iter().any(|o| o.1[at] == level));
                levels.push((node, drawn.collect()));
            }
            self.settings.draws.push(Draw { nodes, outcomes });
        }
        if !levels.is_empty() {
            network.store_initial(levels);
        }
        let stored = &mut network.stored_mut().settings;
        self.settings.speeds = stored.take().unwrap_or_default().speeds;
        *stored = Some(self.settings);
        self.unmade.sort_unstable();
        self.unmade.dedup();
        let unmade = Some(some_of(self.unmade)).filter(|names| !names.is_empty());
        Ok(unmade
            .map(|names| Diagnostic::new(format!("there is no output for {names}, only means"))))
    }
}

fn unknown(name: Token<'_>, known: &[&str]) -> Diagnostic {
    name.fault(format!("the setting `{}` is not supported", name.text))
        .with_optional_help(did_you_mean(name.text, known))
}

/// The items of a list such as `[A, B]`.
fn bracketed<'a, T>(
    cursor: &mut Cursor<'a>,
    item: impl Fn(&mut Cursor<'a>) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    cursor.expect("[")?;
    let mut items = vec![item(cursor)?];
    while cursor.eat(",") {
        items.push(item(cursor)?);
    }
    cursor.expect("]").map(|()| items)
}
