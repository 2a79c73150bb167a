//! `factorset plot`.

use factorset_core::{Integer, Invariant, Problem, Value};
use plotters::prelude::*;

use crate::args::{Plot, PlotKind};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::input;
use crate::meter::Meter;
use crate::output::Output;

/// More marks than this make a file that no viewer opens with ease.
const MAX_MARKS: usize = 200_000;
const SIZE: (u32, u32) = (900, 560);
const INK: RGBColor = RGBColor(31, 95, 160);

/// A vertical stroke at `x` from `low` to `high`; a dot if they are equal.
struct Mark {
    x: f64,
    low: f64,
    high: f64,
}

struct Picture {
    title: String,
    x_label: String,
    y_label: String,
    x_range: (f64, f64),
    marks: Vec<Mark>,
    kind: PlotKind,
}

/// A number for a label, with the middle of a long one left out.
fn brief(value: &Integer) -> String {
    let digits = value.to_string();
    if digits.len() <= 20 {
        digits
    } else {
        format!("{}…{} ({} digits)", &digits[..6], &digits[digits.len() - 6..], digits.len())
    }
}

fn semigroup(problem: &Problem) -> String {
    let names: Vec<String> = match problem.generators() {
        [first, second, third, _, _, _, _, _, .., last] => {
            vec![brief(first), brief(second), brief(third), "…".to_owned(), brief(last)]
        }
        all => all.iter().map(brief).collect(),
    };
    format!("⟨{}⟩", names.join(", "))
}

fn add_marks(marks: &mut Vec<Mark>, x: f64, value: &Value, dense: bool) {
    let dot = |x: f64, y: f64| Mark { x, low: y, high: y };
    match value {
        Value::Undefined => {}
        Value::Number(number) => marks.push(dot(x, number.to_f64())),
        Value::Fraction(top, bottom) => {
            marks.push(dot(x, (Integer::from(top << 64) / bottom).to_f64() / 2f64.powi(64)))
        }
        Value::Pairs(pairs) => {
            marks.extend(pairs.iter().map(|(length, rows)| Mark { x: length.to_f64(), low: 0.0, high: rows.to_f64() }))
        }
        Value::Set(values) => {
            let runs = values.chunk_by(|low, high| dense && Integer::from(high - low) == 1);
            marks.extend(runs.map(|run| Mark { x, low: run[0].to_f64(), high: run[run.len() - 1].to_f64() }));
        }
    }
}

pub(super) fn run(args: &Plot) -> Result<()> {
    let (problem, range_end) = args.subject.range()?;
    let (invariant, subject, quantity) = match args.kind {
        PlotKind::Count => (Invariant::Count, "Number of factorizations", "factorizations of n"),
        PlotKind::Lengths => (Invariant::Lengths, "Factorization lengths", "lengths of n"),
        PlotKind::Delta => (Invariant::Delta, "Delta sets", "gaps between lengths of n"),
        PlotKind::Elasticity => (Invariant::Elasticity, "Elasticity", "elasticity of n"),
        PlotKind::Catenary => (Invariant::Catenary, "Catenary degree", "catenary degree of n"),
        PlotKind::Distribution => (Invariant::LengthDistribution, "Lengths of the factorizations", "factorizations"),
    };
    let first = problem.element();
    let last = match (args.kind == PlotKind::Distribution, range_end) {
        (true, None) => first.clone(),
        (false, Some(last)) => last,
        (true, Some(_)) => {
            return Err(Error::Input("a distribution is of one element; give N, not a range".to_owned()));
        }
        (false, None) => {
            return Err(Error::Input(format!(
                "this plot is against a range of elements; give one, such as 0..{}",
                brief(first)
            )));
        }
    };
    if args.output.extension().is_some_and(|extension| {
        ["png", "pdf", "jpg", "jpeg"].iter().any(|other| extension.eq_ignore_ascii_case(other))
    }) {
        return Err(Error::Input(format!(
            "plots are SVG, and {} is named as something else; end the name in .svg",
            args.output.display()
        )));
    }
    let too_many = || {
        Error::Input(format!("the plot would pass the limit of {MAX_MARKS} elements or marks; choose a shorter range"))
    };
    let span = Integer::from(&last - first).to_usize().filter(|&span| span <= MAX_MARKS).ok_or_else(too_many)?;
    let top = input::with_element(&problem, &last)?;
    let engine = Engine::new(&args.engine)?;
    let mut output = Output::create(Some(&args.output))?;
    let meter = Meter::start(false);
    meter.expect(span as f64 + 1.0, "elements");

    // A float cannot tell large neighbours apart, so their axis counts from the first.
    let offset = last > 1_000_000_000;
    let origin = if offset { 0.0 } else { first.to_f64() };
    let dense = args.kind == PlotKind::Lengths && top.coefficient_bound() > 120;
    let mut marks = Vec::new();
    for (index, item) in problem.survey_to(last, &[invariant], &engine.settings)?.enumerate() {
        item?.1.iter().for_each(|value| add_marks(&mut marks, origin + index as f64, value, dense));
        meter.advance(1, None);
        if marks.len() > MAX_MARKS + 1 {
            return Err(too_many());
        }
    }
    if marks.iter().any(|mark| mark.high.max(mark.x) > 1e300) {
        return Err(Error::Input(
            "the values pass 10^300, the limit of a plot; use `factorset invariants` for the numbers".to_owned(),
        ));
    }
    let name = semigroup(&problem);
    let (title, x_label, x_range) = if args.kind == PlotKind::Distribution {
        let ends = (marks.first().map_or(0.0, |mark| mark.x), marks.last().map_or(0.0, |mark| mark.x));
        (format!("{subject} of {} in {name}", brief(first)), format!("length in {name}"), ends)
    } else {
        let axis = if offset { format!("n − {}", brief(first)) } else { "n".to_owned() };
        (format!("{subject} in {name}"), format!("{axis}, in {name}"), (origin, origin + span as f64))
    };
    let picture = Picture { title, x_label, y_label: quantity.to_owned(), x_range, marks, kind: args.kind };
    let svg = draw(&picture).map_err(|error| Error::Failed(format!("cannot draw the plot: {error}")))?;
    drop(meter);
    output.write(svg.as_bytes())?;
    output.commit()?;
    engine.finish(&top);
    Ok(())
}

