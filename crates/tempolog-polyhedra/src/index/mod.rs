//! A k-d tree of boxes, which finds those around, inside or overlapping another.
//!
//! A box of n dimensions is stored as a point of 2n coordinates, its [`Extent`]. Each search then
//! asks for the points that are at most, or at least, a given one in every coordinate.
//!
//! Invariant: a node's `size` counts the points below it, and its `ranges` hold them all. Searches
//! rely on the ranges alone. The splits only steer insertions, so a bad one costs time and no more.

mod best;

use smallvec::SmallVec;

const LEAF_SIZE: usize = 16;

/// A closed box as a point: for each dimension, its lower end and its negated upper end.
///
/// One box then holds another if it is no greater in any coordinate.
#[derive(Clone, Debug, Default)]
pub struct Extent(SmallVec<[f64; 16]>);

impl Extent {
    /// Two ranges overlap if each starts before the other ends. With the ends of one swapped, that
    /// is the same test as for holding it.
    #[inline]
    fn swapped(&self) -> Self {
        self.0.as_chunks().0.iter().map(|&[low, high]| [-high, low]).collect()
    }
}

impl FromIterator<[f64; 2]> for Extent {
    #[inline]
    fn from_iter<I: IntoIterator<Item = [f64; 2]>>(ranges: I) -> Self {
        let mut coordinates = SmallVec::new();
        for [low, high] in ranges {
            coordinates.push(low);
            coordinates.push(-high);
        }
        Self(coordinates)
    }
}

/// Which boxes a search visits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Those that hold the given one.
    Around,
    /// Those that it holds.
    Inside,
    /// Those that share a point with it.
    Overlapping,
}

/// What a search does with the box that it found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    /// Leaves it and goes on.
    Keep,
    /// Takes it out of the index and goes on.
    Remove,
    /// Leaves it and ends the search.
    Stop,
}

/// Numbered boxes of one dimension.
#[derive(Debug, Default)]
pub struct BoxIndex {
    points: Points,
    root: Node,
}

/// The extents, one after another by number, each of `width` coordinates.
#[derive(Debug, Default)]
struct Points {
    width: usize,
    coordinates: Vec<f64>,
}

/// A leaf, which has `ids`, or a branch, which has a `split`.
#[derive(Debug, Default)]
struct Node {
    size: usize,
    /// The least and the greatest of each coordinate.
    ranges: SmallVec<[[f64; 2]; 4]>,
    ids: Vec<usize>,
    split: Option<Box<Split>>,
}

/// Points under `at` on `axis` go to the first side, those over it to the second, and ties to either.
#[derive(Debug)]
struct Split {
    axis: usize,
    at: f64,
    sides: [Node; 2],
}

impl BoxIndex {
    /// An index of these boxes, numbered from 0.
    pub fn new(extents: impl Iterator<Item = Extent>) -> Self {
        let mut points = Points::default();
        let mut ids: Vec<usize> = Vec::new();
        for (id, extent) in extents.enumerate() {
            points.set(id, &extent);
            ids.push(id);
        }
        Self { root: Node::build(&mut ids, &points, 0), points }
    }

    /// Adds a box under a number that is not in use.
    pub fn insert(&mut self, id: usize, extent: &Extent) {
        self.points.set(id, extent);
        self.root.insert(id, &self.points, 0);
    }

    pub(crate) fn clear(&mut self) {
        self.root.ids.clear();
        self.root.ranges.clear();
        (self.root.size, self.root.split) = (0, None);
    }

    /// Visits the boxes that lie as asked, and tells whether the visitor stopped the search.
    pub fn search(
        &mut self,
        search: Search,
        extent: &Extent,
        mut visit: impl FnMut(usize) -> Visit,
    ) -> bool {
        let swapped: Extent;
        let limits = if search == Search::Overlapping {
            swapped = extent.swapped();
            &swapped.0
        } else {
            &extent.0
        };
        self.root.search(&self.points, limits, search == Search::Inside, &mut visit)
    }
}

