//! Choosing names by patterns in which `*` stands for any text.

use std::collections::HashSet;

use crate::{Diagnostic, did_you_mean};

/// The names that some patterns choose: in the order of the patterns, and then of `known`.
///
/// A pattern that is a known name, or has no `*`, stands for itself, so that the caller can resolve
/// or refuse it in its own way. A `*` adds only names that were not chosen already.
///
/// ```
/// let wells = ["A1", "A2", "B1"];
/// assert_eq!(tempolog_text::selected(&["B1", "*1", "C9"], wells)?, ["B1", "A1", "C9"]);
/// # Ok::<(), tempolog_text::Diagnostic>(())
/// ```
///
/// # Errors
///
/// A pattern with a `*` matches no name.
pub fn selected<'a>(
    patterns: &'a [impl AsRef<str>],
    known: impl IntoIterator<Item = &'a str, IntoIter: Clone>,
) -> Result<Vec<&'a str>, Diagnostic> {
    let (known, mut chosen, mut seen) = (known.into_iter(), Vec::new(), HashSet::new());
    for pattern in patterns.iter().map(AsRef::as_ref) {
        if !pattern.contains('*') || known.clone().any(|name| name == pattern) {
            seen.insert(pattern);
            chosen.push(pattern);
            continue;
        }
        let mut matching = known.clone().filter(|name| matches(pattern, name)).peekable();
        if matching.peek().is_none() {
            let help = did_you_mean(&pattern.replace('*', ""), known);
            return Err(
                Diagnostic::new(format!("no name matches `{pattern}`")).with_optional_help(help)
            );
        }
        chosen.extend(matching.filter(|name| seen.insert(name)));
    }
    Ok(chosen)
}

/// Whether `name` fits one pattern.
///
/// Taking each inner part at its first place leaves the most room for the rest, so no choice is
/// ever undone.
pub fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let (Some(first), Some(last)) = (parts.next(), parts.next_back()) else {
        return pattern == name;
    };
    let inner = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    inner
        .and_then(|inner| parts.try_fold(inner, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_is_any_text_but_no_letter_serves_twice() {
        assert!(["*", "WT*", "*1", "W*T*1", "*T *", "WT 1*"].iter().all(|p| matches(p, "WT 1")));
        assert!(!["wt*", "*2", "WT*T 1", "*1*1", "T*"].iter().any(|p| matches(p, "WT 1")));
    }

    #[test]
    fn a_name_with_a_star_is_itself_and_a_pattern_must_match() {
        assert_eq!(selected(&["Ras*"], ["Ras", "Ras*"]).unwrap(), ["Ras*"]);
        let error = selected(&["ko*"], ["KO", "WT"]).unwrap_err();
        assert_eq!(error.to_string(), "no name matches `ko*`\nhelp: did you mean `KO`?");
    }
}
