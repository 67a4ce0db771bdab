//! Prints the probability of a branch in PRISM's syntax. Constant parts are computed exactly.

use super::printer::Printer;
use crate::error::{Error, Result};
use crate::lang::typed::{Arithmetic, Rational};
use crate::lower::{Factor, Probability, Term};

/// One factor in the probability of a branch. The strings are PRISM expressions.
pub struct Weight {
    /// The factor itself, or `None` if it is 1.
    pub chance: Option<String>,
    /// The condition under which the factor is above 0, or `None` if it always is.
    pub possible: Option<String>,
    /// The condition under which stabex would report the coin's probability as an error.
    pub fails: Option<String>,
}

/// A real-valued expression, in which `/` does not round.
struct Real {
    text: String,
    /// Whether PRISM gives the expression the type `double`. Otherwise it is an integer.
    is_double: bool,
    /// The conditions under which a divisor in the expression is 0.
    undefined: Vec<String>,
}

/// Prints a constant. One without a finite decimal form is printed as a ratio, so that it stays
/// exact. A whole number beyond 32 bits gets a decimal point, which makes it a `double`.
fn literal(value: &Rational) -> Result<String> {
    let number = |digits: String| match digits.trim_start_matches('-').parse::<i32>() {
        Err(_) if !digits.contains('.') => digits + ".0",
        _ => digits,
    };
    let is_double = |digits: &String| digits.parse::<f64>().is_ok_and(f64::is_normal);
    match (value.decimal(), value.parts()) {
        _ if value.is_zero() => Ok("0".to_owned()),
        (Some(digits), _) if is_double(&digits) && !digits.starts_with('-') => Ok(number(digits)),
        (_, parts) if parts.iter().all(is_double) => {
            Ok(format!("({})", parts.map(number).join("/")))
        }
        _ => Err(Error::new("this probability is beyond the range of PRISM's numbers")
            .help("use a probability that is not so close to 0 or 1, or that has fewer digits")),
    }
}

impl<'t> Printer<'t> {
    pub fn weight(&self, factor: &Factor<'t>) -> Result<Weight> {
        let (heads, probability, reached) = match factor {
            Factor::Side { heads, probability, reached } => (*heads, probability, *reached),
            &Factor::Share { present, among } => {
                let share =
                    format!("({}/{})", self.operand(present.as_number())?, self.operand(among)?);
                let possible = (!present.is(true)).then(|| self.operand(present)).transpose()?;
                return Ok(Weight {
                    chance: Some(share).filter(|it| it != "(1/1)"),
                    possible,
                    fails: None,
                });
            }
        };
        if let Some(known) =
            probability.evaluate(&Term::known).filter(|known| known.bias().is_some())
        {
            let tails = Rational::from(1).calculate(Arithmetic::Subtract, &known);
            let chance = literal(&if heads { known } else { tails.expect("it has no more bits") })?;
            return Ok(Weight {
                chance: Some(chance).filter(|it| it != "1"),
                possible: None,
                fails: None,
            });
        }
        let Real { text, mut undefined, .. } = self.real(probability)?;
        undefined.extend([format!("{text}<0"), format!("{text}>1")]);
        let fails = Some(format!("{} & ({})", self.operand(reached)?, undefined.join(" | ")));
        let (chance, possible) = match heads {
            true => (format!("max(0, min(1, {text}))"), format!("{text}>0")),
            false => (format!("(1-max(0, min(1, {text})))"), format!("{text}<1")),
        };
        Ok(Weight { chance: Some(chance), possible: Some(possible), fails })
    }

    fn real(&self, probability: &Probability<Term<'t>>) -> Result<Real> {
        let defined = |text, is_double| Real { text, is_double, undefined: Vec::new() };
        Ok(match probability {
            Probability::Known(value) => defined(literal(value)?, value.parts()[1] != "1"),
            Probability::Integer(term) => defined(self.operand(*term)?, false),
            Probability::Choice(holds, two) => {
                let holds = self.operand(*holds)?;
                let then = self.real(&two[0])?;
                let otherwise = self.real(&two[1])?;
                let undefined = (then.undefined.iter().map(|it| format!("({holds} & {it})")))
                    .chain(otherwise.undefined.iter().map(|it| format!("((!{holds}) & {it})")));
                Real {
                    text: format!("({holds} ? {} : {})", then.text, otherwise.text),
                    is_double: then.is_double && otherwise.is_double,
                    undefined: undefined.collect(),
                }
            }
            Probability::Arithmetic(operator, two) => {
                let left = self.real(&two[0])?;
                let right = self.real(&two[1])?;
                let mut undefined = [left.undefined, right.undefined].concat();
                // Multiplying by 1.0 keeps PRISM from computing with two 32-bit integers.
                let widen = if left.is_double || right.is_double { "" } else { "1.0*" };
                let left = left.text;
                let right = right.text;
                let is_nonzero = two[1].evaluate(&Term::known).is_some_and(|it| !it.is_zero());
                let text = match operator {
                    Arithmetic::Add => format!("({widen}{left}+{right})"),
                    Arithmetic::Subtract => format!("({widen}{left}-{right})"),
                    Arithmetic::Multiply => format!("({widen}{left}*{right})"),
                    Arithmetic::Divide | Arithmetic::Remainder if is_nonzero => {
                        format!("({left}/{right})")
                    }
                    Arithmetic::Divide | Arithmetic::Remainder => {
                        undefined.push(format!("{right}=0"));
                        format!("({left}/({right}=0 ? 1 : {right}))")
                    }
                };
                if text.len() > MAX_BYTES {
                    return Err(crate::lower::too_large("this probability grows too long"));
                }
                Real { text, is_double: true, undefined }
            }
        })
    }
}

/// The longest text of one probability. A divisor is printed twice, so the text of nested divisions
/// grows exponentially.
const MAX_BYTES: usize = 1 << 20;
