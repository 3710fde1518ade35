//! The byte shuffles with which vector kernels move words between eight lanes and the stream.

/// An index that gives a zero byte.
const ZERO: u8 = 0x80;

#[repr(align(64))]
pub struct Shuffles<const SIZE: usize>(pub [[u8; SIZE]; 256]);

/// For each set of lanes, the shuffle that packs the other lanes' words at a register's end.
pub static PACK: Shuffles<16> = {
    let (mut shuffles, mut index) = ([[ZERO; 16]; 256], 0_usize);
    while index < 256 * 16 {
        let (set, lane, byte) = (index / 16, index / 2 % 8, index % 2);
        if set >> lane & 1 == 1 {
            let from_here_on = (set >> lane).count_ones() as usize;
            shuffles[255 - set][2 * (8 - from_here_on) + byte] = (2 * lane + byte) as u8;
        }
        index += 1;
    }
    Shuffles(shuffles)
};

/// For each set of lanes, the shuffle that deals words from a register's start out to these, in
/// lanes of `SIZE / 8` bytes.
pub const fn deal<const SIZE: usize>() -> Shuffles<SIZE> {
    let (mut shuffles, mut index) = ([[ZERO; SIZE]; 256], 0_usize);
    while index < 256 * 16 {
        let (set, lane, byte) = (index / 16, index / 2 % 8, index % 2);
        if set >> lane & 1 == 1 {
            let before = (set % (1 << lane)).count_ones() as usize;
            shuffles[set][SIZE / 8 * lane + byte] = (2 * before + byte) as u8;
        }
        index += 1;
    }
    Shuffles(shuffles)
}
