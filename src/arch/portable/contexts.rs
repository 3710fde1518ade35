//! Where a decoder finds each byte's context.

/// Where the contexts of the bytes to be written come from.
#[derive(Clone, Copy)]
pub enum Contexts<'a> {
    Guide(&'a [u8]),
    /// The byte this many places before. The output starts with so many that are known.
    Behind(usize),
}

impl<'a> Contexts<'a> {
    /// How many bytes at the output's start are only contexts.
    pub fn known(self) -> usize {
        match self {
            Self::Guide(_) => 0,
            Self::Behind(distance) => distance,
        }
    }

    /// The contexts of the row that follows `done` new bytes of `out`, and that row, if it is whole.
    #[inline(always)]
    pub fn row<'o>(
        self,
        out: &'o mut [u8],
        done: usize,
        length: usize,
    ) -> Option<(&'o [u8], &'o mut [u8])>
    where
        'a: 'o,
    {
        let rest = out.get_mut(done..)?;
        let (contexts, rest) = match self {
            Self::Guide(guide) => (guide.get(done..)?, rest),
            Self::Behind(distance) => {
                rest.split_at_mut_checked(distance).map(|(known, rest)| (&*known, rest))?
            }
        };
        Some((contexts.get(..length)?, rest.get_mut(..length)?))
    }
}
