//! Parts of a command line.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ranz::Normaliser;

pub fn normalisers() -> impl TypedValueParser<Value = Normaliser> {
    PossibleValuesParser::new(Normaliser::ALL.iter().map(|normaliser| normaliser.name()))
        .try_map(|name| name.parse::<Normaliser>())
}

/// Clap's message on one line, with its tips but without its usage.
pub fn one_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().map(str::trim);
    let lines = lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For "));
    let lines: Vec<_> = lines.filter(|line| !line.is_empty()).collect();
    lines.join(" ").replace(" tip: ", "; ")
}
