//! The chart of size against speed, over all files together.

use super::field::MEMCPY;
use super::print::conditions;
use super::report::{Report, Row, Speed};
use crate::chart::scatter::{self, Dot};
use crate::text::{self, figure};
use crate::{Result, chart};

pub fn chart(report: &Report) -> Result<String> {
    let [versions, method] = conditions(report);
    let subtitles = [text::title(&report.names(), report.total.original_bytes), versions, method];
    // As a point, memcpy would crowd all the others into a corner.
    let (limit, rows): (Vec<_>, Vec<_>) =
        report.total.rows.iter().partition(|row| row.coder == MEMCPY);
    let title = "Size against speed: lower and further right is better";
    chart::page(title, &subtitles, 2 * scatter::height(rows.len()), |page| {
        let speeds: [fn(&Row) -> &Speed; 2] = [|row| &row.encode, |row| &row.decode];
        for ((area, way), speed) in
            page.split_evenly((2, 1)).iter().zip(["Encode", "Decode"]).zip(speeds)
        {
            let dots = rows.iter().map(|row| Dot {
                label: row.coder.clone(),
                value: (speed(row).mb_per_s, 100.0 / row.ratio),
                series: if row.is_peer() {
                    1 + usize::from(row.coder.starts_with("htscodecs") || row.coder == "huff0")
                } else {
                    0
                },
            });
            let limit = limit
                .first()
                .map(|row| format!("; memcpy reaches {}", figure(speed(row).mb_per_s)));
            let heading = format!("{way}: compressed size, % of the original");
            let x_title = format!("MB/s, on a logarithmic scale{}", limit.unwrap_or_default());
            scatter::draw(area, &heading, &x_title, &dots.collect::<Vec<_>>())?;
        }
        Ok(())
    })
}
