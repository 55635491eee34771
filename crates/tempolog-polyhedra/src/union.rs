//! A union that grows and shrinks, at a cost that follows the change and not its size.
//!
//! The solver sweeps along a trace, and at each point adds pieces to one union or subtracts *cuts*
//! from it. It needs to know from when to when each piece held. So a piece comes with a *tag*, such
//! as the current point, and is handed with that tag to a `leave` callback when it goes.
//!
//! Invariant: the index has exactly the occupied slots, each under its piece's extent. The set is
//! always exact, but only plain inclusions are looked for, so some pieces may be redundant;
//! [`minimal`](crate::minimal) removes those at the end.

use rustc_hash::FxHashSet;

use crate::Error;
use crate::budget::Budget;
use crate::faces::MANY_FACES;
use crate::form::variables_of;
use crate::index::{BoxIndex, Extent, Search, Visit};
use crate::interval::UNBOUNDED;
use crate::key_forms::KeyForms;
use crate::polyhedron::Polyhedron;
use crate::staircase::Staircase;

/// Indexed pieces, each with a tag that tells when it came.
///
/// A piece that leaves is handed back with its tag, so a caller can record its lifetime.
#[derive(Debug)]
pub struct Union {
    keys: KeyForms,
    index: BoxIndex,
    slots: Slots,
    /// The slot of the last piece that absorbed another. It often absorbs the next too.
    last_absorber: usize,
}

/// Pieces with their tags, under numbers that stay the same while others come and go.
#[derive(Debug, Default)]
struct Slots {
    pieces: Vec<Option<(Polyhedron, usize)>>,
    vacant: Vec<usize>,
}

impl Slots {
    #[inline]
    fn piece(&self, id: usize) -> Option<&Polyhedron> {
        self.pieces.get(id)?.as_ref().map(|(piece, _)| piece)
    }

    fn put(&mut self, piece: Polyhedron, tag: usize) -> usize {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.pieces.push(None);
            self.pieces.len() - 1
        });
        self.pieces[id] = Some((piece, tag));
        id
    }

    /// Hands a piece to `leave`, and tells the search that found it to take it out of the index.
    fn evict(&mut self, id: usize, leave: &mut dyn FnMut(Polyhedron, usize)) -> Visit {
        if let Some((piece, tag)) = self.pieces[id].take() {
            self.vacant.push(id);
            leave(piece, tag);
        }
        Visit::Remove
    }
}

impl Union {
    /// An empty union, for pieces that mostly bound the forms of `keys`.
    pub fn new(keys: KeyForms) -> Self {
        Self { keys, index: BoxIndex::default(), slots: Slots::default(), last_absorber: 0 }
    }

    /// A union of these pieces as they are, each with `tag`.
    pub fn of(pieces: Vec<Polyhedron>, tag: usize, keys: KeyForms) -> Self {
        let mut union = Self::new(keys);
        union.index = BoxIndex::new(
            pieces.iter().map(|piece| union.extent(piece, union.keys.rare_form_range(piece))),
        );
        union.slots.pieces = pieces.into_iter().map(|piece| Some((piece, tag))).collect();
        union
    }

    /// The number of pieces.
    pub fn len(&self) -> usize {
        self.slots.pieces.len() - self.slots.vacant.len()
    }

