//! Where the boxes of a graph stand, and which way its edges run.

use super::layers;
use crate::canvas::Point;

const MOST_NODES: usize = 1_000;
const MOST_ITEMS: usize = 30_000;
/// The room that each edge takes on the side of a box.
const PORT: f64 = 11.0;
/// The straight stretch at a box, which holds an edge's head.
const STUB: f64 = 9.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) width: f64,
    pub(super) height: f64,
    /// Room to keep free on the right.
    pub(super) beside: f64,
}

pub(super) struct Layout {
    pub(super) size: [f64; 2],
    /// The top left and bottom right corner of each node.
    pub(super) boxes: Vec<[Point; 2]>,
    /// Each edge from its start to its end.
    pub(super) routes: Vec<Vec<Point>>,
    /// For each edge, the point on it at which its label starts.
    pub(super) labels: Vec<Point>,
}

/// Rows of items. The first items are the nodes, and the others are where an edge passes a row.
struct Grid {
    nodes: usize,
    sizes: Vec<Size>,
    row_of: Vec<usize>,
    rows: Vec<Vec<usize>>,
    /// Those of each item in the row above, and in the row below.
    neighbours: Vec<[Vec<usize>; 2]>,
    /// The items along each edge, from the top down.
    chains: Vec<Vec<usize>>,
}

impl Layout {
    /// Takes the size of each node, and the ends of each edge with the size of its label.
    pub(super) fn new(
        nodes: &[Size],
        edges: &[([usize; 2], Size)],
        in_order: bool,
    ) -> Option<Self> {
        let mut grid = Grid::new(nodes, edges, in_order)?;
        layers::untangle(&mut grid.rows, &grid.neighbours);
        let (xs, width) = grid.across();
        let bands = grid.down(&xs);
        let middle = |item: usize| {
            let [top, bottom] = bands[grid.row_of[item]];
            [xs[item], (top + bottom) / 2.0]
        };
        let corners = |node: usize| {
            let ([x, y], size) = (middle(node), grid.sizes[node]);
            [-0.5, 0.5].map(|half| [x + half * size.width, y + half * size.height])
        };
        let boxes: Vec<_> = (0..nodes.len()).map(corners).collect();
        let ports = grid.ports(&xs);
        let route = |(index, chain): (usize, &Vec<usize>)| {
            let (upper, lower) = (chain[0], chain[chain.len() - 1]);
            let [start, end] = ports[index];
            let mut points = vec![[start, boxes[upper][1][1]]];
            points.push([start, bands[grid.row_of[upper]][1] + STUB]);
            for &item in &chain[1..chain.len() - 1] {
                let [top, bottom] = bands[grid.row_of[item]];
                bend_to(&mut points, [xs[item], top]);
                points.push([xs[item], bottom]);
            }
            bend_to(&mut points, [end, bands[grid.row_of[lower]][0] - STUB]);
            points.push([end, boxes[lower][0][1]]);
            if edges[index].0[0] != upper {
                points.reverse();
            }
            points
        };
        let routes = grid.chains.iter().enumerate().map(route).collect();
        let label = |(chain, edge): (&Vec<usize>, &([usize; 2], _))| middle(bearer(chain, edge.0));
        let labels = grid.chains.iter().zip(edges).map(label).collect();
        let size = [width, bands.last().map_or(0.0, |band| band[1])];
        Some(Self { size, boxes, routes, labels })
    }
}

/// The item that bears the label of an edge: the first after the edge's start.
fn bearer(chain: &[usize], [from, _]: [usize; 2]) -> usize {
    chain[if chain[0] == from { 1 } else { chain.len() - 2 }]
}

/// Goes on to `end` by a curve that is upright at both its ends.
fn bend_to(points: &mut Vec<Point>, end: Point) {
    let start = points[points.len() - 1];
    let steps = if (end[0] - start[0]).abs() < 0.5 { 1 } else { 12 };
    points.extend((1..=steps).map(|step| {
        let t = f64::from(step) / f64::from(steps);
        let shares = [t * t * (3.0 - 2.0 * t), t * (1.5 - 1.5 * t + t * t)];
        [0, 1].map(|side| start[side] + shares[side] * (end[side] - start[side]))
    }));
}

