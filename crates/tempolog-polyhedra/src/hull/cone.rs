//! The cone of some vectors, as simplicial facets, built by adding one vector at a time.
//!
//! A vector *sees* a facet if it is strictly outside it. Adding it replaces the facets that it sees
//! by new ones, from it to each ridge of their *horizon*.
//!
//! Invariants: the cone has no line in it, and each vector that is still outside waits at one facet
//! that it sees. The strict vectors come first, so one is left out only if it follows from strict
//! ones, or ends up strictly inside.

use std::cmp::Ordering;

use super::vectors::{HalfSpaces, Normal, Span};
use super::{Intersection, MOST_VARIABLES};
use crate::deadline::is_overdue;

/// About 300 MB.
const MOST_FACETS: usize = 1 << 20;
const NOWHERE: u32 = u32::MAX;

type PerCorner = [u32; MOST_VARIABLES];

#[derive(Default)]
struct Facet {
    corners: PerCorner,
    /// The facet across the ridge that is opposite each corner.
    neighbours: PerCorner,
    normal: Normal,
    /// Whether the inside is on the normal's negative side.
    reversed: bool,
    waiting: Vec<u32>,
    is_gone: bool,
}

/// A cone that has no line in it, with all the vectors added.
pub(crate) struct Cone<'a> {
    vectors: HalfSpaces<'a>,
    facets: Vec<Facet>,
    vacant: Vec<u32>,
    /// The facet at which each vector waits.
    places: Vec<u32>,
    /// How many corners a facet has.
    corners: usize,
}

/// Each of `range` once, with neighbours far apart, since a trace's are alike.
fn scattered(range: std::ops::Range<usize>) -> impl Iterator<Item = usize> + Clone {
    let bits = range.len().next_power_of_two().ilog2();
    let reversed = move |at: usize| at.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0);
    (0..1_usize << bits).map(move |at| range.start + reversed(at)).filter(move |&at| at < range.end)
}

impl<'a> Cone<'a> {
    pub(crate) fn build(mut vectors: HalfSpaces<'a>) -> Intersection<'a> {
        let (strict, trivial) = (vectors.strict, vectors.trivial());
        if let Some(impossible) = (0..strict).find(|&vector| vectors.is_zero(vector)) {
            return Intersection::Empty(vec![impossible]);
        }
        let order = scattered(0..strict).chain(scattered(strict..trivial));
        let mut cone = Self::simplex(vectors, std::iter::once(trivial).chain(order.clone()));
        let all: Vec<u32> = (0..cone.facets.len() as u32).collect();
        (0..trivial).for_each(|vector| cone.place(vector as u32, &all));
        for (count, vector) in order.enumerate() {
            if cone.places[vector] == NOWHERE {
                continue;
            }
            if cone.facets.len() > MOST_FACETS || count.is_multiple_of(64) && is_overdue() {
                return Intersection::Unknown;
            }
            if let Some(end) = cone.add(vector) {
                return end;
            }
        }
        Intersection::Solid(Box::new(cone))
    }

    /// The cone of the first vectors in `order` that span them all.
    fn simplex(mut vectors: HalfSpaces<'a>, order: impl Iterator<Item = usize>) -> Self {
        let (mut span, mut basis, mut used) = (Span::new(vectors.width()), Vec::new(), Vec::new());
        for vector in order {
            if let Some(coordinate) = span.add(vectors.whole(vector)) {
                basis.push(vector as u32);
                used.push(coordinate);
            }
            if span.lacking() == 0 {
                break;
            }
        }
        vectors.used = used;
        let corners = basis.len() - 1;
        let facet_opposite = |apex: usize| {
            let mut facet = Facet::default();
            for (slot, other) in (0..=corners).filter(|&other| other != apex).enumerate() {
                (facet.corners[slot], facet.neighbours[slot]) = (basis[other], other as u32);
            }
            facet.normal = vectors.normal(&facet.corners[..corners]);
            let side =
                vectors.side(&mut facet.normal, &facet.corners[..corners], basis[apex] as usize);
            Facet { reversed: side.is_lt(), ..facet }
        };
        let facets = (0..=corners).map(facet_opposite).collect();
        let places = vec![NOWHERE; vectors.trivial()];
        Self { vectors, facets, vacant: Vec::new(), places, corners }
    }

    /// Whether a vector is outside a facet (`Less`), on it, or inside.
    fn side(&mut self, facet: u32, vector: usize) -> Ordering {
        let facet = &mut self.facets[facet as usize];
        let side = self.vectors.side(&mut facet.normal, &facet.corners[..self.corners], vector);
        if facet.reversed { side.reverse() } else { side }
    }

    /// Makes a vector wait at one of `facets` that it sees, if there is one.
    #[inline]
    fn place(&mut self, vector: u32, facets: &[u32]) {
        let mut is_sure = true;
        let surely_sees = |&at: &u32| {
            let facet = &self.facets[at as usize];
            let side = self.vectors.rough_side(&facet.normal, vector as usize);
            is_sure &= side.is_some();
            side.is_some_and(|side| side.is_lt() != facet.reversed)
        };
        let mut seen = facets.iter().copied().find(surely_sees);
        if seen.is_none() && !is_sure {
            seen = facets.iter().copied().find(|&at| self.side(at, vector as usize).is_lt());
        }
        self.places[vector as usize] = seen.unwrap_or(NOWHERE);
        if let Some(at) = seen {
            self.facets[at as usize].waiting.push(vector);
        }
    }

    /// Adds a vector that is outside, unless it leaves the half-spaces no room: then it says how.
    fn add(&mut self, vector: usize) -> Option<Intersection<'a>> {
        let (mut seen, mut horizon, mut has_room) = (vec![self.places[vector]], Vec::new(), false);
        self.facets[seen[0] as usize].is_gone = true;
        let mut next = 0;
        while let Some(&facet) = seen.get(next) {
            next += 1;
            for slot in 0..self.corners {
                let neighbour = self.facets[facet as usize].neighbours[slot];
                if self.facets[neighbour as usize].is_gone {
                    continue;
                }
                let side = self.side(neighbour, vector);
                has_room |= side.is_gt();
                if side.is_lt() {
                    self.facets[neighbour as usize].is_gone = true;
                    seen.push(neighbour);
                } else {
                    horizon.push((facet, slot));
                }
            }
        }
        if horizon.is_empty() {
            let corners =
                seen.iter().flat_map(|&at| &self.facets[at as usize].corners[..self.corners]);
            let mut culprits: Vec<usize> = corners.map(|&at| at as usize).chain([vector]).collect();
            culprits.sort_unstable();
            culprits.dedup();
            culprits.retain(|&at| at != self.vectors.trivial());
            return Some(Intersection::Empty(culprits));
        }
        let mut all = 0..self.facets.len();
        let is_inside =
            |at: usize| !self.facets[at].is_gone && self.side(at as u32, vector).is_gt();
        if !has_room && !all.any(is_inside) {
            return Some(Intersection::Flat(vector));
        }
        let fresh = self.cover(&horizon, vector as u32);
        for facet in seen {
            for other in std::mem::take(&mut self.facets[facet as usize].waiting) {
                if other as usize != vector {
                    self.place(other, &fresh);
                }
            }
            self.vacant.push(facet);
        }
        None
    }

