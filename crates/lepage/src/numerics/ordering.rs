//! An order of elimination that keeps a sparse matrix sparse.

use std::collections::BTreeSet;

/// For each vertex of a graph, the step at which it is eliminated: always one with the fewest neighbours.
pub fn minimum_degree(count: usize, edges: impl Iterator<Item = [usize; 2]>) -> Vec<usize> {
    let mut neighbours = vec![BTreeSet::new(); count];
    for [a, b] in edges.filter(|[a, b]| a != b) {
        neighbours[a].insert(b);
        neighbours[b].insert(a);
    }
    let mut queue: BTreeSet<(usize, usize)> = neighbours.iter().map(BTreeSet::len).zip(0..).collect();
    let mut steps = vec![0; count];
    while let Some((_, vertex)) = queue.pop_first() {
        steps[vertex] = count - 1 - queue.len();
        let clique = std::mem::take(&mut neighbours[vertex]);
        for &member in &clique {
            let own = &mut neighbours[member];
            queue.remove(&(own.len(), member));
            own.remove(&vertex);
            own.extend(clique.iter().filter(|&&other| other != member));
            queue.insert((own.len(), member));
        }
    }
    steps
}
