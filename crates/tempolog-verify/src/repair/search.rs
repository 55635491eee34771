//! The search through all repairs of one cost.
//!
//! Most candidates are never checked: some earlier failure's evidence survives their edits. Each
//! edited rule is tested against each piece of evidence once, so that telling takes a few words.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;
use tempolog_logical::{Network, Node};
use tempolog_text::Diagnostic;

use super::edit::{Draft, Edit};
use super::evidence::Evidence;
use super::recurrence::Recurrence;
use super::trials::{Trials, Verdict};
use super::variants::{Cost, Variants};
use crate::deadline::Deadline;

/// The most pieces of evidence that are kept.
const MAX_LESSONS: usize = 512;
/// The most edited rules that are kept.
const MAX_VARIANTS: usize = 2_000_000;
/// How many candidates each of several threads checks before they share what they have learnt.
const BATCH: usize = 16;

/// How many attractors of one candidate are searched for anchors, before the checker is asked.
const MAX_ATTRACTORS: usize = 3;

/// A bit for each lesson.
type Bits = [u64; MAX_LESSONS / 64];

/// Evidence, with the rules under which it was found.
struct Lesson {
    evidence: Evidence,
    property: usize,
    rules: Vec<(usize, Draft)>,
    /// The nodes whose own rules do not meet its demands.
    needs: Vec<usize>,
    /// The bit of its anchor among all states.
    row: Option<usize>,
}

/// A part of the candidates of one cost.
#[derive(Clone, Copy)]
struct Pass {
    /// The most edits in one rule.
    deepest: usize,
    /// Whether they add a literal.
    adding: bool,
    /// Whether they break all leads.
    promising: bool,
    /// Whether they give an input a rule.
    inputs: bool,
}

/// An edited rule.
struct Variant {
    node: usize,
    edits: Vec<Edit>,
    tested: Bits,
    breaks: Bits,
}

