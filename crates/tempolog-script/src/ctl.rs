//! CTL queries under the Boolean semantics.

use tempolog_ctl::{Checker, Options, States, Verdict};
use tempolog_reaction::biocham::{Command, Phrase};
use tempolog_syntax::ctl::Query;

use super::arguments::list;
use super::{Handled, Session, within};
use crate::{Error, Result};
use tempolog_verify::BooleanModel;

#[derive(Default)]
pub(super) struct State {
    /// Queries on one model share their decision diagrams.
    compiled: Option<Compiled>,
    last: Option<(Query, Phrase)>,
    specification: Vec<(Query, Phrase)>,
}

struct Compiled {
    model: BooleanModel,
    checker: Checker,
    initial: States,
}

impl State {
    pub(super) fn forget_model(&mut self) {
        self.compiled = None;
    }
}

impl Session<'_> {
    pub(super) fn ctl(&mut self, command: &Command, statement: &Phrase) -> Handled {
        match (command.name(), command.arguments()) {
            ("check_ctl" | "nusmv", [query]) => self.check_query(query.text(), query)?,
            ("check_reachable" | "check_steady", [_]) => {
                self.check_abbreviation("Ei", statement)?
            }
            ("check_stable" | "check_oscil", [_]) | ("check_checkpoint" | "check_loop", [_, _]) => {
                self.check_abbreviation("Ai", statement)?;
            }
            ("why", []) => self.why()?,
            ("add_spec" | "add_specs", [queries]) => {
                for text in list(queries) {
                    let query = self.query(text.text(), &text)?;
                    self.state.ctl.specification.push((query, text));
                }
            }
            ("list_spec", []) => {
                let stored = self.state.ctl.specification.iter();
                self.print_all(
                    stored
                        .map(|(_, text)| format!("add_spec({}).", text.text()))
                        .collect::<Vec<_>>(),
                )?;
            }
            ("clear_spec", []) => self.state.ctl.specification.clear(),
            ("check_spec", []) => {
                for (query, text) in self.state.ctl.specification.clone() {
                    let holds = self.ask(&query, &text, Checker::check)?.holds();
                    self.print(format!("{}: {holds}", text.text()))?;
                }
            }
            ("check_all_spec", []) => self.check_all()?,
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    fn query(&mut self, text: &str, place: &Phrase) -> Result<Query> {
        let query = Query::parse(text).map_err(within(place))?;
        query.precedence_warning().into_iter().for_each(|warning| self.warn(&place.place(warning)));
        Ok(query)
    }

    /// `check_stable(p)` is `Ai(stable(p))`. The padding keeps each place where the script has it.
    fn check_abbreviation(&mut self, scope: &str, statement: &Phrase) -> Result<()> {
        let text = statement.text().replacen("check_", &format!("{scope}(   "), 1) + ")";
        self.check_query(&text, statement)
    }

    fn check_query(&mut self, text: &str, place: &Phrase) -> Result<()> {
        let query = self.query(text, place)?;
        let holds = self.ask(&query, place, Checker::check)?.holds();
        self.print(holds.to_string())
    }

    fn check_all(&mut self) -> Result<()> {
        for (query, text) in self.state.ctl.specification.clone() {
            if !self.ask(&query, &text, Checker::check)?.holds() {
                return self
                    .print(format!("The specification does not hold: {} is false", text.text()));
            }
        }
        self.print("The specification holds")
    }

    fn compiled(&mut self) -> Result<&mut Compiled> {
        let compiled = match self.state.ctl.compiled.take() {
            Some(compiled) => compiled,
            None => {
                let model = BooleanModel::new(&*self.model()?)?;
                let mut options = Options::default();
                if let Some(limit) = self.state.time_limit {
                    options = options.time_limit(limit);
                }
                let mut checker = model.checker(&options)?;
                Compiled { initial: model.initial(&mut checker)?, model, checker }
            }
        };
        Ok(self.state.ctl.compiled.insert(compiled))
    }

    fn ask(
        &mut self,
        query: &Query,
        place: &Phrase,
        how: fn(&mut Checker, &Query, &States) -> Result<Verdict, tempolog_ctl::Diagnostic>,
    ) -> Result<Verdict> {
        self.state.ctl.last = Some((query.clone(), place.clone()));
        let Compiled { model, checker, initial } = self.compiled()?;
        how(checker, &Query::new(query.scope(), model.resolve(query.formula())), initial)
            .map_err(within(place))
    }

    /// Prints the path behind the last answer: where it starts, then each rule and what it changes.
    fn why(&mut self) -> Result<()> {
        let (query, place) = self
            .state
            .ctl
            .last
            .clone()
            .ok_or_else(|| Error::input("there is no query to explain yet"))?;
        let verdict = self.ask(&query, &place, Checker::explain)?;
        let Some(path) = verdict.path() else {
            return self.print("No single path shows this, as it is about all paths");
        };
        let rules = self.state.rulebook.equations();
        let model = &self.compiled()?.model;
        let (states, nodes) = (path.states(), model.network().nodes());
        let present = nodes
            .iter()
            .zip(&states[0])
            .filter(|(_, level)| **level > 0)
            .map(|(node, _)| node.name());
        let kind = if path.is_witness() { "Witness" } else { "Counterexample" };
        let present = present.collect::<Vec<_>>().join(" ");
        let present = if present.is_empty() { "no molecule" } else { &present };
        let mut lines = vec![format!("{kind}, from the state with: {present}")];
        let next = states.iter().skip(1).chain(path.loop_start().map(|start| &states[start]));
        for (step, (from, to)) in states.iter().zip(next).enumerate() {
            let changed = (0..nodes.len()).filter(|&node| from[node] != to[node]);
            let changes = changed.map(|node| {
                format!("{}{}", if to[node] > 0 { '+' } else { '-' }, nodes[node].name())
            });
            lines.push(match model.reaction_between(from, to) {
                Some(rule) => format!(
                    "{:>4}  {}  ({})",
                    step + 1,
                    rules[rule],
                    changes.collect::<Vec<_>>().join(" ")
                ),
                None => format!("{:>4}  nothing changes", step + 1),
            });
        }
        lines.extend(
            path.loop_start().map(|start| format!("      and again from step {}", start + 1)),
        );
        self.print_all(lines)
    }
}