    /// Makes a facet from `vector` to each ridge of the horizon, given as a facet that it sees and
    /// the corner to replace. Replacing that corner in its place keeps the orientation.
    fn cover(&mut self, horizon: &[(u32, usize)], vector: u32) -> Vec<u32> {
        let (mut fresh, mut ridges) = (Vec::with_capacity(horizon.len()), Vec::new());
        for &(old, slot) in horizon {
            let Facet { mut corners, neighbours, reversed, .. } = self.facets[old as usize];
            corners[slot] = vector;
            let normal = self.vectors.normal(&corners[..self.corners]);
            let facet = Facet { corners, neighbours, normal, reversed, ..Facet::default() };
            let new = self.vacant.pop().unwrap_or(self.facets.len() as u32);
            match self.facets.get_mut(new as usize) {
                Some(vacant) => *vacant = facet,
                None => self.facets.push(facet),
            }
            let beyond = &mut self.facets[neighbours[slot] as usize].neighbours[..self.corners];
            beyond.iter_mut().filter(|back| **back == old).for_each(|back| *back = new);
            for other in (0..self.corners).filter(|&other| other != slot) {
                let mut ridge = corners;
                ridge[other] = NOWHERE;
                ridge.sort_unstable();
                ridges.push((ridge, new, other));
            }
            fresh.push(new);
        }
        // Each ridge through the new vector lies between exactly two of the new facets.
        ridges.sort_unstable();
        for &[(_, a, a_slot), (_, b, b_slot)] in ridges.as_chunks().0 {
            self.facets[a as usize].neighbours[a_slot] = b;
            self.facets[b as usize].neighbours[b_slot] = a;
        }
        fresh
    }

    fn corners_of_facets(&self) -> impl Iterator<Item = (usize, &[u32])> {
        let present = self.facets.iter().enumerate().filter(|(_, facet)| !facet.is_gone);
        present.map(|(at, facet)| (at, &facet.corners[..self.corners]))
    }

    /// The half-spaces that may be needed, each with whether it surely is.
    ///
    /// One that is in doubt is strict, and only touches the intersection. It is needed unless
    /// another takes the same points away.
    pub(crate) fn faces(&mut self) -> Vec<(usize, bool)> {
        let mut incidences = Vec::new();
        for (at, corners) in self.corners_of_facets() {
            incidences.extend(corners.iter().map(|&corner| (corner as usize, at)));
        }
        incidences.sort_unstable();
        let (trivial, mut faces) = (self.vectors.trivial(), Vec::new());
        for facets in incidences.chunk_by(|a, b| a.0 == b.0).filter(|it| it[0].0 != trivial) {
            // A corner is extreme if its facets meet in nothing wider than its own line.
            let (vector, mut span) = (facets[0].0, Span::new(self.corners + 1));
            let is_extreme = facets.iter().any(|&(_, at)| {
                let facet = &mut self.facets[at];
                span.add(
                    self.vectors.exact_normal(&mut facet.normal, &facet.corners[..self.corners]),
                );
                span.lacking() == 1
            });
            if is_extreme || self.vectors.is_strict(vector) && self.vectors.strict < trivial {
                faces.push((vector, is_extreme));
            }
        }
        faces
    }

    /// The pairs of half-spaces that share a facet. Those whose faces meet in a ridge are among them.
    pub(crate) fn neighbours(&self) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for (_, corners) in self.corners_of_facets() {
            for (at, &a) in corners.iter().enumerate() {
                pairs.extend(corners[..at].iter().map(|&b| [a.min(b) as usize, a.max(b) as usize]));
            }
        }
        pairs.retain(|pair| pair[1] != self.vectors.trivial());
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}