impl Grid {
    fn new(nodes: &[Size], edges: &[([usize; 2], Size)], in_order: bool) -> Option<Self> {
        if nodes.len() > MOST_NODES || edges.len() > MOST_ITEMS {
            return None;
        }
        let ends: Vec<_> = edges.iter().map(|edge| edge.0).collect();
        // Labels get rows of their own.
        let stride = 1 + usize::from(edges.iter().any(|edge| edge.1.width > 0.0));
        let mut row_of = layers::assign(nodes.len(), &ends, in_order);
        row_of.iter_mut().for_each(|row| *row *= stride);
        let (mut sizes, mut chains) = (nodes.to_vec(), Vec::new());
        for &([a, b], label) in edges {
            let (upper, lower) = if row_of[a] < row_of[b] { (a, b) } else { (b, a) };
            let first = row_of.len();
            row_of.extend(row_of[upper] + 1..row_of[lower]);
            if row_of.len() > MOST_ITEMS {
                return None;
            }
            sizes.resize(row_of.len(), Size::default());
            let chain: Vec<_> =
                [upper].into_iter().chain(first..row_of.len()).chain([lower]).collect();
            if label.width > 0.0 {
                sizes[bearer(&chain, [a, b])] = Size { width: 0.0, beside: label.width, ..label };
            }
            chains.push(chain);
        }
        let mut neighbours = vec![[Vec::new(), Vec::new()]; row_of.len()];
        for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
            neighbours[pair[0]][1].push(pair[1]);
            neighbours[pair[1]][0].push(pair[0]);
        }
        for (size, [above, below]) in sizes.iter_mut().zip(&neighbours).take(nodes.len()) {
            size.width = size.width.max(PORT * above.len().max(below.len()).max(2) as f64);
        }
        let mut rows = vec![Vec::new(); row_of.iter().max().map_or(0, |last| last + 1)];
        row_of.iter().enumerate().for_each(|(item, &row)| rows[row].push(item));
        Some(Self { nodes: nodes.len(), sizes, row_of, rows, neighbours, chains })
    }

    /// The middle of each item from the left, and the whole width.
    fn across(&self) -> (Vec<f64>, f64) {
        let mut xs = vec![0.0; self.sizes.len()];
        for round in 0..100 {
            for step in 0..self.rows.len() {
                let row = if round % 2 == 0 { step } else { self.rows.len() - 1 - step };
                self.settle(&self.rows[row], &mut xs, round >= 30);
            }
        }
        let items = || xs.iter().zip(&self.sizes);
        let left = items().map(|(x, size)| x - size.width / 2.0).fold(f64::INFINITY, f64::min);
        let right = items().map(|(x, size)| x + size.width / 2.0 + size.beside - left);
        let width = right.fold(0.0, f64::max);
        (xs.into_iter().map(|x| x - left).collect(), width)
    }

    /// Moves a row's items as near to their neighbours as their order and their sizes allow.
    ///
    /// That is an isotonic regression, solved by pooling adjacent violators. To `straighten`, near
    /// neighbours pull harder than far ones, so that an edge has one bend and not many slight ones.
    fn settle(&self, row: &[usize], xs: &mut [f64], straighten: bool) {
        let passing = |item: usize| usize::from(item >= self.nodes);
        // Each pool has its weighted sum of wishes, its weight and its number of items.
        let (mut pools, mut offsets) = (Vec::<(f64, f64, usize)>::new(), Vec::new());
        for (at, &item) in row.iter().enumerate() {
            let offset = at.checked_sub(1).map_or(0.0, |before| {
                let (left, right) = (self.sizes[row[before]], self.sizes[item]);
                let gap = [18.0, 12.0, 7.0][passing(row[before]) + passing(item)];
                offsets[before] + (left.width + right.width) / 2.0 + left.beside + gap
            });
            offsets.push(offset);
            let mut pool = (-1e-6 * offset, 1e-6, 1);
            for &other in self.neighbours[item].iter().flatten() {
                let slack = if straighten { (xs[other] - xs[item]).abs() + 4.0 } else { 1.0 };
                let weight = [1.0, 2.0, 6.0][passing(item) + passing(other)] / slack;
                pool = (pool.0 + weight * (xs[other] - offset), pool.1 + weight, 1);
            }
            while let Some(last) = pools.pop_if(|last| last.0 / last.1 > pool.0 / pool.1) {
                pool = (pool.0 + last.0, pool.1 + last.1, pool.2 + last.2);
            }
            pools.push(pool);
        }
        let starts = pools.iter().flat_map(|pool| std::iter::repeat_n(pool.0 / pool.1, pool.2));
        for ((&item, offset), start) in row.iter().zip(offsets).zip(starts) {
            xs[item] = start + offset;
        }
    }

    /// The top and the bottom of each row. Rows stand further apart where edges run far sideways.
    fn down(&self, xs: &[f64]) -> Vec<[f64; 2]> {
        let (mut bands, mut top) = (Vec::new(), 0.0);
        let stub = |row: &[usize]| if row.iter().any(|&i| i < self.nodes) { STUB } else { 0.0 };
        for (index, row) in self.rows.iter().enumerate() {
            let bottom = top + row.iter().map(|&item| self.sizes[item].height).fold(0.0, f64::max);
            let runs = row.iter().flat_map(|&item| {
                self.neighbours[item][1].iter().map(move |&lower| (xs[lower] - xs[item]).abs())
            });
            let curve = (runs.fold(0.0, f64::max) / 6.0).clamp(3.0, 90.0);
            bands.push([top, bottom]);
            top = bottom + stub(row) + curve + self.rows.get(index + 1).map_or(0.0, |r| stub(r));
        }
        bands
    }

    /// Where each edge meets its upper and its lower box, in the order of where the edges go.
    fn ports(&self, xs: &[f64]) -> Vec<[f64; 2]> {
        let mut sides = vec![[Vec::new(), Vec::new()]; self.nodes];
        for (edge, chain) in self.chains.iter().enumerate() {
            sides[chain[0]][0].push((xs[chain[1]], edge));
            sides[chain[chain.len() - 1]][1].push((xs[chain[chain.len() - 2]], edge));
        }
        let mut ports = vec![[0.0; 2]; self.chains.len()];
        for (node, sides) in sides.iter_mut().enumerate() {
            for (end, edges) in sides.iter_mut().enumerate() {
                edges.sort_by(|a, b| a.0.total_cmp(&b.0));
                let half = (self.sizes[node].width - PORT) / 2.0;
                let mut least = xs[node] - half;
                for (rank, &(toward, edge)) in edges.iter().enumerate() {
                    let most = xs[node] + half - PORT * (edges.len() - 1 - rank) as f64;
                    ports[edge][end] = toward.min(most).max(least);
                    least = ports[edge][end] + PORT;
                }
            }
        }
        ports
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_keep_apart_and_edges_pass_between_them() {
        let nodes = [Size { width: 50.0, height: 20.0, beside: 0.0 }; 23];
        let ends = (0..23).flat_map(|a| [[a, (a * a + 3) % 23], [a, (5 * a + 1) % 23]]);
        let edges: Vec<_> =
            ends.filter(|[a, b]| a != b).map(|ends| (ends, Size::default())).collect();
        let layout = Layout::new(&nodes, &edges, false).unwrap();
        let within = |point: Point, node: usize, margin: f64| {
            let [from, to] = layout.boxes[node];
            (0..2).all(|side| (from[side] - margin..=to[side] + margin).contains(&point[side]))
        };
        for (route, ([from, to], _)) in layout.routes.iter().zip(&edges) {
            assert!(within(route[0], *from, 0.1) && within(route[route.len() - 1], *to, 0.1));
            assert!(route.iter().all(|&point| (0..23).all(|node| !within(point, node, -0.1))));
        }
        for (node, corners) in layout.boxes.iter().enumerate() {
            let alone = |&corner| (0..23).all(|other| other == node || !within(corner, other, 1.0));
            assert!(corners.iter().all(alone));
        }
    }
}
