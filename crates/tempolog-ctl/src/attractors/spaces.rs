//! The smallest trap space around each state of a set, without listing the set.
//!
//! A trap space that holds just one candidate holds just one attractor, and the candidate is in it.

use std::collections::BTreeMap;

use crate::bdd::{Bdd, Manager, Outcome, Variable};
use crate::dynamics::Dynamics;

/// Candidates, sorted by their trap spaces.
pub(crate) struct Sorted {
    /// Those that are alone in a trap space.
    pub(crate) lone: Bdd,
    /// Such a trap space for each of them.
    pub(crate) lone_spaces: Bdd,
    /// Others, by the free variables of their smallest trap spaces. Some whose spaces hold a known
    /// attractor are left out.
    pub(crate) crowded: BTreeMap<Vec<Variable>, Bdd>,
}

impl Sorted {
    /// Takes the `members` that are alone in their `spaces`, and returns the others.
    ///
    /// The variables of `cube` are free in each of those trap spaces.
    fn take_lone(
        &mut self,
        bdd: &mut Manager,
        members: &Bdd,
        spaces: &Bdd,
        cube: &Bdd,
        [candidates, known]: [&Bdd; 2],
    ) -> Outcome<Bdd> {
        let inside = bdd.and(candidates, spaces)?;
        let firsts = bdd.pick(&inside, cube)?;
        let further = bdd.minus(&inside, &firsts)?;
        let further = bdd.exists(&further, cube)?;
        let taken = bdd.and_exists(known, spaces, cube)?;
        let shared = bdd.or(&further, &taken)?;
        let (lone, spaces) = (bdd.minus(members, &shared)?, bdd.minus(spaces, &shared)?);
        self.lone = bdd.or(&self.lone, &lone)?;
        self.lone_spaces = bdd.or(&self.lone_spaces, &spaces)?;
        bdd.and(members, &shared)
    }
}

/// States whose smallest trap spaces all free these variables, and perhaps others.
struct Class {
    members: Bdd,
    free: Vec<bool>,
}

pub(crate) struct Spaces<'a> {
    /// Each move flips a variable of its own.
    dynamics: &'a Dynamics,
    readers: Vec<Vec<usize>>,
    everything: Bdd,
}

impl<'a> Spaces<'a> {
    pub(crate) fn new(bdd: &mut Manager, dynamics: &'a Dynamics) -> Outcome<Self> {
        let readers = dynamics.moves_by_variable(|each| &each.reads);
        Ok(Self { dynamics, readers, everything: bdd.variables(0..dynamics.width)? })
    }

    /// Sorts `candidates`, which with `known` meet every attractor that they lead to.
    ///
    /// It stops early, with some left out, once the count of work has passed `until`.
    pub(crate) fn sort(
        &self,
        bdd: &mut Manager,
        candidates: &Bdd,
        known: &Bdd,
        until: u64,
    ) -> Outcome<Sorted> {
        let nothing = Bdd::constant(false);
        let mut sorted =
            Sorted { lone: nothing.clone(), lone_spaces: nothing, crowded: BTreeMap::new() };
        // The widest trap spaces, in which all that can move is free, cost the least to find.
        let cube = bdd.variables(self.dynamics.moves.iter().map(|each| each.writes[0]))?;
        let worlds = bdd.exists(candidates, &cube)?;
        let members = sorted.take_lone(bdd, candidates, &worlds, &cube, [candidates, known])?;
        // Those that were taken are in other worlds than the rest.
        let candidates = &members.clone();
        let mut pending = vec![Class { members, free: vec![false; self.dynamics.width] }];
        while let Some(Class { members, mut free }) = pending.pop() {
            // One choice of free variables for all is often fine enough to tell them apart.
            let mut widest = free.clone();
            let spaces = self.widen(bdd, &members, &mut widest, false)?.0;
            let cube = bdd.variables(listed(&widest))?;
            let members = sorted.take_lone(bdd, &members, &spaces, &cube, [candidates, known])?;
            if bdd.steps() > until {
                break;
            }
            if members.is_empty() {
                continue;
            }
            let (spaces, some) = self.widen(bdd, &members, &mut free, true)?;
            let cube = bdd.variables(listed(&free))?;
            let taken = bdd.and_exists(known, &spaces, &cube)?;
            let members = bdd.minus(&members, &taken)?;
            if let Some(some) = some {
                for members in [bdd.and(&members, &some)?, bdd.minus(&members, &some)?] {
                    let class = Class { members, free: free.clone() };
                    pending.extend((!class.members.is_empty()).then_some(class));
                }
            } else {
                let all = sorted.crowded.entry(listed(&free)).or_insert(Bdd::constant(false));
                *all = bdd.or(all, &members)?;
            }
        }
        Ok(sorted)
    }

    /// Frees each variable that can move in the space of some member, or `in_all` of their spaces.
    ///
    /// Returns the spaces, and those in which a variable that is still not free can move, if any.
    fn widen(
        &self,
        bdd: &mut Manager,
        members: &Bdd,
        free: &mut [bool],
        in_all: bool,
    ) -> Outcome<(Bdd, Option<Bdd>)> {
        let moves = &self.dynamics.moves;
        let (mut spaces, mut due) = (members.clone(), vec![true; moves.len()]);
        let mut in_some = vec![false; moves.len()];
        loop {
            let cube = bdd.variables(listed(free))?;
            spaces = bdd.exists(&spaces, &cube)?;
            let mut freed = Vec::new();
            for (index, each) in moves.iter().enumerate() {
                if !std::mem::take(&mut due[index]) || free[each.writes[0]] {
                    continue;
                }
                let mut moving =
                    !bdd.and_exists(&spaces, each.guard(), &self.everything)?.is_empty();
                if moving && in_all {
                    let possible = bdd.exists(each.guard(), &cube)?;
                    let impossible = bdd.not(&possible);
                    moving = bdd.and_exists(&spaces, &impossible, &self.everything)?.is_empty();
                    in_some[index] = !moving;
                }
                freed.extend(moving.then_some(each.writes[0]));
            }
            if freed.is_empty() {
                let open = moves.iter().zip(in_some).filter(|pair| pair.1).map(|pair| pair.0);
                let telling = open.max_by_key(|each| self.readers[each.writes[0]].len());
                let some = telling.map(|each| bdd.exists(each.guard(), &cube)).transpose()?;
                return Ok((spaces, some));
            }
            for variable in freed {
                free[variable] = true;
                self.readers[variable].iter().for_each(|&reader| due[reader] = true);
            }
        }
    }
}

fn listed(marks: &[bool]) -> Vec<Variable> {
    (0..marks.len()).filter(|&variable| marks[variable]).collect()
}
