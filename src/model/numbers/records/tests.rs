use fastrand::Rng;

use super::bid::write;
use super::field::SIZES;
use super::layout::Layout;
use super::period::Periods;
use super::{Field, size_of_record};
use crate::Kernel;
use crate::model::numbers::tests::{assert_inverts, assert_refused};

#[test]
fn any_layout_inverts_on_any_bytes() {
    let mut random = Rng::with_seed(1);
    for round in 0..150 {
        let mut fields: Vec<Field> = Vec::new();
        for _ in 0..=round % 6 {
            let mut field =
                Field { size: SIZES[random.usize(..5)], is_big_endian: random.bool(), share: 0 };
            if fields.last().map(Field::width) == Some(field.width()) {
                field.share = random.i16(..);
            }
            fields.push(field);
        }
        let (lead, most) = (random.usize(..20), [1, 100, 20_000][round % 7 % 3]);
        let length = lead + size_of_record(&fields) + random.usize(..most);
        let data: Vec<u8> = (0..length).map(|_| random.u8(..)).collect();
        let layout = Layout { lead, fields, row: None, bits: 0 };
        assert_inverts((&data, 1), |planner, input, out| write(planner, input, &layout, out));
    }
}

#[test]
fn records_whose_sizes_vary_have_no_period() {
    let mut random = Rng::with_seed(2);
    let mut table = |odd_one_in: usize| -> Vec<u8> {
        let mut record = |_| {
            let extra = usize::from(random.usize(..odd_one_in) == 0);
            [&[1, 200, 0, 90, 0, 33, 160][..], &random.u128(..).to_le_bytes()[..9 + extra]].concat()
        };
        (0..20_000).flat_map(&mut record).collect()
    };
    assert_eq!(
        Periods::of(&table(usize::MAX), Kernel::best()).map(|periods| periods.size),
        Some(16)
    );
    assert!(Periods::of(&table(20), Kernel::best()).is_none());
}

#[test]
fn absurd_records_are_refused() {
    assert_refused(&[11, 0], 100, "no fields, or too many");
    assert_refused(&[11, 0x81, 0x08], 100, "no fields, or too many");
    assert_refused(&[11, 1, 4], 100, "newer ranz");
    assert_refused(&[11, 1, 32], 100, "newer ranz");
    assert_refused(&[11, 2, 0, 17], 100, "another width");
    assert_refused(&[11, 1, 7, 93], 100, "no room");
}