impl Points {
    #[inline]
    fn get(&self, id: usize) -> &[f64] {
        &self.coordinates[id * self.width..][..self.width]
    }

    /// The next axis in turn along which the boxes lie apart, or else along which they differ at all.
    fn splitting_axis(&self, ids: &[usize], first_axis: usize) -> usize {
        let sample = || ids.iter().step_by(ids.len() / 8).map(|&id| self.get(id));
        let pairs = || sample().zip(sample().skip(1));
        // Splitting where boxes are disjoint lets a search skip a side. A sample is enough to tell.
        let apart = |axis: usize| {
            pairs().filter(|(a, b)| a[axis] > -b[axis + 1] || b[axis] > -a[axis + 1]).count()
        };
        let gaps: SmallVec<[usize; 8]> = (0..self.width).step_by(2).map(apart).collect();
        let most = gaps.iter().copied().max().unwrap_or(0);
        let serves = |&axis: &usize| match most {
            0 => pairs().any(|(a, b)| a[axis] != b[axis]),
            _ => axis % 2 == 0 && 2 * gaps[axis / 2] > most,
        };
        let mut axes = (0..self.width).map(|turn| (first_axis + turn) % self.width);
        axes.find(serves).unwrap_or(first_axis % self.width)
    }

    fn set(&mut self, id: usize, extent: &Extent) {
        self.width = extent.0.len();
        let end = (id + 1) * self.width;
        if self.coordinates.len() < end {
            self.coordinates.resize(end, 0.0);
        }
        self.coordinates[id * self.width..end].copy_from_slice(&extent.0);
    }
}

impl Node {
    /// A balanced tree, split at medians. Axes are tried in turn, from `first_axis` on.
    fn build(ids: &mut [usize], points: &Points, first_axis: usize) -> Self {
        let mut node = Self { size: ids.len(), ..Self::default() };
        if ids.len() <= LEAF_SIZE || points.width == 0 {
            node.ids = ids.to_vec();
        } else {
            let axis = points.splitting_axis(ids, first_axis);
            let middle = ids.len() / 2;
            ids.select_nth_unstable_by(middle, |&a, &b| {
                points.get(a)[axis].total_cmp(&points.get(b)[axis])
            });
            let at = points.get(ids[middle])[axis];
            let (left, right) = ids.split_at_mut(middle);
            let sides = [left, right].map(|side| Self::build(side, points, axis + 1));
            node.split = Some(Box::new(Split { axis, at, sides }));
        }
        node.refit(points);
        node
    }

    /// Recomputes its size and ranges from what is directly below it.
    fn refit(&mut self, points: &Points) {
        self.ranges.clear();
        self.ranges.resize(points.width, [f64::INFINITY, f64::NEG_INFINITY]);
        self.size = self.ids.len();
        for &id in &self.ids {
            widen(&mut self.ranges, points.get(id).iter().map(|&at| [at, at]));
        }
        for side in self.split.iter().flat_map(|split| &split.sides) {
            self.size += side.size;
            widen(&mut self.ranges, side.ranges.iter().copied());
        }
    }

    fn gather(&self, ids: &mut Vec<usize>) {
        ids.extend(&self.ids);
        self.split.iter().flat_map(|split| &split.sides).for_each(|side| side.gather(ids));
    }

    /// Balances the tree below it, with one `extra` point if that is given.
    fn rebuild(&mut self, extra: Option<usize>, points: &Points, first_axis: usize) {
        let mut ids = Vec::with_capacity(self.size + 1);
        self.gather(&mut ids);
        ids.extend(extra);
        *self = Self::build(&mut ids, points, first_axis);
    }

