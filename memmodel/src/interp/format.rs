//! The conversion specifications of `printf`, as text in and text out.

/// `%` flags width `.`precision length conversion
#[derive(Debug, Default)]
pub(super) struct Specification {
    pub flags: Vec<u8>,
    pub width: usize,
    pub precision: Option<usize>,
    pub length: Vec<u8>,
    pub conversion: u8,
}

/// Splits off the longest prefix whose bytes are all in `set`.
pub(super) fn take_all<'t>(text: &mut &'t [u8], set: &[u8]) -> &'t [u8] {
    let (taken, rest) = text.split_at(text.iter().take_while(|byte| set.contains(byte)).count());
    *text = rest;
    taken
}

/// Rust's formatting takes a precision up to `u16::MAX`; a double's digits are all zero long before.
const EXACT_DIGITS: usize = 1100;

fn fixed(value: f64, precision: usize) -> String {
    let exact = precision.min(EXACT_DIGITS);
    format!("{value:.exact$}{}", "0".repeat(precision - exact))
}

/// The digits and the exponent.
fn scientific(value: f64, precision: usize) -> (String, i64) {
    let exact = precision.min(EXACT_DIGITS);
    let text = format!("{value:.exact$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (format!("{digits}{}", "0".repeat(precision - exact)), exponent.parse().unwrap_or(0))
}

impl Specification {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, is_negative: bool) -> &'static str {
        match is_negative {
            true => "-",
            false if self.has(b'+') => "+",
            false if self.has(b' ') => " ",
            false => "",
        }
    }

    /// Pads to the width with spaces.
    pub fn text(&self, text: &[u8]) -> Vec<u8> {
        let padding = vec![b' '; self.width.saturating_sub(text.len())];
        if self.has(b'-') { [text, &padding].concat() } else { [&padding, text].concat() }
    }

    fn number(&self, prefix: &str, digits: &str, may_pad_with_zeros: bool) -> Vec<u8> {
        let pads = may_pad_with_zeros && self.has(b'0') && !self.has(b'-');
        let zeros = if pads { self.width.saturating_sub(prefix.len() + digits.len()) } else { 0 };
        let mut text = format!("{prefix}{}{digits}", "0".repeat(zeros));
        if self.conversion.is_ascii_uppercase() {
            text.make_ascii_uppercase();
        }
        self.text(text.as_bytes())
    }

    /// `d`, `i`, `u`, `o`, `x` and `X`
    pub fn integer(&self, value: i128) -> Vec<u8> {
        let magnitude = value.unsigned_abs();
        let (prefix, digits) = match self.conversion {
            b'd' | b'i' => (self.sign(value < 0), magnitude.to_string()),
            b'u' => ("", magnitude.to_string()),
            b'o' => ("", format!("{magnitude:o}")),
            _ => (if self.has(b'#') && value != 0 { "0x" } else { "" }, format!("{magnitude:x}")),
        };
        let digits = digits.trim_start_matches('0');
        let octal_zero = usize::from(self.conversion == b'o' && self.has(b'#'));
        let zeros = self.precision.unwrap_or(1).saturating_sub(digits.len()).max(octal_zero);
        self.number(prefix, &("0".repeat(zeros) + digits), self.precision.is_none())
    }

    /// `f`, `e`, `g` and their capitals
    pub fn float(&self, value: f64) -> Vec<u8> {
        let sign = self.sign(value.is_sign_negative());
        if !value.is_finite() {
            return self.number(sign, if value.is_nan() { "nan" } else { "inf" }, false);
        }
        let (value, precision) = (value.abs(), self.precision.unwrap_or(6));
        let with_exponent = |(digits, exponent): (String, i64)| (digits, format!("e{exponent:+03}"));
        let (mut digits, exponent) = match self.conversion.to_ascii_lowercase() {
            b'f' => (fixed(value, precision), String::new()),
            b'e' => with_exponent(scientific(value, precision)),
            _ => {
                let decimals = precision.max(1) - 1;
                match scientific(value, decimals) {
                    (_, exponent) if (-4..=decimals as i64).contains(&exponent) => {
                        (fixed(value, (decimals as i64 - exponent) as usize), String::new())
                    }
                    rounded => with_exponent(rounded),
                }
            }
        };
        match (self.has(b'#'), digits.contains('.')) {
            (true, false) => digits.push('.'),
            (false, true) if self.conversion.eq_ignore_ascii_case(&b'g') => {
                digits.truncate(digits.trim_end_matches('0').trim_end_matches('.').len());
            }
            _ => {}
        }
        self.number(sign, &(digits + &exponent), true)
    }
}
