//! Attractors in groups, by what some nodes do in them.

use std::collections::{BTreeMap, BTreeSet};

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use super::Settings;
use super::census::{Census, Found};
use super::find::{Family, Findings, Search};
use super::lifting::Lifting;
use super::seeds::changes;
use super::thin::count_over;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::checker::System;
use crate::rows::{Rows, bit};
use crate::{Checker, Count};

/// How many attractors of a set are taken one by one, if only a state of each is known.
const MAX_SEEDS: u32 = 1 << 21;
/// How many of those walk together.
const BATCH: usize = 1 << 14;

/// The attractors in which some nodes do the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phenotype {
    levels: Vec<Option<Level>>,
    count: Count,
    fixed_count: Count,
    settings: Settings,
}

impl Phenotype {
    /// The level of each chosen node, or `None` if it varies.
    pub fn levels(&self) -> &[Option<Level>] {
        &self.levels
    }

    /// How many attractors have it, fixed points included.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// How many of those are a single state.
    pub fn fixed_points(&self) -> &Count {
        &self.fixed_count
    }

    /// The settings of the inputs under which some attractor has it.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

/// The attractors of one phenotype so far.
struct Group {
    count: Count,
    fixed_count: Count,
    /// States with the settings of the inputs that they have.
    members: Bdd,
}

/// A level, or `VARIES`. The order is that of a list.
type Mark = u16;
const VARIES: Mark = Mark::MAX;

/// The phenotypes so far. Once there are too many, no more are looked for.
struct Groups {
    by_marks: BTreeMap<Vec<Mark>, Group>,
    limit: usize,
}

impl Groups {
    fn is_over(&self) -> bool {
        self.by_marks.len() > self.limit
    }

