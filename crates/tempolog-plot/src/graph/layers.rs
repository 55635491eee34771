//! The layer of each node of a graph, and the order within a layer.

/// The layer of each node, from 0 at the top. No edge joins two nodes of one layer.
pub(super) fn assign(count: usize, edges: &[[usize; 2]], in_order: bool) -> Vec<usize> {
    if in_order {
        return layers_in(&(0..count).collect::<Vec<_>>(), edges);
    }
    let [first, second] =
        [downstream(count, edges), downhill(count, edges)].map(|order| layers_in(&order, edges));
    let length = |layers: &[usize]| -> usize {
        edges.iter().map(|&[a, b]| layers[a].abs_diff(layers[b])).sum()
    };
    if length(&first) <= length(&second) { first } else { second }
}

/// Layers in which each edge runs down from whichever of its ends comes first in `order`.
fn layers_in(order: &[usize], edges: &[[usize; 2]]) -> Vec<usize> {
    let (count, mut places) = (order.len(), vec![0; order.len()]);
    number(order, &mut places);
    let (mut above, mut below) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &[a, b] in edges {
        let (upper, lower) = if places[a] < places[b] { (a, b) } else { (b, a) };
        above[lower].push(upper);
        below[upper].push(lower);
    }
    let mut layers = vec![0; count];
    for &node in order {
        layers[node] = above[node].iter().map(|&upper| layers[upper] + 1).max().unwrap_or(0);
    }
    // A node with more edges below than above shortens them by sinking.
    for &node in order.iter().rev().filter(|&&node| below[node].len() > above[node].len()) {
        layers[node] = below[node].iter().map(|&lower| layers[lower] - 1).min().unwrap_or(0);
    }
    layers
}

/// An order in which few edges lead backwards (Eades, Lin and Smyth 1993).
fn downhill(count: usize, edges: &[[usize; 2]]) -> Vec<usize> {
    let (mut first, mut last) = (Vec::new(), Vec::new());
    let (mut left, mut edges): (Vec<_>, _) = ((0..count).collect(), edges.to_vec());
    while !left.is_empty() {
        let (mut outgoing, mut incoming) = (vec![0_i64; count], vec![0_i64; count]);
        for &[from, to] in &edges {
            outgoing[from] += 1;
            incoming[to] += 1;
        }
        let merit = |at: &usize| {
            let (out, into) = (outgoing[left[*at]], incoming[left[*at]]);
            (out > 0, into > 0, into - out)
        };
        let node = left.remove((0..left.len()).min_by_key(merit).unwrap_or(0));
        if outgoing[node] == 0 { &mut last } else { &mut first }.push(node);
        edges.retain(|ends| !ends.contains(&node));
    }
    first.extend(last.into_iter().rev());
    first
}

/// The order in which a signal from the sources reaches the nodes.
fn downstream(count: usize, edges: &[[usize; 2]]) -> Vec<usize> {
    let (mut targets, mut fed) = (vec![Vec::new(); count], vec![false; count]);
    for &[from, to] in edges {
        targets[from].push(to);
        fed[to] = true;
    }
    let mut order: Vec<_> = (0..count).filter(|&node| !fed[node]).collect();
    let mut waiting = fed;
    for at in 0..count {
        if at == order.len() {
            order.extend((0..count).find(|&node| std::mem::take(&mut waiting[node])));
        }
        let reached = targets[order[at]].iter().filter(|&&to| std::mem::take(&mut waiting[to]));
        order.extend(reached);
    }
    order
}

/// Reorders the items of each row so that few edges cross.
///
/// `neighbours` has those of each item in the row above, and in the row below.
pub(super) fn untangle(rows: &mut Vec<Vec<usize>>, neighbours: &[[Vec<usize>; 2]]) {
    const SWEEPS: usize = 24;
    let mut places = vec![0; neighbours.len()];
    rows.iter().for_each(|row| number(row, &mut places));
    let mut best = (usize::MAX, rows.clone());
    for sweep in 0..SWEEPS {
        let (side, count) = (sweep % 2, rows.len());
        for step in 0..count {
            let row = &mut rows[if side == 0 { step } else { count - 1 - step }];
            sort_by_barycentre(row, |item| &neighbours[item][side], &places);
            number(row, &mut places);
        }
        for _ in 0..8 {
            for row in rows.iter_mut() {
                swap_neighbours(row, neighbours, &mut places, sweep % 4 >= 2);
            }
        }
        let total = rows.iter().map(|row| crossings_above(row, neighbours, &places)).sum();
        if total < best.0 {
            best = (total, rows.clone());
        }
    }
    *rows = best.1;
}

fn number(row: &[usize], places: &mut [usize]) {
    row.iter().enumerate().for_each(|(place, &item)| places[item] = place);
}

/// Items without a neighbour keep their places.
fn sort_by_barycentre<'a>(
    row: &mut [usize],
    near: impl Fn(usize) -> &'a [usize],
    places: &[usize],
) {
    let mean = |item: usize| {
        near(item).iter().map(|&other| places[other] as f64).sum::<f64>() / near(item).len() as f64
    };
    let tied = |item: usize| !near(item).is_empty();
    let mut sorted: Vec<_> = row.iter().filter(|&&i| tied(i)).map(|&i| (mean(i), i)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    row.iter_mut().filter(|slot| tied(**slot)).zip(sorted).for_each(|(slot, next)| *slot = next.1);
}

/// Swaps items that stand side by side where that saves a crossing, or `on_ties` costs none.
fn swap_neighbours(
    row: &mut [usize],
    neighbours: &[[Vec<usize>; 2]],
    places: &mut [usize],
    on_ties: bool,
) {
    for at in 1..row.len() {
        let (left, right) = (row[at - 1], row[at]);
        let (mut now, mut swapped) = (0, 0);
        for (ours, theirs) in neighbours[left].iter().zip(&neighbours[right]) {
            for (&a, &b) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
                now += usize::from(places[a] > places[b]);
                swapped += usize::from(places[a] < places[b]);
            }
        }
        if swapped < now || (on_ties && swapped == now && now > 0) {
            row.swap(at - 1, at);
            places.swap(left, right);
        }
    }
}

fn crossings_above(row: &[usize], neighbours: &[[Vec<usize>; 2]], places: &[usize]) -> usize {
    let (mut earlier, mut count) = (Vec::<usize>::new(), 0);
    for &item in row {
        let ends = || neighbours[item][0].iter().map(|&upper| places[upper]);
        count +=
            ends().map(|end| earlier.len() - earlier.partition_point(|&e| e <= end)).sum::<usize>();
        ends().for_each(|end| earlier.insert(earlier.partition_point(|&e| e <= end), end));
    }
    count
}
