//! Simulating, loading, plotting and exporting the current trace.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use tempolog_reaction::biocham::{Command, Phrase};
use tempolog_reaction::{Kind, Law, Model};
use tempolog_simulate::{Method, Observable, Options, Simulator};
use tempolog_text::shortest;
use tempolog_trace::{Preparation, ReadOptions, Table, Trace};

use super::arguments::{count, positive};
use super::{Handled, Session, bare};
use crate::{Error, Result};

/// BIOCHAM's defaults.
pub(super) const HORIZON: f64 = 20.0;
const STEP: f64 = 0.01;
const DOUBLING_TOLERANCE: f64 = 1e-4;

/// Enough points for a smooth picture.
const PLOT_POINTS: usize = 500;

#[derive(Default)]
pub(super) struct State {
    pub(super) current: Option<Current>,
    method: Method,
    step: Option<f64>,
    fixed_step: bool,
    tolerance: Option<f64>,
    longest_step: Option<f64>,
    resolution: Option<f64>,
    pub(super) seed: u64,
    /// Simulations since the seed was set, so that each stochastic one differs.
    runs: u64,
    hidden: BTreeSet<String>,
    shows_macros: bool,
    plots: usize,
}

#[derive(Clone)]
pub(super) enum Current {
    /// A run is repeated for each formula, which decides its signals and points.
    Simulated(Arc<Model>, Box<Options>),
    Loaded(Arc<Table>),
}

impl State {
    fn options(&self, horizon: f64) -> Options {
        let mut options =
            Options::new(horizon).method(self.method).seed(self.seed.wrapping_add(self.runs));
        if let Some(length) = self.longest_step {
            options = options.longest_step(length);
        }
        if let Some(share) = self.resolution {
            options = options.resolution(share);
        }
        match self.method {
            Method::Rk4 if self.fixed_step => options.step(self.step.unwrap_or(STEP)),
            Method::Rk4 => options.rtol(self.tolerance.unwrap_or(DOUBLING_TOLERANCE)),
            _ => options,
        }
    }

    pub(super) fn forget_model(&mut self) {
        self.current.take_if(|current| matches!(current, Current::Simulated(..)));
    }
}

