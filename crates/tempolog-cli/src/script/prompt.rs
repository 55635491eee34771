//! The prompt, with history and completion.

use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use tempolog::job::Severity;
use tempolog::script::Interpreter;
use tempolog::text::Diagnostic;
use tempolog::{Error, Source};

use super::host::ConsoleHost;
use crate::console::Console;
use crate::outcome::{Failure, Outcome};

const HISTORY_ENTRIES: usize = 1000;

/// Reads and runs statements until `quit.` or the end of input. An error does not end it.
pub(super) fn run(
    interpreter: &mut Interpreter,
    host: &mut ConsoleHost<'_>,
    console: &Console,
) -> Outcome<()> {
    let unusable =
        |error: ReadlineError| Error::failure(format!("cannot read the terminal: {error}"));
    let config =
        Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES);
    let mut editor = Editor::<Names, FileHistory>::with_config(config.map_err(unusable)?.build())
        .map_err(unusable)?;
    // History is a comfort: a home that cannot be read or written must not cost the session.
    let history = history_file();
    history.iter().for_each(|path| _ = editor.load_history(path));
    let welcome = "end each command with a dot; `help.` lists them, Tab completes, `quit.` leaves";
    console.say(Severity::Note, &Diagnostic::new(welcome));

    host.catch_interrupts();
    let mut text = String::new();
    while !interpreter.has_quit() {
        editor.set_helper(Some(Names(interpreter.names())));
        match editor.readline(if text.is_empty() { "tempolog: " } else { "     ...: " }) {
            Ok(line) => text += &(line + "\n"),
            Err(ReadlineError::Interrupted) => text.clear(),
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(unusable(error).into()),
        }
        if Interpreter::is_unfinished(&text) {
            continue;
        }
        _ = editor.add_history_entry(text.trim());
        history.iter().for_each(|path| _ = editor.append_history(path));
        let outcome = interpreter.run(&Source::new("prompt", std::mem::take(&mut text)), host);
        match host.settle(outcome) {
            Err(Failure::Error(error)) => console.error(&error),
            other => other?,
        }
    }
    Ok(())
}

/// `TEMPOLOG_HISTORY`, which if empty turns history off, or else a file in the home folder.
fn history_file() -> Option<PathBuf> {
    match std::env::var_os("TEMPOLOG_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => Some(std::env::home_dir()?.join(".tempolog_history")),
    }
}

/// The commands and the model's names.
struct Names(Vec<String>);

impl Names {
    /// Where the word at the end of `line` starts, and the names that it starts.
    fn continuing(&self, line: &str) -> (usize, Vec<&str>) {
        let start =
            line.trim_end_matches(|c: char| c.is_alphanumeric() || "_-~#:{".contains(c)).len();
        // The word may follow an opening brace or a minus, as well as hold one.
        let inner = line[start..].match_indices(['{', '-']).map(|(at, _)| start + at + 1);
        let fitting = |at: usize| {
            self.0.iter().map(String::as_str).filter(|name| name.starts_with(&line[at..])).collect()
        };
        let mut found = std::iter::once(start).chain(inner).map(|at| (at, fitting(at)));
        found.find(|(_, names): &(_, Vec<_>)| !names.is_empty()).unwrap_or_default()
    }
}

impl Completer for Names {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line[..at].matches('\'').count() % 2 == 1 {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let (start, names) = self.continuing(&line[..at]);
        let pair = |name: &str| Pair { display: name.to_owned(), replacement: name.to_owned() };
        Ok((start, names.into_iter().map(pair).collect()))
    }
}

impl rustyline::Helper for Names {}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_and_molecules_are_completed() {
        let names =
            Names(["list_rules", "Cdc2", "Cdc2-Cyclin~{p1}", "k1"].map(String::from).to_vec());
        assert_eq!(names.continuing("plot. li"), (6, vec!["list_rules"]));
        assert_eq!(names.continuing("domains(F([Cdc2-Cy"), (11, vec!["Cdc2-Cyclin~{p1}"]));
        assert_eq!(names.continuing("absent({Cd"), (8, vec!["Cdc2", "Cdc2-Cyclin~{p1}"]));
        assert_eq!(names.continuing("macro(m, 1-k"), (11, vec!["k1"]));
    }
}
