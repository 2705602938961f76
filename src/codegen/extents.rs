//! Bounds of areas that are built into the code, where they cost no load.
//!
//! An area never shrinks, so old bounds stay safe. They only make checks fail early once it has grown.

use crate::ir::AreaShape;
use crate::runtime::{Exposed, Exposure, Extent, MAX_AREAS, RawView};

/// An area that has outgrown its bounds more often is checked against those that it has at run time.
const MAX_GROWTHS: u8 = 1;

/// By the number of the area: its bounds when last seen, and how often they have been found changed.
#[derive(Clone, Debug, Default)]
pub struct Extents(Vec<(Extent, u8)>);

impl Extents {
    /// Takes in the machine's present bounds.
    pub fn observe(&mut self, machine: &mut impl Exposed) {
        let mut views = [RawView::default(); MAX_AREAS];
        let count = Exposure::take(machine, &mut RawView::default(), &mut views).count;
        for (number, extent) in views[..count].iter().map(RawView::extent).enumerate() {
            match self.0.get_mut(number) {
                Some((known, growths)) => {
                    *growths = growths.saturating_add((std::mem::replace(known, extent) != extent).into())
                }
                None => self.0.push((extent, 0)),
            }
        }
    }

    pub fn of(&self, area: AreaShape) -> Option<Extent> {
        self.0.get(usize::from(area.number)).filter(|known| known.1 <= MAX_GROWTHS).map(|known| known.0)
    }
}
