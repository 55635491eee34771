//! Suggestions for a misspelt name.

/// A help line with up to three known names near `name`, or `None` if none is near.
pub fn did_you_mean(
    name: &str,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> Option<String> {
    let wanted = name.to_lowercase();
    let tolerance = wanted.chars().count().div_ceil(3).min(8);
    let mut near = Vec::new();
    for candidate in known {
        let lower = candidate.as_ref().to_lowercase();
        let comparable = lower.len().abs_diff(wanted.len()) <= 4 * tolerance && lower.len() < 1000;
        let edits = if comparable { strsim::osa_distance(&wanted, &lower) } else { usize::MAX };
        if edits <= tolerance || (wanted.len() >= 3 && lower.contains(&wanted)) {
            near.push((edits, format!("`{}`", candidate.as_ref())));
        }
    }
    near.sort_by_key(|&(edits, _)| edits);
    let names: Vec<String> = near.into_iter().take(3).map(|(_, name)| name).collect();
    Some(match names.split_last()? {
        (only, []) => format!("did you mean {only}?"),
        (last, others) => format!("did you mean {} or {last}?", others.join(", ")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_names_come_first() {
        let help = did_you_mean("cyce", ["CycA", "Rb", "CycE"]);
        assert_eq!(help.as_deref(), Some("did you mean `CycE` or `CycA`?"));
        assert_eq!(did_you_mean("Wee1", ["CycA", "Rb"]), None);
    }
}
