//! What this thread has lately found out about regular expressions.
//!
//! Each is examined when it is parsed and again when it is indexed, and a recipe gives thousands of profiles the same.

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::sync::Arc;

use lru::LruCache;

use super::literals::Required;

const MOST_KEPT: NonZeroUsize = NonZeroUsize::new(256).unwrap();
/// In bytes.
const LONGEST_KEPT: usize = 512;

/// Why it is refused, or else what it requires.
pub type Finding = Result<Option<Arc<Required>>, String>;

thread_local! {
    static RECENT: RefCell<LruCache<String, Finding>> = RefCell::new(LruCache::new(MOST_KEPT));
}

pub fn remembered(source: &str, examine: fn(&str) -> Finding) -> Finding {
    if source.len() > LONGEST_KEPT {
        return examine(source);
    }
    RECENT.with_borrow_mut(|recent| recent.get_or_insert_ref(source, || examine(source)).clone())
}
