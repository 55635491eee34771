//! The built-in examples: their names, kinds and contents.

use serde_json::Value;

use super::Tempolog;
use crate::Result;
use crate::compat::{Breaks, entries};

pub(super) fn check(tempolog: &Tempolog, released: &str) -> Result<Breaks> {
    println!("compared {} examples", entries(released).count());
    Ok(changes(released, &record(tempolog)?))
}

pub(super) fn record(tempolog: &Tempolog) -> Result<String> {
    let mut text =
        "# Each example, its kind, and a hash of its lines but for comments.\n".to_owned();
    for line in tempolog.output(&["example", "--json"])?.lines() {
        let example: Value = serde_json::from_str(line)?;
        let [name, kind] =
            ["name", "kind"].map(|field| example[field].as_str().unwrap_or_default());
        text += &format!("{name} {kind} {:016x}\n", hash(&tempolog.output(&["example", name])?));
    }
    Ok(text)
}

/// FNV-1a, since the standard library's hash may change with the compiler.
fn hash(example: &str) -> u64 {
    let lines = example
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['#', '%']));
    let bytes = lines.flat_map(|line| line.bytes().chain([b'\n']));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn changes(released: &str, today: &str) -> Breaks {
    let change = |line: &str| {
        let (name, was) = line.split_once(' ')?;
        match entries(today).find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')) {
            None => Some(format!("the example {name} is gone")),
            Some(now) => {
                (now != was).then(|| format!("the example {name} was `{was}`, and is `{now}`"))
            }
        }
    };
    entries(released).filter_map(change).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lost_or_changed_example_is_named() {
        assert_eq!(
            changes(
                "a.bc model 1\nb.bc model 2\nc.bc model 3",
                "a.bc2 model 1\nb.bc model 4\nc.bc model 3"
            ),
            ["the example a.bc is gone", "the example b.bc was `model 2`, and is `model 4`"]
        );
    }

    #[test]
    fn comments_may_change_but_values_may_not() {
        assert_eq!(hash("% A rate.\nk = 1\n"), hash("k = 1\r\n\r\n"));
        assert_ne!(hash("k = 1\n"), hash("k = 2\n"));
    }
}
