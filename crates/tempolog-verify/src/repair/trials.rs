//! Running the suite on one edited network, as far as its first failure.

use tempolog_ctl::Options;
use tempolog_logical::Network;
use tempolog_text::Diagnostic;

use super::edit::Draft;
use super::evidence::Evidence;
use super::inquest::Inquest;
use crate::suite::Judge;
use crate::{LogicalModel, Property, Suite};

/// The evidence of a property is gathered this often, and once more for each two trials that it saves.
const FREE_INQUESTS: usize = 6;

/// The properties that a repair must pass, with what is known of their use.
pub(super) struct Trials<'a> {
    suite: &'a Suite,
    network: &'a Network,
    records: Vec<Record<'a>>,
    /// Indices of records: the likeliest to fail first, and those of one mutant together.
    order: Vec<usize>,
    wants_evidence: bool,
}

struct Record<'a> {
    property: &'a Property,
    failures: usize,
    inquests: usize,
    trials_saved: usize,
}

pub(super) enum Verdict {
    Passes,
    /// The property at this index fails.
    Fails(usize, Option<Evidence>),
}

impl<'a> Trials<'a> {
    /// Each property comes with whether it fails at first.
    pub(super) fn new(
        suite: &'a Suite,
        network: &'a Network,
        properties: &[(&'a Property, bool)],
    ) -> Self {
        let record = |&(property, fails): &(_, bool)| Record {
            property,
            failures: fails.into(),
            inquests: 0,
            trials_saved: 0,
        };
        let records = properties.iter().map(record).collect();
        let mut trials = Self {
            suite,
            network,
            records,
            wants_evidence: true,
            order: (0..properties.len()).collect(),
        };
        trials.sort();
        trials
    }

    fn sort(&mut self) {
        let Self { records, order, .. } = self;
        order.sort_by_key(|&index| std::cmp::Reverse(records[index].failures));
        let mutants: Vec<_> =
            order.iter().map(|&index| records[index].property.perturbation()).collect();
        order.sort_by_cached_key(|&index| {
            mutants.iter().position(|&own| own == records[index].property.perturbation())
        });
    }

    pub(super) fn note_failure(&mut self, index: usize, with_inquest: bool) {
        let record = &mut self.records[index];
        record.failures += 1;
        record.inquests += usize::from(with_inquest);
        if record.failures.is_power_of_two() || record.failures.is_multiple_of(64) {
            self.sort();
        }
    }

    pub(super) fn stop_inquests(&mut self) {
        self.wants_evidence = false;
    }

    pub(super) fn note_saving(&mut self, index: usize) {
        self.records[index].trials_saved += 1;
    }

    /// Tries the network with other rules for some nodes, on all properties or `only` one.
    pub(super) fn run(
        &self,
        rules: &[(usize, Draft)],
        only: Option<usize>,
        options: &Options,
    ) -> Result<Verdict, Diagnostic> {
        let model = LogicalModel::new("", with_rules(self.network, rules)?);
        let order = if only.is_some() { only.as_slice() } else { &self.order };
        let mutant = |&index: &usize| self.records[index].property.perturbation();
        for group in order.chunk_by(|a, b| mutant(a) == mutant(b)) {
            let mut judge = Judge::brief(self.suite, &model, options);
            for &index in group {
                let Record { property, inquests, trials_saved, .. } = self.records[index];
                match judge.passes(property) {
                    Ok(true) => continue,
                    Err(limit) if limit.is_limit() => return Err(limit),
                    Ok(false)
                        if self.wants_evidence && inquests < FREE_INQUESTS + trials_saved / 2 =>
                    {
                        return Ok(Verdict::Fails(
                            index,
                            inquest(&mut judge, property, options).ok(),
                        ));
                    }
                    // An edit can also remove an edge that the suite cuts, or all its initial states.
                    _ => return Ok(Verdict::Fails(index, None)),
                }
            }
        }
        Ok(Verdict::Passes)
    }
}

fn with_rules(network: &Network, rules: &[(usize, Draft)]) -> Result<Network, Diagnostic> {
    let mut edited = None;
    for (node, draft) in rules {
        edited = Some(edited.as_ref().unwrap_or(network).with_rule(*node, draft.rule())?);
    }
    Ok(edited.unwrap_or_else(|| network.clone()))
}

fn inquest<'a>(
    judge: &mut Judge<'a>,
    property: &'a Property,
    options: &Options,
) -> Result<Evidence, Diagnostic> {
    let (failure, checker) = judge.failure(property)?;
    let mut inquest =
        Inquest { checker, options, perturbation: property.perturbation().unwrap_or_default() };
    inquest.evidence(&failure)
}
