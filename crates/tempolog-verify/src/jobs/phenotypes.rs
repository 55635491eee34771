//! Phenotypes as the rows of a table.

use std::ops::RangeInclusive;

use tempolog_ctl::{Phenotype, Settings};
use tempolog_logical::{Level, Network};
use tempolog_source::job::Cell;
use tempolog_syntax::ctl::{Atom, Comparison, Formula};

/// In a table, further cubes are left out once a formula has this many characters.
const WIDTH: usize = 60;

pub(super) fn header<'a>(nodes: &[usize], network: &'a Network) -> impl Iterator<Item = &'a str> {
    let labels = nodes.iter().map(|&node| network.nodes()[node].label());
    ["attractors", "fixed_points"].into_iter().chain(labels).chain(["settings", "inputs"])
}

pub(super) fn cells(phenotype: &Phenotype, network: &Network) -> impl Iterator<Item = Cell> {
    let counts = [phenotype.count(), phenotype.fixed_points()].map(ToString::to_string);
    let level = |level: &Option<Level>| level.map_or("*".into(), |it| Cell::Integer(it.into()));
    let settings = phenotype.settings();
    let inputs = [settings.count().to_string(), inputs(settings, network, WIDTH)].map(Cell::from);
    counts.map(Cell::from).into_iter().chain(phenotype.levels().iter().map(level)).chain(inputs)
}

/// Settings of the inputs as a formula, which ends in `| …` if it is cut short after `width`.
pub(super) fn inputs(settings: &Settings, network: &Network, width: usize) -> String {
    let (mut terms, mut cubes) = (Vec::new(), settings.cubes().iter());
    while terms.iter().map(String::len).sum::<usize>() < width
        && let Some(cube) = cubes.next()
    {
        let atoms = cube.iter().flat_map(|(node, range)| bounds(network, *node, range));
        let atoms: Vec<_> = atoms.map(|atom| Formula::Atom(atom).to_string()).collect();
        terms.push(if atoms.is_empty() { "any".to_owned() } else { atoms.join(" & ") });
    }
    if cubes.next().is_some() || !settings.is_listed() {
        terms.push("…".to_owned());
    }
    terms.join(" | ")
}

fn bounds(network: &Network, node: usize, range: &RangeInclusive<Level>) -> Vec<Atom> {
    let (node, low, high) = (&network.nodes()[node], *range.start(), *range.end());
    let atom = |comparison, level: Level| Atom::new(node.label(), comparison, level.into());
    if low == high {
        return vec![atom(Comparison::Equal, low)];
    }
    let from = (low > *node.levels().start()).then(|| atom(Comparison::AtLeast, low));
    let below = (high < *node.levels().end()).then(|| atom(Comparison::Less, high + 1));
    from.into_iter().chain(below).collect()
}
