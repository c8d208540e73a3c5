//! Sets up logging, to standard error.

use std::io::IsTerminal;

use tracing::{Event, Level, Subscriber};
use tracing_subscriber::{
    filter::Targets,
    fmt::{self, FmtContext, FormatEvent, FormatFields, format::Writer},
    prelude::*,
    registry::LookupSpan,
};

use crate::{
    http::trace,
    settings::{Log, LogFormat, LogLevel},
};

pub fn init(settings: &Log) {
    let level = match settings.level {
        LogLevel::Error => Level::ERROR,
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Debug => Level::DEBUG,
    };
    // Libraries' lower levels can quote URLs and statements, so the setting covers only our own.
    let filter = Targets::new()
        .with_target("stockade", level)
        .with_default(Level::ERROR);
    let layer = fmt::layer().with_writer(std::io::stderr);
    let (line, format) = (fmt::format().with_target(false), settings.format);
    let layer = match format {
        LogFormat::Text => {
            let is_terminal = std::io::stderr().is_terminal();
            let line = WithIds(line.with_ansi(is_terminal), format);
            layer.with_ansi(is_terminal).event_format(line).boxed()
        }
        LogFormat::Json => {
            let line = WithIds(line.json().flatten_event(true), format);
            layer.json().event_format(line).boxed()
        }
    };
    // This fails only when logging is already set up.
    let _ = tracing_subscriber::registry()
        .with(layer)
        .with(filter)
        .try_init();
}

/// Ends each line with the ids of the request that is being served.
struct WithIds<Line>(Line, LogFormat);

impl<S, N, Line> FormatEvent<S, N> for WithIds<Line>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
    Line: FormatEvent<S, N>,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> std::fmt::Result {
        let mut ids = String::new();
        trace::visit_ids(|name, id| {
            ids += &match self.1 {
                LogFormat::Text => format!(" {name}={id}"),
                LogFormat::Json => format!(r#","{name}":"{id}""#),
            }
        });
        if ids.is_empty() {
            return self.0.format_event(context, out, event);
        }
        let mut line = String::new();
        self.0
            .format_event(context, Writer::new(&mut line), event)?;
        let ending = match self.1 {
            LogFormat::Text => "\n",
            LogFormat::Json => "}\n",
        };
        write!(
            out,
            "{}{ids}{ending}",
            line.strip_suffix(ending).unwrap_or(&line)
        )
    }
}
