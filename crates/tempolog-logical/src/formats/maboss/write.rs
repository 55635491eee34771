//! From a network to MaBoSS. The `.bnd` holds its rates as numbers, so that it goes with any `.cfg`.

use std::collections::HashMap;

use tempolog_text::{Diagnostic, shortest};

use crate::formats::infix;
use crate::formats::limits::check_written;
use crate::formats::outline::identifiers_avoiding;
use crate::formats::split::{note_splits, split_by_thresholds};
use crate::stochastic::{Draw, RunSettings, Speed};
use crate::stored::INITIAL;
use crate::{Condition, Level, Network};

fn ids(split: &Network, warnings: &mut Vec<String>) -> Vec<String> {
    let reserved = ["node", "not", "and", "or", "xor", "true", "false", "log", "exp"];
    let is_reserved = |id: &str| reserved.iter().any(|word| word.eq_ignore_ascii_case(id));
    identifiers_avoiding(split, &is_reserved, warnings)
}

pub(in crate::formats) fn write_network(
    network: &Network,
    warnings: &mut Vec<String>,
) -> Result<String, Diagnostic> {
    note_splits(network, warnings);
    let split = split_by_thresholds(network)?;
    let (ids, speeds) = (ids(&split, warnings), network.speeds());
    let print = |condition: &Condition| infix::print(condition, &|node, _| ids[node].clone());
    let mut text = String::new();
    for (index, (node, id)) in split.nodes().iter().zip(&ids).enumerate() {
        let rate = |way: usize| match speeds.get(index).map(|speeds| &speeds[way]) {
            Some(Speed::Fixed(rate)) => Ok(shortest(*rate)),
            Some(Speed::Varying(cases)) => {
                let case = |(rate, at): &(f64, _)| {
                    Ok(format!("({}) ? {} : ", print(at)?, shortest(*rate)))
                };
                let text = cases[1..].iter().map(case).collect::<Result<String, Diagnostic>>()?;
                Ok::<_, Diagnostic>(format!("({text}{})", shortest(cases[0].0)))
            }
            _ => Ok("1".to_owned()),
        };
        text += &format!("Node {id} {{\n");
        if let Some(title) = node.title() {
            text +=
                &format!("  description = \"{}\";\n", title.replace('"', "'").replace('\\', "/"));
        }
        let logic = node.rule().map_or(Ok(id.clone()), |rule| print(&rule.at_least(1)))?;
        text += &format!("  logic = {logic};\n  rate_up = @logic ? {} : 0;\n", rate(0)?);
        text += &format!("  rate_down = @logic ? 0 : {};\n}}\n\n", rate(1)?);
        check_written(text.len())?;
    }
    if speeds.iter().flatten().any(|speed| *speed == Speed::Unset) {
        warnings.push("a rate whose variable has no value is written as 1".to_owned());
    }
    Ok(text)
}

pub(in crate::formats) fn write_config(
    network: &Network,
    warnings: &mut Vec<String>,
) -> Result<String, Diagnostic> {
    let ids = ids(&split_by_thresholds(network)?, warnings);
    let unset = RunSettings::default();
    let settings = network.run_settings().unwrap_or(&unset);
    // The Boolean nodes that stand for each node.
    let mut rest = &ids[..];
    let bits = network.nodes().iter().map(|node| rest.split_off(..usize::from(node.max().max(1))));
    let bits: Vec<_> = bits.map(Option::unwrap_or_default).collect();
    let mut text = String::new();
    for Draw { nodes, outcomes } in draws(network, settings) {
        let outcome = |(weight, levels): &(f64, Vec<Level>)| {
            let digits = nodes.iter().zip(levels).flat_map(|(&node, &level)| {
                let level = usize::from(network.nodes()[node].nearest(level));
                (0..bits[node].len()).map(move |bit| if bit < level { "1" } else { "0" })
            });
            format!("{} [{}]", shortest(*weight), digits.collect::<Vec<_>>().join(", "))
        };
        let names: Vec<_> = nodes.iter().map(|&node| bits[node].join(", ")).collect();
        let outcomes: Vec<_> = outcomes.iter().map(outcome).collect();
        text += &format!("[{}].istate = {};\n", names.join(", "), outcomes.join(", "));
        check_written(text.len())?;
    }
    text.extend(settings.internal.iter().map(|&node| format!("{}.is_internal = 1;\n", ids[node])));
    let time = settings.time.unwrap_or(100.0);
    Ok(format!(
        "{text}\nmax_time = {};\ntime_tick = {};\nsample_count = {};\ndiscrete_time = {};\n\
         use_physrandgen = 0;\nseed_pseudorandom = {};\n",
        shortest(time),
        shortest(settings.step.unwrap_or(time / 100.0)),
        settings.runs.unwrap_or(10_000),
        u8::from(settings.discrete),
        settings.seed.unwrap_or(0) as i64,
    ))
}

/// A draw for every node: the configuration's own, or else an even one among its initial levels.
fn draws(network: &Network, settings: &RunSettings) -> Vec<Draw> {
    let initial = network.stored_state(INITIAL).and_then(Result::ok).unwrap_or_default();
    let mut initial: HashMap<_, _> = initial.into_iter().collect();
    let (mut draws, mut drawn) = (settings.draws.clone(), vec![false; network.nodes().len()]);
    draws.iter().flat_map(|draw| &draw.nodes).for_each(|&node| drawn[node] = true);
    for (index, node) in network.nodes().iter().enumerate().filter(|node| !drawn[node.0]) {
        let levels = initial.remove(&index).unwrap_or_else(|| node.levels().collect());
        let weight = (levels.len() as f64).recip();
        let outcomes = levels.into_iter().map(|level| (weight, vec![level])).collect();
        draws.push(Draw { nodes: vec![index], outcomes });
    }
    draws
}
