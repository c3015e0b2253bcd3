//! The way back from an offset in a rewritten text to its place in the original.
//!
//! Only the points where the two fall out of step are kept, at eight bytes each. When `a & b` becomes `a &amp; b`,
//! there is one besides the start: from offset 7 on, the text continues at offset 3 of the original.

#[derive(Debug)]
pub struct SourceMap {
    /// Never empty, and in the order of the text.
    anchors: Vec<Anchor>,
}

/// One place in both texts. They run in step from it to the next.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    rewritten: u32,
    original: u32,
}

impl Anchor {
    fn shift(self) -> u32 {
        self.rewritten.wrapping_sub(self.original)
    }
}

impl SourceMap {
    pub fn starting_at(original: usize) -> Self {
        Self { anchors: vec![Anchor { rewritten: 0, original: original as u32 }] }
    }

    /// Notes that from `rewritten` on, the text continues at `original`.
    pub fn add(&mut self, rewritten: usize, original: usize) {
        let anchor = Anchor { rewritten: rewritten as u32, original: original as u32 };
        if self.anchors.last().is_none_or(|last| last.shift() != anchor.shift()) {
            self.anchors.push(anchor);
        }
    }

    pub fn original_offset(&self, rewritten: usize) -> usize {
        let next = self.anchors.partition_point(|anchor| anchor.rewritten as usize <= rewritten);
        let anchor = self.anchors[next - 1];
        let offset = anchor.original as usize + rewritten - anchor.rewritten as usize;

        // Inside an expansion, the place is that of the reference.
        match self.anchors.get(next) {
            Some(next) => offset.min(next.original as usize),
            None => offset,
        }
    }
}