    /// Whether it has no piece.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn extent(&self, piece: &Polyhedron, rare_form_range: [f64; 2]) -> Extent {
        self.keys.ranges(piece).chain([rare_form_range]).collect()
    }

    /// Adds a piece, unless another holds it. Those that it holds, or merges with, leave.
    pub fn insert(
        &mut self,
        mut piece: Polyhedron,
        tag: usize,
        leave: &mut dyn FnMut(Polyhedron, usize),
    ) {
        let absorbs = |id| self.slots.piece(id).is_some_and(|own| own.plainly_includes(&piece));
        if absorbs(self.last_absorber) {
            return;
        }
        let mut extent = self.extent(&piece, self.keys.rare_form_range(&piece));
        let absorbed = self.index.search(Search::Around, &extent, |id| {
            self.last_absorber = id;
            if absorbs(id) { Visit::Stop } else { Visit::Keep }
        });
        if absorbed {
            return;
        }
        if self.merge_neighbours(&mut piece, leave) {
            piece.slabs.retain(|slab| !slab.interval.is_whole());
            extent = self.extent(&piece, self.keys.rare_form_range(&piece));
        }
        self.index.search(Search::Inside, &extent, |id| match self.slots.piece(id) {
            Some(own) if piece.plainly_includes(own) => self.slots.evict(id, leave),
            _ => Visit::Keep,
        });
        self.last_absorber = self.slots.put(piece, tag);
        self.index.insert(self.last_absorber, &extent);
    }

    /// Merges a piece of one slab with the pieces of one slab that it touches on the same form, as
    /// `x < 1` with `1 <= x < 2`. Those leave. Tells whether the piece grew.
    fn merge_neighbours(
        &mut self,
        piece: &mut Polyhedron,
        leave: &mut dyn FnMut(Polyhedron, usize),
    ) -> bool {
        if !matches!(piece.slabs(), [slab] if !slab.is_equality()) {
            return false;
        }
        // Only an unbounded range overlaps an inverted one. So the search passes over the pieces
        // that bound a form which this one leaves free.
        let inverted =
            |range| if range == UNBOUNDED { [f64::INFINITY, f64::NEG_INFINITY] } else { range };
        let ranges = self.keys.ranges(piece).chain([self.keys.rare_form_range(piece)]);
        let (extent, slab) = (&ranges.map(inverted).collect(), &mut piece.slabs[0]);
        let mut widened = false;
        self.index.search(Search::Overlapping, extent, |id| {
            match self.slots.piece(id).map(Polyhedron::slabs) {
                Some([own]) if own.form == slab.form && own.interval.touches(&slab.interval) => {
                    widened |= !slab.interval.includes(&own.interval);
                    slab.interval.widen(&own.interval);
                    self.slots.evict(id, leave)
                }
                _ => Visit::Keep,
            }
        });
        widened
    }

    /// Takes `cut` away. The pieces that it meets leave, and their remains come back under `tag`.
    pub fn subtract(
        &mut self,
        cut: &Polyhedron,
        tag: usize,
        budget: &Budget,
        leave: &mut dyn FnMut(Polyhedron, usize),
    ) -> Result<(), Error> {
        let mut remains = Vec::new();
        // A visitor cannot return an error, so it keeps one here and stops the search.
        let mut within_budget = budget.step(0);
        self.index.search(Search::Overlapping, &self.extent(cut, UNBOUNDED), |id| {
            within_budget = within_budget
                .clone()
                .and_then(|()| budget.step(remains.len()))
                .and_then(|()| budget.check_room(remains.len(), cut));
            let Some(own) = self.slots.piece(id).filter(|_| within_budget.is_ok()) else {
                return Visit::Stop;
            };
            if !cut.plainly_includes(own) {
                let Some(fragments) = own.without(cut) else { return Visit::Keep };
                remains.extend(fragments);
            }
            self.slots.evict(id, leave)
        });
        within_budget?;
        // The index cannot take new pieces during a search, so they have waited until now.
        for fragment in remains {
            budget.check_room(self.len(), &fragment)?;
            self.insert(fragment, tag, leave);
            budget.step(self.len())?;
        }
        Ok(())
    }

    /// Makes every piece leave.
    pub fn drain(&mut self, leave: &mut dyn FnMut(Polyhedron, usize)) {
        self.index.clear();
        self.slots.vacant.clear();
        self.slots.pieces.drain(..).flatten().for_each(|(piece, tag)| leave(piece, tag));
    }

    /// The pieces, in no set order.
    pub fn pieces(&self) -> impl Iterator<Item = &Polyhedron> {
        self.slots.pieces.iter().flatten().map(|(piece, _)| piece)
    }

    fn into_pieces(self) -> Vec<Polyhedron> {
        self.slots.pieces.into_iter().flatten().map(|(piece, _)| piece).collect()
    }
}

fn key_forms_of(pieces: &[Polyhedron]) -> KeyForms {
    KeyForms::new(pieces.len(), |at| &pieces[at])
}

/// Whether all fix the same variables and bound no other, so that they are equal or disjoint.
pub(crate) fn is_table_of_points(pieces: &[Polyhedron]) -> bool {
    let leads = |piece| Polyhedron::slabs(piece).iter().map(|slab| slab.form.lead());
    pieces.iter().all(|piece| piece.is_point() && leads(piece).eq(leads(&pieces[0])))
}

/// The same union, without the pieces that are plainly inside others.
pub fn prune(mut pieces: Vec<Polyhedron>, budget: &Budget) -> Result<Vec<Polyhedron>, Error> {
    if pieces.len() < 2 {
        return Ok(pieces);
    }
    if is_table_of_points(&pieces) {
        sort_distinct(&mut pieces);
        return Ok(pieces);
    }
    if let Some(staircase) = Staircase::of(&pieces).filter(|it| !it.is_of_intervals()) {
        budget.step(0)?;
        return Ok(staircase.steps(pieces));
    }
    if face_all_ways(&pieces) {
        return Ok(pieces);
    }
    let mut union = Union::new(key_forms_of(&pieces));
    // Pieces in a list tend to grow steadily, so in order each would be inserted only to be evicted.
    // Coarse passes meet the large ones early, and those absorb the rest at once.
    for stride in [4096, 64, 1] {
        // Each pass skips what the coarser one took.
        let is_due = |at: &usize| stride == 4096 || !at.is_multiple_of(stride * 64);
        for at in (0..pieces.len()).step_by(stride).filter(is_due) {
            union.insert(std::mem::take(&mut pieces[at]), 0, &mut |_, _| {});
            budget.step(union.len())?;
        }
    }
    Ok(union.into_pieces())
}

