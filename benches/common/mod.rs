//! Generated alerts and profiles, and the printing of figures. Everything is seeded.

use std::fmt::Write;

use fastrand::Rng;

/// Each field that a profile may test: its path below `<info>`, and how many values it has.
const FIELDS: [(&str, usize); 7] = [
    ("area/geocode/value", 20_000),
    ("area/areaDesc", 5000),
    ("parameter/value", 5000),
    ("event", 80),
    ("category", 12),
    ("severity", 5),
    ("urgency", 5),
];

fn value(rng: &mut Rng, field: usize) -> String {
    format!("v{field}-{}", rng.usize(..FIELDS[field].1))
}

/// An `<info>` block of about 7 kB.
pub fn info(rng: &mut Rng) -> String {
    let prose = |rng: &mut Rng, words: usize| {
        (0..words)
            .map(|_| (0..rng.usize(2..10)).map(|_| rng.lowercase()).collect::<String>())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut xml =
        format!("<info>\n<headline>{}</headline>\n<description>{}</description>\n", prose(rng, 11), prose(rng, 400));
    (3..FIELDS.len()).for_each(|field| _ = writeln!(xml, "<{0}>{1}</{0}>", FIELDS[field].0, value(rng, field)));
    (0..5).for_each(|_| {
        _ = writeln!(xml, "<parameter><valueName>kind</valueName><value>{}</value></parameter>", value(rng, 2))
    });
    for _ in 0..4 {
        let ring: String = (0..20).map(|_| format!("{:.4},{:.4} ", 30.0 + rng.f64(), rng.f64() - 95.0)).collect();
        _ = writeln!(xml, "<area><areaDesc>{}</areaDesc><polygon>{ring}</polygon>", value(rng, 1));
        (0..8).for_each(|_| {
            _ = writeln!(xml, "  <geocode><valueName>code</valueName><value>{}</value></geocode>", value(rng, 0))
        });
        xml += "</area>\n";
    }
    xml + "</info>\n"
}

/// An alert with so many `<info>` blocks.
pub fn alert(rng: &mut Rng, infos: usize) -> String {
    format!("<alert>\n{}</alert>", (0..infos).map(|_| info(rng)).collect::<String>())
}

/// Alerts of about 21 kB.
pub fn alerts(count: usize) -> Vec<String> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| alert(&mut rng, 3)).collect()
}

/// A query of one of 33 shapes: a place or a parameter, and up to two common fields.
pub fn query(rng: &mut Rng, source: &str) -> String {
    let mut fields = vec![[0, 0, 0, 1, 2][rng.usize(..5)]];
    fields.extend((0..[0, 1, 1, 1, 1, 1, 2, 2, 2, 2][rng.usize(..10)]).map(|_| rng.usize(3..FIELDS.len())));
    fields.sort_unstable();
    fields.dedup();
    let pattern = |field: usize| {
        FIELDS[field].0.rsplit('/').fold(value(rng, field), |inside, name| format!("<{name}>{inside}</>"))
    };
    format!(
        "WHERE <info>{}<headline>$h</></> IN \"{source}\" CONSTRUCT <alert>$h</>",
        fields.into_iter().map(pattern).collect::<String>()
    )
}

/// One line of tab-separated output: the benchmark, the case, the figure and its unit.
pub fn report(benchmark: &str, case: impl std::fmt::Display, figure: f64, unit: &str) {
    let decimals = (2 - figure.max(1e-6).log10().floor() as i32).max(0) as usize;
    println!("{benchmark}\t{case}\t{figure:.decimals$}\t{unit}");
}

/// A figure of `/proc/PID/status` in megabytes, such as `VmRSS`; 0 where there is no such file.
pub fn megabytes(pid: u32, figure: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix(figure)?.split_whitespace().nth(1)?.parse::<f64>().ok());
    kilobytes.unwrap_or(0.0) * 1024.0 / 1e6
}

pub fn percentile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// The benchmarks that the command line names, or all.
pub fn chosen<T>(all: &[(&'static str, T)]) -> Vec<&'static str> {
    let named: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let names: Vec<_> = all.iter().map(|(name, _)| *name).collect();
    assert!(named.iter().all(|name| names.contains(&name.as_str())), "the benchmarks are {names:?}");
    names.into_iter().filter(|name| named.is_empty() || named.iter().any(|wanted| wanted == name)).collect()
}
