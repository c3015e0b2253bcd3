//! How much one inbox item may hold.

use crate::engine::Fragment;

#[derive(Clone, Copy)]
pub struct ItemLimits {
    pub fragments: usize,
    pub bytes: usize,
}

pub struct Limited {
    pub fragments: Vec<Fragment>,
    /// How many did not fit.
    pub omitted: usize,
}

impl ItemLimits {
    /// Keeps their order. One that is too large is passed over for later ones.
    pub(super) fn apply(self, all: &[Fragment]) -> Limited {
        let mut room = self.bytes;
        let mut fragments = Vec::new();
        for fragment in all {
            let text = fragment.as_str();
            if fragments.len() == self.fragments {
                break;
            }
            if text.len() <= room {
                room -= text.len();
                fragments.push(fragment.clone());
            }
        }
        Limited { omitted: all.len() - fragments.len(), fragments }
    }
}
