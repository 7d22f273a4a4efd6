//! Rule applications against entailment size, as in the paper's Fig. 8.

use std::collections::BTreeMap;
use std::fmt::Write;

use sepal_explain::{Entailment, Options};
use sepal_testsuite::{Result, c_files, with_verifier};

const FILE: &str = "entailments.svg";
const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 400.0;
const MARGIN: f64 = 56.0;

pub fn entailments() -> Result<()> {
    let mut all = Vec::new();
    for path in c_files(&["cases"]) {
        with_verifier(&path, Options { trace: true, ..Options::default() }, |_, verifier| {
            all.extend(verifier.items().iter().flat_map(|item| verifier.check(item.id).stats.entailments));
        });
    }
    all.sort_by_key(|entailment| entailment.rules);
    let (median, most) = all.get(all.len() / 2).zip(all.last()).ok_or("no entailment was recorded")?;
    std::fs::write(format!("../docs/{FILE}"), svg(&all)?)?;
    println!("![Rule applications against entailment size]({FILE})\n");
    println!(
        "In the case studies' {} entailments, the median number of rule applications is {}, and the greatest {}.",
        all.len(),
        median.rules,
        most.rules
    );
    Ok(())
}

/// A linear scale from 0 that ends on a round number.
struct Axis {
    step: usize,
    end: usize,
}

impl Axis {
    fn over(values: impl Iterator<Item = usize>) -> Axis {
        let most = values.max().unwrap_or(0).max(1);
        let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10usize.pow(power)));
        let step = steps.find(|step| step * 10 >= most).unwrap_or(most);
        Axis { step, end: most.next_multiple_of(step) }
    }

    fn ticks(&self) -> impl Iterator<Item = usize> {
        (0..=self.end).step_by(self.step)
    }

    /// How far from the picture's edge a value is, where the picture is `length` across.
    fn offset(&self, value: usize, length: f64) -> f64 {
        MARGIN + (length - 1.5 * MARGIN) * value as f64 / self.end as f64
    }
}

fn svg(entailments: &[Entailment]) -> Result<String> {
    let mut points = BTreeMap::<_, u32>::new();
    entailments.iter().for_each(|it| *points.entry((it.size, it.rules)).or_default() += 1);
    let (sizes, rules) = (Axis::over(points.keys().map(|it| it.0)), Axis::over(points.keys().map(|it| it.1)));
    let (x, y) = (|size| sizes.offset(size, WIDTH), |count| HEIGHT - rules.offset(count, HEIGHT));
    let (left, right, bottom, top) = (x(0), x(sizes.end), y(0), y(rules.end));

    let mut out = String::new();
    writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}""#)?;
    writeln!(out, r#"     font-family="sans-serif" font-size="12" text-anchor="middle">"#)?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    let mut tick = |line: String, (x, y): (f64, f64), value| {
        writeln!(out, r#"<path d="{line}" stroke="gainsboro"/><text x="{x:.1}" y="{y:.1}">{value}</text>"#)
    };
    for size in sizes.ticks() {
        tick(format!("M{:.1} {bottom}V{top}", x(size)), (x(size), bottom + 20.0), size)?;
    }
    for count in rules.ticks() {
        tick(format!("M{left} {:.1}H{right}", y(count)), (left - 18.0, y(count) + 4.0), count)?;
    }
    let (across, down) = ((left + right) / 2.0, (top + bottom) / 2.0);
    writeln!(out, r#"<text x="{across}" y="{}">type operators and connectives</text>"#, HEIGHT - 14.0)?;
    writeln!(out, r#"<text transform="translate(18 {down}) rotate(-90)">rule applications</text>"#)?;
    writeln!(out, r#"<g fill="steelblue" fill-opacity="0.6">"#)?;
    for (&(size, count), &equal) in &points {
        let radius = 2.0 + f64::from(equal).ln();
        writeln!(out, r#"<circle cx="{:.1}" cy="{:.1}" r="{radius:.1}"/>"#, x(size), y(count))?;
    }
    Ok(out + "</g>\n</svg>\n")
}
