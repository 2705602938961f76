//! The shape of a function: the order of its blocks, dominators and loops.

use smallvec::SmallVec;

use super::{BlockId, Function, Node, Terminator, Value};

/// A natural loop: one header, which dominates all its blocks.
#[derive(Debug)]
pub struct Loop {
    pub header: BlockId,
    /// In reverse post-order, inner loops included.
    pub blocks: Vec<BlockId>,
    /// The index of the loop around it.
    pub parent: Option<usize>,
    pub is_innermost: bool,
}

/// Facts about the reachable blocks. Any change to an edge outdates them.
#[derive(Debug)]
pub struct Cfg {
    /// Reverse post-order.
    pub order: Vec<BlockId>,
    /// Outer loops come before their inner ones.
    pub loops: Vec<Loop>,
    rank: Vec<u32>,
    predecessors: Vec<SmallVec<[BlockId; 2]>>,
    dominator: Vec<BlockId>,
    /// How many blocks a block dominates, and where they start in a walk of the dominator tree.
    subtree: Vec<(u32, u32)>,
    innermost: Vec<Option<usize>>,
}

impl Cfg {
    pub fn of(function: &Function) -> Self {
        let count = function.blocks.len();
        let mut cfg = Self {
            order: reverse_post_order(function),
            loops: Vec::new(),
            rank: vec![u32::MAX; count],
            predecessors: vec![SmallVec::new(); count],
            dominator: vec![BlockId::ENTRY; count],
            subtree: vec![(1, 0); count],
            innermost: vec![None; count],
        };
        for (rank, &block) in cfg.order.iter().enumerate() {
            cfg.rank[block.index()] = rank as u32;
            for successor in function[block].end.successors() {
                cfg.predecessors[successor.index()].push(block);
            }
        }
        cfg.find_dominators();
        cfg.number_dominator_tree();
        cfg.find_loops();
        cfg
    }

