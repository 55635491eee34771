//! The delay function.
//!
//! `delay(e, d)` becomes `e` as it was at `time - d`. Rules hold at all times, so they are written
//! out with that time in the place of the current one. A simulation then need only remember the
//! quantities that it stores, and still sees each jump and pulse of time.

use super::element::Element;
use super::reader::Reader;
use crate::error::Result;
use crate::{Binary, Expr, Kind, Law, Symbol};

impl<'a> Reader<'a> {
    /// A quantity for `value` as it was `lag` ago. Its law is written out once all rules are read.
    pub(super) fn delayed(&mut self, value: Expr, lag: Expr, user: Element<'a>) -> Symbol {
        let past = Expr::binary(Binary::Past, value, Expr::sum([Expr::Time, lag.negated()]));
        self.origins.push(user);
        let symbol = self.model.add("delay()".to_owned(), Kind::Parameter, Law::Assigned(past));
        self.delays.push(symbol);
        symbol
    }

    /// Leaves nothing but stored quantities under [`Binary::Past`]. No rule may depend on itself.
    pub(super) fn write_out_delays(&mut self) -> Result<()> {
        let mut is_timed = vec![false; self.model.quantities().len()];
        for &symbol in self.model.evaluation_order() {
            let reads_time = |part: &Expr| match part {
                Expr::Symbol(other) => is_timed[other.0],
                part => matches!(part, Expr::Time),
            };
            is_timed[symbol.0] =
                self.model[symbol].law.at_start().is_some_and(|it| it.any(&reads_time));
        }
        let mut laws = Vec::new();
        for symbol in std::mem::take(&mut self.delays) {
            let moment = Moment {
                time: &Expr::Time,
                is_before_start: false,
                is_timed: &is_timed,
                user: self.origins[symbol.0],
            };
            laws.push((symbol, self.as_at(&Expr::Symbol(symbol), moment, 0)?));
        }
        for (symbol, law) in laws {
            self.model.quantity_mut(symbol).law = Law::Assigned(law);
        }
        Ok(())
    }

    fn as_at(&mut self, value: &Expr, moment: Moment<'_, 'a>, depth: usize) -> Result<Expr> {
        self.spend(moment.time.size(), depth + moment.time.depth(), moment.user)?;
        let mut inner = |operand: &Expr| self.as_at(operand, moment, depth + 1);
        Ok(match value {
            Expr::Time => moment.time.clone(),
            Expr::Symbol(symbol) => self.quantity_as_at(*symbol, moment, depth + 1)?,
            Expr::Unary(operator, operand) => Expr::unary(*operator, inner(operand)?),
            Expr::Binary(Binary::Past, pair) => {
                let time = &inner(&pair[1])?;
                self.as_at(&pair[0], Moment { time, ..moment }, depth + 1)?
            }
            Expr::Binary(operator, pair) => {
                Expr::binary(*operator, inner(&pair[0])?, inner(&pair[1])?)
            }
            Expr::Nary(operator, operands) => {
                Expr::Nary(*operator, operands.iter().map(inner).collect::<Result<_>>()?)
            }
            Expr::Piecewise(cases, default) => {
                let cases =
                    cases.iter().map(|[condition, value]| Ok([inner(condition)?, inner(value)?]));
                Expr::Piecewise(cases.collect::<Result<_>>()?, Box::new(inner(default)?))
            }
            constant => constant.clone(),
        })
    }

    fn quantity_as_at(
        &mut self,
        symbol: Symbol,
        moment: Moment<'_, 'a>,
        depth: usize,
    ) -> Result<Expr> {
        let (law, time) = (self.model[symbol].law.clone(), moment.time);
        let remembered = Expr::binary(Binary::Past, Expr::Symbol(symbol), time.clone());
        Ok(match (&law, law.at_start().filter(|_| moment.is_timed[symbol.0])) {
            // Before the start nothing changes.
            (Law::Assigned(rule), _) if self.derivatives.values().any(|&rate| rate == symbol) => {
                Expr::conditional(
                    is_before_start(time),
                    Expr::Number(0.0),
                    self.as_at(rule, moment, depth)?,
                )
            }
            (Law::Assigned(rule), _) => self.as_at(rule, moment, depth)?,
            _ if *time == Expr::Time => Expr::Symbol(symbol),
            (_, None) => remembered,
            // An initial assignment holds at all times before the start.
            (_, Some(initial)) if moment.is_before_start => self.as_at(initial, moment, depth)?,
            (_, Some(initial)) => {
                let before =
                    self.as_at(initial, Moment { is_before_start: true, ..moment }, depth)?;
                Expr::conditional(is_before_start(time), before, remembered)
            }
        })
    }
}

fn is_before_start(time: &Expr) -> Expr {
    Expr::binary(Binary::Less, time.clone(), Expr::Number(0.0))
}

/// The time at which an expression is read.
#[derive(Clone, Copy)]
struct Moment<'m, 'a> {
    time: &'m Expr,
    is_before_start: bool,
    /// For each quantity, whether its value at the start reads the time.
    is_timed: &'m [bool],
    user: Element<'a>,
}