pub(super) struct Search<'a> {
    nodes: &'a [Node],
    /// For each node that may be edited, its rule.
    pub(super) rules: Vec<Option<Variants>>,
    trials: Trials<'a>,
    deadline: &'a Deadline,
    variants: Vec<Variant>,
    by_cost: HashMap<(usize, Cost), Range<usize>>,
    lessons: Vec<Lesson>,
    recurrence: Option<Recurrence>,
    /// The paths of the first failures that a repair need not break, but likely does.
    leads: Bits,
    /// Candidates that wait for their check, as indices of variants.
    batch: Vec<Vec<usize>>,
    /// Each repair's nodes, with their edits.
    pub(super) found: Vec<Vec<(usize, Vec<Edit>)>>,
    /// The limit that left some candidate undecided, if one did.
    pub(super) doubt: Option<Diagnostic>,
    pub(super) checked: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        network: &'a Network,
        editable: &[usize],
        trials: Trials<'a>,
        deadline: &'a Deadline,
    ) -> Self {
        let nodes = network.nodes();
        let mut rules: Vec<_> = nodes.iter().map(|_| None).collect();
        for &node in editable {
            rules[node] = Some(Variants::new(Draft::of(nodes, node), nodes));
        }
        let (variants, by_cost, lessons, leads, batch, found) = Default::default();
        Self {
            nodes,
            rules,
            trials,
            deadline,
            variants,
            by_cost,
            lessons,
            recurrence: Recurrence::new(network),
            leads,
            batch,
            found,
            doubt: None,
            checked: 0,
        }
    }

    /// Learns from a property that fails without any edit.
    pub(super) fn begin_with(&mut self, property: usize) -> Result<(), Diagnostic> {
        let verdict = self.trials.run(&[], Some(property), &self.deadline.options())?;
        if let Verdict::Fails(_, Some(evidence)) = verdict
            && self.lessons.len() < MAX_LESSONS / 2
            && (evidence.is_proof || (0..self.nodes.len()).any(|node| evidence.concerns(node)))
        {
            if !evidence.is_proof || evidence.anchor.is_some() {
                set(&mut self.leads, self.lessons.len());
            }
            self.learn(evidence, property, Vec::new());
        }
        Ok(())
    }

    /// Adds the repairs of this cost to those found: those that give an input a rule, or the others.
    pub(super) fn try_cost(&mut self, cost: Cost, inputs: bool) -> Result<(), Diagnostic> {
        let passes: &[bool] = if self.leads == Bits::default() { &[true] } else { &[true, false] };
        // Several edits of one rule take long to list, so they come last.
        for deepest in 1..=cost.edits {
            for &promising in passes {
                // Additions are most of the candidates, and so come after the others.
                for adding in [false, true] {
                    let pass = Pass { deepest, adding, promising, inputs };
                    self.share_out(&mut Vec::new(), cost, pass)?;
                }
            }
        }
        self.check_batch()
    }

    /// Tries each way to spend what is `left` on later nodes.
    fn share_out(
        &mut self,
        plan: &mut Vec<(usize, Cost)>,
        left: Cost,
        pass: Pass,
    ) -> Result<(), Diagnostic> {
        let Pass { deepest, inputs, .. } = pass;
        if left.edits == 0 {
            let has_input = plan.iter().any(|part| self.nodes[part.0].rule().is_none());
            let is_meant = has_input == inputs
                && left.new_regulators == 0
                && plan.iter().any(|part| part.1.edits == deepest);
            return if is_meant { self.try_plan(plan, pass) } else { Ok(()) };
        }
        self.deadline.check()?;
        for node in plan.last().map_or(0, |part| part.0 + 1)..self.nodes.len() {
            for edits in 1..=left.edits.min(if self.rules[node].is_some() { deepest } else { 0 }) {
                for new_regulators in 0..=left.new_regulators.min(edits) {
                    plan.push((node, Cost { edits, new_regulators }));
                    let left = Cost {
                        edits: left.edits - edits,
                        new_regulators: left.new_regulators - new_regulators,
                    };
                    self.share_out(plan, left, pass)?;
                    plan.pop();
                }
            }
        }
        Ok(())
    }

    /// Tries the candidates that edit these nodes at these costs.
    fn try_plan(&mut self, plan: &[(usize, Cost)], pass: Pass) -> Result<(), Diagnostic> {
        let Pass { adding, promising, .. } = pass;
        let is_untouched = |(at, lesson): (usize, &Lesson)| {
            let is_sure = lesson.evidence.is_proof && lesson.evidence.anchor.is_none();
            (is_sure || promising && has(&self.leads, at))
                && lesson.needs.is_empty()
                && plan.iter().all(|part| !lesson.evidence.concerns(part.0))
        };
        if self.lessons.iter().enumerate().any(is_untouched) {
            return Ok(());
        }
        let ranges =
            plan.iter().map(|&part| self.variants_of(part)).collect::<Result<Vec<_>, _>>()?;
        if ranges.iter().any(Range::is_empty) {
            return Ok(());
        }
        let mut candidate: Vec<usize> = ranges.iter().map(|range| range.start).collect();
        let [mut proofs, mut anchored] = [Bits::default(); 2];
        let (mut known, threads) = (0, rayon::current_num_threads());
        for turn in 0_u64.. {
            for (at, lesson) in self.lessons.iter().enumerate().skip(known) {
                if lesson.evidence.is_proof
                    && lesson.needs.iter().all(|&node| plan.iter().any(|part| part.0 == node))
                {
                    set(
                        if lesson.evidence.anchor.is_some() { &mut anchored } else { &mut proofs },
                        at,
                    );
                }
            }
            known = self.lessons.len();
            let adds = |&index: &usize| self.variants[index].edits.iter().any(Edit::adds);
            if candidate.iter().any(adds) == adding
                && self.survivor(&candidate, self.leads).is_none() == promising
            {
                let proof = self.survivor(&candidate, proofs);
                match proof.or_else(|| self.anchored_survivor(&candidate, anchored)) {
                    Some(lesson) => self.trials.note_saving(self.lessons[lesson].property),
                    None => self.batch.push(candidate.clone()),
                }
            }
            if self.batch.len() > BATCH * (threads - 1) {
                self.check_batch()?;
            } else if turn % 256 == 0 {
                self.deadline.check()?;
            }
            let Some(place) =
                (0..plan.len()).rfind(|&place| candidate[place] + 1 < ranges[place].end)
            else {
                break;
            };
            candidate[place] += 1;
            (place + 1..plan.len()).for_each(|later| candidate[later] = ranges[later].start);
        }
        Ok(())
    }

    fn variants_of(&mut self, (node, cost): (usize, Cost)) -> Result<Range<usize>, Diagnostic> {
        if let Some(range) = self.by_cost.get(&(node, cost)) {
            return Ok(range.clone());
        }
        let start = self.variants.len();
        if start > MAX_VARIANTS {
            return Err(Diagnostic::limit(format!(
                "there are more than {MAX_VARIANTS} edited rules"
            )));
        }
        if let Some(rule) = &mut self.rules[node] {
            let variant =
                |edits| Variant { node, edits, tested: Bits::default(), breaks: Bits::default() };
            self.variants
                .extend(rule.of_cost(cost, self.nodes, self.deadline)?.into_iter().map(variant));
        }
        self.by_cost.insert((node, cost), start..self.variants.len());
        Ok(start..self.variants.len())
    }

    /// One of the lessons `among` that no rule of `candidate` breaks.
    fn survivor(&mut self, candidate: &[usize], among: Bits) -> Option<usize> {
        let mut drafts: Vec<Option<Draft>> = Vec::new();
        for (word, bits) in among.into_iter().enumerate().filter(|(_, bits)| *bits != 0) {
            let mut open = candidate
                .iter()
                .fold(bits, |open, &index| open & !self.variants[index].breaks[word]);
            while open != 0 {
                let at = 64 * word + open.trailing_zeros() as usize;
                open &= open - 1;
                let survives = |(place, &index): (usize, &usize)| {
                    let (variant, lesson) = (&mut self.variants[index], &self.lessons[at]);
                    if let Some(rule) =
                        self.rules[variant.node].as_ref().filter(|_| !has(&variant.tested, at))
                    {
                        drafts.resize(candidate.len(), None);
                        let draft = drafts[place].get_or_insert_with(|| rule.draft(&variant.edits));
                        let reference = lesson.rules.iter().find(|own| own.0 == variant.node);
                        let reference = reference.map_or(&rule.original, |own| &own.1);
                        set(&mut variant.tested, at);
                        if !lesson.evidence.survives(variant.node, draft, reference, self.nodes) {
                            set(&mut variant.breaks, at);
                        }
                    }
                    !has(&variant.breaks, at)
                };
                if candidate.iter().enumerate().all(survives) {
                    return Some(at);
                }
            }
        }
        None
    }

    /// The same, where the lesson's anchor must also stay in an attractor.
    fn anchored_survivor(&mut self, candidate: &[usize], mut among: Bits) -> Option<usize> {
        self.recurrence.as_ref()?;
        for _ in 0..MAX_ATTRACTORS {
            let at = self.survivor(candidate, among)?;

            let Self { recurrence, variants, rules, lessons, nodes, .. } = self;
            let edited: Vec<_> =
                candidate.iter().map(|&index| (variants[index].node, index)).collect();
            let draft = |index: usize| {
                let Variant { node, edits, .. } = &variants[index];
                rules[*node]
                    .as_ref()
                    .map_or_else(|| Draft::of(nodes, *node), |rule| rule.draft(edits))
            };
            let first = lessons[at].evidence.anchor.as_ref()?;
            let attractor = recurrence.as_mut()?.attractor(first, &edited, draft);
            let mut inside = Bits::default();
            for (at, lesson) in lessons.iter().enumerate() {
                if let Some((anchor, row)) = lesson.evidence.anchor.as_ref().zip(lesson.row)
                    && has(&among, at)
                    && attractor.has_met(row)
                    && anchor.held == first.held
                {
                    among[at / 64] &= !(1 << (at % 64));
                    if attractor.contains(row, anchor.is_cyclic) {
                        set(&mut inside, at);
                    }
                }
            }
            if let Some(at) = self.survivor(candidate, inside) {
                return Some(at);
            }
        }
        None
    }

    fn check_batch(&mut self) -> Result<(), Diagnostic> {
        let batch = std::mem::take(&mut self.batch);
        let check = |candidate: &Vec<usize>| {
            let rule = |&index: &usize| {
                let Variant { node, edits, .. } = &self.variants[index];
                Some((*node, self.rules[*node].as_ref()?.draft(edits)))
            };
            let rules: Vec<_> = candidate.iter().filter_map(rule).collect();
            let verdict = self
                .deadline
                .check()
                .and_then(|()| self.trials.run(&rules, None, &self.deadline.options()));
            (rules, verdict)
        };
        let verdicts: Vec<_> = match batch.len() {
            0 | 1 => batch.iter().map(check).collect(),
            _ => batch.par_iter().map(check).collect(),
        };
        let mut cut_short = Ok(());
        for (candidate, (rules, verdict)) in batch.iter().zip(verdicts) {
            self.checked += 1;
            match verdict {
                Ok(Verdict::Passes) => {
                    let variants = candidate.iter().map(|&index| &self.variants[index]);
                    self.found.push(
                        variants.map(|variant| (variant.node, variant.edits.clone())).collect(),
                    );
                }
                Ok(Verdict::Fails(property, evidence)) => {
                    self.trials.note_failure(property, evidence.is_some());
                    let can_test =
                        |own: &Evidence| own.anchor.is_none() || self.recurrence.is_some();
                    if let Some(evidence) = evidence.filter(|own| own.is_proof && can_test(own)) {
                        self.learn(evidence, property, rules);
                    }
                }
                Err(limit) => {
                    cut_short = self.deadline.check();
                    self.doubt = Some(limit);
                }
            }
        }
        cut_short
    }

    fn learn(&mut self, evidence: Evidence, property: usize, rules: Vec<(usize, Draft)>) {
        if self.lessons.len() == MAX_LESSONS {
            return self.trials.stop_inquests();
        }
        let is_needed = |(node, draft): &&(usize, Draft)| {
            let own = self.rules[*node].as_ref();
            !own.is_some_and(|own| evidence.survives(*node, &own.original, draft, self.nodes))
        };
        let needs = rules.iter().filter(is_needed).map(|rule| rule.0).collect();
        let row = evidence.anchor.as_ref().zip(self.recurrence.as_ref());
        let row = row.map(|(anchor, recurrence)| recurrence.row(&anchor.state));
        self.lessons.push(Lesson { evidence, property, rules, needs, row });
    }
}

fn has(bits: &Bits, at: usize) -> bool {
    bits[at / 64] >> (at % 64) & 1 == 1
}

fn set(bits: &mut Bits, at: usize) {
    bits[at / 64] |= 1 << (at % 64);
}
