//! Truth tables of rules, 64 rows to a word.

use tempolog_logical::{Condition, Level, Node};

use super::edit::Draft;
use crate::control::space::Span;

/// A table has at most this many columns.
const MAX_COLUMNS: usize = 16;

/// The first six columns, which vary within a word.
pub(super) const PATTERNS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// A column for each threshold of some nodes.
pub(super) struct Table {
    /// Each node, with its first column and its highest level.
    nodes: Vec<(usize, usize, Level)>,
    columns: usize,
}

/// One word of a table's rows.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    table: &'a Table,
    index: usize,
}

impl Table {
    /// A table over `read`, in which a node may repeat, unless it would be too large.
    pub(super) fn new(read: impl IntoIterator<Item = usize>, nodes: &[Node]) -> Option<Self> {
        let mut table = Self { nodes: Vec::new(), columns: 0 };
        for node in read {
            if table.nodes.iter().all(|known| known.0 != node) {
                table.nodes.push((node, table.columns, nodes[node].max()));
                table.columns += usize::from(nodes[node].max());
            }
        }
        (table.columns <= MAX_COLUMNS).then_some(table)
    }

    /// The columns of a node's thresholds, from the lowest.
    pub(super) fn columns_of(&self, node: usize) -> impl Iterator<Item = usize> {
        let own = self.nodes.iter().filter(move |known| known.0 == node);
        own.flat_map(|&(_, first, max)| first..first + usize::from(max))
    }

    pub(super) fn words(&self) -> impl Iterator<Item = Rows<'_>> {
        (0..1 << self.columns.saturating_sub(6)).map(|index| Rows { table: self, index })
    }
}

impl Rows<'_> {
    fn column(self, column: usize) -> u64 {
        PATTERNS.get(column).copied().unwrap_or_else(|| mask(self.index >> (column - 6) & 1 == 1))
    }

    /// The rows in which `node` is at `level` or above. One that is not in the table is at 0.
    pub(super) fn at_least(self, node: usize, level: Level) -> u64 {
        match self.table.nodes.iter().find(|known| known.0 == node) {
            Some(&(_, first, max)) if (1..=max).contains(&level) => {
                self.column(first + usize::from(level) - 1)
            }
            _ => mask(level == 0),
        }
    }

    /// The rows that are states: no threshold is reached unless the one below it is.
    pub(super) fn states(self) -> u64 {
        let upper = self
            .table
            .nodes
            .iter()
            .flat_map(|&(_, first, max)| first + 1..first + usize::from(max));
        upper.fold(!0, |rows, column| rows & (self.column(column - 1) | !self.column(column)))
    }

    /// Of the rows that are states, those that some state of `cube` agrees with.
    pub(super) fn within(self, cube: &[Span]) -> u64 {
        self.table.nodes.iter().fold(!0, |rows, &(node, first, max)| {
            let (low, high) = cube[node];
            let reached = if low > 0 { self.column(first + usize::from(low) - 1) } else { !0 };
            let beyond = if high < max { self.column(first + usize::from(high)) } else { 0 };
            rows & reached & !beyond
        })
    }

    fn holding(self, condition: &Condition) -> u64 {
        let each = |part| self.holding(part);
        match condition {
            Condition::Constant(value) => mask(*value),
            Condition::AtLeast(node, level) => self.at_least(*node, *level),
            Condition::Not(inner) => !each(inner),
            Condition::And(parts) => parts.iter().fold(!0, |rows, part| rows & each(part)),
            Condition::Or(parts) => parts.iter().fold(0, |rows, part| rows | each(part)),
            Condition::Xor(parts) => parts.iter().fold(0, |rows, part| rows ^ each(part)),
        }
    }

    /// Each level, with the rows in which it is the target.
    pub(super) fn targets(self, draft: &Draft) -> impl Iterator<Item = (Level, u64)> {
        let cases = draft.cases.iter().map(move |(level, case)| (*level, self.holding(case)));
        cases.chain([(draft.default, !0)]).scan(!0_u64, |open, (level, rows)| {
            let own = *open & rows;
            *open &= !rows;
            Some((level, own))
        })
    }

    /// The rows in which `node` rises under `draft`, and those in which it falls.
    pub(super) fn moves(self, node: usize, draft: &Draft) -> (u64, u64) {
        self.targets(draft).fold((0, 0), |(rising, falling), (target, rows)| {
            let above = target.checked_add(1).map_or(0, |next| self.at_least(node, next));
            (rising | (rows & !self.at_least(node, target)), falling | (rows & above))
        })
    }

    /// The same rows in another table, whose first columns are the same.
    pub(super) fn in_table(self, table: &Table) -> Rows<'_> {
        Rows { table, index: self.index }
    }
}

fn mask(all: bool) -> u64 {
    if all { !0 } else { 0 }
}
