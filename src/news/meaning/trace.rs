//! Which records a fragment came from.

use crate::engine::Fragment;
use crate::store::verdicts::RecordVerdict;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Trace {
    pub record: usize,
    /// `None` for what the record says outside its parts, which holds for them all.
    pub part: Option<usize>,
}

/// In document order. Equal results of several records are one fragment, which then has several.
pub fn traces(fragment: &Fragment, records: &[RecordVerdict]) -> Vec<Trace> {
    let mut origins = fragment.origins().to_vec();
    origins.sort_unstable();

    let mut traces: Vec<Trace> = Vec::new();
    for origin in origins {
        let record = records.partition_point(|record| record.span.end <= origin);
        let Some(verdict) = records.get(record).filter(|verdict| verdict.span.contains(&origin)) else { continue };
        let trace = Trace { record, part: verdict.parts.iter().position(|part| part.span.contains(&origin)) };
        match traces.last_mut().filter(|last| last.record == record) {
            Some(last) if last.part.is_none() => *last = trace,
            Some(last) if trace.part.is_none() || *last == trace => {}
            _ => traces.push(trace),
        }
    }
    traces
}
