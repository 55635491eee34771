//! The kinds of argument that several commands take.

use tempolog_reaction::biocham::Phrase;

use crate::Result;

/// The members of a list. One member may stand without its brackets.
pub(super) fn list(phrase: &Phrase) -> Vec<Phrase> {
    let items = phrase.items().filter(|_| !phrase.text().starts_with('('));
    items.unwrap_or_else(|| vec![phrase.clone()])
}

/// Two lists of one length, side by side.
pub(super) fn zipped(names: &Phrase, values: &Phrase) -> Result<Vec<(Phrase, Phrase)>> {
    let (left, right) = (list(names), list(values));
    if left.len() != right.len() {
        let message = format!(
            "this list has {} members, and the one before it has {}",
            right.len(),
            left.len()
        );
        return Err(values.fault(message).into());
    }
    Ok(left.into_iter().zip(right).collect())
}

/// Each name with its number, as in `[k1, k2], [0.1, 0.2]`.
pub(super) fn named_numbers(names: &Phrase, values: &Phrase) -> Result<Vec<(String, f64)>> {
    let pair = |(name, value): (Phrase, Phrase)| Ok((name.text().to_owned(), value.number()?));
    zipped(names, values)?.into_iter().map(pair).collect()
}

/// Each name with its bounds, as in `[k1, k2], [(0, 1), (0, 10)]`.
pub(super) fn named_bounds(names: &Phrase, bounds: &Phrase) -> Result<Vec<(String, [f64; 2])>> {
    let bounded = |(name, bounds): (Phrase, Phrase)| {
        let [low, high] = pair(&bounds, "(min, max)")?;
        Ok((name.text().to_owned(), [low.number()?, high.number()?]))
    };
    zipped(names, bounds)?.into_iter().map(bounded).collect()
}

pub(super) fn pair(phrase: &Phrase, form: &str) -> Result<[Phrase; 2]> {
    let items = phrase.items().and_then(|items| items.try_into().ok());
    Ok(items.ok_or_else(|| phrase.fault(format!("expected `{form}`")))?)
}

pub(super) fn positive(phrase: &Phrase) -> Result<f64> {
    let number = phrase.number().ok().filter(|&number| number > 0.0);
    Ok(number.ok_or_else(|| phrase.fault("expected a positive number"))?)
}

/// A whole number of at least `least`.
pub(super) fn count(phrase: &Phrase, least: u32) -> Result<u32> {
    let fits = |number: &f64| {
        number.fract() == 0.0 && (f64::from(least)..=f64::from(u32::MAX)).contains(number)
    };
    let fault = || phrase.fault(format!("expected a whole number from {least} to {}", u32::MAX));
    Ok(phrase.number().ok().filter(fits).ok_or_else(fault)? as u32)
}