/// Whether, by a sample, each of many pieces has a form of its own. None is then plainly in another.
fn face_all_ways(pieces: &[Polyhedron]) -> bool {
    const SAMPLE: usize = 32;
    let sample =
        || pieces.iter().step_by(pieces.len() / SAMPLE).filter_map(|piece| piece.slabs.last());
    pieces.len() >= 2 * SAMPLE
        && sample().map(|slab| &slab.form).collect::<FxHashSet<_>>().len() >= SAMPLE
}

/// Sorts the pieces and drops repeats. A float kept beside each spares most visits to its slabs.
pub(crate) fn sort_distinct(pieces: &mut Vec<Polyhedron>) {
    if !pieces.is_sorted() {
        let first = |piece: &Polyhedron| {
            let slab = piece.slabs.first();
            slab.map_or((0, f64::NEG_INFINITY), |slab| match slab.form.is_axis() {
                true => (slab.form.lead(), slab.interval.to_f64()[0]),
                false => (usize::MAX, 0.0),
            })
        };
        let mut keyed: Vec<_> = pieces.drain(..).map(|piece| (first(&piece), piece)).collect();
        keyed.sort_unstable_by(|(a, left), (b, right)| {
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then_with(|| left.cmp(right))
        });
        pieces.extend(keyed.into_iter().map(|(_, piece)| piece));
    }
    pieces.dedup();
}

/// The points in both unions. An index spares it the pairs of pieces that lie apart.
pub(crate) fn intersection(
    ours: &[Polyhedron],
    theirs: &[Polyhedron],
    budget: &Budget,
) -> Result<Vec<Polyhedron>, Error> {
    let keys = key_forms_of(theirs);
    let mut index = BoxIndex::new(theirs.iter().map(|piece| keys.ranges(piece).collect()));
    let mut pieces = Vec::new();
    for own in ours {
        index.search(Search::Overlapping, &keys.ranges(own).collect(), |at| {
            pieces.extend(own.meet(&theirs[at]));
            Visit::Keep
        });
        budget.check_room(pieces.len(), own)?;
        budget.step(pieces.len())?;
    }
    prune(pieces, budget)
}

/// What `cuts` leave of `pieces`.
pub fn difference<'a>(
    mut pieces: Vec<Polyhedron>,
    cuts: &[&'a Polyhedron],
    budget: &Budget,
) -> Result<Vec<Polyhedron>, Error> {
    if cuts.is_empty() || pieces.is_empty() {
        return Ok(pieces);
    }
    let mut cuts: Vec<&'a Polyhedron> = cuts.to_vec();
    if cuts.len() > MANY_FACES {
        pieces = without_half_spaces(pieces, &mut cuts, budget)?;
    }
    let keys = KeyForms::new(cuts.len(), |at| cuts[at]).with(key_forms_of(&pieces));
    let mut union = Union::of(pieces, 0, keys);
    // Cuts with few faces take the most, and leave the fewest fragments.
    cuts.sort_by_key(|cut| cut.slabs.len());
    for cut in cuts {
        if union.is_empty() {
            break;
        }
        union.subtract(cut, 0, budget, &mut |_, _| {})?;
    }
    Ok(union.into_pieces())
}

/// Takes away, all at once, those of `cuts` that are half-spaces as far as the pieces go.
fn without_half_spaces(
    pieces: Vec<Polyhedron>,
    cuts: &mut Vec<&Polyhedron>,
    budget: &Budget,
) -> Result<Vec<Polyhedron>, Error> {
    let variables = variables_of(&pieces[0].slabs.iter().collect::<Vec<_>>());
    let (around, mut sides) = (Polyhedron::hull(pieces.iter(), &variables), Vec::new());
    cuts.retain(|cut| cut.only_side_within(&around).map(|side| sides.push(side)).is_none());
    if sides.is_empty() {
        return Ok(pieces);
    }
    let Some(rest) = Polyhedron::default().within(sides) else { return Ok(Vec::new()) };
    let mut left = Vec::new();
    for piece in pieces {
        budget.check_room(left.len(), &rest)?;
        budget.step(left.len())?;
        left.extend(piece.meet(&rest));
    }
    Ok(left)
}
