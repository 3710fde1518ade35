//! Deals the values of text to their columns, and learns the template as it goes.

use std::collections::HashMap;
use std::ops::Range;

use super::link::{Link, Linker};
use super::syntax::{Place, Syntax, Token, is_wordy, separated};
use super::{MOST_COLUMNS, MOST_TURNS};
use crate::model::lines::{self, END};
use crate::plan::tuning::{BYTES_PER_COLUMN, SIGHTINGS};

/// The column of the first value, that of text which fits no template, and that of the values after
/// such text or for which no column is left.
const FIRST: usize = 0;
const STRAYS: usize = 1;
const OTHERS: usize = 2;

/// What may follow a value: a literal, and then a value of the `next` column.
pub struct Turn {
    pub literal: Vec<u8>,
    pub next: usize,
    key: Key,
}

/// The first eight bytes of a literal, and a mark of its length and of whether it is odd.
#[derive(Clone, Copy, Default, PartialEq)]
struct Key(u64, usize);

impl Key {
    #[inline(always)]
    fn of(text: &[u8], literal: Range<usize>, is_odd: bool) -> Self {
        let length = literal.end - literal.start;
        Self(lines::word(text, literal.start, length), 2 * length + 1 + usize::from(is_odd))
    }
}

/// The turn that a column last took, and is likely to take again.
#[derive(Default)]
struct Last {
    key: Key,
    choice: u8,
    next: usize,
}

#[derive(Default)]
pub struct Column {
    pub place: Place,
    pub values: Vec<u8>,
    pub turns: Vec<Turn>,
    /// For each value: twice its turn, plus 1 if the link gave it.
    pub choices: Vec<u8>,
    pub linker: Option<Linker>,
    last: Last,
    latest: Range<usize>,
}

pub struct Splitter<'a> {
    pub columns: Vec<Column>,
    /// The bytes that fitted no template.
    pub strays: usize,
    syntax: &'a Syntax,
    numbers: HashMap<Place, usize>,
    most_columns: usize,
    /// How often literals that have no turn were seen, by their hashes.
    sightings: Vec<u8>,
}

impl<'a> Splitter<'a> {
    /// A splitter for `length` bytes. Each of the `links` predicts its first column from its second.
    pub fn new(syntax: &'a Syntax, length: usize, links: &[(Place, Place, Link)]) -> Self {
        let mut splitter = Self {
            columns: Vec::new(),
            strays: 0,
            syntax,
            numbers: HashMap::new(),
            most_columns: (length / BYTES_PER_COLUMN).clamp(32, MOST_COLUMNS),
            sightings: vec![0; 1 << 12],
        };
        for name in [FIRST, STRAYS, OTHERS] {
            splitter.column_at(Place { name: name as u64, ..Place::default() });
        }
        for &(place, source, link) in links {
            let (column, source) = (splitter.column_at(place), splitter.column_at(source));
            splitter.columns[column].linker = Some(Linker::new(link, source));
        }
        splitter
    }

    /// Splits `text`, and tells `note` of each value and its column.
    #[inline(always)]
    pub fn split(&mut self, text: &[u8], note: impl FnMut(usize, Range<usize>)) {
        // The commonest syntax gets a loop of its own.
        match *self.syntax {
            Syntax::Separated { by, is_list: true, has_quotes, .. } => self.split_by(
                text,
                #[inline(always)]
                |at, place| separated(text, at, by, has_quotes.then_some(place.is_quoted)),
                note,
            ),
            ref syntax => self.split_by(
                text,
                #[inline(always)]
                |at, place| syntax.token(text, at, *place),
                note,
            ),
        }
    }

