//! Repeated timings of one thing, and how far they can be trusted.

use std::time::Duration;

/// Fewer samples say too little about their own noise.
const FEW: usize = 5;

/// The noise that is always allowed for, as a part of the median and in seconds, whichever is more.
const LEAST_NOISE: (f64, f64) = (0.02, 10e-6);
const LEAST_NOISE_OF_FEW: (f64, f64) = (0.1, 500e-6);

/// Seconds, in rising order. There must be at least one to ask for a figure.
#[derive(Default)]
pub struct Samples(Vec<f64>);

impl Samples {
    pub fn add(&mut self, time: Duration) {
        let seconds = time.as_secs_f64();
        self.0.insert(self.0.partition_point(|&other| other < seconds), seconds);
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// From the fastest to the slowest.
    pub fn spread(&self) -> f64 {
        self.quantile(1.0) - self.quantile(0.0)
    }

    /// Whether noise alone could explain the difference between the two medians.
    pub fn overlaps(&self, other: &Self) -> bool {
        let ((low, high), (other_low, other_high)) = (self.usual_range(), other.usual_range());
        low <= other_high && other_low <= high
    }

    /// The middle half of the samples, or all of a few, widened to the least noise.
    fn usual_range(&self) -> (f64, f64) {
        let (tail, (part, seconds)) = if self.len() < FEW { (0.0, LEAST_NOISE_OF_FEW) } else { (0.25, LEAST_NOISE) };
        let median = self.median();
        let noise = seconds.max(median * part);
        (self.quantile(tail).min(median - noise), self.quantile(1.0 - tail).max(median + noise))
    }

    fn quantile(&self, fraction: f64) -> f64 {
        let rank = fraction * (self.len() - 1) as f64;
        let (below, above) = (self.0[rank.floor() as usize], self.0[rank.ceil() as usize]);
        below + (above - below) * rank.fract()
    }
}

#[cfg(test)]
impl<const N: usize> From<[u64; N]> for Samples {
    fn from(microseconds: [u64; N]) -> Self {
        let mut samples = Self::default();
        microseconds.into_iter().map(Duration::from_micros).for_each(|time| samples.add(time));
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::Samples;

    #[test]
    fn an_outlier_moves_the_spread_but_hides_no_difference() {
        let samples = Samples::from([100, 9_000, 101, 99, 100]);
        assert!((samples.median() - 100e-6).abs() < 1e-12 && (samples.spread() - 8_901e-6).abs() < 1e-12);
        assert!(!samples.overlaps(&Samples::from([130, 131, 129, 130, 132])));
        assert!(samples.overlaps(&Samples::from([80, 95, 110, 130, 140])));
    }

    #[test]
    fn single_runs_must_differ_by_much() {
        assert!(Samples::from([20]).overlaps(&Samples::from([64])));
        assert!(Samples::from([1_000_000]).overlaps(&Samples::from([1_100_000])));
        assert!(!Samples::from([1_000_000]).overlaps(&Samples::from([1_500_000])));
    }
}
