//! Which columns of a long file are worth their memory.

use tempolog_text::matches;

use super::header::is_index;
use super::labels::{TimeLabel, tidy, time_label};
use super::layout::Layout;
use super::roles::meaning;
use crate::Table;
use crate::table::Content;

/// For each column, whether its label suggests that none of the `wanted` series comes from it.
///
/// The names of series are known only at the end, so this is a guess, which [`lacking`] checks.
/// Columns whose numbers may be ids or may count the rows are kept, since they shape the table.
pub(super) fn droppable(layout: &Layout, wanted: &[String]) -> Vec<bool> {
    let wanted: Vec<String> = wanted.iter().map(|name| tidy(name)).collect();
    let is_measurement = |column: usize| {
        let label = layout.label(column);
        let may_count = (column == 0 && is_index(label))
            || (layout.time.is_none()
                && (label.is_empty() || time_label(label) == Some(TimeLabel::Frame)));
        !layout.gives_time(column)
            && meaning(label).is_none()
            && (!may_count || layout.labels.is_empty())
    };
    let is_wanted = |column: usize| {
        let unnamed = format!("Column {}", column + 1);
        let label =
            Some(layout.label(column)).filter(|label| !label.is_empty()).unwrap_or(&unnamed);
        // A long table puts an id and a point before the label.
        wanted.iter().any(|name| {
            let after_points = name.match_indices('.').map(|(point, _)| &name[point + 1..]);
            after_points.chain([name.as_str()]).any(|pattern| matches(pattern, label))
        })
    };
    let columns = 0..layout.numeric.len();
    // A long table with one column of values names its series by their ids alone.
    let is_alone =
        columns.clone().filter(|&at| layout.numeric[at] && is_measurement(at)).count() == 1;
    columns
        .map(|at| is_measurement(at) && !is_wanted(at) && !(is_alone && layout.numeric[at]))
        .collect()
}

/// The columns of the file that were dropped, and hold one of the `wanted` series after all.
pub(super) fn lacking(table: &Table, wanted: &[String]) -> Vec<usize> {
    let patterns: Vec<&String> = wanted.iter().filter(|name| name.contains('*')).collect();
    let fitting =
        table.columns.iter().filter(|one| patterns.iter().any(|own| matches(own, &one.name)));
    (wanted.iter().filter_map(|name| table.column(name)).chain(fitting))
        .filter(|column| matches!(column.content, Content::Dropped { .. }))
        .map(|column| column.position)
        .collect()
}
