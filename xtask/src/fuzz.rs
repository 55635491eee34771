//! Fuzzing the parsers with cargo-fuzz, on the stable toolchain.

use crate::Result;
use crate::shell::{self, cargo, entries, root};

pub(crate) fn run(choice: &[&str]) -> Result {
    let (seconds, chosen): (Vec<&str>, Vec<&str>) =
        choice.iter().partition(|word| word.parse::<u32>().is_ok());
    let mut targets = entries(&root().join("fuzz/seeds"))?;
    if let Some(unknown) = chosen.iter().find(|name| !targets.iter().any(|target| target == *name))
    {
        return Err(format!("there is no target `{unknown}`, only {}", targets.join(", ")).into());
    }
    targets.retain(|target| chosen.is_empty() || chosen.contains(&target.as_str()));
    for target in targets {
        let corpus = format!("fuzz/corpus/{target}");
        std::fs::create_dir_all(root().join(&corpus))?;
        let mut fuzz = cargo("fuzz run --sanitizer none");
        fuzz.args([&target, &corpus, &format!("fuzz/seeds/{target}"), "--", "-timeout=20"]);
        shell::run(fuzz.arg(format!("-max_total_time={}", seconds.first().unwrap_or(&"300"))))?;
    }
    Ok(())
}
