//! A set of ids, small enough to stay in the processor's cache.

#[derive(Default)]
pub struct Bits(Vec<u64>);

impl Bits {
    pub fn below(bound: usize) -> Self {
        Self(vec![0; bound.div_ceil(64)])
    }

    pub fn resize(&mut self, bound: usize) {
        self.0.resize(bound.div_ceil(64), 0);
    }

    #[inline]
    pub fn contains(&self, id: u32) -> bool {
        self.0[id as usize / 64] & 1 << (id % 64) != 0
    }

    #[inline]
    pub fn set(&mut self, id: u32) {
        self.0[id as usize / 64] |= 1 << (id % 64);
    }

    #[inline]
    pub fn clear(&mut self, id: u32) {
        self.0[id as usize / 64] &= !(1 << (id % 64));
    }
}
