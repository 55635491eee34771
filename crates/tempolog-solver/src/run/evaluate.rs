//! The walk down the tree, and the connectives `&`, `|` and `Exists`.
//!
//! Whatever solves a node within a context, here or elsewhere, keeps the contract of [`Run::rows`].

use tempolog_polyhedra::engine::Polyhedron;

use super::Run;
use super::algebra::restrict;
use super::bits::Bits;
use super::demand::{Demand, FEW_ROWS, Outline};
use super::table::{Row, charge, pieces_at, rows_at};
use crate::Result;
use crate::compile::node::{Atom, Kind, Node};

impl Run<'_> {
    /// The validity domain: the root's value at the first point, within the whole space.
    pub(crate) fn pieces_at_start(&self, root: &Node) -> Result<Vec<Polyhedron>> {
        let everything = vec![Row { piece: Polyhedron::default(), from: 0, to: 0 }];
        let rows = self.rows(root, everything, Demand::exact(&Bits::span(self.len, 0, 0)))?;
        Ok(rows.into_iter().map(|row| row.piece).collect())
    }

    /// The part of `context` in which the node holds.
    ///
    /// At each needed point, the union of the rows returned is the context's intersected with the
    /// node's value, but for the pieces that the demand's `Carry` lets it leave out. Each row's
    /// piece lies within one of the context.
    pub(super) fn rows(
        &self,
        node: &Node,
        context: Vec<Row>,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        if context.is_empty() {
            Ok(context)
        } else if node.is_closed() {
            restrict(context, &self.truth(node, demand.needed)?, demand, self.budget)
        } else {
            self.rows_by_kind(node, context, demand)
        }
    }

    /// Like [`rows`](Self::rows), but builds pieces even for a closed node.
    pub(super) fn rows_by_kind(
        &self,
        node: &Node,
        context: Vec<Row>,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        // These kinds work on the context's own rows.
        match &node.kind {
            Kind::Atoms(atoms) => return self.atoms(atoms, context, demand),
            Kind::All(parts) => return self.all(parts, context, demand),
            Kind::Any(parts) => {
                return match independent_at_one_point(node, &context, demand) {
                    Some(point) => self.product(&context, node, point, demand.needed),
                    None => self.any(parts, &context, demand),
                };
            }
            Kind::Exists(bound, body) if context.len() == 1 || body.is_local() => {
                return self.exists(bound, body, context, demand);
            }
            _ => {}
        }
        // The rest cost as much for each row as for all, so they are solved once and then joined.
        let Some(outline) = Outline::new(&context, node, demand.needed) else {
            return Ok(Vec::new());
        };
        let (around, each) = (|| outline.rows(outline.last), Demand::exact(&outline.needed));
        let (is_one_point, joined) = (outline.first == outline.last, outline.joined_for(demand));
        let own = match &node.kind {
            Kind::Not(inner) => {
                return self.without(context, self.rows(inner, around(), each)?, &outline, joined);
            }
            Kind::Window(window) if window.negated => {
                return self.without(context, self.window(window, &outline)?, &outline, joined);
            }
            Kind::Sweep(sweep) if sweep.is_always() && is_one_point => {
                return self.without(
                    context,
                    self.cuts_of_always(sweep, &outline)?,
                    &outline,
                    joined,
                );
            }
            Kind::Sweep(_)
                if is_one_point
                    && let Some(pieces) = self.sequence_at(node, outline.first, None)? =>
            {
                rows_at(pieces, outline.first)
            }
            Kind::Sweep(sweep) => self.sweep(sweep, &outline)?,
            Kind::Window(window) => self.window(window, &outline)?,
            Kind::Exists(bound, body) => self.exists(bound, body, around(), each)?,
            Kind::Relation(call) => self.relation(call, &outline.needed)?,
            _ => self.rows(node, around(), each)?,
        };
        self.join(context, own, joined)
    }

    /// What the cuts leave of the context.
    fn without(
        &self,
        context: Vec<Row>,
        mut cuts: Vec<Row>,
        outline: &Outline,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        if let Some(gaps) = self.gaps(&cuts, outline)? {
            return self.join(context, gaps, demand);
        } else if outline.first == outline.last {
            cuts = self.prune_groups(cuts, &outline.needed)?;
        }
        self.subtract(context, &cuts, &outline.needed)
    }

    /// A conjunction, as a join: the closed parts narrow the points, and then each other part is
    /// solved within the result so far.
    fn all(&self, parts: &[Node], mut rows: Vec<Row>, demand: Demand<'_>) -> Result<Vec<Row>> {
        let (closed, open) = parts.split_at(parts.partition_point(Node::is_closed));
        let mut held = None;
        for part in closed {
            held = Some(self.truth(part, held.as_ref().unwrap_or(demand.needed))?);
        }
        // In `F([A] >= x & F(…))`, the inner `F` is never larger at a later point. So a later point
        // adds something only if the atom is looser there than before, and the rest is solved at
        // those points alone.
        if let (Some(carry), [row], Some(atom)) =
            (demand.carry, &rows[..], only_atom_favouring_later(open))
        {
            held = self
                .records(atom, row, held.as_ref().unwrap_or(demand.needed), carry.targets)
                .or(held);
        }
        let needed = held.as_ref().unwrap_or(demand.needed);
        // A piece can be left out for a later one only once nothing more depends on the time: a
        // part still to come might reject the later point and accept this one.
        let last_moving = open.iter().rposition(|part| !part.is_steady()).unwrap_or(0);
        for (at, part) in open.iter().enumerate() {
            rows = self.rows(
                part,
                rows,
                Demand {
                    needed,
                    carry: demand.carry.filter(|_| at >= last_moving),
                    hidden: if at + 1 == open.len() { demand.hidden } else { &[] },
                },
            )?;
        }
        match &held {
            Some(held) => restrict(rows, held, demand, self.budget),
            None => Ok(rows),
        }
    }

    /// A disjunction: the whole context where a closed part holds, and elsewhere the rows of all
    /// the other parts.
    fn any(&self, parts: &[Node], context: &[Row], demand: Demand<'_>) -> Result<Vec<Row>> {
        let (closed, open) = parts.split_at(parts.partition_point(Node::is_closed));
        let mut needed = demand.needed.clone();
        for part in closed {
            let held = self.truth(part, &needed)?;
            needed = needed.and_not(&held);
        }
        let mut rows = Vec::new();
        for part in open {
            rows.extend(self.rows(part, context.to_vec(), Demand { needed: &needed, ..demand })?);
            charge(self.budget, &rows)?;
        }
        if !closed.is_empty() {
            rows.extend(restrict(
                context.to_vec(),
                &demand.needed.clone().and_not(&needed),
                demand,
                self.budget,
            )?);
        }
        self.compact(rows, demand)
    }

    /// The context times the value of a node on other variables, at one point.
    ///
    /// The node is solved once, not once for each row. Pieces over different variables never
    /// include each other, so their pairs need no pruning.
    fn product(
        &self,
        context: &[Row],
        node: &Node,
        point: usize,
        needed: &Bits,
    ) -> Result<Vec<Row>> {
        let everything = rows_at(vec![Polyhedron::default()], point);
        let own = pieces_at(self.rows(node, everything, Demand::exact(needed))?, point);
        let mut rows = Vec::new();
        for row in context.iter().filter(|row| (row.from..=row.to).contains(&point)) {
            let pairs = own.iter().filter_map(|piece| row.piece.meet(piece));
            rows.extend(pairs.map(|piece| Row { piece, from: point, to: point }));
            charge(self.budget, &rows)?;
        }
        Ok(rows)
    }

    /// The body's rows, with the `bound` variables projected away. The context never uses those, so
    /// it comes through unchanged.
    fn exists(
        &self,
        bound: &[usize],
        body: &Node,
        context: Vec<Row>,
        demand: Demand<'_>,
    ) -> Result<Vec<Row>> {
        let demand = Demand { hidden: bound, ..demand };
        let mut rows = match self.best_of_sequence(bound, body, demand.needed)? {
            Some((best, link)) => {
                self.rows(link, self.join(context, best, Demand::exact(demand.needed))?, demand)?
            }
            None => self.rows(body, context, demand)?,
        };
        for row in &mut rows {
            row.piece.eliminate(bound, self.budget)?;
        }
        self.compact(rows, demand)
    }

    /// For `Exists([x,y], sequence & link)` at one point: the rows of the sequence that count, and
    /// the link.
    fn best_of_sequence<'n>(
        &self,
        bound: &[usize],
        body: &'n Node,
        needed: &Bits,
    ) -> Result<Option<(Vec<Row>, &'n Node)>> {
        let Kind::All(parts) = &body.kind else { return Ok(None) };
        let [sequence @ Node { kind: Kind::Sweep(_), .. }, link] = &parts[..] else {
            return Ok(None);
        };
        let is_hidden = sequence.variables.iter().all(|variable| bound.contains(variable));
        let (Some(atom), Some((point, _))) =
            (link.only_atom(), needed.ends().filter(|ends| is_hidden && ends.0 == ends.1))
        else {
            return Ok(None);
        };
        Ok(self
            .sequence_at(sequence, point, Some(atom))?
            .map(|pieces| (rows_at(pieces, point), link)))
    }
}

/// The only needed point, if there is just one and a large context says nothing of the node's
/// variables.
fn independent_at_one_point(node: &Node, context: &[Row], demand: Demand<'_>) -> Option<usize> {
    let (first, last) = (context.len() > FEW_ROWS).then(|| demand.needed.ends())??;
    let slabs = context.iter().flat_map(|row| row.piece.slabs());
    let mut variables = slabs.flat_map(|slab| slab.form().variables());
    (first == last && !variables.any(|variable| node.uses(variable))).then_some(first)
}

/// The one atom that may be looser at a later point, if no other part ever is.
///
/// There is none if all the parts are local, since the scan of the atoms then skips points itself.
fn only_atom_favouring_later(parts: &[Node]) -> Option<&Atom> {
    let mut may_grow = parts.iter().filter(|part| !part.never_grows());
    let (Kind::Atoms(atoms), None) = (&may_grow.next()?.kind, may_grow.next()) else { return None };
    let looks_ahead = parts.iter().any(|part| !part.is_local());
    atoms.first().filter(|_| atoms.len() == 1 && looks_ahead)
}
