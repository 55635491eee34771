//! What a format has no place for.

use super::Format;
use crate::Network;
use crate::stochastic::{RunSettings, Speed};
use crate::stored::INITIAL;

/// A warning for each thing that the network has, and that a file in `format` would not.
pub(super) fn losses(network: &Network, format: Format) -> Vec<String> {
    use Format::{Bnd, Bnet, Cfg, Dot, Rules, SbmlQual, Zginml};
    let (stored, mut lost) = (&*network.stored, Vec::new());
    let mut note = |is_lost: bool, text: &str| lost.extend(is_lost.then(|| text.to_owned()));
    note(format == Dot, "DOT holds the graph with its signs, and not the rules");
    // A `.cfg` goes with a `.bnd`, whose writing tells what the pair loses.
    if matches!(format, Dot | Cfg) {
        return lost;
    }
    let titled = network.nodes().iter().any(|node| node.title().is_some());
    note(titled && format == Bnet, "the names are kept as comments only, and the rules use ids");
    let initial = network.stored_state(INITIAL).and_then(Result::ok);
    let is_single = initial.iter().flatten().all(|entry| {
        entry.1.len() == 1 || entry.1.len() > usize::from(network.nodes()[entry.0].max())
    });
    let keeps_initial = initial.is_some() && (format == Bnd || (format == SbmlQual && is_single));
    note(
        initial.is_some() && format == Bnd,
        "the initial levels go in a .cfg, which is a conversion of its own",
    );
    if !matches!(format, Zginml | Rules) {
        for (count, what) in [
            (stored.perturbations.len(), "perturbations"),
            (stored.states.len() - usize::from(keeps_initial), "states or initial levels"),
            (stored.priorities.len(), "priority classes"),
        ] {
            note(
                count > 0,
                &format!("the stored {what} ({count}) are kept in .zginml and .rules only"),
            );
        }
    }
    note(network.priorities().is_some(), "the priority classes in force are left out");
    if let Some(settings) = network.run_settings() {
        let rated = settings
            .speeds
            .iter()
            .flatten()
            .any(|s| ![Speed::Fixed(1.0), Speed::Barred].contains(s));
        note(rated && format != Bnd, "the rates are kept in .bnd only");
        let configured =
            RunSettings { speeds: Vec::new(), ..settings.clone() } != RunSettings::default();
        note(
            configured,
            "the settings of the runs and the weights of their starts are kept in .cfg only",
        );
    }
    note(
        !stored.unread.is_empty(),
        &format!("a conversion does not carry over {}", stored.unread.join(", ")),
    );
    lost
}
