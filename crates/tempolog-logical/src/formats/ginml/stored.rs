//! The named states and priority classes in GINsim's archives.

use std::collections::{BTreeMap, HashSet};

use tempolog_text::{Diagnostic, escape_markup};

use crate::formats::element::{Element, children, fault, optional, required};
use crate::formats::outline::fresh;
use crate::list::quoted;
use crate::priorities::member;
use crate::{Direction, Network, PriorityClass};

/// GINsim keeps the levels of inputs and of other nodes in two lists, whose names may clash.
pub(super) fn read_states(root: Element<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
    let (mut states, mut taken) = (Vec::new(), HashSet::new());
    for state in children(root, "initialState").chain(children(root, "input")) {
        let entries = optional(state, "value").unwrap_or_default().split_whitespace();
        let items = entries.filter_map(|entry| entry.split_once(';')).map(|(node, levels)| {
            let levels = levels.split(';').map(|level| if level == "m" { "max" } else { level });
            format!("{}={}", quoted(node), levels.collect::<Vec<_>>().join("|"))
        });
        let name = optional(state, "name").filter(|name| !name.is_empty()).unwrap_or("state");
        states.push((fresh(name, &mut taken), items.collect::<Vec<_>>().join(",")));
    }
    Ok(states)
}

pub(super) fn read_priorities(root: Element<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
    let mut sets = Vec::new();
    for set in children(root, "priorityClassList") {
        let mut ranks = BTreeMap::<i64, Vec<String>>::new();
        for class in children(set, "class") {
            let rank = required(class, "rank")?;
            let rank = rank.parse().map_err(|_| fault(class, format!("`{rank}` is no rank")))?;
            let between = match required(class, "mode")? {
                "0" => ",",
                "1" => "/",
                mode => return Err(fault(class, format!("`{mode}` is no mode of a class"))),
            };
            let content = optional(class, "content").unwrap_or_default().split_whitespace();
            let members: Vec<_> = content
                .map(|entry| match entry.rsplit_once(',') {
                    Some((node, "+")) => member(node, Direction::Up),
                    Some((node, "-")) => member(node, Direction::Down),
                    _ => member(entry, Direction::Both),
                })
                .collect();
            if !members.is_empty() {
                ranks.entry(rank).or_default().push(members.join(between));
            }
        }
        let ranks: Vec<_> = ranks.into_values().map(|classes| classes.join("/")).collect();
        sets.push((required(set, "id")?.to_owned(), ranks.join(":")));
    }
    Ok(sets)
}

pub(super) fn write_states(
    network: &Network,
    ids: &[String],
    warnings: &mut Vec<String>,
) -> String {
    let mut text = String::from("<initialStates>\n");
    for (name, list) in network.stored_states() {
        let levels = match network.listed_levels(list) {
            Ok(levels) => levels,
            Err(error) => {
                warnings.push(format!("the state `{name}` is left out: {}", error.message()));
                continue;
            }
        };
        let entry = |(node, levels): &(usize, Vec<_>)| {
            levels.iter().fold(ids[*node].clone(), |entry, level| format!("{entry};{level}"))
        };
        let of_inputs = levels.iter().all(|entry| network.nodes()[entry.0].rule().is_none());
        let tag = if of_inputs && !levels.is_empty() { "input" } else { "initialState" };
        let (name, value) = (escape_markup(name), levels.iter().map(entry).collect::<Vec<_>>());
        text += &format!("  <{tag} name=\"{name}\" value=\"{}\"/>\n", value.join(" "));
    }
    text + "</initialStates>\n"
}

pub(super) fn write_priorities(
    network: &Network,
    ids: &[String],
    warnings: &mut Vec<String>,
) -> String {
    let mut text = format!("<simulationParameters nodeOrder=\"{}\">\n", ids.join(" "));
    for (name, list) in network.stored_priorities() {
        match network.listed_priorities(list) {
            Ok(priorities) => {
                text += &format!("  <priorityClassList id=\"{}\">\n", escape_markup(name));
                for (index, class) in priorities.classes().iter().enumerate() {
                    text += &class_element(index + 1, class, ids);
                }
                text += "  </priorityClassList>\n";
            }
            Err(error) => {
                warnings.push(format!("the priorities `{name}` are left out: {}", error.message()));
            }
        }
    }
    text + "</simulationParameters>\n"
}

fn class_element(number: usize, class: &PriorityClass, ids: &[String]) -> String {
    let entry = |&(node, direction): &(usize, Direction)| match direction {
        Direction::Up => format!("{},+ ", ids[node]),
        Direction::Down => format!("{},- ", ids[node]),
        Direction::Both => format!("{} ", ids[node]),
    };
    let content: String = class.members().iter().map(entry).collect();
    let (mode, rank) = (u8::from(!class.is_synchronous()), class.rank() + 1);
    format!(
        "    <class name=\"class_{number}\" mode=\"{mode}\" rank=\"{rank}\" content=\"{content}\"/>\n"
    )
}
