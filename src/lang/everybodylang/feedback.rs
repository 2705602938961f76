//! What the interpreter has seen, which decides how general compiled code must be.

/// Something that a command's plainest compiled form does not provide for.
#[derive(Clone, Copy)]
pub enum Met {
    /// A number that is negative, or needs more than 31 bits.
    BeyondUint31 = 1,
    /// A number that is not narrow, or a loop that is not simply counted.
    Wide = 2,
    /// The address of a cell that no memory has been taken for.
    FarAddress = 4,
}

/// What each command has met.
pub struct Feedback(Vec<u8>);

impl Feedback {
    pub fn new(commands: usize) -> Self {
        Self(vec![0; commands])
    }

    #[inline]
    pub fn note(&mut self, at: u32, met: Met) {
        self.0[at as usize] |= met as u8;
    }

    pub fn has(&self, at: u32, met: Met) -> bool {
        self.0[at as usize] & met as u8 != 0
    }
}
