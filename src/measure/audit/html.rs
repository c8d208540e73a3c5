//! An audit's findings as one page that loads nothing else.

use base64::{Engine, engine::general_purpose::STANDARD};

use super::report::{AuditReport, Baseline, Table, percent};
use crate::kinds::round::{Format, Step};

const STYLE: &str = include_str!("report.css");

/// The plot's corner and size within the chart.
const LEFT: f64 = 56.0;
const TOP: f64 = 16.0;
const WIDTH: f64 = 500.0;
const HEIGHT: f64 = 240.0;

impl AuditReport {
    pub fn html(&self) -> String {
        let title = format!("Stockade audit: {}", self.kind);
        let settings: Vec<String> = self
            .settings
            .iter()
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        let mut body = element("h1", &title) + &element("p", &self.summary());
        body += &element("p", &format!("Settings: {}", settings.join(", ")));
        body += &(element("h2", "Pass rates") + &table(&self.rates()));
        body.extend(self.findings().iter().map(|finding| element("p", finding)));
        let curve: Vec<&Baseline> = Baseline::curve(&self.baselines).collect();
        if !curve.is_empty() {
            body +=
                &(element("h2", "Attempts passed, by share of the library known") + &chart(&curve));
        }
        if let Some((candidates, advice)) = self.distortions() {
            body += &(element("h2", "Distortions") + &table(&candidates) + &element("p", &advice));
        }
        body += &element("h2", "Sample puzzles");
        body.extend(
            self.samples
                .iter()
                .flat_map(|round| round.steps.iter().take(2))
                .map(figure),
        );
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             {}<style>\n{STYLE}</style>\n<main>\n{body}</main>\n</html>\n",
            element("title", &title),
        )
    }
}

/// `text` may hold an operator's labels and settings, so it is escaped.
fn element(name: &str, text: &str) -> String {
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    format!("<{name}>{text}</{name}>\n")
}

fn table(rows: &Table) -> String {
    let row = |(number, cells): (usize, &Vec<String>)| {
        let name = if number == 0 { "th" } else { "td" };
        format!(
            "<tr>{}</tr>\n",
            cells
                .iter()
                .map(|cell| element(name, cell))
                .collect::<String>()
        )
    };
    format!(
        "<table>\n{}</table>\n",
        rows.iter().enumerate().map(row).collect::<String>()
    )
}

fn figure(
    Step {
        question, media, ..
    }: &Step,
) -> String {
    let source = format!(
        "data:{};base64,{}",
        media.format.mime(),
        STANDARD.encode(&media.bytes)
    );
    let media = match media.format {
        Format::Wav => format!("<audio controls src=\"{source}\"></audio>"),
        _ => format!("<img alt=\"A sample puzzle\" src=\"{source}\">"),
    };
    let caption = format!("{} {}", question.prompt, question.choices.join(", "));
    format!(
        "<figure>{media}{}</figure>\n",
        element("figcaption", caption.trim())
    )
}

/// The matcher's rate, inside its confidence band.
fn chart(curve: &[&Baseline]) -> String {
    let (x, y) = (
        |share: f64| LEFT + share * WIDTH,
        |rate: f64| TOP + (1.0 - rate) * HEIGHT,
    );
    let point = |known: f64, rate: f64| format!("{:.1},{:.1} ", x(known), y(rate));
    let edge = |side: usize| {
        curve
            .iter()
            .map(move |at| point(at.known, at.per_attempt_interval[side]))
    };
    let mut marks = String::new();
    for tick in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let (label, across, down) = (percent(tick), x(tick), y(tick));
        marks += &format!(
            "<path class=\"grid\" d=\"M{LEFT} {down}h{WIDTH}\"/>\
             <text x=\"{}\" y=\"{}\">{label}</text><text x=\"{across}\" y=\"{}\">{label}</text>\n",
            LEFT - 28.0,
            down + 4.0,
            y(0.0) + 22.0,
        );
    }
    marks += &format!(
        "<polygon points=\"{}\"/>\n",
        edge(1).chain(edge(0).rev()).collect::<String>()
    );
    let line: String = curve
        .iter()
        .map(|at| point(at.known, at.per_attempt))
        .collect();
    marks += &format!("<polyline points=\"{line}\"/>\n");
    for at in curve {
        let title = element(
            "title",
            &format!("{} known: {}", percent(at.known), percent(at.per_attempt)),
        );
        marks += &format!(
            "<circle cx=\"{:.1}\" cy=\"{:.1}\" r=\"4\">{title}</circle>\n",
            x(at.known),
            y(at.per_attempt)
        );
    }
    format!(
        "<svg viewBox=\"0 0 590 290\" role=\"img\" aria-label=\"The matcher's rows of the table, as a curve\">\n{marks}</svg>\n"
    )
}