    fn add(
        &mut self,
        bdd: &mut Manager,
        marks: Vec<Mark>,
        members: &Bdd,
        count: &Count,
        are_fixed: bool,
    ) -> Outcome<()> {
        let (zero, nothing) = (Count::default(), Bdd::constant(false));
        let empty = Group { count: zero.clone(), fixed_count: zero, members: nothing };
        let group = self.by_marks.entry(marks).or_insert(empty);
        group.count.0 += &count.0;
        if are_fixed {
            group.fixed_count.0 += &count.0;
        }
        group.members = bdd.or(&group.members, members)?;
        Ok(())
    }
}

impl Checker {
    /// The attractors of a census in groups, by the levels of `nodes`, which are indices.
    ///
    /// # Errors
    ///
    /// There are more than `limit` groups, there is no such node, or a limit on work is met.
    pub fn phenotypes(
        &mut self,
        census: &Census,
        nodes: &[usize],
        limit: usize,
    ) -> Result<Vec<Phenotype>, Diagnostic> {
        self.own(&census.initial)?;
        if let Some(index) = nodes.iter().find(|&&index| index >= self.network().nodes().len()) {
            return Err(Diagnostic::new(format!("there is no node with the index {index}")));
        }
        let found = self.run(|system| {
            let mut groups = Groups { by_marks: BTreeMap::new(), limit };
            let found = system.with_few_seeds(census.found.clone())?;
            let Found { findings, outputs, .. } = &found;
            system.group_seeds(&found, nodes, &mut groups)?;
            for points in &findings.points() {
                let (set, keys) = (&points.set, (0..system.dynamics.width).collect());
                let family = Family { states: set.clone(), members: set.clone(), keys };
                system.group_family(&family, &outputs.then(&points.lifting), nodes, &mut groups)?;
            }
            for family in &findings.families {
                system.group_family(family, outputs, nodes, &mut groups)?;
            }
            if groups.is_over() {
                return Ok(None);
            }
            let inputs = system.inputs();
            let phenotype = |(marks, group): (Vec<Mark>, Group)| {
                let levels = marks.into_iter().map(|mark| Level::try_from(mark).ok()).collect();
                let settings = system.settings(&group.members, &inputs)?;
                Ok(Phenotype {
                    levels,
                    count: group.count,
                    fixed_count: group.fixed_count,
                    settings,
                })
            };
            groups.by_marks.into_iter().map(phenotype).collect::<Outcome<_>>().map(Some)
        })?;
        found.ok_or_else(|| {
            Diagnostic::limit(format!("there are more than {limit} phenotypes"))
                .with_help("choose fewer nodes")
        })
    }
}

impl System {
    fn variables_of(&self, nodes: &[usize]) -> Vec<Variable> {
        let all = nodes.iter().flat_map(|&node| self.vocabulary.encoding.variables(node));
        all.collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// If there are too many seeds to take one by one, this builds their attractors after all.
    fn with_few_seeds(&mut self, mut found: Found) -> Outcome<Found> {
        let Found { findings: Findings { seeds, families, .. }, variables, .. } = &mut found;
        if count_over(&self.bdd, &seeds.set, variables) > MAX_SEEDS.into() {
            let moves = self.dynamics.moves.iter();
            let kept = moves.filter(|each| variables.binary_search(&each.writes[0]).is_ok());
            let core = self.dynamics.with_moves(kept.cloned().collect());
            families.extend(Search::families(&mut self.bdd, core, variables.clone(), &seeds.set)?);
            seeds.set = Bdd::constant(false);
        }
        Ok(found)
    }

    fn group_family(
        &mut self,
        family: &Family,
        lifting: &Lifting,
        nodes: &[usize],
        groups: &mut Groups,
    ) -> Outcome<()> {
        let wanted = self.variables_of(nodes);
        let Self { bdd, dynamics, vocabulary, .. } = self;
        let (own, kept) = (family.own(dynamics.width), lifting.kept(0..dynamics.width));
        let factors = lifting.factors(bdd, &family.states, &own, Some(&wanted))?;
        let inner = bdd.variables(own.iter().chain(factors.keys()).copied())?;
        // For each node, the values of the keys at which it has each mark.
        let mut choices = Vec::new();
        for &node in nodes {
            let levels = vocabulary.network.nodes()[node].levels();
            let variables: Vec<Variable> = vocabulary.encoding.variables(node).collect();
            let removed = variables.iter().filter_map(|each| factors.get(each).cloned()).collect();
            let states = bdd.fold(family.states.clone(), removed, Manager::and)?;
            let (mut marked, mut varying) = (Vec::new(), Bdd::constant(true));
            for (above, level) in levels.enumerate() {
                let at =
                    bdd.cube(variables.iter().zip(0..).map(|(&v, place)| (v, place < above)))?;
                let elsewhere = bdd.not(&at);
                let leaves = bdd.and_exists(&states, &elsewhere, &inner)?;
                marked.push((Mark::from(level), bdd.not(&leaves)));
                varying = bdd.and(&varying, &leaves)?;
            }
            marked.push((VARIES, varying));
            choices.push(marked);
        }
        let mut pending = vec![(Vec::new(), family.members.clone())];
        while let Some((marks, members)) = pending.pop().filter(|_| !groups.is_over()) {
            match choices.get(marks.len()) {
                _ if members.is_empty() => {}
                None => {
                    let count = Count(count_over(bdd, &members, &kept));
                    groups.add(bdd, marks, &members, &count, own.is_empty())?;
                }
                Some(marked) => {
                    for (mark, keys) in marked {
                        pending.push(([&marks[..], &[*mark]].concat(), bdd.and(&members, keys)?));
                    }
                }
            }
        }
        Ok(())
    }

    /// Takes the attractors that are no fixed points one by one, as only a state of each is known.
    fn group_seeds(&mut self, found: &Found, nodes: &[usize], groups: &mut Groups) -> Outcome<()> {
        let (inputs, wanted) = (self.inputs(), self.variables_of(nodes));
        let (Self { bdd, vocabulary, dynamics, .. }, Found { findings, outputs, variables }) =
            (self, found);
        let (encoding, chosen) = (&vocabulary.encoding, bdd.variables(wanted.iter().copied())?);
        let drivers = dynamics.influencing(bdd, [&chosen]);
        let mut all = Rows::new(dynamics.width);
        findings.seeds.write_out(bdd, variables, usize::MAX, &mut all);
        for start in (0..all.len()).step_by(BATCH) {
            let mut rows = all.select(start..all.len().min(start + BATCH));
            outputs.lift_rows(bdd, &mut rows);
            let found = changes(bdd, &drivers, &rows, &wanted, u64::MAX)?;
            let mut by_marks = BTreeMap::<Vec<Mark>, Rows>::new();
            for (row, varying) in rows.iter().zip(found.sure.iter()) {
                let mark = |&node: &usize| match encoding.variables(node).any(|v| bit(varying, v)) {
                    true => VARIES,
                    false => encoding.level(node, |variable| bit(row, variable)).into(),
                };
                let marks = nodes.iter().map(mark).collect();
                by_marks.entry(marks).or_insert_with(|| rows.emptied()).push(row);
            }
            for (marks, rows) in by_marks {
                let settings = bdd.set_of(&rows, &inputs)?;
                groups.add(bdd, marks, &settings, &Count::from(rows.len() as u64), false)?;
            }
            if groups.is_over() {
                break;
            }
        }
        Ok(())
    }
}
