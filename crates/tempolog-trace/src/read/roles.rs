//! What the label of a column says about the names in it.

use super::labels::words;

/// What a column of labels tells apart. The likeliest to name the series comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// `TRACK_ID`, `particle`: an object that was followed. A spot may belong to none.
    Track,
    /// `id`, `cell`, `well`, `gene`
    Individual,
    /// `variable`, `channel`: what was measured.
    Variable,
    /// `genotype`, `strain`: what an individual is for life.
    Kind,
    /// `plate`, `position`: where it is. Ids may start again in each.
    Container,
    /// `treatment`, `dose`, which may also change with time.
    Condition,
    /// `rep`: one of several measurements of the same thing.
    Replicate,
}

/// The words for each role: those under which a number may be a label, then those that need text.
const WORDS: [(Role, &str, &str); 7] = [
    (Role::Track, "track tracking trackid particle trajectory tracklet", ""),
    (
        Role::Individual,
        "id series cell cellid well wellid roi subject animal mouse rat fly fish patient \
         participant individual plant seedling colony embryo larva neuron nucleus organoid sample \
         gene geneid entrez entrezid probe probeset run trace object label",
        "name symbol transcript protein metabolite",
    ),
    (
        Role::Variable,
        "channel",
        "variable var measure measurement reporter species signal marker analyte key observable \
         feature metric",
    ),
    (Role::Kind, "genotype strain line cellline clone", "tissue organ sex"),
    (
        Role::Container,
        "plate position pos site field fov scene dish movie experiment exp batch row column col",
        "file filename dataset",
    ),
    (Role::Condition, "condition treatment group dose concentration conc", "drug content medium"),
    (Role::Replicate, "rep replicate replica repeat repetition", ""),
];

/// What a label says about its column.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub(super) role: Role,
    /// Numbers under it may be labels, as under `cell`, where they may also be counts.
    pub(super) numbered: bool,
    /// Numbers under it can only be labels, as under `cell_id`.
    pub(super) certain: bool,
    /// It may as well stand over the stages of one recording, as `label` and `run` do.
    pub(super) vague: bool,
}

pub(super) fn meaning(label: &str) -> Option<Meaning> {
    let words = words(label);
    let mut words: Vec<&str> = words.iter().map(String::as_str).collect();
    let sure = |role| Some(Meaning { role, numbered: true, certain: true, vague: false });
    // CellProfiler numbers the objects of each image anew, and gives those that it follows a label.
    match words[..] {
        ["track", "objects", "label", ..] | [_, "track", "objects", "label", ..] => {
            return sure(Role::Track);
        }
        ["object", "number"] | ["spot", "id"] => return sure(Role::Replicate),
        _ => {}
    }
    let is_id = words.last().is_some_and(|last| ["id", "ids", "uid"].contains(last));
    let certain = is_id || words.first() == Some(&"metadata");
    const FILLERS: &str = "metadata id ids uid no nr num number index idx name label symbol type \
        bio biological tech technical unique";
    let first = words.first().copied();
    words.retain(|word| !FILLERS.split(' ').any(|filler| filler == *word));
    let stem = if words.is_empty() { first?.to_owned() } else { words.concat() };
    let among = |list: &str| list.split(' ').any(|word| word == stem);
    match WORDS.iter().find(|(_, numbered, textual)| among(numbered) || among(textual)) {
        Some(&(role, numbered, _)) => Some(Meaning {
            role,
            numbered: certain || among(numbered),
            certain: certain || stem.starts_with("track") || stem.ends_with("id"),
            vague: among("label name sample run key marker"),
        }),
        None if is_id => sure(Role::Individual),
        None => sure(Role::Condition).filter(|_| certain),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_measurement_of_a_cell_is_no_id() {
        let role = |label| meaning(label).map(|meaning| meaning.role);
        assert_eq!(
            ["TRACK_ID", "TrackID", "TrackObjects_Label_50"].map(role),
            [Some(Role::Track); 3]
        );
        assert_eq!(["Cell no.", "Metadata_Well", "donorId"].map(role), [Some(Role::Individual); 3]);
        assert_eq!(["cell area", "Track length", "Cell 1", "lipid", ""].map(role), [None; 5]);
    }
}