    /// In reverse post-order, so the first is never the source of a back edge.
    pub fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block.index()]
    }

    pub fn is_reachable(&self, block: BlockId) -> bool {
        self.rank[block.index()] != u32::MAX
    }

    /// Every cycle has such an edge.
    pub fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.rank[from.index()] >= self.rank[to.index()]
    }

    pub fn back_edges(&self) -> impl Iterator<Item = (BlockId, BlockId)> {
        let edges =
            self.order.iter().flat_map(|&block| self.predecessors(block).iter().map(move |&from| (from, block)));
        edges.filter(|&(from, block)| self.is_back_edge(from, block))
    }

    pub fn has_back_edge(&self, block: BlockId) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.is_back_edge(last, block))
    }

    pub fn dominates(&self, upper: BlockId, lower: BlockId) -> bool {
        let (size, start) = self.subtree[upper.index()];
        self.subtree[lower.index()].1.wrapping_sub(start) < size
    }

    /// The blocks in an order in which each is followed by all that it dominates.
    pub fn dominator_order(&self) -> Vec<BlockId> {
        let mut order = self.order.clone();
        order.sort_unstable_by_key(|block| self.subtree[block.index()].1);
        order
    }

    /// The loops that `block` is in, innermost first.
    pub fn loops_around(&self, block: BlockId) -> impl Iterator<Item = &Loop> {
        std::iter::successors(self.innermost[block.index()], |&index| self.loops[index].parent)
            .map(|index| &self.loops[index])
    }

    pub fn loop_headed_by(&self, block: BlockId) -> Option<&Loop> {
        self.loops_around(block).next().filter(|found| found.header == block)
    }

    /// The one block that enters the loop, as `opt::simplify_cfg` leaves it.
    pub fn preheader(&self, header: BlockId) -> BlockId {
        self.predecessors(header)[0]
    }

    pub fn invariance(&self, function: &Function) -> Invariance {
        let mut ranks = vec![0; function.values.count()];
        for (rank, &block) in (0..).zip(&self.order) {
            let params = function[block].params.iter().map(|param| param.value);
            for value in params.chain(function[block].effects.iter().filter_map(|effect| effect.result())) {
                ranks[value.index()] = rank;
            }
        }
        for value in function.values.all() {
            let of = |operand: Value| ranks[operand.index()];
            ranks[value.index()] = match function.values.node(value) {
                Node::Const(_) | Node::Opaque => continue,
                Node::Unary(_, operand) => of(operand),
                Node::Binary(_, left, right) => of(left).max(of(right)),
                Node::Select(condition, then, otherwise) => of(condition).max(of(then)).max(of(otherwise)),
            };
        }
        Invariance(ranks)
    }

    /// Cooper, Harvey and Kennedy's iteration over the reverse post-order.
    fn find_dominators(&mut self) {
        let mut first_round = true;
        loop {
            let mut changed = false;
            for &block in &self.order[1..] {
                let seen =
                    self.predecessors(block).iter().filter(|&&from| !(first_round && self.is_back_edge(from, block)));
                let common =
                    seen.copied().reduce(|one, other| self.common_dominator(one, other)).unwrap_or(BlockId::ENTRY);
                changed |= std::mem::replace(&mut self.dominator[block.index()], common) != common;
            }
            if !changed && !first_round {
                return;
            }
            first_round = false;
        }
    }

    fn common_dominator(&self, mut one: BlockId, mut other: BlockId) -> BlockId {
        while one != other {
            if self.rank[one.index()] > self.rank[other.index()] {
                one = self.dominator[one.index()];
            } else {
                other = self.dominator[other.index()];
            }
        }
        one
    }

    fn number_dominator_tree(&mut self) {
        for &block in self.order[1..].iter().rev() {
            self.subtree[self.dominator[block.index()].index()].0 += self.subtree[block.index()].0;
        }
        let mut next_free = vec![1; self.rank.len()];
        for &block in &self.order[1..] {
            let parent = self.dominator[block.index()].index();
            let start = next_free[parent];
            next_free[parent] += self.subtree[block.index()].0;
            self.subtree[block.index()].1 = start;
            next_free[block.index()] = start + 1;
        }
    }

    fn find_loops(&mut self) {
        for &header in &self.order {
            let mut waiting: Vec<_> =
                self.predecessors(header).iter().copied().filter(|&from| self.dominates(header, from)).collect();
            if waiting.is_empty() {
                continue;
            }
            let index = self.loops.len();
            let parent = self.innermost[header.index()].replace(index);
            let mut blocks = vec![header];
            while let Some(block) = waiting.pop() {
                if self.innermost[block.index()].replace(index) != Some(index) {
                    blocks.push(block);
                    waiting.extend(&self.predecessors[block.index()]);
                }
            }
            blocks.sort_unstable_by_key(|block| self.rank[block.index()]);
            if let Some(parent) = parent {
                self.loops[parent].is_innermost = false;
            }
            self.loops.push(Loop { header, blocks, parent, is_innermost: true });
        }
    }
}

/// For each value, the first block in which all that it is computed from exists, as a position in [`Cfg::order`].
/// It knows only the values that existed when it was made.
pub struct Invariance(Vec<u32>);

impl Invariance {
    /// Whether a value that is used in the loop at `header` is the same on every lap.
    pub fn is_invariant(&self, cfg: &Cfg, value: Value, header: BlockId) -> bool {
        !cfg.dominates(header, cfg.order[self.0[value.index()] as usize])
    }

    /// The header of the outermost loop around `block` in which `value` is invariant.
    pub fn outermost_invariant(&self, cfg: &Cfg, value: Value, block: BlockId) -> Option<BlockId> {
        cfg.loops_around(block)
            .map(|around| around.header)
            .take_while(|&header| self.is_invariant(cfg, value, header))
            .last()
    }
}

fn reverse_post_order(function: &Function) -> Vec<BlockId> {
    let mut visited = vec![false; function.blocks.len()];
    let mut order = Vec::new();
    let successors = |block: BlockId| Terminator::successors(&function[block].end);
    let mut path = vec![(BlockId::ENTRY, successors(BlockId::ENTRY))];
    while let Some((block, remaining)) = path.last_mut() {
        match remaining.pop() {
            Some(next) if !std::mem::replace(&mut visited[next.index()], true) => path.push((next, successors(next))),
            Some(_) => {}
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
