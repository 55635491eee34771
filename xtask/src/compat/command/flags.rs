//! Each command's flags and their values.
//!
//! A flag is tried with `--help` after it, so that it is parsed but nothing runs. It may then be
//! hidden or become an alias, and still pass.

use super::{Tempolog, complaint};
use crate::Result;
use crate::compat::{Breaks, entries};

/// A value that makes sense for each flag whose values are not listed. The rest take `2`.
const SAMPLES: [(&str, &str); 13] = [
    ("A", "--formula --histogram --init --nodes --select --sheet --time-column"),
    ("k=1", "--case --cv --objective --perturb --rates --set"),
    ("k=1:2", "--search"),
    ("k=1:2:3", "--vary"),
    ("k<=2", "--constraint"),
    ("0.5", "--delta --spread"),
    ("auto", "--simplify"),
    ("local", "--analysis"),
    ("violation", "--measure"),
    ("a.bc", "--output -o"),
    ("a.svg", "--plot"),
    ("a.html", "--html"),
    ("a.json", "--checkpoint"),
];

pub(super) fn check(tempolog: &Tempolog, record: &str) -> Result<Breaks> {
    let mut breaks = Breaks::new();
    let mut count = 0;
    for line in entries(record) {
        let Some((command, flags)) = line.split_once(": ") else { continue };
        if refusal(tempolog, command, "--no-such-flag")?.is_none() {
            return Err(format!(
                "`{command}` takes any flag before --help, so none can be checked"
            )
            .into());
        }
        for flag in flags.split(' ') {
            count += 1;
            if let Some(why) = refusal(tempolog, command, flag)? {
                breaks.push(format!("`{command} {}` is refused: {why}", spelt(flag).join(" ")));
            }
        }
    }
    println!("tried {count} flags and values");
    Ok(breaks)
}

/// The arguments that an entry stands for: a final `...` gives it twice.
fn spelt(flag: &str) -> Vec<&str> {
    flag.strip_suffix("...").map_or(vec![flag], |flag| vec![flag, flag])
}

fn refusal(tempolog: &Tempolog, command: &str, flag: &str) -> Result<Option<String>> {
    let arguments = command.split(' ').skip(1).chain(spelt(flag)).chain(["--help"]);
    let done = tempolog.run(&Vec::from_iter(arguments))?;
    Ok((!done.status.success()).then(|| complaint(&done)))
}

pub(super) fn record(tempolog: &Tempolog) -> Result<String> {
    let mut text =
        "# What each command accepts. A final `...` marks what may be given twice.\n".to_owned();
    for (command, offers) in completions(&tempolog.output(&["completions", "bash"])?) {
        let accepts = |flag: &String| matches!(refusal(tempolog, &command, flag), Ok(None));
        let mut flags = Vec::new();
        for (flag, values) in offers {
            let mut forms = Vec::from_iter(values.iter().map(|value| format!("{flag}={value}")));
            if forms.is_empty() && accepts(&flag.to_owned()) {
                forms.push(flag.to_owned());
            } else if forms.is_empty() {
                let sample =
                    SAMPLES.iter().find(|(_, flags)| flags.split(' ').any(|it| it == flag));
                forms.push(format!("{flag}={}", sample.map_or("2", |(value, _)| value)));
            }
            for form in forms {
                if !accepts(&form) {
                    return Err(
                        format!("`{command} {form}` needs a sample value in {}", file!()).into()
                    );
                }
                let twice = format!("{form}...");
                flags.push(if form.contains('=') && accepts(&twice) { twice } else { form });
            }
        }
        text += &format!("{command}: {}\n", flags.join(" "));
    }
    Ok(text)
}

/// A flag or a fixed argument, and the values that the flag may have, if they are listed.
type Offer<'a> = (&'a str, Vec<&'a str>);

/// Reads the script for bash, which unlike the help lists hidden flags too.
fn completions(script: &str) -> Vec<(String, Vec<Offer<'_>>)> {
    let mut commands = Vec::<(String, Vec<Offer>)>::new();
    let mut case = "";
    for line in script.lines().map(str::trim) {
        let quoted = line.split('"').nth(1).unwrap_or_default().split(' ');
        if line.starts_with("opts=") && !case.contains("help") && case.starts_with("tempolog") {
            let words = quoted.filter(|word| !word.starts_with(['<', '[']) && !word.is_empty());
            let words = words.take_while(|word| case != "tempolog" || word.starts_with('-'));
            commands.push((
                case.replace("__subcmd__", " "),
                words.map(|word| (word, Vec::new())).collect(),
            ));
        } else if line.contains("compgen -W") {
            let offers = commands.last_mut().into_iter().flat_map(|(_, offers)| offers);
            if let Some(offer) = offers.into_iter().find(|offer| offer.0 == case) {
                offer.1 = quoted.collect();
            }
        } else if let Some(name) = line.strip_suffix(')').filter(|name| !name.contains(' ')) {
            case = name;
        }
    }
    commands
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_and_their_values_are_read_from_the_completions() {
        let script = r#"
            tempolog__subcmd__ctl)
                opts="-h --update --init <FORMULA>"
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                --update)
                    COMPREPLY=($(compgen -W "async sync" -- "${cur}"))
                --init)
                    COMPREPLY=($(compgen -f "${cur}"))"#;
        let offers = vec![("-h", vec![]), ("--update", vec!["async", "sync"]), ("--init", vec![])];
        assert_eq!(completions(script), [("tempolog ctl".to_owned(), offers)]);
    }
}
