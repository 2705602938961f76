//! Builds small functions, a site at a time.

use crate::ir::{
    AreaKind, AreaShape, Bits, Block, BlockId, Cause, Effect, Exit, Function, Point, SiteBuilder, SiteContext, SlotId,
    Space, Terminator, Type, Value,
};

pub const TAPE: AreaShape = AreaShape { number: 0, kind: AreaKind::Tape, element: Type::I8, min_len: 0 };
pub const POINTER: SlotId = SlotId(0);
pub const COUNTER: SlotId = SlotId(1);

struct Unknown {
    is_metered: bool,
}

impl SiteContext for Unknown {
    fn rely_on(&mut self, _: SlotId) -> Bits {
        Bits::UNKNOWN
    }

    fn is_metered(&self) -> bool {
        self.is_metered
    }

    fn is_cautious(&self, _: Space) -> bool {
        false
    }
}

pub fn site(number: u32) -> Point {
    Point::arrival(number, 0)
}

/// One site for each closure, entered at the first. A jump past the last leaves.
pub fn function(sites: &[&dyn Fn(&mut SiteBuilder)]) -> Function {
    numbered_sites(sites.len(), false, |number, builder| sites[number as usize](builder))
}

pub fn numbered_sites(count: usize, is_metered: bool, build: impl Fn(u32, &mut SiteBuilder)) -> Function {
    let mut function = Function::default();
    let blocks: Vec<BlockId> = (0..count).map(|_| function.add_block(Block::default())).collect();
    function[BlockId::ENTRY].end = Terminator::jump(blocks[0]);
    for (number, &block) in (0..).zip(&blocks) {
        let mut context = Unknown { is_metered };
        let mut builder = SiteBuilder::new(&mut function, &mut context, block, site(number));
        build(number, &mut builder);
        for jump in builder.finish().0 {
            let target = blocks.get(jump.target.place.index());
            function[jump.block].end = target
                .map_or(Terminator::Exit(Exit::new(jump.target, Cause::Boundary)), |&target| Terminator::jump(target));
        }
    }
    function
}

impl Function {
    pub fn count(&self, which: impl Fn(&Effect) -> bool) -> usize {
        self.effects().filter(|effect| which(effect)).count()
    }
}

/// Tape commands, relative to the pointer.
impl SiteBuilder<'_> {
    pub fn position(&mut self, offset: i64) -> Value {
        let pointer = self.get(POINTER, Type::I64);
        self.offset(pointer, offset)
    }

    pub fn shift(&mut self, by: i64) {
        let position = self.position(by);
        self.set(POINTER, position);
    }

    pub fn cell(&mut self, offset: i64) -> Value {
        let position = self.position(offset);
        self.load(TAPE, position)
    }

    pub fn add_to_cell(&mut self, offset: i64, amount: i64) {
        let (position, cell) = (self.position(offset), self.cell(offset));
        let sum = self.offset(cell, amount);
        self.store(TAPE, position, sum);
    }

    pub fn branch_on_cell(&mut self, offset: i64, nonzero: u32, zero: u32) {
        let cell = self.cell(offset);
        let is_set = self.differs(cell, 0);
        self.branch(is_set, site(nonzero), site(zero));
    }
}
