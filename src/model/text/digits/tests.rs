use fastrand::Rng;

use super::bid;
use super::bid::{Table, write};
use crate::model::numbers::tests::{assert_inverts, assert_refused};
use crate::model::text::lines::tests::{column_nodes, jumble};

#[test]
fn any_lines_come_back_at_any_scale() {
    let mut random = Rng::with_seed(1);
    let pieces =
        ["0", "0", "1", "50", "987", "99999999", "-", "-", ".", ".", ",", " ", "+", "e-", "$"];
    for round in 0..3000 {
        let column: String = (0..60).map(|_| jumble(&mut random, &pieces, 6) + "\n").collect();
        let table = || Table { scale: round % 18, point: b'.', ..Table::default() };
        assert_inverts((column.as_bytes(), 1), |planner, input, out| {
            write(planner, input, table(), out)
        });
    }
}

#[test]
fn numbers_of_every_size_come_back_across_batches() {
    let mut random = Rng::with_seed(2);
    for (digits, scale) in (1..=18).flat_map(|digits| (0..digits).map(move |scale| (digits, scale)))
    {
        let mut line = |at: usize| {
            let number = format!(
                "{:01$}",
                random.u64(..10u64.pow(digits as u32)) >> random.u32(..9),
                scale + 1
            );
            let (whole, fraction) = number.split_at(number.len() - scale);
            let (sign, point) = (["", "-"][random.usize(..2)], &"."[..scale.min(1)]);
            if at % 256 > 253 {
                "NA\n".into()
            } else {
                format!("id{sign}{whole}{point}{fraction} m\n")
            }
        };
        let column: String = (0..768).map(&mut line).collect();
        let table = || Table { scale, point: b'.', ..Table::default() };
        assert_inverts((column.as_bytes(), 1), |planner, input, out| {
            write(planner, input, table(), out)
        });
    }
}

#[test]
fn one_way_of_writing_takes_one_form_after_its_first_lines() {
    let ways: [fn(f64) -> String; 5] = [
        |x| format!("{x}\n"),
        |x| format!("{x:.2}\n"),
        |x| format!("{x:9.2}\n"),
        |x| format!("{:07.2}\n", x.abs()),
        |x| format!("\"{x} km\"\n").replace('.', ","),
    ];
    for (number, way) in ways.iter().enumerate() {
        let column: String = (-2001..2000).map(|at| way(f64::from(at * 7) / 100.0)).collect();
        let mut table =
            Table { scale: 2, point: if number == 4 { b',' } else { b'.' }, ..Table::default() };
        table.add(column.as_bytes());
        assert!(table.choices.chunk_by(u8::eq).count() <= 4 && table.words.is_empty(), "{number}");
        assert!(column_nodes(bid, &column)[0].len() < 400, "{number}");
    }
}

#[test]
fn absurd_claims_are_refused() {
    assert_refused(&[18, 18, 1, 0, 1, b'.', 0], 9, "too many digits");
    assert_refused(&[18, 0, 1, 0, 1, b'.', 19], 9, "too many digits");
    assert_refused(&[18, 0, 1, 0, 1, b'.', 0, 0, 0, 10, 0], 9, "more lines than text");
    assert_refused(&[18, 0, 1, 0, 1, b'.', 0, 0, 0, 1, 0, 4], 9, "newer ranz");
    assert_refused(&[18, 0, 1, 0, 1, b'.', 0, 0, 0, 1, 0, 0, 0, 5], 9, "do not match");
}
