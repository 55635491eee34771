//! Reading a domain from text: the options and the entry points.

use std::str::FromStr;

use tempolog_text::Diagnostic;

use super::{check_distinct, grammar};
use crate::budget::within_limits;
use crate::{Domain, Limits};

/// Reads a [`Domain`] from text, with options. Without any, [`str::parse`] does the same.
///
/// ```
/// use tempolog_polyhedra::Parser;
///
/// let parser = Parser::default().variables(["x", "y", "z"]);
/// let domain = parser.parse("2(y + 1) ≥ x and not 0 < x < 1/2")?;
/// assert_eq!(domain.variables(), ["x", "y", "z"]);
/// assert_eq!(domain.to_string(), "x <= 0 & x - 2*y <= 2\nx >= 0.5 & x - 2*y <= 2");
///
/// let error = parser.parse("x < 1\nx * y < 2").unwrap_err();
/// assert_eq!(error.message(), "a product of variables is not linear");
/// assert_eq!(error.line_and_column(), Some((2, 1)));
/// # Ok::<(), tempolog_polyhedra::Diagnostic>(())
/// ```
///
/// # Syntax
///
/// From the loosest to the tightest; parentheses group anything.
///
/// | | Spellings |
/// |---|---|
/// | or | a new line, `\|`, `\|\|`, `or`, `\/`, `∨` |
/// | and | `&`, `&&`, `and`, `,`, `/\`, `∧` |
/// | not | `!`, `not`, `¬` |
/// | comparisons, which chain as in `0 < x <= 1` | `<`, `<=`, `=<`, `≤`, `=`, `==`, `!=`, `<>`, `≠`, `>=`, `≥`, `>`; `true`, `false` |
/// | sums | `+`, `-` |
/// | products with a number | `2*x`, `2x`, `2×x`, `2·x`, `x/2` |
/// | numbers, which are exact | `3`, `0.1`, `1.5e-3`, `1/3` |
/// | variables | `x`, `t_1`, `v'`, `µ`; any other name in quotes, as `"Cdc2-Cyclin"` |
///
/// A line goes on inside parentheses, after an operator, and before an "and" or an "or".
///
/// A text may bring in 1,000 variables, and have 10,000 comparisons in one piece and 100 levels of
/// nesting. A number may have 10,000 digits and an exponent of ±400.
#[derive(Clone, Debug, Default)]
pub struct Parser {
    variables: Option<Vec<String>>,
    limits: Limits,
}

impl Parser {
    /// Fixes the domain's variables and their order, and makes any other name an error.
    ///
    /// By default they are the names in the text, in the order in which they first appear.
    #[must_use]
    pub fn variables(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { variables: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets the limits on reading, which the domain then keeps.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The domain that `text` describes, in minimal form.
    ///
    /// # Errors
    ///
    /// If the text breaks the syntax, is not linear or names an unknown variable, the error shows
    /// the place. If it is too large or passes the [`Limits`], the error
    /// [`is_limit`](Diagnostic::is_limit). A variable that was given twice is an error too.
    pub fn parse(&self, text: &str) -> Result<Domain, Diagnostic> {
        let declared = self.variables.as_deref();
        check_distinct(declared.unwrap_or_default())?;
        within_limits(self.limits, |budget| {
            let (variables, pieces) = grammar::read(text, declared, budget)
                .map_err(|error| error.in_source("domain", text))?;
            Ok(Domain::minimal(variables, pieces, self.limits, budget)?)
        })
    }
}

/// Reads what a domain prints, and the other spellings that [`Parser`] lists.
impl FromStr for Domain {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Parser::default().parse(text)
    }
}
