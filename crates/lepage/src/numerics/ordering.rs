//! An order of elimination that keeps a sparse matrix sparse.

use std::collections::BTreeSet;

/// For each vertex of a graph, the step at which it is eliminated: always one with the fewest neighbours. Those that
/// have no others than it had go with it, at no further cost.
pub fn minimum_degree(count: usize, edges: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut neighbours = vec![BTreeSet::new(); count];
    for [a, b] in edges.filter(|[a, b]| a != b) {
        neighbours[a].insert(b);
        neighbours[b].insert(a);
    }
    let mut queue: BTreeSet<(usize, usize)> = neighbours.iter().map(BTreeSet::len).zip(0..).collect();
    let (mut steps, mut step) = (vec![0; count], 0);
    while let Some((_, vertex)) = queue.pop_first() {
        let clique = std::mem::take(&mut neighbours[vertex]);
        clique.iter().for_each(|&member| _ = queue.remove(&(neighbours[member].len(), member)));
        let is_within =
            |&member: &usize| neighbours[member].iter().all(|other| *other == vertex || clique.contains(other));
        let (gone, left): (BTreeSet<usize>, BTreeSet<usize>) = clique.iter().partition(|own| is_within(own));
        gone.iter().chain([&vertex]).for_each(|&own| steps[own] = step);
        for &member in &left {
            let own = &mut neighbours[member];
            own.retain(|other| *other != vertex && !gone.contains(other));
            own.extend(left.iter().filter(|&&other| other != member));
            queue.insert((own.len(), member));
        }
        step += 1;
    }
    steps
}
