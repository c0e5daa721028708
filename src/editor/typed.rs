//! Values as people type them, and as the editor writes them.

use crate::time::{Bpm, Seconds};

/// A number with a decimal point or comma, and perhaps its unit after it.
pub fn number(text: &str) -> Result<f64, String> {
    let digits = text
        .trim()
        .trim_end_matches(|c: char| c.is_alphabetic() || c == '%')
        .trim_end();
    let value = digits
        .replace(',', ".")
        .replace('−', "-")
        .parse::<f64>()
        .ok();
    value
        .filter(|value| value.is_finite())
        .ok_or_else(|| format!("“{}” is not a number", text.trim()))
}

/// A [`number`] that must lie between two others.
pub fn between(text: &str, least: f64, most: f64) -> Result<f64, String> {
    let value = number(text)?;
    if (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(format!("{value} is not between {least} and {most}"))
    }
}

pub fn bpm(text: &str) -> Result<Bpm, String> {
    Bpm::new(number(text)?).map_err(|error| error.to_string())
}

/// Seconds, or minutes and hours before them with colons between.
pub fn time(text: &str) -> Result<Seconds, String> {
    let text = text.trim();
    let unsigned = text.trim_start_matches(['-', '−']);
    let seconds = unsigned
        .split(':')
        .try_fold(0.0, |sum, part| number(part).map(|n| sum * 60.0 + n));
    let in_other_units = text.trim_end_matches('s').ends_with(char::is_alphabetic);
    let seconds = (seconds.ok().filter(|_| !in_other_units))
        .ok_or_else(|| format!("“{text}” is not a time such as 1:23.5"))?;
    Ok(Seconds(if unsigned.len() < text.len() {
        -seconds
    } else {
        seconds
    }))
}

/// A tempo with no more decimals than it needs, and at most three.
pub fn bpm_text(bpm: Bpm) -> String {
    format!("{}", (bpm.get() * 1e3).round() / 1e3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_comma_and_a_unit_are_understood() {
        for text in ["97.5", "97,5", " 97,5 BPM ", "+97.5bpm"] {
            assert_eq!(number(text), Ok(97.5), "{text}");
        }
        assert_eq!(number("−12 ms"), Ok(-12.0));
    }

    #[test]
    fn what_is_not_a_number_is_named() {
        for text in ["", "fast", "NaN", "inf", "1,2,3", "1e999"] {
            assert_eq!(number(text), Err(format!("“{text}” is not a number")));
        }
    }

    #[test]
    fn reading_a_time_inverts_writing_it() {
        for seconds in [0.0, 59.999, 60.0, -1.25, -61.5, 3600.0, 10_799.5] {
            let read = time(&Seconds(seconds).text(3)).unwrap();
            assert!(
                (read.0 - seconds).abs() < 1e-9,
                "{seconds} came back as {read:?}"
            );
        }
    }

    #[test]
    fn a_time_in_another_unit_is_not_taken_for_seconds() {
        assert_eq!(time("2,5 s"), Ok(Seconds(2.5)));
        assert!(time("500 ms").is_err() && time("2 min").is_err());
    }

    #[test]
    fn rounding_carries_into_the_minutes() {
        assert_eq!(Seconds(59.96).text(1), "1:00.0");
    }
}
