//! Terms that read a whole series: its value at a time, the area under it, and its slopes.
//!
//! A series under `at` or `integral` need only be defined at the points that they read.

use tempolog_polyhedra::Number;
use tempolog_text::{Diagnostic, Span, shortest};

use super::values::{Value, Values};
use crate::Result;
use crate::compile::terms::{Operation, TermId};

impl Values<'_> {
    /// The exact value at `time` on the line between its two neighbouring points.
    pub(super) fn interpolated(&self, series: TermId, time: &Number, span: Span) -> Result<Number> {
        let (times, after) = (self.trace.times(), self.point_from(time.to_f64(), span)?);
        let last = self.checked(series, after)?;
        if times[after] == time.to_f64() {
            return Ok(last);
        }
        let first = self.checked(series, after - 1)?;
        let [start, end] =
            [after - 1, after].map(|at| Number::from_f64(times[at]).unwrap_or_default());
        let share = (time - &start).checked_div(&(&end - &start)).unwrap_or_default();
        Ok(&first + &(&share * &(&last - &first)))
    }

    /// The area by trapezoids, in floats like any function. It is infinite if it overflows.
    pub(super) fn area(
        &self,
        series: TermId,
        from: f64,
        to: Option<f64>,
        span: Span,
    ) -> Result<f64> {
        let times = self.trace.times();
        let to = to.unwrap_or(times[times.len() - 1]);
        let height_at = |time: f64| {
            let exact = Number::from_f64(time).unwrap_or_default();
            Ok::<_, Diagnostic>((time, self.interpolated(series, &exact, span)?.to_f64()))
        };
        let (mut left, end) = (height_at(from)?, height_at(to)?);
        let inner = times.partition_point(|&time| time <= from)..self.point_from(to, span)?;
        let corner = |point: usize| match self.rough(series, point) {
            height if height.is_finite() => Ok((times[point], height)),
            _ => self.checked(series, point).map(|height| (times[point], height.to_f64())),
        };
        // What each addition loses is summed too (Neumaier, 1974), so errors do not pile up.
        let (mut sum, mut lost) = (0.0_f64, 0.0);
        for right in inner.map(corner).chain([Ok(end)]) {
            let right = right?;
            let strip = (right.0 - left.0) * (left.1 + right.1) / 2.0;
            let total = sum + strip;
            lost +=
                if sum.abs() >= strip.abs() { sum - total + strip } else { strip - total + sum };
            (sum, left) = (total, right);
        }
        Ok(sum + lost)
    }

    /// The slope from each point to the next, as for a signal that has the term's nearest floats.
    pub(super) fn slopes(&self, series: TermId) -> Vec<f64> {
        let (times, values) = (self.trace.times(), self.rounded(series));
        let steps = times.array_windows().zip(values.array_windows());
        steps
            .map(|([start, end], [first, last])| (last - first) / (end - start))
            .chain([0.0])
            .collect()
    }

    /// The first point that is not before `time`, which the trace must reach on both sides.
    fn point_from(&self, time: f64, span: Span) -> Result<usize> {
        let times = self.trace.times();
        if !(times[0]..=times[times.len() - 1]).contains(&time) {
            return Err(Diagnostic::new(format!(
                "the trace does not reach time {}",
                shortest(time)
            ))
            .at(span));
        }
        Ok(times.partition_point(|&sample| sample < time))
    }

    /// The exact value of a term that was not checked when it was bound.
    fn checked(&self, id: TermId, point: usize) -> Result<Number> {
        let value = match self.get(id) {
            Value::Derived(operation, operands) => {
                let operands = operands.iter().map(|&operand| self.checked(operand, point));
                operation.apply(operands.collect::<Result<Vec<_>>>()?.into_iter())
            }
            _ => Some(self.exact(id, point, 0)),
        };
        value.ok_or_else(|| self.undefined(id, point))
    }

    /// The value in plain floats. It is NaN if any part of it is not finite.
    fn rough(&self, id: TermId, point: usize) -> f64 {
        let (operation, operands) = match self.get(id) {
            Value::Steady(number) => return number.to_f64(),
            Value::Column(column) => return column[point],
            Value::Derived(operation, operands) => (*operation, operands),
        };
        let mut is_finite = true;
        let mut operands = operands
            .iter()
            .map(|&id| self.rough(id, point))
            .inspect(|it| is_finite &= it.is_finite());
        let first = operands.next().unwrap_or(f64::NAN);
        let value = match operation {
            Operation::Negate => -first,
            Operation::Sum => operands.fold(first, |sum, next| sum + next),
            Operation::Product => operands.fold(first, |product, next| product * next),
            Operation::Quotient => operands.fold(first, |top, bottom| top / bottom),
            function => function.on_floats(first, operands),
        };
        if is_finite { value } else { f64::NAN }
    }
}
