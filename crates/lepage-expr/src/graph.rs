//! The graph that holds every formula of a problem, each distinct subexpression once.

use crate::staircase::Staircase;
use crate::{Binary, Unary};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::BinaryHeap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A node's operands have smaller numbers than it has, so that ascending order is an order of evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(u64),
    Variable(u32),
    Unary(Unary, u32),
    Binary(Binary, u32, u32),
}

#[derive(Default)]
struct Arena {
    nodes: Vec<Node>,
    /// The first and the last variable in each node, which spare most searches for one. Reversed if it has none.
    variables: Vec<[u32; 2]>,
    numbers: FxHashMap<Node, u32>,
    names: Vec<String>,
    staircases: Arc<Vec<Arc<Staircase>>>,
    /// Their numbers, by the bits of their breaks and values.
    known_staircases: FxHashMap<Vec<u64>, u32>,
    conditions: Vec<u32>,
    /// The staircases that `steps` has made. Those within other functions only choose a cell.
    jumps: FxHashSet<u32>,
}

/// The owner of formulas.
#[derive(Default)]
pub struct Graph(RefCell<Arena>);

/// A scalar formula. Two that were built alike are equal.
#[derive(Clone, Copy)]
pub struct Expr<'g> {
    graph: &'g Graph,
    pub(crate) id: u32,
}

/// The outermost operation of a formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum View<'g> {
    /// A number.
    Constant(f64),
    /// A variable.
    Variable,
    /// A function of one formula.
    Unary(Unary, Expr<'g>),
    /// A function of two.
    Binary(Binary, Expr<'g>, Expr<'g>),
}

impl Graph {
    /// An empty graph.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn intern(&self, node: Node) -> Expr<'_> {
        let Arena { nodes, variables, numbers, .. } = &mut *self.0.borrow_mut();
        let id = *numbers.entry(node).or_insert_with(|| {
            variables.push(match node {
                Node::Constant(_) => [u32::MAX, 0],
                Node::Variable(_) => [nodes.len() as u32; 2],
                Node::Unary(_, a) => variables[a as usize],
                Node::Binary(_, a, b) => {
                    let (a, b) = (variables[a as usize], variables[b as usize]);
                    [a[0].min(b[0]), a[1].max(b[1])]
                }
            });
            nodes.push(node);
            nodes.len() as u32 - 1
        });
        Expr { graph: self, id }
    }

    /// The number of distinct subexpressions so far.
    pub fn size(&self) -> usize {
        self.0.borrow().nodes.len()
    }

    /// A number.
    pub fn constant(&self, value: f64) -> Expr<'_> {
        // Adding zero turns −0 into +0.
        self.intern(Node::Constant((value + 0.0).to_bits()))
    }

    /// A new variable, distinct from all others whatever its name.
    pub fn variable(&self, name: &str) -> Expr<'_> {
        let number = {
            let names = &mut self.0.borrow_mut().names;
            names.push(name.to_owned());
            names.len() as u32 - 1
        };
        self.intern(Node::Variable(number))
    }

    pub(crate) fn add_staircase(&self, staircase: Staircase) -> u32 {
        let Arena { staircases, known_staircases, .. } = &mut *self.0.borrow_mut();
        let bits = staircase.breaks.iter().chain(&staircase.values).map(|number| number.to_bits()).collect();
        *known_staircases.entry(bits).or_insert_with(|| {
            Arc::make_mut(staircases).push(staircase.into());
            staircases.len() as u32 - 1
        })
    }

    pub(crate) fn staircases(&self) -> Arc<Vec<Arc<Staircase>>> {
        self.0.borrow().staircases.clone()
    }

    pub(crate) fn staircase(&self, number: u32) -> Arc<Staircase> {
        self.0.borrow().staircases[number as usize].clone()
    }

    pub(crate) fn require_positive(&self, condition: Expr) {
        self.0.borrow_mut().conditions.push(condition.id);
    }

    /// What must be positive for the `xs` to increase, in the tables that formulas have used since the last call.
    pub fn take_conditions(&self) -> Vec<Expr<'_>> {
        self.0.borrow_mut().conditions.drain(..).map(|id| Expr { graph: self, id }).collect()
    }

    pub(crate) fn mark_jump(&self, staircase: Expr) {
        self.0.borrow_mut().jumps.insert(staircase.id);
    }

    /// Whether a formula holds a `steps` of any of these variables.
    pub fn has_steps_in<'g>(&'g self, formula: Expr<'g>, variables: &[Expr<'g>]) -> bool {
        let is_jump = |part: &Expr| self.0.borrow().jumps.contains(&part.id);
        Expr::subexpressions(&[formula], &[]).into_iter().filter(is_jump).any(|part| part.depends_on(variables))
    }

    /// The sum of any number of formulas.
    pub fn sum<'g>(&'g self, terms: impl IntoIterator<Item = Expr<'g>>) -> Expr<'g> {
        terms.into_iter().fold(self.constant(0.0), |sum, term| sum + term)
    }
}

