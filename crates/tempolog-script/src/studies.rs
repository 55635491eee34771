//! Scans, robustness and sensitivity.

use tempolog_reaction::biocham::{Command, Phrase};
use tempolog_search::{Axis, Range, Scale};
use tempolog_simulate::Observable;
use tempolog_solver::Plan;
use tempolog_source::job::JobResult;
use tempolog_text::rounded;

use super::arguments::{count, list, named_bounds, named_numbers, positive};
use super::{Handled, Session, within};
use crate::{Error, Result, Source};
use tempolog_study::{
    Analysis, Condition, Overrides, Perturbations, Scan, ScanJob, Sensitivity, Study,
};

impl Session<'_> {
    pub(super) fn studies(&mut self, command: &Command, _: &Phrase) -> Handled {
        let is_log = command.name().ends_with("_log");
        match (command.name(), command.arguments()) {
            (
                "landscape" | "landscape_log",
                [names, bounds, formula, variables, values, steps, horizon, file],
            ) => {
                let condition = self.graded([formula, variables, values], positive(horizon)?)?;
                let scan =
                    grid(names, bounds, steps, if is_log { Scale::Log } else { Scale::Linear })?;
                self.scan_to_file(command, vec![condition], &scan, file)?;
            }
            ("domains_parameter", [names, bounds, steps, formulas, variables, horizon, file]) => {
                let variables = list(variables);
                let variables: Vec<&str> = variables.iter().map(Phrase::text).collect();
                let formulas = formulas.members();
                let conditions = formulas
                    .iter()
                    .map(|formula| self.condition(formula, &variables, positive(horizon)?));
                let conditions = conditions.collect::<Result<_>>()?;
                self.scan_to_file(
                    command,
                    conditions,
                    &grid(names, bounds, steps, Scale::Linear)?,
                    file,
                )?;
            }
            (
                "robustness" | "robustness_log",
                [names, variations, formula, variables, values, samples, horizon],
            ) => {
                let condition = self.graded([formula, variables, values], positive(horizon)?)?;
                let plan = Perturbations::default()
                    .log_normal(is_log)
                    .samples(count(samples, 1)? as usize);
                let plan = named_numbers(names, variations)?
                    .into_iter()
                    .fold(plan, |plan, (k, cv)| plan.vary(k, cv));
                self.robustness(command, condition, &plan)?;
            }
            ("sa_local", [names, formula, variables, values, horizon, delta]) => {
                let condition = self.graded([formula, variables, values], positive(horizon)?)?;
                let (model, delta) = (self.model()?, positive(delta)?);
                let mut plan = Sensitivity::default().analysis(Analysis::Local).delta(delta);
                let values = model.initial_values();
                for name in list(names) {
                    let value = values[model.find(name.text()).map_err(within(&name))?.index()];
                    // At an end of its range the difference is taken on one side, as in BIOCHAM.
                    let far = if value == 0.0 { 1.0 } else { value * (1.0 + 2.0 * delta) };
                    plan = plan.vary(name.text(), Range::linear(value.min(far), value.max(far))?);
                }
                self.sensitivity(command, condition, &plan, "scaled")?;
            }
            ("gsa_morris", [names, bounds, formula, variables, values, horizon, levels, paths]) => {
                let condition = self.graded([formula, variables, values], positive(horizon)?)?;
                let mut plan = Sensitivity::default()
                    .levels(count(levels, 2)?)
                    .samples(count(paths, 1)? as usize);
                for (name, [low, high]) in named_bounds(names, bounds)? {
                    plan = plan.vary(name, Range::linear(low, high).map_err(within(bounds))?);
                }
                self.sensitivity(command, condition, &plan, "mu_star")?;
            }
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    /// A simulation and a formula. Its faults are found here, where they have a place in the script.
    pub(super) fn condition(
        &mut self,
        text: &Phrase,
        variables: &[&str],
        horizon: f64,
    ) -> Result<Condition> {
        let (formula, model) = (self.formula(text, variables)?, self.model()?);
        for (name, span) in formula.signals() {
            Observable::parse(&model, name).map_err(|fault| text.place(fault.at(span)))?;
        }
        let plan = Plan::new(&formula).map_err(within(text))?;
        let free =
            variables.iter().filter(|&&name| plan.variables().iter().any(|known| known == name));
        let name = free.copied().collect::<Vec<_>>().join(" ");
        let condition = Condition::new(
            Source::new("formula", formula.to_string()),
            self.simulation_options(horizon),
        );
        Ok(if name.is_empty() { condition } else { condition.name(name) })
    }

    /// The same with an objective, from a formula, its variables and their values.
    pub(super) fn graded(
        &mut self,
        [text, variables, values]: [&Phrase; 3],
        horizon: f64,
    ) -> Result<Condition> {
        let goals = named_numbers(variables, values)?;
        let names: Vec<&str> = goals.iter().map(|goal| goal.0.as_str()).collect();
        let condition = self.condition(text, &names, horizon)?;
        Ok(goals
            .into_iter()
            .fold(condition, |condition, (name, value)| condition.objective(name, value)))
    }

    pub(super) fn study(&mut self, conditions: Vec<Condition>) -> Result<Study> {
        if self.state.ltl.simplification.is_filter() {
            let fault = Error::input(
                "a noise filter applies to one trace, not to the simulations of a search",
            );
            return Err(fault.with_help("`set_simplification_trace(auto)` turns it off"));
        }
        let study = Study::new((*self.model()?).clone(), conditions).seed(self.state.traces.seed);
        study.overruled(&Overrides::default().evaluation_limit(self.state.time_limit))
    }

    fn scan_to_file(
        &mut self,
        command: &Command,
        conditions: Vec<Condition>,
        scan: &Scan,
        file: &Phrase,
    ) -> Result<()> {
        let scanned = ScanJob::new(&self.study(conditions)?, scan).run(&self.host.queue())?;
        let content = self.accept(command, scanned)?.to_csv()?;
        self.save(file, "csv", content.as_bytes())
    }

    fn robustness(
        &mut self,
        command: &Command,
        condition: Condition,
        plan: &Perturbations,
    ) -> Result<()> {
        let found = self.study(vec![condition])?.robustness(plan, &self.host.queue())?;
        let found = self.accept(command, found)?;
        let [low, high] = found.interval.map(rounded);
        self.print_all([
            format!("Robustness {} (95% interval {low} to {high})", rounded(found.robustness)),
            format!("Nominal satisfaction degree {}", rounded(found.nominal)),
            format!("Relative robustness {}", rounded(found.robustness / found.nominal)),
        ])
    }

    /// Prints one figure for each parameter, the largest first.
    fn sensitivity(
        &mut self,
        command: &Command,
        condition: Condition,
        plan: &Sensitivity,
        figure: &str,
    ) -> Result<()> {
        let found = self.study(vec![condition])?.sensitivity(plan, &self.host.queue())?;
        let found = self.accept(command, found)?;
        let mut ranked: Vec<_> = found
            .rows
            .iter()
            .map(|row| &row.0)
            .zip(found.column(figure).unwrap_or_default())
            .collect();
        ranked.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        self.print_all(ranked.into_iter().map(|(name, value)| format!("{name} {}", rounded(value))))
    }
}

/// A grid of `steps` steps on each axis, so of one more value.
pub(super) fn grid(names: &Phrase, bounds: &Phrase, steps: &Phrase, scale: Scale) -> Result<Scan> {
    let values = u64::from(count(steps, 1)?) + 1;
    named_bounds(names, bounds)?.into_iter().try_fold(
        Scan::default(),
        |scan, (name, [low, high])| {
            Ok(scan.vary(name, Axis::spaced(low, high, values, scale).map_err(within(bounds))?))
        },
    )
}
