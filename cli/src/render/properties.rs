//! The table of algebraic properties.

use std::io::{self, Write};

use codespan_reporting::term::termcolor::Buffer;
use sepal_explain::PropertyReport;
use sepal_specs::Property;
use serde_json::{Value, json};

use super::{bold, json as report};
use crate::{Diagnostic, Location};

/// One type.
pub struct Row {
    pub name: String,
    pub location: Location,
    pub properties: Vec<PropertyReport>,
}

/// The grid, then each cell's details.
pub fn table(out: &mut Buffer, rows: &[Row]) -> io::Result<()> {
    let Some(width) = rows.iter().map(|row| row.name.chars().count().max("type".len())).max() else {
        return writeln!(out, "no types are defined");
    };
    let line = |name: &str, cells: [&str; Property::ALL.len()]| {
        format!("{name:<width$}  {}", cells.map(|cell| format!("{cell:<5}")).concat().trim_end())
    };
    bold(out, None, &line("type", Property::ALL.map(Property::abbreviation)))?;
    writeln!(out)?;
    for row in rows {
        let cell = |property| row.properties.iter().find(|it| it.property == property).map_or("-", verdict);
        writeln!(out, "{}", line(&row.name, Property::ALL.map(cell)))?;
    }
    for row in rows {
        writeln!(out)?;
        bold(out, None, &row.name)?;
        writeln!(out, " ({})", row.location)?;
        for cell in &row.properties {
            let (short, keyword) = (cell.property.abbreviation(), cell.property.keyword());
            let condition = cell.condition.as_ref().map(|it| format!("; only if {it}")).unwrap_or_default();
            let text = format!("  {short} {keyword:<8} {:<4} {}{condition}", verdict(cell), cell.detail);
            writeln!(out, "{}", text.trim_end())?;
        }
    }
    Ok(())
}

fn verdict(cell: &PropertyReport) -> &'static str {
    match (cell.is_proved, &cell.condition) {
        (true, None) => "yes",
        (true, Some(_)) => "if",
        (false, _) => "no",
    }
}

pub fn json(rows: &[Row], diagnostics: &[Diagnostic]) -> Value {
    let cell = |cell: &PropertyReport| {
        json!({
            "name": cell.property.abbreviation(),
            "keyword": cell.property.keyword(),
            "proved": cell.is_proved,
            "detail": cell.detail,
            "condition": cell.condition,
        })
    };
    let row = |row: &Row| {
        let properties = Value::from_iter(row.properties.iter().map(cell));
        report::located(&row.location, json!({ "name": row.name, "properties": properties }))
    };
    json!({
        "version": report::VERSION,
        "types": Value::from_iter(rows.iter().map(row)),
        "diagnostics": Value::from_iter(diagnostics.iter().map(report::diagnostic)),
    })
}
