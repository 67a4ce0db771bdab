//! Reads numbers in the ways that programs write them into graph files.

use crate::lang::typed::Value;

/// Removes the type that NumPy 2 prints around a number, as in `np.float64(3.0)`.
fn unwrapped(written: &str) -> &str {
    let written = written.trim();
    let inner = || {
        let (kind, rest) = written.split_once('(')?;
        let is_numpy = kind.starts_with("np.") || kind.starts_with("numpy.");
        rest.strip_suffix(')').filter(|_| is_numpy)
    };
    inner().unwrap_or(written)
}

/// Replaces a decimal comma by a point, and the exponent of Fortran's `1.0D2` by `e`.
fn normalized(written: &str) -> String {
    let text = unwrapped(written).replacen(',', ".", 1);
    if text.contains('.') { text.replacen(['d', 'D'], "e", 1) } else { text }
}

/// Returns the value of any number, such as `2.5`, `2,5`, `25E-1` or `np.float64(2.5)`.
pub fn real(written: &str) -> Option<f64> {
    written.parse().or_else(|_| normalized(written).parse()).ok()
}

/// Returns the value of a number that is exactly an integer, such as `25`, `25.0` or `2.5E1`.
///
/// The digits are never rounded, so `1.0000000000000000001` is not an integer. `1,000` has no
/// value here, because its comma may be a decimal comma or may separate thousands.
pub fn integer(written: &str) -> Option<Value> {
    if let Ok(value) = written.parse() {
        return Some(value);
    }
    if unwrapped(written).split_once(',').is_some_and(|(_, digits)| digits.len() == 3) {
        return None;
    }
    let text = normalized(written);
    text.parse::<f64>().ok()?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // For 2.50E2 the significant digits are 25, and they are multiplied by 10^(2 + 1 - 2).
    let digits = format!("{whole}{fraction}");
    let significant = digits.trim_end_matches('0');
    if significant.trim_start_matches(['+', '-']).is_empty() {
        return Some(0);
    }
    let zeros = (digits.len() - significant.len()) as i64;
    let power = i64::from(exponent.parse::<i32>().ok()?) + zeros - fraction.len() as i64;
    let factor = Value::checked_pow(10, power.try_into().ok()?)?;
    significant.parse::<Value>().ok()?.checked_mul(factor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_is_read_in_every_notation() {
        for (written, value) in [
            ("7", 7),
            (" +07 ", 7),
            ("-3.00", -3),
            ("3.", 3),
            ("3,0", 3),
            ("1E1", 10),
            ("2.5E1", 25),
            ("1.0E7", 10_000_000),
            ("1.000000000000000000e+01", 10),
            ("300e-2", 3),
            (".5e1", 5),
            ("-0.0e5", 0),
            ("1.5D+02", 150),
            ("np.float64(3.0)", 3),
            ("np.int64(-4)", -4),
            ("9.007199254740993e15", 9_007_199_254_740_993),
        ] {
            assert_eq!(integer(written), Some(value), "{written}");
        }
    }

    #[test]
    fn nothing_is_rounded_to_an_integer() {
        for written in [
            "2.5",
            "2,5",
            "1,000",
            "25E-1",
            "1.0000000000000000001",
            "1e19",
            "1e99999999999",
            "inf",
            "nan",
            "e1",
            ".",
            "",
            "#N/A",
            "abs(3)",
        ] {
            assert_eq!(integer(written), None, "{written}");
        }
    }
}
