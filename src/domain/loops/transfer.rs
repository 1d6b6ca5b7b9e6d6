//! Boils each block of a nest down to the few constraints and bindings that the iteration repeats.

use super::nest::Nest;
use super::slice::Slice;
use crate::constraints::{Origin, Statement, System};
use crate::domain::normal::{equality, tightened};
use crate::domain::{Fuel, project};
use crate::ir::BlockId;
use crate::linear::{Clause, Linear, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// Type ranges beyond this would only multiply the vertices.
const SMALL_RANGE: i128 = 1 << 16;
/// Keeps the forms far from overflow, so that they can be negated and shifted freely.
const LARGE_COEFFICIENT: u64 = 1 << 40;
const MAX_CONTEXT: usize = 48;
const MAX_THRESHOLDS: usize = 48;

pub struct Incoming {
    /// `None` is a block outside the nest.
    pub from: Option<usize>,
    pub is_backward: bool,
    pub bindings: Vec<(Var, Linear)>,
}

#[derive(Default)]
pub struct Node {
    pub edges: Vec<Incoming>,
    pub constraints: Vec<Linear>,
    /// With whether it is a choice of two values, like that of a minimum, which is worth a join.
    pub clauses: Vec<(Clause, bool)>,
    pub thresholds: Vec<Linear>,
    /// The variables that are needed on entry, besides the parameters.
    live: Vec<Var>,
}

impl Node {
    pub fn keeps(&self, var: Var) -> bool {
        self.live.contains(&var)
    }
}

pub struct Transfers {
    pub nodes: Vec<Node>,
    /// What is known of the variables from outside the nest.
    pub context: Vec<Linear>,
}

/// Whether a form may be an invariant of the block, and says something of its parameters.
pub fn fits_head(system: &System, head: BlockId, form: &Linear) -> bool {
    let is_parameter = |var: Var| system.block(head).parameters.contains(&var);
    let is_above = |block: BlockId| block != head && system.dominates(block, head);
    form.vars().any(is_parameter) && form.vars().all(|var| is_parameter(var) || is_above(system.variable(var).block))
}

fn statements(system: &System, block: BlockId) -> &[Statement] {
    let range = &system.block(block).statements;
    &system.statements[range.start as usize..range.end as usize]
}

fn is_modest(form: &Linear) -> bool {
    form.constant.unsigned_abs() < 1 << 100 && form.terms().iter().all(|term| term.1.unsigned_abs() < LARGE_COEFFICIENT)
}

struct Builder<'a> {
    system: &'a System,
    nest: &'a Nest,
    slice: Slice<'a>,
    /// The wrapped variables of the nest, in terms of the others.
    exact: FxHashMap<Var, Linear>,
    nodes: Vec<Node>,
}

impl Transfers {
    /// `None` if no parameter of a loop head matters.
    pub fn new(system: &System, nest: &Nest, fuel: &mut Fuel) -> Option<Transfers> {
        let slice = Slice::new(system, nest.blocks[0], fuel);
        let heads = || nest.blocks.iter().filter(|&&block| system.is_loop_head(block));
        heads().flat_map(|&head| &system.block(head).parameters).find(|&&parameter| slice.has(parameter))?;
        let mut builder = Builder { system, nest, slice, exact: FxHashMap::default(), nodes: Vec::new() };
        builder.expand_wrapped();
        heads().for_each(|&head| builder.count_strides(head));
        builder.nodes = nest.blocks.iter().map(|&block| builder.node(block)).collect();
        let (inner, outer): (Vec<Var>, Vec<Var>) =
            builder.mentioned().into_iter().partition(|&var| builder.home(var).is_some());
        let context = builder.context(&outer, fuel);
        builder.choose_thresholds(fuel);
        builder.mark_live(fuel);
        builder.drop_locals(&inner, fuel);
        builder.nodes.iter_mut().for_each(|node| node.live.extend(&outer));
        Some(Transfers { nodes: builder.nodes, context })
    }
}

