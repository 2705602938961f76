//! A stack whose copies share their tails, so that a line's state is cheap to keep at each `asCode`.

use std::rc::Rc;

pub struct List<T>(Option<Rc<Node<T>>>);

struct Node<T> {
    item: T,
    below: List<T>,
}

impl<T: Clone> List<T> {
    /// With the counts of its `Rc`, and what the allocator adds.
    pub const BYTES_PER_ITEM: usize = size_of::<Node<T>>() + 3 * size_of::<usize>();

    pub fn top(&self) -> Option<&T> {
        self.0.as_ref().map(|node| &node.item)
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |node| node.below.0.as_deref()).map(|node| &node.item)
    }

    pub fn push(&mut self, item: T) {
        self.0 = Some(Rc::new(Node { item, below: std::mem::take(self) }));
    }

    pub fn pop(&mut self) -> Option<T> {
        let node = self.0.take()?;
        *self = node.below.clone();
        Some(node.item.clone())
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// The derived drop would recurse once for each item.
impl<T> Drop for List<T> {
    fn drop(&mut self) {
        while let Some(mut node) = self.0.take().and_then(Rc::into_inner) {
            self.0 = node.below.0.take();
        }
    }
}
