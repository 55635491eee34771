//! Attractors in groups, by what some nodes do in them.

use std::collections::BTreeMap;

use tempolog_logical::Level;
use tempolog_text::Diagnostic;

use super::census::{Census, Found, Seeds, Settings};
use super::find::Family;
use super::seeds::changes;
use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::checker::System;
use crate::rows::{Rows, bit};
use crate::{Checker, Count};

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
            let (fixed, families) = match &census.found {
                Found::States(found) => (found.fixed.clone(), &found.families[..]),
                Found::Seeds(seeds) => {
                    system.group_seeds(seeds, nodes, &mut groups)?;
                    (seeds.outputs.lift(&mut system.bdd, &seeds.findings.fixed)?, &[][..])
                }
            };
            let keys = (0..system.dynamics.width).collect();
            let fixed = Family { states: fixed.clone(), members: fixed, keys };
            system.group_family(&fixed, nodes, true, &mut groups)?;
            for family in families {
                system.group_family(family, nodes, false, &mut groups)?;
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
    fn group_family(
        &mut self,
        family: &Family,
        nodes: &[usize],
        are_fixed: bool,
        groups: &mut Groups,
    ) -> Outcome<()> {
        let Self { bdd, dynamics, vocabulary, .. } = self;
        let own = (0..dynamics.width).filter(|each| family.keys.binary_search(each).is_err());
        let own = bdd.variables(own)?;
        // For each node, the values of the keys at which it has each mark.
        let mut choices = Vec::new();
        for &node in nodes {
            let levels = vocabulary.network.nodes()[node].levels();
            let variables: Vec<Variable> = vocabulary.encoding.variables(node).collect();
            let (mut marked, mut varying) = (Vec::new(), Bdd::constant(true));
            for (above, level) in levels.enumerate() {
                let at =
                    bdd.cube(variables.iter().zip(0..).map(|(&v, place)| (v, place < above)))?;
                let elsewhere = bdd.not(&at);
                let leaves = bdd.and_exists(&family.states, &elsewhere, &own)?;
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
                    groups.add(bdd, marks, &members, &dynamics.count(bdd, &members), are_fixed)?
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
    fn group_seeds(&mut self, seeds: &Seeds, nodes: &[usize], groups: &mut Groups) -> Outcome<()> {
        let inputs = self.inputs();
        let (Self { bdd, vocabulary, .. }, Seeds { findings, outputs, variables, .. }) =
            (self, seeds);
        let encoding = &vocabulary.encoding;
        let chosen = bdd.variables(
            nodes
                .iter()
                .flat_map(|&node| encoding.variables(node))
                .collect::<std::collections::BTreeSet<_>>(),
        )?;
        let drivers = seeds.dynamics.influencing(bdd, [&chosen]);
        let wanted = bdd.support(&chosen);
        let (mut rows, mut left) = (findings.seed_rows.clone(), findings.seeds.clone());
        while !(rows.is_empty() && left.is_empty() || groups.is_over()) {
            if rows.is_empty() {
                bdd.write_out(&left, variables, BATCH, &mut rows);
                let taken = bdd.set_of(&rows, variables)?;
                left = bdd.minus(&left, &taken)?;
            }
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
            rows = rows.emptied();
        }
        Ok(())
    }
}

/// How many attractors are written out at once.
const BATCH: usize = 1 << 14;