    #[inline(always)]
    fn split_by(
        &mut self,
        text: &[u8],
        token: impl Fn(usize, &Place) -> Token,
        mut note: impl FnMut(usize, Range<usize>),
    ) {
        let (mut at, mut current) = (0, FIRST);
        while at < text.len() {
            let mut column = &mut self.columns[current];
            let Token { value_end, end, is_odd } = token(at, &column.place);
            let (value, literal, mut is_given) = (at..value_end, value_end..end, false);
            note(current, value.clone());
            if let Some(source) = column.linker.as_ref().map(|linker| linker.source) {
                let source = self.columns[source].latest.clone();
                column = &mut self.columns[current];
                if let Some(linker) = &mut column.linker {
                    is_given = linker.take(text, source, value.clone(), &mut column.values);
                }
            }
            if !is_given {
                lines::append(&mut column.values, text, value.clone());
            }
            (column.latest, at) = (value, end);

            let key = Key::of(text, literal.clone(), is_odd);
            if key != column.last.key || end - value_end > 8 {
                let is_it = |turn: &Turn| {
                    turn.key == key && (literal.len() <= 8 || turn.literal == text[literal.clone()])
                };
                let Some(turn) = column.turns.iter().position(is_it) else {
                    current = self.take_new_turn(current, is_given, &text[literal], is_odd);
                    continue;
                };
                column.last = Last { key, choice: 2 * turn as u8, next: column.turns[turn].next };
            }
            column.choices.push(column.last.choice + u8::from(is_given));
            current = column.last.next;
        }
    }

    /// Follows a value with a literal that is new to its column, and returns the next column.
    fn take_new_turn(
        &mut self,
        number: usize,
        is_given: bool,
        literal: &[u8],
        is_odd: bool,
    ) -> usize {
        let sightings =
            &mut self.sightings[(lines::hash(literal, 0..literal.len()) >> 52) as usize];
        *sightings = sightings.saturating_add(1);
        let is_familiar = *sightings >= SIGHTINGS || literal.len() <= 4 && !is_wordy(literal);
        // One turn is kept for the way to the strays.
        if is_familiar && self.columns[number].turns.len() < MOST_TURNS - 1 {
            let next =
                self.column_at(self.syntax.next(self.columns[number].place, literal, is_odd));
            return self.choose(number, is_given, literal, is_odd, next);
        }
        self.strays += literal.len();
        self.choose(number, is_given, &[], true, STRAYS);
        let mut lines = literal.split(|&byte| byte == END).peekable();
        while let Some(line) = lines.next() {
            lines::append(&mut self.columns[STRAYS].values, line, 0..line.len());
            if lines.peek().is_some() {
                self.choose(STRAYS, false, &[END], true, STRAYS);
            }
        }
        let is_in_step =
            self.syntax.next(self.columns[number].place, literal, is_odd) == Place::default();
        self.choose(STRAYS, false, &[], true, if is_in_step { FIRST } else { OTHERS })
    }

    /// Takes a turn from a column, which learns it if need be, and returns the `next`.
    fn choose(
        &mut self,
        number: usize,
        is_given: bool,
        literal: &[u8],
        is_odd: bool,
        next: usize,
    ) -> usize {
        let Column { turns, choices, .. } = &mut self.columns[number];
        let key = Key::of(literal, 0..literal.len(), is_odd);
        let turn = turns
            .iter()
            .position(|turn| turn.key == key && turn.literal == literal && turn.next == next);
        let turn = turn.unwrap_or_else(|| {
            turns.push(Turn { literal: literal.into(), next, key });
            turns.len() - 1
        });
        choices.push(2 * turn as u8 + u8::from(is_given));
        next
    }

    fn column_at(&mut self, place: Place) -> usize {
        if self.columns.len() == self.most_columns {
            return self.numbers.get(&place).copied().unwrap_or(OTHERS);
        }
        *self.numbers.entry(place).or_insert_with(|| {
            self.columns.push(Column { place, ..Column::default() });
            self.columns.len() - 1
        })
    }
}

/// Whether a link may be to or from this column. The strays are no values of the text.
pub fn is_linkable(number: usize) -> bool {
    number != STRAYS
}
