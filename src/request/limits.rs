//! Reading the values of `--max-transitions`, `--max-memory` and `--timeout`.

use std::time::Duration;

pub fn count(text: &str) -> Result<u64, &'static str> {
    let number =
        text.trim().replace(['_', ','], "").parse::<f64>().ok().filter(|number| *number >= 0.0);
    number.map(|number| number as u64).ok_or("write a number, such as 50000000 or 1e11")
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_uppercase();
    let text = text.trim_end_matches(['B', 'I']);
    let units = [('K', 10), ('M', 20), ('G', 30), ('T', 40)];
    let scaled =
        |(unit, bits)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * 2f64.powi(bits));
    units
        .into_iter()
        .find_map(scaled)
        .filter(|bytes| *bytes > 0.0)
        .map(|bytes| bytes as u64)
        .ok_or("write a size with its unit, such as 500M or 16G")
}

pub fn time(text: &str) -> Result<Duration, &'static str> {
    let text = text.trim().to_lowercase();
    let units = [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let scaled = |(unit, seconds): (&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    };
    let seconds =
        units.into_iter().find_map(scaled).filter(|seconds| (1e-9..1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("write a time, such as 30s, 5m or 2h")
}
