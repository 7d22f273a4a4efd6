//! The states at a line as a Graphviz picture. Every label is HTML-like, so one escape serves for all text.

use std::io::{self, Write};

use sepal_explain::{Node, PathView, Row, Shape};

use crate::state::LineState;

const OWNED: &str = "#dbe9f6";
const LENT: &str = "#eeeeee";
const LOCALS: &str = "#fdf1cc";

pub fn graph(out: &mut impl Write, state: &LineState) -> io::Result<()> {
    writeln!(out, "digraph state {{")?;
    writeln!(out, "  graph [rankdir=LR, fontname=monospace, labelloc=t, labeljust=l];")?;
    writeln!(out, "  node [fontname=monospace, shape=plain];")?;
    writeln!(out, "  label=<{}>;", lines([state.headline()].into_iter().chain(state.caveat())))?;
    for (index, path) in state.paths().iter().enumerate().rev() {
        cluster(out, state, index, path)?;
    }
    writeln!(out, "}}")
}

fn cluster(out: &mut impl Write, state: &LineState, index: usize, path: &PathView) -> io::Result<()> {
    let count = state.paths().len();
    let title = (count > 1).then(|| format!("path {} of {count}", index + 1));
    let route = state.route(path).into_iter().map(|step| format!("when {step}"));
    let facts = path.picture.facts.iter().map(|fact| format!("knows {fact}"));
    writeln!(out, "  subgraph cluster_{index} {{")?;
    writeln!(out, "    color=gray; label=<{} >;", lines(title.into_iter().chain(route).chain(facts)))?;
    let name = |position: usize| format!("path{index}_node{position}");
    let arrows = |out: &mut dyn Write, from: &str, rows: &[Row], has_ports: bool| {
        for (port, row) in rows.iter().enumerate() {
            for &target in &row.targets {
                let is_box = path.picture.nodes[target].shape != Shape::Folded;
                let to = name(target) + if is_box { ":title" } else { "" };
                match has_ports {
                    true => writeln!(out, "    {from}:row{port}:e -> {to};")?,
                    false => writeln!(out, "    {from} -> {to} [style=dashed];")?,
                }
            }
        }
        io::Result::Ok(())
    };
    let locals = format!("path{index}_locals");
    writeln!(out, "    {locals} [label=<{}>];", table("locals", LOCALS, &path.picture.locals))?;
    for (position, node) in path.picture.nodes.iter().enumerate() {
        writeln!(out, "    {} [{}];", name(position), attributes(node))?;
    }
    arrows(out, &locals, &path.picture.locals, true)?;
    for (position, node) in path.picture.nodes.iter().enumerate() {
        arrows(out, &name(position), &node.rows, node.shape != Shape::Folded)?;
    }
    writeln!(out, "  }}")
}

fn attributes(node: &Node) -> String {
    let (colour, access) = if node.is_lent { (LENT, "reads ") } else { (OWNED, "") };
    match node.shape {
        Shape::Object { is_freeable } => {
            let title = format!("{access}{}{}", node.title, if is_freeable { " (freeable)" } else { "" });
            format!("label=<{}>", table(&title, colour, &node.rows))
        }
        Shape::Folded => {
            format!(
                "shape=ellipse, style=filled, fillcolor=\"{colour}\", label=<{access}{}>",
                escape(&node.title)
            )
        }
    }
}

fn table(title: &str, colour: &str, rows: &[Row]) -> String {
    let mut table = String::from(r#"<table border="0" cellborder="1" cellspacing="0" cellpadding="4">"#);
    table += &format!(r#"<tr><td colspan="2" port="title" bgcolor="{colour}">{}</td></tr>"#, escape(title));
    for (port, Row { place, value, targets }) in rows.iter().enumerate() {
        // The arrow says more than the pointer's own name.
        let (place, value) =
            (escape(place), if value == place && !targets.is_empty() { " ".into() } else { escape(value) });
        table += &format!(r#"<tr><td align="left">{place}</td><td port="row{port}">{value}</td></tr>"#);
    }
    table + "</table>"
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| escape(&line) + r#"<br align="left"/>"#).collect()
}

fn escape(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        // Graphviz would take `\N` for the name of the node.
        '\\' => "\\\\".into(),
        // XML has no way to write these.
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => "\u{fffd}".into(),
        _ => letter.to_string(),
    };
    text.chars().map(escaped).collect()
}
