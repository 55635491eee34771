//! Reordering by Rudell's sifting: each variable in turn goes to the level where the nodes are fewest.

use super::Manager;
use super::cache::mix;
use super::store::{Edge, Node};

/// Fewer nodes than this are not worth reordering.
const MIN_NODES: usize = 4000;
/// Roughly how many cells a swap visits in the time of one step of an operation.
const CELLS_PER_STEP: u64 = 32;
/// A variable turns back once the nodes exceed the fewest seen by this fraction of them.
const TOLERANCE: usize = 10;

/// When to reorder, from counts of work alone, so that every run does the same.
pub(super) struct Pace {
    /// The living nodes and the count of work after the last reordering.
    nodes: usize,
    steps: u64,
    /// Rises while reordering gains little.
    reluctance: u64,
}

impl Default for Pace {
    fn default() -> Self {
        Self { nodes: 0, steps: 0, reluctance: 1 }
    }
}

impl Manager {
    /// Reorders if the diagrams have grown or much work has passed. There is no garbage.
    pub(super) fn reorder_if_due(&mut self) {
        let (nodes, work) = (self.store.nodes.len(), self.store.steps - self.pace.steps);
        let cost = (nodes * self.levels.len().min(200)) as u64 * self.pace.reluctance;
        let budget = work.saturating_mul(CELLS_PER_STEP) / self.pace.reluctance;
        let due = nodes > 2 * self.pace.nodes || work > 2 * cost;
        // Sifting holds a second copy of the nodes.
        if !due || !(self.scaled(MIN_NODES)..self.store.max_nodes / 4).contains(&nodes) {
            return;
        }
        let mut sifter = Sifter::new(self);

        let mut variables: Vec<u32> = (0..self.levels.len() as u32).collect();
        variables.sort_by_key(|&variable| std::cmp::Reverse(sifter.rows[variable as usize].len()));
        // The budget starts afresh whenever the nodes have become a third fewer.
        let mut mark = (sifter.living, 0);
        for variable in variables {
            if sifter.work - mark.1 > budget || self.store.check_time().is_err() {
                break;
            }
            sifter.sift(variable);
            if sifter.living < mark.0 / 3 * 2 {
                mark = (sifter.living, sifter.work);
            }
        }
        let gained = sifter.living < nodes / 4 * 3;
        let reluctance = if gained { 1 } else { (2 * self.pace.reluctance).min(64) };
        self.pace = Pace { nodes: sifter.living, steps: self.store.steps, reluctance };
        self.freed_nodes += nodes.saturating_sub(sifter.living) as u64;
        sifter.install(self);
    }
}

/// A node that can be rewritten in place. It keeps its function, so its parents need not know.
#[derive(Clone, Copy)]
struct Cell {
    /// The level that the node's variable had before the reordering.
    variable: u32,
    low: Edge,
    high: Edge,
    parents: u32,
}

struct Sifter {
    cells: Vec<Cell>,
    free: Vec<u32>,
    /// The cells of each variable.
    rows: Vec<Vec<u32>>,
    /// The variable at each level, and the level of each variable.
    order: Vec<u32>,
    places: Vec<usize>,
    /// During a swap, the cells of the sinking variable by their children, and those to rewrite.
    table: Vec<u32>,
    tangled: Vec<u32>,
    living: usize,
    work: u64,
}

impl Sifter {
    fn new(manager: &Manager) -> Self {
        let (nodes, count) = (&manager.store.nodes, manager.levels.len());
        let cell = |&Node { level, low, high }| Cell { variable: level, low, high, parents: 0 };
        let (mut cells, mut rows): (Vec<_>, _) =
            (nodes.iter().map(cell).collect(), vec![Vec::new(); count]);
        for (index, node) in nodes.iter().enumerate().skip(1) {
            rows[node.level as usize].push(index as u32);
            cells[node.low.index()].parents += 1;
            cells[node.high.index()].parents += 1;
        }
        manager.roots.iter().for_each(|root| cells[root.edge().index()].parents += 1);
        Self {
            cells,
            free: Vec::new(),
            rows,
            order: (0..count as u32).collect(),
            places: (0..count).collect(),
            table: Vec::new(),
            tangled: Vec::new(),
            living: nodes.len(),
            work: 0,
        }
    }

    fn sift(&mut self, variable: u32) {
        let (start, last) = (self.places[variable as usize], self.order.len() - 1);
        let mut best = (self.living, start);

        for end in if start < last / 2 { [0, last] } else { [last, 0] } {
            while self.places[variable as usize] != start {
                self.shift(variable, start);
            }
            while self.places[variable as usize] != end
                && self.living <= best.0 + best.0 / TOLERANCE
            {
                self.shift(variable, end);
                if self.living < best.0 {
                    best = (self.living, self.places[variable as usize]);
                }
            }
        }
        while self.places[variable as usize] != best.1 {
            self.shift(variable, best.1);
        }
    }

