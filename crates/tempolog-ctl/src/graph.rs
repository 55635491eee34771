//! The graph of who reads whom.

/// The strongly connected components, each after all those that it reads.
///
/// Within one, a vertex comes after those that it reads as far as the cycles allow.
pub(crate) fn components(reads: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut readers = vec![Vec::new(); reads.len()];
    for (reader, read) in reads.iter().enumerate() {
        read.iter().for_each(|&vertex| readers[vertex].push(reader));
    }
    // Kosaraju's algorithm.
    let mut seen = vec![false; reads.len()];
    let finished: Vec<_> =
        (0..reads.len()).flat_map(|root| postorder(&readers, root, &mut seen)).collect();
    seen.fill(false);
    let found = finished.into_iter().rev().map(|root| postorder(reads, root, &mut seen));
    found.filter(|component| !component.is_empty()).collect()
}

/// The unseen vertices that `root` leads to, each after those that a depth-first search finds from it.
pub(crate) fn postorder(edges: &[Vec<usize>], root: usize, seen: &mut [bool]) -> Vec<usize> {
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[root], true) {
        stack.push((root, edges[root].iter()));
    }
    while let Some((vertex, rest)) = stack.last_mut() {
        if let Some(&next) = rest.find(|&&next| !seen[next]) {
            seen[next] = true;
            stack.push((next, edges[next].iter()));
        } else {
            order.push(*vertex);
            stack.pop();
        }
    }
    order
}