impl Session<'_> {
    pub(super) fn traces(&mut self, command: &Command, statement: &Phrase) -> Handled {
        let state = &mut self.state.traces;
        match (command.name(), command.arguments()) {
            ("numerical_method", []) => {
                let name = match state.method {
                    Method::Auto => "stiff",
                    Method::Rk4 => "rk",
                    other => other.name(),
                };
                self.print(name)?;
            }
            ("numerical_method", [name]) => self.choose_method(name)?,
            ("step_size", [step]) => state.step = Some(positive(step)?),
            ("longest_step", [length]) => state.longest_step = Some(positive(length)?),
            ("resolution", [share]) => state.resolution = Some(positive(share)?),
            ("no_step_doubling", []) => state.fixed_step = true,
            ("step_doubling", tolerance @ ([] | [_])) => {
                state.tolerance = tolerance.first().map(positive).transpose()?;
                state.fixed_step = false;
            }
            ("seed", [seed]) => (state.seed, state.runs) = (count(seed, 0)?.into(), 0),
            ("numerical_simulation", horizon @ ([] | [_])) => {
                let horizon = horizon.first().map_or(Ok(HORIZON), positive)?;
                let (model, options) = self.start_simulation(horizon)?;
                let run = Simulator::new(&model, &Observable::defaults(&model), &options)
                    .and_then(|s| s.run());
                let points = run.inspect_err(|_| self.state.traces.current = None)?.times().len();
                self.print(format!("Simulated to time {} in {points} points", shortest(horizon)))?;
            }
            ("load_trace", [file]) => {
                let source = self.open_table(file)?;
                let table = Table::read(source.name(), source.bytes(), &ReadOptions::default())?;
                for note in source.notes().iter().chain(table.remarks()) {
                    self.warn(&file.place(bare(note)));
                }
                self.state.traces.current = Some(Current::Loaded(Arc::new(table)));
            }
            ("hide_molecules", [pattern]) => {
                state.hidden.extend(self.state.rulebook.molecules_in(pattern)?)
            }
            ("show_molecules", [pattern]) => {
                self.state
                    .rulebook
                    .molecules_in(pattern)?
                    .iter()
                    .for_each(|name| _ = state.hidden.remove(name));
            }
            ("show_hide", []) => {
                let all = self.state.rulebook.molecules().into_iter();
                let (hidden, shown): (Vec<_>, Vec<_>) =
                    all.partition(|name| state.hidden.contains(name));
                self.print(format!("Shown: {}\nHidden: {}", shown.join(" "), hidden.join(" ")))?;
            }
            (name @ ("show_macros" | "hide_macros"), []) => {
                state.shows_macros = name == "show_macros"
            }
            // Each plot has a file of its own.
            ("keep_plot", []) => {}
            ("plot", file @ ([] | [_])) => self.plot(command, file.first(), statement)?,
            ("export_plot", [file]) => self.export_plot(command, file)?,
            _ => return Ok(None),
        }
        Ok(Some(()))
    }

    fn choose_method(&mut self, name: &Phrase) -> Result<()> {
        self.state.traces.method = match name.text() {
            "stiff" => Method::Auto,
            "rk" => Method::Rk4,
            "tl" => {
                self.warn(
                    &name.fault("there is no tau-leaping, so Gillespie's exact method is used"),
                );
                Method::Ssa
            }
            other => other.parse().map_err(|_| name.fault("expected `stiff`, `rk` or `ssa`"))?,
        };
        Ok(())
    }

    pub(super) fn simulation_options(&self, horizon: f64) -> Options {
        let options = self.state.traces.options(horizon);
        match self.state.time_limit {
            Some(limit) => options.time_limit(limit),
            None => options,
        }
    }

    /// Makes a run of the model as it stands the current trace.
    pub(super) fn start_simulation(&mut self, horizon: f64) -> Result<(Arc<Model>, Options)> {
        let (model, options) = (self.model()?, self.simulation_options(horizon));
        if model.quantities().is_empty() {
            return Err(Error::input("there is no model to simulate")
                .with_help("load one, or give its rules first"));
        }
        // Each formula and plot repeats the run, so its warnings are given here, once. Whatever uses
        // the run reports its errors.
        if self.state.traces.method == Method::Ssa
            && let Ok(simulator) = Simulator::new(&model, &[], &options)
        {
            simulator.warnings().iter().for_each(|warning| self.warn(warning));
        }
        self.state.traces.runs += 1;
        self.state.traces.current =
            Some(Current::Simulated(Arc::clone(&model), Box::new(options.clone())));
        Ok((model, options))
    }

    /// The signals of the current trace that are not hidden. With none, `command` is skipped.
    fn shown(&mut self, command: &Command) -> Result<Option<Trace>> {
        let State { current, hidden, shows_macros, .. } = &self.state.traces;
        let trace = match current {
            None => None,
            Some(Current::Loaded(table)) => {
                let names = table.names().filter(|name| !hidden.contains(*name));
                Some(table.trace(names, &Preparation::default())?)
            }
            Some(Current::Simulated(model, options)) => {
                let shown = model.quantities().iter().filter(|quantity| {
                    match (&quantity.kind, &quantity.law) {
                        (Kind::Species(_), _) => !hidden.contains(&quantity.id),
                        (kind, law) => {
                            *shows_macros
                                && *kind == Kind::Parameter
                                && matches!(law, Law::Assigned(_))
                        }
                    }
                });
                let observables: Vec<_> = shown
                    .map(|shown| Observable::parse(model, &shown.id))
                    .collect::<Result<_, _>>()?;
                let options = options.clone().min_points(PLOT_POINTS);
                Some(Simulator::new(model, &observables, &options)?.run()?.to_trace()?)
            }
        };
        let lack = match &trace {
            None => "there is no trace",
            Some(trace) if trace.signals().is_empty() => "every molecule is hidden",
            Some(_) => return Ok(trace),
        };
        self.warn(&command.fault(format!("{lack}, so `{}` is skipped", command.name())));
        Ok(None)
    }

    fn plot(&mut self, command: &Command, file: Option<&Phrase>, statement: &Phrase) -> Result<()> {
        let Some(trace) = self.shown(command)? else { return Ok(()) };
        let name = file.map(|file| file.unquoted().to_owned()).unwrap_or_else(|| {
            self.state.traces.plots += 1;
            let script =
                Path::new(statement.file()).file_stem().unwrap_or_default().to_string_lossy();
            format!("{}-{}", script.replace(':', "-"), self.state.traces.plots)
        });
        let path = self
            .output_path(&name, if name.to_lowercase().ends_with(".png") { "png" } else { "svg" });
        self.host.plot(&path, &trace)?;
        self.print(format!("Wrote {}", path.display()))
    }

    fn export_plot(&mut self, command: &Command, file: &Phrase) -> Result<()> {
        let Some(trace) = self.shown(command)? else { return Ok(()) };
        let mut data = Vec::new();
        trace.write_biocham(&mut data).map_err(|error| Error::failure(error.to_string()))?;
        self.save(file, "csv", &data)?;
        let path = self.output_path(file.unquoted(), "csv");
        let script = gnuplot(&path.file_name().unwrap_or_default().to_string_lossy(), &trace);
        self.host.save(&path.with_extension("plot"), script.as_bytes())
    }
}

/// gnuplot runs what is in backquotes or follows `<`, but not in single quotes after `./`.
fn gnuplot(file: &str, trace: &Trace) -> String {
    let quoted =
        |text: &str| format!("'{}'", text.replace(char::is_control, " ").replace('\'', "''"));
    let curve = |(index, name): (usize, &str)| {
        format!(
            "{} using 1:{} with lines title {} noenhanced",
            quoted(&format!("./{file}")),
            index + 2,
            quoted(name)
        )
    };
    format!(
        "set xlabel 'Time'\nplot {}\n",
        trace.names().enumerate().map(curve).collect::<Vec<_>>().join(", \\\n  ")
    )
}