    /// Moves `variable` one level toward `goal`.
    fn shift(&mut self, variable: u32, goal: usize) {
        let place = self.places[variable as usize];
        let level = if goal < place { place - 1 } else { place };
        let (upper, lower) = (self.order[level], self.order[level + 1]);
        self.order.swap(level, level + 1);
        self.places.swap(upper as usize, lower as usize);
        self.swap(upper, lower);
    }

    /// Rewrites the cells of `upper` that lead to `lower`, so that `lower` is decided first.
    fn swap(&mut self, upper: u32, lower: u32) {
        let mut sinking = std::mem::take(&mut self.rows[upper as usize]);
        let mut tangled = std::mem::take(&mut self.tangled);
        self.work += 1 + sinking.len() as u64;
        sinking.retain(|&index| {
            let Cell { low, high, .. } = self.cells[index as usize];
            let leads = |edge: Edge| self.cells[edge.index()].variable == lower;
            let is_tangled = leads(low) || leads(high);
            if is_tangled {
                tangled.push(index);
            }
            !is_tangled
        });
        if !tangled.is_empty() {
            self.table.clear();
            self.table.resize((2 * sinking.len() + 4 * tangled.len()).next_power_of_two(), 0);
            for &index in &sinking {
                let Cell { low, high, .. } = self.cells[index as usize];
                let slot = self.slot(low, high);
                self.table[slot] = index;
            }
            for &index in &tangled {
                let Cell { low, high, parents, .. } = self.cells[index as usize];
                let ((low0, low1), (high0, high1)) =
                    (self.release(low, lower), self.release(high, lower));
                let low = self.acquire(&mut sinking, upper, low0, high0);
                let high = self.acquire(&mut sinking, upper, low1, high1);
                self.cells[index as usize] = Cell { variable: lower, low, high, parents };
            }
            self.sweep(lower);
            self.work += 4 * tangled.len() as u64;
            self.rows[lower as usize].append(&mut tangled);
        }
        (self.rows[upper as usize], self.tangled) = (sinking, tangled);
    }

    /// Drops a reference to `edge`, and gives its branches on `variable`.
    fn release(&mut self, edge: Edge, variable: u32) -> (Edge, Edge) {
        let cell = &mut self.cells[edge.index()];
        cell.parents -= 1;
        if cell.variable == variable {
            (cell.low.signed_as(edge), cell.high.signed_as(edge))
        } else {
            (edge, edge)
        }
    }

    /// The slot of the cell with these children, or the free one where it belongs.
    fn slot(&self, low: Edge, high: Edge) -> usize {
        let mask = self.table.len() - 1;
        let mut slot = mix(low.0.into(), high.0.into()) as usize & mask;
        while self.table[slot] != 0 {
            let cell = &self.cells[self.table[slot] as usize];
            if (cell.low, cell.high) == (low, high) {
                break;
            }
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// A new reference to the decision on `variable`, whose cells are `row`.
    fn acquire(&mut self, row: &mut Vec<u32>, variable: u32, low: Edge, high: Edge) -> Edge {
        if low == high {
            self.cells[low.index()].parents += 1;
            return low;
        }
        let cell =
            Cell { variable, low: low.signed_as(low), high: high.signed_as(low), parents: 0 };
        let slot = self.slot(cell.low, cell.high);
        if self.table[slot] == 0 {
            let index = self.free.pop().unwrap_or(self.cells.len() as u32);
            match self.cells.get_mut(index as usize) {
                Some(free) => *free = cell,
                None => self.cells.push(cell),
            }
            self.cells[low.index()].parents += 1;
            self.cells[high.index()].parents += 1;
            self.table[slot] = index;
            self.living += 1;
            row.push(index);
        }
        let index = self.table[slot] as usize;
        self.cells[index].parents += 1;
        Edge::to(index).signed_as(low)
    }

    /// Frees the orphans of `variable`. Their children live on under the rewritten cells.
    fn sweep(&mut self, variable: u32) {
        self.rows[variable as usize].retain(|&index| {
            let Cell { low, high, parents, .. } = self.cells[index as usize];
            if parents == 0 {
                self.cells[low.index()].parents -= 1;
                self.cells[high.index()].parents -= 1;
                self.free.push(index);
                self.living -= 1;
            }
            parents > 0
        });
    }

    fn install(self, manager: &mut Manager) {
        let nodes = &mut manager.store.nodes;
        nodes.truncate(1);

        let mut edges = vec![Edge::to(0); self.cells.len()];
        for (level, &variable) in self.order.iter().enumerate().rev() {
            for &index in &self.rows[variable as usize] {
                let Cell { low, high, .. } = self.cells[index as usize];
                let [low, high] = [low, high].map(|edge| edges[edge.index()].signed_as(edge));
                edges[index as usize] = Edge::to(nodes.len());
                nodes.push(Node { level: level as u32, low, high });
            }
        }
        for root in &manager.roots {
            root.redirect(edges[root.edge().index()].signed_as(root.edge()));
        }
        manager.variables = self.order.iter().map(|&old| manager.variables[old as usize]).collect();
        for (level, &variable) in manager.variables.iter().enumerate() {
            manager.levels[variable] = level as u32;
        }
        manager.store.cache.clear();
        manager.store.schedule_cache.clear();
    }
}
