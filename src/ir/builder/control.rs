//! Parting and ending paths.

use super::{Outgoing, Path, SiteBuilder};
use crate::ir::{Bits, Block, BlockId, Cause, Cell, Point, Terminator, Value};

impl SiteBuilder<'_> {
    #[must_use]
    pub fn fork(&mut self, condition: Value) -> Path {
        let Some(block) = self.path.block else { return Path::default() };
        match self.as_constant(condition) {
            Some(0) => std::mem::take(&mut self.path),
            Some(_) => Path::default(),
            None => {
                self.flush();
                let [then, otherwise] = [(); 2].map(|()| self.add_arm(block));
                self.function[block].end = Terminator::Branch { condition, then, otherwise };
                self.path.block = Some(then);
                Path { block: Some(otherwise), ..self.path.clone() }
            }
        }
    }

    #[must_use]
    pub fn switch(&mut self, value: Value, cases: &[u64]) -> Vec<Path> {
        let mut paths = vec![Path::default(); cases.len()];
        let Some(block) = self.path.block else { return paths };
        if let Some(constant) = self.as_constant(value) {
            if let Some(index) = cases.iter().position(|&case| case == constant) {
                paths[index] = std::mem::take(&mut self.path);
            }
            return paths;
        }
        self.flush();
        let (bits, mut arms) = (self.bits(value), Vec::new());
        for (path, &case) in paths.iter_mut().zip(cases).filter(|(_, case)| *case & bits.known == bits.value) {
            let arm = self.add_arm(block);
            arms.push((case, arm));
            *path = Path { block: Some(arm), ..self.path.clone() };
        }
        let otherwise = self.add_arm(block);
        self.function[block].end = Terminator::Switch { value, cases: arms, otherwise };
        self.path.block = Some(otherwise);
        paths
    }

    pub fn resume(&mut self, path: Path) {
        assert!(!self.is_live(), "a path is ended before the next is taken up");
        self.path = path;
    }

    pub fn jump(&mut self, target: Point) {
        self.commit();
        self.flush();
        if let Some(block) = self.path.block.take() {
            let bits = |slot| self.recall(Cell::slot(slot)).map_or(Bits::UNKNOWN, |value| self.bits(value));
            let slots = self.path.changed.iter().map(|&slot| (slot, bits(slot))).collect();
            self.outgoing.push(Outgoing { block, target, slots });
        }
    }

    pub fn branch(&mut self, condition: Value, then: Point, otherwise: Point) {
        self.commit();
        let other_path = self.fork(condition);
        self.jump(then);
        self.resume(other_path);
        self.jump(otherwise);
    }

    pub fn exit(&mut self, cause: Cause) {
        if let Some(block) = self.path.block {
            self.function[block].end = Terminator::Exit(self.prepare_exit(cause));
            self.path.block = None;
        }
    }

    fn add_arm(&mut self, parent: BlockId) -> BlockId {
        let heat = self.function[parent].heat.div_ceil(2);
        self.function.add_block(Block { heat, ..Block::default() })
    }
}