    fn insert(&mut self, id: usize, points: &Points, first_axis: usize) {
        let point = points.get(id);
        match &mut self.split {
            Some(split) => {
                let [left, right] = &mut split.sides;
                let at = point[split.axis];
                let goes_left = if at == split.at { left.size < right.size } else { at < split.at };
                let side = if goes_left { left } else { right };
                // Sorted insertions are the usual ones, and would grow one long branch.
                if self.size > 8 * LEAF_SIZE && side.size * 8 > self.size * 7 {
                    return self.rebuild(Some(id), points, first_axis);
                }
                side.insert(id, points, split.axis + 1);
            }
            None if self.size >= 2 * LEAF_SIZE && points.width > 0 => {
                return self.rebuild(Some(id), points, first_axis);
            }
            None => self.ids.push(id),
        }
        self.size += 1;
        self.ranges.resize(points.width, [f64::INFINITY, f64::NEG_INFINITY]);
        widen(&mut self.ranges, point.iter().map(|&at| [at, at]));
    }

    /// Visits the points that are at least, or else at most, `limits` in every coordinate, and tells
    /// whether the visitor stopped the search.
    fn search(
        &mut self,
        points: &Points,
        limits: &[f64],
        at_least: bool,
        visit: &mut dyn FnMut(usize) -> Visit,
    ) -> bool {
        let passes = |at: f64, limit: f64| if at_least { at >= limit } else { at <= limit };
        let reachable =
            |(range, &limit): (&[f64; 2], &f64)| passes(range[usize::from(at_least)], limit);
        if self.size == 0 || !self.ranges.iter().zip(limits).all(reachable) {
            return false;
        }
        let mut stopped = false;
        let mut size = 0;
        for side in self.split.iter_mut().flat_map(|split| &mut split.sides) {
            stopped = stopped || side.search(points, limits, at_least, visit);
            size += side.size;
        }
        for position in (0..self.ids.len()).rev() {
            let id = self.ids[position];
            if points.get(id).iter().zip(limits).all(|(&at, &limit)| passes(at, limit)) {
                match visit(id) {
                    Visit::Keep => {}
                    Visit::Remove => drop(self.ids.swap_remove(position)),
                    Visit::Stop => {
                        stopped = true;
                        break;
                    }
                }
            }
        }
        // The visitor removed some points, so the ranges can shrink.
        if size + self.ids.len() < self.size {
            self.refit(points);
            if self.split.is_some() && self.size <= LEAF_SIZE {
                self.rebuild(None, points, 0);
            }
        }
        stopped
    }
}

/// Grows each range to hold its counterpart. No end is NaN, so comparisons do for `min` and `max`.
#[inline]
fn widen(ranges: &mut [[f64; 2]], others: impl Iterator<Item = [f64; 2]>) {
    for (range, other) in ranges.iter_mut().zip(others) {
        range[0] = if other[0] < range[0] { other[0] } else { range[0] };
        range[1] = if other[1] > range[1] { other[1] } else { range[1] };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn searches_find_what_a_scan_finds_as_boxes_come_and_go() {
        let ranges = |id: usize| {
            let (x, y) = ((id / 3) as f64, (id * 37 % 101) as f64);
            [
                [x, x + (id % 40) as f64],
                [y, if id.is_multiple_of(9) { f64::INFINITY } else { y + 20.0 }],
            ]
        };
        let mut index = BoxIndex::default();
        let mut present: Vec<usize> = Vec::new();
        for id in 0..1500 {
            let search = [Search::Around, Search::Inside, Search::Overlapping][id % 3];
            let asked = ranges(id * 7 % (id + 1));
            let matches = |other: &usize| {
                ranges(*other).iter().zip(&asked).all(|(own, asked)| match search {
                    Search::Around => own[0] <= asked[0] && asked[1] <= own[1],
                    Search::Inside => asked[0] <= own[0] && own[1] <= asked[1],
                    Search::Overlapping => own[0] <= asked[1] && asked[0] <= own[1],
                })
            };
            let removes = id.is_multiple_of(50);
            let mut found = Vec::new();
            index.search(search, &asked.into_iter().collect(), |id| {
                found.push(id);
                if removes { Visit::Remove } else { Visit::Keep }
            });
            found.sort_unstable();
            assert_eq!(found, present.iter().copied().filter(matches).collect::<Vec<_>>());
            present.retain(|id| !(removes && matches(id)));
            index.insert(id, &ranges(id).into_iter().collect());
            present.push(id);
        }
    }
}
