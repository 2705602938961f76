//! Numbers, sizes and times, as people write them in options.

use std::time::Duration;

pub fn seed(text: &str) -> Result<u64, &'static str> {
    text.parse()
        .or_else(|_| text.parse().map(i64::cast_unsigned))
        .map_err(|_| "expected a whole number of up to 64 bits")
}

/// A whole number, perhaps with underscores or an exponent. It is exact, however large.
pub fn count(text: &str) -> Result<u64, &'static str> {
    let text = text.replace('_', "");
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // Without an exponent a point may be meant to group thousands, so even `1.000` is refused.
    let zeros = exponent.parse::<u32>().ok().and_then(|exponent| exponent.checked_sub(fraction.len() as u32));
    let scale = zeros.and_then(|zeros| 10_u64.checked_pow(zeros));
    let digits = format!("{whole}{fraction}").parse::<u64>().ok();
    let count = digits.zip(scale).and_then(|(digits, scale)| digits.checked_mul(scale));
    count.ok_or("expected a whole number of up to 64 bits, such as 5000, 1_000_000 or 1e6")
}

pub fn positive_count(text: &str) -> Result<u64, &'static str> {
    count(text).and_then(|count| if count == 0 { Err("expected at least 1") } else { Ok(count) })
}

/// Seconds, unless it has a unit.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    const UNITS: [(&str, f64); 6] = [("", 1.0), ("s", 1.0), ("ms", 0.001), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
    let in_unit = |(unit, seconds): (&str, f64)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds);
    let seconds = UNITS.into_iter().find_map(in_unit).filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a time such as 2, 0.5, 2s, 500ms or 1m")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Bytes, unless it has a unit.
pub fn size(text: &str) -> Result<u64, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let is_unit =
        |letter: &&str| ["", "b", "ib"].iter().any(|rest| unit.eq_ignore_ascii_case(&format!("{letter}{rest}")));
    let power = ["", "k", "m", "g", "t"].iter().position(is_unit);
    let bytes =
        number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024_f64.powi(power as i32));
    bytes.filter(|bytes| *bytes >= 0.0).map(|bytes| bytes as u64).ok_or("expected a size such as 4096, 64M or 2G")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_exact_or_refused() {
        let read = ["7", "1_000", "1e6", "2.5E3", "18446744073709551615", "1234567890123456789e1"].map(count);
        assert_eq!(read, [7, 1000, 1_000_000, 2500, u64::MAX, 12_345_678_901_234_567_890].map(Ok));
        for text in ["", "e3", "-1", "1.5", "1.000", "1,000", "1e-1", "1e20", "1.25e1"] {
            assert!(count(text).is_err(), "{text}");
        }
    }

    #[test]
    fn times_and_sizes_take_units() {
        let read = ["2", "2s", "500ms", "1.5m", "1 min", "1h", "1e-1"].map(duration);
        assert_eq!(read, [2000, 2000, 500, 90_000, 60_000, 3_600_000, 100].map(Duration::from_millis).map(Ok));
        assert!(["", "s", "-1", "2d", "nan"].iter().all(|text| duration(text).is_err()));
        assert_eq!(["4096", "64M", "1.5 KiB", "1e6"].map(size), [4096, 64 << 20, 1536, 1_000_000].map(Ok));
    }
}
