//! A part of a list.

#[derive(Clone, Copy)]
pub struct Page<Cursor> {
    /// The last of the page before.
    pub after: Option<Cursor>,
    pub limit: usize,
}

impl<Cursor> Page<Cursor> {
    pub const ALL: Self = Self::first(usize::MAX);

    pub const fn first(limit: usize) -> Self {
        Self { after: None, limit }
    }
}