impl<'g> Expr<'g> {
    /// The graph that holds it.
    pub fn graph(self) -> &'g Graph {
        self.graph
    }

    /// Its outermost operation.
    pub fn view(self) -> View<'g> {
        let at = |id| Expr { graph: self.graph, id };
        match self.graph.0.borrow().nodes[self.id as usize] {
            Node::Constant(bits) => View::Constant(f64::from_bits(bits)),
            Node::Variable(_) => View::Variable,
            Node::Unary(op, a) => View::Unary(op, at(a)),
            Node::Binary(op, a, b) => View::Binary(op, at(a), at(b)),
        }
    }

    /// Its name, if it is a variable.
    pub fn name(self) -> Option<String> {
        let arena = self.graph.0.borrow();
        match arena.nodes[self.id as usize] {
            Node::Variable(number) => Some(arena.names[number as usize].clone()),
            _ => None,
        }
    }

    /// Its value, if it is a number.
    pub fn as_constant(self) -> Option<f64> {
        match self.view() {
            View::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Whether it is the number zero.
    pub fn is_zero(self) -> bool {
        self.as_constant() == Some(0.0)
    }

    /// The arguments of its outermost operation.
    pub fn operands(self) -> impl Iterator<Item = Self> {
        let pair = match self.view() {
            View::Unary(_, a) => [Some(a), None],
            View::Binary(_, a, b) => [Some(a), Some(b)],
            _ => [None, None],
        };
        pair.into_iter().flatten()
    }

    /// All subexpressions of `roots`, operands first, without looking inside those in `opaque`.
    pub fn subexpressions(roots: &[Self], opaque: &[Self]) -> Vec<Self> {
        let opaque: FxHashSet<Self> = opaque.iter().copied().collect();
        Self::walk(roots, |expr| !opaque.contains(&expr))
    }

    /// The same, looking inside those that `enters` accepts. It meets each once, and before its operands.
    fn walk(roots: &[Self], mut enters: impl FnMut(Self) -> bool) -> Vec<Self> {
        let (mut pending, mut found) = (BinaryHeap::from(roots.to_vec()), Vec::new());
        while let Some(expr) = pending.pop() {
            if found.last() != Some(&expr) {
                found.push(expr);
                if enters(expr) {
                    expr.operands().for_each(|operand| pending.push(operand));
                }
            }
        }
        found.reverse();
        found
    }

    /// Whether any of `variables` occurs in it.
    pub fn depends_on(self, variables: &[Self]) -> bool {
        let mut occurs = false;
        Self::walk(&[self], |expr| {
            let [first, last] = self.graph.0.borrow().variables[expr.id as usize];
            let mut possible = variables.iter().filter(|variable| (first..=last).contains(&variable.id));
            occurs = occurs || possible.clone().any(|variable| variable.id == first || variable.id == last);
            !occurs && possible.next().is_some()
        });
        occurs
    }

    /// The largest subexpressions of `roots`, numbers aside, that are free of `varying`: those worth computing once.
    pub fn invariants(roots: &[Self], varying: &[Self]) -> Vec<Self> {
        let mut moving: FxHashSet<Self> = varying.iter().copied().collect();
        let mut candidates = roots.to_vec();
        for expr in Self::subexpressions(roots, &[]) {
            if expr.operands().any(|operand| moving.contains(&operand)) {
                moving.insert(expr);
                candidates.extend(expr.operands());
            }
        }
        candidates.retain(|expr| !moving.contains(expr) && expr.as_constant().is_none());
        candidates.sort_unstable();
        candidates.dedup();
        candidates
    }

    /// `roots`, with the first of each pair replaced by the second.
    pub fn substitute(roots: &[Self], replacements: &[(Self, Self)]) -> Vec<Self> {
        let mut new: FxHashMap<Self, Self> = replacements.iter().copied().collect();
        let replaced: Vec<Self> = replacements.iter().map(|pair| pair.0).collect();
        for expr in Self::subexpressions(roots, &replaced) {
            if !new.contains_key(&expr) {
                let rebuilt = match expr.view() {
                    View::Unary(op, a) => new[&a].unary(op),
                    View::Binary(op, a, b) => new[&a].binary(op, new[&b]),
                    _ => expr,
                };
                new.insert(expr, rebuilt);
            }
        }
        roots.iter().map(|root| new[root]).collect()
    }
}

impl PartialEq for Expr<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Expr<'_> {}

impl PartialOrd for Expr<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Expr<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.id.cmp(&other.id)
    }
}

impl Hash for Expr<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl std::fmt::Debug for Expr<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", self.id)
    }
}