/// A range with a margin, which is never empty.
fn padded((low, high): (f64, f64), least: f64) -> std::ops::Range<f64> {
    let margin = ((high - low) * 0.025).max(least).max(high * 1e-9);
    low - margin..high + margin
}

fn tick(value: f64, whole: bool) -> String {
    match value {
        1e7.. => format!("{:e}", format!("{value:.9e}").parse::<f64>().unwrap_or(value)),
        _ if value < -1e-9 || (whole && (value - value.round()).abs() > 1e-6) => String::new(),
        _ => format!("{}", (value.abs() * 1e6).round() / 1e6),
    }
}

fn draw(picture: &Picture) -> std::result::Result<String, Box<dyn std::error::Error>> {
    let whole = picture.kind != PlotKind::Elasticity;
    let highest = picture.marks.iter().map(|mark| mark.high).fold(1.0, f64::max);
    let lowest = picture.marks.iter().map(|mark| mark.low).fold(highest, f64::min);
    let y_range =
        padded((if whole && lowest < highest / 2.0 { 0.0 } else { lowest }, highest), if whole { 0.4 } else { 0.02 });
    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    root.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&root)
        .caption(&picture.title, ("sans-serif", 24))
        .margin(20)
        .x_label_area_size(52)
        .y_label_area_size(44 + 9 * tick(highest.round(), true).len().min(12) as u32)
        .build_cartesian_2d(padded(picture.x_range, 0.7), y_range)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style(("sans-serif", 16))
        .x_label_formatter(&|&x| tick(x, true))
        .y_label_formatter(&|&y| tick(y, whole))
        .x_desc(&picture.x_label)
        .y_desc(&picture.y_label)
        .draw()?;
    let step = f64::from(SIZE.0) / (picture.x_range.1 - picture.x_range.0 + 1.0);
    let (dots, strokes): (Vec<&Mark>, Vec<&Mark>) = picture.marks.iter().partition(|mark| mark.low == mark.high);
    chart.draw_series(
        dots.iter().map(|mark| Circle::new((mark.x, mark.low), (step * 0.7).clamp(1.0, 4.0) as u32, INK.filled())),
    )?;
    let stroke = INK.stroke_width((step * 0.65).clamp(1.0, 40.0).round() as u32);
    chart
        .draw_series(strokes.iter().map(|mark| PathElement::new([(mark.x, mark.low), (mark.x, mark.high)], stroke)))?;
    root.present()?;
    drop((chart, root));
    Ok(svg)
}
