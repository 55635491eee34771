//! Garbage collection, which slides the living nodes together.

use std::sync::Arc;

use super::Manager;
use super::store::{Edge, Node};

/// Fewer nodes than this are not worth collecting.
pub(super) const FIRST_COLLECTION: usize = 1 << 17;

impl Manager {
    pub(super) fn forget_dropped_roots(&mut self) {
        self.roots.retain(|root| Arc::strong_count(&root.0) > 1);
        self.prune_roots_at = 2 * self.roots.len() + 1024;
    }

    pub(super) fn collect(&mut self) {
        self.forget_dropped_roots();
        let nodes = &mut self.store.nodes;
        self.peak_nodes = self.peak_nodes.max(nodes.len());

        // First 1 for each living node, and then its new index. Children come before parents.
        let mut places = vec![0_u32; nodes.len()];
        for root in &self.roots {
            places[root.edge().index()] = 1;
        }
        for (index, node) in nodes.iter().enumerate().rev() {
            if places[index] != 0 {
                places[node.low.index()] = 1;
                places[node.high.index()] = 1;
            }
        }
        places[0] = 0;
        let moved =
            |places: &[u32], edge: Edge| Edge::to(places[edge.index()] as usize).signed_as(edge);
        let mut living = 1;
        for index in 1..nodes.len() {
            if places[index] != 0 {
                let Node { level, low, high } = nodes[index];
                nodes[living] =
                    Node { level, low: moved(&places, low), high: moved(&places, high) };
                places[index] = living as u32;
                living += 1;
            }
        }
        self.freed_nodes += (nodes.len() - living) as u64;
        nodes.truncate(living);

        for root in &self.roots {
            root.redirect(moved(&places, root.edge()));
        }
        let survivor = |edge: Edge| {
            (edge.is_constant() || places[edge.index()] != 0).then(|| moved(&places, edge))
        };
        self.store.cache.relocate(survivor);
        self.store.schedule_cache.relocate(survivor);
        drop(places);
        self.reorder_if_due();
        self.plan_next_collection();
    }

    fn plan_next_collection(&mut self) {
        let living = self.store.nodes.len();
        let halfway_to_limit = living.midpoint(self.store.max_nodes);
        self.collect_at = (4 * living).max(FIRST_COLLECTION).min(halfway_to_limit);
        self.store.rehash(2 * self.collect_at);
    }
}
