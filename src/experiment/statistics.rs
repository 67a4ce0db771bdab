//! Statistics of a sample of counts, such as the steps of a campaign's runs.

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub mean: f64,
    /// Student's 95% confidence interval for the mean. `None` if the sample has only one value.
    pub ci95: Option<[f64; 2]>,
    pub min: u64,
    pub median: u64,
    pub p99: u64,
    pub max: u64,
    pub histogram: Vec<Bin>,
}

/// One bar of a histogram: the number of values from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bin {
    pub low: u64,
    pub high: u64,
    pub count: u64,
}

const MAX_BINS: u64 = 14;

impl Summary {
    /// Summarizes the sample, or returns `None` if it is empty.
    pub fn of(mut sample: Vec<u64>) -> Option<Self> {
        sample.sort_unstable();
        let min = *sample.first()?;
        let max = *sample.last()?;
        let size = sample.len();
        let mean = sample.iter().map(|&value| u128::from(value)).sum::<u128>() as f64 / size as f64;
        let squares: f64 =
            sample.iter().map(|&value| (value as f64 - mean) * (value as f64 - mean)).sum();
        let ci95 = (size > 1).then(|| {
            let margin =
                student_quantile(size - 1) * (squares / (size - 1) as f64 / size as f64).sqrt();
            [(mean - margin).max(0.0), mean + margin]
        });
        let percentile = |percent: usize| sample[(size * percent).div_ceil(100) - 1];
        let round_widths =
            (0..19).flat_map(|power| [1, 2, 5].map(|factor| factor * 10u64.pow(power)));
        let width = round_widths.into_iter().find(|width| max / width - min / width < MAX_BINS)?;
        let bin = |number: u64| {
            let low = number * width;
            let high = (number * width).saturating_add(width - 1);
            let count = sample.partition_point(|&value| value <= high)
                - sample.partition_point(|&value| value < low);
            Bin { low, high, count: count as u64 }
        };
        let histogram = (min / width..=max / width).map(bin).collect();
        Some(Self { mean, ci95, min, median: percentile(50), p99: percentile(99), max, histogram })
    }
}

/// Returns the 97.5% quantile of Student's t distribution. It comes from a table for up to 9
/// degrees of freedom, and from Fisher's expansion for more.
fn student_quantile(freedom: usize) -> f64 {
    const FEW: [f64; 9] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];
    let inverse = 1.0 / freedom as f64;
    FEW.get(freedom - 1)
        .copied()
        .unwrap_or(1.959_964 + inverse * (2.372_272 + inverse * (2.822_5 + inverse * 2.555_8)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_sample_is_summarized_as_by_hand() {
        let summary = Summary::of(vec![9, 2, 4, 4, 4, 5, 5, 7]).unwrap();
        assert_eq!(
            (summary.mean, summary.min, summary.median, summary.p99, summary.max),
            (5.0, 2, 4, 9, 9)
        );
        let [low, high] = summary.ci95.unwrap();
        assert!((low - 3.2122).abs() < 1e-3 && (high - 6.7878).abs() < 1e-3, "{low} {high}");
        let counts: Vec<_> = summary.histogram.iter().map(|bin| bin.count).collect();
        assert_eq!(counts, [1, 0, 3, 2, 0, 1, 0, 1]);
    }

    #[test]
    fn too_few_values_give_no_figure() {
        assert_eq!(Summary::of(vec![]), None);
        assert_eq!(Summary::of(vec![3]).unwrap().ci95, None);
    }

    #[test]
    fn the_expansion_matches_the_printed_table() {
        for (freedom, printed) in [(10, 2.228), (30, 2.042), (120, 1.980)] {
            assert!((student_quantile(freedom) - printed).abs() < 1e-3);
        }
    }
}