impl Builder<'_> {
    fn home(&self, var: Var) -> Option<usize> {
        self.nest.index(self.system.variable(var).block)
    }

    fn expand_wrapped(&mut self) {
        for (variable, var) in self.system.variables.iter().zip((0..).map(Var)) {
            if let Origin::Wrapped { exact, .. } = &variable.origin
                && self.slice.has(var)
                && self.home(var).is_some()
                && let Some(form) = self.expand(exact)
            {
                self.exact.insert(var, form);
            }
        }
    }

    /// The form without wrapped variables, if it lies in the slice.
    fn expand(&self, form: &Linear) -> Option<Linear> {
        form.vars().all(|var| self.slice.has(var)).then_some(())?;
        form.substitute(|var| Some(self.exact.get(&var).cloned().unwrap_or_else(|| var.into()))).filter(is_modest)
    }

    /// The count of iterations adds a dimension, and tells something new only beside a step other than 1.
    fn count_strides(&mut self, head: BlockId) {
        let parameters = &self.system.block(head).parameters;
        let is_stride = |form: Linear| form.constant.abs() > 1 && form.vars().any(|var| parameters.contains(&var));
        let edges = self.nest.blocks.iter().flat_map(|&block| &self.system.block(block).edges);
        if edges.flat_map(|edge| &edge.arguments).filter_map(|argument| self.expand(argument)).any(is_stride) {
            for &var in parameters.iter().filter(|&&var| self.system.variable(var).origin == Origin::Iterations) {
                self.slice.add([&Linear::from(var)]);
            }
        }
    }

    fn node(&self, block: BlockId) -> Node {
        let mut node = Node::default();
        let parameters = &self.system.block(block).parameters;
        for edge in &self.system.block(block).edges {
            let bound = parameters.iter().zip(&edge.arguments).filter(|(var, _)| self.slice.has(**var));
            let bindings = bound.filter_map(|(&var, argument)| Some((var, self.expand(argument)?))).collect();
            node.edges.push(Incoming { from: self.nest.index(edge.from), is_backward: edge.from >= block, bindings });
        }
        for statement in statements(self.system, block) {
            let (clause, branches) = match statement {
                Statement::Assume(clause) => (&clause[..], false),
                Statement::Define { var, .. } if !self.slice.has(*var) || self.exact.contains_key(var) => continue,
                Statement::Define { clause, usual: true, .. } => (&clause[clause.len().saturating_sub(1)..], false),
                Statement::Define { var, clause, .. } => {
                    (&clause[..], clause.len() == 2 && clause.iter().all(|form| form.coefficient(*var) != 0))
                }
                _ => continue,
            };
            match clause.iter().map(|form| self.expand(form)).collect::<Option<Clause>>() {
                Some(clause) if clause.len() == 1 => node.constraints.extend(clause),
                Some(clause) => node.clauses.push((clause, branches)),
                None => {}
            }
        }
        node
    }

    fn mentioned(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        for node in &self.nodes {
            let arguments = node.edges.iter().flat_map(|edge| &edge.bindings).map(|binding| &binding.1);
            vars.extend(own_forms(node).chain(arguments).flat_map(Linear::vars));
        }
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    fn small_range(&self, var: Var) -> impl Iterator<Item = Linear> + use<> {
        let (variable, form) = (self.system.variable(var), Linear::from(var));
        let is_tested = || self.nodes.iter().any(|node| node.constraints.contains(&form.below(0)));
        let is_reference = variable.min == -1 && variable.max > SMALL_RANGE;
        let min = if is_reference && !is_tested() { 0 } else { variable.min };
        let lower = (min >= -SMALL_RANGE).then(|| form.at_least(min));
        lower.into_iter().chain((variable.max <= SMALL_RANGE).then(|| form.at_most(variable.max)))
    }

    /// The nearest facts that dominate the nest and bear on its variables from outside.
    fn context(&self, outer: &[Var], fuel: &mut Fuel) -> Vec<Linear> {
        let mut involved: FxHashSet<Var> = outer.iter().copied().collect();
        let mut facts = Vec::new();
        let mut block = self.nest.blocks[0];
        while block != BlockId(0) && facts.len() < MAX_CONTEXT {
            block = self.system.block(block).dominator;
            fuel.spend(statements(self.system, block).len() / 8);
            for statement in statements(self.system, block).iter().rev() {
                let fact = match statement {
                    Statement::Assume(clause) if clause.len() == 1 => {
                        clause.last().filter(|fact| fact.vars().any(|var| involved.contains(&var)))
                    }
                    Statement::Define { var, clause, usual } if involved.contains(var) => {
                        let fact = clause.last().filter(|_| *usual || clause.len() == 1);
                        involved.extend(fact.into_iter().flat_map(Linear::vars));
                        fact
                    }
                    _ => None,
                };
                let is_small = |fact: &&Linear| is_modest(fact) && fact.constant.abs() < SMALL_RANGE << 8;
                facts.extend(fact.filter(is_small).filter(|_| facts.len() < MAX_CONTEXT).cloned());
            }
        }
        let mut involved: Vec<Var> = involved.into_iter().collect();
        involved.sort_unstable();
        facts.extend(involved.into_iter().flat_map(|var| self.small_range(var)));
        project(facts, &|var| outer.binary_search(&var).is_ok(), fuel)
    }

    /// Bounds by the initial values and by 0, and the guards, as they are and one step on.
    fn choose_thresholds(&mut self, fuel: &mut Fuel) {
        for (index, &head) in self.nest.blocks.iter().enumerate().filter(|(_, head)| self.system.is_loop_head(**head)) {
            let (mut thresholds, mut steps) = (Vec::new(), Vec::new());
            for edge in &self.nodes[index].edges {
                for (var, argument) in &edge.bindings {
                    let parameter = Linear::from(*var);
                    if !edge.is_backward {
                        thresholds.extend(equality(&parameter, argument));
                        thresholds.extend([parameter.at_least(0), parameter.at_least(-1)]);
                    } else if let Some(step) = (argument - parameter).as_constant() {
                        steps.push((*var, step));
                    }
                }
            }
            fuel.spend(self.nodes.len() - index);
            let guards = self.nodes[index..].iter().flat_map(own_forms);
            for guard in guards.filter(|guard| fits_head(self.system, head, guard)).take(MAX_THRESHOLDS) {
                let change = |&(var, step): &(Var, i128)| step.saturating_mul(guard.coefficient(var).into());
                let drift = steps.iter().map(change).fold(0, i128::saturating_add).clamp(-SMALL_RANGE, 0);
                thresholds.extend([0, 1, -drift].map(|slack| tightened(guard + slack)));
            }
            thresholds.sort_unstable();
            thresholds.dedup();
            self.nodes[index].thresholds = thresholds;
        }
    }

    /// Walks from each use of a variable of the nest back to its definition.
    fn mark_live(&mut self, fuel: &mut Fuel) {
        let mut pending: Vec<(usize, Var)> = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            pending.extend(own_forms(node).flat_map(Linear::vars).map(|var| (index, var)));
            for edge in &node.edges {
                let vars = edge.bindings.iter().flat_map(|binding| binding.1.vars());
                pending.extend(vars.filter_map(|var| Some((edge.from?, var))));
            }
        }
        while let (Some((index, var)), true) = (pending.pop(), fuel.spend(1)) {
            if self.home(var).is_some_and(|home| home < index) && !self.nodes[index].keeps(var) {
                self.nodes[index].live.push(var);
                pending.extend(self.nodes[index].edges.iter().filter_map(|edge| Some((edge.from?, var))));
            }
        }
    }

    /// Eliminates, once and for all, the variables that only the constraints of their own block mention.
    fn drop_locals(&mut self, inner: &[Var], fuel: &mut Fuel) {
        let mut shared: FxHashSet<Var> = FxHashSet::default();
        for (node, &block) in self.nodes.iter().zip(&self.nest.blocks) {
            let arguments = node.edges.iter().flat_map(|edge| &edge.bindings).map(|binding| &binding.1);
            shared.extend(node.clauses.iter().flat_map(|clause| &clause.0).chain(arguments).flat_map(Linear::vars));
            shared.extend(node.live.iter().chain(&self.system.block(block).parameters));
        }
        for &var in inner {
            let home =
                self.home(var).filter(|&home| !self.system.block(self.nest.blocks[home]).parameters.contains(&var));
            if let Some(home) = home {
                let range = self.small_range(var);
                self.nodes[home].constraints.extend(range);
            }
        }
        let keep = |var: Var| shared.contains(&var) || inner.binary_search(&var).is_err();
        for node in self.nodes.iter_mut().filter(|node| node.constraints.len() > 1) {
            node.constraints = project(std::mem::take(&mut node.constraints), &keep, fuel);
        }
    }
}

fn own_forms(node: &Node) -> impl Iterator<Item = &Linear> {
    node.constraints.iter().chain(node.clauses.iter().flat_map(|clause| &clause.0))
}
